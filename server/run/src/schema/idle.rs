//! The assertions and rules that a run may skip, because they have nothing to do with its [`Goal`].

use foldhash::HashSet;
use numpic_eval::relevance::{Goal, Needs, SkippedCode, Symbol, Tallies, is_tally, spread};
use numpic_eval::{Evaluator, identity};
use numpic_model::project::Entry;

use super::{CodeId, Let, Pattern, Schema};

impl Schema {
    pub(crate) fn idle<'a>(
        &'a self,
        evaluator: &Evaluator<'a>,
        entry: &'a Entry,
        goal: Goal,
    ) -> SkippedCode {
        let tallies = Tallies::default();
        let mut all = Vec::new();
        for (site, origin) in &self.codes {
            let mut needs = evaluator.needs(&evaluator.scope(entry.root(), site), goal, &tallies);
            needs.is_goal |= origin.has_place(&|path, span| goal.is_edited(path, span));
            all.push(needs);
        }
        let rules = || self.patterns.iter().flat_map(|pattern| &pattern.rules);
        let lets = (self.globals.iter().map(|(one, _)| one))
            .chain(self.patterns.iter().flat_map(|pattern| &pattern.lets))
            .chain(rules().flat_map(|rule| &rule.lets));
        let definition = |Let { variable, value }: &'a Let| {
            let needs = value.as_ref().map_or(Needs::default(), |code| all[*code].clone());
            let expr = value.as_ref().ok().and_then(|code| self.site(*code).expr());
            let is_number =
                variable.declared.is_some() || expr.is_some_and(|expr| is_tally(expr, &tallies));
            let is_goal = needs.is_goal || (goal.is_numbers() && is_number);
            (Symbol::Variable(variable.name.local()), Needs { is_goal, ..needs })
        };
        let mut definitions = Vec::from_iter(lets.map(definition));
        if !goal.is_numbers() {
            definitions.extend(evaluator.definitions(entry, goal));
            let keys = self.keys.iter().flat_map(|&(_, pattern, value, _)| [Some(pattern), value]);
            definitions.extend(keys.flatten().map(|code| (Symbol::AnyKey, all[code].clone())));
        }
        // A symbol whose definition is not among these may lead to a goal, so it counts as relevant.
        let mut relevant = HashSet::from_iter(all.iter().flat_map(|needs| &needs.symbols).copied());
        for (symbol, _) in &definitions {
            relevant.remove(symbol);
        }
        spread(&definitions, &mut relevant);
        let (is_idle, mut idle) =
            (|code: CodeId| !all[code].is_relevant(&relevant), SkippedCode::default());
        // An edit in a context gives other nodes to its rule, and to the rules after it.
        let is_steered = |pattern: &&Pattern| {
            let mut codes = pattern.rules.iter().map(|it| it.context).chain(pattern.documents);
            !goal.is_numbers() && !codes.all(is_idle)
        };
        for rule in self.patterns.iter().filter(|it| !is_steered(it)).flat_map(|it| &it.rules) {
            let skipped = rule
                .assertions
                .iter()
                .filter(|it| it.message_codes().chain([it.test]).all(is_idle));
            let skipped = Vec::from_iter(skipped.map(identity));
            if skipped.len() == rule.assertions.len() && is_idle(rule.context) {
                idle.skipped.insert(identity(rule));
            }
            idle.skipped.extend(skipped);
        }
        idle
    }
}
