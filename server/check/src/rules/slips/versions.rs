//! Functions and syntax of a later version than the file's.

use numpic_base::syntax::{Call, Needs, Note};
use numpic_base::value::{Code, Habits, Number, Processor, decimal};
use numpic_eval::{Callee, Node, Scope};
use numpic_model::host::{Host, Role};
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, edit, xslt};

pub static NEWER_FEATURE: Rule = Rule {
    name: "newer-feature",
    level: RuleLevel::Warning,
    codes: &[Code::XPST0017, Code::XPST0003],
    summary: "A numeric function, operator or literal is not in the file's version of XPath.",
    why: "Saxon runs a 1.0 stylesheet with everything of 3.1, and libxslt and Xalan don't. So with \
          no processor set this is a warning, with `libxslt` or `xalan` it is an error and covers \
          all later syntax, and with `w3c` it is silent. With `libxslt` or `xalan`, a later \
          function in a stylesheet that declares a later version is a warning. A 4.0 function in a \
          3.1 file is an error. Code behind `function-available` is not reported. The exception is \
          `xalan`, which refuses the whole stylesheet for such a call.",
    example: xslt("1.0", r#"<xsl:value-of select="2.5e3"/>"#, r#"<xsl:value-of select="2500"/>"#),
    checks: &[Check::Call(function), Check::Source(syntax)],
};

fn function<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, call: &'a Call) -> Option<()> {
    let (language, arity, name) = (node.scope.language, call.arguments.len(), &call.name.text);
    let (in_v1, in_own, is_numeric) = match checker.semantics.callee_of(call, node.scope) {
        Callee::Builtin(builtin)
            if builtin.takes(arity, language)
                || (builtin.is_numeric() && builtin.takes_in_v4(arity)) =>
        {
            (builtin.takes_in_v1(arity), builtin.takes(arity, language), builtin.is_numeric())
        }
        Callee::Constructor(_) if arity == 1 => (false, true, true),
        _ => return None,
    };
    let with = || {
        if matches!(&**name, "round" | "sum") || name.starts_with("format-d") && !in_own {
            format!(" with {arity} arguments")
        } else {
            String::new()
        }
    };
    // A 1.0 processor runs a stylesheet of any version, with its own functions.
    let settings = &node.scope.file().settings;
    let is_forced =
        node.scope.host() == Host::Xslt && !language.is_v1() && settings.xpath.is_none();
    let runner =
        if is_forced { settings.processor.or(language.processor) } else { language.processor };
    let (message, certain) = match runner {
        _ if !in_own => (format!("{name}(){} is new in XPath 4.0", with()), true),
        _ if in_v1 => return None,
        None if is_numeric => (
            format!(
                "{name}(){} is not in XPath 1.0: Saxon has it, and libxslt and Xalan don't",
                with()
            ),
            false,
        ),
        None | Some(Processor::W3c | Processor::Saxon) => return None,
        Some(processor) if is_forced => {
            let title = processor.title();
            let message =
                format!("{title} has no {name}(){}, whatever version is declared", with());
            (message, false)
        }
        Some(processor) => (
            format!(
                "{name}(){} is not in XPath 1.0, so {} does not have it",
                with(),
                processor.title()
            ),
            true,
        ),
    };
    let diagnostic = Diagnostic::new(&NEWER_FEATURE, node.scope.location(call.name.span), message)
        .code(Code::XPST0017)
        .certain(certain);
    if !checker.semantics.reach(node).is_feature_tested {
        return checker.report(diagnostic);
    }
    let refusing = runner.filter(|it| it.has(Habits::RESOLVES_EVERY_CALL))?.title();
    let message = format!("{}; {refusing} refuses the call even behind a test", diagnostic.message);
    checker.report(Diagnostic { message, ..diagnostic })
}

fn finding(note: &Note, scope: &Scope) -> Option<Diagnostic> {
    let (predicate, certain) = match (note.needs, scope.language.processor) {
        (Needs::V2Exponent, None) => {
            ("is not in XPath 1.0: Saxon and libxslt read it, and Xalan does not", false)
        }
        (Needs::V2Numeric, None) => {
            ("is not in XPath 1.0: Saxon has it, and libxslt and Xalan don't", false)
        }
        (_, Some(processor)) if processor.is_modern() => return None,
        (Needs::V2Exponent, Some(processor)) if processor.model().reads_exponent_literals => {
            return None;
        }
        (Needs::V2 | Needs::V2Numeric | Needs::V2Exponent, Some(_)) => {
            ("is not in XPath 1.0", true)
        }
        _ => return None,
    };
    let diagnostic = Diagnostic::new(
        &NEWER_FEATURE,
        scope.location(note.span),
        format!("{} {predicate}", note.what),
    )
    .code(Code::XPST0003)
    .certain(certain);
    let plain = scope
        .text(note.span)
        .parse()
        .ok()
        .and_then(|value| Number::Double(value).shortest())
        .map(|value| decimal::to_string(&value));
    Some(match plain {
        Some(digits) if digits.len() <= 30 => diagnostic
            .unsafe_fix(format!("Write {digits}"), edit::replace(scope, note.span, &digits)),
        _ => diagnostic,
    })
}

fn syntax<'a>(checker: &mut Checker<'_, 'a>, scope: &Scope<'a>) -> Option<()> {
    let parsed = scope.site.source.parsed();
    if scope.language.is_modern()
        || matches!(scope.site.role, Role::Tentative | Role::Static)
        || !parsed.errors.is_empty()
    {
        return None;
    }
    let findings: Vec<Diagnostic> =
        parsed.notes.iter().filter_map(|note| finding(note, scope)).collect();
    if findings.is_empty() {
        return None;
    }
    let root = Node { expr: scope.site.expr()?, scope, parent: None };
    if !checker.semantics.reach(&root).is_feature_tested {
        for diagnostic in findings {
            checker.report(diagnostic);
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::check;

    #[test]
    fn the_processor_decides() {
        let with = |processor: &str, marks: &str| {
            check(&format!(
                "//- numpic.toml\n{processor}\n//- a.xsl 1.0 template\n<p \
                 a='{{abs(1e3)}}'/>\n{marks}"
            ))
        };
        with("", "       ^^^ warning: XPST0017\n           ^^^ warning: Xalan does not");
        with("processor = 'libxslt'", "       ^^^ error: XPST0017");
        with("processor = 'xalan'", "       ^^^ error: XPST0017\n           ^^^ error: XPST0003");
        with("processor = 'w3c'", "");
    }

    #[test]
    fn look_alikes_are_silent() {
        check(
            "//- a.xsl 1.0 template\n<xsl:if test=\"function-available('abs')\"><p \
             a='{abs(a)}'/></xsl:if><p a='{round(a)}{f:abs(a)}' b='{upper-case(a)}'/>",
        );
        check(
            "//- lib.xsl 1.0 template\n<p a='{abs(a)}'/>\n//- main.xsl 2.0\n<xsl:import \
             href='lib.xsl'/>",
        );
        check("is-NaN(1)");
        check(
            "xquery version '3.1'; is-NaN(1)\n                      ^^^^^^ error: new in XPath 4.0",
        );
    }

    #[test]
    fn no_test_keeps_a_call_from_xalan() {
        let on = |processor: &str, marks: &str| {
            check(&format!(
                "//- numpic.toml\nprocessor = '{processor}'\n//- a.xsl 1.0 template
<xsl:if test=\"function-available('abs')\">\n<p a='{{abs(a)}}'/>\n{marks}\n</xsl:if>"
            ))
        };
        on("xalan", "       ^^^ error: even behind a test");
        on("libxslt", "");
    }

    #[test]
    fn a_declared_version_gives_a_processor_no_functions() {
        crate::rules::testing::check(
            "//- numpic.toml\nprocessor = 'xalan'\n//- a.xsl 2.0 template
<xsl:value-of select='current-dateTime()'/><xsl:value-of select='round(a)'/>
                      ^^^^^^^^^^^^^^^^ warning: Xalan has no current-dateTime()
//- a.xq\ncurrent-dateTime()",
        );
    }
}
