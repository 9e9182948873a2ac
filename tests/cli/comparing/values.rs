//! Which printed numbers and dates count as changed.

use serde_json::json;

use super::{FROM_OLD, changes, each_line, listed, sheet, versions};
use crate::support::Project;

const PRICE: &str = "«format-number(price, '#,##0.00')»";

#[test]
fn a_change_has_its_texts_its_expression_and_its_node() {
    let project = versions(&each_line(PRICE), &each_line(&PRICE.replace("0.00", "0.0#")));
    let json = project.compared(&FROM_OLD);
    assert_eq!(listed(&json), ["12.50 → 12.5", "7.10 → 7.1"]);
    let column = project.read("new.xsl").lines().nth(1).unwrap().find("format-number").unwrap() + 1;
    let first = json!({
        "kind": "printed", "file": "new.xsl", "input": "in.xml", "before": "12.50", "after": "12.5",
        "count": 1, "path": "new.xsl", "start": {"line": 2, "column": column},
        "end": {"line": 2, "column": column + 32}, "at": {"line": 2, "column": 35}, "witness": null,
    });
    assert_eq!(json["changes"][0], first);
    let compared = &json["compared"];
    assert_eq!([&compared["runs"], &compared["values"], &compared["incomplete"]], [1, 3, 0]);
}

#[test]
fn a_refactoring_is_no_change() {
    let function = "<xsl:function name='f:money'><xsl:param name='a'/>«format-number($a, '#,##0.00')»</xsl:function>";
    let old = each_line(&format!("<td a='{{qty}}' b='{{price}}'>Price: {PRICE} €</td>"));
    for new in [
        old.replace("#,##0.00", "#,###,##0.00"),
        old.replace("Price", "Unit price").replace("td", "cell"),
        old.replace("a='{qty}' b='{price}'", "b='{price}' a='{qty}'"),
        old.replace("0.00')» €", "0.00 €')»"),
        old.replace(
            PRICE,
            "<xsl:variable name='v'>«format-number(price, '#,##0.00')»</xsl:variable>«$v»",
        ),
        old.replace(PRICE, "«format-number(floor(price), '#,##0')».«substring-after(price, '.')»"),
        format!("{}||{function}", old.replace(PRICE, "«f:money(price)»")),
        format!(
            "{}||<xsl:template match='price'>«format-number(., '#,##0.00')»</xsl:template>",
            old.replace(PRICE, "<xsl:apply-templates select='price'/>")
        ),
        format!("<xsl:variable name='all'>{old}</xsl:variable><xsl:copy-of select='$all'/>"),
    ] {
        assert_eq!(changes(&old, &new), [""; 0], "{new}");
    }
}

#[test]
fn an_amount_that_is_added_or_removed_shifts_no_other() {
    let (old, new) =
        ("<td>«qty»</td><td>«price»</td>", "<td>«qty»</td><td>«qty * 2»</td><td>«price»</td>");
    assert_eq!(changes(&each_line(old), &each_line(new)), ["∅ → 4", "∅ → 6", "∅ → 2"]);
    assert_eq!(changes(&each_line(new), &each_line(old)), ["4 → ∅", "6 → ∅", "2 → ∅"]);
    let fewer = each_line(old).replace("'line'", "'line[qty != 3]'");
    assert_eq!(changes(&each_line(old), &fewer), ["3 → ∅", "1204.25 → ∅"]);
    let both = each_line("«qty * 2» «number(price)» ");
    assert_eq!(
        changes(&each_line("«price» "), &both),
        ["∅ → 4", "12.50 → 12.5", "∅ → 6", "∅ → 2", "7.10 → 7.1"]
    );
}

#[test]
fn values_are_matched_by_their_nodes_and_their_places() {
    let numbered = changes(&each_line("«position()»"), &each_line("«position() + 1»"));
    assert_eq!(numbered, ["1 → 2", "2 → 3", "3 → 4"]);
    let of_line = |which| each_line("«price»").replace("'line'", &format!("'line[{which}]'"));
    assert_eq!(changes(&of_line(1), &of_line(3)), ["12.50 → 7.10"]);
    let swapped = changes("Net «line[1]/price», all «total»", "Net «total», all «line[1]/price»");
    assert_eq!(swapped, ["12.50 → 3644.85", "3644.85 → 12.50"]);
    let sorted =
        each_line("«price»").replace("<tr>", "<xsl:sort select='name = &quot;Tea&quot;'/><tr>");
    assert_eq!(changes(&each_line("«price»"), &sorted), ["12.50 → 12.50"]);
}

#[test]
fn a_long_result_is_matched_as_a_short_one() {
    let row =
        |price| each_line(&format!("<td>«qty»</td><td>«format-number(price, '{price}')»</td>"));
    let project =
        versions(&row("0.00"), &row("0.0").replace("'line'", "'line[position() != 1500]'"));
    let lines = (0..3_000)
        .map(|it| format!("<line><qty>{}</qty><price>{}.50</price></line>\n", it % 7, it % 3));
    project.write("in.xml", format!("<bill>{}</bill>", String::from_iter(lines)));
    let wanted = ["0.50 → 0.5 ×1000", "1.50 → 1.5 ×1000", "2.50 → 2.5 ×999", "1 → ∅", "2.50 → ∅"];
    assert_eq!(project.changes(&FROM_OLD), wanted);
}

#[test]
fn a_value_is_the_whole_text_that_a_reader_sees() {
    for (code, old, new, wanted) in [
        (
            "Due «format-date(@day, '[D] [MNn] [Y]')».",
            "[MNn]",
            "[MNn,3-3]",
            "7 March 2031 → 7 Mar 2031",
        ),
        (
            "«concat('All: ', translate(format-number(total, '#,##0.00'), ',.', ' ,'), ' zł')»",
            ".00",
            ".000",
            "3 644,85 → 3 644,850",
        ),
        ("<xsl:number value='4' format='i'/>", "'i'", "'a'", "iv → d"),
        ("-«total»", "-", "", "-3644.85 → 3644.85"),
        ("«floor(total)».«substring-after(total, '.')»", "».", "»,", "3644.85 → 3644,85"),
        ("VAT 19%", "19", "20", "19 → 20"),
        ("«total > 4000»", "4000", "3000", "false → true"),
        ("<a total='{total * 2}'/>", "* 2", "* 2e6", "7289.7 → 7.2897E9"),
        ("<a rate='19'/>", "19", "20", "19 → 20"),
        (
            "<xsl:result-document href='b'>«total»</xsl:result-document>",
            "«total»",
            "«total + 1»",
            "3644.85 → 3645.85",
        ),
        ("«xs:date(@day) + xs:dayTimeDuration('P1D')»", "P1D", "P2D", "2031-03-08 → 2031-03-09"),
    ] {
        assert_eq!(changes(code, &code.replace(old, new)), [wanted], "{code}");
    }
}

#[test]
fn what_no_reader_sees_is_no_change() {
    let code = "<html><style>p { margin: 1em }</style><xsl:comment>1</xsl:comment><xsl:message>1</xsl:message>\
        <xsl:variable name='unused' select='1'/><table border='1'><h1 id='a1'>«total»</h1></table></html>";
    assert_eq!(changes(code, &code.replace('1', "2")), [""; 0]);
    assert_eq!(changes(code, &code.replace("border='1'", "border='{2 - 1}'")), [""; 0]);
    assert_eq!(changes(code, &code.replace("border='1'", "border='{2 + 1}'")), ["∅ → 3"]);
    let cells = |more: &str| format!("<html><td colspan='2'/>{more}</html>");
    assert_eq!(changes(&cells("<td colspan='{1 + 1}'/>"), &cells("")), ["2 → ∅"]);
}

#[test]
fn what_a_side_does_not_know_is_counted_and_is_neither_equal_nor_changed() {
    let around =
        |inner: &str| format!("<a>«total»</a><b>{inner}</b><c>«format-number(total, '0.0')»</c>");
    for (old, new) in [
        ("«f:outside(1)»", "«f:outside(2)»"),
        ("«line[1]/qty»", "«f:outside(2)»"),
        ("<xsl:if test='f:outside()'>«1», «2»</xsl:if>", "«1», «2»"),
        ("«format-date(current-date(), '[D]')»", "«format-date(current-date(), '[Y]')»"),
        ("<d e='{f:outside()}'/>", "<d e='{total}'/>"),
    ] {
        let json = versions(&around(old), &around(new).replace("0.0", "0.00")).compared(&FROM_OLD);
        assert_eq!(listed(&json), ["3644.8 → 3644.85"], "{old}");
        assert_eq!(
            (&json["compared"]["incomplete"], &json["compared"]["values"]),
            (&json!(1), &json!(2)),
            "{old}"
        );
    }
}

#[test]
fn an_error_hides_only_its_own_values() {
    let old = each_line("<a>«number(name)»</a><b>«qty»</b>");
    let new = old.replace("number(", "xs:decimal(");
    assert_eq!(changes(&old, &new), ["error: ∅ → FORG0001"]);
    assert_eq!(changes(&new, &old), ["error: FORG0001 → ∅"]);
    // No reader sees what comes after an error that both sides have.
    assert_eq!(changes(&new, &new.replace("«qty»", "«qty + 1»")), [""; 0]);
    let stop = "<xsl:message terminate='yes'>No</xsl:message>«total»";
    assert_eq!(changes("«total»", stop), ["error: ∅ → XTMM9000"]);
}

#[test]
fn code_that_the_processor_refuses_is_an_error_even_if_no_run_reaches_it() {
    let unused = "«total»||<xsl:template name='t'>«1 + 1»</xsl:template>";
    assert_eq!(changes(unused, &unused.replace("1 + 1", "1 +")), ["error: ∅ → XPST0003"]);
    assert_eq!(
        changes(unused, &unused.replace("</xsl:template>", "")),
        ["error: ∅ → malformed XML"]
    );
}

#[test]
fn a_query_is_compared_with_or_without_an_input() {
    let query = |picture| {
        format!("<a>{{ doc('in.xml')//price ! <b>{{ format-number(., '{picture}') }}</b> }}</a>")
    };
    let project = Project::new(&[
        ("old.xq", &query("0.00")),
        ("new.xq", &query("0.0#")),
        ("in.xml", super::BILL),
    ]);
    let arguments = ["compare", "new.xq", "--from", "old.xq", "--input", "in.xml"];
    for arguments in [&arguments[..4], &arguments] {
        assert_eq!(project.changes(arguments), ["12.50 → 12.5", "7.10 → 7.1"]);
    }
    project.write("a.xsl", sheet("2.0", "«total»"));
    project.write("b.xsl", sheet("2.0", "«total»"));
    let ran = project.run(&["compare", "a.xsl", "--from", "b.xsl"]);
    assert!(ran.status == 2 && ran.stderr.contains("a.xsl: it has no input"), "{}", ran.stderr);
}

#[test]
fn of_two_equal_values_either_may_be_the_one_that_is_unknown() {
    assert_eq!(changes("«total»,«total»;", "«f:outside()»,«total»;"), [""; 0]);
    assert_eq!(changes("«total»;«total»;«total»", "«total»;«total»;«f:outside()»"), [""; 0]);
    assert_eq!(changes("<a>«13»</a><a>«12»</a>", "<a>«12»</a><a>«f:outside()»</a>"), ["13 → 12"]);
    let stamp = "<a>«current-date()»</a>";
    assert_eq!(changes(&format!("{stamp}<b>«total»</b>"), stamp), ["3644.85 → ∅"]);
    assert_eq!(changes("«f:outside()»;«total»", "«f:outside()»;«total»;«count(*)»"), ["∅ → 4"]);
}

#[test]
fn a_rename_that_has_missed_a_use_is_an_error() {
    let old = "<xsl:variable name='name' select='line/name'/><a b='{$name}'>«total»</a>";
    assert_eq!(changes(old, &old.replace("name='name'", "name='title'")), ["error: ∅ → XPST0008"]);
}

#[test]
fn a_recursion_that_no_longer_ends_does_not_pass() {
    let old = "<xsl:apply-templates select='total'/>||<xsl:template match='total'>«.»<xsl:apply-templates select='*'/></xsl:template>";
    let project = versions(old, &old.replace("'*'", "'.'"));
    project.write("numpic.toml", "max-steps = 10000");
    let ran = project.run(&FROM_OLD);
    assert!(
        ran.status == 2 && ran.stderr.contains("only the later side reaches a limit"),
        "{}",
        ran.stderr
    );
}

#[test]
fn a_copied_value_has_the_node_that_it_is_a_copy_of() {
    let json = versions("<a/>", "<a><xsl:copy-of select='line[2]/price'/></a>").compared(&FROM_OLD);
    assert_eq!(
        (listed(&json), &json["changes"][0]["at"]["line"]),
        (vec!["∅ → 1204.25".into()], &json!(3))
    );
}
