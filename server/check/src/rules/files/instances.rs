//! The syntax of the parameters that a Schematron pattern gives to an abstract pattern in another
//! file.

use numpic_base::limits;
use numpic_base::syntax::Source;
use numpic_base::value::Code;
use numpic_model::host::splice::{Fragment, splice};
use numpic_model::host::{Content, Host, Invocation, Level, RoutineKind, Site};
use numpic_model::project::PartRef;

use super::syntax::{SYNTAX_ERROR, finding};
use crate::rules::{Checker, Diagnostic};

fn instance<'a>(
    checker: &mut Checker<'_, 'a>,
    part_ref: PartRef<'a>,
    invocation: &'a Invocation,
) -> Option<()> {
    let (_, pattern) =
        checker.semantics.routine(part_ref, invocation.kind, invocation.name, None).certain()?;
    let Content::Joined(expressions) = &pattern.body else { return None };
    let values = invocation.arguments.iter().filter_map(|passed| match passed.content {
        Content::Select(site) => Some((passed.name.as_str(), part_ref.part().site(site))),
        _ => None,
    });
    let values: Vec<(&str, &Site)> = values.collect();
    let scope = checker.semantics.scope(part_ref, values.first()?.1);
    // The pattern's own file is checked by itself, so it needs no name here.
    let arguments = Vec::from_iter(values.iter().map(|(name, site)| {
        (*name, Fragment { text: &site.source.text, mapping: &site.mapping, file: Some(part_ref) })
    }));
    if scope.language.level == Level::Inherited {
        return None;
    }
    for expression in expressions {
        let Content::Text(expression) = expression else { continue };
        let written = Fragment { text: &expression.text, mapping: &expression.mapping, file: None };
        let Some((text, origin)) = splice(&written, &arguments, &mut (2 * limits::STRING_LENGTH))
        else {
            continue;
        };
        let source = Source::intern(scope.dialect(), &text);
        let Some(error) = source.parsed().errors.first() else { continue };
        let (Some(part_ref), span) = origin.locate(error.span) else { continue };
        let diagnostic = Diagnostic::new(&SYNTAX_ERROR, part_ref.location(span), &error.message);
        checker.report(finding(diagnostic.code(Code::XPST0003), scope.language)?);
    }
    Some(())
}

pub(super) fn check(checker: &mut Checker) -> Option<()> {
    if checker.file.module.units.iter().all(|unit| unit.header.host != Host::Schematron) {
        return None;
    }
    let invocations = checker.file.all(|part| &part.invocations);
    for (part_ref, invocation) in
        invocations.filter(|(_, one)| one.kind == RoutineKind::AbstractPattern)
    {
        instance(checker, part_ref, invocation);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::check;

    const NS: &str = "xmlns='http://purl.oclc.org/dsdl/schematron'";

    fn schema(content: &str) -> String {
        format!(
            "//- main.sch\n<schema {NS} queryBinding='xslt2'><let name='n' \
             value='0'/>\n{content}\n</schema>"
        )
    }

    #[test]
    fn a_parameter_is_judged_where_it_lands() {
        check(&format!(
            "//- a.sch\n<pattern {NS} abstract='true' id='a'><rule context='a'><assert \
             test='$t'/><assert test='b $op 1'/></rule></pattern>\n{}",
            schema(
                "<include href='a.sch'/><pattern is-a='a'><param name='op' value='='/><param name='unused' value='('/>
<param name='t' value='a = = 1'/></pattern>
                           ^ error: XPST0003"
            )
        ));
    }

    #[test]
    fn a_value_may_name_a_later_parameter() {
        check(&schema(
            "<pattern abstract='true' id='a'><rule context='a'><assert test='format-number(., $p)'/></rule></pattern>
<pattern is-a='a'><param name='p' value='$q'/><param name='q' value=\"'0..0'\"/></pattern>
                                                                        ^ error: FODF1310",
        ));
    }

    #[test]
    fn an_abstract_rule_and_a_diagnostic_see_the_variables_of_their_user() {
        check(&schema(
            "<pattern><rule abstract='true' id='a'><let name='m' value='0'/><assert test='1 idiv $n, format-number(1, $p)'/><extends rule='a'/></rule>
<rule context='a'><let name='n' value='1'/><let name='d' value='0'/><let name='p' value=\"'0..0'\"/><extends rule='a'/>
                                                                                            ^ error: FODF1310
<assert test='2 idiv $m' diagnostics='x y'/></rule></pattern>
                ^^^^^^^ error: FOAR0001
<diagnostics><diagnostic id='x'><value-of select='1 idiv $n'/></diagnostic>
<diagnostic id='y'><value-of select='1 idiv $d'/></diagnostic></diagnostics>
                                       ^^^^^^^ error: FOAR0001",
        ));
    }

    #[test]
    fn so_does_a_fragment_in_another_file() {
        let test = "test='1 idiv $n, format-number(1, $p)'";
        for (user, fragment) in [
            ("<include href='a.sch'/>", format!("<assert {NS} {test}/>")),
            ("<extends href='a.sch'/>", format!("<rule {NS}><assert {test}/></rule>")),
            (
                "<extends rule='r'/></rule><include href='a.sch'/><rule context='b'>",
                format!("<rule {NS} abstract='true' id='r'><assert {test}/></rule>"),
            ),
        ] {
            check(&format!(
                "//- a.sch\n{fragment}\n{}",
                schema(&format!(
                    "<pattern><rule context='a'><let name='n' value='1'/><let name='p' value=\"'0..0'\"/>
                                                                            ^ error: FODF1310
{user}</rule></pattern>"
                ))
            ));
        }
    }

    #[test]
    fn the_binding_and_the_prefixes_hold_in_every_part() {
        let rule = "<rule context='a'><assert test='for $x in a where xs:date($x) order by $x \
            return $x'/></rule>";
        check(&format!(
            "//- main.sch\n<schema {NS} queryBinding='xquery3'><include href='a.sch'/><pattern>{rule}</pattern></schema>
//- a.sch\n<pattern {NS}>{rule}</pattern>"
        ));
        let pattern =
            "<pattern><rule context='a'><assert test='abs(xs:decimal(a))'/></rule></pattern>";
        check(&format!(
            "//- ns.sch\n<ns {NS} prefix='xs' uri='http://www.w3.org/2001/XMLSchema'/>\n//- \
             b.sch\n<schema {NS}>{pattern}</schema>\n{}",
            schema(&format!("<include href='ns.sch'/><extends href='b.sch'/>{pattern}"))
        ));
    }
}
