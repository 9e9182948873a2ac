//! An entry stylesheet, with every module that it brings in.

use std::sync::Arc;

use foldhash::HashSet;

use super::formats::Statically;
use super::{File, Formats, Gap, GapKind, Placed, Workspace};
use crate::host::Content;
use crate::limits;
use crate::text::quoted;

/// A file with its rank. A lower rank is a higher import precedence.
pub type Member = (Arc<File>, u32);

#[derive(Debug)]
pub struct Entry {
    /// In the order of their ranks, so the root comes first.
    pub members: Vec<Member>,
    pub gaps: Vec<Gap>,
    /// The lowest rank of a module that could not be read.
    pub hole: Option<u32>,
    /// Whether imports nest beyond the limit.
    pub too_deep: bool,
    pub formats: Formats,
}

struct Builder<'a> {
    workspace: &'a Workspace,
    members: Vec<Member>,
    gaps: Vec<Gap>,
    seen: HashSet<Arc<std::path::Path>>,
    hole: Option<u32>,
    too_deep: bool,
    next_rank: u32,
}

impl Entry {
    pub(super) fn new(root: Placed, workspace: &Workspace) -> Entry {
        let mut builder = Builder {
            workspace,
            members: Vec::new(),
            gaps: Vec::new(),
            seen: HashSet::default(),
            hole: None,
            too_deep: false,
            next_rank: 0,
        };
        builder.level(Some(root), 0);
        let Builder { members, gaps, hole, too_deep, .. } = builder;
        let files = members.iter().map(|(file, rank)| (&**file, *rank));
        let formats = Formats::merge(
            files,
            hole,
            Statically { services: &workspace.services, members: &members },
        );
        Entry { members, gaps, hole, too_deep, formats }
    }

    pub fn root(&self) -> &Arc<File> {
        &self.members[0].0
    }
}

impl Builder<'_> {
    /// Adds a module with its includes, and then their imports, the last first. So a module that is reached twice
    /// counts at its highest precedence.
    fn level(&mut self, file: Option<Placed>, depth: usize) {
        let (rank, mut imports) = (self.next_rank, Vec::new());
        self.next_rank += 1;
        self.include(file, rank, depth, &mut imports);
        for (import, depth) in imports.into_iter().rev() {
            limits::recurse(|| self.level(import, depth));
        }
    }

    fn include(
        &mut self,
        placed: Option<Placed>,
        rank: u32,
        depth: usize,
        imports: &mut Vec<(Option<Placed>, usize)>,
    ) {
        self.too_deep |= depth > limits::IMPORT_DEPTH;
        let placed = placed.filter(|_| depth <= limits::IMPORT_DEPTH);
        if placed.as_ref().is_none_or(|placed| placed.file.module.incomplete) {
            self.hole.get_or_insert(rank);
        }
        let Some(Placed { file, at }) =
            placed.filter(|placed| self.seen.insert(placed.file.path.clone()))
        else {
            return;
        };
        self.members.push((file.clone(), rank));
        self.gaps.extend(file.gap());
        let services = &self.workspace.services;
        for (import, target) in file.module.imports.iter().zip(&*file.targets(&at, services)) {
            let (name, target) = match &import.location {
                Content::Text(location) => (quoted(&location.text), target.clone()),
                _ => ("this module".into(), file.target(&at, import, &self.members, services)),
            };
            let read = match ((services.included)(&file, import.guard, &self.members), target) {
                (Some(false), _) => continue,
                (None, _) => Err("whether it is used depends on how the stylesheet is run".into()),
                (_, None) if !matches!(import.location, Content::Text(_)) => {
                    Err("its location is computed".into())
                }
                (_, None) => Err("it is no local file, and no catalog maps it to one".into()),
                (_, Some(target)) => {
                    self.workspace.file(&target.real).map(|file| Placed { file, at: target.at })
                }
            };
            if let (Err(reason), true) = (&read, import.has_location) {
                self.gaps.push(file.gap_at(
                    GapKind::Import,
                    import.span,
                    format!("{name} is not read: {reason}"),
                ));
            } else if depth == limits::IMPORT_DEPTH {
                self.gaps.push(file.gap_at(
                    GapKind::Text,
                    import.span,
                    "imports nest too deep here",
                ));
            }
            let target = read.ok();
            if import.is_include {
                limits::recurse(|| self.include(target, rank, depth + 1, imports));
            } else {
                imports.push((target, depth + 1));
            }
        }
    }
}
