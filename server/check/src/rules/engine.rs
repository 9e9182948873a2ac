//! Runs the rules on a file. The editor and the command line both come through [`check`].

use std::sync::Arc;

use foldhash::HashSet;
use numpic_base::stopwatch::Stopwatch;
use numpic_base::syntax::Kind;
use numpic_eval::uses::address;
use numpic_eval::{Node, walk};
use numpic_model::host::{Level, Role, Site};
use numpic_model::project::{Context, File, PartRef};

use super::caution::{self, SharedPictures};
use super::checker::{Checker, PictureUse};
use super::memory::{Memory, Recall, Record};
use super::plan::Plan;
use super::proven::Replacements;
use super::{Check, Diagnostic, RULES, Severity, elsewhere, failures, files};
use crate::semantics::{PictureKind, Semantics};

/// All the findings in a file, in the order of their places.
pub fn diagnostics(file: &File, context: &Context) -> Vec<Diagnostic> {
    finish(file, context, check(file, context, None), Vec::new())
}

/// The same, with what runs on inputs have proved.
pub fn diagnostics_proven(
    file: &File,
    context: &Context,
    proven: Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    finish(file, context, check(file, context, None), proven)
}

/// The same findings, for a file that is checked after each edit.
pub fn diagnostics_again(
    file: &Arc<File>,
    context: &Arc<Context>,
    memory: &mut Option<Memory>,
    proven: Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let mut recall =
        memory.take().and_then(|memory| memory.recall(file, context)).unwrap_or_default();
    let remembered = recall.records.len();
    let mut found = check(file, context, Some(&mut recall));
    // Whether a limit is reached depends on all that was checked before.
    if remembered > 0 && found.has_cuts {
        recall = Recall::default();
        found = check(file, context, Some(&mut recall));
    }
    if !found.has_cuts {
        *memory = Some(Memory::new(file, context, recall));
    }
    finish(file, context, found, proven)
}

/// The findings as the rules report them.
struct Reported {
    all: Vec<Diagnostic>,
    shared_pictures: SharedPictures,
    has_cuts: bool,
}

fn check<'a>(file: &'a File, context: &'a Context, mut recall: Option<&mut Recall>) -> Reported {
    let semantics = match &recall {
        Some(recall) => Semantics::recording(context, recall.uses.clone()),
        None => Semantics::new(context),
    };
    let mut checker = Checker::new(&semantics, context, file);
    let elsewhere = elsewhere::findings(file, context);
    checker.shared_pictures.insert(file.address(), elsewhere.shared_pictures);
    let (time, remembered) =
        (Stopwatch::start(), recall.as_ref().map_or(0, |all| all.records.len()));
    let plan = checker.check_file();
    for part_ref in file.part_refs() {
        match &mut recall {
            Some(recall) => checker.part_again(part_ref, &plan, recall),
            None => checker.part(part_ref, &plan),
        }
    }
    let shared_pictures = checker.shared_pictures.remove(&file.address()).unwrap_or_default();
    let mut all = checker.found;
    all.extend(elsewhere.found);
    let cuts = semantics.take_cuts();
    let has_cuts = !cuts.is_empty();
    all.extend(cuts.into_iter().map(|(location, cut)| files::cut_short(location, cut)));
    tracing::debug!(path = ?file.path, remembered, ?time, "checked");
    Reported { all, shared_pictures, has_cuts }
}

/// Keeps what the user is to see, at the level that they have chosen.
fn finish(
    file: &File,
    context: &Context,
    reported: Reported,
    mut proven: Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let mut found = reported.all;
    found.retain(|diagnostic| diagnostic.location.path == file.path && diagnostic.rule.is_on(file));
    found.retain(|diagnostic| !files::follows_from_bad_byte(file, diagnostic));
    proven.retain(|diagnostic| diagnostic.rule.is_on(file));
    super::repairs::add_advice(file, context, &mut proven);
    let replacements = Replacements::add(&mut found, proven);
    found.sort_by_key(|diagnostic| {
        (diagnostic.location.span, diagnostic.rule.name, diagnostic.severity)
    });
    found.dedup_by(|later, first| {
        (later.location.span, later.rule.name) == (first.location.span, first.rule.name)
    });
    files::name_the_unseen(file, &mut found);
    reported.shared_pictures.withhold_fixes(&mut found);
    files::apply_ignores(file, context, &mut found);
    replacements.apply(&mut found);
    caution::withhold_fixes(context, &mut found);
    let mut found = super::merging::merge_by_cause(found);
    for diagnostic in &mut found {
        let level = |file: &File| file.settings.rules.get(diagnostic.rule.name).copied();
        let chosen = level(file).or_else(|| level(&diagnostic.helper.as_ref()?.0));
        diagnostic.severity = chosen.and_then(Severity::of).unwrap_or(diagnostic.severity);
    }
    found
}

impl<'c, 'a> Checker<'c, 'a> {
    /// Runs the checks of the whole file, and returns the others.
    fn check_file(&mut self) -> Plan {
        let (mut plan, file) = (Plan::default(), self.file);
        for &rule in RULES.iter().filter(|rule| rule.is_on(file)) {
            for &check in rule.checks {
                match check {
                    Check::File(run) => drop(run(self)),
                    Check::Source(_) => plan.sources.push(check),
                    Check::Binary(_) => plan.binaries.push(check),
                    Check::Call(_) => plan.calls.push(check),
                    Check::Other(_) => plan.others.push(check),
                    Check::Picture(_) => plan.pictures.push(check),
                    Check::Raised(codes) => plan.raised.push((rule, codes)),
                }
            }
        }
        plan
    }

    fn part(&mut self, part_ref: PartRef<'a>, plan: &Plan) {
        part_ref.part().sites.iter().for_each(|site| self.site(part_ref, site, plan));
    }

    /// Takes the findings of a part from the last check, or leaves them for the next.
    fn part_again(&mut self, part_ref: PartRef<'a>, plan: &Plan, recall: &mut Recall) {
        let (semantics, key) = (self.semantics, address(part_ref.part()));
        if let Some(record) = recall.records.get(&key)
            && semantics.pay_again(&record.searches)
        {
            return self.found.extend(record.findings_at(part_ref));
        }
        let (first, uncacheable_answers) = (self.found.len(), semantics.uncacheable_answers());
        self.part(part_ref, plan);
        let searches = semantics.take_searches();
        if semantics.uncacheable_answers() == uncacheable_answers
            && let Some(record) = Record::new(part_ref, &self.found[first..], searches)
        {
            recall.records.insert(key, record);
        }
    }

    pub(super) fn site(&mut self, part_ref: PartRef<'a>, site: &'a Site, plan: &Plan) {
        let included = self.semantics.included(part_ref, site.guard);
        if included == Some(false) {
            return;
        }
        let scope = self.semantics.scope(part_ref, site);
        self.doubtful = included.is_none();
        for check in if site.root.is_none() { &plan.sources[..] } else { &[] } {
            if let Check::Source(run) = check {
                run(self, &scope);
            }
        }
        self.doubtful |= scope.language.level == Level::Inherited;
        // What is left of text with a syntax error is trusted only for its pictures.
        let only_pictures = site.source.parsed().broken || self.is_elsewhere;
        if site.role != Role::Static {
            walk(&scope, &mut |node| {
                self.node(node, plan, only_pictures);
                true
            });
        }
        self.doubtful = false;
    }

    fn node(&mut self, node: &Node<'_, 'a>, plan: &Plan, only_pictures: bool) {
        let checks = match &node.expr.kind {
            Kind::Step(_) | Kind::String(_) | Kind::Filter(..) | Kind::ContextItem => return,
            Kind::Sequence(items) if items.len() < 2 => return,
            Kind::Binary(_) => &plan.binaries,
            Kind::Call(_) => {
                self.pictures(node, plan);
                &plan.calls
            }
            _ => &plan.others,
        };
        if only_pictures {
            return;
        }
        for check in checks {
            match (check, &node.expr.kind) {
                (Check::Binary(run), Kind::Binary(binary)) => run(self, node, binary),
                (Check::Call(run), Kind::Call(call)) => run(self, node, call),
                (Check::Other(run), _) => run(self, node),
                _ => None,
            };
        }
        failures::report_raised(self, node, &plan.raised);
    }

    fn pictures(&mut self, node: &Node<'_, 'a>, plan: &Plan) -> Option<()> {
        let call = self.semantics.format_call(node.expr, node.scope)?;
        let mut given = [Some(call.picture), call.options[0]].into_iter().flatten();
        if self.is_elsewhere && given.all(|argument| matches!(argument.kind, Kind::String(_))) {
            return None;
        }
        let all = match call.kind {
            PictureKind::Number => self.semantics.formats_of(&call, node.scope),
            _ => Ok(Vec::new()),
        };
        let narrowing = all.as_ref().map(|choices| self.semantics.narrowing(choices, node.scope));
        // A picture is wrong in any version, and whatever decides whether its code is compiled.
        let doubtful = std::mem::take(&mut self.doubtful);
        let (pictures, mut silent) = (self.semantics.trace(call.picture, node), HashSet::default());
        for picture in &pictures {
            let formats = narrowing
                .as_ref()
                .map(|all| all.choices_for(picture))
                .map_err(|&stop| stop.clone());
            if all.as_ref().is_ok_and(|all| !all.is_empty())
                && formats.as_ref().is_ok_and(Vec::is_empty)
            {
                continue;
            }
            let usage = PictureUse { node, call: &call, picture, formats: &formats };
            if !self.is_elsewhere {
                self.picture(&usage, plan, &mut silent);
                continue;
            }
            let mut seen = HashSet::from_iter([node.scope.file().address()]);
            for file in picture.files().filter(|file| seen.insert(file.address())) {
                self.file = file;
                self.picture(&usage, plan, &mut silent);
            }
        }
        if !self.is_elsewhere && pictures.iter().all(|picture| picture.is_partial) {
            super::pictures::check_in_documents(self, node, &call, plan);
        }
        self.doubtful = doubtful;
        super::pictures::check_format_name(self, node, &call)
    }

    /// `silent` has the texts that this call is known to take without a finding.
    pub(super) fn picture(
        &mut self,
        usage: &PictureUse<'_, 'a>,
        plan: &Plan,
        silent: &mut HashSet<String>,
    ) {
        let (picture, before) = (usage.picture, self.found.len());
        if !(picture.is_one_of_many() && silent.contains(&picture.text)) {
            for check in &plan.pictures {
                if let Check::Picture(run) = check {
                    run(self, usage);
                }
            }
            if picture.is_one_of_many() && self.found.len() == before {
                silent.insert(picture.text.clone());
            }
        }
        let path = &self.file.path;
        self.found.extract_if(before.., |finding| finding.location.path != *path).for_each(drop);
        if !matches!(usage.call.picture.kind, Kind::String(_)) {
            // The fixes of other calls depend on this one, though it may be silent.
            let shared = self.shared_pictures.entry(self.file.address()).or_default();
            shared.record(self.file, picture, &self.found[before..]);
        }
    }
}
