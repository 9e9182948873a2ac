//! Each kind of change, with the code that guards against it.

use super::*;
use crate::proving::assert_one;

#[test]
fn an_optional_element_is_left_out() {
    let message = "nan-on-input: this prints NaN when `rebate` is absent, which order.xsd:3 allows";
    assert_eq!(found(&printing(PRINTS_REBATE, &REBATE)), [message]);
    for guarded in
        ["if (rebate) then format-number(rebate, '0.00') else ''", "format-number(fee, '0.00')"]
    {
        assert_silent(&printing(guarded, &REBATE));
    }
    let version_1 =
        sheet("1.0", &format!("<xsl:if test='rebate'>{}</xsl:if>", value_of(PRINTS_REBATE)), "");
    assert_silent(&project("a.xsl", &version_1, &REBATE));
}

#[test]
fn a_repeatable_element_is_repeated() {
    let fields = [("fee", REPEATED, &["3.50"][..])];
    let found = found(&printing("format-number(fee, '0.00')", &fields));
    assert_one(found, "fails-on-input", "when `fee` is repeated, which order.xsd:2 allows");
    assert_silent(&printing("format-number(fee[1], '0.00')", &fields));
}

#[test]
fn a_divisor_is_zero_unless_it_is_positive() {
    let fields = |pack| [("cost", MONEY, &["18.00"][..]), ("pack", pack, &["6"][..])];
    let (test, any) =
        ("xs:decimal(cost) div xs:decimal(pack) le 50", "type='xs:nonNegativeInteger'");
    assert_one(found(&asserting(test, &fields(any))), "fails-on-input", "when `pack` is 0,");
    assert_silent(&asserting(test, &fields("type='xs:positiveInteger'")));
    assert_silent(&asserting(&format!("if (pack = 0) then true() else {test}"), &fields(any)));
}

#[test]
fn two_operands_cancel_in_a_divisor() {
    let fields = [("gross", MONEY, &["119.00"][..]), ("tax", MONEY, &["19.00"][..])];
    let found = found(&asserting("1 div (xs:decimal(gross) - xs:decimal(tax)) lt 9", &fields));
    assert_one(found, "fails-on-input", "when `gross` is 19.00, which");
}

#[test]
fn a_string_is_written_as_people_write() {
    let restricted = |facet: &str| {
        format!(
            "<xs:simpleType><xs:restriction base='xs:string'>{facet}</xs:restriction>\
             </xs:simpleType>"
        )
    };
    let cases = [
        ("type='xs:string'".to_string(), "xs:decimal(fee) ge 0", "`fee` is empty"),
        (restricted("<xs:minLength value='1'/>"), "xs:decimal(fee) ge 0", "`fee` is `7,25`"),
        (
            restricted("<xs:minLength value='1'/>"),
            "xs:decimal(translate(fee, ',', '.')) ge 0",
            "`45mm`",
        ),
        (
            restricted(r"<xs:pattern value='\d+(\.\d+)?|free'/>"),
            "xs:decimal(fee) ge 0",
            "`fee` is `free`",
        ),
    ];
    for (declaration, test, words) in &cases {
        let fields = [("fee", &**declaration, &["7.25"][..])];
        assert_one(found(&asserting(test, &fields)), "fails-on-input", words);
        assert_silent(&asserting(
            "if (fee castable as xs:decimal) then xs:decimal(fee) ge 0 else false()",
            &fields,
        ));
    }
}

#[test]
fn a_type_suggests_its_members_and_its_edges() {
    let union = "<xs:simpleType><xs:union memberTypes='xs:decimal'><xs:simpleType><xs:restriction \
        base='xs:token'><xs:enumeration value='exempt'/></xs:restriction></xs:simpleType>\
        </xs:union></xs:simpleType>";
    let bounded = "<xs:simpleType><xs:restriction base='xs:integer'><xs:maxExclusive value='201'/>\
        <xs:minInclusive value='0'/></xs:restriction></xs:simpleType>";
    let dated = "<xs:simpleType><xs:union memberTypes='xs:date xs:dateTime'/></xs:simpleType>";
    let cases = [
        (union, "19", "xs:decimal(v) ge 0", "`v` is `exempt`"),
        (bounded, "19", "xs:byte(v) ge 0", "`v` is 200"),
        (dated, "2030-01-01", "exists(xs:date(v))", "`v` is `2031-03-07T16:05:09`"),
        ("type='xs:decimal' nillable='true'", "19", "xs:decimal(v) ge 0", "`v` is nil"),
        ("type='xs:decimal' default='0'", "19", "xs:decimal(v) ge 0", "`v` is empty"),
    ];
    for (declaration, value, test, words) in cases {
        assert_one(
            found(&asserting(test, &[("v", declaration, &[value])])),
            "fails-on-input",
            words,
        );
    }
}

#[test]
fn a_correct_total_is_rejected() {
    for parts in [&["10.00", "20.00"][..], &["30.00"]] {
        let fields = [("part", REPEATED, parts), ("total", MONEY, &["30.00"][..])];
        let project = asserting("total = sum(part)", &fields);
        let findings = project.probe(&[&FLAGS[..], &["--witnesses", "w"]].concat());
        let witness = project.read(text(&findings[0]["witness"]));
        let tree = roxmltree::Document::parse(&witness).unwrap();
        let cents = |name: &str| -> i64 {
            let all = tree.descendants().filter(|node| node.has_tag_name(name));
            all.map(|node| node.text().unwrap().replace('.', "").parse::<i64>().unwrap()).sum()
        };
        assert_eq!(
            (cents("part"), findings[0]["changes"].as_array().unwrap().len()),
            (cents("total"), 2)
        );
        assert_one(
            in_words(findings),
            "drift-on-input",
            "this is false, but true in exact arithmetic",
        );
        assert_silent(&asserting("xs:decimal(total) = sum(part/xs:decimal(.))", &fields));
        assert_silent(&asserting("abs(total - sum(part)) lt 0.005", &fields));
    }
}

#[test]
fn every_seed_finds_that_even_from_zeros() {
    let project =
        asserting("total = sum(part)", &[("part", REPEATED, &["0"]), ("total", MONEY, &["0"])]);
    for seed in 0..40 {
        let found = project.probe(&[&FLAGS[..], &["--seed", &seed.to_string()]].concat());
        assert_one(in_words(found), "drift-on-input", "`part` is repeated as");
    }
}

#[test]
fn a_rounding_is_put_on_its_edge() {
    let cases = [
        ("round(net * 100) = cents", "type='xs:decimal'", "`net` is 0.575 and `cents` is 58"),
        ("floor(net * 100) = cents", MONEY, "`net` is 0."),
        ("round(net * 0.19 * 100) = cents", MONEY, ".50 and `cents` is"),
    ];
    for (test, declaration, words) in cases {
        let fields = [("net", declaration, &["10.00"][..]), ("cents", "type='xs:int'", &["1000"])];
        assert_one(found(&asserting(test, &fields)), "drift-on-input", words);
        assert_silent(&asserting(&test.replace("= cents", "ge 0"), &fields));
        let exact = found(&asserting(&test.replace("net", "xs:decimal(net)"), &fields));
        assert!(exact.iter().all(|it| it.starts_with("asymmetric-rounding")), "{exact:?}");
    }
}

#[test]
fn a_sum_gets_no_fraction_of_a_cent_unless_its_terms_are_known_to_have_one() {
    let found_with = |declaration, part| {
        let parts = [part, "20.00"];
        let fields = [("part", declaration, &parts[..]), ("total", MONEY, &["30.00"])];
        found(&asserting("total = round(sum(part) * 100) div 100", &fields))
    };
    let plain = "type='xs:decimal' maxOccurs='9'";
    assert_eq!(found_with(plain, "10.00"), [""; 0]);
    assert_one(found_with(plain, "10.000"), "drift-on-input", "in exact arithmetic");
    assert_one(found_with("type='d:price' maxOccurs='9'", "10.00"), "drift-on-input", "exact");
}

#[test]
fn the_edge_of_a_tolerance_is_tried_unless_that_is_a_whole_unit() {
    let fields = [("net", MONEY, &["10.00"][..]), ("total", MONEY, &["10.00"])];
    let within = |tolerance| asserting(&format!("total - {tolerance} <= net"), &fields);
    assert_one(found(&within("0.01")), "drift-on-input", "false, but true in exact arithmetic");
    assert_silent(&within("1"));
    assert_silent(&asserting("./xs:decimal(total + 1.00) > xs:decimal(net)", &fields));
}

#[test]
fn a_time_may_be_printed_as_zero_and_is_not_negative() {
    let printed = |picture, declaration| {
        let call = format!("format-number(number(time), '{picture}')");
        let guarded = format!("if (time castable as xs:decimal) then {call} else ''");
        let all = found(&printing(&guarded, &[("time", declaration, &["1.234567"])]));
        Vec::from_iter(all.iter().map(|it| it.split(':').next().unwrap().to_string()))
    };
    assert_eq!(printed("0.000", "type='xs:string'"), [""; 0]);
    assert_eq!(printed("0.00", "type='xs:string'"), ["printed-as-zero"]);
    assert_eq!(printed("0.000", "type='xs:decimal'"), ["printed-negative-zero"]);
}

#[test]
fn zero_times_a_negative_number_is_too_rare_to_tell() {
    let fields = [("a", "type='xs:integer'", &["9"][..]), ("b", "type='xs:integer'", &["3"][..])];
    assert_silent(&printing("format-number(a * b, '0.00')", &fields));
}

#[test]
fn a_million_is_printed_with_an_exponent() {
    let fields = [("a", "type='xs:integer'", &["9"][..]), ("b", "type='xs:integer'", &["3"][..])];
    assert_one(
        found(&printing("a + b", &fields)),
        "printed-exponent",
        "1.000003E6 when `a` is 1000000",
    );
    assert_silent(&printing("format-number(a + b, '0')", &fields));
}

#[test]
fn a_picture_hides_the_digits_that_a_price_is_known_to_have() {
    let fields =
        |each| [("each", each, &["0.25"][..]), ("qty", "type='xs:positiveInteger'", &["50"][..])];
    let (alone, plain) = ("format-number(each, '0.00')", "type='xs:decimal'");
    assert_one(
        found(&printing(alone, &fields("type='d:price'"))),
        "printed-as-zero",
        "0.001 as `0.00`",
    );
    assert_silent(&printing("format-number(each, '0.00##')", &fields("type='d:price'")));
    assert_silent(&printing(alone, &fields(plain)));
    let line = format!("{alone}, format-number(xs:decimal(each) * xs:integer(qty), '0.000')");
    assert_one(found(&printing(&line, &fields(plain))), "printed-as-zero", "`each` is 0.004");
}

#[test]
fn a_fault_of_the_unchanged_input_is_left_to_check() {
    let json = printing(PRINTS_REBATE, &[REBATE[0], ("rebate", OPTIONAL, &[])]).probed(&FLAGS);
    assert!(json["diagnostics"][0].is_null());
    assert!(
        text(&json["probe"]["remarks"][0]).starts_with("1 expression is faulty on an unchanged")
    );
}

#[test]
fn a_schematron_rules_out_what_makes_a_new_assertion_fire() {
    let with_rules = |project: &Project, tests: &[&str]| {
        project.write("rules/guard.sch", assertions(tests));
        in_words(project.probe(&[&FLAGS[..], &["--schema", "rules/guard.sch", "a.xsl"]].concat()))
    };
    let project = printing(PRINTS_REBATE, &REBATE);
    assert_eq!(with_rules(&project, &["rebate"]), [""; 0]);
    assert_one(with_rules(&project, &["rebate and note"]), "nan-on-input", "`rebate` is absent");
    let project = printing("round(net * 100) ge 0", &[("net", "type='xs:decimal'", &["10.00"])]);
    assert_eq!(with_rules(&project, &["string-length(substring-after(net, '.')) le 2"]), [""; 0]);
    assert_one(with_rules(&project, &["net = 10"]), "drift-on-input", "`net` is 0.145");
}

#[test]
fn a_huge_loop_in_a_trial_is_cut_short() {
    let fields = [("qty", "type='xs:positiveInteger'", &["2"][..])];
    let json = printing("count(for $a in 1 to qty, $b in 1 to qty return 1) + qty ge 0", &fields)
        .probed(&FLAGS);
    assert!(text(&json["probe"]["remarks"][0]).contains("cut short"), "{json:#}");
}

#[test]
fn the_message_of_an_assertion_may_write_a_number_as_it_likes() {
    let saying = |value: &str| {
        let report = format!("<report test='fee'><value-of select=\"{value}\"/></report>");
        let rules =
            crate::schema(&format!("<pattern><rule context='/*/*'>{report}</rule></pattern>"));
        project("a.sch", &rules, &REBATE)
    };
    assert_silent(&saying("fee * 3"));
    assert_one(found(&saying(PRINTS_REBATE)), "nan-on-input", "`rebate` is absent");
}

#[test]
fn one_change_that_spoils_several_expressions_is_one_finding() {
    let body = [PRINTS_REBATE, "format-number(rebate * 2, '0.0')"].map(value_of).join("\n");
    let all = project("a.xsl", &sheet("2.0", &body, ""), &REBATE).probe(&FLAGS);
    assert_one(in_words(all.clone()), "nan-on-input", "allows (and in 1 more place)");
    let related = all[0]["related"].as_array().unwrap();
    assert!(related.iter().any(|it| it["message"] == "also here" && it["start"]["line"] == 3));
}

#[test]
fn the_same_change_to_another_node_of_that_name_is_the_same_cause() {
    let body = ["number(fee[1]) * 2", "number(fee[2]) * 2"].map(value_of).join("\n");
    let fields = [(
        "fee",
        "type='d:money' nillable='true' minOccurs='2' maxOccurs='2'",
        &["1.00", "2.00"][..],
    )];
    let mut all = found(&project("a.xsl", &sheet("2.0", &body, ""), &fields));
    all.retain(|finding| finding.starts_with("nan-on-input"));
    assert_one(
        all,
        "nan-on-input",
        "`fee[1]` is nil, which order.xsd:2 allows (and in 1 more place)",
    );
}

#[test]
fn a_node_that_says_it_is_not_nil_may_be() {
    let fields = [("net", "type='d:money' nillable='true'", &["1.00"][..])];
    let project = printing("format-number(net * 2, '0.00')", &fields);
    let not_nil = "<net xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:nil='false'>";
    project.write("order.xml", project.read("order.xml").replace("<net>", not_nil));
    assert_one(found(&project), "fails-on-input", "`net` is nil");
}

#[test]
fn a_half_in_the_input_does_not_multiply_the_documents() {
    let tried = |net: &'static [&'static str]| {
        let fields = [
            ("net", MONEY, net),
            ("tax", MONEY, &["0.10"]),
            ("a", MONEY, &["1.00"]),
            ("b", MONEY, &["2.00"]),
        ];
        let test = "(xs:decimal(a) * xs:decimal(b) != 7) = (xs:decimal(tax) = round(xs:decimal(net) * 19) div 100 + xs:decimal(a) - 1)";
        asserting(test, &fields).probed(&FLAGS)["probe"]["tried"].as_u64().unwrap()
    };
    let [with_half, without] = [tried(&["0.50"]), tried(&["0.52"])];
    assert!(with_half <= without + 10, "{with_half} against {without}");
}

#[test]
fn a_credit_note_is_rounded_otherwise_than_its_invoice() {
    let fields = [("net", MONEY, &["100.00"][..]), ("tax", MONEY, &["19.00"])];
    let tax = "round(xs:decimal(net) * 19) div 100";
    let project = printing(tax, &fields);
    let hint = project.probe(&FLAGS).remove(0);
    assert_eq!([&hint["rule"], &hint["severity"]], ["asymmetric-rounding", "hint"]);
    assert!(text(&hint["message"]).starts_with("this rounds -"), "{hint}");
    project.run(&[&["probe", "--hints", "--fix", "--unsafe-fixes"], &FLAGS[..]].concat());
    let symmetric = "(round(abs(xs:decimal(net) * 19)) * (if (xs:decimal(net) * 19 &lt; 0) then -1 else 1)) div 100";
    assert!(project.read("a.xsl").contains(symmetric), "{}", project.read("a.xsl"));
    assert_silent(&project);

    let mirror = "this rounds -9.5 to -9, but 9.5 to 10, when `net` is -0.50 and `tax` is -0.10";
    assert_one(
        found(&asserting(&format!("xs:decimal(tax) = {tax}"), &fields)),
        "asymmetric-rounding",
        mirror,
    );
    assert_silent(&asserting(&format!("abs(xs:decimal(tax) - {tax}) < 1"), &fields));
    assert_silent(&printing("round(xs:decimal(net) * 100) div 100", &fields));
    assert_silent(&printing(tax, &[("net", "type='xs:nonNegativeInteger'", &["100"])]));
}
