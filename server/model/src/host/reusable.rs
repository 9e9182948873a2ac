//! The parts of a file that an edit has left alone.

use std::sync::Arc;

use numpic_base::text::Span;

use super::runs::InstructionRun;
use super::xml::Known;
use super::{Module, Part, Slot};

/// The version of a file before an edit.
#[derive(Clone, Copy)]
pub struct Earlier<'a> {
    pub text: &'a str,
    pub module: &'a Module,
}

/// What can be taken over from the earlier version, in the order of the text.
#[derive(Default)]
pub(super) struct ReusableParts<'a>(Vec<Untouched<'a>>);

/// A part, or a run of the part that the edit is in.
pub(super) struct Untouched<'a> {
    /// Where it is in the new text.
    pub place: Known,
    pub part: &'a Arc<Part>,
    pub run: Option<&'a InstructionRun>,
}

/// Comparing a block at a time is many times as fast as comparing bytes.
const BLOCK: usize = 256;

/// With no branch, this is vectorised. `==` would call `memcmp`, which in musl goes byte by byte.
fn is_same_block((a, b): &(&[u8], &[u8])) -> bool {
    a.iter().zip(*b).fold(0, |differences, (a, b)| differences | (a ^ b)) == 0
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let blocks = a.chunks_exact(BLOCK).zip(b.chunks_exact(BLOCK));
    let same = BLOCK * blocks.take_while(is_same_block).count();
    same + a[same..].iter().zip(&b[same..]).take_while(|(a, b)| a == b).count()
}

fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let blocks = a.rchunks_exact(BLOCK).zip(b.rchunks_exact(BLOCK));
    let same = BLOCK * blocks.take_while(is_same_block).count();
    let rest = a.iter().rev().skip(same).zip(b.iter().rev().skip(same));
    same + rest.take_while(|(a, b)| a == b).count()
}

impl Earlier<'_> {
    /// What an edit replaced: the span in this text, and the span in the new one.
    pub(super) fn edit(self, text: &str) -> (Span, Span) {
        let (old, new) = (self.text.as_bytes(), text.as_bytes());
        let start = common_prefix(old, new);
        let after = common_suffix(&old[start..], &new[start..]);
        (Span::new(start, old.len() - after), Span::new(start, new.len() - after))
    }
}

impl<'a> ReusableParts<'a> {
    pub fn new(earlier: Earlier<'a>, (old, new): (Span, Span)) -> ReusableParts<'a> {
        let moved = |extent: Span, parent: Span| {
            let extent = match extent {
                _ if parent.end > old.start => return None,
                before if before.end <= old.start => before,
                after if after.start >= old.end => after.relative_to(old.end()).shifted(new.end()),
                _ => return None,
            };
            Some(Known { extent, parent: parent.start })
        };
        let mut all = Vec::new();
        for slot @ Slot { part, .. } in &earlier.module.slots {
            if let Some(place) =
                slot.extent.and_then(|extent| moved(extent, earlier.module.root_tag))
            {
                all.push(Untouched { place, part, run: None });
                continue;
            }
            for run in &part.runs {
                let place = moved(slot.place(run.extent), slot.place(run.parent));
                all.extend(place.map(|place| Untouched { place, part, run: Some(run) }));
            }
        }
        ReusableParts(all)
    }

    /// Gives up what a comment at one of these offsets is in, or may come just before.
    pub fn drop_near(&mut self, offsets: impl Iterator<Item = usize>) {
        let (mut offsets, mut previous, mut latest) = (offsets.peekable(), 0, None);
        self.0.retain(|Untouched { place, .. }| {
            while let Some(offset) = offsets.next_if(|&offset| offset < place.extent.end()) {
                latest = Some(offset);
            }
            let since = std::mem::replace(&mut previous, place.extent.start());
            latest.is_none_or(|offset| offset < since)
        });
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn places(&self) -> Vec<Known> {
        self.0.iter().map(|one| one.place).collect()
    }

    pub fn get(&self, extent: Span) -> Option<&Untouched<'a>> {
        let index = self.0.binary_search_by_key(&extent, |one| one.place.extent).ok()?;
        Some(&self.0[index])
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::host::{Host, read};

    /// For each part of the new text that has an expression, whether it is the old one.
    fn kept(host: Host, text: &str, from: &str, to: &str) -> Vec<bool> {
        let read = |text, earlier| read(host, text, Path::new("a"), &|_, _| None, earlier);
        let (edited, old) = (text.replacen(from, to, 1), read(text, None));
        let new = read(&edited, Some(Earlier { text, module: &old }));
        let is_old = |slot: &Slot| old.slots.iter().any(|old| Arc::ptr_eq(&old.part, &slot.part));
        new.slots.iter().filter(|slot| !slot.part.sites.is_empty()).map(is_old).collect()
    }

    const XSLT: &str = "<transform xmlns='http://www.w3.org/1999/XSL/Transform' version='2.0'>\
        <template match='a'><if test='1'/></template><template match='b'><if test='2'/></template>\
        <variable name='c' select='3'/></transform>";

    #[test]
    fn an_edit_reads_only_its_own_declaration_in_every_host() {
        assert_eq!(kept(Host::Xslt, XSLT, "<if test='2'/>", "<p/>"), [true, false, true]);
        let schema = "<schema xmlns='http://purl.oclc.org/dsdl/schematron'><let name='a' value='1'/>\
            <pattern><rule context='b'/></pattern><pattern><rule context='c'/></pattern></schema>";
        assert_eq!(kept(Host::Schematron, schema, "'b'/>", "'b'></rule>"), [true, false, true]);
        let query =
            "declare variable $a := 1;\ndeclare variable $b := 2;\ndeclare variable $c := 3; 4";
        assert_eq!(kept(Host::XQuery, query, "2", "22"), [true, false, true]);
    }

    #[test]
    fn an_edit_to_what_holds_for_all_reads_all() {
        assert_eq!(kept(Host::Xslt, XSLT, "2.0", "3.0"), [false; 3]);
        assert_eq!(
            kept(Host::Xslt, XSLT, "</transform>", "<import-schema/></transform>"),
            [false; 3]
        );
    }

    #[test]
    fn a_long_template_keeps_the_instructions_beside_an_edit() {
        let line =
            "<for-each select='a'><variable name='v' select='$w'/><if test='$v'/></for-each>";
        let text = XSLT.replace("<if test='2'/>", &format!("{0}<p/>{0}", line.repeat(200)));
        let edited = text.replace("<p/>", "<variable name='w' select='1'/><if test='1'/>");
        let read = |text, earlier| read(Host::Xslt, text, Path::new("a"), &|_, _| None, earlier);
        let earlier = Earlier { text: &text, module: &read(&text, None) };
        assert_eq!(ReusableParts::new(earlier, earlier.edit(&edited)).0.len(), 402);
        let [again, fresh] =
            [Some(earlier), None].map(|earlier| format!("{:?}", read(&edited, earlier)));
        assert!(again == fresh);
    }
}
