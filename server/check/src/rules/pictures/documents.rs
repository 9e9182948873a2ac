//! Pictures that stand in a document, such as a file of translations.

use numpic_base::text::quoted;
use numpic_eval::Node;
use numpic_model::project::File;

use crate::rules::plan::Plan;
use crate::rules::{Checker, PictureUse};
use crate::semantics::{FormatCall, PictureKind, Traced};

/// Whether a file may call `doc` or `document`.
pub fn may_read_document(file: &File) -> bool {
    let is_call =
        |&at: &usize| file.text[at + 3..].trim_start_matches("ument").trim_start().starts_with('(');
    file.find("doc").iter().any(is_call)
}

/// Checks those that a call reads. A finding is at the call, and the document is related to it.
pub fn check<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    call: &FormatCall<'a>,
    plan: &Plan,
) {
    let (semantics, context) = (checker.semantics, checker.context);
    if !*checker.reads_documents.get_or_insert_with(|| context.files().any(may_read_document)) {
        return;
    }
    for supposed in semantics.suppose(call, node).into_iter().filter(|it| it.is_certain) {
        let (Ok(text), Some(source)) = (&supposed.picture, &supposed.source) else { continue };
        let formats = match call.kind {
            PictureKind::Number => semantics.supposed_formats(&supposed, node.scope),
            _ => Ok(Vec::new()),
        };
        let (picture, first) =
            (Traced::computed(text, call.picture, node.scope), checker.found.len());
        let usage = PictureUse { node, call, picture: &picture, formats: &formats };
        checker.picture(&usage, plan, &mut Default::default());
        for finding in &mut checker.found[first..] {
            let assumptions = supposed.assumptions.iter().map(|one| format!(", {one}"));
            finding.message +=
                &format!(" (the picture is {}{})", quoted(text), String::from_iter(assumptions));
            finding.in_documents.push((source.clone(), "the picture stands here".into()));
            finding.fixes.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{Fixture, check};

    const TEXTS: &str = "//- texts.xml
<texts><de><amount>#.##0,00</amount></de>
<en><amount>#,##0.00</amount><day>[D] [Q]</day></en></texts>";

    #[test]
    fn a_picture_is_read_with_the_default_of_a_parameter() {
        let stylesheet = r#"
//- a.xsl 2.0
<xsl:param name="lang" select="'de'"/>
<xsl:decimal-format name="de" decimal-separator="," grouping-separator="."/>
<xsl:variable name="t" select="document('texts.xml')/*/*[name() = $lang]"/>
<xsl:variable name="a" select="format-number(a, $t/amount, $lang)"/>
<xsl:variable name="b" select="format-number(a, $t/amount)"/>
                                                ^^^^^^^^^ error: (the picture is `#.##0,00`, with $lang = 'de')
"#;
        check(&format!("{TEXTS}{stylesheet}"));
        let found = Fixture::new(&format!("{TEXTS}{stylesheet}")).diagnostics();
        let (place, words) = &found[0].in_documents[0];
        assert!(place.path.ends_with("texts.xml"));
        assert_eq!((place.line, place.column, &**words), (1, 12, "the picture stands here"));
    }

    #[test]
    fn it_is_followed_through_a_copy_a_key_and_a_caller() {
        check(&format!(
            r#"{TEXTS}
//- a.xsl 2.0
<xsl:variable name="all"><xsl:copy-of select="doc('texts.xml')/*/en"/></xsl:variable>
<xsl:key name="k" match="en/*" use="name()"/>
<xsl:function name="f:text" as="xs:string"><xsl:param name="key"/><xsl:sequence select="key('k', $key, $all)"/></xsl:function>
<xsl:template match="/"><xsl:call-template name="t"><xsl:with-param name="p" select="f:text('day')"/></xsl:call-template></xsl:template>
<xsl:template name="t"><xsl:param name="p"/><xsl:value-of select="format-date(., $p)"/></xsl:template>
                                                                                 ^^ error: `Q` is not a component
"#
        ));
    }

    #[test]
    fn a_branch_that_is_unknown_or_not_taken_gives_no_finding() {
        check(&format!(
            r#"{TEXTS}
//- a.xsl 2.0
<xsl:param name="lang" select="'de'"/>
<xsl:variable name="t" select="document('texts.xml')/*"/>
<xsl:template match="/">
<xsl:value-of select="format-number(a, $t/*[name() = current()/@lang]/amount)"/>
<xsl:value-of select="if ($lang = 'en') then format-number(a, $t/*[name() = $lang]/amount) else ()"/>
<xsl:if test="$lang = 'en'"><xsl:value-of select="format-number(a, $t/*[name() = $lang]/amount)"/></xsl:if>
</xsl:template>
"#
        ));
    }
}
