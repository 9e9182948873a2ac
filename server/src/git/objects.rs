//! Reads the contents of files from one `git cat-file` that keeps running.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::{Mutex, PoisonError};

/// What Git LFS stores in place of a file.
const POINTER: &[u8] = b"version https://git-lfs.github.com/spec/";

pub struct Objects {
    repository: PathBuf,
    /// It is started for the first file, and again after an error.
    batch: Mutex<Option<Batch>>,
}

struct Batch {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Drop for Batch {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

impl Batch {
    fn start(repository: &Path) -> io::Result<Batch> {
        let mut command = super::git(repository);
        command.args(["cat-file", "--batch"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.stderr(Stdio::null()).spawn()?;
        let answers = BufReader::new(process.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        Ok(Batch { process, answers })
    }

    fn read(&mut self, id: &str, length: usize) -> io::Result<Vec<u8>> {
        self.process
            .stdin
            .as_mut()
            .ok_or(io::ErrorKind::BrokenPipe)?
            .write_all(format!("{id}\n").as_bytes())?;
        let (mut header, mut bytes) = (String::new(), Vec::new());
        self.answers.read_line(&mut header)?;
        let size = header.split_whitespace().nth(2).and_then(|size| size.parse::<u64>().ok());
        let size = size
            .ok_or(io::Error::other("this partial clone lacks it; check that revision out once"))?;
        // A line feed follows the content.
        let mut content = (&mut self.answers).take(size + 1);
        (&mut content).take(size.min(length as u64)).read_to_end(&mut bytes)?;
        io::copy(&mut content, &mut io::sink())?;
        Ok(bytes)
    }
}

impl Objects {
    pub fn new(repository: &Path) -> Objects {
        Objects { repository: repository.into(), batch: Mutex::default() }
    }

    /// The first `length` bytes of the file with an id.
    pub fn read(&self, id: &str, length: usize) -> io::Result<Vec<u8>> {
        let mut kept = self.batch.lock().unwrap_or_else(PoisonError::into_inner);
        let mut batch = kept.take().map_or_else(|| Batch::start(&self.repository), Ok)?;
        let bytes = batch.read(id, length)?;
        *kept = Some(batch);
        if bytes.starts_with(POINTER) {
            Err(io::Error::other("that revision of it is in Git LFS"))
        } else {
            Ok(bytes)
        }
    }
}
