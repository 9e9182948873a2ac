//! What the processors of XSLT 1.0 do in their own ways. The reference tests compare many more
//! stylesheets with the real programs.

use crate::stylesheets::{at_root, numbers, sheet, show, trace};

/// The numbers on libxslt, Xalan, the JDK and .NET. `?` is a number that is unknown.
fn on_each(declarations: &str, body: &str) -> [String; 4] {
    let content = sheet("1.0", &format!("{declarations}{}", at_root(body)));
    let on = |name| numbers(&trace(&[("a.xsl", &content)], &["--processor", name]));
    ["libxslt", "xalan", "jdk", "dotnet"].map(on)
}

fn of_fragment(content: &str, expression: &str) -> [String; 4] {
    on_each("", &format!("<xsl:variable name='v'>{content}</xsl:variable>{}", show(expression)))
}

#[test]
fn some_built_in_rules_drop_parameters() {
    let rule = format!(
        "<xsl:template match='tax/text()'><xsl:param name='p' select='1'/>{}</xsl:template>",
        show("$p")
    );
    let applying = "<xsl:apply-templates select='tax'><xsl:with-param name='p' select='2'/></xsl:apply-templates>";
    assert_eq!(on_each(&rule, applying), ["2", "1", "2", "1"]);
}

#[test]
fn fragments_differ() {
    assert_eq!(of_fragment("1<!--a--> <!--b-->2", "$v"), ["12", "NaN", "NaN", "12"]);
    assert_eq!(of_fragment("<xsl:value-of select='none'/>", "boolean($v)"), ["1", "0", "1", "1"]);
    assert_eq!(of_fragment("2", "count(part[$v])"), ["2", "2", "?", "2"]);
    let counting =
        "<xsl:for-each select='tax'><xsl:number level='any' count='*' from='part'/></xsl:for-each>";
    assert_eq!(of_fragment(counting, "$v"), ["2", "1", "1", "?"]);
}

#[test]
fn what_has_no_model_is_unknown() {
    assert_eq!(on_each("", &show("count(part[1.5])")), ["0", "?", "?", "0"]);
    assert_eq!(on_each("", &show("string-length('😀')")), ["1", "?", "?", "?"]);
}

#[test]
fn java_keeps_the_empty_fields_of_a_text() {
    assert_eq!(on_each("", &show("count(str:split('5;;7;', ';'))"))[..3], ["2", "3", "3"]);
}

#[test]
fn the_faults_of_the_jdk_are_gaps() {
    let looping = format!(
        "<xsl:variable name='v' select='part'/><xsl:for-each select='$v'>{}</xsl:for-each>",
        show("last()")
    );
    assert_eq!(on_each("", &looping)[1..3], ["2", "?"]);
    for path in [
        "count(following::part/a)",
        "count(descendant::none[1])",
        "count(descendant-or-self::*[a]/tax)",
    ] {
        assert_eq!(on_each("", &show(path))[1..3], ["0", "?"], "{path}");
    }
}

#[test]
fn the_faults_of_saxon_are_gaps() {
    let on = |version, body: &str| {
        numbers(&trace(&[("a.xsl", &sheet(version, &at_root(body)))], &["--processor", "saxon"]))
    };
    assert_eq!(on("2.0", &(show("tax = round(-tax)") + &show("tax = round(tax)"))), "? 1");
    let rounded =
        format!("<xsl:variable name='v' select='round(count(part))'/>{}", show("$v * $v"));
    assert_eq!([on("1.0", &rounded), on("2.0", &rounded)], ["?", "4"]);
}

#[test]
fn java_denies_some_functions_of_exslt() {
    let asking = |name| on_each("", &show(&format!("function-available('{name}')")));
    assert_eq!(asking("exsl:node-set"), ["1", "0", "1", "1"]);
    assert_eq!(asking("m:max"), ["1", "1", "1", "0"]);
    assert_eq!(asking("str:replace"), ["1", "0", "0", "0"]);
}

#[test]
fn a_gap_on_one_of_the_usual_processors_is_a_hint() {
    let code = sheet("1.0", &at_root(&show("count(part[1.5])")));
    let project = crate::support::Project::new(&[("a.xsl", &code), ("in.xml", crate::BILL)]);
    let ran = project.run(&["check", "--input", "in.xml", "--hints"]);
    assert!(ran.stdout.contains("on in.xml with Xalan, this is left out"), "{}", ran.stdout);
}
