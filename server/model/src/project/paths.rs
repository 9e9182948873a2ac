//! Paths and URI references.

use std::cell::RefCell;
use std::io;
use std::path::{Component, Path, PathBuf, Prefix};
use std::rc::Rc;

use foldhash::HashMap;
use url::Url;

use crate::files::{self, Kind, Selection, Stamp};

/// The one path by which a file is known, whether or not it exists yet.
pub fn canonical(path: &Path) -> PathBuf {
    if let Some(real) = files::real_path(path) {
        return usual(real);
    }
    let plain = spelled(path);
    let in_real_folder = plain.ancestors().skip(1).find_map(|folder| {
        Some(usual(files::real_path(folder)?).join(plain.strip_prefix(folder).ok()?))
    });
    in_real_folder.unwrap_or(plain)
}

/// A path of Windows with its drive or its share in one spelling. The verbatim form would not come
/// back from a `file:` URI, nor would the capitals in the name of a server.
fn usual(path: PathBuf) -> PathBuf {
    let mut parts = path.components();
    let Some(Component::Prefix(prefix)) = parts.next() else { return path };
    let start = match prefix.kind() {
        Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => format!("{}:\\", char::from(letter)),
        Prefix::UNC(server, share) | Prefix::VerbatimUNC(server, share) => {
            format!(r"\\{}\{}\", server.display(), share.display()).to_lowercase()
        }
        Prefix::Verbatim(_) | Prefix::DeviceNS(_) => return path,
    };
    PathBuf::from(start).join(PathBuf::from_iter(parts.skip_while(|it| *it == Component::RootDir)))
}

/// The computer that a path of Windows is on, if it names one.
fn server(path: &Path) -> Option<String> {
    let Component::Prefix(prefix) = path.components().next()? else { return None };
    match prefix.kind() {
        Prefix::Disk(_) | Prefix::VerbatimDisk(_) => None,
        Prefix::UNC(server, _) | Prefix::VerbatimUNC(server, _) => {
            Some(server.to_string_lossy().to_lowercase())
        }
        // These may lead anywhere.
        Prefix::Verbatim(_) | Prefix::DeviceNS(_) => Some(path.to_string_lossy().into()),
    }
}

/// Whether a path is on another computer than this one and those of some known paths. Windows signs
/// in there as soon as the path is looked at, so the text of a file must not lead there.
pub fn is_remote(path: &Path, near: &[impl AsRef<Path>]) -> bool {
    let own = server(path);
    own.is_some() && near.iter().all(|known| server(known.as_ref()) != own)
}

/// A URI reference that stands in a file, made absolute.
pub fn join(file: &Path, bases: &[String], reference: &str) -> Option<Url> {
    // In a URI, the letter of a drive would be a scheme.
    if cfg!(windows) && matches!(reference.as_bytes(), [_, b':', b'/' | b'\\', ..]) {
        return Url::from_file_path(reference).ok();
    }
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
    usual(plain)
}

/// The file that a path names where the case of letters does not count, as on Windows and macOS.
fn in_any_case(path: &Path) -> Option<PathBuf> {
    let existing = path.ancestors().find(|ancestor| files::exists(ancestor))?;
    path.strip_prefix(existing).ok()?.iter().try_fold(existing.to_path_buf(), |folder, name| {
        listing(&folder)?.get(&name.to_string_lossy().to_lowercase()).cloned()
    })
}

/// The entries of a folder, by their names in lower case. The latest is kept while the folder stays
/// as it is, since a project may name many files that are not there.
fn listing(folder: &Path) -> Option<Rc<HashMap<String, PathBuf>>> {
    type Latest = ((PathBuf, Stamp), Rc<HashMap<String, PathBuf>>);
    thread_local!(static LATEST: RefCell<Option<Latest>> = RefCell::default());
    let key = (folder.to_path_buf(), Some(files::stamp(folder)?));
    LATEST.with_borrow_mut(|latest| {
        if latest.as_ref().is_none_or(|(known, _)| *known != key) {
            let mut paths: Vec<PathBuf> =
                files::walk(folder, Selection::All, Some(1)).map(|one| one.path).collect();
            paths.sort_by(|a, b| b.cmp(a));
            let entries = paths.into_iter().map(|path| (file_name(&path).to_lowercase(), path));
            *latest = Some((key, Rc::new(entries.collect())));
        }
        latest.as_ref().map(|(_, entries)| entries.clone())
    })
}

/// The regular file that a URI names, with its links left in its path. It need not exist, and is
/// not [remote](is_remote).
pub fn local_file(uri: &Url, near: &[impl AsRef<Path>]) -> Option<PathBuf> {
    let path = (uri.scheme() == "file").then(|| uri.to_file_path().ok())??;
    if is_remote(&path, near) {
        return None;
    }
    match files::metadata(&path) {
        Ok(metadata) => (metadata.kind == Kind::File).then_some(path),
        Err(_) => Some(in_any_case(&path).filter(|other| files::is_file(other)).unwrap_or(path)),
    }
}

/// An I/O error in words, without the number.
pub fn describe(error: &io::Error) -> String {
    // Windows has two texts for it, in the language of the user.
    if error.kind() == io::ErrorKind::NotFound {
        return "no such file or directory".into();
    }
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).trim_end_matches('.').to_lowercase()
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
