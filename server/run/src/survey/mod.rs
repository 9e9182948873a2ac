//! Looks at a project for the inputs of its entries. It drafts `numpic.toml`, and offers inputs in
//! an editor.

mod allotting;
mod documents;
mod draft;
mod fitting;
mod inputs;
mod offers;
mod patterns;
mod processor;
mod schemas;
mod stages;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

pub use offers::offers;

use numpic_model::document::Unsaved;
use numpic_model::host::{Host, Substance};
use numpic_model::project::config_edit::pattern_of;
use numpic_model::project::paths::relative;
use numpic_model::project::{Entry, File, wildcards};
use numpic_model::workspace::Workspace;

use crate::live::Memo;
use crate::takes_inputs;
use documents::Kind;
use inputs::Ranker;
use patterns::{Syntax, Universe};
use processor::Clue;
use schemas::Schemas;

/// The files that a list names one by one. With more, it has patterns.
const NAMED_FILES: usize = 12;

/// Some entries, and what they all run on. Each list is as `numpic.toml` has it.
pub struct Group {
    pub paths: Vec<String>,
    pub inputs: Vec<String>,
    pub through: Vec<String>,
    pub schemas: Vec<String>,
}

#[derive(Default)]
pub struct Survey {
    folder: PathBuf,
    /// The stylesheets, schemas and queries that nothing includes.
    pub entries: Vec<Arc<Entry>>,
    /// The patterns for those, and for their modules, whose extension does not tell what they are.
    included: Vec<String>,
    /// The largest first.
    pub groups: Vec<Group>,
    /// The entries that are in no group, by the reason.
    pub without_input: BTreeMap<String, Vec<String>>,
    /// The documents that the groups run on.
    pub input_count: usize,
    /// The first for each processor.
    pub clues: Vec<Clue>,
    /// A function that the code calls, and that the only processor among those lacks.
    pub objection: Option<Clue>,
    has_queries: bool,
}

/// The entries of some files that none of the others brings in.
fn entries_of(files: &[Arc<File>], workspace: &Workspace) -> Vec<Arc<Entry>> {
    let own = |file: &Arc<File>| {
        let mut entries = workspace.context(file).entries().to_vec();
        entries.retain(|entry| entry.root().file.is(file) && takes_inputs(entry));
        entries
    };
    let mut entries: Vec<_> = files.par_iter().flat_map_iter(own).collect();
    // The workspace does not yet know the importers whose extension does not tell what they are.
    let is_unlisted = |entry: &&Arc<Entry>| Host::of_path(&entry.root().file.path).is_none();
    let modules = entries.iter().filter(is_unlisted).flat_map(|entry| &entry.members[1..]);
    let modules = BTreeSet::from_iter(modules.map(|member| member.file.path.clone()));
    entries.retain(|entry| !modules.contains(&entry.root().file.path));
    entries
}

impl Survey {
    /// `sources` are the canonical paths of the files that `check` reads in a canonical folder.
    /// `progress` is told of each entry that is done.
    pub fn new(
        folder: &Path,
        sources: &[PathBuf],
        workspace: &Workspace,
        progress: &(dyn Fn() + Sync),
    ) -> Survey {
        let (memo, unsaved) = (Memo::default(), Unsaved::default());
        let (listing, known) = (memo.files_under(folder), BTreeSet::from_iter(sources));
        let others =
            listing.par_iter().filter(|it| documents::may_be_document(it) && !known.contains(it));
        let heads: Vec<_> = others.map(|path| (path.clone(), memo.head(path, &unsaved))).collect();
        let is_unlisted = |path: &PathBuf, head| {
            documents::is_code(head) && wildcards::has_extension(path, "xml")
        };
        let unlisted = heads.iter().filter(|(path, head)| is_unlisted(path, head));
        let unlisted = Vec::from_iter(unlisted.map(|(path, _)| path.clone()));

        let sources = [sources, &unlisted].concat();
        let inside = sources.par_iter().filter(|path| path.starts_with(folder));
        let read = inside.filter_map(|path| workspace.file(path).ok());
        let files: Vec<_> = read.filter(|file| file.module.substance == Substance::Code).collect();
        let entries = entries_of(&files, workspace);
        tracing::info!(entries = entries.len(), "found the entries");

        let kinds = documents::kinds(heads, folder);
        let ranker = Ranker { kinds: &kinds, workspace, memo: &memo, unsaved: &unsaved };
        let allotments = allotting::allot(&entries, &ranker, progress);
        tracing::info!(kinds = kinds.len(), "tried the documents");

        let clues = processor::clues(&entries, &listing);
        let mut survey = Survey {
            folder: folder.into(),
            included: path_patterns(
                &unlisted.iter().map(PathBuf::as_path).collect(),
                &listing,
                folder,
            ),
            objection: processor::objection(&clues, &entries),
            clues,
            has_queries: files.iter().any(|file| file.module.host == Host::XQuery),
            entries,
            ..Survey::default()
        };
        survey.add_groups(&allotments, &kinds, &listing, &sources);
        survey
    }

    /// Puts together the entries that run on the same documents.
    fn add_groups(
        &mut self,
        allotments: &[allotting::Allotment],
        kinds: &[Kind],
        listing: &[PathBuf],
        sources: &[PathBuf],
    ) {
        let (folder, Some(first)) = (&self.folder, self.entries.first()) else { return };
        let mut alike = BTreeMap::<_, BTreeSet<&Path>>::new();
        for (entry, allotment) in self.entries.iter().zip(allotments) {
            alike.entry(allotment).or_default().insert(&entry.root().file.path);
        }
        let mut alike = Vec::from_iter(alike);
        alike.sort_by(|(_, a), (_, b)| (b.len(), a).cmp(&(a.len(), b)));

        let schemas = Schemas::among(listing, folder, &first.root().file.catalog);
        // A pattern for inputs also finds the files that git ignores.
        let on_disk = Vec::from_iter(wildcards::all_under(folder, None));
        let (universe, mut used) =
            (Universe::new(&on_disk, folder, Syntax::Inputs), BTreeSet::new());
        for (allotment, entries) in alike {
            let own = allotment.kinds.iter().flatten().map(|&index| &kinds[index]);
            let usable = schemas.usable(&Vec::from_iter(own));
            if usable.documents.is_empty() {
                let refused = "its documents are malformed, or the XSD that they name refuses \
                    them or can't be read";
                let reason = allotment.kinds.clone().err().unwrap_or(refused.into());
                let names = entries.iter().map(|path| relative(path, folder));
                self.without_input.entry(reason).or_default().extend(names);
                continue;
            }
            let written = |path: &PathBuf| match relative(path, folder) {
                top if top.is_empty() => ".".into(),
                below => below,
            };
            self.groups.push(Group {
                paths: path_patterns(&entries, sources, folder),
                inputs: universe.patterns(&usable.documents.iter().map(PathBuf::as_path).collect()),
                through: allotment.stage.iter().map(written).collect(),
                schemas: usable.schemas.iter().map(written).collect(),
            });
            used.extend(usable.documents);
        }
        self.input_count = used.len();
    }
}

/// The items of `paths` or `include` that name some files, and none of the others in `all`.
fn path_patterns(own: &BTreeSet<&Path>, all: &[PathBuf], folder: &Path) -> Vec<String> {
    match own.len() <= NAMED_FILES {
        true => own.iter().map(|path| pattern_of(path, folder)).collect(),
        false => Universe::new(all, folder, Syntax::Paths).patterns(own),
    }
}
