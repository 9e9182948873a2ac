//! The elements and text of a document.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::path::Path;

use numpic_base::limits;
use numpic_base::mapping::Decoder;
use numpic_base::text::{Span, is_space};

use super::{Decoded, Doctype, Raw};
use crate::host::{Escape, Problem, ProblemKind};

pub struct Document<'a> {
    pub text: &'a str,
    pub(super) doctype: &'a Doctype,
    /// In document order.
    pub(super) nodes: Vec<Node<'a>>,
    pub(super) attributes: Vec<Attribute<'a>>,
    pub comments: Vec<Comment>,
    /// The number of elements whose content was passed over.
    pub skipped: usize,
    /// XML 1.1 has more kinds of line ends.
    pub(super) is_1_1: bool,
    pub(super) problem: RefCell<Option<Problem>>,
    /// The first fault that leaves no doubt about what was meant.
    pub(super) lesser_problem: RefCell<Option<Problem>>,
    pub(super) has_unknown_entities: Cell<bool>,
    /// Whether a reference stands for something other than a character that XML allows.
    pub(super) has_odd_references: Cell<bool>,
    /// The bytes that entities may still expand to.
    pub(super) budget: Cell<usize>,
}

/// A comment of the file itself, with the indexes of the nodes around it.
#[derive(Clone, Copy)]
pub struct Comment {
    pub span: Span,
    pub parent: Option<usize>,
    pub following: usize,
}

pub(super) enum Node<'a> {
    Element(ElementData<'a>),
    Text(Raw<'a>),
    Cdata(Raw<'a>),
    /// A reference to an entity whose text is unknown.
    Unknown(Span),
}

/// What a scan of a name has seen on its way.
#[derive(Clone, Copy, Default)]
pub(super) struct NameShape {
    /// The offset after the first colon, or 0.
    pub local: u32,
    /// Whether it has a second colon, or a character beyond ASCII.
    pub is_odd: bool,
}

pub(super) struct ElementData<'a> {
    pub name: &'a str,
    pub name_shape: NameShape,
    /// Whether no attribute has a prefix, declares one, or has a name beyond ASCII.
    pub has_plain_attributes: bool,
    pub tag: Span,
    pub attributes: Range<u32>,
    /// The index after its last descendant.
    pub next: u32,
    /// The offset after its end tag, if it has a sound one in the file itself.
    pub end: u32,
    /// Whether it is a child of the first root element.
    pub is_under_root: bool,
    /// Whether its content was passed over.
    pub is_skipped: bool,
    /// Whether its tags are broken, so that it may be meant to hold more or less.
    pub damaged: bool,
    pub from_entity: bool,
    /// The external entity that it is written in.
    pub source: Option<&'a Path>,
}

pub struct Attribute<'a> {
    pub name: &'a str,
    pub name_span: Span,
    pub value: Raw<'a>,
    pub quote: u8,
    /// Whether the value has no certain end.
    pub damaged: bool,
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    document: &'a Document<'a>,
    index: usize,
    data: &'a ElementData<'a>,
}

pub enum Child<'a> {
    Element(Element<'a>),
    Text(TextRun<'a>),
}

/// Adjacent text, CDATA sections and references, which make one text node.
pub struct TextRun<'a> {
    document: &'a Document<'a>,
    nodes: &'a [Node<'a>],
}

impl<'a> Document<'a> {
    /// The first fault. Later ones often follow from it.
    pub fn problem(&self) -> Option<Problem> {
        self.problem.borrow().clone().or_else(|| self.lesser_problem.borrow().clone())
    }

    pub(super) fn report_lesser(&self, span: Span, message: impl Into<String>) {
        let problem = || Problem { kind: ProblemKind::MalformedXml, span, message: message.into() };
        self.lesser_problem.borrow_mut().get_or_insert_with(problem);
    }

    /// Whether the text of an entity that was asked for can't be read.
    pub fn has_unknown_entities(&self) -> bool {
        self.has_unknown_entities.get()
    }

    /// A DTD can give elements attributes that the file does not show.
    pub fn has_doctype(&self) -> bool {
        self.doctype.end > 0
    }

    pub fn report(&self, span: Span, message: impl Into<String>) {
        self.problem.borrow_mut().get_or_insert_with(|| Problem {
            kind: ProblemKind::MalformedXml,
            span,
            message: message.into(),
        });
    }

    pub(super) fn report_limit(&self, span: Span, message: String) {
        self.problem.borrow_mut().get_or_insert(Problem {
            kind: ProblemKind::Limit,
            span,
            message,
        });
    }

    /// The replacement text of an entity that is referred to at `span`, `depth` references deep.
    pub(super) fn entity(&self, name: &str, span: Span, depth: usize) -> Option<&'a str> {
        let declared = self.doctype.entities.get(name);
        self.has_unknown_entities.update(|known| known || declared.is_none_or(Option::is_none));
        let Some(declared) = declared else {
            if !self.doctype.partial {
                self.report(span, format!("the entity `&{name};` is not declared"));
            }
            return None;
        };
        let text = declared.as_deref()?;
        if depth == limits::ENTITY_DEPTH && self.budget.get() > 0 && self.doctype.is_recursive(name)
        {
            self.report(span, format!("the entity `&{name};` refers to itself"));
        }
        self.spend(
            if depth < limits::ENTITY_DEPTH { text.len() } else { limits::ENTITY_EXPANSION },
            span,
        )
        .then_some(text)
    }

    /// Counts text that the DTD adds at `span`, and tells whether it is within the limit.
    pub(super) fn spend(&self, bytes: usize, span: Span) -> bool {
        self.budget.set(self.budget.get().saturating_sub(bytes + 16));
        if self.budget.get() == 0 {
            let (depth, size) = (limits::ENTITY_DEPTH, limits::ENTITY_EXPANSION >> 20);
            self.report_limit(
                span,
                format!(
                    "entities nest more than {depth} deep, or they and \
                attribute defaults expand to more than {size} MiB"
                ),
            );
        }
        self.budget.get() > 0
    }

    pub(super) fn children(&'a self, range: Range<usize>) -> impl Iterator<Item = Child<'a>> {
        let mut index = range.start;
        std::iter::from_fn(move || {
            let rest = self.nodes.get(index..range.end)?;
            if let Node::Element(data) = rest.first()? {
                let element = Element { document: self, index, data };
                index = data.next as usize;
                return Some(Child::Element(element));
            }
            let length = rest.iter().take_while(|node| !matches!(node, Node::Element(_))).count();
            index += length;
            Some(Child::Text(TextRun { document: self, nodes: &rest[..length] }))
        })
    }

    /// The root element. A broken file may have several.
    pub fn roots(&'a self) -> impl Iterator<Item = Element<'a>> {
        self.children(0..self.nodes.len()).filter_map(Child::element)
    }

    /// The first element at or after a node.
    pub fn element_from(&'a self, index: usize) -> Option<Element<'a>> {
        self.children(index..self.nodes.len()).find_map(Child::element)
    }
}

impl<'a> Child<'a> {
    pub fn element(self) -> Option<Element<'a>> {
        if let Child::Element(element) = self { Some(element) } else { None }
    }
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.data.name
    }

    /// The prefix, or "", and the local name.
    pub fn split_name(self) -> (&'a str, &'a str) {
        let (name, local) = (self.data.name, self.data.name_shape.local as usize);
        (&name[..local.saturating_sub(1)], &name[local..])
    }

    /// The external entity that it is written in, which its URIs are relative to.
    pub fn source(self) -> Option<&'a Path> {
        self.data.source
    }

    /// The start tag.
    pub fn tag(self) -> Span {
        self.data.tag
    }

    /// From the start tag to the end tag.
    pub fn extent(self) -> Span {
        Span { end: self.data.end, ..self.data.tag }
    }

    pub fn is_under_root(self) -> bool {
        self.data.is_under_root
    }

    pub fn is_skipped(self) -> bool {
        self.data.is_skipped
    }

    /// Whether its names break no rule of namespaces, provided that its own prefix is declared.
    pub(super) fn has_usual_names(self) -> bool {
        let (data, local) = (self.data, self.split_name().1);
        let starts_well = local.as_bytes().first().is_some_and(u8::is_ascii_alphabetic);
        data.has_plain_attributes
            && !data.name_shape.is_odd
            && data.name_shape.local != 1
            && starts_well
    }

    /// Whether no attribute has a prefix or declares one.
    pub fn has_plain_attributes(self) -> bool {
        self.data.has_plain_attributes
    }

    pub fn is_damaged(self) -> bool {
        self.data.damaged
    }

    pub fn is_editable(self) -> bool {
        !self.data.damaged && !self.data.from_entity
    }

    pub fn attributes(self) -> &'a [Attribute<'a>] {
        &self.document.attributes
            [self.data.attributes.start as usize..self.data.attributes.end as usize]
    }

    pub fn attribute(self, name: &str) -> Option<&'a Attribute<'a>> {
        self.attributes().iter().find(|attribute| attribute.name == name)
    }

    /// The normalised value, unless it refers to an unknown entity.
    pub fn value(self, attribute: &Attribute<'a>) -> Option<Decoded<'a>> {
        self.document.decode(attribute.value, Escape::Attribute(attribute.quote))
    }

    /// The value of an attribute, without white space around it.
    pub fn text_of(self, name: &str) -> Option<String> {
        self.trimmed(self.attribute(name)?).map(Cow::into_owned)
    }

    pub fn trimmed(self, attribute: &Attribute<'a>) -> Option<Cow<'a, str>> {
        Some(match self.value(attribute)?.text {
            Cow::Borrowed(text) => numpic_base::text::trim(text).into(),
            Cow::Owned(text) => numpic_base::text::trim(&text).to_string().into(),
        })
    }

    /// The prefixes that its attributes declare.
    pub fn declarations(self) -> Vec<(String, String)> {
        if self.data.has_plain_attributes {
            return Vec::new();
        }
        let declaration = |attribute: &Attribute<'a>| {
            let rest = attribute.name.strip_prefix("xmlns")?;
            let prefix = rest.strip_prefix(':').or(rest.is_empty().then_some(""))?;
            Some((
                prefix.to_string(),
                self.value(attribute).map_or("urn:unknown".into(), |uri| uri.text.into_owned()),
            ))
        };
        self.attributes().iter().filter_map(declaration).collect()
    }

    pub fn children(self) -> impl Iterator<Item = Child<'a>> {
        self.document.children(self.index + 1..self.data.next as usize)
    }

    pub fn elements(self) -> impl Iterator<Item = Element<'a>> {
        self.children().filter_map(Child::element)
    }

    pub fn descendants(self) -> impl Iterator<Item = Element<'a>> {
        (self.index + 1..self.data.next as usize).filter_map(move |index| {
            match &self.document.nodes[index] {
                Node::Element(data) => Some(Element { document: self.document, index, data }),
                _ => None,
            }
        })
    }

    pub fn text_spans(self) -> impl Iterator<Item = Span> {
        self.children()
            .filter_map(|child| if let Child::Text(run) = child { Some(run.span()) } else { None })
    }
}

impl<'a> TextRun<'a> {
    pub(super) fn span(&self) -> Span {
        let span = |node: &Node| match node {
            Node::Text(raw) | Node::Cdata(raw) => raw.span(),
            Node::Unknown(span) | Node::Element(ElementData { tag: span, .. }) => *span,
        };
        self.nodes.iter().map(span).reduce(Span::to).unwrap_or_default()
    }

    /// Whether it is white space as written.
    pub fn is_blank(&self) -> bool {
        self.nodes.iter().all(|node| match node {
            Node::Text(raw) | Node::Cdata(raw) => raw.text.bytes().all(|b| is_space(b.into())),
            _ => false,
        })
    }

    /// The parts that comments and processing instructions cut it into.
    pub fn parts(&self) -> impl Iterator<Item = TextRun<'a>> {
        let span = |node: &Node<'a>| {
            TextRun { document: self.document, nodes: std::slice::from_ref(node) }.span()
        };
        let is_joined = move |a: &Node<'a>, b: &Node<'a>| {
            matches!(a, Node::Cdata(_))
                || matches!(b, Node::Cdata(_))
                || span(a).end() >= span(b).start()
        };
        self.nodes.chunk_by(is_joined).map(|nodes| TextRun { document: self.document, nodes })
    }

    /// The text, unless it refers to an unknown entity.
    pub fn decode(&self) -> Option<Decoded<'a>> {
        let decode = |node: &Node<'a>| match node {
            Node::Text(raw) => self.document.decode(*raw, Escape::Text),
            Node::Cdata(raw) => self.document.decode(*raw, Escape::Cdata),
            _ => None,
        };
        if let [only] = self.nodes {
            return decode(only);
        }
        let (mut decoder, mut escape) = (Decoder::default(), None);
        for node in self.nodes {
            let part = decode(node)?;
            decoder.append(&part.text, &part.mapping);
            if !part.text.chars().all(is_space) {
                escape = Some(if escape.is_none_or(|escape| escape == part.escape) {
                    part.escape
                } else {
                    Escape::Fixed
                });
            }
        }
        let (text, mapping) = decoder.finish(self.span().start());
        Some(Decoded { text: text.into(), mapping, escape: escape.unwrap_or(Escape::Text) })
    }
}
