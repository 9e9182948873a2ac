//! A requirement on a number, in words.

use std::cmp::Ordering;

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use numpic_base::text::{counted, trim};
use numpic_base::value::Comparison;
use numpic_eval::Spot;
use numpic_eval::show::show;
use numpic_model::document::NodeRef;

use super::inspector::{Inspector, beside};
use super::naming::{as_written, number, owner, with_places};
use super::rows::Writer;
use super::solving::{Requirement, Tolerance};
use super::terms::{Source, Term, all_terms, decimals_in, parse, total};
use super::{Discrepancy, Figures};

/// What follows "the rule wants", for a value that is written out.
pub(super) fn wish(relation: Comparison, value: &str) -> String {
    match relation {
        Comparison::Equal => value.into(),
        Comparison::NotEqual => "any other value".into(),
        Comparison::Less => format!("less than {value}"),
        Comparison::LessOrEqual => format!("at most {value}"),
        Comparison::Greater => format!("more than {value}"),
        Comparison::GreaterOrEqual => format!("at least {value}"),
    }
}

/// Whether the value that a relation names meets it.
pub(super) fn is_inclusive(relation: Comparison) -> bool {
    relation.holds(Some(Ordering::Equal))
}

/// The end of a sentence, such as ": it is 3 days too late". A bound that is itself not allowed
/// gets ": it is 3 days after that".
pub(super) fn off_by(relation: Comparison, distance: &str, [too, beyond]: [&str; 2]) -> String {
    match is_inclusive(relation) {
        true => format!(": it is {distance} too {too}"),
        false => format!(": it is {distance} {beyond} that"),
    }
}

/// The same for a difference of numbers. It is empty if there is no difference.
pub(super) fn too_low_or_high(relation: Comparison, difference: &BigRational) -> String {
    match difference.cmp(&BigRational::zero()) {
        Ordering::Less => off_by(relation, &number(&difference.abs()), ["low", "below"]),
        Ordering::Equal => String::new(),
        Ordering::Greater => off_by(relation, &number(difference), ["high", "above"]),
    }
}

/// The wanted value with the decimals of the text that it replaces, or with as few more as it takes.
fn replacement(requirement: &Requirement, wanted: &BigRational, found: &str) -> Option<String> {
    const CENTS: usize = 2;
    const MOST: usize = 18;
    let fewest = decimals_in(found).max(decimals_in(&number(wanted)).min(CENTS));
    let mut texts = (fewest..=MOST).map(|places| with_places(wanted, places));
    let meets = |text: &String| parse(text).is_some_and(|value| requirement.is_met_by(&value));
    texts.find(meets).filter(|_| is_inclusive(requirement.relation) && !requirement.is_circular())
}

/// For a rule that limits the decimals of a node.
fn of_decimals(name: &str, node: &NodeRef, requirement: &Requirement) -> Option<Discrepancy> {
    const MOST: usize = 100;
    let (found, value) = (trim(node.text()), parse(node.text())?);
    let has = total(&requirement.subject)?.to_usize()?;
    let allowed =
        (0..=MOST).filter(|&it| requirement.is_met_by(&BigRational::from_integer(it.into())));
    let wanted = with_places(&value, allowed.min_by_key(|places| places.abs_diff(has))?);
    // White space after a number counts as decimals too.
    let is_padded = has > decimals_in(found);
    let with = match is_padded {
        true => format!("{} after the point, white space included", counted(has, "character")),
        false => counted(has, "decimal"),
    };
    let wish = wish(requirement.relation, &number(&total(&requirement.wanted)?));
    Some(Discrepancy {
        sentence: format!(
            "{name} is {found}, with {with}, and the rule wants {wish}, as in {wanted}."
        ),
        at: owner(node).place(),
        figures: Some(Figures {
            found: found.into(),
            relation: Comparison::Equal,
            difference: Some(number(&(value - parse(&wanted)?))),
            tolerance: None,
            replacement: Some(wanted.clone()),
            wanted,
        }),
        ..Discrepancy::default()
    })
}

/// Such as "absent", for a term that has no value of its own.
fn lack(term: &Term) -> Option<String> {
    match &term.source {
        _ if term.value.is_some() => None,
        Source::Absent(_) => Some("absent".into()),
        Source::Node(node) if trim(node.text()).is_empty() => Some("empty".into()),
        Source::Node(node) => Some(format!("{}, which is not a number", as_written(node))),
        Source::Other(_) => Some("not a number".into()),
        _ => None,
    }
}

/// For a calculation with an operand that is absent or no number.
fn of_lacking_operand<'a>(
    writer: &Writer<'_, '_, 'a>,
    requirement: &Requirement<'a>,
) -> Option<Discrepancy> {
    let all = [all_terms(&requirement.wanted), all_terms(&requirement.subject)].concat();
    let (term, lack) = all.into_iter().find_map(|term| Some((term, lack(term)?)))?;
    let (name, subject) = (writer.name(term), writer.title(&requirement.subject));
    let outcome = match total(&requirement.wanted) {
        Some(_) => subject,
        None => format!("what {subject} should be"),
    };
    Some(Discrepancy {
        sentence: format!("{name} is {lack}, so the rule can't calculate {outcome}."),
        at: term.own_nodes().first().or(requirement.node()).and_then(|node| owner(node).place()),
        remarks: writer.why_empty(term).into_iter().collect(),
        ..Discrepancy::default()
    })
}

/// For a comparison that holds in exact arithmetic, and fails in doubles.
fn drift<'a>(inspector: &Inspector<'_, 'a>, comparison: &Spot<'a>) -> Option<String> {
    let binary = comparison.expr.as_binary()?;
    let [left, right] = [&binary.left, &binary.right].map(|side| {
        let value = inspector.value(&beside(comparison, side))?;
        Some(show(&value, numpic_base::value::Processor::W3c, 40).replace('"', ""))
    });
    Some(format!(
        "which is right in exact arithmetic: the rule fires because it compares {} with {} in doubles",
        left?, right?
    ))
}

/// What follows the value that was found.
fn complaint(
    requirement: &Requirement,
    wanted: &BigRational,
    difference: Option<&BigRational>,
) -> String {
    let mut text = format!("and the rule wants {}", wish(requirement.relation, &number(wanted)));
    if let Some(Tolerance { size, is_strict }) = &requirement.tolerance {
        let is_at_edge = *is_strict && difference.is_some_and(|it| it.abs() == *size);
        text +=
            &format!(" ({}± {})", if is_at_edge { "off by less than " } else { "" }, number(size));
    }
    text + &difference.map(|it| too_low_or_high(requirement.relation, it)).unwrap_or_default()
}

pub(super) fn discrepancy<'a>(
    inspector: &Inspector<'_, 'a>,
    requirement: &Requirement<'a>,
    comparison: &Spot<'a>,
) -> Option<Discrepancy> {
    let (writer, Requirement { subject, .. }) = (Writer::new(inspector, requirement), requirement);
    let only = subject.first().filter(|_| subject.len() == 1);
    if let Some(Term { source: Source::Decimals(node), .. }) = only {
        return of_decimals(&writer.node_name(node), node, requirement);
    }
    let (value, node) = (total(subject), requirement.node());
    let found = match (only.and_then(lack), node) {
        (Some(lack), _) => Some(lack),
        (None, Some(node)) => Some(as_written(node)),
        (None, None) => value.as_ref().map(number),
    };
    let (Some(found), Some(wanted)) = (found, total(&requirement.wanted)) else {
        return of_lacking_operand(&writer, requirement);
    };
    let difference = value.as_ref().map(|value| value - &wanted);
    let is_right = value.is_some_and(|value| requirement.is_met_by(&value));
    let rest = match is_right {
        true => drift(inspector, comparison)?,
        false => complaint(requirement, &wanted, difference.as_ref()),
    };
    let figures = node.map(|node| Figures {
        found: trim(node.text()).into(),
        relation: requirement.relation,
        wanted: number(&wanted),
        difference: difference.as_ref().map(number),
        tolerance: requirement.tolerance.as_ref().map(|it| number(&it.size)),
        replacement: replacement(requirement, &wanted, node.text()).filter(|_| !is_right),
    });
    let is_one_node = node.is_some() || only.is_some_and(|it| it.value.is_none());
    let own_rows = if is_one_node { Vec::new() } else { writer.rows(subject) };
    let mut title = writer.title(subject);
    if title.starts_with("the ") {
        title.replace_range(..1, "T");
    }
    Some(Discrepancy {
        sentence: format!("{title} is {found}, {rest}."),
        at: node.and_then(|node| owner(node).place()),
        figures,
        terms: [own_rows, writer.rows(&requirement.wanted)].concat(),
        remarks: only
            .filter(|_| is_one_node)
            .and_then(|it| writer.why_empty(it))
            .into_iter()
            .collect(),
    })
}
