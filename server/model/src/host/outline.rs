//! The elements of a file as they are written, for a run to compile.

use std::path::Path;

use numpic_base::limits;
use numpic_base::syntax::SequenceType;
use numpic_base::text::{Span, trim};

use super::xml::{self, Child, Doctype, Document, Element};
use super::{Literal, Namespaces};

pub struct Markup {
    pub uri: Box<str>,
    /// With its prefix.
    pub name: Box<str>,
    /// The start tag.
    pub tag: Span,
    /// Their mappings lead to bytes of the file.
    pub attributes: Vec<(Box<str>, Literal)>,
    /// The prefixes that it declares itself, and all that are in scope.
    pub declarations: Vec<(String, String)>,
    pub namespaces: Namespaces,
    /// What its `as` attribute declares.
    pub declared: Option<SequenceType>,
    pub children: Vec<Inside>,
}

pub enum Inside {
    Element(Markup),
    Text(String),
}

/// The root element of a well-formed file.
pub fn outline(text: &str, path: &Path, load: xml::Load) -> Option<Markup> {
    let doctype = Doctype::read(text, path, load);
    let document = Document::parse(text, &doctype);
    let root = document.roots().next()?;
    let outline = markup(root, &Namespaces::default())?;
    document.problem().is_none().then_some(outline)
}

fn markup(element: Element, outer: &Namespaces) -> Option<Markup> {
    let declarations = element.declarations();
    let namespaces = outer.with(declarations.clone());
    let attributes = element.attributes().iter().filter(|one| !one.name.starts_with("xmlns"));
    let attributes = attributes.map(|one| Some((one.name.into(), element.value(one)?.literal())));
    let children = element.children().map(|child| match child {
        Child::Element(inner) => {
            limits::recurse(|| markup(inner, &namespaces)).map(Inside::Element)
        }
        Child::Text(run) => Some(Inside::Text(run.decode()?.text.into_owned())),
    });
    Some(Markup {
        uri: namespaces.get(element.split_name().0).unwrap_or("").into(),
        name: element.name().into(),
        tag: element.tag(),
        attributes: attributes.collect::<Option<_>>()?,
        declared: super::xslt::declared_type(element),
        children: children.collect::<Option<_>>()?,
        declarations,
        namespaces,
    })
}

impl Markup {
    pub fn local(&self) -> &str {
        numpic_base::text::split_prefix(&self.name).map_or(&self.name, |(_, local)| local)
    }

    pub fn attribute(&self, name: &str) -> Option<&Literal> {
        self.attributes.iter().find(|(known, _)| **known == *name).map(|(_, value)| value)
    }

    /// The value of an attribute, without white space around it.
    pub fn text_of(&self, name: &str) -> Option<&str> {
        Some(trim(&self.attribute(name)?.text))
    }

    pub fn elements(&self) -> impl DoubleEndedIterator<Item = &Markup> {
        self.children.iter().filter_map(|child| match child {
            Inside::Element(element) => Some(element),
            Inside::Text(_) => None,
        })
    }

    /// This element and all in it, in the order of the text.
    pub fn all(&self) -> impl Iterator<Item = &Markup> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.elements().rev());
            Some(next)
        })
    }
}
