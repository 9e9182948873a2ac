//! Items: atomic values, nodes, maps, arrays and functions.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use numpic_base::limits;
use numpic_base::syntax::InlineFunction;
use numpic_base::syntax::split_name;
use numpic_base::value::{Atomic, Number, Outcome, beyond_limit, decimal, unknown};
use numpic_model::document::NodeRef;

use super::{Callee, Scope, Sequence};

#[derive(Clone)]
pub enum Item<'a> {
    Atomic(Atomic),
    /// A temporary tree of XSLT that holds only this text.
    Tree(Arc<str>),
    /// Only a run has these.
    Node(NodeRef),
    Map(Rc<Map<'a>>),
    Array(Rc<[Sequence<'a>]>),
    Function(Rc<Function<'a>>),
}

pub enum Function<'a> {
    Inline(&'a InlineFunction, Scope<'a>),
    /// With its arity, and the scope that it was named in.
    Named(Callee<'a>, usize, Scope<'a>),
    /// A function, and its arguments with gaps for the placeholders.
    Partial(Sequence<'a>, Vec<Option<Sequence<'a>>>),
    /// One that a standard function makes, such as the `next` of a random number generator.
    Native {
        arity: usize,
        state: u64,
        run: fn(u64, &[Sequence<'a>]) -> Sequence<'a>,
    },
}

impl<'a> From<Function<'a>> for Item<'a> {
    fn from(function: Function<'a>) -> Item<'a> {
        Item::Function(Rc::new(function))
    }
}

pub(crate) fn within_length(items: usize) -> Outcome<()> {
    if items > limits::SEQUENCE_LENGTH {
        return beyond_limit(format!("a sequence has more than {} items", limits::SEQUENCE_LENGTH));
    }
    Ok(())
}

pub(crate) fn within_string_length(bytes: usize) -> Outcome<()> {
    if bytes > limits::STRING_LENGTH {
        return beyond_limit(format!("a string is longer than {} bytes", limits::STRING_LENGTH));
    }
    Ok(())
}

/// Entries stay in the order in which they were added.
pub type Map<'a> = IndexMap<MapKey, (Atomic, Sequence<'a>)>;

/// What makes two keys the same.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum MapKey {
    Text(Arc<str>),
    Number(String),
    Boolean(bool),
    Duration(i128, i128),
    Other(String),
}

impl MapKey {
    pub fn of(key: &Atomic) -> Outcome<MapKey> {
        Ok(match key {
            Atomic::Text(text, _) => MapKey::Text(text.clone()),
            Atomic::Number(number, _) => MapKey::Number(
                number
                    .exact()
                    .map_or_else(|| number.to_string(), |exact| decimal::to_string(&exact)),
            ),
            Atomic::Boolean(truth) => MapKey::Boolean(*truth),
            Atomic::Duration(duration) => MapKey::Duration(duration.months, duration.nanos),
            Atomic::Moment(moment) if moment.timezone.is_none() => {
                MapKey::Other(format!("{} {moment}", moment.kind))
            }
            Atomic::QName { uri, lexical } => {
                MapKey::Other(format!("Q{{{uri}}}{}", split_name(lexical).1))
            }
            _ => return unknown(format!("keys of type {} are not evaluated", key.kind())),
        })
    }
}

impl<'a> Item<'a> {
    /// A map with these string keys.
    pub fn record<const N: usize>(fields: [(&str, Sequence<'a>); N]) -> Item<'a> {
        Item::Map(Rc::new(
            fields
                .into_iter()
                .map(|(name, value)| (MapKey::Text(name.into()), (Atomic::string(name), value)))
                .collect(),
        ))
    }

    pub fn arity(&self) -> Option<usize> {
        let Item::Function(function) = self else {
            return matches!(self, Item::Map(_) | Item::Array(_)).then_some(1);
        };
        Some(match &**function {
            Function::Inline(function, _) => function.parameters.as_ref().map_or(1, Vec::len),
            Function::Named(_, arity, _) | Function::Native { arity, .. } => *arity,
            Function::Partial(_, arguments) => arguments.iter().filter(|one| one.is_none()).count(),
        })
    }

    pub fn as_atomic(&self) -> Option<&Atomic> {
        if let Item::Atomic(atomic) = self { Some(atomic) } else { None }
    }

    /// The text of a node, a string or untyped text.
    pub(crate) fn as_plain_text(&self) -> Option<&str> {
        match self {
            Item::Node(node) => node.unknown_text().is_none().then(|| node.text()),
            item => item.as_atomic()?.as_plain_text().map(|text| &**text),
        }
    }

    pub fn as_node(&self) -> Option<&NodeRef> {
        if let Item::Node(node) = self { Some(node) } else { None }
    }

    /// Its share of the memory.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Item>()
            + match self {
                Item::Atomic(Atomic::Text(text, _)) => text.len() / Arc::strong_count(text),
                Item::Atomic(Atomic::Number(number, _)) => number.size() as usize / 2,
                Item::Map(map) => 160 * map.len() / Rc::strong_count(map),
                Item::Array(members) => 8 * members.len() / Rc::strong_count(members),
                _ => 0,
            }
    }

    pub fn type_name(&self) -> String {
        match self {
            Item::Atomic(atomic) => atomic.kind().to_string(),
            Item::Tree(_) => "document-node()".into(),
            Item::Node(node) => node.kind().name().into(),
            Item::Map(_) => "map(*)".into(),
            Item::Array(_) => "array(*)".into(),
            Item::Function(_) => "function(*)".into(),
        }
    }
}

impl<'a> From<&Item<'a>> for Item<'a> {
    fn from(item: &Item<'a>) -> Item<'a> {
        item.clone()
    }
}

impl From<NodeRef> for Item<'_> {
    fn from(node: NodeRef) -> Self {
        Item::Node(node)
    }
}

macro_rules! items_from {
    ($($source:ty => $atomic:expr,)*) => {$(
        impl From<$source> for Item<'_> {
            fn from(value: $source) -> Self {
                Item::Atomic($atomic(value))
            }
        }
    )*};
}

items_from! {
    Atomic => std::convert::identity,
    Number => Atomic::from,
    bool => Atomic::Boolean,
    f64 => Atomic::double,
    String => Atomic::string,
    &str => Atomic::string,
    usize => |count| Atomic::from(Number::integer(count)),
    i64 => |value| Atomic::from(Number::integer(value)),
}
