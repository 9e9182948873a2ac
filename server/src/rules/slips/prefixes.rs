//! `xs:` and `math:` without their declarations.

use crate::analysis::Node;
use crate::host::{Host, Level, ns};
use crate::project::{File, Location, RuleLevel};
use crate::rules::{Check, Checker, Diagnostic, Edit, Rule, edit, xslt};
use crate::syntax::{ItemType, Kind, Name};
use crate::text::Span;

pub static UNDECLARED_PREFIX: Rule = Rule {
    name: "undeclared-prefix",
    level: RuleLevel::Error,
    codes: &["XPST0081"],
    summary: "The prefix `xs` or `math` is used and not declared.",
    why: "XSLT predeclares no prefix. In Schematron it takes an `ns` element; some implementations supply `xs` \
          themselves, so there this is a warning.",
    example: xslt(
        "3.0",
        r#"<xsl:value-of select="math:sqrt(2)"/>"#,
        r#"<xsl:value-of select="math:sqrt(2)" xmlns:math="http://www.w3.org/2005/xpath-functions/math"/>"#,
    ),
    checks: &[
        Check::Call(|checker, node, call| in_expression(checker, node, &call.name)),
        Check::Other(other),
        Check::File(in_declarations),
    ],
};

fn usual(name: &Name) -> Option<(&'static str, &'static str)> {
    let (prefix, _) = crate::text::split_prefix(&name.text)?;
    [("xs", ns::XS), ("math", ns::MATH)].into_iter().find(|(known, _)| *known == prefix)
}

fn finding(file: &File, location: Location, (prefix, uri): (&str, &str), level: Level) -> Diagnostic {
    let declaration = file.module.prefix_point.as_ref().map(|(offset, element)| match element {
        Some(element) => edit::declaration(file, *offset, &format!("<{element} prefix=\"{prefix}\" uri=\"{uri}\"/>")),
        None => Edit { span: Span::at(*offset), text: format!(" xmlns:{prefix}=\"{uri}\"") },
    });
    // In 1.0, `math` is more likely EXSLT's.
    let edits = declaration.filter(|_| level != Level::V1 || prefix == "xs").map(|edit| vec![edit]);
    let is_xslt = file.module.host == Host::Xslt;
    let message =
        format!("the prefix `{prefix}` is not declared{}", if is_xslt { "" } else { "; add an `ns` element for it" });
    Diagnostic::new(&UNDECLARED_PREFIX, location, message)
        .code("XPST0081")
        .cause(prefix)
        .certain(is_xslt && level != Level::Forwards)
        .safe_fix(format!("Declare the prefix `{prefix}`"), edits)
}

fn in_expression<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, name: &Name) -> Option<()> {
    let scope = node.scope;
    let missing = usual(name).filter(|(prefix, _)| {
        scope.namespace(prefix).is_none() && scope.host().is_xml() && scope.language.level != Level::Inherited
    })?;
    let span = Span::new(name.span.start(), name.span.start() + missing.0.len());
    checker.report(finding(scope.file, scope.location(span), missing, scope.language.level))
}

fn other<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    match &node.expr.kind {
        Kind::FunctionReference(name, _) => in_expression(checker, node, name),
        Kind::TypeOperation(operation) => {
            if let ItemType::Named(name) = &operation.target.item {
                in_expression(checker, node, name)
            } else {
                None
            }
        }
        _ => None,
    }
}

/// The `as` of a variable.
fn in_declarations(checker: &mut Checker) -> Option<()> {
    let file = Some(checker.file).filter(|file| file.module.host == Host::Xslt)?;
    for binding in &file.module.bindings {
        if let Some(ItemType::Named(name)) = binding.declared.as_ref().map(|declared| &declared.item)
            && let Some(missing) = usual(name).filter(|(prefix, _)| binding.statics.namespaces.get(prefix).is_none())
            && checker.analysis.included(file, binding.guard) == Some(true)
        {
            checker.report(finding(file, file.location(binding.span), missing, binding.statics.level));
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    const SCHEMA: &str = "//- a.sch\n<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>";

    #[test]
    fn schematron_takes_an_ns_element() {
        let rule = "\n  <pattern><rule context='a'><assert test='xs:decimal(b) ge 0'/></rule></pattern></schema>";
        check_fix(
            &format!("{SCHEMA}{rule}"),
            "\n  <ns prefix=\"xs\" uri=\"http://www.w3.org/2001/XMLSchema\"/>\n  <pattern>",
        );
        check(&format!("{SCHEMA}<ns prefix='xs' uri='http://www.w3.org/2001/XMLSchema'/>{rule}"));
    }

    #[test]
    fn an_included_pattern_has_the_prefixes_and_the_language_of_its_schema() {
        check(&format!(
            "{SCHEMA}<ns prefix='x' uri='http://www.w3.org/2001/XMLSchema'/><include href='p.sch'/></schema>
            //- p.sch
            <pattern xmlns='http://purl.oclc.org/dsdl/schematron'><rule context='a'>
              <assert test='x:decimal(b) div 0'/></rule></pattern>
                                         ^^^^^ error: FOAR0001"
        ));
    }

    #[test]
    fn one_missing_declaration_is_one_finding() {
        let rule = "<pattern><rule context='a'><assert test='xs:decimal(a) = xs:decimal(b) * math:pi()'/>
                    <assert test='c cast as xs:date'/></rule></pattern></schema>";
        let found = crate::rules::testing::Fixture::new(&format!("{SCHEMA}{rule}")).diagnostics();
        assert_eq!(found.iter().map(|finding| finding.related.len()).collect::<Vec<_>>(), [2, 0]);
        assert!(found[0].message.ends_with("(and in 2 more places)"), "{}", found[0].message);
    }
}
