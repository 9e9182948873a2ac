//! Validates a document: each pattern in turn, and in it each node by the first rule that matches.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use numpic_base::text::collapse;
use numpic_base::value::{Outcome, Reason, Stop};
use numpic_eval::show::shortened;
use numpic_eval::{Evaluator, Mode, Origin, Scope, Spot, TraceOptions};
use numpic_model::document::{NodeRef, Place};
use numpic_model::project::Gap;

use super::{Assertion, CodeId, Let, Pattern, Rule, Schema, Words};
use crate::judge::Effect;
use crate::session::Session;
use crate::{Check, Footprint, Undecided, Verdict};

/// One pattern on one document.
struct Pass<'a> {
    schema: &'a Schema,
    /// That of the pattern in the schema.
    index: usize,
    pattern: &'a Pattern,
    /// The scope of the whole schema, on the input.
    top: Scope<'a>,
    /// With the variables of the pattern, for each mode that the run is repeated in.
    scopes: RefCell<HashMap<TraceOptions, Scope<'a>>>,
}

/// For a schema of which any assertion may be missing.
fn leave_all_undecided(session: &mut Session, reason: &str) {
    session.report.undecided.push(Undecided { id: None, test: reason.into(), at: None });
}

impl Schema {
    /// Notes that some assertions have no verdict on a node, or on any.
    fn leave_undecided<'s>(
        &self,
        session: &mut Session,
        all: impl IntoIterator<Item = &'s Assertion>,
        at: Option<Option<Place>>,
    ) {
        let undecided = |it: &Assertion| Undecided {
            id: it.id.clone(),
            test: self.test_of(it),
            at: at.clone(),
        };
        if session.wants.printout {
            session.report.undecided.extend(all.into_iter().map(undecided));
        }
    }

    fn test_of(&self, assertion: &Assertion) -> Arc<str> {
        (*self.site(assertion.test).source.text).into()
    }

    /// A name that the variable of a pattern shares with one outside that pattern. The ISO skeleton,
    /// which runs a schema on a processor of XSLT 1.0, makes all of them global.
    fn repeated_variable(&self) -> Option<&str> {
        let mut names =
            HashSet::<&str>::from_iter(self.globals.iter().map(|(it, _)| &*it.variable.name.text));
        let lets = self.patterns.iter().flat_map(|pattern| &pattern.lets);
        lets.map(|it| &*it.variable.name.text).find(|name| !names.insert(name))
    }

    pub(crate) fn follow<'a>(&'a self, session: &mut Session<'_, 'a>, input: &NodeRef) {
        for gap in &self.gaps {
            session.omit(gap.clone());
            leave_all_undecided(session, &gap.reason.to_string());
        }
        // Those of the stylesheets that it includes.
        let is_told = |gap: &&Gap| {
            let mut own = self.gaps.iter().filter_map(|own| own.location.as_ref());
            own.any(|own| own.path == gap.location.path && own.span.covers(gap.location.span))
        };
        for gap in session.program.context.gaps().filter(|gap| !is_told(gap)) {
            session.leave_out_code(gap);
        }
        let Some((site, _)) = self.codes.first() else { return };
        let processor =
            session.evaluator.processor(&session.evaluator.scope(session.program.root(), site));
        if let Some(name) = self.repeated_variable().filter(|_| !processor.is_modern()) {
            let reason = format!(
                "on {}, the `let` of a pattern is global, and ${name} is declared twice; give one of \
                 them another name",
                processor.title()
            );
            leave_all_undecided(session, &reason);
            return session.leave_out(None, reason);
        }
        let (entered, _) = session.evaluator.task(|| session.evaluator.enter_input());
        let input = &entered.ok().flatten().unwrap_or_else(|| input.clone());
        let top =
            session.evaluator.scope(session.program.root(), site).on_item(input.clone(), 0, 1);
        let pass = |index: usize| {
            let (pattern, top) = (&self.patterns[index], top.clone());
            Pass { schema: self, index, pattern, top, scopes: RefCell::default() }
        };
        if let Some(checks) = &session.wants.only_checks {
            for checks in checks.chunk_by(|a, b| a.pattern == b.pattern) {
                pass(checks[0].pattern).repeat(session, input, checks);
            }
            return;
        }
        // A check is known by its node in the input.
        if input.has_text_log() && self.patterns.iter().all(|it| it.documents.is_none()) {
            session.report.footprint = Some(Footprint::default());
        }
        for pass in (0..self.patterns.len()).map(pass) {
            match (pass.documents(session.evaluator, input), pass.pattern.documents) {
                (Ok(documents), _) => {
                    documents.iter().for_each(|root| pass.validate(session, root))
                }
                (Err(stop), Some(code)) => {
                    session.stop(stop, self.location(code), None, None);
                    self.leave_undecided(session, pass.assertions_from(0), None);
                }
                (Err(_), None) => {}
            }
        }
        let recorded = session.report.footprint.take().zip(input.take_shared_texts());
        session.report.footprint = recorded.map(|(checks, shared)| Footprint { shared, ..checks });
    }
}

impl<'a> Pass<'a> {
    fn spot(
        &self,
        evaluator: &Evaluator<'a>,
        code: CodeId,
        scope: &Scope<'a>,
    ) -> Outcome<Spot<'a>> {
        let scope = scope.at_site(self.schema.site(code));
        Ok(Spot { expr: evaluator.parsed_expression(&scope)?, scope })
    }

    /// Those of a rule, and of the rules after it.
    fn assertions_from(&self, rule: usize) -> impl Iterator<Item = &'a Assertion> {
        self.pattern.rules[rule..].iter().flat_map(|rule| &rule.assertions)
    }

    fn bind(&self, evaluator: &Evaluator<'a>, lets: &'a [Let], scope: Scope<'a>) -> Scope<'a> {
        lets.iter().fold(scope, |scope, Let { variable, value }| {
            let value = match value {
                Ok(code) => self.spot(evaluator, *code, &scope).map(Ok),
                Err(tree) => tree.clone().map(Err),
            };
            evaluator.define(&scope, variable, value)
        })
    }

    /// The scope inside the pattern. It is made within a task.
    fn scope(&self, evaluator: &Evaluator<'a>) -> Scope<'a> {
        let mut scopes = self.scopes.borrow_mut();
        let bind = || self.bind(evaluator, &self.pattern.lets, self.top.clone());
        scopes.entry(evaluator.trace_options()).or_insert_with(bind).clone()
    }

    fn rule_scope(&self, evaluator: &Evaluator<'a>, rule: &'a Rule, node: &NodeRef) -> Scope<'a> {
        self.bind(evaluator, &rule.lets, self.scope(evaluator).on_match(node))
    }

    fn documents(&self, evaluator: &Evaluator<'a>, input: &NodeRef) -> Outcome<Vec<NodeRef>> {
        let Some(code) = self.pattern.documents else { return Ok(vec![input.clone()]) };
        let load = || {
            let Spot { expr, scope } = self.spot(evaluator, code, &self.top)?;
            let names = evaluator.atomize(&evaluator.evaluate(expr, &scope)?)?;
            names
                .iter()
                .map(|name| evaluator.document_beside(input, &name.to_string(), &scope))
                .collect()
        };
        evaluator.task(load).0
    }

    /// The nodes that a rule matches and that `is_free` leaves to it, each with whether it is
    /// known.
    fn matches(
        &self,
        evaluator: &Evaluator<'a>,
        rule: &'a Rule,
        root: &NodeRef,
        is_free: &dyn Fn(&NodeRef) -> bool,
    ) -> Outcome<Vec<(NodeRef, Outcome<()>)>> {
        let scope = self.scope(evaluator).at_site(self.schema.site(rule.context));
        let (pattern, mut matched) = (evaluator.pattern(&scope, root)?, Vec::new());
        for (node, verdict) in evaluator.tried_on(&pattern, is_free) {
            match verdict {
                Ok(false) => {}
                verdict => matched.push((node.clone(), verdict.map(drop))),
            }
        }
        Ok(matched)
    }

    fn validate(&self, session: &mut Session<'_, 'a>, root: &NodeRef) {
        let evaluator = session.evaluator;
        // A node for which it is unknown whether a rule takes it has no rule.
        let mut taken: HashMap<(u32, u32), (NodeRef, Vec<usize>)> = HashMap::default();
        // An idle rule still keeps its nodes from those after it.
        let last = self.pattern.rules.iter().rposition(|rule| !session.skips(rule));
        for (index, rule) in
            self.pattern.rules[..last.map_or(0, |last| last + 1)].iter().enumerate()
        {
            let is_free =
                |node: &NodeRef| self.pattern.is_group || !taken.contains_key(&node.key());
            let (matched, events) =
                evaluator.task(|| self.matches(evaluator, rule, root, &is_free));
            let matched = match matched {
                Ok(matched) => matched,
                Err(stop) => {
                    session.stop(stop, self.schema.location(rule.context), None, None);
                    self.schema.leave_undecided(session, self.assertions_from(index), None);
                    break;
                }
            };
            if session.wants.faults && !events.is_empty() {
                let list = |all: &[(NodeRef, _)]| {
                    format!("{:?}", Vec::from_iter(all.iter().map(|it| it.0.key())))
                };
                let again =
                    |twin: &Evaluator<'a>| Ok(list(&self.matches(twin, rule, root, &is_free)?));
                session.judge.judge(&events, &list(&matched), Effect::Other, &again);
            }
            for (node, verdict) in matched {
                if verdict.is_err() {
                    self.schema.leave_undecided(
                        session,
                        self.assertions_from(index),
                        Some(node.place()),
                    );
                }
                let (_, rules) = taken.entry(node.key()).or_insert((node, Vec::new()));
                match verdict {
                    Ok(()) => rules.push(index),
                    Err(stop) => session.stop(stop, self.schema.location(rule.context), None, None),
                }
            }
        }
        let mut taken = Vec::from_iter(taken.into_values());
        taken.sort_unstable_by_key(|(node, _)| node.key());
        for (node, rules) in &taken {
            for &rule in rules {
                self.apply(session, rule, node, 0..self.pattern.rules[rule].assertions.len());
            }
        }
    }

    /// Makes only some checks, which an earlier run has made on an input of the same shape.
    fn repeat(&self, session: &mut Session<'_, 'a>, input: &NodeRef, checks: &[Check]) {
        for checks in checks.chunk_by(|a, b| (a.rule, a.node) == (b.rule, b.node)) {
            let (node, assertions) =
                (input.with_key(checks[0].node), checks.iter().map(|check| check.assertion));
            self.apply(session, checks[0].rule, &node, assertions);
        }
    }

    /// Makes some assertions of a rule on a node that it has taken.
    fn apply(
        &self,
        session: &mut Session<'_, 'a>,
        index: usize,
        node: &NodeRef,
        assertions: impl Iterator<Item = usize>,
    ) {
        let (evaluator, rule) = (session.evaluator, &self.pattern.rules[index]);
        if session.skips(rule) || session.wants.cancel.is_set() {
            return;
        }
        let ((scope, _), of_variables) =
            node.texts_read_by(|| evaluator.task(|| self.rule_scope(evaluator, rule, node)));
        let on = On { rule, node, scope };
        for assertion in assertions {
            if session.skips(&rule.assertions[assertion]) {
                continue;
            }
            let fired = session.report.fired;
            let ((), mut texts) =
                node.texts_read_by(|| self.assert(session, &rule.assertions[assertion], &on));
            if let Some(footprint) = &mut session.report.footprint {
                texts.extend(&of_variables);
                let check = Check { pattern: self.index, rule: index, node: node.key(), assertion };
                footprint
                    .fired
                    .extend((session.report.fired > fired).then_some(footprint.checks.len()));
                footprint.checks.push((check, texts));
            }
        }
        evaluator.release(&on.scope, rule.lets.len());
    }

    fn holds(&self, evaluator: &Evaluator<'a>, test: CodeId, scope: &Scope<'a>) -> Outcome<bool> {
        let Spot { expr, scope } = self.spot(evaluator, test, scope)?;
        evaluator.tested(expr, &scope)?.truth()
    }

    fn say(
        &self,
        evaluator: &Evaluator<'a>,
        words: &Words,
        on: &On<'_, 'a>,
        scope: &Scope<'a>,
    ) -> Outcome<String> {
        let name = |node: Option<&NodeRef>| {
            node.and_then(NodeRef::name).map_or(String::new(), |it| it.lexical.to_string())
        };
        let code = match words {
            Words::Text(text) => return Ok(text.clone()),
            Words::Name(None) => return Ok(name(Some(on.node))),
            Words::Value(code) | Words::Name(Some(code)) => *code,
        };
        let Spot { expr, scope } = self.spot(evaluator, code, scope)?;
        let value = evaluator.evaluate(expr, &scope)?;
        match (words, value.first().and_then(|first| first.as_node())) {
            (Words::Name(_), Some(node)) => Ok(name(Some(node))),
            _ => evaluator.value_of(&value, &scope),
        }
    }

    fn message(
        &self,
        session: &mut Session<'_, 'a>,
        assertion: &'a Assertion,
        on: &On<'_, 'a>,
    ) -> String {
        let (evaluator, mut message) = (session.evaluator, String::new());
        // The test may have left conversions behind.
        evaluator.take_printout();
        for words in &assertion.message {
            match evaluator.task(|| self.say(evaluator, words, on, &on.scope)) {
                (Ok(text), events) => {
                    if session.wants.faults && !events.is_empty() {
                        let again = |twin: &_| {
                            self.say(twin, words, on, &self.rule_scope(twin, on.rule, on.node))
                        };
                        session.judge.judge(&events, &text, Effect::Prints, &again);
                    }
                    let location = Some(assertion.location.clone());
                    evaluator.print_text(&text, Origin { location, at: on.node.place() });
                    message += &text;
                }
                (Err(stop), _) => {
                    evaluator.print_unknown(&Reason::Undecidable("a message is not known".into()));
                    session.stop(
                        stop,
                        assertion.location.clone(),
                        assertion.id.as_deref(),
                        on.node.place(),
                    );
                    message.push('…');
                }
            }
        }
        shortened(&collapse(&message), 4_000)
    }

    fn assert(&self, session: &mut Session<'_, 'a>, assertion: &'a Assertion, on: &On<'_, 'a>) {
        let (evaluator, test) = (session.evaluator, assertion.test);
        let sighted = evaluator.sighted();
        let (holds, events) = evaluator.task(|| self.holds(evaluator, test, &on.scope));
        if evaluator.sighted() > sighted {
            *session.readers.entry(test).or_default() |=
                holds.as_ref().is_ok_and(|it| *it == assertion.is_report);
        }
        let again = |twin: &_| {
            Ok(self.holds(twin, test, &self.rule_scope(twin, on.rule, on.node))?.to_string())
        };
        if session.wants.tallies {
            let tally = session.report.tallies.entry(test).or_default();
            *match &holds {
                Ok(holds) if *holds == assertion.is_report => &mut tally.fired,
                Ok(_) => &mut tally.silent,
                Err(Stop::Error(_)) => &mut tally.failed,
                Err(Stop::Unknown(_)) => &mut tally.unknown,
            } += 1;
        }
        let holds = match holds {
            Ok(holds) => holds,
            Err(stop) => {
                if session.wants.faults && matches!(stop, Stop::Error(_)) {
                    session.judge.judge_failure(&events, &again);
                }
                let (id, at) = (assertion.id.as_deref(), on.node.place());
                self.schema.leave_undecided(session, [assertion], Some(at.clone()));
                return session.stop(stop, self.schema.location(test), id, at);
            }
        };
        session.report.decided += 1;
        let fires = holds == assertion.is_report;
        if session.wants.faults && !events.is_empty() {
            let effect = if fires { Effect::Rejects } else { Effect::Other };
            session.judge.judge(&events, &holds.to_string(), effect, &again);
        }
        session.report.fired += usize::from(fires);
        let is_asked_about = || {
            let own = [assertion.location.clone(), self.schema.location(test)];
            own.iter().any(|location| session.is_asked_about(location))
        };
        let is_shown = if session.wants.line.is_some() { is_asked_about() } else { fires };
        let message = if fires { self.message(session, assertion, on) } else { String::new() };
        if is_shown
            && !session.wants.faults
            && let Ok(spot) = self.spot(evaluator, test, &on.scope)
        {
            let verdict = Verdict {
                assertion: test,
                location: assertion.location.clone(),
                id: assertion.id.clone(),
                at: on.node.place(),
                fires,
                test: self.schema.test_of(assertion),
                message,
                printout: evaluator.take_printout().0,
                flags: assertion.flags.clone(),
                discrepancy: None,
                tree: None,
            };
            session.decide(verdict, (spot, holds), |session| {
                !events.is_empty()
                    && matches!(session.judge.otherwise(Mode::Exact, None, &again), Some((Ok(exact), _)) if exact != holds.to_string())
            });
        }
    }
}

/// A rule on one of its nodes.
struct On<'o, 'a> {
    rule: &'a Rule,
    node: &'o NodeRef,
    scope: Scope<'a>,
}
