//! The documents that an entry runs on: those from which a run of it takes a number.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use crate::document::{self, NodeRef};
use crate::limits;
use crate::live::{Head, Memo, fit, is_xml, words};
use crate::project::paths::relative;
use crate::project::{Entry, InputPattern, InputSource};
use crate::run::{Program, Wants, expand};
use crate::workspace::Workspace;

/// The well-formed documents of one folder that have the same root element.
pub struct Kind {
    pub namespace: String,
    pub root: String,
    pub paths: Vec<PathBuf>,
    heads: Vec<Arc<Head>>,
}

impl Kind {
    fn folder(&self) -> &Path {
        self.paths[0].parent().unwrap_or(&self.paths[0])
    }

    /// The indexes of a few, from the first to the last.
    pub fn samples(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.paths.len()).step_by(self.paths.len().div_ceil(limits::SURVEYED_SAMPLES))
    }
}

pub fn kinds(listing: &[PathBuf]) -> Vec<Kind> {
    let memo = Memo::default();
    let read = |path: &PathBuf| {
        let root = document::read(path).ok()?.first_element()?;
        let name = root.name().map(|name| (name.uri.to_string(), name.local().to_string()))?;
        Some((path.clone(), name, memo.head(path, &Default::default())))
    };
    let documents: Vec<_> = listing.par_iter().filter(|it| is_xml(it)).filter_map(read).collect();
    let mut all = BTreeMap::new();
    for (path, name, head) in documents {
        let key = (path.parent().map(Path::to_path_buf), name.clone());
        let (namespace, root) = name;
        let blank = Kind { namespace, root, paths: Vec::new(), heads: Vec::new() };
        let kind = all.entry(key).or_insert(blank);
        kind.paths.push(path);
        kind.heads.push(head);
    }
    all.into_values().collect()
}

fn takes_number(program: &Program, input: &NodeRef) -> bool {
    let steps = Some(limits::SURVEYED_STEPS);
    let wants = Wants { readings: true, only_numbers: true, steps, ..Wants::default() };
    let report = program.run(Some(input), program.processors()[0], &wants);
    // Any document has nodes to count.
    report.readings.iter().flat_map(|(_, reading)| &reading.nodes).any(|node| !node.is_counted)
}

/// The indexes of the kinds. Only those whose names fit the entry are tried, the best first.
pub fn taken_by(entry: &Arc<Entry>, kinds: &[Kind], workspace: &Workspace) -> Vec<usize> {
    let (words, mut fitting) = (words(entry), Vec::new());
    for (index, kind) in kinds.iter().enumerate() {
        let best = kind.samples().filter_map(|it| fit(&kind.heads[it], entry, &words)).max();
        fitting.extend(best.map(|fit| (Reverse(fit), index)));
    }
    if fitting.is_empty() {
        return Vec::new();
    }
    fitting.sort();
    let program = Program::new(entry.clone(), workspace);
    let is_input = |&index: &usize| {
        let mut samples = kinds[index].samples().map(|it| document::read(&kinds[index].paths[it]));
        samples.any(|input| input.is_ok_and(|input| takes_number(&program, &input)))
    };
    let tried = fitting.into_iter().take(limits::SURVEYED_KINDS).map(|(_, index)| index);
    let mut taken = Vec::from_iter(tried.filter(is_input));
    // A list of codes is read by the run, and is not what it runs on.
    let further = program.documents();
    taken.retain(|&index| !kinds[index].paths.iter().all(|path| further.contains(path)));
    taken.sort();
    taken
}

/// A pattern or a folder wherever that takes in no other document, and else the files.
pub fn patterns(kinds: &[&Kind], project: &Path) -> Vec<String> {
    let own = BTreeSet::from_iter(kinds.iter().flat_map(|kind| &kind.paths));
    let only_own = |path: &Path| {
        let written = relative(path, project);
        let (folder, text) = (project.into(), written.as_str().into());
        let files =
            expand(&InputPattern { folder, text, source: InputSource::Flag }, "xml").ok()?;
        files.iter().all(|file| own.contains(file)).then_some((written, files))
    };
    let (mut found, mut covered) = (Vec::new(), BTreeSet::new());
    for folder in BTreeSet::from_iter(kinds.iter().map(|kind| kind.folder())) {
        let inside = || own.iter().filter(move |path| path.parent() == Some(folder));
        // One document at the top is seldom the first of many.
        if folder != project && inside().any(|path| !covered.contains(*path)) {
            let trees = folder.ancestors().take_while(|it| *it != project).map_while(only_own);
            let all = only_own(&folder.join("*.xml")).into_iter().chain(trees);
            if let Some((written, files)) = all.min_by_key(|(_, files)| Reverse(files.len())) {
                found.push(written);
                covered.extend(files);
            }
        }
        let left = inside().filter(|path| !covered.contains(**path));
        found.extend(left.map(|path| relative(path, project)));
    }
    found
}
