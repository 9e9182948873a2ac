//! A node test that is applied many times, and chains of steps that only name children.

use std::cell::Cell;

use numpic_base::syntax::NodeKind;

use super::tree::Tree;
use super::{Filter, NodeRef};

/// A filter that remembers the number of its name in the latest tree.
pub struct Selector<'t> {
    pub(super) filter: Filter<'t>,
    latest: Cell<Option<(u64, Wanted)>>,
}

/// What a selector asks of the nodes of one tree.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    /// A kind and an expanded name.
    Name(NodeKind, u32),
    /// A name that the tree lacks.
    Nothing,
    /// Whatever passes the filter.
    Other,
}

impl<'t> From<Filter<'t>> for Selector<'t> {
    fn from(filter: Filter<'t>) -> Selector<'t> {
        Selector { filter, latest: Cell::new(None) }
    }
}

impl Selector<'_> {
    /// The kind of node, if it asks for one name.
    pub fn named_kind(&self) -> Option<NodeKind> {
        self.filter.exact_name().map(|(kind, ..)| kind)
    }

    pub fn may_take_text(&self) -> bool {
        !matches!(self.filter, Filter::Node { kind, .. } if !matches!(kind, NodeKind::Any | NodeKind::Text))
    }

    pub(super) fn wanted_in(&self, tree: &Tree) -> Wanted {
        if let Some((serial, wanted)) = self.latest.get()
            && serial == tree.serial
        {
            return wanted;
        }
        let wanted = self.filter.exact_name().map_or(Wanted::Other, |(kind, uri, local)| {
            tree.expanded(uri, local).map_or(Wanted::Nothing, |name| Wanted::Name(kind, name))
        });
        self.latest.set(Some((tree.serial, wanted)));
        wanted
    }

    pub fn passes(&self, node: &NodeRef) -> bool {
        match self.wanted_in(&node.tree) {
            Wanted::Name(kind, name) => (node.kind(), node.data().expanded) == (kind, name),
            Wanted::Nothing => false,
            Wanted::Other => self.filter.passes(node),
        }
    }

    /// Whether it asks for a name that the whole tree of a node lacks.
    pub fn finds_nothing_in(&self, node: &NodeRef) -> bool {
        matches!(self.wanted_in(&node.tree), Wanted::Nothing) && node.is_fully_known()
    }
}

/// The most steps of one chain.
pub const CHAIN: usize = 8;

impl NodeRef {
    /// Adds the nodes of a path such as `a/b/@c`, in document order. Each selector asks for one
    /// name. It returns how many nodes it looked at.
    pub fn select_chain<'s, 't: 's>(
        &self,
        selectors: impl Iterator<Item = &'s Selector<'t>>,
        found: &mut Vec<NodeRef>,
    ) -> usize {
        let (mut names, mut length) = ([(NodeKind::Any, 0); CHAIN], 0);
        for selector in selectors {
            let Wanted::Name(kind, name) = selector.wanted_in(&self.tree) else { return 0 };
            (names[length], length) = ((kind, name), length + 1);
        }
        if self.declaration != 0 { 0 } else { self.descend(self.index, &names[..length], found) }
    }

    fn descend(&self, from: u32, names: &[(NodeKind, u32)], found: &mut Vec<NodeRef>) -> usize {
        const LARGE: u32 = 200;
        let (tree, end) = (&*self.tree, self.tree.nodes[from as usize].end);
        let is = |index: u32, name: &(NodeKind, u32)| {
            let data = &tree.nodes[index as usize];
            (data.kind, data.expanded) == *name
        };
        let Some((first, rest)) = names.split_first() else {
            found.push(self.at(from));
            return 0;
        };
        // In a large node, the search starts at the rarest of the names, and checks the way there.
        let children = tree.nodes[from as usize].children as usize;
        if end - from > LARGE
            && first.0 == NodeKind::Element
            && let lists = (0..names.len()).map(|at| (at, tree.named(names[at].1, from + 1..end)))
            && let Some((at, rarest)) = lists.min_by_key(|(_, list)| list.len())
            && rarest.len() < children
        {
            let mut visited = rarest.len();
            for &index in rarest {
                let mut lineage = tree.lineage(index);
                let has_names = names[..=at]
                    .iter()
                    .rev()
                    .all(|name| lineage.next().is_some_and(|it| is(it, name)));
                if has_names && lineage.next() == Some(from) {
                    visited += self.descend(index, &names[at + 1..], found);
                }
            }
            return visited;
        }
        let mut visited = 0;
        // The attributes come before the children.
        for index in tree.siblings_from(from + 1, end) {
            visited += 1;
            if is(index, first) {
                visited += self.descend(index, rest, found);
            } else if first.0 == NodeKind::Attribute && !tree.nodes[index as usize].is_in_tag() {
                break;
            }
        }
        visited
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::parse;
    use numpic_base::syntax::Axis;

    #[test]
    fn a_chain_finds_what_its_steps_find_one_by_one() {
        let part = "<a b='1'><b/><c><b b='2'/></c><a><b/>b<?b?></a></a>";
        let root =
            parse(&format!("<r><b/>{}<a><d b='3'/></a><d/></r>", part.repeat(40))).ok().unwrap();
        for (path, count) in [
            ("r/a/b", 40),
            ("r/a/@b", 40),
            ("r/a/d/@b", 1),
            ("r/d", 1),
            ("r/a/c/b/@b", 40),
            ("r/@b/b", 0),
            ("r/e", 0),
        ] {
            let steps = Vec::from_iter(path.split('/').map(|name| {
                let axis = if name.starts_with('@') { Axis::Attribute } else { Axis::Child };
                let (uri, local) = (Some("".into()), Some(name.trim_start_matches('@').into()));
                (axis, Selector::from(Filter::Node { kind: axis.principal_kind(), uri, local }))
            }));
            let one_by_one = steps.iter().fold(vec![root.clone()], |from, (axis, selector)| {
                let mut found = Vec::new();
                from.iter()
                    .for_each(|node| _ = node.select(*axis, selector, usize::MAX, &mut found));
                found
            });
            let mut found = Vec::new();
            root.select_chain(steps.iter().map(|(_, selector)| selector), &mut found);
            assert!(found == one_by_one && found.len() == count, "{path}");
        }
    }

    #[test]
    fn an_attribute_of_a_large_element_is_found_in_its_tag() {
        let root = parse(&format!("<r id='0'>{}</r>", "<a id='1'/> ".repeat(500))).ok().unwrap();
        let (uri, local) = (Some("".into()), Some("id".into()));
        let id = Selector::from(Filter::Node { kind: NodeKind::Attribute, uri, local });
        let mut found = Vec::new();
        let visited = root.first_element().unwrap().select_chain([&id].into_iter(), &mut found);
        assert_eq!((found[0].text(), visited), ("0", 2));
    }
}
