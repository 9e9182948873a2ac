//! What the readers of all XML hosts share.

use std::path::Path;

use numpic_base::limits;
use numpic_base::syntax::Source;

use super::builder::Builder;
use super::reusable::ReusableParts;
use super::xml::{Attribute, Decoded, Document, Element};
use super::xslt::Frame;
use super::{Host, Role, Site, SiteId, ns, runs};

pub(super) struct Reader<'a> {
    pub document: &'a Document<'a>,
    pub file_name: Box<str>,
    pub builder: Builder<'a>,
    /// The `xml:base` of the stylesheet.
    pub base: Option<String>,
    /// Whether the part that is being read has text from elsewhere, or lends its own.
    pub is_shared: bool,
    /// Whether what was scanned is known to be well-formed, and to owe nothing to a DTD.
    is_sound: bool,
}

impl<'a> Reader<'a> {
    pub fn new(
        host: Host,
        document: &'a Document<'a>,
        path: &Path,
        kept: &'a ReusableParts,
    ) -> Reader<'a> {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy().into();
        let builder = Builder::new(host, kept);
        let is_sound = document.problem().is_none() && !document.has_doctype();
        Reader { document, file_name, builder, base: None, is_shared: false, is_sound }
    }

    /// For a fragment, which belongs with the one before it.
    pub fn continue_unit(&mut self, host: Host, element: Element) {
        if self.builder.module.units.last().is_none_or(|unit| unit.header.host != host) {
            self.builder.start_unit(host, element.tag().start());
        }
    }

    /// Reads a child of a stylesheet or of a schema as a part of its own.
    pub fn as_part(&mut self, element: Element<'a>, read: impl FnOnce(&mut Reader<'a>)) {
        if self.open_part(element) {
            read(self);
            self.close_part(element);
        }
    }

    /// Tells whether the element has to be read, and is not one whose part is kept.
    pub fn open_part(&mut self, element: Element<'a>) -> bool {
        self.builder.close_loose();
        self.is_shared = false;
        !(element.is_skipped() && self.builder.keep(element.extent()))
    }

    pub fn close_part(&mut self, element: Element<'a>) {
        if self.builder.part.is_empty() {
            return;
        }
        let stands_alone = !self.is_shared && element.is_editable();
        let extent = element.extent();
        let can_be_kept = stands_alone && element.is_under_root() && self.is_sound;
        let origin = if stands_alone { extent.start() } else { 0 };
        self.builder.close(origin, can_be_kept.then_some(extent));
    }

    /// Reads an instruction whose result is of no use, and notes it as a run if its parent is long.
    pub fn run(&mut self, element: Element<'a>, parent: Element<'a>, frame: &mut Frame) {
        let (before, scope) = (self.builder.part.lengths(), frame.scope);
        if element.is_skipped() {
            self.builder.keep_run(element.extent(), scope);
        } else {
            limits::recurse(|| self.instruction(element, frame));
            let is_plain = self.is_sound
                && frame.scope == scope
                && self.builder.unit().header.host == Host::Xslt;
            if !is_plain
                || parent.extent().len() < runs::LONG
                || element.extent().len() >= runs::LONG
            {
                return;
            }
        }
        self.builder.part.add_run(element.extent(), parent.tag(), before);
    }

    pub fn expanded_name<'f>(&self, element: Element<'a>, frame: &'f Frame) -> (&'f str, &'a str) {
        let (prefix, local) = element.split_name();
        if frame.has_usual_prefix && prefix == "xsl" {
            return (ns::XSLT, local);
        }
        let uri = frame.elements.get(prefix);
        if uri.is_none() && !prefix.is_empty() && !self.document.has_doctype() {
            self.document.report(element.tag(), format!("the prefix `{prefix}` is not declared"));
        }
        (uri.unwrap_or(""), local)
    }

    pub fn site(&mut self, text: Decoded, role: Role, frame: &Frame) -> SiteId {
        self.builder.part.add_site(Site {
            source: Source::intern(frame.statics.dialect(), &text.text),
            root: None,
            mapping: text.mapping,
            escape: text.escape,
            role: if frame.tentative { Role::Tentative } else { role },
            statics: frame.statics.clone(),
            scope: frame.scope,
            guard: frame.guard,
            focus: if role == Role::Pattern { super::Focus::Unknown } else { frame.focus },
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
        let role = if attribute.damaged { Role::Tentative } else { role };
        let site = self.site(element.value(attribute)?, role, frame);
        if attribute.damaged { None } else { Some(site) }
    }
}
