//! `numpic compare` with the last commit, beside one `trace` of the same inputs.

use std::path::Path;
use std::process::Command;

use crate::running::invoice_project;
use crate::support::{BINARY, Project, ROOT, files_under, stylesheet};
use crate::{medians, peak_megabytes, row};

fn numpic(project: &Project, arguments: [&str; 4]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments).args(["--format", "json"]).current_dir(project.root());
    command
}

/// Commits a project, and then makes an edit that changes what it prints.
fn edit(project: &Project, entry: &str, [name, old, new]: [&str; 3]) {
    project.commit();
    project.replace(name, old, new);
    assert_eq!(project.run(&["compare", entry, "--input", "one"]).status, 1);
}

fn measure(work: &str, project: &Project, entry: &str, inputs: &str) {
    let [compare, trace] =
        medians(["compare", "trace"].map(|it| numpic(project, [it, entry, "--input", inputs])));
    row(work, compare, "`trace`", trace);
}

fn add_copies(project: &Project, folder: &str, count: usize) {
    (0..count).for_each(|index| {
        project.write(&format!("{folder}/{index}.xml"), project.read("one/0.xml"))
    });
}

pub fn run_all(checkouts: &Path, invoices: &Path, docbook: &Path) {
    println!("\n| Work | numpic | Against | Ratio |\n|---|---|---|---|");
    let ksef = invoice_project(&checkouts.join("ksef-fop"));
    edit(&ksef, "main.xsl", ["ksef_invoice.xsl", "0.00'", "0.0'"]);
    [("some", 200), ("many", 2_000)]
        .into_iter()
        .for_each(|(folder, count)| add_copies(&ksef, folder, count));
    measure("ksef-fop's stylesheet on one invoice", &ksef, "main.xsl", "one");
    measure("The same on 200 invoices", &ksef, "main.xsl", "some");

    let (rules, entry) = (Project::new(&[]), "EN16931-UBL-validation.sch");
    rules.copy(&checkouts.join("eInvoicing-EN16931/ubl/schematron"), ".");
    rules.write("one/0.xml", std::fs::read(invoices.join("ubl/ubl-tc434-example1.xml")).unwrap());
    edit(&rules, entry, ["UBL/EN16931-UBL-model.sch", "* 10 * 10) div 100", "* 10) div 100"]);
    add_copies(&rules, "some", 200);
    measure("EN16931's Schematron on one invoice", &rules, entry, "one");
    measure("The same rules on 200 invoices", &rules, entry, "some");

    let book =
        Project::new(&[("main.xsl", &stylesheet("1.0", "<xsl:import href='html/docbook.xsl'/>"))]);
    for path in files_under(docbook).iter().filter(|it| it.extension().is_some()) {
        book.write(
            path.strip_prefix(docbook).unwrap().to_str().unwrap(),
            std::fs::read(path).unwrap(),
        );
    }
    book.write(
        "one/0.xml",
        std::fs::read(Path::new(ROOT).join("tests/reference/book.xml")).unwrap(),
    );
    edit(
        &book,
        "main.xsl",
        [
            "html/param.xsl",
            r#""chapter.autolabel" select="1""#,
            r#""chapter.autolabel" select="'A'""#,
        ],
    );
    measure("DocBook to HTML on one book", &book, "main.xsl", "one");

    let [some, many] = ["some", "many"]
        .map(|inputs| peak_megabytes(&numpic(&ksef, ["compare", "main.xsl", "--input", inputs])));
    println!(
        "\nFor ksef-fop, `compare` needs {some:.0} MB on 200 invoices and {many:.0} MB on 2,000."
    );
}
