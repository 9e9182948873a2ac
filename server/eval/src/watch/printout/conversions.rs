//! A log of the numbers and dates that have become text.
//!
//! A string does not carry its history. So each conversion leaves its text here, and an instruction
//! that prints looks for those texts in what it prints. A variable holds its part of the log until
//! it is read.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use numpic_base::limits;

use super::Origin;

/// How a value has become text. A later kind tells more about a text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Method {
    /// It is the text of a node.
    Copied,
    /// It is a number or a date as a string.
    Cast,
    Formatted,
}

pub(super) struct Conversion {
    /// Without white space around it.
    pub text: Box<str>,
    pub method: Method,
    pub is_date: bool,
    pub maker: Origin,
    pub picture: Option<Arc<str>>,
}

#[derive(Clone)]
enum Entry {
    One(Rc<Conversion>),
    OfVariable(Rc<Conversions>),
}

/// Those that went into the value of a variable.
pub(crate) struct Conversions(Vec<Entry>);

/// Each variable of a recursion may hold those of the one before it.
impl Drop for Conversions {
    fn drop(&mut self) {
        limits::recurse(|| self.0.clear());
    }
}

#[derive(Default)]
pub(super) struct Log {
    entries: RefCell<Vec<Entry>>,
    /// Where the entries of the innermost variable start.
    start: Cell<usize>,
    /// The latest formatted value with each text. It stands in where the way of a text is lost.
    formatted: RefCell<HashMap<Box<str>, Rc<Conversion>>>,
}

impl Log {
    fn push(&self, entry: Entry) {
        let mut entries = self.entries.borrow_mut();
        if entries.len() < limits::CONVERSIONS {
            entries.push(entry);
        }
    }

    pub fn add(&self, conversion: Conversion) {
        let (conversion, mut formatted) = (Rc::new(conversion), self.formatted.borrow_mut());
        if conversion.method == Method::Formatted && formatted.len() < limits::CONVERSIONS {
            formatted.insert(conversion.text.clone(), conversion.clone());
        }
        self.push(Entry::One(conversion));
    }

    pub fn repeat(&self, held: &Rc<Conversions>) {
        self.push(Entry::OfVariable(held.clone()));
    }

    pub fn formatted_as(&self, text: &str) -> Option<Rc<Conversion>> {
        self.formatted.borrow().get(text).cloned()
    }

    /// Does some work, and takes the entries that it has left.
    pub fn of<T>(&self, work: impl FnOnce() -> T) -> (T, Option<Rc<Conversions>>) {
        let start = self.entries.borrow().len();
        let outer = self.start.replace(start);
        let result = work();
        self.start.set(outer);
        let own = self.entries.borrow_mut().split_off(start);
        (result, (!own.is_empty()).then(|| Rc::new(Conversions(own))))
    }

    /// Takes the entries, the oldest first. A large variable may be read for a short text, so only
    /// the latest `most` entries are looked at.
    pub fn take(&self, most: usize) -> Vec<Rc<Conversion>> {
        let mut entries = self.entries.borrow_mut();
        if entries.len() == self.start.get() {
            return Vec::new();
        }
        let (mut found, mut pending) = (Vec::new(), vec![entries[self.start.get()..].iter()]);
        for _ in 0..most {
            match pending.last_mut().map(|it| it.next_back()) {
                None => break,
                Some(None) => drop(pending.pop()),
                Some(Some(Entry::One(conversion))) => found.push(conversion.clone()),
                Some(Some(Entry::OfVariable(held))) => pending.push(held.0.iter()),
            }
        }
        entries.truncate(self.start.get());
        found.reverse();
        found
    }
}
