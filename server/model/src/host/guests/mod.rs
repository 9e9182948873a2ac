//! XForms, XProc, XSpec and XSD: vocabularies with XPath in some attributes, which may stand
//! anywhere in a document. One walk reads them all, by the table of each.

mod form;
mod tables;

pub use form::{Form, FormStep, Purpose};

use numpic_base::limits;

use super::reader::Reader;
use super::xml::{Child, Element};
use super::xslt::{self, Frame};
use super::{
    Binding, Content, Focus, Host, Import, QName, Role, SiteId, Statics, is_schematron, ns,
};
use form::Outline;

/// Whether a text names a vocabulary in which code is read, other than XSLT.
pub fn names_vocabulary(text: &[u8]) -> bool {
    has(text, "/schematron") || host_in(text).is_some()
}

/// The same for an XSD, which is often large, and seldom has XPath.
pub fn may_have_assertions(xsd: &[u8]) -> bool {
    has(xsd, "/schematron") || has_tests(xsd)
}

fn has(text: impl AsRef<[u8]>, part: &str) -> bool {
    memchr::memmem::find(text.as_ref(), part.as_bytes()).is_some()
}

fn has_tests(xsd: &[u8]) -> bool {
    let is_name = |at: usize| matches!(xsd[..at].last(), Some(b':' | b'<'));
    ["assert", "alternative"].iter().any(|name| memchr::memmem::find_iter(xsd, name).any(is_name))
}

/// The first of the vocabularies that a text names.
fn host_in(text: &[u8]) -> Option<Host> {
    let is_named =
        |(uri, host): &&(&str, Host)| has(text, uri) && (*host != Host::Xsd || has_tests(text));
    tables::VOCABULARIES.iter().find(is_named).map(|(_, host)| *host)
}

struct Walk<'r, 'a> {
    reader: &'r mut Reader<'a>,
    root: Element<'a>,
    host: Host,
    /// What holds at the root.
    top: Frame,
    is_started: bool,
    /// Whether braces in attributes and in text hold expressions.
    has_templates: (bool, bool),
    /// The stylesheets and the parts of Schematron, each with the frame outside it. They are units
    /// of their own, and so are read last.
    embedded: Vec<(Element<'a>, Frame)>,
    outline: Outline,
}

/// Reads the root of a document that is neither a stylesheet nor a Schematron schema.
pub(super) fn read<'a>(reader: &mut Reader<'a>, root: Element<'a>, outer: &Frame) -> Option<Frame> {
    let (text, frame) = (reader.document.text, outer.with_namespaces(root));
    let own = tables::host_of(reader.expanded_name(root, &frame).0).filter(|it| *it != Host::Xsd);
    let host = own.or_else(|| host_in(text.as_bytes()))?;
    // XSpec escapes its expressions for a query, so they are not quite XQuery.
    let is_for_query = host == Host::XSpec && root.attribute("query").is_some();
    let mut top = Frame { tentative: is_for_query, focus: Focus::Unknown, ..outer.clone() };
    top.change(|statics| {
        statics.level = tables::level(host, root, text);
        // In Orbeon, any model that a form reads may give its nodes types.
        statics.schema_aware = host == Host::Xsd || (host == Host::XForms && has(text, "orbeon."));
        statics.has_xquery_binding = is_for_query;
    });
    let has_later = root.text_of("version").is_none_or(|version| !version.starts_with('1'));
    let has_templates = match host {
        Host::XProc => (has_later, has_later),
        Host::XSpec => (true, has(text, "expand-text")),
        _ => (host == Host::XForms, false),
    };
    let (embedded, outline) = Default::default();
    let mut walk = Walk {
        reader,
        root,
        host,
        top: top.clone(),
        is_started: false,
        has_templates,
        embedded,
        outline,
    };
    walk.element(root, &mut top);
    if walk.is_started {
        walk.reader.builder.unit().form = walk.outline.finish().map(Box::new);
    }
    for (element, frame) in walk.embedded {
        walk.reader.find_host(element, &frame);
    }
    Some(frame)
}

impl<'a> Walk<'_, 'a> {
    /// Makes the unit, once the document is known to use the vocabulary.
    fn start(&mut self) {
        if std::mem::replace(&mut self.is_started, true) {
            return;
        }
        self.reader.builder.start_unit(self.host, self.root.tag().start());
        self.reader.builder.unit().header.statics = self.top.with_namespaces(self.root).statics;
        // A host has variables that no element declares, and any name may be one of them.
        let any = self.binding(QName::any(), self.root, &self.top);
        self.reader.builder.part.add_binding(Binding { outer: None, ..any });
        // XSpec's expressions have the decimal formats of the stylesheet that it tests.
        if let (Host::XSpec, Some(tested)) = (self.host, self.root.attribute("stylesheet")) {
            self.reader.builder.part.imports.push(Import {
                is_include: false,
                location: self
                    .root
                    .value(tested)
                    .map_or(Content::Unknown, |it| Content::Text(it.literal())),
                has_location: true,
                span: tested.value.span(),
                bases: xslt::bases(self.root),
                guard: None,
            });
        }
    }

    fn binding(&self, name: QName, element: Element, frame: &Frame) -> Binding {
        let span = element.attribute("name").map_or(element.tag(), |name| name.value.span());
        Binding::unknown(name, span, frame.statics.clone(), frame.scope.or(Some(0)))
    }

    /// The frame for a site, in which at least the host's own variables are in scope.
    fn ready(&mut self, frame: &Frame) -> Frame {
        self.start();
        Frame { scope: frame.scope.or(Some(0)), ..frame.clone() }
    }

    /// Reads the attributes that hold code, and returns the site of each with its local name.
    fn attributes(
        &mut self,
        element: Element<'a>,
        vocabulary: Option<Host>,
        frame: &Frame,
    ) -> Vec<(&'a str, SiteId)> {
        let mut sites = Vec::new();
        for attribute in element.attributes().iter().filter(|it| !it.name.starts_with("xmlns")) {
            let (prefix, name) =
                numpic_base::text::split_prefix(attribute.name).unwrap_or(("", attribute.name));
            let owner = match prefix {
                "" => vocabulary,
                _ => frame.elements.get(prefix).and_then(tables::host_of),
            };
            let text = attribute.value.text;
            match owner.and_then(|host| tables::role(host, element.split_name().1, name)) {
                Some(role) if !text.trim().is_empty() => {
                    let is_doubtful = tables::may_be_no_xpath(self.host, text);
                    let (role, frame) =
                        (if is_doubtful { Role::Tentative } else { role }, self.ready(frame));
                    let site = self.reader.attribute_site(element, attribute, role, &frame);
                    sites.extend(site.map(|site| (name, site)));
                }
                _ if self.has_templates.0 && text.contains('{') => {
                    let frame = self.ready(frame);
                    self.reader.attribute_template(element, attribute, Role::Tentative, &frame);
                }
                _ => {}
            }
        }
        sites
    }

    fn embed(&mut self, element: Element<'a>, outer: &Frame) {
        let statics = Statics { namespaces: outer.elements.clone(), ..Statics::default() };
        let plain = Frame {
            elements: outer.elements.clone(),
            statics: statics.into(),
            has_usual_prefix: outer.has_usual_prefix,
            // The pipeline fills in its own braces first.
            tentative: self.host == Host::XProc && self.has_templates.0,
            ..Frame::default()
        };
        // In a test, code is data.
        self.embedded.extend((self.host != Host::XSpec).then_some((element, plain)));
    }

    /// A variable is in scope in the elements after it, and so it changes `outer`.
    fn element(&mut self, element: Element<'a>, outer: &mut Frame) {
        let names = outer.with_namespaces(element);
        let ((uri, local), mut frame) = (self.reader.expanded_name(element, &names), names.clone());
        let is_stylesheet =
            uri == ns::XSLT || frame.standard_attribute(element, false, "version").is_some();
        if is_stylesheet || is_schematron(uri) {
            return self.embed(element, outer);
        }
        let vocabulary = tables::host_of(uri);
        if vocabulary.is_some_and(|host| host != Host::Xsd) {
            self.start();
        }
        // Code that a condition may leave out is not judged by its syntax.
        frame.tentative |= element.attributes().iter().any(|it| it.name.ends_with("use-when"));
        if tables::starts_scope(uri, local) || element.attribute("model").is_some() {
            frame.scope = None;
        }
        let sites = self.attributes(element, vocabulary, &frame);
        let is_first_model = self.outline.enter(self.root, element, (uri, local), &sites);
        let templates = self.has_templates;
        if element
            .attributes()
            .iter()
            .any(|it| it.name.ends_with("expand-text") && it.value.text == "false")
        {
            self.has_templates = (false, false);
        }
        for child in element.children().filter(|_| !tables::holds_data(vocabulary, local)) {
            match child {
                Child::Element(child) => limits::recurse(|| self.element(child, &mut frame)),
                Child::Text(run) if self.has_templates.1 && !run.is_blank() => {
                    for text in run.decode().filter(|it| it.text.contains('{')).iter() {
                        let frame = self.ready(&frame);
                        self.reader.value_template(text, Role::Tentative, &frame);
                    }
                }
                Child::Text(_) => {}
            }
        }
        self.has_templates = templates;
        self.outline.leave();
        // The variables of the default model hold in the whole form.
        if is_first_model || (self.host == Host::XForms && local == "head") {
            outer.scope = frame.scope;
        }
        let name = element.text_of("name").and_then(|name| frame.qname(&name));
        if let Some((is_parameter, name)) =
            vocabulary.and_then(|it| tables::variable(it, local)).zip(name)
        {
            let value = sites.iter().find(|(name, _)| matches!(*name, "select" | "value"));
            // With a type or a document of its own, the value is not just that of the expression.
            let is_plain = element.attribute("as").is_none() && element.attribute("href").is_none();
            let content = value
                .filter(|_| is_plain)
                .map_or(Content::Unknown, |(_, site)| Content::Select(*site));
            let binding = Binding { is_parameter, content, ..self.binding(name, element, outer) };
            outer.scope = Some(self.reader.builder.part.add_binding(binding));
        }
    }
}
