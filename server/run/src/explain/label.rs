//! The text of an expression, cut short where it says least.

use numpic_base::syntax::{Expr, Kind};
use numpic_base::text::{Span, collapse};
use numpic_eval::Scope;
use numpic_eval::show::shortened;

const WIDTH: usize = 64;

/// How much of an expression is kept.
#[derive(Clone, Copy)]
struct Cut {
    /// The last steps of each path.
    steps: usize,
    /// The levels of operands. One below them is kept only if it is short.
    levels: usize,
}

fn write(expr: &Expr, scope: &Scope, cut: Cut, is_whole: bool, out: &mut String) {
    const SHORT: usize = 16;
    if out.len() > 16 * WIDTH {
        return;
    }
    let is_plain = matches!(expr.kind, Kind::Step(_) | Kind::Variable(_));
    let is_cut = cut.levels == 0 || (cut.levels == 1 && matches!(expr.kind, Kind::Filter(..)));
    if is_cut && expr.span.len() > SHORT && !is_plain && !is_whole {
        return out.push('…');
    }
    let (mut at, mut parts) = (expr.span.start(), Vec::new());
    expr.each_child(|part| parts.push(part));
    let is_transparent = matches!(expr.kind, Kind::Path(_) | Kind::Sequence(_));
    if let Kind::Path(steps) = &expr.kind
        && steps.len() > cut.steps.saturating_add(1)
    {
        parts.drain(..steps.len() - cut.steps);
        let is_slashes = parts[0].as_step().is_some_and(|step| step.is_any_depth());
        out.push_str(if is_slashes { "…" } else { "…/" });
        at = parts[0].span.start();
    }
    let inner = Cut { levels: cut.levels.saturating_sub(usize::from(!is_transparent)), ..cut };
    for part in parts {
        if part.span.start() >= at && expr.span.covers(part.span) {
            out.push_str(scope.text(Span::new(at, part.span.start())));
            numpic_base::limits::recurse(|| write(part, scope, inner, false, out));
            at = part.span.end();
        }
    }
    out.push_str(scope.text(Span::new(at.min(expr.span.end()), expr.span.end())));
}

pub(crate) fn label(expr: &Expr, scope: &Scope) -> String {
    let all = usize::MAX;
    let cuts = [(all, all), (2, all), (1, all), (1, 4), (1, 3), (1, 2), (1, 1)];
    let mut text = String::new();
    for (steps, levels) in cuts {
        let mut written = String::new();
        write(expr, scope, Cut { steps, levels }, true, &mut written);
        let shorter = collapse(&written).replace("( ", "(").replace(" )", ")");
        // `… = …` says nothing, so it is better to be a little too long.
        if !text.is_empty() && shorter.starts_with("… ") && shorter.ends_with(" …") {
            return shortened(&text, WIDTH + WIDTH / 4);
        }
        text = shorter;
        if text.chars().count() <= WIDTH && written.len() <= 16 * WIDTH {
            return text;
        }
    }
    shortened(&text, WIDTH - 1)
}
