//! Rewrites a calculation in several places at once, and keeps all other text as it is written.

mod calculation;
mod exact;
mod operand;
pub mod rounding;

pub use calculation::Calculation;
pub use exact::Casts;
pub use operand::{Conversion, Operand, Position};

use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::text::Span;
use numpic_base::value::Arithmetic;
use numpic_eval::{Node, Scope};
use numpic_model::host::ns;
use numpic_model::project::File;

use super::{Edit, edit};

/// In a template, the place of the code that is kept. Each later one is a copy of that code.
pub const HOLE: &str = "\u{1}";

/// New text on both sides of some code that stays. Its spans are in the file.
#[derive(Clone, PartialEq)]
struct Frame {
    before: Edit,
    after: Edit,
}

/// Changes to one file. They may be nested, and may be made in any order.
#[derive(Clone)]
pub struct Rewrite<'a> {
    file: &'a File,
    frames: Vec<Frame>,
    /// The changes that have no other inside them.
    edits: Vec<Edit>,
    /// In a query, one may stand right before the code that is changed.
    declarations: Vec<Edit>,
}

/// Whether a predicate or a step can follow an expression without parentheses.
fn is_primary(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Call(call) => !call.is_arrow(),
        Kind::Step(_) | Kind::Path(_) | Kind::Filter(..) | Kind::Sequence(_) => true,
        Kind::Variable(_) | Kind::ContextItem | Kind::Number(_) | Kind::String(_) => true,
        _ => false,
    }
}

/// The template of an expression where a predicate or a step follows.
pub fn as_primary(expr: &Expr) -> String {
    if is_primary(expr) { HOLE.into() } else { format!("({HOLE})") }
}

/// The template of an expression as the left operand of `*`.
pub fn as_factor(expr: &Expr) -> String {
    let is_product = match &expr.kind {
        Kind::Binary(binary) => matches!(
            binary.operator,
            Operator::Arithmetic(Arithmetic::Multiply | Arithmetic::Divide)
        ),
        kind => matches!(kind, Kind::Unary { .. }),
    };
    if is_product { HOLE.into() } else { as_primary(expr) }
}

/// Whether any expression could stand at a node without parentheses.
fn stands_alone(node: &Node) -> bool {
    match node.parent.map(|parent| &parent.expr.kind) {
        None | Some(Kind::Sequence(_) | Kind::Constructor(_)) => true,
        Some(Kind::Call(call)) => call.list.covers(node.expr.span),
        Some(_) => false,
    }
}

/// A template for a node, in parentheses if it may need them there.
pub fn enclosed(node: &Node, template: &str) -> String {
    if stands_alone(node) { template.into() } else { format!("({template})") }
}

impl<'a> Rewrite<'a> {
    pub fn new(file: &'a File) -> Rewrite<'a> {
        Rewrite { file, frames: Vec::new(), edits: Vec::new(), declarations: Vec::new() }
    }

    fn edit_in(&self, scope: &Scope, span: Span, text: &str) -> Option<Edit> {
        scope.file().is(self.file).then(|| edit::replace(scope, span, text)?.pop())?
    }

    /// Adds an edit of the file itself.
    pub fn add(&mut self, edit: Edit) {
        if !self.edits.contains(&edit) {
            self.edits.push(edit);
        }
    }

    pub fn declare(&mut self, edit: Edit) {
        if !self.declarations.contains(&edit) {
            self.declarations.push(edit);
        }
    }

    /// Replaces a span of an expression.
    pub fn replace(&mut self, scope: &Scope, span: Span, text: &str) -> Option<()> {
        self.edit_in(scope, span, text).map(|edit| self.add(edit))
    }

    /// Writes a template in place of `outer`. Its holes are for `inner`, which lies within that.
    pub fn fill(&mut self, scope: &Scope, outer: Span, inner: Span, template: &str) -> Option<()> {
        let Some((before, after)) = template.split_once(HOLE) else {
            return self.replace(scope, outer, template);
        };
        // In `a div$b`, nothing parts the operator from a new name.
        let is_glued = scope.text(Span::new(0, outer.start())).ends_with(char::is_alphanumeric);
        let before = if is_glued { format!(" {before}") } else { before.into() };
        let after = after.replace(HOLE, scope.text(inner));
        let frame = Frame {
            before: self.edit_in(scope, Span::new(outer.start(), inner.start()), &before)?,
            after: self.edit_in(scope, Span::new(inner.end(), outer.end()), &after)?,
        };
        if !self.frames.contains(&frame) {
            self.frames.push(frame);
        }
        Some(())
    }

    /// Puts an expression into a template.
    pub fn wrap(&mut self, scope: &Scope, expr: &Expr, template: &str) -> Option<()> {
        self.fill(scope, expr.span, expr.span, template)
    }

    /// The prefix of XML Schema. If the file has none, it gets the declaration of `xs`.
    pub fn xs(&mut self, scope: &Scope<'a>) -> Option<&'a str> {
        if let Some(known) = scope.prefix_of(ns::XS) {
            return Some(known);
        } else if scope.namespace("xs").is_some() || !scope.file().is(self.file) {
            return None;
        }
        edit::prefix_declaration(scope.part_ref, "xs", ns::XS)?
            .into_iter()
            .for_each(|it| self.declare(it));
        Some("xs")
    }

    /// Adds the changes of another rewrite of the same file.
    pub fn join(&mut self, other: &Rewrite) {
        other.edits.iter().for_each(|edit| self.add(edit.clone()));
        other.declarations.iter().for_each(|edit| self.declare(edit.clone()));
        let new =
            Vec::from_iter(other.frames.iter().filter(|it| !self.frames.contains(it)).cloned());
        self.frames.extend(new);
    }

    /// The edits in their order, with those that touch as one. `None` is for changes that overlap.
    pub fn finish(self) -> Option<Vec<Edit>> {
        // At one offset, frames close from the inside, and then others open from the outside.
        let mut all = Vec::from_iter(self.edits.into_iter().map(|edit| ((2, 0, 0), edit)));
        all.extend(self.declarations.into_iter().map(|edit| ((-1, 0, 0), edit)));
        for (index, Frame { before, after }) in (0i64..).zip(self.frames) {
            let length = before.span.to(after.span).len() as i64;
            all.extend([((1, -length, index), before), ((0, length, -index), after)]);
        }
        all.sort_by_key(|(order, edit)| (edit.span, *order));
        let mut edits: Vec<Edit> = Vec::new();
        for (_, edit) in all.into_iter().filter(|(_, it)| it.span.of(&self.file.text) != it.text) {
            match edits.last_mut() {
                Some(last) if last.span.end > edit.span.start => return None,
                Some(last) if last.span.end == edit.span.start => {
                    (last.span, last.text) =
                        (last.span.to(edit.span), format!("{}{}", last.text, edit.text))
                }
                _ => edits.push(edit),
            }
        }
        Some(edits).filter(|edits| !edits.is_empty())
    }
}
