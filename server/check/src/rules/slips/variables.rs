//! A variable in a calculation that nothing declares.

use numpic_base::syntax::{Expr, Kind, Name};
use numpic_base::text::{Span, closest};
use numpic_base::value::Code;
use numpic_eval::{Local, Node, Referent, Scope};
use numpic_model::host::{Host, Level};
use numpic_model::project::RuleLevel;

use super::hyphen::minus_in;
use crate::rules::{Check, Checker, Diagnostic, Rule, edit, xquery};

pub static UNDECLARED_VARIABLE: Rule = Rule {
    name: "undeclared-variable",
    level: RuleLevel::Warning,
    codes: &[Code::XPST0008],
    summary: "A numeric expression uses a variable that is not declared.",
    why: "A processor refuses the code. The name is misspelt, or the variable is declared in another \
          template or inside an `xsl:if`. It is reported only if numpic has read all the code that \
          could declare it. So the file must belong to a stylesheet with a template for `/`, to a \
          whole schema, or to a query that declares other variables. A stylesheet that uses several \
          variables and declares none is taken for a module of another.",
    example: xquery("let $net := 100 return $nett * 1.19", "let $net := 100 return $net * 1.19"),
    checks: &[Check::Other(check)],
};

fn is_in_numeric_expression<'a>(checker: &Checker<'_, 'a>, node: &Node<'_, 'a>) -> bool {
    node.lineage().skip(1).any(|Node { expr, scope, .. }| {
        let is_number = |side: &Expr| matches!(side.unwrapped().kind, Kind::Number(_));
        checker.semantics.operation(expr, scope).is_some()
            || expr.as_binary().is_some_and(|it| {
                it.operator.comparison().is_some() && (is_number(&it.left) || is_number(&it.right))
            })
    })
}

/// The local names of the variables that the code at a place sees.
fn names_in_scope<'a>(checker: &Checker<'_, 'a>, scope: &Scope<'a>) -> Vec<&'a str> {
    let bound = scope.links().filter_map(|link| match link.local {
        Local::Variable(variable, _) => Some(variable.name.local()),
        _ => None,
    });
    let declared = checker.context.files().flat_map(|file| file.all(|part| &part.bindings));
    let globals = declared.map(|(_, binding)| binding).filter(|binding| binding.is_global);
    let of_host = scope.part_ref.part().locals(scope.site.scope).chain(globals);
    bound.chain(of_host.map(|binding| binding.name.local())).collect()
}

/// Whether the code declares no variable at all and uses several. That is no slip of the pen: such
/// a stylesheet is a module, which an application imports into a stylesheet that it writes itself.
fn declares_none_of_several(checker: &Checker, name: &Name) -> bool {
    let files = || checker.context.files();
    let is_other = |it: &Expr| matches!(&it.kind, Kind::Variable(other) if other.text != name.text);
    let mut expressions = files().flat_map(|file| file.sites()).filter_map(|(_, site)| site.expr());
    files().all(|file| file.all(|part| &part.bindings).next().is_none())
        && expressions.any(|expr| expr.any(is_other))
}

/// Whether no code that numpic has not read can declare a variable.
fn is_whole<'a>(checker: &Checker<'_, 'a>, name: &Name, scope: &Scope<'a>) -> bool {
    let (context, mut entries) = (checker.context, checker.context.entries_with(scope.part_ref));
    let parts = || context.files().flat_map(|file| file.part_refs()).map(|it| it.part());
    let is_whole_program = match scope.host() {
        Host::Xslt => {
            entries.all(|entry| entry.root().host() == Host::Xslt && entry.starts_at_root())
                && !declares_none_of_several(checker, name)
        }
        // A variable of a phase, of another pattern or of an abstract one may be meant.
        Host::Schematron => {
            let passed = parts()
                .flat_map(|part| &part.invocations)
                .flat_map(|it| &it.arguments)
                .map(|it| it.name);
            let mut declared =
                parts().flat_map(|part| &part.bindings).map(|it| it.name).chain(passed);
            entries.all(|entry| entry.root().statics().level != Level::Inherited)
                && declared.all(|other| other.local() != name.local())
        }
        // One that declares nothing is a fragment, which an application gives its variables.
        Host::XQuery => !names_in_scope(checker, scope).is_empty(),
        _ => false,
    };
    is_whole_program && context.gaps().next().is_none() && parts().all(|part| !part.incomplete)
}

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let (Kind::Variable(name), scope) = (&node.expr.kind, node.scope) else { return None };
    // A processor has variables of its own, and those have a prefix.
    if name.local() != &*name.text || !is_in_numeric_expression(checker, node) {
        return None;
    }
    let Referent::Declared(found) = checker.semantics.variable(&name.text, scope).0 else {
        return None;
    };
    if !found.candidates.is_empty() || minus_in(checker, name, scope).is_some() {
        return None;
    }
    checker.semantics.mark_uncacheable();
    if !is_whole(checker, name, scope) {
        return None;
    }
    let similar = closest(name.local(), names_in_scope(checker, scope));
    let advice =
        similar.map_or("declare it before this place".into(), |it| format!("did you mean ${it}?"));
    let message = format!("there is no variable ${} here; {advice}", name.text);
    let mut finding = Diagnostic::new(&UNDECLARED_VARIABLE, scope.location(name.span), message)
        .code(Code::XPST0008);
    if let Some(similar) = similar {
        let written = Span::new(name.span.end() - name.text.len(), name.span.end());
        finding = finding
            .unsafe_fix(format!("Write `${similar}`"), edit::replace(scope, written, similar));
    }
    checker.report(finding)
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn a_variable_that_is_misspelt_or_out_of_scope() {
        check_fix("let $total := 1 return round($totl)", "round($total)");
        check(
            r#"//- a.xsl 2.0
<xsl:template match="/"><xsl:if test="a"><xsl:variable name="net" select="1"/></xsl:if>
<p a="{$net * 2}" b="{$net}"/></xsl:template>
       ^^^^ warning: there is no variable $net here; declare it before this place
"#,
        );
    }

    #[test]
    fn none_where_other_code_may_declare_it() {
        check("$net * 2");
        check("//- a.xsl 2.0\n<xsl:template match='/'><p a='{$net * 2}{$vat}'/></xsl:template>");
        check("//- a.xsl 2.0\n<xsl:template name='t'><p a='{$net * 2}'/></xsl:template>");
        check(
            "//- lib.xsl 2.0\n<xsl:template match='/'><p a='{$net * 2}'/></xsl:template>
            //- a.xsl 2.0\n<xsl:import href='lib.xsl'/><xsl:param name='net'/>",
        );
    }
}
