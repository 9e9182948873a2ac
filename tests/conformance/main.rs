//! The W3C test suites, the examples of the specification, users' cases and real stylesheets.
//!
//! `docs/conformance.md` says how to point each test at its material.

#[path = "../support/mod.rs"]
mod support;

mod assertions;
mod cases;
mod catalog;
mod examples;
mod known;
mod stylesheets;
mod syntax;
mod transforms;
mod values;
mod xslt;

use catalog::Suite;
use support::{material, trial};

fn main() {
    let (qt3, qt4) = (|| material("NUMPIC_QT3", "w3c/qt3"), || material("NUMPIC_QT4", "w3c/qt4"));
    let trials = vec![
        trial("qt3_syntax", qt3(), |root| syntax::run(&Suite::read(root, 31))),
        trial("qt4_syntax", qt4(), |root| syntax::run(&Suite::read(root, 40))),
        trial("qt3_required", qt3(), |root| values::required(&Suite::read(root, 31))),
        trial("qt4_required", qt4(), |root| values::required(&Suite::read(root, 40))),
        trial("qt3_never_wrong", qt3(), |root| values::never_wrong(&Suite::read(root, 31))),
        trial("qt4_never_wrong", qt4(), |root| values::never_wrong(&Suite::read(root, 40))),
        trial("qt3_documents", qt3(), |root| values::with_documents(&Suite::read(root, 31))),
        trial("xslt30", material("NUMPIC_XSLT30", "w3c/xslt30"), xslt::run),
        trial("xslt30_runs", material("NUMPIC_XSLT30", "w3c/xslt30"), |root| {
            transforms::run(root, None, "Fifteen sets on numbers, patterns and modules")
        }),
        trial("xslt30_instruction_runs", material("NUMPIC_XSLT30_WHOLE", ""), |root| {
            transforms::run(
                root,
                Some(transforms::INSTRUCTION_SETS),
                "The sets for the instructions",
            )
        }),
        trial(
            "chapter_examples",
            material("NUMPIC_CHAPTER", "spec/numerics-4.0-draft.txt"),
            examples::run,
        ),
        trial("user_cases", material("NUMPIC_CASES", "cases"), cases::run),
        trial("docbook", material("NUMPIC_DOCBOOK", ""), |folder| {
            stylesheets::run("docbook-xsl-ns", folder)
        }),
        trial("dblatex", material("NUMPIC_DBLATEX", ""), |folder| {
            stylesheets::run("dblatex", folder)
        }),
        trial("factur_x", material("NUMPIC_FACTURX", ""), |folder| {
            stylesheets::run("factur-x", folder)
        }),
    ];
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials).exit();
}
