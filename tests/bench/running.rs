//! `numpic trace` and `probe` on EN16931's rules for UBL and on invoice stylesheets, beside Saxon.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{BINARY, Project, ROOT, files_under, material, run};
use crate::{medians, peak_megabytes, percentile, row};

/// Saxon's times in milliseconds: to compile and run on the first input, and to run on all once it
/// is warm.
pub fn saxon(python: &Path, stylesheet: &Path, inputs: &Path) -> [f64; 2] {
    let mut command = Command::new(python);
    command.arg(Path::new(ROOT).join("tests/bench/saxon_runs.py")).args([stylesheet, inputs]);
    serde_json::from_value(run(&mut command, b"").json()).unwrap()
}

/// An invoice with each of its lines so many times.
fn with_lines(invoice: &str, times: usize) -> String {
    let end = "</cac:InvoiceLine>";
    let lines = invoice.find("<cac:InvoiceLine>").unwrap()..invoice.rfind(end).unwrap() + end.len();
    [&invoice[..lines.start], &invoice[lines.clone()].repeat(times), &invoice[lines.end..]].concat()
}

fn trace(file: &Path, inputs: &str, project: &Project) -> Command {
    let mut command = Command::new(BINARY);
    command.arg("trace").arg(file);
    command.args(["--format", "json", "--input", inputs]).current_dir(project.root());
    command
}

fn probe(file: &Path, schemas: &[PathBuf], project: &Project) -> Command {
    let mut command = Command::new(BINARY);
    command.arg("probe").arg(file).args(["--input", "one"]).current_dir(project.root());
    command.args(schemas.iter().flat_map(|schema| [Path::new("--schema"), schema]));
    command
}

/// The stylesheet of ksef-fop for FA(2) invoices, without the list of countries that it fetches.
pub fn invoice_project(checkout: &Path) -> Project {
    let project = Project::new(&[]);
    for path in files_under(&checkout.join("src/main/resources/templates/fa2")) {
        project.write(path.file_name().unwrap().to_str().unwrap(), std::fs::read(&path).unwrap());
    }
    let content =
        "<xsl:import href='ksef_invoice.xsl'/><xsl:variable name='kodyKrajowXSD' select='()'/>";
    project.write("main.xsl", crate::support::stylesheet("2.0", content));
    let invoice = checkout.join("src/test/resources/faktury/fa2/podstawowa/FA_2_Przyklad_4.xml");
    project.write("one/0.xml", std::fs::read(invoice).unwrap());
    project
}

pub fn stylesheet(checkout: &Path, python: &Path) {
    let project = invoice_project(checkout);
    let main = project.root().join("main.xsl");
    let (ours, theirs) = (
        medians([trace(&main, "one", &project)])[0],
        saxon(python, &main, &project.root().join("one")),
    );
    println!("\n| Work | numpic | Against | Ratio |\n|---|---|---|---|");
    row(
        "`trace` of ksef-fop's stylesheet on one invoice",
        ours,
        "Saxon compile and run",
        theirs[0],
    );
    let Some(types) = material("NUMPIC_KSEF_TYPES", "") else { return };
    let schemas = [checkout.join("src/test/resources/Schemat_FA_VAT(2)_v1-0E.xsd"), types];
    for name in ["podstawowa/FA_2_Przyklad_4.xml", "korygujaca/FA_2_Przyklad_2.xml"] {
        let invoice = checkout.join("src/test/resources/faktury/fa2").join(name);
        project.write("one/0.xml", std::fs::read(invoice).unwrap());
        let ours = medians([probe(&main, &schemas, &project)])[0];
        let theirs = saxon(python, &main, &project.root().join("one"))[0];
        let kind = if name.starts_with('k') { "a correction" } else { "that invoice" };
        row(&format!("`probe` of it on {kind}"), ours, "Saxon compile and run", theirs);
    }
}

pub fn run_all(checkout: &Path, invoices: &Path, python: &Path) {
    println!("\n| Work | numpic | Against | Ratio |\n|---|---|---|---|");
    let (project, top) = (Project::new(&[]), checkout.join("ubl"));
    let read = |path: &Path| std::fs::read_to_string(path).unwrap();
    let invoice = read(&invoices.join("ubl/ubl-tc434-example1.xml"));
    project.write("one/0.xml", &invoice);
    project.write("long/0.xml", with_lines(&invoice, 50));
    project.write("longer/0.xml", with_lines(&invoice, 500));
    for (index, path) in files_under(&invoices.join("ubl")).iter().cycle().take(1_000).enumerate() {
        project.write(&format!("many/{index}.xml"), read(path));
    }
    let schema = top.join("schematron/EN16931-UBL-validation.sch");
    let compiled = |folder| trace(&top.join("xslt/EN16931-UBL-validation.xslt"), folder, &project);
    let trace = |folder: &str| trace(&schema, folder, &project);
    let stylesheet = top.join("xslt/EN16931-UBL-validation.xslt");
    let measure = |folder| {
        (medians([trace(folder)])[0], saxon(python, &stylesheet, &project.root().join(folder)))
    };
    let [one, many] = ["one", "many"].map(measure);
    // The machine's speed drifts, so the two sizes take turns.
    let rounds = [(); 5].map(|()| ["long", "longer"].map(measure));
    let [long, longer] = [0, 1].map(|size| {
        let median = |time: fn(&(f64, [f64; 2])) -> f64| {
            percentile(rounds.iter().map(|round| time(&round[size])).collect(), 50)
        };
        (median(|times| times.0), median(|times| times.1[1]))
    });
    row("`trace` on one invoice", one.0, "Saxon compile and run", one.1[0]);
    row(
        "The same on the compiled XSLT",
        medians([compiled("one")])[0],
        "Saxon compile and run",
        one.1[0],
    );
    if let Some(package) = material("NUMPIC_FACTURX", "") {
        let xsd = package.join("xsd_and_schematron/ubl-2.1/maindoc/UBL-Invoice-2.1.xsd");
        let ours = medians([probe(&schema, &[xsd, schema.clone()], &project)])[0];
        row("`probe` on one invoice", ours, "Saxon compile and run", one.1[0]);
    }
    row("`trace` on 1,000 invoices", many.0, "warm Saxon", many.1[1]);
    row("`trace` on an invoice of 1,000 lines", long.0, "warm Saxon", long.1);
    row("`trace` on one of 10,000 lines", longer.0, "warm Saxon", longer.1);
    println!(
        "\nFor ten times the lines, numpic takes {:.1}× as long and Saxon {:.1}×. numpic then \
         needs {:.0} MB.",
        longer.0 / long.0,
        longer.1 / long.1,
        peak_megabytes(&trace("longer"))
    );
}
