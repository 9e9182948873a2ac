//! A picture with sample values, chosen to show what is surprising about it.

use indexmap::IndexSet;
use numpic_base::picture::date::Conventions;
use numpic_base::picture::{Class, DecimalFormat, Part, date, integer, number};
use numpic_base::value::{Atomic, AtomicType, Number, Outcome, Processor, Stop, cast, decimal};
use numpic_eval::show::shortened;

use super::Card;

/// A picture, and all that decides what it prints.
pub struct Preview<'p> {
    pub picture: &'p str,
    pub subject: Subject<'p>,
    pub processors: &'p [Processor],
    pub language: Option<&'p str>,
}

#[derive(Clone, Copy)]
pub enum Subject<'p> {
    /// With the type that samples have.
    Number(&'p DecimalFormat, AtomicType),
    /// With whether a radix is allowed.
    Integer(bool),
    Date(AtomicType),
    Letters(date::Letters),
    /// Oracle's `format-dateTime`.
    Oracle,
}

/// A value, what each processor makes of it, and a remark.
pub struct Row {
    pub value: String,
    pub results: Vec<Outcome<String>>,
    pub note: &'static str,
}

const MOMENTS: [&str; 2] = ["2031-03-27T16:05:09.25+01:00", "2030-11-04T09:30:00Z"];
/// Vendors' functions differ on time zones. The second is in the first week of the next year.
const LOCAL_MOMENTS: [&str; 2] = ["2031-03-27T16:05:09", "2030-12-30T09:30:00"];

/// Oracle's function departs from the specification, but is reported to follow it in these.
const ORACLE_MARKERS: [&str; 8] =
    ["[Y0001]", "[Y01]", "[M01]", "[D01]", "[H01]", "[h01]", "[m01]", "[s01]"];

impl Preview<'_> {
    /// The error, if no processor takes the picture.
    pub fn fault(&self) -> Option<numpic_base::picture::Fault> {
        match self.subject {
            Subject::Number(format, _) => self
                .processors
                .iter()
                .map(|&processor| number::fault(processor, self.picture, format))
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .next(),
            Subject::Integer(v4) => integer::Picture::parse(self.picture, v4).err(),
            Subject::Date(kind) => date::Picture::parse(self.picture, kind).err(),
            Subject::Oracle => date::Picture::parse(self.picture, AtomicType::DateTime).err(),
            Subject::Letters(letters) => date::Pattern::parse(self.picture, letters).err(),
        }
    }

    pub fn parts(&self) -> Vec<Part> {
        match self.subject {
            Subject::Number(format, _) => number::parts(self.picture, format),
            Subject::Integer(v4) => integer::parts(self.picture, v4),
            Subject::Date(_) | Subject::Oracle => date::parts(self.picture),
            Subject::Letters(letters) => {
                date::Pattern::parse(self.picture, letters).map_or(Vec::new(), |it| it.parts())
            }
        }
    }

    /// The value that a sample stands for, if it is of the right kind.
    fn read(&self, sample: &str) -> Option<Atomic> {
        let (text, read) = (Atomic::string(sample), |value: &Atomic, kind| cast(value, kind).ok());
        match self.subject {
            Subject::Number(_, kind) => {
                read(&text, kind).or_else(|| read(&text, AtomicType::Double))
            }
            Subject::Integer(_) => read(&text, AtomicType::Integer),
            Subject::Letters(_) | Subject::Oracle => {
                let kind = AtomicType::DateTime;
                read(&text, kind).or_else(|| read(&read(&text, AtomicType::Date)?, kind))
            }
            Subject::Date(kind) => {
                read(&text, kind).or_else(|| read(&read(&text, AtomicType::DateTime)?, kind))
            }
        }
    }

    fn apply(&self, value: &Atomic, processor: Processor) -> Outcome<String> {
        match (self.subject, value) {
            (Subject::Number(format, _), Atomic::Number(value, _)) => {
                Ok(number::format(processor, value, self.picture, format)?)
            }
            (Subject::Integer(v4), Atomic::Number(Number::Integer(value, _), _)) => {
                Ok(integer::Picture::parse(self.picture, v4)?
                    .on(processor)
                    .format(value, self.language.unwrap_or("en")))
            }
            (Subject::Date(kind), Atomic::Moment(moment)) => {
                date::Picture::parse(self.picture, kind)?.format(
                    moment,
                    &Conventions {
                        language: self.language,
                        is_saxon: processor == Processor::Saxon,
                        ..Conventions::default()
                    },
                )
            }
            (Subject::Letters(letters), Atomic::Moment(moment)) => {
                date::Pattern::parse(self.picture, letters)?.format(moment, self.language)
            }
            (Subject::Oracle, Atomic::Moment(moment)) => {
                let picture = date::Picture::parse(self.picture, AtomicType::DateTime)?;
                let mut markers = picture.markers().map(|marker| marker.span.of(self.picture));
                match markers.find(|marker| !ORACLE_MARKERS.contains(marker)) {
                    Some(other) => Err(Stop::unknown(format!("Oracle's {other} is not modelled"))),
                    None => picture.format(moment, &Conventions::default()),
                }
            }
            _ => Err(Stop::unknown("the value is of another type")),
        }
    }

    pub fn row(&self, label: String, value: &Atomic, note: &'static str) -> Row {
        Row {
            value: label,
            results: self
                .processors
                .iter()
                .map(|&processor| self.apply(value, processor))
                .collect(),
            note,
        }
    }

    pub fn sample(&self, sample: &str, note: &'static str) -> Option<Row> {
        let value = self.read(sample)?;
        let label =
            if let Atomic::Moment(moment) = &value { moment.to_string() } else { sample.into() };
        Some(self.row(label, &value, note))
    }

    /// One that shows the groups or the leading zeros of a picture of digits.
    fn telling_integer(&self) -> &'static str {
        let result = |sample| self.apply(&self.read(sample)?, Processor::W3c).ok();
        let digits = |sample| result(sample).map_or(0, |it| it.matches(char::is_numeric).count());
        let is_grouped = result("1234").is_some_and(|it| !it.chars().all(char::is_alphanumeric));
        match digits("7") {
            2.. => "7",
            1 if is_grouped => "1234",
            _ => "14",
        }
    }

    /// The usual samples for this picture, the most typical first.
    pub fn samples(&self) -> Vec<(String, &'static str)> {
        let plain =
            |samples: &[&str]| samples.iter().map(|sample| (sample.to_string(), "")).collect();
        match self.subject {
            Subject::Number(format, _) => number_samples(self.picture, format, self.processors),
            Subject::Integer(_) => {
                let mut all = IndexSet::from([self.telling_integer()]);
                all.extend(["14", "1", "2", "1234", "0", "-5"]);
                plain(&Vec::from_iter(all))
            }
            Subject::Date(_) => plain(&MOMENTS),
            Subject::Letters(_) | Subject::Oracle => plain(&LOCAL_MOMENTS),
        }
    }

    /// The rows for the user's samples and then the usual ones.
    pub fn rows(&self, own: &[String]) -> Vec<Row> {
        let usual = self.samples().into_iter().filter(|(sample, _)| !own.contains(sample));
        let mut rows: Vec<Row> = own
            .iter()
            .map(|sample| (sample.clone(), ""))
            .chain(usual)
            .filter_map(|(sample, note)| self.sample(&sample, note))
            .collect();
        if let Subject::Number(..) = self.subject {
            rows.push(self.row("absent".into(), &Atomic::double(f64::NAN), ""));
        }
        rows
    }

    pub fn summary(&self) -> Vec<String> {
        let mut facts = match self.subject {
            Subject::Number(format, _) if self.processors.iter().any(|it| it.is_modern()) => {
                number::Picture::parse(self.picture, format)
                    .map(|picture| picture.summary())
                    .unwrap_or_default()
            }
            Subject::Number(..) | Subject::Oracle => Vec::new(),
            Subject::Letters(_) => {
                let fields = self.parts().into_iter().filter(|part| part.class == Class::Keyword);
                fields.take(12).map(|part| part.role).collect()
            }
            Subject::Integer(v4) => integer::Picture::parse(self.picture, v4)
                .map(|picture| picture.summary())
                .unwrap_or_default(),
            Subject::Date(kind) => date::Picture::parse(self.picture, kind)
                .map(|picture| {
                    picture
                        .markers()
                        .take(12)
                        .map(|marker| marker.component.meaning.into())
                        .collect()
                })
                .unwrap_or_default(),
        };
        if let Some(first) = facts.first_mut().and_then(|fact| fact.get_mut(..1)) {
            first.make_ascii_uppercase();
        }
        facts
    }

    /// Adds the rows as a table, with a column for each processor that differs, and then the
    /// summary.
    pub fn write(&self, rows: &[Row], card: &mut Card) {
        let cell = |result: &Outcome<String>| match result {
            Ok(text) => shortened(text, 80),
            Err(Stop::Error(_)) => "error".into(),
            Err(Stop::Unknown(_)) => "unknown".into(),
        };
        let mut columns: Vec<(Vec<Processor>, Vec<String>)> = Vec::new();
        for (index, processor) in self.processors.iter().enumerate() {
            let cells: Vec<String> = rows.iter().map(|row| cell(&row.results[index])).collect();
            match columns.iter_mut().find(|(_, other)| *other == cells) {
                Some((group, _)) => group.push(*processor),
                None => columns.push((vec![*processor], cells)),
            }
        }
        let titles = columns.iter().map(|(group, _)| {
            if columns.len() == 1 { "result".into() } else { Processor::title_of_group(group) }
        });
        let header = (["value".to_string()].into_iter().chain(titles).collect(), "");
        let body = rows.iter().enumerate().map(|(i, row)| {
            (
                [shortened(&row.value, 40)]
                    .into_iter()
                    .chain(columns.iter().map(|(_, cells)| cells[i].clone()))
                    .collect(),
                row.note,
            )
        });
        card.samples(&[header].into_iter().chain(body).collect::<Vec<_>>());
        if let Some(Stop::Unknown(reason)) =
            rows.iter().flat_map(|row| &row.results).find_map(|result| result.as_ref().err())
        {
            card.facts(vec![format!("Unknown, since {reason}")]);
        }
        let summary = self.summary();
        if !summary.is_empty() {
            card.facts(summary);
        }
    }
}

fn number_samples(
    text: &str,
    format: &DecimalFormat,
    processors: &[Processor],
) -> Vec<(String, &'static str)> {
    let Ok(number::Picture { positive: picture, .. }) = number::Picture::parse(text, format) else {
        return ["1234.5", "-1234.5", "0", "0.125"].map(|sample| (sample.into(), "")).into();
    };
    // What the picture multiplies is divided first.
    let scaled = |digits: &str, places: usize| {
        let value = decimal::parse(digits).ok().flatten().unwrap_or_default();
        decimal::to_string(&decimal::shifted(
            &value,
            -i64::from(picture.multiplier.ilog10()) - places as i64,
        ))
    };
    let typical = if picture.multiplier > 1 { "12.34" } else { "1234.5" };
    let mut samples =
        vec![(scaled(typical, 0), ""), (scaled(&format!("-{typical}"), 0), ""), ("0".into(), "")];
    let (least, most) =
        (picture.minimum_fractional_part_size, picture.maximum_fractional_part_size);
    let is_padded = picture.minimum_integer_part_size > 1 && picture.minimum_exponent_size == 0;
    if is_padded {
        samples.insert(0, (scaled(if most > 0 { "7.5" } else { "7" }, 0), ""));
    }
    if most > least {
        // Section 4.7.4 makes one decimal mandatory in a picture with no mandatory digit.
        let symbols = number::symbols(text, format);
        let mut roles = symbols
            .iter()
            .map(|symbol| symbol.role)
            .take_while(|role| *role != number::Role::PatternSeparator);
        let is_forced = least > 0 && !roles.any(|role| role == number::Role::MandatoryDigit);
        let note = match processors.iter().filter(|it| it.is_modern()).count() {
            all if is_forced && all == processors.len() => {
                "with no mandatory digit, one decimal is kept"
            }
            1.. if is_forced => "with no mandatory digit, Saxon keeps one decimal",
            _ => "optional decimals are dropped",
        };
        samples.extend([(scaled("12", 0), note), (scaled("12.3", 0), "")]);
    }
    if picture.minimum_exponent_size == 0 && most <= 12 {
        // A power of a half is exact as a double, and the digit before its last is even.
        let half = if most == 0 {
            "2.5".into()
        } else {
            decimal::to_string(&decimal::exact(0.5f64.powi(most as i32 + 1)))
        };
        let note = match processors {
            [first, rest @ ..] if rest.iter().all(|it| it.is_modern()) => first.model().halves,
            _ => "a half",
        };
        samples.extend([(scaled(&half, 0), note), (scaled("0.4", most), "too small to show")]);
    }
    if picture.integer_part_grouping_positions.is_irregular() {
        samples.push((scaled("1234567890", 0), "the grouping does not repeat"));
    }
    samples
}
