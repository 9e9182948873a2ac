//! The text of an expression, cut short where it says least.
//!
//! Only a whole argument, a whole predicate or the start of a path is left out. So an operator never
//! loses an operand, and what is left means what the whole does.

use numpic_base::syntax::{Expr, Kind};
use numpic_base::text::{Span, collapse};
use numpic_eval::Scope;

const WIDTH: usize = 64;

/// How much of an expression is kept.
#[derive(Clone, Copy)]
struct Cut {
    /// The last steps of each path.
    steps: usize,
    /// The levels of arguments and predicates. One below them is kept only if it is short.
    levels: usize,
}

fn write(expr: &Expr, scope: &Scope, cut: Cut, out: &mut String) {
    const SHORT: usize = 16;
    if out.len() > 16 * WIDTH {
        return;
    }
    let (mut at, mut parts) = (expr.span.start(), Vec::new());
    expr.each_child(|part| parts.push(part));
    if let Kind::Path(steps) = &expr.kind
        && steps.len() > cut.steps.saturating_add(1)
    {
        parts.drain(..steps.len() - cut.steps);
        let is_slashes = parts[0].as_step().is_some_and(|step| step.is_any_depth());
        out.push_str(if is_slashes { "…" } else { "…/" });
        at = parts[0].span.start();
    }
    for part in parts {
        if part.span.start() < at || !expr.span.covers(part.span) {
            continue;
        }
        out.push_str(scope.text(Span::new(at, part.span.start())));
        at = part.span.end();
        let is_enclosed = match &expr.kind {
            Kind::Call(call) => call.list.covers(part.span),
            Kind::Filter(_, predicate) => predicate.id() == part.id(),
            _ => false,
        };
        let is_name = matches!(part.kind, Kind::Step(_) | Kind::Variable(_));
        if is_enclosed && cut.levels == 0 && part.span.len() > SHORT && !is_name {
            out.push('…');
            continue;
        }
        let inner = Cut { levels: cut.levels.saturating_sub(usize::from(is_enclosed)), ..cut };
        numpic_base::limits::recurse(|| write(part, scope, inner, out));
    }
    out.push_str(scope.text(Span::new(at.min(expr.span.end()), expr.span.end())));
}

/// The first form of an expression that fits a row, or else the shortest.
pub(super) fn fitting(expr: &Expr, scope: &Scope) -> Result<String, String> {
    let (all, mut text) = (usize::MAX, String::new());
    for (steps, levels) in [(all, all), (2, all), (1, all), (1, 3), (1, 2), (1, 1), (1, 0)] {
        let mut written = String::new();
        write(expr, scope, Cut { steps, levels }, &mut written);
        text = collapse(&written).replace("( ", "(").replace(" )", ")");
        if text.chars().count() <= WIDTH && written.len() <= 16 * WIDTH {
            return Ok(text);
        }
    }
    Err(text)
}

/// One that is still too long loses whole words in its middle, so that `100` never becomes `10…`.
pub(crate) fn label(expr: &Expr, scope: &Scope) -> String {
    const END: usize = WIDTH / 3;
    fitting(expr, scope).unwrap_or_else(|text| {
        let starts = Vec::from_iter(text.char_indices().map(|(at, _)| at));
        if starts.len() <= WIDTH + END {
            return text;
        }
        let (head, tail) = (&text[..starts[WIDTH - END]], &text[starts[starts.len() - END]..]);
        let head = head.rsplit_once(' ').map_or(head, |(words, _)| words);
        // The writing of a very long expression has stopped before its end.
        let tail = tail.split_once(' ').filter(|_| expr.span.len() <= 16 * WIDTH);
        format!("{head} … {}", tail.map_or("", |(_, words)| words)).trim_end().into()
    })
}
