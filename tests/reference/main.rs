//! Seeded random calls, compared with real processors. `docs/conformance.md` says how to install
//! them.

#[path = "../support/mod.rs"]
mod support;

mod en16931;
mod explain;
mod faults;
mod fixes;
mod generate;
mod paths;
mod runs;
mod saxon;
mod validators;
mod verdicts;
mod version1;
mod well_formed;

use support::{material, trial};
use version1::Processor;

fn main() {
    let python = || material("NUMPIC_SAXON_PYTHON", "");
    let with_python = |other: Option<std::path::PathBuf>| python().and(other);
    let trials = vec![
        libtest_mimic::Trial::test("a_sign_or_a_scale_is_no_small_difference", || {
            let pairs = [
                ("1234.5", "-1234.5"),
                ("12.5", "1250"),
                ("1.5e3", "1.5e4"),
                ("1,234.50000", "1,234.50001"),
            ];
            assert_eq!(
                pairs.map(|(a, b)| explain::agree_to(7, ',', a, b)),
                [false, false, false, true]
            );
            Ok(())
        }),
        trial("trust_cases", with_python(material("NUMPIC_FAULTS", "faults")), |folder| {
            faults::run(folder, "trust")
        }),
        trial("rules_cases", material("NUMPIC_FAULTS", "faults"), |folder| {
            faults::run(folder, "rules")
        }),
        trial("saxon_paths", python(), paths::saxon),
        trial("libxslt_paths", material("NUMPIC_XSLTPROC", ""), paths::libxslt),
        trial(
            "validators",
            with_python(
                material("NUMPIC_INVOICES", "invoices").and(material("NUMPIC_FACTURX", "")),
            ),
            validators::run,
        ),
        trial("en16931", with_python(material("NUMPIC_EN16931", "")), en16931::run),
        trial("safe_fixes", with_python(material("NUMPIC_XSLTPROC", "")), fixes::run),
        trial("well_formedness", material("NUMPIC_XMLLINT", ""), well_formed::run),
        trial("saxon_format_number", python(), saxon::format_number),
        trial("saxon_arithmetic", python(), saxon::arithmetic),
        trial("saxon_integers_and_dates", python(), saxon::integers_and_dates),
        trial("libxslt", material("NUMPIC_XSLTPROC", ""), |program| {
            version1::run(Processor::Libxslt, program)
        }),
        trial("xalan", material("NUMPIC_XALAN_JARS", ""), |folder| {
            version1::run(Processor::Xalan, folder)
        }),
    ];
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials).exit();
}
