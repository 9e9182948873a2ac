//! XForms, XProc, XSpec and XSD: vocabularies with XPath in some attributes, which may stand
//! anywhere in a document. One walk reads them all, by the table of each.

mod form;
mod tables;

pub use form::{Form, FormStep, Purpose};

use super::markup::Reader;
use super::xml::{Child, Element};
use super::xslt::{self, Frame};
use super::{
    Binding, Content, Focus, Host, Import, QName, Role, SiteId, Statics, is_schematron, ns,
};
use crate::limits;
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
                crate::text::split_prefix(attribute.name).unwrap_or(("", attribute.name));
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

#[cfg(test)]
mod tests {
    use crate::host::ns;
    use crate::rules::testing::Fixture;

    const BAD: &str = "format-number(n, '0.0.0')";

    /// Each finding that is no hint, as its severity and the text from its start.
    fn found(name: &str, root: &str, body: &str) -> Vec<String> {
        let prefixes = [("f", ns::XFORMS), ("o", ns::ORBEON), ("p", ns::XPROC), ("x", ns::XSPEC)];
        let prefixes =
            [&prefixes[..], &[("xs", ns::XS), ("s", ns::SCHEMATRON), ("xsl", ns::XSLT)]].concat();
        let is_used =
            |(prefix, _): &(&str, &str)| format!("<{root}{body}").contains(&format!("{prefix}:"));
        let declare = |(prefix, uri)| format!(" xmlns:{prefix}='{uri}'");
        let declarations = String::from_iter(prefixes.into_iter().filter(is_used).map(declare));
        let tag = root.split(' ').next().unwrap();
        let fixture = Fixture::new(&format!("//- {name}\n<{root}{declarations}>{body}</{tag}>"));
        let mut all = fixture.diagnostics();
        all.retain(|finding| finding.severity.name() != "hint");
        let text = |span: crate::text::Span| &fixture.files[0].text[span.start()..span.end() + 2];
        all.iter().map(|it| format!("{} {}", it.severity.name(), text(it.location.span))).collect()
    }

    #[test]
    fn a_bad_picture_is_found_at_its_character() {
        for (name, root, body) in [
            ("a.xhtml", "html", "<f:output value=\"@\"/>"),
            ("a.xhtml", "html", "<f:model><f:bind ref='a' calculate=\"@\"/></f:model>"),
            ("a.xhtml", "html", "<f:output ref='a' o:format=\"@\"/>"),
            ("a.xhtml", "html", "<f:group><p title=\"is {@}\"/></f:group>"),
            ("a.xbl", "xbl", "<template><f:setvalue ref='a' value=\"@\"/></template>"),
            (
                "a.xbl",
                "xbl",
                "<f:group/><xsl:transform version='2.0'><xsl:variable name='v' select=\"@\"/></xsl:transform>",
            ),
            ("a.xpl", "p:pipeline version='1.0'", "<p:with-option name='a' select=\"@\"/>"),
            ("a.xpl", "p:declare-step version='3.0'", "<p:store href=\"{@}.xml\"/>"),
            ("a.xpl", "p:declare-step version='3.0'", "<p:with-input><a>{@}</a></p:with-input>"),
            ("a.xspec", "x:description", "<x:expect test=\"@\"/>"),
            ("a.xsd", "xs:schema", "<xs:assert test=\"@\"/>"),
            (
                "a.xsd",
                "xs:schema",
                "<xs:assertion test='1'/><xs:appinfo><s:pattern><s:rule context='a'><s:assert test=\"@\"/></s:rule></s:pattern></xs:appinfo>",
            ),
            ("a.rng", "grammar", "<s:rule context='a'><s:report test=\"@\"/></s:rule>"),
            ("a.odd", "TEI", "<constraint><s:assert test=\"@\"/></constraint>"),
        ] {
            assert_eq!(found(name, root, &body.replace('@', BAD)), ["error .0'"], "{body}");
        }
    }

    #[test]
    fn a_picture_is_followed_through_variables() {
        let call = "format-number(n, $v)";
        let model = "<head><f:model><f:var name='v' value=\"'0.0.0'\"/></f:model></head>";
        let form = format!("{model}<f:output value='{call}'/>");
        assert_eq!(found("a.xhtml", "html", &form), ["error .0'"]);
        assert_eq!(
            found("a.xhtml", "html", &form.replace("<f:output", "<f:output model='b'")),
            [""; 0]
        );
        let steps = format!("<p:variable name='v' select=\"'0.0.0'\"/><p:when test='{call}'/>");
        assert_eq!(found("a.xpl", "p:pipeline version='1.0'", &steps), ["error .0'"]);
    }

    #[test]
    fn what_is_the_host_s_own_is_silent() {
        for (name, root, body) in [
            (
                "a.xhtml",
                "html",
                "<f:output value=\"if(a > 1, power(a, 2), $b-1)\"/><style>p {{ a</style>",
            ),
            (
                "a.xhtml",
                "html",
                "<f:output value=\"seconds-from-dateTime('2031-01-01T00:00:00Z')\"/>",
            ),
            (
                "a.xhtml",
                "html",
                "<f:model><f:instance><a><f:output value='@@'/></a></f:instance></f:model>",
            ),
            ("a.xpl", "p:pipeline version='1.0'", "<p:store href=\"{format-number(1, '')}\"/>"),
            (
                "a.xpl",
                "p:pipeline version='1.0'",
                "<p:documentation><p:when test='@@'/></p:documentation>",
            ),
            (
                "a.xpl",
                "p:pipeline version='1.0'",
                "<p:option name='n' select='0'/><p:when test='1 div $n'/>",
            ),
            ("a.xspec", "x:description query='q'", "<x:expect select=\"'&amp;'\"/>"),
            (
                "a.xspec",
                "x:description",
                "<x:expect select='(: to do :)'><xsl:transform version='3.0'><xsl:param name='a' select='...'/></xsl:transform></x:expect>",
            ),
            (
                "a.xpl",
                "p:declare-step version='3.0'",
                "<xsl:transform version='3.0'><xsl:param name='a' select='map{{1: {$b}}}'/></xsl:transform>",
            ),
            ("a.xhtml", "html", "<o:dialog><f:output value='a gt 0'/></o:dialog>"),
            ("a.xsd", "xs:schema", "<xs:assert test='total = sum(part) + $value'/>"),
        ] {
            assert_eq!(found(name, root, body), [""; 0], "{body}");
        }
    }
}
