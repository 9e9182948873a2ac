//! Finds the stylesheets and schemas in an XML file.

use std::path::Path;

use numpic_base::limits;

use super::reader::Reader;
use super::reusable::ReusableParts;
use super::xml::{Doctype, Document, Element};
use super::xslt::Frame;
use super::{Host, Module, ProblemKind, Substance, directive, guests, ns, schematron, xslt};

/// Reads an element, given the frame outside it, and returns the frame inside it. `None` is for an
/// element that the host does not start with.
type Read = for<'a> fn(&mut Reader<'a>, Element<'a>, &Frame) -> Option<Frame>;

/// The hosts, by the namespace of their elements.
const HOSTS: [(&str, Read); 3] = [
    (ns::XSLT, xslt::read),
    (ns::SCHEMATRON, schematron::read),
    (ns::SCHEMATRON_1_5, schematron::read),
];

/// `None` is for an edit that has changed the meaning of something that was to be kept.
pub(super) fn read(
    host: Host,
    text: &str,
    path: &Path,
    doctype: &Doctype,
    kept: &ReusableParts,
    may_have_directives: bool,
) -> Option<Module> {
    let document = &Document::parse_around(text, doctype, &kept.places());
    let mut reader = Reader::new(host, document, path, kept);
    let mut top = Frame::default();
    for root in document.roots() {
        // What follows a root that was closed too early still has its prefixes.
        top = reader.read_root(root, &top);
    }
    if reader.builder.taken != document.skipped {
        return None;
    }
    let has_code = !reader.builder.module.units.is_empty();
    let (mut module, problem) = (reader.builder.finish(), document.problem());

    module.incomplete |= problem.as_ref().is_some_and(|fault| fault.kind == ProblemKind::Limit);
    let is_entity = is_entity(document);
    module.substance = match (has_code, is_entity) {
        (true, _) => Substance::Code,
        (false, true) => Substance::Entity,
        (false, false) => Substance::OtherXml,
    };
    if !is_entity {
        module.problems.extend(problem);
    }
    module.root_tag = document.roots().next().map(Element::tag).unwrap_or_default();
    if may_have_directives {
        module.directives = directive::in_xml(document, &module.slots);
    }
    module.has_unknown_entities = document.has_unknown_entities();
    module.entity_files = doctype.files.clone();
    Some(module)
}

/// Bare declarations, or only text after a text declaration, are an external entity of some
/// stylesheet.
fn is_entity(document: &Document) -> bool {
    const DECLARATIONS: [&str; 5] =
        ["xsl:template", "xsl:import", "xsl:include", "xsl:variable", "xsl:param"];
    match document.roots().next() {
        Some(first) => {
            first.attribute("xmlns:xsl").is_none() && DECLARATIONS.contains(&first.name())
        }
        None => document.text.starts_with("<?xml") && !document.text[1..].contains('<'),
    }
}

impl<'a> Reader<'a> {
    fn read_root(&mut self, root: Element<'a>, outer: &Frame) -> Frame {
        let frame = outer.with_namespaces(root);
        let uri = self.expanded_name(root, &frame).0;
        let is_whole = HOSTS.iter().any(|(namespace, _)| *namespace == uri)
            || frame.standard_attribute(root, false, "version").is_some()
            || !self.builder.module.units.is_empty();
        let guest = if is_whole { None } else { guests::read(self, root, outer) };
        guest.unwrap_or_else(|| self.find_host(root, outer))
    }

    /// Reads a stylesheet or a schema, which may be embedded in another document.
    pub fn find_host(&mut self, element: Element<'a>, outer: &Frame) -> Frame {
        let frame = outer.with_namespaces(element);
        let (uri, _) = self.expanded_name(element, &frame);
        let host = HOSTS.iter().find(|(namespace, _)| *namespace == uri);
        let read = host.map_or(xslt::read_simplified as Read, |(_, read)| *read);
        read(self, element, outer).unwrap_or_else(|| {
            for child in element.elements() {
                limits::recurse(|| self.find_host(child, &frame));
            }
            frame
        })
    }
}
