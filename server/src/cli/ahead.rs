//! Keeps the other threads at work during the steps of a check that only one can do. What they
//! read and parse is in the workspace's caches when it is asked for.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use numpic_model::workspace::Workspace;

use super::discover::OnFound;

/// A failure shows again when the file is checked, and is reported then.
pub fn read(workspace: &Workspace, path: &Path) {
    catch_unwind(AssertUnwindSafe(|| workspace.file(path))).ok();
}

/// Runs a search for files. Until it ends, the other threads read those that it hands over.
pub fn reading<R>(workspace: &Workspace, search: impl FnOnce(OnFound) -> R) -> R {
    /// The end of the search waits for the files that are being read.
    const LARGEST: u64 = 256 << 10;
    const IN_ALL: u64 = 2 << 20;
    let (is_over, bytes) = (AtomicBool::new(false), AtomicU64::new(0));
    let read_if_small = |path: &Path| {
        if is_over.load(Relaxed) {
            return;
        }
        let size = path.metadata().map_or(0, |metadata| metadata.len());
        if size <= LARGEST && bytes.fetch_add(size, Relaxed) < IN_ALL {
            read(workspace, path);
        }
    };
    rayon::in_place_scope(|scope| {
        let result = search(&|path| scope.spawn(move |_| read_if_small(&path)));
        is_over.store(true, Relaxed);
        result
    })
}

/// Files whose expressions can be parsed while the first thread follows the imports.
pub struct Parsing<'p> {
    paths: Vec<&'p Path>,
    next: AtomicUsize,
}

impl<'p> Parsing<'p> {
    pub fn of(paths: Vec<&'p Path>) -> Self {
        Parsing { paths, next: AtomicUsize::new(0) }
    }

    /// Returns when there is no file left, or after [`Parsing::end`].
    pub fn help(&self, workspace: &Workspace) {
        while let Some(path) = self.paths.get(self.next.fetch_add(1, Relaxed)) {
            let parse = || {
                for (_, site) in workspace.file(path).iter().flat_map(|file| file.sites()) {
                    site.source.parsed();
                }
            };
            catch_unwind(AssertUnwindSafe(parse)).ok();
        }
    }

    pub fn end(&self) {
        self.next.fetch_max(self.paths.len(), Relaxed);
    }
}
