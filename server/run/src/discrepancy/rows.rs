//! The terms of a calculation as rows, by the names of their nodes.

use indexmap::IndexSet;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use numpic_base::limits;
use numpic_base::text::counted;
use numpic_eval::show::shortened;
use numpic_model::document::{NodeRef, Place};

use super::TermRow;
use super::inspector::Inspector;
use super::naming::{as_written, distinct_name, local_name, number, owner, scaling, sought};
use super::solving::Requirement;
use super::terms::{Aggregate, Rounding, Source, Term, all_terms, scaled, total};
use crate::explain::{explain, label, why_empty};

/// The places and the values that a row lists.
const FEW: usize = 4;
const WIDTH: usize = 100;

pub(super) struct Writer<'w, 'e, 'a> {
    inspector: &'w Inspector<'e, 'a>,
    /// A node of each term, so that two of one name can be told apart.
    nodes: Vec<NodeRef>,
}

/// Such as "rounded to 2 decimals", for a rounding whose result is multiplied by `factor`.
fn rounding_words(Rounding { words, places }: Rounding, factor: &BigRational) -> String {
    let ten = BigRational::from_integer(10.into());
    let step = factor.abs() / ten.pow(places.clamp(-30, 30) as i32);
    match (0..=30).find(|&places| (&step * ten.pow(places)).is_one()) {
        Some(0) => format!("{words} to a whole number"),
        Some(places) => format!("{words} to {}", counted(places as usize, "decimal")),
        None => format!("{words} to a multiple of {}", number(&step)),
    }
}

/// Writes some terms as a formula, in which `leaf` gives the text of each that has no parts.
fn formula<'a>(terms: &[Term<'a>], leaf: &dyn Fn(&Term<'a>) -> String) -> String {
    let mut text = String::new();
    for (index, term) in terms.iter().enumerate() {
        text += match (index, term.factor.is_negative()) {
            (0, false) => "",
            (0, true) => "-",
            (_, false) => " + ",
            (_, true) => " - ",
        };
        text += &limits::recurse(|| unsigned_formula(term, leaf));
    }
    text
}

fn unsigned_formula<'a>(term: &Term<'a>, leaf: &dyn Fn(&Term<'a>) -> String) -> String {
    let (factor, enclosed) = (term.factor.abs(), |terms: &[Term<'a>]| match terms {
        [_] => formula(terms, leaf),
        _ => format!("({})", formula(terms, leaf)),
    });
    let text = match &term.source {
        Source::Constant => return number(&(term.value.clone().unwrap_or_default() * factor)),
        Source::Rounded(parts, _) => {
            return format!("rounded({})", formula(&scaled(parts, &factor), leaf));
        }
        Source::Absolute(parts) => format!("|{}|", formula(parts, leaf)),
        Source::Product(factors) => {
            let each = factors.iter().enumerate().map(|(index, (divides, terms))| {
                let operator = [["", "1 ÷ "], [" × ", " ÷ "]][index.min(1)][usize::from(*divides)];
                format!("{operator}{}", enclosed(terms))
            });
            each.collect()
        }
        _ => leaf(term),
    };
    scaling(&factor)
        .into_iter()
        .fold(text, |text, (operator, by)| format!("{text} {operator} {by}"))
}

fn leaf_value(term: &Term) -> String {
    match &term.source {
        Source::Node(node) => as_written(node),
        _ => term.value.as_ref().map(number).unwrap_or_default(),
    }
}

impl<'w, 'e, 'a> Writer<'w, 'e, 'a> {
    pub fn new(inspector: &'w Inspector<'e, 'a>, requirement: &Requirement<'a>) -> Self {
        let all = [all_terms(&requirement.subject), all_terms(&requirement.wanted)].concat();
        let nodes = all.iter().filter_map(|term| term.own_nodes().first().cloned());
        Writer { inspector, nodes: nodes.collect() }
    }

    pub fn node_name(&self, node: &NodeRef) -> String {
        distinct_name(node, self.nodes.iter())
    }

    /// What the items of a sum or a count are.
    fn item_name(&self, Aggregate { items, nodes, calculation, .. }: &Aggregate<'a>) -> String {
        match (calculation, nodes.first()) {
            (Some(terms), _) => formula(terms, &|it| self.name(it)),
            (None, Some(node)) => self.node_name(node),
            (None, None) => sought(items),
        }
    }

    /// That of a term without parts.
    pub fn name(&self, term: &Term<'a>) -> String {
        match &term.source {
            Source::Node(node) => self.node_name(node),
            Source::Absent(path) => sought(path),
            Source::Sum(all) => format!("the sum of {}", self.item_name(all)),
            Source::Count(all) => format!("the number of {}", self.item_name(all)),
            Source::Decimals(node) => format!("the decimals of {}", local_name(node)),
            Source::Other(spot) => format!("`{}`", label(spot.expr, &spot.scope)),
            _ => unsigned_formula(term, &|it| self.name(it)),
        }
    }

    pub fn title(&self, terms: &[Term<'a>]) -> String {
        shortened(&formula(terms, &|it| self.name(it)), WIDTH)
    }

    /// The step or the predicate at which the path of a term has lost its last node.
    fn loss(&self, term: &Term<'a>) -> Option<(String, Vec<Place>)> {
        let path = match &term.source {
            Source::Absent(path) => path,
            Source::Sum(all) | Source::Count(all) if all.nodes.is_empty() => &all.items,
            _ => return None,
        };
        why_empty(self.inspector.evaluator, path)
    }

    /// The same as a sentence.
    pub fn why_empty(&self, term: &Term<'a>) -> Option<String> {
        Some(format!("The path finds nothing: {}.", self.loss(term)?.0))
    }

    /// The row of some terms together, which has `value`.
    fn row(&self, operator: &'static str, value: String, terms: &[Term<'a>]) -> TermRow {
        let (mut places, mut unplaced) = (IndexSet::new(), 0);
        for term in all_terms(terms) {
            let nodes = term.own_nodes();
            places.extend(nodes.iter().take(FEW).filter_map(|node| owner(node).place()));
            unplaced += nodes.len().saturating_sub(FEW);
            if let Source::Other(spot) = &term.source {
                places
                    .extend(explain(self.inspector.evaluator, spot).blame(false).1.map(|it| it.0));
            }
        }
        unplaced += places.len().saturating_sub(FEW);
        let mut places = Vec::from_iter(places.into_iter().take(FEW));
        let (mut name, mut parts) = (self.title(terms), formula(terms, &leaf_value));
        match terms {
            [only] if only.is_constant() => name = "in the rule".into(),
            [Term { source: Source::Sum(all), factor, .. }] if factor.is_one() => {
                let values = all.values.iter().take(FEW).map(number);
                let more = (all.values.len() > FEW).then(|| "…".into());
                parts = Vec::from_iter(values.chain(more)).join(" + ");
                if all.calculation.is_none() {
                    name = self.item_name(all);
                }
            }
            _ => {}
        }
        if let [only] = terms
            && let Some((why, candidates)) = self.loss(only)
        {
            (name, places) =
                (format!("no {}: {why}", name.trim_start_matches("the number of ")), candidates);
        }
        if super::terms::parse(&parts).is_some() {
            parts.clear();
        }
        TermRow {
            operator,
            value,
            name,
            places,
            unplaced,
            parts: shortened(&parts, WIDTH),
            result: String::new(),
        }
    }

    fn factor_rows(
        &self,
        factors: &[(bool, Vec<Term<'a>>)],
        constant: &BigRational,
    ) -> Vec<TermRow> {
        let row = |(divides, terms): &(bool, Vec<Term<'a>>)| {
            let value = total(terms).as_ref().map(number).unwrap_or_default();
            self.row(if *divides { "÷" } else { "×" }, value, terms)
        };
        let plain = |(operator, value)| TermRow { operator, value, ..TermRow::default() };
        let (mut rows, mut scale) = (Vec::from_iter(factors.iter().map(row)), scaling(constant));
        if factors.first().is_some_and(|(divides, _)| *divides) {
            rows.insert(0, plain(("×", number(constant))));
            scale = None;
        }
        rows.extend(scale.map(plain));
        rows
    }

    fn term_rows(&self, terms: &[Term<'a>]) -> Vec<TermRow> {
        let is_idle =
            |term: &&Term| term.is_constant() && term.amount().is_some_and(|it| it.is_zero());
        let terms = Vec::from_iter(terms.iter().filter(|term| !is_idle(term)));
        match terms[..] {
            [Term { source: Source::Product(factors), factor, .. }] => {
                return self.factor_rows(factors, factor);
            }
            [Term { source: Source::Rounded(parts, rounding), factor, .. }] => {
                let parts = scaled(parts, factor);
                let mut rows = limits::recurse(|| self.term_rows(&parts));
                let from = total(&parts).map(|it| format!("from {}", number(&it)));
                let (name, parts) = (rounding_words(*rounding, factor), from.unwrap_or_default());
                rows.push(TermRow { name, parts, ..TermRow::default() });
                return rows;
            }
            _ => {}
        }
        let row = |(index, term): (usize, &Term<'a>)| {
            let is_subtracted = term.factor.is_negative() && index > 0;
            let factor = if is_subtracted { term.factor.abs() } else { term.factor.clone() };
            let term = Term { factor, ..term.clone() };
            let value = term.amount().as_ref().map(number).unwrap_or_default();
            self.row(if is_subtracted { "-" } else { "+" }, value, &[term])
        };
        let mut rows = Vec::from_iter(terms.into_iter().enumerate().map(row));
        // Charges and allowances may both be missing for one reason.
        rows.dedup_by(|a, b| {
            a.value == "0" && (&a.value, &a.name, &a.places) == (&b.value, &b.name, &b.places)
        });
        rows
    }

    /// How some terms add up. Constants alone need no rows.
    pub fn rows(&self, terms: &[Term<'a>]) -> Vec<TermRow> {
        if terms.iter().all(Term::is_constant) {
            return Vec::new();
        }
        let mut rows = self.term_rows(terms);
        if let (Some(first), Some(result)) = (rows.first_mut(), total(terms)) {
            (first.result, first.operator) = (number(&result), "=");
        }
        rows
    }
}
