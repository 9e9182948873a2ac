//! The files of the operating system.

use std::fs::{File, FileType};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::system::{FileSystem, Kind, Listed, Metadata, Selection};
use super::walking::walker;

pub(super) struct Disk;

impl From<FileType> for Kind {
    fn from(file_type: FileType) -> Kind {
        if file_type.is_file() {
            Kind::File
        } else if file_type.is_dir() {
            Kind::Folder
        } else if file_type.is_symlink() {
            Kind::Link
        } else {
            Kind::Other
        }
    }
}

impl FileSystem for Disk {
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let metadata = path.metadata()?;
        Ok(Metadata {
            kind: metadata.file_type().into(),
            size: metadata.len(),
            modified: metadata.modified().ok(),
        })
    }

    fn read(&self, path: &Path, length: usize) -> io::Result<Vec<u8>> {
        let metadata = self.metadata(path)?;
        if metadata.kind != Kind::File {
            return Err(io::Error::other("it is not a regular file"));
        }
        // Files of the kernel claim a size of zero, and some of them block.
        let length = metadata.size.min(length as u64);
        let mut bytes = Vec::with_capacity(length as usize + 1);
        File::open(path)?.take(length).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    fn walk(
        &self,
        folder: &Path,
        selection: Selection,
        depth: Option<usize>,
    ) -> Box<dyn Iterator<Item = Listed>> {
        let entries = walker(folder, selection).max_depth(depth).build().flatten();
        Box::new(entries.filter(|entry| entry.depth() > 0).map(|entry| Listed {
            kind: entry.file_type().map_or(Kind::Other, Kind::from),
            path: entry.into_path(),
        }))
    }
}
