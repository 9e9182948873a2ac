//! What the rules of an open document say about it, at the places in its text.

use std::path::Path;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use numpic_base::limits;
use numpic_base::text::{Span, some_of, trim};
use numpic_check::rules::Edit;
use numpic_model::project::Location;

use super::finder::Finder;
use super::{Rules, Runner};
use crate::{Failure, Report, TermRow, Verdict};

#[derive(Default)]
pub struct Validation {
    pub rules: Arc<Rules>,
    pub problems: Vec<Problem>,
    /// How the runs have ended. A document that is not well-formed has none.
    pub reports: Vec<Report>,
    /// Whether the next edit would gain from [`Rules::note_footprints`].
    pub lacks_footprints: bool,
}

/// An assertion that fires or fails, or a wrong picture. Spans are in the text without its byte-order mark.
#[derive(Clone)]
pub struct Problem {
    pub span: Span,
    pub level: Level,
    pub id: Option<String>,
    /// The sentence that explains it, if there is one, and then the message of the rule.
    pub lines: Vec<String>,
    /// How the wanted value comes about.
    pub terms: Vec<TermRow>,
    /// The assertion, the expression that fails or the call, with what to call it.
    pub code: Option<(Location, &'static str)>,
    /// Writes the wanted value. It is offered only after [`Runner::try_value`].
    pub fix: Option<Edit>,
}

#[derive(Clone, Copy)]
pub enum Level {
    Error,
    Warning,
    Information,
    Hint,
}

/// Schematron leaves the words of `flag` and `role` to each schema, and these are the usual ones.
fn level(flag: &str) -> Option<Level> {
    match flag.to_lowercase().as_str() {
        "fatal" | "error" => Some(Level::Error),
        "warning" | "warn" | "caution" => Some(Level::Warning),
        "information" | "informational" | "info" | "hint" | "note" => Some(Level::Information),
        _ => None,
    }
}

impl Finder<'_> {
    fn of_verdict(&self, verdict: &Verdict) -> Problem {
        let (span, found) = (self.span(verdict.wrong_place()), verdict.discrepancy.as_ref());
        // A stage may have calculated the value, and a comment may stand inside it.
        let figures = found.and_then(|it| it.figures.as_ref());
        let figures = figures.filter(|it| trim(span.of(&self.outline.text)) == it.found);
        let answer =
            found.map(|it| [std::slice::from_ref(&it.sentence), &it.remarks].concat().join(" "));
        let message = Some(verdict.message.clone()).filter(|it| !it.is_empty());
        let lines = Vec::from_iter(answer.into_iter().chain(message));
        Problem {
            span,
            level: verdict.flags.iter().find_map(|flag| level(flag)).unwrap_or(Level::Error),
            id: verdict.id.clone(),
            lines: if lines.is_empty() { vec!["An assertion fires here.".into()] } else { lines },
            terms: found.map(|it| it.terms.clone()).unwrap_or_default(),
            code: Some((verdict.location.clone(), "the rule")),
            fix: figures.and_then(|it| it.replacement.clone()).map(|text| Edit { span, text }),
        }
    }

    /// One bad value makes many assertions fail, and is one problem.
    fn of_failures(&self, all: &[Failure]) -> Vec<Problem> {
        const NAMED: usize = 3;
        let mut groups = IndexMap::<_, Vec<&Failure>>::new();
        for failure in all {
            let span = self.span(failure.wrong_place());
            groups.entry((span, &failure.code)).or_default().push(failure);
        }
        let problem = |((span, code), all): ((Span, &String), Vec<&Failure>)| {
            let ids = IndexSet::<_>::from_iter(all.iter().filter_map(|it| it.id.as_ref()));
            let rules =
                if ids.is_empty() { "the rules".into() } else { some_of(ids.iter(), NAMED) };
            let line = format!("A validator stops here, in {rules}: {}", all[0].message);
            Problem {
                code: Some((all[0].location.clone(), "this fails")),
                id: Some(code.clone()),
                ..Problem::new(span, Level::Error, line)
            }
        };
        groups.into_iter().map(problem).collect()
    }
}

impl Problem {
    pub(super) fn new(span: Span, level: Level, line: String) -> Problem {
        Problem {
            span,
            level,
            id: None,
            lines: vec![line],
            terms: Vec::new(),
            code: None,
            fix: None,
        }
    }
}

impl Runner {
    pub fn validate(&mut self, input: &Path, rules: Arc<Rules>) -> Validation {
        let lost = |(index, reason): &(usize, String)| {
            let span = self.memo.head(input, &self.unsaved).models.get(*index)?.span;
            Some(Problem::new(span, Level::Information, reason.clone()))
        };
        let mut problems = Vec::from_iter(rules.lost.iter().filter_map(lost));
        let outline = (!rules.programs.is_empty()).then(|| self.outline(input).ok()).flatten();
        let Some(outline) = outline else {
            return Validation { rules, problems, ..Validation::default() };
        };
        self.note_dtd(&outline.tree);
        let (reports, is_whole) = rules.run(&outline.tree, &self.cancel);
        rules.programs.iter().flat_map(|it| it.documents()).for_each(|path| self.note(&path));
        let verdicts = || reports.iter().flat_map(|it| &it.verdicts).take(limits::DISCREPANCIES);
        let failures = reports.iter().flat_map(|it| &it.failures);
        let places = verdicts()
            .filter_map(Verdict::wrong_place)
            .chain(failures.filter_map(Failure::wrong_place));
        let finder = Finder::new(&outline, places);
        problems.extend(reports.iter().flat_map(|report| finder.of_failures(&report.failures)));
        problems.extend(verdicts().map(|verdict| finder.of_verdict(verdict)));
        problems.sort_by_key(|problem| problem.span);
        Validation {
            rules,
            problems,
            reports,
            lacks_footprints: is_whole && outline.tree.size() <= limits::FOOTPRINT_NODES,
        }
    }
}
