//! Two stages on real invoices: the first makes a model, and the second prints it.

use std::iter::repeat_n;
use std::path::{Path, PathBuf};

use libtest_mimic::Failed;
use serde_json::Value;

use crate::runs::saxon_each;
use crate::support::{Project, files_under, none_of, stylesheet, text};

const TO_MODEL: &str = "<xsl:template match='/'><model><xsl:apply-templates \
    select='*/(*:InvoiceLine | *:CreditNoteLine)'/></model></xsl:template>
  <xsl:template match='*'><line count='{*:InvoicedQuantity | *:CreditedQuantity}'>
    <amount><xsl:value-of select='*:LineExtensionAmount'/></amount></line></xsl:template>";

const PRINT: &str = "<xsl:output method='text'/><xsl:template match='/model'>
  <xsl:for-each select='line'>
    <xsl:value-of select=\"format-number(xs:decimal(amount), '#,##0.00'), ''\"/></xsl:for-each>
  <xsl:for-each select='line'>
    <xsl:value-of select=\"format-number(amount div @count, '0.000'), ''\"/></xsl:for-each>
  <xsl:value-of select=\"format-number(sum(line/amount), '0.00')\"/></xsl:template>";

const THROUGH: [&str; 3] = ["print.xsl", "--through", "model.xsl"];

/// What Saxon prints for each input, with the result of the first stage written to a file.
fn on_saxon(project: &Project, inputs: &[PathBuf]) -> Vec<String> {
    let stage = |name: &str, inputs: &[PathBuf]| {
        let code = project.root().join(name);
        let results = saxon_each(&Vec::from_iter(inputs.iter().map(|it| (&*code, &**it))));
        Vec::from_iter(results.into_iter().map(Option::unwrap))
    };
    let save = |(index, model)| {
        let name = format!("models/{index}.xml");
        project.write(&name, model);
        project.root().join(name)
    };
    stage(
        "print.xsl",
        &Vec::from_iter(stage("model.xsl", inputs).into_iter().enumerate().map(save)),
    )
}

/// The results of `format-number`, sorted.
fn printed(run: &Value) -> Vec<&str> {
    let calls = run["expressions"].as_array().unwrap().iter();
    let calls = calls.filter(|it| it["name"] == "format-number");
    let results = calls.flat_map(|call| call["results"].as_array().unwrap());
    let count = |result: &Value| result["count"].as_u64().unwrap() as usize;
    sorted(results.flat_map(|it| repeat_n(text(&it["items"][0]["value"]), count(it))))
}

fn sorted<'t>(words: impl Iterator<Item = &'t str>) -> Vec<&'t str> {
    let mut all = Vec::from_iter(words);
    all.sort();
    all
}

pub fn run(invoices: &Path) -> Result<(), Failed> {
    let (model, print) = (stylesheet("2.0", TO_MODEL), stylesheet("2.0", PRINT));
    let project = Project::new(&[("model.xsl", &model), ("print.xsl", &print)]);
    let (inputs, mut faults) = (files_under(&invoices.join("ubl")), Vec::new());
    for (input, theirs) in inputs.iter().zip(on_saxon(&project, &inputs)) {
        let flags = ["--input", input.to_str().unwrap(), "--format", "json"];
        let run = &project.run(&[&["trace"], &THROUGH[..], &flags].concat()).json()["runs"][0];
        if run["complete"] != true || printed(run) != sorted(theirs.split(' ')) {
            faults.push(format!("{}: {:?}\n  Saxon has {theirs}", input.display(), printed(run)));
        }
    }

    let invoice = std::fs::read_to_string(invoices.join("ubl/guide-example1.xml"))?;
    project.write("invoice.xml", &invoice);
    let on_invoice = [&THROUGH[..], &["--input", "invoice.xml"]].concat();
    let first_line = invoice.find("<cac:InvoiceLine>").unwrap();
    let amount = first_line + invoice[first_line..].find("<cbc:LineExtensionAmount").unwrap();
    let place = format!("invoice.xml:{}", invoice[..amount].lines().count());
    let line = print.lines().position(|it| it.contains("#,##0.00")).unwrap() + 1;
    let explained =
        project.run(&[&["trace", "--line", &line.to_string()], &on_invoice[..]].concat());
    assert!(explained.stdout.contains(&place), "{place} is not in {}", explained.stdout);

    let findings = project.probe(&[&on_invoice[..], &["--witnesses", "witnesses"]].concat());
    let is_division = |it: &&Value| it["rule"] == "nan-on-input" && it["start"]["line"] == line + 2;
    let witness = findings.iter().find(is_division).ok_or(format!("{findings:#?}"))?;
    let witness = project.root().join(text(&witness["witness"]));
    assert!(std::fs::read_to_string(&witness)?.contains("<cac:InvoiceLine>"));
    let shown = on_saxon(&project, &[project.root().join("invoice.xml"), witness]);
    let is_broken = |output: &String| output.contains("Infinity") || output.contains("NaN");
    assert!(!is_broken(&shown[0]) && is_broken(&shown[1]), "{shown:?}");
    none_of(&faults)
}
