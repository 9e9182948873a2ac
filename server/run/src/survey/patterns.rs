//! Short lists of patterns that name exactly some of the files of a project.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use numpic_model::files;
use numpic_model::project::config_edit::pattern_of;
use numpic_model::project::paths::{self, relative};

/// The files at the top of a project that are named one by one. They are seldom the first of many.
const LOOSE: usize = 3;

/// Which of the files in and under a folder a pattern names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    /// Those in the folder itself that have one extension.
    Children,
    /// All that have one extension, in any case. It is written as the folder alone.
    Folder,
    /// All that have one extension.
    Extension,
    /// All that have one name.
    Name,
}

/// What a list is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// `inputs`, where a folder stands for its `.xml` files.
    Inputs,
    /// `paths` and `include`, which are read as in `.gitignore`.
    Paths,
}

/// The files that a pattern might name.
pub struct Universe<'u> {
    project: &'u Path,
    syntax: Syntax,
    /// Each in order, by the extension and by the name in lower case.
    by_extension: HashMap<OsString, Vec<&'u Path>>,
    by_name: HashMap<OsString, Vec<&'u Path>>,
}

fn lowered(part: Option<&std::ffi::OsStr>) -> OsString {
    part.unwrap_or_default().to_ascii_lowercase()
}

impl<'u> Universe<'u> {
    pub fn new(files: &'u [PathBuf], project: &'u Path, syntax: Syntax) -> Universe<'u> {
        let (mut by_extension, mut by_name) =
            (HashMap::<_, Vec<_>>::default(), HashMap::<_, Vec<_>>::default());
        for file in BTreeSet::from_iter(files.iter().map(PathBuf::as_path)) {
            by_extension.entry(lowered(file.extension())).or_default().push(file);
            by_name.entry(lowered(file.file_name())).or_default().push(file);
        }
        Universe { project, syntax, by_extension, by_name }
    }

    /// The files that a pattern names, which has the extension or the name of `model`.
    fn matches(
        &self,
        folder: &'u Path,
        shape: Shape,
        model: &'u Path,
    ) -> impl Iterator<Item = &'u Path> {
        let (index, part): (_, fn(&Path) -> Option<&std::ffi::OsStr>) = match shape {
            Shape::Name => (&self.by_name, Path::file_name),
            _ => (&self.by_extension, Path::extension),
        };
        let all = index.get(&lowered(part(model))).map_or(&[][..], Vec::as_slice);
        let inside = all[all.partition_point(|file| *file < folder)..].iter().copied();
        inside.take_while(move |file| file.starts_with(folder)).filter(move |file| {
            (shape == Shape::Folder || files::IGNORES_CASE || part(file) == part(model))
                && (shape != Shape::Children || file.parent() == Some(folder))
        })
    }

    /// `None` if there is no such pattern, or it would need an escape.
    fn write(&self, folder: &Path, shape: Shape, model: &Path) -> Option<String> {
        let (folder, extension) = (relative(folder, self.project), model.extension()?.to_str()?);
        let is_plain = |text: &str| globset::escape(text) == text && !text.contains('\\');
        let name = paths::file_name(model);
        let rest = match shape {
            Shape::Folder => {
                let is_xml = self.syntax == Syntax::Inputs && extension.eq_ignore_ascii_case("xml");
                return (is_xml && !folder.is_empty()).then_some(folder);
            }
            Shape::Children if is_plain(extension) => format!("*.{extension}"),
            Shape::Extension if is_plain(extension) => format!("**/*.{extension}"),
            Shape::Name if is_plain(&name) => format!("**/{name}"),
            _ => return None,
        };
        Some(match self.syntax {
            Syntax::Inputs if folder.is_empty() => rest,
            Syntax::Inputs => format!("{folder}/{rest}"),
            Syntax::Paths => format!("{}/{rest}", globset::escape(&folder)),
        })
    }

    /// A pattern wherever that takes in no other file, and else the files.
    pub fn patterns(&self, own: &BTreeSet<&'u Path>) -> Vec<String> {
        let (mut found, mut covered, mut too_wide) =
            (Vec::new(), HashSet::default(), HashSet::default());
        let mut in_order = Vec::from_iter(own.iter().copied());
        in_order.sort_by_key(|file| file.parent());
        for file in in_order {
            if covered.contains(file) {
                continue;
            }
            let mut best = match self.syntax {
                Syntax::Inputs => (relative(file, self.project), vec![file]),
                Syntax::Paths => (pattern_of(file, self.project), vec![file]),
            };
            let mut has_wider_shape = false;
            let folders = file.ancestors().skip(1).take_while(|it| it.starts_with(self.project));
            let deep = folders.flat_map(|it| {
                [Shape::Folder, Shape::Extension, Shape::Name].map(|shape| (it, shape))
            });
            for (folder, shape) in
                file.parent().map(|it| (it, Shape::Children)).into_iter().chain(deep)
            {
                let Some(text) = self.write(folder, shape, file) else { continue };
                if too_wide.contains(&text)
                    || !self.matches(folder, shape, file).all(|it| own.contains(it))
                {
                    too_wide.insert(text);
                    continue;
                }
                // A name is the last resort, since new documents seldom have it.
                if shape == Shape::Name && has_wider_shape {
                    continue;
                }
                let files = Vec::from_iter(self.matches(folder, shape, file));
                has_wider_shape |= shape != Shape::Name && files.len() > 1;
                // A folder of inputs is likely to get more, even if it has only one.
                let is_open = shape == Shape::Children && self.syntax == Syntax::Inputs;
                let fewest = if folder == self.project { LOOSE + 1 } else { 1 };
                if files.contains(&file)
                    && files.len() >= fewest
                    && (is_open || files.len() > best.1.len())
                {
                    best = (text, files);
                }
            }
            found.push(best.0);
            covered.extend(best.1);
        }
        found
    }
}
