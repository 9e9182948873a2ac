//! Any attribute of an XSLT element may be given as a shadow attribute, which then counts in its
//! place (section 3.13.2).

use std::borrow::Cow;

use crate::host::xml::Element;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Given<'a> {
    Absent,
    /// Without white space around it.
    Text(Cow<'a, str>),
    /// It is computed, or comes from an entity that can't be read.
    Unknown,
}

impl<'a> Given<'a> {
    pub fn of(element: Element<'a>, name: &str) -> Given<'a> {
        let mut attributes = element.attributes().iter();
        let shadow = attributes.find(|attribute| attribute.name.strip_prefix('_') == Some(name));
        let Some(attribute) = shadow.or_else(|| element.attribute(name)) else {
            return Given::Absent;
        };
        match element.trimmed(attribute) {
            Some(text) if shadow.is_none() || !text.contains(['{', '}']) => Given::Text(text),
            _ => Given::Unknown,
        }
    }

    pub fn text(&self) -> Option<&str> {
        if let Given::Text(text) = self { Some(text) } else { None }
    }

    /// As a flag that is off by default.
    pub fn truth(&self) -> Option<bool> {
        (*self != Given::Unknown).then(|| matches!(self.text(), Some("yes" | "true" | "1")))
    }
}
