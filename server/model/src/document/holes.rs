//! The parts of a stage's result that are unknown, and where its other parts come from.
//!
//! Both are kept beside the nodes, so that an ordinary tree pays nothing for them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use numpic_base::syntax::{Axis, NodeKind};
use numpic_base::value::Reason;

use super::tree::Tree;
use super::{Builder, NodeRef};

/// What is not known of a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hole {
    /// The value of an attribute.
    Value,
    /// An element may have more attributes, more text, or more children of any kind.
    Attributes,
    Text,
    Children,
}

/// Line and column, from 1.
pub type Position = (u32, u32);

/// By the index of a node.
#[derive(Default)]
pub(super) struct Notes {
    holes: BTreeMap<u32, Vec<(Hole, Reason)>>,
    /// The nodes of the input that its text is made of.
    sources: BTreeMap<u32, Vec<Position>>,
}

impl Builder {
    /// The innermost open node, or with `is_attribute` the latest node.
    fn noted(&mut self, is_attribute: bool) -> Option<(u32, &mut Notes)> {
        let index = if is_attribute { self.len() as u32 - 1 } else { self.innermost()? };
        Some((index, self.tree.notes.get_or_insert_default()))
    }

    /// Says that something is unknown about the open node, or about the latest attribute.
    pub fn leave_hole(&mut self, hole: Hole, reason: Reason) {
        let Some((index, notes)) = self.noted(hole == Hole::Value) else { return };
        let known = notes.holes.entry(index).or_default();
        if !known.contains(&(hole, reason.clone())) {
            known.push((hole, reason));
        }
    }

    /// Says which nodes of a file have gone into the text of the open node, or of the latest
    /// attribute. The first of them becomes its place.
    pub fn derive(&mut self, is_attribute: bool, file: &Arc<Path>, sources: &[Position]) {
        const MOST: usize = 48;
        if sources.is_empty() || self.tree.copied_from.get_or_insert_with(|| file.clone()) != file {
            return;
        }
        let Some((index, notes)) = self.noted(is_attribute) else { return };
        let known = notes.sources.entry(index).or_default();
        known.extend(sources.iter().take(MOST.saturating_sub(known.len())));
        let first = known[0];
        self.tree.nodes[index as usize].position = first;
    }

    /// Gives the latest node the notes of the one that it is a copy of.
    pub(super) fn copy_notes(&mut self, from: &Tree, index: u32) {
        let Some(notes) = &from.notes else { return };
        let is_of_same_file = self.tree.copied_from == from.copied_from;
        let Some((own, copies)) = self.noted(true) else { return };
        copies.holes.extend(notes.holes.get(&index).map(|all| (own, all.clone())));
        let sources = notes.sources.get(&index).filter(|_| is_of_same_file);
        copies.sources.extend(sources.map(|all| (own, all.clone())));
    }
}

impl NodeRef {
    /// Whether nothing is missing from its tree.
    pub fn is_fully_known(&self) -> bool {
        self.unread_dtd().is_none() && self.tree.notes.as_ref().is_none_or(|it| it.holes.is_empty())
    }

    /// The reason for a hole of some kinds in this node, or with `is_deep` anywhere in it. A reason
    /// other than the clock comes first.
    fn hole(&self, kinds: &[Hole], is_deep: bool) -> Option<Reason> {
        let end = self.index + if is_deep { self.size() as u32 } else { 1 };
        let all = self.tree.notes.as_ref()?.holes.range(self.index..end).flat_map(|(_, all)| all);
        let mut reasons = all.filter(|(hole, _)| kinds.contains(hole)).map(|(_, reason)| reason);
        let first = reasons.next()?;
        let is_more = |reason: &&Reason| !matches!(reason, Reason::Clock(_));
        Some(Some(first).filter(is_more).or_else(|| reasons.find(is_more)).unwrap_or(first).clone())
    }

    /// Why its string value is unknown, if it is.
    #[inline]
    pub fn unknown_text(&self) -> Option<Reason> {
        self.tree.notes.as_ref()?;
        match self.kind() {
            NodeKind::Attribute => self.hole(&[Hole::Value], false),
            NodeKind::Text => self.parent()?.hole(&[Hole::Text, Hole::Children], false),
            NodeKind::Document | NodeKind::Element => {
                self.hole(&[Hole::Text, Hole::Children], true)
            }
            _ => None,
        }
    }

    /// Why a copy of it is unknown, if it is.
    pub fn unknown_content(&self) -> Option<Reason> {
        self.unknown_text().or_else(|| self.hole(&[Hole::Value, Hole::Attributes], true))
    }

    /// Why the nodes on an axis are unknown, if they are. `takes_text` tells whether text nodes count.
    pub fn unknown_axis(&self, axis: Axis, takes_text: bool) -> Option<Reason> {
        use Axis::*;
        self.tree.notes.as_ref()?;
        let kinds = &[Hole::Children, Hole::Text][..1 + usize::from(takes_text)];
        match axis {
            Attribute => self.hole(&[Hole::Attributes], false),
            Child => self.hole(kinds, false),
            Descendant | DescendantOrSelf => self.hole(kinds, true),
            FollowingSibling
            | FollowingSiblingOrSelf
            | PrecedingSibling
            | PrecedingSiblingOrSelf => self.parent()?.hole(kinds, false),
            Following | FollowingOrSelf | Preceding | PrecedingOrSelf => {
                self.root().hole(kinds, true)
            }
            Root | Itself | Parent | Ancestor | AncestorOrSelf | Namespace => None,
        }
    }

    /// Why the attributes of it and of all in it are unknown, if they are.
    pub fn unknown_attributes_within(&self) -> Option<Reason> {
        self.hole(&[Hole::Attributes, Hole::Children], true)
    }

    /// The nodes of the input that a stage has made its text of.
    pub fn sources(&self) -> Option<&[Position]> {
        self.tree.notes.as_ref()?.sources.get(&self.index).map(Vec::as_slice)
    }

    /// The file that the places of its tree are in.
    pub fn source_file(&self) -> Option<&Arc<Path>> {
        self.tree.source()
    }
}
