//! The names and the lines of the files that a report speaks of.

use std::path::Path;
use std::sync::Arc;

use numpic_base::text::Lines;
use numpic_model::document::{NodeRef, Place};
use numpic_model::project::paths::relative;
use numpic_model::project::{File, Location};
use numpic_model::workspace::Workspace;
use numpic_run::{Omission, Program, Report};

use crate::cli::discover::Target;
use crate::cli::report::Position;

pub struct Places<'p> {
    files: Vec<(&'p File, String, Lines<'p>)>,
    cwd: &'p Path,
    input: Option<(&'p NodeRef, &'p str)>,
}

/// The entry of a report, and each other file that it has a place in.
pub fn files(report: &Report, program: &Program, workspace: &Workspace) -> Vec<Arc<File>> {
    let expressions = report.expressions.iter().map(|one| &one.location);
    let verdicts = report.verdicts.iter().map(|one| &one.location);
    let failures = report.failures.iter().map(|one| &one.location);
    let gaps = report.gaps.iter().flat_map(|one| &one.location);
    let mut files = vec![program.file()];
    for Location { path, .. } in expressions.chain(verdicts).chain(failures).chain(gaps) {
        if files.iter().rev().all(|known| known.path.as_os_str() != path.as_os_str()) {
            files.extend(workspace.file(path));
        }
    }
    files
}

impl<'p> Places<'p> {
    pub fn new(
        files: &'p [Arc<File>],
        target: &Target,
        cwd: &'p Path,
        input: Option<(&'p NodeRef, &'p str)>,
    ) -> Self {
        let name = |file: &File| {
            if *file.path == *target.path {
                target.shown.clone()
            } else {
                relative(&file.path, cwd)
            }
        };
        Places {
            files: files.iter().map(|file| (&**file, name(file), Lines::new(&file.text))).collect(),
            cwd,
            input,
        }
    }

    pub fn entry(&self) -> &str {
        &self.files[0].1
    }

    pub fn input(&self) -> Option<&str> {
        self.input.map(|(_, shown)| shown)
    }

    /// The name of the file, the start and the end.
    pub fn of(&self, location: &Location) -> (&str, [Position; 2]) {
        let found =
            self.files.iter().find(|(file, ..)| file.path.as_os_str() == location.path.as_os_str());
        found.map_or(("", [(1, 1); 2]), |(_, name, lines)| (name, lines.range(location.span)))
    }

    pub fn is_in_input(&self, place: &Place) -> bool {
        self.input.is_some_and(|(root, _)| {
            root.path().is_some_and(|path| path.as_os_str() == place.path.as_os_str())
        })
    }

    /// The name of the document that a place is in.
    pub fn document(&self, place: &Place) -> String {
        match self.input() {
            Some(shown) if self.is_in_input(place) => shown.into(),
            _ => relative(&place.path, self.cwd),
        }
    }

    pub fn gap(&self, Omission { location, reason }: &Omission) -> String {
        let Some((name, [(line, column), _])) = location.as_ref().map(|it| self.of(it)) else {
            return reason.to_string();
        };
        format!("{name}:{line}:{column}: {reason}")
    }
}
