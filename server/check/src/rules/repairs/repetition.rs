//! Repairs for a node that is repeated where one value is required. Only the author knows whether the
//! sum, the first or each of them is meant.

use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::text::{is_ncname, quoted};
use numpic_base::value::AtomicType;
use numpic_eval::{Node, walk};

use super::guards::places;
use super::target::{Candidates, Target};
use super::undefined::each_and_all;
use crate::rules::edit;
use crate::rules::rewrite::{Calculation, Conversion, HOLE, Operand, Rewrite, enclosed};

/// The template for the sum of its values, each converted as the one value was. With `zero`, that is
/// the result for no values.
fn sum(operand: &Operand, zero: &str) -> Option<String> {
    let items = match operand.conversion {
        Conversion::Implicit(_) => HOLE.into(),
        Conversion::Number(_) => format!("{}/number(.)", operand.primary()),
        Conversion::Cast(_, target) => {
            let xs = operand.scope.prefix_of(numpic_model::host::ns::XS).unwrap_or("xs");
            format!("{}/{xs}:{}(.)", operand.primary(), target.local_name())
        }
    };
    operand.target().is_numeric().then(|| format!("sum({items}{zero})"))
}

/// The template for its first node. `a/b[1]` would be the first `b` of each `a`.
fn first(operand: &Operand) -> String {
    match operand.expr.map(|it| &it.kind) {
        Some(Kind::Path(steps))
            if steps[..steps.len() - 1]
                .iter()
                .any(|it| !matches!(operand.scope.text(it.span), "." | "..")) =>
        {
            format!("({HOLE})[1]")
        }
        _ => format!("{}[1]", operand.primary()),
    }
}

/// A name for the variable that holds each node: that of the node, unless the code has it already.
fn variable(operand: &Operand) -> String {
    let name = operand.name();
    let local = name
        .trim_matches('`')
        .rsplit([':', '@', '$'])
        .next()
        .filter(|it| is_ncname(it))
        .unwrap_or("item");
    let mut names = [format!("${local}"), format!("$each-{local}")].into_iter();
    names.find(|it| !operand.scope.site.source.text.contains(it)).unwrap_or("$each".into())
}

/// The operands that may be repeated, with the one that the run blames first.
fn suspects<'t, 'a>(target: &Target<'t, 'a>) -> Vec<&'t Operand<'a>> {
    let mut all = target.calculation.inputs(target.semantics);
    all.retain(|it| !it.is_many && it.expr.is_some());
    all.sort_by_key(|it| Some(it.text()) != target.finding.repeated.as_deref());
    all
}

/// The operands in the target's site that are written as one of these. All of them would fail in turn.
fn twins<'a>(target: &Target<'_, 'a>, operands: &[&Operand<'a>]) -> Vec<Operand<'a>> {
    let (semantics, scope) = (target.semantics, target.node.scope);
    let mut all = Vec::from_iter(operands.iter().copied().cloned());
    let Some(top) = target.node.lineage().last().filter(|_| scope.host().is_xml()) else {
        return all;
    };
    walk(top.scope, &mut |node| {
        let is_arithmetic = matches!(&node.expr.kind, Kind::Binary(it) if matches!(it.operator, Operator::Arithmetic(_)));
        if is_arithmetic || semantics.cast_of(node.expr, node.scope).is_some() {
            let is_twin = |it: &Operand| {
                !it.is_many
                    && std::ptr::eq(it.scope.site, scope.site)
                    && operands.iter().any(|own| own.text() == it.text())
            };
            all.extend(Calculation::at(semantics, node).operands.into_iter().filter(is_twin));
        }
        true
    });
    all
}

fn is_comparison(expr: &Expr) -> bool {
    expr.as_binary().is_some_and(|it| it.operator.comparison().is_some())
}

/// Prints or tests each of its values in turn.
fn for_each<'a>(target: &Target<'_, 'a>, operand: &Operand<'a>) -> Candidates<'a> {
    let (variable, items, scope) = (variable(operand), operand.text(), target.node.scope);
    let comparison = places(target)
        .into_iter()
        .filter_map(|it| it.parent)
        .chain([target.node])
        .find(|it| is_comparison(it.expr));
    let write = |node: &Node<'_, 'a>, template: String, rewrite: &mut Rewrite<'a>| {
        let is_inside = |it: &Operand| {
            it.is_in_reach && it.expr.is_some_and(|it| node.expr.span.covers(it.span))
        };
        twins(target, &[operand])
            .iter()
            .filter(|it| is_inside(it))
            .try_for_each(|it| rewrite.replace(scope, it.expr?.span, &variable))?;
        rewrite.wrap(scope, node.expr, &enclosed(node, &template))
    };
    if let Some(node) = comparison {
        let every = format!("every {variable} in {items} satisfies {HOLE}");
        let title = format!("Test each {}", operand.name());
        let forms = [every.clone(), format!("exists({items}) and ({every})")];
        return forms
            .into_iter()
            .filter_map(|form| target.candidate(&title, |it| write(node, form, it)))
            .collect();
    }
    let (each, title) = (
        format!("for {variable} in {items} return {HOLE}"),
        format!("Print each {}", operand.name()),
    );
    let forms = |node: &Node<'_, 'a>| {
        let is_text = target.semantics.type_of(node.expr, scope).is(AtomicType::String);
        let joined = format!("string-join({each}, {})", edit::string(scope, " "));
        Vec::from_iter([each.clone()].into_iter().chain(is_text.then_some(joined)))
    };
    let all = places(target)
        .into_iter()
        .flat_map(|node| forms(node).into_iter().map(move |form| (node, form)));
    all.filter_map(|(node, form)| target.candidate(&title, |it| write(node, form, it))).collect()
}

pub fn choices<'a>(target: &Target<'_, 'a>) -> Vec<Candidates<'a>> {
    let (mut sums, mut firsts) = (Vec::new(), Vec::new());
    for some in each_and_all(suspects(target)).into_iter().filter(|_| !target.is_v1()) {
        let name = if let [only] = some[..] { only.name() } else { "operand".into() };
        for all in [twins(target, &some), some.into_iter().cloned().collect()] {
            for zero in ["", ", ()"] {
                sums.extend(
                    target.candidate(format!("Add them up over every {name}"), |rewrite| {
                        all.iter().try_for_each(|it| it.replace(rewrite, &sum(it, zero)?))
                    }),
                );
            }
            sums.extend(target.candidate(format!("Add them up over every {name}"), |rewrite| {
                all.iter().try_for_each(|it| {
                    let xs = rewrite.xs(&it.scope).filter(|_| {
                        matches!(it.conversion, Conversion::Implicit(AtomicType::Double))
                    })?;
                    it.replace(rewrite, &format!("sum({}/{xs}:decimal(.), ())", it.primary()))
                })
            }));
            firsts.extend(target.candidate(format!("Take the first {name}"), |rewrite| {
                all.iter().try_for_each(|it| it.wrap(rewrite, &first(it)))
            }));
        }
    }
    let in_reach = suspects(target).into_iter().filter(|it| it.is_in_reach && !target.is_v1());
    vec![sums, firsts, in_reach.flat_map(|it| for_each(target, it)).collect()]
}

/// The end of a message, with the code of each choice.
pub fn advice(target: &Target) -> Option<String> {
    const LONGEST: usize = 40;
    let all = suspects(target);
    let operand = all
        .first()
        .filter(|it| all.len() == 1 || Some(it.text()) == target.finding.repeated.as_deref())?;
    let text = if operand.text().len() > LONGEST { "…" } else { operand.text() };
    let code = |template: String| quoted(&template.replace(HOLE, text));
    let total =
        sum(operand, "").map(|it| format!("{} for their sum, ", code(it))).unwrap_or_default();
    let each = code(format!("for {} in {HOLE} return …", variable(operand)));
    Some(format!("; write {total}{} for the first, or {each} for each", code(first(operand))))
}
