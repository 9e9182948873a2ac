//! A document without some of its white space.

use numpic_base::syntax::NodeKind;
use numpic_base::text::trim;

use super::tree::{NONE, Tree};
use super::{Builder, NodeRef, XmlName};
use crate::host::ns;

impl NodeRef {
    /// A copy of its whole tree, with the same places. It lacks the text that is only white space
    /// in the elements that `strips` accepts, unless `xml:space` keeps that. With
    /// `is_ignorable`, it also lacks such text where the DTD allows only elements.
    pub fn without_space(&self, is_ignorable: bool, strips: impl Fn(&XmlName) -> bool) -> NodeRef {
        let (tree, mut copy): (&Tree, _) = (&self.tree, Builder::default());
        copy.tree.copied_from = tree.copied_from.clone();
        let stripping = Vec::from_iter(tree.names.iter().map(strips));
        let dtd = tree.dtd.as_ref().filter(|_| is_ignorable);
        let ignores = |name: &XmlName| dtd.is_some_and(|it| it.has_element_content(&name.lexical));
        let ignoring = Vec::from_iter(tree.names.iter().map(ignores));
        // The end of each open node, and whether `xml:space` says to preserve in it.
        let mut open: Vec<(u32, bool)> = Vec::new();
        for (index, data) in (0..).zip(&tree.nodes) {
            while open.pop_if(|(end, _)| *end <= index).is_some() {
                copy.close();
            }
            copy.position = data.position;
            let name = tree.names.get(data.name as usize).map(|name| (&*name.uri, &*name.lexical));
            let preserves = open.last().is_some_and(|(_, preserves)| *preserves);
            match data.kind {
                NodeKind::Document | NodeKind::Element => {
                    let own = self.at(index).attribute(ns::XML, "space");
                    open.push((data.end, own.map_or(preserves, |it| it.text() == "preserve")));
                    copy.open(name);
                    copy.copy_notes(tree, index);
                }
                NodeKind::Text => {
                    let parent = tree.nodes.get(data.parent as usize).map_or(NONE, |it| it.name);
                    let is_in = |list: &[bool]| list.get(parent as usize) == Some(&true);
                    let is_stripped = (!preserves && is_in(&stripping)) || is_in(&ignoring);
                    if !is_stripped || !trim(tree.text(data)).is_empty() {
                        copy.text(tree.text(data));
                    }
                }
                kind => {
                    copy.leaf(kind, name, tree.text(data));
                    copy.copy_notes(tree, index);
                    tree.identity(index).into_iter().for_each(|identity| copy.identify(identity));
                }
            }
        }
        copy.tree.dtd = tree.dtd.clone();
        copy.finish_file(tree.path.clone())
    }
}
