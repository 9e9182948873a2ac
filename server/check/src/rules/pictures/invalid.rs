//! Pictures that a processor rejects.

use numpic_base::picture::{Fault, Property, date, integer, number};
use numpic_base::text::listed;
use numpic_base::value::{Code, Processor, Stop};
use numpic_model::host::Host;
use numpic_model::project::{File, ResolvedFormat, RuleLevel, paths};

use super::intent::with_intent;
use crate::rules::{Check, Checker, Diagnostic, PictureUse, Rule, xquery};
use crate::semantics::PictureKind;

pub static INVALID_PICTURE: Rule = Rule {
    name: "invalid-picture",
    level: RuleLevel::Error,
    codes: &[Code::FODF1310, Code::FOFD1340, Code::FOFD1350],
    summary: "The picture of a number, an integer, a date or a time is invalid.",
    why: "The call fails when it runs. The picture is followed through variables, conditions, \
          concatenation and parameters, and is reported where it is written. It is a warning when \
          only some of the XSLT 1.0 processors reject it, when it is valid under some of the \
          entry stylesheets, and in a vendor's function. Where the decimal format can't be known, only a picture that is \
          invalid under every format is reported.",
    example: xquery("format-number(@price, '#,##0.#0')", "format-number(@price, '#,##0.00')"),
    checks: &[
        Check::Picture(check),
        Check::Raised(&[Code::FODF1310, Code::FOFD1340, Code::FOFD1350]),
    ],
};

fn finding(usage: &PictureUse, fault: &Fault) -> Option<Diagnostic> {
    let finding = usage.finding(&INVALID_PICTURE, fault.span, &fault.message)?;
    Some(if usage.call.is_extension { finding.certain(false) } else { finding.code(fault.code) })
}

fn check<'a>(checker: &mut Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<()> {
    let scope = usage.node.scope;
    if usage.is_for_another_branch(checker) {
        return None;
    }
    // With no value, only format-number reads its picture.
    let is_absent = || {
        usage.call.value.is_some_and(|value| {
            checker.semantics.value(value, scope).is_ok_and(|value| value.is_empty())
        })
    };
    let diagnostic = match usage.call.kind {
        PictureKind::Number => of_number(checker, usage)?,
        _ if is_absent() => return None,
        PictureKind::Integer => {
            let parsed = integer::Picture::parse(usage.text(), scope.language.allows_v4());
            finding(usage, &parsed.err()?)?
        }
        PictureKind::Letters(letters) => {
            finding(usage, &date::Pattern::parse(usage.text(), letters).err()?)?
        }
        PictureKind::Date(kind) => {
            let fault = date::Picture::parse(usage.text(), kind).err()?;
            let meant = match (fault.code, fault.span.of(usage.text())) {
                (Code::FOFD1350, "m") => Some("M"),
                (Code::FOFD1350, "M") => Some("m"),
                (Code::FOFD1340, "y") => Some("Y"),
                (Code::FOFD1340, "]") => Some("]]"),
                _ => None,
            };
            let edits = meant.and_then(|meant| usage.replace(checker, fault.span, meant));
            finding(usage, &fault)?
                .unsafe_fix(format!("Write `{}`", meant.unwrap_or_default()), edits)
        }
    };
    checker.report_at(usage.node, diagnostic)
}

/// Whether the format of a test is taken to be what can be read of it. A test rarely relies on a
/// format that its stylesheet imports.
fn is_presumed(usage: &PictureUse, format: &ResolvedFormat) -> bool {
    usage.node.scope.host() == Host::XSpec
        && !format.open.is_empty()
        && usage.call.format_name().is_none()
}

/// The processors that reject a picture under a format, each with its reason.
fn rejections(usage: &PictureUse, resolved: &ResolvedFormat) -> Vec<(Processor, Fault)> {
    let processors = usage.node.scope.language.processors().iter();
    let faults: Vec<_> = processors
        .filter_map(|&processor| {
            Some((processor, number::fault(processor, usage.text(), &resolved.format)?))
        })
        .collect();
    let may_be_valid = || {
        !resolved.open.is_empty()
            && !is_presumed(usage, resolved)
            && number::valid_under_some_format(usage.text(), &resolved.format, &resolved.open)
    };
    if faults.is_empty() || resolved.invalid || may_be_valid() { Vec::new() } else { faults }
}

/// Who rejects a number picture, and under which decimal format.
struct Verdict<'v> {
    fault: Fault,
    format: &'v ResolvedFormat,
    rejecting: Vec<Processor>,
    accepting: Vec<Processor>,
    /// The entries that have this format, if the picture is valid under that of another.
    only_under: Option<&'v [&'v File]>,
}

/// `any` stands in for a format that can't be known.
fn decide<'v>(usage: &'v PictureUse, any: &'v ResolvedFormat) -> Option<Verdict<'v>> {
    let mut formats: Vec<(&[&File], &ResolvedFormat)> = Vec::new();
    match usage.formats.as_deref() {
        Ok([]) | Err(Stop::Unknown(_)) => formats.push((&[], any)),
        Err(Stop::Error(_)) => {}
        Ok(choices) => {
            for choice in choices {
                match &choice.format {
                    Ok(resolved) => formats.push((&choice.entries, resolved)),
                    Err(Stop::Unknown(_)) => formats.push((&choice.entries, any)),
                    Err(Stop::Error(_)) => {}
                }
            }
        }
    }
    let faults: Vec<_> = formats.iter().map(|(_, format)| rejections(usage, format)).collect();
    let first = faults.iter().position(|faults| !faults.is_empty())?;
    let (entries, format) = formats[first];
    let rejects = |processor: &Processor| faults[first].iter().any(|(other, _)| other == processor);
    let processors = usage.node.scope.language.processors();
    let (rejecting, accepting) = processors.iter().copied().partition(rejects);
    let only_under = faults.iter().any(Vec::is_empty).then_some(entries);
    Some(Verdict { fault: faults[first][0].1.clone(), format, rejecting, accepting, only_under })
}

fn word<'a>(
    checker: &Checker<'_, 'a>,
    usage: &PictureUse<'_, 'a>,
    verdict: &Verdict,
) -> Option<Diagnostic> {
    let Verdict { fault, format, rejecting, accepting, only_under } = verdict;
    let declaration = format.declarations.first().cloned();
    let mut diagnostic =
        finding(usage, fault)?.related(declaration, "the decimal format is declared here");
    if let Some(format) = usage.certain_format() {
        let mut runners = rejecting.iter().chain(&usage.node.scope.file().settings.processor);
        let may_go_on = runners.any(|processor| processor.model().survives_bad_picture);
        let fails = accepting.is_empty() && !may_go_on;
        diagnostic = with_intent(checker, usage, format, diagnostic, fails);
    }
    if !accepting.is_empty() {
        let [rejecting, accepting] = [rejecting, accepting].map(|processors| {
            listed(&processors.iter().map(|one| one.title()).collect::<Vec<_>>(), "and")
        });
        diagnostic.message += &format!(" (rejected by {rejecting}; accepted by {accepting})");
    }
    if let Some(entries) = only_under {
        let names: Vec<String> = entries.iter().map(|root| paths::file_name(&root.path)).collect();
        diagnostic.message += &format!(" (with the decimal format of {})", listed(&names, "and"));
    }
    let is_presumed = is_presumed(usage, format);
    if is_presumed {
        diagnostic.message += " (unless a module that can't be read has another decimal format)";
    }
    Some(diagnostic.certain(accepting.is_empty() && only_under.is_none() && !is_presumed))
}

fn of_number<'a>(checker: &Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<Diagnostic> {
    let any = ResolvedFormat { open: Property::all().collect(), ..ResolvedFormat::default() };
    let (verdict, scope) = (decide(usage, &any)?, usage.node.scope);
    // A stylesheet that changes a format of its imports replaces the templates whose pictures no
    // longer fit.
    let declaration = verdict.format.declarations.first();
    if declaration.is_some_and(|declared| declared.path != scope.file().path)
        && checker.context.is_overridden(scope.part_ref, scope.site.guard)
    {
        return None;
    }
    word(checker, usage, &verdict)
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::check;

    #[test]
    fn the_span_is_the_character_as_it_is_written() {
        check(
            r#"//- a.xsl
            <!DOCTYPE s [<!ENTITY dot ".">]>
            <p xsl:version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
               a="{format-number(1, '&#x20AC;''0.0&#46;0')}"
                                                  ^^^^^ error: second decimal separator
               b="{1 => format-number(&quot;0.0&dot;0&quot;)}"/>
                                               ^^^^^ error: second decimal separator"#,
        );
        check(
            "format-number(1, '&amp;𐒠 0.0.0'), format-integer(1, '0#'), format-time(@t, '[H]:[M]')
                            ^ error: FODF1310
                                                      ^ error: FODF1310
                                                                                 ^ error: FOFD1350",
        );
    }

    #[test]
    fn a_picture_is_followed_to_where_it_is_written() {
        check(
            r#"
            declare variable $p external := '0.0.0';
                                                ^ error: FODF1310
            declare function local:money($n, $picture) { format-number($n, $picture || ' €') };
            local:money(1, '0#'), local:money(1, '0'), format-number(1, $p),
                             ^ error: FODF1310
            format-number(1, if (@a) then '0' else concat('#,', '.0')),
                                                            ^ error: FODF1310
            let $p := '0' return format-number(1, $p)"#,
        );
        check(
            r#"//- lib.xsl 2.0
            <xsl:template name="t">
              <xsl:param name="p" select="''"/>
              <xsl:if test="$p != '' and $p != 'none'"><a b="{format-number(1, $p)}"/></xsl:if>
              <a b="{format-number(1, $global)}"/>
            </xsl:template>
            //- main.xsl 2.0
            <xsl:include href="lib.xsl"/>
            <xsl:variable name="global">0;0;0</xsl:variable>
                                           ^ error: third sub-picture
            <xsl:template match="/">
              <xsl:call-template name="t"><xsl:with-param name="p" select="'none'"/></xsl:call-template>
              <xsl:call-template name="t"><xsl:with-param name="p">0%%</xsl:with-param></xsl:call-template>
                                                                     ^ error: second percent
            </xsl:template>"#,
        );
    }

    #[test]
    fn one_condition_may_choose_both_the_picture_and_the_call() {
        check("declare decimal-format eu decimal-separator=',' grouping-separator='.';
            declare function local:f($kind, $p) {
              if ($kind = 'date') then format-date(@a, $p) else if ($kind = 'eu') then format-number(@a, $p, 'eu') else format-number(@a, $p)
            };
            local:f('date', '[D]'), local:f('eu', '#.##0,00'), local:f('us', '#,##0.00')");
    }

    #[test]
    fn a_variable_is_seen_only_in_its_scope() {
        check(
            r#"//- a.xsl 2.0
            <xsl:variable name="p" select="'0'"/>
            <xsl:template match="/"><a><xsl:variable name="p" select="'x'"/></a><b c="{format-number(1, $p)}"/></xsl:template>"#,
        );
    }

    #[test]
    fn a_module_is_judged_by_the_formats_of_its_entries() {
        let module = "//- lib/m.xsl 2.0 template\n<p a=\"{format-number(1, '#.##0,00')}\"/>";
        let european = "//- eu.xsl 2.0\n<xsl:import href='lib/m.xsl'/><xsl:decimal-format \
            decimal-separator=',' grouping-separator='.'/>";
        check(&format!("{module}\n{european}"));
        check(&format!(
            "{module}\n                             ^ warning: of us.xsl\n{european}\n//- \
             us.xsl 2.0\n<xsl:include href='lib/m.xsl'/>"
        ));
        check(&format!(
            "//- numpic.toml\nentries = ['eu.xsl']\n{module}\n{european}\n//- us.xsl \
             2.0\n<xsl:include href='lib/m.xsl'/>"
        ));
        check(&format!(
            "{module}\n//- main.xsl 2.0\n<xsl:import href='https://example.org/x.xsl'/><xsl:include href='lib/m.xsl'/>
                  ^^^^^^^^^^^^^^^^^^^^^^^^^ hint: not read"
        ));
    }

    #[test]
    fn a_template_that_is_replaced_need_not_fit_the_new_format() {
        check("//- base.xsl 2.0 template\n<p a=\"{format-number(1, '#,##0.00')}\"/>
            //- eu.xsl 2.0\n<xsl:import href='base.xsl'/><xsl:decimal-format decimal-separator=',' grouping-separator='.'/><xsl:template match='/'/>");
    }

    #[test]
    fn a_catalog_maps_a_remote_import() {
        check(
            r#"//- catalog.xml
            <catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><rewriteURI uriStartString="https://example.org/" rewritePrefix="lib/"/></catalog>
            //- lib/x.xsl 2.0
            <xsl:decimal-format digit="!"/>
            //- a.xsl 2.0
            <xsl:import href="https://example.org/x.xsl"/><xsl:variable name="v" select="format-number(1, '0!')"/>
                                                                                                            ^ error: FODF1310"#,
        );
    }

    #[test]
    fn in_1_0_the_processors_are_named() {
        check(
            r#"//- a.xsl 1.0 template
            <p a="{format-number(1, '0.0.0')}" b="{format-number(1, '#,')}"/>
                                        ^ error: FODF1310
                                                                      ^ warning: (rejected by Saxon and Xalan; accepted by libxslt)"#,
        );
    }

    #[test]
    fn schematron_parameters_are_substituted() {
        check(
            r#"//- a.sch
            <schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
              <pattern abstract="true" id="p"><rule context="$c"><assert test="format-number(., '$pic') = @$name"/></rule></pattern>
              <pattern is-a="p"><param name="c" value="a"/><param name="name" value="b"/><param name="pic" value="0.0.0"/></pattern>
                                                                                                                     ^ error: FODF1310
            </schema>"#,
        );
    }

    #[test]
    fn an_xquery_module_has_its_own_formats() {
        check(
            "//- m.xqm
            module namespace m = 'urn:m'; declare default decimal-format digit='!';
            declare function m:f($p) { format-number(1, $p) };
            //- a.xq
            import module namespace m = 'urn:m' at 'm.xqm'; m:f('0!'), m:f('0#'), format-number(1, '0!')
                                                                  ^ error: FODF1310",
        );
    }

    #[test]
    fn a_tunnel_binds_only_a_tunnel_parameter() {
        check(
            r#"//- a.xsl 3.0
<xsl:template name="t"><xsl:param name="p"/><xsl:param name="q" tunnel="yes"/>
<a b="{format-number(1, $p)}" c="{format-number(1, $q)}"/></xsl:template>
<xsl:template match="/"><xsl:call-template name="t">
<xsl:with-param name="p" _tunnel="yes" select="'0..0'"/><xsl:with-param name="q" select="'0..0'"/>
<xsl:with-param name="q" tunnel="true" select="'0..0'"/>
                                                  ^ error: FODF1310
</xsl:call-template></xsl:template>"#,
        );
    }

    #[test]
    fn a_shadow_attribute_counts_in_place_of_the_plain_one() {
        check(
            r#"//- a.xsl 3.0
<xsl:param name="s" static="yes" select="'p'"/><xsl:variable name="p" select="'0..0'"/>
<xsl:template match="a"><xsl:variable name="x" _name="p" select="'0'"/><a b="{format-number(1, $p)}"/></xsl:template>
<xsl:template match="b"><xsl:variable _name="{$s}" select="'0'"/><a b="{format-number(1, $p)}"/></xsl:template>
<xsl:template match="c"><xsl:variable name="n" as="xs:string" _as="xs:integer" select="@n"/><a b="{$n + 1}"/></xsl:template>
<xsl:template match="d" _version="{$s}"><a b="{1 div 0}"/></xsl:template>
<xsl:template match="e"><xsl:try select="1 div 0"><xsl:catch errors="f:a" _errors="*"/></xsl:try></xsl:template>"#,
        );
    }
}
