//! Notes on results that are right, and that the operands alone do not explain.

use numpic_base::syntax::{Expr, Kind};
use numpic_base::text::trim;
use numpic_base::value::Number;
use numpic_eval::{Item, Scope};

use super::{Explainer, Row};

/// The text of a node or a string, as a number.
fn spelled(item: &Item) -> Option<f64> {
    let text = match item {
        Item::Node(node) => node.text(),
        _ => item.as_atomic()?.as_text()?,
    };
    Number::parse_float::<f64>(trim(text)).filter(|number| number.is_finite())
}

fn number(item: &Item) -> Option<f64> {
    item.as_atomic().and_then(|value| value.as_number()).map(Number::to_f64).or(spelled(item))
}

impl<'a> Explainer<'_, 'a> {
    fn only_item(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<Item<'a>> {
        match &*self.value(expr, scope).ok()? {
            [only] => Some(only.clone()),
            _ => None,
        }
    }

    pub(super) fn surprise(&self, row: &Row, expr: &'a Expr, scope: &Scope<'a>) -> Option<String> {
        match &expr.kind {
            Kind::Binary(binary) => {
                let test = binary.operator.comparison()?;
                let left = spelled(&self.only_item(&binary.left, scope)?)?;
                let right = spelled(&self.only_item(&binary.right, scope)?)?;
                let holds = test.holds(left.partial_cmp(&right));
                (row.value == (!holds).to_string())
                    .then(|| format!("compared as text; {holds} as numbers"))
            }
            Kind::Call(call) if call.name.local() == "round" && call.arguments.len() == 1 => {
                let operand = number(&self.only_item(&call.arguments[0].value, scope)?)?;
                (operand.fract() == -0.5 && row.value.parse() == Ok(operand.ceil()))
                    .then(|| "a half rounds up, also below zero".into())
            }
            _ => None,
        }
    }
}
