//! Completion of pictures, date components and the names of decimal formats.

use std::cmp::Reverse;

use indexmap::IndexMap;
use numpic_base::picture::DecimalFormat;
use numpic_base::picture::date::COMPONENTS;
use numpic_base::text::Span;
use numpic_base::value::AtomicType;
use numpic_check::rules::Edit;
use numpic_model::host::QName;

use super::{Completion, CompletionKind, Habit};
use crate::View;
use crate::cursor::Cursor;
use crate::preview::{Preview, Subject};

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

/// A picture, with the named decimal format that it brings.
type Offer = (String, Option<(String, DecimalFormat)>);

/// What follows the picture, if that is another argument.
fn third_argument<'c>(cursor: &'c Cursor) -> Option<&'c str> {
    let rest =
        &cursor.scope.site.source.text[cursor.string.map_or(cursor.at, |(span, _)| span.end())..];
    Some(rest.trim_start_matches(['\'', '"']).trim_start().strip_prefix(',')?.trim_start())
}

fn format_named<'a>(
    view: &View<'a>,
    cursor: &Cursor<'a>,
    name: Option<&str>,
) -> Option<DecimalFormat> {
    let choices = view.semantics.formats_named(name, &cursor.scope).ok()?;
    choices.into_iter().find_map(|choice| Some(choice.format.ok()?.format.clone()))
}

/// The decimal format that the call at the cursor names, or else the unnamed one.
fn format_in_force<'a>(view: &View<'a>, cursor: &Cursor<'a>, offset: usize) -> DecimalFormat {
    let written = third_argument(cursor)
        .and_then(|it| it.strip_prefix(['\'', '"'])?.split(['\'', '"']).next());
    let traced = || {
        let first = view.innermost(offset, |node, _| {
            let name = view.semantics.format_call(node.expr, node.scope)?.format_name();
            Some(name.and_then(|name| view.semantics.trace(name, node).into_iter().next()))
        });
        Some(first??.text)
    };
    format_named(view, cursor, written.map(String::from).or_else(traced).as_deref())
        .unwrap_or_default()
}

fn name_at(cursor: &Cursor, name: &QName) -> String {
    let prefix =
        cursor.scope.expand(name.as_str(), "").and_then(|(uri, _)| cursor.scope.prefix_of(uri));
    prefix.map_or(name.as_str().into(), |prefix| format!("{prefix}:{}", name.local()))
}

fn uses(count: usize) -> String {
    match count {
        0 => String::new(),
        1 => " · used once".into(),
        _ => format!(" · used {count} times"),
    }
}

/// The project's pictures of one kind, the most used first. One that goes with a named decimal
/// format comes with that, if the call has none yet; any other is written in the format in force.
fn own_pictures<'a, 'h>(
    view: &View<'a>,
    cursor: &Cursor<'a>,
    format: &DecimalFormat,
    habits: impl Iterator<Item = &'h (Habit, usize)>,
) -> IndexMap<Offer, usize> {
    let mut all = IndexMap::new();
    for (Habit { picture, format: own, .. }, count) in habits {
        let (Some(picture), is_open) = (picture, third_argument(cursor).is_none()) else {
            continue;
        };
        let key = match own {
            None => Some((picture.clone(), None)),
            Some((name, own)) => match name.as_ref().map(|name| name_at(cursor, name)) {
                Some(name)
                    if is_open && format_named(view, cursor, Some(&name)).as_ref() == Some(own) =>
                {
                    Some((picture.clone(), Some((name, own.clone()))))
                }
                _ => format.adopt(picture, own).map(|picture| (picture, None)),
            },
        };
        key.into_iter().for_each(|key| *all.entry(key).or_default() += count);
    }
    all.sort_by_key(|_, count| Reverse(*count));
    all
}

pub(super) fn pictures<'a>(
    view: &View<'a>,
    cursor: &Cursor<'a>,
    offset: usize,
    kind: &str,
    habits: &[(Habit, usize)],
) -> Vec<Completion> {
    let (format, language) = (format_in_force(view, cursor, offset), cursor.scope.language);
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
    let item = |picture: &str,
                subject: Subject,
                label: String,
                typed: &str,
                meaning: &str,
                edit: Option<Edit>| {
        let processors =
            if kind == "number" { language } else { language.beyond_v1() }.processors();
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
        let mut all =
            own_pictures(view, cursor, &format, habits.iter().filter(|(it, _)| it.kind == kind));
        for picture in common {
            all.entry((picture, None)).or_default();
        }
        let offer = |((picture, named), count): (&Offer, &usize)| {
            let (label, typed) = (picture.clone(), cursor.typed());
            let Some((name, own)) = named else {
                return item(
                    picture,
                    subject,
                    label,
                    typed,
                    &uses(*count),
                    cursor.string_edit(picture),
                );
            };
            let (subject, meaning) = (
                Subject::Number(own, AtomicType::Decimal),
                format!(" with '{name}'{}", uses(*count)),
            );
            item(picture, subject, label, typed, &meaning, cursor.strings_edit(&[picture, name]))
        };
        return all.iter().filter_map(offer).collect();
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
                subject,
                marker.clone(),
                begun,
                &format!(" ({meaning})"),
                edit(&marker),
            )
        })
        .collect()
}

/// The most used first.
pub(super) fn format_names<'a>(
    view: &View<'a>,
    cursor: &Cursor<'a>,
    habits: &[(Habit, usize)],
) -> Vec<Completion> {
    let entries = view.context.formats(cursor.scope.part_ref);
    let named: std::collections::BTreeMap<_, _> =
        entries.iter().flat_map(|(_, formats)| formats.named()).collect();
    let count = |name: &QName| {
        let is_it =
            |it: &&(Habit, usize)| it.0.format.as_ref().is_some_and(|(own, _)| *own == Some(*name));
        habits.iter().filter(is_it).map(|(_, count)| count).sum::<usize>()
    };
    let mut named = Vec::from_iter(named);
    named.sort_by_cached_key(|(name, _)| Reverse(count(name)));
    let item = |(name, resolved): (&QName, &numpic_model::project::ResolvedFormat)| {
        let label = name_at(cursor, name);
        let detail = format!("→ {}{}", resolved.format.localize("1,234.50"), uses(count(name)));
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

#[cfg(test)]
mod tests {
    use crate::completion::tests::{choose, labels};

    const PROLOG: &str = "declare decimal-format a; \
        declare decimal-format eu decimal-separator=',' grouping-separator='.';
        declare variable $f := 'eu';
        format-number(a, '0.000'), format-date(a, '[D]!'), format-number(a, '0.0.0'),
        format-number(a, '#.##0,00 €', 'eu'), format-number(b, '#.##0,00 €', $f),";

    #[test]
    fn the_most_used_come_first() {
        let offered = |call: &str| labels(&format!("{PROLOG} {call}"));
        assert_eq!(offered("format-number(a, '$0')")[..3], ["#.##0,00 €", "0.000", "#,##0.00"]);
        assert_eq!(offered("format-date(a, '$0')")[0], "[D]!");
        assert_eq!(offered("format-number(a, '0', '$0')"), ["eu", "a"]);
    }

    #[test]
    fn a_picture_brings_its_format_or_is_written_in_the_one_in_force() {
        let chosen = |call: &str, label| choose(&format!("{PROLOG} {call}"), label).unwrap();
        let (detail, text) = chosen("format-number(c, '$0')", "#.##0,00 €");
        assert_eq!(detail, "→ 1.234,50 € with 'eu' · used 2 times");
        assert!(text.ends_with("format-number(c, '#.##0,00 €', 'eu')"));
        assert!(
            chosen("format-number(c, '$0', 'a')", "#,##0.00 €").1.ends_with("'#,##0.00 €', 'a')")
        );
        assert!(chosen("format-number(c, '$0', $f)", "0,000").1.ends_with("'0,000', $f)"));
    }

    #[test]
    fn a_string_that_is_open_gets_its_closing_quote() {
        for (call, label, end) in [
            ("format-number(c, '$0)", "#.##0,00 €", "(c, '#.##0,00 €', 'eu')"),
            ("format-number(c, '0.$0), 'x'", "0.000", "(c, '0.000'), 'x'"),
            ("format-number(c, '0', \"$0)", "eu", "(c, '0', \"eu\")"),
            ("format-number(c, '$0'), \"it's\"", "0.000", "(c, '0.000'), \"it's\""),
        ] {
            let (_, text) = choose(&format!("{PROLOG} {call}"), label).unwrap();
            assert!(text.ends_with(end), "{text}");
        }
    }
}
