//! The files that the server writes for the editor to open: witnesses, and the pages of rules. They
//! are in a private temporary folder, which goes when the server ends.

use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use tempfile::TempDir;

static FOLDER: Mutex<Option<TempDir>> = Mutex::new(None);

/// The path of a file, which is written if it is not there.
pub fn file(name: &str, content: impl FnOnce() -> Vec<u8>) -> io::Result<PathBuf> {
    let mut folder = FOLDER.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = match &mut *folder {
        Some(folder) if folder.path().is_dir() => folder,
        other => other.insert(tempfile::Builder::new().prefix("numpic-").tempdir()?),
    };
    let path = folder.path().join(name);
    if !path.exists() {
        std::fs::write(&path, content())?;
    }
    Ok(path)
}

pub fn remove() {
    FOLDER.lock().unwrap_or_else(PoisonError::into_inner).take();
}
