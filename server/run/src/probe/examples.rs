//! What the inputs show that a document may be like, for the parts that no schema declares.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use bigdecimal::BigDecimal;
use foldhash::HashMap;
use indexmap::IndexMap;
use num_traits::{Signed, Zero};

use super::numbers::{decimals, parse};
use super::outline::{Class, Outline};

/// The texts that are no numbers, and the sets of children, that are kept for one class.
const TEXTS: usize = 4;
const SHAPES: usize = 256;

/// Each fact stands with the first input that shows it.
#[derive(Default)]
pub struct Shown {
    pub repeated: Option<Arc<Path>>,
    /// Those that are no numbers, and the empty one.
    texts: IndexMap<String, Arc<Path>>,
    /// The most that one of its numbers has.
    pub decimals: u32,
    /// The largest of its numbers, without its sign.
    pub largest: BigDecimal,
    pub has_zero: bool,
    pub has_negative: bool,
    /// Whether one input has both numbers and words in such parts, as a list of properties has.
    is_mixed: bool,
    shapes: IndexMap<BTreeSet<Class>, Arc<Path>>,
}

impl Shown {
    /// The texts that may stand in place of a number, each with an input that has it. Where words
    /// and numbers are mixed, something else tells which is which, so the words are left out.
    pub fn texts(&self) -> impl Iterator<Item = (&String, &Arc<Path>)> {
        self.texts.iter().filter(|(text, _)| text.is_empty() || !self.is_mixed)
    }
}

#[derive(Default)]
pub struct Examples(HashMap<Class, Shown>);

impl Examples {
    pub fn add(&mut self, outline: &Outline) {
        let path = || outline.path.clone();
        let mut began_with_number = HashMap::<Class, bool>::default();
        for (id, part) in outline.parts.iter().enumerate() {
            let mut shape = BTreeSet::new();
            for class in outline.children(id).map(|child| outline.parts[child].class) {
                if !shape.insert(class) {
                    self.0.entry(class).or_default().repeated.get_or_insert_with(path);
                }
            }
            let shown = self.0.entry(part.class).or_default();
            if shown.shapes.len() < SHAPES {
                shown.shapes.entry(shape).or_insert_with(path);
            }
            let Some(text) = &part.value else { continue };
            let number = parse(text);
            if !text.is_empty() {
                let first = *began_with_number.entry(part.class).or_insert(number.is_some());
                shown.is_mixed |= first != number.is_some();
            }
            if let Some(number) = number {
                shown.decimals = shown.decimals.max(decimals(&number));
                shown.has_zero |= number.is_zero();
                shown.has_negative |= number.is_negative();
                shown.largest = number.abs().max(std::mem::take(&mut shown.largest));
            } else if text.is_empty() || (shown.texts.len() < TEXTS && text.len() <= 64) {
                shown.texts.entry(text.clone()).or_insert_with(path);
            }
        }
    }

    pub fn of(&self, class: Class) -> Option<&Shown> {
        self.0.get(&class)
    }

    /// An input in which a parent has no child of a class.
    pub fn lacking(&self, parent: Class, class: Class) -> Option<&Arc<Path>> {
        let mut shapes = self.of(parent)?.shapes.iter();
        shapes.find(|(shape, _)| !shape.contains(&class)).map(|(_, path)| path)
    }
}
