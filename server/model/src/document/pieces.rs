//! Cuts a long document into pieces that are each well-formed.
//!
//! roxmltree builds a tree of its own, which takes twice the memory of ours. It gets one piece at a
//! time, so that only ours is ever whole. A piece starts with the start tags of the elements that
//! are open there, and ends with their end tags. Nothing is checked here: where the document is
//! malformed, so is a piece.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr, memchr3, memmem};
use numpic_base::text::is_space;

pub(super) struct Piece<'t> {
    pub text: Cow<'t, str>,
    /// What it has of the document.
    pub own: Range<usize>,
    /// The bytes before that in its text, and the start tags in them.
    pub added: usize,
    pub reopened: usize,
    /// The elements that are open after it.
    pub left_open: usize,
}

impl Piece<'_> {
    /// The offset in the document for one in its text.
    pub fn in_document(&self, offset: usize) -> usize {
        (self.own.start + offset.saturating_sub(self.added)).min(self.own.end)
    }
}

pub(super) struct Pieces<'t> {
    text: &'t str,
    /// About how many bytes each has.
    size: usize,
    /// Where the next piece starts, unless the last has been given.
    start: Option<usize>,
    /// How far the tags have been read, and the start tags of the elements that are open there.
    offset: usize,
    open: Vec<&'t str>,
}

/// The name in a start tag, or in a text that begins with one.
pub(super) fn tag_name(tag: &str) -> &str {
    let rest = &tag[1..];
    &rest[..rest.find(|c| is_space(c) || c == '/' || c == '>').unwrap_or(rest.len())]
}

/// The length of the start tag at the beginning of a text.
pub(super) fn start_tag_length(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr3(b'>', b'"', b'\'', &text[at..])?;
        match text[at] {
            b'>' => return Some(at + 1),
            quote => at += 2 + memchr(quote, &text[at + 1..])?,
        }
    }
}

impl<'t> Pieces<'t> {
    /// The text has no document type declaration.
    pub fn new(text: &'t str, size: usize) -> Pieces<'t> {
        Pieces { text, size, start: Some(0), offset: 0, open: Vec::new() }
    }

    /// Goes on to the first start tag inside the root element at or after an offset.
    fn next_cut(&mut self, earliest: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        loop {
            let at = self.offset + memchr(b'<', bytes.get(self.offset..)?)?;
            let rest = &bytes[at..];
            let through = |from: usize, end: &[u8]| {
                Some(from + memmem::find(&rest[from..], end)? + end.len())
            };
            let length = match rest.get(1)? {
                b'!' if rest.starts_with(b"<!--") => through(4, b"-->")?,
                b'!' if rest.starts_with(b"<![CDATA[") => through(9, b"]]>")?,
                b'!' => return None,
                b'?' => through(2, b"?>")?,
                b'/' => self.open.pop().and(memchr(b'>', rest))? + 1,
                _ if at >= earliest && !self.open.is_empty() => {
                    self.offset = at;
                    return Some(at);
                }
                _ => {
                    let length = start_tag_length(rest)?;
                    self.open
                        .extend((rest[length - 2] != b'/').then(|| &self.text[at..at + length]));
                    length
                }
            };
            self.offset = at + length;
        }
    }
}

impl<'t> Iterator for Pieces<'t> {
    type Item = Piece<'t>;

    fn next(&mut self) -> Option<Piece<'t>> {
        let (start, mut text, reopened) = (self.start?, self.open.concat(), self.open.len());
        // However long the tags that are repeated, they stay a small part of the work.
        let (added, earliest) = (text.len(), start.saturating_add(self.size.max(4 * text.len())));
        self.start = if earliest < self.text.len() { self.next_cut(earliest) } else { None };
        let own = start..self.start.unwrap_or(self.text.len());
        let left_open = if self.start.is_some() { &self.open[..] } else { &[] };
        let text = if own.len() == self.text.len() {
            Cow::Borrowed(self.text)
        } else {
            text.push_str(&self.text[own.clone()]);
            text.extend(left_open.iter().rev().flat_map(|tag| ["</", tag_name(tag), ">"]));
            Cow::Owned(text)
        };
        Some(Piece { text, own, added, reopened, left_open: left_open.len() })
    }
}
