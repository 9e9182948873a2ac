//! Reads a picture as symbols, through the one grammar that serves every decimal format.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use crate::picture::{DecimalFormat, Property, tree};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    MandatoryDigit,
    OptionalDigit,
    DecimalSeparator,
    GroupingSeparator,
    /// An exponent-separator between active characters. Elsewhere it is passive.
    ExponentSign,
    PatternSeparator,
    Percent,
    PerMille,
    Passive,
}

impl Role {
    pub fn is_digit(self) -> bool {
        matches!(self, Role::MandatoryDigit | Role::OptionalDigit)
    }

    pub fn is_multiplier(self) -> bool {
        matches!(self, Role::Percent | Role::PerMille)
    }

    pub fn is_active(self) -> bool {
        !self.is_multiplier() && self != Role::Passive
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    pub role: Role,
    pub character: char,
    pub span: Span,
}

const KINDS: [(&str, Role); 8] = [
    ("mandatory_digit", Role::MandatoryDigit),
    ("optional_digit", Role::OptionalDigit),
    ("decimal_separator", Role::DecimalSeparator),
    ("grouping_separator", Role::GroupingSeparator),
    ("exponent_separator", Role::ExponentSign),
    ("pattern_separator", Role::PatternSeparator),
    ("percent", Role::Percent),
    ("per_mille", Role::PerMille),
];

/// The role of each character of a picture in the default format. A project uses few pictures many
/// times over.
fn roles(canonical: String) -> Rc<[Role]> {
    const MOST_REMEMBERED: usize = 256;
    thread_local!(static KNOWN: RefCell<HashMap<String, Rc<[Role]>>> = RefCell::default());
    let parse = |canonical: &String| {
        let tree =
            tree::parse(numpic_grammar::NUMBER_PICTURE, &KINDS.map(|(kind, _)| kind), canonical);
        let leaves = tree.iter().flat_map(|piece| {
            if piece.children.is_empty() { std::slice::from_ref(piece) } else { &piece.children }
        });
        let role = |leaf: &tree::Piece| {
            KINDS.iter().find(|(kind, _)| *kind == leaf.kind).map(|(_, role)| *role)
        };
        leaves.map(|leaf| role(leaf).unwrap_or(Role::Passive)).collect()
    };
    KNOWN.with_borrow_mut(|known| {
        if known.len() > MOST_REMEMBERED {
            known.clear();
        }
        known.entry(canonical).or_insert_with_key(parse).clone()
    })
}

/// One symbol for each character.
pub fn symbols(picture: &str, format: &DecimalFormat) -> Vec<Symbol> {
    let canonical: String = picture
        .chars()
        .map(|c| format.property_of(c).map_or("_", Property::default_value))
        .collect();
    let symbol = |((offset, character), &role)| Symbol {
        role,
        character,
        span: Span::of_char(offset, character),
    };
    let mut symbols: Vec<Symbol> =
        picture.char_indices().zip(roles(canonical).iter()).map(symbol).collect();
    for sub_picture in symbols.split_mut(|symbol| symbol.role == Role::PatternSeparator) {
        let is_anchor =
            |symbol: &Symbol| symbol.role.is_active() && symbol.role != Role::ExponentSign;
        let first = sub_picture.iter().position(is_anchor).unwrap_or(0);
        let last = sub_picture.iter().rposition(is_anchor).unwrap_or(0);
        for (i, symbol) in sub_picture.iter_mut().enumerate() {
            if symbol.role == Role::ExponentSign && !(first < i && i < last) {
                symbol.role = Role::Passive;
            }
        }
    }
    symbols
}

/// A sub-picture, cut into the parts that section 4.7.3 names.
pub struct Layout<'a> {
    pub all: &'a [Symbol],
    pub prefix: &'a [Symbol],
    /// From the first active character to the last.
    pub body: &'a [Symbol],
    pub suffix: &'a [Symbol],
    pub mantissa_part: &'a [Symbol],
    pub integer_part: &'a [Symbol],
    pub fractional_part: &'a [Symbol],
    pub exponent_part: &'a [Symbol],
}

impl<'a> Layout<'a> {
    pub fn new(all: &'a [Symbol]) -> Layout<'a> {
        let start = all.iter().position(|symbol| symbol.role.is_active()).unwrap_or(all.len());
        let end = all
            .iter()
            .rposition(|symbol| symbol.role.is_active())
            .map_or(all.len(), |last| last + 1);
        let split = |symbols: &'a [Symbol], role| match symbols
            .iter()
            .position(|symbol| symbol.role == role)
        {
            Some(at) => (&symbols[..at], &symbols[at + 1..]),
            None => (symbols, &[][..]),
        };
        let body = &all[start..end];
        let (mantissa_part, exponent_part) = split(body, Role::ExponentSign);
        let (integer_part, fractional_part) = split(mantissa_part, Role::DecimalSeparator);
        Layout {
            all,
            prefix: &all[..start],
            body,
            suffix: &all[end..],
            mantissa_part,
            integer_part,
            fractional_part,
            exponent_part,
        }
    }
}

/// The symbols of one role.
pub fn with_role(symbols: &[Symbol], role: Role) -> impl Iterator<Item = &Symbol> {
    symbols.iter().filter(move |symbol| symbol.role == role)
}
