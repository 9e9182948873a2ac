//! Schematron: ISO, and the 1.5 that came before it.

mod reuse;
pub mod splice;

use foldhash::HashMap;
use numpic_base::limits;
use numpic_base::mapping::Decoder;
use numpic_base::text::{Span, split_prefix};

use splice::{Fragment, references, splice};

use super::module::*;
use super::reader::Reader;
use super::xml::{Decoded, Element};
use super::xslt::Frame;
use super::{Binding, Content, Escape, Focus, Host, Import, QName, Role, SiteId, ns};
use crate::host::Level;

pub fn is_schematron(uri: &str) -> bool {
    matches!(uri, ns::SCHEMATRON | ns::SCHEMATRON_1_5)
}

fn level(binding: &str) -> Level {
    match binding.to_ascii_lowercase().trim_start_matches(|c: char| c.is_ascii_alphabetic()) {
        version if version.starts_with('4') => Level::V4,
        version if version.starts_with(['2', '3']) || binding.starts_with("xquery") => Level::V3,
        _ => Level::V1,
    }
}

fn role(element: &str, attribute: &str) -> Option<Role> {
    match (element, attribute) {
        ("rule", "context") => Some(Role::Pattern),
        ("assert" | "report", "test") => Some(Role::Test),
        ("value-of", "select") | ("name" | "key", "path") | ("pattern" | "group", "documents") => {
            Some(Role::Expression)
        }
        ("rule" | "assert" | "report", "subject")
        | ("rule", "visit-each")
        | ("phase", "from" | "when") => Some(Role::Expression),
        _ => None,
    }
}

struct Schema<'r, 'a> {
    reader: &'r mut Reader<'a>,
    root: Element<'a>,
    /// Whether contexts are XSLT patterns. With another binding they are any expression.
    has_patterns: bool,
    /// The parameters of the instance that an abstract pattern is being read for.
    substitutions: Option<Vec<(String, Decoded<'a>)>>,
    /// The elements that others read again, by their kind and their id.
    reusable: HashMap<(&'a str, String), Element<'a>>,
    /// The start tags of those that are being read again.
    open: Vec<Span>,
    /// The bytes that reading them again may still come to.
    budget: usize,
}

fn binding_of(root: Element) -> String {
    root.text_of("queryBinding").unwrap_or("xslt".into())
}

/// The prefixes and the version of XPath in a schema, or in a fragment of one.
pub(super) fn frame_inside(root: Element, outer: &Frame) -> Frame {
    let mut frame = outer.with_namespaces(root);
    let binding = binding_of(root);
    let declarations = root.elements().chain([root]).filter(|child| child.split_name().1 == "ns");
    let declared = declarations.filter_map(|ns| ns.text_of("prefix").zip(ns.text_of("uri")));
    // The name of a function in a file of its own may have a prefix of the schema.
    let name = root.text_of("name").filter(|_| root.split_name().1 == "function");
    let prefix = name.as_deref().and_then(split_prefix).map(|(prefix, _)| prefix);
    let borrowed = prefix.filter(|prefix| frame.elements.get(prefix).is_none());
    let prefixes = declared.chain(borrowed.map(|it| (it.into(), ns::left_to_schema(it)))).collect();
    let is_schema = root.split_name().1 == "schema";
    frame.change(|statics| {
        statics.has_xquery_binding = binding.to_ascii_lowercase().starts_with("xquery");
        if statics.has_xquery_binding {
            statics.namespaces = statics
                .namespaces
                .with(ns::PREDECLARED.map(|(prefix, uri)| (prefix.into(), uri.into())).into());
        }
        statics.namespaces = statics.namespaces.with(prefixes);
        statics.level = if is_schema { level(&binding) } else { Level::Inherited };
        statics.schema_aware = root.elements().any(|child| child.split_name().1 == "import-schema");
    });
    frame
}

pub(super) fn read<'a>(reader: &mut Reader<'a>, root: Element<'a>, outer: &Frame) -> Option<Frame> {
    let (mut frame, binding) = (frame_inside(root, outer), binding_of(root));
    let is_schema = root.split_name().1 == "schema";
    if is_schema {
        reader.builder.start_unit(Host::Schematron, root.tag().start());
    } else {
        reader.continue_unit(Host::Schematron, root);
    }
    let header = &mut reader.builder.unit().header;
    header.statics = frame.statics.clone();
    let phases = root.elements().filter(|child| child.split_name().1 == "phase");
    let in_phases = phases.flat_map(Element::elements).filter_map(|one| one.text_of("name"));
    header.phase_variables.extend(in_phases);
    if is_schema && root.is_editable() {
        let first = root.elements().find(|child| !matches!(child.split_name().1, "title" | "ns"));
        let prefix = frame.elements.prefix_of(ns::XSLT).map(String::from);
        let before = first
            .filter(|first| first.is_editable())
            .map(|first| reader.document.text[..first.tag().start()].trim_end().len());
        reader.builder.unit().declaration_point = before.zip(prefix);
        let name = format!("{}ns", root.name().trim_end_matches("schema"));
        reader.builder.unit().prefix_point =
            before.map(|offset| PrefixPoint::Element { offset, name });
    }
    let has_patterns = is_schema && binding.to_ascii_lowercase().contains("xslt");
    let (reusable, budget) = (reuse::reusable(root), limits::SCHEMATRON_EXPANSION);
    let mut schema = Schema {
        reader,
        root,
        has_patterns,
        substitutions: None,
        reusable,
        open: Vec::new(),
        budget,
    };
    schema.element(root, &mut frame, true);
    Some(outer.with_namespaces(root))
}

impl<'a> Schema<'_, 'a> {
    fn element(&mut self, element: Element<'a>, outer: &mut Frame, is_top: bool) {
        let is_root = element.tag() == self.root.tag();
        let mut frame = if is_root { outer.clone() } else { outer.with_namespaces(element) };
        let (uri, local) = self.reader.expanded_name(element, &frame);
        // Other parts read what is in these.
        self.reader.is_shared |= local == "phase" || reuse::kind(element).is_some();
        if uri == ns::XSLT && is_top {
            let inside = self.reader.enter(element, outer);
            return self.reader.declaration(element, inside);
        } else if uri == ns::XSLT {
            self.reader.instruction(element, outer);
            return;
        } else if (uri, local) == (ns::XINCLUDE, "include") {
            let is_markup = element.text_of("parse").is_none_or(|parse| parse == "xml");
            if is_markup && element.attribute("href").is_some() {
                self.include(element, outer);
            }
            return;
        } else if !is_schematron(uri) {
            // Markup in a message may hold `value-of`. Other foreign elements are data, or have a
            // scope of their own.
            if frame.wants_content {
                for child in element.elements() {
                    limits::recurse(|| self.element(child, &mut frame, false));
                }
            }
            return;
        }
        match local {
            "let" => return self.variable(element, outer, is_top, false),
            "param" if is_top => return self.variable(element, outer, true, true),
            "include" | "extends" if element.attribute("href").is_some() => {
                return self.include(element, outer);
            }
            "extends" => return self.extend(element, outer),
            "pattern" | "group" if element.attribute("is-a").is_some() => {
                return self.instance(element, &frame);
            }
            "pattern" | "group"
                if element.text_of("abstract").is_some_and(|value| value == "true")
                    && self.substitutions.is_none() =>
            {
                self.abstract_pattern(element, &mut frame);
            }
            "rule"
                if is_root || element.text_of("abstract").is_some_and(|value| value == "true") =>
            {
                self.fragment(element, &mut frame)
            }
            "diagnostic" | "property" => self.fragment(element, &mut frame),
            "assert" | "report" if is_root => self.fragment(element, &mut frame),
            _ => {}
        }
        frame.wants_content |= matches!(local, "assert" | "report" | "diagnostic" | "property");
        if matches!(local, "assert" | "report") {
            self.messages(element, &frame);
        }
        if local == "rule" {
            let role = if self.has_patterns { Role::Pattern } else { Role::Expression };
            let context = self.site(element, "context", role, &frame);
            frame.focus = context.map_or(Focus::Caller, Focus::Matched);
            if let Some(items) = self.site(element, "visit-each", Role::Expression, &frame) {
                frame.focus = Focus::Each(items);
            }
        }
        for attribute in element.attributes() {
            match role(local, attribute.name) {
                Some(_) if matches!(attribute.name, "context" | "visit-each") => {}
                Some(role) => drop(self.site(element, attribute.name, role, &frame)),
                None => {}
            }
        }
        for child in element.elements() {
            if !is_root || local != "schema" {
                limits::recurse(|| self.element(child, &mut frame, local == "schema"));
            } else if self.reader.open_part(child) {
                self.element(child, &mut frame.clone(), true);
                self.reader.close_part(child);
            }
        }
    }

    fn site(
        &mut self,
        element: Element<'a>,
        name: &str,
        role: Role,
        frame: &Frame,
    ) -> Option<SiteId> {
        let attribute = element.attribute(name)?;
        let Some(substitutions) = &self.substitutions else {
            // In an abstract pattern, a parameter is replaced even inside a string.
            let quoted_parameter = |text: &str| {
                text.split(['\'', '"'])
                    .skip(1)
                    .step_by(2)
                    .flat_map(references)
                    .any(|(_, name)| name.starts_with(char::is_alphabetic))
            };
            return if frame.tentative && quoted_parameter(attribute.value.text) {
                None
            } else {
                self.reader.attribute_site(element, attribute, role, frame)
            };
        };
        fn fragment<'t>(value: &'t Decoded) -> Fragment<'t, ()> {
            Fragment { text: &value.text, mapping: &value.mapping, file: () }
        }
        let value = element.value(attribute)?;
        let arguments = Vec::from_iter(substitutions.iter().map(|it| (&*it.0, fragment(&it.1))));
        // Splicing counts the bytes of a value twice.
        let Some((text, origin)) = splice(&fragment(&value), &arguments, &mut (2 * self.budget))
        else {
            self.budget = 0;
            return None;
        };
        self.budget = self.budget.saturating_sub(text.len().saturating_sub(value.text.len()));
        let mut decoder = Decoder::default();
        origin.append_to(&text, &mut decoder);
        let (text, mapping) = decoder.finish(attribute.value.span().start());
        Some(self.reader.site(
            Decoded { text: text.into(), mapping, escape: Escape::Fixed },
            role,
            frame,
        ))
    }

    fn binding(name: QName, span: Span, frame: &Frame) -> Binding {
        Binding::unknown(name, span, frame.statics.clone(), frame.scope)
    }

    fn variable(
        &mut self,
        element: Element<'a>,
        frame: &mut Frame,
        is_global: bool,
        is_parameter: bool,
    ) {
        let content = self
            .site(element, "value", Role::Expression, frame)
            .map_or(Content::Unknown, Content::Select);
        let mut inside = Frame { wants_content: true, ..frame.clone() };
        element
            .elements()
            .for_each(|child| limits::recurse(|| self.element(child, &mut inside, false)));
        let Some(name) =
            element.text_of("name").and_then(|name| frame.statics.namespaces.qname(&name))
        else {
            return;
        };
        // A phase may give the variable another value.
        let in_phases = &self.reader.builder.unit().header.phase_variables;
        let in_phase =
            is_global && element.text_of("name").is_some_and(|name| in_phases.contains(&name));
        let span = element.attribute("name").map_or(element.tag(), |name| name.value.span());
        let declared = super::xslt::declared_type(element).map(Box::new);
        let binding = Binding {
            is_global,
            is_parameter: is_parameter || in_phase,
            content,
            declared,
            ..Schema::binding(name, span, frame)
        };
        let id = self.reader.builder.part.add_binding(binding);
        frame.scope = if is_global { frame.scope } else { Some(id) };
    }

    fn include(&mut self, element: Element<'a>, frame: &mut Frame) {
        self.call_included(element, frame);
        let href = element.attribute("href").and_then(|href| element.value(href));
        let location = href.map_or(Content::Unknown, |href| Content::Text(href.literal()));
        self.reader.builder.part.imports.push(Import {
            is_include: true,
            location,
            has_location: true,
            span: super::xslt::href_span(element),
            bases: super::xslt::bases(element),
            guard: None,
        });
    }
}
