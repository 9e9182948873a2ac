//! The steps of paths, and the nodes that constructors build.

use std::sync::Arc;

use super::{Expr, Kind, Name};
use crate::value::Number;

/// An axis step, with its abbreviations written out: `//` is `descendant-or-self::node()`.
#[derive(Debug)]
pub struct Step {
    pub axis: Axis,
    pub test: NodeTest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// The `/` that starts a path.
    Root,
    Child,
    Attribute,
    Namespace,
    Itself,
    Descendant,
    DescendantOrSelf,
    Parent,
    Ancestor,
    AncestorOrSelf,
    Following,
    FollowingOrSelf,
    FollowingSibling,
    FollowingSiblingOrSelf,
    Preceding,
    PrecedingOrSelf,
    PrecedingSibling,
    PrecedingSiblingOrSelf,
}

/// Names are as they are written, with their prefixes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NodeTest {
    Name(Box<str>),
    /// `*`.
    Any,
    /// `*:local`.
    Local(Box<str>),
    /// `prefix:*` or `Q{uri}*`, up to the `*`.
    Namespace(Box<str>),
    /// With the test of the name, or in `document-node` that of the element.
    Kind(NodeKind, Option<Box<NodeTest>>),
    Union(Box<[NodeTest]>),
    /// A test that names a type or a declaration of a schema.
    Typed(NodeKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NodeKind {
    Any,
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
    Namespace,
    /// A node of a map or an array, in 4.0.
    Json,
}

/// What the value of a node is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yield {
    /// Elements, text or a document.
    Content,
    Attribute,
    /// It may be a comment or the like, whose value is a string.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetOperator {
    Union,
    Intersect,
    Except,
}

#[derive(Debug)]
pub struct Constructor {
    pub kind: NodeKind,
    pub name: Option<NodeName>,
    /// The prefixes that it declares, with "" for the default element namespace.
    pub namespaces: Vec<(String, String)>,
    /// Those in the start tag of a direct element.
    pub attributes: Vec<(Name, Vec<Piece>)>,
    pub content: Vec<Piece>,
}

#[derive(Debug)]
pub enum NodeName {
    Written(Name),
    Computed(Expr),
}

#[derive(Debug)]
pub enum Piece {
    Text(Arc<str>),
    /// White space between tags and braces, which the prolog may keep or strip.
    BoundarySpace(Arc<str>),
    Expr(Expr),
}

impl Axis {
    pub(super) fn named(name: &str) -> Option<Axis> {
        Some(match name {
            "child" => Axis::Child,
            "attribute" => Axis::Attribute,
            "namespace" => Axis::Namespace,
            "self" => Axis::Itself,
            "descendant" => Axis::Descendant,
            "descendant-or-self" => Axis::DescendantOrSelf,
            "parent" => Axis::Parent,
            "ancestor" => Axis::Ancestor,
            "ancestor-or-self" => Axis::AncestorOrSelf,
            "following" => Axis::Following,
            "following-or-self" => Axis::FollowingOrSelf,
            "following-sibling" => Axis::FollowingSibling,
            "following-sibling-or-self" => Axis::FollowingSiblingOrSelf,
            "preceding" => Axis::Preceding,
            "preceding-or-self" => Axis::PrecedingOrSelf,
            "preceding-sibling" => Axis::PrecedingSibling,
            "preceding-sibling-or-self" => Axis::PrecedingSiblingOrSelf,
            _ => return None,
        })
    }

    /// Whether it stays in the subtree of its node, or is the root.
    pub fn goes_down(self) -> bool {
        use Axis::{Attribute, Child, Descendant, DescendantOrSelf, Itself, Namespace, Root};
        matches!(
            self,
            Root | Child | Attribute | Namespace | Itself | Descendant | DescendantOrSelf
        )
    }

    /// Whether positions on it count backwards.
    pub fn is_reverse(self) -> bool {
        use Axis::*;
        matches!(self, Parent | Ancestor | AncestorOrSelf | Preceding | PrecedingOrSelf)
            || matches!(self, PrecedingSibling | PrecedingSiblingOrSelf)
    }

    /// The kind of node that a name selects on it.
    pub fn principal_kind(self) -> NodeKind {
        match self {
            Axis::Attribute => NodeKind::Attribute,
            Axis::Namespace => NodeKind::Namespace,
            _ => NodeKind::Element,
        }
    }

    pub(super) fn is_new_in_v4(self) -> bool {
        matches!(
            self,
            Axis::FollowingOrSelf
                | Axis::FollowingSiblingOrSelf
                | Axis::PrecedingOrSelf
                | Axis::PrecedingSiblingOrSelf
        )
    }
}

impl NodeKind {
    /// For the keyword of a test or of a constructor.
    pub(super) fn named(keyword: &str) -> NodeKind {
        match keyword {
            "document" | "document-node" => NodeKind::Document,
            "element" | "schema-element" => NodeKind::Element,
            "attribute" | "schema-attribute" => NodeKind::Attribute,
            "text" => NodeKind::Text,
            "comment" => NodeKind::Comment,
            "processing-instruction" => NodeKind::Instruction,
            "namespace" | "namespace-node" => NodeKind::Namespace,
            "jnode" => NodeKind::Json,
            _ => NodeKind::Any,
        }
    }

    /// As a type.
    pub fn name(self) -> &'static str {
        match self {
            NodeKind::Any => "node()",
            NodeKind::Document => "document-node()",
            NodeKind::Element => "element()",
            NodeKind::Attribute => "attribute()",
            NodeKind::Text => "text()",
            NodeKind::Comment => "comment()",
            NodeKind::Instruction => "processing-instruction()",
            NodeKind::Namespace => "namespace-node()",
            NodeKind::Json => "jnode()",
        }
    }

    pub fn yields(self) -> Yield {
        match self {
            NodeKind::Document | NodeKind::Element | NodeKind::Text => Yield::Content,
            NodeKind::Attribute => Yield::Attribute,
            _ => Yield::Other,
        }
    }
}

impl Step {
    /// Whether it is the step that `//` stands for.
    pub fn is_any_depth(&self) -> bool {
        self.axis == Axis::DescendantOrSelf && self.test == NodeTest::Kind(NodeKind::Any, None)
    }

    /// The step to any node on an axis.
    pub(super) fn along(axis: Axis) -> Step {
        Step { axis, test: NodeTest::Kind(NodeKind::Any, None) }
    }

    /// The name that it tests for.
    pub fn name(&self) -> Option<&str> {
        if let NodeTest::Name(name) = &self.test { Some(name) } else { None }
    }

    pub fn yields(&self) -> Yield {
        match (self.axis, &self.test) {
            (Axis::Namespace, _) | (_, NodeTest::Typed(_)) => Yield::Other,
            (Axis::Attribute, _) => Yield::Attribute,
            (Axis::Root | Axis::Parent, NodeTest::Kind(NodeKind::Any, _)) => Yield::Content,
            (_, NodeTest::Kind(kind, _)) => kind.yields(),
            _ => Yield::Content,
        }
    }

    /// Whether it gives one node at most, as `@a` and `..` do.
    pub fn is_single(&self) -> bool {
        match self.axis {
            Axis::Root | Axis::Parent | Axis::Itself => true,
            Axis::Attribute => self.name().is_some(),
            _ => false,
        }
    }
}

impl Expr {
    pub fn without_predicates(&self) -> &Expr {
        let mut base = self;
        while let Kind::Filter(inner, _) = &base.kind {
            base = inner;
        }
        base
    }

    /// An axis step with its predicates, first to last.
    pub fn as_filtered_step(&self) -> Option<(&Step, Vec<&Expr>)> {
        let (mut base, mut predicates) = (self, Vec::new());
        while let Kind::Filter(inner, predicate) = &base.kind {
            predicates.push(&**predicate);
            base = inner;
        }
        predicates.reverse();
        if let Kind::Step(step) = &base.kind { Some((step, predicates)) } else { None }
    }

    /// Whether it is a step along an axis, with or without predicates.
    pub fn is_axis_step(&self) -> bool {
        matches!(self.without_predicates().kind, Kind::Step(_))
    }

    /// The position that it selects as a predicate, if it is a literal such as `1`.
    pub fn as_position(&self) -> Option<usize> {
        let Kind::Number(number) = &self.kind else { return None };
        let Ok(Number::Integer(position, _)) = &**number else { return None };
        Some(position.try_into().unwrap_or(0))
    }
}

/// Any expression that is no path counts as its only step.
pub fn steps_of(expr: &Expr) -> &[Expr] {
    if let Kind::Path(steps) = &expr.kind { steps } else { std::slice::from_ref(expr) }
}

impl Constructor {
    /// The expressions in it, in the order of the text.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let name = if let Some(NodeName::Computed(name)) = &self.name { Some(name) } else { None };
        let pieces = self.attributes.iter().flat_map(|(_, value)| value).chain(&self.content);
        name.into_iter().chain(pieces.filter_map(|piece| match piece {
            Piece::Expr(expr) => Some(expr),
            _ => None,
        }))
    }
}

impl Piece {
    pub(super) fn text(&self) -> Option<&str> {
        if let Piece::Text(text) | Piece::BoundarySpace(text) = self { Some(text) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{Dialect, Kind, Operator, parse};

    fn steps(text: &str) -> Vec<String> {
        let parsed = parse(Dialect::XPath, text);
        let mut found = Vec::new();
        parsed.roots[0].any(|expr| {
            if let Kind::Step(step) = &expr.kind {
                found.insert(0, format!("{:?} {:?}", step.axis, step.test));
            }
            false
        });
        found
    }

    #[test]
    fn a_path_keeps_its_axes_and_tests() {
        assert_eq!(
            steps("//p:a/../@b[ancestor::*]"),
            [
                "Root Kind(Any, None)",
                "DescendantOrSelf Kind(Any, None)",
                r#"Child Name("p:a")"#,
                "Parent Kind(Any, None)",
                r#"Attribute Name("b")"#,
                "Ancestor Any",
            ]
        );
        assert_eq!(
            steps("*:a/p:*/attribute(b)/processing-instruction(' c ')/element(d, xs:int)"),
            [
                r#"Child Local("a")"#,
                r#"Child Namespace("p:")"#,
                r#"Attribute Kind(Attribute, Some(Name("b")))"#,
                r#"Child Kind(Instruction, Some(Name("c")))"#,
                "Child Typed(Element)",
            ]
        );
        assert_eq!(steps("self::(a | text())"), [r#"Itself Union([Name("a"), Kind(Text, None)])"#]);
    }

    #[test]
    fn the_set_operators_differ() {
        use SetOperator::{Except, Intersect, Union};
        for (word, set) in
            [("|", Union), ("union", Union), ("intersect", Intersect), ("except", Except)]
        {
            let parsed = parse(Dialect::XPath, &format!("a {word} b"));
            assert_eq!(parsed.roots[0].as_binary().unwrap().operator, Operator::NodeSet(set));
        }
    }

    #[test]
    fn a_constructor_keeps_what_it_builds() {
        let parsed = parse(Dialect::XQuery, "<a xmlns='u' b='x{1}'> {2}y&amp;<![CDATA[<]]></a>");
        let Kind::Constructor(element) = &parsed.roots[0].kind else { panic!() };
        let texts = |pieces: &[Piece]| -> Vec<String> {
            pieces.iter().map(|piece| piece.text().unwrap_or("{}").into()).collect()
        };
        assert!(matches!(&element.name, Some(NodeName::Written(name)) if &*name.text == "a"));
        assert_eq!(element.namespaces, [(String::new(), "u".to_string())]);
        assert_eq!(&*element.attributes[0].0.text, "b");
        assert_eq!(texts(&element.attributes[0].1), ["x", "{}"]);
        assert_eq!(texts(&element.content), [" ", "{}", "y&", "<"]);
        assert!(matches!(element.content[0], Piece::BoundarySpace(_)));
    }
}
