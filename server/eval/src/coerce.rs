//! Sequence types: matching values against them, and the function conversion rules.

use std::sync::Arc;

use numpic_base::limits;
use numpic_base::syntax::{ItemType, NodeKind, Occurrence, Qualifier, SequenceType, split_name};
use numpic_base::value::{Atomic, AtomicType, Code, Number, Outcome, cast, raise, unknown};
use numpic_model::document::Filter;
use numpic_model::host::{Statics, ns};
use numpic_model::project::PartRef;

use super::{Evaluator, Item, Scope, Sequence};
use crate::partial::text_of;

/// A sequence type with its names resolved.
#[derive(Clone, Debug)]
pub struct Expected {
    pub item: ItemTest,
    pub occurrence: Occurrence,
}

#[derive(Clone, Debug)]
pub enum ItemTest {
    Nothing,
    Any,
    Atomic(AtomicType),
    Node { untyped: bool, filter: Option<Arc<Filter<'static>>> },
    Function,
    Map(Option<Box<(ItemTest, Expected)>>),
    Array(Option<Box<Expected>>),
    Enum(Vec<String>),
    Unsupported,
}

/// The namespace of a prefix. That of "" is the default one for elements and types.
type Expand<'e, 't> = &'e dyn Fn(&str) -> Option<&'t str>;

impl ItemTest {
    fn of<'t>(item: &'t ItemType, prefixes: Expand<'_, 't>) -> ItemTest {
        limits::recurse(|| match item {
            ItemType::Nothing => ItemTest::Nothing,
            ItemType::Any => ItemTest::Any,
            ItemType::Named(name) => {
                built_in(&name.text, prefixes).map_or(ItemTest::Unsupported, ItemTest::Atomic)
            }
            ItemType::Node { untyped, test } => {
                let filter = Filter::new(test, NodeKind::Element, prefixes).ok();
                ItemTest::Node {
                    untyped: *untyped,
                    filter: filter.map(|it| it.into_owned().into()),
                }
            }
            ItemType::AnyFunction => ItemTest::Function,
            ItemType::Map(parts) => ItemTest::Map(parts.as_ref().map(|parts| {
                Box::new((ItemTest::of(&parts.0, prefixes), Expected::of(&parts.1, prefixes)))
            })),
            ItemType::Array(member) => ItemTest::Array(
                member.as_ref().map(|member| Box::new(Expected::of(member, prefixes))),
            ),
            ItemType::Enum(values) => ItemTest::Enum(values.clone()),
            ItemType::Other => ItemTest::Unsupported,
        })
    }

    pub(crate) fn is_supported(&self) -> bool {
        match self {
            ItemTest::Unsupported => false,
            ItemTest::Map(Some(parts)) => parts.0.is_supported() && parts.1.item.is_supported(),
            ItemTest::Array(Some(member)) => member.item.is_supported(),
            _ => true,
        }
    }
}

fn built_in(name: &str, prefixes: Expand) -> Option<AtomicType> {
    let (uri, local) = match split_name(name) {
        (Qualifier::None, local) => (prefixes("")?, local),
        (Qualifier::Prefix(prefix), local) => (prefixes(prefix)?, local),
        (Qualifier::Uri(uri), local) => (uri, local),
    };
    if uri == ns::XS { AtomicType::named(local) } else { None }
}

impl Expected {
    fn of<'t>(declared: &'t SequenceType, prefixes: Expand<'_, 't>) -> Expected {
        Expected { item: ItemTest::of(&declared.item, prefixes), occurrence: declared.occurrence }
    }

    /// A type that the host declares.
    pub fn declared(declared: &SequenceType, statics: &Statics) -> Expected {
        Expected::of(declared, &|prefix| match prefix {
            "" => Some(&statics.default_type_namespace),
            _ => statics.namespaces.get(prefix),
        })
    }

    pub fn atomic(&self) -> Option<AtomicType> {
        if let ItemTest::Atomic(atomic) = self.item { Some(atomic) } else { None }
    }
}

impl Scope<'_> {
    pub fn expected(&self, declared: &SequenceType) -> Expected {
        Expected::of(declared, &|prefix| self.element_namespace(prefix))
    }
}

/// Whether the function conversion rules turn a value of one type into one of another.
pub fn converts(source: AtomicType, target: AtomicType) -> bool {
    use AtomicType::{AnyUri, Decimal, Double, Float, String, Untyped};
    match (source.primitive(), target) {
        (Untyped, _) => !Untyped.is(target),
        (Decimal, Float | Double) | (Float, Double) | (AnyUri, String) => true,
        _ => false,
    }
}

impl<'a> Evaluator<'a> {
    /// A type that the host declares, with the prefixes that a schema gives to its parts.
    pub(crate) fn declared_type(
        &self,
        part_ref: PartRef,
        declared: &SequenceType,
        statics: &Statics,
    ) -> Expected {
        let inherited = |prefix: &str| self.schema_around(part_ref)?.namespaces.get(prefix);
        let implied =
            |prefix: &str| (prefix == "xs" && self.implies_xs(part_ref)).then_some(ns::XS);
        Expected::of(declared, &|prefix| match prefix {
            "" => Some(&statics.default_type_namespace),
            _ => statics.namespaces.get(prefix).or_else(|| inherited(prefix)).or(implied(prefix)),
        })
    }

    pub fn atomize(&self, value: &Sequence<'a>) -> Outcome<Vec<Atomic>> {
        self.spend(value.len())?;
        let mut atomics = Vec::with_capacity(value.len());
        for item in value.iter() {
            match (Self::atomic_value(item), item) {
                (Some(atomic), _) => {
                    // Many nodes may each hold all the text of a long document.
                    self.spend(weight(&atomic))?;
                    atomics.push(atomic)
                }
                (_, Item::Node(node)) => _ = text_of(node)?,
                (_, Item::Array(members)) => {
                    self.spend(members.len())?;
                    for member in members.iter() {
                        atomics.extend(limits::recurse(|| self.atomize(member))?);
                    }
                }
                _ => {
                    return raise(
                        Code::FOTY0013,
                        format!("a {} has no atomic value", item.type_name()),
                    );
                }
            }
        }
        Ok(atomics)
    }

    /// The atomic value of an item, unless it has none or several, or that is unknown.
    pub(crate) fn atomic_value(item: &Item<'a>) -> Option<Atomic> {
        match item {
            Item::Atomic(atomic) => Some(atomic.clone()),
            Item::Tree(text) => Some(Atomic::untyped(text.clone())),
            Item::Node(node) if node.unknown_text().is_none() => Some(node.typed_value()),
            _ => None,
        }
    }

    /// The one atomic value of an operand, or with `first_of_many` its first.
    pub fn operand(&self, value: &Sequence<'a>, first_of_many: bool) -> Outcome<Option<Atomic>> {
        // XPath 1.0 reads only the first of many nodes.
        let has_one =
            value.len() == 1 || (first_of_many && matches!(value.first(), Some(Item::Node(_))));
        if has_one && let Some(only) = Self::atomic_value(&value[0]) {
            return self.spend(1 + weight(&only)).map(|()| Some(only));
        }
        let atomics = self.atomize(value)?;
        if atomics.len() > 1 && !first_of_many {
            return raise(
                Code::XPTY0004,
                format!("one value is required, and this is a sequence of {}", atomics.len()),
            );
        }
        Ok(atomics.into_iter().next())
    }

    /// `number()`.
    pub(crate) fn to_double(&self, value: Option<&Atomic>, scope: &Scope) -> f64 {
        match value {
            Some(Atomic::Number(number, _)) => number.to_f64(),
            Some(Atomic::Boolean(truth)) => u8::from(*truth).into(),
            Some(Atomic::Text(text, kind)) if *kind != AtomicType::AnyUri => {
                self.processor(scope).read(text.trim_end_matches(super::watch::MARK))
            }
            _ => f64::NAN,
        }
    }

    /// `string()`.
    pub fn to_text(&self, value: &Atomic, scope: &Scope<'a>) -> Arc<str> {
        let text = match value {
            Atomic::Text(text, _) => return text.clone(),
            Atomic::Number(number, _) => {
                let processor = self.processor(scope);
                self.watch_text(value, processor.write(number), processor)
            }
            _ => value.to_string(),
        };
        self.note_cast(value, &text, scope);
        text.into()
    }

    pub(crate) fn matches(&self, value: &Sequence<'a>, expected: &Expected) -> Outcome<bool> {
        if !expected.item.is_supported() {
            return unknown("the type is not one that numpic knows");
        }
        let has_length = expected.occurrence.allows(value.len());
        if !has_length || matches!(expected.item, ItemTest::Any) {
            return self.spend(1).map(|()| has_length);
        }
        self.spend(value.len() + 1)?;
        limits::recurse(|| all(value.iter(), |item| self.item_matches(item, &expected.item)))
    }

    fn item_matches(&self, item: &Item<'a>, test: &ItemTest) -> Outcome<bool> {
        match (item, test) {
            (_, ItemTest::Any)
            | (Item::Map(_) | Item::Array(_) | Item::Function(_), ItemTest::Function) => Ok(true),
            (Item::Map(_), ItemTest::Map(None)) | (Item::Array(_), ItemTest::Array(None)) => {
                Ok(true)
            }
            (Item::Atomic(atomic), ItemTest::Atomic(kind)) => Ok(atomic.kind().is(*kind)),
            (Item::Atomic(Atomic::Text(text, kind)), ItemTest::Enum(values)) => {
                Ok(kind.is(AtomicType::String) && values.iter().any(|value| **value == **text))
            }
            (Item::Node(node), ItemTest::Node { filter: Some(filter), .. }) => {
                Ok(filter.passes(node))
            }
            (Item::Tree(_) | Item::Node(_), ItemTest::Node { .. }) => {
                unknown("this test for a node is not evaluated")
            }
            (Item::Map(map), ItemTest::Map(Some(parts))) => all(map.values(), |(key, value)| {
                Ok(self.item_matches(&key.clone().into(), &parts.0)?
                    && self.matches(value, &parts.1)?)
            }),
            (Item::Array(members), ItemTest::Array(Some(member))) => {
                all(members.iter(), |value| self.matches(value, member))
            }
            _ => Ok(false),
        }
    }

    /// Requires a match, with no conversion.
    pub(crate) fn check(
        &self,
        value: Sequence<'a>,
        expected: &Expected,
        scope: &Scope,
        what: &dyn Fn() -> String,
    ) -> Outcome<Sequence<'a>> {
        if self.matches(&value, expected)? {
            return Ok(value);
        }
        self.unless_not_given(&value)?;
        let is_related = |item: &Item| match (item, expected.atomic()) {
            (Item::Atomic(atomic), Some(target)) => {
                atomic.kind().common(target) != AtomicType::Any || target == AtomicType::AnyUri
            }
            (Item::Atomic(_), None) => matches!(expected.item, ItemTest::Enum(_)),
            _ => true,
        };
        if scope.language.is_v4()
            && expected.occurrence.allows(value.len())
            && value.iter().all(is_related)
        {
            return unknown("the further conversions of 4.0 are not evaluated");
        }
        let found = match &*value {
            [] => "the empty sequence".into(),
            _ if !expected.occurrence.allows(value.len()) => {
                format!("a sequence of {}", value.len())
            }
            items => items
                .iter()
                .find(|item| !matches!(self.item_matches(item, &expected.item), Ok(true)))
                .map(Item::type_name)
                .unwrap_or_default(),
        };
        let wanted = expected.atomic().map_or("of another type".into(), |atomic| {
            format!("{atomic}{}", expected.occurrence.indicator())
        });
        raise(Code::XPTY0004, format!("{} must be {wanted}, and this is {found}", what()))
    }

    /// The function conversion rules. `what` names the value in a message.
    pub(crate) fn coerce(
        &self,
        value: Sequence<'a>,
        expected: &Expected,
        scope: &Scope<'a>,
        what: &dyn Fn() -> String,
    ) -> Outcome<Sequence<'a>> {
        let first_only = scope.language.is_v1() && !expected.occurrence.may_be_many;
        // XPath 1.0 makes a double of any number, and a plain string of any text.
        let stays = |only: &Atomic, target| match target {
            AtomicType::Numeric if first_only => only.kind() == AtomicType::Double,
            AtomicType::String if first_only => only.kind() == target,
            _ => only.kind().is(target),
        };
        if let ([Item::Atomic(only)], Some(target)) = (&*value, expected.atomic())
            && stays(only, target)
        {
            return self.spend(3 + weight(only)).map(|()| value);
        }
        match (&*value, expected.atomic()) {
            ([], Some(_)) if expected.occurrence.may_be_empty && !first_only => return Ok(value),
            ([Item::Node(only)], Some(AtomicType::String)) => {
                let text = text_of(only)?;
                return self.spend(3 + text.len() / 16).map(|()| text.into());
            }
            _ => {}
        }
        let value: Sequence =
            if first_only && value.len() > 1 { value[0].clone().into() } else { value };
        let target = match &expected.item {
            ItemTest::Atomic(target) => *target,
            ItemTest::Enum(_) => AtomicType::String,
            _ => return self.check(value, expected, scope, what),
        };
        let atomics = self.atomize(&value)?;
        let value = match target {
            AtomicType::String if first_only => atomics
                .first()
                .map_or(Atomic::string(""), |first| Atomic::string(self.to_text(first, scope)))
                .into(),
            AtomicType::Double | AtomicType::Numeric if first_only => {
                self.number_of(atomics.first(), scope).into()
            }
            _ => atomics
                .into_iter()
                .map(|atomic| match target {
                    AtomicType::Integer if is_whole_quotient(&atomic) => cast(&atomic, target),
                    _ if !converts(atomic.kind(), target) => Ok(atomic),
                    AtomicType::QName if self.run.is_some() => {
                        raise(Code::XPTY0117, "untyped text can't be converted to a QName")
                    }
                    _ => self.convert(&atomic, target, scope),
                })
                .collect::<Outcome<_>>()?,
        };
        self.check(value, expected, scope, what)
    }
}

/// Whether it is a decimal that Saxon has as an integer, because it came from `div` of integers.
pub(crate) fn is_whole_quotient(value: &Atomic) -> bool {
    matches!(value.as_number(), Some(Number::Integer(_, AtomicType::Decimal)))
}

/// The steps that working with a value costs. Long numbers multiply, divide and print in quadratic
/// time.
pub(crate) fn weight(value: &Atomic) -> usize {
    match value {
        Atomic::Number(number, _) => (number.size() / 16 + number.size().pow(2) / 20_000) as usize,
        Atomic::Text(text, _) => text.len() / 16,
        _ => 0,
    }
}

pub(crate) fn all<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Outcome<bool>,
) -> Outcome<bool> {
    for item in items {
        if !test(item)? {
            return Ok(false);
        }
    }
    Ok(true)
}
