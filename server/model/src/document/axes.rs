//! The nodes on an axis.

use std::ops::Range;

use numpic_base::syntax::{Axis, NodeKind};

use super::selector::Wanted;
use super::tree::{NONE, Tree};
use super::{Filter, NodeRef, Selector};

/// Sorts nodes, and drops those that are there twice.
pub fn in_document_order(nodes: &mut Vec<NodeRef>) {
    if !nodes.is_sorted_by(|a, b| a < b) {
        nodes.sort();
        nodes.dedup();
    }
}

/// A search along one axis.
struct Search<'s> {
    from: &'s NodeRef,
    filter: &'s Filter<'s>,
    /// The kind and the expanded name, if the filter asks for exactly those.
    name: Option<(NodeKind, u32)>,
    found: &'s mut Vec<NodeRef>,
    /// The length of `found` at which it ends.
    enough: usize,
    visited: usize,
}

impl Tree {
    /// The nodes in a range that have an expanded name.
    pub(super) fn named(&self, name: u32, range: Range<u32>) -> &[u32] {
        let lists = self.named.get_or_init(|| {
            let mut lists = vec![Vec::new(); self.names.len()];
            for (index, data) in (0..).zip(&self.nodes).filter(|(_, data)| data.name != NONE) {
                lists[data.expanded as usize].push(index);
            }
            lists
        });
        let all = &lists[name as usize];
        let [start, end] = [range.start, range.end].map(|at| all.partition_point(|&i| i < at));
        &all[start..end.max(start)]
    }

    fn previous_sibling(&self, index: u32) -> Option<u32> {
        let parent = self.nodes[index as usize].parent;
        let mut around = self.lineage(index.checked_sub(1)?).take_while(|&other| other != parent);
        let sibling = around.find(|&other| self.nodes[other as usize].parent == parent)?;
        (!self.nodes[sibling as usize].is_in_tag()).then_some(sibling)
    }
}

impl Search<'_> {
    fn offer(&mut self, node: NodeRef) {
        if self.found.len() < self.enough && self.filter.passes(&node) {
            self.found.push(node);
        }
    }

    /// Goes through some nodes, and takes those that pass and that `is_on_axis` accepts.
    fn visit(&mut self, indexes: impl Iterator<Item = u32>, is_on_axis: impl Fn(u32) -> bool) {
        for index in indexes {
            if self.found.len() >= self.enough {
                return;
            }
            self.visited += 1;
            let data = &self.from.tree.nodes[index as usize];
            match self.name {
                Some(name) if name != (data.kind, data.expanded) => {}
                _ if !is_on_axis(index) => {}
                Some(_) => self.found.push(self.from.at(index)),
                None => self.offer(self.from.at(index)),
            }
        }
    }

    /// The same for a range. In a long one, only the nodes with the name are looked at.
    fn range(&mut self, range: Range<u32>, backwards: bool, is_on_axis: impl Fn(u32) -> bool) {
        const SHORT: usize = 64;
        let tree = &self.from.tree;
        match (self.name, backwards) {
            (Some((_, name)), false) if range.len() > SHORT => {
                self.visit(tree.named(name, range).iter().copied(), is_on_axis)
            }
            (Some((_, name)), true) if range.len() > SHORT => {
                self.visit(tree.named(name, range).iter().rev().copied(), is_on_axis)
            }
            (_, false) => self.visit(range, is_on_axis),
            (_, true) => self.visit(range.rev(), is_on_axis),
        }
    }

    fn children(&mut self) {
        const FEW: u32 = 64;
        let (from, data) = (self.from, self.from.data());
        if let Some((_, name)) = self.name
            && data.children > FEW
            && let named = from.tree.named(name, from.index..data.end)
            && named.len() < data.children as usize
        {
            let is_child = |index: u32| {
                let other = &from.tree.nodes[index as usize];
                other.parent == from.index && !other.is_in_tag()
            };
            return self.visit(named.iter().copied(), is_child);
        }
        self.visit(from.child_indexes(), |_| true)
    }

    fn along(&mut self, axis: Axis) {
        use Axis::*;
        let (from, tree) = (self.from, &*self.from.tree);
        let (index, kind) = (from.index, from.kind());
        let is_in_tag = matches!(kind, NodeKind::Attribute | NodeKind::Namespace);
        let end = if is_in_tag { index + 1 } else { from.data().end };
        let parent = if from.declaration == 0 { from.data().parent } else { index };
        let is_content = |other: u32| !tree.nodes[other as usize].is_in_tag();
        let has_self = matches!(axis, Itself | DescendantOrSelf | AncestorOrSelf | FollowingOrSelf)
            || matches!(axis, FollowingSiblingOrSelf | PrecedingOrSelf | PrecedingSiblingOrSelf);
        if has_self {
            self.offer(from.clone());
        }
        match axis {
            Root => self.offer(from.root()),
            Child if !is_in_tag => self.children(),
            Attribute if kind == NodeKind::Element => {
                let is_attribute = |at: u32| tree.nodes[at as usize].kind == NodeKind::Attribute;
                self.visit(tree.in_tag(index).map(|(at, _)| at), is_attribute)
            }
            Namespace if kind == NodeKind::Element => {
                let mut all: Vec<u32> = tree.declarations(index).iter().map(|one| one.0).collect();
                self.visited += all.len() + tree.lineage(index).count();
                all.sort_unstable();
                for declaration in all.into_iter().chain([NONE]) {
                    self.offer(NodeRef { declaration, ..from.clone() });
                }
            }
            Descendant | DescendantOrSelf => self.range(index + 1..end, false, is_content),
            Following | FollowingOrSelf => {
                self.range(end..tree.nodes.len() as u32, false, is_content)
            }
            _ if parent == NONE => {}
            Parent => self.visit([parent].into_iter(), |_| true),
            Ancestor | AncestorOrSelf => self.visit(tree.lineage(parent), |_| true),
            Preceding | PrecedingOrSelf => self.range(0..index, true, |other| {
                is_content(other) && tree.nodes[other as usize].end <= index
            }),
            _ if is_in_tag => {}
            FollowingSibling | FollowingSiblingOrSelf => {
                self.visit(tree.siblings_from(end, tree.nodes[parent as usize].end), |_| true)
            }
            PrecedingSibling | PrecedingSiblingOrSelf => {
                let previous = |&later: &u32| tree.previous_sibling(later);
                self.visit(std::iter::successors(previous(&index), previous), |_| true)
            }
            Itself | Child | Attribute | Namespace => {}
        }
    }
}

impl NodeRef {
    fn search(
        &self,
        selector: &Selector,
        most: usize,
        found: &mut Vec<NodeRef>,
        run: impl FnOnce(&mut Search),
    ) -> usize {
        let name = match selector.wanted_in(&self.tree) {
            Wanted::Name(kind, name) => Some((kind, name)),
            Wanted::Nothing => return 0,
            Wanted::Other => None,
        };
        let filter = &selector.filter;
        let enough = found.len().saturating_add(most);
        let mut search = Search { from: self, filter, name, found, enough, visited: 0 };
        run(&mut search);
        search.visited
    }

    /// Adds the first `most` nodes of an axis that pass a filter, nearest first. It returns how
    /// many it looked at.
    pub fn select(
        &self,
        axis: Axis,
        selector: &Selector,
        most: usize,
        found: &mut Vec<NodeRef>,
    ) -> usize {
        self.search(selector, most, found, |search| search.along(axis))
    }

    pub fn previous_sibling(&self) -> Option<NodeRef> {
        let is_child = self.declaration == 0 && !self.data().is_in_tag();
        Some(self.at(self.tree.previous_sibling(self.index).filter(|_| is_child)?))
    }

    /// This node, and then all that start before it, without their attributes.
    pub fn backwards(&self) -> impl Iterator<Item = NodeRef> {
        let end = self.index + u32::from(self.declaration != 0);
        let earlier = (0..end).rev().filter(|&index| !self.tree.nodes[index as usize].is_in_tag());
        [self.clone()].into_iter().chain(earlier.map(|index| self.at(index)))
    }

    /// Whether it, or a node in it, has a local name.
    pub fn holds_local_name(&self, local: &str) -> bool {
        let (mut names, end) =
            (self.tree.by_local.get(local).into_iter().flatten(), self.data().end);
        names.any(|&name| !self.tree.named(name, self.index..end).is_empty())
    }

    /// As [`NodeRef::select`], for the attributes of this node and of all in it.
    pub fn select_attributes_within(&self, selector: &Selector, found: &mut Vec<NodeRef>) -> usize {
        let is_attribute = |at: u32| self.tree.nodes[at as usize].kind == NodeKind::Attribute;
        let range = self.index + 1..self.index + self.size() as u32;
        self.search(selector, usize::MAX, found, |search| search.range(range, false, is_attribute))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::parse;

    #[test]
    fn each_axis_gives_its_nodes_nearest_first() {
        let root = parse("<a><b x='1'><c/></b><d y='2'><e/><f/><g/></d><h/></a>").ok().unwrap();
        let along = |from: &NodeRef, axis| {
            let mut found = Vec::new();
            from.select(axis, &Filter::ANY.into(), usize::MAX, &mut found);
            found
        };
        let names = |from: &NodeRef, axis| -> String {
            along(from, axis).iter().map(|node| node.name().map_or("/", |it| it.local())).collect()
        };
        let f = &along(&root, Axis::Descendant)[5];
        assert_eq!(names(f, Axis::Preceding), "ecb");
        assert_eq!(names(f, Axis::Following), "gh");
        assert_eq!(names(f, Axis::AncestorOrSelf), "fda/");
        assert_eq!(names(f, Axis::PrecedingSibling), "e");
        let y = &along(&f.parent().unwrap(), Axis::Attribute)[0];
        assert_eq!(names(y, Axis::Following), "efgh");
        assert_eq!(names(y, Axis::Preceding), "cb");
        assert_eq!(names(y, Axis::FollowingSibling), "");
    }
}
