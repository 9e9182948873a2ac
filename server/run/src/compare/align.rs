//! Tells which value of one page is which of the other.
//!
//! It finds the pairs, in order, that are most alike in sum. Long pages are first cut where both
//! get to the same node of the input.

use std::hash::Hash;
use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};

use super::page::{Page, Value};

/// The pairs of values that are weighed at once, and the most if the pages have no place to cut.
const USUAL_PAIRS: usize = 4_000;
const MOST_PAIRS: usize = 1_000_000;

/// Some values of each page.
pub(super) type Block = [Range<usize>; 2];

/// The index of a value on each page that has it.
pub(super) type Match = [Option<usize>; 2];

/// What a long block is cut by, in turn.
#[derive(Clone, Copy)]
enum Cut {
    Node,
    Text,
    Middle,
}

struct Aligner<'a> {
    pages: [&'a Page<'a>; 2],
    matches: Vec<Match>,
}

/// What has been removed from the items of the earlier side, and added to those of the later.
pub(super) fn diff<K: Hash + Eq + Default>(items: impl Fn(usize) -> Vec<K>) -> Diff {
    let (mut input, mut diff) = (InternedInput::default(), Diff::default());
    input.update_before(items(0).into_iter());
    input.update_after(items(1).into_iter());
    diff.compute_with(Algorithm::Myers, &input.before, &input.after, input.interner.num_tokens());
    diff
}

fn pairs([old, new]: &Block) -> usize {
    old.len().saturating_mul(new.len())
}

/// Whether two texts have the same first digits, as one amount has under two pictures.
fn start_alike(a: &str, b: &str) -> bool {
    let digits =
        |text| str::bytes(text).filter(u8::is_ascii_digit).skip_while(|it| *it == b'0').take(2);
    digits(a).zip(digits(b)).all(|(a, b)| a == b)
}

pub(super) fn is_at_same_place(a: &Value, b: &Value) -> bool {
    (a.path, a.label, a.context) == (b.path, b.label, b.context)
}

impl Aligner<'_> {
    /// How much two values are alike. 0 is for two that are no pair. The node counts for more than the
    /// text, so numbers that all grow by one are not taken for a shift.
    fn likeness(&self, old: usize, new: usize) -> u32 {
        let (a, b) = (&self.pages[0].values[old], &self.pages[1].values[new]);
        let weights = [
            (a.node == b.node, 4),
            (a.context == b.context, 3),
            (a.path == b.path, 2),
            (a.label == b.label, 2),
        ];
        let place: u32 = weights.iter().map(|(holds, weight)| u32::from(*holds) * weight).sum();
        let texts = [self.pages[0].text_of(old), self.pages[1].text_of(new)];
        let is_alike = start_alike(texts[0], texts[1]);
        let has_common_place = a.node == b.node
            || (a.label == b.label && a.label != 0)
            || (a.path == b.path && (a.context == b.context || is_alike));
        match (a.numeral, b.numeral) {
            (Some(_), None) | (None, Some(_)) if (a.path, a.label) == (b.path, b.label) => 8,
            (Some(_), None) | (None, Some(_)) => 0,
            _ if texts[0] == texts[1] => place + 6,
            _ if !has_common_place => 0,
            _ => (place + 1 + u32::from(is_alike)) / if a.label == b.label { 1 } else { 2 },
        }
    }

    fn is_same(&self, old: usize, new: usize) -> bool {
        let (a, b) = (&self.pages[0].values[old], &self.pages[1].values[new]);
        is_at_same_place(a, b)
            && a.node == b.node
            && self.pages[0].text_of(old) == self.pages[1].text_of(new)
    }

    /// The algorithm of Needleman and Wunsch.
    fn weigh(&mut self, [old, new]: Block) {
        let width = new.len() + 1;
        // The best sum for the values from each pair of indexes on.
        let mut best = vec![0; (old.len() + 1) * width];
        for row in (0..old.len()).rev() {
            for column in (0..new.len()).rev() {
                let (at, likeness) =
                    (row * width + column, self.likeness(old.start + row, new.start + column));
                best[at] =
                    (best[at + width + 1] + likeness).max(best[at + 1]).max(best[at + width]);
            }
        }
        let (mut row, mut column) = (0, 0);
        while row < old.len() || column < new.len() {
            let (at, a, b) = (row * width + column, old.start + row, new.start + column);
            let likeness =
                if row < old.len() && column < new.len() { self.likeness(a, b) } else { 0 };
            let next = if likeness > 0 && best[at] == best[at + width + 1] + likeness {
                [Some(a), Some(b)]
            } else if row < old.len() && best[at] == best[at + width] {
                [Some(a), None]
            } else {
                [None, Some(b)]
            };
            (row, column) =
                (row + usize::from(next[0].is_some()), column + usize::from(next[1].is_some()));
            self.matches.push(next);
        }
    }

    /// The places at which both pages get to the same key.
    fn common_starts<K: Hash + Eq + Default>(
        block: &Block,
        key: impl Fn(usize, usize) -> K,
    ) -> Vec<[usize; 2]> {
        let starts = [0, 1].map(|side| {
            let is_new = |&index: &usize| {
                index == block[side].start || key(side, index) != key(side, index - 1)
            };
            Vec::from_iter(block[side].clone().filter(is_new))
        });
        let diff = diff(|side| starts[side].iter().map(|&index| key(side, index)).collect());
        let old = (0..).zip(&starts[0]).filter(|(at, _)| !diff.is_removed(*at));
        let new = (0..).zip(&starts[1]).filter(|(at, _)| !diff.is_added(*at));
        old.zip(new).map(|((_, old), (_, new))| [*old, *new]).collect()
    }

    fn cut(&mut self, block: Block, by: Cut) {
        let (pages, [old, new]) = (self.pages, &block);
        let (places, next) = match by {
            Cut::Node => {
                (Self::common_starts(&block, |side, it| pages[side].values[it].context), Cut::Text)
            }
            Cut::Text => {
                (Self::common_starts(&block, |side, it| pages[side].text_of(it)), Cut::Middle)
            }
            Cut::Middle => {
                (vec![[old.start + old.len() / 2, new.start + new.len() / 2]], Cut::Middle)
            }
        };
        let (mut start, mut latest) = ([old.start, new.start], [old.start, new.start]);
        for place in places.into_iter().chain([[old.end, new.end]]) {
            if pairs(&[start[0]..place[0], start[1]..place[1]]) > USUAL_PAIRS {
                self.align([start[0]..latest[0], start[1]..latest[1]], next);
                start = latest;
            }
            latest = place;
        }
        self.align([start[0]..old.end, start[1]..new.end], next);
    }

    fn align(&mut self, [mut old, mut new]: Block, by: Cut) {
        let same_start =
            old.clone().zip(new.clone()).take_while(|(a, b)| self.is_same(*a, *b)).count();
        self.matches.extend(
            old.by_ref().zip(new.by_ref()).take(same_start).map(|(a, b)| [Some(a), Some(b)]),
        );
        let same_end = old
            .clone()
            .rev()
            .zip(new.clone().rev())
            .take_while(|(a, b)| self.is_same(*a, *b))
            .count();
        let block = [old.start..old.end - same_end, new.start..new.end - same_end];
        let last = (block[0].end..old.end).zip(block[1].end..new.end);
        match (pairs(&block), by) {
            (..=USUAL_PAIRS, _) | (..=MOST_PAIRS, Cut::Text | Cut::Middle) => self.weigh(block),
            _ => self.cut(block, by),
        }
        self.matches.extend(last.map(|(a, b)| [Some(a), Some(b)]));
    }
}

/// Each value of both pages once, in order.
pub(super) fn align(pages: [&Page; 2]) -> Vec<Match> {
    let mut aligner = Aligner { pages, matches: Vec::new() };
    aligner.align(pages.map(|page| 0..page.values.len()), Cut::Node);
    // A value that alone takes the place of another is that value, whatever its node.
    let (mut all, is_single) = (Vec::new(), |it: &Match| it.contains(&None));
    for some in aligner.matches.chunk_by(|a, b| is_single(a) && is_single(b)) {
        let fits = |a: &Value, b: &Value| a.path == b.path && a.numeral.and(b.numeral).is_some();
        match *some {
            [[Some(old), None], [None, Some(new)]]
                if fits(&pages[0].values[old], &pages[1].values[new]) =>
            {
                all.push([Some(old), Some(new)])
            }
            _ => all.extend(some),
        }
    }
    all
}
