//! Inlay hints: the result of a constant expression, and a sample result after a picture.

use super::View;
use super::card::visible;
use super::format_calls::Usage;
use crate::analysis::show::{shortened, text_of};
use crate::analysis::{Callee, Node, walk};
use crate::host::Escape;
use crate::syntax::{Kind, Operator};
use crate::text::Span;

#[derive(Debug, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: usize,
    pub label: String,
    pub tooltip: String,
}

/// The different results of the processors.
fn label(mark: &str, results: impl Iterator<Item = String>) -> String {
    let mut distinct: Vec<String> = Vec::new();
    for result in results.map(|result| visible(&shortened(&result, 40))) {
        distinct.extend((!distinct.contains(&result)).then_some(result));
    }
    format!("{mark} {}", distinct.join(" or "))
}

pub fn inlay_hints(view: &View, range: Span) -> Vec<InlayHint> {
    let mut hints = Vec::new();
    let overlaps = |span: Span| span.start <= range.end && range.start <= span.end;
    for (home, site) in view.file.sites() {
        if site.escape == Escape::Fixed || !overlaps(home.place(site.mapping.extent())) {
            continue;
        }
        walk(&view.analysis.scope(home, site), &mut |node| {
            if !overlaps(node.scope.written(node.expr.span)) {
                return false;
            }
            let constant = constant(view, node);
            let goes_inside = constant.is_none();
            hints.extend(constant.unwrap_or_else(|| sample(view, node)));
            goes_inside
        });
    }
    let numberings = view.file.all(|part| &part.numberings);
    for (home, instruction) in numberings.filter(|(home, one)| overlaps(home.place(one.span))) {
        let hint = || {
            let numbering = view.numbering(home, instruction).ok()?;
            let (numbers, _) =
                view.numbering_samples(home, instruction, &numbering).into_iter().next()?;
            let offset = view.numbering_parts(home, instruction).last()?.span.end() + 1;
            let tooltip = format!(
                "the result for {}",
                numbers.iter().map(u64::to_string).collect::<Vec<_>>().join(", ")
            );
            Some(InlayHint {
                offset,
                label: label("→", [numbering.format_started(&numbers)?].into_iter()),
                tooltip,
            })
        };
        hints.extend(hint());
    }
    hints.retain(|hint| range.touches(hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}

/// `Some` for a numeric expression that is constant, with its hint unless that would repeat the
/// source.
fn constant<'a>(view: &View<'a>, node: &Node<'_, 'a>) -> Option<Option<InlayHint>> {
    let (expr, scope) = (node.expr, node.scope);
    let computes = match &expr.kind {
        Kind::Binary(binary) => matches!(binary.operator, Operator::Arithmetic(_)),
        Kind::Unary { .. } | Kind::TypeOperation(_) => true,
        Kind::Call(call) => match view.analysis.callee_of(call, scope) {
            Callee::Builtin(builtin) => builtin.is_numeric(),
            _ => true,
        },
        _ => false,
    };
    let value = computes.then(|| view.analysis.value(expr, scope).ok())??;
    let is_formatted = view.analysis.format_call(expr, scope).is_some();
    let own = value.single().filter(|atomic| is_formatted || atomic.as_number().is_some())?;
    let results: Vec<String> = match scope.language.processors() {
        [processor] => vec![text_of(own, *processor)],
        _ => view
            .evaluations(expr, scope)
            .iter()
            .filter_map(|each| Some(text_of(each.value.as_ref().ok()?.single()?, each.processor)))
            .collect(),
    };
    let written = view.analysis.cast_of(expr, scope).map_or(expr, |(operand, _)| operand);
    let source = scope.text(written.span).trim_matches(['\'', '"']);
    let is_literal = !is_formatted
        && source.parse::<f64>().is_ok_and(|number| {
            results
                .iter()
                .all(|result| result.parse() == Ok(number) && result.len() <= source.len())
        });
    let offset = scope.written(expr.span).end();
    Some((!is_literal && results.iter().any(|result| result != source)).then(|| InlayHint {
        offset,
        label: label("=", results.into_iter()),
        tooltip: format!("the value, an {}", own.kind()),
    }))
}

fn sample<'a>(view: &View<'a>, node: &Node<'_, 'a>) -> Option<InlayHint> {
    let call = view.analysis.format_call(node.expr, node.scope)?;
    let pictures = view.analysis.trace(call.picture, node);
    let picture = pictures.first().filter(|picture| !picture.is_partial)?;
    let offset = node.scope.written(call.picture.span).end();
    let is_known = |option: &Option<_>| {
        option.is_none_or(|option| view.analysis.value(option, node.scope).is_ok())
    };
    let mut rows = Vec::new();
    let add = |preview: &super::preview::Preview, _: Option<(&_, &_)>| {
        let mut samples = view
            .samples(offset)
            .into_iter()
            .chain(preview.samples().into_iter().map(|(sample, _)| sample));
        rows.extend(samples.find_map(|sample| preview.sample(&sample, "")));
    };
    view.previews(&Usage { node, call: &call, picture, supposed: None }, add)
        .ok()
        .filter(|()| call.options.iter().all(is_known))?;
    let results: Vec<String> =
        rows.iter().flat_map(|row| &row.results).cloned().collect::<Result<_, _>>().ok()?;
    let tooltip = format!("the result for {}", rows.first()?.value);
    results.iter().any(|result| *result != picture.text).then(|| InlayHint {
        offset,
        label: label("→", results.into_iter()),
        tooltip,
    })
}

#[cfg(test)]
mod tests {
    use crate::ide::at_cursor;
    use crate::rules::{Edit, apply};
    use crate::text::Span;

    fn with_hints(fixture: &str) -> String {
        at_cursor(fixture, |view, _| {
            let hints = super::inlay_hints(view, Span::new(0, view.file.text.len()));
            apply(
                &view.file.text,
                &hints
                    .iter()
                    .map(|hint| Edit {
                        span: Span::at(hint.offset),
                        text: format!("«{}»", hint.label),
                    })
                    .collect::<Vec<_>>(),
            )
        })
    }

    #[test]
    fn constants_and_samples() {
        let text = with_hints(
            "@a * (1 + 2 * 3), format-number(@a, '#,##0.00'), format-number(2.5, '0'), \
             xs:decimal(0.5e0 div 4)",
        );
        assert_eq!(
            text,
            "@a * (1 + 2 * 3«= 7»), format-number(@a, '#,##0.00'«→ 1,234.50»), format-number(2.5, \
             '0')«= 2», xs:decimal(0.5e0 div 4)«= 0.125»"
        );
        assert!(
            with_hints(
                "//- a.xsl 1.0 template\n<p a=\"{format-number(a, '0')}\"/><xsl:number \
                format='(i)'/>"
            )
            .contains("'0'«→ 1234 or 1235»)}\"/><xsl:number format='(i)'«→ (iv)»/>")
        );
    }

    #[test]
    fn none_that_repeats_the_source() {
        assert!(
            !with_hints(
                "1, -1, -1.50, xs:decimal('1.50'), xs:double('NaN'), true(), 'a', 1 \
            div 0, format-number(@a, '0.0.0'), xs:date('2031-01-01')"
            )
            .contains('«')
        );
    }
}
