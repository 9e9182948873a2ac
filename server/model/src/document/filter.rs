//! Node tests, with their prefixes resolved.

use std::borrow::Cow;

use numpic_base::syntax::{NodeKind, NodeTest, Qualifier, split_name};
use numpic_base::value::{Code, Outcome, raise, unknown};

use super::NodeRef;

#[derive(Clone, Debug)]
pub enum Filter<'t> {
    /// What is `None` may be anything.
    Node {
        kind: NodeKind,
        uri: Option<Cow<'t, str>>,
        local: Option<Cow<'t, str>>,
    },
    /// A document with one element, which passes this.
    Document(Box<Filter<'t>>),
    Union(Vec<Filter<'t>>),
}

/// The namespace of a prefix. That of "" is the default one for elements.
pub type Prefixes<'p, 't> = &'p dyn Fn(&str) -> Option<&'t str>;

impl<'t> Filter<'t> {
    pub const ANY: Filter<'static> = Filter::of_kind(NodeKind::Any);

    pub const fn of_kind(kind: NodeKind) -> Filter<'static> {
        Filter::Node { kind, uri: None, local: None }
    }

    /// `kind` is what a name selects.
    pub fn new(test: &'t NodeTest, kind: NodeKind, prefixes: Prefixes<'_, 't>) -> Outcome<Self> {
        let inner = |test, kind| numpic_base::limits::recurse(|| Filter::new(test, kind, prefixes));
        let expand = |name: &'t str| match split_name(name) {
            (Qualifier::None, local) if kind == NodeKind::Element => {
                Ok((prefixes("").unwrap_or(""), local))
            }
            (Qualifier::None, local) => Ok(("", local)),
            (Qualifier::Uri(uri), local) => Ok((uri, local)),
            (Qualifier::Prefix(prefix), local) => match prefixes(prefix) {
                Some(uri) => Ok((uri, local)),
                None => raise(Code::XPST0081, format!("the prefix `{prefix}` is not declared")),
            },
        };
        let (uri, local) = match test {
            NodeTest::Name(name)
                if kind == NodeKind::Instruction && !numpic_base::text::is_ncname(name) =>
            {
                return raise(Code::XPTY0004, "this is no name of a processing instruction");
            }
            NodeTest::Name(name) => expand(name).map(|(uri, local)| (Some(uri), Some(local)))?,
            NodeTest::Any => (None, None),
            NodeTest::Local(local) => (None, Some(&**local)),
            NodeTest::Namespace(start) => (Some(expand(start)?.0), None),
            NodeTest::Kind(NodeKind::Json, _) | NodeTest::Typed(_) => {
                return unknown("a test for a type of node is not evaluated");
            }
            NodeTest::Kind(kind, None) => return Ok(Filter::of_kind(*kind)),
            NodeTest::Kind(NodeKind::Document, Some(element)) => {
                return Ok(Filter::Document(Box::new(inner(element, NodeKind::Element)?)));
            }
            NodeTest::Kind(kind, Some(name)) => return inner(name, *kind),
            NodeTest::Union(tests) => {
                let each = tests.iter().map(|test| inner(test, kind));
                return each.collect::<Outcome<_>>().map(Filter::Union);
            }
        };
        Ok(Filter::Node { kind, uri: uri.map(Cow::Borrowed), local: local.map(Cow::Borrowed) })
    }

    pub fn into_owned(self) -> Filter<'static> {
        let owned = |text: Option<Cow<str>>| text.map(|text| Cow::Owned(text.into_owned()));
        numpic_base::limits::recurse(|| match self {
            Filter::Node { kind, uri, local } => {
                Filter::Node { kind, uri: owned(uri), local: owned(local) }
            }
            Filter::Document(element) => Filter::Document(Box::new(element.into_owned())),
            Filter::Union(all) => Filter::Union(all.into_iter().map(Filter::into_owned).collect()),
        })
    }

    /// The kind, the namespace and the local name, if it asks for one of each in a tree's names.
    pub(super) fn exact_name(&self) -> Option<(NodeKind, &str, &str)> {
        match self {
            Filter::Node { kind, uri: Some(uri), local: Some(local) }
                if *kind != NodeKind::Namespace =>
            {
                Some((*kind, uri, local))
            }
            _ => None,
        }
    }

    pub fn passes(&self, node: &NodeRef) -> bool {
        match self {
            Filter::Node { kind, uri, local } => {
                let name = node.name();
                (*kind == NodeKind::Any || *kind == node.kind())
                    && local.as_deref().is_none_or(|one| name.is_some_and(|it| it.local() == one))
                    && uri.as_deref().is_none_or(|one| name.is_some_and(|it| *it.uri == *one))
            }
            Filter::Document(element) => {
                let is_content =
                    |child: &NodeRef| matches!(child.kind(), NodeKind::Element | NodeKind::Text);
                let mut content = node.children().filter(is_content);
                node.kind() == NodeKind::Document
                    && content.next().is_some_and(|first| element.passes(&first))
                    && content.next().is_none()
            }
            Filter::Union(all) => {
                all.iter().any(|one| numpic_base::limits::recurse(|| one.passes(node)))
            }
        }
    }
}
