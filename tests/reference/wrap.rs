//! Wraps each numeric call of a stylesheet, so that a processor tells its values.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

static CALL: LazyLock<Regex> = LazyLock::new(|| {
    let functions = "format-(?:number|integer|date|time|dateTime)|number|sum|count|avg|min|max|abs\
                     |round|round-half-to-even|floor|ceiling";
    let casts = "xsd?:(?:decimal|double|float|integer|int|long|date|time|dateTime)";
    Regex::new(&format!(r"^(?:{functions}|{casts})\s*\(")).unwrap()
});

/// A comment, a section of CDATA, or an attribute.
static MARKUP: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?s)<!--.*?-->|<!\[CDATA\[.*?\]\]>|\s([\w:.-]+)\s*=\s*("[^"<]*"|'[^'<]*')"#)
        .unwrap()
});

/// The calls in the value of an attribute. In a value template, only those between braces.
fn calls_in(value: &str, is_template: bool) -> Vec<Range<usize>> {
    let plain = value.replace("&quot;", "\"     ").replace("&apos;", "'     ");
    let (mut calls, mut open, mut quote, mut is_code) =
        (Vec::new(), Vec::new(), None, !is_template);
    let mut start = None;
    for (at, c) in plain.char_indices() {
        match (quote, c) {
            (Some(own), _) => quote = Some(own).filter(|own| *own != c),
            (_, '{' | '}') if is_template => is_code = c == '{',
            _ if !is_code => {}
            (_, '"' | '\'') => quote = Some(c),
            (_, '(') => open.push(start.take()),
            (_, ')') => calls.extend(open.pop().flatten().map(|start| start..at + 1)),
            _ if plain[..at].ends_with(|c: char| c.is_alphanumeric() || "-_:.$@".contains(c)) => {}
            _ if CALL.is_match(&plain[at..]) => start = Some(at),
            _ => {}
        }
    }
    calls
}

/// Where the numeric calls of a stylesheet are.
pub fn calls(text: &str) -> Vec<Range<usize>> {
    let mut all = Vec::new();
    for found in MARKUP.captures_iter(text) {
        let (Some(name), Some(value)) = (found.get(1), found.get(2)) else { continue };
        let tag = &text[text[..name.start()].rfind('<').unwrap_or(0)..name.start()];
        let is_code = tag.starts_with("<xsl:")
            && matches!(name.as_str(), "select" | "test" | "value" | "use" | "group-by" | "match");
        if !tag.starts_with("<!") {
            let inside = value.start() + 1..value.end() - 1;
            let own = calls_in(&text[inside.clone()], !is_code).into_iter();
            all.extend(own.map(|call| inside.start + call.start..inside.start + call.end));
        }
    }
    all
}

/// The text with each call as the first argument of a function, and its number as the second.
pub fn wrapped(text: &str, calls: &[Range<usize>], function: &str, first: usize) -> String {
    let ends = calls.iter().zip(first..).map(|(call, id)| (call.end, format!(", string({id}))")));
    let starts = calls.iter().map(|call| (call.start, format!("{function}(")));
    let (mut insertions, mut out, mut at) = (Vec::from_iter(ends.chain(starts)), String::new(), 0);
    insertions.sort_by_key(|(offset, _)| *offset);
    for (offset, insertion) in insertions {
        out.extend([&text[at..offset], &insertion]);
        at = offset;
    }
    out + &text[at..]
}
