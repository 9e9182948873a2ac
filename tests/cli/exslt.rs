//! EXSLT's functions and dates.

use crate::stylesheets::{at_root, numbers, sheet, show, trace};

fn run(declarations: &str, expressions: &[&str], flags: &[&str]) -> String {
    let prefixes = "xmlns:func='http://exslt.org/functions' extension-element-prefixes='func' \
        xmlns:date='http://exslt.org/dates-and-times' xmlns:xt='http://www.jclark.com/xt' version=";
    let body = at_root(&String::from_iter(expressions.iter().map(|it| show(it))));
    let content = sheet("1.0", &format!("{declarations}{body}")).replacen("version=", prefixes, 1);
    numbers(&trace(&[("a.xsl", &content)], flags))
}

#[test]
fn a_function_has_the_focus_of_its_caller_and_defaults() {
    let functions = "<func:function name='f:gross'><xsl:param name='rate' select='2'/>
          <func:result select='total * $rate'/></func:function>
        <func:function name='f:tree'><func:result><a>4</a><a>5</a></func:result></func:function>
        <func:function name='f:nothing'/>";
    let calls = [
        "f:gross()",
        "f:gross(10)",
        "sum(xt:node-set(f:tree())/a)",
        "function-available('f:gross')",
        "f:nothing()",
    ];
    assert_eq!(run(functions, &calls, &["--processor", "libxslt"]), "60.6 303 9 1 ?");
    assert_eq!(run(functions, &calls[..1], &["--processor", "dotnet"]), "?");
}

#[test]
fn dates_are_taken_apart_and_libxslt_calculates_with_them() {
    let calls = [
        "date:year()",
        "date:day-in-week('2031-03-09')",
        "date:seconds(date:difference('2031-03-07', date:date()))",
        "date:day-in-month(date:add('2031-01-31', 'P1M'))",
        "date:year('09.03.2031')",
    ];
    let on = |name| run("", &calls, &["--processor", name, "--now", "2031-03-10T09:00:00Z"]);
    assert_eq!([on("libxslt"), on("xalan")], ["2031 1 259200 28 NaN", "2031 1 ? ? ?"]);
}
