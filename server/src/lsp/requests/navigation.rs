//! Definition and references of decimal formats and variables, and the rename of a decimal format.

use std::collections::{BTreeSet, HashMap};

use numpic_ide::{self as ide, Occurrence, View};
use numpic_model::host::QName;
use numpic_model::project::paths;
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
        ide::variable_declarations(view, convert::offset(text, place.position))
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
        Some(ide::variable_references(view, convert::offset(text, place.position)))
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

pub fn prepare_rename(
    state: &State,
    place: &TextDocumentPositionParams,
) -> Option<PrepareRenameResponse> {
    Some(PrepareRenameResponse::Range(state.locate(&at(state, place)?.location)?.range))
}

pub fn rename(state: &State, params: &RenameParams) -> Result<Option<WorkspaceEdit>> {
    let Some(start) = at(state, &params.text_document_position) else { return Ok(None) };
    let (new, old) = (&params.new_name, start.name.as_str());
    if !numpic_base::text::is_ncname(new) {
        return Err(Error::invalid_params(format!("\"{new}\" is not a name without a prefix")));
    }
    let uri =
        old.strip_prefix("Q{").and_then(|rest| rest.split_once('}')).map_or("", |(uri, _)| uri);
    if new != start.name.local()
        && everywhere(state, &start, &QName::new(uri, new)).iter().any(|taken| taken.is_declaration)
    {
        return Err(Error::invalid_params(format!(
            "there is already a decimal format named \"{new}\""
        )));
    }
    let (mut changes, all): (HashMap<Url, Vec<TextEdit>>, _) =
        (HashMap::new(), everywhere(state, &start, &start.name));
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
    for occurrence in all {
        let (Some(location), true) = (state.locate(&occurrence.location), occurrence.is_editable)
        else {
            return Err(Error::invalid_params(format!(
                "{} computes the name or takes it from an entity, so it can't be renamed",
                paths::file_name(&occurrence.location.path)
            )));
        };
        changes.entry(location.uri).or_default().push(TextEdit::new(location.range, new.clone()));
    }
    Ok(Some(WorkspaceEdit::new(changes)))
}
