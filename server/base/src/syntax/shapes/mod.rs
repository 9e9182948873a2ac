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
use std::sync::{LazyLock, Mutex, PoisonError};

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
struct Shapes(Known<Shape>);

impl Shapes {
    fn get(&mut self, skeleton: &str, leaves: &[Leaf]) -> Option<Shape> {
        const LONGEST: usize = 400;
        if let Some(known) = self.0.get(skeleton) {
            return known.clone();
        }
        if skeleton.len() > LONGEST {
            return parse(skeleton, leaves).map(Rc::from);
        }
        static OF_ALL_THREADS: LazyLock<Mutex<Known<Vec<Raw>>>> = LazyLock::new(Mutex::default);
        let shared = || OF_ALL_THREADS.lock().unwrap_or_else(PoisonError::into_inner);
        let known = shared().get(skeleton).cloned();
        let shape = known.unwrap_or_else(|| {
            let shape = parse(skeleton, leaves);
            remember(&mut shared(), skeleton, shape.clone());
            shape
        });
        let shape = shape.map(Rc::from);
        remember(&mut self.0, skeleton, shape.clone());
        shape
    }
}

type Known<T> = HashMap<Box<str>, Option<T>>;

fn remember<T>(known: &mut Known<T>, skeleton: &str, shape: Option<T>) {
    const MOST: usize = 20_000;
    if known.len() >= MOST {
        known.clear();
    }
    known.insert(skeleton.into(), shape);
}
/// In a skeleton, a space follows each token.
fn parse(skeleton: &str, leaves: &[Leaf]) -> Option<Vec<Raw>> {
    let (nodes, _) = Tree::parse_soundly(Dialect::XPath, skeleton)?;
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
    let dots = leaves.iter().filter(|leaf| leaf.token == ".").count();
    // Only the whole text can be a list.
    let is_list = leaves.iter().all(|leaf| matches!(leaf.token, "." | ","));
    let is_cut_well = placeholders == dots && (is_list || shape[0].kind != "sequence_expression");
    (is_one_tree && is_cut_well).then_some(shape)
}

/// The nodes and the comments that a parse of the text gives, if it is made of plain pieces.
pub(super) fn nodes(text: &str) -> Option<(Vec<Raw>, Vec<Span>)> {
    thread_local!(static CUTTER: RefCell<Cutter> = RefCell::default());
    CUTTER.with_borrow_mut(|cutter| {
        let mut comments = Vec::new();
        let whole = cutter.cut(text, &mut comments)?;
        let mut nodes = Vec::with_capacity(cutter.size() + 1);
        nodes.push(Raw::root(Span::new(0, text.len())));
        graft(cutter, whole, &mut nodes, &mut Vec::with_capacity(16), 1)?;
        nodes[0].next = nodes.len() as u32;
        Some((nodes, comments))
    })
}

/// Adds the nodes of a piece, and of those inside it.
fn graft(
    cutter: &Cutter,
    piece: usize,
    nodes: &mut Vec<Raw>,
    open: &mut Vec<(usize, usize)>,
    depth: usize,
) -> Option<()> {
    let (shape, leaves) = cutter.piece(piece);
    // No piece is deeper than it has nodes, so the limit is left to a parse of the whole.
    let depth = depth + shape.len();
    if depth >= limits::EXPRESSION_DEPTH {
        return None;
    }
    // The nodes whose ends are still to come, each with the index in the shape at which it ends.
    let outer = open.len();
    for (index, node) in shape.iter().enumerate() {
        let (start, end) = (&leaves[node.span.start()], &leaves[node.span.end() - 1]);
        let place = nodes.len();
        match start.piece {
            Some(inner) if node.next as usize == index + 1 => {
                limits::recurse(|| graft(cutter, inner as usize, nodes, open, depth))?;
                nodes[place].field = node.field;
            }
            _ => {
                let kind = if node.named { node.kind } else { start.token };
                nodes.push(Raw { kind, span: start.span.to(end.span), ..*node });
                open.push((place, node.next as usize));
            }
        }
        while open.len() > outer
            && let Some((place, _)) = open.pop_if(|(_, next)| *next == index + 1)
        {
            nodes[place].next = nodes.len() as u32;
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the text has a tree of shapes, which then has to be that of a whole parse.
    fn agrees(text: &str) -> bool {
        let Some(grafted) = nodes(text) else { return false };
        let whole = Tree::parse_soundly(Dialect::XPath, text).unwrap_or_else(|| panic!("{text}"));
        assert_eq!((&grafted.0[1..], grafted.1), (&whole.0[1..], whole.1), "{text}");
        true
    }

    #[test]
    fn usual_expressions_are_made_of_shapes() {
        for text in [
            "a",
            " / ",
            "key('a', b), ancestor::document-node(element(c)), text | map",
            "(: a (: b :) :) c[(: d :) 1 (::)] (: e :) treat as f?",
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
            text node element attribute child map array function fn item xs:int *:a p:* 0x1 1_0 is otherwise -> (:c:) $if";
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
