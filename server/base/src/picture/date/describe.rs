//! A date picture in words.

use super::marker::{Marker, Presentation};
use super::pieces;
use crate::picture::{Class, Part};
use crate::value::AtomicType;

impl Marker {
    pub fn describe(&self) -> String {
        let mut facts = match &self.presentation {
            Presentation::Number(token) => token.summary(),
            Presentation::Name(case) => vec![format!("by name, {}", case.describe())],
            Presentation::Military => vec!["as a military letter".into()],
            Presentation::NameWithDigits { .. } => {
                vec!["by name, with a width that lacks its comma".into()]
            }
        };
        facts.extend((self.second_modifier == Some('o')).then(|| "ordinal".into()));
        let width = self.width.unwrap_or_default();
        facts.extend(width.minimum.map(|minimum| format!("at least {minimum} wide")));
        facts.extend(width.maximum.map(|maximum| format!("at most {maximum} wide")));
        format!("{}: {}", self.component.meaning, facts.join(", "))
    }
}

/// The role of each marker and each literal. The picture need not be valid.
pub fn parts(picture: &str) -> Vec<Part> {
    let part = |piece: &crate::picture::tree::Piece| match piece.kind {
        "marker" => {
            let role = Marker::parse(picture, piece, AtomicType::DateTime)
                .map_or("invalid marker".into(), |marker| marker.describe());
            Part::new(piece.span, Class::Keyword, role)
        }
        "escaped_bracket" => {
            Part::new(piece.span, Class::Separator, "doubled bracket: gives one bracket")
        }
        _ => Part::new(piece.span, Class::Literal, "literal text: copied to the result"),
    };
    pieces(picture).iter().map(part).collect()
}
