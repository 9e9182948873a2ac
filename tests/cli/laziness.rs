//! Errors that a processor may or may not meet. Each case was run on Saxon-HE 12.

use crate::stylesheets::{at_root, sheet};
use crate::support::{Project, escape_xml};

/// `fails`, `gap` or `complete`. The last `v` of the input is blank.
fn outcome(name: &str, code: &str) -> &'static str {
    let project = Project::new(&[(name, code), ("in.xml", "<r><v>10</v><v>20</v><v/></r>")]);
    let traced = project.run(&["trace", name, "--input", "in.xml", "--format", "json"]).json();
    match (&traced["runs"][0]["errors"][0], &traced["runs"][0]["complete"]) {
        (error, _) if !error.is_null() => "fails",
        (_, complete) if complete == true => "complete",
        _ => "gap",
    }
}

fn of_instructions(body: &str) -> &'static str {
    let declarations = "<xsl:function name='f:if'><xsl:param name='test'/>
        <xsl:param name='n' as='xs:decimal'/><xsl:sequence select='if ($test) then $n else 0'/>
        </xsl:function><xsl:template match='v'><xsl:param name='n'/></xsl:template>";
    outcome("a.xsl", &sheet("3.0", &(at_root(body) + declarations)))
}

#[track_caller]
fn assert_each(expected: &str, expressions: &[&str]) {
    for expression in expressions {
        let body = format!("<xsl:value-of select=\"{}\"/>", escape_xml(expression));
        assert_eq!(of_instructions(&body), expected, "{expression}");
    }
}

#[test]
fn a_test_stops_at_the_first_node() {
    let test = "v[xs:decimal(.) > 15]";
    assert_each("complete", &[&format!("if ({test}) then 1 else 2"), &format!("not({test})")]);
    assert_eq!(outcome("a.sch", &crate::rule(&format!("<assert test='{test}'/>"))), "complete");
}

#[test]
fn an_error_after_the_items_that_decide_is_a_gap() {
    assert_each(
        "gap",
        &[
            "v/xs:decimal(.) = 20",
            "20 = v/xs:decimal(.)",
            "(v/xs:decimal(.))[2]",
            "(v ! xs:decimal(.))[position() < 3]",
            "(for $v in v return xs:decimal($v))[1]",
            "exists(v/xs:decimal(.))",
            "count(v/xs:decimal(.)) > 1",
            "if (count(v/xs:decimal(.))) then 1 else 2",
            "boolean(//v[xs:decimal(.) > 15])",
            "head(distinct-values(v/xs:decimal(.)))",
            "subsequence(v/xs:decimal(.), 1, 2)",
            "every $n in v/xs:decimal(.) satisfies $n > 15",
            "let $all := v/xs:decimal(.) return $all[1]",
        ],
    );
}

#[test]
fn an_error_in_a_part_that_is_not_needed_is_a_gap() {
    assert_each(
        "gap",
        &[
            "none * xs:decimal(v[3])",
            "none = xs:decimal(v[3])",
            "round(none, xs:integer(v[3]))",
            "xs:decimal(v[3]) instance of xs:decimal?",
            "f:if(false(), xs:decimal(v[3]))",
            "f:if(false(), v[3])",
        ],
    );
    let query = "declare function local:f($n) { 0 }; local:f(xs:decimal(r/v[3]))";
    assert_eq!(outcome("a.xq", query), "gap");
}

#[test]
fn an_error_that_comes_before_the_decision_is_certain() {
    assert_each(
        "fails",
        &[
            "v/xs:decimal(.) = 30",
            "(v/xs:decimal(.))[3]",
            "(v/xs:decimal(.))[last()]",
            "boolean(//v[xs:decimal(.) > 25])",
            "subsequence(v/xs:decimal(.), 2, 2)",
            "some $n in v/xs:decimal(.) satisfies $n > 25",
            "count(v/xs:decimal(.))",
            "f:if(true(), v[3])",
        ],
    );
}

#[test]
fn a_guard_in_where_counts_only_in_a_clause_of_its_own() {
    let joined_by = |word| {
        let test = format!("$v castable as xs:decimal {word} xs:decimal($v) > 15");
        outcome("a.xq", &format!("for $v in r/v where {test} return $v"))
    };
    assert_eq!([joined_by("and"), joined_by("where")], ["gap", "complete"]);
}

#[test]
fn saxon_may_evaluate_an_unread_variable_that_is_named_twice_or_is_passed() {
    let guarded = |usage| {
        of_instructions(&format!(
            "<xsl:variable name='n' select='xs:decimal(v[3])'/>
             <xsl:if test='none'><xsl:value-of select='{usage}'/></xsl:if>"
        ))
    };
    assert_eq!([guarded("$n"), guarded("$n * $n")], ["complete", "gap"]);
    let passing = "<xsl:apply-templates><xsl:with-param name='n' select='xs:decimal(v[3])'/>
        </xsl:apply-templates>";
    assert_eq!(of_instructions(passing), "gap");
}

#[test]
fn the_first_node_in_the_document_decides_after_a_double_slash() {
    let project = Project::new(&[
        ("in.xml", "<r><g><l>3</l></g><l/></r>"),
        ("a.xq", "exists(//l[. > 2]), (for $l in //l[. > 2] return 1) = 1"),
    ]);
    assert_eq!(project.check(&["--input", "in.xml"]), ["a.xq:1:12 incomplete-run"]);
}
