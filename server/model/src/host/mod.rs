//! Reads a file of a host language into a [`Module`]: its expressions, its declarations, and the
//! way back to the file.

mod builder;
mod control;
mod directive;
mod guests;
mod literal;
mod locals;
mod markup;
mod module;
mod names;
mod outline;
mod part;
mod problem;
mod reader;
mod reusable;
mod runs;
mod schematron;
mod searches;
mod slot;
mod statics;
mod vendor;
pub mod xml;
mod xquery;
mod xslt;

pub use control::*;
pub use directive::{Directive, DirectiveKind, Surroundings};
pub use guests::{Form, FormStep, Purpose, may_have_assertions, names_vocabulary};
pub use literal::{Escape, Literal};
pub use module::*;
pub use names::{Namespaces, QName, ns};
pub use outline::{Inside, Markup, outline};
pub use part::*;
pub use problem::{Problem, ProblemKind};
pub use reusable::Earlier;
pub use schematron::{is_schematron, splice};
pub use searches::Searches;
pub use slot::Slot;
pub use statics::{Level, Statics};
pub use xslt::{is_known as is_xslt_element, sheet};

use std::path::Path;

use numpic_base::limits;

use reusable::ReusableParts;

/// What a file is read as. In an XML file, the namespaces of the elements tell the host.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Host {
    #[default]
    Xslt,
    Schematron,
    XQuery,
    XPath,
    XForms,
    XProc,
    XSpec,
    Xsd,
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

    /// Whether a file has an extension of XML that only sometimes holds code.
    pub fn may_be_in(path: &Path) -> bool {
        const CARRIERS: [&str; 9] =
            ["xhtml", "xforms", "xbl", "xpl", "xproc", "xspec", "xsd", "rng", "odd"];
        path.extension()
            .is_some_and(|it| CARRIERS.iter().any(|known| it.eq_ignore_ascii_case(known)))
    }

    pub fn is_xml(self) -> bool {
        !matches!(self, Host::XQuery | Host::XPath)
    }
}

/// `load` gives the external entities of an XML file. The parts of an earlier version that the
/// edit has left alone are taken over, and not read.
pub fn read(
    host: Host,
    text: &str,
    path: &Path,
    load: xml::Load,
    earlier: Option<Earlier>,
) -> Module {
    if host == Host::Schematron && is_circuit(text) {
        return Module::unread(host, Substance::Circuit);
    }
    let doctype =
        if host.is_xml() { xml::Doctype::read(text, path, load) } else { Default::default() };
    let edited = earlier.map(|earlier| (earlier, earlier.edit(text)));
    let searches = edited.map(|(earlier, edit)| earlier.module.searches.after_edit(text, edit));
    let searches = searches.unwrap_or_default();
    let directives = if host.is_xml() { searches.find(text, directive::START) } else { [].into() };
    let read_with = |kept: &ReusableParts| match host {
        Host::XQuery => Some(xquery::read_xquery(text, kept)),
        Host::XPath => Some(xquery::read_xpath(text, kept)),
        _ => markup::read(host, text, path, &doctype, kept, !directives.is_empty()),
    };
    // A node takes two bytes or more, so a shorter text is within the limit, whatever is skipped.
    if let Some((earlier, edit)) = edited
        && text.len() < 2 * limits::XML_NODES
    {
        let mut kept = ReusableParts::new(earlier, edit);
        // What a comment covers is read off the elements around it.
        kept.drop_near(directives.iter().copied());
        if let Some(module) = read_with(&kept)
            && (kept.is_empty() || module.has_same_headers(earlier.module))
        {
            return Module { searches, ..module };
        }
    }
    let module = read_with(&ReusableParts::default());
    Module { searches, ..module.unwrap_or_else(|| Module::unread(host, Substance::Code)) }
}

/// KiCad, gEDA, Altium and others write text or binary data, and EAGLE writes XML.
fn is_circuit(text: &str) -> bool {
    let start = text.trim_start_matches(numpic_base::text::is_space);
    let is_other_text = !start.is_empty() && !start.starts_with('<');
    !text.contains("/schematron")
        && (is_other_text || text.contains("<eagle") || start.starts_with("<Qucs"))
}
