//! Gives a file new content, and changes nothing else about it.
//!
//! Renaming a new file over the old one is atomic, but it splits hard links and drops the owner,
//! ACLs and extended attributes. So that is done only where the new file is seen to be the old
//! one's equal. Any other is written in place.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use crate::interrupt;

pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match path.is_file() {
        true => interrupt::postponed(|| replace(path, bytes)),
        // A pipe may block for ever, so a signal has to get through.
        false => std::fs::write(path, bytes),
    }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = OpenOptions::new().read(true).write(true).open(path)?;
    #[cfg(target_os = "linux")]
    {
        linux::check_size_limit(bytes.len().max(file.metadata()?.len() as usize))?;
        if let Some(mut twin) = linux::nameless_twin(&file, path) {
            twin.write_all(bytes)?;
            twin.sync_all()?;
            if linux::rename_over(&twin, path).is_ok() {
                return Ok(());
            }
        }
    }
    write_in_place(&mut file, bytes)
}

/// Writes a file where there is none, not even a link. A part of it is never left behind.
pub fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    interrupt::postponed(|| {
        let written = File::create_new(path)?.write_all(bytes);
        written.inspect_err(|_| drop(std::fs::remove_file(path)))
    })
}

/// The old content is never cut off first, and is put back if the disk is full.
fn write_in_place(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    let mut old = Vec::new();
    file.read_to_end(&mut old)?;
    let mut overwrite = |content: &[u8]| {
        file.rewind()?;
        file.write_all(content)?;
        file.set_len(content.len() as u64)?;
        file.sync_all()
    };
    overwrite(bytes).inspect_err(|_| drop(overwrite(&old)))
}

#[cfg(target_os = "linux")]
mod linux {
    use std::collections::BTreeMap;
    use std::ffi::OsString;
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use rustix::process::{Resource, getrlimit};
    use xattr::FileExt;

    /// A write past `ulimit -f` kills the process halfway.
    pub fn check_size_limit(size: usize) -> io::Result<()> {
        match getrlimit(Resource::Fsize).current {
            Some(limit) if size as u64 > limit => {
                Err(io::Error::other("it is larger than the limit on file sizes"))
            }
            _ => Ok(()),
        }
    }

    /// The extended attributes, among which is the ACL.
    fn attributes(file: &File) -> Option<BTreeMap<OsString, Option<Vec<u8>>>> {
        file.list_xattr()
            .ok()?
            .map(|name| Some((name.clone(), file.get_xattr(name).ok()?)))
            .collect()
    }

    /// An empty file that differs from the old one in nothing else. Having no name, it can't be
    /// left behind.
    pub fn nameless_twin(old: &File, path: &Path) -> Option<File> {
        let metadata = old.metadata().ok().filter(|metadata| metadata.nlink() == 1)?;
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let twin =
            File::from(rustix::fs::open(path.parent()?, flags, Mode::RUSR | Mode::WUSR).ok()?);
        fchown(&twin, Some(metadata.uid()), Some(metadata.gid())).ok()?;
        twin.set_permissions(metadata.permissions()).ok()?;
        (attributes(old)? == attributes(&twin)?).then_some(twin)
    }

    pub fn rename_over(twin: &File, path: &Path) -> io::Result<()> {
        let source = format!("/proc/self/fd/{}", twin.as_raw_fd());
        let link =
            |name: &Path| Ok(rustix::fs::linkat(CWD, &source, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
        let named = tempfile::Builder::new().make_in(path.parent().unwrap_or(path), link)?;
        named.persist(path).map_err(|error| error.error)
    }
}
