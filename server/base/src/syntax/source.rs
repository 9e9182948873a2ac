//! Shares the text of an expression, and its parse, between all the places where that text stands.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use foldhash::HashSet;
use memchr::memmem::Finder;

use super::{Dialect, Parsed};

#[derive(Debug)]
pub struct Source {
    pub text: Box<str>,
    pub dialect: Dialect,
    /// Whether the text may call a function that takes a picture.
    pub may_format: bool,
    parsed: OnceLock<Box<Parsed>>,
}

struct ByText(Arc<Source>);

impl Borrow<str> for ByText {
    fn borrow(&self) -> &str {
        &self.0.text
    }
}

impl Hash for ByText {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.text.hash(state);
    }
}

impl PartialEq for ByText {
    fn eq(&self, other: &ByText) -> bool {
        self.0.text == other.0.text
    }
}

impl Eq for ByText {}

const SHARDS: usize = 64;

/// For each dialect, shards by the length of the text, so that threads seldom wait for each other.
static SOURCES: LazyLock<[[Mutex<HashSet<ByText>>; SHARDS]; 2]> =
    LazyLock::new(|| [(); 2].map(|()| [(); SHARDS].map(|()| Mutex::default())));

fn lock(shard: &Mutex<HashSet<ByText>>) -> MutexGuard<'_, HashSet<ByText>> {
    shard.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Source {
    pub fn intern(dialect: Dialect, text: &str) -> Arc<Source> {
        let mut shard = lock(&SOURCES[dialect as usize][text.len() % SHARDS]);
        if let Some(known) = shard.get(text) {
            return known.0.clone();
        }
        static FORMAT: LazyLock<Finder> = LazyLock::new(|| Finder::new("ormat"));
        let is_call = |at: usize| text[..at].ends_with('f') && text[at..].starts_with("ormat-");
        let may_format = FORMAT
            .find_iter(text.as_bytes())
            .any(|at| is_call(at) || text[at..].starts_with("ormatDateTime"));
        let source =
            Arc::new(Source { text: text.into(), dialect, may_format, parsed: OnceLock::new() });
        shard.insert(ByText(source.clone()));
        source
    }

    /// Parses on first use.
    pub fn parsed(&self) -> &Parsed {
        self.parsed.get_or_init(|| Box::new(super::parse(self.dialect, &self.text)))
    }
}

/// Frees the sources that no file uses any more.
pub fn forget_unused() {
    for shard in SOURCES.iter().flatten() {
        lock(shard).retain(|source| Arc::strong_count(&source.0) > 1);
    }
}
