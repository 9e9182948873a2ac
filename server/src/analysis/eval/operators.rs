//! Operators.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::analysis::coerce::{all, weight};
use crate::analysis::item::within_length;
use crate::analysis::scope::Focus;
use crate::analysis::{Analysis, Expected, ItemTest, Scope, Sequence};
use crate::syntax::{Binary, Expr, Occurrence, Operator, TypeOperation, TypeOperator};
use crate::value::{
    Arithmetic, Atomic, AtomicType, Code, Comparison, Number, Outcome, Stop, calculate, cast,
    order, raise, unknown,
};

impl<'a> Analysis<'a> {
    /// An operand of arithmetic: untyped text is cast to a double, and in 1.0 anything goes through
    /// `number()`.
    fn numeric_operand(&self, value: &Sequence<'a>, scope: &Scope) -> Outcome<Option<Atomic>> {
        match self.operand(value, scope.language.is_v1())? {
            operand @ (None | Some(Atomic::Number(_) | Atomic::Text(..) | Atomic::Boolean(_)))
                if scope.language.is_v1() =>
            {
                Ok(Some(Atomic::double(self.to_double(operand.as_ref(), scope))))
            }
            Some(untyped) if untyped.is_untyped() => cast(&untyped, AtomicType::Double).map(Some),
            other => Ok(other),
        }
    }

    pub(super) fn unary(
        &self,
        negates: bool,
        operand: &'a Expr,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        match self.numeric_operand(&self.eval(operand, scope)?, scope)? {
            None => Ok(Sequence::default()),
            Some(Atomic::Number(number)) => {
                Ok(if negates { number.negated() } else { number.plain() }.into())
            }
            Some(other) => raise(
                Code::XPTY0004,
                format!("a sign needs a number, and this is {}", other.kind()),
            ),
        }
    }

    pub(super) fn binary(&self, binary: &'a Binary, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let left = self.eval(&binary.left, scope)?;
        let right = || self.eval(&binary.right, scope);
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
            Operator::Pipeline => {
                self.eval(&binary.right, &scope.focused(Focus::Known(left, 1, 1)))
            }
            Operator::SimpleMap => self.concatenate(
                left.iter()
                    .enumerate()
                    .map(|(i, item)| self.eval(&binary.right, &scope.on_item(item, i, left.len()))),
            ),
            Operator::NodeSet(_) | Operator::NodeOrder(_) => unknown("nodes are not evaluated"),
            Operator::Arithmetic(operator) => {
                let right = right()?;
                let operands =
                    self.numeric_operand(&left, scope)?.zip(self.numeric_operand(&right, scope)?);
                operands.map(|(a, b)| self.calculate(operator, &a, &b)).into_iter().collect()
            }
            Operator::Value(comparison) => {
                let right = right()?;
                let operands = self.operand(&left, false)?.zip(self.operand(&right, false)?);
                operands.map(|(a, b)| self.compare(comparison, &a, &b, scope)).into_iter().collect()
            }
            Operator::General(comparison) => {
                self.general_comparison(comparison, left, right()?, scope).map(Sequence::from)
            }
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
            Operator::Range => self.range(left, right()?, scope),
        }
    }

    pub(in crate::analysis) fn calculate(
        &self,
        operator: Arithmetic,
        a: &Atomic,
        b: &Atomic,
    ) -> Outcome<Atomic> {
        let result = calculate(operator, a, b)?;
        self.spend(weight(&result))?;
        if let (Arithmetic::Divide, Atomic::Number(Number::Decimal(quotient)), Some(a), Some(b)) =
            (operator, &result, a.as_number(), b.as_number())
        {
            self.inexact.set(self.inexact.get() || b.exact().map(|b| b * quotient) != a.exact());
        }
        Ok(result)
    }

    fn range(
        &self,
        first: Sequence<'a>,
        last: Sequence<'a>,
        scope: &Scope,
    ) -> Outcome<Sequence<'a>> {
        let expected = Expected {
            item: ItemTest::Atomic(AtomicType::Integer),
            occurrence: Occurrence::OPTIONAL,
        };
        let bound = |value| -> Outcome<Option<BigInt>> {
            let value = self.coerce(value, &expected, scope, &|| "an operand of `to`".into())?;
            Ok(if let Some(Atomic::Number(Number::Integer(bound, _))) = value.single() {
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

    /// The order of two values in the default collation.
    pub(in crate::analysis) fn order(
        &self,
        a: &Atomic,
        b: &Atomic,
        ordering: bool,
        scope: &Scope,
    ) -> Outcome<Option<std::cmp::Ordering>> {
        if scope.statics().has_collation && a.as_text().is_some() {
            return unknown("it depends on a collation");
        }
        self.spend(1 + weight(a).max(weight(b)) / 8)?;
        order(a, b, ordering, scope.language.is_v4())
    }

    fn compare(
        &self,
        comparison: Comparison,
        a: &Atomic,
        b: &Atomic,
        scope: &Scope,
    ) -> Outcome<bool> {
        Ok(comparison.holds(self.order(a, b, comparison.is_ordering(), scope)?))
    }

    fn general_comparison(
        &self,
        comparison: Comparison,
        mut left: Sequence<'a>,
        mut right: Sequence<'a>,
        scope: &Scope,
    ) -> Outcome<bool> {
        let is_v1 = scope.language.is_v1();
        if is_v1
            && [&left, &right].iter().any(|side| matches!(side.single(), Some(Atomic::Boolean(_))))
        {
            (left, right) = (left.truth()?.into(), right.truth()?.into());
        }
        let converted = |value: &Atomic, other: &Atomic| match other.kind() {
            _ if is_v1
                && (comparison.is_ordering()
                    || value.kind().is_numeric()
                    || other.kind().is_numeric()) =>
            {
                Ok(Atomic::double(self.to_double(Some(value), scope)))
            }
            kind if is_v1 && kind.is(AtomicType::String) => cast(value, AtomicType::String),
            _ if !value.is_untyped() => Ok(value.clone()),
            // 4.0 tries the type of the other operand first.
            kind if kind.is_numeric() && scope.language.is_v4() => {
                cast(value, kind.primitive()).or_else(|_| cast(value, AtomicType::Double))
            }
            kind if kind.is_numeric() => cast(value, AtomicType::Double),
            kind => {
                cast(value, if kind.is(AtomicType::Duration) { kind } else { kind.primitive() })
            }
        };
        let (left, right) = (self.atomize(&left)?, self.atomize(&right)?);
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        Ok(!all(pairs, |(a, b)| {
            Ok(!self.compare(comparison, &converted(a, b)?, &converted(b, a)?, scope)?)
        })?)
    }

    pub(in crate::analysis) fn cast(
        &self,
        value: &Sequence<'a>,
        target: AtomicType,
        optional: bool,
        scope: &Scope,
    ) -> Outcome<Sequence<'a>> {
        match (self.atomize(value)?.as_slice(), target) {
            (_, AtomicType::Any | AtomicType::Notation) => {
                unknown(format!("nothing can be cast to {target}"))
            }
            ([], _) if optional => Ok(Sequence::default()),
            ([Atomic::Text(text, kind)], AtomicType::QName) if *kind != AtomicType::AnyUri => {
                let text = crate::text::trim(text);
                let is_lexical = text.splitn(2, ':').all(crate::text::is_ncname);
                let expanded = scope.expand(text, &scope.statics().default_type_namespace);
                let (Some((uri, _)), true) = (expanded, is_lexical) else {
                    return unknown("the text is not a QName with a declared prefix");
                };
                Ok(Atomic::QName { uri: uri.into(), lexical: text.into() }.into())
            }
            ([only], _) => {
                if let Some(digits) = only.as_text()
                    && target.is(AtomicType::Decimal)
                {
                    self.spend(digits.len().pow(2) / 20_000)?;
                }
                cast(only, target).map(Sequence::from)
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

    pub(super) fn type_operation(
        &self,
        operation: &'a TypeOperation,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let (value, expected) =
            (self.eval(&operation.operand, scope)?, scope.expected(&operation.target));
        let target = || match expected.atomic() {
            Some(target) if !expected.occurrence.may_be_many => Ok(target),
            _ => unknown("casts to this type are not evaluated"),
        };
        match operation.operator {
            TypeOperator::InstanceOf => self.matches(&value, &expected).map(Sequence::from),
            TypeOperator::Treat if self.matches(&value, &expected)? => Ok(value),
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
