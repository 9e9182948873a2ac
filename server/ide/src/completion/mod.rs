//! Completion of pictures, date components, decimal formats, variables, languages, the names of
//! an input, numeric functions and the user's own.

mod habits;
mod languages;
mod nodes;
mod pictures;
mod properties;
mod variables;

pub use habits::{Habit, habits};
pub use nodes::Steps;

use numpic_base::text::{Span, is_name_char};
use numpic_check::rules::{Edit, escape};
use numpic_eval::library;
use numpic_model::document::NodeRef;
use numpic_model::host::{Escape, Host, RoutineKind, ns};

use super::View;
use super::cursor::{Cursor, name_before};
use super::routines::{Declared, signature};

/// What a place needs beside its context.
pub enum Need {
    Habits,
    Nodes(Steps),
}

/// What has been found for that.
#[derive(Default)]
pub struct Found {
    /// Those of the whole project.
    pub habits: Vec<Habit>,
    pub nodes: Vec<NodeRef>,
}

pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    /// In Markdown.
    pub documentation: Option<&'static str>,
    pub edit: Edit,
    /// What has been typed of it.
    typed: String,
}

impl Completion {
    /// The form of its label that goes on from what has been typed. A function or a node is also
    /// found without its prefix.
    pub fn matched(&self) -> Option<&str> {
        let has_prefix = matches!(self.kind, CompletionKind::Function | CompletionKind::Node);
        let without_prefix = self.label.split_once(':').filter(|_| has_prefix);
        let mut forms =
            [self.label.as_str()].into_iter().chain(without_prefix.map(|(_, local)| local));
        forms.find(|form| form.starts_with(&self.typed))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CompletionKind {
    Picture,
    DecimalFormat,
    Language,
    Property,
    Function,
    Variable,
    Node,
}

pub fn need(view: &View, offset: usize) -> Option<Need> {
    let cursor = view.cursor(offset).filter(|cursor| !cursor.in_comment)?;
    match cursor.picture_argument() {
        Some(_) => Some(Need::Habits),
        None => nodes::steps(view, &cursor, offset).map(Need::Nodes),
    }
}

pub fn completions(view: &View, offset: usize, found: &Found) -> Vec<Completion> {
    let mut fitting = candidates(view, offset, found);
    // Not every editor filters, and some take the first item at once.
    fitting.retain(|completion| completion.matched().is_some());
    fitting.sort_by_key(|completion| {
        let is_begun = completion.kind == CompletionKind::Node
            || completion.label.starts_with(&completion.typed);
        (!is_begun, completion.label != completion.typed)
    });
    fitting
}

fn candidates(view: &View, offset: usize, found: &Found) -> Vec<Completion> {
    if let Some(properties) = properties::properties(view, offset) {
        return properties;
    }
    let Some(cursor) = view.cursor(offset).filter(|cursor| !cursor.in_comment) else {
        return Vec::new();
    };
    let habits = || habits::counted(view, offset, &found.habits);
    let mut all = match cursor.picture_argument() {
        Some((kind, 1)) => pictures::pictures(view, &cursor, offset, kind, &habits()),
        Some(("number", _)) => pictures::format_names(view, &cursor, &habits()),
        Some(_) => languages::languages(&cursor),
        None => Vec::new(),
    };
    if cursor.string.is_none() && !cursor.before().trim_end().ends_with(['\'', '"']) {
        all.extend(variables::variables(view, &cursor).unwrap_or_default());
        all.extend(nodes::names(&cursor, &found.nodes));
        all.extend(functions(view, &cursor).unwrap_or_default());
    }
    all
}

impl Cursor<'_> {
    /// At the start of a picture, a language or a decimal format's name: the function's name after
    /// `format-`, and the index of the argument.
    fn picture_argument(&self) -> Option<(&'static str, usize)> {
        let (builtin, index) = self.call.filter(|_| self.starts_argument())?;
        let kind = builtin.name.strip_prefix("format-")?;
        matches!(index, 1 | 2).then_some((kind, index))
    }

    fn before(&self) -> &str {
        &self.scope.site.source.text[..self.at]
    }

    /// The content of the string at the cursor, up to the cursor.
    fn typed(&self) -> &str {
        self.string.map_or("", |(span, _)| self.scope.text(Span::new(span.start(), self.at)))
    }

    /// Whether a string can start here, or has started, where it is an argument or a part of one.
    fn starts_argument(&self) -> bool {
        match self.string {
            // After a quote, another one stands for itself.
            Some((span, quote)) => !self.before()[..span.start() - 1].ends_with(quote),
            None => self.before().trim_end().ends_with([',', '(']),
        }
    }

    fn edit(&self, span: Span, text: &str) -> Option<Edit> {
        Some(Edit {
            span: self.scope.part_ref.editable(&self.scope.site.mapping, span)?,
            text: escape(text, self.scope.site.escape)?,
        })
    }

    /// Puts a text in the place of the string at the cursor, or as a new string.
    fn string_edit(&self, text: &str) -> Option<Edit> {
        self.strings_edit(&[text])
    }

    /// The same for several, which become as many arguments.
    fn strings_edit(&self, texts: &[&str]) -> Option<Edit> {
        let own_quote = if self.scope.site.escape == Escape::Attribute(b'\'') { '"' } else { '\'' };
        let quote = self.string.map_or(own_quote, |(_, quote)| quote);
        if texts.iter().any(|text| text.contains(quote)) && self.scope.language.is_v1() {
            return None;
        }
        let doubled = texts.iter().map(|text| text.replace(quote, &format!("{quote}{quote}")));
        let content = Vec::from_iter(doubled)
            .join(&format!("{quote}, {quote}"))
            .replace('&', if self.scope.host() == Host::XQuery { "&amp;" } else { "&" });
        match self.string {
            Some((span, _)) if self.is_string_closed => self.edit(span, &content),
            Some((span, _)) => self.edit(span, &format!("{content}{quote}")),
            None if name_before(&self.scope.site.source.text[..self.at]).is_empty() => {
                self.edit(Span::at(self.at), &format!("{quote}{content}{quote}"))
            }
            None => None,
        }
    }
}

fn functions<'a>(view: &View<'a>, cursor: &Cursor<'a>) -> Option<Vec<Completion>> {
    let (scope, before) = (&cursor.scope, &cursor.scope.site.source.text[..cursor.at]);
    let begun = name_before(before);
    if before[..before.len() - begun.len()].ends_with(['$', '@', '<'])
        || begun.starts_with(|c: char| c.is_ascii_digit())
    {
        return None;
    }
    let has_brackets = scope.site.source.text[cursor.at..]
        .trim_start_matches(is_name_char)
        .trim_start()
        .starts_with('(');
    let completion = |label: String, detail, documentation| {
        let text = if has_brackets { label.clone() } else { format!("{label}()") };
        let edit = cursor.edit(Span::new(cursor.at - begun.len(), cursor.at), &text)?;
        Some(Completion {
            label,
            typed: begun.into(),
            kind: CompletionKind::Function,
            detail,
            documentation,
            edit,
        })
    };
    let item = |builtin: &library::Builtin| {
        let label = match builtin.namespace() {
            uri if uri == scope.statics().function_namespace() && !begun.starts_with("fn:") => {
                builtin.local_name().into()
            }
            ns::FN if scope.namespace("fn") == Some(ns::FN) => {
                format!("fn:{}", builtin.local_name())
            }
            uri => format!("{}:{}", scope.prefix_of(uri)?, builtin.local_name()),
        };
        let help = builtin.help(scope.language, 0);
        completion(label, help.signature, Some(help.description))
    };
    let own = |declared @ (part_ref, routine): Declared| {
        let is_seen =
            routine.kind == RoutineKind::Function && view.context.standing(part_ref).is_some();
        let prefix = scope.prefix_of(routine.name.uri()).filter(|_| is_seen)?;
        completion(format!("{prefix}:{}", routine.name.local()), signature(declared).label, None)
    };
    let standard = library::all().filter(|it| it.is_numeric() && it.exists_in(scope.language));
    let declared = view.files().flat_map(|file| file.all(|part| &part.routines));
    Some(standard.filter_map(item).chain(declared.filter_map(own)).collect())
}

#[cfg(test)]
mod tests {
    use crate::at_cursor;
    use numpic_check::rules::apply;

    /// The detail of the item with a label, and the text after choosing it.
    pub(super) fn choose(fixture: &str, label: &str) -> Option<(String, String)> {
        at_cursor(fixture, |view, offset| {
            let item = super::completions(view, offset, &Default::default())
                .into_iter()
                .find(|item| item.label == label)?;
            Some((item.detail, apply(&view.file.text, &[item.edit])))
        })
    }

    #[test]
    fn pictures_are_written_in_the_decimal_format_in_force() {
        let (detail, text) = choose(
            "declare decimal-format eu decimal-separator=',' \
             grouping-separator='.';\nformat-number(1, '#$0', 'eu')",
            "#.##0,00",
        )
        .unwrap();
        assert_eq!(detail, "→ 1.234,50");
        assert!(text.ends_with("format-number(1, '#.##0,00', 'eu')"));
        assert!(
            choose("//- a.xsl 2.0 template\n<p a='{format-number(1, $0'/>", "0.00")
                .unwrap()
                .1
                .contains("format-number(1, \"0.00\"'/>")
        );
    }

    #[test]
    fn date_components_after_a_bracket() {
        assert_eq!(
            choose("format-date(@a, '[D] [$0')", "MNn").unwrap(),
            ("→ March (month)".into(), "format-date(@a, '[D] [MNn]')".into())
        );
        assert_eq!(choose("format-date(@a, '[$0')", "H01"), None);
    }

    #[test]
    fn names_properties_and_functions() {
        assert!(
            choose(
                "//- a.xsl 2.0\n<xsl:decimal-format name='f:eu'/><xsl:variable name='v' \
            select=\"format-number(1, '0', '$0')\"/>",
                "f:eu"
            )
            .is_some()
        );
        assert!(
            choose("//- a.xsl 2.0\n<xsl:decimal-format digit='!' group$0/>", "grouping-separator")
                .unwrap()
                .1
                .contains("digit='!' grouping-separator=\",\"/>")
        );
        assert_eq!(choose("//- a.xsl 2.0\n<xsl:decimal-format digit='!' $0/>", "digit"), None);
        assert_eq!(choose("1 + math:sq$0", "math:sqrt").unwrap().1, "1 + math:sqrt()");
        assert_eq!(choose("rou$0(1)", "round").unwrap().1, "round(1)");
        let own = choose("declare function local:net($a) { 1 }; 1 + ne$0", "local:net").unwrap();
        assert!(own.0 == "local:net($a)" && own.1.ends_with("1 + local:net()"), "{own:?}");
        assert_eq!(choose("//- a.xsl 1.0 template\n<p a='{ab$0}'/>", "abs"), None);
    }

    pub(super) fn labels(fixture: &str) -> Vec<String> {
        at_cursor(fixture, |view, offset| {
            super::completions(view, offset, &Default::default())
                .into_iter()
                .map(|item| item.label)
                .collect()
        })
    }

    #[test]
    fn only_what_goes_on_from_the_typed_text_is_offered() {
        assert_eq!(labels("format-d$0"), ["format-date", "format-dateTime"]);
        assert_eq!(labels("format-date(@a, '[M$0')"), ["M", "M01", "MNn", "MNn,*-3"]);
        assert_eq!(labels("format-number(a, '0.0$0')"), ["0.00", "0.0%", "0.00e0"]);
        assert_eq!(labels("sqr$0"), ["math:sqrt"]);
    }

    #[test]
    fn nothing_is_offered_after_a_closing_quote() {
        for call in
            ["a, '0000'$0)", "a, '0000'$0", "a, '0' $0)", "a, '0''$0')", "a, '0', \"eu\"$0)"]
        {
            let found = labels(&format!("declare decimal-format eu; format-number({call}"));
            assert!(
                found.iter().all(|label| !label.contains('0') && label != "eu"),
                "{call}: {found:?}"
            );
        }
    }
}
