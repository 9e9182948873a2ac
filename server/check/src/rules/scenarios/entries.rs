//! Which entry stylesheets a call is checked under.

use crate::rules::testing::check;

const EUROPEAN: &str = "decimal-separator=',' grouping-separator='.'";

/// A library, an entry with European formats, and a plain one.
fn check_entries(library: &str, european: &str, plain: &str) {
    check(&format!(
            "//- lib.xsl 2.0\n{library}
//- eu.xsl 2.0\n<xsl:import href='lib.xsl'/><xsl:decimal-format {EUROPEAN}/><xsl:decimal-format name='de'/>\n{european}
//- us.xsl 2.0\n<xsl:import href='lib.xsl'/>\n{plain}"
        ));
}

#[test]
fn an_argument_is_judged_under_the_entries_that_pass_it() {
    let library = "<xsl:function name='f:m'><xsl:param name='p'/><xsl:param name='l'/>
            <xsl:sequence select=\"format-number(1, $p), format-number(1, '0', $l)\"/></xsl:function>";
    let call = |arguments: &str| format!("<xsl:variable name='v' select=\"f:m({arguments})\"/>");
    check_entries(library, &call("'#.##0,00', 'de'"), &call("'#,##0.00', @l"));
    check_entries(
        library,
        &call("'#.##0,00', 'de'"),
        &(call("'0', 'de'") + "\n                                         ^^ error: FODF1280"),
    );
}

#[test]
fn a_global_is_judged_under_the_entries_in_which_it_wins() {
    let library = "<xsl:variable name='p' select=\"'#,##0.00'\"/><xsl:variable name='v' \
            select='format-number(1, $p)'/>";
    check_entries(library, "<xsl:variable name='p' select=\"'#.##0,00'\"/>", "");
}

#[test]
fn a_routine_is_judged_under_the_entries_that_call_it() {
    let library = "<xsl:template name='money'><a b=\"{format-number(1, '#.##0,00')} \
            {format-number(1, '0', 'de')}\"/></xsl:template>";
    check_entries(
        library,
        "<xsl:template match='/'><xsl:call-template name='money'/></xsl:template>",
        "",
    );
}

#[test]
fn a_call_from_a_routine_that_an_entry_never_calls_does_not_count() {
    let library = "<xsl:function name='f:amount'><a b=\"{format-number(1, '0', 'de')}\"/>\
            </xsl:function><xsl:template name='row'><a b='{f:amount()}'/></xsl:template>";
    let calling = "<xsl:template match='/'><xsl:call-template name='row'/></xsl:template>";
    check_entries(library, calling, "");
}
