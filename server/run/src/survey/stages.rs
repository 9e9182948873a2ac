//! Finds the stylesheets whose result another entry takes.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use numpic_base::limits;
use numpic_model::document::XmlName;
use numpic_model::host::Host;
use numpic_model::project::Entry;

use super::fitting::{names_in, nearness};
use super::inputs::Ranker;
use crate::{Program, Wants, may_take};

/// The stylesheets of a project. Each is run when it is first asked for the roots of its results.
pub struct Stages<'s> {
    ranker: &'s Ranker<'s>,
    all: Vec<(&'s Arc<Entry>, OnceLock<Vec<XmlName>>)>,
}

impl<'s> Stages<'s> {
    pub fn among(entries: &'s [Arc<Entry>], ranker: &'s Ranker<'s>) -> Stages<'s> {
        let stylesheets = entries.iter().filter(|it| it.root().host() == Host::Xslt);
        Stages { ranker, all: stylesheets.map(|it| (it, OnceLock::new())).collect() }
    }

    /// The root elements of its results, on the documents that fit it best.
    fn roots_of(&self, stage: &Arc<Entry>) -> Vec<XmlName> {
        let Ranker { kinds, workspace, unsaved, .. } = self.ranker;
        let fitting = self.ranker.in_turns(stage);
        if fitting.is_empty() {
            return Vec::new();
        }
        let program = Program::after(Ok(Vec::new()), stage.clone(), workspace);
        let wants = Wants { steps: Some(limits::SURVEYED_STEPS), ..Wants::default() };
        let root = |kind: usize| {
            let input = unsaved.read(&kinds[kind].samples().next()?.0).ok()?;
            let (result, _) = program.run_as_stage(&input, program.processors()[0], &wants);
            let name = result?.first_element()?.name()?.clone();
            // A result with the root of the input is not what the other entry was waiting for.
            (input.first_element()?.name() != Some(&name)).then_some(name)
        };
        fitting.iter().take(limits::SURVEYED_SAMPLES).filter_map(|it| root(it.kind)).collect()
    }

    /// Those that make a root element that the entry names, the nearest first.
    pub fn before(&self, entry: &Arc<Entry>) -> Vec<Arc<Entry>> {
        let (names, place) = (names_in(entry), &entry.root().file.path);
        let mut others = Vec::from_iter(self.all.iter().filter(|(it, _)| !Arc::ptr_eq(it, entry)));
        others.sort_by_cached_key(|(it, _)| Reverse(nearness(place, &it.root().file.path)));
        others.truncate(limits::SURVEYED_STAGES);
        let is_taken = |root: &XmlName| names.contains(root.local()) && may_take(entry, &root.uri);
        others.retain(|(it, roots)| roots.get_or_init(|| self.roots_of(it)).iter().any(is_taken));
        others.into_iter().map(|(it, _)| Arc::clone(it)).collect()
    }
}
