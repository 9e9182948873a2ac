//! Turns a calculation in doubles into one in decimals.

use numpic_base::value::{AtomicType, Number, decimal};

use super::calculation::LateConversion;
use super::{Calculation, Conversion, HOLE, Operand, Position, Rewrite, as_primary};
use crate::rules::Edit;
use crate::semantics::{ItemKind, Semantics, Source};

/// What becomes of a value that is no decimal. Later ones take more code, and keep more as it was.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Casts {
    /// Where `number()` gave NaN, or a division gave infinity, there is now no value.
    Filtered,
    /// `number()` still reads what is no decimal.
    KeepingNumber,
    /// Every such value is still read as a double, so `1.5E3` works as before.
    KeepingDoubles,
}

impl<'a> Operand<'a> {
    /// The code that reads it as a decimal. `xs` is the prefix of XML Schema.
    fn decimal_template(&self, casts: Casts, xs: &str, is_node: bool) -> String {
        let hole = self.primary();
        let each = self.is_many.then_some(if is_node { "." } else { "$v" });
        let (item, argument) = (each.unwrap_or(&hole), each.unwrap_or(HOLE));
        let otherwise = |function: &str| {
            format!(
                "(if ({item} castable as {xs}:decimal) then {xs}:decimal({argument}) else {function}({argument}))"
            )
        };
        let one = match (self.conversion, casts) {
            // A sum without its bad terms would look right.
            (Conversion::Number(_), Casts::Filtered) if !self.is_aggregated => {
                format!("{xs}:decimal({hole}[. castable as {xs}:decimal])")
            }
            (Conversion::Number(_), _) => otherwise("number"),
            (_, Casts::KeepingDoubles) => otherwise(&format!("{xs}:double")),
            _ => format!("{xs}:decimal({argument})"),
        };
        match (self.is_many, is_node) {
            (false, _) => one,
            (true, true) => format!("{hole}/{one}"),
            (true, false) => format!("(for $v in {HOLE} return {one})"),
        }
    }

    /// Whether it is exact as it stands. A side of a comparison is, since it becomes the double
    /// nearest to its text, just as a decimal on the other side does.
    fn is_exact(&self) -> bool {
        match (self.conversion, self.position) {
            (Conversion::Cast(_, target), _) if target.is(AtomicType::Decimal) => true,
            (Conversion::Implicit(_), Position::Declared) => true,
            (_, Position::Compared) => {
                !self.scope.language.is_v4() && self.target() == AtomicType::Double
            }
            _ => false,
        }
    }

    fn cast_to_decimal(
        &self,
        semantics: &Semantics<'a>,
        rewrite: &mut Rewrite<'a>,
        casts: Casts,
    ) -> Option<()> {
        let is_node =
            self.expr.is_none_or(|it| semantics.type_of(it, &self.scope).item == ItemKind::Node);
        let xs = rewrite.xs(&self.scope)?;
        self.replace(rewrite, &self.decimal_template(casts, xs, is_node))
    }
}

impl<'a> Calculation<'a> {
    /// Writes all of it in decimals. `None` is for one that can't be, or not within this file.
    pub fn make_exact(
        &self,
        semantics: &Semantics<'a>,
        rewrite: &mut Rewrite<'a>,
        casts: Casts,
    ) -> Option<()> {
        self.make_exact_but(&[], semantics, rewrite, casts)
    }

    /// The same, without some of its operands.
    pub fn make_exact_but(
        &self,
        others: &[&Operand<'a>],
        semantics: &Semantics<'a>,
        rewrite: &mut Rewrite<'a>,
        casts: Casts,
    ) -> Option<()> {
        let is_own = |it: &Operand<'a>| others.iter().all(|other| !std::ptr::eq(*other, it));
        if self.needs_doubles || self.operands.iter().any(|it| it.scope.language.is_v1()) {
            return None;
        }
        for Source { expr, scope } in &self.double_literals {
            let digits = Number::Double(scope.text(expr.span).parse().ok()?).shortest()?;
            let text = Some(decimal::to_string(&digits)).filter(|it| it.len() <= 30)?;
            rewrite.replace(scope, expr.span, &text)?;
        }
        for place in &self.double_types {
            (place.path == rewrite.file.path).then_some(())?;
            rewrite.add(Edit { span: place.span, text: "decimal".into() });
        }
        for LateConversion { whole, operand, scope, is_operand } in &self.late_conversions {
            let template = if *is_operand { as_primary(operand) } else { HOLE.into() };
            rewrite.fill(scope, whole.span, operand.span, &template)?;
        }
        for operand in self.operands.iter().filter(|it| !it.is_exact() && is_own(it)) {
            operand.cast_to_decimal(semantics, rewrite, casts)?;
        }
        Some(())
    }

    /// Has each division give no value where its divisor is zero. In decimals it would fail.
    pub fn filter_divisors(&self, rewrite: &mut Rewrite<'a>) -> Option<()> {
        self.divisors.iter().try_for_each(|(Source { expr, scope }, _)| {
            rewrite.wrap(scope, expr, &format!("{}[. != 0]", as_primary(expr)))
        })
    }
}
