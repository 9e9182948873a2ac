//! Where the earlier version of each file is.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use numpic_model::files::{self, Kind, Selection};
use numpic_model::project::encoding::text_at;
use numpic_model::project::paths;

/// Where the earlier files are. All paths are canonical.
#[derive(Clone)]
pub struct Earlier {
    /// A folder of today, and its earlier version.
    today: PathBuf,
    root: PathBuf,
    /// A file of today, and an earlier version of it that has another path.
    renamed: Option<(PathBuf, PathBuf)>,
    /// Whether that version is to stand in the place of today's file.
    is_module: bool,
}

impl Earlier {
    pub fn of_folder(today: &Path, root: &Path) -> Earlier {
        Earlier { today: today.into(), root: root.into(), renamed: None, is_module: false }
    }

    /// For a file that has its own imports beside it.
    pub fn of_entry(today: &Path, file: &Path) -> Earlier {
        let folder = |path: &Path| path.parent().unwrap_or(path).into();
        Earlier {
            today: folder(today),
            root: folder(file),
            renamed: Some((today.into(), file.into())),
            is_module: false,
        }
    }

    /// For one module, with which all other files are as they are today.
    pub fn of_module(today: &Path, file: &Path) -> Earlier {
        let earlier = Earlier::of_entry(today, file);
        Earlier { root: earlier.today.clone(), is_module: true, ..earlier }
    }

    /// The earlier path of a file of today. It need not exist.
    pub fn path_of(&self, today: &Path) -> PathBuf {
        match (&self.renamed, today.strip_prefix(&self.today)) {
            (Some((new, old)), _) if new == today => old.clone(),
            (_, Ok(below)) => paths::canonical(&self.root.join(below)),
            (_, Err(_)) => today.into(),
        }
    }

    /// Today's path of an earlier file. It need not exist.
    pub fn today_of(&self, earlier: &Path) -> PathBuf {
        match (&self.renamed, earlier.strip_prefix(&self.root)) {
            (Some((new, old)), _) if old == earlier => new.clone(),
            (_, Ok(below)) => self.today.join(below),
            (_, Err(_)) => earlier.into(),
        }
    }

    /// Whether a path is that of a file of today, which has an earlier version with other lines.
    pub(super) fn is_changed_in_today(&self, path: &Path) -> bool {
        let differs = |(old, new): (String, String)| !old.lines().eq(new.lines());
        !path.starts_with(&self.root)
            && path.starts_with(&self.today)
            && text_at(&self.path_of(path)).zip(text_at(path)).is_some_and(differs)
    }

    /// Today's path of a module, and the file that is to stand there.
    pub(super) fn module(&self) -> Option<&(PathBuf, PathBuf)> {
        self.renamed.as_ref().filter(|_| self.is_module)
    }

    /// Whether only one earlier file is named, and no whole folder.
    pub(super) fn is_one_file(&self) -> bool {
        self.renamed.is_some()
    }

    /// The file that is gone today and has most lines of a new one, if that is at least half.
    fn earlier_name(&self, today: &Path, text: &str) -> Option<PathBuf> {
        let lines = |text: &str| HashSet::from_iter(text.lines().map(|it| it.trim().to_string()));
        // `a.xsl` may have become `a.xslt`.
        let kind = |path: &Path| {
            Some(path.extension()?.to_string_lossy().to_lowercase().replace("xslt", "xsl"))
        };
        let (own, listed) =
            (lines(text), files::walk(&self.root, Selection::PossibleImporters, None));
        let gone = listed.filter(|it| {
            it.kind == Kind::File
                && kind(&it.path) == kind(today)
                && !files::exists(&self.today_of(&it.path))
        });
        let shared = |path: PathBuf| {
            let other = lines(&text_at(&path)?);
            let percent =
                100 * own.intersection(&other).count() / own.len().max(other.len()).max(1);
            (percent >= 50).then_some((percent, path))
        };
        gone.filter_map(|it| shared(it.path)).max().map(|(_, path)| path)
    }

    /// The path that the earlier side has a file of today at, even under another name. `None` is for one
    /// that is new.
    pub(super) fn find(&self, today: &Path) -> Option<PathBuf> {
        let path = if self.is_module { today.into() } else { self.path_of(today) };
        Some(path)
            .filter(|it| files::exists(it))
            .or_else(|| self.earlier_name(today, &text_at(today)?))
    }

    /// The same places, where an entry has an earlier path that [`Earlier::find`] has given.
    pub(super) fn with_entry(&self, today: &Path, path: &Path) -> Earlier {
        let is_renamed = !self.is_module && self.path_of(today) != path;
        Earlier {
            renamed: is_renamed.then(|| (today.into(), path.into())).or(self.renamed.clone()),
            ..self.clone()
        }
    }
}
