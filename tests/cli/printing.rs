//! The faults that `check` proves in stylesheets.

use crate::proving::{assert_one, proven};
use crate::stylesheets::{at_root, sheet};

fn of_body(version: &str, body: &str) -> Vec<String> {
    proven("a.xsl", &sheet(version, &at_root(body)), &["--processor", "w3c"])
}

const NAN: &str = "format-number(number(rebate), '0.00')";

#[test]
fn a_value_is_printed_wherever_it_reaches_the_result() {
    let bodies = [
        format!("<a b=\"{{{NAN}}}\"/>"),
        format!(
            "<xsl:variable name='v' select=\"concat({NAN}, ' EUR')\"/><xsl:value-of select='$v'/>"
        ),
        format!(
            "<xsl:variable name='v'><a b=\"{{{NAN}}}\"/></xsl:variable><xsl:copy-of select='$v'/>"
        ),
        format!(
            "<xsl:variable name='v'><a><xsl:value-of select=\"{NAN}\"/></a></xsl:variable>\
             <xsl:apply-templates select='$v/a/text()'/>"
        ),
        format!(
            "<xsl:variable name='v'><a><xsl:value-of select=\"{NAN}\"/></a></xsl:variable>\
             <xsl:for-each select='$v/a'><xsl:value-of select='.'/></xsl:for-each>"
        ),
        format!(
            "<xsl:result-document href='a.txt'><xsl:value-of select=\"{NAN}\"/>\
             </xsl:result-document>"
        ),
        format!("<xsl:value-of select=\"translate({NAN}, '.', ',')\"/>"),
    ];
    for body in bodies {
        assert_one(of_body("2.0", &body), "nan-on-input", "printed as `NaN` (`rebate` is absent");
    }
    assert_one(
        of_body("1.0", "<xsl:value-of select='sum(part)'/>"),
        "drift-on-input",
        "`30.3` in exact",
    );
    assert_one(
        of_body("2.0", "<xsl:value-of select='total * 100000'/>"),
        "printed-exponent",
        "3.03E6",
    );
}

#[test]
fn a_value_that_does_not_reach_it_is_no_finding() {
    let bodies = [
        format!(
            "NaN<xsl:variable name='v' select=\"{NAN}\"/>\
             <xsl:if test='string-length($v) > 3'>a</xsl:if>"
        ),
        format!(
            "<xsl:variable name='v' select=\"{NAN}\"/><xsl:if test=\"$v != 'NaN'\">\
             <xsl:value-of select='$v'/></xsl:if>"
        ),
        format!("<xsl:message select=\"{NAN}\"/>NaN"),
        format!(
            "<xsl:variable name='v'><a><xsl:value-of select=\"{NAN}\"/></a><b>NaN</b>\
             </xsl:variable><xsl:value-of select='$v/b'/>"
        ),
        "<xsl:variable name='unused' select='xs:decimal(fee)'/>".into(),
        "<xsl:try select='xs:decimal(fee)'><xsl:catch/></xsl:try>".into(),
        "<xsl:if test='number(fee) = fee'>a</xsl:if>".into(),
    ];
    for body in bodies {
        assert_eq!(of_body("3.0", &body), [""; 0], "{body}");
    }
}

#[test]
fn one_nan_that_is_printed_twice_over_is_one_finding() {
    let body = "<xsl:variable name='v'><xsl:value-of select='rebate * 2'/></xsl:variable>\
        <xsl:value-of select=\"format-number($v, '0')\"/>";
    assert_one(of_body("1.0", body), "nan-on-input", "`rebate` is absent");
    assert_one(of_body("1.0", &body.replace("($v,", "(sum($v),")), "nan-on-input", "NaN");
}

#[test]
fn a_comparison_is_a_fault_if_it_changes_the_result() {
    let of_test = |test| of_body("1.0", &format!("<xsl:if test='{test}'>Wrong</xsl:if>"));
    assert_one(of_test("sum(part) != total"), "drift-on-input", "false in exact arithmetic");
    assert_one(of_test("fee > 5"), "nan-on-input", "`fee` is \"7,25\"");
    assert_one(of_test("tax + rebate = total"), "nan-on-input", "`rebate` is absent");
    let classed = "<xsl:choose><xsl:when test='sum(part) = total'><a class='good'/></xsl:when>\
        <xsl:otherwise><a class='bad'/></xsl:otherwise></xsl:choose>";
    assert_one(of_body("1.0", classed), "drift-on-input", "true in exact arithmetic");
    // This asks whether there is a rebate.
    assert_eq!(of_test("number(rebate) > 0"), [""; 0]);
    assert_eq!(of_body("1.0", "<xsl:if test='sum(part) != total'/>"), [""; 0]);
}

#[test]
fn a_value_that_lacks_its_declared_type_fails() {
    let typed = |select| {
        of_body(
            "2.0",
            &format!("<xsl:variable name='v' as='xs:decimal' select='{select}'/><a b='{{$v}}'/>"),
        )
    };
    assert_one(typed("fee"), "fails-on-input", "`7,25` is not a valid xs:decimal");
    assert_one(typed("rebate"), "fails-on-input", "$v must be xs:decimal");
}

#[test]
fn a_variable_leads_to_the_branch_that_gave_its_value() {
    let body = "<xsl:variable name='v'><xsl:choose><xsl:when test='fee'><xsl:value-of select='fee'/>\
        </xsl:when><xsl:otherwise>0</xsl:otherwise></xsl:choose></xsl:variable>\
        <xsl:if test='$v > 5'>High</xsl:if>";
    assert_one(of_body("1.0", body), "nan-on-input", "`fee` is \"7,25\"");
}

#[test]
fn what_may_not_be_reached_is_no_finding() {
    let bodies = [
        "<xsl:if test='f:a()'><a b='{fee + 1}'/></xsl:if>",
        "<xsl:if test='f:a()'><xsl:message terminate='yes'/></xsl:if>\
         <a b='{number(fee)}{fee + 1}'/>",
        // Saxon passes over this error.
        "<xsl:if test=\"fee > 0 and tax != '0'\">a</xsl:if>",
    ];
    for body in bodies {
        let found = of_body("2.0", body);
        assert!(
            !found.is_empty() && found.iter().all(|it| it.starts_with("incomplete-run")),
            "{found:?}"
        );
    }
}

#[test]
fn a_finding_of_version_1_names_the_processors_that_have_it() {
    let found = proven("a.xsl", &sheet("1.0", &at_root("<xsl:value-of select='sum(part)'/>")), &[]);
    assert_one(found, "drift-on-input", "with Saxon and Xalan");
}

#[test]
fn only_a_digit_that_the_picture_hides_makes_a_half() {
    let on_xalan = |value: &str, picture: &str| {
        let body = format!("<xsl:value-of select=\"format-number({value}, '{picture}')\"/>");
        proven("a.xsl", &sheet("1.0", &at_root(&body)), &["--processor", "xalan"])
    };
    assert_eq!(on_xalan("(tax + 1) * 1000000000000", "0.00"), [""; 0]);
    assert_eq!(on_xalan("tax + 123455", "0.0000000000"), [""; 0]);
    assert_one(on_xalan("tax + 2.675", "0.00"), "drift-on-input", "`2.67`, but as `2.68`");
}

#[test]
fn the_whole_part_of_a_small_negative_number_keeps_its_sign() {
    let printing = |rest: &str| {
        of_body("2.0", &format!("<xsl:value-of select=\"concat(-//tax, '{rest}')\"/>"))
    };
    for rest in [".25", ",05", ":30"] {
        assert_eq!(printing(rest), [""; 0], "{rest}");
    }
    for rest in ["", ".00", ", 25"] {
        assert_one(printing(rest), "printed-negative-zero", "`-0`");
    }
}
