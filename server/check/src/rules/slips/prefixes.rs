//! `xs:` and `math:` without their declarations.

use numpic_base::syntax::{ItemType, Kind, Name};
use numpic_base::text::Span;
use numpic_base::value::Code;
use numpic_eval::Node;
use numpic_model::host::{Host, Level, ns};
use numpic_model::project::{Location, Member, PartRef, RuleLevel};

use crate::rules::{Check, Checker, Diagnostic, Rule, edit, xslt};

pub static UNDECLARED_PREFIX: Rule = Rule {
    name: "undeclared-prefix",
    level: RuleLevel::Error,
    codes: &[Code::XPST0081],
    summary: "The prefix `xs` or `math` is used and not declared.",
    why: "XSLT predeclares no prefix. In Schematron it takes an `ns` element; some implementations \
          supply `xs` themselves, so there this is a warning.",
    example: xslt(
        "3.0",
        r#"<xsl:value-of select="math:sqrt(2)"/>"#,
        concat!(
            r#"<xsl:value-of select="math:sqrt(2)" "#,
            r#"xmlns:math="http://www.w3.org/2005/xpath-functions/math"/>"#
        ),
    ),
    checks: &[
        Check::Call(|checker, node, call| in_expression(checker, node, &call.name)),
        Check::Other(other),
        Check::File(in_declarations),
    ],
};

fn usual(name: &Name) -> Option<(&'static str, &'static str)> {
    let (prefix, _) = numpic_base::text::split_prefix(&name.text)?;
    [("xs", ns::XS), ("math", ns::MATH)].into_iter().find(|(known, _)| *known == prefix)
}

fn finding(
    checker: &Checker,
    part_ref: PartRef,
    location: Location,
    (prefix, uri): (&str, &str),
    level: Level,
) -> Diagnostic {
    // The fix depends on the top of the file, and on every other part.
    checker.semantics.mark_uncacheable();
    // In 1.0, `math` is more likely EXSLT's.
    let is_meant = level != Level::V1 || prefix == "xs";
    let edits = if is_meant { edit::prefix_declaration(part_ref, prefix, uri) } else { None };
    let is_xslt = part_ref.host() == Host::Xslt;
    // Excluding the namespace would also take it from an element that declares it for the output.
    let is_safe = !is_xslt || !part_ref.unit().declared_namespaces.contains(uri);
    let message = format!(
        "the prefix `{prefix}` is not declared{}",
        if is_xslt { "" } else { "; add an `ns` element for it" }
    );
    Diagnostic::new(&UNDECLARED_PREFIX, location, message)
        .code(Code::XPST0081)
        .cause(prefix)
        .certain(is_xslt && level != Level::Forwards)
        .fix_safe_if(is_safe, format!("Declare the prefix `{prefix}`"), edits)
}

fn in_expression<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    name: &Name,
) -> Option<()> {
    let scope = node.scope;
    let missing = usual(name).filter(|(prefix, _)| {
        scope.namespace(prefix).is_none()
            && matches!(scope.host(), Host::Xslt | Host::Schematron)
            && scope.language.level != Level::Inherited
    })?;
    // An `ns` element holds for the whole schema, whichever file it is in.
    let declares_it = |top: PartRef| top.statics().namespaces.get(missing.0).is_some();
    if scope.host() == Host::Schematron
        && (!checker.context.is_complete()
            || checker
                .context
                .entries_with(scope.part_ref)
                .flat_map(|entry| &entry.members)
                .map(Member::top)
                .any(declares_it))
    {
        return None;
    }
    let span = Span::new(name.span.start(), name.span.start() + missing.0.len());
    checker.report(finding(
        checker,
        scope.part_ref,
        scope.location(span),
        missing,
        scope.language.level,
    ))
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
    let part_refs = checker.file.part_refs().filter(|part_ref| part_ref.host() == Host::Xslt);
    for (part_ref, binding) in part_refs
        .flat_map(|part_ref| part_ref.part().bindings.iter().map(move |one| (part_ref, one)))
    {
        if let Some(ItemType::Named(name)) =
            binding.declared.as_ref().map(|declared| &declared.item)
            && let Some(missing) =
                usual(name).filter(|(prefix, _)| binding.statics.namespaces.get(prefix).is_none())
            && checker.semantics.included(part_ref, binding.guard) == Some(true)
        {
            checker.report(finding(
                checker,
                part_ref,
                part_ref.location(binding.span),
                missing,
                binding.statics.level,
            ));
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    const SCHEMA: &str =
        "//- a.sch\n<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>";

    #[test]
    fn schematron_takes_an_ns_element() {
        let rule = "\n  <pattern><rule context='a'><assert test='xs:decimal(b) ge 0'/></rule>\
            </pattern></schema>";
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
    fn a_new_prefix_stays_out_of_the_output() {
        let with = |attributes: &str, inner: &str| {
            let start = format!(
                "<xsl:stylesheet version='2.0' xmlns:xsl='{}'{attributes}>",
                numpic_model::host::ns::XSLT
            );
            format!(
                "//- a.xsl\n{start}<xsl:template match='/'><p \
                 a='{{xs:date(a)}}'/>{inner}</xsl:template></xsl:stylesheet>"
            )
        };
        check_fix(&with("", ""), "XMLSchema\" exclude-result-prefixes=\"xs\">");
        check_fix(&with(" exclude-result-prefixes='xsl'", ""), "prefixes='xsl xs' xmlns:xs=");
        check_fix(&with(" exclude-result-prefixes='#all'", ""), "prefixes='#all' xmlns:xs=");
        let writes_it = with("", "<q xmlns:xsd='http://www.w3.org/2001/XMLSchema'/>");
        assert!(!crate::rules::testing::Fixture::new(&writes_it).diagnostics()[0].fixes[0].safe);
    }

    #[test]
    fn one_missing_declaration_is_one_finding() {
        let rule =
            "<pattern><rule context='a'><assert test='xs:decimal(a) = xs:decimal(b) * math:pi()'/>
                    <assert test='c cast as xs:date'/></rule></pattern></schema>";
        let found = crate::rules::testing::Fixture::new(&format!("{SCHEMA}{rule}")).diagnostics();
        assert_eq!(found.iter().map(|finding| finding.related.len()).collect::<Vec<_>>(), [2, 0]);
        assert!(found[0].message.ends_with("(and in 2 more places)"), "{}", found[0].message);
    }
}
