//! Values as text.

use numpic_base::value::{Atomic, Outcome, Processor, Stop};

use super::{Item, Sequence};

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
                numpic_base::limits::recurse(|| each(index, out));
            }
            out.push_str(brackets[1]);
        };
    match items {
        [Item::Atomic(Atomic::Text(text, _)) | Item::Tree(text)] => {
            out.push_str(&format!("\"{}\"", shortened(text, most)))
        }
        [Item::Node(node)] => out.push_str(&format!("\"{}\"", shortened(node.text(), most))),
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

/// An outcome as plain data.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    /// The type and the text of each item.
    Items(Vec<(String, String)>),
    Error {
        code: String,
        message: String,
    },
    Unknown(String),
}

impl Answer {
    pub fn of(value: &Outcome<Sequence>, processor: Processor) -> Answer {
        const MOST: usize = 64 << 20;
        let text = |item: &Item| match item {
            Item::Atomic(atomic) => text_of(atomic, processor),
            Item::Tree(text) => text.to_string(),
            Item::Node(node) => node.text().into(),
            _ => show(std::slice::from_ref(item), processor, 10_000),
        };
        let size = |item: &Item| match item {
            Item::Atomic(atomic) => atomic.as_text().map_or(0, str::len),
            Item::Node(node) => node.text().len(),
            _ => 10_000,
        };
        match value {
            Ok(items) if items.iter().map(size).sum::<usize>() > MOST => {
                Answer::Unknown(format!("the result is longer than {} MiB", MOST >> 20))
            }
            Ok(items) => {
                Answer::Items(items.iter().map(|item| (item.type_name(), text(item))).collect())
            }
            Err(Stop::Error(raised)) => {
                Answer::Error { code: raised.code_name().into(), message: raised.message.clone() }
            }
            Err(Stop::Unknown(reason)) => Answer::Unknown(reason.to_string()),
        }
    }
}
