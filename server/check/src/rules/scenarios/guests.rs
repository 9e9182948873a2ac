//! XPath in the attributes of other vocabularies.

use numpic_model::host::ns;

use crate::rules::testing::Fixture;

const BAD: &str = "format-number(n, '0.0.0')";

/// Each finding that is no hint, as its severity and the text from its start.
fn found(name: &str, root: &str, body: &str) -> Vec<String> {
    let prefixes = [("f", ns::XFORMS), ("o", ns::ORBEON), ("p", ns::XPROC), ("x", ns::XSPEC)];
    let prefixes =
        [&prefixes[..], &[("xs", ns::XS), ("s", ns::SCHEMATRON), ("xsl", ns::XSLT)]].concat();
    let is_used =
        |(prefix, _): &(&str, &str)| format!("<{root}{body}").contains(&format!("{prefix}:"));
    let declare = |(prefix, uri)| format!(" xmlns:{prefix}='{uri}'");
    let declarations = String::from_iter(prefixes.into_iter().filter(is_used).map(declare));
    let tag = root.split(' ').next().unwrap();
    let fixture = Fixture::new(&format!("//- {name}\n<{root}{declarations}>{body}</{tag}>"));
    let mut all = fixture.diagnostics();
    all.retain(|finding| finding.severity.name() != "hint");
    let text = |span: numpic_base::text::Span| &fixture.files[0].text[span.start()..span.end() + 2];
    all.iter().map(|it| format!("{} {}", it.severity.name(), text(it.location.span))).collect()
}

#[test]
fn a_bad_picture_is_found_at_its_character() {
    for (name, root, body) in [
        ("a.xhtml", "html", "<f:output value=\"@\"/>"),
        ("a.xhtml", "html", "<f:model><f:bind ref='a' calculate=\"@\"/></f:model>"),
        ("a.xhtml", "html", "<f:output ref='a' o:format=\"@\"/>"),
        ("a.xhtml", "html", "<f:group><p title=\"is {@}\"/></f:group>"),
        ("a.xbl", "xbl", "<template><f:setvalue ref='a' value=\"@\"/></template>"),
        (
            "a.xbl",
            "xbl",
            "<f:group/><xsl:transform version='2.0'><xsl:variable name='v' select=\"@\"/></xsl:transform>",
        ),
        ("a.xpl", "p:pipeline version='1.0'", "<p:with-option name='a' select=\"@\"/>"),
        ("a.xpl", "p:declare-step version='3.0'", "<p:store href=\"{@}.xml\"/>"),
        ("a.xpl", "p:declare-step version='3.0'", "<p:with-input><a>{@}</a></p:with-input>"),
        ("a.xspec", "x:description", "<x:expect test=\"@\"/>"),
        ("a.xsd", "xs:schema", "<xs:assert test=\"@\"/>"),
        (
            "a.xsd",
            "xs:schema",
            "<xs:assertion test='1'/><xs:appinfo><s:pattern><s:rule context='a'><s:assert test=\"@\"/></s:rule></s:pattern></xs:appinfo>",
        ),
        ("a.rng", "grammar", "<s:rule context='a'><s:report test=\"@\"/></s:rule>"),
        ("a.odd", "TEI", "<constraint><s:assert test=\"@\"/></constraint>"),
    ] {
        assert_eq!(found(name, root, &body.replace('@', BAD)), ["error .0'"], "{body}");
    }
}

#[test]
fn a_picture_is_followed_through_variables() {
    let call = "format-number(n, $v)";
    let model = "<head><f:model><f:var name='v' value=\"'0.0.0'\"/></f:model></head>";
    let form = format!("{model}<f:output value='{call}'/>");
    assert_eq!(found("a.xhtml", "html", &form), ["error .0'"]);
    assert_eq!(
        found("a.xhtml", "html", &form.replace("<f:output", "<f:output model='b'")),
        [""; 0]
    );
    let steps = format!("<p:variable name='v' select=\"'0.0.0'\"/><p:when test='{call}'/>");
    assert_eq!(found("a.xpl", "p:pipeline version='1.0'", &steps), ["error .0'"]);
}

#[test]
fn what_is_the_host_s_own_is_silent() {
    for (name, root, body) in [
        (
            "a.xhtml",
            "html",
            "<f:output value=\"if(a > 1, power(a, 2), $b-1)\"/><style>p {{ a</style>",
        ),
        ("a.xhtml", "html", "<f:output value=\"seconds-from-dateTime('2031-01-01T00:00:00Z')\"/>"),
        (
            "a.xhtml",
            "html",
            "<f:model><f:instance><a><f:output value='@@'/></a></f:instance></f:model>",
        ),
        ("a.xpl", "p:pipeline version='1.0'", "<p:store href=\"{format-number(1, '')}\"/>"),
        (
            "a.xpl",
            "p:pipeline version='1.0'",
            "<p:documentation><p:when test='@@'/></p:documentation>",
        ),
        (
            "a.xpl",
            "p:pipeline version='1.0'",
            "<p:option name='n' select='0'/><p:when test='1 div $n'/>",
        ),
        ("a.xspec", "x:description query='q'", "<x:expect select=\"'&amp;'\"/>"),
        (
            "a.xspec",
            "x:description",
            "<x:expect select='(: to do :)'><xsl:transform version='3.0'><xsl:param name='a' select='...'/></xsl:transform></x:expect>",
        ),
        (
            "a.xpl",
            "p:declare-step version='3.0'",
            "<xsl:transform version='3.0'><xsl:param name='a' select='map{{1: {$b}}}'/></xsl:transform>",
        ),
        ("a.xhtml", "html", "<o:dialog><f:output value='a gt 0'/></o:dialog>"),
        ("a.xsd", "xs:schema", "<xs:assert test='total = sum(part) + $value'/>"),
    ] {
        assert_eq!(found(name, root, body), [""; 0], "{body}");
    }
}
