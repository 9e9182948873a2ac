//! Expands the entities of a document, and takes its document type declaration out.
//!
//! roxmltree knows no parameter entities and no other files, and reads markup that a character
//! reference has made as text. So it gets a text that needs no DTD.

use std::borrow::Cow;

use numpic_base::limits;
use numpic_base::mapping::{Decoder, Mapping};
use numpic_base::text::{Span, is_space, predefined_reference, reference_name};

use super::pieces::start_tag_length;
use crate::host::xml::Doctype;

/// How the reason starts for a document that every parser refuses.
pub(super) const MALFORMED: &str = "it is not well-formed";

/// An offset, and what is wrong there.
pub(super) type Fault = (usize, String);

/// A document that needs no DTD, and the way back to the text that it was written as.
pub struct Expanded<'t> {
    pub text: Cow<'t, str>,
    pub mapping: Mapping,
}

pub(super) fn too_much_expansion() -> String {
    let size = limits::ENTITY_EXPANSION >> 20;
    format!("entities refer to themselves, or they and defaults expand to more than {size} MiB")
}

struct Expander<'d> {
    doctype: &'d Doctype,
    /// The bytes that references may still add.
    budget: usize,
}

/// A part of some content: text that stays as it is, or a reference to an entity of the DTD.
enum Token<'t> {
    Plain(&'t str),
    Reference { name: &'t str, is_in_attribute: bool },
}

/// The name of the entity that a text starts with, unless XML itself defines that.
fn declared_name(text: &str) -> Option<&str> {
    reference_name(text)
        .filter(|name| !name.starts_with('#') && predefined_reference(name).is_none())
}

/// The tokens of a text that has no comment or CDATA section, so that every `&` starts a reference.
fn references(mut text: &str, is_in_attribute: bool) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        let mut all = text.match_indices('&');
        let next = all.find_map(|(at, _)| Some((at, declared_name(&text[at..])?)));
        let (token, length) = match next {
            _ if text.is_empty() => return None,
            Some((0, name)) => (Token::Reference { name, is_in_attribute }, name.len() + 2),
            Some((at, _)) => (Token::Plain(&text[..at]), at),
            None => (Token::Plain(text), text.len()),
        };
        text = &text[length..];
        Some(token)
    })
}

/// Gives `each` the tokens of some content. It returns whether its tags are balanced.
fn scan<'t, E>(
    mut text: &'t str,
    mut each: impl FnMut(Token<'t>) -> Result<(), E>,
) -> Result<bool, E> {
    const LITERAL: [(&str, &str); 4] =
        [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("</", ">")];
    let (mut depth, mut is_balanced) = (0isize, true);
    while !text.is_empty() {
        let literal = LITERAL.iter().find(|(start, _)| text.starts_with(start));
        let length = match literal {
            Some((start, end)) => {
                text[start.len()..].find(end).map(|at| start.len() + at + end.len())
            }
            None if text.starts_with('<') => start_tag_length(text.as_bytes()),
            None => Some(text.find('<').unwrap_or(text.len())),
        };
        let (part, rest) = text.split_at(length.unwrap_or(text.len()));
        let is_start_tag = literal.is_none() && part.starts_with('<');
        depth += isize::from(is_start_tag && !part.ends_with("/>"));
        depth -= isize::from(part.starts_with("</"));
        is_balanced &= length.is_some() && depth >= 0;
        match literal {
            Some(_) => each(Token::Plain(part))?,
            None => references(part, is_start_tag).try_for_each(&mut each)?,
        }
        text = rest;
    }
    Ok(is_balanced && depth == 0)
}

impl Expander<'_> {
    /// Adds what a reference stands for.
    fn entity(
        &mut self,
        (name, is_in_attribute): (&str, bool),
        depth: usize,
        out: &mut String,
    ) -> Result<(), String> {
        let text = match self.doctype.entities.get(name) {
            Some(Some(text)) => text,
            None if !self.doctype.partial => {
                return Err(format!("{MALFORMED}: the entity `&{name};` is not declared"));
            }
            _ => {
                return Err(format!(
                    "the entity `&{name};` comes from another file, which can't be read; put that \
                     file into the project, or map it in a catalog"
                ));
            }
        };
        let left =
            self.budget.checked_sub(text.len() + 16).filter(|_| depth < limits::ENTITY_DEPTH);
        self.budget = left.ok_or_else(too_much_expansion)?;
        let add = |token| match token {
            Token::Reference { name, is_in_attribute } => {
                self.entity((name, is_in_attribute), depth + 1, out)
            }
            Token::Plain(plain) if is_in_attribute => {
                let plain = plain.replace('"', "&quot;").replace('\'', "&apos;");
                out.push_str(&plain.replace(is_space, " "));
                Ok(())
            }
            Token::Plain(plain) => {
                out.push_str(plain);
                Ok(())
            }
        };
        if is_in_attribute {
            references(text, true).try_for_each(add)
        } else if scan(text, add)? {
            Ok(())
        } else {
            Err(format!("{MALFORMED}: the tags in the entity `&{name};` do not match"))
        }
    }
}

/// `doctype` is that of the text, if it has one.
pub(super) fn expand<'t>(text: &'t str, doctype: Option<&Doctype>) -> Result<Expanded<'t>, Fault> {
    let Some(doctype) = doctype else {
        let mapping = Mapping::Verbatim(Span::new(0, text.len()));
        return Ok(Expanded { text: text.into(), mapping });
    };
    if let Some(fault) = &doctype.fault {
        return Err((fault.span.start(), format!("{MALFORMED}: {}", fault.message)));
    } else if doctype.over_limit {
        return Err((doctype.start, too_much_expansion()));
    }
    let (mut out, mut offset) = (Decoder::with_capacity(text.len()), doctype.end);
    out.copy(&text[..doctype.start], 0);
    // The space keeps an XML declaration that comes after the DOCTYPE from being the first thing.
    out.replace(" ", Span::new(doctype.start, doctype.end));
    let mut expander = Expander { doctype, budget: limits::ENTITY_EXPANSION };
    scan(&text[offset..], |token| {
        match token {
            Token::Plain(plain) => {
                out.copy(plain, offset);
                offset += plain.len();
            }
            Token::Reference { name, is_in_attribute } => {
                let (span, mut value) =
                    (Span::new(0, name.len() + 2).shifted(offset), String::new());
                let added = expander.entity((name, is_in_attribute), 0, &mut value);
                added.map_err(|reason| (offset, reason))?;
                out.replace(&value, span);
                offset = span.end();
            }
        }
        Ok::<_, Fault>(())
    })?;
    let (text, mapping) = out.finish(0);
    Ok(Expanded { text: text.into(), mapping })
}

/// The value of an attribute that is written as this text.
pub(super) fn attribute_value(doctype: &Doctype, written: &str) -> Option<String> {
    let (mut expander, mut text) =
        (Expander { doctype, budget: limits::STRING_LENGTH }, String::new());
    for token in references(written, true) {
        match token {
            Token::Plain(plain) => text.push_str(plain),
            Token::Reference { name, .. } => expander.entity((name, true), 0, &mut text).ok()?,
        }
    }
    let mut parts = text.split('&');
    let mut value = parts.next()?.to_string();
    for part in parts {
        let (name, rest) = part.split_once(';')?;
        value.push(predefined_reference(name)?);
        value.push_str(rest);
    }
    Some(value)
}
