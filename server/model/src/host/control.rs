//! What decides whether code runs, how often, and on what.

use numpic_base::text::Span;
use thin_vec::ThinVec;

use super::{GuardId, Passed, QName, RoutineKind, SiteId};

/// Something that decides whether, or how, the code inside it runs.
#[derive(Clone, Debug)]
pub struct Guard {
    pub kind: GuardKind,
    pub outer: Option<GuardId>,
}

#[derive(Clone, Debug)]
pub enum GuardKind {
    /// It runs only if the test gives this.
    When(SiteId, bool),
    /// It runs once for each item, or for each group of them.
    Each(SiteId),
    /// It exists only if the test holds. `None` is a test that can't be read.
    UseWhen(Option<SiteId>),
    /// Errors with these codes are caught. A code is a local name, or `*`.
    Try(ThinVec<String>),
    Template(Box<Template>),
}

/// What a template is chosen by. Attributes are as they are written.
#[derive(Clone, Debug)]
pub struct Template {
    pub name: Option<QName>,
    pub pattern: Option<SiteId>,
    pub mode: Box<str>,
}

/// Where the focus of an expression comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Focus {
    /// The context item of the whole run.
    #[default]
    Global,
    /// There is none, as in a function.
    Absent,
    /// That of whatever calls or uses the code.
    Caller,
    /// A node that matches the pattern of a template, a key or a Schematron rule.
    Matched(SiteId),
    /// Each item of an expression.
    Each(SiteId),
    /// The first item of each group that is made of them.
    Group(SiteId),
    /// Each item that is being sorted: of an expression, or else a child of the context node.
    Sorted(Option<SiteId>),
    /// A part of the text that `xsl:analyze-string` takes apart.
    Substring,
    Unknown,
}

/// A call of a named template, an instance of an abstract pattern, or a use of a fragment.
#[derive(Clone, Debug)]
pub struct Invocation {
    pub kind: RoutineKind,
    pub name: QName,
    /// Where the name of a template is written.
    pub name_span: Option<Span>,
    pub arguments: Vec<Passed>,
    pub guard: Option<GuardId>,
}

/// An instruction that hands control to code that it does not name.
#[derive(Clone, Debug)]
pub struct Transfer {
    pub target: Target,
    pub arguments: Vec<Passed>,

    pub guard: Option<GuardId>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    /// The template rules of a mode, for the items of an expression or else for the children.
    Rules {
        select: Option<SiteId>,
        mode: Box<str>,
    },
    Imports,
    NextMatch,
    NextIteration,
    Break,
}
