//! Comparisons of dates and times, and of nodes whose digits are compared as text.

use numpic_base::syntax::Kind;
use numpic_base::text::{counted, listed, trim};
use numpic_base::value::{Atomic, AtomicType, Comparison, Moment};
use numpic_eval::{Item, Sequence, Spot};
use numpic_model::document::NodeRef;

use super::inspector::{Inspector, beside};
use super::naming::{distinct_name, number, owner};
use super::terms::parse;
use super::wording::{is_inclusive, off_by, too_low_or_high, wish};
use super::{Discrepancy, Figures, TermRow};
use crate::explain::label;

/// One side of such a comparison.
pub(super) struct Dated {
    text: String,
    /// `None` is for a text that is no date.
    moment: Option<Moment>,
    /// The node that it is the value of.
    node: Option<NodeRef>,
    /// The code, unless that is a literal.
    code: Option<String>,
}

/// A date as XSD writes it, or as eight digits.
fn date_in(text: &str) -> Option<Moment> {
    let is_compact = text.len() == 8 && text.bytes().all(|it| it.is_ascii_digit());
    let text = match is_compact {
        true => [&text[..4], &text[4..6], &text[6..]].join("-"),
        false => text.into(),
    };
    let parse = |kind| Moment::parse(&text, kind).ok().flatten();
    parse(AtomicType::Date).or_else(|| parse(AtomicType::DateTime))
}

fn side<'a>(inspector: &Inspector<'_, 'a>, spot: &Spot<'a>, item: &Item<'a>) -> Option<Dated> {
    let mut source = inspector.innermost(spot);
    while let Some(operand) = (inspector.evaluator.cast_of(source.expr, &source.scope))
        .map(|(operand, _)| beside(&source, operand))
        .or_else(|| inspector.argument_of(&source, &["string", "data", "normalize-space"]))
        .filter(|_| inspector.visit())
    {
        source = inspector.innermost(&operand);
    }
    let node =
        inspector.value(&source)?.first()?.as_node().filter(|it| it.place().is_some()).cloned();
    let code =
        (!matches!(source.expr.kind, Kind::String(_))).then(|| label(source.expr, &source.scope));
    let value = item.as_node().map(NodeRef::typed_value).or_else(|| item.as_atomic().cloned())?;
    let text = trim(&value.to_string()).to_string();
    let moment = match &value {
        Atomic::Moment(moment) => Some(*moment),
        Atomic::Text(..) => date_in(&text),
        _ => return None,
    };
    // A literal such as '380' is a code, and no amount.
    (moment.is_some() || (code.is_some() && parse(&text).is_some())).then(|| Dated {
        text,
        moment,
        node,
        code,
    })
}

/// The two sides, unless they are compared as numbers or are neither dates nor digits.
pub(super) fn operands<'a>(
    inspector: &Inspector<'_, 'a>,
    spots: &[Spot<'a>; 2],
    values: &[Sequence<'a>; 2],
    is_numeric: bool,
) -> Option<[Dated; 2]> {
    let side = |index: usize| side(inspector, &spots[index], values[index].first()?);
    if is_numeric { None } else { Some([side(0)?, side(1)?]) }
}

/// A span of time in words, and as an `xs:dayTimeDuration`.
fn span(nanoseconds: i128) -> (String, String) {
    let seconds = (nanoseconds.abs() / 1_000_000_000) as usize;
    let parts = [
        (seconds / 86_400, "day", "D"),
        (seconds / 3_600 % 24, "hour", "H"),
        (seconds / 60 % 60, "minute", "M"),
        (seconds % 60, "second", "S"),
    ];
    let (mut words, mut written) =
        (Vec::new(), String::from(if nanoseconds < 0 { "-P" } else { "P" }));
    for (count, unit, letter) in parts.into_iter().filter(|(count, ..)| *count > 0) {
        let separator = if letter != "D" && !written.contains('T') { "T" } else { "" };
        written += &format!("{separator}{count}{letter}");
        words.push(counted(count, unit));
    }
    if words.is_empty() { (String::new(), "PT0S".into()) } else { (listed(&words, "and"), written) }
}

/// The end of the sentence, and the difference as a value. `None` is for two texts that would meet
/// the relation as dates or as numbers.
fn difference(found: &Dated, wanted: &Dated, relation: Comparison) -> Option<(String, String)> {
    let Some((a, b)) = found.moment.zip(wanted.moment) else {
        let (a, b) = (parse(&found.text)?, parse(&wanted.text)?);
        let (is_met, by) = (relation.holds(Some(a.cmp(&b))), a - b);
        return (!is_met).then(|| (too_low_or_high(relation, &by), number(&by)));
    };
    // The implicit time zone may be needed, and is not known here.
    let Ok(since) = a.since(&b) else { return Some(Default::default()) };
    let (words, written) = span(since);
    let direction = if since < 0 { ["early", "before"] } else { ["late", "after"] };
    let end = if words.is_empty() { words } else { off_by(relation, &words, direction) };
    (!relation.holds(Some(since.cmp(&0)))).then_some((end, written))
}

pub(super) fn discrepancy(sides: &[Dated; 2], relation: Comparison) -> Option<Discrepancy> {
    let is_about_right =
        sides[0].node.is_none() && (sides[1].node.is_some() || sides[0].code.is_none());
    let (found, wanted, relation) = match is_about_right {
        true => (&sides[1], &sides[0], relation.reversed()),
        false => (&sides[0], &sides[1], relation),
    };
    let name = |side: &Dated| match &side.node {
        Some(node) => Some(distinct_name(node, sides.iter().flat_map(|it| &it.node))),
        None => side.code.as_ref().map(|code| format!("`{code}`")),
    };
    let wish = match (relation, &wanted.text) {
        _ if wanted.moment.is_none() => wish(relation, &wanted.text),
        (Comparison::Less, text) => format!("it before {text}"),
        (Comparison::LessOrEqual, text) => format!("{text} or earlier"),
        (Comparison::Greater, text) => format!("it after {text}"),
        (Comparison::GreaterOrEqual, text) => format!("{text} or later"),
        (_, text) => wish(relation, text),
    };
    let (end, difference) = difference(found, wanted, relation)
        .map_or((", compared as text".into(), None), |(end, written)| (end, Some(written)));
    let place = |side: &Dated| owner(side.node.as_ref()?).place();
    let row = |name| TermRow {
        result: wanted.text.clone(),
        operator: "=",
        value: wanted.text.clone(),
        name,
        places: place(wanted).into_iter().collect(),
        ..TermRow::default()
    };
    Some(Discrepancy {
        sentence: format!("{} is {}, and the rule wants {wish}{end}.", name(found)?, found.text),
        at: place(found),
        figures: found.node.as_ref().map(|node| Figures {
            found: trim(node.text()).into(),
            relation,
            wanted: wanted.text.clone(),
            difference: difference.filter(|it| !it.is_empty()),
            tolerance: None,
            replacement: is_inclusive(relation).then(|| wanted.text.clone()),
        }),
        terms: name(wanted).map(row).into_iter().collect(),
        remarks: Vec::new(),
    })
}
