//! Finds the picture that prints some values as some texts.
//!
//! [`numbers`], [`integers`] and [`dates`] read the texts, and make candidates. Each candidate is then
//! evaluated on every example, just as `numpic eval` would do that, so no suggestion is wrong.

mod dates;
mod integers;
mod numbers;
mod request;

use numpic_base::value::{AtomicType, Number, Processor};
use numpic_eval::Answer;

pub use request::{Example, Request, Suggestion};

use crate::evaluate_text;
use request::Value;

/// The suggestions that are listed, and the candidates that are evaluated for that.
const LISTED: usize = 3;
const EVALUATED: usize = 12;
/// How much more a suggestion may cost than the first, and still be as likely.
const RIVAL_COST: usize = 4;

#[derive(Default)]
pub struct Suggestions {
    /// The simplest first.
    pub all: Vec<Suggestion>,
    /// If they take the texts in different ways: a value that would tell which is meant.
    pub telling_value: Option<&'static str>,
}

/// The code of a value. XPath 1.0 has a date only as a text.
fn code_of(example: &Example, request: &Request) -> String {
    let Example { value, written, .. } = example;
    match (value, request.is_v1()) {
        (Value::Number(Number::Double(value)), true) if !value.is_finite() => {
            format!("({} div 0)", if value.is_nan() { 0.0 } else { value.signum() })
        }
        (Value::Number(Number::Double(_)), false) => format!("xs:double('{written}')"),
        (Value::Number(number), _) => {
            format!("({})", number.shortest().map(Number::Decimal).unwrap_or(number.clone()))
        }
        (Value::Moment(..), true) => format!("'{written}'"),
        (Value::Moment(_, kind), false) => format!("{kind}('{written}')"),
    }
}

/// What a suggestion prints for a value.
fn result(
    suggestion: &Suggestion,
    example: &Example,
    request: &Request,
    processor: Processor,
) -> Option<String> {
    let mut code = suggestion.expression(&code_of(example, request));
    // An XQuery can declare a decimal format by itself.
    let declared = suggestion
        .format
        .as_ref()
        .filter(|(name, format)| name.is_some() || !format.settings().is_empty());
    let mut prolog = "xquery version '3.1'; "
        .repeat(usize::from(request.is_xquery && !request.is_v1() && request.version.is_none()));
    if let Some((name, format)) = declared {
        let query = Request { is_xquery: true, ..request.clone() };
        let settings = format
            .settings()
            .into_iter()
            .map(|(property, value)| format!(" {}={}", property.name(), query.string(value)));
        let head = name
            .as_ref()
            .map_or("default decimal-format".into(), |name| format!("decimal-format {name}"));
        prolog += &format!("declare {head}{}; ", String::from_iter(settings));
    }
    match (prolog.is_empty(), request.is_xquery) {
        (false, false) => code = code.replace('&', "&amp;"),
        (true, true) => code = code.replace("&amp;", "&"),
        _ => {}
    }
    match evaluate_text(&(prolog + &code), request.version, Some(processor)) {
        Answer::Items(mut items) if items.len() == 1 => items.pop().map(|(_, text)| text),
        _ => None,
    }
}

fn holds(suggestion: &Suggestion, request: &Request) -> bool {
    let on = |processor| {
        request
            .examples
            .iter()
            .all(|it| result(suggestion, it, request, processor).as_ref() == Some(&it.text))
    };
    request.processors.iter().copied().all(on)
}

/// A value that two suggestions print differently.
fn telling_value(
    first: &Suggestion,
    second: &Suggestion,
    request: &Request,
) -> Option<&'static str> {
    let value = match request.examples[0].kind() {
        AtomicType::Date => "2031-11-25",
        AtomicType::Time => "16:45:59",
        AtomicType::DateTime => "2031-11-25T16:45:59",
        _ => "28",
    };
    let example = Example::new(value, "").ok()?;
    let [a, b] = [first, second].map(|it| result(it, &example, request, request.processors[0]));
    (a != b).then_some(value)
}

pub fn suggest(request: &Request) -> Suggestions {
    let mut candidates = match request.examples[0].value {
        Value::Number(_) => [numbers::candidates(request), integers::candidates(request)].concat(),
        Value::Moment(..) => dates::candidates(request),
    };
    candidates.sort_by_key(|it| it.cost);
    let mut all: Vec<Suggestion> = Vec::new();
    for candidate in candidates.into_iter().take(EVALUATED) {
        let is_rival = all.first().is_none_or(|first| candidate.cost <= first.cost + RIVAL_COST);
        if is_rival
            && all.len() < LISTED
            && all.iter().all(|it| it.reading != candidate.reading)
            && holds(&candidate, request)
        {
            all.push(candidate);
        }
    }
    let telling_value = all.iter().skip(1).find_map(|other| telling_value(&all[0], other, request));
    Suggestions { all, telling_value }
}
