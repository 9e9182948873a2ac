//! The texts that an editor has in place of files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use numpic_base::limits;
use ropey::Rope;

use super::{NodeRef, Unreadable, parse_at, read_text};

/// By canonical path. Cloning a rope copies no text.
#[derive(Clone, Debug, Default)]
pub struct Unsaved(pub BTreeMap<PathBuf, Rope>);

impl Unsaved {
    pub fn read(&self, path: &Path) -> Result<NodeRef, Unreadable> {
        parse_at(&self.text(path)?, path)
    }

    /// That of the editor, or else that of the file.
    pub fn text(&self, path: &Path) -> Result<String, Unreadable> {
        let Some(rope) = self.0.get(path) else { return Ok(read_text(path)?.0) };
        if rope.len_bytes() > limits::INPUT_SIZE {
            return Err(super::read::too_large());
        }
        let has_mark = rope.get_char(0) == Some('\u{FEFF}');
        Ok(rope.slice(usize::from(has_mark)..).into())
    }
}
