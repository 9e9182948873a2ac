//! The examples that a picture is wanted for, and the answer.

use numpic_base::picture::{DecimalFormat, Property};
use numpic_base::text::{quoted, trim};
use numpic_base::value::{AtomicType, Moment, Number, Processor, decimal};
use numpic_check::rules::rewrite::HOLE;
use numpic_model::project::Version;

/// The characters of a value or a text.
const LONGEST: usize = 200;

#[derive(Clone)]
pub enum Value {
    Number(Number),
    Moment(Moment, AtomicType),
}

/// A value, and the text that is wanted for it.
#[derive(Clone)]
pub struct Example {
    pub value: Value,
    /// The value as it was given.
    pub written: String,
    pub text: String,
}

#[derive(Clone)]
pub struct Request {
    pub examples: Vec<Example>,
    /// Each suggestion holds on all of them.
    pub processors: Vec<Processor>,
    pub version: Option<Version>,
    /// The decimal formats that the code has, each with its name. The one without a name is the default.
    pub formats: Vec<(Option<String>, DecimalFormat)>,
    /// The names that a new decimal format must not have.
    pub format_names: Vec<String>,
    /// The quote that the code prefers.
    pub quote: char,
    /// Whether a string literal has `&amp;` for `&`.
    pub is_xquery: bool,
}

#[derive(Clone)]
pub struct Suggestion {
    pub function: &'static str,
    /// `None` is for an expression that is more than one call.
    pub picture: Option<String>,
    /// The expression, with a hole for the value.
    pub template: String,
    /// The decimal format that it uses, with its name.
    pub(super) format: Option<(Option<String>, DecimalFormat)>,
    /// Whether that format has to be declared.
    pub(super) is_format_new: bool,
    /// The less, the simpler it is.
    pub(super) cost: usize,
    /// What it takes each part of the text for. Two that differ here would print other values otherwise.
    pub(super) reading: String,
}

impl Example {
    pub fn new(value: &str, text: &str) -> Result<Example, String> {
        let written = trim(value);
        if written.chars().count().max(text.chars().count()) > LONGEST {
            return Err(format!("a value or a text has more than {LONGEST} characters"));
        }
        let exact = decimal::parse(written).ok().flatten().map(Number::Decimal);
        let number = exact.or_else(|| Number::parse_float(written).map(Number::Double));
        let moment = || {
            let mut kinds = [AtomicType::Date, AtomicType::DateTime, AtomicType::Time].into_iter();
            kinds.find_map(|kind| Some(Value::Moment(Moment::parse(written, kind).ok()??, kind)))
        };
        let value = number.map(Value::Number).or_else(moment).ok_or_else(|| {
            format!(
                "{} is no value; write it as -1234.5, 2031-03-07, 16:05:09 or 2031-03-07T16:05:09",
                quoted(written)
            )
        })?;
        Ok(Example { value, written: written.into(), text: text.into() })
    }

    /// The type that its function takes.
    pub fn kind(&self) -> AtomicType {
        if let Value::Moment(_, kind) = self.value { kind } else { AtomicType::Numeric }
    }
}

impl Request {
    /// For code that has no decimal format. There is at least one example, and all are of one kind.
    pub fn new(
        examples: Vec<Example>,
        processors: Vec<Processor>,
        version: Option<Version>,
    ) -> Result<Request, String> {
        const MOST: usize = 50;
        let first = examples.first().ok_or("there is no example")?;
        if let Some(other) = examples.iter().find(|it| it.kind() != first.kind()) {
            return Err(format!(
                "{} and {} are values of different types",
                quoted(&first.written),
                quoted(&other.written)
            ));
        } else if examples.len() > MOST {
            return Err(format!("there are more than {MOST} examples"));
        }
        let formats = vec![(None, DecimalFormat::default())];
        Ok(Request {
            examples,
            processors,
            version,
            formats,
            format_names: Vec::new(),
            quote: '\'',
            is_xquery: false,
        })
    }

    pub fn is_v1(&self) -> bool {
        self.version == Some(Version::V1) || self.processors.iter().any(|it| !it.is_modern())
    }

    /// A string literal. XPath 1.0 has none with both kinds of quote.
    pub fn string(&self, text: &str) -> String {
        let other = if self.quote == '"' { '\'' } else { '"' };
        let text = if self.is_xquery { text.replace('&', "&amp;") } else { text.into() };
        let quote =
            if text.contains(self.quote) && !text.contains(other) { other } else { self.quote };
        format!("{quote}{}{quote}", text.replace(quote, &format!("{quote}{quote}")))
    }

    /// Some code with a text before it and after it.
    pub fn between(&self, before: &str, code: &str, after: &str) -> String {
        let text = |it: &str| (!it.is_empty()).then(|| self.string(it));
        concat([text(before), Some(code.into()), text(after)].into_iter().flatten().collect())
    }
}

/// The code that joins the texts of some expressions.
pub fn concat(mut parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.remove(0) } else { format!("concat({})", parts.join(", ")) }
}

impl Suggestion {
    /// One call with a picture. `rest` has its further arguments.
    pub(super) fn of_picture(
        function: &'static str,
        picture: &str,
        rest: &str,
        request: &Request,
    ) -> Suggestion {
        Suggestion {
            function,
            picture: Some(picture.into()),
            template: format!("{function}({HOLE}, {}{rest})", request.string(picture)),
            format: None,
            is_format_new: false,
            cost: 0,
            reading: String::new(),
        }
    }

    /// The same as a part of a longer expression.
    pub(super) fn within(self, template: String, cost: usize) -> Suggestion {
        Suggestion { picture: None, template, cost: self.cost + cost, ..self }
    }

    /// The name and the properties of a decimal format that has to be declared for it.
    pub fn new_format(&self) -> Option<(&str, Vec<(Property, &str)>)> {
        let (name, format) = self.format.as_ref().filter(|_| self.is_format_new)?;
        Some((name.as_deref()?, format.settings()))
    }

    /// With the code of a value in it.
    pub fn expression(&self, value: &str) -> String {
        self.template.replace(HOLE, value)
    }
}
