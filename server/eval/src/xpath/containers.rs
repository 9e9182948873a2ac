//! Predicates, maps, arrays and lookups.

use std::rc::Rc;

use num_traits::ToPrimitive;
use numpic_base::limits;
use numpic_base::syntax::Expr;
use numpic_base::value::{
    Atomic, AtomicType, Code, Habits, Number, Outcome, Reason, Stop, cast, raise, unknown,
};
use numpic_model::document::NodeRef;

use super::Doubt;
use crate::coerce::all;
use crate::compile::{Lazy, Predicate};
use crate::item::{Map, MapKey};
use crate::partial::known;
use crate::{Evaluator, Item, Scope, Sequence};

fn is_fragment(node: &NodeRef) -> bool {
    node.parent().is_none() && node.path().is_none()
}

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn filter(
        &self,
        base: &Lazy<'a>,
        predicate: &Predicate<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let items = self.eval_lazy(base, scope).or_else(|stop| {
            let is_enough = |start: &Sequence<'a>| self.ends_within(predicate, start, scope);
            self.unless_avoided(stop, (base, scope), |start| Some(start).filter(is_enough))
        })?;
        if items.len() > 1 && self.processor(scope).has(Habits::FILTERS_UNSORTED_KEY) {
            self.require_sorted_key(base.expr, predicate, scope)?;
        }
        if let Some(position) = predicate.position {
            return Ok(items.get(position.wrapping_sub(1)).cloned().into_iter().collect());
        }
        if let Some(first) = items.first()
            && let Some(kept) = self.kept_range(predicate, || first.clone(), items.len(), scope)
        {
            return Ok(items.slice(kept));
        }
        let (mut kept, mut doubt) = (Vec::new(), Doubt::default());
        for index in self.worth_testing(&items, &[predicate.test.expr], None, scope) {
            let item = &items[index];
            let keeps = doubt.pass(self, self.keeps(predicate, item, index, items.len(), scope))?;
            kept.extend((keeps == Some(true)).then(|| item.clone()));
        }
        doubt.end().map(|()| Sequence::of(kept))
    }

    /// Whether a predicate keeps the item at an index.
    pub(super) fn keeps(
        &self,
        predicate: &Predicate<'a>,
        item: impl Into<Item<'a>>,
        index: usize,
        size: usize,
        scope: &Scope<'a>,
    ) -> Outcome<bool> {
        if let Some(position) = predicate.position {
            return Ok(position == index + 1);
        }
        let verdict = match self.tested_lazy(&predicate.test, &scope.on_item(item, index, size)) {
            Ok(verdict) => verdict,
            Err(stop) => {
                return self.or_either(
                    Err(stop),
                    scope.text(predicate.test.expr.span),
                    Some(index),
                );
            }
        };
        match verdict.first().and_then(Item::as_atomic).and_then(Atomic::as_number) {
            Some(_) if verdict.len() > 1 && scope.language.allows_v4() => {
                unknown("a predicate of several positions is not evaluated")
            }
            Some(position)
                if position.to_f64().fract() > 0.0
                    && self.processor(scope).has(Habits::TRUNCATES_POSITIONS) =>
            {
                self.departs(scope, "a position that is no whole number")
            }
            None if self.processor(scope).has(Habits::READS_FRAGMENT_AS_POSITION)
                && matches!(&*verdict, [Item::Node(only)] if is_fragment(only)) =>
            {
                self.departs(scope, "a result tree fragment as a predicate")
            }
            Some(position) if verdict.len() == 1 => {
                Ok(position.order(&Number::integer(index + 1), true).is_some_and(|it| it.is_eq()))
            }
            _ => verdict.truth(),
        }
    }

    pub(super) fn key(&self, value: &Sequence<'a>) -> Outcome<Atomic> {
        self.operand(value, false)?.ok_or(Stop::error(
            Code::XPTY0004,
            "a key is one value, and this is the empty sequence",
        ))
    }

    pub(super) fn square_array(
        &self,
        members: &[Lazy<'a>],
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let members = members.iter().map(|member| self.eval_lazy(member, scope));
        Ok(Item::Array(members.collect::<Outcome<_>>()?).into())
    }

    pub(super) fn curly_array(&self, items: &Lazy<'a>, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let items = self.eval_lazy(items, scope)?;
        self.spend(items.len())?;
        Ok(Item::Array(items.iter().map(|item| item.clone().into()).collect()).into())
    }

    #[inline(never)]
    pub(super) fn map(
        &self,
        entries: &'a [(Expr, Expr)],
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let mut map = Map::default();
        for (key, value) in entries {
            let key = self.key(&self.eval(key, scope)?)?;
            if map.insert(MapKey::of(&key)?, (key.clone(), self.eval(value, scope)?)).is_some() {
                return raise(Code::XQDY0137, format!("the map has the key {key} twice"));
            }
        }
        Ok(Item::Map(Rc::new(map)).into())
    }

    /// The entry of a map or the member of an array.
    pub(crate) fn get(
        &self,
        container: &Item<'a>,
        key: &Atomic,
        scope: &Scope,
    ) -> Outcome<Sequence<'a>> {
        match (container, key) {
            (Item::Map(map), _) => {
                Ok(map.get(&MapKey::of(key)?).map(|(_, value)| value.clone()).unwrap_or_default())
            }
            (Item::Array(_), _) if key.is_untyped() => {
                self.get(container, &cast(key, AtomicType::Integer)?, scope)
            }
            (Item::Array(members), Atomic::Number(Number::Integer(position, _), _)) => {
                let member =
                    position.to_usize().and_then(|position| members.get(position.checked_sub(1)?));
                member.cloned().ok_or_else(|| {
                    Stop::error(
                        Code::FOAY0001,
                        format!("an array of {} has no member {position}", members.len()),
                    )
                })
            }
            _ if scope.language.is_v4() => unknown("this lookup is not evaluated in 4.0"),
            (Item::Array(_), _) => raise(
                Code::XPTY0004,
                format!("a position in an array is an xs:integer, and this is {}", key.kind()),
            ),
            _ => raise(
                Code::XPTY0004,
                format!("a lookup needs a map or an array, and this is {}", container.type_name()),
            ),
        }
    }

    #[inline(never)]
    pub(super) fn lookup(
        &self,
        base: &'a Expr,
        key: Option<&'a Expr>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let containers = self.eval(base, scope)?;
        self.concatenate(containers.iter().map(|container| {
            match (container, key) {
                (Item::Map(map), None) => self.spend(map.len()).and_then(|()| {
                    self.note_order_of("the entries of a map", map.len(), scope);
                    self.concatenate(map.values().map(|(_, value)| Ok(value.clone())))
                }),
                (Item::Array(members), None) => self
                    .spend(members.len())
                    .and_then(|()| self.concatenate(members.iter().cloned().map(Ok))),
                (Item::Map(_) | Item::Array(_), Some(key)) => match self.eval(key, scope) {
                    Ok(keys) => self.concatenate(
                        self.atomize(&keys)?.iter().map(|key| self.get(container, key, scope)),
                    ),
                    Err(stop) => self.any_value(&containers, key, scope).ok_or(stop),
                },
                _ => self.get(container, &Atomic::Boolean(false), scope),
            }
        }))
    }

    /// For code that goes through so many things, whose order is up to the processor before 4.0.
    /// The run goes on in the order in which they came.
    pub(crate) fn note_order_of(&self, things: &str, count: usize, scope: &Scope<'a>) {
        if count > 1 && !scope.language.is_v4() {
            let reason = format!("the order of {things} is up to the processor");
            self.note_gap_here(Reason::Undecidable(reason.into()), scope);
        }
    }

    /// Equality as `deep-equal` and `distinct-values` have it: NaN equals itself, and unlike types
    /// differ.
    pub(crate) fn same(&self, a: &Atomic, b: &Atomic, scope: &Scope) -> Outcome<bool> {
        match self.order(a, b, false, scope) {
            Ok(None) => {
                Ok([a, b].iter().all(|value| value.as_number().is_some_and(Number::is_nan)))
            }
            Ok(Some(order)) => Ok(order.is_eq()),
            Err(Stop::Error(_)) => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    pub(crate) fn deep_equal(
        &self,
        a: &Sequence<'a>,
        b: &Sequence<'a>,
        scope: &Scope,
    ) -> Outcome<bool> {
        self.spend(1)?;
        if a.iter().chain(b.iter()).any(|item| matches!(item, Item::Function(_) | Item::Tree(_))) {
            return unknown("functions and trees of text are not compared");
        }
        let equal = |a, b| limits::recurse(|| self.deep_equal(a, b, scope));
        Ok(a.len() == b.len()
            && all(a.iter().zip(b.iter()), |pair| match pair {
                (Item::Atomic(a), Item::Atomic(b)) => self.same(a, b, scope),
                (Item::Node(a), Item::Node(b)) if scope.statics().has_collation && a != b => {
                    unknown("it depends on a collation")
                }
                (Item::Node(a), Item::Node(b)) => {
                    self.spend(a.size().min(b.size()) + a.text().len() / 16)?;
                    known(a.unknown_content().or(b.unknown_content())).map(|()| a.is_like(b))
                }
                (Item::Array(a), Item::Array(b)) => {
                    Ok(a.len() == b.len() && all(a.iter().zip(b.iter()), |(a, b)| equal(a, b))?)
                }
                (Item::Map(a), Item::Map(b)) => Ok(a.len() == b.len()
                    && all(a.iter(), |(key, (_, a))| {
                        b.get(key).map_or(Ok(false), |(_, b)| equal(a, b))
                    })?),
                _ => Ok(false),
            })?)
    }
}
