//! `numpic trace`, and `numpic eval` with an input. `UPDATE_EXPECT=1` writes the snapshot again.

use expect_test::expect_file;
use serde_json::json;

use crate::support::{Project, eval_in};
use crate::{BILL, rule};

const RULES: &str = "<let name='c' value='@currency'/>
<assert id='TOTAL' test='total = sum(part) + sum(tax[@currency = $c])'>It is <value-of select='total'/>.</assert>
<assert id='NAME' test='every $p in part satisfies $p > 15 or Total'/>
<assert id='FEE' test='xs:decimal(fee) ge 0'/>
<assert id='FINE' test='round(total) = 30 and not(rebate)'/>
<assert id='DUE' test='current-date()'/>";

const QUERY: &str = "declare variable $rate as xs:decimal external := 0.19;
for $part in //part
let $gross := $part * (1 + $rate)
order by $gross descending
return format-number($gross, '0.00')";

fn project() -> Project {
    Project::new(&[("a.sch", &rule(RULES)), ("a.xq", QUERY), ("bill.xml", BILL)])
}

#[test]
fn the_text_explains_each_verdict() {
    let project = project();
    let commands: [&[&str]; 6] = [
        &["trace", "a.sch"],
        &["trace", "a.sch", "--line", "3", "--verbose"],
        &["trace", "a.sch", "--line", "6"],
        &["trace", "a.xq", "--param", "rate=0.07"],
        &["trace", "a.xq", "--line", "5"],
        &["check", "a.sch"],
    ];
    let transcript = commands.map(|arguments| {
        let ran = project.run(&[arguments, &["--input", "bill.xml"]].concat());
        format!(
            "$ numpic {}\n{}{}[status {}]\n",
            arguments.join(" "),
            ran.stdout,
            ran.stderr,
            ran.status
        )
    });
    expect_file!["trace.txt"].assert_eq(&transcript.join("\n"));
}

#[test]
fn the_json_has_each_distinct_result_with_its_node() {
    let code = crate::schema(
        "<pattern><rule context='a'>\n<assert id='x' test='. * 2 lt 3'/></rule></pattern>",
    );
    let project =
        Project::new(&[("a.sch", &code), ("in.xml", "<r><a>1</a>\r\n é<a>2</a><a>1</a></r>")]);
    let ran = project.run(&["trace", "a.sch", "--input", "in.xml", "--format", "json"]);
    let at = |line: usize, column: usize| json!({"line": line, "column": column});
    let results = |kind: &str, [a, b]: [&str; 2]| {
        json!([
            {"items": [{"type": kind, "value": a}], "count": 2, "at": at(1, 4)},
            {"items": [{"type": kind, "value": b}], "count": 1, "at": at(2, 3)},
        ])
    };
    let expression = |name: &str, end: usize, results| {
        let (start, end) = (at(3, 22), at(3, end));
        json!({"path": "a.sch", "start": start, "end": end, "name": name, "results": results})
    };
    let expected = json!({"runs": [{
        "file": "a.sch", "input": "in.xml", "complete": true, "gaps": [],
        "expressions": [
            expression("lt", 32, results("xs:boolean", ["true", "false"])),
            expression("*", 27, results("xs:double", ["2", "4"])),
        ],
        "fired": [{
            "path": "a.sch", "start": at(3, 1), "end": at(3, 35),
            "id": "x", "at": at(2, 3), "message": "",
        }],
        "errors": [],
    }]});
    let mut found = ran.json();
    let fired = found["runs"][0]["fired"][0].as_object_mut().unwrap();
    assert!(fired.remove("comparison").and(fired.remove("explanation")).is_some());
    assert_eq!((ran.status, found), (0, expected));
}

#[test]
fn what_cannot_be_traced_is_refused_with_the_reason() {
    let project = project();
    project.write("a.xsl", "<notes/>");
    let cases: [(&[&str], &str); 5] = [
        (&["a.sch"], "it has no input"),
        (&["a.xq"], "it has no input"),
        (&["a.xsl", "--input", "bill.xml"], "no stylesheet"),
        (&["a.xq", "--input", "bill.xml", "--line", "99"], "there is no line 99"),
        (&["a.xq", "--param", "rate"], "NAME=VALUE"),
    ];
    for (arguments, reason) in cases {
        let ran = project.run(&[&["trace"], arguments].concat());
        assert!(ran.status == 2 && ran.stderr.contains(reason), "{arguments:?}: {}", ran.stderr);
    }
}

#[test]
fn eval_takes_a_context_item_and_parameters() {
    let (project, flags) = (project(), ["--input", "bill.xml", "--param", "n=2"]);
    let answer =
        eval_in(project.root(), "declare variable $n external; //@*, (//part)[number($n)]", &flags);
    let nodes =
        json!([{"type": "attribute()", "value": "EUR"}, {"type": "element()", "value": "20.20"}]);
    assert_eq!(answer["items"], nodes);
    let ran = project.run(&["eval", "<a>{ //tax, sum(//part) }</a>", "--input", "bill.xml"]);
    assert_eq!(ran.stdout, "<a><tax>0</tax>30.299999999999997</a>\n");
}

#[test]
fn text_from_an_input_stays_text() {
    let code =
        rule("<assert test='xs:decimal(a)'/><report test='a'><value-of select='a'/></report>");
    let project = Project::new(&[
        ("a.sch", &code),
        ("in.xml", "<r><a>::error::\u{9B}2J\u{202E}\n::x ]]&gt;</a></r>"),
    ]);
    for command in [
        &["trace"][..],
        &["check"],
        &["check", "--format", "github"],
        &["check", "--format", "junit"],
    ] {
        let ran = project.run(&[command, &["a.sch", "--input", "in.xml"]].concat());
        let is_command =
            |line: &str| ["::error::", "::x"].iter().any(|it| line.trim_start().starts_with(it));
        assert!(
            ran.stdout.contains("2J") && !ran.stdout.contains(['\u{9B}', '\u{202E}']),
            "{}",
            ran.stdout
        );
        assert!(!ran.stdout.lines().any(is_command), "{}", ran.stdout);
    }
}

#[test]
fn a_result_that_surprises_has_a_note() {
    let traced = |test: &str| {
        let project = project();
        project.write("a.sch", rule(&format!("<assert test=\"{test}\"/>")));
        project.run(&["trace", "a.sch", "--input", "bill.xml", "--verbose"]).stdout
    };
    let (as_text, half) = ("compared as text; true as numbers", "a half rounds up");
    assert!(traced("total = '30.3'").contains(as_text));
    assert!(!traced("total = price").contains("as text"));
    assert!(traced("round(-xs:decimal(total) * 5) = -152").contains(half));
    assert!(!traced("round(xs:decimal(total) * 5) = 151").contains(half));
}

#[test]
fn a_row_that_is_cut_short_keeps_its_meaning() {
    let parts = "part[not(@aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa)][not(@bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb)]";
    let long = format!("(round(sum({parts}) * 10 * 10) div 100) instance of xs:integer");
    let project = project();
    project.write("a.sch", rule(&format!("<assert test=\"({long} and {long}) or {long}\"/>")));
    let text = project.run(&["trace", "a.sch", "--input", "bill.xml"]).stdout;
    for row in
        ["one of 2 conditions", "all of 2 conditions", "round(sum(part[…][…]) * 10 * 10) div 100"]
    {
        assert!(text.contains(row), "{text}");
    }
}

#[test]
fn a_row_that_is_still_too_long_keeps_its_start_and_its_end() {
    let (project, long) = (project(), format!("({}) div 100", ["1000"; 20].join(" + ")));
    project.write("a.sch", rule(&format!("<assert test=\"{long} = 1\"/>")));
    let text = project.run(&["trace", "a.sch", "--input", "bill.xml", "--verbose"]).stdout;
    assert!(text.contains("1000 + … + 1000) div 100"), "{text}");
}
