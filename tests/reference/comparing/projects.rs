//! Real projects, each laid out with `main.xsl` as its entry and its inputs in `in`.

use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::{Project, ROOT, files_under, material, stylesheet};

/// All outputs are then XML, and can be read in one way.
const AS_XML: &str = "<xsl:output method='xml' indent='no' encoding='UTF-8'/>";

#[derive(Clone, Copy, PartialEq)]
pub enum Sample {
    DocBookHtml,
    DocBookFo,
    En16931Ubl,
    FacturX,
    En16931Cii,
    KsefFop,
    Marc2Bibframe2,
    Ant,
}

fn importing(version: &str, entry: &str, more: &str) -> String {
    stylesheet(version, &format!("<xsl:import href='{entry}'/>{AS_XML}{more}"))
}

fn documents(folder: &Path) -> Vec<PathBuf> {
    files_under(folder)
        .into_iter()
        .filter(|it| it.extension().is_some_and(|it| it == "xml"))
        .collect()
}

impl Sample {
    pub const ALL: [Sample; 8] = {
        use Sample::*;
        [DocBookHtml, DocBookFo, En16931Ubl, FacturX, En16931Cii, KsefFop, Marc2Bibframe2, Ant]
    };

    /// Its name in the name of a test, and in the manual.
    pub fn names(self) -> (&'static str, &'static str) {
        [
            ("docbook_html", "DocBook to HTML"),
            ("docbook_fo", "DocBook to FO"),
            ("en16931_ubl", "EN16931 for UBL"),
            ("factur_x", "Factur-X's validator"),
            ("en16931_cii", "EN16931 for CII"),
            ("ksef_fop", "ksef-fop"),
            ("marc2bibframe2", "marc2bibframe2"),
            ("ant", "Ant's JUnit report"),
        ][self as usize]
    }

    pub fn is_version_1(self) -> bool {
        matches!(
            self,
            Sample::DocBookHtml | Sample::DocBookFo | Sample::Marc2Bibframe2 | Sample::Ant
        )
    }

    pub fn validates(self) -> bool {
        matches!(self, Sample::En16931Ubl | Sample::FacturX | Sample::En16931Cii)
    }

    /// Where its files are, if this machine has them.
    pub fn folder(self) -> Option<PathBuf> {
        let checkout = |name| material("NUMPIC_CHECKOUTS", "").map(|all| all.join(name));
        let own = match self {
            Sample::DocBookHtml | Sample::DocBookFo => material("NUMPIC_DOCBOOK", ""),
            Sample::En16931Ubl | Sample::FacturX => material("NUMPIC_FACTURX", ""),
            Sample::En16931Cii => checkout("eInvoicing-EN16931"),
            Sample::KsefFop => checkout("ksef-fop"),
            Sample::Marc2Bibframe2 => checkout("marc2bibframe2"),
            Sample::Ant => checkout("ant"),
        };
        own.filter(|_| !self.validates() || material("NUMPIC_INVOICES", "invoices").is_some())
    }

    pub fn project(self, folder: &Path) -> Project {
        let project = Project::new(&[]);
        let copy =
            |names: &[&str]| names.iter().for_each(|name| project.copy(&folder.join(name), name));
        let validator = |name: &str, syntax: &str| {
            for path in files_under(folder) {
                let own = path.file_name().unwrap().to_str().unwrap();
                if own == name || own.ends_with("EN16931_codedb.xml") {
                    project.write(
                        if own == name { "main.xsl" } else { own },
                        std::fs::read(&path).unwrap(),
                    );
                }
            }
            documents(&material("NUMPIC_INVOICES", "invoices").unwrap().join(syntax))
        };
        let inputs = match self {
            Sample::DocBookHtml | Sample::DocBookFo => {
                let kind = if self == Sample::DocBookFo { "fo" } else { "html" };
                copy(&["fo", "html", "common", "lib"]);
                project.write("VERSION.xsl", std::fs::read(folder.join("VERSION.xsl")).unwrap());
                project.write("main.xsl", importing("1.0", &format!("{kind}/docbook.xsl"), ""));
                vec![Path::new(ROOT).join("tests/reference/book.xml")]
            }
            Sample::En16931Ubl => validator("EN16931-UBL-validation.xslt", "ubl"),
            Sample::FacturX => validator("FACTUR-X_EN16931.xslt", "cii"),
            Sample::En16931Cii => validator("EN16931-CII-validation.xslt", "cii"),
            Sample::KsefFop => {
                ["templates", "i18n"].iter().for_each(|name| {
                    project.copy(&folder.join("src/main/resources").join(name), name)
                });
                project.write("main.xsl", crate::calls::ksef_entry("fa3"));
                documents(&folder.join("src/test/resources/faktury/fa3"))
            }
            Sample::Marc2Bibframe2 => {
                copy(&["xsl"]);
                let stamp = "<xsl:param name='pGenerationDatestamp' select=\"'2031-03-10'\"/>";
                project.write("main.xsl", importing("1.0", "xsl/marc2bibframe2.xsl", stamp));
                documents(&folder.join("test/data"))
            }
            Sample::Ant => {
                project.write(
                    "report.xsl",
                    std::fs::read(folder.join("src/etc/junit-noframes.xsl")).unwrap(),
                );
                project
                    .write("main.xsl", importing("1.0", "report.xsl", crate::calls::WITHOUT_JAVA));
                let results = crate::calls::ant_results(folder);
                project.write("in/0.xml", &results);
                // The real times are not on a half, where the processors round in different ways.
                project.write(
                    "in/1.xml",
                    &*Regex::new(r#"(time="\d+\.\d{3})""#)
                        .unwrap()
                        .replace_all(&results, "${1}5\""),
                );
                Vec::new()
            }
        };
        const INPUTS: usize = 10;
        for (index, path) in inputs.iter().step_by(inputs.len().div_ceil(INPUTS).max(1)).enumerate()
        {
            project.write(&format!("in/{index}.xml"), std::fs::read(path).unwrap());
        }
        project
    }
}

/// The text of all modules of a project.
pub fn code_of(project: &Project) -> String {
    let modules = files_under(project.root())
        .into_iter()
        .filter(|it| it.extension().is_some_and(|it| it == "xsl"));
    modules
        .map(|path| String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned())
        .collect()
}

pub fn inputs_of(project: &Project) -> Vec<PathBuf> {
    files_under(&project.root().join("in"))
}

/// The changes on the input at an index.
pub fn changes_on(json: &serde_json::Value, index: usize) -> Vec<&serde_json::Value> {
    json["changes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["input"] == format!("in/{index}.xml"))
        .collect()
}
