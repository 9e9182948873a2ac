//! Runs one draft beside the code as it is, one document at a time.

use numpic_check::rules::{Diagnostic, Edit};

use super::draft::Draft;
use super::edited::{Places, edited_places};
use super::judge::{Effect, Judge, Objection, require};
use super::work::Work;
use crate::compare::Pair;
use crate::probe::variants::Sample;
use crate::{Report, Wants};

pub struct Attempt<'a> {
    work: &'a Work<'a>,
    finding: &'a Diagnostic,
    draft: &'a Draft<'a>,
    /// The edited places in the code as it is, and in the draft.
    places: [Places; 2],
}

impl<'a> Attempt<'a> {
    pub fn new(
        work: &'a Work<'a>,
        finding: &'a Diagnostic,
        draft: &'a Draft<'a>,
        edits: &[Edit],
    ) -> Attempt<'a> {
        let before = edited_places(finding, edits);
        let after = Vec::from_iter(before.iter().map(|it| draft.moved(it)));
        let places = [before, after].map(|all| Places::new(all, work.programs.len()));
        Attempt { work, finding, draft, places }
    }

    /// The effect on a document, for each processor of the program with an index. `before` are the
    /// reports of the code as it is. Their runs must have skipped as much as `wants` does.
    pub fn judge(
        &self,
        index: usize,
        sample: &Sample,
        before: &[Report],
        wants: &Wants,
    ) -> Result<Vec<Effect>, Objection> {
        let Attempt { work, finding, draft, .. } = *self;
        let (old, new) = (&work.programs[index], draft.program(index).ok_or("it can't be run")?);
        require(old.processors() == new.processors(), "it needs another processor")?;
        let after = work.run(new, &sample.tree, wants);
        let judge = Judge { finding, draft, pair: Pair::new(old, new, None) };
        before.iter().zip(&after).map(|(a, b)| judge.effect([a, b], sample.likelihood)).collect()
    }

    /// Runs the code as it is and the draft on a document. It returns the effects of the draft, and the
    /// reports of the code as it is. The runs skip what no edit affects. If the draft then seems to do
    /// harm, whole runs decide, because the skipped code may fail on that document too.
    pub fn effects(
        &self,
        index: usize,
        sample: &Sample,
        wants: &Wants,
    ) -> Result<(Vec<Effect>, Vec<Report>), Objection> {
        let (old, new) =
            (&self.work.programs[index], self.draft.program(index).ok_or("it can't be run")?);
        let compare = |[of_old, of_new]: [_; 2]| {
            let before =
                self.work.run(old, &sample.tree, &Wants { skipped: of_old, ..wants.clone() });
            let wants = Wants { skipped: of_new, steps: wants.steps, ..Wants::default() };
            Ok((self.judge(index, sample, &before, &wants)?, before))
        };
        let skipped =
            [self.places[0].unaffected(index, old), self.places[1].unaffected(index, new)];
        if skipped.iter().all(Option::is_some)
            && let Ok((effects, before)) = compare(skipped)
            && effects.iter().all(|it| it.new_faults.is_empty())
        {
            return Ok((effects, before));
        }
        compare([None, None])
    }
}
