//! Inlay hints: the result on the input, that of a constant expression, or else a sample.

use indexmap::IndexMap;
use numpic_base::syntax::{Kind, Operator};
use numpic_base::text::{Span, listed};
use numpic_check::semantics::PictureKind;
use numpic_eval::show::text_of;
use numpic_eval::{Callee, FormatChoice, Node, walk};
use numpic_model::host::Escape;
use numpic_model::project::paths;
use numpic_run::live::Shown;

use super::card::brief;
use super::format_calls::Usage;
use super::preview::Row;
use super::{View, real};

#[derive(Debug, PartialEq, Eq)]
pub struct InlayHint {
    pub offset: usize,
    pub label: String,
    pub tooltip: String,
}

/// The one result, or else each with whose it is.
pub(crate) fn whose<S: AsRef<str>>(results: impl IntoIterator<Item = (S, String)>) -> String {
    let mut distinct: IndexMap<String, Vec<S>> = IndexMap::new();
    results.into_iter().for_each(|(owner, text)| distinct.entry(text).or_default().push(owner));
    let owned = |(text, owners): (&String, &Vec<S>)| match distinct.len() {
        1 => text.clone(),
        _ => format!("{text} ({})", listed(owners, "and")),
    };
    Vec::from_iter(distinct.iter().map(owned)).join(" or ")
}

pub fn inlay_hints(view: &View, range: Span, shown: &Shown) -> Vec<InlayHint> {
    let is_half_typed = shown.values().is_some_and(|values| real::is_half_typed(view, values));
    let of_tags = |values| {
        [real::verdict_hints(view, values, is_half_typed), real::instruction_hints(view, values)]
    };
    let mut hints = Vec::from_iter(shown.values().into_iter().flat_map(|it| of_tags(it)).flatten());
    for (part_ref, site) in view.file.sites() {
        if site.escape == Escape::Fixed || !range.meets(part_ref.place(site.mapping.extent())) {
            continue;
        }
        walk(&view.semantics.scope(part_ref, site), &mut |node| {
            if !range.meets(node.scope.written(node.expr.span)) {
                return false;
            }
            let constant = constant(view, node);
            let goes_inside = constant.is_none();
            hints.extend(constant.unwrap_or_else(|| match shown {
                Shown::NoInput | Shown::Unusable(_) => sample(view, node, false),
                Shown::Pending => None,
                Shown::Values(values) if is_half_typed => {
                    real::hint(view, node, values).filter(|_| real::is_known(node, values))
                }
                Shown::Values(values) => {
                    real::hint(view, node, values).or_else(|| sample(view, node, true))
                }
            }));
            goes_inside
        });
    }
    let numberings = view.file.all(|part| &part.numberings);
    for (part_ref, instruction) in
        numberings.filter(|(part_ref, one)| range.meets(part_ref.place(one.span)))
    {
        let hint = || {
            let numbering = view.numbering(part_ref, instruction).ok()?;
            let (numbers, note) =
                view.numbering_samples(part_ref, instruction, &numbering).into_iter().next()?;
            let offset = view.numbering_parts(part_ref, instruction).last()?.span.end() + 1;
            // An arrow alone would pass it off as the input's.
            let mark = if note.is_empty() && shown.values().is_some() { "e.g." } else { "→" };
            let tooltip = format!(
                "the result for {}",
                numbers.iter().map(u64::to_string).collect::<Vec<_>>().join(", ")
            );
            Some(InlayHint {
                offset,
                label: format!("{mark} {}", brief(&numbering.format_started(&numbers)?)),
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
        Kind::Call(call) => match view.semantics.callee_of(call, scope) {
            Callee::Builtin(builtin) => builtin.is_numeric(),
            _ => true,
        },
        _ => false,
    };
    let value = computes.then(|| view.semantics.value(expr, scope).ok())??;
    let is_formatted = view.semantics.format_call(expr, scope).is_some();
    let own = value.single().filter(|atomic| is_formatted || atomic.as_number().is_some())?;
    let results: Vec<(&str, String)> = match scope.language.processors() {
        [processor] => vec![("", text_of(own, *processor))],
        _ => view
            .evaluations(expr, scope)
            .iter()
            .filter_map(|each| {
                Some((
                    each.processor.title(),
                    text_of(each.value.as_ref().ok()?.single()?, each.processor),
                ))
            })
            .collect(),
    };
    let written = view.semantics.cast_of(expr, scope).map_or(expr, |(operand, _)| operand);
    let source = scope.text(written.span).trim_matches(['\'', '"']);
    let is_literal = !is_formatted
        && source.parse::<f64>().is_ok_and(|number| {
            results
                .iter()
                .all(|(_, result)| result.parse() == Ok(number) && result.len() <= source.len())
        });
    let offset = scope.written(expr.span).end();
    Some((!is_literal && results.iter().any(|(_, result)| result != source)).then(|| InlayHint {
        offset,
        label: format!("= {}", whose(results.iter().map(|(owner, it)| (owner, brief(it))))),
        tooltip: format!("the value, an {}", own.kind()),
    }))
}

/// With `has_input`, it is for a call that has no value in a run that is not complete.
fn sample<'a>(view: &View<'a>, node: &Node<'_, 'a>, has_input: bool) -> Option<InlayHint> {
    let call = view.semantics.format_call(node.expr, node.scope)?;
    let pictures = view.semantics.trace(call.picture, node);
    let picture = pictures.first().filter(|picture| !picture.is_partial)?;
    let offset = node.scope.written(call.picture.span).end();
    let is_known = |option: &Option<_>| {
        option.is_none_or(|option| view.semantics.value(option, node.scope).is_ok())
    };
    let mut rows = Vec::new();
    let add = |preview: &super::preview::Preview, format: Option<(&FormatChoice, &_)>| {
        let first = rows.first().map(|(.., row): &(_, _, Row)| row.value.clone());
        let mut samples = first
            .into_iter()
            .chain(view.samples(offset))
            .chain(preview.samples().into_iter().map(|(sample, _)| sample));
        let entry = format.and_then(|(choice, _)| choice.entries.first());
        let entry = entry.map(|entry| paths::file_name(&entry.path)).unwrap_or_default();
        let titles = Vec::from_iter(preview.processors.iter().map(|processor| processor.title()));
        rows.extend(samples.find_map(|it| preview.sample(&it, "")).map(|row| (entry, titles, row)));
    };
    view.previews(&Usage { node, call: &call, picture, supposed: None }, add)
        .ok()
        .filter(|()| call.options.iter().all(is_known))?;
    let (value, mut results) = (rows.first()?.2.value.clone(), Vec::new());
    for (entry, titles, row) in rows {
        let texts: Vec<String> = row.results.into_iter().collect::<Result<_, _>>().ok()?;
        results.push((entry, whose(titles.into_iter().zip(texts.iter().map(|it| brief(it))))));
    }
    let (result, is_date) =
        (whose(results), matches!(call.kind, PictureKind::Date(_) | PictureKind::Letters(_)));
    let label = match (has_input, is_date) {
        _ if result == picture.text => return None,
        (_, true) => format!("e.g. {result}"),
        (true, false) => format!("e.g. {value} → {result}"),
        (false, false) => format!("{value} → {result}"),
    };
    let reason = if has_input { "; the run has no value here" } else { "" };
    Some(InlayHint { offset, label, tooltip: format!("the result for {value}{reason}") })
}

#[cfg(test)]
mod tests {
    use crate::at_cursor;
    use numpic_base::text::Span;
    use numpic_check::rules::{Edit, apply};

    fn with_hints(fixture: &str) -> String {
        at_cursor(fixture, |view, _| {
            let hints =
                super::inlay_hints(view, Span::new(0, view.file.text.len()), &Default::default());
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
            "@a * (1 + 2 * 3«= 7»), format-number(@a, '#,##0.00'«1234.5 → 1,234.50»), format-number(2.5, \
             '0')«= 2», xs:decimal(0.5e0 div 4)«= 0.125»"
        );
        assert!(
            with_hints(
                "//- a.xsl 1.0 template\n<p a=\"{format-number(a, '0')}\"/><xsl:number \
                format='(i)'/>"
            )
            .contains("'0'«1234.5 → 1234 (Saxon and Xalan) or 1235 (libxslt)»)}\"/><xsl:number format='(i)'«→ (iv)»/>")
        );
    }

    #[test]
    fn a_sample_shows_what_its_picture_does() {
        for (call, hint) in [
            ("format-number(@a, '00')", "«7 → 07»"),
            ("format-number(@a, '000.00')", "«7.5 → 007.50»"),
            ("format-number(@a, '0%')", "«0.1234 → 12%»"),
            ("format-integer(@a, '00')", "«7 → 07»"),
            ("format-integer(@a, '#,##0')", "«1234 → 1,234»"),
            ("format-integer(@a, 'I')", "«14 → XIV»"),
        ] {
            assert!(with_hints(call).contains(hint), "{}", with_hints(call));
        }
    }

    #[test]
    fn results_that_differ_by_entry_name_it() {
        let text = with_hints(
            "//- lib.xsl 2.0 template\n<p a=\"{format-number($0a, '0,00')}\"/>
            //- de.xsl 2.0\n<xsl:import href='lib.xsl'/>\
            <xsl:decimal-format decimal-separator=',' grouping-separator='.'/>
            //- en.xsl 2.0\n<xsl:import href='lib.xsl'/>",
        );
        assert!(text.contains("1234,50 (de.xsl) or 12,34 (en.xsl)"), "{text}");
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
