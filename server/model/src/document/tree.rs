//! A tree as one list in document order, so that a subtree is a range of it.

use std::cmp::Ordering;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use numpic_base::limits::Held;
use numpic_base::syntax::NodeKind;
use numpic_base::text::{Span, split_prefix};
use numpic_base::value::Atomic;

use super::Dtd;
use super::holes::Notes;
use super::text_log::{TextLog, TextRange};
use crate::host::ns;

/// Stands for no index.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Tree {
    /// Attributes and the declarations of prefixes follow their element.
    pub nodes: Vec<Data>,
    pub names: Vec<XmlName>,
    /// For each local name, the indexes of the names that have it.
    pub by_local: HashMap<Box<str>, Vec<u32>>,
    /// All text nodes, one after another, so that the value of an element is a slice.
    pub content: String,
    /// The values of all other nodes.
    pub values: String,
    /// The attributes that the DTD gives a type of identity.
    pub identities: Vec<(u32, Identity)>,
    pub dtd: Option<Arc<Dtd>>,
    /// For what a stage of a pipeline has made.
    pub notes: Option<Box<Notes>>,
    /// The file that it was read from.
    pub path: Option<Arc<Path>>,
    /// For one that is made: the file in which the nodes stand that it has copies of.
    pub copied_from: Option<Arc<Path>>,
    /// Grows with each tree that is made.
    pub serial: u64,
    /// For each expanded name, the nodes that have it.
    pub named: OnceLock<Vec<Vec<u32>>>,
    pub text_log: Option<Box<TextLog>>,
    pub _held: Held,
}

#[derive(Clone, Copy)]
pub(super) struct Data {
    pub kind: NodeKind,
    pub name: u32,
    /// The first name that differs from this one only in its prefix.
    pub expanded: u32,
    pub parent: u32,
    /// The index after its last descendant.
    pub end: u32,
    pub children: u32,
    pub text: Span,
    /// Line and column, from 1.
    pub position: (u32, u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Identity {
    Id,
    Reference,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct XmlName {
    pub uri: Arc<str>,
    /// With its prefix.
    pub lexical: Arc<str>,
}

/// Where a node starts in its file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub path: Arc<Path>,
    pub line: usize,
    pub column: usize,
}

#[derive(Clone)]
pub struct NodeRef {
    pub(super) tree: Arc<Tree>,
    pub(super) index: u32,
    /// For a namespace node of the element at `index`, the index of its declaration. [`NONE`] is
    /// that of `xml`, and 0 is for every other node.
    pub(super) declaration: u32,
}

impl XmlName {
    pub fn new(uri: &str, lexical: &str) -> XmlName {
        XmlName { uri: uri.into(), lexical: lexical.into() }
    }

    pub fn prefix(&self) -> &str {
        split_prefix(&self.lexical).map_or("", |(prefix, _)| prefix)
    }

    pub fn local(&self) -> &str {
        split_prefix(&self.lexical).map_or(&self.lexical, |(_, local)| local)
    }
}

impl Data {
    /// Whether its text is in [`Tree::content`].
    fn has_content(&self) -> bool {
        matches!(self.kind, NodeKind::Document | NodeKind::Element | NodeKind::Text)
    }

    pub fn text_range(&self) -> TextRange {
        TextRange { is_content: self.has_content(), span: self.text }
    }

    /// Whether it belongs to a start tag, and so is no child.
    pub fn is_in_tag(&self) -> bool {
        matches!(self.kind, NodeKind::Attribute | NodeKind::Namespace)
    }
}

impl Tree {
    pub fn text(&self, data: &Data) -> &str {
        if let Some(log) = &self.text_log {
            log.note(data.text_range());
        }
        data.text.of(if data.has_content() { &self.content } else { &self.values })
    }

    /// The file that its positions are in.
    pub fn source(&self) -> Option<&Arc<Path>> {
        self.path.as_ref().or(self.copied_from.as_ref())
    }

    pub fn expanded(&self, uri: &str, local: &str) -> Option<u32> {
        let mut known = self.by_local.get(local)?.iter().copied();
        known.find(|&name| *self.names[name as usize].uri == *uri)
    }

    pub fn identity(&self, attribute: u32) -> Option<Identity> {
        let at = self.identities.binary_search_by_key(&attribute, |(own, _)| *own).ok()?;
        Some(self.identities[at].1)
    }

    /// The attributes and the declarations of an element.
    pub fn in_tag(&self, element: u32) -> impl Iterator<Item = (u32, &Data)> {
        let following = (element + 1..).zip(&self.nodes[element as usize + 1..]);
        following.take_while(move |(_, data)| data.is_in_tag() && data.parent == element)
    }

    /// A node and those around it, innermost first.
    pub fn lineage(&self, index: u32) -> impl Iterator<Item = u32> {
        let parent = |&index: &u32| Some(self.nodes[index as usize].parent).filter(|&p| p != NONE);
        std::iter::successors(Some(index), parent)
    }

    /// The nearest declaration of each prefix around an element, with the prefix and its namespace.
    pub fn declarations(&self, element: u32) -> Vec<(u32, &str, &str)> {
        let mut seen = foldhash::HashSet::default();
        let all = self.lineage(element).flat_map(|outer| self.in_tag(outer));
        all.filter(|(_, data)| data.kind == NodeKind::Namespace)
            .map(|(index, data)| (index, &*self.names[data.name as usize].lexical, self.text(data)))
            .filter(|(_, prefix, uri)| seen.insert(*prefix) && !uri.is_empty())
            .collect()
    }
}

impl NodeRef {
    pub(super) fn at(&self, index: u32) -> NodeRef {
        NodeRef { tree: self.tree.clone(), index, declaration: 0 }
    }

    /// That of a namespace node is its declaration.
    pub(super) fn data(&self) -> &Data {
        let is_own = self.declaration == 0 || self.declaration == NONE;
        &self.tree.nodes[if is_own { self.index } else { self.declaration } as usize]
    }

    pub fn kind(&self) -> NodeKind {
        if self.declaration == 0 { self.data().kind } else { NodeKind::Namespace }
    }

    /// That of a namespace node is its prefix, which may be empty.
    pub fn name(&self) -> Option<&XmlName> {
        static XML: std::sync::LazyLock<XmlName> =
            std::sync::LazyLock::new(|| XmlName::new("", "xml"));
        match self.declaration {
            NONE => Some(&XML),
            _ => self.tree.names.get(self.data().name as usize),
        }
    }

    /// The string value.
    pub fn text(&self) -> &str {
        if self.declaration == NONE { ns::XML } else { self.tree.text(self.data()) }
    }

    pub fn typed_value(&self) -> Atomic {
        if self.is_untyped() { Atomic::untyped(self.text()) } else { Atomic::string(self.text()) }
    }

    /// Whether its value is an `xs:untypedAtomic`, and no string.
    pub fn is_untyped(&self) -> bool {
        !matches!(self.kind(), NodeKind::Comment | NodeKind::Instruction | NodeKind::Namespace)
    }

    pub fn parent(&self) -> Option<NodeRef> {
        let parent = if self.declaration == 0 { self.data().parent } else { self.index };
        (parent != NONE).then(|| self.at(parent))
    }

    /// This node and those around it, innermost first.
    pub fn lineage(&self) -> impl Iterator<Item = NodeRef> + use<> {
        std::iter::successors(Some(self.clone()), NodeRef::parent)
    }

    /// Whether it is below another node, or is an attribute of that.
    pub fn is_within(&self, outer: &NodeRef) -> bool {
        self.tree_key() == outer.tree_key()
            && self > outer
            && outer.declaration == 0
            && self.index < outer.data().end
    }

    pub fn root(&self) -> NodeRef {
        self.at(0)
    }

    /// Whether the root of its tree is a document.
    pub fn is_in_document(&self) -> bool {
        self.tree.nodes[0].kind == NodeKind::Document
    }

    pub fn children(&self) -> impl Iterator<Item = NodeRef> {
        self.child_indexes().map(|index| self.at(index))
    }

    pub fn first_element(&self) -> Option<NodeRef> {
        self.children().find(|child| child.kind() == NodeKind::Element)
    }

    pub(super) fn child_indexes(&self) -> impl Iterator<Item = u32> {
        let end = if self.declaration == 0 { self.data().end } else { 0 };
        let first = self.index + 1 + self.tree.in_tag(self.index).count() as u32;
        self.tree.siblings_from(first, end)
    }

    pub fn attributes(&self) -> impl Iterator<Item = NodeRef> {
        let all = self.tree.in_tag(self.index);
        all.filter(|(_, data)| data.kind == NodeKind::Attribute && self.declaration == 0)
            .map(|(index, _)| self.at(index))
    }

    pub fn attribute(&self, uri: &str, local: &str) -> Option<NodeRef> {
        let name = self.tree.expanded(uri, local)?;
        self.attributes().find(|attribute| attribute.data().expanded == name)
    }

    /// The prefixes in scope with their namespaces, but for `xml`.
    pub fn prefixes(&self) -> Vec<(&str, &str)> {
        let declarations = self.tree.declarations(self.index);
        declarations.into_iter().map(|(_, prefix, uri)| (prefix, uri)).collect()
    }

    /// The attributes of its tree that have a type of identity.
    pub fn identities(&self, wanted: Identity) -> impl Iterator<Item = NodeRef> {
        let all = self.tree.identities.iter().filter(move |(_, identity)| *identity == wanted);
        all.map(|(index, _)| self.at(*index))
    }

    /// As `deep-equal` has it, which passes over comments and processing instructions inside.
    pub fn is_like(&self, other: &NodeRef) -> bool {
        fn name(node: &NodeRef) -> Option<(&str, &str)> {
            node.name().map(|name| (&*name.uri, name.local()))
        }
        let content = |node: &NodeRef| -> Vec<NodeRef> {
            let counts = |one: &NodeRef| matches!(one.kind(), NodeKind::Element | NodeKind::Text);
            let mut all: Vec<NodeRef> = node.attributes().collect();
            all.sort_by(|a, b| name(a).cmp(&name(b)));
            all.extend(node.children().filter(counts));
            all
        };
        let mut pending = vec![(self.clone(), other.clone())];
        while let Some((a, b)) = pending.pop() {
            let (in_a, in_b) = (content(&a), content(&b));
            if (a.kind(), name(&a), in_a.len()) != (b.kind(), name(&b), in_b.len())
                || (in_a.is_empty() && a.text() != b.text())
            {
                return false;
            }
            pending.extend(in_a.into_iter().zip(in_b));
        }
        true
    }

    /// The nodes in it, with itself.
    pub fn size(&self) -> usize {
        if self.declaration == 0 { (self.data().end - self.index) as usize } else { 1 }
    }

    pub fn path(&self) -> Option<&Arc<Path>> {
        self.tree.path.as_ref()
    }

    /// That of a copy is the place of its original.
    pub fn place(&self) -> Option<Place> {
        let (line, column) = self.data().position;
        let path = self.tree.source().filter(|_| line > 0)?.clone();
        Some(Place { path, line: line as usize, column: column as usize })
    }

    /// Tells its tree from all others.
    pub fn tree_key(&self) -> u64 {
        self.tree.serial
    }

    /// Tells it from all others in its tree.
    pub fn key(&self) -> (u32, u32) {
        (self.index, self.declaration)
    }
}

impl Tree {
    /// Files come first, by their paths, and then the trees that are made.
    #[inline(never)]
    fn order(&self, other: &Tree) -> Ordering {
        let (own, others) = (self.path.as_ref(), other.path.as_ref());
        (own.is_none(), own, self.serial).cmp(&(others.is_none(), others, other.serial))
    }

    /// A node and the siblings after it, which end before `end`.
    pub fn siblings_from(&self, first: u32, end: u32) -> impl Iterator<Item = u32> {
        let inside = move |index: u32| (index < end).then_some(index);
        std::iter::successors(inside(first), move |&index| inside(self.nodes[index as usize].end))
    }
}

impl PartialEq for NodeRef {
    fn eq(&self, other: &NodeRef) -> bool {
        Arc::ptr_eq(&self.tree, &other.tree) && self.key() == other.key()
    }
}

impl Eq for NodeRef {}

/// Document order. That of files does not depend on which thread read them first.
impl Ord for NodeRef {
    #[inline]
    fn cmp(&self, other: &NodeRef) -> Ordering {
        match Arc::ptr_eq(&self.tree, &other.tree) {
            true => self.key().cmp(&other.key()),
            false => self.tree.order(&other.tree),
        }
    }
}

impl PartialOrd for NodeRef {
    fn partial_cmp(&self, other: &NodeRef) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
