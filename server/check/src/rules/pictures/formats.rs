//! Decimal formats that are missing or invalid.

use std::collections::BTreeSet;

use numpic_base::text::{Span, closest, listed};
use numpic_base::value::{Code, Stop};
use numpic_eval::Node;
use numpic_model::project::config::suggestion;
use numpic_model::project::{PartRef, RuleLevel, paths};

use crate::rules::{Check, Checker, Diagnostic, Edit, Rule, edit, xquery};
use crate::semantics::FormatCall;

pub static UNKNOWN_DECIMAL_FORMAT: Rule = Rule {
    name: "unknown-decimal-format",
    level: RuleLevel::Error,
    codes: &[Code::FODF1280],
    summary: "`format-number` names a decimal format that is not declared.",
    why: "The call fails when it runs. It is a warning when some entry stylesheets declare the \
          format and others don't, and on the JDK, which then ignores the picture. It is \
          silent when an import can't be read.",
    example: xquery(
        "format-number(1, '0', 'eu')",
        "declare decimal-format eu decimal-separator=',' grouping-separator='.';\nformat-number(1, \
         '0', 'eu')",
    ),
    // The engine calls `check_format_name`, which also has to see calls in other files.
    checks: &[],
};

pub static INVALID_DECIMAL_FORMAT: Rule = Rule {
    name: "invalid-decimal-format",
    level: RuleLevel::Error,
    codes: &[
        Code::XTSE0020,
        Code::XTSE1290,
        Code::XTSE1295,
        Code::XTSE1300,
        Code::XQST0097,
        Code::XQST0098,
        Code::XQST0111,
        Code::XQST0114,
        Code::FODF1290,
    ],
    summary: "A decimal format has an invalid value, conflicting declarations, or one character \
              for two things.",
    why: "The file does not compile. The usual cause is a comma as the decimal separator while the \
          grouping separator keeps its default, which is a comma too. libxslt, Xalan and the JDK go \
          on and print wrong digits, so in XSLT 1.0 this is a warning unless the processor is \
          known to stop. Xalan and .NET refuse two declarations with other values, whatever their \
          precedence.",
    example: xquery(
        "declare default decimal-format decimal-separator=',';\n1",
        "declare default decimal-format decimal-separator=',' grouping-separator='.';\n1",
    ),
    checks: &[Check::File(declarations), Check::Raised(&[Code::FODF1290])],
};

/// Whether two names are like `de` and `dk`. Such codes differ in one letter without any slip.
fn is_other_code(written: &str, declared: &str) -> bool {
    written.len() == declared.len() && written.len() <= 3 && !written.eq_ignore_ascii_case(declared)
}

pub fn check_format_name<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    call: &FormatCall<'a>,
) -> Option<()> {
    let argument = call.format_name()?;
    let goes_on =
        node.scope.language.processor.is_some_and(|it| it.model().survives_missing_format);
    for name in checker.semantics.trace(argument, node) {
        if checker.is_elsewhere {
            checker.file = name.files().next().unwrap_or(checker.file);
        }
        let choices = checker.semantics.formats_named(Some(&name.text), node.scope);
        let (error, missing_in) = match choices
            .map(|choices| checker.semantics.narrowing(&choices, node.scope).choices_for(&name))
        {
            Err(stop) => (Some(stop), Vec::new()),
            Ok(choices) => {
                match choices.iter().find(|choice| matches!(choice.format, Err(Stop::Error(_)))) {
                    Some(choice) if choices.len() > 1 => (
                        choice.format.clone().err(),
                        choice.entries.iter().map(|entry| paths::file_name(&entry.path)).collect(),
                    ),
                    choice => (choice.and_then(|choice| choice.format.clone().err()), Vec::new()),
                }
            }
        };
        let (Some(Stop::Error(raised)), whole) = (error, Span::new(0, name.text.len())) else {
            continue;
        };
        let formats = checker.context.formats(node.scope.part_ref);
        let near = formats.iter().flat_map(|(_, formats)| formats.names_near(&name.text));
        let known: BTreeSet<&str> =
            near.map(|name| name.as_str()).filter(|name| !name.contains('{')).collect();
        let meant = if missing_in.is_empty() { closest(&name.text, known) } else { None };
        let place = match missing_in.is_empty() {
            true => suggestion(&name.text, meant),
            false => format!(" in {}", listed(&missing_in, "or")),
        };
        let edits = meant
            .filter(|meant| !is_other_code(&name.text, meant))
            .and_then(|meant| edit::picture_edit(&name, checker.file, whole, meant))
            .map(|edit| vec![edit]);
        let diagnostic = Diagnostic::new(
            &UNKNOWN_DECIMAL_FORMAT,
            name.locate(whole)?,
            format!("{}{place}", raised.message),
        )
        .code(Code::FODF1280);
        // One declaration mends every call, unless each is a slip of its own.
        let diagnostic = if meant.is_none() {
            diagnostic.cause(format!("{}{place}", name.text))
        } else {
            diagnostic
        };
        checker.report_at(
            node,
            diagnostic
                .certain(missing_in.is_empty() && !goes_on)
                .unsafe_fix(format!("Write `{}`", meant.unwrap_or_default()), edits),
        );
    }
    Some(())
}

fn declarations(checker: &mut Checker) -> Option<()> {
    for top in checker.file.tops().filter(|top| !top.unit().formats.is_empty()) {
        declarations_of(checker, top);
    }
    Some(())
}

fn declarations_of(checker: &mut Checker, top: PartRef) -> Option<()> {
    let (file, language) = (top.file, checker.semantics.language(top, top.statics().level));
    let is_strict = language.processor.is_some_and(|it| !it.model().survives_bad_format);
    for fault in checker.context.formats(top).iter().flat_map(|(_, formats)| &formats.faults) {
        // In 1.0, any character may be the zero.
        let is_fault = language.is_modern() || fault.code != Code::XTSE1295;
        let certain = fault.is_refused || (is_strict && is_fault);
        let diagnostic =
            Diagnostic::new(&INVALID_DECIMAL_FORMAT, fault.location.clone(), &fault.message)
                .code(fault.code)
                .certain(certain);
        let mut diagnostic = diagnostic.related(fault.related.clone(), "the other declaration");
        let after_quote = Some(fault.location.span.end() + 1)
            .filter(|&end| file.text.get(end - 1..end).is_some_and(|quote| "\"'".contains(quote)));
        if let Some(((property, sign), offset)) = fault.remedy.zip(after_quote) {
            let (title, edits) = (
                format!("Set {}", property.name()),
                Some(vec![Edit { span: Span::at(offset), text: edit::property(property, sign) }]),
            );
            diagnostic = if certain {
                diagnostic.safe_fix(title, edits)
            } else {
                diagnostic.unsafe_fix(title, edits)
            };
        }
        checker.report(diagnostic);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn names_are_resolved_by_namespace() {
        check(
            r#"//- a.xsl 2.0
            <xsl:decimal-format name="f:euro"/><xsl:decimal-format name="euro"/>
            <xsl:variable name="v" xmlns:g="urn:f" select="format-number(1, '0', 'g:euro'), format-number(1, '0', 'eur')"/>
                                                                                                                   ^^^ error: did you mean `euro`"#,
        );
        check(
            "//- a.xsl 2.0\n<xsl:import href='gone.xsl'/><xsl:variable name='v' select=\"format-number(1, '0', 'eu')\"/>
                  ^^^^^^^^ hint: not read",
        );
    }

    #[test]
    fn declarations_merge_by_import_precedence() {
        check(
            r#"//- low.xsl 2.0
            <xsl:decimal-format decimal-separator="," NaN="a"/><xsl:decimal-format NaN="b"/>
            //- main.xsl 2.0
            <xsl:import href="low.xsl"/>
            <xsl:decimal-format grouping-separator="." NaN="c" infinity="x" zero-digit="1"/>
                                                                                        ^ error: XTSE1295
            <xsl:decimal-format infinity="y"/>
                                          ^ error: XTSE1290
            <xsl:decimal-format infinity="z" use-when="false()"/>"#,
        );
    }

    #[test]
    fn shadow_attributes_count() {
        check(
            r#"//- a.xsl 3.0
            <xsl:variable name="s" static="yes" select="','"/><xsl:param name="p" static="yes" select="'x'"/>
            <xsl:decimal-format name="open" _digit="{$p}"/>
            <xsl:decimal-format _decimal-separator="{$s}"/>
                                                    ^^^^ error: XTSE1300"#,
        );
    }

    #[test]
    fn xquery_declares_each_once() {
        check(
            "declare decimal-format a digit='!' digit='?';
                                   ^^^^^ error: XQST0114
            declare decimal-format a; declare decimal-format b percent='ab'; 1
                                   ^ error: XQST0111
                                                                        ^^ error: XQST0097",
        );
        check_fix(
            "declare default decimal-format decimal-separator=','; 1",
            "decimal-separator=',' grouping-separator=\".\";",
        );
    }

    #[test]
    fn an_include_in_an_entity_is_relative_to_the_entity() {
        check(
            r#"//- sub/inc.ent
<xsl:include href="f.xsl"/>
//- sub/f.xsl 2.0
<xsl:decimal-format name="eu"/>
//- f.xsl 2.0
<!-- nothing -->
//- a.xsl
<!DOCTYPE s [<!ENTITY inc SYSTEM "sub/inc.ent">]>
<xsl:stylesheet version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">&inc;
<xsl:variable name="v" select="format-number(1, '0', 'eu'), format-number(1, '0', 'us')"/></xsl:stylesheet>
                                                                                   ^^ error: FODF1280"#,
        );
    }

    #[test]
    fn an_importer_overrides_a_static_variable() {
        check(
            r#"//- lib.xsl 3.0
<xsl:variable name="eu" static="yes" select="false()"/><xsl:variable name="part" static="yes" select="'us'"/>
<xsl:include _href="{$part}.xsl"/><xsl:include href="more.xsl" use-when="$eu"/>
<xsl:decimal-format use-when="$eu" decimal-separator="," grouping-separator="."/>
<xsl:variable name="a" select="format-number(1, '#.##0,00'), format-number(1, '0', 'ch')"/>
<xsl:variable name="b" use-when="not($eu)" select="1 div 0"/>
//- more.xsl 3.0
<xsl:variable name="c" select="format-number(1, '#,##0.00')"/>
                                                     ^ error: FODF1310
//- ch.xsl 3.0
<xsl:decimal-format name="ch"/>
//- us.xsl 3.0
<!-- nothing -->
//- main.xsl 3.0
<xsl:variable name="eu" static="yes" select="true()"/><xsl:variable name="part" static="yes" select="'ch'"/>
<xsl:import href="lib.xsl"/>"#,
        );
    }

    #[test]
    fn one_missing_format_is_one_finding() {
        check(
            "format-number(1, '0', 'eu'), format-number(2, '0', 'eu')\n                       \
             ^^ error: and in 1 more place",
        );
    }

    #[test]
    fn the_format_of_another_country_is_no_fix() {
        let calling = |name| format!("declare decimal-format de; format-number(a, '0', '{name}')");
        crate::rules::testing::check_no_fix(&calling("dk"));
        crate::rules::testing::check_fix(&calling("DE"), "'de')");
    }
}
