//! Seeded random calls, compared with real processors. `docs/conformance.md` says how to install them.

#[path = "../support/mod.rs"]
mod support;

mod explain;
mod generate;
mod saxon;
mod version1;

use support::{material, trial};
use version1::Processor;

fn main() {
    let python = || material("NUMPIC_SAXON_PYTHON", "");
    let trials = vec![
        trial("saxon_format_number", python(), saxon::format_number),
        trial("saxon_arithmetic", python(), saxon::arithmetic),
        trial("saxon_integers_and_dates", python(), saxon::integers_and_dates),
        trial("libxslt", material("NUMPIC_XSLTPROC", ""), |program| version1::run(Processor::Libxslt, program)),
        trial("xalan", material("NUMPIC_XALAN_JARS", ""), |folder| version1::run(Processor::Xalan, folder)),
    ];
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials).exit();
}
