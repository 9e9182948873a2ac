//! Reads the standard attributes of an element, such as `version`, into the frame inside it.

use std::borrow::Cow;
use std::sync::Arc;

use super::Frame;
use super::Reader;
use crate::host::xml::Element;
use crate::host::{GuardKind, Level, Role, ns};

fn level(version: &str) -> Level {
    match version.parse::<f64>() {
        Ok(..2.0) => Level::V1,
        Ok(..=3.1) | Err(_) => Level::V3,
        Ok(4.0) => Level::V4,
        Ok(_) => Level::Forwards,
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
