//! Files that the program prints are current.

use crate::support::{ROOT, numpic};

#[test]
fn the_rule_reference_and_the_schema() {
    for (command, path) in [
        (&["explain", "--all"][..], "docs/rules.md"),
        (&["schema"], "editors/vscode/numpic.schema.json"),
    ] {
        let stored =
            std::fs::read_to_string(format!("{ROOT}/{path}")).unwrap().replace("\r\n", "\n");
        assert!(
            numpic(ROOT.as_ref(), command).stdout == stored,
            "run: numpic {} > {path}",
            command.join(" ")
        );
    }
}

#[test]
fn the_traces_in_the_manual() {
    let page = include_str!("../../docs/stylesheets.md").replace("\r\n", "\n");
    let ran = numpic(&std::path::Path::new(ROOT).join("docs/example"), &["trace", "receipt.xsl"]);
    assert!(page.contains(&format!("receipt.xsl\n{}```", ran.stdout)), "{}", ran.stdout);
    let page = include_str!("../../docs/inputs.md").replace("\r\n", "\n");
    let example = std::path::Path::new(ROOT).join("docs/example");
    let ran = numpic(&example, &["trace", "rules.sch", "--input", "bill.xml"]);
    assert!(page.contains(&format!("--input bill.xml\n{}```", ran.stdout)), "{}", ran.stdout);
}
