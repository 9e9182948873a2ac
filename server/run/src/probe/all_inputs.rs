//! Probes some programs on all their inputs, for the command line and for an editor.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use numpic_model::document::Unreadable;
use numpic_model::project::Location;

use super::differences::{Difference, DifferenceProber};
use super::examples::Examples;
use super::named::{Named, Schemas};
use super::outline::Outline;
use super::prober::{Notes, Options, Prober};
use super::search::Tally;
use super::unreached::unreached;
use super::xsd::Problem;
use crate::compare::Pair;
use crate::{Job, Program, Proofs};

pub struct Probe<'p> {
    pub programs: &'p [Program],
    /// The inputs that are changed.
    pub jobs: &'p [Job],
    /// Further inputs, which only show what a document may be like.
    pub examples: &'p [Job],
    pub schemas: &'p Named,
    pub options: Options,
    pub read: &'p dyn Fn(&Path) -> Result<Outline, Unreadable>,
    /// Is told of each document that has been tried.
    pub progress: &'p (dyn Fn() + Sync),
}

#[derive(Default)]
pub struct Results<'p> {
    pub probed: Vec<ProbedInput<'p>>,
    pub refused: Vec<(&'p Job, Refusal)>,
    pub tally: Tally,
    pub proofs: Proofs,
    /// The files of the XSDs that were used.
    pub schema_files: Vec<PathBuf>,
    reached: BTreeSet<Location>,
}

pub struct ProbedInput<'p> {
    pub job: &'p Job,
    pub program: &'p Program,
    pub notes: Notes,
}

/// Why an input is not probed.
pub enum Refusal {
    /// With the file that has the fault, which is the input or one of its schemas.
    Unusable(PathBuf, Unreadable),
    /// numpic has a bug.
    Panicked,
}

/// Probes the input and the program with these indexes.
type Work<'w> = &'w mut dyn FnMut((usize, usize), &Outline, &Schemas) -> Result<Notes, Problem>;

impl<'p> Probe<'p> {
    fn examples(&self) -> Examples {
        let mut examples = Examples::default();
        let all =
            self.examples.iter().chain(self.jobs).take_while(|_| !self.options.cancel.is_set());
        all.filter_map(|job| (self.read)(&job.path).ok())
            .for_each(|outline| examples.add(&outline));
        examples
    }

    /// Looks for faults. Once it is cancelled, it ends with what it has found.
    pub fn run(&self) -> Results<'p> {
        let examples = self.examples();
        let mut prober = Prober::new(self.options.clone(), &examples, self.progress);
        let mut results = self.each_input(&mut |(_, program), outline, schemas| {
            prober.probe(&self.programs[program], outline, schemas)
        });
        results.schema_files = prober.schema_files().cloned().collect();
        results.tally = std::mem::take(&mut prober.tally);
        results.reached = std::mem::take(&mut prober.reached);
        prober.into_findings().into_iter().for_each(|probed| results.proofs.add_probed(probed));
        results
    }

    /// Looks for documents on which the sides of each pair differ. Its programs are their later sides.
    pub fn differences(&self, pairs: &[Pair]) -> (Results<'p>, Vec<Difference>) {
        let examples = self.examples();
        let mut prober = DifferenceProber::new(&self.options, &examples, self.progress);
        let results = self.each_input(&mut |(input, pair), outline, schemas| {
            prober.probe(&pairs[pair], (pair, input), outline, schemas)
        });
        let (tally, differences) = prober.finish();
        (Results { tally, ..results }, differences)
    }

    fn each_input(&self, work: Work) -> Results<'p> {
        let mut results = Results::default();
        for (index, job) in
            self.jobs.iter().enumerate().take_while(|_| !self.options.cancel.is_set())
        {
            if catch_unwind(AssertUnwindSafe(|| self.input(index, work, &mut results))).is_err() {
                results.refused.push((job, Refusal::Panicked));
            }
        }
        results
    }

    fn input(&self, input: usize, work: Work, results: &mut Results<'p>) {
        let job = &self.jobs[input];
        let outline = match (self.read)(&job.path) {
            Ok(outline) => outline,
            Err(fault) => {
                return results.refused.push((job, Refusal::Unusable(job.path.clone(), fault)));
            }
        };
        for index in job.takers(self.programs, &outline.tree) {
            let program = &self.programs[index];
            let Some(schemas) = self.schemas.of(program) else { continue };
            match work((input, index), &outline, &schemas) {
                Ok(notes) => results.probed.push(ProbedInput { job, program, notes }),
                Err(Problem { path, position, reason }) => {
                    let fault = Unreadable { position, reason };
                    results.refused.push((job, Refusal::Unusable(path, fault)));
                }
            }
        }
    }
}

impl Results<'_> {
    /// The numeric expressions of the probed programs that no document has reached.
    pub fn unreached(&self) -> Vec<Location> {
        let mut seen = BTreeSet::new();
        let programs = self.probed.iter().map(|it| it.program);
        unreached(programs.filter(|it| seen.insert(std::ptr::from_ref(*it))), &self.reached)
    }
}
