//! What the evaluator tells the printer: which values become text, and which code prints them.

use std::rc::Rc;
use std::sync::Arc;

use numpic_base::limits;
use numpic_base::text::Span;
use numpic_base::value::{Atomic, Outcome, Reason};
use numpic_model::document::{Hole, NodeRef};

use super::conversions::{Conversion, Conversions, Method};
use super::{Origin, PassedError, Printer, Printout};
use crate::library::Builtin;
use crate::partial::known;
use crate::watch::record::is_numeric_or_dated;
use crate::{Evaluator, Item, Scope, Sequence};

impl<'a> Evaluator<'a> {
    pub(crate) fn printer(&self) -> Option<&Printer> {
        self.watch().filter(|watch| watch.options.prints).map(|watch| &watch.printer)
    }

    /// A part of the stylesheet, with the context node.
    pub(crate) fn origin_at(&self, span: Span, scope: &Scope<'a>) -> Origin {
        Origin { location: Some(scope.part_ref.location(span)), at: self.context_place(scope) }
    }

    /// The expression that is being evaluated at a site, or else the whole site.
    fn origin_in(&self, scope: &Scope<'a>) -> Origin {
        let current = self.watch().and_then(|watch| watch.current.get());
        let inner = current.filter(|(_, site)| std::ptr::eq(*site, scope.site)).map(|(it, _)| it);
        let location = inner.or(scope.site.expr()).map(|expr| scope.location(expr.span));
        Origin { location, at: self.context_place(scope) }
    }

    fn note_conversion(
        &self,
        text: &str,
        method: Method,
        make: impl FnOnce(Box<str>) -> Conversion,
    ) {
        let is_short = method == Method::Formatted || text.len() <= limits::TEXT_OF_VALUE;
        if let Some(printer) = self.printer().filter(|_| is_short && !text.trim().is_empty()) {
            printer.log.add(make(text.trim().into()));
        }
    }

    /// For an atomic value that has become text.
    pub(crate) fn note_cast(&self, value: &Atomic, text: &str, scope: &Scope<'a>) {
        // A truth value is the verdict of a comparison.
        let is_plain = || matches!(value, Atomic::Number(..) | Atomic::Boolean(_));
        if self.printer().is_some() && (is_plain() || is_numeric_or_dated(value.kind())) {
            let (method, is_date) = (Method::Cast, !is_plain());
            let maker = self.origin_in(scope);
            self.note_conversion(text, method, |text| Conversion {
                text,
                method,
                is_date,
                maker,
                picture: None,
            });
        }
    }

    /// For a node whose text an instruction writes.
    pub(crate) fn note_copied(&self, node: &NodeRef, scope: &Scope<'a>) {
        let Some(printer) = self.printer() else { return };
        let is_word = |c: char| c.is_whitespace() || (c.is_alphabetic() && !"ETZ".contains(c));
        let is_start = |c: char| c.is_numeric() || "+-.".contains(c);
        let (method, text) = (Method::Copied, node.text().trim());
        if node.path().is_none() {
            printer.has_read_tree.set(true);
        } else if !text.contains(is_word)
            && text.starts_with(is_start)
            && text.ends_with(char::is_numeric)
        {
            let maker = Origin { at: node.place(), ..self.origin_in(scope) };
            self.note_conversion(text, method, |text| Conversion {
                text,
                method,
                is_date: false,
                maker,
                picture: None,
            });
        }
    }

    /// Runs a standard function, and logs its text if it formats. `given` is its first argument
    /// before that was converted.
    pub(crate) fn logging_format(
        &self,
        builtin: &'static Builtin,
        given: &Sequence<'a>,
        arguments: Vec<Sequence<'a>>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let picture = arguments.get(1).and_then(|it| it.first()?.as_plain_text()).map(Arc::from);
        let result = builtin.run(self, scope, arguments)?;
        let mut maker = self.origin_in(scope);
        maker.at = given.first().and_then(Item::as_node).and_then(NodeRef::place).or(maker.at);
        let is_date = !matches!(builtin.local_name(), "format-number" | "format-integer");
        self.note_formatted(
            result.first().and_then(Item::as_plain_text).unwrap_or(""),
            is_date,
            maker,
            picture,
        );
        Ok(result)
    }

    pub(crate) fn note_formatted(
        &self,
        text: &str,
        is_date: bool,
        maker: Origin,
        picture: Option<Arc<str>>,
    ) {
        let method = Method::Formatted;
        self.note_conversion(text, method, |text| Conversion {
            text,
            method,
            is_date,
            maker,
            picture,
        });
    }

    /// For a site whose value goes into what is being made.
    pub(crate) fn note_printing(&self, scope: &Scope<'a>) {
        if let Some(printer) = self.printer() {
            let location = scope.site.expr().map(|expr| scope.location(expr.span));
            printer.set_writer(Some(Origin { location, at: self.context_place(scope) }));
        }
    }

    /// Does work whose value is not printed now, and returns its conversions.
    pub(crate) fn holding_conversions<T>(
        &self,
        work: impl FnOnce() -> T,
    ) -> (T, Option<Rc<Conversions>>) {
        let Some(printer) = self.printer() else { return (work(), None) };
        let (writer, has_read_tree) = (printer.writer.take(), printer.has_read_tree.get());
        let result = printer.log.of(work);
        printer.set_writer(writer);
        printer.has_read_tree.set(has_read_tree);
        result
    }

    pub(crate) fn repeat_conversions(&self, held: Option<&Rc<Conversions>>) {
        held.zip(self.printer()).inspect(|(held, printer)| printer.log.repeat(held));
    }

    /// Adds a text to the printout of a query or of a message.
    pub fn print_text(&self, text: &str, writer: Origin) {
        if let Some(printer) = self.printer() {
            printer.text(text);
            printer.set_writer(Some(writer));
            printer.finish_pieces(printer.parts() - 1);
        }
    }

    /// Adds the items that a query gives, each on a line of its own.
    pub fn print_items(&self, items: &[Item<'a>], scope: &Scope<'a>) -> Outcome<()> {
        let Some(printer) = self.printer() else { return Ok(()) };
        let (from, mut pending) = (printer.parts(), Vec::from_iter(items.iter().rev()));
        while let Some(item) = pending.pop() {
            self.spend(item.as_node().map_or(1, NodeRef::size))
                .and_then(|()| self.within_memory())?;
            match item {
                Item::Atomic(value) => printer.text(&format!("{}\n", self.to_text(value, scope))),
                Item::Node(node) => known(node.unknown_content()).map(|()| printer.node(node))?,
                Item::Array(members) => {
                    pending.extend(members.iter().flat_map(|it| it.iter()).rev())
                }
                Item::Map(map) => pending.extend(map.values().flat_map(|(_, it)| it.iter()).rev()),
                Item::Tree(_) | Item::Function(_) => {}
            }
        }
        self.note_printing(scope);
        printer.finish_pieces(from);
        Ok(())
    }

    /// Says that something is unknown at the end of the printout, and perhaps anywhere in it.
    pub fn print_unknown(&self, reason: &Reason) {
        self.printer().inspect(|printer| printer.unknown((Hole::Children, 0), reason));
    }

    /// Takes what has been printed since the last call, with why a part of it is unknown.
    pub fn take_printout(&self) -> (Printout, Option<Reason>) {
        let Some(printer) = self.printer() else { return Default::default() };
        printer.log.take(0);
        printer.numerals.set(0);
        (printer.printout.take(), printer.unknown.take())
    }

    /// The errors after which a stylesheet has gone on.
    pub fn take_passed_errors(&self) -> Vec<PassedError> {
        self.printer().map_or(Vec::new(), |printer| printer.errors.take())
    }
}
