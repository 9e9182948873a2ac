//! Real values in hints and hovers, and how they follow edits.

use expect_test::expect;
use serde_json::json;

use super::{BILL, CONFIGURED, Editor, printing, schema};
use crate::support::lsp::position;
use crate::support::{stylesheet, text};

fn on(name: &str, code: &str) -> Editor {
    let markdown = json!({"textDocument": {"hover": {"contentFormat": ["markdown"]}}});
    let mut editor = Editor::with(&[CONFIGURED, (name, code)], markdown);
    editor.open(name);
    editor
}

#[test]
fn a_hint_follows_each_formatting_call_and_outermost_calculation() {
    let mut editor = on(
        "a.xsl",
        &printing(
            "2.0",
            &[
                "format-number(total * 100, '#,##0.00 €')",
                "round(total) + 1 > count(part)",
                "part/format-number(., '0')",
                "part/(. * 0)",
                "1 + 2",
                "if (other) then format-number(other, '00') else ()",
                "part/xs:integer(.)",
            ],
        ),
    );
    let expected = [
        "→ 3,030.00 €",
        "→ 31",
        "→ 2",
        "→ 10 … ×2",
        "→ 0 ×2",
        "= 3",
        "e.g. 7 → 07",
        "→ error FORG0001",
    ];
    assert_eq!(editor.hints("a.xsl"), expected);
    // Only a run that is complete knows that.
    editor.replace("a.xsl", "xs:integer(.)", "xs:decimal(.)");
    assert_eq!(editor.hints("a.xsl")[6], "not reached");
}

#[test]
fn a_call_of_an_own_formatting_function_has_its_result() {
    let query = "declare function local:money($n) { format-number($n, '0.00') || ' €' };
        declare function local:row($n) { <td>{local:money($n)}</td> };
        declare function local:name($n) { name($n) };
        declare function local:cell($n) { <td>{format-number($n, '0')}</td> };
        local:money(//total * 2), local:row(//total), local:name(/*), local:cell(//total + 1)";
    let expected = ["→ 60.60 … ×2", "→ 30.30 €", "→ 31", "→ 60.60 €", "→ 31.3"];
    assert_eq!(on("a.xq", query).hints("a.xq"), expected);
    let code = "<xsl:function name='f:money' xmlns:f='f'><xsl:param name='n'/>\
        <xsl:value-of select=\"format-number($n, '0')\"/></xsl:function>\
        <xsl:template match='bill' xmlns:f='f'><p a='{f:money(total)}'/></xsl:template>";
    assert_eq!(on("a.xsl", &stylesheet("2.0", code)).hints("a.xsl"), ["→ 30", "→ 30"]);
}

#[test]
fn processors_that_differ_are_named() {
    let mut editor = on("a.xsl", &printing("1.0", &["format-number(count(part) div 16, '0.00')"]));
    assert_eq!(editor.hints("a.xsl"), ["→ 0.12 (Saxon and Xalan) or 0.13 (libxslt)"]);
    let hover = editor.hover("a.xsl", "format-number");
    assert!(hover.contains("On bill.xml with libxslt:\n\n- `\"0.13\"`"), "{hover}");
}

#[test]
fn a_hover_leads_with_the_values_and_links_them() {
    let mut editor = on("a.xsl", &printing("2.0", &["part/format-number(. * 2, '0.00')"]));
    let hover = editor.hover("a.xsl", "format-number");
    let (real, samples) = hover.split_once("\n\n---\n\n").unwrap();
    expect![[r#"
        On bill.xml, 2 times:

        - `"20.20"` · from [10.10](bill.xml#L2,1) · [line 2](bill.xml#L2,1)
        - `"40.40"` · from [20.20](bill.xml#L3,1) · [line 3](bill.xml#L3,1)"#]]
    .assert_eq(real);
    assert!(samples.contains("exactly 2 decimals") && !samples.contains("1234.5"), "{samples}");
}

#[test]
fn an_assertion_has_its_verdict_and_its_operands() {
    let rules = "<rule context='bill'><assert id='SUM' test='total = sum(part)'>a</assert></rule>
        <rule context='part'><assert test='. > 15'>b</assert><report test='@x'>c</report></rule>
        <rule context='other'><assert test='@y'>d</assert></rule>";
    let mut editor = on("a.sch", &schema(rules));
    assert_eq!(
        editor.hints("a.sch"),
        ["→ 30.299999999999997 ⚠ exactly 30.3", "✗ fires", "✗ fires 1 of 2", "✓ ×2", "not reached"]
    );
    assert_eq!(editor.titles("a.sch")[1], "2 of 5 tests fired");
    expect![[r#"
        On bill.xml, SUM fires:

        - total is 30.30, which is right in exact arithmetic: the rule fires because it compares 30.30 with 30.299999999999997 in doubles. · [line 4](bill.xml#L4,1)
          - `30.3 = 30.3` part (10.1 + 20.2) · [line 2](bill.xml#L2,1), [3](bill.xml#L3,1)"#]].assert_eq(&editor.hover("a.sch", "assert id"));
    let hover = editor.hover("a.sch", "> 15");
    assert!(hover.contains("fires on 1 node and does not fire on 1 node"), "{hover}");
    assert!(hover.contains("the rule wants more than 15: it is 4.9 below that."), "{hover}");
    let range = json!({"range": {"start": position(1, 0), "end": position(2, 0)}});
    let hints = editor.ask("textDocument/inlayHint", "a.sch", range);
    assert_eq!(
        [&hints[0]["paddingRight"], &hints[1]["paddingRight"]],
        [&json!(null), &json!(true)]
    );
    assert_eq!(editor.hover("a.sch", "@y"), "The run on bill.xml never reaches this assertion.");
}

#[test]
fn a_test_that_is_a_parameter_has_its_verdict_where_it_is_written() {
    let main = schema("").replace(
        "<pattern></pattern>",
        "<pattern abstract='true' id='p'><rule context='bill'><assert id='T' test='$t'/></rule>\
         </pattern><include href='binding.sch'/>",
    );
    let binding = "<pattern xmlns='http://purl.oclc.org/dsdl/schematron' is-a='p' id='q'>\
        <param name='t' value='total > 100'/></pattern>";
    let mut editor = Editor::new(&[CONFIGURED, ("a.sch", &main), ("binding.sch", binding)]);
    editor.open("binding.sch");
    assert_eq!(editor.titles("binding.sch")[0], "Input: bill.xml, through a.sch");
    assert_eq!(editor.hints("binding.sch"), ["✗ fires"]);
    assert!(editor.hover("binding.sch", "> 100").starts_with("On bill.xml, T fires:"));
}

#[test]
fn code_that_is_never_reached_says_so() {
    let code = printing("2.0", &["total > 0 or round(total) = 1"]).replace(
        "</xsl:stylesheet>",
        "<xsl:template match='x[a]'><p a='{y * 2}'/></xsl:template></xsl:stylesheet>",
    );
    let mut editor = on("a.xsl", &code);
    assert!(
        editor.hover("a.xsl", "* 2").starts_with("The run on bill.xml never reaches this code.")
    );
    assert!(
        editor.hover("a.xsl", "round").starts_with("The run on bill.xml never reaches this part.")
    );
    assert_eq!(editor.hover("a.xsl", "/bill"), "");
    editor.replace("a.xsl", "total > 0", "current-date() > xs:date('2001-01-01')");
    assert!(
        editor
            .hover("a.xsl", "* 2")
            .contains("It is not complete: it leaves something out at a.xsl:")
    );
}

#[test]
fn a_variable_in_a_call_has_its_own_values() {
    let code = "<xsl:template match='part'><xsl:variable name='n' select='.'/>\
        <p a=\"{format-number($n, '0')}\"/></xsl:template>";
    let hover = on("a.xsl", &stylesheet("2.0", code)).hover("a.xsl", "$n");
    assert!(
        hover.starts_with("On bill.xml, 2 times:\n\n- `10.10` · [line 2](bill.xml#L2,1)"),
        "{hover}"
    );
}

#[test]
fn a_long_comparison_keeps_its_operands() {
    let test = "xs:decimal(total-before-any-rebate-or-fee) = xs:decimal(sum-of-all-the-lines)";
    let mut editor = on("a.xsl", &printing("2.0", &[test]));
    editor.open("bill.xml");
    editor.replace("bill.xml", "<total>", "<sum-of-all-the-lines>7</sum-of-all-the-lines><total>");
    let hover = editor.hover("bill.xml", "7<");
    assert!(hover.contains(&format!("- `{test}` → `false`")), "{hover}");
}

#[test]
fn an_amount_lists_the_expressions_that_read_it() {
    let code = printing("2.0", &["format-number(sum(part), '0.00')", "part[1] * 2", "count(part)"]);
    let mut editor = on("a.xsl", &code);
    editor.open("bill.xml");
    expect![[r#"
        Read by:

        - `format-number(sum(part), '0.00')` → `"30.30"` · [a.xsl:3](a.xsl#L3,23)"#]]
    .assert_eq(&editor.hover("bill.xml", "20.20"));
    assert!(editor.hover("bill.xml", "30.30").starts_with("No calculation of a.xsl"));
    editor.replace("a.xsl", "part[1]", "total");
    assert!(editor.hover("bill.xml", "30.30").contains("`total * 2` → `60.6`"));
    // numpic.toml tells what runs on it, with no code open.
    editor.client.close(&editor.uri("a.xsl"));
    assert!(editor.hover("bill.xml", "10.10").contains("`part[1] * 2` → `20.2`"));
}

#[test]
fn edits_that_are_not_saved_count_on_both_sides() {
    let code = printing("2.0", &["total * doc('rate.xml')"]);
    let refreshing = json!({"workspace": {"inlayHint": {"refreshSupport": true}}});
    let files = [CONFIGURED, ("a.xsl", &code), ("rate.xml", "<rate>2</rate>")];
    let mut editor = Editor::with(&files, refreshing);
    ["a.xsl", "bill.xml", "rate.xml"].into_iter().for_each(|name| editor.open(name));
    assert_eq!(editor.hints("a.xsl"), ["→ 60.6"]);
    editor.client.forget();
    editor.replace("bill.xml", "30.30", "5");
    editor.client.wait(|message| message["method"] == "workspace/inlayHint/refresh");
    assert_eq!(editor.hints("a.xsl"), ["→ 10"]);
    editor.replace("rate.xml", "2", "3");
    editor.replace("a.xsl", "total *", "total +");
    assert_eq!(editor.hints("a.xsl"), ["→ 8"]);
    editor.replace("bill.xml", "</total>", "</tot");
    assert!(editor.titles("a.xsl")[0].starts_with("No values: bill.xml:"));
    assert_eq!(editor.hints("a.xsl"), [""; 0]);
    editor.client.close(&editor.uri("bill.xml"));
    assert_eq!(editor.hints("a.xsl"), ["→ 33.3"]);
}

#[test]
fn an_input_with_a_byte_order_mark_and_wide_characters() {
    let mut editor = on("a.xsl", &printing("2.0", &["total * 2"]));
    editor.project.write("bill.xml", "\u{FEFF}<bill><!--😀😀--><total>4</total></bill>");
    editor.open("bill.xml");
    assert!(editor.hover("bill.xml", "4<").contains("`total * 2` → `8`"));
    assert!(editor.hover("a.xsl", "* 2").contains("(bill.xml#L1,19)"));
}

#[test]
fn a_change_on_disk_is_seen_with_or_without_a_watcher() {
    for watches in [false, true] {
        let capabilities =
            json!({"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": watches}}});
        let code = printing("2.0", &["xs:decimal(total)"]);
        let files =
            [("numpic.toml", "inputs = ['in/*.xml']"), ("in/a.xml", BILL), ("a.xsl", &code)];
        let mut editor = Editor::with(&files, capabilities);
        editor.open("a.xsl");
        assert_eq!(editor.hints("a.xsl"), ["→ 30.3"]);
        for (name, total, kind, rules) in
            [("in/b.xml", "1,5", 1, &["fails-on-input"][..]), ("in/b.xml", "1.50", 2, &[])]
        {
            editor.client.forget();
            editor.project.write(name, BILL.replace("30.30", total));
            if watches {
                let changes = json!({"changes": [{"uri": editor.uri(name), "type": kind}]});
                editor.client.notify("workspace/didChangeWatchedFiles", changes);
            }
            editor.wait_for_rules("a.xsl", rules);
        }
    }
}

#[test]
fn findings_are_those_of_check() {
    let code = printing("2.0", &["sum(part)", "format-number(number(rebate), '0.00')"]);
    let mut editor = on("a.xsl", &code);
    let shown = editor.wait_for_rules("a.xsl", &["drift-on-input", "nan-on-input"]);
    let checked = crate::support::check(editor.project.root(), &[]);
    assert!(
        shown
            .iter()
            .map(|it| text(&it["message"]))
            .eq(checked.iter().map(|it| text(&it["message"])))
    );
    editor.open("bill.xml");
    editor.replace("bill.xml", "<total>", "<rebate>1</rebate><total>");
    editor.wait_for_rules("a.xsl", &["drift-on-input"]);
}

#[test]
fn a_client_that_pulls_findings_is_told_when_a_run_has_some() {
    let pulling = json!({"textDocument": {"diagnostic": {}}, "workspace": {"diagnostics": {"refreshSupport": true}}});
    let mut editor =
        Editor::with(&[CONFIGURED, ("a.xsl", &printing("2.0", &["sum(part)"]))], pulling);
    editor.open("a.xsl");
    while editor.ask("textDocument/diagnostic", "a.xsl", json!({}))["items"] == json!([]) {
        editor.client.wait(|message| message["method"] == "workspace/diagnostic/refresh");
    }
    assert_eq!(
        editor.ask("textDocument/diagnostic", "a.xsl", json!({}))["items"][0]["code"],
        "drift-on-input"
    );
}

#[test]
fn a_long_run_holds_nothing_up_and_shows_nothing_stale() {
    // So many nodes give a run steps for minutes.
    let long = format!("<bill><total>2</total>{}</bill>", "<a/>".repeat(200_000));
    let mut editor = on("a.xsl", &printing("2.0", &["total * 2", "'slow'", "'bad'"]));
    editor.project.write("bill.xml", long);
    editor.open("bill.xml");
    assert_eq!(editor.hints("a.xsl"), ["→ 4"]);
    editor.replace("a.xsl", "'slow'", "some $x in a, $y in a satisfies $x is $y/..");
    editor.replace("a.xsl", "'bad'", "format-number(1, '0..0')");
    editor.wait_for_rules("a.xsl", &["invalid-picture"]);
    assert_eq!(editor.hints_now("a.xsl"), [""; 0]);
    editor.replace("a.xsl", "some $x in a, $y in a satisfies $x is $y/..", "total * 3");
    assert_eq!(editor.hints("a.xsl"), ["→ 4", "→ 6", "→ error FODF1310"]);
}

#[test]
fn an_evaluation_sees_the_input_and_agrees_with_the_hint() {
    let code = "<xsl:decimal-format decimal-separator=',' grouping-separator='.'/>\
        <xsl:param name='rate' select='2'/><xsl:template match='part'>\
        <xsl:variable name='n' select='. * $rate'/><p a=\"{format-number($n, '0,00')}\"/></xsl:template>\
        <xsl:template match='other'><p a='{b + 1}'/></xsl:template>";
    let mut editor = on("a.xsl", &stylesheet("2.0", code));
    assert_eq!(editor.hints("a.xsl")[1], "→ 20,20 … ×2");
    let [call, unreached] = ["format-number", "b + 1"].map(|text| editor.place("a.xsl", text));
    let mut evaluate = |asked| {
        let answer = editor.ask("numpic/evaluate", "a.xsl", asked);
        format!("{} {} {}", answer["items"][0]["value"], answer["note"], answer["unknown"])
            .replace('"', "")
    };
    let selected = json!({"range": {"start": call, "end": call}});
    assert_eq!(evaluate(selected), "20,20 on bill.xml:2; the first of 2 evaluations null");
    assert_eq!(
        evaluate(json!({"expression": "$n + .", "position": call})),
        "30.299999999999997 on bill.xml:2 null"
    );
    assert_eq!(
        evaluate(json!({"expression": "format-number(bill/total * $rate, '0,0')"})),
        "60,6 on bill.xml null"
    );
    let selected = json!({"range": {"start": unreached, "end": unreached}});
    assert_eq!(evaluate(selected), "null null the run on bill.xml never evaluates this");
}

#[test]
fn an_edit_to_a_stage_is_seen() {
    let stage = "<xsl:template match='/'><bill><n><xsl:value-of select='count(//part)'/></n></bill>\
        </xsl:template>";
    let mut editor = Editor::new(&[
        ("numpic.toml", "inputs = ['bill.xml']\nthrough = ['first.xsl']"),
        ("first.xsl", &stylesheet("2.0", stage)),
        ("last.xsl", &printing("2.0", &["n * 10"])),
    ]);
    ["first.xsl", "last.xsl"].into_iter().for_each(|name| editor.open(name));
    assert_eq!(editor.hints("last.xsl"), ["→ 20"]);
    editor.replace("first.xsl", "//part", "/*/*");
    assert_eq!(editor.hints("last.xsl"), ["→ 30"]);
}

#[test]
fn variables_and_callers_have_hints_and_half_typed_code_has_none() {
    let code = crate::support::stylesheet("2.0", "<xsl:variable name='unread' select='/bill/total'/>
        <xsl:template name='money'><xsl:param name='n'/><b><xsl:value-of select=\"format-number($n, '0.0')\"/> €</b></xsl:template>
        <xsl:template match='/bill'><xsl:call-template name='money'><xsl:with-param name='n' select='total'/></xsl:call-template>
        <xsl:if test='part'><xsl:value-of select=\"format-number(count(part), '00')\"/></xsl:if></xsl:template>");
    let mut editor = Editor::new(&[("a.xsl", &code), CONFIGURED]);
    editor.open("a.xsl");
    let before = ["→ 30.30", "→ 30.3", "→ 30.3 €"];
    assert_eq!(editor.hints("a.xsl"), [&before[..], &["→ 02"]].concat());
    for (old, new) in [("'part'", "'part and '"), ("part and ", "$par"), ("$par", "exis(part)")] {
        editor.replace("a.xsl", old, new);
        assert_eq!(editor.hints("a.xsl"), before, "{new}");
    }
}

#[test]
fn a_hover_has_real_values_in_place_of_samples_and_all_results_can_be_listed() {
    let code = crate::support::stylesheet(
        "2.0",
        "<xsl:template match='part'><xsl:variable name='idle' select='. * 3'/>
        <xsl:value-of select=\"format-number(., '0.0')\"/></xsl:template>",
    );
    let mut editor = Editor::new(&[("a.xsl", &code), CONFIGURED]);
    editor.open("a.xsl");
    let hover = editor.hover("a.xsl", "format-number");
    assert!(
        hover.contains("20.2") && hover.contains("exactly 1 decimal") && !hover.contains("1234"),
        "{hover}"
    );
    assert!(editor.hover("a.xsl", "idle").contains("60.59"));
    let place = editor.place("a.xsl", "format-number");
    let asked = json!({"range": {"start": place, "end": place}, "context": {"diagnostics": []}});
    let list = editor.ask("textDocument/codeAction", "a.xsl", asked)[0]["command"].take();
    assert_eq!(list["title"], "List the 2 results on bill.xml");
    assert_eq!(list["arguments"][0][1]["label"], "line 3: 20.20 → 20.2");
}
