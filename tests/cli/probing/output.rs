//! Witnesses, fixes, formats and the summary.

use std::process::Command;

use super::*;
use crate::support::orders::input;
use crate::support::{BINARY, files_under, run};

fn with<'a>(more: &[&'a str]) -> Vec<&'a str> {
    [&["probe"], &FLAGS[..], more].concat()
}

fn witness(project: &Project) -> String {
    text(&project.probe(&with(&["--witnesses", "w"])[1..])[0]["witness"]).into()
}

#[test]
fn a_witness_keeps_every_other_byte() {
    let plain = format!(
        "<!DOCTYPE d:order [<!ENTITY e '4.20'>]><!-- é -->\n{}",
        input(&REBATE).replace("4.20", "&e;")
    );
    let utf_16 = |text: &str| {
        Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes))
    };
    let latin_1 = |text: &str| {
        format!("<?xml version='1.0' encoding='ISO-8859-1'?>{text}")
            .chars()
            .map(|c| c as u8)
            .collect()
    };
    let windows = |text: &str| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes();
    let one_line = |text: &str| text.replace('\n', "").into_bytes();
    for encode in [utf_16, latin_1, windows, one_line] as [fn(&str) -> Vec<u8>; 4] {
        let project = printing(PRINTS_REBATE, &REBATE);
        project.write("order.xml", encode(&plain));
        let written = std::fs::read(project.root().join(witness(&project))).unwrap();
        assert_eq!(written, encode(&plain.replace("<rebate>1.00</rebate>", "")));
    }
}

#[test]
fn no_file_is_replaced() {
    let project = printing(PRINTS_REBATE, &REBATE);
    let first = witness(&project);
    assert_eq!(
        (witness(&project), files_under(&project.root().join("w")).len()),
        (first.clone(), 1)
    );
    project.write(&first, "my notes");
    assert_ne!(witness(&project), first);
    assert_eq!(project.read(&first), "my notes");
    let ran = project.run(&with(&["--witnesses", "order.xsd"]));
    assert!(ran.status == 2 && ran.stderr.contains("a witness can't be written"), "{}", ran.stderr);
}

#[test]
fn a_fix_ends_its_finding() {
    let whole = "type='xs:integer'";
    let cases: [(&str, Field, &str); 5] = [
        (
            PRINTS_REBATE,
            REBATE[1],
            "if (normalize-space(rebate)) then format-number(rebate, '0.00') else ''",
        ),
        (
            "format-number(v, '0')",
            ("v", "type='xs:integer' maxOccurs='2'", &["1"]),
            "(sum(v), '0')",
        ),
        (
            "format-number(v, '0')",
            ("v", "type='xs:integer' nillable='1'", &["1"]),
            "if (v castable as xs:double) then format-number(v, '0') else ''",
        ),
        ("v + 1", ("v", whole, &["1"]), "xs:decimal(v) + 1"),
        ("format-number(v, '0.00 €')", ("v", "type='d:price'", &["1"]), "'0.00## €'"),
    ];
    for (expression, field, fixed) in cases {
        let project = printing(expression, &[field]);
        let before = project.read("a.xsl");
        project.run(&with(&["--fix"]));
        assert_eq!(project.read("a.xsl"), before);
        project.run(&with(&["--fix", "--unsafe-fixes"]));
        assert!(project.read("a.xsl").contains(fixed), "{}", project.read("a.xsl"));
        assert_silent(&project);
    }
}

#[test]
fn ignores_settings_and_baselines_hold() {
    let project = printing(PRINTS_REBATE, &REBATE);
    let status = |more: &[&str]| project.run(&with(&[more, &["--deny-warnings"]].concat())).status;
    assert_eq!((project.run(&with(&[])).status, status(&[])), (0, 1));
    project.run(&with(&["--write-baseline", "b.json"]));
    assert_eq!(status(&["--baseline", "b.json"]), 0);
    project.write("numpic.toml", "[rules]\nnan-on-input = 'off'");
    assert_eq!(status(&[]), 0);
    project.write("numpic.toml", "");
    let ignored = format!("<!-- numpic: ignore nan-on-input -->{}", value_of(PRINTS_REBATE));
    project.write("a.xsl", sheet("2.0", &ignored, ""));
    assert_eq!((status(&[]), project.check(&[])), (0, vec![]));
}

#[test]
fn every_format_has_the_finding_and_no_static_one() {
    let project = printing(&format!("{PRINTS_REBATE}, format-number(fee, '#.00')"), &REBATE);
    for format in ["text", "concise", "json", "sarif", "github", "gitlab", "junit"] {
        let ran = project.run(&with(&["--format", format, "--hints"]));
        assert_eq!(ran.stdout.matches("this prints NaN when").count().min(1), 1, "{format}");
        assert!(
            (ran.stdout + &ran.stderr).contains("Probed 1 file on 1 input: 1 warning ("),
            "{format}"
        );
    }
}

#[test]
fn the_same_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let fields = [("a", MONEY, &["12.00"][..]), ("b", MONEY, &["4.00"]), ("c", MONEY, &["48.00"])];
    let project = asserting("a * b = c", &fields);
    let output = |seed: &str, is_alone: bool| {
        let mut command = Command::new(if is_alone { "taskset" } else { BINARY });
        command.args(["-c", "0", BINARY].iter().filter(|_| is_alone));
        run(command.args(with(&["--seed", seed])).current_dir(project.root()), b"").stdout
    };
    let has_taskset =
        Command::new("taskset").args(["-c", "0", "true"]).status().is_ok_and(|it| it.success());
    assert!(output("7", false).contains("drift-on-input"));
    assert_eq!(output("7", false), output("7", has_taskset));
}

#[test]
fn the_summary_says_what_was_tried_and_what_was_not() {
    let body = format!(
        "{}\n<xsl:if test='note'>{}</xsl:if>",
        value_of(PRINTS_REBATE),
        value_of("round(fee * 2), 1 + 1")
    );
    let project = project("a.xsl", &sheet("2.0", &body, ""), &REBATE);
    expect_test::expect![[r#"
        a.xsl:2:74: warning[nan-on-input] this prints NaN when `rebate` is absent, which order.xsd:3 allows
        Tried 3 documents for 1 node that the numbers read: 1 with one left out, 0 with one repeated, 2 with another value and 0 with several changes.
        8 more documents are beyond the budget; raise it with --budget.
        No input reached 1 numeric expression:
          a.xsl:3:43  round(fee * 2)
        Probed 1 file on 1 input: 1 warning (1 fixable with --fix --unsafe-fixes).
    "#]]
        .assert_eq(&project.run(&with(&["--budget", "3", "--format", "concise"])).stdout);
}
