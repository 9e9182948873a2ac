//! The runs for the candidates of one finding. The cheap ones that most candidates fail come first.

use std::sync::Arc;

use numpic_base::limits;
use numpic_check::rules::repairs::Choice;
use numpic_check::rules::{Diagnostic, Edit, Fix, Proof, Severity};
use numpic_model::files;
use numpic_model::host::Host;
use numpic_model::project::File;
use numpic_model::project::encoding::decode;
use rayon::prelude::*;

use super::attempt::Attempt;
use super::draft::{Draft, StaticCounts, static_counts};
use super::edited::Edited;
use super::judge::{Effect, Objection, is_fault_of, require};
use super::wording;
use super::work::{Work, cost};
use crate::probe::variants::{Likelihood, Sample, Variants};
use crate::probe::{Library, Outline};
use crate::{Job, Report, Wants};

pub enum Proved {
    /// One for each choice that has a candidate which holds. There may be none.
    Fixes(Vec<Fix>),
    /// The steps that are left would not be enough.
    OutOfSteps,
    /// It has no candidate, or no input gets to its expression.
    NotTried,
}

/// A document that variants are made of, with the index of the program that runs on it.
struct Base {
    program: usize,
    outline: Outline,
    /// The steps of its runs, with its bytes. They skip what no edit affects.
    cost: u64,
    variants: Option<Vec<Sample>>,
}

pub struct Trial<'t> {
    work: &'t Work<'t>,
    library: &'t mut Library,
    file: &'t Arc<File>,
    finding: &'t Diagnostic,
    edited: Edited,
    /// The indexes of the programs that use the file.
    users: Vec<usize>,
    /// The document of the finding, with the whole runs of the program of the first base.
    own: (Sample, Vec<Report>),
    /// If that document has the fault as it stands, a second one is an input without it.
    bases: Vec<Base>,
    static_counts: Option<StaticCounts>,
}

/// What the runs on one input have shown.
struct OnInput {
    job: usize,
    program: usize,
    effects: Vec<Effect>,
    /// How many nodes the repaired expressions read.
    nodes: usize,
    cost: u64,
}

impl<'t> Trial<'t> {
    /// Finds the document that has the fault. For a static finding, that is any that gets to it.
    pub fn new(
        work: &'t Work<'t>,
        library: &'t mut Library,
        (file, finding): (&'t Arc<File>, &'t Diagnostic),
        choices: &[Choice],
    ) -> Result<Trial<'t>, Proved> {
        let edits = choices.iter().flatten().flat_map(|fix| &fix.edits);
        let edited = Edited::new(finding, edits, work.programs.len());
        let is_user = |index: &usize| {
            work.programs[*index].uses(&file.path)
                && work.programs[*index].root().host() != Host::XForms
        };
        let users = Vec::from_iter((0..work.programs.len()).filter(is_user));
        let jobs = Vec::from_iter(work.jobs.iter().filter(|job| job.is_for_any(&users)));
        let is_named = |job: &&&Job| match &finding.witness {
            Some(witness) => *witness.input == job.path,
            None => {
                !finding.is_of_run()
                    || finding.in_documents.iter().any(|(place, _)| *place.path == job.path)
            }
        };
        // Each input and each variant is run before and after, and a proof seldom has fewer variants.
        let is_affordable = |cost: u64| {
            cost.saturating_mul(2 * (jobs.len() + 2 * limits::FEWEST_REPAIR_VARIANTS) as u64)
                < work.steps.left()
        };
        // The document of the finding also has whole runs: two before the repair, and two after it.
        let of_own = finding.steps.saturating_mul(4);
        for job in jobs.iter().filter(is_named) {
            if !is_affordable(files::metadata(&job.path).map_or(0, |it| it.size))
                || of_own >= work.steps.left()
                || work.cancel.is_set()
            {
                return Err(Proved::OutOfSteps);
            }
            let Some(input) = work.outline(&job.path) else { continue };
            let text =
                finding.witness.as_ref().and_then(|it| decode(it.bytes.clone()?).exact().ok());
            let witness = text.and_then(|text| Outline::new(&job.path, text, input.encoding).ok());
            let tree = witness.as_ref().unwrap_or(&input).tree.clone();
            for program in work.takers(job, &input.tree, &users) {
                let code = &work.programs[program];
                let skipped = edited.places.unaffected(program, code);
                let wants = Wants { readings: true, skipped, ..Wants::default() };
                let reports = work.run(code, &tree, &wants);
                let has_fault =
                    reports.iter().flat_map(|it| &it.faults).any(|it| is_fault_of(finding, it));
                if !(if finding.is_of_run() { has_fault } else { edited.nodes_read(&reports) > 0 })
                {
                    continue;
                }
                let (cost, whole) =
                    (cost(&tree, &reports), work.run(code, &tree, &Wants::default()));
                let is_unread =
                    |_: &_| edited.nodes_read(&[work.read(code, &input.tree, &wants)]) == 0;
                let outline = witness.filter(is_unread).unwrap_or(input);
                let (own, bases) = (
                    (Sample { tree, likelihood: Likelihood::Given }, whole),
                    vec![Base { program, outline, cost, variants: None }],
                );
                let trial = Trial {
                    work,
                    library,
                    file,
                    finding,
                    edited,
                    users,
                    own,
                    bases,
                    static_counts: None,
                };
                return if is_affordable(cost) { Ok(trial) } else { Err(Proved::OutOfSteps) };
            }
        }
        Err(Proved::NotTried)
    }

    /// The most steps for a run on a variant of a base.
    fn steps_of_variants(&self, index: usize) -> Option<u64> {
        let whole = self.bases[index].cost + cost(&self.own.0.tree, &self.own.1);
        Some(limits::TRIAL_STEPS + limits::TRIAL_GROWTH * whole)
    }

    /// The variants of a base. They are made once, for all candidates.
    fn make_variants(&mut self, index: usize) {
        let steps = self.steps_of_variants(index);
        let Trial { work, library, edited, bases, .. } = self;
        let Base { program, outline, cost, variants } = &mut bases[index];
        let skipped = edited.places.unaffected(*program, &work.programs[*program]);
        let wants = Wants { faults: true, edges: true, skipped, steps, ..Wants::default() };
        let (program, work) = (&work.programs[*program], *work);
        let affordable = (limits::REPAIR_STEPS / (*cost).max(1)) as usize;
        variants.get_or_insert_with(|| {
            let all = Variants {
                program,
                outline,
                is_repaired: &|it| edited.is_repaired(it),
                run: &|tree| work.read(program, tree, &wants),
                cancel: &work.cancel,
            };
            let xsds = work.schemas.of(program).unwrap_or_default().xsd;
            all.make(
                library,
                &xsds,
                affordable.clamp(limits::FEWEST_REPAIR_VARIANTS, limits::REPAIR_VARIANTS),
            )
        });
    }

    fn on_variants(&mut self, attempt: &Attempt, index: usize) -> Result<Vec<Effect>, Objection> {
        // Most candidates that fail do so on the first few.
        const BATCH: usize = 8;
        self.make_variants(index);
        let (work, Base { program, variants, .. }) = (self.work, &self.bases[index]);
        let (wants, mut all) =
            (Wants { steps: self.steps_of_variants(index), ..Wants::default() }, Vec::new());
        for some in variants.as_deref().unwrap_or_default().chunks(BATCH) {
            work.may_go_on()?;
            let each: Vec<_> = some
                .par_iter()
                .map(|it| attempt.effects(*program, it, &wants).map(|(effects, _)| effects))
                .collect();
            all.extend(Result::<Vec<_>, _>::from_iter(each)?.into_iter().flatten());
        }
        Ok(all)
    }

    fn on_inputs(&self, attempt: &Attempt) -> Result<Vec<OnInput>, Objection> {
        const BATCH: usize = 32;
        let (work, edited, users) = (self.work, &self.edited, &self.users);
        let on = |&job: &usize| -> Result<Vec<OnInput>, Objection> {
            // An input that can't be read has been complained about.
            let Ok(tree) = work.programs[0].cache.unsaved().read(&work.jobs[job].path) else {
                return Ok(Vec::new());
            };
            let with = |program: usize| {
                let sample = Sample { tree: tree.clone(), likelihood: Likelihood::Given };
                let wants = Wants { readings: true, ..Wants::default() };
                let (effects, before) = attempt.effects(program, &sample, &wants)?;
                let (nodes, cost) = (edited.nodes_read(&before), cost(&tree, &before));
                Ok(OnInput { job, program, effects, nodes, cost })
            };
            work.takers(&work.jobs[job], &tree, users).into_iter().map(with).collect()
        };
        let mut all = Vec::new();
        for some in
            Vec::from_iter((0..work.jobs.len()).filter(|it| work.jobs[*it].is_for_any(users)))
                .chunks(BATCH)
        {
            work.may_go_on()?;
            let each: Vec<Result<Vec<OnInput>, _>> =
                some.par_iter().with_max_len(1).map(on).collect();
            all.extend(Result::<Vec<_>, _>::from_iter(each)?.into_iter().flatten());
        }
        Ok(all)
    }

    /// Whether the static rules have nothing new to say, and no longer have a static finding.
    fn pleases_rules(&mut self, draft: &Draft) -> Option<bool> {
        let (work, users, file) = (self.work, &self.users, self.file);
        work.steps.spend(draft.file.text.len() as u64);
        let before = self
            .static_counts
            .get_or_insert_with(|| static_counts(file, users.iter().map(|it| &work.programs[*it])));
        let programs = Option::<Vec<_>>::from_iter(users.iter().map(|it| draft.program(*it)))?;
        let after = static_counts(&draft.file, programs.into_iter());
        let own = (self.finding.rule.name, Severity::Hint);
        let is_gone = self.finding.is_of_run() || after.get(&own) < before.get(&own);
        Some(is_gone && after.iter().all(|(key, count)| count <= before.get(key).unwrap_or(&0)))
    }

    /// An input with the fault may lack the very node that the repair is about. So the input that has
    /// most such nodes, and not the fault, is changed too.
    fn add_healthy_base(&mut self, inputs: &[OnInput]) {
        let is_healthy =
            |it: &&OnInput| it.nodes > 0 && it.effects.iter().all(|it| !it.has_fault[0]);
        let is_needed =
            self.bases.len() == 1 && self.finding.witness.is_none() && self.finding.is_of_run();
        let best =
            inputs.iter().rev().filter(is_healthy).max_by_key(|it| it.nodes).filter(|_| is_needed);
        self.bases.extend(best.and_then(|&OnInput { job, program, cost, .. }| {
            Some(Base {
                program,
                outline: self.work.outline(&self.work.jobs[job].path)?,
                cost,
                variants: None,
            })
        }));
    }

    pub fn prove(&mut self, edits: &[Edit]) -> Result<Proof, Objection> {
        let (work, finding) = (self.work, self.finding);
        work.may_go_on()?;
        work.steps.spend(self.file.text.len() as u64);
        let draft = &Draft::new(self.file, edits, work.workspace, work.programs)
            .ok_or("the encoding lacks a character")?;
        let attempt = &Attempt::new(work, finding, draft, edits);
        let own =
            attempt.judge(self.bases[0].program, &self.own.0, &self.own.1, &Wants::default())?;
        require(own.iter().all(|it| !it.has_fault[1]), "the fault stays")?;
        let mut on_variants = self.on_variants(attempt, 0)?;
        require(self.pleases_rules(draft) == Some(true), "a static rule objects")?;
        let inputs = self.on_inputs(attempt)?;
        self.add_healthy_base(&inputs);
        for index in 1..self.bases.len() {
            on_variants.extend(self.on_variants(attempt, index)?);
        }
        // A fault that the code has on any document is no new one.
        let all = || own.iter().chain(&on_variants).chain(inputs.iter().flat_map(|it| &it.effects));
        let is_old = |new| all().flat_map(|it| &it.old_faults).any(|old| old.is_still(new));
        require(all().flat_map(|it| &it.new_faults).all(is_old), "it has a new fault")?;
        require(!work.cancel.is_set(), "it was cancelled")?;
        let variants = self.bases.iter().flat_map(|it| &it.variants).map(Vec::len).sum();
        let on_inputs = inputs.iter().map(|it| (&*work.jobs[it.job].path, &it.effects[..]));
        Ok(wording::proof(
            on_inputs.collect(),
            finding.witness.as_ref().map(|_| &own[..]),
            variants,
        ))
    }
}
