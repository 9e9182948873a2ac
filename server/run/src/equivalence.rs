//! Neither an optimisation nor an observer changes what a run gives. Drawn stylesheets run on drawn
//! documents with each of them on and off. `NUMPIC_SEED` draws others.

use fastrand::Rng;
use numpic_base::value::Processor;
use numpic_check::rules::testing::Fixture;
use numpic_eval::Optimisation;
use numpic_model::document::{NodeRef, parse_at};

use super::{Program, Report, Wants};

/// In a template, `{NAME}` stands for one of the templates of that name, and `{NAME2}` for one of
/// those or of the templates that need XPath 2.0.
const GRAMMAR: &[(&str, &[&str])] = &[
    (
        "ANY",
        &[
            "count({NODES})",
            "sum({NODES}/@n)",
            "sum({NODES}/v)",
            "format-number(sum({NODES}/v) * 0.5, '0.00')",
            "{NODES}/@id",
            "({NODES})[last()]/@id",
            "boolean({NODES})",
            "not({STEP}[{TEST}])",
            "{VALUE} = {STEP}/{KEY}",
            "{STEP}[{GUARD}]/@k = {VALUE}",
            "{VALUE} = $all/@k",
            "//b/@n = {VALUE}",
            "count(str:tokenize('a b') | $tokens) + count($all[count(str:tokenize('c') | $tokens) = 2])",
        ],
    ),
    (
        "ANY2",
        &[
            "some $r in //b satisfies $r/v and {VALUE} = $r/@n",
            "some $r in $all satisfies $r/@k eq string({VALUE})",
            "every $r in //a satisfies $r/@k = {VALUE}",
            "count(distinct-values($all/generate-id(f:new()))) + count(f:new() | f:new())",
            "subsequence($all, {NUMBER}, 2)/@id",
            "(1 to 9)[{POSITION}]",
            "for $i in (1, 1, 1, 1, 2) return (count({NODES}), name(*[$i]))",
            "('x', 'y', '1')[. = current()/@k]",
            "$all/xs:decimal(@n)[. = current()/@n]",
        ],
    ),
    (
        "NODES",
        &[
            "{STEP}",
            "{STEP}[{TEST}]",
            "{STEP}[{TEST}]",
            "{STEP}[{TEST}][{TEST}]",
            "{STEP}[{TEST}][1]",
            "../*[{TEST}]",
            "ancestor::r/*[{TEST}]",
            "/r/*/b[{TEST}]",
            "//b[{TEST}]",
            "//*[{TEST}][{TEST}]",
            "//@k[. = {VALUE}]/..",
            "(a | b/v)/@absent",
            "(a | b)/v",
            "$all[{TEST}]",
            "$all[{TEST}][{TEST}]",
            "key('k', {VALUE})[{TEST}]",
        ],
    ),
    (
        "STEP",
        &[
            "*",
            "descendant::b",
            "preceding-sibling::a",
            "following-sibling::*",
            "preceding::*",
            "following::b",
            "ancestor-or-self::*",
        ],
    ),
    (
        "TEST",
        &[
            "{KEY} = {VALUE}",
            "{KEY} = {VALUE}",
            "{VALUE} = {KEY}",
            "{KEY} != {VALUE}",
            "{GUARD}",
            "{POSITION}",
            "{TEST} and {TEST}",
            "({TEST}) or {GUARD}",
        ],
    ),
    ("TEST2", &["{KEY} eq {VALUE}", "xs:integer(@n) = {VALUE}", "f:same(@k) = {VALUE}"]),
    ("KEY", &["@k", "@k", "@n", "v", "../@k", "normalize-space(@k)", "number(@n)", "*/@k"]),
    ("GUARD", &["@k", "@k = 'x'", "not(v)", "@n > 1", "v = 0.3", "count(*)", "@k = $own"]),
    (
        "VALUE",
        &[
            "current()/@k",
            "current()/@n",
            "current()/*/@k",
            "$own",
            "$at",
            "'x'",
            "/r/@k",
            "true()",
        ],
    ),
    (
        "POSITION",
        &[
            "{NUMBER}",
            "position() > {NUMBER}",
            "{NUMBER} >= position()",
            "position() = {NUMBER}",
            "position() >= {NUMBER} and position() &lt; {NUMBER}",
            "position() != {NUMBER}",
            "not(position() > {NUMBER}) and not(position() = 1)",
            "position() mod 2 = 0",
        ],
    ),
    (
        "NUMBER",
        &["2", "1.5", "-1", "$at", "last()", "last() - 1", "number(current()/@n)", "0.1 * 30"],
    ),
];

fn expand(template: &str, is_v2: bool, random: &mut Rng) -> String {
    let Some((before, rest)) = template.split_once('{') else { return template.into() };
    let (name, after) = rest.split_once('}').unwrap();
    let is_meant = |own: &str| own == name || (is_v2 && own.strip_suffix('2') == Some(name));
    let choices = GRAMMAR.iter().filter(|(own, _)| is_meant(own)).flat_map(|(_, all)| *all);
    let chosen = random.choice(Vec::from_iter(choices)).unwrap();
    [before, &expand(chosen, is_v2, random), &expand(after, is_v2, random)].concat()
}

/// One in three has values that are no numbers.
fn document(random: &mut Rng) -> String {
    fn children(depth: usize, odd: usize, random: &mut Rng) -> String {
        let mut text = String::new();
        for _ in 0..random.usize(..=7 / depth) {
            let name = ["a", "b"][random.usize(..2)];
            let k = ["k='x'", "k='y'", "k='1'", "k=' x'", ""][random.usize(..5)];
            let n = ["1", "2", "3", "01", "", "x", "2.0"][random.usize(..4 + 3 * odd)];
            let v = ["0.1", "0.3", "1.15", "2", "-0", "1e2", "x"][random.usize(..4 + 3 * odd)];
            let values = format!("<v>{v}</v>").repeat(random.usize(..3));
            let inner = if depth < 3 { children(depth + 1, odd, random) } else { String::new() };
            text +=
                &format!("<{name} id='{}' {k} n='{n}'>{values}{inner}</{name}>\n", random.u16(..));
        }
        text
    }
    format!("<r k='y'><a id='0' k='x' n='1'/>{}</r>", children(1, random.usize(..3) / 2, random))
}

/// It prints an expression for each element.
fn stylesheet(expression: &str, is_v2: bool) -> String {
    let functions = "<xsl:function name='f:new'><e/></xsl:function>
        <xsl:function name='f:same'><xsl:param name='p'/><xsl:sequence select='$p'/></xsl:function>";
    let (version, functions) = if is_v2 { ("3.0", functions) } else { ("1.0", "") };
    format!(
        r#"//- a.xsl {version}
        {functions}<xsl:key name='k' match='b' use='@k'/><xsl:variable name='all' select='//a | //b'/>
        <xsl:template match='/' xmlns:str='http://exslt.org/strings'>
          <xsl:variable name='tokens' select="str:tokenize('c')"/>
          <xsl:for-each select='$all'>
            <xsl:variable name='own' select='@k'/><xsl:variable name='at' select='position()'/>
            <xsl:value-of select="{expression}"/>;
          </xsl:for-each>
        </xsl:template>"#
    )
}

/// What the user learns from a run, without how often each expression was evaluated.
fn findings(report: &Report) -> String {
    let failures = report.failures.iter().map(|it| (it.location.span, &it.code, &it.at));
    let faults = report.faults.iter().map(|it| (it.location.span, it.kind.rank(), &it.operands));
    let [failures, faults] =
        [format!("{:?}", Vec::from_iter(failures)), format!("{:?}", Vec::from_iter(faults))];
    format!("{} {failures} {faults} {} gaps", report.digest, report.gaps.len())
}

fn program(fixture: &Fixture) -> Program {
    Program::new(fixture.workspace.own_entries(&fixture.files[0]).remove(0), &fixture.workspace)
}

fn input(text: &str, fixture: &Fixture) -> NodeRef {
    parse_at(text, &fixture.files[0].path.with_file_name("in.xml")).unwrap()
}

#[test]
fn an_index_leaves_no_gap_for_a_node_that_no_step_reaches() {
    let fixture = Fixture::new(&stylesheet("following-sibling::b[xs:integer(@n) = 1 or @k]", true));
    let input = input("<r><b n='x' k='x'/><a/><b n='1'/></r>", &fixture);
    let wants = Wants { optimisation: Optimisation::Always, ..Wants::default() };
    assert!(program(&fixture).run(Some(&input), Processor::W3c, &wants).gaps.is_empty());
}

#[test]
fn optimisations_and_observers_change_no_result() {
    let seed = std::env::var("NUMPIC_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (random, mut complete) = (&mut Rng::with_seed(seed), 0);
    for _ in 0..600 {
        let is_v2 = random.bool();
        let (expression, text) = (expand("{ANY}", is_v2, random), document(random));
        let fixture = Fixture::new(&stylesheet(&expression, is_v2));
        let (program, input) = (program(&fixture), input(&text, &fixture));
        let processor = *random.choice(program.processors()).unwrap();
        let run = |optimisation, observes| {
            let (expressions, readings) = (observes, observes);
            let wants =
                Wants { faults: true, expressions, readings, optimisation, ..Wants::default() };
            program.run(Some(&input), processor, &wants)
        };
        let plain = run(Optimisation::Never, false);
        for (optimisation, observes) in [
            (Optimisation::Never, true),
            (Optimisation::Always, false),
            (Optimisation::Always, true),
        ] {
            let other = findings(&run(optimisation, observes));
            assert_eq!(other, findings(&plain), "{expression} on {processor:?} for {text}");
        }
        complete += usize::from(plain.gaps.is_empty() && plain.failures.is_empty());
    }
    assert!(complete > 400, "only {complete} runs go to their end");
}

/// Asserts that four times the lines take a loop over them at most five times the steps.
#[track_caller]
fn assert_linear(expression: &str) {
    let fixture = Fixture::new(&stylesheet(expression, true));
    let program = program(&fixture);
    let [few, many] = [500, 2_000].map(|count| {
        let line = |id| format!("<a id='{id}' k='k{id}' n='{id}'><v>1.5</v></a>");
        let input = input(&format!("<r>{}</r>", String::from_iter((1..count).map(line))), &fixture);
        let report = program.run(Some(&input), Processor::W3c, &Wants::default());
        assert!(report.gaps.is_empty() && report.failures.is_empty(), "{expression}");
        report.steps
    });
    assert!(many < 5 * few, "{expression}: {few} steps, and then {many}");
}

#[test]
fn what_stays_the_same_in_a_loop_is_evaluated_once() {
    assert_linear("v div sum(//v)");
    assert_linear("v div sum(../a/v)");
    assert_linear("v div current()/../sum(a/v)");
    assert_linear("v div sum(ancestor::r[1]/a/f:same(v))");
    assert_linear("v div sum(for $line in $all return $line/v)");
}

#[test]
fn a_path_to_a_name_that_the_document_lacks_visits_no_node() {
    let fixture = Fixture::new("//- a.xq\nr/count((a | b)/absent)");
    let input = input(&format!("<r>{}</r>", "<a/>".repeat(5_000)), &fixture);
    let report = program(&fixture).run(Some(&input), Processor::W3c, &Wants::default());
    assert!(report.gaps.is_empty() && report.steps < 100, "{} steps", report.steps);
}

#[test]
fn a_predicate_on_positions_tests_no_item() {
    assert_linear("count($all[position() > $at])");
    assert_linear("count($all[position() != 1]) + count($all[not(position() = last())])");
    assert_linear("$all[$at]/v + $all[last() - 1]/v");
    assert_linear("sum($all[position() ge $at and $at + 3 gt position()]/v)");
}

#[test]
fn a_join_has_an_index_however_it_is_spelled() {
    for join in [
        "//a[@k = current()/@k]",
        "/r/a[$own eq @k]/v",
        "../*[v and normalize-space(@k) = $own]",
        "../a[v = 1.5][@n = $at][1]",
        "$all[xs:integer(@n) = current()/@n]",
        "$all[f:same(@k) = ($own, 'k1')]",
        "not(preceding-sibling::a[@k = $own])",
        "not(@k = preceding::a/@k)",
        "following-sibling::a[v]/@n = $at",
        "@k = //a/@k",
        "some $line in $all satisfies $own = $line/@k",
        "count(. | key('k', 'x')[1])",
    ] {
        assert_linear(join);
    }
}

#[test]
fn a_where_clause_has_an_index_and_keeps_the_positions() {
    let fixture = Fixture::new(
        "let $found := for $a in //a for $b at $at in //a where $b/@k = $a/@n return $at * $b/@n
         return error((), string(sum($found)))",
    );
    let line = |id| format!("<a k='{}' n='{id}'/>", id / 2);
    let input = input(&format!("<r>{}</r>", String::from_iter((1..=300).map(line))), &fixture);
    let [plain, indexed] = [Optimisation::Never, Optimisation::WhereItPays].map(|optimisation| {
        let wants = Wants { optimisation, ..Wants::default() };
        program(&fixture).run(Some(&input), Processor::W3c, &wants)
    });
    for report in [&plain, &indexed] {
        assert_eq!(report.failures[0].message, "9.045049E6");
    }
    assert!(indexed.steps < plain.steps / 5, "{} of {} steps", indexed.steps, plain.steps);
}
