//! Definition and references of decimal formats, variables, functions and templates, and the rename
//! of a decimal format or a variable.

use std::collections::{BTreeSet, HashMap};

use numpic_ide::{self as ide, Occurrence, Renaming, View};
use numpic_model::host::QName;
use numpic_model::project::{self, paths};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use crate::lsp::convert;
use crate::lsp::documents::State;

fn at(state: &State, place: &TextDocumentPositionParams) -> Option<Occurrence> {
    state.view(&place.text_document.uri, |view, text| {
        ide::format_at(view, convert::offset(text, place.position))
    })
}

/// A module that names the format may belong to other entry stylesheets too, which then share the
/// name.
fn everywhere(state: &State, start: &Occurrence, name: &QName) -> BTreeSet<Occurrence> {
    let (mut found, mut snapshot, mut pending) =
        (BTreeSet::new(), BTreeSet::new(), vec![start.location.path.clone()]);
    while let Some(path) = pending.pop() {
        if let Some(file) =
            snapshot.insert(path.clone()).then(|| state.workspace.file(&path).ok()).flatten()
        {
            let more = ide::occurrences(&View::new(&file, &state.workspace.context(&file)), name);
            pending.extend(more.iter().map(|occurrence| occurrence.location.path.clone()));
            found.extend(more);
        }
    }
    found
}

pub fn definition(
    state: &State,
    place: &TextDocumentPositionParams,
) -> Option<GotoDefinitionResponse> {
    let variable = state.view(&place.text_document.uri, |view, text| {
        let offset = convert::offset(text, place.position);
        ide::variable_declarations(view, offset).or_else(|| ide::routine_declarations(view, offset))
    });
    if let Some(declarations) = variable {
        return Some(Vec::from_iter(declarations.iter().filter_map(|it| state.locate(it))).into());
    }
    let name = at(state, place)?.name;
    let found =
        state.view(&place.text_document.uri, |view, _| Some(ide::occurrences(view, &name)))?;
    Some(
        found
            .iter()
            .filter(|occurrence| occurrence.is_declaration)
            .filter_map(|occurrence| state.locate(&occurrence.location))
            .collect::<Vec<_>>()
            .into(),
    )
}

pub fn references(state: &State, params: &ReferenceParams) -> Option<Vec<Location>> {
    let place = &params.text_document_position;
    let mut found = state.view(&place.text_document.uri, |view, text| {
        let offset = convert::offset(text, place.position);
        let of_variable = ide::variable_references(view, offset);
        Some(if of_variable.is_empty() {
            ide::routine_references(view, offset)
        } else {
            of_variable
        })
    })?;
    if found.is_empty() {
        let start = at(state, place)?;
        let written = everywhere(state, &start, &start.name);
        let part_refs = BTreeSet::from_iter(written.iter().map(|it| &it.location.path));
        for file in part_refs.into_iter().filter_map(|path| state.workspace.file(path).ok()) {
            let context = state.workspace.context(&file);
            let calls = ide::indirect_uses(&View::new(&file, &context), &start.name);
            found.extend(calls.into_iter().map(|location| (location, false)));
        }
        found.extend(written.into_iter().map(|it| (it.location, it.is_declaration)));
    }
    found.retain(|(_, is_declaration)| params.context.include_declaration || !is_declaration);
    Some(found.iter().filter_map(|(location, _)| state.locate(location)).collect())
}

/// The places of the variable at a position, in every entry that shares a declaration of it.
fn variable_places(
    state: &State,
    place: &TextDocumentPositionParams,
    new: Option<&str>,
) -> Option<Result<BTreeSet<project::Location>>> {
    let own = state.view(&place.text_document.uri, |view, text| {
        ide::variable_renaming(view, convert::offset(text, place.position), new)
    })?;
    let everywhere = |Renaming { mut places, globals }| {
        for declared in globals {
            let Ok(file) = state.workspace.file(&declared.path) else { continue };
            let context = state.workspace.context(&file);
            let more =
                ide::variable_renaming(&View::new(&file, &context), declared.span.start(), new);
            places.extend(more.transpose()?.into_iter().flat_map(|it| it.places));
        }
        Ok(places)
    };
    Some(own.and_then(everywhere).map_err(|reason: String| {
        Error::invalid_params(format!("the variable is not renamed, because {reason}"))
    }))
}

pub fn prepare_rename(
    state: &State,
    place: &TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>> {
    let Some(document) = state.documents.get(&place.text_document.uri) else { return Ok(None) };
    let offset = convert::offset(&document.text, place.position);
    // The cursor may be on the `$` or the prefix before the name.
    let is_here = |it: &project::Location| *it.path == *document.path && it.span.end() >= offset;
    let name = match variable_places(state, place, None) {
        Some(all) => all?.into_iter().find(is_here),
        None => at(state, place).map(|format| format.location),
    };
    Ok(name.map(|it| PrepareRenameResponse::Range(convert::range(&document.text, it.span))))
}

fn edits(
    state: &State,
    all: impl IntoIterator<Item = project::Location>,
    new: &str,
) -> Result<Option<WorkspaceEdit>> {
    let mut changes = HashMap::<Url, Vec<TextEdit>>::new();
    for place in all {
        let Some(Location { uri, range }) = state.locate(&place) else {
            let name = paths::file_name(&place.path);
            return Err(Error::invalid_params(format!(
                "{name} can't be read, so nothing is renamed"
            )));
        };
        changes.entry(uri).or_default().push(TextEdit::new(range, new.into()));
    }
    Ok(Some(WorkspaceEdit::new(changes)))
}

pub fn rename(state: &State, params: &RenameParams) -> Result<Option<WorkspaceEdit>> {
    let (place, new) = (&params.text_document_position, params.new_name.trim_start_matches('$'));
    if !numpic_base::text::is_ncname(new) {
        return Err(Error::invalid_params(format!("\"{new}\" is not a name without a prefix")));
    } else if let Some(all) = variable_places(state, place, Some(new)) {
        return edits(state, all?, new);
    }
    let Some(start) = at(state, place) else { return Ok(None) };
    if new != start.name.local()
        && everywhere(state, &start, &QName::new(start.name.uri(), new))
            .iter()
            .any(|taken| taken.is_declaration)
    {
        return Err(Error::invalid_params(format!(
            "there is already a decimal format named \"{new}\""
        )));
    }
    let all = everywhere(state, &start, &start.name);
    let part_refs: BTreeSet<_> = all.iter().map(|occurrence| &occurrence.location.path).collect();
    for file in part_refs.into_iter().filter_map(|path| state.workspace.file(path).ok()) {
        let Some(place) =
            ide::other_use(&View::new(&file, &state.workspace.context(&file)), &start.name)
        else {
            continue;
        };
        let line = state.locate(&place).map_or(0, |found| found.range.start.line) + 1;
        return Err(Error::invalid_params(format!(
            "the string '{}' is not only the name of this format, so it can't be renamed: see \
             {}:{line}",
            start.name.local(),
            paths::file_name(&place.path)
        )));
    }
    if let Some(fixed) = all.iter().find(|occurrence| !occurrence.is_editable) {
        return Err(Error::invalid_params(format!(
            "{} computes the name or takes it from an entity, so it can't be renamed",
            paths::file_name(&fixed.location.path)
        )));
    }
    edits(state, all.into_iter().map(|occurrence| occurrence.location), new)
}
