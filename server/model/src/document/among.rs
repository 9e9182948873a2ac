//! The nodes on an axis, out of a few that an index has found.

use std::ops::Range;
use std::rc::Rc;

use numpic_base::syntax::Axis;

use super::NodeRef;
use super::tree::NONE;

/// Some nodes of one tree, by their places in it, in document order.
pub struct Among(pub Rc<Vec<u32>>);

impl NodeRef {
    /// The places in which the nodes of an axis are, for the axes that can hold many.
    fn span(&self, axis: Axis) -> Option<Range<u32>> {
        let data = self.data();
        if self.declaration != 0 || data.is_in_tag() {
            return None;
        }
        let parent = (data.parent != NONE).then_some(data.parent);
        Some(match axis {
            Axis::Child | Axis::Descendant => self.index + 1..data.end,
            Axis::Following => data.end..self.tree.nodes.len() as u32,
            Axis::Preceding => 0..self.index,
            Axis::FollowingSibling => data.end..self.tree.nodes[parent? as usize].end,
            Axis::PrecedingSibling => parent? + 1..self.index,
            _ => return None,
        })
    }

    /// About how many nodes a search along an axis looks at. `None` is for one that
    /// [`NodeRef::select_among`] does not do.
    pub fn reach(&self, axis: Axis) -> Option<usize> {
        self.span(axis).map(|span| span.len())
    }

    /// As [`NodeRef::select`], for nodes that have passed the filter already.
    pub fn select_among(
        &self,
        axis: Axis,
        among: &Among,
        most: usize,
        found: &mut Vec<NodeRef>,
    ) -> usize {
        let Some(span) = self.span(axis) else { return 0 };
        let [start, end] = [span.start, span.end].map(|at| among.0.partition_point(|&i| i < at));
        let is_on_axis = |index: u32| {
            let other = &self.tree.nodes[index as usize];
            match axis {
                Axis::Child => other.parent == self.index,
                Axis::FollowingSibling | Axis::PrecedingSibling => {
                    other.parent == self.data().parent
                }
                Axis::Preceding => other.end <= self.index,
                _ => true,
            }
        };
        let nearest_first =
            (start..end).map(|at| if axis.is_reverse() { start + end - 1 - at } else { at });
        let mut visited = 0;
        let places = nearest_first.map(|at| among.0[at]).inspect(|_| visited += 1);
        found.extend(
            places.filter(|&index| is_on_axis(index)).take(most).map(|index| self.at(index)),
        );
        visited
    }
}
