//! Equal values together, and values in order.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use foldhash::HashMap;
use numpic_base::value::{Atomic, AtomicType, Number, Outcome, cast, order};

use super::coerce::all;
use super::{Evaluator, Scope};

/// What equal values have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Bucket {
    Text(Arc<str>),
    Number(u32),
    Instant(i128),
    Other,
}

pub(crate) type Keys = Vec<Option<Atomic>>;

/// Members by their keys, in the order in which those first came.
pub(crate) struct Groups<T> {
    pub all: Vec<(Keys, Vec<T>)>,
    /// The primitive types of the first keys. An integer counts as a type of its own.
    pub types: Vec<AtomicType>,
    buckets: HashMap<Vec<Bucket>, Vec<usize>>,
    /// Whether each date so far has a time zone, or each has none.
    has_zones: Option<bool>,
}

fn bucket(key: &Option<Atomic>, evaluator: &Evaluator) -> Bucket {
    match key.as_ref().map(|key| evaluator.in_time_zone(key)).as_deref() {
        Some(Atomic::Text(text, _)) => Bucket::Text(text.clone()),
        Some(Atomic::Number(number, _)) if !number.is_nan() => {
            Bucket::Number((number.to_f64() as f32 + 0.0).to_bits())
        }
        Some(Atomic::Moment(moment)) => Bucket::Instant(moment.instant()),
        _ => Bucket::Other,
    }
}

impl<T> Default for Groups<T> {
    fn default() -> Groups<T> {
        Groups { all: Vec::new(), types: Vec::new(), buckets: HashMap::default(), has_zones: None }
    }
}

impl<T> Groups<T> {
    pub fn find(
        &self,
        evaluator: &Evaluator,
        keys: &Keys,
        scope: &Scope,
    ) -> Outcome<Option<usize>> {
        if scope.statics().has_collation && keys.iter().flatten().any(|key| key.as_text().is_some())
        {
            return numpic_base::value::unknown("it depends on a collation");
        }
        let is_mixed = keys.iter().filter_map(zone).any(|has| Some(!has) == self.has_zones);
        if is_mixed && evaluator.clock().is_none() {
            return numpic_base::value::unknown("it depends on the implicit time zone");
        }
        evaluator.spend(1)?;
        let buckets: Vec<Bucket> = keys.iter().map(|key| bucket(key, evaluator)).collect();
        for &index in self.buckets.get(&buckets).into_iter().flatten() {
            let is_same = all(self.all[index].0.iter().zip(keys), |pair| match pair {
                (Some(a), Some(b)) => evaluator.same(a, b, scope),
                (a, b) => Ok(a.is_none() && b.is_none()),
            })?;
            if is_same {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    pub fn add(
        &mut self,
        evaluator: &Evaluator,
        keys: Keys,
        member: T,
        scope: &Scope,
    ) -> Outcome<()> {
        if let Some(index) = self.find(evaluator, &keys, scope)? {
            self.all[index].1.push(member);
            return Ok(());
        }
        let primitive = |key: &Atomic| match key.kind() {
            kind if kind.is(AtomicType::Integer) => AtomicType::Integer,
            kind => kind.primitive(),
        };
        let kind = keys.first().and_then(Option::as_ref).map(primitive);
        self.types.extend(kind.filter(|kind| !self.types.contains(kind)));
        self.has_zones = self.has_zones.or(keys.iter().find_map(zone));
        self.buckets
            .entry(keys.iter().map(|key| bucket(key, evaluator)).collect())
            .or_default()
            .push(self.all.len());
        self.all.push((keys, vec![member]));
        Ok(())
    }
}

fn zone(key: &Option<Atomic>) -> Option<bool> {
    if let Some(Atomic::Moment(moment)) = key { Some(moment.timezone.is_some()) } else { None }
}

/// How one column of keys is ordered.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Direction {
    pub descends: bool,
    pub empty_is_greatest: bool,
}

fn compare(a: &Option<Atomic>, b: &Option<Atomic>, direction: Direction) -> Ordering {
    let rank = |key: &Option<Atomic>| match key {
        None => 0,
        Some(value) if value.as_number().is_some_and(Number::is_nan) => 1,
        Some(_) => 2,
    };
    let values = a.as_ref().zip(b.as_ref()).and_then(|(a, b)| order(a, b, true, false).ok()?);
    let ascending = match values {
        Some(order) => order,
        _ if direction.empty_is_greatest => rank(b).cmp(&rank(a)),
        _ => rank(a).cmp(&rank(b)),
    };
    if direction.descends { ascending.reverse() } else { ascending }
}

impl Evaluator<'_> {
    /// Sorts members by their keys, and keeps the order of equal ones.
    pub(crate) fn sort<T>(
        &self,
        rows: &mut [(Keys, T)],
        directions: &[Direction],
        scope: &Scope,
    ) -> Outcome<()> {
        self.spend(rows.len() * directions.len() * (1 + rows.len().max(1).ilog2() as usize))?;
        for key in rows.iter_mut().flat_map(|(keys, _)| keys.iter_mut().flatten()) {
            if let Cow::Owned(zoned) = self.in_time_zone(key) {
                *key = zoned;
            }
        }
        for column in 0..directions.len() {
            let keys = || rows.iter().filter_map(|(keys, _)| keys[column].as_ref());
            let (Some(first), 2..) = (keys().next(), rows.len()) else { continue };
            keys().try_for_each(|key| self.order(key, first, true, scope).map(drop))?;
            // Numbers of mixed types have no total order until they have one type.
            let widest = [AtomicType::Double, AtomicType::Float];
            let Some(widest) =
                widest.into_iter().find(|&kind| keys().any(|key| key.kind() == kind))
            else {
                continue;
            };
            for key in rows.iter_mut().filter_map(|(keys, _)| keys[column].as_mut()) {
                *key = cast(key, widest)?;
            }
        }
        rows.sort_by(|(a, _), (b, _)| {
            let mut columns = a.iter().zip(b).zip(directions).map(|((a, b), &d)| compare(a, b, d));
            columns.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        Ok(())
    }
}
