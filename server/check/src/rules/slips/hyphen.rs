//! `$n-1` for `$n - 1`.

use numpic_base::syntax::{Kind, Name};
use numpic_base::text::Span;
use numpic_base::value::Code;
use numpic_eval::{Node, Scope};
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, edit, xquery};

pub static HYPHENATED_VARIABLE: Rule = Rule {
    name: "hyphenated-variable",
    level: RuleLevel::Warning,
    codes: &[Code::XPST0008],
    summary: "`$n-1` is written for `$n - 1`.",
    why: "A hyphen is part of a name, so this refers to a variable `n-1`. It is reported when \
          there is no such variable and `$n` exists.",
    example: xquery("let $n := count(item) return $n-1", "let $n := count(item) return $n - 1"),
    checks: &[Check::Other(check)],
};

/// For a name that no variable has: the variable and the number that a minus in it would stand between.
pub(super) fn minus_in<'a>(
    checker: &Checker<'_, 'a>,
    name: &'a Name,
    scope: &Scope<'a>,
) -> Option<(&'a str, &'a str)> {
    let (stem, number) = name.text.rsplit_once('-').filter(|(_, number)| {
        number.starts_with(|c: char| c.is_ascii_digit()) && number.parse::<f64>().is_ok()
    })?;
    let exists = |name| checker.semantics.variable(name, scope).exists();
    (!exists(&name.text) && exists(stem)).then_some((stem, number))
}

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let (Kind::Variable(name), scope) = (&node.expr.kind, node.scope) else { return None };
    let (stem, number) = minus_in(checker, name, scope)?;
    let hyphen = Span::of_char(name.span.end() - number.len() - 1, '-');
    let message = format!(
        "there is no variable ${}; a minus needs a space before it: `${stem} - {number}`",
        name.text
    );
    let diagnostic = Diagnostic::new(&HYPHENATED_VARIABLE, scope.location(name.span), message)
        .code(Code::XPST0008);
    let (title, edits) =
        (format!("Write `${stem} - {number}`"), edit::replace(scope, hyphen, " - "));
    // A module that can't be read may declare the variable.
    checker.context.is_complete().then(|| checker.report(diagnostic.safe_fix(title, edits)))?
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn only_when_the_shorter_name_exists_and_the_longer_does_not() {
        check_fix("//- a.xsl 1.0 template\n<xsl:param name='n'/><p a='{$n-1}'/>", "{$n - 1}");
        check("let $n := 1, $n-1 := 0 return ($n-1, $m-1, $n-max)");
        check(
            "//- lib.xsl 1.0 template\n<xsl:param name='h'/><p a='{$h-1}'/>\n//- main.xsl \
             1.0\n<xsl:include href='lib.xsl'/><xsl:variable name='h-1'/>",
        );
    }
}
