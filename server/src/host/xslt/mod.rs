//! XSLT 1.0 to 4.0. Schematron embeds it, and shares its [`Reader`].

mod attributes;
mod declarations;
mod frame;
mod instructions;
mod shadow;
mod templates;

pub(super) use attributes::declared_type;
pub(super) use frame::Frame;

use super::module::*;
use super::xml::{Attribute, Decoded, Document, Element};
use super::{Host, ns, schematron};
use crate::syntax::Source;

pub(super) struct Reader<'a> {
    pub document: &'a Document<'a>,
    pub file_name: Box<str>,
    pub module: Module,
}

pub fn read<'a>(document: &'a Document<'a>, host: Host, file_name: &str) -> Module {
    let mut reader = Reader {
        document,
        file_name: file_name.into(),
        module: Module { host, substance: Substance::OtherXml, ..Module::default() },
    };
    let mut top = Frame::default();
    for root in document.roots() {
        // What follows a root that was closed too early still has its prefixes.
        top = reader.find_host(root, &top);
    }
    let mut module = reader.module;
    module.incomplete |=
        document.problem().is_some_and(|problem| problem.kind == ProblemKind::Limit);
    module
}

pub(super) fn href_span(element: Element) -> crate::text::Span {
    element
        .attribute("_href")
        .or(element.attribute("href"))
        .map_or(element.tag(), |href| href.value.span())
}

/// What an element's own place adds to its base URI.
pub(super) fn bases(element: Element) -> Vec<String> {
    let entity = element.source().and_then(|path| url::Url::from_file_path(path).ok());
    entity.map(String::from).into_iter().chain(element.text_of("xml:base")).collect()
}

impl<'a> Reader<'a> {
    fn found(&mut self, host: Host) {
        (self.module.host, self.module.substance) = (host, Substance::Code);
    }

    /// Reads a stylesheet or a schema, which may be embedded in another document.
    fn find_host(&mut self, element: Element<'a>, outer: &Frame) -> Frame {
        let frame = outer.with_namespaces(element);
        let (uri, local) = self.expanded_name(element, &frame);
        if uri == ns::XSLT && matches!(local, "stylesheet" | "transform" | "package") {
            self.found(Host::Xslt);
            return self.stylesheet(element, outer);
        }
        if schematron::is_schematron(uri) {
            self.found(Host::Schematron);
            schematron::read(self, element, &frame);
        } else if frame.standard_attribute(element, false, "version").is_some()
            || (uri == ns::XSLT && self.document.problem().is_some())
        {
            self.found(Host::Xslt);
            self.module.statics = self.enter(element, outer).statics;
            self.instruction(element, &mut outer.clone());
        } else {
            element
                .elements()
                .for_each(|child| drop(crate::limits::recurse(|| self.find_host(child, &frame))));
        }
        frame
    }

    pub fn expanded_name<'f>(&self, element: Element<'a>, frame: &'f Frame) -> (&'f str, &'a str) {
        let (prefix, local) = element.split_name();
        let uri = frame.elements.get(prefix);
        if uri.is_none() && !prefix.is_empty() && !self.document.has_doctype() {
            self.document.report(element.tag(), format!("the prefix `{prefix}` is not declared"));
        }
        (uri.unwrap_or(""), local)
    }

    pub fn site(&mut self, text: Decoded, role: Role, frame: &Frame) -> SiteId {
        self.module.add_site(Site {
            source: Source::intern(frame.statics.dialect(), &text.text),
            root: None,
            mapping: text.mapping,
            escape: text.escape,
            role: if frame.tentative { Role::Tentative } else { role },
            statics: frame.statics.clone(),
            scope: frame.scope,
            guard: frame.guard,
        })
    }

    /// The site of an attribute that holds an expression or a pattern, if its text is known.
    pub fn attribute_site(
        &mut self,
        element: Element<'a>,
        attribute: &Attribute<'a>,
        role: Role,
        frame: &Frame,
    ) -> Option<SiteId> {
        let site = self.site(
            element.value(attribute)?,
            if attribute.damaged { Role::Tentative } else { role },
            frame,
        );
        Some(site).filter(|_| !attribute.damaged)
    }
}
