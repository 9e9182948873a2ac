//! Where some words stand in the text of a file. After an edit, only the new text is searched.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use memchr::memmem::Finder;
use numpic_base::text::Span;

/// A word, and the offsets at which it starts, in ascending order.
type Search = (Box<str>, Arc<[usize]>);

/// The searches that have been made in one text. A file has only a few.
#[derive(Default)]
pub struct Searches(Mutex<Vec<Search>>);

/// The offsets of a word in a part of a text. Two occurrences may overlap.
fn offsets(text: &str, start: usize, end: usize, word: &str) -> impl Iterator<Item = usize> {
    let (bytes, finder, mut from) = (&text.as_bytes()[..end], Finder::new(word), start);
    std::iter::from_fn(move || {
        let found = from + finder.find(bytes.get(from..)?)?;
        from = found + 1;
        Some(found)
    })
}

impl Searches {
    fn lock(&self) -> MutexGuard<'_, Vec<Search>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The offsets at which a word starts. `text` must be the same in each call.
    pub fn find(&self, text: &str, word: &str) -> Arc<[usize]> {
        let mut all = self.lock();
        if let Some((_, found)) = all.iter().find(|(known, _)| **known == *word) {
            return found.clone();
        }
        let found = Arc::from_iter(offsets(text, 0, text.len(), word));
        all.push((word.into(), Arc::clone(&found)));
        found
    }

    /// The same searches in `text`, which has the span `new` in place of the span `old`.
    pub(super) fn after_edit(&self, text: &str, (old, new): (Span, Span)) -> Searches {
        let repeat = |(word, found): &Search| {
            // An occurrence that reaches into the edit may start and end this far outside it.
            let reach = word.len().saturating_sub(1);
            let (start, end) =
                (new.start().saturating_sub(reach), text.len().min(new.end() + reach));
            let before = found.iter().copied().take_while(|&at| at < start);
            let after = found.iter().filter_map(|at| Some(at.checked_sub(old.end())? + new.end()));
            (word.clone(), before.chain(offsets(text, start, end, word)).chain(after).collect())
        };
        Searches(Mutex::new(self.lock().iter().map(repeat).collect()))
    }
}

/// Two modules of one text are the same, whatever has been searched in them.
impl fmt::Debug for Searches {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Searches")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_any_edit_a_word_is_found_where_a_new_search_finds_it() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut text, mut searches) = (String::from("abaabab"), Searches::default());
        for _ in 0..5_000 {
            for word in ["a", "ab", "aba", "bbab"] {
                let expected = (0..text.len()).filter(|&at| text[at..].starts_with(word));
                assert_eq!(
                    *searches.find(&text, word),
                    Vec::from_iter(expected),
                    "{word} in {text}"
                );
            }
            let start = random.usize(..=text.len());
            let end = text.len().min(start + random.usize(..5));
            let length = random.usize(..if text.len() < 20 { 6 } else { 2 });
            let typed = String::from_iter((0..length).map(|_| random.char('a'..='b')));
            text.replace_range(start..end, &typed);
            let edit = (Span::new(start, end), Span::new(start, start + length));
            searches = searches.after_edit(&text, edit);
        }
    }
}
