//! Keeps the result of a run, and knows which expression has made each number and date in it.

mod conversions;
mod names;
mod noting;
mod numerals;
mod parts;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use numpic_base::limits::{self, Held};
use numpic_base::syntax::NodeKind;
use numpic_base::text::Span;
use numpic_base::value::{Raised, Reason};
use numpic_model::document::{Hole, NodeRef, Place};
use numpic_model::host::ns;
use numpic_model::project::Location;

pub(crate) use conversions::Conversions;
use conversions::{Conversion, Log};
pub use names::NameId;
use numerals::{Finder, may_have_digits, trimmed};
pub use parts::{Numeral, Origin, Part, Piece, Printout};

/// An error after which a run has gone on, with the instruction and the node that it belongs to.
pub type PassedError = (Arc<Raised>, Option<(Location, Option<Place>)>);

/// Which constants of an element only shape a page.
#[derive(Clone, Copy, Default)]
struct Around {
    attributes: bool,
    text: bool,
}

#[derive(Default)]
pub(crate) struct Printer {
    printout: RefCell<Printout>,
    /// What holds in each open element.
    open: RefCell<Vec<Around>>,
    log: Log,
    /// The latest expression whose value is on its way to the result.
    writer: RefCell<Option<Origin>>,
    /// Whether that value has text from a temporary tree.
    has_read_tree: Cell<bool>,
    numerals: Cell<usize>,
    errors: RefCell<Vec<PassedError>>,
    /// Why the first part that is unknown is so.
    unknown: RefCell<Option<Reason>>,
    held: RefCell<Held>,
}

impl Printer {
    pub fn parts(&self) -> usize {
        self.printout.borrow().parts.len()
    }

    fn around(&self) -> Around {
        self.open.borrow().last().copied().unwrap_or_default()
    }

    fn push(&self, part: Part) {
        let Printout { text, parts, .. } = &mut *self.printout.borrow_mut();
        parts.push(part);
        let numerals = self.numerals.get() * size_of::<Numeral>();
        self.held.replace(Held::new(text.len() + size_of_val(&parts[..]) + numerals));
    }

    fn piece(&self, text: &str, is_layout: bool) -> Piece {
        let all = &mut self.printout.borrow_mut().text;
        all.push_str(text);
        Piece {
            span: Span::new(all.len() - text.len(), all.len()),
            is_layout,
            numerals: Vec::new(),
            original: None,
            is_finished: false,
        }
    }

    pub fn start(&self, name: (&str, &str)) {
        let id = self.printout.borrow_mut().names.intern(name);
        let attributes =
            self.around().attributes || self.printout.borrow().names.get(id).is_of_layout;
        self.open
            .borrow_mut()
            .push(Around { attributes, text: attributes && matches!(name.1, "style" | "script") });
        self.push(Part::Start(id, None));
    }

    /// For an element that has just been started.
    pub fn locate_element(&self, origin: impl FnOnce() -> Origin) {
        let Printout { parts, names, .. } = &mut *self.printout.borrow_mut();
        if let Some(Part::Start(name, own)) = parts.last_mut()
            && *names.get(*name).uri == *ns::SVRL
        {
            *own = Some(Box::new(origin()));
        }
    }

    pub fn end(&self) {
        self.open.borrow_mut().pop();
        self.push(Part::End);
    }

    pub fn text(&self, text: &str) {
        self.push(Part::Text(self.piece(text, self.around().text)));
    }

    pub fn attribute(&self, name: (&str, &str), value: &str) {
        let is_layout = self.around().attributes || matches!(name.1, "style" | "class");
        let id = self.printout.borrow_mut().names.intern(name);
        self.push(Part::Attribute(id, self.piece(value, is_layout)));
    }

    /// Adds a copy of a node. A reader sees no comments and no processing instructions.
    pub fn node(&self, node: &NodeRef) {
        self.has_read_tree.update(|has_read| has_read || node.path().is_none());
        let name = node.name().map(|name| (&*name.uri, &*name.lexical)).unwrap_or_default();
        let inner = || node.attributes().chain(node.children());
        match node.kind() {
            NodeKind::Text => self.text(node.text()),
            NodeKind::Attribute => self.attribute(name, node.text()),
            NodeKind::Document => inner().for_each(|it| self.node(&it)),
            NodeKind::Element => {
                self.start(name);
                inner().for_each(|it| limits::recurse(|| self.node(&it)));
                self.end();
            }
            _ => return,
        }
        if let Some(Part::Text(piece) | Part::Attribute(_, piece)) =
            self.printout.borrow_mut().parts.last_mut()
            && node.kind() != NodeKind::Document
        {
            piece.original = node.place().map(Box::new);
        }
    }

    /// Says that what was to be printed since the part `from` is not all known.
    pub fn unknown(&self, (hole, from): (Hole, usize), reason: &Reason) {
        self.unknown.borrow_mut().get_or_insert_with(|| reason.clone());
        self.push(Part::Missing { from, has_failed: false, is_text: hole == Hole::Text });
    }

    /// The same for an error.
    pub fn failed(&self, (hole, from): (Hole, usize), error: PassedError) {
        let mut errors = self.errors.borrow_mut();
        let is_repeated = errors.iter().any(|(it, place)| {
            let is_at_same_place =
                place.as_ref().map(|it| &it.0) == error.1.as_ref().map(|it| &it.0);
            Arc::ptr_eq(it, &error.0)
                || (is_at_same_place && (it.code, it.origin) == (error.0.code, error.0.origin))
        });
        if !is_repeated && errors.len() < limits::RUN_GAPS {
            errors.push(error);
        }
        self.push(Part::Missing { from, has_failed: true, is_text: hole == Hole::Text });
    }

    pub fn set_writer(&self, writer: Option<Origin>) {
        self.writer.replace(writer);
    }

    /// Finds the numerals in the pieces since the part `from`, which one instruction has written.
    pub fn finish_pieces(&self, from: usize) {
        const CONVERSIONS: usize = 256;
        let bytes = |part: &Part| match part {
            Part::Text(piece) | Part::Attribute(_, piece) => piece.span.len(),
            _ => 0,
        };
        let bytes: usize = self.printout.borrow().parts[from..].iter().map(bytes).sum();
        let conversions = self.log.take(CONVERSIONS + 8 * bytes);
        let writer = self.writer.take();
        let is_constant = writer.is_none();
        self.find_numerals(
            from,
            &conversions,
            (writer.unwrap_or_default(), is_constant),
            self.has_read_tree.take(),
        );
    }

    /// For the latest piece, if that stands in the stylesheet as it is.
    pub fn finish_constant(&self, text: &str, writer: impl FnOnce() -> Origin) {
        if may_have_digits(text) {
            self.find_numerals(self.parts() - 1, &[], (writer(), true), false);
        }
    }

    fn find_numerals(
        &self,
        from: usize,
        conversions: &[Rc<Conversion>],
        (writer, is_constant): (Origin, bool),
        has_read_tree: bool,
    ) {
        let Printout { text, parts, .. } = &mut *self.printout.borrow_mut();
        let (mut finder, is_only) = (Finder::new(conversions), parts.len() == from + 1);
        for part in parts[from..].iter_mut().rev() {
            let (Part::Text(piece) | Part::Attribute(_, piece)) = part else { continue };
            if std::mem::replace(&mut piece.is_finished, true)
                || (piece.is_layout && is_constant && conversions.is_empty())
            {
                continue;
            }
            let own = piece.span.of(text);
            let mut found = finder.find(own, is_only);
            if has_read_tree
                && found.iter().all(|(_, made)| made.is_none())
                && let Some(made) = self.log.formatted_as(own.trim())
            {
                found = vec![(trimmed(own), Some(made))];
            }
            piece.is_layout &= is_constant && found.iter().all(|(_, made)| made.is_none());
            found.retain(|(range, _)| !range.is_empty() && !piece.is_layout);
            let numeral = |(range, made): numerals::Found| Numeral {
                span: Span::new(range.start, range.end).shifted(piece.span.start()),
                is_date: made.as_ref().is_some_and(|it| it.is_date),
                maker: made.as_ref().map_or_else(
                    || Origin { location: None, at: piece.original.as_deref().cloned() },
                    |it| it.maker.clone(),
                ),
                writer: writer.clone(),
                picture: made.and_then(|it| it.picture.clone()),
            };
            piece.numerals = found.into_iter().map(numeral).collect();
            self.numerals.update(|count| count + piece.numerals.len());
        }
    }
}
