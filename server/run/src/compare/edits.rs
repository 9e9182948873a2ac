//! The lines that differ between the files of the two sides.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use imara_diff::Hunk;
use numpic_base::text::{Lines, Span};
use numpic_model::project::Location;
use numpic_model::project::encoding::text_at;

use super::align::diff;
use super::{Change, Pair, Side};
use crate::Program;

/// One file on both sides.
struct Versions {
    texts: [String; 2],
    /// The lines of each edit, on each side.
    hunks: Vec<[Span; 2]>,
}

/// It reads and compares each file when it is first asked for.
pub struct Edits<'p> {
    pair: &'p Pair<'p>,
    /// By today's path. `None` is for a file that is gone.
    files: BTreeMap<PathBuf, Option<Versions>>,
    /// The places of the earlier side that have been looked for in today's files.
    moved: BTreeMap<Location, Location>,
    /// The files that the cause of a change is looked for in, once all runs have ended.
    compared: Option<Vec<PathBuf>>,
}

/// The text of a file as a program has it, which in an editor may not be saved.
fn text_in(program: &Program, path: &Path) -> Option<String> {
    let mut all = [program].into_iter().chain(program.stages.iter().flatten());
    let module = all.find_map(|it| it.context().file(path)).map(|file| file.text.clone());
    module.or_else(|| program.cache.unsaved().text(path).ok()).or_else(|| text_at(path))
}

impl Versions {
    /// Indentation and line ends are no edits.
    fn new(texts: [String; 2]) -> Versions {
        let lines = texts.each_ref().map(|text| Vec::from_iter(text.split_inclusive('\n')));
        let diff = diff(|side| lines[side].iter().map(|it| it.trim()).collect());
        let starts = lines.each_ref().map(|all| {
            let ends = all
                .iter()
                .scan(0, |end, line| Some(*end + line.len()).inspect(|next| *end = *next));
            Vec::from_iter([0].into_iter().chain(ends))
        });
        let span = |side: usize, it: Range<u32>| {
            Span::new(starts[side][it.start as usize], starts[side][it.end as usize])
        };
        let hunks =
            diff.hunks().map(|Hunk { before, after }| [span(0, before), span(1, after)]).collect();
        Versions { texts, hunks }
    }

    /// The part of an edit in today's text that differs from the earlier one.
    fn narrowed(&self, hunk: &[Span; 2]) -> Span {
        let [old, new] = [0, 1].map(|side| hunk[side].of(&self.texts[side]).trim_end());
        let start: usize = old
            .chars()
            .zip(new.chars())
            .take_while(|(a, b)| a == b)
            .map(|(it, _)| it.len_utf8())
            .sum();
        let ends = old[start..].chars().rev().zip(new[start..].chars().rev());
        let end: usize = ends.take_while(|(a, b)| a == b).map(|(it, _)| it.len_utf8()).sum();
        Span::new(start, new.len() - end).shifted(hunk[1].start())
    }

    /// Where a span of the earlier text is today. For one that is edited, that is the edit.
    fn today(&self, span: Span) -> Span {
        if let Some(hunk) =
            self.hunks.iter().find(|[old, _]| old.start < span.end && span.start < old.end)
        {
            return self.narrowed(hunk);
        }
        let [old, new] = self.texts.each_ref().map(|text| Lines::new(text));
        let [old_end, new_end] = self
            .hunks
            .iter()
            .rfind(|[it, _]| it.end <= span.start)
            .map_or([0; 2], |it| it.map(Span::end));
        let line = new.span(
            (old.line(span.start()) - old.line(old_end) + new.line(new_end))
                .min(new.line(self.texts[1].len())),
        );
        let (own, text) = (span.of(&self.texts[0]), line.of(&self.texts[1]));
        text.find(own).map_or(line, |at| Span::new(at, at + own.len()).shifted(line.start()))
    }
}

impl<'p> Edits<'p> {
    pub fn new(pair: &'p Pair<'p>) -> Edits<'p> {
        Edits { pair, files: BTreeMap::new(), moved: BTreeMap::new(), compared: None }
    }

    fn versions(&mut self, today: &Path) -> Option<&Versions> {
        let (pair, earlier) = (self.pair, self.pair.earlier.as_ref()?);
        let read = || {
            Some(Versions::new([
                text_at(&earlier.path_of(today)).unwrap_or_default(),
                text_in(pair.after, today)?,
            ]))
        };
        self.files.entry(today.into()).or_insert_with(read).as_ref()
    }

    /// A place of the earlier side in today's files. The start of the entry stands in for a file that is gone.
    pub fn in_today(&mut self, side: Side, location: Option<&Location>) -> Location {
        let start = self.pair.after.file().location(Span::at(0));
        let (Some(location), Some(earlier), Side::Before) = (location, &self.pair.earlier, side)
        else {
            return location.cloned().unwrap_or(start);
        };
        if !self.moved.contains_key(location) {
            let path = earlier.today_of(&location.path);
            let versions =
                self.versions(&path).filter(|it| it.texts[0].get(location.span.range()).is_some());
            let today = versions
                .map(|it| Location { span: it.today(location.span), path: path.as_path().into() });
            self.moved.insert(location.clone(), today.unwrap_or(start));
        }
        self.moved[location].clone()
    }

    /// Today's files that may differ between the sides: modules, stages, and the documents that the runs
    /// so far have read. A document beside the input is the same for both.
    fn paths(&self) -> Vec<PathBuf> {
        let Pair { before, after, earlier: Some(earlier), .. } = self.pair else {
            return Vec::new();
        };
        let (mut all, shared) = (after.documents(), BTreeSet::from_iter(before.documents()));
        all.retain(|path| !shared.contains(path) || earlier.path_of(path) == *path);
        for file in after.context().files() {
            all.extend(
                [file.path.to_path_buf()]
                    .into_iter()
                    .chain(file.module.entity_files.iter().cloned()),
            );
        }
        all.sort();
        all.dedup();
        all
    }

    /// Each edit, with its lines on both sides.
    fn all(&mut self) -> Vec<(Location, [&str; 2])> {
        if self.compared.is_none() {
            let mut paths = self.paths();
            paths.retain(|path| self.versions(path).is_some_and(|it| !it.hunks.is_empty()));
            self.compared = Some(paths);
        }
        let mut all = Vec::new();
        for path in self.compared.iter().flatten() {
            let (Some(Some(versions)), path) = (self.files.get(path), Arc::<Path>::from(&**path))
            else {
                continue;
            };
            all.extend(versions.hunks.iter().map(|hunk| {
                let location = Location { path: path.clone(), span: versions.narrowed(hunk) };
                (location, [0, 1].map(|side| hunk[side].of(&versions.texts[side])))
            }));
        }
        all
    }

    /// The edit that has made a change, if that can be told and is not in the expression itself. It is the
    /// one that replaces the picture, or else the only edit of all.
    pub(super) fn cause_of(&mut self, change: &Change, expression: &Location) -> Option<Location> {
        let (has_same_language, all) = (self.pair.has_same_language(), self.all());
        let is_own = |it: &Location| {
            it.path == expression.path
                && it.span.start <= expression.span.end
                && expression.span.start <= it.span.end
        };
        let mut edits = Vec::from_iter(all.iter().map(|(location, _)| location));
        if let [Some(old), Some(new)] = &change.pictures
            && old != new
            && all.len() > 1
        {
            let replaces = |(_, [before, after]): &&(_, [&str; 2])| {
                before.matches(&**old).count() > after.matches(&**old).count()
                    || after.matches(&**new).count() > before.matches(&**new).count()
            };
            let has_both = |(_, [before, after]): &&(_, [&str; 2])| {
                before.contains(&**old) && after.contains(&**new)
            };
            edits = all
                .iter()
                .filter(has_both)
                .filter(replaces)
                .map(|(location, _)| location)
                .collect();
        }
        match edits[..] {
            [only] if has_same_language && !is_own(only) => Some(only.clone()),
            _ => None,
        }
    }
}
