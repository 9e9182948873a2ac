//! What each element of XSLT does where it stands among instructions.

/// A run has to handle each of these, so the compiler asks for the code of a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    AnalyzeString,
    ApplyImports,
    ApplyTemplates,
    Break,
    CallTemplate,
    Choose,
    Copy,
    CopyOf,
    Document,
    Element,
    ForEach,
    ForEachGroup,
    Fork,
    /// EXSLT's `func:function`, which is read as an `xsl:function`.
    FunctionOfExslt,
    If,
    Iterate,
    /// Makes a node that has no children.
    Leaf,
    /// Makes a map, or one entry of one.
    Map,
    Merge,
    Message,
    NextIteration,
    NextMatch,
    Number,
    /// Runs only if the instructions beside it make something, or only if they make nothing.
    OnContent,
    PerformSort,
    ResultDocument,
    /// EXSLT's `func:result`, which is read as an `xsl:variable`.
    ResultOfExslt,
    Sequence,
    Text,
    Try,
    ValueOf,
    Variable,
    WherePopulated,
    /// Its parent takes care of it, or it has no effect.
    Nothing,
    /// A run leaves a gap for it.
    NotFollowed,
}

/// The first version of XSLT that has an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Since {
    Version1,
    Later,
}

/// For an element of XSLT with this local name.
pub(super) fn action_of(local: &str) -> (Action, Since) {
    use Since::{Later, Version1};
    match local {
        "analyze-string" => (Action::AnalyzeString, Later),
        "apply-imports" => (Action::ApplyImports, Version1),
        "apply-templates" => (Action::ApplyTemplates, Version1),
        "break" => (Action::Break, Later),
        "call-template" => (Action::CallTemplate, Version1),
        "choose" => (Action::Choose, Version1),
        "copy" => (Action::Copy, Version1),
        "copy-of" => (Action::CopyOf, Version1),
        "document" => (Action::Document, Later),
        "element" => (Action::Element, Version1),
        "for-each" => (Action::ForEach, Version1),
        "for-each-group" => (Action::ForEachGroup, Later),
        "fork" => (Action::Fork, Later),
        "if" => (Action::If, Version1),
        "iterate" => (Action::Iterate, Later),
        "attribute" | "comment" | "processing-instruction" => (Action::Leaf, Version1),
        "namespace" => (Action::Leaf, Later),
        "map" | "map-entry" => (Action::Map, Later),
        "message" => (Action::Message, Version1),
        "next-iteration" => (Action::NextIteration, Later),
        "next-match" => (Action::NextMatch, Later),
        "number" => (Action::Number, Version1),
        "perform-sort" => (Action::PerformSort, Later),
        "result-document" => (Action::ResultDocument, Later),
        "sequence" => (Action::Sequence, Later),
        "text" => (Action::Text, Version1),
        "try" => (Action::Try, Later),
        "value-of" => (Action::ValueOf, Version1),
        "variable" => (Action::Variable, Version1),
        "param" | "sort" | "fallback" | "catch" | "on-completion" | "context-item" | "assert" => {
            (Action::Nothing, Version1)
        }
        "merge" => (Action::Merge, Later),
        "on-empty" | "on-non-empty" => (Action::OnContent, Later),
        "where-populated" => (Action::WherePopulated, Later),
        "evaluate" => (Action::NotFollowed, Later),
        _ => (Action::NotFollowed, Version1),
    }
}
