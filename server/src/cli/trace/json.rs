//! A run as JSON. Keys may be added, and none changes.

use numpic_eval::{Answer, Tally};
use numpic_model::document::Place;
use numpic_model::project::Location;
use numpic_run::{Discrepancy, Expression, Failure, Report, TermRow, Verdict};
use serde::Serialize;

use super::places::Places;

#[derive(Serialize)]
struct Run<'r> {
    file: &'r str,
    input: Option<&'r str>,
    complete: bool,
    gaps: Vec<String>,
    expressions: Vec<Placed<'r, Results<'r>>>,
    fired: Vec<Placed<'r, Fired<'r>>>,
    errors: Vec<Placed<'r, Error<'r>>>,
}

#[derive(Serialize)]
struct Position {
    line: usize,
    column: usize,
}

#[derive(Serialize)]
struct Placed<'r, T> {
    path: &'r str,
    start: Position,
    end: Position,
    #[serde(flatten)]
    rest: T,
}

#[derive(Serialize)]
struct Results<'r> {
    name: &'r str,
    results: Vec<Counted<'r>>,
}

#[derive(Serialize)]
struct Counted<'r> {
    #[serde(flatten)]
    outcome: Outcome<'r>,
    count: usize,
    at: Option<Position>,
    #[serde(skip_serializing_if = "Option::is_none")]
    given: Option<&'r str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exact: Option<&'r str>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Outcome<'r> {
    Items(Vec<Item<'r>>),
    Error { code: &'r str, message: &'r str },
    Unknown(&'r str),
}

#[derive(Serialize)]
struct Item<'r> {
    r#type: &'r str,
    value: &'r str,
}

#[derive(Serialize)]
struct Fired<'r> {
    id: Option<&'r str>,
    at: Option<Position>,
    message: &'r str,
    #[serde(skip_serializing_if = "Option::is_none")]
    comparison: Option<Comparison<'r>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    explanation: Option<Explanation<'r>>,
}

#[derive(Serialize)]
struct Comparison<'r> {
    found: &'r str,
    wanted: &'r str,
    difference: Option<&'r str>,
    at: Option<Position>,
    relation: &'r str,
    tolerance: Option<&'r str>,
    replacement: Option<&'r str>,
}

#[derive(Serialize)]
struct Explanation<'r> {
    sentence: &'r str,
    terms: Vec<Term<'r>>,
    remarks: &'r [String],
}

#[derive(Serialize)]
struct Term<'r> {
    operator: &'r str,
    value: &'r str,
    name: &'r str,
    parts: &'r str,
    at: Vec<Position>,
}

#[derive(Serialize)]
struct Error<'r> {
    code: &'r str,
    message: &'r str,
    id: Option<&'r str>,
    count: usize,
    at: Option<Position>,
}

fn placed<'r, T>(places: &'r Places, location: &Location, rest: T) -> Placed<'r, T> {
    let (path, range) = places.of(location);
    let [start, end] = range.map(|(line, column)| Position { line, column });
    Placed { path, start, end, rest }
}

fn outcome(answer: &Answer) -> Outcome<'_> {
    match answer {
        Answer::Items(items) => {
            Outcome::Items(items.iter().map(|(r#type, value)| Item { r#type, value }).collect())
        }
        Answer::Error { code, message } => Outcome::Error { code, message },
        Answer::Unknown(reason) => Outcome::Unknown(reason),
    }
}

/// Only a place in the input has one.
fn position(place: &Place, places: &Places) -> Option<Position> {
    places.is_in_input(place).then_some(Position { line: place.line, column: place.column })
}

fn comparison<'r>(discrepancy: &'r Discrepancy, places: &Places) -> Option<Comparison<'r>> {
    let figures = discrepancy.figures.as_ref()?;
    Some(Comparison {
        found: &figures.found,
        wanted: &figures.wanted,
        difference: figures.difference.as_deref(),
        at: discrepancy.at.as_ref().and_then(|it| position(it, places)),
        relation: figures.relation.general_symbol(),
        tolerance: figures.tolerance.as_deref(),
        replacement: figures.replacement.as_deref(),
    })
}

fn explanation<'r>(discrepancy: &'r Discrepancy, places: &Places) -> Explanation<'r> {
    let term = |row @ TermRow { operator, value, name, parts, .. }: &'r TermRow| {
        let at = row.places.iter().filter_map(|it| position(it, places)).collect();
        Term { operator, value, name, parts, at }
    };
    let Discrepancy { sentence, terms, remarks, .. } = discrepancy;
    Explanation { sentence, terms: terms.iter().map(term).collect(), remarks }
}

pub fn render<'r>(report: &'r Report, places: &'r Places) -> String {
    let at = |place: &Option<Place>| position(place.as_ref()?, places);
    let expression = |one: &'r Expression| {
        let counted = |(answer, tally): &'r (Answer, Tally)| Counted {
            outcome: outcome(answer),
            count: tally.count,
            at: at(&tally.at),
            given: tally.given.as_deref(),
            exact: tally.exact.as_deref(),
        };
        placed(
            places,
            &one.location,
            Results { name: &one.name, results: one.results.iter().map(counted).collect() },
        )
    };
    let fired = |one: &'r Verdict| {
        placed(
            places,
            &one.location,
            Fired {
                id: one.id.as_deref(),
                at: at(&one.at),
                message: &one.message,
                comparison: one.discrepancy.as_ref().and_then(|it| comparison(it, places)),
                explanation: one.discrepancy.as_ref().map(|it| explanation(it, places)),
            },
        )
    };
    let error = |Failure { location, code, message, id, at: place, count, .. }: &'r Failure| {
        placed(
            places,
            location,
            Error { code, message, id: id.as_deref(), count: *count, at: at(place) },
        )
    };
    let run = Run {
        file: places.entry(),
        input: places.input(),
        complete: report.gaps.is_empty(),
        gaps: report.gaps.iter().map(|gap| places.gap(gap)).collect(),
        expressions: report.expressions.iter().map(expression).collect(),
        fired: report.verdicts.iter().filter(|one| one.fires).map(fired).collect(),
        errors: report.failures.iter().map(error).collect(),
    };
    serde_json::to_string(&run).unwrap_or_default()
}

/// A run whose input can't be read.
pub fn unread(file: &str, input: &str, reason: &str) -> String {
    let (complete, gaps, (expressions, fired, errors)) =
        (false, vec![reason.into()], Default::default());
    let run = Run { file, input: Some(input), complete, gaps, expressions, fired, errors };
    serde_json::to_string(&run).unwrap_or_default()
}
