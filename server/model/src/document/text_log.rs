//! The texts of a tree that have been read.

use std::sync::{Mutex, MutexGuard, PoisonError};

use numpic_base::limits;
use numpic_base::text::Span;

/// The text of one node. That of an element covers those of all text nodes in it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TextRange {
    /// Whether it is in the text nodes of its tree, and not in the values of the other nodes.
    pub(super) is_content: bool,
    pub(super) span: Span,
}

#[derive(Default)]
pub(super) struct TextLog(Mutex<Ranges>);

#[derive(Default)]
struct Ranges {
    /// Those of the innermost work that collects its own.
    own: Option<Vec<TextRange>>,
    /// Those that any work may depend on.
    shared: Vec<TextRange>,
    /// How often a text has been read.
    count: usize,
}

impl TextRange {
    pub fn covers(self, other: TextRange) -> bool {
        self.is_content == other.is_content && self.span.covers(other.span)
    }
}

fn distinct(mut ranges: Vec<TextRange>) -> Vec<TextRange> {
    ranges.sort_unstable();
    ranges.dedup();
    ranges
}

impl TextLog {
    fn lock(&self) -> MutexGuard<'_, Ranges> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[cold]
    pub fn note(&self, range: TextRange) {
        let Ranges { own, shared, count } = &mut *self.lock();
        *count += 1;
        if *count <= limits::LOGGED_TEXTS {
            own.as_mut().unwrap_or(shared).push(range);
        }
    }

    /// Does some work, and adds what it reads to `own`. Without that list, it counts as shared.
    pub fn collecting<T>(
        &self,
        own: Option<Vec<TextRange>>,
        work: impl FnOnce() -> T,
    ) -> (T, Vec<TextRange>) {
        let outer = std::mem::replace(&mut self.lock().own, own);
        let result = work();
        let own = std::mem::replace(&mut self.lock().own, outer);
        (result, distinct(own.unwrap_or_default()))
    }

    /// `None` is for a log that has had to leave something out.
    pub fn take_shared(&self) -> Option<Vec<TextRange>> {
        let Ranges { shared, count, .. } = &mut *self.lock();
        (*count <= limits::LOGGED_TEXTS).then(|| distinct(std::mem::take(shared)))
    }
}
