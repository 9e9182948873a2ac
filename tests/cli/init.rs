//! `numpic init`.

use crate::support::{Project, stylesheet};
use crate::{BILL, rule};

const XSD: &str = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>\
    <xs:element name='bill'/></xs:schema>";

fn printing(version: &str, before: &str, select: &str) -> String {
    let template =
        format!("<xsl:template match='/'><xsl:value-of select=\"{select}\"/></xsl:template>");
    stylesheet(version, &format!("{before}{template}"))
}

fn summing(before: &str) -> String {
    printing("1.0", before, "sum(bill/part)")
}

/// The lines of the new file that are no comments.
fn settings(project: &Project) -> Vec<String> {
    let ran = project.run(&["init"]);
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    assert_eq!(project.run(&["check"]).stderr, "");
    let text = project.read("numpic.toml");
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(Into::into).collect()
}

#[test]
fn the_entries_inputs_schemas_and_processor_are_found() {
    let project = Project::new(&[
        ("src/main.xsl", &summing("<xsl:import href='lib.xsl'/>")),
        ("src/lib.xsl", &stylesheet("1.0", "")),
        ("tests/a.xml", BILL),
        ("tests/b.xml", BILL),
        ("xsd/bill.xsd", XSD),
        ("xsd/other.xsd", &XSD.replace("'bill'", "'bill' type='xs:int'")),
        ("Makefile", "# not Saxon-HE\nall:\n\txsltproc src/main.xsl tests/a.xml\n"),
        ("pom.xml", "<project><version>1.0</version></project>"),
    ]);
    let ran = project.run(&["init"]);
    assert_eq!(ran.stdout, "Wrote numpic.toml. Found 1 entry, 2 inputs, 1 schema and libxslt.\n");
    expect_test::expect![[r#"
        # Settings for numpic. Paths are relative to this file.

        # The files that are run. A module is judged with those that bring it in.
        entries = ["src/main.xsl"]

        # libxslt: Makefile has `xsltproc`.
        processor = "libxslt"

        # Documents to run on. `check` then reports what goes wrong on them.
        inputs = ["tests/*.xml"]

        # Their schemas. `probe` changes an input only as these allow.
        schemas = ["xsd/bill.xsd"]
    "#]]
    .assert_eq(&project.read("numpic.toml"));
    assert_eq!(project.run(&["trace", "src/main.xsl"]).status, 0);
}

#[test]
fn no_file_is_ever_replaced() {
    let project = Project::new(&[("a.xsl", &summing("")), ("numpic.toml", "# mine")]);
    let ran = project.run(&["init"]);
    assert!(ran.status == 2 && ran.stderr.contains("numpic.toml is there already"));
    assert!(project.run(&["init", "--print"]).stdout.contains("entries = [\"a.xsl\"]"));
    assert_eq!(project.read("numpic.toml"), "# mine");
}

#[cfg(unix)]
#[test]
fn a_link_to_nowhere_is_not_written_through() {
    let project = Project::new(&[("a.xsl", &summing(""))]);
    std::os::unix::fs::symlink("other", project.root().join("numpic.toml")).unwrap();
    assert_eq!(project.run(&["init"]).status, 2);
    assert!(!project.root().join("other").exists());
}

#[test]
fn a_folder_has_to_hold_code_and_may_be_below_other_settings() {
    let project = Project::new(&[("a/a.xq", "1"), ("b/b.txt", ""), ("numpic.toml", "")]);
    for (folder, reason) in [("b", "there is no XSLT"), ("a/a.xq", "it is no folder")] {
        let ran = project.run(&["init", folder]);
        assert!(ran.status == 2 && ran.stderr.contains(reason), "{}", ran.stderr);
    }
    let ran = project.run(&["init", "a"]);
    assert!(ran.status == 0 && ran.stderr.contains("the settings in numpic.toml no longer hold"));
}

#[test]
fn each_entry_gets_only_the_documents_that_it_takes_a_number_from() {
    let lookup = "order/price * document('data/rates.xml')/rates/price";
    let project = Project::new(&[
        ("bill.sch", &rule("<assert test='total = sum(part)'/>")),
        ("order.xsl", &printing("2.0", "", &format!("{lookup} + sum(//price)"))),
        ("title.xsl", &printing("2.0", "", "bill/title")),
        ("data/rates.xml", "<rates><price>2</price></rates>"),
        ("data/an 'order'.xml", "<order><price>1</price></order>"),
        ("data/broken.xml", "<order><price>1</order>"),
        ("bills/a.xml", "<bill><part>1</part><total>1</total></bill>"),
    ]);
    let expected = [
        r#"entries = ["bill.sch", "order.xsl", "title.xsl"]"#,
        "[[overrides]]",
        r#"paths = ["/bill.sch"]"#,
        r#"inputs = ["bills/*.xml"]"#,
        "[[overrides]]",
        r#"paths = ["/order.xsl"]"#,
        r#"inputs = ["data/an 'order'.xml"]"#,
    ];
    assert_eq!(settings(&project), expected);
}

#[test]
fn a_folder_stands_for_its_documents_only_if_all_are_inputs() {
    let project = Project::new(&[("a.xsl", &summing("")), ("in/other.xml", "<other/>")]);
    for name in ["all/a/1.xml", "all/b/1.xml", "cases/1.xml", "cases/2.XML", "one.xml"] {
        project.write(&format!("in/{name}"), BILL);
    }
    let cases = if cfg!(windows) { "in/cases/*.xml" } else { "in/cases" };
    assert_eq!(settings(&project)[1], format!(r#"inputs = ["in/one.xml", "in/all", "{cases}"]"#));
}

#[test]
fn a_processor_is_set_only_where_all_clues_agree() {
    let set = |version: &str, files: &[(&str, &str)]| {
        let sheet = stylesheet(version, "");
        let project = Project::new(&[&[("a.xsl", sheet.as_str())], files].concat());
        settings(&project)[1..].join(" ")
    };
    let (saxon, libxslt) = (("build.gradle", "net.sf.saxon:Saxon-HE"), ("run.sh", "xsltproc a"));
    assert_eq!(set("1.0", &[]), "");
    assert_eq!(set("1.0", &[saxon, libxslt]), "");
    assert_eq!(set("2.0", &[saxon, libxslt]), r#"processor = "saxon""#);
    assert_eq!(
        set("1.0", &[libxslt, ("a.xq", "1 ?: 2")]),
        r#"[[overrides]] paths = ["*.xsl", "*.xslt", "*.sch"] processor = "libxslt""#
    );
}

#[test]
fn the_summary_tells_why_no_processor_is_set() {
    let sheet = stylesheet("1.0", "");
    for (script, end) in
        [("", "no sign of a processor.\n"), ("xsltproc || Saxon-HE", "signs of 2 processors.\n")]
    {
        let ran = Project::new(&[("a.xsl", &sheet), ("run.sh", script)]).run(&["init"]);
        assert!(ran.stdout.ends_with(end), "{}", ran.stdout);
    }
}

#[test]
fn a_part_of_the_entries_is_never_listed() {
    let project = Project::new(&[]);
    (0..13).for_each(|count| project.write(&format!("{count}.xsl"), stylesheet("1.0", "")));
    assert_eq!(settings(&project), [""; 0]);
    assert!(project.read("numpic.toml").contains("the 13 that nothing includes"));
}

#[test]
fn no_entry_and_no_input_is_left_out_of_a_long_list() {
    let project = Project::new(&[("plain.xsl", &stylesheet("1.0", ""))]);
    for n in 0..14 {
        project.write(&format!("same/{n}.xsl"), summing(""));
        project.write(&format!("cases/{n}/input.xml"), BILL);
        project.write(&format!("cases/{n}/expected.xml"), BILL);
        project.write(
            &format!("own{n}.xsl"),
            printing("1.0", "", &format!("r{}/v * 2", "x".repeat(n))),
        );
        project.write(&format!("own{n}.xml"), format!("<r{0}><v>1</v></r{0}>", "x".repeat(n)));
    }
    let first =
        ["[[overrides]]", r#"paths = ["same/*.xsl"]"#, r#"inputs = ["cases/**/input.xml"]"#];
    assert_eq!(settings(&project)[..3], first);
    let runs = &project.run(&["check", "--format", "json"]).json()["runs"];
    assert_eq!(
        (&runs["made"], &runs["withoutInput"]),
        (&(14 * 14 + 14).into(), &serde_json::json!([]))
    );
}

#[test]
fn an_entry_without_an_input_is_named_with_the_reason() {
    let project = Project::new(&[
        ("bill.xml", BILL),
        ("words.xsl", &printing("2.0", "", "bill/title")),
        ("order.xsl", &printing("2.0", "", "order/cost * 2")),
        ("unread.xsl", &printing("2.0", "", "bill/discount * 2")),
        ("dies.xsl", &printing("2.0", "", "bill/total * 2, upper-case(bill/part)")),
    ]);
    let said = project.run(&["init"]).stdout;
    for (name, reason) in [
        ("words.xsl", "it calculates and formats no numbers"),
        ("order.xsl", "no document has the elements that it names"),
        ("unread.xsl", "it takes no number from the documents"),
        ("dies.xsl", "on bill.xml it stops with XPTY0004"),
    ] {
        assert!(said.contains(&format!("No input for {name}: {reason}")), "{said}");
        assert!(project.read("numpic.toml").contains(&format!(":\n#   {name}\n")));
    }
}

#[test]
fn the_reason_says_when_some_documents_were_not_tried() {
    let project = Project::new(&[("unread.xsl", &printing("2.0", "", "bill/discount * 2"))]);
    (0..1_100).for_each(|n| project.write(&format!("{n}/bill.xml"), BILL));
    let said = project.run(&["init"]).stdout;
    assert!(said.contains("there were too many to try all"), "{said}");
}

#[test]
fn a_large_entry_among_many_small_ones_is_tried_on_more_documents() {
    let large = printing("2.0", "", "bill/discount * 2") + &"\n".repeat(1 << 20);
    let late = "<bill><discount>1</discount></bill>";
    let project = Project::new(&[("main.xsl", &large), ("in/z/bill.xml", late)]);
    (0..400).for_each(|n| project.write(&format!("cases/{n}.xq"), "1"));
    (0..60).for_each(|n| {
        project.write(&format!("in/{n}/bill.xml"), "<bill><a><discount/></a></bill>")
    });
    assert!(settings(&project).contains(&r#"inputs = ["in/z/*.xml"]"#.into()));
}

#[test]
fn translations_outputs_and_invalid_documents_are_no_inputs() {
    let body = "<xsl:template match='/'><page><xsl:value-of select=\"sum(bill/total | //part) * \
                document('texts/en.xml')/texts/part\"/></page></xsl:template>";
    let strict = "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'><xs:element name='bill'>\
                  <xs:complexType><xs:sequence><xs:element name='part'/></xs:sequence>\
                  </xs:complexType></xs:element></xs:schema>";
    let (bill, texts) = ("<bill><part>1</part></bill>", "<texts><part>1</part></texts>");
    let project = Project::new(&[
        ("a.xsl", &stylesheet("2.0", body)),
        ("bill.xsd", strict),
        ("texts/en.xml", texts),
        ("texts/de.xml", texts),
        ("in/a.xml", bill),
        ("in/b.xml", "<bill><part>1</part><part>2</part></bill>"),
        ("in/c.xml", bill),
        ("in/d.xml", "<page><part>1</part></page>"),
    ]);
    assert_eq!(
        settings(&project)[1..],
        [r#"inputs = ["in/a.xml", "in/c.xml"]"#, r#"schemas = ["bill.xsd"]"#]
    );
    assert_eq!(project.run(&["probe"]).stderr, "");
}

#[test]
fn an_entry_leaves_the_documents_that_are_nearer_to_another() {
    let project = Project::new(&[("all.xsl", &summing(""))]);
    for name in ["one", "two"] {
        project.write(&format!("{name}/a.xsl"), summing(""));
        project.write(&format!("{name}/in/a.xml"), BILL);
    }
    let inputs =
        Vec::from_iter(settings(&project).into_iter().filter(|it| it.starts_with("inputs")));
    let own = [r#"["one/in/*.xml", "two/in/*.xml"]"#, r#"["one/in/*.xml"]"#, r#"["two/in/*.xml"]"#];
    assert_eq!(inputs, own.map(|list| format!("inputs = {list}")));
}

#[test]
fn a_file_is_known_by_its_content_whatever_its_extension() {
    let project = Project::new(&[
        ("rules.xml", &rule("<assert test='/bill/fee * 2 gt 0'/>")),
        ("bills/a.bill", BILL),
        ("bills/notes.txt", "a <bill>"),
    ]);
    let expected = [
        r#"include = ["/rules.xml"]"#,
        r#"entries = ["rules.xml"]"#,
        r#"inputs = ["bills/*.bill"]"#,
    ];
    assert_eq!(settings(&project), expected);
    assert_eq!(project.check(&[]), ["rules.xml:2:43 fails-on-input"]);
}

#[test]
fn a_processor_is_found_in_the_languages_that_call_one() {
    let cases = [
        ("CMakeLists.txt", "FIND_PACKAGE(libxslt REQUIRED)", "libxslt"),
        ("run.cpp", "#include <libxslt/transform.h>", "libxslt"),
        ("run.hxx", "#  include \"libexslt/exslt.h\"", "libxslt"),
        ("run.c", "sheet = xsltParseStylesheetFile(path);", "libxslt"),
        ("run.cs", "using Saxon.Api; var xsltProcessor = 1;", "saxon"),
        ("run.ps1", "$xsltProcessor = New-Object system.xml.xsl.xslcompiledtransform", "dotnet"),
    ];
    for (name, text, processor) in cases {
        let project = Project::new(&[("a.xsl", &stylesheet("1.0", "")), (name, text)]);
        assert_eq!(settings(&project)[1..], [format!("processor = \"{processor}\"")]);
    }
}

#[test]
fn a_processor_is_not_set_if_the_code_calls_a_function_that_it_lacks() {
    let calling = |call| {
        printing("1.0", "", call).replace(" match=", " xmlns:m='http://exslt.org/math' match=")
    };
    let project =
        Project::new(&[("a.xsl", &calling("m:max(a)")), ("run.sh", "java -jar Saxon-HE")]);
    assert_eq!(settings(&project), [r#"entries = ["a.xsl"]"#]);
    assert!(project.read("numpic.toml").contains("# But a.xsl calls m:max(), which Saxon lacks."));
    project.write("a.xsl", calling("function-available('m:max') and m:max(a)"));
    assert!(project.run(&["init", "--print"]).stdout.contains("\nprocessor = \"saxon\""));
}
