//! An entry stylesheet, with every module that it brings in.

use std::sync::Arc;

use foldhash::HashSet;

use super::{File, Formats, Workspace};
use crate::limits;

#[derive(Debug)]
pub struct Entry {
    /// The root comes first. Each file has a rank, and a lower rank is a higher import precedence.
    pub members: Vec<(Arc<File>, u32)>,
    /// The lowest rank of a module that could not be read.
    pub hole: Option<u32>,
    /// Whether imports nest beyond the limit.
    pub too_deep: bool,
    pub formats: Formats,
}

struct Builder<'a> {
    workspace: &'a Workspace,
    members: Vec<(Arc<File>, u32)>,
    seen: HashSet<Arc<std::path::Path>>,
    hole: Option<u32>,
    too_deep: bool,
    next_rank: u32,
}

impl Entry {
    pub(super) fn new(root: Arc<File>, workspace: &Workspace) -> Entry {
        let mut builder = Builder {
            workspace,
            members: Vec::new(),
            seen: HashSet::default(),
            hole: None,
            too_deep: false,
            next_rank: 0,
        };
        builder.level(Some(root), 0);
        let formats = Formats::merge(
            builder.members.iter().map(|(file, rank)| (&**file, *rank)),
            builder.hole,
            &workspace.services,
        );
        Entry { members: builder.members, hole: builder.hole, too_deep: builder.too_deep, formats }
    }

    pub fn root(&self) -> &Arc<File> {
        &self.members[0].0
    }
}

impl Builder<'_> {
    /// Adds a module with its includes, and then their imports, the last first. So a module that is reached twice
    /// counts at its highest precedence.
    fn level(&mut self, file: Option<Arc<File>>, depth: usize) {
        let (rank, mut imports) = (self.next_rank, Vec::new());
        self.next_rank += 1;
        self.include(file, rank, depth, &mut imports);
        for (import, depth) in imports.into_iter().rev() {
            limits::recurse(|| self.level(import, depth));
        }
    }

    fn include(
        &mut self,
        file: Option<Arc<File>>,
        rank: u32,
        depth: usize,
        imports: &mut Vec<(Option<Arc<File>>, usize)>,
    ) {
        self.too_deep |= depth > limits::IMPORT_DEPTH;
        let file = file.filter(|_| depth <= limits::IMPORT_DEPTH);
        if file.as_ref().is_none_or(|file| file.module.incomplete) {
            self.hole.get_or_insert(rank);
        }
        let Some(file) = file.filter(|file| self.seen.insert(file.path.clone())) else { return };
        self.members.push((file.clone(), rank));
        let services = &self.workspace.services;
        for (import, target) in file.module.imports.iter().zip(file.targets(services)) {
            let target = match (services.included)(&file, import.guard) {
                Some(false) => continue,
                Some(true) => target.as_ref().and_then(|path| self.workspace.file(path).ok()),
                None => None,
            };
            if import.is_include {
                limits::recurse(|| self.include(target, rank, depth + 1, imports));
            } else {
                imports.push((target, depth + 1));
            }
        }
    }
}
