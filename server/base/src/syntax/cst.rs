//! Runs tree-sitter, and copies its tree into a flat one that is cheap to walk.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;
use std::sync::{Arc, LazyLock, Mutex};

use tree_sitter::{Language, LogType, ParseOptions, ParseState, Parser};

use super::Dialect;
use crate::limits;
use crate::text::{Span, is_space};

struct Grammar {
    language: Language,
    /// By kind id: the name, and whether the kind is named.
    kinds: Vec<(String, bool)>,
    /// By field id.
    fields: Vec<String>,
}

impl Grammar {
    fn of(dialect: Dialect) -> &'static Grammar {
        static GRAMMARS: LazyLock<[Grammar; 2]> = LazyLock::new(|| {
            [numpic_grammar::XPATH, numpic_grammar::XQUERY].map(Language::new).map(|language| {
                let kind = |id| {
                    (
                        language.node_kind_for_id(id).unwrap_or("").to_string(),
                        language.node_kind_is_named(id),
                    )
                };
                let field = |id| language.field_name_for_id(id).unwrap_or("").to_string();
                Grammar {
                    fields: (0..=language.field_count() as u16).map(field).collect(),
                    kinds: (0..language.node_kind_count() as u16).map(kind).collect(),
                    language,
                }
            })
        });
        &GRAMMARS[dialect as usize]
    }
}

/// The words of XPath that are tokens of their own somewhere.
pub(super) fn keywords() -> impl Iterator<Item = &'static str> {
    let tokens = Grammar::of(Dialect::XPath).kinds.iter().filter(|(_, is_named)| !is_named);
    tokens.map(|(text, _)| text.as_str())
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Raw {
    pub kind: &'static str,
    /// The id of the field that it is of its parent, or 0.
    pub field: u16,
    pub named: bool,
    pub has_error: bool,
    pub span: Span,
    /// The index after its last descendant.
    pub next: u32,
}

impl Raw {
    pub fn root(span: Span) -> Raw {
        Raw { kind: "xpath", field: 0, named: true, has_error: false, span, next: 1 }
    }
}

pub struct Tree<'a> {
    pub text: &'a str,
    grammar: &'static Grammar,
    /// In document order, without comments.
    nodes: Vec<Raw>,
    pub comments: Vec<Span>,
    /// The offset of the first token that the grammar can't take.
    pub first_error: Option<usize>,
    pub too_deep: bool,
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree<'a>,
    index: usize,
}

/// Parses until `stop` says so. Recovery from errors can reread the text without bound, so reading
/// has a budget.
fn run(
    parser: &mut Parser,
    text: &str,
    mut stop: impl FnMut(&ParseState) -> bool,
) -> Option<tree_sitter::Tree> {
    const CHUNK: usize = 4096;
    let chunks_left = Cell::new(1_000 + text.len() / CHUNK * 20);
    let mut read = |offset: usize, _| {
        chunks_left.set(chunks_left.get().saturating_sub(1));
        let end = if chunks_left.get() == 0 { offset } else { text.len().min(offset + CHUNK) };
        text.as_bytes().get(offset..end).unwrap_or_default()
    };
    let mut progress = |state: &ParseState| {
        if stop(state) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let tree = parser.parse_with_options(
        &mut read,
        None,
        Some(ParseOptions::new().progress_callback(&mut progress)),
    );
    if chunks_left.get() > 0 { tree } else { None }
}

/// Recovery hides where the parser first failed, and only its log tells. The log is slow, so it is
/// switched on just before `earliest`.
fn locate_error(parser: &mut Parser, text: &str, earliest: usize) -> Option<usize> {
    #[derive(Default)]
    struct Log {
        position: (usize, usize),
        failure: Option<(usize, usize)>,
        recovering: bool,
    }
    let earliest = earliest.saturating_sub(4096);
    parser.reset();
    let mut overshot = false;
    let stop = |state: &ParseState| {
        overshot = state.has_error();
        overshot || state.current_byte_offset() >= earliest
    };
    let log = Arc::new(Mutex::new(Log::default()));
    if earliest > 0 && (run(parser, text, stop).is_some() || overshot) {
        parser.reset();
    }
    let shared = log.clone();
    parser.set_logger(Some(Box::new(move |kind, line| {
        let (LogType::Parse, Ok(mut log)) = (kind, shared.lock()) else { return };
        if let Some((row, column)) = line
            .strip_prefix("process ")
            .and_then(|line| line.split_once("row:")?.1.split_once(", col:"))
        {
            log.position = (row.parse().unwrap_or(0), column.parse().unwrap_or(0));
        } else if line.starts_with("detect_error") && !log.recovering {
            log.failure = log.failure.max(Some(log.position));
        } else if line.starts_with("resume version") {
            log.recovering = true;
        }
    })));
    run(parser, text, |_| log.lock().map_or(true, |log| log.recovering));
    parser.set_logger(None);
    parser.reset();
    let (row, column) = log.lock().ok()?.failure?;
    let line = row.checked_sub(1).map_or(Some(0), |n| {
        memchr::memchr_iter(b'\n', text.as_bytes()).nth(n).map(|end| end + 1)
    })?;
    Some(text.len() - text.get(line + column..)?.trim_start_matches(is_space).len())
}

const DIALECTS: [Dialect; 2] = [Dialect::XPath, Dialect::XQuery];

fn parser(dialect: Dialect) -> RefCell<Parser> {
    let mut parser = Parser::new();
    let language = &Grammar::of(dialect).language;
    parser.set_language(language).expect("the grammars have a supported ABI");
    RefCell::new(parser)
}

fn is_too_long(text: &str) -> bool {
    let is_sign = |pair: &&[u8]| {
        pair[1].is_ascii_punctuation()
            || (pair[1].is_ascii_whitespace() && !pair[0].is_ascii_whitespace())
    };
    text.len() > limits::EXPRESSION_SIGNS
        && text.as_bytes().windows(2).filter(is_sign).count() > limits::EXPRESSION_SIGNS
}

impl<'a> Tree<'a> {
    fn empty(dialect: Dialect, text: &'a str) -> Tree<'a> {
        let (nodes, comments, first_error, too_deep) = Default::default();
        Tree { text, grammar: Grammar::of(dialect), nodes, comments, first_error, too_deep }
    }

    /// `shaped` has the nodes and the comments, if they are known without a parse of the whole text.
    pub fn parse(
        dialect: Dialect,
        text: &'a str,
        shaped: Option<(Vec<Raw>, Vec<Span>)>,
    ) -> Tree<'a> {
        match shaped {
            Some((nodes, comments)) => Tree { nodes, comments, ..Tree::empty(dialect, text) },
            None => Tree::parse_whole(dialect, text, true),
        }
    }

    /// The nodes and the comments of a text that has no error.
    pub(super) fn parse_soundly(dialect: Dialect, text: &str) -> Option<(Vec<Raw>, Vec<Span>)> {
        let tree = Tree::parse_whole(dialect, text, false);
        (tree.first_error.is_none() && !tree.too_deep).then_some((tree.nodes, tree.comments))
    }

    fn parse_whole(dialect: Dialect, text: &'a str, locates_error: bool) -> Tree<'a> {
        /// Progress reports, each of 100 operations, that may pass in recovery from errors.
        const RECOVERY_BUDGET: usize = 200;
        thread_local!(static PARSERS: [RefCell<Parser>; 2] = DIALECTS.map(parser));
        let mut tree = Tree { too_deep: is_too_long(text), ..Tree::empty(dialect, text) };
        if tree.too_deep {
            return tree;
        }
        PARSERS.with(|parsers| {
            let parser = &mut *parsers[dialect as usize].borrow_mut();
            let mut recovering = 0;
            let result = run(parser, text, |state| {
                recovering += usize::from(state.has_error());
                recovering > RECOVERY_BUDGET
            });
            if let Some(result) = &result {
                tree.copy(result);
            }
            if !tree.too_deep && result.is_none_or(|result| result.root_node().has_error()) {
                let innermost = |(i, raw): &(usize, &Raw)| {
                    raw.kind == "ERROR" || (raw.has_error && raw.next as usize == i + 1)
                };
                let earliest = tree
                    .nodes
                    .iter()
                    .enumerate()
                    .find(innermost)
                    .map_or(0, |(_, raw)| raw.span.start());
                let located =
                    if locates_error { locate_error(parser, text, earliest) } else { None };
                tree.first_error = Some(located.unwrap_or(earliest));
                parser.reset();
            }
        });
        tree
    }

    fn copy(&mut self, tree: &tree_sitter::Tree) {
        let grammar = self.grammar;
        let any_error = tree.root_node().has_error();
        let mut cursor = tree.walk();
        let mut open: Vec<usize> = Vec::new();
        self.nodes.reserve(tree.root_node().descendant_count());
        loop {
            let node = cursor.node();
            let (kind, named) = grammar
                .kinds
                .get(usize::from(node.kind_id()))
                .map_or(("ERROR", true), |(kind, named)| (kind, *named));
            let span = Span::new(node.start_byte(), node.end_byte());
            if named && kind == "comment" {
                self.comments.push(span);
            } else {
                let index = self.nodes.len();
                self.nodes.push(Raw {
                    kind,
                    field: cursor.field_id().map_or(0, u16::from),
                    named,
                    has_error: any_error && node.has_error(),
                    span,
                    next: index as u32 + 1,
                });
                if named && cursor.goto_first_child() {
                    open.push(index);
                    if open.len() > limits::EXPRESSION_DEPTH {
                        (self.too_deep, self.nodes) = (true, Vec::new());
                        return;
                    }
                    continue;
                }
            }
            while !cursor.goto_next_sibling() {
                let Some(parent) = open.pop() else { return };
                self.nodes[parent].next = self.nodes.len() as u32;
                cursor.goto_parent();
            }
        }
    }

    pub fn root(&'a self) -> Option<Node<'a>> {
        (!self.nodes.is_empty()).then_some(Node { tree: self, index: 0 })
    }

    /// The tokens that stand in the text.
    pub fn leaves(&'a self) -> impl Iterator<Item = Node<'a>> {
        let is_leaf = |&index: &usize| {
            self.nodes[index].next as usize == index + 1 && !self.nodes[index].span.is_empty()
        };
        (0..self.nodes.len()).filter(is_leaf).map(|index| Node { tree: self, index })
    }
}

impl<'a> Node<'a> {
    fn raw(self) -> &'a Raw {
        &self.tree.nodes[self.index]
    }

    /// The name of a named node, or "".
    pub fn kind(self) -> &'static str {
        if self.raw().named { self.raw().kind } else { "" }
    }

    /// The text of a keyword or of punctuation, or "".
    pub fn token(self) -> &'static str {
        if self.raw().named { "" } else { self.raw().kind }
    }

    pub fn span(self) -> Span {
        self.raw().span
    }

    pub fn text(self) -> &'a str {
        self.span().of(self.tree.text)
    }

    pub fn has_error(self) -> bool {
        self.raw().has_error
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> + Clone {
        let within = move |index: usize| {
            (index < self.raw().next as usize).then_some(Node { index, ..self })
        };
        std::iter::successors(within(self.index + 1), move |child| {
            within(child.raw().next as usize)
        })
    }

    pub fn named(self) -> impl Iterator<Item = Node<'a>> + Clone {
        self.children().filter(|child| child.raw().named)
    }

    pub fn all(self, kind: &'static str) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(move |child| child.kind() == kind)
    }

    pub fn find(self, kind: &'static str) -> Option<Node<'a>> {
        self.all(kind).next()
    }

    pub fn find_token(self, token: &str) -> Option<Node<'a>> {
        self.children().find(|child| child.token() == token)
    }

    pub fn has(self, token: &str) -> bool {
        self.find_token(token).is_some()
    }

    /// The child that follows a token.
    pub fn after(self, token: &str) -> Option<Node<'a>> {
        self.children().skip_while(|child| child.token() != token).nth(1)
    }

    pub fn optional_field(self, name: &str) -> Option<Node<'a>> {
        let fields = &self.tree.grammar.fields;
        self.children()
            .find(|child| child.raw().field != 0 && fields[usize::from(child.raw().field)] == name)
    }

    /// A field that the grammar guarantees in a node without errors.
    pub fn field(self, name: &str) -> Node<'a> {
        let field = self.optional_field(name);
        debug_assert!(field.is_some(), "{} has no {name}", self.kind());
        field.unwrap_or(self.first())
    }

    /// The last named child, which the grammar guarantees in a node without errors.
    pub fn last(self) -> Node<'a> {
        self.named().last().unwrap_or(self)
    }

    /// The first child, or the node itself if it is a token.
    pub fn first(self) -> Node<'a> {
        self.children().next().unwrap_or(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The log is no interface, which is why `Cargo.toml` pins the version of tree-sitter.
    #[test]
    fn the_log_of_tree_sitter_still_tells_the_first_error() {
        let mut parser = Parser::new();
        parser.set_language(&Grammar::of(Dialect::XPath).language).unwrap();
        assert_eq!(locate_error(&mut parser, "f(1,\n 2 3)", 0), Some(8));
    }
}
