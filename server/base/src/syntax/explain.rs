//! Puts into words why the grammar stopped at a token.

use super::SyntaxError;
use super::cst::{Node, Tree};
use crate::text::{Span, is_name_char, quoted};

/// Habits from other languages.
const SLIPS: [(&str, &str); 9] = [
    ("==", "compare with `=` or `eq`"),
    ("<>", "write `!=` or `ne`"),
    ("=<", "write `<=`"),
    ("&&", "write `and`"),
    ("**", "a power is `math:pow(x, y)`"),
    ("^", "a power is `math:pow(x, y)`"),
    ("%", "the remainder is `mod`"),
    ("AND ", "keywords are in lower case"),
    ("OR ", "keywords are in lower case"),
];

const UNTERMINATED: [(&str, &str); 6] = [
    ("(:", "comment"),
    ("<!--", "comment"),
    ("<![CDATA[", "CDATA section"),
    ("<?", "processing instruction"),
    ("(#", "pragma"),
    ("Q{", "URI"),
];

/// What must come after each token that opens something.
fn closer(token: &str) -> Option<&'static str> {
    Some(match token {
        "(" => ")",
        "[" => "]",
        "{" => "}",
        "``[" => "]``",
        "`{" => "}`",
        "then" => "else",
        "for" | "let" => "return",
        "some" | "every" => "satisfies",
        "declare" | "import" => ";",
        _ => return None,
    })
}

/// The tokens before `offset` that still wait for their closers, outermost first.
fn all_open<'a>(tree: &'a Tree, offset: usize) -> Vec<(Node<'a>, &'static str)> {
    let mut open: Vec<(Node, &str)> = Vec::new();
    for leaf in tree.leaves().take_while(|leaf| leaf.span().start() < offset) {
        let waiting = open.last().map(|(_, closer)| *closer);
        if waiting == Some("else") && matches!(leaf.token(), ")" | "]" | "}" | ";") {
            // BaseX lets a `then` end with its bracket.
            open.truncate(open.iter().rposition(|(_, closer)| *closer != "else").unwrap_or(0));
        } else if waiting == Some(leaf.token()) {
            open.pop();
        } else if let Some(closer) =
            closer(leaf.token()).filter(|&closer| closer != "return" || waiting != Some(closer))
        {
            open.push((leaf, closer));
        }
    }
    open
}

/// How many `)` a text has that it does not open, before it closes something else.
fn spare_closers(mut text: &str) -> usize {
    let (mut waiting, mut spare) = (Vec::new(), 0);
    while let Some(at) = text.find(['(', '[', '{', ')', ']', '}', '"', '\'']) {
        let (sign, rest) = (&text[at..=at], &text[at + 1..]);
        text = rest;
        match sign {
            "(" | "[" | "{" => waiting.extend(closer(sign)),
            "\"" | "'" => {
                let line = rest.lines().next().unwrap_or("");
                text = line.find(sign).map_or(rest, |end| &rest[end + 1..]);
            }
            _ if waiting.pop_if(|closer| *closer == sign).is_some() => {}
            ")" if waiting.is_empty() => spare += 1,
            _ => break,
        }
    }
    spare
}

/// The `(` of a call that is being typed: the first of its line that nothing closes. It stays where
/// it is, while the token that the grammar stops at moves with each key.
fn unclosed_call(tree: &Tree, offset: usize) -> Option<Span> {
    let (before, after) = tree.text.split_at_checked(offset)?;
    let (line, mut open) = (before.trim_end().rfind('\n').unwrap_or(0), all_open(tree, offset));
    open.drain(
        ..open.iter().rposition(|(_, closer)| closer.starts_with('}')).map_or(0, |it| it + 1),
    );
    open.retain(|(_, closer)| *closer == ")");
    open.truncate(open.len().saturating_sub(spare_closers(after)));
    let is_call =
        |span: &Span| span.start() > line && before[..span.start()].ends_with(is_name_char);
    open.iter().map(|(opener, _)| opener.span()).find(is_call)
}

pub fn unexpected(tree: &Tree, offset: usize) -> SyntaxError {
    let error = at_token(tree, offset);
    let Some(span) = unclosed_call(tree, offset) else { return error };
    SyntaxError {
        span,
        message: "`(` is never closed; finish the call and add `)`".into(),
        ..error
    }
}

fn at_token(tree: &Tree, offset: usize) -> SyntaxError {
    let text = tree.text;
    let error = |span, message: String, unfinished| SyntaxError {
        span,
        message,
        unfinished,
        is_entity: false,
    };
    // The opening of a longer token can be read as a token of its own, so the failure may lie just
    // inside it.
    let around = |start: &str| {
        (offset.saturating_sub(start.len() - 1)..=offset)
            .find(|&at| text.get(at..).is_some_and(|rest| rest.starts_with(start)))
    };
    if let Some((at, (start, what))) =
        UNTERMINATED.iter().find_map(|entry| Some((around(entry.0)?, entry)))
    {
        return error(
            Span::new(at, at + start.len()),
            format!("this {what} is malformed or never closed"),
            true,
        );
    }
    let open = all_open(tree, offset).pop();
    let rest = text.get(offset..).unwrap_or("");
    let Some(first) = rest.chars().next() else {
        let last = tree.leaves().last();
        let dangling = last.filter(|last| {
            !["", ")", "]", "}", "(", "[", "{", ">", "/>", "\"", "'", "`"].contains(&last.token())
        });
        return match (dangling, open, last) {
            (Some(last), ..) => error(
                last.span(),
                format!(
                    "the expression ends here, but something must follow {}",
                    quoted(last.text())
                ),
                true,
            ),
            (_, Some((opener, closer @ (")" | "]" | "}"))), _) => error(
                opener.span(),
                format!("`{}` is never closed; add `{closer}`", opener.text()),
                true,
            ),
            (_, Some((opener, closer)), _) => error(
                opener.span(),
                format!("`{}` has no `{closer}` after it", opener.text()),
                true,
            ),
            (_, _, last) => error(
                last.map_or(Span::at(offset), Node::span),
                "the expression ends too early".into(),
                true,
            ),
        };
    };
    if matches!(first, '"' | '\'') && rest.matches(first).count() == 1 {
        return error(Span::of_char(offset, first), "this string is never closed".into(), true);
    }
    if let Some((at, (slip, advice))) =
        SLIPS.iter().find_map(|entry| Some((around(entry.0)?, entry)))
    {
        let slip = slip.trim_end();
        return error(
            Span::new(at, at + slip.len()),
            format!("`{slip}` is not an operator; {advice}"),
            false,
        );
    }
    let length = match first {
        '"' | '\'' => rest[1..].find(first).map_or(1, |end| end + 2),
        _ if first == '$' || is_name_char(first) => {
            let tail = &rest[first.len_utf8()..];
            first.len_utf8() + tail.find(|c| !is_name_char(c)).unwrap_or(tail.len())
        }
        _ => first.len_utf8(),
    };
    let last = tree.leaves().take_while(|leaf| leaf.span().start() < offset).last();
    let last = last
        .filter(|last| first == ')' && [",", "+", "-", "*", "div", "mod"].contains(&last.token()));
    if let Some(last) = last {
        let message = format!("unexpected `)`; something must follow {}", quoted(last.text()));
        return error(Span::of_char(offset, first), message, false);
    }
    let context = open
        .map(|(opener, closer)| format!(" between `{}` and its `{closer}`", opener.text()))
        .unwrap_or_default();
    error(
        Span::new(offset, offset + length),
        format!("unexpected {}{context}", quoted(&rest[..length])),
        matches!(first, '"' | '\''),
    )
}
