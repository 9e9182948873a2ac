//! The witnesses of `compare --probe`: xmllint takes each, and Saxon prints what numpic says.

use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

use crate::runs::saxon;
use crate::support::orders::{self, FLAGS, Field};
use crate::support::{escape_xml, none_of, run as run_command, stylesheet, text};

const FIELDS: [Field; 3] = [
    ("net", "type='d:money'", &["20.00"]),
    ("gross", "type='d:money'", &["23.80"]),
    ("note", "type='xs:string'", &["7"]),
];

/// Two forms, and whether they differ on any valid order.
const FORMS: [(&str, &str, bool); 8] = [
    ("round(xs:decimal(net) * 0.19, 2)", "round-half-to-even(xs:decimal(net) * 0.19, 2)", true),
    ("round(net * 19) div 100", "round-half-to-even(net * 19) div 100", true),
    ("floor(net div 3)", "xs:integer(net div 3)", true),
    ("number(note)", "xs:decimal(note)", true),
    ("number(abs(gross - 1.19 * net) le 0.02)", "number(abs(gross - 1.19 * net) le 0.05)", true),
    (
        "number(abs(xs:decimal(gross) - 1.19 * xs:decimal(net)) lt 1)",
        "number(abs(xs:decimal(gross) - 1.19 * xs:decimal(net)) le 1)",
        true,
    ),
    ("round(xs:decimal(net) * 0.19 * 100) div 100", "round(0.19 * xs:decimal(net), 2)", false),
    ("ceiling(xs:decimal(net))", "-floor(-xs:decimal(net))", false),
];

fn code(expression: &str) -> String {
    let value = format!("<xsl:value-of select=\"*/*/({})\"/>", escape_xml(expression));
    stylesheet(
        "3.0",
        &format!("<xsl:output method='text'/><xsl:template match='/'>{value}</xsl:template>"),
    )
}

pub fn run(xmllint: &Path) -> Result<(), Failed> {
    let fault = |(old, new, differ): (&str, &str, bool)| {
        let project = orders::project("new.xsl", &code(new), &FIELDS);
        project.write("old.xsl", code(old));
        let arguments = [
            "compare",
            "new.xsl",
            "--from",
            "old.xsl",
            "--probe",
            "--witnesses",
            "found",
            "--format",
            "json",
        ];
        let change = project.run(&[&arguments[..], &FLAGS].concat()).json()["changes"][0].clone();
        let is_confirmed = || {
            let witness = project.root().join(change["witness"].as_str()?);
            let mut command = Command::new(xmllint);
            command
                .args(["--nonet", "--noout", "--schema"])
                .args([&project.root().join("order.xsd"), &witness]);
            let printed =
                saxon(&["old.xsl", "new.xsl"].map(|name| project.root().join(name)), &witness);
            let has_texts = match change["kind"] == "error" {
                true => printed[0].is_some() && printed[1].is_none(),
                false => {
                    printed == ["before", "after"].map(|key| Some(text(&change[key]).to_string()))
                }
            };
            Some(run_command(&mut command, b"").status == 0 && has_texts)
        };
        let holds = if differ { is_confirmed() == Some(true) } else { change.is_null() };
        (!holds).then(|| format!("{old} and {new}: {change}"))
    };
    none_of(&Vec::from_iter(FORMS.into_iter().filter_map(fault)))
}
