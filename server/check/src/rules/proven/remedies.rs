//! Fixes for what a probe has found. Each decides what the code was meant to do, so none is safe.

use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::text::{is_name_char, quoted};
use numpic_base::value::Arithmetic;
use numpic_eval::{Callee, Node, Scope, walk};
use numpic_model::host::FormatName;
use numpic_model::project::{Context, File};

use super::{FAILS_ON_INPUT, NAN_ON_INPUT, PRINTED_AS_ZERO, PRINTED_EXPONENT};
use crate::rules::{Cause, Diagnostic, Edit, Fix, edit};
use crate::semantics::{PictureKind, Semantics};

type Remedy = Option<(String, Vec<Edit>)>;

/// The paths that an expression adds, subtracts or only formats.
fn terms<'a>(semantics: &Semantics<'a>, whole: &'a Expr, scope: &Scope<'a>) -> Vec<&'a Expr> {
    let (mut found, mut pending) = (Vec::new(), vec![whole]);
    while let Some(expr) = pending.pop().map(Expr::unwrapped) {
        match &expr.kind {
            Kind::Binary(binary) => {
                if let Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) =
                    binary.operator
                {
                    pending.extend([&binary.left, &binary.right]);
                }
            }
            Kind::Call(call) => {
                let is_standard = matches!(semantics.callee_of(call, scope), Callee::Builtin(_));
                if is_standard && matches!(call.name.local(), "format-number" | "number") {
                    pending.extend(call.arguments.first().map(|first| &first.value));
                }
            }
            Kind::Path(steps) if steps.last().and_then(Expr::as_filtered_step).is_none() => {}
            Kind::Path(_) => found.push(expr),
            _ => found.extend(expr.as_filtered_step().map(|_| expr)),
        }
    }
    found
}

/// Puts `sum` around the one term that goes through an element.
fn summed<'a>(
    semantics: &Semantics<'a>,
    node: &Node<'_, 'a>,
    name: &str,
    end: &str,
) -> Option<Vec<Edit>> {
    let names_it = |term: &&Expr| {
        node.scope.text(term.span).split(|c| !is_name_char(c) || c == ':').any(|word| word == name)
    };
    match Vec::from_iter(terms(semantics, node.expr, node.scope).into_iter().filter(names_it))[..] {
        [only] => edit::wrap(node.scope, only, "sum(", end),
        _ => None,
    }
}

fn with_more_decimals<'a>(semantics: &Semantics<'a>, node: &Node<'_, 'a>, decimals: u32) -> Remedy {
    let call = semantics.format_call(node.expr, node.scope)?;
    let (Kind::String(literal), PictureKind::Number, None) =
        (&call.picture.kind, call.kind, call.options[0])
    else {
        return None;
    };
    let old = &*literal.value;
    if old.contains([';', '%', '‰', 'e', 'E', '\'', '"']) {
        return None;
    }
    let (digits, suffix) = old.split_at(old.rfind(['0', '#'])? + 1);
    let fraction = digits.split_once('.').map(|(_, fraction)| fraction.len());
    let more = (decimals as usize).checked_sub(fraction.unwrap_or(0)).filter(|&more| more > 0)?;
    let new = format!(
        "{digits}{}{}{suffix}",
        if fraction.is_none() { "." } else { "" },
        "#".repeat(more)
    );
    let edits = edit::replace(node.scope, call.picture.span, &edit::string(node.scope, &new))?;
    Some((format!("Write {}, which shows up to {decimals} decimals", quoted(&new)), edits))
}

fn remedy<'a>(
    semantics: &Semantics<'a>,
    node: &Node<'_, 'a>,
    finding: &Diagnostic,
    is_plain: bool,
) -> Remedy {
    let (rule, cause) = (finding.rule, finding.witness.as_ref()?.cause.as_ref());
    match cause {
        Some(Cause::Absent(name)) if *rule == NAN_ON_INPUT => {
            Some((format!("Count an absent `{name}` as 0"), summed(semantics, node, name, ")")?))
        }
        Some(Cause::Empty(name)) if *rule == NAN_ON_INPUT || *rule == FAILS_ON_INPUT => {
            let edits = summed(semantics, node, name, "[normalize-space()])")?;
            Some((format!("Count an empty `{name}` as 0"), edits))
        }
        Some(Cause::Repeated(name)) if *rule == FAILS_ON_INPUT => {
            Some((format!("Add them up over every `{name}`"), summed(semantics, node, name, ")")?))
        }
        Some(Cause::Number { decimals }) if *rule == PRINTED_AS_ZERO && is_plain => {
            with_more_decimals(semantics, node, *decimals)
        }
        // Only what an instruction prints as it is may become a string.
        _ if *rule == PRINTED_EXPONENT
            && is_plain
            && node.parent.is_none()
            && is_printed(node.scope) =>
        {
            let picture = format!(", {})", edit::string(node.scope, "0.########"));
            let edits = edit::wrap(node.scope, node.expr, "format-number(", &picture)?;
            Some(("Print it with `format-number`".into(), edits))
        }
        _ => None,
    }
}

/// Whether an expression is that of a `value-of`, or stands in braces in an attribute.
fn is_printed(scope: &Scope) -> bool {
    let (file, Some(expr)) = (scope.file(), scope.site.expr()) else { return false };
    let start = scope.written(expr.span).start();
    let tag = numpic_model::host::xml::element_start(&file.text, start)
        .filter(|_| file.module.host.is_xml());
    tag.is_some_and(|tag| {
        let before = file.text[tag..start].trim_end();
        before.ends_with('{')
            || before.split_whitespace().next().is_some_and(|it| it.ends_with("value-of"))
    })
}

pub(in crate::rules) fn add_remedies(file: &File, context: &Context, findings: &mut [Diagnostic]) {
    let semantics = Semantics::new(context);
    // Whether a picture is read by the default symbols.
    let mut formats = context.files().flat_map(|file| file.formats());
    let is_plain = formats.all(|(_, format)| matches!(format.name, FormatName::Named(_)));
    for finding in findings.iter_mut().filter(|finding| finding.witness.is_some()) {
        let (span, mut found) = (finding.location.span, None);
        let is_around =
            |(part_ref, site): &(numpic_model::project::PartRef, &numpic_model::host::Site)| {
                part_ref.decoded(&site.mapping, span.start()).is_some()
            };
        for (part_ref, site) in file.sites().filter(is_around) {
            walk(&semantics.scope(part_ref, site), &mut |node| {
                if found.is_none() && node.scope.written(node.expr.span) == span {
                    found = remedy(&semantics, node, finding, is_plain);
                }
                found.is_none()
            });
        }
        finding.fixes.extend(found.map(|(title, edits)| Fix { title, safe: false, edits }));
    }
}
