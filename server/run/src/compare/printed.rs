//! The numbers and dates that differ between two pages.

use foldhash::{HashMap, HashSet};

use super::align::{Block, Match, align, is_at_same_place};
use super::page::{Page, Value, end_of};
use super::{Change, Comparison, Kind, Side};

struct Pages<'p>([&'p Page<'p>; 2]);

impl Pages<'_> {
    fn is_equal(&self, found: &Match) -> bool {
        let [Some(old), Some(new)] = *found else { return false };
        self.0[0].values[old].numeral.is_some() && self.0[0].text_of(old) == self.0[1].text_of(new)
    }

    /// Whether a block reads the same on both pages, though the code has cut it into other values.
    /// A unit may have moved out of a picture, or one call may now print a date in place of three.
    fn reads_alike(&self, block: &Block) -> bool {
        [(0, 1), (1, 0)].into_iter().all(|(own, other)| {
            let rest = |text: &'_ str, index| end_of(self.0[own].text_of(index), text);
            let text = self.0[other].text_around(&block[other]);
            block[own]
                .clone()
                .try_fold(0, |at, index| Some(at + rest(&text[at..], index)?))
                .is_some()
        })
    }

    /// For each match, whether each page may have its value in a hole. A hole may stand for any number of
    /// values, so it reaches to the next match on each side that is certain.
    fn holes(&self, matches: &[Match]) -> Vec<[bool; 2]> {
        let is_open = |it: &Value| it.numeral.is_none() || it.is_doubted;
        if !self.0.iter().any(|page| page.values.iter().any(is_open)) {
            return vec![[false; 2]; matches.len()];
        }
        let key = |side: usize, index: usize| {
            let Value { path, label, node, context, .. } = self.0[side].values[index];
            (self.0[side].text_of(index), path, label, node, context)
        };
        let mut counts = HashMap::<_, [usize; 2]>::default();
        for side in 0..2 {
            (0..self.0[side].values.len())
                .for_each(|index| counts.entry(key(side, index)).or_default()[side] += 1);
        }
        let is_certain = |found: &Match| match *found {
            [Some(old), Some(new)] => {
                key(0, old) == key(1, new)
                    && counts[&key(0, old)] == [1, 1]
                    && !is_open(&self.0[0].values[old])
                    && !is_open(&self.0[1].values[new])
            }
            _ => false,
        };
        let mut holes = Vec::new();
        for some in matches.split_inclusive(is_certain) {
            let value = |found: &Match, side: usize| Some(&self.0[side].values[found[side]?]);
            // The paths of the holes that are text. `None` is for one that may be anything.
            let paths = [0, 1].map(|side| {
                let open = some.iter().filter_map(|it| value(it, side)).filter(|it| is_open(it));
                HashSet::from_iter(open.map(|it| it.is_text.then_some(it.path)))
            });
            let may_hold = |found: &Match, side: usize| {
                paths[side].contains(&None)
                    || paths[side].contains(&value(found, 1 - side).map(|it| it.path))
            };
            holes.extend(some.iter().map(|found| [may_hold(found, 0), may_hold(found, 1)]));
        }
        holes
    }

    fn change(&self, found: Match) -> Option<Change> {
        let numerals = [0, 1].map(|side| self.0[side].values[found[side]?].numeral);
        let [before, after] =
            [0, 1].map(|side| Some(self.0[side].text_of(found[side]?).to_string()));
        let shown = numerals[1].or(numerals[0])?;
        // A node of a list of codes tells less than the node of the input that it is looked up for.
        let context = shown.writer.at.as_ref();
        let node =
            shown.maker.at.as_ref().filter(|node| context.is_none_or(|it| it.path == node.path));
        Some(Change {
            before,
            after,
            side: if found[1].is_some() { Side::After } else { Side::Before },
            location: shown.maker.location.clone().or(shown.writer.location.clone()),
            writer: shown.writer.location.clone(),
            at: node.or(context).cloned(),
            is_date: numerals.iter().flatten().any(|it| it.is_date),
            pictures: numerals.map(|it| it?.picture.clone()),
            ..Change::of(Kind::Printed)
        })
    }

    /// For a number that the code writes in two parts: the change of the separator between them.
    fn changed_separator(&self, found: Match) -> Option<Change> {
        let joined = |side: usize| {
            let (page, index) = (self.0[side], found[side]?);
            let (whole, fraction) =
                (&page.values[index.checked_sub(1)?].range, &page.values[index].range);
            let separator = &page.text[whole.end..fraction.start];
            matches!(separator, "." | ",")
                .then(|| (separator, page.text[whole.start..fraction.end].to_string()))
        };
        let ((old, before), (new, after)) = (joined(0)?, joined(1)?);
        (old != new).then_some(Change {
            before: Some(before),
            after: Some(after),
            ..self.change(found)?
        })
    }

    /// For matches that follow each other, of which none is equal. `holes` has what [`Pages::holes`] gives
    /// for each.
    fn add_differences(
        &self,
        matches: &[Match],
        (block, holes): (&Block, &[[bool; 2]]),
        changes: &mut Vec<Change>,
        counts: &mut Comparison,
    ) {
        let is_alike = self.reads_alike(block);
        for (found, &holes) in matches.iter().zip(holes) {
            let values = [0, 1].map(|side| Some(&self.0[side].values[found[side]?]));
            let is_known = match values {
                _ if values.iter().flatten().any(|it| it.numeral.is_none()) => {
                    counts.unknown += usize::from(values.iter().flatten().any(|it| !it.has_failed));
                    continue;
                }
                [Some(old), Some(new)] => holes == [false; 2] || is_at_same_place(old, new),
                [Some(_), None] => !holes[1],
                _ => !holes[0],
            };
            *(if is_known { &mut counts.values } else { &mut counts.unknown }) += 1;
            // The other page may have a constant attribute in place of a calculated one.
            let is_constant = |side: usize, index: usize| {
                let (path, text) = (self.0[side].values[index].path, self.0[side].text_of(index));
                self.0[1 - side].count_in_layout(path, text)
                    > self.0[side].count_in_layout(path, text)
            };
            let is_alike = is_alike
                || match *found {
                    [Some(old), Some(new)] => self.reads_alike(&[old..old + 1, new..new + 1]),
                    [old, new] => {
                        old.is_some_and(|it| is_constant(0, it))
                            || new.is_some_and(|it| is_constant(1, it))
                    }
                };
            if is_known && !is_alike {
                changes.extend(self.change(*found));
            }
        }
    }
}

/// Makes one change of a value that goes at one place and appears at another.
fn join_moves(changes: Vec<Change>) -> Vec<Change> {
    let mut gone = HashMap::<_, Vec<usize>>::default();
    for (index, change) in changes.iter().enumerate().rev().filter(|(_, it)| it.after.is_none()) {
        gone.entry((change.before.clone(), change.at.clone())).or_default().push(index);
    }
    let mut all = Vec::from_iter(changes.into_iter().map(Some));
    for index in 0..all.len() {
        if let Some(change @ Change { before: None, .. }) = &mut all[index]
            && let Some(earlier) =
                gone.get_mut(&(change.after.clone(), change.at.clone())).and_then(Vec::pop)
        {
            change.before = change.after.clone();
            all[earlier] = None;
        }
    }
    all.into_iter().flatten().collect()
}

/// Returns the changes, and counts the values.
pub(super) fn differences(pages: [&Page; 2], counts: &mut Comparison) -> Vec<Change> {
    if pages[0].text == pages[1].text {
        let all = pages[1].values.iter().filter(|it| !it.has_failed);
        all.for_each(|it| {
            *(if it.numeral.is_some() { &mut counts.values } else { &mut counts.unknown }) += 1
        });
        return Vec::new();
    }
    let (matches, pages, mut changes) = (align(pages), Pages(pages), Vec::new());
    let (holes, mut next, mut done) = (pages.holes(&matches), [0, 0], 0);
    for some in matches.chunk_by(|a, b| !pages.is_equal(a) && !pages.is_equal(b)) {
        let block = [0, 1].map(|side| {
            next[side]..next[side] + some.iter().filter(|it| it[side].is_some()).count()
        });
        (next, done) = ([block[0].end, block[1].end], done + some.len());
        if !pages.is_equal(&some[0]) {
            pages.add_differences(
                some,
                (&block, &holes[done - some.len()..]),
                &mut changes,
                counts,
            );
        } else {
            counts.values += 1;
            changes.extend(pages.changed_separator(some[0]));
        }
    }
    join_moves(changes)
}
