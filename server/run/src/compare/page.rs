//! A printout as a reader meets it: one text, and the numbers and dates in it.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;
use numpic_eval::{NameId, Numeral, Part, Piece, Printout};
use numpic_model::document::Place;
use numpic_model::host::ns;

/// The namespaces of XSL-FO, XHTML and SVG.
const LAYOUTS: [&str; 3] = [
    "http://www.w3.org/1999/XSL/Format",
    "http://www.w3.org/1999/xhtml",
    "http://www.w3.org/2000/svg",
];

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
    /// Whether it is a constant that only shapes the result, such as the size of a font.
    pub is_layout: bool,
    /// Whether something may be missing beside it.
    pub is_doubted: bool,
}

#[derive(Default)]
pub(super) struct Page<'p> {
    pub text: String,
    pub values: Vec<Value<'p>>,
}

/// What holds inside an element.
#[derive(Clone, Copy, Default)]
struct Around {
    path: u64,
    /// Whether its attributes are for the layout, and whether its text is.
    is_in_layout: bool,
    is_code: bool,
}

fn position(place: Option<&Place>) -> Position {
    place.map(|it| (it.line, it.column))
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
    open: Vec<Around>,
    /// Those of the innermost element. Their order in the code means nothing.
    attributes: Vec<(NameId, &'p Piece)>,
}

impl<'p> Writer<'p> {
    fn around(&self) -> Around {
        self.open.last().copied().unwrap_or_default()
    }

    fn path_to(&self, name: NameId) -> u64 {
        FixedState::with_seed(self.around().path).hash_one(self.printout.name(name).1)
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

    fn add(&mut self, piece: &'p Piece, path: u64, is_layout: bool) {
        let start = self.page.text.len();
        self.page.text.push_str(piece.span.of(&self.printout.text));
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
                is_layout: is_layout && piece.is_constant,
                is_doubted: false,
            });
        }
    }

    fn end_tag(&mut self) {
        let (mut all, printout) = (std::mem::take(&mut self.attributes), self.printout);
        // Of two with one name, the later counts.
        all.reverse();
        all.sort_by_key(|(name, _)| printout.name(*name));
        all.dedup_by_key(|(name, _)| printout.name(*name));
        for (name, piece) in all {
            let is_style = matches!(printout.name(name), ("", "style" | "class"));
            self.add(piece, self.path_to(name), is_style || self.around().is_in_layout);
            self.page.text.push('\n');
        }
    }

    fn start(&mut self, name: NameId) {
        let (uri, local) = self.printout.name(name);
        let is_in_layout = self.around().is_in_layout
            || LAYOUTS.contains(&uri)
            || uri == ns::SVRL
            || local == "html";
        let is_code = is_in_layout && matches!(local, "style" | "script");
        self.open.push(Around { path: self.path_to(name), is_in_layout, is_code });
        self.page.text.push('\n');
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
                Part::Start(name, _) => writer.start(*name),
                Part::End => {
                    writer.open.pop();
                    writer.page.text.push('\n');
                }
                Part::Attribute(name, piece) => writer.attributes.push((*name, piece)),
                Part::Text(piece) => {
                    writer.add(piece, writer.around().path, writer.around().is_code)
                }
                Part::Missing { from, has_failed } => {
                    let first = starts[from.saturating_sub(parts.start)];
                    doubted.truncate(doubted.partition_point(|it| it.start < first));
                    doubted.push(first..writer.page.values.len());
                    writer.page.add_hole(writer.around().path, *has_failed);
                }
            }
        }
        writer.end_tag();
        doubted.into_iter().flatten().for_each(|index| writer.page.values[index].is_doubted = true);
        writer.page
    }

    pub fn add_hole(&mut self, path: u64, has_failed: bool) {
        let (start, label) = (self.text.len(), label(&self.text[self.end()..]));
        self.text.push('\u{FFFC}');
        let (numeral, node, context, is_layout, is_doubted) = Default::default();
        let range = start..self.text.len();
        self.values.push(Value {
            range,
            numeral,
            has_failed,
            path,
            label,
            node,
            context,
            is_layout,
            is_doubted,
        });
    }

    /// Where the last value ends.
    fn end(&self) -> usize {
        self.values.last().map_or(0, |it| it.range.end)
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
