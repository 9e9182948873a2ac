//! The scopes of local variables.

use crate::rules::testing::check;

#[test]
fn many_locals_keep_their_scopes() {
    let others = "<xsl:variable name='o' select='a'/>".repeat(40);
    check(&format!(
        "//- a.xsl 2.0 template
<xsl:variable name='n' select='1'/>{others}
<p><xsl:variable name='n' select='0'/>{others}
<xsl:value-of select='1 div $n'/></p>
                        ^^^^^^ error: FOAR0001
<xsl:value-of select='1 div $n'/>"
    ));
}
