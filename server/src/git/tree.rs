//! The files of a commit, as a file system.
//!
//! A file that git ignores is in no commit, so it is as it is today. Such files are downloaded or
//! generated, and the earlier code needs them as much as today's.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use numpic_model::files::{self, FileSystem, Kind, Listed, Metadata, Selection};
use numpic_model::workspace::Cache;

use super::objects::Objects;
use super::output;

/// The links that are followed for one path.
const LINKS: usize = 40;

enum Node {
    Folder,
    /// With the id of its content. That of a link is its target.
    File(Arc<Objects>, String),
    Link(Arc<Objects>, String),
}

pub struct Tree {
    /// The folder that it is mounted at, and the repository on the disk.
    root: PathBuf,
    repository: PathBuf,
    /// By their paths under `root`, which are absolute.
    nodes: BTreeMap<PathBuf, Node>,
    ignored: Cache<PathBuf, bool>,
    pub withheld: Withheld,
}

/// The files that git could not give when they were read, by today's paths, each with the reason.
pub type Withheld = Arc<Mutex<BTreeMap<PathBuf, String>>>;

/// What a path leads to.
enum Target<'t> {
    Own(&'t Node),
    OnDisk(PathBuf),
}

impl Tree {
    pub fn read(repository: &Path, commit: &str, root: &Path) -> Result<Tree, String> {
        let (nodes, (ignored, withheld)) =
            (BTreeMap::from([(root.into(), Node::Folder)]), Default::default());
        let mut tree =
            Tree { root: root.into(), repository: repository.into(), nodes, ignored, withheld };
        let unlisted = |complaint| {
            format!(
                "the files of that revision can't be listed, as in a clone without its trees; {complaint}"
            )
        };
        tree.add(repository, commit, root).map_err(unlisted)?;
        Ok(tree)
    }

    fn add(&mut self, repository: &Path, commit: &str, folder: &Path) -> Result<(), String> {
        let (listing, objects) = (
            output(repository, &["ls-tree", "-r", "-t", "-z", commit])?,
            Arc::new(Objects::new(repository)),
        );
        for entry in String::from_utf8_lossy(&listing).split_terminator('\0') {
            let Some((facts, name)) = entry.split_once('\t') else { continue };
            let [mode, _, id] = Vec::from_iter(facts.split(' '))[..] else { continue };
            let (path, own) = (folder.join(name), repository.join(name));
            let node = match mode {
                "040000" => Node::Folder,
                "120000" => Node::Link(objects.clone(), id.into()),
                // A submodule that is not checked out, or that lacks the commit, stays empty.
                "160000" => {
                    let is_inside = files::real_path(&own).zip(files::real_path(repository));
                    if own.join(".git").exists()
                        && is_inside
                            .is_some_and(|(own, outer)| own != outer && own.starts_with(outer))
                    {
                        self.add(&own, id, &path).ok();
                    }
                    Node::Folder
                }
                _ => Node::File(objects.clone(), id.into()),
            };
            self.nodes.insert(path, node);
        }
        Ok(())
    }

    /// Today's file for a path that the commit lacks, if git ignores that file.
    fn ignored(&self, path: &Path) -> Option<PathBuf> {
        let below = path.strip_prefix(&self.root).ok()?;
        let today = Some(self.repository.join(below)).filter(|it| files::exists(it))?;
        let ask = || {
            let name = Path::new(".").join(below);
            output(
                &self.repository,
                &["check-ignore", "--no-index", "--quiet", "--", &name.to_string_lossy()],
            )
            .is_ok()
        };
        (below.starts_with(".git") || self.ignored.get(below, ask)).then_some(today)
    }

    /// The path without links, and what it leads to.
    fn resolve(&self, path: &Path, links: usize) -> Option<(PathBuf, Target<'_>)> {
        let Ok(below) = path.strip_prefix(&self.root) else {
            return Some((files::real_path(path)?, Target::OnDisk(path.into())));
        };
        let (mut real, mut parts) = (self.root.clone(), below.components());
        let with_rest = |start: PathBuf, rest: &std::path::Components| {
            rest.clone().fold(start, |path, part| path.join(part))
        };
        while let Some(part) = parts.next() {
            match part {
                Component::ParentDir if real == self.root => {
                    return self
                        .resolve(&with_rest(real.parent()?.into(), &parts), links.checked_sub(1)?);
                }
                Component::ParentDir => drop(real.pop()),
                name => real.push(name),
            }
            if let Some(Node::Link(objects, id)) = self.nodes.get(&real) {
                let target = String::from_utf8(objects.read(id, 4_096).ok()?).ok()?;
                return self.resolve(
                    &with_rest(real.parent()?.join(target), &parts),
                    links.checked_sub(1)?,
                );
            }
        }
        let target = self
            .nodes
            .get(&real)
            .map(Target::Own)
            .or_else(|| self.ignored(&real).map(Target::OnDisk))?;
        Some((real, target))
    }

    fn target(&self, path: &Path) -> io::Result<Target<'_>> {
        Ok(self.resolve(path, LINKS).ok_or(io::ErrorKind::NotFound)?.1)
    }
}

impl Node {
    fn kind(&self) -> Kind {
        match self {
            Node::Folder => Kind::Folder,
            Node::File(..) => Kind::File,
            Node::Link(..) => Kind::Link,
        }
    }
}

impl FileSystem for Tree {
    /// The size of a file is not known before it is read.
    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        match self.target(path)? {
            Target::Own(node) => {
                Ok(Metadata { kind: node.kind(), size: 0, modified: Some(std::time::UNIX_EPOCH) })
            }
            Target::OnDisk(path) => files::metadata(&path),
        }
    }

    fn read(&self, path: &Path, length: usize) -> io::Result<Vec<u8>> {
        match self.target(path)? {
            Target::Own(Node::File(objects, id)) => objects.read(id, length).inspect_err(|error| {
                let today = self.repository.join(path.strip_prefix(&self.root).unwrap_or(path));
                self.withheld
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .insert(today, error.to_string());
            }),
            Target::Own(_) => Err(io::ErrorKind::IsADirectory.into()),
            Target::OnDisk(path) => files::read_start(&path, length),
        }
    }

    fn real_path(&self, path: &Path) -> Option<PathBuf> {
        Some(self.resolve(path, LINKS)?.0)
    }

    /// A commit holds no build output, so every selection has all its files.
    fn walk(
        &self,
        folder: &Path,
        _: Selection,
        depth: Option<usize>,
    ) -> Box<dyn Iterator<Item = Listed>> {
        let real = self.real_path(folder).filter(|it| self.nodes.contains_key(it));
        let mut found = Vec::new();
        for (path, node) in real.iter().flat_map(|real| self.nodes.range(real.clone()..).skip(1)) {
            let Some(below) = real.as_ref().and_then(|real| path.strip_prefix(real).ok()) else {
                break;
            };
            if depth.is_none_or(|depth| below.iter().count() <= depth) {
                found.push(Listed { path: folder.join(below), kind: node.kind() });
            }
        }
        Box::new(found.into_iter())
    }
}
