//! A value that a calculation takes from a document.

use numpic_base::syntax::{Expr, Kind};
use numpic_base::text::quoted;
use numpic_base::value::AtomicType;
use numpic_eval::Scope;

use super::{HOLE, Rewrite, is_primary};

/// How text becomes a number or a date.
#[derive(Clone, Copy)]
pub enum Conversion<'a> {
    /// The operator or the function casts it to this type by itself.
    Implicit(AtomicType),
    /// This call of `number`, which gives NaN where a cast would fail.
    Number(&'a Expr),
    /// This cast, in either of its forms.
    Cast(&'a Expr, AtomicType),
}

/// What a calculation does with a value first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// It is added to another value that is not constant, or is a factor of such a term.
    Term,
    /// It is a whole side of a comparison.
    Compared,
    /// It is the whole value of a variable or a function that declares a type.
    Declared,
    Other,
}

#[derive(Clone)]
pub struct Operand<'a> {
    /// `None` is for the context item of `number()`.
    pub expr: Option<&'a Expr>,
    pub scope: Scope<'a>,
    pub conversion: Conversion<'a>,
    pub position: Position,
    /// Whether it may have several items, as in `sum(price)`.
    pub is_many: bool,
    /// Whether it goes into such a function, as in `sum(line/number(price))`.
    pub is_aggregated: bool,
    /// Whether its text means the same at the start of the calculation, and no condition decides whether
    /// it is used.
    pub is_in_reach: bool,
}

impl<'a> Operand<'a> {
    pub fn text(&self) -> &'a str {
        self.expr.map_or(".", |expr| self.scope.text(expr.span))
    }

    /// For a title: the last step of a path, or else all of it, in backticks.
    pub fn name(&self) -> String {
        let mut named = self.expr;
        while let Some(expr) = named.map(Expr::unwrapped) {
            named = match &expr.kind {
                Kind::Path(steps) => steps.last(),
                Kind::Filter(base, _) => Some(base),
                _ => return quoted(self.scope.text(expr.span)),
            };
        }
        quoted(self.text())
    }

    /// The type that it is read as.
    pub fn target(&self) -> AtomicType {
        match self.conversion {
            Conversion::Implicit(target) | Conversion::Cast(_, target) => target,
            Conversion::Number(_) => AtomicType::Double,
        }
    }

    /// Its template where a predicate or a step follows. XPath 1.0 has no predicate on `.`.
    pub fn primary(&self) -> String {
        let is_dot = self.text() == "." && self.scope.language.is_v1();
        if self.expr.is_none_or(is_primary) && !is_dot { HOLE.into() } else { format!("({HOLE})") }
    }

    /// Writes a template in place of it and of its conversion.
    pub fn replace(&self, rewrite: &mut Rewrite, template: &str) -> Option<()> {
        let outer = match self.conversion {
            Conversion::Implicit(_) => self.expr?,
            Conversion::Number(call) | Conversion::Cast(call, _) => call,
        };
        match self.expr {
            Some(inner) => rewrite.fill(&self.scope, outer.span, inner.span, template),
            None => rewrite.replace(&self.scope, outer.span, &template.replace(HOLE, ".")),
        }
    }

    /// Puts it into a template, and keeps its conversion around that.
    pub fn wrap(&self, rewrite: &mut Rewrite, template: &str) -> Option<()> {
        match self.expr {
            Some(expr) => rewrite.wrap(&self.scope, expr, template),
            None => self.replace(rewrite, &format!("number({template})")),
        }
    }
}
