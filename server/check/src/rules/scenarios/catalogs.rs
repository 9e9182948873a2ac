//! Imports through XML catalogs.

use crate::rules::testing::check;

fn catalog(name: &str, entries: &str) -> String {
    format!(
        "//- {name}\n<catalog xmlns='{}'>{entries}</catalog>\n",
        numpic_model::project::catalog::NAMESPACE
    )
}

/// Holds only if `urn:a/x.xsl` is found, and is `right/x.xsl`.
fn check_import(catalogs: &[String]) {
    check(&format!(
        r#"{}//- right/x.xsl 2.0
<xsl:decimal-format name="eu"/>
//- wrong/x.xsl 2.0
<xsl:decimal-format name="us"/>
//- src/a.xsl 2.0
<xsl:import href="urn:a/x.xsl"/>
<xsl:variable name="v" select="format-number(1, '0', 'eu'), format-number(1, '0', 'us')"/>
                                                                                   ^^ error: FODF1280"#,
        catalogs.concat()
    ));
}

const RIGHT: &str = "<rewriteURI uriStartString='urn:a/' rewritePrefix='right/'/>";
const WRONG: &str = "<uri name='urn:a/x.xsl' uri='wrong/x.xsl'/>";

#[test]
fn a_catalog_comes_before_the_next_and_that_before_its_sibling() {
    let next = |name: &str| format!("<nextCatalog catalog='{name}'/>");
    check_import(&[catalog("catalog.xml", &(next("b.xml") + RIGHT)), catalog("b.xml", WRONG)]);
    let top = catalog("catalog.xml", &(next("a.xml") + &next("b.xml")));
    let inner = catalog("a.xml", &(next("catalog.xml") + &next("c.xml")));
    check_import(&[top, inner, catalog("b.xml", WRONG), catalog("c.xml", RIGHT)]);
}

#[test]
fn a_delegate_counts_only_for_its_prefix() {
    let delegates = "<delegateURI uriStartString='urn:b/' catalog='b.xml'/><delegateURI \
            uriStartString='urn:a' catalog='c.xml'/>";
    check_import(&[
        catalog("catalog.xml", delegates),
        catalog("b.xml", WRONG),
        catalog("c.xml", RIGHT),
    ]);
}

#[test]
fn data_with_the_name_of_a_catalog_is_none() {
    let data = format!("//- src/catalog.xml\n<catalog>{WRONG}</catalog>\n");
    check_import(&[catalog("catalog.xml", RIGHT), data]);
}

#[test]
fn an_entity_is_found_by_its_public_identifier() {
    check(&format!(
        r#"{}//- pictures.ent
<!ENTITY picture "0..0">
//- a.xsl
<!DOCTYPE p [<!ENTITY % e PUBLIC "-//A//ENTITIES  B//EN" "https://example.org/b.ent">%e;]>
<p xsl:version="2.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
 a="{{format-number(1, '&picture;')}}"/>
                       ^^^^^^^^^ error: FODF1310"#,
        catalog("catalog.xml", "<public publicId='-//A//ENTITIES B//EN' uri='pictures.ent'/>")
    ));
}
