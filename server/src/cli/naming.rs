//! How the paths of files are written in the output.

use std::path::{Path, PathBuf};

use numpic_model::project::paths::relative;

use super::arguments::Format;
use super::discover::Target;
use crate::git::repository_of;

pub struct Naming {
    cwd: PathBuf,
    /// Whether the output is for a service that knows a file by its path in the repository.
    from_repository: bool,
}

impl Naming {
    pub fn new(cwd: &Path, format: Format) -> Naming {
        Naming {
            cwd: cwd.into(),
            from_repository: matches!(format, Format::Sarif | Format::Github | Format::Gitlab),
        }
    }

    /// The repository that the command runs in, or else the file's own, or else the one that CI
    /// unpacked without git.
    fn in_repository(&self, path: &Path) -> Option<String> {
        if !self.from_repository {
            return None;
        }
        let around_cwd = repository_of(&self.cwd).filter(|root| path.starts_with(root));
        let unpacked = || {
            let named =
                ["GITHUB_WORKSPACE", "CI_PROJECT_DIR"].into_iter().filter_map(std::env::var_os);
            named
                .map(|root| numpic_model::project::paths::canonical(root.as_ref()))
                .find(|root| path.starts_with(root))
        };
        let root =
            around_cwd.or_else(|| repository_of(path)).map(Path::to_path_buf).or_else(unpacked)?;
        Some(relative(path, &root))
    }

    pub fn of_target(&self, target: &Target) -> String {
        self.in_repository(&target.path).unwrap_or_else(|| target.shown.clone())
    }

    /// For any other file, by its canonical path.
    pub fn of_path(&self, path: &Path) -> String {
        self.in_repository(path).unwrap_or_else(|| relative(path, &self.cwd))
    }
}
