//! The pictures and the decimal formats that a project uses.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use numpic_base::picture::DecimalFormat;
use numpic_check::semantics::PictureKind;
use numpic_model::host::QName;
use numpic_model::project::File;

use crate::View;

/// What one call formats with.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Habit {
    /// That of the call, unless it has been counted.
    path: Option<Arc<Path>>,
    /// The function's name after `format-`.
    pub(super) kind: String,
    pub(super) picture: Option<String>,
    /// For a number picture, with its name.
    pub(super) format: Option<(Option<QName>, DecimalFormat)>,
}

/// The picture at the cursor is half typed, and no habit.
fn habits_of<'a>(view: &View<'a>, file: &'a File, cursor: Option<usize>) -> Vec<Habit> {
    let (semantics, mut found) = (&view.semantics, Vec::new());
    view.each_format_call(file, |node, call| {
        let first = |expr| semantics.trace(expr, node).into_iter().next().map(|it| it.text);
        let span = node.scope.written(call.picture.span);
        let is_typed = file.is(view.file) && cursor.is_some_and(|offset| span.touches(offset));
        let format = || {
            let name = call.format_name().map(first).map_or(Some(None), |name| name.map(Some))?;
            let choice =
                semantics.formats_named(name.as_deref(), node.scope).ok()?.into_iter().next()?;
            Some((choice.name, choice.format.ok()?.format.clone()))
        };
        let format = match call.kind {
            _ if call.is_extension => None,
            PictureKind::Number => format().map(Some),
            _ => Some(None),
        };
        found.extend(format.map(|format| Habit {
            path: Some(file.path.clone()),
            kind: call.call.name.local().trim_start_matches("format-").into(),
            picture: if is_typed { None } else { first(call.picture) },
            format,
        }));
    });
    found
}

/// Those of the file itself.
pub fn habits(view: &View) -> Vec<Habit> {
    habits_of(view, view.file, None)
}

/// Those of the context as it is now, and those of the project's other files, each with its count.
pub(super) fn counted(view: &View, offset: usize, project: &[Habit]) -> Vec<(Habit, usize)> {
    let is_elsewhere =
        |it: &&Habit| it.path.as_ref().is_none_or(|path| view.context.file(path).is_none());
    let (own, mut all) =
        (view.files().flat_map(|file| habits_of(view, file, Some(offset))), IndexMap::new());
    for habit in own.chain(project.iter().filter(is_elsewhere).cloned()) {
        *all.entry(Habit { path: None, ..habit }).or_default() += 1;
    }
    all.into_iter().collect()
}
