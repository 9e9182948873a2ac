//! Operators.

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use numpic_base::syntax::{Binary, Occurrence, Operator, TypeOperator};
use numpic_base::value::{
    Arithmetic, Atomic, AtomicType, Code, Comparison, Number, Outcome, Processor, Stop, calculate,
    calculate_in_v4, raise, unknown,
};

use super::Doubt;
use crate::coerce::{is_whole_quotient, weight};
use crate::compile::Lazy;
use crate::item::within_length;
use crate::scope::Focus;
use crate::{Evaluator, Expected, ItemTest, Scope, Sequence};

impl<'a> Evaluator<'a> {
    /// An operand of arithmetic: untyped text is cast to a double, and in 1.0 anything goes through
    /// `number()`.
    fn numeric_operand(&self, value: &Sequence<'a>, scope: &Scope<'a>) -> Outcome<Option<Atomic>> {
        match self.operand(value, scope.language.is_v1())? {
            operand @ (None
            | Some(Atomic::Number(_, _) | Atomic::Text(..) | Atomic::Boolean(_)))
                if scope.language.is_v1() =>
            {
                Ok(Some(self.number_of(operand.as_ref(), scope)))
            }
            Some(untyped) if untyped.is_untyped() => {
                self.convert(&untyped, AtomicType::Double, scope).map(Some)
            }
            other => Ok(other),
        }
    }

    pub(super) fn unary(
        &self,
        negates: bool,
        operand: &Lazy<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        match self.numeric_operand(&self.eval_lazy(operand, scope)?, scope)? {
            None => Ok(Sequence::default()),
            Some(ref operand @ Atomic::Number(ref number, _)) => {
                let result = if negates { number.negated() } else { number.plain() };
                Ok(self
                    .carried(result, operand, |exact| if negates { -exact } else { exact })
                    .into())
            }
            Some(other) => raise(
                Code::XPTY0004,
                format!("a sign needs a number, and this is {}", other.kind()),
            ),
        }
    }

    pub(super) fn binary(
        &self,
        binary: &'a Binary,
        [first, second]: &[Lazy<'a>; 2],
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        if binary.operator == Operator::General(Comparison::Equal)
            && self.run.is_some()
            && let Some(operands) = self.joined_operands([first, second], scope)
        {
            return self.compare_generally(Comparison::Equal, operands?, binary, scope);
        }
        let is_logical = matches!(binary.operator, Operator::And | Operator::Or);
        let operand = |side| {
            if is_logical { self.tested_lazy(side, scope) } else { self.eval_lazy(side, scope) }
        };
        let right = || operand(second);
        let is_strict = matches!(
            binary.operator,
            Operator::Arithmetic(_) | Operator::General(_) | Operator::Value(_) | Operator::Concat
        );
        let left = match operand(first) {
            Err(stop @ Stop::Error(_)) if binary.operator.comparison().is_some() => {
                return self.compare_by_start(stop, binary, (0, first), scope);
            }
            Err(stop) if is_strict => {
                let mut doubt = Doubt::default();
                doubt.pass::<()>(self, Err(stop.clone()))?;
                return doubt.pass(self, right()).and(Err(stop));
            }
            // Saxon passes over the error if the other operand decides. Others need not.
            Err(Stop::Error(raised)) if is_logical => {
                let decisive = binary.operator == Operator::Or;
                let other = || self.unrecorded(|| self.noting_events(right).0)?.truth();
                if self.watch().is_none() || other().ok() != Some(decisive) {
                    return Err(Stop::Error(raised));
                }
                self.note_avoidable(&raised, "an operand that the other one makes needless");
                return Ok(decisive.into());
            }
            left => left?,
        };
        // With an empty operand, the result is empty whatever the other one is.
        let is_needless = left.is_empty() && !scope.language.is_v1() && self.watch().is_some();
        let right_of_value = || match right() {
            Err(Stop::Error(raised)) if is_needless => {
                self.note_avoidable(&raised, "an operand that the other one makes needless");
                Ok(Sequence::default())
            }
            value => value,
        };
        match binary.operator {
            Operator::And => Ok((left.truth()? && right()?.truth()?).into()),
            Operator::Or => Ok((left.truth()? || right()?.truth()?).into()),
            Operator::Otherwise => {
                if left.is_empty() {
                    right()
                } else {
                    Ok(left)
                }
            }
            Operator::Pipeline => self.eval_lazy(second, &scope.focused(Focus::Known(left, 1, 1))),
            Operator::SimpleMap => self.concatenate(
                left.iter()
                    .enumerate()
                    .map(|(i, item)| self.eval_lazy(second, &scope.on_item(item, i, left.len()))),
            ),
            Operator::NodeSet(operator) => {
                self.run().and_then(|_| self.node_set(operator, [&left, &right()?], scope))
            }
            Operator::NodeOrder(order) => {
                self.run().and_then(|_| self.node_order(order, [&left, &right()?], scope))
            }
            Operator::Arithmetic(operator) => {
                let right = right_of_value()?;
                let operands =
                    self.numeric_operand(&left, scope)?.zip(self.numeric_operand(&right, scope)?);
                operands.map(|(a, b)| self.calculate(operator, &a, &b, scope)).into_iter().collect()
            }
            Operator::Value(comparison) => {
                let right = right_of_value()?;
                self.note_compared([&left, &right], binary, scope);
                let operands = self.operand(&left, false)?.zip(self.operand(&right, false)?);
                operands.map(|(a, b)| self.compare(comparison, &a, &b, scope)).into_iter().collect()
            }
            Operator::General(comparison) => match right_of_value() {
                Ok(right) => self.compare_generally(comparison, [left, right], binary, scope),
                Err(stop) => self.compare_by_start(stop, binary, (1, second), scope),
            },
            Operator::Concat => {
                let atomics = |value: &Sequence<'a>| {
                    if scope.language.is_v4() {
                        self.atomize(value)
                    } else {
                        self.operand(value, scope.language.is_v1()).map(Vec::from_iter)
                    }
                };
                Ok(self.join(&[atomics(&left)?, atomics(&right()?)?].concat(), "", scope)?.into())
            }
            Operator::Range => self.range(left, right_of_value()?, scope),
        }
    }

    pub(crate) fn calculate(
        &self,
        operator: Arithmetic,
        a: &Atomic,
        b: &Atomic,
        scope: &Scope<'a>,
    ) -> Outcome<Atomic> {
        let by_version = if scope.language.allows_v4() { calculate_in_v4 } else { calculate };
        let result = match (a, b) {
            (Atomic::Moment(_), Atomic::Moment(_)) => {
                by_version(operator, &self.in_time_zone(a), &self.in_time_zone(b))
            }
            _ => by_version(operator, a, b),
        }?;
        self.spend(weight(&result))?;
        if let (
            Arithmetic::Divide,
            Atomic::Number(Number::Decimal(quotient), _),
            Some(a),
            Some(b),
        ) = (operator, &result, a.as_number(), b.as_number())
        {
            self.inexact.set(self.inexact.get() || b.exact().map(|b| b * quotient) != a.exact());
        }
        let result = self.whole_decimal(operator, [a, b], &result, scope).unwrap_or(result);
        self.watch_calculation(operator, [a, b], result, scope)
    }

    /// Saxon gives an integer where `div` of two integers leaves nothing over. The specification
    /// only promises a decimal, so there it is a decimal that may stand for an integer. So is what
    /// is calculated from it.
    fn whole_decimal(
        &self,
        operator: Arithmetic,
        operands: [&Atomic; 2],
        result: &Atomic,
        scope: &Scope,
    ) -> Option<Atomic> {
        let [Some(Number::Integer(a, _)), Some(Number::Integer(b, _))] =
            operands.map(Atomic::as_number)
        else {
            return None;
        };
        let whole = match (operator, result.as_number()?) {
            (Arithmetic::Divide, _) => {
                (a.to_i64()?.checked_rem(b.to_i64()?)? == 0).then(|| a / b)?
            }
            (Arithmetic::IntegerDivide, _) => return None,
            (_, Number::Integer(whole, _)) if operands.into_iter().any(is_whole_quotient) => {
                whole.clone()
            }
            _ => return None,
        };
        let is_saxon = self.processor(scope) == Processor::Saxon;
        Some(
            Number::Integer(
                whole,
                if is_saxon { AtomicType::Integer } else { AtomicType::Decimal },
            )
            .into(),
        )
    }

    fn range(
        &self,
        first: Sequence<'a>,
        last: Sequence<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let expected = Expected {
            item: ItemTest::Atomic(AtomicType::Integer),
            occurrence: Occurrence::OPTIONAL,
        };
        let bound = |value| -> Outcome<Option<BigInt>> {
            let value = self.coerce(value, &expected, scope, &|| "an operand of `to`".into())?;
            Ok(if let Some(Atomic::Number(Number::Integer(bound, _), _)) = value.single() {
                Some(bound.clone())
            } else {
                None
            })
        };
        let Some((first, last)) =
            bound(first)?.zip(bound(last)?).filter(|(first, last)| first <= last)
        else {
            return Ok(Sequence::default());
        };
        let count = (&last - &first + 1u8).to_usize().unwrap_or(usize::MAX);
        within_length(count)?;
        self.spend(count * (1 + last.bits().max(first.bits()) as usize / 128))?;
        Ok((0..count).map(|offset| Number::integer(&first + offset)).collect())
    }

    pub(crate) fn cast(
        &self,
        value: &Sequence<'a>,
        target: AtomicType,
        optional: bool,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        match (self.atomize(value)?.as_slice(), target) {
            (_, AtomicType::Any | AtomicType::Notation) => {
                unknown(format!("nothing can be cast to {target}"))
            }
            ([], _) if optional => Ok(Sequence::default()),
            ([Atomic::Text(text, kind)], AtomicType::QName) if *kind != AtomicType::AnyUri => {
                self.cast_to_name(text, scope).map(Sequence::from)
            }
            ([only], _) => {
                if let Some(digits) = only.as_text()
                    && target.is(AtomicType::Decimal)
                {
                    self.spend(digits.len().pow(2) / 20_000)?;
                }
                self.convert(only, target, scope).map(Sequence::from)
            }
            (others, _) => raise(
                Code::XPTY0004,
                format!(
                    "a cast to {target} takes one value, and this is a sequence of {}",
                    others.len()
                ),
            ),
        }
    }

    pub(super) fn cast_to_name(&self, text: &str, scope: &Scope) -> Outcome<Atomic> {
        let text = numpic_base::text::trim(text);
        let is_lexical = text.splitn(2, ':').all(numpic_base::text::is_ncname);
        let expanded = scope.expand(text, scope.element_namespace("").unwrap_or(""));
        let (Some((uri, _)), true) = (expanded, is_lexical) else {
            return unknown("the text is not a QName with a declared prefix");
        };
        Ok(Atomic::QName { uri: uri.into(), lexical: text.into() })
    }

    pub(super) fn type_operation(
        &self,
        operator: TypeOperator,
        operand: &Lazy<'a>,
        expected: &Expected,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let value = self.eval_lazy(operand, scope).map_err(|stop| match operator {
            TypeOperator::InstanceOf => {
                self.if_evaluated(stop, "a value whose type alone is tested")
            }
            _ => stop,
        })?;
        let target = || match expected.atomic() {
            Some(target) if !expected.occurrence.may_be_many => Ok(target),
            _ => unknown("casts to this type are not evaluated"),
        };
        match operator {
            TypeOperator::InstanceOf => self.matches(&value, expected).map(Sequence::from),
            TypeOperator::Treat if self.matches(&value, expected)? => Ok(value),
            TypeOperator::Treat => {
                raise(Code::XPDY0050, "the value is not of the type that it is treated as")
            }
            TypeOperator::Cast => {
                self.cast(&value, target()?, expected.occurrence.may_be_empty, scope)
            }
            TypeOperator::Castable => match self
                .atomize(&value)
                .map(|_| self.cast(&value, target()?, expected.occurrence.may_be_empty, scope))?
            {
                Err(Stop::Error(_)) => Ok(false.into()),
                other => other.map(|_| true.into()),
            },
        }
    }
}
