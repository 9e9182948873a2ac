//! Says in one sentence why an assertion about numbers or dates fires: what the document has, what
//! the rule wants, and the difference.
//!
//! [`conditions`] finds the comparison that decides the test. [`terms`] takes its two sides apart,
//! [`solving`] works out what one amount has to be, and [`wording`] writes that down.

mod conditions;
mod dates;
mod inspector;
mod naming;
mod rows;
mod solving;
mod terms;
mod wording;

use indexmap::IndexSet;
use numpic_base::text::{collapse, listed};
use numpic_base::value::Comparison;
use numpic_eval::{Evaluator, Spot};
use numpic_model::document::Place;

use conditions::{Compared, Operands};
use inspector::Inspector;
use solving::solve;

/// The most rows below the sentence.
const ROWS: usize = 10;

#[derive(Clone, Default)]
pub struct Discrepancy {
    /// Such as "total is 1325, and the rule wants 1425 (± 1): it is 100 too low."
    pub sentence: String,
    /// The node that the sentence is about, if that is one.
    pub at: Option<Place>,
    /// For a sentence about one node.
    pub figures: Option<Figures>,
    /// How the wanted value comes about.
    pub terms: Vec<TermRow>,
    /// What else there is to know, each as a sentence.
    pub remarks: Vec<String>,
}

/// The values of a sentence, each as it would be written in a document.
#[derive(Clone)]
pub struct Figures {
    pub found: String,
    /// How the node has to compare with `wanted`.
    pub relation: Comparison,
    pub wanted: String,
    /// `found` less `wanted`. A text that is no number and no date has none.
    pub difference: Option<String>,
    pub tolerance: Option<String>,
    /// A text for the node that meets the comparison, if the rule tells one.
    pub replacement: Option<String>,
}

/// One line of a calculation, such as `+ 25  Amount, line 116`.
#[derive(Clone, Default)]
pub struct TermRow {
    /// The result of the calculation, in its first row.
    pub result: String,
    /// `=` in the first row, and then `+`, `-`, `×` or `÷`. A row without a value has none.
    pub operator: &'static str,
    pub value: String,
    pub name: String,
    /// Those of its first few nodes.
    pub places: Vec<Place>,
    /// How many more nodes it has.
    pub unplaced: usize,
    /// What it is made of, such as `2900 + -1500`.
    pub parts: String,
}

impl TermRow {
    /// All that stands before its name, such as `1425 = 1400`.
    pub fn figures(&self) -> String {
        collapse(&[&self.result, self.operator, &self.value].join(" "))
    }

    /// All that follows its value. `document` names the file of a place that is not in the input.
    pub fn words(&self, document: impl Fn(&Place) -> Option<String>) -> String {
        let place = |it: &Place| {
            document(it).map_or(it.line.to_string(), |name| format!("{name}:{}", it.line))
        };
        let mut lines = Vec::from_iter(IndexSet::<_>::from_iter(self.places.iter().map(place)));
        lines.extend((self.unplaced > 0).then(|| format!("{} more", self.unplaced)));
        let noun = match &self.places[..] {
            [] => "",
            [first, ..] if document(first).is_some() => ", ",
            _ if lines.len() > 1 => ", lines ",
            _ => ", line ",
        };
        let parts =
            if self.parts.is_empty() { String::new() } else { format!("  ({})", self.parts) };
        format!("{}{noun}{}{parts}", self.name, listed(&lines, "and"))
    }
}

/// For a test that does not have the truth `wanted`. `has_drifted` tells that it would have that in
/// exact arithmetic. `None` is for a test that no comparison of numbers or dates decides.
pub(crate) fn discrepancy<'a>(
    evaluator: &Evaluator<'a>,
    test: &Spot<'a>,
    wanted: bool,
    has_drifted: bool,
) -> Option<Discrepancy> {
    let inspector = Inspector::new(evaluator);
    let (mut way, usual_subject) = conditions::easiest_way(&inspector, test, wanted);
    let first_unmet = way.comparisons.iter().position(|it| !it.is_met);
    let decisive = way.comparisons.remove(first_unmet.filter(|_| !inspector.is_exhausted())?);
    let mut found = match &decisive.operands {
        Operands::Numbers(sides) => {
            let mut requirement = solve(sides, decisive.relation, usual_subject.as_ref())?;
            let as_pair = |(index, other): (usize, &Compared<'a>)| {
                let Operands::Numbers(sides) = &other.operands else { return None };
                let bound = solve(sides, other.relation, usual_subject.as_ref())?;
                Some((index, requirement.with_other_bound(&bound)?))
            };
            if let Some((index, both)) = way.comparisons.iter().enumerate().find_map(as_pair) {
                way.comparisons.remove(index);
                requirement = both;
            }
            wording::discrepancy(&inspector, &requirement, &decisive.spot)?
        }
        Operands::Dates(sides) => dates::discrepancy(sides, decisive.relation)?,
    };
    let unmet = way.comparisons.iter().filter(|it| !it.is_met);
    let others = way.obstacles.iter().map(|(spot, wanted)| (spot, *wanted));
    let others = others.chain(unmet.map(|it| (&it.spot, it.wanted)));
    found.remarks.extend(others.take(1).map(|(Spot { expr, scope }, wanted)| {
        let wish = match (conditions::is_path(expr), wanted) {
            (true, true) => "to exist",
            (true, false) => "to be absent",
            (false, true) => "to be true",
            (false, false) => "to be false",
        };
        format!("The rule also needs `{}` {wish}.", crate::explain::label(expr, scope))
    }));
    if has_drifted && found.figures.as_ref().is_none_or(|it| it.replacement.is_some()) {
        found.remarks.push("In exact arithmetic, the rule would not fire.".into());
    }
    if let Some(figures) = &mut found.figures {
        figures.replacement.take_if(|_| has_drifted || !way.obstacles.is_empty());
    }
    let room = ROWS - found.remarks.len();
    if found.terms.len() > room {
        let name = format!("and {} more terms", found.terms.len() - room + 1);
        found.terms.truncate(room - 1);
        found.terms.push(TermRow { name, ..TermRow::default() });
    }
    Some(found)
}
