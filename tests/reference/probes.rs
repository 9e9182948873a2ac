//! `numpic probe` on reported mistakes and on real projects. Every finding has to be confirmed.

use std::path::Path;

use libtest_mimic::Failed;
use roxmltree::{Document, Node};
use serde_json::Value;

use crate::en16931::SYNTAXES;
use crate::support::orders::{FLAGS, Field, project};
use crate::support::{
    Project, escape_xml, figure, files_under, material, none_of, published, stylesheet, text,
};
use crate::unsafe_fixes::{documents, verdicts};
use crate::witnesses::unconfirmed;

const MONEY: &str = "type='d:money'";
const WHOLE: &str = "type='xs:positiveInteger'";

/// Each case with good data for it, and the line and the rule of its mistake.
const CASES: [(&str, &[Field], u64, &str); 8] = [
    (
        "01",
        &[
            ("part", "type='d:money' maxOccurs='9'", &["10.00", "20.00"]),
            ("total", MONEY, &["30.00"]),
        ],
        7,
        "drift-on-input",
    ),
    ("02", &[("rebate", "type='d:money' minOccurs='0'", &["1.00"])], 7, "nan-on-input"),
    (
        "03",
        &[
            ("cost", MONEY, &["18.00"]),
            ("pack", "type='xs:nonNegativeInteger' minOccurs='0'", &["6"]),
        ],
        8,
        "fails-on-input",
    ),
    ("06", &[("fee", "type='xs:string'", &["7.25"])], 8, "fails-on-input"),
    ("07", &[("fee", "type='d:money' maxOccurs='9'", &["3.50"])], 7, "fails-on-input"),
    ("11", &[("price", "type='d:price'", &["1.50"])], 7, "drift-on-input"),
    ("12", &[("a", WHOLE, &["9"]), ("b", WHOLE, &["3"])], 7, "printed-exponent"),
    ("13", &[("each", "type='d:price'", &["0.25"]), ("qty", WHOLE, &["50"])], 7, "printed-as-zero"),
];

/// A schema of one rule as a stylesheet, with its expressions as they are. It prints `fires` for an
/// assertion that fails on an element of a pattern.
pub fn compiled(schema: &str, pattern: &str) -> String {
    let tree = Document::parse(schema).unwrap();
    let attribute = |node: Node, name| escape_xml(node.attribute(name).unwrap());
    let instruction = |node: Node| match node.tag_name().name() {
        "let" => format!(
            "<xsl:variable name='{}' select=\"{}\"/>",
            attribute(node, "name"),
            attribute(node, "value")
        ),
        "assert" => format!("<xsl:if test=\"not({})\">fires</xsl:if>", attribute(node, "test")),
        _ => String::new(),
    };
    let body = String::from_iter(tree.descendants().map(instruction));
    stylesheet("2.0", &format!("<xsl:template match='{pattern}'>{body}</xsl:template>"))
}

fn with_witnesses(project: &Project, arguments: &[&str]) -> Vec<Value> {
    project.probe(&[arguments, &["--witnesses", "witnesses"]].concat())
}

pub fn cases(folder: &Path) -> Result<(), Failed> {
    let (files, mut faults) = (files_under(folder), Vec::new());
    for (number, fields, line, rule) in CASES {
        let path = files
            .iter()
            .find(|it| it.file_name().unwrap().to_str().unwrap().starts_with(number))
            .unwrap();
        let (code, name) =
            (std::fs::read_to_string(path)?, format!("a.{}", path.extension().unwrap().display()));
        let project = project(&name, &code, fields);
        let flags = |name| [&FLAGS[..], &["--processor", "w3c", name]].concat();
        let mut findings = with_witnesses(&project, &flags(&name));
        let is_on = |one: &&Value, line: u64| one["start"]["line"] == line;
        let has_control = matches!(number, "01" | "11");
        if !findings.iter().any(|one| is_on(&one, line) && one["rule"] == rule)
            || (has_control
                && findings.iter().any(|one| is_on(&one, 8) && one["severity"] != "hint"))
        {
            faults.push(format!("{number}: {findings:#?}"));
        }
        if name == "a.sch" {
            // Saxon runs no Schematron. The stylesheet has to have the very same findings.
            project.write("a.xsl", compiled(&code, "/*/*"));
            let own = std::mem::replace(&mut findings, with_witnesses(&project, &flags("a.xsl")));
            let essence = |all: &[Value]| {
                Vec::from_iter(
                    all.iter()
                        .map(|it| (it["message"].clone(), project.read(text(&it["witness"])))),
                )
            };
            faults.extend(
                (essence(&own) != essence(&findings)).then(|| format!("{number}: {own:#?}")),
            );
        }
        faults.extend(unconfirmed(&project, "a.xsl", &findings, |_| {
            project.root().join("order.xsd")
        }));
    }
    none_of(&faults)
}

/// Probes a stylesheet, confirms its findings, and holds the manual to their number. Inputs that
/// are not valid are left out. It also returns the JSON of the probe.
fn row(
    title: &str,
    project: &Project,
    arguments: &[&str],
    schema: impl Fn(&str) -> std::path::PathBuf,
) -> (Result<(), Failed>, Value) {
    let ran = project
        .run(&[&["probe", "--format", "json", "--witnesses", "witnesses"], arguments].concat());
    let mut complaints = ran.stderr.lines().filter(|line| line.starts_with("numpic: "));
    assert!(complaints.all(|line| line.contains("it is not valid against")), "{}", ran.stderr);
    let json = ran.json();
    let (findings, summary) = (json["diagnostics"].as_array().unwrap(), &json["probe"]);
    let confirmed = none_of(&unconfirmed(project, arguments[0], findings, schema));
    let (inputs, tried) =
        (summary["inputs"].as_array().unwrap().len(), summary["tried"].as_u64().unwrap());
    let row = format!("| {title} | {inputs} | {} | {} |", figure(tried as usize), findings.len());
    (confirmed.and(published(&[row])), json)
}

/// The same, and then the project is repaired.
fn both_rows(
    title: &str,
    project: &Project,
    arguments: &[&str],
    schema: impl Fn(&str) -> std::path::PathBuf,
) -> Result<(), Failed> {
    let (probed, json) = row(title, project, arguments, schema);
    probed.and(crate::repaired::row(title, project, arguments, &json))
}

pub fn factur_x(package: &Path) -> Result<(), Failed> {
    let (project, invoices) = (Project::new(&[]), material("NUMPIC_INVOICES", "invoices").unwrap());
    project.copy(&package.join("xsd_and_schematron/facturx-en16931"), "");
    project.copy(&invoices.join("cii"), "in");
    let is_main =
        |path: &std::path::PathBuf| path.to_string_lossy().to_uppercase().ends_with("_EN16931.XSD");
    let xsd = files_under(project.root()).into_iter().find(is_main).unwrap();
    let arguments = [
        "FACTUR-X_EN16931.xslt",
        "--input",
        "in/CII_example[1-5].xml",
        "--schema",
        xsd.to_str().unwrap(),
    ];
    row("factur-x, EN 16931 profile", &project, &arguments, |_| xsd.clone()).0
}

pub fn ksef_fop(base_types: &Path) -> Result<(), Failed> {
    let checkout = material("NUMPIC_CHECKOUTS", "").unwrap().join("ksef-fop");
    let project = Project::new(&[]);
    project.copy(&checkout.join("src/main/resources"), "");
    project.copy(&checkout.join("src/test/resources/faktury"), "in");
    let schemas =
        [files_under(base_types), files_under(&checkout.join("src/test/resources"))].concat();
    // xmllint gets no catalog.
    let remote = regex::Regex::new(r#"schemaLocation="http://[^"]*/"#)?;
    for path in schemas.iter().filter(|path| path.extension().is_some_and(|it| it == "xsd")) {
        let local =
            remote.replace_all(&std::fs::read_to_string(path)?, "schemaLocation=\"").into_owned();
        project.write(&format!("schemas/{}", path.file_name().unwrap().display()), local);
    }
    project.write("numpic.toml", "entries = ['main.xsl']");
    let forms = [
        ("fa2", "FA(2)", "VAT(2)_v1-0E"),
        ("fa3", "FA(3)", "VAT(3)_v1-0E"),
        ("fa_rr", "FA_RR", "RR(1)_v1-1E"),
    ];
    let each = forms.map(|(kind, title, version)| {
        project.write("main.xsl", crate::calls::ksef_entry(kind));
        let (inputs, xsd) = (format!("in/{kind}"), format!("schemas/Schemat_FA_{version}.xsd"));
        // Only a file that is named gets repairs.
        let modules = format!("templates/{kind}");
        let arguments = ["main.xsl", &modules, "--input", &inputs, "--schema", &xsd];
        both_rows(&format!("ksef-fop, {title}"), &project, &arguments, |_| {
            project.root().join(&xsd)
        })
    });
    each.into_iter().collect()
}

const UBL: &str = "validador_sunat/contenido/commons/xsd/2.1/maindoc";

fn ubl_schema(checkouts: &Path, witness: &str) -> std::path::PathBuf {
    let root = Document::parse(witness).unwrap().root_element().tag_name().name().to_string();
    checkouts.join(UBL).join(format!("UBL-{root}-2.1.xsd"))
}

pub fn sunat(checkouts: &Path) -> Result<(), Failed> {
    let (project, name) = (Project::new(&[]), "20605446788-01-F002-00000031.xml");
    project.copy(&checkouts.join("validador_sunat"), "");
    let (parameter, xsd) = (format!("nombreArchivoEnviado={name}"), checkouts.join(UBL));
    let entry = "contenido/commons/xsl/ValidaExprRegFactura-2.0.1.xsl";
    let arguments =
        [entry, "--input", name, "--param", &parameter, "--schema", xsd.to_str().unwrap()];
    both_rows("validador_sunat", &project, &arguments, |witness| ubl_schema(checkouts, witness))
}

/// Its compiled rules are probed, since Saxon can run those. Its Schematron is among the schemas.
/// The repaired rules have to give each of their unit tests the verdict that it had.
pub fn en16931(checkouts: &Path) -> Result<(), Failed> {
    let checkout = checkouts.join("eInvoicing-EN16931");
    let cii =
        checkout.join("cii/schema/D16B SCRDM (Subset)/uncoupled clm/CII/uncefact/data/standard");
    let cii = cii.join("CrossIndustryInvoice_100pD16B.xsd");
    let each = [("UBL", checkouts.join(UBL)), ("CII", cii)].map(|(syntax, xsd)| {
        let (project, top) = (Project::new(&[]), checkout.join(syntax.to_lowercase()));
        ["xslt", "schematron", "examples"].iter().for_each(|it| project.copy(&top.join(it), it));
        let entry = format!("xslt/EN16931-{syntax}-validation.xslt");
        let rules = format!("schematron/EN16931-{syntax}-validation.sch");
        let arguments =
            [&entry, "--input", "examples", "--schema", xsd.to_str().unwrap(), "--schema", &rules];
        let schema = |witness: &str| {
            if xsd.is_file() { xsd.clone() } else { ubl_schema(checkouts, witness) }
        };
        let (_, folders) = SYNTAXES.iter().find(|it| it.0 == syntax).unwrap();
        let tests = documents(folders.iter().map(|it| checkout.join("test").join(it)));
        let on_saxon = || verdicts(&project.root().join(&entry), &tests);
        let before = on_saxon();
        let probed = both_rows(&format!("EN 16931, {syntax}"), &project, &arguments, schema);
        assert!(before.iter().any(Option::is_some) && before == on_saxon(), "a unit test changes");
        probed
    });
    each.into_iter().collect()
}
