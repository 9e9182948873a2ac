//! Solves a comparison for the amount that it is about.

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use numpic_base::value::Comparison;
use numpic_model::document::NodeRef;

use super::terms::{Source, Term, all_terms, negated, scaled, total};

/// What a rule wants of one node, or else of one side of a comparison.
pub(super) struct Requirement<'a> {
    pub subject: Vec<Term<'a>>,
    pub relation: Comparison,
    pub wanted: Vec<Term<'a>>,
    /// Only an equality has one.
    pub tolerance: Option<Tolerance>,
}

pub(super) struct Tolerance {
    pub size: BigRational,
    /// Whether a difference of just that size is too much.
    pub is_strict: bool,
}

fn is_strict(relation: Comparison) -> bool {
    matches!(relation, Comparison::Less | Comparison::Greater)
}

fn is_upper_bound(relation: Comparison) -> bool {
    matches!(relation, Comparison::Less | Comparison::LessOrEqual)
}

/// The term that is one node, or one path that finds nothing, inside roundings and `abs`. Its
/// factor is what a change to the node is multiplied by.
fn as_node<'a>(term: &Term<'a>) -> Option<Term<'a>> {
    let (inner, is_negated) = match &term.source {
        Source::Node(_) | Source::Absent(_) => {
            return (!term.factor.is_zero()).then(|| term.clone());
        }
        Source::Rounded(inner, _) => (inner, false),
        Source::Absolute(inner) => (inner, total(inner)?.is_negative()),
        _ => return None,
    };
    let factor = if is_negated { -&term.factor } else { term.factor.clone() };
    let [only] = &scaled(inner, &factor)[..] else { return None };
    Some(Term { is_calculated: term.is_calculated, ..as_node(only)? })
}

/// For a side such as `abs(a - b)`: the terms of the difference, and what it is multiplied by.
fn as_distance<'a>(side: &[Term<'a>]) -> Option<(Vec<Term<'a>>, BigRational)> {
    let [only] = side else { return None };
    let (terms, factor) = match &only.source {
        Source::Rounded(inner, _) => as_distance(inner)?,
        Source::Absolute(inner) => {
            let has = |is_negative| inner.iter().any(|it| it.factor.is_negative() == is_negative);
            let scale = inner.iter().find(|it| !it.is_constant())?.factor.abs();
            (has(true) && has(false) && !scale.is_zero()).then_some(())?;
            return Some((scaled(inner, &scale.recip()), scale * &only.factor));
        }
        _ => return None,
    };
    Some((terms, factor * &only.factor))
}

/// The node that a comparison is about, with its side and its index there. That is `usual`, or one
/// that stands alone on its side, or the only one that is added or the only one that is subtracted.
fn choose_subject<'a>(
    sides: &[Vec<Term<'a>>; 2],
    usual: Option<&NodeRef>,
) -> Option<(usize, usize, Term<'a>)> {
    let variables = |side: usize| sides[side].iter().filter(|term| !term.is_constant());
    let is_added = |side: usize, term: &Term| term.factor.is_negative() == (side == 1);
    let mut candidates = Vec::new();
    for (side, terms) in sides.iter().enumerate() {
        for (index, term) in terms.iter().enumerate() {
            let Some(node) = as_node(term) else { continue };
            let is_usual = matches!(&node.source, Source::Node(it) if Some(it) == usual);
            let is_alone = variables(side).count() == 1;
            let alike = |other: usize| {
                variables(other).filter(|it| is_added(other, it) == is_added(side, term)).count()
            };
            let rank =
                [is_usual, is_alone && !node.is_calculated, is_alone, alike(0) + alike(1) == 1];
            candidates.extend(rank.contains(&true).then_some((rank, (side, index, node))));
        }
    }
    candidates.into_iter().min_by_key(|(rank, _)| std::cmp::Reverse(*rank)).map(|(_, it)| it)
}

/// `usual` is the node that the rest of the test is about. `None` is for a comparison of constants.
pub(super) fn solve<'a>(
    sides: &[Vec<Term<'a>>; 2],
    mut relation: Comparison,
    usual: Option<&NodeRef>,
) -> Option<Requirement<'a>> {
    let (mut sides, mut tolerance) = (sides.clone(), None);
    if sides[0].iter().all(Term::is_constant) || as_distance(&sides[1]).is_some() {
        relation = relation.reversed();
        sides.reverse();
    }
    if let (Some((terms, factor)), Some(limit)) = (as_distance(&sides[0]), total(&sides[1]))
        && is_upper_bound(relation)
        && factor.is_positive()
        && limit.is_positive()
    {
        tolerance = Some(Tolerance { size: limit / factor, is_strict: is_strict(relation) });
        let (added, subtracted): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|term| !term.factor.is_negative());
        (sides, relation) = ([added, negated(&subtracted)], Comparison::Equal);
    }
    let Some((side, index, node)) = choose_subject(&sides, usual) else {
        let [left, right] = sides;
        let (constants, subject): (Vec<_>, Vec<_>) = left.into_iter().partition(Term::is_constant);
        let wanted = [right, negated(&constants)].concat();
        return (!subject.is_empty()).then_some(Requirement {
            subject,
            relation,
            wanted,
            tolerance,
        });
    };
    sides[side].remove(index);
    let divisor = node.factor.recip();
    let wanted = scaled(&[sides[1 - side].clone(), negated(&sides[side])].concat(), &divisor);
    Some(Requirement {
        subject: scaled(&[node], &divisor),
        relation: if (side == 1) == divisor.is_negative() { relation } else { relation.reversed() },
        wanted,
        tolerance: tolerance.map(|it| Tolerance { size: it.size * divisor.abs(), ..it }),
    })
}

impl<'a> Requirement<'a> {
    /// The subject, if that is one node.
    pub fn node(&self) -> Option<&NodeRef> {
        match &self.subject[..] {
            [Term { source: Source::Node(node), .. }] => Some(node),
            _ => None,
        }
    }

    /// Whether a value of the subject meets it, in exact arithmetic.
    pub fn is_met_by(&self, value: &BigRational) -> bool {
        total(&self.wanted).is_some_and(|wanted| match &self.tolerance {
            Some(Tolerance { size, is_strict: true }) => (value - wanted).abs() < *size,
            Some(Tolerance { size, .. }) => (value - wanted).abs() <= *size,
            None => self.relation.holds(Some(value.cmp(&wanted))),
        })
    }

    /// Whether a change to the node changes what is wanted too. To be its own rounding is no such
    /// case, since the rounded value stays what it is.
    pub fn is_circular(&self) -> bool {
        let is_subject = |term: &Term| term.own_nodes().iter().any(|it| Some(it) == self.node());
        let is_own_rounding = matches!(&self.wanted[..], [only] if as_node(only).is_some_and(|it| {
            is_subject(&it) && Some(&it.factor) == self.subject.first().map(|own| &own.factor)
        }));
        !is_own_rounding && all_terms(&self.wanted).into_iter().any(is_subject)
    }

    /// The one requirement with a tolerance that a pair such as `a - 1 < b` and `a + 1 > b` makes.
    pub fn with_other_bound(&self, other: &Requirement<'a>) -> Option<Self> {
        let is_opposite = [self.relation, other.relation].iter().all(|it| it.is_ordering())
            && is_upper_bound(self.relation) != is_upper_bound(other.relation);
        let is_same = other.node() == self.node() && total(&other.subject) == total(&self.subject);
        // What makes the tolerance is added in one bound, and subtracted in the other.
        let is_shared = |term: &&Term| {
            let is_like =
                |it: &Term| it.amount() == term.amount() && it.own_nodes() == term.own_nodes();
            other.wanted.iter().any(is_like)
        };
        let wanted = Vec::from_iter(self.wanted.iter().filter(is_shared).cloned());
        let (middle, own) = (total(&wanted)?, total(&self.wanted)?);
        let is_middle = &own - &middle == &middle - total(&other.wanted)?;
        let tolerance =
            Tolerance { size: (own - middle).abs(), is_strict: is_strict(self.relation) };
        (is_opposite && is_same && is_middle && !wanted.is_empty()).then(|| Requirement {
            subject: self.subject.clone(),
            relation: Comparison::Equal,
            wanted,
            tolerance: (!tolerance.size.is_zero()).then_some(tolerance),
        })
    }
}
