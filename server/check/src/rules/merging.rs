//! One cause is one finding, however often it shows.

use foldhash::HashMap;
use numpic_base::text::counted;

use super::Diagnostic;

/// Keeps the first finding of each cause, at the level of the worst, and relates the places of the
/// others to it.
pub(super) fn merge_by_cause(found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut merged: Vec<Diagnostic> = Vec::new();
    let mut firsts: HashMap<(&str, String), usize> = HashMap::default();
    for diagnostic in found {
        let key = diagnostic.cause.clone().map(|cause| (diagnostic.rule.name, cause));
        let index = key.map_or(merged.len(), |key| *firsts.entry(key).or_insert(merged.len()));
        match merged.get_mut(index) {
            None => merged.push(diagnostic),
            Some(first) => {
                first.severity = first.severity.min(diagnostic.severity);
                first.replaces.extend(diagnostic.replaces);
                first.repeats.push(diagnostic.location.span);
                first.related.push((diagnostic.location, "also here".into()));
            }
        }
    }
    for first in merged.iter_mut().filter(|first| !first.repeats.is_empty()) {
        first.message += &format!(" (and in {})", counted(first.repeats.len(), "more place"));
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::*;
    use numpic_base::text::Span;
    use numpic_model::project::Location;

    #[test]
    fn a_merged_finding_keeps_the_guesses_that_each_had_replaced() {
        let finding = |at: usize| {
            let location =
                Location { path: std::path::Path::new("a.xsl").into(), span: Span::at(at) };
            let found =
                Diagnostic::new(&crate::rules::files::LIMIT_EXCEEDED, location, "").cause("same");
            Diagnostic { replaces: vec![("guess", Span::at(at + 1))], ..found }
        };
        let merged = merge_by_cause(vec![finding(10), finding(20)]);
        assert_eq!(merged.len(), 1);
        assert_eq!(merged[0].replaces, [("guess", Span::at(11)), ("guess", Span::at(21))]);
    }
}
