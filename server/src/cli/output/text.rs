//! Findings for a person to read.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use numpic_base::text::{Lines, Span};
use numpic_check::rules::Severity;

use super::{coded_message, printable};
use crate::cli::report::{Checked, Finding};

/// GitHub runs a line of a log that starts with `::`, and Azure one that holds `##vso[`.
pub fn inert(line: String) -> String {
    let line = printable(&line).replace("##vso[", "##vso\u{2060}[").replace("##[", "##\u{2060}[");
    if line.trim_start().starts_with("::") { format!("./{line}") } else { line }
}

pub fn concise(checked: &Checked, finding: &Finding) -> String {
    let (line, column) = finding.start;
    inert(format!(
        "{}:{line}:{column}: {}[{}] {}",
        checked.shown,
        finding.severity().name(),
        finding.diagnostic.rule.name,
        coded_message(finding)
    )) + "\n"
}

/// The lines of a span, cut to a readable length, with the span within them.
fn excerpt(text: &str, lines: &Lines, span: Span) -> (String, std::ops::Range<usize>) {
    const SIDE: usize = 2_000;
    let clean = |part: &str| {
        part.replace("\r\n", "\n")
            .split(['\n', '\r'])
            .map(|line| inert(format!(".{line}"))[1..].to_string())
            .collect::<Vec<_>>()
            .join("\n")
    };
    let before = lines.before(span.start()).1;
    let after = Span::new(span.end(), lines.span(lines.line(span.end())).end()).of(text);
    let [flagged, after] = [span.of(text), after]
        .map(|part| clean(part.char_indices().nth(SIDE).map_or(part, |(end, _)| &part[..end])));
    let before = printable(before);
    (format!("{before}{flagged}{after}"), before.len()..before.len() + flagged.len())
}

/// In the style of rustc.
pub fn annotated(checked: &Checked) -> String {
    let lines = std::cell::LazyCell::new(|| Lines::new(checked.text()));
    let one = |finding: &Finding| {
        let diagnostic = &finding.diagnostic;
        // A file that is all on one line has no excerpt worth showing.
        if finding.start.1 > 5_000 {
            return concise(checked, finding) + "\n";
        }
        let level = match finding.severity() {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Hint => Level::HELP.with_name("hint"),
        };
        let (source, range) = excerpt(checked.text(), &lines, diagnostic.location.span);
        let snippet = Snippet::source(source)
            .path(inert(checked.shown.clone()))
            .line_start(finding.start.0)
            .annotation(AnnotationKind::Primary.span(range));
        let mut group = level
            .primary_title(inert(coded_message(finding)))
            .id(diagnostic.rule.name)
            .element(snippet);
        // The message counts the places of a cause, and a few of them are enough to see it.
        let hidden = diagnostic.repeats.len().saturating_sub(3);
        for related in &finding.related[..finding.related.len().saturating_sub(hidden)] {
            group = group.element(Level::NOTE.message(inert(format!(
                "{}: {}:{}:{}",
                related.message, related.path, related.start.0, related.start.1
            ))));
        }
        for fix in &diagnostic.fixes {
            group = group.element(Level::HELP.with_name("fix").message(inert(fix.description())));
        }
        Renderer::styled().render(&[group]) + "\n\n"
    };
    checked.findings.iter().map(one).collect()
}
