//! Runs the picture grammars.

use std::cell::RefCell;

use tree_sitter::{Language, Node, Parser};

use crate::text::Span;

/// A named node of a picture's tree.
pub struct Piece {
    pub kind: &'static str,
    pub span: Span,
    pub children: Vec<Piece>,
}

/// The children of the root. `kinds` are the names of the grammar that the caller reads.
pub fn parse(language: impl Into<Language>, kinds: &[&'static str], text: &str) -> Vec<Piece> {
    thread_local!(static PARSER: RefCell<Parser> = RefCell::new(Parser::new()));
    let tree = PARSER.with_borrow_mut(|parser| {
        parser.set_language(&language.into()).ok().and(parser.parse(text, None))
    });
    tree.map(|tree| children(tree.root_node(), kinds)).unwrap_or_default()
}

fn children(node: Node, kinds: &[&'static str]) -> Vec<Piece> {
    if node.child_count() == 0 {
        return Vec::new();
    }
    let piece = |child: Node| Piece {
        kind: kinds.iter().find(|&&kind| kind == child.kind()).unwrap_or(&""),
        span: Span::new(child.start_byte(), child.end_byte()),
        children: children(child, kinds),
    };
    node.named_children(&mut node.walk()).map(piece).collect()
}
