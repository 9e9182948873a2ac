//! Files that can't be read in full.

use numpic_base::limits;
use numpic_base::text::Span;
use numpic_eval::{Cut, Scope};
use numpic_model::host::{ProblemKind, Substance};
use numpic_model::project::{File, GapKind, Location, RuleLevel};

use crate::rules::{Check, Checker, Diagnostic, Rule, Severity, xslt};

pub static MALFORMED_XML: Rule = Rule {
    name: "malformed-xml",
    level: RuleLevel::Error,
    codes: &[],
    summary: "A stylesheet or a schema is not well-formed XML.",
    why: "No processor reads such a file. Only the first fault is reported, since later ones often \
          follow from it, and the rest of the file is still checked.",
    example: xslt("2.0", r#"<xsl:if test="@n < 1"/>"#, r#"<xsl:if test="@n &lt; 1"/>"#),
    checks: &[Check::File(|checker| problems(checker, ProblemKind::MalformedXml, &MALFORMED_XML))],
};

pub static INVALID_ENCODING: Rule = Rule {
    name: "invalid-encoding",
    level: RuleLevel::Error,
    codes: &[],
    summary: "The bytes of a file don't fit its encoding.",
    why: "The encoding comes from the byte-order mark, then from the XML or XQuery declaration, \
          and is otherwise UTF-8. A processor refuses the file, or reads other characters than \
          were meant. The first bad byte is reported, and the rest of the file is checked.",
    example: None,
    checks: &[Check::File(undecodable)],
};

pub static LIMIT_EXCEEDED: Rule = Rule {
    name: "limit-exceeded",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A file or an expression is beyond a limit, and is not checked.",
    why: "The limits keep any input from using up time or memory, and are far above real use. What \
          is within them is still checked.",
    example: None,
    checks: &[
        Check::File(too_large),
        Check::File(|checker| problems(checker, ProblemKind::Limit, &LIMIT_EXCEEDED)),
        Check::File(deep_imports),
        Check::File(cut_search),
        Check::Source(too_deep),
    ],
};

fn problems(checker: &mut Checker, kind: ProblemKind, rule: &'static Rule) -> Option<()> {
    let problem = checker.file.module.problems.iter().find(|problem| problem.kind == kind)?;
    checker.report(Diagnostic::new(rule, checker.file.location(problem.span), &problem.message))
}

fn undecodable(checker: &mut Checker) -> Option<()> {
    if checker.file.module.substance == Substance::Circuit {
        return None;
    }
    let fault = checker.file.undecodable.as_ref()?;
    let diagnostic =
        Diagnostic::new(&INVALID_ENCODING, checker.file.location(fault.span), &fault.message);
    checker.report(diagnostic.extent(fault.span))
}

fn too_large(checker: &mut Checker) -> Option<()> {
    if !checker.file.is_too_large {
        return None;
    }
    let message =
        format!("the file is larger than {} MiB, and is not checked", limits::FILE_SIZE >> 20);
    checker.report(Diagnostic::new(&LIMIT_EXCEEDED, checker.file.location(Span::at(0)), message))
}

/// Whether a finding is about a character that stands for a bad byte, and so may be about nothing.
pub fn follows_from_bad_byte(file: &File, diagnostic: &Diagnostic) -> bool {
    file.undecodable.is_some()
        && diagnostic.rule.name != INVALID_ENCODING.name
        && diagnostic.location.span.of(&file.text).contains(char::REPLACEMENT_CHARACTER)
}

fn deep_imports(checker: &mut Checker) -> Option<()> {
    let message = format!(
        "imports nest more than {} deep below this file; the deeper ones are not followed",
        limits::IMPORT_DEPTH
    );
    checker.context.is_too_deep(checker.file).then(|| {
        checker.report(Diagnostic::new(
            &LIMIT_EXCEEDED,
            checker.file.location(Span::at(0)),
            message,
        ))
    })?
}

/// A value that is unknown hides little, and a picture that is not followed may hide an error.
pub fn cut_short(location: Location, cut: Cut) -> Diagnostic {
    let (severity, message) = match cut {
        Cut::Steps => (
            Severity::Hint,
            "this takes more steps than the limit allows, so its value is not checked".into(),
        ),
        Cut::CallDepth => (
            Severity::Hint,
            format!(
                "calls and variables nest more than {} deep, so this value is not checked",
                limits::CALL_DEPTH
            ),
        ),
        Cut::AmountTerms => (
            Severity::Hint,
            format!(
                "this has more than {} terms, and is not checked for rounding errors",
                limits::AMOUNT_TERMS
            ),
        ),
        Cut::AmountSteps => (
            Severity::Hint,
            "this file has more distinct calculations than the limit allows; this one is not \
             checked for rounding errors"
                .into(),
        ),
        Cut::PictureSteps => (
            Severity::Warning,
            "this comes from more places than the limit allows; some of its texts are not checked"
                .into(),
        ),
        Cut::PictureLength => (
            Severity::Warning,
            format!(
                "this is longer than {} characters, and is not checked",
                limits::PICTURE_LENGTH
            ),
        ),
    };
    Diagnostic::new(&LIMIT_EXCEEDED, location, &message).severity(severity).cause(message)
}

/// Only a picture depends on the stylesheets that may have been missed.
fn cut_search(checker: &mut Checker) -> Option<()> {
    let gap = checker.context.gaps().find(|gap| gap.kind == GapKind::Search)?;
    let (part_ref, site) = checker.file.formatting_sites().next()?;
    let start = Span::at(part_ref.place(site.mapping.extent()).start());
    checker.report(
        Diagnostic::new(&LIMIT_EXCEEDED, checker.file.location(start), &gap.reason)
            .severity(Severity::Hint),
    )
}

fn too_deep<'a>(checker: &mut Checker<'_, 'a>, scope: &Scope<'a>) -> Option<()> {
    let text = scope.site.source.parsed().too_deep.then_some(&scope.site.source.text)?;
    let (start, first) = text.char_indices().find(|(_, c)| !c.is_whitespace())?;
    let message = format!(
        "this expression nests or chains more than {} deep, or has more than {} signs, and is not \
         checked",
        limits::EXPRESSION_DEPTH,
        limits::EXPRESSION_SIGNS
    );
    checker.report(Diagnostic::new(
        &LIMIT_EXCEEDED,
        scope.location(Span::of_char(start, first)),
        message,
    ))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{Fixture, check};

    #[test]
    fn a_half_typed_tag_hides_nothing_after_it() {
        check(
            r#"//- a.xsl 2.0 template
            <xsl:value-of select="format-number(1, '0
                                 ^ error: no closing quote
            <xsl:value-of select="format-number(1, '0.0.0')"/>
                                                       ^ error: FODF1310"#,
        );
    }

    #[test]
    fn every_caller_is_followed_until_a_limit_says_that_it_is_reached() {
        let with = |callers: usize| {
            let function = "declare function local:f($p) { format-number(1, $p) };";
            let found = Fixture::new(&format!(
                "{function}\n{}local:f('0..0')",
                "local:f('0'), ".repeat(callers)
            ))
            .diagnostics();
            found.iter().map(|finding| finding.rule.name).collect::<Vec<_>>()
        };
        assert_eq!(with(3_000), ["invalid-picture"]);
        assert_eq!(with(numpic_base::limits::PICTURE_STEPS), ["limit-exceeded"]);
    }

    #[test]
    fn every_entry_counts() {
        let entry = |n| {
            format!(
                "//- {n:02}.xsl 2.0\n<xsl:import href='m.xsl'/><xsl:variable name='p' \
                 select=\"'0{}'\"/>\n",
                if n == 30 { "..0" } else { "" }
            )
        };
        let module = "//- m.xsl 2.0\n<xsl:variable name='v' select='format-number(1, $p)'/>";
        assert_eq!(
            Fixture::new(&((1..=30).map(entry).collect::<String>() + module)).diagnostics().len(),
            1
        );
    }

    #[test]
    fn a_value_or_a_picture_beyond_a_limit_is_named() {
        check(
            "1 + sum((1 to 999999) ! (. * 2))\n^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ hint: more steps",
        );
        let found =
            Fixture::new(&format!("format-number(a, '{}')", "0".repeat(10_001))).diagnostics();
        assert!(found[0].message.contains("longer than 10000 characters"));
    }
}
