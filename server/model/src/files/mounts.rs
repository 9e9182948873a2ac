//! Which file system has a path.
//!
//! The table belongs to the process, as that of an operating system does. So a path means the same
//! file everywhere, and no function has to pass a file system on.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, PoisonError, RwLock};

use super::disk::Disk;
use super::system::FileSystem;

/// The latest comes last, and hides those before it.
static MOUNTS: RwLock<Vec<(PathBuf, Arc<dyn FileSystem>)>> = RwLock::new(Vec::new());

/// The file system stays in its place until this is dropped.
#[must_use]
pub struct Mount(Arc<dyn FileSystem>);

/// Makes a file system answer for an absolute folder and for all that is under it.
pub fn mount(folder: &Path, system: impl FileSystem + 'static) -> Mount {
    let system: Arc<dyn FileSystem> = Arc::new(system);
    MOUNTS.write().unwrap_or_else(PoisonError::into_inner).push((folder.into(), system.clone()));
    Mount(system)
}

impl Drop for Mount {
    fn drop(&mut self) {
        let mut mounts = MOUNTS.write().unwrap_or_else(PoisonError::into_inner);
        mounts.retain(|(_, system)| !Arc::ptr_eq(system, &self.0));
    }
}

pub(super) fn system_of(path: &Path) -> Arc<dyn FileSystem> {
    static DISK: LazyLock<Arc<dyn FileSystem>> = LazyLock::new(|| Arc::new(Disk));
    let mounts = MOUNTS.read().unwrap_or_else(PoisonError::into_inner);
    let mounted = mounts.iter().rfind(|(folder, _)| path.starts_with(folder));
    mounted.map_or(&*DISK, |(_, system)| system).clone()
}
