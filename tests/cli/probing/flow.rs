//! Which nodes reach a number, and which code a trial may skip.

use super::*;
use crate::proving::assert_one;

#[track_caller]
fn assert_finds_rebate(body: &str, declarations: &str) {
    let code = sheet("3.0", body, declarations).replacen("version=", "xmlns:f='urn:f' version=", 1);
    assert_one(found(&project("a.xsl", &code, &REBATE)), "nan-on-input", "`rebate` is absent");
}

#[test]
fn a_node_is_followed_through_variables_parameters_and_trees() {
    let print = value_of("format-number(number($v), '0.00')");
    assert_finds_rebate(&format!("<xsl:variable name='v' select='string(rebate)'/>{print}"), "");
    assert_finds_rebate(
        &format!("<xsl:variable name='v'>{}</xsl:variable>{print}", value_of("rebate")),
        "",
    );
    assert_finds_rebate(
        &print,
        "<xsl:variable name='v' select=\"translate(//rebate, ',', '.')\"/>",
    );
    assert_finds_rebate(
        "<xsl:call-template name='t'><xsl:with-param name='v' select='string(rebate)'/>\
         </xsl:call-template>",
        &format!("<xsl:template name='t'><xsl:param name='v'/>{print}</xsl:template>"),
    );
    assert_finds_rebate(
        &value_of("f:money(string(rebate))"),
        &format!("<xsl:function name='f:money'><xsl:param name='v'/>{print}</xsl:function>"),
    );
    assert_finds_rebate(
        &value_of("for $v in string(rebate) return format-number(number($v), '0')  "),
        "",
    );
    assert_finds_rebate(
        "<xsl:variable name='t'><row v='{rebate}'/></xsl:variable>\
         <xsl:apply-templates select='$t/row'/>",
        &format!(
            "<xsl:template match='row'>{}</xsl:template>",
            value_of("format-number(number(@v), '0.00')")
        ),
    );
    let query =
        "for $d in /*/* let $v := string($d/rebate) return format-number(number($v), '0.00')";
    assert_one(found(&project("a.xq", query, &REBATE)), "nan-on-input", "`rebate` is absent");
}

#[test]
fn a_number_is_printed_by_instructions_that_do_not_calculate() {
    let pass =
        |tunnel| format!("<xsl:with-param name='p' select=\"{PRINTS_REBATE}\" tunnel='{tunnel}'/>");
    let take = |tunnel| format!("<xsl:param name='p' tunnel='{tunnel}'/><b>{}</b>", value_of("$p"));
    assert_finds_rebate(
        &format!("<xsl:call-template name='t'>{}</xsl:call-template>", pass("no")),
        &format!("<xsl:template name='t'>{}</xsl:template>", take("no")),
    );
    assert_finds_rebate(
        &format!(
            "<xsl:apply-templates mode='a' select='fee'>{}</xsl:apply-templates>",
            pass("yes")
        ),
        &format!(
            "<xsl:template match='*' mode='a'><xsl:call-template name='t'/></xsl:template>\
             <xsl:template name='t'>{}</xsl:template>",
            take("yes")
        ),
    );
    assert_finds_rebate(
        &format!(
            "<xsl:for-each select='number(rebate[1])[not(. > 0)]'>{}</xsl:for-each>",
            value_of(".")
        ),
        "",
    );
    assert_finds_rebate(
        "<xsl:apply-templates select='.' mode='m'/>",
        &format!("<xsl:template match='*' mode='#all'>{}</xsl:template>", value_of(PRINTS_REBATE)),
    );
}

#[test]
fn a_walk_through_the_document_goes_where_a_rule_calculates() {
    let walk = "<xsl:template match='@*|node()' mode='m'>\
        <xsl:apply-templates select='@*|*' mode='m'/></xsl:template>";
    let rule = |pattern: &str, body: &str| {
        format!("{walk}<xsl:template match='{pattern}' mode='m' priority='9'>{body}</xsl:template>")
    };
    let (start, print) = (
        "<xsl:apply-templates select='/' mode='m'/>",
        value_of("format-number(../rebate, '0.00')"),
    );
    assert_finds_rebate(start, &rule("fee", &print));
    assert_finds_rebate(start, &rule("*[. = \"4.20\"][not(*)]", &print));
    let sideways = rule("fee", "<xsl:apply-templates select='..' mode='n'/>");
    let other =
        format!("<xsl:template match='*' mode='n'>{}</xsl:template>", value_of(PRINTS_REBATE));
    assert_finds_rebate(start, &(sideways + &other));
}

#[test]
fn a_comparison_matters_though_it_only_chooses_a_text() {
    let fields = [("part", REPEATED, &["1.00", "2.00"][..]), ("total", MONEY, &["3.00"][..])];
    let with = |body: &str| project("a.xsl", &sheet("2.0", body, ""), &fields);
    let test = "test='total != sum(part)'";
    assert_one(
        found(&with(&format!("<xsl:if {test}><b>wrong</b></xsl:if>"))),
        "drift-on-input",
        "`total` is",
    );
    assert_silent(&with(&format!(
        "<xsl:choose><xsl:when {test}><b>a</b></xsl:when>\
         <xsl:otherwise><b>a</b></xsl:otherwise></xsl:choose>"
    )));
}

#[test]
fn a_run_that_stops_first_has_no_fault() {
    let stop = "<xsl:if test='not(rebate)'><xsl:message terminate='yes'>no</xsl:message></xsl:if>";
    assert_silent(&project(
        "a.xsl",
        &sheet("2.0", &format!("{stop}{}", value_of(PRINTS_REBATE)), ""),
        &REBATE,
    ));
}

#[test]
fn code_that_only_a_change_reaches_is_probed_too() {
    let credit_note = format!("if (fee < 0) then {PRINTS_REBATE} else ''");
    let found = found(&printing(&credit_note, &REBATE));
    assert_one(found, "nan-on-input", "when `fee` is -4.20 and `rebate` is absent");
}

#[test]
fn only_what_the_numbers_read_is_changed() {
    let fields = [("note", "type='xs:string' minOccurs='0'", &["5"][..]), REBATE[0]];
    let tried = |expression| printing(expression, &fields).probed(&FLAGS)["probe"]["tried"].clone();
    assert_eq!(
        tried("note, format-number(fee[../note], '0.00')"),
        tried("format-number(fee, '0.00')")
    );
    assert_eq!(tried("note, count(note) le 1"), 0);
}
