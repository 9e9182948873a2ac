//! Values as text, for a person.

use super::View;
use crate::analysis::{Analysis, Item, Scope, Sequence};
use crate::syntax::Expr;
use crate::value::{Atomic, Outcome, Processor};

/// The characters of a value that a hover shows.
const LONGEST: usize = 200;

pub fn shortened(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or(text.into(), |(end, _)| format!("{}…", &text[..end]))
}

fn write(items: &[Item], processor: Processor, out: &mut String, most: usize) {
    let list =
        |out: &mut String, brackets: [&str; 2], count: usize, each: &dyn Fn(usize, &mut String)| {
            out.push_str(brackets[0]);
            for index in 0..count {
                if out.len() > 4 * most {
                    break;
                }
                out.push_str(if index > 0 { ", " } else { "" });
                crate::limits::recurse(|| each(index, out));
            }
            out.push_str(brackets[1]);
        };
    match items {
        [Item::Atomic(Atomic::Text(text, _)) | Item::Tree(text)] => {
            out.push_str(&format!("\"{}\"", shortened(text, most)))
        }
        [Item::Atomic(atomic)] => out.push_str(&text_of(atomic, processor)),
        [Item::Array(members)] => list(out, ["[", "]"], members.len(), &|index, out| {
            write(&members[index], processor, out, most)
        }),
        [Item::Map(map)] => list(out, ["map{", "}"], map.len(), &|index, out| {
            write(&[map[index].0.clone().into()], processor, out, most);
            out.push_str(": ");
            write(&map[index].1, processor, out, most);
        }),
        [function] => out.push_str(&format!("function#{}", function.arity().unwrap_or(0))),
        _ => list(out, ["(", ")"], items.len(), &|index, out| {
            write(&items[index..=index], processor, out, most)
        }),
    }
}

/// What `string()` gives.
pub fn text_of(atomic: &Atomic, processor: Processor) -> String {
    atomic.as_number().map_or_else(|| atomic.to_string(), |number| processor.write(number))
}

/// A value in the syntax of XPath, cut off after so many characters.
pub fn show(items: &[Item], processor: Processor, most: usize) -> String {
    let mut out = String::new();
    write(items, processor, &mut out, most);
    shortened(&out, most)
}

pub fn type_name(value: &Sequence) -> String {
    match &**value {
        [] => "empty-sequence()".into(),
        [only] => only.type_name(),
        [first, rest @ ..] if rest.iter().all(|item| item.type_name() == first.type_name()) => {
            format!("{}+", first.type_name())
        }
        _ => "item()+".into(),
    }
}

/// The value of an expression on one processor.
pub struct Evaluation<'a> {
    pub processor: Processor,
    pub value: Outcome<Sequence<'a>>,
    /// Whether the specification leaves some of its digits to the processor.
    pub inexact: bool,
}

impl Evaluation<'_> {
    pub fn text(&self) -> Option<String> {
        Some(show(self.value.as_ref().ok()?, self.processor, LONGEST))
    }
}

impl<'a> View<'a> {
    /// The value on each processor that counts.
    pub(super) fn evaluations(&self, expr: &'a Expr, scope: &Scope<'a>) -> Vec<Evaluation<'a>> {
        let evaluate = |&processor: &Processor| {
            let analysis: Analysis = self.analysis.on(processor);
            Evaluation {
                processor,
                value: analysis.value(expr, scope),
                inexact: analysis.is_inexact(),
            }
        };
        scope.language.processors().iter().map(evaluate).collect()
    }
}
