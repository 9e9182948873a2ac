//! Files and imports in which nothing was checked.

use numpic_base::text::Span;
use numpic_model::host::{Host, Substance};
use numpic_model::project::{GapKind, RuleLevel};

use crate::rules::{Check, Checker, Diagnostic, Rule, Severity};

pub static NOTHING_TO_CHECK: Rule = Rule {
    name: "nothing-to-check",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A file holds no stylesheet, schema or query.",
    why: "Its silence would otherwise look like approval. In XML the usual cause is a slip in the \
          namespace. For a query of nothing but comments, and for declarations that only an entity \
          reference brings in, it is a hint.",
    example: None,
    checks: &[Check::File(nothing)],
};

pub static UNREAD_IMPORT: Rule = Rule {
    name: "unread-import",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "An import or an include can't be followed.",
    why: "Its decimal formats and variables are unknown, so a picture is reported only if it is \
          invalid under every format, and no fix is offered. A catalog can map a remote URI to a \
          local copy.",
    example: None,
    checks: &[Check::File(imports)],
};

fn nothing(checker: &mut Checker) -> Option<()> {
    let (file, module) = (checker.file, &checker.file.module);
    let (severity, message) = match module.substance {
        Substance::Empty if !file.settings.is_strict() => {
            (Severity::Hint, "there is no expression in this file")
        }
        Substance::Entity => (
            Severity::Hint,
            "this is no whole stylesheet, so it is checked only where an entity brings it in",
        ),
        Substance::OtherXml if module.problems.is_empty() => (
            Severity::Warning,
            match module.host {
                Host::Schematron => {
                    "nothing is checked: no element is in the namespace \
                     http://purl.oclc.org/dsdl/schematron"
                }
                Host::XForms | Host::XProc | Host::XSpec | Host::Xsd => {
                    "nothing is checked: there is no XPath of XForms, XProc, XSpec or XSD"
                }
                _ => {
                    "nothing is checked: there is no stylesheet in the namespace \
                     http://www.w3.org/1999/XSL/Transform"
                }
            },
        ),
        _ => return None,
    };
    checker.report(
        Diagnostic::new(&NOTHING_TO_CHECK, file.location(Span::at(0)), message).severity(severity),
    )
}

fn imports(checker: &mut Checker) -> Option<()> {
    for gap in checker
        .context
        .gaps()
        .filter(|gap| gap.kind == GapKind::Import && gap.location.path == checker.file.path)
    {
        checker.report(Diagnostic::new(&UNREAD_IMPORT, gap.location.clone(), &gap.reason));
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{Fixture, check};

    #[test]
    fn a_file_with_nothing_to_check_says_so() {
        let found = |text: &str| {
            let all = Fixture::new(text).diagnostics();
            all.iter()
                .map(|one| format!("{} {}", one.severity.name(), one.rule.name))
                .collect::<String>()
        };
        assert_eq!(found("(: A licence. :)"), "hint nothing-to-check");
        assert_eq!(
            found("//- a.xsl\n<x:stylesheet xmlns:x='http://www.w3.org/1999/XSL/transform'/>"),
            "warning nothing-to-check"
        );
        assert_eq!(
            found("//- a.sch\nCopyright\n<schema xmlns='http://purl.oclc.org/dsdl/schematron'/>"),
            "error malformed-xml"
        );
        assert_eq!(found("//- a.sch\nEESchema Schematic File Version 4\n//- b.sch\n<eagle/>"), "");
    }

    #[test]
    fn an_import_that_is_not_followed_says_why() {
        check(
            "//- a.xsl 2.0
<xsl:import href='gone.xsl'/><xsl:import href='http://example.org/a.xsl'/>
                  ^^^^^^^^ hint: no such file
                                               ^^^^^^^^^^^^^^^^^^^^^^^^ hint: no catalog",
        );
        check("import module namespace util = 'http://exist-db.org/xquery/util'; 1");
    }
}
