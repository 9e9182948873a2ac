//! Probes one file on one input after another, and keeps the best finding of each expression.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::rc::Rc;

use numpic_base::cancel::Cancel;
use numpic_base::limits;
use numpic_model::project::Location;
use numpic_model::project::catalog::Catalog;

use super::account;
use super::allowed::Allowed;
use super::examples::Examples;
use super::found::Merit;
use super::guards::Guards;
use super::named::Schemas;
use super::outline::Outline;
use super::plan::{Plan, Purpose};
use super::search::{Search, Tally};
use super::shrink::shrink;
use super::trial::{Bench, Outcome};
use super::xsd::{Grammar, Library, Problem, Typing};
use crate::{Omission, Probed, Program};

#[derive(Clone, Default)]
pub struct Options {
    pub seed: u64,
    /// The documents that are tried for one file and one input.
    pub budget: Option<usize>,
    /// A probe that is cancelled keeps what it has found so far.
    pub cancel: Cancel,
}

/// What there is to say about one file on one input.
#[derive(Clone, Default)]
pub struct Notes {
    pub has_schema: bool,
    /// Where the input says that its schema is, if that is no local file.
    pub lost_schema: Option<String>,
    /// The files that its schema imports or includes, and that were not found.
    pub missing_schemas: Vec<String>,
    /// The first thing that the run on the unchanged input left out, and its first error.
    pub gap: Option<Omission>,
    pub failure: Option<String>,
}

pub struct Prober<'p> {
    options: Options,
    examples: &'p Examples,
    /// Is told of each document that has been tried.
    progress: &'p (dyn Fn() + Sync),
    library: Library,
    found: BTreeMap<Location, (Merit, Probed)>,
    /// The numeric expressions that any document has reached.
    pub reached: BTreeSet<Location>,
    pub tally: Tally,
}

/// What to say of a file that a schema names and that was not found, without a full stop.
pub fn missing_schema_remark(location: &str) -> String {
    format!(
        "The schema `{location}` is no local file, so what it declares may have any content; put \
         a copy beside the schema that names it, or map it in a catalog"
    )
}

impl Options {
    /// The documents that are tried, where a run on one takes so many steps.
    pub(super) fn budget_for(&self, steps: u64, outline: &Outline) -> usize {
        let affordable = limits::PROBE_STEPS / (steps + outline.text.len() as u64).max(1);
        self.budget.unwrap_or((affordable as usize).clamp(limits::FEWEST_TRIALS, limits::TRIALS))
    }
}

impl Notes {
    /// Adds what there is to say about the XSDs of an input.
    pub(super) fn with_schemas(
        self,
        grammars: &[Rc<Grammar>],
        allowed: &Allowed,
        catalog: &Catalog,
    ) -> Notes {
        let has_schema = !allowed.typings.is_empty();
        let lost = || Library::named_by(allowed.outline, catalog).1.into_iter().next();
        Notes {
            has_schema,
            lost_schema: if has_schema { None } else { lost() },
            missing_schemas: grammars.iter().flat_map(|it| it.missing.clone()).collect(),
            ..self
        }
    }
}

/// The schemas that an input is valid against. It is an error if there are some, and all refuse it.
pub(super) fn typings<'t>(
    grammars: &'t [Rc<Grammar>],
    outline: &'t Outline,
) -> Result<Vec<Typing<'t>>, Problem> {
    let (mut typings, mut refusal) = (Vec::new(), None);
    for grammar in grammars {
        match Typing::new(grammar, outline) {
            Ok(typing) => typings.push(typing),
            Err(problem) => drop(refusal.get_or_insert(problem)),
        }
    }
    refusal.filter(|_| typings.is_empty()).map_or(Ok(typings), Err)
}

impl<'p> Prober<'p> {
    pub fn new(options: Options, examples: &'p Examples, progress: &'p (dyn Fn() + Sync)) -> Self {
        let (library, found, reached, tally) = Default::default();
        Prober { options, examples, progress, library, found, reached, tally }
    }

    /// Probes one file on one input.
    pub fn probe(
        &mut self,
        program: &Program,
        outline: &Outline,
        schemas: &Schemas,
    ) -> Result<Notes, Problem> {
        let (catalog, cancel) = (&program.file().catalog, &self.options.cancel.clone());
        if cancel.is_set() {
            return Ok(Notes::default());
        }
        let (mut bench, guards) = (
            Bench::new(program, outline, self.progress, cancel),
            Guards::new(&schemas.schematron, outline, cancel),
        );
        let mut calibration = Default::default();
        // A compiled XSD stays on its thread, so the first runs go to another.
        let grammars = rayon::in_place_scope(|scope| {
            scope.spawn(|_| calibration = bench.calibrate());
            scope.spawn(|_| _ = guards.usual());
            self.library.for_input(outline, &schemas.xsd, catalog)
        })?;
        let typings = typings(&grammars, outline)?;
        let allowed = Allowed { outline, typings: &typings, examples: self.examples, cancel };
        let notes = self.search(&bench, calibration, &allowed, &guards);
        Ok(notes.with_schemas(&grammars, &allowed, catalog))
    }

    fn search(
        &mut self,
        bench: &Bench,
        (unchanged, steps): (Outcome, u64),
        allowed: &Allowed,
        guards: &Guards,
    ) -> Notes {
        let program = bench.program;
        self.reached.extend(unchanged.seen.iter().map(|seen| seen.location.clone()));
        self.tally.faulty.extend(unchanged.faults.iter().map(|(it, _)| it.location.clone()));
        let budget = self.options.budget_for(steps, allowed.outline);
        let mut search = Search {
            bench,
            allowed,
            guards,
            plan: Plan::new(allowed, &unchanged.seen, Purpose::Faults, self.options.seed),
            usual: &unchanged.faults,
            earlier: &|location| self.found.get(location).map(|(merit, _)| *merit),
            reached: &mut self.reached,
            tally: &mut self.tally,
        };
        let best = search.run(budget);
        for found in Vec::from_iter(best.into_iter().map(|found| shrink(&search, found))) {
            let (location, merit) =
                (found.fault.location.clone(), found.merit(program.processors()));
            self.found
                .insert(location, (merit, account::account(found, allowed, program.processors())));
        }
        Notes { gap: unchanged.gap, failure: unchanged.failure, ..Notes::default() }
    }

    /// The files of the XSDs that it has used.
    pub fn schema_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.library.files()
    }

    /// One for each expression.
    pub fn into_findings(self) -> Vec<Probed> {
        self.found.into_values().map(|(_, probed)| probed).collect()
    }
}
