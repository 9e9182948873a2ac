//! Which inputs a file runs on, and those that can't be read.

use fastrand::Rng;

use crate::support::trees::{Paths, document};
use crate::support::{Project, random, text};
use crate::{BILL, rule};

fn inputs(project: &Project, flags: &[&str]) -> Vec<String> {
    let json = project.run(&[&["trace", "rules/a.xq", "--format", "json"], flags].concat()).json();
    json["runs"].as_array().unwrap().iter().map(|run| text(&run["input"]).into()).collect()
}

#[test]
fn flags_win_over_settings_and_comments() {
    let project = Project::new(&[
        ("rules/a.xq", "declare namespace k = 'urn:known';\n(: numpic: input ../my own.xml :) 1"),
        ("numpic.toml", "inputs = ['tests/*.xml']"),
        ("my own.xml", "<a xmlns='urn:other'/>"),
        ("tests/known.xml", "<a xmlns='urn:known'/>"),
        ("tests/other.xml", "<a xmlns='urn:other'/>"),
        ("tests/plain.xml", "<a/>"),
        ("tests/deep/A.XML", "<a/>"),
    ]);
    assert_eq!(inputs(&project, &[]), ["my own.xml", "tests/known.xml", "tests/plain.xml"]);
    assert_eq!(inputs(&project, &["--input", "tests"]).len(), 4);
    assert_eq!(
        inputs(&project, &["--input", "**/o*.xml", "--input", "tests/other.xml"]),
        ["tests/other.xml"]
    );
    project.write(
        "numpic.toml",
        "inputs = ['tests']\n[[overrides]]\npaths = ['rules']\ninputs = ['tests\\deep']",
    );
    assert_eq!(inputs(&project, &[]), ["my own.xml", "tests/deep/A.XML"]);
}

#[test]
fn parameters_come_from_the_settings_too() {
    let settings = "inputs = ['a.xml']\nschemas = []\nparameters = { by = 0, other = true }";
    let query = "declare variable $by as xs:integer external := 1; xs:decimal(//total) div $by";
    let project = Project::new(&[("numpic.toml", settings), ("a.xq", query), ("a.xml", BILL)]);
    assert_eq!(project.check(&[]), ["a.xq:1:51 fails-on-input"]);
    assert_eq!(project.check(&["--param", "by=2"]), [""; 0]);
}

#[test]
fn a_bad_input_is_named_at_its_place_and_the_others_run() {
    let project = Project::new(&[
        ("numpic.toml", "inputs = ['in', 'gone.xml']"),
        ("a.xq", "(: numpic: input none/*.xml :)\nxs:decimal(//fee)"),
        ("in/bill.xml", BILL),
        ("in/empty.xml", ""),
        ("in/open.xml", "<a>\r<b></a>"),
    ]);
    project.write("in/bytes.xml", b"<a>\n\xE9</a>");
    for command in ["check", "trace"] {
        let ran = project.run(&[command, "a.xq"]);
        let places = [
            "numpic.toml:1:17: ",
            "a.xq:1:18: ",
            "in/empty.xml:1:1: ",
            "in/open.xml:2:",
            "in/bytes.xml:2:1: ",
        ];
        places
            .iter()
            .for_each(|place| assert!(ran.stderr.contains(place), "{place} in {}", ran.stderr));
        assert!(ran.status == 2 && ran.stdout.contains("FORG0001"), "{}", ran.stdout);
    }
}

#[test]
fn an_input_may_have_any_encoding_and_line_ends() {
    let project = Project::new(&[("a.xq", "//fee/xs:decimal(.)")]);
    for end in ["\n", "\r\n", "\r"] {
        let xml = |name: &str| {
            format!("<?xml version='1.0' encoding='{name}'?>{end}<a>{end}é<fee>€</fee></a>")
        };
        let utf_16: Vec<u8> = format!("\u{FEFF}{}", xml("UTF-16"))
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect();
        let windows = encoding_rs::WINDOWS_1252.encode(&xml("Cp1252")).0.into_owned();
        for bytes in [format!("\u{FEFF}{}", xml("UTF-8")).into_bytes(), utf_16, windows] {
            project.write("in.xml", bytes);
            let found = &crate::support::check(project.root(), &["--input", "in.xml"])[0];
            assert!(text(&found["message"]).contains("`€`"), "{found}");
            assert_eq!(found["related"][0]["start"], serde_json::json!({"line": 3, "column": 2}));
        }
    }
}

#[test]
fn no_document_and_no_path_makes_it_fail() {
    let mut rng = Rng::with_seed(12);
    let project = Project::new(&[]);
    let forms =
        ["sum(P) = sum(P)", "round((P)[1] div (P)[2], 1)", "P > 1", "format-number((P)[1], '0')"];
    let assertion = |_| {
        let form = rng.choice(forms).unwrap();
        let test = form
            .split('P')
            .collect::<Vec<_>>()
            .join(&Paths { rng: &mut rng, is_v1: false }.path(1));
        format!("<assert test=\"{}\"/>", crate::support::escape_xml(&test))
    };
    project.write(
        "a.sch",
        rule(&(0..12).map(assertion).collect::<String>())
            .replace("<ns ", "<ns prefix='p' uri='urn:p'/><ns "),
    );
    for index in 0..150 {
        let mut xml = document(&mut rng);
        if index % 3 > 0 {
            let (range, inserted) = random::edit(&mut rng, &xml);
            xml.replace_range(range, inserted);
        }
        project.write(&format!("in/{index}.xml"), xml);
    }
    for command in ["check", "trace"] {
        let ran = project.run(&[command, "a.sch", "--input", "in"]);
        assert!(ran.status == 2 && !ran.stdout.is_empty(), "{}", ran.stderr);
        assert!(
            ran.stderr.lines().all(|line| line.contains("it is not well-formed")),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn a_long_list_is_searched_by_text_or_by_number_as_the_value_says() {
    let codes = String::from_iter((0..50).map(|id| format!("<c id='{id:02}' n='{id}'/>")));
    let project = Project::new(&[("a.xml", &format!("<l>{codes}<c/><c id='7'/></l>"))]);
    let count = |value: &str| {
        let query = format!("let $v := {value} return count(/l/c[@id = $v])");
        project.run(&["eval", "--input", "a.xml", &query]).stdout.trim().to_string()
    };
    let values = ["'07'", "/l/c[8]/@n", "7", "''", "()", "('01', '02')"];
    assert_eq!(values.map(count), ["1", "1", "2", "0", "0", "2"]);
}

#[test]
fn a_position_at_any_depth_counts_among_the_children_of_each_parent() {
    let query = "format-number(xs:integer(string-join(//v[position() = last()]/@n)), '0')";
    let input = "<r><v n='1'><v n='2'/><v n='3'/></v><w><v n='4'/></w><v n='5'><v n='6'/></v></r>";
    let project = Project::new(&[("a.xq", query), ("in.xml", input)]);
    let printed = project.run(&["trace", "a.xq", "--input", "in.xml"]).stdout;
    assert!(printed.contains("3456"), "{printed}");
}
