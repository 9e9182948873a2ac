//! The instructions that a run may skip, because they have nothing to do with its [`Goal`].

use std::hash::Hasher;

use foldhash::{HashMap, HashSet};
use numpic_base::syntax::{Axis, Expr, Kind};
use numpic_base::value::Outcome;
use numpic_model::host::sheet::{Action, Instruction};
use numpic_model::project::{Entry, PartRef};

use super::output::Out;
use super::stylesheet::module;
use crate::relevance::{Goal, Needs, SkippedCode, Symbol, Tallies, is_tally, spread};
use crate::xpath::alternatives;
use crate::{Evaluator, Scope, identity};

#[derive(Default)]
struct Survey<'a> {
    tallies: Tallies<'a>,
    /// The outermost element of each module.
    roots: Vec<usize>,
    /// The instructions that only apply templates to children and attributes.
    descending: HashSet<usize>,
    /// Each with what its own expressions need, and what it needs with all that is in it.
    instructions: Vec<(&'a Instruction, Needs<'a>, Needs<'a>)>,
    definitions: Vec<(Symbol<'a>, Needs<'a>)>,
    /// What is passed counts inside a template, and not for its other callers.
    passed: Vec<(Symbol<'a>, Needs<'a>)>,
}

/// The local names in the `mode` of an instruction. `None` may be any mode.
fn modes(code: &Instruction) -> Option<Vec<&str>> {
    match code.word("mode") {
        Some(words) if !words.contains(['#', '{']) => {
            Some(words.split_whitespace().filter_map(|word| word.rsplit(':').next()).collect())
        }
        None if code.default_mode.is_none() => Some(vec![""]),
        _ => None,
    }
}

fn referred(code: &Instruction) -> Vec<Symbol<'_>> {
    let mut found = match (code.kind(), modes(code)) {
        ("call-template", _) => Vec::from_iter(code.name.map(|it| Symbol::Template(it.local()))),
        ("apply-templates", Some(modes)) => {
            modes.into_iter().map(Symbol::Mode).chain([Symbol::RuleOfAnyMode]).collect()
        }
        ("apply-templates" | "apply-imports" | "next-match", _) => vec![Symbol::AnyRule],
        _ => Vec::new(),
    };
    found.extend(code.attribute("use-attribute-sets").map(|_| Symbol::AnyAttributeSet));
    found
}

fn defined(code: &Instruction) -> Vec<Symbol<'_>> {
    let name = code.name.map_or("", |name| name.local());
    match code.kind() {
        "variable" | "param" | "with-param" => vec![Symbol::Variable(name)],
        "function" => vec![Symbol::Function(name)],
        "key" => vec![Symbol::AnyKey],
        "attribute-set" => vec![Symbol::AnyAttributeSet],
        "template" if code.attribute("match").is_none() => vec![Symbol::Template(name)],
        "template" => {
            let own = modes(code).map(|all| all.into_iter().map(Symbol::Mode).collect());
            [
                own.unwrap_or(vec![Symbol::RuleOfAnyMode]),
                vec![Symbol::AnyRule, Symbol::Template(name)],
            ]
            .concat()
        }
        _ => Vec::new(),
    }
}

fn descends(code: &Instruction, part_ref: PartRef) -> bool {
    let is_downward = |expr: &Expr| match &expr.kind {
        Kind::Step(step) => matches!(step.axis, Axis::Child | Axis::Attribute),
        _ => false,
    };
    let selects_below = |site| {
        part_ref
            .part()
            .site(site)
            .expr()
            .is_some_and(|expr| alternatives(expr).into_iter().all(is_downward))
    };
    code.kind() == "apply-templates"
        && code.children.is_empty()
        && code.site("select").is_none_or(selects_below)
}

fn selects_tally(code: &Instruction, part_ref: PartRef, tallies: &Tallies) -> bool {
    let expr = code.site("select").and_then(|site| part_ref.part().site(site).expr());
    expr.is_some_and(|expr| is_tally(expr, tallies))
}

fn tallies<'a>(modules: &[(PartRef<'a>, &'a Instruction)]) -> Tallies<'a> {
    let (mut all, mut pending) = (HashMap::default(), modules.to_vec());
    while let Some((part_ref, code)) = pending.pop() {
        if let ("variable" | "param", Some(name)) = (code.kind(), code.name) {
            *all.entry(name.local()).or_insert(true) &=
                code.kind() == "variable" && selects_tally(code, part_ref, &Tallies::default());
        }
        pending.extend(code.elements().map(|child| (part_ref, child)));
    }
    all.into_iter().filter(|(_, is_tally)| *is_tally).map(|(name, _)| name).collect()
}

/// Whether the values of an element's own expressions decide what else is done.
fn steers(code: &Instruction) -> bool {
    !code.only_makes_nodes() && !matches!(defined(code)[..], [Symbol::Variable(_)])
}

/// Whether an element is no instruction by itself, but a part of its parent, as `xsl:when` is.
fn is_part(code: &Instruction) -> bool {
    matches!(code.action(), Some(Action::Nothing | Action::NotFollowed))
}

impl<'a> Evaluator<'a> {
    /// Whether an instruction makes a number or a date of what its expressions give.
    fn makes_number(
        &self,
        code: &'a Instruction,
        part_ref: PartRef<'a>,
        tallies: &Tallies,
    ) -> bool {
        let declared = code.variable.as_ref().and_then(|variable| variable.declared.as_ref());
        let kind = declared
            .and_then(|it| self.scope(part_ref, part_ref.part().site(0)).expected(it).atomic());
        // A text that is compared with such a variable is read as a number.
        let is_number_in_variable = code.name.is_some_and(|name| !tallies.contains(name.local()))
            && selects_tally(code, part_ref, tallies);
        is_number_in_variable
            || kind.is_some_and(|kind| kind.is_numeric() || kind.is_dated())
            || (code.kind() == "number" && code.attribute("value").is_some())
    }

    fn survey(
        &self,
        code: &'a Instruction,
        part_ref: PartRef<'a>,
        goal: Goal,
        survey: &mut Survey<'a>,
    ) -> Needs<'a> {
        let mut own = Needs::default();
        for site in code.sites() {
            let scope = self.scope(part_ref, part_ref.part().site(site));
            own.add(&self.needs(&scope, goal, &survey.tallies));
            own.is_goal |= goal.is_edited(&part_ref.file.path, scope.extent());
        }
        own.is_goal |= matches!(code.action(), Some(Action::Break | Action::NextIteration))
            || (goal.is_numbers() && self.makes_number(code, part_ref, &survey.tallies));
        survey.descending.extend(descends(code, part_ref).then(|| identity(code)));
        let mut all = own.clone();
        all.symbols.extend(referred(code));
        for child in code.elements() {
            all.add(&numpic_base::limits::recurse(|| self.survey(child, part_ref, goal, survey)));
        }
        let is_passed = code.kind() == "with-param" && code.flag("tunnel") != Some(true);
        let list = if is_passed { &mut survey.passed } else { &mut survey.definitions };
        list.extend(defined(code).into_iter().map(|symbol| (symbol, all.clone())));
        survey.instructions.push((code, own, all.clone()));
        all
    }

    fn survey_all(&self, entry: &'a Entry, goal: Goal) -> Survey<'a> {
        let modules = entry.members.iter().filter_map(|it| module(&it.file, it.top().slot.unit));
        let modules = Vec::from_iter(modules);
        let mut survey = Survey { tallies: tallies(&modules), ..Survey::default() };
        for (part_ref, root) in modules {
            self.survey(root, part_ref, goal, &mut survey);
            survey.roots.push(identity(root));
        }
        survey
    }

    /// The functions, variables and templates that the XSLT of an entry defines.
    pub fn definitions(&self, entry: &'a Entry, goal: Goal) -> Vec<(Symbol<'a>, Needs<'a>)> {
        let Survey { definitions, passed, .. } = self.survey_all(entry, goal);
        [definitions, passed].concat()
    }

    /// The instructions that a run with a goal may skip. `None` is for edits that may change anything, such
    /// as one in the pattern of a template rule.
    pub fn idle_instructions(&self, entry: &'a Entry, goal: Goal) -> Option<SkippedCode> {
        let mut survey = self.survey_all(entry, goal);
        let (mut relevant, mut idle) = (HashSet::default(), SkippedCode::default());
        spread(&survey.definitions, &mut relevant);
        survey.definitions.retain(|(symbol, _)| matches!(symbol, Symbol::Variable(_)));
        survey.definitions.append(&mut survey.passed);
        spread(&survey.definitions, &mut relevant);
        let mut steered = HashSet::default();
        // The children of an instruction come before it.
        for (code, own, all) in survey.instructions {
            let is_passing = |child: &Instruction| {
                idle.skipped.contains(&identity(child))
                    || (survey.descending.contains(&identity(child))
                        && modes(child).is_some_and(|own| modes(code) == Some(own)))
            };
            if code.kind() == "template"
                && !own.is_relevant(&relevant)
                && code.elements().all(is_passing)
            {
                idle.passing.insert(identity(code));
            }
            let is_steered = !goal.is_numbers()
                && ((own.is_relevant(&relevant) && steers(code))
                    || code.elements().any(|it| is_part(it) && steered.contains(&identity(it))));
            steered.extend(is_steered.then(|| identity(code)));
            if !all.is_relevant(&relevant) {
                idle.skipped.insert(identity(code));
            } else if is_steered || (own.is_relevant(&relevant) && code.site("select").is_some()) {
                idle.whole.insert(identity(code));
            }
        }
        survey.roots.iter().all(|root| !steered.contains(root)).then_some(idle)
    }

    pub(super) fn idle(&self) -> Option<&'a SkippedCode> {
        self.run.as_ref()?.setup.declarations.idle
    }

    /// Passes over something idle, if all that it does is add to the result.
    pub(super) fn skip(&self, key: usize, out: &Out<'a>) -> bool {
        let Ok(transform) = self.transform() else { return false };
        let may_skip = out.is_result() && !transform.is_whole.get();
        if may_skip {
            // A comparison that leads here has had an effect.
            transform.digest.borrow_mut().write_usize(key);
        }
        may_skip
    }

    /// Performs an instruction, unless the run skips it.
    pub(super) fn unless_idle(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let Some(idle) = self.idle() else { return self.perform(code, scope, out) };
        let (transform, key) = (self.transform()?, identity(code));
        if idle.skipped.contains(&key) && self.skip(key, out) {
            return self.spend(1);
        }
        let outer =
            transform.is_whole.replace(transform.is_whole.get() || idle.whole.contains(&key));
        let result = self.perform(code, scope, out);
        transform.is_whole.set(outer);
        result
    }
}
