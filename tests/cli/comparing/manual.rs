//! The walks in `docs/comparing.md`.

use crate::support::{Project, stylesheet};

const INVOICE: &str = r#"<xsl:decimal-format decimal-separator="," grouping-separator="."/>
<xsl:variable name="picture" select="doc('de.xml')/texts/amount"/>
<xsl:template match="line">
  <p><xsl:value-of select="format-number(price, $picture)"/></p>
  <p><xsl:value-of select="format-number(round(xs:decimal(price) * 0.19, 2), '0,00')"/></p>
</xsl:template>"#;

const REPORT: &str = r#"<xsl:template match="runs">
  <p><xsl:value-of select="format-number(sum(run) div count(run), '0')"/> ms</p>
  <p>First: <xsl:value-of select="round(run)"/> ms</p>
</xsl:template>"#;

/// Asserts that the page has a command with its output.
#[track_caller]
fn assert_told(project: &Project, command: &str) {
    let output = project.run(&Vec::from_iter(command.split(' '))).stdout;
    let told = format!("$ numpic {command}\n{output}```");
    assert!(include_str!("../../../docs/comparing.md").contains(&told), "the page lacks\n{told}");
}

#[test]
#[ignore = "needs git"]
fn the_review() {
    let project = Project::new(&[
        ("numpic.toml", "inputs = ['tests']"),
        ("invoice.xsl", &stylesheet("3.0", INVOICE)),
        ("de.xml", "<texts>\n  <title>Rechnung</title>\n  <amount>#.##0,00</amount>\n</texts>"),
        (
            "tests/april.xml",
            "<bill>\n<line><price>12.50</price></line>\n<line><price>3.10</price></line>\n</bill>",
        ),
        ("tests/may.xml", "<bill>\n<line><price>1200.00</price></line>\n</bill>"),
    ]);
    project.commit();
    project.replace("de.xml", "0,00", "0,0#");
    assert_told(&project, "compare");
    project.commit();
    project.replace("invoice.xsl", "round(", "round-half-to-even(");
    assert_told(&project, "compare --probe --witnesses found --format concise");
}

#[test]
fn the_migration() {
    let project = Project::new(&[
        ("numpic.toml", "inputs = ['runs.xml']"),
        ("report.xsl", &stylesheet("1.0", REPORT)),
        ("runs.xml", "<runs><run>12</run><run>13</run></runs>"),
    ]);
    assert_told(&project, "compare --processor libxslt --to-processor saxon --format concise");
    assert_told(
        &project,
        "compare --processor libxslt --to-processor saxon --to-xpath 3.1 --format concise",
    );
}
