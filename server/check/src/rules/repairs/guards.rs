//! Code that prints a value only if a test holds.

use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::text::Span;
use numpic_base::value::AtomicType;
use numpic_eval::Node;
use numpic_model::host::xml::element_at;
use numpic_model::host::{Escape, Host, Role};

use super::target::{Candidates, Target};
use crate::rules::rewrite::{HOLE, Rewrite, enclosed};
use crate::rules::{Edit, edit};

/// Whether the parent of a node has its focus and its variables, and makes a number or a text of it.
fn passes_value_on(parent: &Expr) -> bool {
    match &parent.kind {
        Kind::Binary(binary) => matches!(binary.operator, Operator::Arithmetic(_)),
        Kind::Sequence(items) => items.len() == 1,
        kind => matches!(kind, Kind::Call(_) | Kind::Unary { .. } | Kind::TypeOperation(_)),
    }
}

/// The target, the calls around it, and the whole calculation, from the inside.
pub fn places<'t, 'a>(target: &Target<'t, 'a>) -> Vec<&'t Node<'t, 'a>> {
    let outer = |node: &&'t Node<'t, 'a>| node.parent.filter(|it| passes_value_on(it.expr));
    let all = Vec::from_iter(std::iter::successors(Some(target.node), outer));
    let is_text = |node: &Node<'_, 'a>| {
        !target.semantics.type_of(node.expr, node.scope).is(AtomicType::Numeric)
    };
    let is_whole = |(index, node): &(usize, &&Node<'_, 'a>)| {
        *index + 1 == all.len() || (node.expr.as_call().is_some() && is_text(node))
    };
    let mut found = Vec::from_iter(all.iter().enumerate().filter(is_whole).map(|(_, it)| *it));
    found.extend(
        Some(target.node).filter(|own| found.iter().all(|it| it.expr.id() != own.expr.id())),
    );
    found
}

/// Puts an `xsl:if` around the `xsl:value-of` that has the target.
fn around_instruction(target: &Target, test: &str, rewrite: &mut Rewrite) -> Option<()> {
    let (scope, file) = (target.node.scope, target.node.scope.file());
    let (name, extent) =
        element_at(&file.text, scope.extent().start()).filter(|_| scope.host() == Host::Xslt)?;
    let (prefix, Escape::Attribute(quote)) = (name.strip_suffix("value-of")?, scope.site.escape)
    else {
        return None;
    };
    let (test, quote) = (edit::escape(test, scope.site.escape)?, char::from(quote));
    let (open, close) =
        (format!("<{prefix}if test={quote}{test}{quote}>"), format!("</{prefix}if>"));
    let (before, after) = match edit::indentation(file, extent) {
        Some((line_start, step)) => {
            (format!("{open}{line_start}{step}"), format!("{line_start}{close}"))
        }
        None => (open, close),
    };
    rewrite.add(Edit { span: Span::at(extent.start()), text: before });
    rewrite.add(Edit { span: Span::at(extent.end()), text: after });
    Some(())
}

/// The ways to print nothing for the target unless a test holds. The test has no `or` at its top.
pub fn print_only_if<'a>(target: &Target<'_, 'a>, title: &str, test: &str) -> Candidates<'a> {
    let scope = target.node.scope;
    if scope.site.role == Role::Test {
        return Vec::new();
    }
    let mut all =
        Vec::from_iter(target.candidate(title, |it| {
            target.is_v1().then(|| around_instruction(target, test, it))?
        }));
    for node in places(target) {
        let is_number = target.semantics.type_of(node.expr, scope).is(AtomicType::Numeric);
        let nothing = if is_number { "()".into() } else { edit::string(scope, "") };
        let template = match target.is_v1() {
            true => format!("substring({HOLE}, 1, 100 * boolean({test}))"),
            false => enclosed(node, &format!("if ({test}) then {HOLE} else {nothing}")),
        };
        all.extend(target.candidate(title, |it| it.wrap(scope, node.expr, &template)));
    }
    all
}
