//! A schema runs as its processor runs it.

use crate::support::{Project, XSLT, text};
use crate::{rule, schema};

const ORDER: &str = "<order>\n<line id='a' n='1'/>\n<line id='b' n='2'/>\n<ref>b</ref>\n</order>";

/// What fires, as `id@line`, and then what is left out.
fn fired(files: &[(&str, &str)], flags: &[&str]) -> String {
    let project = Project::new(&[files, &[("in.xml", ORDER)]].concat());
    let arguments = ["trace", "a.sch", "--input", "in.xml", "--format", "json"];
    let run = &project.run(&[&arguments, flags].concat()).json()["runs"][0];
    let all = |key: &str| run[key].as_array().unwrap().iter();
    let fired = all("fired").map(|one| format!("{}@{}", text(&one["id"]), one["at"]["line"]));
    let others = all("gaps").chain(all("errors")).map(ToString::to_string);
    fired.chain(others).collect::<Vec<_>>().join(" ")
}

fn report(context: &str, id: &str, test: &str) -> String {
    format!("<rule context=\"{context}\"><report id='{id}' test=\"{test}\"/></rule>")
}

#[test]
fn in_each_pattern_a_node_has_the_first_rule_that_matches() {
    let rules =
        [("line[2]", "second"), ("/order/line | ref", "any"), ("@n[. = 1]", "n"), ("/", "root")];
    let rules = rules.map(|(context, id)| report(context, id, "true()")).concat();
    let again = report("order//*[@n = current()/@id or self::ref]", "again", "1");
    let code = schema(&format!("<pattern>{rules}</pattern><pattern>{again}</pattern>"));
    assert_eq!(fired(&[("a.sch", &code)], &[]), "root@1 any@2 n@2 second@3 any@4 again@4");
}

#[test]
fn an_error_in_a_context_is_no_match() {
    let code =
        schema(&format!("<pattern>{}</pattern>", report("*[@id][xs:integer(@id)]", "x", "1")));
    assert_eq!(fired(&[("a.sch", &code)], &[]), "");
}

#[test]
fn variables_phases_and_parameters() {
    let code = schema(&format!(
        "<let name='most' value='$least + 1'/><let name='least' value='0'/>
         <phase id='one'><let name='most' value='5'/><active pattern='p'/></phase>
         <phase id='none'/>
         <pattern id='p'><let name='all' value='count(order/line)'/><rule context='line'>
           <let name='n' value='@n * $all'/><assert id='n' test='$n le 2 * $most'/></rule></pattern>
         <pattern>{}</pattern>",
        report("ref", "ref", "1")
    ));
    let with = |flags: &[&str]| fired(&[("a.sch", &code)], flags);
    assert_eq!(with(&[]), "n@3 ref@4");
    assert_eq!(with(&["--param", "least=-1"]), "n@2 n@3 ref@4");
    assert_eq!(with(&["--param", "phase=one"]), "");
    assert!(with(&["--param", "phase=two"]).contains("there is no phase `two`"));
    let by_default = code.replace("queryBinding", "defaultPhase='none' queryBinding");
    assert_eq!(fired(&[("a.sch", &by_default)], &[]), "");
}

#[test]
fn abstract_patterns_and_rules_across_files() {
    let part = |name: &str, rest: &str| {
        format!("<{name} xmlns='http://purl.oclc.org/dsdl/schematron' {rest}</{name}>")
    };
    let base = "id='base' abstract='true'><rule abstract='true' id='r'><let name='v' value='$n'/></rule>\
        <rule context='$line'><extends rule='r'/><extends href='more.sch'/>\
        <assert id='low' test='$v &lt; $n_most'/></rule>";
    let instance = "is-a='base'><param name='n ' value='@n'/><param name='n_most' value='1 + 1'/>\
        <param name='line' value='line'/>";
    let files = [
        ("a.sch", &*schema("<include href='lib/base.sch'/><include href='instance.sch'/>")),
        ("lib/base.sch", &part("pattern", base)),
        ("lib/more.sch", &part("rule", "><report id='more' test='$v = 1'/>")),
        ("instance.sch", &part("pattern", instance)),
    ];
    assert_eq!(fired(&files, &[]), "more@2 low@3");
    let project = Project::new(&[&files[..], &[("in.xml", ORDER)]].concat());
    let json =
        project.run(&["trace", "instance.sch", "--input", "in.xml", "--format", "json"]).json();
    let places = json["runs"][0]["expressions"].as_array().unwrap().iter();
    let places =
        Vec::from_iter(places.map(|one| format!("{} {}", text(&one["path"]), text(&one["name"]))));
    assert_eq!(places, ["instance.sch +", "lib/base.sch <", "lib/more.sch ="]);
}

#[test]
fn keys_functions_and_other_documents() {
    let code = schema(&format!(
        "<ns prefix='f' uri='urn:f'/><xsl:key name='k' match='line' use='@id'/>
         <xsl:function name='f:twice' as='xs:integer'><xsl:param name='n'/>
           <xsl:variable name='v'><xsl:choose><xsl:when test='$n'><xsl:value-of select='2 * $n'/>
           </xsl:when><xsl:otherwise>0</xsl:otherwise></xsl:choose></xsl:variable>
           <xsl:sequence select='$v'/></xsl:function>
         <pattern>{}</pattern>",
        report(
            "ref",
            "found",
            "f:twice(key('k', .)/@n) = document('codes.xml')//code[@for = current()]"
        )
    ));
    assert_eq!(
        fired(&[("a.sch", &code), ("codes.xml", "<c><code for='b'>4</code></c>")], &[]),
        "found@4"
    );
}

#[test]
fn what_is_left_out_is_said_and_the_rest_goes_on() {
    let outside = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&outside, "<secret/>").unwrap();
    let uri = url::Url::from_file_path(outside.path()).unwrap();
    let cases = [
        (format!("doc('{uri}')"), "neither in the project nor beside the input"),
        ("doc('http://example.org/a.xml')".into(), "no regular local file"),
        ("xsl:unknown(1)".into(), "is not evaluated"),
        ("1 +".into(), "syntax error"),
    ];
    for (test, reason) in cases {
        let code = rule(&format!("<report id='a' test=\"{test}\"/><report id='b' test='1'/>"));
        let said = fired(&[("a.sch", &code)], &[]);
        assert!(said.starts_with("b@1 \"a.sch:2:") && said.contains(reason), "{said}");
    }
    let circle =
        schema(&format!("<include href='a.sch'/><pattern>{}</pattern>", report("ref", "x", "1")));
    assert!(fired(&[("a.sch", &circle)], &[]).contains("in a circle"));
}

#[test]
fn a_function_has_the_prefixes_of_its_schema_and_xs() {
    let function = format!(
        "<function xmlns='{XSLT}' xmlns:f='urn:f' name='f:twice' as='T:decimal'>\
         <param name='n' as='T:decimal'/><sequence select='T:decimal($n * 2)'/></function>"
    );
    let pattern = format!("<pattern>{}</pattern>", report("line", "four", "f:twice(@n) = 4"));
    let root = |content: &str| {
        format!(
            "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>\
             <ns prefix='f' uri='urn:f'/>{content}</schema>"
        )
    };
    let implied = root(&(function.replace("T:", "xs:") + &pattern));
    assert_eq!(fired(&[("a.sch", &implied)], &[]), "four@3");
    let declared = "<ns prefix='T' uri='http://www.w3.org/2001/XMLSchema'/>";
    let main = root(&format!("{declared}<include href='b.sch'/>{pattern}"));
    assert_eq!(fired(&[("a.sch", &main), ("b.sch", &root(&function))], &[]), "four@3");
}

#[test]
fn in_schematron_1_5_a_key_stands_in_its_rule() {
    let code = format!(
        "<schema xmlns='http://www.ascc.net/xml/schematron'><pattern name='p'>{}\
         <rule context='line'><key name='k' path='@id'/></rule></pattern></schema>",
        report("ref", "found", "key('k', .)/@n = 2")
    );
    assert_eq!(fired(&[("a.sch", &code)], &[]), "found@4");
}

#[test]
fn a_function_of_a_schema_may_have_any_instruction() {
    let library = crate::support::stylesheet(
        "2.0",
        "<xsl:variable name='rates' as='item()*'><xsl:for-each select='2 to 3'>
           <xsl:sequence select='.'/></xsl:for-each></xsl:variable>
         <xsl:template name='scale'><xsl:param name='n'/>
           <xsl:sequence select='$n * sum($rates)'/></xsl:template>",
    );
    let code = |body: &str| {
        schema(&format!(
            "<ns prefix='f' uri='urn:f'/><xsl:include href='lib.xsl'/>
             <xsl:function name='f:scaled'><xsl:param name='all'/>{body}</xsl:function>
             <pattern>{}</pattern>",
            report("order", "found", "string-join(f:scaled(line), ' ') = '10 5'")
        ))
    };
    let with = |body| fired(&[("a.sch", &code(body)), ("lib.xsl", &library)], &[]);
    let sorted = "<xsl:for-each select='$all'><xsl:sort select='@n' order='descending'/>
        <xsl:call-template name='scale'><xsl:with-param name='n' select='@n'/></xsl:call-template>
        </xsl:for-each>";
    assert_eq!(with(sorted), "found@1");
    assert!(with("<xsl:apply-templates select='$all'/>").contains("not followed in a schema"));
}

#[test]
fn an_error_in_a_variable_that_a_function_does_not_need_is_a_gap() {
    let with = |variables: &str| {
        let code = schema(&format!(
            "<ns prefix='f' uri='urn:f'/><ns prefix='xs' uri='http://www.w3.org/2001/XMLSchema'/>
             <xsl:function name='f:is-odd'><xsl:param name='text'/>{variables}
               <xsl:sequence select='not($text castable as xs:integer) or $n * $n mod 2 = 1'/>
             </xsl:function><pattern>{}</pattern>",
            report("ref", "found", "f:is-odd(.)")
        ));
        fired(&[("a.sch", &code)], &[])
    };
    let failing = with("<xsl:variable name='n' select='xs:integer($text)'/>");
    assert!(failing.starts_with("found@4") && failing.contains("FORG0001"), "{failing}");
    assert_eq!(with("<xsl:variable name='n' select='number($text)'/>"), "found@4");
    let endless = "<xsl:variable name='again' select='f:is-odd($text)'/>
        <xsl:variable name='n' select='number($again)'/>";
    assert_eq!(with(endless), "found@4");
}

#[test]
fn xinclude_brings_in_patterns_and_functions() {
    let including =
        |name| format!("<include xmlns='http://www.w3.org/2001/XInclude' href='{name}'/>");
    let code = schema(&format!(
        "<ns prefix='f' uri='urn:f'/>{}<xsl:function name='f:three'><xsl:sequence select='3'/></xsl:function>",
        ["twice.xml", "pattern.xml"].map(including).concat()
    ));
    let function = format!(
        "<function xmlns='{}' name='f:six'><sequence select='xs:integer(f:three()) * 2'/></function>",
        crate::support::XSLT
    );
    let pattern = format!(
        "<pattern xmlns='http://purl.oclc.org/dsdl/schematron'>{}</pattern>",
        report("ref", "found", "f:six() = 6")
    );
    let files = [("a.sch", &*code), ("twice.xml", &function), ("pattern.xml", &pattern)];
    assert_eq!(fired(&files, &[]), "found@4");
    assert!(fired(&files[..2], &[]).contains("`pattern.xml` is not"));
}

#[test]
fn the_skeleton_of_xslt_1_has_no_variables_of_one_pattern() {
    let pattern =
        format!("<pattern><let name='n' value='2'/>{}</pattern>", report("ref", "found", "$n = 2"));
    let code = schema(&format!("<let name='n' value='1'/>{pattern}")).replace("xslt2", "xslt");
    assert_eq!(fired(&[("a.sch", &code)], &["--processor", "saxon"]), "found@4");
    assert!(fired(&[("a.sch", &code)], &["--processor", "libxslt"]).contains("declared twice"));
}
