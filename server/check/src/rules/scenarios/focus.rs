//! The focus and the conditions that instructions give to the expressions in them.

use numpic_model::host::{Focus, Target};

use crate::rules::testing::{Fixture, check};

/// Each site as `text < focus`, with the text of the site that gives the focus.
fn foci(fixture: &str) -> Vec<String> {
    let fixture = Fixture::new(fixture);
    let describe =
        |(part_ref, site): (numpic_model::project::PartRef, &numpic_model::host::Site)| {
            let source = |id| &part_ref.part().site(id).source.text;
            let focus = match site.focus {
                Focus::Matched(id) => format!("matched {}", source(id)),
                Focus::Each(id) => format!("each {}", source(id)),
                Focus::Group(id) => format!("group {}", source(id)),
                Focus::Sorted(Some(id)) => format!("sorted {}", source(id)),
                other => format!("{other:?}"),
            };
            format!("{} < {focus}", site.source.text)
        };
    fixture.files[0].sites().map(describe).collect()
}

#[test]
fn every_site_knows_where_its_focus_comes_from() {
    let xslt = "//- a.xsl 3.0
<xsl:variable name='v' select='g'/>
<xsl:template match='m'>
  <xsl:for-each-group group-by='k' select='s'><xsl:sort select='t' order='{o}'/><xsl:if test='i'/></xsl:for-each-group>
  <xsl:apply-templates select='a'><xsl:sort select='u'/><xsl:with-param name='p' select='w'/></xsl:apply-templates>
  <xsl:iterate select='x'><xsl:param name='p' select='y'/><xsl:if test='z'/></xsl:iterate>
</xsl:template>
<xsl:template name='n' match='m'><xsl:if test='c'/></xsl:template>
<xsl:function name='f:f'><xsl:if test='f'/></xsl:function>";
    let expected = "g < Global, m < Unknown, k < each s, s < matched m, t < sorted s, \
            o < matched m, i < group s, a < matched m, u < sorted a, w < matched m, x < matched m, \
            y < matched m, z < each x, m < Unknown, c < Caller, f < Absent";
    assert_eq!(foci(xslt).join(", "), expected);
    let schema = "//- a.sch\n<schema xmlns='http://purl.oclc.org/dsdl/schematron'><pattern>\
            <rule context='r'><assert test='t'/></rule></pattern></schema>";
    assert_eq!(foci(schema), ["r < Unknown", "t < matched r"]);
}

#[test]
fn the_instructions_that_hand_over_control_are_kept() {
    let fixture = Fixture::new(
        "//- a.xsl 3.0 template\n<xsl:apply-templates select='a' mode='m'>\
             <xsl:with-param name='p'/></xsl:apply-templates><xsl:next-match/>",
    );
    let transfers = fixture.files[0].all(|part| &part.transfers);
    let found: Vec<_> =
        transfers.map(|(_, one)| (one.target.clone(), one.arguments.len())).collect();
    let rules = Target::Rules { select: Some(1), mode: "m".into() };
    assert_eq!(found, [(rules, 1), (Target::NextMatch, 0)]);
}

#[test]
fn the_context_item_has_the_type_of_what_gives_it() {
    check(
        "//- a.xsl 3.0 template
<xsl:for-each select='line'><xsl:if test='. lt 5'/></xsl:for-each>
                                            ^^ warning: XPTY0004
<xsl:for-each select='1 to 9'><xsl:if test='. lt 5'/></xsl:for-each>
<xsl:for-each select='$unknown'><xsl:if test='. lt 5'/></xsl:for-each>",
    );
}
