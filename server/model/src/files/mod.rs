//! The one way to a file. Everything that the analysis and the runs read comes through a
//! [`FileSystem`], which is the disk unless another is [mounted](mount).

#[expect(clippy::disallowed_methods, reason = "this is the disk")]
mod disk;
mod memory;
mod mounts;
mod system;
#[expect(clippy::disallowed_methods, reason = "this is the disk")]
mod walking;

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

pub use memory::MemoryFiles;
use mounts::system_of;
pub use mounts::{Mount, mount};
use numpic_base::limits;
pub use system::{FileSystem, IGNORES_CASE, Kind, Listed, Metadata, Selection};
pub use walking::walk_project;

/// What tells that a file has changed: its time and its size.
pub type Stamp = Option<(SystemTime, u64)>;

impl Metadata {
    pub fn stamp(&self) -> Stamp {
        Some((self.modified?, self.size))
    }
}

pub fn metadata(path: &Path) -> io::Result<Metadata> {
    system_of(path).metadata(path)
}

pub fn exists(path: &Path) -> bool {
    metadata(path).is_ok()
}

pub fn is_file(path: &Path) -> bool {
    metadata(path).is_ok_and(|metadata| metadata.kind == Kind::File)
}

pub fn is_folder(path: &Path) -> bool {
    metadata(path).is_ok_and(|metadata| metadata.kind == Kind::Folder)
}

pub fn stamp(path: &Path) -> Stamp {
    metadata(path).ok()?.stamp()
}

/// The absolute path of a file or a folder that exists, without links.
pub fn real_path(path: &Path) -> Option<PathBuf> {
    system_of(path).real_path(path)
}

/// The bytes of a source file. Of one that is too large, it reads one more than the limit allows.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    read_start(path, limits::FILE_SIZE + 1)
}

/// The first `length` bytes of a regular file, or all if it is shorter.
pub fn read_start(path: &Path, length: usize) -> io::Result<Vec<u8>> {
    system_of(path).read(path, length)
}

/// The files and folders under a folder. Those directly in it have a `depth` of 1.
pub fn walk(
    folder: &Path,
    selection: Selection,
    depth: Option<usize>,
) -> Box<dyn Iterator<Item = Listed>> {
    system_of(folder).walk(folder, selection, depth)
}
