//! Syntax that only BaseX, eXist or MarkLogic reads.

use numpic_base::syntax::{Needs, Vendor};
use numpic_base::text::Span;
use numpic_eval::Scope;
use numpic_model::host::{Level, ProblemKind, Role};
use numpic_model::project::{File, RuleLevel};

use crate::rules::{Check, Checker, Diagnostic, Rule, xquery};

pub static VENDOR_SYNTAX: Rule = Rule {
    name: "vendor-syntax",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "An XQuery has syntax that only BaseX, eXist or MarkLogic reads.",
    why: "Other processors refuse it. Its numbers are checked all the same. With `xpath` or \
          `processor` set, this is a `syntax-error`. A file that declares MarkLogic's dialect gets \
          the hint only for text that numpic can't read.",
    example: xquery("if (@n = 1) then 'one'", "if (@n = 1) then 'one' else ()"),
    checks: &[Check::Source(in_source), Check::File(in_prolog)],
};

fn report(checker: &mut Checker, span: Span, what: &str, vendor: Vendor) -> Option<()> {
    let message = format!("{what} is {}'s dialect, and not standard XQuery", vendor.name());
    checker.report(
        Diagnostic::new(&VENDOR_SYNTAX, checker.file.location(span), message).cause(vendor.name()),
    )
}

fn is_undeclared_and_allowed(file: &File) -> bool {
    file.module.statics().level != Level::Vendor && !file.settings.is_strict()
}

fn in_source<'a>(checker: &mut Checker<'_, 'a>, scope: &Scope<'a>) -> Option<()> {
    let parsed = scope.site.source.parsed();
    if let (Level::Vendor, Some(error)) =
        (scope.language.level, parsed.errors.iter().find(|error| !error.is_entity))
    {
        let consequence =
            if parsed.broken { ", so only the pictures around it are checked" } else { "" };
        let message = format!(
            "this is no MarkLogic syntax that numpic knows{consequence}: {}",
            error.message
        );
        checker.report(Diagnostic::new(&VENDOR_SYNTAX, scope.location(error.span), message));
    }
    if is_undeclared_and_allowed(scope.file()) && scope.site.role != Role::Tentative {
        for note in &parsed.notes {
            if let Needs::Vendor(vendor) = note.needs {
                report(checker, scope.location(note.span).span, note.what, vendor);
            }
        }
    }
    Some(())
}

fn in_prolog(checker: &mut Checker) -> Option<()> {
    let file = checker.file;
    for problem in &file.module.problems {
        if let (ProblemKind::Vendor(vendor), true) = (problem.kind, is_undeclared_and_allowed(file))
        {
            report(checker, problem.span, &problem.message, vendor);
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{Fixture, check};

    /// Each has a place for an expression.
    const DIALECTS: &[(&str, &str)] = &[
        ("BaseX", "(if (a) then @@, 2)"),
        ("BaseX", "if (a) { 1 } else if (b) { 2 } else { @@ }"),
        ("BaseX", "xquery version '3.1'; a update { insert node @@ into . } update { () }"),
        ("BaseX", "a update delete node b[@@]"),
        ("BaseX", "a ?? @@ !! 2"),
        ("BaseX", "a ?: @@"),
        ("BaseX", "$r +:= { 'a': @@ }"),
        ("BaseX", "(@@) coerce to xs:double"),
        ("BaseX", "non-deterministic $f(@@)"),
        ("BaseX", "a contains text 'b' using fuzzy 2 errors, @@"),
        ("eXist", "update value a with @@"),
        ("eXist", "try { a } catch * ($code, $description) { @@ }"),
        ("eXist", "a isnot b, @@"),
        ("eXist", "declare option o:a 'b';\nimport schema 'urn:s'; @@"),
        ("MarkLogic", "try { a } catch ($e) { @@ }"),
        ("MarkLogic", "declare private function local:f() { @@ }; 1"),
        ("MarkLogic", "@@;\nxquery version '1.0';\ndeclare namespace a = 'urn:a'; 2;"),
        ("MarkLogic", "object-node { 'a': array-node { 1, @@ } }"),
        (
            "MarkLogic",
            "declare variable $b as binary()? := @@; \
             a/child::object-node('b')/text('c')/property::d",
        ),
        ("MarkLogic", "$a instance of document-node(array-node()), validate as xs:int { @@ }"),
        ("MarkLogic", "import stylesheet at 'a.xsl'; @@"),
    ];

    fn findings(fixture: &str) -> Vec<String> {
        let found = Fixture::new(fixture).diagnostics();
        found
            .iter()
            .map(|one| format!("{} {}: {}", one.severity.name(), one.rule.name, one.message))
            .collect()
    }

    #[test]
    fn a_dialect_is_one_hint_and_its_numbers_are_checked() {
        for (vendor, query) in DIALECTS {
            let mut found = findings(&query.replace("@@", "1 div 0"));
            found.sort();
            assert!(
                found.len() == 2 && found[0].starts_with("error division-by-zero"),
                "{query}: {found:?}"
            );
            assert!(
                found[1].starts_with("hint vendor-syntax") && found[1].contains(vendor),
                "{query}: {found:?}"
            );
        }
    }

    #[test]
    fn with_a_version_or_a_processor_set_it_is_an_error() {
        for setting in ["xpath = '3.1'", "processor = 'w3c'"] {
            for (_, query) in DIALECTS {
                let found = findings(&format!(
                    "//- numpic.toml\n{setting}\n//- a.xq\n{}",
                    query.replace("@@", "1")
                ));
                assert!(
                    !found.is_empty() && found.iter().all(|one| one.starts_with("error syntax")),
                    "{query}: {found:?}"
                );
            }
        }
    }

    #[test]
    fn the_standard_reading_wins() {
        check(
            "if (a) then if (b) { 1 } else 2, if (a) then if (b) { 1 } else { 'k': 2 }, binary(1), \
             property/using, updating",
        );
    }

    #[test]
    fn basex_takes_4_0_under_any_version() {
        check("xquery version '3.1'; db:get('a') otherwise is-NaN(1)");
    }

    #[test]
    fn marklogic_has_its_own_functions_entities_and_conversions() {
        check(
            "xquery version '1.0-ml'; math:atan2(1), '&nbsp;', try { 1 } catch ($e) { 2 },
             round((1, 2)), 1 div 0
             ^^^^^^^^^^^^^ hint: XPTY0004
                              ^^^^^ error: FOAR0001",
        );
        assert!(
            findings("xquery version '0.9-ml'\ndefine function f() { 1 }")[0]
                .contains("only the pictures")
        );
    }
}
