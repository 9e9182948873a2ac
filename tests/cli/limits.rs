//! Each limit and each kind of cycle. On Linux the program has 1 GiB of memory.
//! `NUMPIC_CPU_SECONDS` caps its processor time too, which makes sense for a release build.

use std::process::Command;

use crate::BAD;
use crate::support::{BINARY, Project, Ran, run, stylesheet, text};

fn capped(project: &Project, arguments: &[&str], input: &str) -> Ran {
    let mut command = Command::new(if cfg!(target_os = "linux") { "sh" } else { BINARY });
    if cfg!(target_os = "linux") {
        command.args([
            "-c",
            r#"ulimit -v 1048576 && ulimit -t "${NUMPIC_CPU_SECONDS:-300}" && exec "$0" "$@""#,
            BINARY,
        ]);
    }
    let arguments = [arguments, &["--format", "json"]].concat();
    run(
        command.args(arguments).current_dir(project.root()).env("RAYON_NUM_THREADS", "2"),
        input.as_bytes(),
    )
}

/// All that `check` says, once it is seen that another file was still checked.
fn said(project: &Project) -> String {
    project.write("z.xq", BAD);
    let ran = capped(project, &["check"], "");
    assert_eq!(ran.json()["diagnostics"].as_array().unwrap().last().unwrap()["path"], "z.xq");
    ran.stdout + &ran.stderr
}

#[track_caller]
fn assert_refused(name: &str, content: &str, cause: &str) {
    let said = said(&Project::new(&[(name, content)]));
    assert!(said.contains("limit-exceeded") && said.contains(cause), "{said:.2000}");
}

#[track_caller]
fn assert_unknown(expression: &str, cause: &str) {
    let answer = capped(&Project::new(&[]), &["eval", "-"], expression).json();
    assert!(text(&answer["unknown"]).contains(cause), "{:.500}", answer.to_string());
}

fn with_entities(declarations: &str, reference: &str) -> String {
    format!(
        "<!DOCTYPE a [{declarations}]>{}",
        stylesheet("2.0", &format!("<xsl:variable name='a' select='&{reference};'/>"))
    )
}

#[test]
fn file_size() {
    let project = Project::new(&[]);
    std::fs::File::create(project.root().join("a.xsl")).unwrap().set_len(33 << 20).unwrap();
    assert!(said(&project).contains("32 MiB"));
}

#[test]
fn xml_depth() {
    assert_refused(
        "a.xsl",
        &stylesheet("2.0", &("<a>".repeat(100_000) + &"</a>".repeat(100_000))),
        "1000",
    );
}

#[test]
fn xml_nodes_and_expression_length() {
    assert_refused("a.xsl", &stylesheet("2.0", &"<a/>".repeat(2_100_000)), "2000000");
    assert_refused("a.xq", &("1,".repeat(1_100_000) + "1"), "1000000");
}

#[test]
fn expression_depth_and_chain_length() {
    assert_refused("a.xq", &format!("{}1{}", "(".repeat(100_000), ")".repeat(100_000)), "5000");
    assert_refused("a.xq", &["1"; 100_000].join(" + "), "5000");
    assert_refused("a.xq", &("<a>".repeat(50_000) + &"</a>".repeat(50_000)), "5000");
}

#[test]
fn entity_depth_and_expansion() {
    let chain = |count, width| {
        (1..count)
            .map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(width)))
            .collect::<String>()
            + "<!ENTITY e0 '1'>"
    };
    assert_refused("a.xsl", &with_entities(&chain(100, 1), "e99"), "32");
    assert_refused("a.xsl", &with_entities(&chain(12, 10), "e11"), "16 MiB");
}

#[test]
fn import_depth() {
    let project = Project::new(&[]);
    for n in 0..300 {
        project.write(
            &format!("a{n}.xsl"),
            stylesheet("2.0", &format!("<xsl:import href='a{}.xsl'/>", n + 1)),
        );
    }
    assert!(said(&project).contains("256"));
}

#[test]
fn directory_entries() {
    let project =
        Project::new(&[("z.xsl", &stylesheet("2.0", "<xsl:variable name='a' select='1 div 0'/>"))]);
    // Links are quicker to make than files.
    for group in 0..210 {
        project.write(&format!("{group}/0"), "");
        let folder = project.root().join(group.to_string());
        (1..1000).for_each(|n| {
            std::fs::hard_link(folder.join("0"), folder.join(n.to_string())).unwrap()
        });
    }
    let ran = capped(&project, &["check", "z.xsl"], "");
    assert_eq!(ran.json()["diagnostics"][0]["code"], "FOAR0001");
    assert!(ran.stderr.contains("stopped after 200000 directory entries"), "{}", ran.stderr);
}

#[test]
fn digits_and_precision() {
    assert_unknown(&format!("{} + 1", "9".repeat(300_000)), "digits");
    assert_unknown("let $f := function($f, $n) { $f($f, $n * $n) } return $f($f, 3)", "digits");
    let answer = capped(
        &Project::new(&[]),
        &["eval", "round(1.5, 999999999999), round(1.5, -999999999999)"],
        "",
    )
    .json();
    assert_eq!([0, 1].map(|index| text(&answer["items"][index]["value"])), ["1.5", "0"]);
}

#[test]
fn ranges_strings_and_steps() {
    assert_unknown("reverse(1 to 99999999999)", "items");
    assert_unknown("let $f := function($f, $s) { $f($f, $s || $s) } return $f($f, 'a')", "string");
    assert_unknown("some $a in 1 to 9999, $b in 1 to 9999 satisfies $a = -$b", "steps");
    assert_unknown("declare function local:f($n) { local:f($n + 1) }; local:f(0)", "deep");
}

#[test]
fn the_steps_of_a_file_leave_some_for_each_expression() {
    let costly = "(some $a in 1 to 9999, $b in 1 to 9999 satisfies $a = -$b) idiv 1,\n".repeat(300);
    assert!(said(&Project::new(&[("a.xq", &(costly + "1 div 0"))])).contains("FOAR0001"));
}

#[test]
fn the_search_for_amounts_ends_and_says_so_once() {
    let sum = "a + b = c,\n";
    let fruitless: String = (0..3_000).map(|n| format!("a * {n}.37 * b = 0,\n")).collect();
    let said = said(&Project::new(&[("a.xq", &format!("{sum}{fruitless}{sum}1 div 0"))]));
    assert_eq!(
        said.matches("more distinct calculations than the limit allows").count(),
        1,
        "{said}"
    );
    assert_eq!(said.matches("compared exactly").count(), 2, "{said}");
    assert!(said.contains("FOAR0001"));
}

#[test]
fn pictures_and_widths() {
    assert_unknown(&format!("format-number(1, '{}')", "0".repeat(20_000)), "10000");
    assert_unknown("format-date(xs:date('2020-01-01'), '[Y,999999999]')", "10000");
}

#[test]
fn cycles_end() {
    let variables = "<xsl:variable name='a' select='$b'/><xsl:variable name='b' \
        select='format-number(1, $a)'/>";
    let project = Project::new(&[
        ("a.xsl", &stylesheet("2.0", &format!("<xsl:import href='b.xsl'/>{variables}"))),
        ("b.xsl", &stylesheet("2.0", "<xsl:include href='a.xsl'/><xsl:include href='b.xsl'/>")),
        ("c.xsl", &with_entities("<!ENTITY a '&b;'><!ENTITY b '&a;'>", "a")),
    ]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(project.root(), project.root().join("loop")).unwrap();
    assert!(!said(&project).contains("loop"));
}

#[cfg(unix)]
#[test]
fn only_regular_files_are_read() {
    let imports =
        stylesheet("2.0", "<xsl:import href='pipe'/><xsl:variable name='a' select='1 div 0'/>");
    let project = Project::new(&[(
        "a.xsl",
        &format!("<!DOCTYPE a [<!ENTITY % e SYSTEM 'pipe'>%e;]>{imports}"),
    )]);
    assert!(Command::new("mkfifo").arg(project.root().join("pipe")).status().unwrap().success());
    assert!(said(&project).contains("FOAR0001"));
}

/// Whether the depth or the memory has ended a recursion. Which comes first depends on how much
/// stack the compiler gives each call.
fn is_too_deep(said: &str) -> bool {
    said.contains("more than 30000 deep") || said.contains("more memory")
}

/// What a run of a query on a document leaves out, or why there is none.
fn left_out(query: &str, document: &str) -> String {
    let project = Project::new(&[("a.xq", query), ("in.xml", document)]);
    capped(&project, &["trace", "a.xq", "--input", "in.xml"], "").json()["runs"][0]["gaps"]
        .to_string()
}

#[test]
fn size_and_nodes_of_an_input() {
    let project = Project::new(&[("a.xq", "1")]);
    std::fs::File::create(project.root().join("in.xml")).unwrap().set_len(129 << 20).unwrap();
    assert!(capped(&project, &["check", "--input", "in.xml"], "").stderr.contains("128 MiB"));
    assert!(
        left_out("1", &format!("<a>{}</a>", "<?a?>".repeat(5_000_000))).contains("5000000 nodes")
    );
}

#[test]
fn depth_of_an_input_and_of_calls() {
    let deep = "<a>".repeat(100_000) + &"</a>".repeat(100_000);
    assert_eq!(left_out("count(<b>{/}</b>//a), deep-equal(/, /), count(//a/..)", &deep), "[]");
    let endless = "declare function local:f($n) { 1 + local:f($n + 1) }; local:f(1)";
    assert!(is_too_deep(&left_out(endless, "<a/>")));
}

#[test]
fn steps_and_memory_of_a_run() {
    let wide = format!("<a>{}</a>", "<b/>".repeat(3_000));
    assert!(
        left_out("for $a in //b, $b in //b, $c in //b return ()", &wide).contains("more steps")
    );
    let large =
        (0..20).map(|n| format!("let $v{n} := 1 to 1000000 ")).collect::<String>() + "return 1";
    assert!(left_out(&large, "<a/>").contains("more memory"));
    let backtracking = format!("matches('{}cb', '^(a|aa)*\\1b')", "a".repeat(60));
    assert!(left_out(&backtracking, "<a/>").contains("regular expression"));
}

#[test]
fn a_total_in_a_loop_is_worked_out_once_for_each_value_of_its_variables() {
    let lines: String = (0..10_000).map(|n| format!("<l g='{0}'>{0}</l>", n % 2 + 1)).collect();
    let project = Project::new(&[("in.xml", &format!("<r>{lines}</r>"))]);
    let totals = "declare function local:f($all) { for $l in $all return sum($all) };";
    for (query, expected) in [
        ("for $l in //l return sum(//l)", "15000"),
        ("for $g in (1, 2) let $all := //l[@g = $g] for $l in $all return sum($all)", "5000 10000"),
        ("for $g in (1, 2), $l in //l return sum(//l[@g = $g])", "5000 10000"),
        ("local:f(//l[@g = 1]), local:f(//l[@g = 2])", "5000 10000"),
    ] {
        let query = format!("{totals} string-join(distinct-values(({query})), ' ')");
        let answer = crate::support::eval_in(project.root(), &query, &["--input", "in.xml"]);
        assert_eq!(answer["items"][0]["value"], expected, "{query}: {answer}");
    }
}

#[test]
fn a_limit_is_one_finding_however_many_assertions_reach_it() {
    let endless = "<xsl:function xmlns:f='urn:f' name='f:f'><xsl:sequence select='f:f()'/>\
        </xsl:function><xsl:function xmlns:f='urn:f' name='f:g'><xsl:sequence select='f:g()'/>\
        </xsl:function><ns prefix='f' uri='urn:f'/>\
        <pattern><rule context='r'><assert test='f:f()'/><assert test='f:g()'/></rule></pattern>";
    let project = Project::new(&[("a.sch", &crate::schema(endless)), ("in.xml", "<r/>")]);
    let ran = project.run(&["check", "--input", "in.xml", "--format", "concise"]);
    assert_eq!(ran.stdout.matches("warning[limit-exceeded]").count(), 1, "{}", ran.stdout);
}

#[test]
fn a_total_from_sibling_to_sibling_stays_within_the_steps() {
    let content = "<xsl:template match='/'><xsl:apply-templates select='r/l[1]'/></xsl:template>
        <xsl:template match='l'>\
        <xsl:if test='following-sibling::l[. > 0] and not(preceding-sibling::x)'>
        <xsl:apply-templates select='following-sibling::l[. > 0][1]'/></xsl:if>
        <xsl:value-of select='number(.)'/></xsl:template>";
    let input = format!("<r>{}</r>", "<l>1</l>".repeat(4_000));
    let project = Project::new(&[("a.xsl", &stylesheet("1.0", content)), ("in.xml", &input)]);
    let run = &capped(&project, &["trace", "a.xsl", "--input", "in.xml"], "").json()["runs"][0];
    let last = run["expressions"].as_array().unwrap().last().unwrap();
    assert!(run["complete"] == true && last["results"][0]["count"] == 4_000, "{run}");
}

#[test]
fn a_stylesheet_that_never_ends() {
    let calling = |before: &str, passed: &str| {
        format!(
            "<xsl:template match='/' name='t'><xsl:param name='p'><a>text</a></xsl:param>{before}\
             <xsl:call-template name='t'><xsl:with-param name='p'>{passed}</xsl:with-param>\
             </xsl:call-template></xsl:template>"
        )
    };
    let nested = "<a>".repeat(900) + "<xsl:apply-templates select='.'/>" + &"</a>".repeat(900);
    let wide = "<xsl:for-each select='1 to 100000'><xsl:for-each select='1 to 100000'>\
        <a b='c'>d</a>\
        </xsl:for-each></xsl:for-each>";
    let is_too_large = |said: &str| said.contains("more memory") || said.contains("more steps");
    let cases = [
        (calling("", ""), is_too_deep as fn(&str) -> bool),
        (calling("<xsl:if test='$p/b'/>", "<xsl:copy-of select='$p, $p'/>"), is_too_large),
        (format!("<xsl:template match='/'>{nested}</xsl:template>"), is_too_deep),
        (
            format!(
                "<xsl:template match='/'><xsl:variable name='v'>{wide}</xsl:variable>\
                 <xsl:copy-of select='$v'/></xsl:template>"
            ),
            is_too_large,
        ),
    ];
    for (content, names_cause) in cases {
        let project = Project::new(&[("a.xsl", &stylesheet("2.0", &content)), ("in.xml", "<r/>")]);
        let ran = capped(&project, &["check", "--input", "in.xml"], "");
        let said = ran.stdout + &ran.stderr;
        assert!(said.contains("limit-exceeded") && names_cause(&said), "{said:.2000}");
    }
}

#[test]
fn the_limit_on_steps_is_named_and_can_be_set() {
    let project = Project::new(&[("a.xq", "sum((1 to 2000) ! (. * 2))"), ("a.xml", "<a/>")]);
    let outcome = |steps: u64| {
        project.write("numpic.toml", format!("max-steps = {steps}"));
        project.run(&["check", "a.xq", "--input", "a.xml", "--format", "concise"]).stdout
    };
    let advice = "to allow more than 1000, set `max-steps` in numpic.toml";
    assert!(outcome(1_000).contains(advice), "{}", outcome(1_000));
    assert!(!outcome(i64::MAX as u64).contains("limit"));
}
