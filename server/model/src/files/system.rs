//! What numpic needs of a file system. It only reads.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Whether patterns match names in any case of letters, as the operating system does.
pub const IGNORES_CASE: bool = cfg!(windows);

pub trait FileSystem: Send + Sync {
    /// For a link, it describes what the link leads to.
    fn metadata(&self, path: &Path) -> io::Result<Metadata>;

    /// The first `length` bytes of a regular file. A pipe or a device is an error, because it could
    /// block or never end.
    fn read(&self, path: &Path, length: usize) -> io::Result<Vec<u8>>;

    /// The absolute path of a file or a folder that exists, without links.
    fn real_path(&self, path: &Path) -> Option<PathBuf>;

    /// The files and folders under a folder, down to a depth. Links to folders are not followed.
    fn walk(
        &self,
        folder: &Path,
        selection: Selection,
        depth: Option<usize>,
    ) -> Box<dyn Iterator<Item = Listed>>;
}

pub struct Metadata {
    pub kind: Kind,
    pub size: u64,
    pub modified: Option<SystemTime>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
    /// Only a walk gives this, since metadata follows links.
    Link,
    /// A pipe, a device or a socket.
    Other,
}

/// A file or a folder that a walk has found.
pub struct Listed {
    pub path: PathBuf,
    pub kind: Kind,
}

/// Which entries a walk gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    /// In no particular order.
    All,
    /// All but the folders of version control, of packages and of build output, in no particular
    /// order. A stylesheet that is hidden, or that git ignores, still imports what it imports.
    PossibleImporters,
    /// Those that are not hidden, in the order of their names.
    Visible,
    /// Those that `check` looks at, in the order of their names: not hidden, not ignored, and no
    /// build output.
    Project,
}
