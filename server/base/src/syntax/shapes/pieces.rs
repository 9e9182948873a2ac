//! Cuts an expression at its brackets and around the operands of its operators.
//!
//! A cut has to leave the tree as it is. So a piece is all that stands between two commas in
//! brackets, a path, which binds more tightly than any operator, or a step of a path.

use std::ops::Range;

use super::tokens::{self, Class, Token};
use super::{Shape, Shapes};
use crate::limits;
use crate::syntax::Axis;
use crate::syntax::cst::Raw;
use crate::text::Span;

/// A token of a skeleton.
#[derive(Clone, Copy)]
pub(super) struct Leaf {
    /// What it stands for in the real text.
    pub span: Span,
    /// The piece that it is the placeholder of.
    pub piece: Option<u32>,
    /// The token, which may be another of the same kind than the skeleton has.
    pub token: &'static str,
}

/// Its lists keep their room from one expression to the next.
#[derive(Default)]
pub(super) struct Cutter {
    shapes: Shapes,
    tokens: Vec<Token>,
    /// The index of the next token.
    at: usize,
    /// The skeletons and the leaves of the pieces that are open, the innermost last.
    skeleton: String,
    open_leaves: Vec<Leaf>,
    pieces: Vec<(Shape, Range<usize>)>,
    leaves: Vec<Leaf>,
}

/// Where an open piece starts in the skeleton and in the leaves.
#[derive(Clone, Copy)]
struct Mark(usize, usize);

impl Cutter {
    /// Returns the piece that is the whole text.
    pub fn cut(&mut self, text: &str, comments: &mut Vec<Span>) -> Option<usize> {
        if text.len() > limits::EXPRESSION_SIGNS {
            return None;
        }
        self.at = 0;
        self.tokens.clear();
        self.skeleton.clear();
        self.open_leaves.clear();
        self.pieces.clear();
        self.leaves.clear();
        tokens::read(text, &mut self.tokens, comments)?;
        if self.tokens.len() > limits::EXPRESSION_DEPTH {
            return None;
        }
        let whole = self.mark();
        self.expression()?;
        while self.peek(0) == "," {
            self.copy()?;
            self.expression()?;
        }
        self.close(whole)?;
        if self.at < self.tokens.len() {
            return None;
        }
        self.open_leaves.pop()?.piece.map(|piece| piece as usize)
    }

    pub fn piece(&self, index: usize) -> (&[Raw], &[Leaf]) {
        let (shape, leaves) = &self.pieces[index];
        (shape, &self.leaves[leaves.clone()])
    }

    /// The nodes of all the pieces.
    pub fn size(&self) -> usize {
        self.pieces.iter().map(|(shape, _)| shape.len()).sum()
    }

    fn peek(&self, ahead: usize) -> &'static str {
        self.tokens.get(self.at + ahead).map_or("", |token| token.text)
    }

    fn class(&self) -> Option<Class> {
        self.tokens.get(self.at).map(|token| token.class)
    }

    fn add(&mut self, text: &str, leaf: Leaf) {
        self.skeleton.push_str(text);
        self.skeleton.push(' ');
        self.open_leaves.push(leaf);
    }

    /// Takes the next token into the open piece.
    fn copy(&mut self) -> Option<()> {
        self.copy_as(self.peek(0))
    }

    /// The same, with a token in its place that the grammar treats alike.
    fn copy_as(&mut self, text: &str) -> Option<()> {
        let Token { text: token, span, .. } = *self.tokens.get(self.at)?;
        self.add(text, Leaf { span, piece: None, token });
        self.at += 1;
        Some(())
    }

    fn mark(&self) -> Mark {
        Mark(self.skeleton.len(), self.open_leaves.len())
    }

    /// Makes a piece of all since a mark, and leaves a placeholder for it.
    fn close(&mut self, Mark(text, leaf): Mark) -> Option<()> {
        let leaves = &self.open_leaves[leaf..];
        if let [Leaf { piece: Some(_), .. }] = leaves {
            return Some(());
        }
        let span = leaves.first()?.span.to(leaves.last()?.span);
        let shape = self.shapes.get(&self.skeleton[text..], leaves)?;
        let first = self.leaves.len();
        self.leaves.extend(self.open_leaves.drain(leaf..));
        self.pieces.push((shape, first..self.leaves.len()));
        self.skeleton.truncate(text);
        self.add(".", Leaf { span, piece: Some(self.pieces.len() as u32 - 1), token: "." });
        Some(())
    }

    /// Reads up to a comma or a closing bracket that is not its own.
    fn expression(&mut self) -> Option<()> {
        let (mark, mut open_bindings) = (self.mark(), 0_usize);
        loop {
            // What comes before an operand.
            match (self.peek(0), self.peek(1)) {
                ("-" | "+", _) => {
                    self.copy()?;
                    continue;
                }
                ("for" | "let" | "some" | "every", "$") => {
                    open_bindings += 1;
                    self.copy()?;
                    self.binding()?;
                    continue;
                }
                ("if", "(") => {
                    self.copy()?;
                    self.brackets()?;
                }
                _ => self.path()?,
            }
            self.suffixes()?;
            match self.peek(0) {
                "," if open_bindings > 0 => {
                    self.copy()?;
                    self.binding()?;
                }
                "" | "," | ")" | "]" => return self.close(mark),
                "return" | "satisfies" => {
                    open_bindings = open_bindings.checked_sub(1)?;
                    self.copy()?;
                }
                operator => self.copy_as(usual_operator(operator)?)?,
            }
        }
    }

    /// `$name in`, or `$name :=`.
    fn binding(&mut self) -> Option<()> {
        if self.peek(0) != "$" || !matches!(self.peek(2), "in" | ":=") {
            return None;
        }
        (0..3).try_for_each(|_| self.copy())
    }

    /// Types and arrows, which stay with the operators.
    fn suffixes(&mut self) -> Option<()> {
        loop {
            match (self.peek(0), self.peek(1), self.peek(2)) {
                ("=>", "a", "(") => {
                    (0..2).try_for_each(|_| self.copy())?;
                    self.brackets()?;
                }
                ("instance", "of", _) | ("cast" | "castable" | "treat", "as", _) => {
                    (0..3).try_for_each(|_| self.copy())?;
                    if self.peek(0) == "(" {
                        self.test()?;
                    }
                    match (self.peek(0), self.peek(1)) {
                        ("*" | "+" | "?", "" | "," | ")" | "]") => self.copy()?,
                        // Only the grammar knows an occurrence from an operator.
                        ("*" | "+" | "?", _) => return None,
                        _ => {}
                    }
                }
                _ => return Some(()),
            }
        }
    }

    /// The parentheses of a kind test, which hold no expression.
    fn test(&mut self) -> Option<()> {
        let mut depth = 0;
        loop {
            match self.peek(0) {
                "(" => depth += 1,
                ")" => depth -= 1,
                "." | "[" | "]" => return None,
                _ => {}
            }
            self.copy()?;
            if depth == 0 {
                return Some(());
            }
        }
    }

    fn path(&mut self) -> Option<()> {
        let mark = self.mark();
        if self.peek(0) == "/" && matches!(self.peek(1), "" | "," | ")" | "]" | "|") {
            self.copy()?;
            return self.close(mark);
        }
        if !matches!(self.peek(0), "/" | "//") {
            self.step()?;
        }
        while matches!(self.peek(0), "/" | "//") {
            self.copy_as("/")?;
            self.step()?;
        }
        self.close(mark)
    }

    fn step(&mut self) -> Option<()> {
        let mark = self.mark();
        if self.peek(1) == "::" {
            self.copy_as(Axis::named(self.peek(0)).and(Some("child"))?)?;
        }
        if matches!(self.peek(0), "@" | "$" | "::") {
            self.copy()?;
        }
        match (self.class()?, self.peek(0)) {
            (Class::Keyword, _) if self.peek(1) != "(" => self.copy_as("a")?,
            (
                Class::Keyword,
                "element" | "attribute" | "document-node" | "processing-instruction",
            ) => {
                self.copy()?;
                self.test()?;
            }
            (Class::Sign, "(") => {}
            (Class::Sign, "*" | "." | "..")
            | (Class::Name | Class::Keyword | Class::Operand, _) => self.copy()?,
            (Class::Sign, _) => return None,
        }
        while matches!(self.peek(0), "(" | "[") {
            self.brackets()?;
        }
        self.close(mark)
    }

    fn brackets(&mut self) -> Option<()> {
        self.copy()?;
        while !matches!(self.peek(0), ")" | "]") {
            limits::recurse(|| self.expression())?;
            if self.peek(0) == "," {
                self.copy()?;
            }
        }
        self.copy()
    }
}

/// One operator for all that bind alike.
fn usual_operator(text: &str) -> Option<&str> {
    Some(match text {
        "=" | "!=" | "<" | "<=" | ">" | ">=" | "<<" | ">>" => "=",
        "eq" | "ne" | "lt" | "le" | "gt" | "ge" | "is" => "=",
        "+" | "-" => "+",
        "*" | "div" | "idiv" | "mod" => "div",
        "|" | "union" => "|",
        "intersect" | "except" => "except",
        "or" | "and" | "then" | "else" | "to" | "||" | "!" => text,
        _ => return None,
    })
}
