//! The reports of `numpic compare`.

use std::collections::BTreeMap;

use numpic_base::text::{backticks, counted, some_of};
use numpic_check::rules::{Diagnostic, Rule, Severity};
use numpic_run::Program;
use numpic_run::compare::{Kind, Quote};

use super::findings::{Found, Places, Shown, Totals};
use crate::cli::arguments::Format;
use crate::cli::output::{self, inert, printable};
use crate::cli::report::{Checked, Finding, Related};

/// One for each [`Kind`].
const RULES: [&Rule; 3] = [
    &Rule::of_command(
        "changed-error",
        "A run begins or ceases to fail.",
        "An error ends the run, so its result is lost.",
    ),
    &Rule::of_command(
        "changed-verdict",
        "An assertion begins or ceases to fire.",
        "A document is then accepted or rejected that was not before.",
    ),
    &Rule::of_command(
        "changed-value",
        "A number or a date is printed differently.",
        "The readers of the result will see it.",
    ),
];

fn plain(text: &str) -> String {
    text.into()
}

impl Shown {
    pub fn path_and_line(&self) -> String {
        format!("{}:{}", self.path, self.range[0].0)
    }
}

impl Found {
    pub fn sentence(&self, quote: Quote) -> String {
        self.cause.sentence(&self.inputs[0], quote)
    }

    /// What stands below its sentence.
    fn details(&self, quote: Quote) -> Vec<String> {
        const EXPRESSIONS: usize = 5;
        let mut all = Vec::new();
        if !self.expressions.is_empty() {
            let lines = indexmap::IndexSet::<_>::from_iter(
                self.expressions.iter().map(|it| quote(&it.path_and_line())),
            );
            all.push(format!("in {}", some_of(lines.into_iter(), EXPRESSIONS)));
        }
        for ((_, change), (document, position)) in self.cause.examples.iter().zip(&self.nodes) {
            let place = position.map_or(document.clone(), |(line, _)| format!("{document}:{line}"));
            let texts = if change.kind == Kind::Printed {
                format!("  {}", change.texts(quote))
            } else {
                String::new()
            };
            all.extend((!place.is_empty()).then(|| format!("on {}{texts}", quote(&place))));
        }
        // Each run that fails or has another verdict has to be looked at.
        let rest = &self.inputs[self.nodes.len()..];
        match self.cause.first().kind {
            Kind::Printed => all.extend(
                (!rest.is_empty())
                    .then(|| format!("and on {}", counted(rest.len(), "other input"))),
            ),
            _ => all.extend(rest.iter().map(|input| format!("on {}", quote(input)))),
        }
        all.extend(self.witness.iter().map(|path| format!("the witness is {}", quote(path))));
        all
    }
}

pub fn closing_lines(all: &[Found], totals: &Totals) -> String {
    totals
        .remarks()
        .into_iter()
        .chain([totals.conclusion(all)])
        .map(|line| inert(line) + "\n")
        .collect()
}

pub fn text(all: &[Found], is_concise: bool) -> String {
    let mut lines = Vec::new();
    for found in all {
        lines.push(format!("{}: {}", found.shown.path_and_line(), found.sentence(&plain)));
        if !is_concise {
            lines.extend(
                (!found.shown.line.is_empty()).then(|| format!("  | {}", found.shown.line)),
            );
            lines.extend(
                found.details(&plain).iter().map(|it| format!("  {it}")).chain([String::new()]),
            );
        }
    }
    lines.into_iter().map(|line| inert(line) + "\n").collect()
}

/// A code span. In it, nothing is markup, a link or a mention.
fn code(text: &str) -> String {
    let text = printable(text);
    let (fence, space) =
        (backticks(&text, 1), if text.contains('`') || text.is_empty() { " " } else { "" });
    format!("{fence}{space}{text}{space}{fence}")
}

pub fn markdown(all: &[Found], totals: &Totals) -> String {
    /// GitHub refuses a comment of more than 65,536 characters.
    const BYTES: usize = 50_000;
    const DETAILS: usize = 20;
    let mut text = format!("### numpic compare\n\n{}\n\n", totals.conclusion(all));
    for (index, found) in all.iter().enumerate() {
        if text.len() > BYTES {
            text += &format!("- and {}\n", counted(all.len() - index, "other cause"));
            break;
        }
        let mut details = found.details(&code);
        if details.len() > DETAILS {
            details.splice(DETAILS.., [format!("and {} more", details.len() - DETAILS)]);
        }
        text += &format!("- {}: {}\n", code(&found.shown.path_and_line()), found.sentence(&code));
        text.extend(details.iter().map(|it| format!("  - {it}\n")));
    }
    let remarks = totals.remarks();
    if !remarks.is_empty() {
        text += if all.is_empty() {
            "Limits of this comparison:\n\n"
        } else {
            "\nLimits of this comparison:\n\n"
        };
        text.extend(remarks.iter().take(DETAILS).map(|it| format!("- {}\n", code(it))));
    }
    text.trim_end().to_string() + "\n"
}

fn finding(found: &Found) -> Finding {
    let change = found.cause.first();
    let mut diagnostic = Diagnostic::new(
        RULES[change.kind as usize],
        found.cause.location.clone(),
        found.sentence(&plain),
    );
    if change.kind == Kind::Error && change.after.is_some() {
        diagnostic.severity = Severity::Error;
    }
    let related = |path: &str, [start, end]: [_; 2], message: &str| Related {
        path: path.into(),
        start,
        end,
        message: message.into(),
    };
    let mut all = Vec::from_iter(
        found.expressions.iter().map(|it| related(&it.path, it.range, "the expression")),
    );
    for (document, position) in found.nodes.iter().filter(|(document, _)| !document.is_empty()) {
        let (line, column) = position.unwrap_or((1, 1));
        all.push(related(document, [(line, column), (line, column + 1)], "in the input"));
    }
    all.extend(found.witness.iter().map(|path| related(path, [(1, 1), (1, 2)], "the witness")));
    let [start, end] = found.shown.range;
    Finding { diagnostic, start, end, related: all, witness: found.witness.clone() }
}

/// In a format of `check` that a CI service reads. Each cause is a finding.
pub fn as_findings(
    all: &[Found],
    programs: &[Program],
    totals: &Totals,
    places: &Places,
    format: Format,
) -> String {
    let mut by_file =
        BTreeMap::from_iter(programs.iter().map(|it| (it.file().path.clone(), Vec::new())));
    all.iter().for_each(|found| {
        by_file.entry(found.cause.location.path.clone()).or_default().push(finding(found))
    });
    let checked = by_file.into_iter().filter_map(|(path, findings)| {
        Some(Checked::with_findings(
            places.naming.of_path(&path),
            places.workspace.file(&path).ok()?,
            findings,
        ))
    });
    let totals = output::Totals { has_failed: totals.has_failed, ..Default::default() };
    output::report(&Vec::from_iter(checked), &RULES, &totals, format)
}
