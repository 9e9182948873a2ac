//! What an element inherits from those around it, and how its standard attributes change that.

use std::borrow::Cow;
use std::sync::Arc;

use super::Reader;
use crate::host::xml::{Attribute, Element};
use crate::host::{
    BindingId, Focus, GuardId, GuardKind, Level, Namespaces, QName, Role, Statics, ns,
};

#[derive(Clone, Default)]
pub struct Frame {
    /// The prefixes of element names. In Schematron, those of expressions are others.
    pub elements: Namespaces,
    pub statics: Arc<Statics>,
    pub scope: Option<BindingId>,
    pub guard: Option<GuardId>,
    pub focus: Focus,
    /// The focus outside the parent instruction, and that of its sort keys.
    pub parent_focus: (Focus, Focus),
    /// Whether the prefix `xsl` has its usual namespace, which spares most elements a look-up.
    pub has_usual_prefix: bool,
    pub expand_text: bool,
    pub preserve_space: bool,
    /// Whether the syntax of expressions here goes unjudged.
    pub tentative: bool,
    /// Whether what the instructions here give is of use, as it is in a variable or a function.
    pub wants_content: bool,
    pub extension_namespaces: Option<Arc<Vec<String>>>,
}

fn level(version: &str) -> Level {
    match version.parse::<f64>() {
        Ok(..2.0) => Level::V1,
        Ok(..=3.1) | Err(_) => Level::V3,
        Ok(4.0) => Level::V4,
        Ok(_) => Level::Forwards,
    }
}

impl Frame {
    pub fn with_namespaces(&self, element: Element) -> Frame {
        let mut frame = self.clone();
        let declarations = element.declarations();
        if !declarations.is_empty() {
            frame.elements = self.elements.with(declarations.clone());
            frame.has_usual_prefix = frame.elements.get("xsl") == Some(ns::XSLT);
            frame.change(|statics| statics.namespaces = statics.namespaces.with(declarations));
        }
        frame
    }

    /// A name that an attribute gives. In a schema, `ns` elements declare prefixes too.
    pub fn qname(&self, text: &str) -> Option<QName> {
        self.elements.qname(text).or_else(|| self.statics.namespaces.qname(text))
    }

    pub fn change(&mut self, change: impl FnOnce(&mut Statics)) {
        change(Arc::make_mut(&mut self.statics));
    }

    /// The local name of an attribute that speaks to XSLT: one without a prefix on an XSLT element,
    /// and one in the XSLT namespace on any other.
    fn standard_name<'a>(&self, attribute: &Attribute<'a>, on_xslt: bool) -> Option<&'a str> {
        match numpic_base::text::split_prefix(attribute.name) {
            None => on_xslt.then_some(attribute.name),
            Some((prefix, local)) => {
                (!on_xslt && self.elements.get(prefix) == Some(ns::XSLT)).then_some(local)
            }
        }
    }

    pub fn standard_attribute<'a>(
        &self,
        element: Element<'a>,
        on_xslt: bool,
        name: &str,
    ) -> Option<&'a Attribute<'a>> {
        element
            .attributes()
            .iter()
            .find(|attribute| self.standard_name(attribute, on_xslt) == Some(name))
    }
}

impl<'a> Reader<'a> {
    /// The frame inside an element.
    pub fn enter(&mut self, element: Element<'a>, outer: &Frame) -> Frame {
        let mut frame = outer.with_namespaces(element);
        if !Arc::ptr_eq(&frame.statics, &outer.statics) {
            self.builder
                .part
                .declared_namespaces
                .extend(element.declarations().into_iter().map(|(_, uri)| uri));
        }
        let (uri, local) = self.expanded_name(element, &frame);
        let (on_xslt, mut use_when) = (uri == ns::XSLT, None);
        for attribute in element.attributes() {
            // Most attributes are one of these.
            if matches!(attribute.name, "select" | "name" | "test" | "match" | "mode") {
                continue;
            }
            let value = || element.value(attribute).map_or(Cow::Borrowed("{"), |value| value.text);
            if attribute.name == "xml:space" {
                frame.preserve_space = value() == "preserve";
            }
            let Some(name) = frame.standard_name(attribute, on_xslt) else { continue };
            let shadowed = || element.attribute(&format!("_{name}")).is_some();
            match name.strip_prefix('_').unwrap_or(name) {
                // Which language the code is in can't be known, so neither can its errors.
                "version"
                    if name.starts_with('_') && value().contains('{') && local != "output" =>
                {
                    frame.change(|statics| statics.level = Level::Inherited)
                }
                "version" if (!on_xslt || local != "output") && !shadowed() => {
                    frame.change(|statics| statics.level = level(value().trim()))
                }
                "expand-text" if !shadowed() => {
                    frame.expand_text = matches!(value().trim(), "yes" | "true" | "1")
                }
                "xpath-default-namespace" if !shadowed() => {
                    frame.change(|statics| statics.default_type_namespace = value().trim().into())
                }
                "default-collation" => frame.change(|statics| statics.has_collation = true),
                "fixed-namespaces" => frame.change(|statics| {
                    statics.namespaces = statics.namespaces.with(
                        ns::PREDECLARED.map(|(prefix, uri)| (prefix.into(), uri.into())).into(),
                    );
                }),
                "extension-element-prefixes" if !shadowed() => {
                    let prefixes = value();
                    let uris = prefixes.split_whitespace().filter_map(|prefix| {
                        frame.elements.get(prefix.trim_start_matches("#default"))
                    });
                    let inherited =
                        frame.extension_namespaces.iter().flat_map(|uris| uris.iter().cloned());
                    frame.extension_namespaces =
                        Some(Arc::new(uris.map(String::from).chain(inherited).collect()));
                }
                "use-when" if !shadowed() => {
                    use_when = Some((attribute, name.starts_with('_') && value().contains('{')))
                }
                _ => {}
            }
        }
        if let Some((attribute, computed)) = use_when {
            let test = if computed {
                None
            } else {
                self.attribute_site(
                    element,
                    attribute,
                    Role::Static,
                    &Frame { scope: None, ..frame.clone() },
                )
            };
            frame.guard = Some(self.builder.part.add_guard(GuardKind::UseWhen(test), frame.guard));
        }
        frame
    }
}
