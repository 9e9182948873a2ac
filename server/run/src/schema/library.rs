//! The elements of a schema, with those of other files in the place of each include.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashMap;
use numpic_base::limits;
use numpic_base::text::quoted;
use numpic_base::value::Reason;
use numpic_model::host::splice::Fragment;
use numpic_model::host::{Literal, Markup, is_schematron, ns};
use numpic_model::project::{File, Location, paths};
use numpic_model::workspace::Workspace;

use crate::Omission;

/// An element in its file.
#[derive(Clone, Copy)]
pub(super) struct Written<'m> {
    pub markup: &'m Markup,
    pub file: &'m File,
}

/// The files that a schema reaches through its includes, each read once.
pub(super) struct Library(HashMap<PathBuf, Result<(Arc<File>, Markup), String>>);

impl<'m> Written<'m> {
    /// The local name, if it is an element of Schematron.
    pub fn kind(self) -> Option<&'m str> {
        is_schematron(&self.markup.uri).then(|| self.markup.local())
    }

    pub fn location(self) -> Location {
        self.file.location(self.markup.tag)
    }

    /// The value of an attribute.
    pub fn fragment(self, name: &str) -> Option<Fragment<'m, Arc<Path>>> {
        let Literal { text, mapping, .. } = self.markup.attribute(name)?;
        Some(Fragment { text, mapping, file: self.file.path.clone() })
    }

    pub fn omission(self, reason: impl Into<String>) -> Omission {
        Omission {
            location: Some(self.location()),
            reason: Reason::Undecidable(reason.into().into()),
        }
    }

    /// For an include, the file that it names if that is local, and the id after `#`.
    fn target(self) -> Option<(Option<PathBuf>, Option<&'m str>)> {
        let href = self.markup.text_of("href");
        let (file, id) = match (self.kind(), &*self.markup.uri, self.markup.local()) {
            (Some("include" | "extends"), ..) => {
                href?.split_once('#').map_or((href?, None), |(file, id)| (file, Some(id)))
            }
            (_, ns::XINCLUDE, "include") if self.markup.text_of("parse") != Some("text") => {
                (href.unwrap_or(""), self.markup.text_of("xpointer"))
            }
            _ => return None,
        };
        let located =
            || self.file.catalog.locate(&self.file.path, &[], file).map(|it| paths::canonical(&it));
        Some((if file.is_empty() { Some(self.file.path.to_path_buf()) } else { located() }, id))
    }
}

impl Library {
    pub fn load(root: &Arc<File>, workspace: &Workspace) -> Library {
        let (mut files, mut pending) =
            (HashMap::default(), vec![(root.path.to_path_buf(), Ok(root.clone()))]);
        while let Some((path, file)) = pending.pop() {
            if files.contains_key(&path) {
                continue;
            }
            let read = file.and_then(|file: Arc<File>| match (file.gap(), file.outline()) {
                (None, Some(markup)) => Ok((file, markup)),
                (gap, _) => Err(gap.map_or("it is not well-formed".into(), |gap| gap.reason)),
            });
            for (file, root) in read.iter() {
                let targets = root.all().filter_map(|markup| Written { markup, file }.target()?.0);
                pending.extend(targets.map(|path| (path.clone(), workspace.file(&path))));
            }
            files.insert(path, read);
        }
        Library(files)
    }

    pub fn root(&self, path: &Path) -> Result<Written<'_>, String> {
        match self.0.get(path) {
            Some(Ok((file, markup))) => Ok(Written { markup, file }),
            Some(Err(reason)) => Err(reason.clone()),
            None => Err("it is not read".into()),
        }
    }

    fn included<'m>(
        &'m self,
        (path, id): (Option<PathBuf>, Option<&str>),
    ) -> Result<Written<'m>, String> {
        let root = self.root(&path.ok_or("it is no local file")?)?;
        let markup = root
            .markup
            .all()
            .find(|one| id.is_none() || one.text_of("id").or(one.text_of("xml:id")) == id);
        Ok(Written { markup: markup.ok_or("no element has that id")?, ..root })
    }

    /// The children of an element. What can't be read is an `Err` in its place.
    pub fn children<'m>(&'m self, parent: Written<'m>) -> Vec<Result<Written<'m>, Omission>> {
        let inside = |outer: Written<'m>, depth| {
            outer.markup.elements().rev().map(move |markup| (Written { markup, ..outer }, depth))
        };
        let (mut pending, mut all, mut followed) =
            (Vec::from_iter(inside(parent, 0)), Vec::new(), 0);
        while let Some((child, depth)) = pending.pop() {
            let Some(target) = child.target() else {
                all.push(Ok(child));
                continue;
            };
            followed += 1;
            let is_endless = depth >= limits::IMPORT_DEPTH || followed > limits::WORKSPACE_ENTRIES;
            match if is_endless {
                Err("includes go round in a circle".into())
            } else {
                self.included(target)
            } {
                Ok(other) if child.kind() == Some("extends") => {
                    pending.extend(inside(other, depth + 1))
                }
                Ok(other) if other.kind() == Some("schema") => {
                    pending.extend(inside(other, depth + 1))
                }
                Ok(other) => pending.push((other, depth + 1)),
                Err(reason) => {
                    let name = quoted(child.markup.text_of("href").unwrap_or(""));
                    let reason = Reason::Unread(format!("{name} is not included: {reason}").into());
                    all.push(Err(Omission { location: Some(child.location()), reason }));
                    if is_endless {
                        break;
                    }
                }
            }
        }
        all
    }
}
