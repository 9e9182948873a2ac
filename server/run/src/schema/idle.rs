//! The assertions and rules that lead to no numeric expression.

use foldhash::HashSet;
use numpic_eval::relevance::{Needs, SkippedCode, Symbol, Tallies, is_tally, spread};
use numpic_eval::{Evaluator, identity};
use numpic_model::project::PartRef;

use super::{CodeId, Let, Schema};

impl Schema {
    pub(crate) fn idle<'a>(
        &'a self,
        evaluator: &Evaluator<'a>,
        part_ref: PartRef<'a>,
    ) -> SkippedCode {
        let tallies = Tallies::default();
        let needs =
            |(site, _): &'a (_, _)| evaluator.needs(&evaluator.scope(part_ref, site), &tallies);
        let all = Vec::from_iter(self.codes.iter().map(needs));
        let rules = || self.patterns.iter().flat_map(|pattern| &pattern.rules);
        let lets = (self.globals.iter().map(|(one, _)| one))
            .chain(self.patterns.iter().flat_map(|pattern| &pattern.lets))
            .chain(rules().flat_map(|rule| &rule.lets));
        let definition = |Let { variable, value }: &'a Let| {
            let needs = value.as_ref().map_or(Needs::default(), |code| all[*code].clone());
            let expr = value.as_ref().ok().and_then(|code| self.site(*code).expr());
            let is_numeric = needs.is_numeric
                || variable.declared.is_some()
                || expr.is_some_and(|expr| is_tally(expr, &tallies));
            (Symbol::Variable(variable.name.local()), Needs { is_numeric, ..needs })
        };
        let definitions = Vec::from_iter(lets.map(definition));
        // What is defined in XSLT is not looked into.
        let mut numeric = HashSet::from_iter(all.iter().flat_map(|needs| &needs.symbols).copied());
        for (symbol, _) in &definitions {
            numeric.remove(symbol);
        }
        spread(&definitions, &mut numeric);
        let (is_idle, mut idle) =
            (|code: CodeId| !all[code].is_relevant(&numeric), SkippedCode::default());
        for rule in rules() {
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
