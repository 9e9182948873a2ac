//! Follows the imports of an entry stylesheet.

use std::path::Path;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use numpic_base::limits;
use numpic_base::text::quoted;

use super::{Hooks, Workspace};
use crate::host::Import;
use crate::project::{
    Entry, File, Formats, Gap, GapKind, Member, PartRef, Sign, Statically, Target, paths, sign_of,
};

/// A file, and the path that it is reached by. That may go through links, and its imports are
/// relative to it.
#[derive(Clone)]
pub(super) struct Placed {
    pub file: Arc<File>,
    pub at: Arc<Path>,
}

impl Workspace {
    /// `members` give the static variables of a shadow attribute.
    fn target(
        &self,
        at: &Path,
        part_ref: PartRef,
        import: &Import,
        members: &[Member],
    ) -> Option<Target> {
        let location = (self.hooks.static_text)(part_ref, &import.location, members)?;
        let path = part_ref.file.catalog.locate(at, &import.bases, location.trim())?;
        let is_indexed = part_ref.file.config.host_of(&path).is_some();
        // While a command runs, a path that a file was read by stays canonical.
        let is_canonical = self.cwd.is_some() && self.files.peek(path.as_os_str()).is_some();
        let real = if is_canonical { path.clone() } else { paths::canonical(&path) };
        Some(Target { real, is_indexed, at: path.into() })
    }

    /// For each import of a file, what it names.
    pub(super) fn targets(&self, Placed { file, at }: &Placed) -> Arc<[Option<Target>]> {
        let find = |(part_ref, import)| self.target(at, part_ref, import, &[]);
        file.targets(at, || file.imports().map(find).collect())
    }
}

struct Builder<'a> {
    workspace: &'a Workspace,
    members: Vec<Member>,
    links: HashMap<(usize, usize), Arc<File>>,
    gaps: Vec<Gap>,
    /// The addresses of the files.
    seen: HashSet<usize>,
    hole: Option<u32>,
    too_deep: bool,
    next_rank: u32,
}

/// A unit that is to be added, at a depth of imports. `None` is one that can't be read.
type Pending = (Option<(Placed, u32)>, usize);

pub(super) fn build(root: Placed, unit: u32, workspace: &Workspace) -> Entry {
    let (members, links, gaps, seen, hole, too_deep, next_rank) = Default::default();
    let mut builder = Builder { workspace, members, links, gaps, seen, hole, too_deep, next_rank };
    builder.level((Some((root, unit)), 0));
    let Builder { members, links, gaps, hole, too_deep, .. } = builder;
    let Hooks { included, static_text, .. } = workspace.hooks;
    let statically = Statically {
        included: &|part_ref, guard| included(part_ref, guard, &members),
        text: &|part_ref, content| static_text(part_ref, content, &members),
    };
    let tops = members.iter().map(|member| (member.top(), member.rank));
    let root = members[0].top();
    let counts = |sign: &Sign| {
        root.file.settings.processor.is_none()
            && Entry::language_of(root, Some(sign)).processor == sign.processor
    };
    let sign = sign_of(&members).filter(counts);
    let processor = Entry::language_of(root, sign.as_ref()).processor;
    let formats = Formats::merge(tops, hole, statically, processor);
    let folder = members[0].file.path.parent().and_then(|folder| workspace.folder_around(folder));
    let (folder_around, runs_by_itself) = (folder.map(Into::into), Default::default());
    Entry { members, links, gaps, hole, too_deep, formats, sign, folder_around, runs_by_itself }
}

impl Builder<'_> {
    /// Adds a module with its includes, and then their imports, the last first. So a module that
    /// is reached twice counts at its highest precedence.
    fn level(&mut self, module: Pending) {
        let (rank, mut imports) = (self.next_rank, Vec::new());
        self.next_rank += 1;
        self.include(module, rank, &mut imports);
        for import in imports.into_iter().rev() {
            limits::recurse(|| self.level(import));
        }
    }

    fn include(&mut self, (module, depth): Pending, rank: u32, imports: &mut Vec<Pending>) {
        self.too_deep |= depth > limits::IMPORT_DEPTH;
        let (Some((placed, unit)), true) = (module, depth <= limits::IMPORT_DEPTH) else {
            self.hole.get_or_insert(rank);
            return;
        };
        let file = &placed.file;
        if file.module.incomplete {
            self.hole.get_or_insert(rank);
        }
        // A file that no workspace holds would meet its own path on disk.
        let is_root = depth > 0 && file.path.as_os_str() == self.members[0].file.path.as_os_str();
        if is_root || !self.seen.insert(file.address()) {
            return;
        }
        self.members.push(Member { file: file.clone(), unit, rank });
        self.gaps.extend(file.gap());
        let targets = self.workspace.targets(&placed);
        let own =
            file.imports().zip(&*targets).filter(|((part_ref, _), _)| part_ref.slot.unit == unit);
        for (index, ((part_ref, import), target)) in own.enumerate() {
            let is_included =
                (self.workspace.hooks.included)(part_ref, import.guard, &self.members);
            if is_included == Some(false) {
                continue;
            }
            let written = import.location.literal();
            let target = if written.is_some() {
                target.clone()
            } else {
                self.workspace.target(&placed.at, part_ref, import, &self.members)
            };
            let read = match target {
                _ if is_included.is_none() => {
                    Err("whether it is used depends on how the stylesheet is run".into())
                }
                None if written.is_none() => Err("its location is computed".into()),
                None => Err("it is no local file, and no catalog maps it to one".into()),
                Some(Target { real, at, .. }) => {
                    self.workspace.file(&real).map(|file| Placed { file, at })
                }
            };
            if let Ok(other) = &read {
                self.links.insert((file.address(), index), other.file.clone());
            }
            let span = part_ref.place(import.span);
            if let (Err(reason), true) = (&read, import.has_location) {
                let name = written.map_or("this module".into(), quoted);
                self.gaps.push(file.gap_at(
                    GapKind::Import,
                    span,
                    format!("{name} is not read: {reason}"),
                ));
            } else if depth == limits::IMPORT_DEPTH {
                self.gaps.push(file.gap_at(GapKind::Text, span, "imports nest too deep here"));
            }
            // Of several stylesheets in one file, an import takes the first.
            let next = (read.ok().map(|placed| (placed, 0)), depth + 1);
            if import.is_include {
                limits::recurse(|| self.include(next, rank, imports));
            } else {
                imports.push(next);
            }
        }
    }
}
