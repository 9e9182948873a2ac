//! Completion of pictures, date components, decimal formats and numeric functions.

use super::View;
use super::cursor::{Cursor, name_before};
use super::preview::{Preview, Subject};
use crate::analysis::library;
use crate::host::{Escape, Host, Level, ns};
use crate::picture::date::COMPONENTS;
use crate::picture::{DecimalFormat, Property};
use crate::rules::{Edit, escape};
use crate::text::{Span, is_name_char};
use crate::value::{AtomicType, Processor};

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
    /// The form of its label that goes on from what has been typed. A function is also found
    /// without its prefix.
    pub fn matched(&self) -> Option<&str> {
        let without_prefix =
            if self.kind == CompletionKind::Function { self.label.split_once(':') } else { None };
        let mut forms =
            [self.label.as_str()].into_iter().chain(without_prefix.map(|(_, local)| local));
        forms.find(|form| form.starts_with(&self.typed))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CompletionKind {
    Picture,
    DecimalFormat,
    Property,
    Function,
}

const NUMBER_PICTURES: [&str; 10] = [
    "#,##0.00",
    "#,##0",
    "0.00",
    "0",
    "0.##",
    "0000",
    "0%",
    "0.0%",
    "#,##0.00;(#,##0.00)",
    "0.00e0",
];
const INTEGER_PICTURES: [&str; 10] = ["1", "001", "#,##0", "1;o", "I", "i", "A", "a", "Ww", "w;o"];
const DATE_PICTURES: [&str; 6] = [
    "[Y0001]-[M01]-[D01]",
    "[D01].[M01].[Y0001]",
    "[D01]/[M01]/[Y0001]",
    "[M]/[D]/[Y0001]",
    "[D] [MNn] [Y]",
    "[FNn], [MNn] [D1o], [Y]",
];
const TIME_PICTURES: [&str; 3] = ["[H01]:[m01]", "[H01]:[m01]:[s01]", "[h]:[m01] [P]"];
/// The usual presentations, beside the bare components.
const MARKERS: [&str; 13] = [
    "Y0001", "Y01", "M01", "MNn", "MNn,*-3", "D01", "D1o", "FNn", "FNn,*-3", "H01", "m01", "s01",
    "f001",
];

pub fn completions(view: &View, offset: usize) -> Vec<Completion> {
    let mut fitting = candidates(view, offset);
    // Not every editor filters, and some take the first item at once.
    fitting.retain(|completion| completion.matched().is_some());
    fitting.sort_by_key(|completion| {
        (!completion.label.starts_with(&completion.typed), completion.label != completion.typed)
    });
    fitting
}

fn candidates(view: &View, offset: usize) -> Vec<Completion> {
    if let Some(properties) = properties(view, offset) {
        return properties;
    }
    let Some(cursor) = view.cursor(offset).filter(|cursor| !cursor.in_comment) else {
        return Vec::new();
    };
    let mut all = match cursor.call {
        _ if !cursor.starts_argument() => Vec::new(),
        Some((builtin, 1)) if builtin.name.starts_with("format-") => {
            pictures(view, &cursor, &builtin.name["format-".len()..])
        }
        Some((builtin, 2)) if builtin.name == "format-number" => format_names(view, &cursor),
        _ => Vec::new(),
    };
    if cursor.string.is_none() && !cursor.before().trim_end().ends_with(['\'', '"']) {
        all.extend(functions(&cursor).unwrap_or_default());
    }
    all
}

impl Cursor<'_> {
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
            span: self.scope.home.editable(&self.scope.site.mapping, span)?,
            text: escape(text, self.scope.site.escape)?,
        })
    }

    /// Puts a text in the place of the string at the cursor, or as a new string.
    fn string_edit(&self, text: &str) -> Option<Edit> {
        let own_quote = if self.scope.site.escape == Escape::Attribute(b'\'') { '"' } else { '\'' };
        let quote = self.string.map_or(own_quote, |(_, quote)| quote);
        if text.contains(quote) && self.scope.language.is_v1() {
            return None;
        }
        let content = text
            .replace(quote, &format!("{quote}{quote}"))
            .replace('&', if self.scope.host() == Host::XQuery { "&amp;" } else { "&" });
        match self.string {
            Some((span, _)) => self.edit(span, &content),
            None if name_before(&self.scope.site.source.text[..self.at]).is_empty() => {
                self.edit(Span::at(self.at), &format!("{quote}{content}{quote}"))
            }
            None => None,
        }
    }
}

/// The decimal format that the call at the cursor names, or else the unnamed one.
fn format_in_force<'a>(view: &View<'a>, cursor: &Cursor<'a>) -> DecimalFormat {
    let rest =
        &cursor.scope.site.source.text[cursor.string.map_or(cursor.at, |(span, _)| span.end())..];
    let third =
        rest.trim_start_matches(['\'', '"']).trim_start().strip_prefix(',').and_then(|rest| {
            rest.trim_start().strip_prefix(['\'', '"'])?.split(['\'', '"']).next()
        });
    let choices = view.analysis.formats_named(third, &cursor.scope).unwrap_or_default();
    choices
        .into_iter()
        .find_map(|choice| Some(choice.format.ok()?.format.clone()))
        .unwrap_or_default()
}

fn pictures<'a>(view: &View<'a>, cursor: &Cursor<'a>, kind: &str) -> Vec<Completion> {
    let (format, language) = (format_in_force(view, cursor), cursor.scope.language);
    let owned =
        |pictures: &[&str]| pictures.iter().map(|picture| picture.to_string()).collect::<Vec<_>>();
    let (subject, common) = match AtomicType::named(kind) {
        None => (
            Subject::Number(&format, AtomicType::Decimal),
            NUMBER_PICTURES.map(|picture| format.localize(picture)).into(),
        ),
        Some(AtomicType::Integer) => (Subject::Integer(false), owned(&INTEGER_PICTURES)),
        Some(AtomicType::Date) => (Subject::Date(AtomicType::Date), owned(&DATE_PICTURES)),
        Some(AtomicType::Time) => (Subject::Date(AtomicType::Time), owned(&TIME_PICTURES)),
        Some(other) => (
            Subject::Date(other),
            DATE_PICTURES
                .iter()
                .zip(TIME_PICTURES.iter().cycle())
                .map(|(date, time)| format!("{date} {time}"))
                .collect(),
        ),
    };
    let item = |picture: &str, label: String, typed: &str, meaning: &str, edit: Option<Edit>| {
        let processors = if kind == "number" { language.processors() } else { &[Processor::W3c] };
        let preview = Preview { picture, subject, processors, language: None };
        let results: Vec<String> = preview
            .sample(&preview.samples().first()?.0, "")?
            .results
            .into_iter()
            .collect::<Result<_, _>>()
            .ok()?;
        Some(Completion {
            label,
            typed: typed.into(),
            kind: CompletionKind::Picture,
            detail: format!("→ {}{meaning}", results[0]),
            documentation: None,
            edit: edit?,
        })
    };
    let typed = cursor.typed().replace("[[", "");
    let Some((_, begun)) = typed
        .rsplit_once('[')
        .filter(|(_, begun)| matches!(subject, Subject::Date(_)) && !begun.contains(']'))
    else {
        return common
            .iter()
            .filter_map(|picture| {
                item(picture, picture.clone(), cursor.typed(), "", cursor.string_edit(picture))
            })
            .collect();
    };
    let closing =
        if cursor.scope.site.source.text[cursor.at..].starts_with(']') { "" } else { "]" };
    let markers = COMPONENTS.iter().flat_map(|component| {
        let usual = MARKERS
            .iter()
            .filter(|marker| marker.starts_with(component.specifier))
            .map(|marker| marker.to_string());
        [component.specifier.to_string()]
            .into_iter()
            .chain(usual)
            .map(move |marker| (marker, component.meaning))
    });
    let edit = |marker: &str| {
        cursor.edit(Span::new(cursor.at - begun.len(), cursor.at), &format!("{marker}{closing}"))
    };
    markers
        .filter_map(|(marker, meaning)| {
            item(
                &format!("[{marker}]"),
                marker.clone(),
                begun,
                &format!(" ({meaning})"),
                edit(&marker),
            )
        })
        .collect()
}

fn format_names<'a>(view: &View<'a>, cursor: &Cursor<'a>) -> Vec<Completion> {
    let entries = view.context.formats(cursor.scope.home);
    let named: std::collections::BTreeMap<_, _> =
        entries.iter().flat_map(|(_, formats)| formats.named()).collect();
    let item = |(name, resolved): (&crate::host::QName, &crate::project::ResolvedFormat)| {
        let prefix =
            cursor.scope.expand(name.as_str(), "").and_then(|(uri, _)| cursor.scope.prefix_of(uri));
        let label =
            prefix.map_or(name.as_str().into(), |prefix| format!("{prefix}:{}", name.local()));
        let detail = format!("→ {}", resolved.format.localize("1,234.50"));
        Some(Completion {
            edit: cursor.string_edit(&label)?,
            label,
            typed: cursor.typed().into(),
            kind: CompletionKind::DecimalFormat,
            detail,
            documentation: None,
        })
    };
    named.into_iter().filter_map(item).collect()
}

fn functions(cursor: &Cursor) -> Option<Vec<Completion>> {
    let (scope, before) = (&cursor.scope, &cursor.scope.site.source.text[..cursor.at]);
    let begun = name_before(before);
    if before[..before.len() - begun.len()].ends_with(['$', '@', '<'])
        || begun.starts_with(|c: char| c.is_ascii_digit())
    {
        return None;
    }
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
        let edit = cursor.edit(Span::new(cursor.at - begun.len(), cursor.at), &label)?;
        let help = builtin.help(scope.language, 0);
        Some(Completion {
            label,
            typed: begun.into(),
            kind: CompletionKind::Function,
            detail: help.signature,
            documentation: Some(help.description),
            edit,
        })
    };
    Some(
        library::all()
            .filter(|builtin| builtin.is_numeric() && builtin.exists_in(scope.language))
            .filter_map(item)
            .collect(),
    )
}

/// The properties that a declaration of a decimal format still lacks, if the cursor is where one
/// can start.
fn properties(view: &View, offset: usize) -> Option<Vec<Completion>> {
    let before = view.file.text.get(..offset)?;
    let start = before.rfind("decimal-format").filter(|start| offset - start < 1_000)?;
    let is_xml = view.file.module.host.is_xml();
    let head = before[..start]
        .trim_end_matches(|c| if is_xml { is_name_char(c) || c == ':' } else { c.is_whitespace() });
    let (mut quote, written) = (None, &before[start + "decimal-format".len()..]);
    for c in written.chars() {
        match (quote, c) {
            (None, '>' | '<' | ';') => return None,
            (None, '"' | '\'') => quote = Some(c),
            _ => quote = quote.filter(|&open| open != c),
        }
    }
    let begun = name_before(written);
    let is_declaration = if is_xml {
        head.ends_with('<')
    } else {
        head.ends_with("default")
            || (head.ends_with("declare")
                && !written[..written.len() - begun.len()].trim().is_empty())
    };
    if !is_declaration
        || quote.is_some()
        || !written[..written.len() - begun.len()].ends_with(char::is_whitespace)
    {
        return None;
    }
    let around =
        view.file.formats().filter(|(home, format)| home.place(format.span).contains(start));
    let mut given = Vec::new();
    for (home, format) in around {
        let others =
            format.settings.iter().filter(|one| !home.place(one.name_span).touches(offset));
        given.extend(others.map(|setting| setting.property));
    }
    let is_open = |property: &Property| {
        !given.contains(property)
            && (*property != Property::ExponentSeparator
                || view.file.top_at(offset).statics().level != Level::V1)
    };
    let item = |property: Property| Completion {
        label: property.name().into(),
        typed: begun.into(),
        kind: CompletionKind::Property,
        detail: format!("default \"{}\"", property.default_value()),
        documentation: Some(property.description()),
        edit: Edit {
            span: Span::new(offset - begun.len(), offset),
            text: format!("{}=\"{}\"", property.name(), property.default_value()),
        },
    };
    Some(Property::all().filter(is_open).map(item).collect())
}

#[cfg(test)]
mod tests {
    use crate::ide::at_cursor;
    use crate::rules::apply;

    /// The detail of the item with a label, and the text after choosing it.
    fn choose(fixture: &str, label: &str) -> Option<(String, String)> {
        at_cursor(fixture, |view, offset| {
            let item =
                super::completions(view, offset).into_iter().find(|item| item.label == label)?;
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
        assert_eq!(choose("1 + math:sq$0", "math:sqrt").unwrap().1, "1 + math:sqrt");
        assert_eq!(choose("//- a.xsl 1.0 template\n<p a='{ab$0}'/>", "abs"), None);
    }

    fn labels(fixture: &str) -> Vec<String> {
        at_cursor(fixture, |view, offset| {
            super::completions(view, offset).into_iter().map(|item| item.label).collect()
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
