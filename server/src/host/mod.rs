//! Reads a file of a host language into a [`Module`]: its expressions, its declarations, and the way back to the file.

mod directive;
mod module;
mod names;
mod schematron;
mod vendor;
pub mod xml;
mod xquery;
mod xslt;

pub use directive::{Directive, DirectiveKind, Surroundings};
pub use module::*;
pub use names::{Namespaces, QName, ns};
pub use schematron::references;

use std::path::Path;

/// What a file is read as. The root element of an XML file tells XSLT from Schematron.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Host {
    #[default]
    Xslt,
    Schematron,
    XQuery,
    XPath,
}

impl Host {
    pub const EXTENSIONS: [(&str, Host); 9] = [
        ("xsl", Host::Xslt),
        ("xslt", Host::Xslt),
        ("sch", Host::Schematron),
        ("xq", Host::XQuery),
        ("xql", Host::XQuery),
        ("xqm", Host::XQuery),
        ("xqy", Host::XQuery),
        ("xquery", Host::XQuery),
        ("xpath", Host::XPath),
    ];

    pub fn of_path(path: &Path) -> Option<Host> {
        let extension = path.extension()?;
        Host::EXTENSIONS
            .into_iter()
            .find(|(known, _)| extension.eq_ignore_ascii_case(known))
            .map(|(_, host)| host)
    }

    pub fn is_xml(self) -> bool {
        matches!(self, Host::Xslt | Host::Schematron)
    }
}

/// `load` gives the external entities of an XML file.
pub fn read(host: Host, text: &str, path: &Path, load: xml::Load) -> Module {
    let mut module = match host {
        Host::XQuery => xquery::read_xquery(text),
        Host::XPath => xquery::read_xpath(text),
        Host::Schematron if is_circuit(text) => {
            Module { host, substance: Substance::Circuit, ..Module::default() }
        }
        Host::Xslt | Host::Schematron => {
            let doctype = xml::Doctype::read(text, path, load);
            let document = xml::Document::parse(text, &doctype);
            let mut module = xslt::read(
                &document,
                host,
                &path.file_name().unwrap_or_default().to_string_lossy(),
            );
            if !is_entity(&document) {
                module.problems.splice(0..0, document.problem());
            } else if module.substance == Substance::OtherXml {
                module.substance = Substance::Entity;
            }
            module.directives = directive::in_xml(&document, &module.sites);
            module.has_unknown_entities = document.has_unknown_entities();
            module.entity_files = doctype.files.clone();
            module
        }
    };
    module.sites.shrink_to_fit();
    module
}

/// KiCad, gEDA, Altium and others write text or binary data, and EAGLE writes XML.
fn is_circuit(text: &str) -> bool {
    let start = text.trim_start_matches(crate::text::is_space);
    let is_other_text = !start.is_empty() && !start.starts_with('<');
    !text.contains("/schematron")
        && (is_other_text || text.contains("<eagle") || start.starts_with("<Qucs"))
}

/// Bare declarations, or only text after a text declaration, are an external entity of some stylesheet.
fn is_entity(document: &xml::Document) -> bool {
    const DECLARATIONS: [&str; 5] =
        ["xsl:template", "xsl:import", "xsl:include", "xsl:variable", "xsl:param"];
    match document.roots().next() {
        Some(first) => {
            first.attribute("xmlns:xsl").is_none() && DECLARATIONS.contains(&first.name())
        }
        None => document.text.starts_with("<?xml") && !document.text[1..].contains('<'),
    }
}
