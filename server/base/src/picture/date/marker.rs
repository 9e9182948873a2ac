//! One variable marker, such as `[MNn,*-3]` (sections 9.8.4.1 and 9.8.4.2).

use super::component::{COMPONENTS, Component};
use super::fault;
use crate::picture::Fault;
use crate::picture::digits::zero_of;
use crate::picture::integer::{Case, Token};
use crate::picture::tree::Piece;
use crate::text::{Span, is_space, quoted, quoted_char};
use crate::value::{AtomicType, Code};

#[derive(Clone, Debug)]
pub struct Marker {
    pub span: Span,
    pub component: &'static Component,
    pub specifier_span: Span,
    pub presentation: Presentation,
    /// `a`, `t`, `c` or `o`.
    pub second_modifier: Option<char>,
    pub width: Option<Width>,
}

#[derive(Clone, Debug)]
pub enum Presentation {
    /// For fractional seconds, the digit pattern is reversed.
    Number(Token),
    Name(Case),
    Military,
    /// A name token with a width straight after it, as in `[MNn3]`. Processors accept it, and
    /// disagree on it.
    NameWithDigits {
        digits: Span,
    },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Width {
    pub minimum: Option<usize>,
    pub maximum: Option<usize>,
}

impl Marker {
    pub fn parse(picture: &str, piece: &Piece, kind: AtomicType) -> Result<Marker, Fault> {
        let span = piece.span;
        let text = span.of(picture);
        let inside = text[1..].strip_suffix(']');
        // A bracket among digits is a grouping separator; before a letter it starts the next
        // marker.
        let reopens = |inside: &str| {
            inside
                .split('[')
                .skip(1)
                .any(|rest| !rest.starts_with(|c| c == '#' || zero_of(c).is_some()))
        };
        if inside.is_none_or(reopens) {
            return Err(fault(
                Span::of_char(span.start(), '['),
                "`[` opens a marker that is not closed; add `]`, or write `[[` for a bracket in \
                 the result",
            ));
        }
        let Some(specifier_span) = piece.children.first().map(|component| component.span) else {
            return Err(fault(
                span,
                "the marker is empty; it needs a component such as `Y`, `M` or `D`",
            ));
        };
        let component = component(specifier_span, picture, kind)?;
        let width_span =
            piece.children.last().filter(|last| last.kind == "width").map(|width| width.span);
        let modifiers =
            Span::new(specifier_span.end(), width_span.map_or(span.end() - 1, Span::start));
        let offsets =
            modifiers.of(picture).char_indices().map(|(offset, c)| (modifiers.start() + offset, c));
        let mut signs: Vec<(usize, char)> = offsets.filter(|(_, c)| !is_space(*c)).collect();
        let second_modifier = if signs.len() > 1 {
            signs.pop_if(|(_, c)| "atco".contains(*c)).map(|(_, c)| c)
        } else {
            None
        };
        let width = width_span.map(|span| width(span, picture)).transpose();
        // A time zone that has no room for its minutes gets them only if it needs them.
        let is_short = matches!(width, Ok(Some(Width { maximum: Some(..5), .. })));
        let default =
            if is_short && "Zz".contains(component.specifier) { "01" } else { component.default };
        let presentation = match presentation(component, signs)
            .map_err(|invalid| fault(invalid.span, invalid.message))?
        {
            Some(presentation) => presentation,
            None => presentation(component, default.char_indices().collect())?
                .unwrap_or(Presentation::Name(Case::Lower)),
        };
        Ok(Marker { span, component, specifier_span, presentation, second_modifier, width: width? })
    }
}

fn component(span: Span, picture: &str, kind: AtomicType) -> Result<&'static Component, Fault> {
    let specifier = span.of(picture).chars().next().unwrap_or_default();
    let find =
        |specifier: char| COMPONENTS.iter().find(|component| component.specifier == specifier);
    let Some(component) = find(specifier) else {
        let other_case =
            find(specifier.to_ascii_uppercase()).or(find(specifier.to_ascii_lowercase()));
        let advice = match other_case {
            Some(other) => format!("the {} is `{}`", other.meaning, other.specifier),
            None => "the components are Y M D d F W w H h P m s f Z z C E".into(),
        };
        return Err(fault(
            span,
            format!("{} is not a component; {advice}", quoted_char(specifier)),
        ));
    };
    if component.absent_from == Some(kind) {
        let advice = match specifier {
            'm' => "the month is `M`",
            'M' => "the minute is `m`",
            _ => "that takes an xs:dateTime and format-dateTime",
        };
        let message = format!(
            "`{specifier}` is the {}, which an {kind} does not have; {advice}",
            component.meaning
        );
        return Err(Fault { code: Code::FOFD1350, span, message });
    }
    Ok(component)
}

/// `None` when the token is absent, or is not supported for the component.
fn presentation(
    component: &Component,
    mut signs: Vec<(usize, char)>,
) -> Result<Option<Presentation>, Fault> {
    let text: String = signs.iter().map(|(_, c)| c).collect();
    let letters = text.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, '-' | '*'));
    let case = [("n", Case::Lower), ("N", Case::Upper), ("Nn", Case::Title)]
        .into_iter()
        .find(|(token, _)| *token == letters);
    let is_timezone = matches!(component.specifier, 'Z' | 'z');
    if let Some((_, case)) = case {
        if let Some(((first, _), (last, _))) = signs.get(letters.len()).zip(signs.last()) {
            return Ok(Some(Presentation::NameWithDigits { digits: Span::new(*first, last + 1) }));
        }
        return Ok("MFPZzCE".contains(component.specifier).then_some(Presentation::Name(case)));
    }
    if is_timezone && text == "Z" {
        return Ok(Some(Presentation::Military));
    }
    if component.specifier == 'f' {
        signs.reverse();
    }
    Ok(match Token::parse(&signs)? {
        _ if "PCE".contains(component.specifier) => None,
        token @ Token::Digits(_) => Some(Presentation::Number(token)),
        Token::Unsupported => None,
        _ if is_timezone || component.specifier == 'f' => None,
        token => Some(Presentation::Number(token)),
    })
}

fn width(span: Span, picture: &str) -> Result<Width, Fault> {
    let text = span.of(picture)[1..].replace(is_space, "");
    let bound = |text: &str| match text {
        "*" => Ok(None),
        _ if !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit()) => {
            Ok(Some(text.parse().unwrap_or(usize::MAX)))
        }
        _ => Err(fault(
            span,
            format!(
                "{} is not a width; write one such as `,2`, `,2-4` or `,*-3`",
                quoted(span.of(picture))
            ),
        )),
    };
    let (minimum, maximum) = text.split_once('-').unwrap_or((&text, "*"));
    match (bound(minimum)?, bound(maximum)?) {
        (Some(0), _) | (_, Some(0)) => {
            Err(fault(span, "a width is at least 1; write `*` for no bound"))
        }
        (Some(minimum), Some(maximum)) if maximum < minimum => Err(fault(
            span,
            format!("the maximum width {maximum} is less than the minimum width {minimum}"),
        )),
        (minimum, maximum) => Ok(Width { minimum, maximum }),
    }
}
