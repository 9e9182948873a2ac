//! The picture of `format-date`, `format-time` and `format-dateTime` (section 9.8.4).

mod component;
mod describe;
mod format;
mod letters;
mod marker;
pub mod names;
mod place;

pub use component::COMPONENTS;
pub use describe::parts;
pub use format::Conventions;
pub use letters::{LetterRun, Letters, Pattern};
pub use marker::{Marker, Presentation};

use super::{Fault, tree};
use crate::text::Span;
use crate::value::{AtomicType, Code};

/// A valid picture.
#[derive(Clone, Debug)]
pub struct Picture {
    pub segments: Vec<Segment>,
}

#[derive(Clone, Debug)]
pub enum Segment {
    Literal(String),
    Marker(Box<Marker>),
}

fn fault(span: Span, message: impl Into<String>) -> Fault {
    Fault { code: Code::FOFD1340, span, message: message.into() }
}

fn pieces(picture: &str) -> Vec<tree::Piece> {
    const KINDS: [&str; 6] =
        ["marker", "stray_bracket", "escaped_bracket", "component", "presentation", "width"];
    // The grammar's lexer takes U+0000 for the end of the text.
    tree::parse(numpic_grammar::DATE_PICTURE, &KINDS, &picture.replace('\0', "\u{1}"))
}

impl Picture {
    /// `kind` is the type of the value: `xs:date`, `xs:time` or `xs:dateTime`.
    pub fn parse(picture: &str, kind: AtomicType) -> Result<Picture, Fault> {
        let segment = |piece: &tree::Piece| match piece.kind {
            "marker" => {
                Marker::parse(picture, piece, kind).map(|marker| Segment::Marker(Box::new(marker)))
            }
            "stray_bracket" => Err(fault(
                piece.span,
                "`]` closes no marker; write `]]` for a bracket in the result",
            )),
            "escaped_bracket" => Ok(Segment::Literal(piece.span.of(picture)[1..].into())),
            _ => Ok(Segment::Literal(piece.span.of(picture).into())),
        };
        Ok(Picture { segments: pieces(picture).iter().map(segment).collect::<Result<_, _>>()? })
    }

    pub fn markers(&self) -> impl Iterator<Item = &Marker> {
        self.segments.iter().filter_map(|segment| {
            if let Segment::Marker(marker) = segment { Some(&**marker) } else { None }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Moment;

    fn format(picture: &str, language: &str) -> String {
        let moment =
            Moment::parse("2031-09-03T16:05:09.25-05:00", AtomicType::DateTime).unwrap().unwrap();
        let conventions = Conventions { language: Some(language), ..Conventions::default() };
        Picture::parse(picture, AtomicType::DateTime)
            .unwrap()
            .format(&moment, &conventions)
            .unwrap()
    }

    #[test]
    fn components() {
        assert_eq!(
            format("[[[Y01]]] [ M 01 ] [D1o] [d] [W] [w] [F1]", "en"),
            "[31] 09 3rd 246 36 1 3"
        );
        assert_eq!(
            format("[h]:[m]:[s].[f001] [PN] [Z] [z0] [ZZ]", "en"),
            "4:05:09.250 P.M. -05:00 GMT-5 R"
        );
        assert_eq!(format("[FNn,*-3] [MN,3-3] [YI]", "en"), "Wed SEP MMXXXI");
    }

    #[test]
    fn names_come_from_cldr() {
        assert_eq!(format("[FNn] [MNn]", "de"), "Mittwoch September");
        assert_eq!(format("[Fn] [Mn]", "fr-CA"), "mercredi septembre");
        assert_eq!(format("[MNn]", "xib"), "[Language: en]September");
    }

    #[test]
    fn saxon_has_only_english_and_its_own_widths() {
        let moment = Moment::parse("2031-03-07T16:05:09.123456", AtomicType::DateTime);
        let (moment, language) = (moment.unwrap().unwrap(), Some("de"));
        let picture =
            Picture::parse("[D1o,4] [MNn] [Y01,2] [f0##] [f0##,*-2]", AtomicType::DateTime);
        let on = |is_saxon| {
            let conventions = Conventions { language, is_saxon, ..Conventions::default() };
            picture.as_ref().unwrap().format(&moment, &conventions).unwrap()
        };
        assert_eq!(on(true), "[Language: en]07th March 2031 123456 12");
        assert_eq!(on(false), "0007. März 31 123 123");
    }

    #[test]
    fn faults_point_at_the_character() {
        for case in [
            "|[|Y",
            "a|]|",
            "|[]|",
            "[|y|]",
            "[Y|,3-2|]",
            "[Y|,x|]",
            "[Y1|#|]",
            "[|H|]",
            "|[|D/[M]",
        ] {
            let fault = Picture::parse(&case.replace('|', ""), AtomicType::Date).unwrap_err();
            assert_eq!(
                fault.span.range(),
                case.find('|').unwrap()..case.rfind('|').unwrap() - 1,
                "{case}"
            );
            assert_eq!(fault.code, if case == "[|H|]" { Code::FOFD1350 } else { Code::FOFD1340 });
        }
    }
}
