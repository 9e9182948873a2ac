//! One run while it goes on: gathers the report, and explains it at the end.

use std::cell::OnceCell;
use std::sync::Arc;

use foldhash::HashMap;
use indexmap::{IndexMap, IndexSet};
use numpic_base::limits;
use numpic_base::syntax::{Kind, Operator};
use numpic_base::text::Span;
use numpic_base::value::{Code, Raised, Reason, Stop};
use numpic_eval::{Evaluator, GapOrigin, Key, Printout, Spot, identity};
use numpic_model::document::Place;
use numpic_model::host::Site;
use numpic_model::project::{Gap, GapKind, Location};

use super::discrepancy::discrepancy;
use super::explain::explain;
use super::judge::Judge;
use super::{Failure, FaultKind, Omission, Program, Report, Verdict, Wants};

pub(crate) struct Session<'s, 'a> {
    pub program: &'a Program,
    pub evaluator: &'s Evaluator<'a>,
    pub wants: &'s Wants,
    pub judge: Judge<'s, 'a>,
    pub report: Report,
    /// The assertions that read the node which is asked about, each with whether it then fires.
    pub readers: IndexMap<usize, bool>,
    gaps: IndexSet<Omission>,
    /// The index of the failure of each expression.
    failed: HashMap<Location, usize>,
    tests: Vec<Decided<'a>>,
    /// The index of each failure, with its expression.
    failing: Vec<(usize, Spot<'a>)>,
    /// How often each test has been kept for that.
    explained: HashMap<Key, usize>,
    /// Those that it has at its start.
    steps: u64,
}

/// A verdict that is explained at the end of the run.
struct Decided<'a> {
    /// That of the verdict in the report.
    index: usize,
    test: Spot<'a>,
    holds: bool,
    /// Whether the test goes otherwise in exact arithmetic.
    has_drifted: bool,
    wants_tree: bool,
    wants_discrepancy: bool,
}

impl<'s, 'a> Session<'s, 'a> {
    pub fn new(program: &'a Program, evaluator: &'s Evaluator<'a>, wants: &'s Wants) -> Self {
        let (report, gaps, failed, tests, failing, explained) = Default::default();
        let (judge, steps) = (Judge::new(evaluator), evaluator.steps_left().get());
        Session {
            program,
            evaluator,
            wants,
            judge,
            report,
            readers: IndexMap::new(),
            gaps,
            failed,
            tests,
            failing,
            explained,
            steps,
        }
    }

    pub fn locate(&self, spot: &Spot) -> Location {
        self.program.locate(&spot.scope, spot.expr.span)
    }

    /// Whether the run passes over a rule or an assertion.
    pub fn skips<T>(&self, code: &T) -> bool {
        self.wants.skipped.as_ref().is_some_and(|it| it.skipped.contains(&identity(code)))
    }

    /// Whether a place is on the line that is asked about.
    pub fn is_asked_about(&self, location: &Location) -> bool {
        self.wants.line.as_ref().is_some_and(|line| {
            line.path == location.path
                && line.span.start <= location.span.end
                && location.span.start <= line.span.end
        })
    }

    pub fn omit(&mut self, omission: Omission) {
        self.gaps.insert(omission);
    }

    pub fn leave_out(&mut self, location: Option<Location>, reason: impl Into<String>) {
        self.omit(Omission { location, reason: Reason::Undecidable(reason.into().into()) });
    }

    /// Notes a part of the code that could not be read.
    pub fn leave_out_code(&mut self, gap: &Gap) {
        let clause = gap.reason.clone().into();
        let reason = match gap.kind {
            GapKind::Import => Reason::Unread(clause),
            _ => Reason::Undecidable(clause),
        };
        self.omit(Omission { location: Some(gap.location.clone()), reason });
    }

    /// Notes that something at a place has no value. `id` is the assertion that it belongs to.
    pub fn stop(&mut self, stop: Stop, location: Location, id: Option<&str>, at: Option<Place>) {
        match stop {
            Stop::Error(raised) => self.fail(&raised, location, id, at),
            Stop::Unknown(reason) => {
                let reason = self.evaluator.needed(reason);
                self.take_gaps();
                let clause = reason.to_string();
                if self.gaps.iter().all(|known| known.reason.to_string() != clause) {
                    self.omit(Omission { location: Some(location), reason });
                }
            }
        }
    }

    fn take_gaps(&mut self) {
        for (reason, origin) in self.evaluator.take_gaps() {
            // Once a limit is reached, whatever comes next may reach it too.
            let is_repeated = matches!(reason, Reason::Limit(_))
                && self.gaps.iter().any(|known| known.reason == reason);
            if self.gaps.len() < limits::RUN_GAPS && !is_repeated {
                let location = match origin {
                    GapOrigin::Expression(spot) => self.locate(&spot),
                    GapOrigin::Instruction(location) => location,
                };
                self.omit(Omission { location: Some(location), reason });
            }
        }
    }

    fn fail(
        &mut self,
        raised: &Arc<Raised>,
        around: Location,
        id: Option<&str>,
        at: Option<Place>,
    ) {
        let spot = self.evaluator.failing(raised);
        let location = spot.as_ref().map_or(around, |spot| self.locate(spot));
        let index = *self.failed.entry(location.clone()).or_insert(self.report.failures.len());
        if let Some(known) = self.report.failures.get_mut(index) {
            known.count += 1;
            return;
        }
        let (code, message) = (raised.code_name().into(), raised.message.clone());
        let at = spot.as_ref().and_then(|spot| self.evaluator.context_place(&spot.scope)).or(at);
        let is_numeric = spot.as_ref().is_some_and(|spot| self.is_numeric(raised, spot));
        self.report.failures.push(Failure {
            location,
            code,
            message,
            is_numeric,
            is_deliberate: raised.is_deliberate(),
            id: id.map(String::from),
            at,
            count: 1,
            blamed: None,
            tree: None,
        });
        let Some(spot) = spot else { return };
        if self.wants.faults && is_numeric {
            let Raised { code, is_of_picture, message, .. } = (**raised).clone();
            self.judge.prove_failure(&spot, FaultKind::Fails { code, is_of_picture, message });
        }
        self.failing.push((index, spot));
    }

    /// Whether an error is one of a number, a cast, a date or a picture.
    fn is_numeric(&self, raised: &Raised, spot: &Spot<'a>) -> bool {
        let is_about_numbers = || {
            let is_number = |side| {
                let (value, _) =
                    self.evaluator.again(|| self.evaluator.evaluate(side, &spot.scope));
                let mut kinds = value
                    .iter()
                    .flat_map(|all| all.iter())
                    .filter_map(|it| Some(it.as_atomic()?.kind()));
                kinds.any(|kind| kind.is_numeric() || kind.is_dated())
            };
            self.evaluator.operation(spot.expr, &spot.scope).is_some()
                || match &spot.expr.kind {
                    Kind::Binary(binary) => {
                        matches!(
                            binary.operator,
                            Operator::General(_) | Operator::Value(_) | Operator::Range
                        ) && (is_number(&binary.left) || is_number(&binary.right))
                    }
                    Kind::Call(call) => {
                        self.evaluator.callee_of(call, &spot.scope).takes_number_or_date()
                    }
                    _ => false,
                }
        };
        match raised.code {
            _ if raised.own_code.is_some() => false,
            _ if raised.is_of_number => true,
            Code::XPTY0004 | Code::FORG0006 => is_about_numbers(),
            code => code.is_of_number_or_date(),
        }
    }

    /// Keeps a verdict, with its test and whether that holds. `has_drifted` tells whether the test
    /// goes otherwise in exact arithmetic.
    pub fn decide(
        &mut self,
        verdict: Verdict,
        (test, holds): (Spot<'a>, bool),
        has_drifted: impl FnOnce(&mut Self) -> bool,
    ) {
        const TREES: usize = 3;
        let count = self.explained.entry((test.key().0, usize::from(verdict.fires))).or_default();
        *count += 1;
        let wants_tree = self.wants.trees
            && (*count <= TREES || (*count <= 10 * TREES && self.wants.line.is_some()));
        let wants_discrepancy =
            self.wants.discrepancies && verdict.fires && *count <= limits::DISCREPANCIES;
        if wants_tree || wants_discrepancy {
            let (index, has_drifted) = (self.report.verdicts.len(), has_drifted(self));
            self.tests.push(Decided {
                index,
                test,
                holds,
                has_drifted,
                wants_tree,
                wants_discrepancy,
            });
        }
        self.report.verdicts.push(verdict);
    }

    /// What has been printed since the last call. Even a date stamp in it is a gap.
    pub fn take_printout(&mut self) -> Printout {
        let (printout, unknown) = self.evaluator.take_printout();
        if let Some(reason) = unknown.filter(|_| self.gaps.is_empty()) {
            self.stop(
                Stop::Unknown(reason),
                self.program.root().file.location(Span::at(0)),
                None,
                None,
            );
        }
        printout
    }

    /// Whether a verdict is explained at the end of the run.
    pub fn explains_verdicts(&self) -> bool {
        !self.tests.is_empty()
    }

    /// `site` is for the text of a question.
    pub fn finish(mut self, site: &'a OnceCell<Site>) -> Report {
        self.take_gaps();
        self.report.printout = self.wants.printout.then(|| self.take_printout());
        self.report.steps = self.steps.saturating_sub(self.evaluator.steps_left().get());
        #[cfg(test)]
        (self.report.digest = self.evaluator.digest());
        // Explaining has steps of its own.
        let evaluator = self.evaluator;
        evaluator.steps_left().update(|left| left.max(limits::RUN_STEPS));
        let readings = evaluator.take_readings().into_iter();
        self.report.readings = readings.map(|(spot, it)| (self.locate(&spot), it)).collect();
        let expressions = self.expressions();
        self.report.reply = self.wants.question.as_ref().map(|it| self.reply(it, site));
        for it @ Decided { test, holds, has_drifted, .. } in &self.tests {
            let verdict = &mut self.report.verdicts[it.index];
            if it.wants_discrepancy {
                verdict.discrepancy = discrepancy(evaluator, test, !holds, *has_drifted);
            }
            if it.wants_tree {
                verdict.tree =
                    Some(explain(evaluator, test).exactly(has_drifted.then_some(!holds)));
            }
        }
        const EXPLAINED_FAILURES: usize = 50;
        let is_wanted = self.wants.trees || self.wants.discrepancies;
        for (index, spot) in self.failing.iter().filter(|_| is_wanted).take(EXPLAINED_FAILURES) {
            let (failure, tree) = (&mut self.report.failures[*index], explain(evaluator, spot));
            failure.blamed = tree.blame(true).1.map(|(place, _)| place);
            failure.tree = self.wants.trees.then_some(tree);
        }
        let faults = self.judge.faults(self.program);
        Report { gaps: self.gaps.into_iter().collect(), expressions, faults, ..self.report }
    }
}
