//! Cutting a scaled double down to a whole number.

use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::value::{Arithmetic, AtomicType};
use numpic_eval::{Node, Scope};
use numpic_model::project::RuleLevel;

use super::casts::casts;
use super::model::Model;
use super::term::{Binary as Operation, Mode, Unary};
use super::witness::{self, Goal};
use crate::rules::checker::Checker;
use crate::rules::{Check, Diagnostic, Rule, Severity, xquery};
use crate::semantics::Semantics;

pub static SCALED_TRUNCATION: Rule = Rule {
    name: "scaled-truncation",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A double is scaled to cents and then cut by `floor`, `ceiling`, `idiv` or \
              `xs:integer`.",
    why: "In doubles 19.99 * 100 is 1998.9999999999998, so a whole cent is lost. Cast the value to \
          `xs:decimal` first, or use `round`. The finding shows an amount that goes wrong. It is a \
          hint for a ratio, such as a percentage, and beyond three decimals. For a count it is \
          silent.",
    example: xquery("xs:integer(price * 100)", "xs:integer(xs:decimal(price) * 100)"),
    checks: &[
        Check::Call(|checker, node, _| check(checker, node)),
        Check::Binary(|checker, node, _| check(checker, node)),
        Check::Other(check),
    ],
};

/// How a node cuts, what it cuts, and for `idiv` the divisor.
fn cut<'a>(
    semantics: &Semantics<'a>,
    node: &Node<'_, 'a>,
) -> Option<(Unary, &'a Expr, Option<&'a Expr>)> {
    match &node.expr.kind {
        Kind::Binary(binary) => {
            let is_idiv = binary.operator == Operator::Arithmetic(Arithmetic::IntegerDivide);
            is_idiv.then_some((Unary::Quotient, &binary.left, Some(&binary.right)))
        }
        Kind::Call(call)
            if semantics.call_of(node.expr, node.scope, &["floor", "ceiling"]).is_some() =>
        {
            let way = if call.name.local() == "floor" { Unary::Floor } else { Unary::Ceiling };
            Some((way, &call.arguments.first()?.value, None))
        }
        Kind::Call(_) | Kind::TypeOperation(_) => {
            let (operand, target) = semantics.cast_of(node.expr, node.scope)?;
            target.is(AtomicType::Integer).then_some((Unary::ToInteger, operand, None))
        }
        _ => None,
    }
}

/// A product, taken apart.
struct Scaling {
    /// Its constants together.
    factor: f64,
    /// Whether it divides by something that is not constant.
    is_ratio: bool,
}

impl Scaling {
    /// Takes in a factor or a divisor. `None` is for one that is no amount, such as a random
    /// number.
    fn add<'a>(
        &mut self,
        semantics: &Semantics<'a>,
        expr: &'a Expr,
        scope: &Scope<'a>,
        divides: bool,
    ) -> Option<()> {
        const KEEP_AMOUNTS: [&str; 8] =
            ["number", "data", "sum", "abs", "min", "max", "translate", "normalize-space"];
        let mut pending = vec![(expr, scope.clone(), divides)];
        for _ in 0..numpic_base::limits::AMOUNT_TERMS {
            let Some((expr, scope, divides)) = pending.pop() else { return Some(()) };
            if let Some(constant) = semantics.atomic(expr, &scope) {
                let constant = constant.as_number()?.to_f64().abs();
                self.factor *= if divides { constant.recip() } else { constant };
                continue;
            }
            let (expr, scope) = semantics.definition(expr, &scope);
            match &expr.kind {
                Kind::Binary(binary) => match binary.operator {
                    Operator::Arithmetic(
                        operator @ (Arithmetic::Multiply | Arithmetic::Divide),
                    ) => {
                        let flips = operator == Arithmetic::Divide;
                        pending.push((&binary.left, scope.clone(), divides));
                        pending.push((&binary.right, scope, divides != flips));
                    }
                    _ => self.is_ratio |= divides,
                },
                Kind::Call(_) if semantics.cast_of(expr, &scope).is_none() => {
                    semantics.call_of(expr, &scope, &KEEP_AMOUNTS)?;
                    self.is_ratio |= divides;
                }
                _ => self.is_ratio |= divides,
            }
        }
        None
    }
}

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let (semantics, scope) = (checker.semantics, node.scope);
    let (way, scaled, divisor) = cut(semantics, node)?;
    let found = semantics.type_of(scaled, scope);
    let is_double =
        found.is(AtomicType::Double) || (divisor.is_some() && found.is(AtomicType::Untyped));
    if !is_double || semantics.value(scaled, scope).is_ok() {
        return None;
    }
    let mut scaling = Scaling { factor: 1.0, is_ratio: false };
    scaling.add(semantics, scaled, scope, false)?;
    if let Some(divisor) = divisor {
        scaling.add(semantics, divisor, scope, true)?;
    }
    let places =
        (2..=8).find(|&places| (scaling.factor / 10f64.powi(places) - 1.0).abs() < 1e-9)?;

    let mut model = Model::new(semantics, None, 2);
    let mut term = model.term(scaled, scope)?;
    if let Some(divisor) = divisor {
        term = term.with(Operation::Divide, model.term(divisor, scope)?);
    }
    let term = term.under(way).under(Unary::Subject);
    let inputs = witness::find(Goal::WrongValue(term.clone()), &model, witness::Amounts::Usual)?;
    let evidence = witness::shown(&term, &inputs, Mode::Repaired)?;
    let advice =
        if scope.language.is_v1() { "use `round`" } else { "cast the value to xs:decimal" };
    let message =
        format!("a scaled double can fall just beside a whole number: {evidence}; {advice}");
    // No currency in circulation has more than three decimals.
    let severity = if scaling.is_ratio || places > 3 { Severity::Hint } else { Severity::Warning };
    let casts = casts(semantics, scaled, node);
    let diagnostic = Diagnostic::new(&SCALED_TRUNCATION, scope.location(node.expr.span), message);
    checker.report_at(
        node,
        diagnostic.severity(severity).unsafe_fix("Cast the values to xs:decimal", casts),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn every_way_of_cutting_shows_an_amount() {
        check(
            "declare variable $r external;
  xs:integer(data($r/amount) * 100),
  ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ warning: * 100) gives
  floor(100 * a) div 100,
  ^^^^^^^^^^^^^^ warning: floor(100 *
  ceiling(a div 0.01),
  ^^^^^^^^^^^^^^^^^^^ warning: ceiling(
  a * 100 idiv 1,
  ^^^^^^^^^^^^^^ warning: * 100 idiv 1 gives
  a idiv 0.01,
  ^^^^^^^^^^^ warning: idiv 0.01 gives
  let $cents := number(a) * 100 return $cents cast as xs:long,
                                       ^^^^^^^^^^^^^^^^^^^^^^ warning: xs:integer(
  floor(shade * 10000),
  ^^^^^^^^^^^^^^^^^^^^ hint: floor(
  floor(done div all * 100)
  ^^^^^^^^^^^^^^^^^^^^^^^^^ hint: floor(",
        );
        check_fix("floor(a * 100)", "floor(xs:decimal(a) * 100)");
    }

    #[test]
    fn exact_and_rounded_values_are_silent() {
        check(
            "floor(xs:decimal(a) * 100), xs:integer(round(a * 100)), floor(a * 100 + 0.5), floor(a),
             floor(@count * 100), floor(a * 72), floor(a div 100), floor(math:sin(a) * 100)",
        );
    }
}
