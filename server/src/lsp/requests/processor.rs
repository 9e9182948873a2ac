//! `numpic/processor`: the processor in force for a file, and where it was set.

use numpic_base::text::listed;
use numpic_base::value::Processor;
use numpic_model::project::config::FILE_NAME;
use serde::Serialize;
use tower_lsp::lsp_types::Url;

use crate::lsp::documents::State;

#[derive(Serialize)]
pub struct InForce {
    /// Its name in the settings. Without one, all count.
    processor: Option<&'static str>,
    /// `settings`, `numpic.toml`, `file`, `version` or `default`.
    source: &'static str,
    /// The same as a sentence.
    description: String,
}

const BY_VERSION: &str =
    "This file runs as XPath 2.0 or later, so the specification counts unless `saxon` is set.";
const BY_SETTINGS: &str = "It is set in the editor's settings, which `numpic check` does not read.";

pub fn handle(state: &State, uri: &Url) -> Option<InForce> {
    state.view(uri, |view, _| {
        let (language, file) = (view.language(), view.file);
        let own = language.processor;
        let may_be_set = language.is_v1() || own == Some(Processor::Saxon);
        let is_set = may_be_set && own == file.settings.processor;
        let sign = view.context.sign(file.top_of(0)).filter(|it| it.processor == own);
        let (source, description) = match (own, sign, &file.config.root) {
            (None, ..) => {
                let all = listed(&Processor::USUAL.map(Processor::title), "and");
                ("default", format!("No processor is set, so {all} all count."))
            }
            (_, Some(sign), _) => ("file", sign.describe() + "."),
            _ if !is_set => ("version", BY_VERSION.into()),
            (.., Some(root)) if state.settings.common.processor.is_none() => {
                (FILE_NAME, format!("It is set in {}.", root.join(FILE_NAME).display()))
            }
            _ => ("settings", BY_SETTINGS.into()),
        };
        Some(InForce {
            processor: language.processor.map(|it| it.model().name),
            source,
            description,
        })
    })
}
