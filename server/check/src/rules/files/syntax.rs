//! Expressions that don't follow the grammar of their version.

use numpic_base::syntax::{Needs, Note, Source, SyntaxError, Vendor};
use numpic_base::text::Span;
use numpic_base::value::Code;
use numpic_eval::Scope;
use numpic_model::host::{Host, Level, ProblemKind, Role, Substance};
use numpic_model::project::{Language, RuleLevel};

use crate::rules::{Check, Checker, Diagnostic, Rule, xquery};

pub static SYNTAX_ERROR: Rule = Rule {
    name: "syntax-error",
    level: RuleLevel::Error,
    codes: &[Code::XPST0003, Code::XTSE0350, Code::XTSE0370],
    summary: "An expression or a value template does not follow the grammar.",
    why: "The file does not compile. 4.0 is a draft, so in a 4.0 file this is a warning. For the \
          syntax of BaseX, eXist and MarkLogic, see `vendor-syntax`.",
    example: xquery("if (@n == 1) then 'one' else 'many'", "if (@n = 1) then 'one' else 'many'"),
    checks: &[Check::Source(in_source), Check::File(in_host), Check::File(super::instances::check)],
};

pub(super) fn finding(diagnostic: Diagnostic, language: Language) -> Option<Diagnostic> {
    (language.level != Level::Vendor)
        .then(|| diagnostic.certain(!matches!(language.level, Level::V4 | Level::Forwards)))
}

/// Why the language lacks a construct. What only 1.0 lacks is for `newer-feature`.
fn lacking(note: &Note, scope: &Scope) -> Option<&'static str> {
    let language = scope.language;
    match note.needs {
        Needs::V1 if !language.is_v1() || language.is_modern() => (language.level
            != Level::Inherited)
            .then_some("is allowed only by XPath 1.0 processors"),
        Needs::BeforeV4 if language.is_v4() => Some("is not allowed in 4.0"),
        Needs::V4 if !language.allows_v4() => Some("is new in 4.0"),
        Needs::Vendor(_) if scope.file().settings.is_strict() => Some("is not standard XQuery"),
        _ => None,
    }
}

/// The drafts of XSLT 4.0 let a pattern start with an item type, which is no expression.
fn is_type_pattern(text: &str) -> bool {
    let start = text.split('(').next().unwrap_or("").trim();
    start.starts_with('~') || ["array", "enum", "map", "record", "type"].contains(&start)
}

fn in_source<'a>(checker: &mut Checker<'_, 'a>, scope: &Scope<'a>) -> Option<()> {
    let own = &scope.site.source;
    let other =
        (scope.dialect() != own.dialect).then(|| Source::intern(scope.dialect(), &own.text));
    let parsed = other.as_ref().unwrap_or(own).parsed();
    let is_empty = parsed.body.is_none() && !parsed.too_deep && scope.host().is_xml();
    let empty_braces_fail =
        scope.language.processor.is_some_and(|processor| !processor.is_modern());
    let has_html_entities =
        scope.statics().vendor == Some(Vendor::MarkLogic) && !scope.file().settings.is_strict();
    let counts = |error: &&SyntaxError| !(error.is_entity && has_html_entities);
    let (span, message) = match (parsed.errors.iter().find(counts), scope.site.role) {
        (_, Role::Tentative) => return None,
        (_, Role::Pattern) if scope.language.allows_v4() && is_type_pattern(&own.text) => {
            return None;
        }
        (Some(error), _) => (error.span, error.message.clone()),
        (None, role)
            if is_empty
                && (!matches!(role, Role::Enclosed | Role::Static) || empty_braces_fail) =>
        {
            (Span::new(0, scope.site.source.text.len()), "the expression is empty".into())
        }
        (None, _) => parsed.notes.iter().find_map(|note| {
            Some((note.span, format!("{} {}", note.what, lacking(note, scope)?)))
        })?,
    };
    let mut diagnostic =
        Diagnostic::new(&SYNTAX_ERROR, scope.location(span), message).code(Code::XPST0003);
    let is_of_vendor = parsed.errors.is_empty()
        && parsed.notes.iter().any(|note| matches!(note.needs, Needs::Vendor(_)));
    // Earlier releases had an unclosed call at the token that the grammar stops at.
    if is_of_vendor || (parsed.broken && scope.text(span) == "(") {
        diagnostic = diagnostic.extent(scope.extent());
    }
    checker.report(finding(diagnostic, scope.language)?)
}

fn in_host(checker: &mut Checker) -> Option<()> {
    let file = checker.file;
    if file.module.substance == Substance::Empty && !file.settings.is_strict() {
        return None;
    }
    let of_file =
        file.module.problems.iter().map(|problem| (file.top_of(0), problem, problem.span));
    let of_parts = file
        .all(|part| &part.problems)
        .map(|(part_ref, one)| (part_ref, one, part_ref.place(one.span)));
    for (part_ref, problem, span) in of_file.chain(of_parts) {
        if matches!(problem.kind, ProblemKind::Vendor(_)) && file.settings.is_strict() {
            let message = format!("{} is not standard XQuery", problem.message);
            let diagnostic =
                Diagnostic::new(&SYNTAX_ERROR, file.location(span), message).code(Code::XPST0003);
            let language = checker.semantics.language(part_ref, part_ref.statics().level);
            finding(diagnostic, language).and_then(|diagnostic| checker.report(diagnostic));
        }
        if let ProblemKind::Syntax(code, level, guard) = problem.kind
            && checker.semantics.included(part_ref, guard) == Some(true)
        {
            let language = checker.semantics.language(part_ref, level);
            // A 1.0 processor may copy a lone `}` to the output.
            let tolerated =
                code == Code::XTSE0370 && part_ref.host() == Host::Xslt && !language.is_modern();
            let diagnostic = finding(
                Diagnostic::new(&SYNTAX_ERROR, file.location(span), &problem.message).code(code),
                language,
            );
            diagnostic.and_then(|diagnostic| {
                checker.report(if tolerated { diagnostic.certain(false) } else { diagnostic })
            });
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::check;

    #[test]
    fn expressions_are_found_wherever_xslt_has_them() {
        check(
            r#"//- a.xsl 3.0
            <f:data select="1 +" a="{1 +}">{1 +}</f:data>
            <!-- <xsl:value-of select="1 +"/> -->
            <xsl:template match="a[" name="t">
                                  ^ error: XPST0003
              <p a="{{1 +}} {1 +} {}" select="1 +">{1 +}</p>
                               ^ error: XPST0003
              <p xsl:expand-text="yes">{'}'} <![CDATA[{1 <}]]></p>
                                                         ^ error: XPST0003
              <t:sort xmlns:t="http://www.w3.org/1999/XSL/Transform" order="{" select="."/>
                                                                            ^ error: XTSE0350
              <xsl:if xmlns:xsl="urn:other" test="1 +"/>
              <xsl:if use-when="false()" test="1 +"/>
              <xsl:if use-when="system-property('x') = 'y'" test="1 +"/>
              <xsl:if _test="{'1'}" test="1 +"/>
            </xsl:template>"#,
        );
    }

    #[test]
    fn the_version_decides() {
        check("xquery version '3.1'; 1_000\n                      ^^^^^ error: new in 4.0");
        check("1_000 =!> abs()");
        check(
            "//- a.xsl 4.0\n<xsl:template match='array(xs:long)[1]'/><xsl:template \
             match='~xs:integer'/>",
        );
        check("xquery version '4.0'; 1 +\n                        ^ warning: XPST0003");
        check("//- a.xsl 1.0 template\n<xsl:if test='1 &lt; 2 = true()'/>");
        check(
            "//- a.xsl 2.0 template\n<xsl:if test='1 &lt; 2 = true()'/>\n                       \
             ^ error: chain",
        );
        check("//- a.xsl 9.0 template\n<xsl:future select='1 +'><xsl:fallback/></xsl:future>");
    }

    #[test]
    fn xquery_as_really_written() {
        check("declare updating function local:f($n) { insert node <a/> as last into $n, delete nodes $n/b, replace value of node $n/c with 1 };
            copy $c := <a/> modify rename node $c as 'b' return $c,
            for $b score $s in //b[. contains text ('x' ftand 'y' using stemming) window 5 words] return $s");
        check(
            r#"xquery version "1.0-ml";
            declare private function local:f() { try { object-node { "a": 1 } } catch ($e) { format-number(1, "0.0.0") } };
                                                                                                                  ^ error: FODF1310
            local:f();
            xquery version "1.0-ml";
            binary { "00" }, format-number(1, "0;0;0")
                                                  ^ error: FODF1310"#,
        );
    }
}
