//! Attribute value templates and text value templates.

use numpic_base::text::Span;
use numpic_base::value::Code;

use super::{Frame, Reader};
use crate::host::xml::{Attribute, Decoded, Element};
use crate::host::{Content, Problem, ProblemKind, Role};

/// The offset of the `}` that ends an expression. Braces in strings and comments don't count.
fn expression_end(text: &str, start: usize) -> Option<usize> {
    let (bytes, mut at) = (text.as_bytes(), start);
    let (mut braces, mut comments) = (0, 0);
    while at < bytes.len() {
        match (&bytes[at..], comments) {
            ([b'(', b':', ..], _) => (comments, at) = (comments + 1, at + 1),
            ([b':', b')', ..], 1..) => (comments, at) = (comments - 1, at + 1),
            ([quote @ (b'"' | b'\'' | b'`'), rest @ ..], 0) => {
                at += memchr::memchr(*quote, rest)? + 1
            }
            ([b'{', ..], 0) => braces += 1,
            ([b'}', ..], 0) if braces == 0 => return Some(at),
            ([b'}', ..], 0) => braces -= 1,
            _ => {}
        }
        at += 1;
    }
    None
}

pub fn joined(mut parts: Vec<Content>) -> Content {
    match parts.as_slice() {
        [_] => parts.remove(0),
        _ if parts.iter().any(|part| matches!(part, Content::Unknown)) => Content::Unknown,
        _ => Content::Joined(parts),
    }
}

impl<'a> Reader<'a> {
    pub fn attribute_template(
        &mut self,
        element: Element<'a>,
        attribute: &Attribute<'a>,
        role: Role,
        frame: &Frame,
    ) -> Content {
        let role = if attribute.damaged { Role::Tentative } else { role };
        element
            .value(attribute)
            .map_or(Content::Unknown, |value| self.value_template(&value, role, frame))
    }

    pub fn value_template(&mut self, value: &Decoded, role: Role, frame: &Frame) -> Content {
        let (text, mut parts, mut at) = (&*value.text, Vec::new(), 0);
        let literal = |start, end| {
            (start < end).then(|| Content::Text(value.slice(Span::new(start, end)).literal()))
        };
        while let Some(brace) =
            memchr::memchr2(b'{', b'}', &text.as_bytes()[at..]).map(|found| at + found)
        {
            let doubled = text.as_bytes().get(brace + 1) == text.as_bytes().get(brace);
            parts.extend(literal(at, brace + usize::from(doubled)));
            let opens = text.as_bytes()[brace] == b'{';
            if doubled {
                at = brace + 2;
            } else if let Some(end) = opens.then(|| expression_end(text, brace + 1)).flatten() {
                let expression = value.slice(Span::new(brace + 1, end));
                let role = if role == Role::Expression { Role::Enclosed } else { role };
                parts.push(Content::ValueOf(self.site(expression, role, frame)));
                at = end + 1;
            } else {
                self.unmatched_brace(value, brace, role, frame);
                return Content::Unknown;
            }
        }
        parts.extend(literal(at, text.len()));
        joined(parts)
    }

    fn unmatched_brace(&mut self, value: &Decoded, brace: usize, role: Role, frame: &Frame) {
        let opens = value.text.as_bytes()[brace] == b'{';
        if opens {
            self.site(value.slice(Span::new(brace + 1, value.text.len())), Role::Tentative, frame);
        }
        let (code, message) = match opens {
            true => (
                Code::XTSE0350,
                "`{` starts an expression that is never closed; add `}`, or write `{{` for a brace",
            ),
            false => (Code::XTSE0370, "`}` closes no expression; write `}}` for a brace"),
        };
        if role != Role::Tentative && !frame.tentative {
            let (kind, span) = (
                ProblemKind::Syntax(code, frame.statics.level, frame.guard),
                value.mapping.origin(Span::new(brace, brace + 1)),
            );
            self.builder.part.problems.push(Problem { kind, span, message: message.into() });
        }
    }
}
