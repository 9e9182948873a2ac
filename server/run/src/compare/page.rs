//! A printout as a reader meets it: one text, and the numbers and dates in it.

use std::cell::OnceCell;
use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use numpic_eval::{NameId, Numeral, Part, Piece, Printout};
use numpic_model::document::Place;

/// The line and the column of a node in the input.
pub(super) type Position = Option<(usize, usize)>;

pub(super) struct Value<'p> {
    /// In the text of the page.
    pub range: Range<usize>,
    /// `None` is for something that is unknown, or that has failed.
    pub numeral: Option<&'p Numeral>,
    pub has_failed: bool,
    /// A hash of the names of the elements around it.
    pub path: u64,
    /// A hash of the words before it. Without any, it is 0.
    pub label: u64,
    /// The node that it comes from, and the context node of the instruction that prints it.
    pub node: Position,
    pub context: Position,
    /// For a hole: whether it can only be text in its element.
    pub is_text: bool,
    /// Whether something may be missing beside it.
    pub is_doubted: bool,
}

#[derive(Default)]
pub(super) struct Page<'p> {
    pub text: String,
    pub values: Vec<Value<'p>>,
    /// The constants that only shape it, each with the path of its element and its name as an attribute.
    layout: Vec<(u64, Option<&'p str>, &'p str)>,
    /// How often each of them stands at each path.
    layout_by_path: OnceCell<HashMap<u64, HashMap<String, usize>>>,
}

fn path_below(path: u64, name: &str) -> u64 {
    FixedState::with_seed(path).hash_one(name)
}

fn position(place: Option<&Place>) -> Position {
    place.map(|it| (it.line, it.column))
}

/// Where a value's text next stands in another text, and is no part of a longer word or number.
pub(super) fn end_of(value: &str, text: &str) -> Option<usize> {
    let continues = |own: Option<char>, next: Option<char>| {
        own.zip(next).is_some_and(|(a, b)| {
            (a.is_numeric() && b.is_numeric()) || (a.is_alphabetic() && b.is_alphabetic())
        })
    };
    let mut ends = text.match_indices(value).map(|(at, _)| (at, at + value.len()));
    let is_whole = |&(start, end): &(usize, usize)| {
        !continues(value.chars().next(), text[..start].chars().next_back())
            && !continues(value.chars().next_back(), text[end..].chars().next())
    };
    ends.find(is_whole).map(|(_, end)| end)
}

/// A hash of the last words of a text.
fn label(text: &str) -> u64 {
    const LETTERS: usize = 24;
    let letters = text.chars().rev().take(8 * LETTERS).filter(|c| c.is_alphabetic()).take(LETTERS);
    letters.fold(0, |hash, letter| FixedState::with_seed(hash).hash_one(letter))
}

struct Writer<'p> {
    printout: &'p Printout,
    page: Page<'p>,
    /// The path of each open element.
    open: Vec<u64>,
    /// Those of the innermost element. Their order in the code means nothing.
    attributes: Vec<(NameId, &'p Piece)>,
}

impl<'p> Writer<'p> {
    fn path(&self) -> u64 {
        self.open.last().copied().unwrap_or_default()
    }

    /// Takes in a minus sign that another instruction has written.
    fn with_sign(&self, range: Range<usize>) -> Range<usize> {
        let before = self.page.text[self.page.end()..range.start].strip_suffix(['-', '−']);
        let is_sign = |rest: &&str| {
            let whole = &self.page.text[..self.page.end() + rest.len()];
            !whole.ends_with(|c: char| c.is_alphanumeric() || c == '-')
        };
        before.filter(is_sign).map_or(range.start, |rest| self.page.end() + rest.len())..range.end
    }

    /// Adds the text of an element, or its attribute of a name.
    fn add(&mut self, piece: &'p Piece, name: Option<&'p str>) {
        let (start, text) = (self.page.text.len(), piece.span.of(&self.printout.text));
        if piece.is_layout {
            return self.page.layout.push((self.path(), name, text));
        }
        let path = name.map_or(self.path(), |name| path_below(self.path(), name));
        self.page.text.extend([text, if name.is_some() { "\n" } else { "" }]);
        for numeral in &piece.numerals {
            let range = numeral.span.relative_to(piece.span.start()).shifted(start).range();
            let (range, context) = (self.with_sign(range), position(numeral.writer.at.as_ref()));
            self.page.values.push(Value {
                label: label(&self.page.text[self.page.end()..range.start]),
                range,
                numeral: Some(numeral),
                has_failed: false,
                path,
                node: position(numeral.maker.at.as_ref()).or(context),
                context,
                is_text: false,
                is_doubted: false,
            });
        }
    }

    fn end_tag(&mut self) {
        let (mut all, printout) = (std::mem::take(&mut self.attributes), self.printout);
        if all.iter().any(|(_, piece)| !piece.is_layout) {
            // Of two with one name, the later counts.
            all.reverse();
            all.sort_by_key(|(name, _)| printout.name(*name));
            all.dedup_by_key(|(name, _)| *name);
        }
        all.drain(..).for_each(|(name, piece)| self.add(piece, Some(printout.name(name).1)));
        self.attributes = all;
    }
}

impl<'p> Page<'p> {
    /// The page of some parts of a printout.
    pub fn of(printout: &'p Printout, parts: Range<usize>) -> Page<'p> {
        let (page, open, attributes) = Default::default();
        let mut writer = Writer { printout, page, open, attributes };
        // For each part, the number of values before it. And the values that something may be missing between.
        let (mut starts, mut doubted) =
            (Vec::with_capacity(parts.len()), Vec::<Range<usize>>::new());
        for part in &printout.parts[parts.clone()] {
            if !matches!(part, Part::Attribute(..)) {
                writer.end_tag();
            }
            starts.push(writer.page.values.len());
            match part {
                Part::Start(name, _) => {
                    writer.open.push(path_below(writer.path(), printout.name(*name).1));
                    writer.page.text.push('\n');
                }
                Part::End => {
                    writer.open.pop();
                    writer.page.text.push('\n');
                }
                Part::Attribute(name, piece) => writer.attributes.push((*name, piece)),
                Part::Text(piece) => writer.add(piece, None),
                Part::Missing { from, has_failed, is_text } => {
                    let first = starts[from.saturating_sub(parts.start)];
                    doubted.truncate(doubted.partition_point(|it| it.start < first));
                    doubted.push(first..writer.page.values.len());
                    writer.page.add_hole(writer.path(), *has_failed, *is_text);
                }
            }
        }
        writer.end_tag();
        doubted.into_iter().flatten().for_each(|index| writer.page.values[index].is_doubted = true);
        writer.page
    }

    pub fn add_hole(&mut self, path: u64, has_failed: bool, is_text: bool) {
        let (start, label) = (self.text.len(), label(&self.text[self.end()..]));
        self.text.push('\u{FFFC}');
        let (numeral, node, context, is_doubted) = Default::default();
        let range = start..self.text.len();
        self.values.push(Value {
            range,
            numeral,
            has_failed,
            path,
            label,
            node,
            context,
            is_text,
            is_doubted,
        });
    }

    /// Where the last value ends.
    fn end(&self) -> usize {
        self.values.last().map_or(0, |it| it.range.end)
    }

    /// How many constants of the layout at a path have the text of a value in them.
    pub fn count_in_layout(&self, path: u64, text: &str) -> usize {
        let by_path = self.layout_by_path.get_or_init(|| {
            let mut all = HashMap::<_, HashMap<_, _>>::default();
            for (outer, name, own) in &self.layout {
                let path = name.map_or(*outer, |name| path_below(*outer, name));
                *all.entry(path).or_default().entry(own.to_string()).or_default() += 1;
            }
            all
        });
        let all = by_path.get(&path).into_iter().flatten();
        all.filter(|(own, _)| end_of(text, own).is_some()).map(|(_, count)| count).sum()
    }

    pub fn text_of(&self, index: usize) -> &str {
        &self.text[self.values[index].range.clone()]
    }

    /// The text from the value before some values to the one after them, without those two.
    pub fn text_around(&self, some: &Range<usize>) -> &str {
        let start = some.start.checked_sub(1).map_or(0, |before| self.values[before].range.end);
        &self.text[start..self.values.get(some.end).map_or(self.text.len(), |it| it.range.start)]
    }
}
