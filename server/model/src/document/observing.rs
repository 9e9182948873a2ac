//! Tells which texts of a document some work has read, and which texts a change has altered. Work
//! that has read none of those gives the same result after the change.

use std::sync::Arc;

use numpic_base::syntax::NodeKind;

use super::text_log::TextRange;
use super::tree::{NodeRef, Tree};

impl NodeRef {
    /// The same document with a log of the texts that are read. It must have no other reference.
    pub fn with_text_log(mut self) -> Option<NodeRef> {
        Arc::get_mut(&mut self.tree)?.text_log = Some(Box::default());
        Some(self)
    }

    pub fn has_text_log(&self) -> bool {
        self.tree.text_log.is_some()
    }

    /// Does some work, and tells which texts of this tree it has read.
    pub fn texts_read_by<T>(&self, work: impl FnOnce() -> T) -> (T, Vec<TextRange>) {
        let Some(log) = &self.tree.text_log else { return (work(), Vec::new()) };
        log.collecting(Some(Vec::new()), work)
    }

    /// Does work whose result is kept for others, such as a global variable.
    pub fn sharing_texts<T>(&self, work: impl FnOnce() -> T) -> T {
        let Some(log) = &self.tree.text_log else { return work() };
        log.collecting(None, work).0
    }

    /// The texts that were read for shared work, or outside any [`NodeRef::texts_read_by`].
    /// `None` is for a log that is not complete.
    pub fn take_shared_texts(&self) -> Option<Vec<TextRange>> {
        self.tree.text_log.as_ref()?.take_shared()
    }

    /// The texts of this tree that another has otherwise, if the two differ in nothing else.
    pub fn texts_altered_in(&self, changed: &NodeRef) -> Option<Vec<TextRange>> {
        let (own, other): (&Tree, &Tree) = (&self.tree, &changed.tree);
        if own.nodes.len() != other.nodes.len() || own.names != other.names {
            return None;
        }
        let mut altered = Vec::new();
        for (a, b) in own.nodes.iter().zip(&other.nodes) {
            if (a.kind, a.name, a.parent) != (b.kind, b.name, b.parent) {
                return None;
            }
            let is_leaf = !matches!(a.kind, NodeKind::Document | NodeKind::Element);
            if is_leaf && own.text(a) != other.text(b) {
                altered.push(a.text_range());
            }
        }
        Some(altered)
    }

    /// The node of this tree that has a [`NodeRef::key`], which may be from a tree of the same shape.
    pub fn with_key(&self, (index, declaration): (u32, u32)) -> NodeRef {
        NodeRef { tree: self.tree.clone(), index, declaration }
    }
}

#[cfg(test)]
mod tests {
    use crate::document::parse;

    #[test]
    fn work_depends_on_the_texts_that_it_reads() {
        let tree = |text| parse(text).ok().unwrap();
        let original = tree("<a n='1'><b>2</b><c>3</c></a>");
        let logged = tree("<a n='1'><b>2</b><c>3</c></a>").with_text_log().unwrap();
        let a = logged.first_element().unwrap();
        let (_, of_b) = logged.texts_read_by(|| {
            logged.sharing_texts(|| a.attribute("", "n").unwrap().text().len());
            a.first_element().unwrap().text().len()
        });
        let all = [of_b, logged.texts_read_by(|| a.text()).1, logged.take_shared_texts().unwrap()];
        let depends = |changed| {
            let altered = original.texts_altered_in(&tree(changed))?;
            Some(all.each_ref().map(|read| read.iter().any(|it| it.covers(altered[0]))))
        };
        assert_eq!(depends("<a n='1'><b>22</b><c>3</c></a>"), Some([true, true, false]));
        assert_eq!(depends("<a n='1'><b>2</b><c>4</c></a>"), Some([false, true, false]));
        assert_eq!(depends("<a n=''><b>2</b><c>3</c></a>"), Some([false, false, true]));
        assert_eq!(depends("<a n='1'><b/><c>3</c></a>"), None);
    }
}
