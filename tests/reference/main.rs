//! Seeded random calls, compared with real processors. `docs/conformance.md` says how to install
//! them.

#[path = "../support/mod.rs"]
mod support;

mod calls;
mod comparing;
mod drawing;
mod en16931;
mod explain;
mod explanations;
mod faults;
mod fixes;
mod generate;
mod hosts;
mod invoices;
mod paths;
mod patterns;
mod pipelines;
mod previews;
mod probes;
mod repaired;
mod runs;
mod saxon;
mod stylesheets;
mod suggestions;
mod test_sets;
mod unsafe_fixes;
mod validators;
mod verdicts;
mod version1;
mod well_formed;
mod witnesses;
mod wrap;

use calls::On;
use support::{material, trial};
use version1::Processor;

fn main() {
    let python = || material("NUMPIC_SAXON_PYTHON", "");
    let invoices = || material("NUMPIC_INVOICES", "invoices");
    let checkout = |name| material("NUMPIC_CHECKOUTS", "").map(|all| all.join(name));
    let with_python = |other: Option<std::path::PathBuf>| python().and(other);
    let confirming = |other| with_python(material("NUMPIC_XMLLINT", "").and(other));
    let checkouts = || material("NUMPIC_CHECKOUTS", "");
    let mut trials = vec![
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
        trial("suggestions", python(), suggestions::run),
        trial("trust_cases", with_python(material("NUMPIC_FAULTS", "faults")), |folder| {
            faults::run(folder, "trust")
        }),
        trial("honesty_cases", with_python(material("NUMPIC_FAULTS", "faults")), |folder| {
            faults::run(folder, "honesty")
        }),
        trial(
            "repairs_cases",
            with_python(material("NUMPIC_XSLTPROC", "").and(material("NUMPIC_FAULTS", "faults"))),
            |folder| faults::run(folder, "repairs"),
        ),
        trial("rules_cases", material("NUMPIC_FAULTS", "faults"), |folder| {
            faults::run(folder, "rules")
        }),
        trial("processors_cases", material("NUMPIC_FAULTS", "faults"), |folder| {
            faults::run(folder, "processors")
        }),
        trial("inputs_cases", material("NUMPIC_FAULTS", "faults"), |folder| {
            faults::run(folder, "inputs")
        }),
        trial("explanations_cases", material("NUMPIC_FAULTS", "faults"), |folder| {
            faults::run(folder, "explanations")
        }),
        trial("runs_cases", material("NUMPIC_FAULTS", "faults"), |folder| {
            faults::run(folder, "runs")
        }),
        trial(
            "calls_factur_x",
            with_python(invoices().and(material("NUMPIC_FACTURX", ""))),
            calls::factur_x,
        ),
        trial("calls_ksef_fop", with_python(checkout("ksef-fop")), calls::ksef_fop),
        trial("calls_sunat", with_python(checkout("validador_sunat")), calls::sunat),
        trial("probe_cases", confirming(material("NUMPIC_CASES", "cases")), probes::cases),
        trial(
            "probe_factur_x",
            confirming(invoices().and(material("NUMPIC_FACTURX", ""))),
            probes::factur_x,
        ),
        trial(
            "probe_ksef_fop",
            confirming(checkouts().and(material("NUMPIC_KSEF_TYPES", ""))),
            probes::ksef_fop,
        ),
        trial("pipeline", with_python(invoices()), pipelines::run),
        trial("hosts", checkouts(), hosts::run),
        trial("probe_sunat", confirming(checkouts()), probes::sunat),
        trial("probe_en16931", confirming(checkouts()), probes::en16931),
        trial("previews", checkouts(), |checkouts| {
            let packages = ["NUMPIC_DOCBOOK", "NUMPIC_DBLATEX", "NUMPIC_FACTURX"];
            previews::run(checkouts, &packages.map(|name| material(name, "").expect(name)))
        }),
        trial("saxon_paths", python(), paths::saxon),
        trial("libxslt_paths", material("NUMPIC_XSLTPROC", ""), paths::libxslt),
        trial(
            "validators",
            with_python(invoices().and(material("NUMPIC_FACTURX", ""))),
            validators::run,
        ),
        trial(
            "explanations_ubl",
            with_python(material("NUMPIC_FACTURX", "")),
            explanations::factur_x,
        ),
        trial(
            "explanations_factur_x",
            with_python(material("NUMPIC_FACTURX", "")),
            explanations::factur_x_cii,
        ),
        trial(
            "explanations_cii",
            with_python(material("NUMPIC_EN16931", "")),
            explanations::en16931,
        ),
        trial("en16931", with_python(material("NUMPIC_EN16931", "")), en16931::run),
        trial(
            "unsafe_fixes_en16931",
            with_python(checkout("eInvoicing-EN16931")),
            unsafe_fixes::en16931,
        ),
        trial("unsafe_fixes_ehf", with_python(checkout("ehf-postaward-g2")), unsafe_fixes::ehf),
        trial("safe_fixes", with_python(material("NUMPIC_XSLTPROC", "")), fixes::run),
        trial("well_formedness", material("NUMPIC_XMLLINT", ""), well_formed::run),
        trial("saxon_format_number", python(), saxon::format_number),
        trial("saxon_languages", python(), saxon::languages),
        trial("saxon_arithmetic", python(), saxon::arithmetic),
        trial("saxon_integers_and_dates", python(), saxon::integers_and_dates),
        trial("libxslt", material("NUMPIC_XSLTPROC", ""), |program| {
            version1::run(Processor::Libxslt, program)
        }),
        trial("xalan", material("NUMPIC_XALAN_JARS", ""), |folder| {
            version1::run(Processor::Xalan, folder)
        }),
        trial("date_patterns_jdk", material("NUMPIC_JAVA", ""), |java| {
            patterns::run(Processor::Jdk, java)
        }),
        trial("date_patterns_dotnet", material("NUMPIC_MONO", ""), |mono| {
            patterns::run(Processor::Dotnet, mono)
        }),
        trial("jdk", material("NUMPIC_JAVA", ""), |java| version1::run(Processor::Jdk, java)),
        trial("dotnet", material("NUMPIC_MONO", ""), |mono| version1::run(Processor::Dotnet, mono)),
    ];
    for (name, processor, place) in [
        ("saxon", None, python()),
        ("libxslt", Some(Processor::Libxslt), material("NUMPIC_XSLTPROC", "")),
        ("xalan", Some(Processor::Xalan), material("NUMPIC_XALAN_JARS", "")),
        ("jdk", Some(Processor::Jdk), material("NUMPIC_JAVA", "")),
        ("dotnet", Some(Processor::Dotnet), material("NUMPIC_MONO", "")),
    ] {
        let name = format!("stylesheets_on_{name}");
        trials.push(trial(&name, place, move |place| stylesheets::run(processor, place)));
    }
    for (name, on, program) in [
        ("saxon", On::Saxon, python()),
        ("xsltproc", On::Xsltproc, material("NUMPIC_XSLTPROC", "")),
    ] {
        let mut add = |project, folder, run: fn(&std::path::Path, On) -> _| {
            let name = format!("calls_{project}_on_{name}");
            trials.push(trial(&name, program.clone().and(folder), move |folder| run(folder, on)))
        };
        add("docbook", material("NUMPIC_DOCBOOK", ""), calls::docbook);
        add("marc2bibframe2", checkout("marc2bibframe2"), calls::marc2bibframe2);
        add("ant", checkout("ant"), calls::ant);
    }
    trials.push(trial(
        "compare_witnesses",
        with_python(material("NUMPIC_XMLLINT", "")),
        comparing::witnessed::run,
    ));
    let on_all = ["NUMPIC_XSLTPROC", "NUMPIC_XALAN_JARS", "NUMPIC_JAVA", "NUMPIC_MONO"]
        .map(|it| material(it, ""));
    for sample in comparing::Sample::ALL {
        let (name, folder) =
            (sample.names().0, with_python(on_all[0].clone().and(sample.folder())));
        trials.push(trial(&format!("compare_edits_{name}"), folder.clone(), move |it| {
            comparing::edited::run(sample, it)
        }));
        if sample.is_version_1() {
            let folder = folder.filter(|_| on_all.iter().all(Option::is_some));
            trials.push(trial(&format!("compare_processors_{name}"), folder, move |it| {
                comparing::migrated::run(sample, it)
            }));
        }
    }
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials).exit();
}
