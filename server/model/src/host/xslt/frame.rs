//! What an element inherits from those around it, and how its standard attributes change that.

use std::sync::Arc;

use crate::host::xml::{Attribute, Element};
use crate::host::{BindingId, Focus, GuardId, Namespaces, QName, Statics, ns};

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
    pub(super) fn standard_name<'a>(
        &self,
        attribute: &Attribute<'a>,
        on_xslt: bool,
    ) -> Option<&'a str> {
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
