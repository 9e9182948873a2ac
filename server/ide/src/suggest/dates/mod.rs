//! Candidates with `format-date`, `format-time` and `format-dateTime`.

mod markers;
mod search;

use numpic_base::picture::date::{Conventions, Picture};
use numpic_base::value::{AtomicType, Moment, Processor};
use numpic_check::rules::rewrite::HOLE;

use super::request::{Example, Request, Suggestion, Value, concat};
use markers::{Marker, QUARTER, languages, markers};
use search::{Piece, Way, ways};

/// The ways of one language that become candidates.
const WAYS: usize = 6;

struct Writer<'w> {
    request: &'w Request,
    kind: AtomicType,
    /// That of the names, unless it is English.
    language: Option<&'static str>,
}

fn picture_of(pieces: &[Piece]) -> String {
    let piece = |piece: &Piece| match piece {
        Piece::Literal(bracket @ ('[' | ']')) => format!("{bracket}{bracket}"),
        Piece::Literal(c) => c.to_string(),
        Piece::Marker(marker) => format!("[{}]", marker.text),
    };
    pieces.iter().map(piece).collect()
}

impl Writer<'_> {
    fn function(&self) -> &'static str {
        match self.kind {
            AtomicType::Date => "format-date",
            AtomicType::Time => "format-time",
            _ => "format-dateTime",
        }
    }

    fn call(&self, pieces: &[Piece], rest: &str) -> Suggestion {
        Suggestion::of_picture(self.function(), &picture_of(pieces), rest, self.request)
    }

    /// What a marker prints for each month, or for each day from Monday on.
    fn names(&self, marker: &Marker) -> Option<Vec<String>> {
        let picture = Picture::parse(&format!("[{}]", marker.text), AtomicType::Date).ok()?;
        let conventions = Conventions { language: self.language, ..Conventions::default() };
        // 2024 starts on a Monday.
        let dates = match marker.component {
            'M' => Vec::from_iter((1..=12).map(|month| format!("2024-{month:02}-01"))),
            _ => Vec::from_iter((1..=7).map(|day| format!("2024-01-{day:02}"))),
        };
        dates
            .iter()
            .map(|it| {
                picture.format(&Moment::parse(it, AtomicType::Date).ok()??, &conventions).ok()
            })
            .collect()
    }

    /// For what a picture can't print: a quarter, and on Saxon-HE a name that is not English.
    fn with_parts_outside(&self, pieces: &[Piece]) -> Option<String> {
        let is_outside = |piece: &Piece| match piece {
            Piece::Marker(it) => {
                it.component == QUARTER || (it.is_name() && self.language.is_some())
            }
            Piece::Literal(_) => false,
        };
        let part = |some: &[Piece]| match some {
            [Piece::Marker(Marker { component: QUARTER, .. })] => Some(format!(
                "ceiling(number({}({HOLE}, {})) div 3)",
                self.function(),
                self.request.string("[M]")
            )),
            [piece @ Piece::Marker(marker)] if is_outside(piece) => {
                let names =
                    Vec::from_iter(self.names(marker)?.iter().map(|it| self.request.string(it)))
                        .join(", ");
                let number = self.request.string(&format!("[{}1]", marker.component));
                Some(format!("({names})[number({}({HOLE}, {number}))]", self.function()))
            }
            _ => Some(self.text_of(some).unwrap_or_else(|| self.call(some, "").template)),
        };
        pieces
            .chunk_by(|a, b| !is_outside(a) && !is_outside(b))
            .map(part)
            .collect::<Option<_>>()
            .map(concat)
    }

    /// The string literal for pieces that have no marker.
    fn text_of(&self, pieces: &[Piece]) -> Option<String> {
        let text = Option::<String>::from_iter(
            pieces.iter().map(|it| if let Piece::Literal(c) = it { Some(*c) } else { None }),
        )?;
        Some(self.request.string(&text))
    }

    /// The code for a marker in XPath 1.0, which has a date only as a text.
    fn substring(&self, marker: &Marker) -> Option<String> {
        let time = if self.kind == AtomicType::Time { 1 } else { 12 };
        let start = [('Y', 3), ('M', 6), ('D', 9), ('H', time), ('m', time + 3), ('s', time + 6)]
            .into_iter()
            .find(|it| it.0 == marker.component)?
            .1;
        let digits = format!("substring({HOLE}, {start}, 2)");
        match (marker.component, &marker.text[1..]) {
            ('Y', "0001" | "") => Some(format!("substring({HOLE}, 1, 4)")),
            (_, "01") => Some(digits),
            (_, "" | "1") => Some(format!("number({digits})")),
            ('M', _) if marker.is_name() => {
                let names = self.names(marker)?;
                let width = names.iter().map(|it| it.chars().count()).max()?;
                let table = String::from_iter(names.iter().map(|it| format!("{it:width$}")));
                let name = format!(
                    "substring({}, {width} * {digits} - {}, {width})",
                    self.request.string(&table),
                    width - 1
                );
                Some(if table.contains(' ') { format!("normalize-space({name})") } else { name })
            }
            _ => None,
        }
    }

    fn with_substrings(&self, pieces: &[Piece]) -> Option<String> {
        let part = |some: &[Piece]| {
            if let [Piece::Marker(marker)] = some {
                self.substring(marker)
            } else {
                self.text_of(some)
            }
        };
        let parts =
            pieces.chunk_by(|a, b| matches!((a, b), (Piece::Literal(_), Piece::Literal(_))));
        parts.map(part).collect::<Option<_>>().map(concat)
    }

    fn candidates(&self, way: &Way) -> Vec<Suggestion> {
        let reading = way.markers().map(|it| it.component).collect();
        let call = Suggestion { cost: way.cost, reading, ..self.call(&way.pieces, "") };
        match self.language {
            _ if self.request.is_v1() => {
                let call = Suggestion { function: "concat", ..call };
                Vec::from_iter(self.with_substrings(&way.pieces).map(|it| call.within(it, 0)))
            }
            _ if way.markers().any(|it| it.component == QUARTER) => {
                Vec::from_iter(self.with_parts_outside(&way.pieces).map(|it| call.within(it, 0)))
            }
            None => vec![call],
            Some(_) if !way.markers().any(Marker::is_name) => Vec::new(),
            Some(tag) => {
                let template = self
                    .call(&way.pieces, &format!(", {}, (), ()", self.request.string(tag)))
                    .template;
                let listed =
                    self.with_parts_outside(&way.pieces).map(|it| call.clone().within(it, 3));
                let has_names = !self.request.processors.contains(&Processor::Saxon);
                has_names
                    .then(|| Suggestion { template, cost: call.cost + 2, ..call })
                    .into_iter()
                    .chain(listed)
                    .collect()
            }
        }
    }
}

pub fn candidates(request: &Request) -> Vec<Suggestion> {
    let moment =
        |it: &Example| if let Value::Moment(moment, _) = it.value { Some(moment) } else { None };
    let examples =
        Vec::from_iter(request.examples.iter().filter_map(|it| Some((moment(it)?, &*it.text))));
    let (kind, texts) =
        (request.examples[0].kind(), Vec::from_iter(examples.iter().map(|it| it.1)));
    // One example can't tell a constant from a mistake.
    let may_have_digits =
        request.examples.iter().any(|it| it.written != request.examples[0].written);
    let in_language = |language: Option<&'static str>| {
        let is_saxon = language.is_none() && request.processors[0] == Processor::Saxon;
        let (writer, conventions) = (
            Writer { request, kind, language },
            Conventions { language, is_saxon, ..Conventions::default() },
        );
        let mut markers = markers(&examples, kind, &conventions);
        markers.retain(|it| !request.is_v1() || writer.substring(it).is_some());
        let ways = ways(&texts, &markers, may_have_digits);
        let is_word = |it: &Piece| matches!(it, Piece::Literal(c) if c.is_alphabetic());
        let has_words =
            ways.first().is_none_or(|it| it.pieces.iter().filter(|it| is_word(it)).count() > 1);
        let mut readings = indexmap::IndexSet::new();
        let distinct = ways.iter().enumerate().filter(|(rank, way)| {
            readings.insert(String::from_iter(way.markers().map(|it| it.component))) || *rank < 3
        });
        (Vec::from_iter(distinct.take(WAYS).flat_map(|(_, way)| writer.candidates(way))), has_words)
    };
    let (mut all, has_words) = in_language(None);
    if has_words && kind != AtomicType::Time {
        all.extend(languages(&examples).into_iter().flat_map(|tag| in_language(Some(tag)).0));
    }
    all
}
