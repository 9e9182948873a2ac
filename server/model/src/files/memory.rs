//! Files that are only in memory.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use super::system::{FileSystem, Kind, Listed, Metadata, Selection};

/// The files never change. There are no links, and ignore files have no effect.
#[derive(Default)]
pub struct MemoryFiles {
    /// `None` is for a folder.
    entries: BTreeMap<PathBuf, Option<Vec<u8>>>,
}

impl MemoryFiles {
    /// Adds a file at an absolute path, with the folders around it.
    pub fn add(&mut self, path: &Path, bytes: impl Into<Vec<u8>>) {
        self.entries.extend(path.ancestors().skip(1).map(|folder| (folder.into(), None)));
        self.entries.insert(path.into(), Some(bytes.into()));
    }

    fn get(&self, path: &Path) -> io::Result<(&PathBuf, &Option<Vec<u8>>)> {
        let mut plain = PathBuf::new();
        for part in path {
            if part == ".." {
                plain.pop();
            } else {
                plain.push(part);
            }
        }
        self.entries.get_key_value(&plain).ok_or(io::ErrorKind::NotFound.into())
    }
}

fn kind(content: &Option<Vec<u8>>) -> Kind {
    if content.is_some() { Kind::File } else { Kind::Folder }
}

impl FileSystem for MemoryFiles {
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let (_, content) = self.get(path)?;
        let size = content.as_ref().map_or(0, Vec::len) as u64;
        Ok(Metadata { kind: kind(content), size, modified: Some(std::time::UNIX_EPOCH) })
    }

    fn read(&self, path: &Path, length: usize) -> io::Result<Vec<u8>> {
        let bytes = self.get(path)?.1.as_ref().ok_or(io::ErrorKind::IsADirectory)?;
        Ok(bytes[..length.min(bytes.len())].to_vec())
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        Some(self.get(path).ok()?.0.clone())
    }

    fn walk(
        &self,
        folder: &Path,
        selection: Selection,
        depth: Option<usize>,
    ) -> Box<dyn Iterator<Item = Listed>> {
        let Some(real) = self.real_path(folder) else { return Box::new(std::iter::empty()) };
        let shows_hidden = matches!(selection, Selection::All | Selection::PossibleImporters);
        let mut found = Vec::new();
        for (path, content) in self.entries.range(real.clone()..).skip(1) {
            let Ok(below) = path.strip_prefix(&real) else { break };
            let is_hidden = below.iter().any(|name| name.as_encoded_bytes().starts_with(b"."));
            let is_too_deep = depth.is_some_and(|depth| below.iter().count() > depth);
            if (shows_hidden || !is_hidden) && !is_too_deep {
                found.push(Listed { path: folder.join(below), kind: kind(content) });
            }
        }
        Box::new(found.into_iter())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files;

    #[test]
    fn a_mount_has_its_files_until_it_is_dropped() {
        let (root, mut memory) =
            (std::path::absolute("/numpic-mounted").unwrap(), MemoryFiles::default());
        for name in ["b/c.xsl", "a.xsl", ".hidden/d.xsl"] {
            memory.add(&root.join(name), name);
        }
        let mount = files::mount(&root, memory);
        assert_eq!(files::read_start(&root.join("b/../a.xsl"), 3).unwrap(), b"a.x");
        assert!(files::is_folder(&root.join("b")) && !files::exists(&root.join("c.xsl")));
        let names = |selection, depth| {
            let found = files::walk(&root, selection, depth);
            Vec::from_iter(found.map(|it| it.path.file_name().unwrap().display().to_string()))
        };
        assert_eq!(names(Selection::Visible, None), ["a.xsl", "b", "c.xsl"]);
        assert_eq!(names(Selection::All, Some(1)), [".hidden", "a.xsl", "b"]);
        drop(mount);
        assert!(!files::exists(&root.join("a.xsl")));
    }
}
