//! Runs the rules on a file. The editor and the command line both come through [`check`].

use std::sync::Arc;

use super::caution::{self, SharedPictures};
use super::memory::{Memory, Runs, address};
use super::{Check, Diagnostic, RULES, Rule, Severity, failures, files};
use crate::analysis::{Analysis, FormatCall, FormatChoice, Node, PictureKind, Traced, walk};
use crate::host::{Host, Level, Role, Site};
use crate::project::{Context, File, RuleLevel};
use crate::syntax::{Kind, Vendor};
use crate::value::{Code, Outcome};

pub struct Checker<'c, 'a> {
    pub analysis: &'c Analysis<'a>,
    pub context: &'a Context,
    /// The file whose diagnostics are wanted.
    pub file: &'a File,
    /// Whether the code being looked at may never be compiled, or may be of another version than it is read as.
    doubtful: bool,
    found: Vec<Diagnostic>,
    shared_pictures: SharedPictures,
    /// For each file that was asked about, whether it has a picture that prints a.m. or p.m. without the hour.
    pub(super) prints_period: foldhash::HashMap<*const File, bool>,
}

/// One text that the picture of a call may be.
pub struct PictureUse<'n, 'a> {
    pub node: &'n Node<'n, 'a>,
    pub call: &'n FormatCall<'a>,
    pub picture: &'n Traced<'a>,
    /// For a number picture, the decimal formats that it may be read by.
    pub formats: &'n Outcome<Vec<FormatChoice<'a>>>,
}

/// The checks of the rules that are on, by when they run.
#[derive(Default)]
struct Plan {
    sources: Vec<Check>,
    binaries: Vec<Check>,
    calls: Vec<Check>,
    others: Vec<Check>,
    pictures: Vec<Check>,
    raised: Vec<(&'static Rule, &'static [Code])>,
}

pub(super) fn is_on(rule: &Rule, file: &File) -> bool {
    file.settings.rules.get(rule.name).copied().unwrap_or(rule.level) != RuleLevel::Off
}

/// All the findings in a file, in the order of their places.
pub fn diagnostics(file: &File, context: &Context) -> Vec<Diagnostic> {
    check(file, context, None)
}

/// The same findings, for a file that is checked after each edit.
pub fn diagnostics_again(
    file: &Arc<File>,
    context: &Arc<Context>,
    memory: &mut Option<Memory>,
) -> Vec<Diagnostic> {
    if file.module.host != Host::XQuery {
        return diagnostics(file, context);
    }
    let mut silent =
        memory.take().and_then(|memory| memory.still_silent(file, context)).unwrap_or_default();
    let found = check(file, context, Some(&mut silent));
    *memory = Some(Memory { file: file.clone(), context: context.clone(), silent });
    found
}

/// The runs in `silent` are skipped, and those that turn out silent are added to it.
fn check(file: &File, context: &Context, mut silent: Option<&mut Runs>) -> Vec<Diagnostic> {
    let analysis = Analysis::new(context);
    let mut checker = Checker {
        analysis: &analysis,
        context,
        file,
        doubtful: false,
        found: Vec::new(),
        shared_pictures: SharedPictures::default(),
        prints_period: Default::default(),
    };
    let mut plan = Plan::default();
    for (rule, &check) in RULES
        .iter()
        .filter(|rule| is_on(rule, file))
        .flat_map(|rule| rule.checks.iter().map(move |check| (*rule, check)))
    {
        match check {
            Check::File(run) => drop(run(&mut checker)),
            Check::Source(_) => plan.sources.push(check),
            Check::Binary(_) => plan.binaries.push(check),
            Check::Call(_) => plan.calls.push(check),
            Check::Other(_) => plan.others.push(check),
            Check::Picture(_) => plan.pictures.push(check),
            Check::Raised(codes) => plan.raised.push((rule, codes)),
        }
    }
    for sites in file.module.sites.chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source)) {
        let run = address(&sites[0].source);
        if silent.as_ref().is_none_or(|silent| !silent.contains(&run)) {
            let before = (checker.found.len(), analysis.entanglement());
            sites.iter().for_each(|site| checker.site(file, site, &plan));
            if let Some(silent) =
                silent.as_mut().filter(|_| before == (checker.found.len(), analysis.entanglement()))
            {
                silent.insert(run);
            }
        }
    }
    // A picture that is written here may be used in another file.
    let plan = Plan { pictures: plan.pictures, ..Plan::default() };
    for other in context.files().filter(|other| !other.is(file)) {
        other.formatting_sites().for_each(|site| checker.site(other, site, &plan));
    }
    let mut found = checker.found;
    found.extend(
        analysis.take_cuts().into_iter().map(|(location, cut)| files::cut_short(location, cut)),
    );
    found
        .retain(|diagnostic| diagnostic.location.path == file.path && is_on(diagnostic.rule, file));
    found.retain(|diagnostic| !files::follows_from_bad_byte(file, diagnostic));
    found.sort_by_key(|diagnostic| {
        (diagnostic.location.span, diagnostic.rule.name, diagnostic.severity)
    });
    found.dedup_by(|later, first| {
        (later.location.span, later.rule.name) == (first.location.span, first.rule.name)
    });
    files::name_the_unseen(file, &mut found);
    checker.shared_pictures.withhold_fixes(&mut found);
    files::apply_ignores(file, context, &mut found);
    caution::withhold_fixes(context, &mut found);
    let mut found = super::merging::merge_by_cause(found);
    for diagnostic in &mut found {
        diagnostic.severity = file
            .settings
            .rules
            .get(diagnostic.rule.name)
            .copied()
            .and_then(Severity::of)
            .unwrap_or(diagnostic.severity);
    }
    found
}

impl<'a> Checker<'_, 'a> {
    /// Reports a fault of the text itself, which counts whether or not the code runs.
    pub fn report(&mut self, diagnostic: Diagnostic) -> Option<()> {
        (!self.doubtful || diagnostic.severity != Severity::Error)
            .then(|| self.found.push(diagnostic))
    }

    /// Reports what goes wrong when an expression is evaluated, unless it never is or the error is caught.
    pub fn report_at(&mut self, node: &Node<'_, 'a>, diagnostic: Diagnostic) -> Option<()> {
        // MarkLogic calls a function once for each item of a sequence, and converts more types than the standard does.
        let is_lax = diagnostic.code == Some(Code::XPTY0004)
            && node.scope.statics().vendor == Some(Vendor::MarkLogic);
        let diagnostic = if is_lax { diagnostic.severity(Severity::Hint) } else { diagnostic };
        let is_caught = diagnostic.code.is_some_and(|code| self.analysis.is_caught(node, code));
        // What is written for another processor may fail on this one, but a bad picture is bad on any.
        let is_for_others = *diagnostic.rule != super::pictures::INVALID_PICTURE
            && failures::is_feature_tested(self, node);
        if is_caught || is_for_others || self.analysis.is_dead(node) {
            None
        } else {
            self.report(diagnostic)
        }
    }

    fn site(&mut self, file: &'a File, site: &'a Site, plan: &Plan) {
        let included = self.analysis.included(file, site.guard);
        if included == Some(false) {
            return;
        }
        let scope = self.analysis.scope(file, site);
        self.doubtful = included.is_none();
        for check in plan.sources.iter().filter(|_| site.root.is_none()) {
            if let Check::Source(run) = check {
                run(self, &scope);
            }
        }
        self.doubtful |= scope.language.level == Level::Inherited;
        // What is left of text with a syntax error is trusted only for its pictures.
        let only_pictures = site.source.parsed().broken || !file.is(self.file);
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
            Kind::Step(_)
            | Kind::String(_)
            | Kind::Filter(..)
            | Kind::Sequence(_)
            | Kind::ContextItem => return,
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
        let call = self.analysis.format_call(node.expr, node.scope)?;
        if !node.scope.file.is(self.file)
            && [Some(call.picture), call.options[0]]
                .into_iter()
                .flatten()
                .all(|given| matches!(given.kind, Kind::String(_)))
        {
            return None;
        }
        let formats = if call.kind == PictureKind::Number {
            self.analysis.formats_of(&call, node.scope)
        } else {
            Ok(Vec::new())
        };
        // A picture is wrong in any version, and whatever decides whether its code is compiled.
        let doubtful = std::mem::take(&mut self.doubtful);
        for picture in &self.analysis.trace(call.picture, node) {
            let before = self.found.len();
            let narrowed = formats
                .clone()
                .map(|choices| self.analysis.choices_for(picture, &choices, node.scope));
            if formats.as_ref().is_ok_and(|all| !all.is_empty())
                && narrowed.as_ref().is_ok_and(Vec::is_empty)
            {
                continue;
            }
            for check in &plan.pictures {
                if let Check::Picture(run) = check {
                    run(self, &PictureUse { node, call: &call, picture, formats: &narrowed });
                }
            }
            if !matches!(call.picture.kind, Kind::String(_)) {
                // The fixes of other calls depend on this one, though it may be silent.
                self.analysis.entangle();
                self.shared_pictures.record(self.file, picture, &self.found[before..]);
            }
        }
        self.doubtful = doubtful;
        super::pictures::check_format_name(self, node, &call)
    }
}
