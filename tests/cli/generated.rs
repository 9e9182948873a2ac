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
