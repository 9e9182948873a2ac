//! Lets tree-sitter parse each shape of expression once.
//!
//! A project has tens of thousands of distinct expressions, made of a few hundred shapes: `a/b[@c]`
//! and `d/e[@f]` have the same tree. So an expression is cut into pieces, each with placeholders
//! for its names, its literals and the pieces inside it. The trees of those skeletons are put
//! together again, with the spans of the real tokens. Whatever is unusual, and every error, is left
//! to a parse of the whole text.

mod pieces;
mod tokens;

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;

use super::Dialect;
use super::cst::{Raw, Tree};
use crate::limits;
use crate::text::Span;
use pieces::{Cutter, Leaf};

/// The tree of a skeleton, without its root. A span here counts tokens.
type Shape = Rc<[Raw]>;

/// The shapes that a thread has met. `None` is a skeleton that does not parse as it was cut.
#[derive(Default)]
struct Shapes(HashMap<Box<str>, Option<Shape>>);

impl Shapes {
    fn get(&mut self, skeleton: &str, leaves: &[Leaf]) -> Option<Shape> {
        const MOST: usize = 20_000;
        const LONGEST: usize = 400;
        if let Some(known) = self.0.get(skeleton) {
            return known.clone();
        }
        let shape = parse(skeleton, leaves);
        if self.0.len() >= MOST {
            self.0.clear();
        }
        if skeleton.len() <= LONGEST {
            self.0.insert(skeleton.into(), shape.clone());
        }
        shape
    }
}

/// In a skeleton, a space follows each token.
fn parse(skeleton: &str, leaves: &[Leaf]) -> Option<Shape> {
    let nodes = Tree::parse_soundly(Dialect::XPath, skeleton)?;
    let ends: Vec<u32> = skeleton.match_indices(' ').map(|(at, _)| at as u32).collect();
    let index_of_end = |offset: u32| ends.binary_search(&offset).ok();
    let mut shape = Vec::with_capacity(nodes.len());
    for node in &nodes[1..] {
        let first = if node.span.start == 0 { 0 } else { index_of_end(node.span.start - 1)? + 1 };
        let span = Span::new(first, index_of_end(node.span.end)? + 1);
        shape.push(Raw { span, next: node.next - 1, ..*node });
    }
    // A placeholder stands for an expression only where the grammar has read it as one.
    let placeholders = shape.iter().filter(|node| node.kind == "context_item").count();
    let is_one_tree = shape.first()?.next as usize == shape.len();
    let dots = leaves.iter().filter(|leaf| leaf.is_dot).count();
    (is_one_tree && placeholders == dots && shape[0].kind != "sequence_expression")
        .then(|| shape.into())
}

/// The nodes that a parse of the text gives, if it is made of plain pieces.
pub(super) fn nodes(text: &str) -> Option<Vec<Raw>> {
    thread_local!(static CUTTER: RefCell<Cutter> = RefCell::default());
    CUTTER.with_borrow_mut(|cutter| {
        let whole = cutter.cut(text)?;
        let mut nodes = Vec::with_capacity(cutter.size() + 1);
        nodes.push(Raw::root(Span::new(0, text.len())));
        graft(cutter, whole, &mut nodes, 1)?;
        nodes[0].next = nodes.len() as u32;
        Some(nodes)
    })
}

/// Adds the nodes of a piece, and of those inside it.
fn graft(cutter: &Cutter, piece: usize, nodes: &mut Vec<Raw>, depth: usize) -> Option<()> {
    let (shape, leaves) = cutter.piece(piece);
    // No piece is deeper than it has nodes, so the limit is left to a parse of the whole.
    let depth = depth + shape.len();
    if depth >= limits::EXPRESSION_DEPTH {
        return None;
    }
    let first = nodes.len();
    let mut has_pieces = false;
    for node in shape {
        let (start, end) = (&leaves[node.span.start()], &leaves[node.span.end() - 1]);
        match start.piece {
            Some(inner) if node.kind == "context_item" => {
                let root = nodes.len();
                limits::recurse(|| graft(cutter, inner as usize, nodes, depth))?;
                nodes[root].field = node.field;
                has_pieces = true;
            }
            _ => nodes.push(Raw {
                span: start.span.to(end.span),
                next: first as u32 + node.next,
                ..*node
            }),
        }
    }
    if has_pieces {
        mend_ends(shape, leaves, nodes, first);
    }
    Some(())
}

/// Sets where each node of a piece ends, now that the pieces inside it have taken their room.
fn mend_ends(shape: &[Raw], leaves: &[Leaf], nodes: &mut [Raw], first: usize) {
    let is_piece =
        |node: &Raw| leaves[node.span.start()].piece.is_some() && node.kind == "context_item";
    let mut places = Vec::with_capacity(shape.len() + 1);
    let mut at = first;
    for node in shape {
        places.push(at);
        at = if is_piece(node) { nodes[at].next as usize } else { at + 1 };
    }
    places.push(at);
    for (node, &place) in shape.iter().zip(&places) {
        nodes[place].next = places[node.next as usize] as u32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the text has a tree of shapes, which then has to be that of a whole parse.
    fn agrees(text: &str) -> bool {
        let Some(grafted) = nodes(text) else { return false };
        let whole = Tree::parse_soundly(Dialect::XPath, text).unwrap_or_else(|| panic!("{text}"));
        assert_eq!(grafted[1..], whole[1..], "{text}");
        true
    }

    #[test]
    fn usual_expressions_are_made_of_shapes() {
        for text in [
            "a",
            " / ",
            "//p:a[@b = 'x''y'][1]/../text() | *:c/p:* | self::*",
            "not(a) or count(b/c) >= 1.5 and -$d * (2e3 - .5) div div",
            "if (a) then f(b, (c, d), ()) else for $x in e, $y in f return $x ! g($y)",
            "some $a in (1 to 3) satisfies $a castable as xs:integer",
            "a instance of element(b) and string-join(for $a in b, $c in d return ., ',') || 'é'",
        ] {
            assert!(agrees(text), "{text}");
        }
    }

    #[test]
    fn any_text_has_the_tree_of_a_whole_parse_or_none() {
        const WORDS: &str = "a p:b $v @ * / // . .. ( ) ( ) [ ] [ ] , , 1 2.5 1e3 'x' \"y\" - + = < << != | || ! => \
            :: := : ? # and or div to if then else for let in return some satisfies instance of cast as treat \
            text node element attribute child map array function fn item xs:int *:a p:* 0x1 1_0 is otherwise ->";
        let words: Vec<&str> = WORDS.split(' ').collect();
        let (mut random, mut shaped) = (fastrand::Rng::with_seed(7), 0);
        let seeds = [
            "f(a, b)[c = 1]/d",
            "if (a) then b else c",
            "for $v in a, $w in b return (c)",
            "a cast as b",
        ];
        for round in 0..200_000 {
            let mut text =
                if round % 2 == 0 { String::new() } else { seeds[round / 2 % 4].to_string() };
            for _ in 0..random.usize(1..5) {
                let at = if round % 2 == 0 { text.len() } else { random.usize(..=text.len()) };
                let space = if random.u8(..4) == 0 { "" } else { " " };
                text.insert_str(
                    at,
                    &format!("{space}{}{space}", words[random.usize(..words.len())]),
                );
            }
            shaped += usize::from(agrees(&text));
        }
        assert!(shaped > 10_000, "{shaped}");
    }
}
