//! The server with inputs configured: how soon values and diagnostics follow an edit.

use std::path::Path;

use serde_json::json;

use crate::running::{invoice_project, saxon};
use crate::support::lsp::{Client, position_at, uri};
use crate::support::{Project, files_under};
use crate::{keystrokes, medians, middle_test, milliseconds, percentile, row, xmllint};

/// The time from each edit of a file to the hints that show its effect. Each puts another number
/// in the place of the three digits after a marker, and a hint of the code then has that.
fn edits(project: &Project, code: &str, (name, marker): (&str, &str)) -> f64 {
    let mut client = Client::start(&[project.root()], json!({}));
    let (code_uri, edited) = (uri(&project.root().join(code)), uri(&project.root().join(name)));
    let (code_text, text) = (project.read(code), project.read(name));
    client.open(&code_uri, &code_text);
    if name != code {
        client.open(&edited, &text);
    }
    let range = json!({"start": position_at(&code_text, 0), "end": position_at(&code_text, code_text.len())});
    let offset = text.find(marker).unwrap() + marker.len();
    let [start, end] = [offset, offset + 3].map(|offset| position_at(&text, offset));
    let edit = |number: usize| {
        // A key comes every tenth of a second or so, when the last one's findings are long done.
        std::thread::sleep(std::time::Duration::from_millis(100));
        client.forget();
        milliseconds(|| {
            client.edit(&edited, number as i64, start.clone(), end.clone(), &number.to_string());
            let asked = json!({"textDocument": {"uri": code_uri}, "range": range});
            assert!(
                client
                    .request("textDocument/inlayHint", asked)
                    .to_string()
                    .contains(&format!("→ {number}"))
            );
        })
    };
    percentile((100..300).map(edit).collect(), 95)
}

fn invoice(checkout: &Path, python: &Path) {
    let (project, code) = (invoice_project(checkout), "ksef_invoice.xsl");
    project.write(
        "numpic.toml",
        "inputs = ['one']\n[[overrides]]\npaths = ['ksef_invoice.xsl']\ninputs = []",
    );
    let cold = saxon(python, &project.root().join("main.xsl"), &project.root().join("one"))[0];
    let (text, invoice) = (project.read(code), project.read("one/0.xml"));
    let total = "format-number(number(crd:Fa/crd:P_15)";
    assert!(text.contains(total));
    let edited = text.replace(total, "format-number(0 * number(crd:Fa/crd:P_15) + $added");
    let added = "<xsl:variable name='added' select='777'/></xsl:stylesheet>";
    project.write(code, edited.replace("</xsl:stylesheet>", added));
    let time = edits(&project, code, (code, "name='added' select='"));
    row("Edit of ksef-fop's stylesheet to its values, p95", time, "Saxon compile and run", cold);
    let (before, rest) = invoice.split_once("<P_15>").unwrap();
    project.write("one/0.xml", format!("{before}<P_15>987.00{}", &rest[rest.find('<').unwrap()..]));
    project.write(code, text);
    let time = edits(&project, code, ("one/0.xml", "<P_15>"));
    row("Edit of its invoice to the values, p95", time, "Saxon compile and run", cold);
}

/// The time from each edit of an amount in an open invoice to the diagnostics that name it.
fn verdicts(project: &Project, name: &str) -> f64 {
    let (mut client, text) = (
        Client::start(
            &[project.root()],
            json!({"textDocument": {"publishDiagnostics": {"relatedInformation": true}}}),
        ),
        project.read(name),
    );
    let edited = uri(&project.root().join(name));
    assert!(client.open(&edited, &text).is_empty());
    let tag = text.find("<cbc:TaxableAmount").unwrap();
    let offset = tag + text[tag..].find('>').unwrap() + 1;
    let [start, end] = [offset, offset + 3].map(|offset| position_at(&text, offset));
    let edit = |number: i64| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        client.forget();
        milliseconds(|| {
            client.edit(&edited, number, start.clone(), end.clone(), &number.to_string());
            let found = json!(client.published(&edited, number)).to_string();
            assert!(found.contains(&format!("TaxableAmount is {number}")), "{found}");
        })
    };
    percentile((300..500).map(edit).collect(), 95)
}

/// Each key cancels the runs of the one before it.
fn validator(checkout: &Path, invoices: &Path, python: &Path) {
    let (project, name) = (Project::new(&[("numpic.toml", "inputs = ['in']")]), "rules.xslt");
    project
        .write(name, std::fs::read(checkout.join("ubl/xslt/EN16931-UBL-validation.xslt")).unwrap());
    for (index, path) in files_under(&invoices.join("ubl")).iter().enumerate() {
        project.write(&format!("in/{index}.xml"), std::fs::read(path).unwrap());
    }
    let (path, text) = (project.root().join(name), project.read(name));
    let ([parse], mut client) = (
        medians([xmllint(std::slice::from_ref(&path))]),
        Client::start(&[project.root()], json!({})),
    );
    client.open(&uri(&path), &text);
    let offset = middle_test(&text);
    let time = percentile(keystrokes(&mut client, &uri(&path), &text, offset, 300), 95);
    row("Keystroke to diagnostics in EN16931-UBL-validation.xslt, p95", time, "xmllint", parse);
    drop(client);
    project.commit();
    let mut client = Client::start(&[project.root()], json!({}));
    client.open(&uri(&path), &text);
    let time = percentile(keystrokes(&mut client, &uri(&path), &text, offset, 300), 95);
    row("The same in a git repository, p95", time, "xmllint", parse);
    drop(client);
    // Without this file, git sees no commit, so the next rows have no comparison.
    std::fs::remove_file(project.root().join(".git/HEAD")).unwrap();
    project.write("one/0.xml", std::fs::read(invoices.join("ubl/ubl-tc434-example1.xml")).unwrap());
    let cold = saxon(python, &path, &project.root().join("one"))[0];
    let sources = checkout.join("ubl/schematron");
    for path in files_under(&sources) {
        project.write(
            &format!("sch/{}", path.strip_prefix(&sources).unwrap().display()),
            std::fs::read(&path).unwrap(),
        );
    }
    project.write("numpic.toml", "inputs = ['one']");
    let time = verdicts(&project, "one/0.xml");
    row(
        "Edit of an invoice to its diagnostics under EN16931, p95",
        time,
        "Saxon compile and run",
        cold,
    );
    let code = "sch/UBL/EN16931-UBL-model.sch";
    let marked = project.read(code).replacen(
        "name=\"BR-01\" value=\"",
        "name=\"BR-01\" value=\"0 * count(*) + 999 and ",
        1,
    );
    project.write(code, marked);
    let time = edits(&project, code, (code, "0 * count(*) + "));
    row("Edit of EN16931's Schematron to its values, p95", time, "Saxon compile and run", cold);
}

pub fn run_all(checkouts: &Path, invoices: &Path, python: &Path) {
    println!("\n| Work | numpic | Against | Ratio |\n|---|---|---|---|");
    invoice(&checkouts.join("ksef-fop"), python);
    validator(&checkouts.join("eInvoicing-EN16931"), invoices, python);
}
