//! The files that the server writes for the editor to open: witnesses, and the pages of rules. They
//! are in a temporary folder, which goes when the server ends. A witness is a near copy of the
//! user's document, so no other user may read it.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

static FOLDER: Mutex<Option<TempDir>> = Mutex::new(None);

fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("numpic-").tempdir()
}

/// The path of a file, which is written if it is not there.
pub fn file(name: &str, content: impl FnOnce() -> Vec<u8>) -> io::Result<PathBuf> {
    let mut folder = FOLDER.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = match &mut *folder {
        Some(folder) if folder.path().is_dir() => folder,
        other => other.insert(private_folder()?),
    };
    let path = folder.path().join(name);
    if !path.exists() {
        let mut options = std::fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        options.write(true).create_new(true).open(&path)?.write_all(&content())?;
    }
    Ok(path)
}

/// Removes the folder. No other is made while the result lives.
pub fn remove() -> MutexGuard<'static, Option<TempDir>> {
    let mut folder = FOLDER.lock().unwrap_or_else(PoisonError::into_inner);
    *folder = None;
    folder
}
