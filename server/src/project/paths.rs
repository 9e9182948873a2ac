//! Paths, URI references, and reading files safely.

use std::cell::RefCell;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use foldhash::HashMap;
use url::Url;

use crate::limits;

/// The one path by which a file is known, whether or not it exists yet.
pub fn canonical(path: &Path) -> PathBuf {
    if let Ok(real) = path.canonicalize() {
        // The verbatim form of Windows has no `file:` URI.
        return real
            .to_str()
            .and_then(|text| text.strip_prefix(r"\\?\"))
            .filter(|text| !text.starts_with("UNC"))
            .map_or(real.clone(), PathBuf::from);
    }
    let plain = spelled(path);
    let in_real_parent = plain.parent().filter(|parent| parent.exists()).zip(plain.file_name());
    in_real_parent.map(|(parent, name)| canonical(parent).join(name)).unwrap_or(plain)
}

/// A URI reference that stands in a file, made absolute.
pub fn join(file: &Path, bases: &[String], reference: &str) -> Option<Url> {
    let base = bases
        .iter()
        .try_fold(Url::from_file_path(file).ok()?, |base, next| base.join(next).ok())?;
    base.join(reference).ok()
}

/// An absolute path as it is written, with its links left in it. Processors resolve references
/// against this one.
pub fn spelled(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}

/// The file that a path names where the case of letters does not count, as on Windows and macOS.
fn in_any_case(path: &Path) -> Option<PathBuf> {
    let existing = path.ancestors().find(|ancestor| ancestor.exists())?;
    path.strip_prefix(existing).ok()?.iter().try_fold(existing.to_path_buf(), |folder, name| {
        listing(&folder)?.get(&name.to_string_lossy().to_lowercase()).cloned()
    })
}

/// The entries of a folder, by their names in lower case. The latest is kept while the folder stays
/// as it is, since a project may name many files that are not there.
fn listing(folder: &Path) -> Option<Rc<HashMap<String, PathBuf>>> {
    type Latest = ((PathBuf, std::time::SystemTime), Rc<HashMap<String, PathBuf>>);
    thread_local!(static LATEST: RefCell<Option<Latest>> = RefCell::default());
    let key = (folder.to_path_buf(), folder.metadata().ok()?.modified().ok()?);
    LATEST.with_borrow_mut(|latest| {
        if latest.as_ref().is_none_or(|(known, _)| *known != key) {
            let mut paths: Vec<PathBuf> =
                folder.read_dir().ok()?.flatten().map(|one| one.path()).collect();
            paths.sort_by(|a, b| b.cmp(a));
            let entries = paths.into_iter().map(|path| (file_name(&path).to_lowercase(), path));
            *latest = Some((key, Rc::new(entries.collect())));
        }
        latest.as_ref().map(|(_, entries)| entries.clone())
    })
}

/// The regular local file that a URI names, with its links left in its path. It need not exist.
pub fn local_file(uri: &Url) -> Option<PathBuf> {
    let path =
        (uri.scheme() == "file" && uri.host().is_none()).then(|| uri.to_file_path().ok())??;
    match path.metadata() {
        Ok(metadata) => metadata.is_file().then_some(path),
        Err(_) => Some(in_any_case(&path).filter(|other| other.is_file()).unwrap_or(path)),
    }
}

/// The bytes of a regular file, or one more than the limit allows. A pipe or a device could block
/// or never end.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    read_up_to(path, limits::FILE_SIZE)
}

pub fn read_up_to(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let metadata = path.metadata()?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let most = limit as u64 + 1;
    let mut bytes = Vec::with_capacity(metadata.len().min(most) as usize + 1);
    // Files of the kernel claim a size of zero, and some of them block.
    std::fs::File::open(path)?.take(most.min(metadata.len())).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// An I/O error in words, without the number.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

/// The last segment of a path, for messages.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A path with `/` between its parts and no `./` before them.
pub fn display(path: &Path) -> String {
    let text = path.strip_prefix(".").unwrap_or(path).to_string_lossy();
    if cfg!(windows) { text.replace('\\', "/") } else { text.into_owned() }
}

/// A canonical path as seen from a canonical folder.
pub fn relative(path: &Path, folder: &Path) -> String {
    let shared = folder
        .ancestors()
        .enumerate()
        .find_map(|(ups, ancestor)| Some((ups, path.strip_prefix(ancestor).ok()?)));
    shared.map_or_else(|| display(path), |(ups, rest)| "../".repeat(ups) + &display(rest))
}
