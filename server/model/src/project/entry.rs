//! An entry stylesheet, with every module that it brings in.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::{File, Formats, Gap, Language, PartRef, Sign};
use crate::files;
use crate::host::{Guard, GuardKind};

/// A unit of a file in an entry.
#[derive(Clone, Debug)]
pub struct Member {
    pub file: Arc<File>,
    pub unit: u32,
    /// A lower rank is a higher import precedence.
    pub rank: u32,
}

#[derive(Debug)]
pub struct Entry {
    /// In the order of their ranks, so the root comes first.
    pub members: Vec<Member>,
    /// By the address of a file and the index of an import in its unit: the file that this brings
    /// in, if it can be read.
    pub links: HashMap<(usize, usize), Arc<File>>,
    pub gaps: Vec<Gap>,
    /// The lowest rank of a module that could not be read.
    pub hole: Option<u32>,
    /// Whether imports nest beyond the limit.
    pub too_deep: bool,
    pub formats: Formats,
    /// What tells its processor, unless that is set.
    pub sign: Option<Sign>,
    /// The folder that is open in the editor or that a command runs in, if the root is in that.
    pub folder_around: Option<PathBuf>,
    /// Whether it is a form that is its own input, once that has been asked.
    pub runs_by_itself: OnceLock<bool>,
}

impl Member {
    /// As [`PartRef::unit_key`].
    pub(super) fn unit_key(&self) -> usize {
        std::ptr::from_ref(&self.file.module.units[self.unit as usize]) as usize
    }
    pub fn top(&self) -> PartRef<'_> {
        self.file.top_of(self.unit)
    }
}

impl Entry {
    /// The language of a root, where code shows a processor.
    pub fn language_of(root: PartRef, sign: Option<&Sign>) -> Language {
        let settings = &root.file.settings;
        let processor = settings.processor.or(sign.and_then(|sign| sign.processor));
        settings.language_on(processor, root.host(), root.statics().level)
    }

    pub fn language(&self) -> Language {
        Entry::language_of(self.root(), self.sign.as_ref())
    }

    /// The folder under which a run may read.
    pub fn project(&self) -> PathBuf {
        let file = self.root().file;
        let folder = file.path.parent().unwrap_or(Path::new(""));
        let is_checkout = |above: &&Path| files::exists(&above.join(".git"));
        let marked = file.config.root.as_deref().or_else(|| folder.ancestors().find(is_checkout));
        marked.or(self.folder_around.as_deref()).unwrap_or(folder).into()
    }

    /// Whether it has a template rule of the default mode for the document or its root element.
    pub fn starts_at_root(&self) -> bool {
        let is_for_root = |part_ref: PartRef, guard: &Guard| {
            let GuardKind::Template(template) = &guard.kind else { return false };
            let pattern =
                template.pattern.map_or("", |site| &part_ref.part().site(site).source.text);
            template.mode.is_empty()
                && pattern.trim().strip_prefix('/').is_some_and(|rest| !rest.contains('/'))
        };
        let mut guards =
            self.members.iter().flat_map(|member| member.file.all(|part| &part.guards));
        guards.any(|(part_ref, guard)| is_for_root(part_ref, guard))
    }

    pub fn root(&self) -> PartRef<'_> {
        self.members[0].top()
    }
}
