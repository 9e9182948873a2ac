//! Makes a tree, node by node in document order.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use numpic_base::limits::Held;
use numpic_base::syntax::NodeKind;
use numpic_base::text::{Span, split_prefix};

use super::tree::{Data, NONE, Tree};
use super::{Identity, NodeRef, XmlName};

static SERIAL: AtomicU64 = AtomicU64::new(0);

/// Each tree that is made from now on has at least this [`NodeRef::tree_key`].
pub fn next_tree_key() -> u64 {
    SERIAL.load(Ordering::Relaxed)
}

#[derive(Default)]
pub struct Builder {
    pub(super) tree: Tree,
    /// The elements that are not closed yet.
    open: Vec<u32>,
    /// That of the nodes that are added next.
    pub(super) position: (u32, u32),
}

impl Builder {
    /// The index of a name, and that of its expanded name.
    fn intern(&mut self, uri: &str, lexical: &str) -> (u32, u32) {
        let local = split_prefix(lexical).map_or(lexical, |(_, local)| local);
        let (Tree { names, by_local, .. }, mut expanded) = (&mut self.tree, None);
        for &index in by_local.get(local).into_iter().flatten() {
            let known = &names[index as usize];
            if *known.uri == *uri {
                let expanded = *expanded.get_or_insert(index);
                if *known.lexical == *lexical {
                    return (index, expanded);
                }
            }
        }
        let index = names.len() as u32;
        names.push(XmlName::new(uri, lexical));
        by_local.entry(local.into()).or_default().push(index);
        (index, expanded.unwrap_or(index))
    }

    fn push(&mut self, kind: NodeKind, name: Option<(&str, &str)>, text: Span) -> u32 {
        let (name, expanded) = name.map_or((NONE, NONE), |(uri, name)| self.intern(uri, name));
        let (index, parent) = (self.len() as u32, self.open.last().copied().unwrap_or(NONE));
        let (end, position) = (index + 1, self.position);
        let data = Data { kind, name, expanded, parent, end, children: 0, text, position };
        if parent != NONE && !data.is_in_tag() {
            self.tree.nodes[parent as usize].children += 1;
        }
        self.tree.nodes.push(data);
        index
    }

    pub(super) fn len(&self) -> usize {
        self.tree.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        let Tree { content, values, names, .. } = &self.tree;
        size_of::<Data>() * self.len() + content.len() + values.len() + 200 * (1 + names.len())
    }

    /// About what a copy of a node adds to those.
    pub fn bytes_for(node: &NodeRef) -> usize {
        size_of::<Data>() * node.size() + node.text().len()
    }

    /// Starts an element with this namespace and name, or without them a document.
    pub fn open(&mut self, name: Option<(&str, &str)>) {
        let kind = if name.is_some() { NodeKind::Element } else { NodeKind::Document };
        let index = self.push(kind, name, Span::at(self.tree.content.len()));
        self.open.push(index);
    }

    pub fn close(&mut self) {
        let Some(index) = self.open.pop() else { return };
        let (end, text_end) = (self.len() as u32, self.tree.content.len() as u32);
        let data = &mut self.tree.nodes[index as usize];
        (data.end, data.text.end) = (end, text_end);
    }

    /// Adds an attribute, a declaration, a comment or a processing instruction.
    pub fn leaf(&mut self, kind: NodeKind, name: Option<(&str, &str)>, value: &str) {
        let start = self.tree.values.len();
        self.tree.values.push_str(value);
        self.push(kind, name, Span::new(start, self.tree.values.len()));
    }

    /// Gives the latest attribute a type of identity.
    pub fn identify(&mut self, identity: Identity) {
        self.tree.identities.push((self.len() as u32 - 1, identity));
    }

    pub fn declare(&mut self, prefix: &str, uri: &str) {
        self.leaf(NodeKind::Namespace, Some(("", prefix)), uri);
    }

    /// Text joins the text before it, and empty text is a node only by itself.
    pub fn text(&mut self, text: &str) {
        let (start, parent) = (self.tree.content.len(), self.open.last().copied());
        self.tree.content.push_str(text);
        let span = Span::new(start, self.tree.content.len());
        match self.tree.nodes.last_mut() {
            Some(last) if last.kind == NodeKind::Text && Some(last.parent) == parent => {
                last.text.end = span.end
            }
            Some(_) if text.is_empty() => {}
            _ => drop(self.push(NodeKind::Text, None, span)),
        }
    }

    pub(super) fn innermost(&self) -> Option<u32> {
        self.open.last().copied()
    }

    /// That of the innermost open node.
    pub fn kind(&self) -> Option<NodeKind> {
        Some(self.tree.nodes[*self.open.last()? as usize].kind)
    }

    pub fn has_children(&self) -> bool {
        self.open.last().is_some_and(|&index| self.tree.nodes[index as usize].children > 0)
    }

    fn declared_on(&self, element: u32, prefix: &str) -> Option<&str> {
        let name = self.tree.expanded("", prefix)?;
        let mut own = self.tree.in_tag(element).map(|(_, data)| data);
        let found = own.find(|data| data.kind == NodeKind::Namespace && data.expanded == name)?;
        Some(self.tree.text(found))
    }

    /// The namespace that the open element itself gives a prefix.
    pub fn declared(&self, prefix: &str) -> Option<&str> {
        self.declared_on(*self.open.last()?, prefix)
    }

    /// The prefixes that the open element itself declares.
    pub fn own_prefixes(&self) -> Vec<String> {
        let own = self.open.last().into_iter().flat_map(|&index| self.tree.in_tag(index));
        let declarations = own.filter(|(_, data)| data.kind == NodeKind::Namespace);
        declarations
            .map(|(_, data)| self.tree.names[data.name as usize].lexical.to_string())
            .collect()
    }

    pub fn has_attribute(&self, uri: &str, local: &str) -> bool {
        let name = self.tree.expanded(uri, local);
        let mut own = self.open.last().into_iter().flat_map(|&index| self.tree.in_tag(index));
        own.any(|(_, data)| data.kind == NodeKind::Attribute && Some(data.expanded) == name)
    }

    /// The nodes in the start tag of the open element so far.
    pub fn tag_size(&self) -> usize {
        self.open.last().map_or(0, |&index| self.len() - index as usize)
    }

    /// Gives the nodes that are added next the place of a node, or none. A tree keeps the places
    /// of only one file.
    pub fn stand_for(&mut self, node: Option<&NodeRef>) {
        let source = node.and_then(|node| node.tree.source());
        let is_own = source
            .is_some_and(|it| *self.tree.copied_from.get_or_insert_with(|| it.clone()) == *it);
        self.position = node.filter(|_| is_own).map_or((0, 0), |node| node.data().position);
    }

    /// Adds a copy of an element, with the prefixes that it has in scope.
    fn copy_element(&mut self, node: &NodeRef) {
        let (tree, depth) = (&*node.tree, self.open.len());
        let (mut ends, has_places) = (Vec::new(), self.position.0 > 0);
        for index in node.index..node.data().end {
            while ends.pop_if(|end| *end <= index).is_some() {
                self.close();
            }
            let data = &tree.nodes[index as usize];
            let name = tree.names.get(data.name as usize).map(|name| (&*name.uri, &*name.lexical));
            if has_places {
                self.position = data.position;
            }
            match data.kind {
                NodeKind::Element => {
                    self.open(name);
                    self.copy_notes(tree, index);
                    ends.push(data.end);
                }
                NodeKind::Text => self.text(tree.text(data)),
                NodeKind::Namespace if data.parent == node.index => {}
                kind => {
                    self.leaf(kind, name, tree.text(data));
                    self.copy_notes(tree, index);
                    tree.identity(index).into_iter().for_each(|identity| self.identify(identity));
                }
            }
            if index == node.index {
                node.prefixes().into_iter().for_each(|(prefix, uri)| self.declare(prefix, uri));
                if name.is_some_and(|(uri, _)| uri.is_empty()) {
                    self.declare("", "");
                }
            }
        }
        (depth..self.open.len()).for_each(|_| self.close());
    }

    /// Adds a copy of a node. That of a document is a copy of its children.
    pub fn copy(&mut self, node: &NodeRef) {
        if node.unread_dtd().is_some() {
            self.tree.dtd = node.dtd().cloned();
        }
        self.stand_for(Some(node));
        match node.kind() {
            NodeKind::Document => node.children().for_each(|child| self.copy(&child)),
            NodeKind::Element => self.copy_element(node),
            NodeKind::Text => self.text(node.text()),
            kind => {
                self.leaf(kind, node.name().map(|name| (&*name.uri, &*name.lexical)), node.text())
            }
        }
        self.stand_for(None);
    }

    /// The root, of which there has to be one.
    pub fn finish(mut self) -> NodeRef {
        self.tree._held = Held::new(self.bytes());
        self.finish_file(None)
    }

    pub(super) fn finish_file(mut self, path: Option<Arc<Path>>) -> NodeRef {
        (0..self.open.len()).for_each(|_| self.close());
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
        NodeRef { tree: Arc::new(Tree { path, serial, ..self.tree }), index: 0, declaration: 0 }
    }
}
