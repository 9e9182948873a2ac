//! A string with the places where it is written, and the way that it came.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashSet;
use numpic_base::syntax::{Expr, StringLiteral};
use numpic_base::text::Span;
use numpic_model::host::{Literal, Site};
use numpic_model::project::{File, Location, PartRef};

use super::list::List;

/// One text that an expression may give.
#[derive(Clone, Default)]
pub struct Traced<'a> {
    pub text: String,
    /// Each stretch of the text, with where it is written.
    pub parts: Vec<(Span, Origin<'a>)>,
    /// Whether it is the default of a parameter.
    pub is_default: bool,
    /// Whether it is only one of the texts that the expression may give.
    pub is_partial: bool,
    /// The variables that it passed through, as far as a condition can still test them.
    pub(super) via: List<Stay>,
    /// The references to variables, and the calls of functions, that it came out of.
    pub carriers: List<Carrier>,
    /// The roots of the entry stylesheets under which it can come this way, unless that is all of
    /// them.
    pub(super) only_in: Option<Rc<HashSet<usize>>>,
}

/// A text in a variable.
#[derive(Clone)]
pub(super) struct Stay {
    /// The identity of the variable.
    pub variable: usize,
    pub text: Arc<str>,
    pub is_tree: bool,
    pub is_global: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Carrier {
    /// The identity of the variable or the function.
    pub holder: usize,
    /// The identities of the site and the expression that name it.
    pub reference: (usize, usize),
}

impl Carrier {
    pub fn new(holder: usize, reference: &Expr, site: &Site) -> Carrier {
        Carrier { holder, reference: (numpic_eval::identity(site), reference.id()) }
    }
}

#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// A string literal, with its span in the expression.
    Literal(PartRef<'a>, &'a Site, &'a StringLiteral, Span),
    /// Text of the host.
    Text(PartRef<'a>, &'a Literal),
    /// A constant expression, with its span in the file.
    Computed(&'a File, Span),
}

impl<'a> Traced<'a> {
    pub(super) fn new(text: &str, origin: Origin<'a>) -> Traced<'a> {
        Traced {
            text: text.into(),
            parts: vec![(Span::new(0, text.len()), origin)],
            ..Traced::default()
        }
    }

    /// One of the texts that an expression computes.
    pub fn computed(text: &str, expr: &Expr, scope: &numpic_eval::Scope<'a>) -> Traced<'a> {
        let origin = Origin::Computed(scope.file(), scope.written(expr.span));
        Traced { is_partial: true, ..Traced::new(text, origin) }
    }

    pub(super) fn followed_by(mut self, next: &Traced<'a>) -> Traced<'a> {
        self.parts.extend(
            next.parts.iter().map(|(span, origin)| (span.shifted(self.text.len()), *origin)),
        );
        self.text.push_str(&next.text);
        self.via.append(&next.via);
        self.carriers.append(&next.carriers);
        next.only_in.iter().for_each(|roots| self.confine(roots));
        Traced {
            is_default: self.is_default || next.is_default,
            is_partial: self.is_partial || next.is_partial,
            ..self
        }
    }

    pub(super) fn confine(&mut self, roots: &Rc<HashSet<usize>>) {
        self.only_in = Some(match &self.only_in {
            Some(only) => Rc::new(only.intersection(roots).copied().collect()),
            None => roots.clone(),
        });
    }

    /// For a text that is passed to other code, which sees no local variable of the caller.
    pub(super) fn leave_locals(&mut self) {
        let passed = std::mem::take(&mut self.via);
        passed.iter().filter(|stay| stay.is_global).for_each(|stay| self.via.push(stay.clone()));
    }

    /// Whether it may come under any entry, and only as one text of several.
    pub fn is_one_of_many(&self) -> bool {
        self.is_partial && self.only_in.is_none()
    }

    /// The files in which it is written.
    pub fn files(&self) -> impl Iterator<Item = &'a File> {
        self.parts.iter().map(|(_, origin)| match *origin {
            Origin::Literal(part_ref, ..) | Origin::Text(part_ref, _) => part_ref.file,
            Origin::Computed(file, _) => file,
        })
    }

    /// The origin of the start of a span, and the span within that origin's text.
    pub fn part(&self, span: Span) -> Option<(Origin<'a>, Span)> {
        let (part, origin) = self
            .parts
            .iter()
            .find(|(part, _)| part.contains(span.start()))
            .or(self.parts.last())?;
        Some((
            *origin,
            Span::new(
                span.start().saturating_sub(part.start()),
                span.end().min(part.end()).saturating_sub(part.start()),
            ),
        ))
    }

    /// Where a span of the text is written. For an empty text, that is the whole literal.
    pub fn locate(&self, span: Span) -> Option<Location> {
        Some(match self.part(span)? {
            (Origin::Literal(part_ref, site, _, whole), _) if self.text.is_empty() => {
                part_ref.location(site.mapping.origin(whole))
            }
            (Origin::Literal(part_ref, site, literal, _), span) => {
                part_ref.location(site.mapping.origin(literal.mapping.origin(span)))
            }
            (Origin::Text(part_ref, literal), span) => {
                part_ref.location(literal.mapping.origin(span))
            }
            (Origin::Computed(file, whole), _) => file.location(whole),
        })
    }
}
