//! Finds and reads the files of a schema.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_model::files;
use numpic_model::project::catalog::Catalog;
use numpic_model::project::{encoding, paths};

/// Why a schema or an input can't be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub path: PathBuf,
    /// Line and column, from 1.
    pub position: Option<(usize, usize)>,
    pub reason: String,
}

/// Where the files of a schema are looked for.
#[derive(Clone)]
pub struct Sources {
    pub catalog: Arc<Catalog>,
    /// The files that the user has named, each with its target namespace.
    pub listed: Vec<(PathBuf, String)>,
}

impl Sources {
    /// The file that a location in a schema stands for. One that is on the web and in no catalog is
    /// looked for by its name, as users keep their copies.
    pub(super) fn locate(
        &self,
        base: &Path,
        location: &str,
        namespace: Option<&str>,
    ) -> Option<PathBuf> {
        let location = location.replace('\\', "/");
        let mapped = |reference: &str| self.catalog.locate(base, &[], reference);
        let name = location.rsplit('/').next().unwrap_or("");
        let by_name = || {
            let listed = self.listed.iter().map(|(path, _)| path.clone());
            let mut all = [base.with_file_name(name)].into_iter().chain(listed);
            all.find(|path| paths::file_name(path) == name && path != base && files::is_file(path))
        };
        let by_namespace = || {
            let uri = namespace.filter(|uri| !uri.is_empty())?;
            let listed = self.listed.iter().find(|(_, own)| own == uri);
            mapped(uri).filter(|path| files::is_file(path)).or(listed.map(|(path, _)| path.clone()))
        };
        let direct = mapped(&location).or_else(by_name);
        let direct = direct.filter(|path| !location.is_empty() && files::is_file(path));
        direct.or_else(by_namespace).map(|path| paths::spelled(&path))
    }
}

pub(super) fn text_of(path: &Path) -> Result<String, String> {
    let bytes = files::read(path).map_err(|error| paths::describe(&error))?;
    if bytes.len() > numpic_base::limits::FILE_SIZE {
        return Err(format!("it is larger than {} MiB", numpic_base::limits::FILE_SIZE >> 20));
    }
    encoding::decode(bytes).exact().map_err(|fault| fault.message)
}
