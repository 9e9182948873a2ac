//! Writes witnesses. Nothing in one tells it from the user's own files, so none is ever replaced.

use std::io;
use std::path::{Path, PathBuf};

use numpic_check::rules::Witness;
use numpic_model::files;
use numpic_model::project::paths;
use numpic_model::project::paths::display;

use crate::cli::report::{Checked, Finding, Related};
use crate::save;

/// The names that are tried for one witness.
const NAMES: usize = 10_000;

/// Takes the first name that is free, or whose file already has these bytes.
fn write(folder: &Path, stem: &str, bytes: Option<&[u8]>) -> io::Result<PathBuf> {
    let bytes = bytes.ok_or(io::Error::other("the encoding of its input lacks a character"))?;
    std::fs::create_dir_all(folder)?;
    for count in 1..NAMES {
        let path = folder.join(if count == 1 {
            format!("{stem}.xml")
        } else {
            format!("{stem}~{count}.xml")
        });
        match save::create(&path, bytes) {
            Ok(()) => return Ok(path),
            Err(error) if path.symlink_metadata().is_err() => return Err(error),
            Err(_) if files::read_start(&path, bytes.len() + 1).is_ok_and(|old| old == bytes) => {
                return Ok(path);
            }
            Err(_) => {}
        }
    }
    Err(io::Error::other("every name is taken"))
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().chars().take(50).collect()
}

/// Writes a witness for a file, with a tag in its name, and returns its path as it is shown.
pub fn write_witness(
    folder: &Path,
    file: &Path,
    tag: &str,
    witness: &Witness,
) -> Result<String, String> {
    let name = format!("{}-{tag}-{}", stem(file), stem(&witness.input));
    let refusal = |error| {
        format!("{}: a witness can't be written: {}", display(folder), paths::describe(&error))
    };
    write(folder, &name, witness.bytes.as_deref()).map(|path| display(&path)).map_err(refusal)
}

/// Writes that of each finding, and makes the finding name it.
pub fn write_witnesses(all: &mut [Checked], folder: &Path) -> Result<(), String> {
    for Checked { path, findings, .. } in all {
        for Finding { diagnostic, start, related, witness, .. } in findings {
            let Some(own) = &diagnostic.witness else { continue };
            let tag = format!("{}-{}", start.0, start.1);
            let (path, message) = (write_witness(folder, path, &tag, own)?, "the witness".into());
            *witness = Some(path.clone());
            related.push(Related { path, start: (1, 1), end: (1, 2), message });
        }
    }
    Ok(())
}
