//! The top level of a stylesheet, and variables at any level.

use numpic_base::picture::Property;

use super::attributes::{declared_type, is_known};
use super::shadow::Given;
use super::{Frame, Reader};
use crate::host::module::*;
use crate::host::xml::Element;
use crate::host::{
    Binding, BindingId, Content, Focus, FormatDeclaration, FormatName, GuardKind, Import, Level,
    QName, Routine, RoutineKind, Setting, Template, ns,
};

impl<'a> Reader<'a> {
    pub fn stylesheet(&mut self, element: Element<'a>, outer: &Frame) -> Frame {
        let mut frame = self.enter(element, outer);
        if element.elements().any(|child| child.split_name().1 == "import-schema") {
            frame.change(|statics| statics.schema_aware = true);
        }
        self.builder.unit().header.statics = frame.statics.clone();
        // Imports have to come first.
        let imports = element.elements().take_while(|child| child.split_name().1 == "import");
        let anchor = imports.last().unwrap_or(element);
        let is_empty = |element: Element| element.tag().of(self.document.text).ends_with("/>");
        if element.is_editable() && !is_empty(element) {
            let exclusions = element
                .attribute("exclude-result-prefixes")
                .map(|attribute| attribute.value.span());
            let is_plain = element.attribute("_exclude-result-prefixes").is_none()
                && exclusions
                    .is_none_or(|value| self.document.text[value.end()..].starts_with(['"', '\'']));
            let point = PrefixPoint::Attribute { offset: element.tag().end() - 1, exclusions };
            self.builder.unit().prefix_point = is_plain.then_some(point);
            let usable =
                anchor.tag() == element.tag() || (anchor.is_editable() && is_empty(anchor));
            self.builder.unit().declaration_point =
                usable.then(|| (anchor.tag().end(), element.split_name().0.to_string()));
        }
        self.base = element.text_of("xml:base");
        if frame.guard.is_some() {
            // One condition holds for all, and a part can't refer to that of another.
            self.top_level(element, &frame);
        } else {
            for child in element.elements() {
                self.as_part(child, |reader| reader.top_level_element(child, &frame));
            }
        }
        self.base = None;
        Frame { guard: None, ..frame }
    }

    fn top_level(&mut self, parent: Element<'a>, frame: &Frame) {
        parent.elements().for_each(|element| self.top_level_element(element, frame));
    }

    fn top_level_element(&mut self, element: Element<'a>, frame: &Frame) {
        let inside = self.enter(element, frame);
        match self.expanded_name(element, &inside) {
            (ns::XSLT, _) => self.declaration(element, inside),
            (ns::EXSLT_FUNCTIONS, "function") => drop(
                self.sequence_constructor(element, &mut Frame { focus: Focus::Caller, ..inside }),
            ),
            // A data element that is not closed may have swallowed declarations.
            _ if element.is_damaged() => {
                numpic_base::limits::recurse(|| self.top_level(element, &inside))
            }
            _ => {}
        }
    }

    /// Reads a top-level XSLT element, whose own frame is given.
    pub fn declaration(&mut self, element: Element<'a>, frame: Frame) {
        let mut frame = Frame { scope: None, wants_content: false, focus: Focus::Global, ..frame };
        match element.split_name().1 {
            "variable" | "param" => drop(self.variable(element, &mut frame, true)),
            "function" => self.routine(element, RoutineKind::Function, frame),
            "template" => self.routine(element, RoutineKind::Template, frame),
            "decimal-format" => self.decimal_format(element, &frame),
            local @ ("import" | "include") => {
                let location =
                    self.code(element, &frame).others.into_iter().find(|(name, _)| *name == "href");
                self.builder.part.imports.push(Import {
                    is_include: local == "include",
                    location: location.map_or(Content::Unknown, |(_, location)| location),
                    has_location: true,
                    span: super::href_span(element),
                    bases: self.base.iter().cloned().chain(super::bases(element)).collect(),
                    guard: frame.guard,
                });
            }
            "use-package" | "override" => {
                numpic_base::limits::recurse(|| self.top_level(element, &frame))
            }
            "import-schema" | "note" => {}
            local if is_known(local) || frame.statics.level == Level::V4 => {
                frame.focus = Focus::Unknown;
                let code = self.code(element, &frame);
                frame.focus = code.pattern.map_or(Focus::Unknown, Focus::Matched);
                self.refocus(code.key, frame.focus);
                self.sequence_constructor(element, &mut frame);
            }
            _ => {}
        }
    }

    /// The content of a variable or a parameter, and whether it becomes a document node.
    pub fn variable_content(&mut self, element: Element<'a>, frame: &mut Frame) -> (Content, bool) {
        let select = self.code(element, frame).select;
        frame.wants_content = true;
        let inside = self.sequence_constructor(element, &mut frame.clone());
        let is_empty = matches!(&inside, Content::Joined(parts) if parts.is_empty())
            && element.elements().next().is_none();
        match select {
            Some(select) => (select, false),
            None => (inside, !is_empty && Given::of(element, "as") == Given::Absent),
        }
    }

    pub fn variable(
        &mut self,
        element: Element<'a>,
        frame: &mut Frame,
        is_global: bool,
    ) -> Option<BindingId> {
        let (content, is_tree) = self.variable_content(element, frame);
        let attribute = element.attribute("_name").or(element.attribute("name"))?;
        let name = match Given::of(element, "name") {
            Given::Text(name) => frame.qname(&name)?,
            _ => QName::any(),
        };
        // A global of any name may override any other.
        self.builder.part.incomplete |= is_global && name.is_any();
        let visibility = Given::of(element, "visibility");
        let replaceable = matches!(visibility.text(), Some("public" | "abstract"))
            || visibility == Given::Unknown
            || element.attributes().iter().any(|attribute| attribute.name.ends_with(":assignable"));
        Some(self.builder.part.add_binding(Binding {
            name,
            span: attribute.value.span(),
            is_static: Given::of(element, "static").truth() != Some(false),
            is_tunnel: Given::of(element, "tunnel").truth() != Some(false),
            is_parameter: element.split_name().1 == "param" || replaceable,
            is_global,
            is_tree,
            content,
            declared: declared_type(element).map(Box::new),
            statics: frame.statics.clone(),
            outer: frame.scope,
            guard: frame.guard,
        }))
    }

    fn routine(&mut self, element: Element<'a>, kind: RoutineKind, mut frame: Frame) {
        let (pattern, written) = (self.code(element, &frame).pattern, Given::of(element, "name"));
        let name = written.text().and_then(|name| frame.qname(name));
        self.builder.part.incomplete |= written == Given::Unknown;
        frame.focus = match (kind, pattern) {
            (RoutineKind::Function, _) => Focus::Absent,
            (_, Some(pattern)) if written == Given::Absent => Focus::Matched(pattern),
            _ => Focus::Caller,
        };
        if kind == RoutineKind::Template {
            let mode = Given::of(element, "mode").text().unwrap_or("").into();
            let template = GuardKind::Template(Box::new(Template { name, pattern, mode }));
            frame.guard = Some(self.builder.part.add_guard(template, frame.guard));
        }
        frame.wants_content = kind == RoutineKind::Function;
        let body = self.sequence_constructor(element, &mut frame);
        let Some(name) = name else { return };
        let locals = std::iter::successors(frame.scope, |&id| self.builder.part.binding(id).outer);
        let mut parameters: Vec<BindingId> =
            locals.filter(|&id| self.builder.part.binding(id).is_parameter).collect();
        parameters.reverse();
        let visibility = Given::of(element, "visibility");
        let replaceable =
            visibility != Given::Absent && !matches!(visibility.text(), Some("private" | "final"));
        let body = if replaceable { Content::Unknown } else { body };
        let extent =
            self.builder.part.sites.last().map_or(element.tag(), |last| last.mapping.extent());
        let has_code = extent.start >= element.tag().start && element.is_editable();
        let is_private = !replaceable && Given::of(element, "match") == Given::Absent;
        self.builder.part.routines.push(Routine {
            only_if_called: (has_code && is_private).then(|| element.tag().to(extent)),
            kind,
            name,
            name_span: super::instructions::name_span(element),
            parameters,
            returns: declared_type(element),
            body,
            statics: frame.statics,
            guard: frame.guard,
        });
    }

    fn decimal_format(&mut self, element: Element<'a>, frame: &Frame) {
        let mut declaration = FormatDeclaration {
            name: FormatName::Default,
            span: element.tag(),
            name_span: None,
            settings: Vec::new(),
            damaged: element.is_damaged(),
            level: frame.statics.level,
            guard: frame.guard,
        };
        for (name, value) in self.code(element, frame).others {
            let Some(attribute) =
                element.attribute(&format!("_{name}")).or(element.attribute(name))
            else {
                continue;
            };
            if let Some(property) = Property::named(name) {
                declaration.settings.push(Setting {
                    property,
                    name_span: attribute.name_span,
                    value_span: attribute.value.span(),
                    value,
                });
            } else if name == "name" {
                let name = if let Content::Text(literal) = &value {
                    frame.elements.qname(&literal.text)
                } else {
                    None
                };
                declaration.name = name.map_or(FormatName::Unknown, FormatName::Named);
                declaration.name_span = Some(attribute.value.span());
            }
        }
        self.builder.part.formats.push(declaration);
    }
}
