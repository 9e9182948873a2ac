//! The elements and attributes of an input, each with the bytes that it is written in.

use std::hash::BuildHasher;
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use numpic_base::mapping::Mapping;
use numpic_base::text::{Lines, Span, is_space, split_prefix, trim};
use numpic_model::document::{self, NodeRef, Place, Unreadable, Unsaved};
use numpic_model::project::encoding::Encoding;
use roxmltree::Node;

pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// The index of an element or an attribute, in document order.
pub type Id = usize;

/// A hash of the names from the root down to a node. It is the same in every input.
pub type Class = u64;

pub struct Outline {
    pub path: Arc<Path>,
    pub text: String,
    pub encoding: Encoding,
    pub tree: NodeRef,
    pub parts: Vec<Part>,
    /// The parts of each class.
    classes: HashMap<Class, Vec<Id>>,
}

pub struct Part {
    /// As it is written.
    pub name: String,
    pub uri: Arc<str>,
    pub class: Class,
    pub parent: Option<Id>,
    /// The first part after those inside it.
    pub end: Id,
    pub is_attribute: bool,
    pub span: Span,
    /// Whether it stands in the document itself. If not, its span is the reference to an entity.
    is_written: bool,
    /// What stands between its tags or its quotes. An empty-element tag has none.
    pub content: Option<Span>,
    /// Its text without white space around it, unless it has elements in it.
    pub value: Option<String>,
}

impl Part {
    pub fn local(&self) -> &str {
        split_prefix(&self.name).map_or(&self.name, |(_, local)| local)
    }
}

/// The length of the start tag at the start of a text.
pub fn start_tag_length(text: &str) -> usize {
    let mut quote = None;
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return at + 1,
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    text.len()
}

struct Reader<'t> {
    /// With its entities expanded.
    text: &'t str,
    mapping: &'t Mapping,
    parts: Vec<Part>,
    uris: HashMap<&'t str, Arc<str>>,
}

impl<'t> Reader<'t> {
    fn add(&mut self, uri: &'t str, span: Span, parent: Option<Id>) -> &mut Part {
        let written = span.of(self.text);
        let (is_attribute, rest) = (!written.starts_with('<'), written.trim_start_matches('<'));
        let name = rest.split(|c| is_space(c) || matches!(c, '/' | '>' | '=')).next().unwrap_or("");
        let local = split_prefix(name).map_or(name, |(_, local)| local);
        let outer = parent.map(|parent| self.parts[parent].class);
        let (start, end) = match is_attribute {
            true => (written.find(['"', '\'']).map_or(0, |at| at + 1), written.len() - 1),
            false => (start_tag_length(written), written.rfind('<').unwrap_or(0)),
        };
        let id = self.parts.len();
        self.parts.push(Part {
            name: name.into(),
            uri: self.uris.entry(uri).or_insert_with(|| uri.into()).clone(),
            class: FixedState::default().hash_one((outer, uri, local, is_attribute)),
            parent,
            end: id + 1,
            is_attribute,
            span: self.mapping.origin(span),
            is_written: self.mapping.origin(Span::new(span.start(), span.start() + 1)).len() == 1,
            content: (start <= end)
                .then(|| self.mapping.origin(Span::new(start, end).shifted(span.start()))),
            value: None,
        });
        &mut self.parts[id]
    }

    fn element(&mut self, node: Node<'t, '_>, parent: Option<Id>) {
        let span_of = |range: std::ops::Range<usize>| Span::new(range.start, range.end);
        let id = self.parts.len();
        let part =
            self.add(node.tag_name().namespace().unwrap_or(""), span_of(node.range()), parent);
        if node.first_element_child().is_none() {
            let texts = node.children().filter(Node::is_text).filter_map(|child| child.text());
            part.value = Some(trim(&String::from_iter(texts)).into());
        }
        for attribute in node.attributes() {
            let uri = attribute.namespace().unwrap_or("");
            self.add(uri, span_of(attribute.range()), Some(id)).value =
                Some(trim(attribute.value()).into());
        }
        for child in node.children().filter(Node::is_element) {
            numpic_base::limits::recurse(|| self.element(child, Some(id)));
        }
        self.parts[id].end = self.parts.len();
    }
}

impl Outline {
    pub fn read(path: &Path) -> Result<Outline, Unreadable> {
        let (text, encoding) = document::read_text(path)?;
        Outline::new(path, text, encoding)
    }

    /// An input that an editor has is written in the encoding of its file.
    pub fn with_unsaved(path: &Path, unsaved: &Unsaved) -> Result<Outline, Unreadable> {
        if !unsaved.0.contains_key(path) {
            return Outline::read(path);
        }
        let encoding = document::read_text(path).map(|(_, encoding)| encoding).unwrap_or_default();
        Outline::new(path, unsaved.text(path)?, encoding)
    }

    pub fn new(path: &Path, text: String, encoding: Encoding) -> Result<Outline, Unreadable> {
        let tree = document::parse_at(&text, path)?;
        let expanded = document::expand(&text, path)?;
        let document = roxmltree::Document::parse(&expanded.text)
            .map_err(|error| Unreadable { position: None, reason: error.to_string() })?;
        let (parts, uris) = Default::default();
        let mut reader = Reader { text: &expanded.text, mapping: &expanded.mapping, parts, uris };
        reader.element(document.root_element(), None);
        let (parts, mut classes) = (reader.parts, HashMap::<_, Vec<_>>::default());
        for (id, part) in parts.iter().enumerate() {
            classes.entry(part.class).or_default().push(id);
        }
        Ok(Outline { path: path.into(), text, encoding, tree, parts, classes })
    }

    /// Whether it stands in the document itself, and not in an entity.
    pub fn is_editable(&self, id: Id) -> bool {
        self.parts[id].is_written
    }

    /// Those that can be changed, by where they start.
    pub fn starts(&self) -> HashMap<usize, Id> {
        let all = (0..self.parts.len()).filter(|&id| self.is_editable(id));
        all.map(|id| (self.parts[id].span.start(), id)).collect()
    }

    /// A part and those around it, innermost first.
    pub fn lineage(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(id), |&id| self.parts[id].parent)
    }

    /// The first element that is more than `depth` levels deep.
    pub fn first_deeper_than(&self, depth: usize) -> Option<Id> {
        let mut open = Vec::new();
        (0..self.parts.len()).filter(|&id| !self.parts[id].is_attribute).find(|&id| {
            open.truncate(open.partition_point(|&end| end > id));
            open.push(self.parts[id].end);
            open.len() > depth
        })
    }

    /// The attributes and the child elements.
    pub fn children(&self, id: Id) -> impl Iterator<Item = Id> {
        let inside = move |child: Id| (child < self.parts[id].end).then_some(child);
        std::iter::successors(inside(id + 1), move |&child| inside(self.parts[child].end))
    }

    pub fn of_class(&self, class: Class) -> &[Id] {
        self.classes.get(&class).map_or(&[], Vec::as_slice)
    }

    /// The children of an element that are of a class.
    pub fn within(&self, parent: Id, class: Class) -> &[Id] {
        let all = self.of_class(class);
        let bound = |id: Id| all.partition_point(|&other| other < id);
        &all[bound(parent)..bound(self.parts[parent].end)]
    }

    pub fn place(&self, id: Id) -> Place {
        let (line, column) = Lines::new(&self.text).position(self.parts[id].span.start());
        Place { path: self.path.clone(), line, column }
    }

    /// The name as a step of a path.
    pub fn step(&self, id: Id) -> String {
        let Part { name, is_attribute, .. } = &self.parts[id];
        if *is_attribute { format!("@{name}") } else { name.clone() }
    }

    /// The same with its position, if it has siblings of its name.
    fn numbered_step(&self, id: Id) -> String {
        let part = &self.parts[id];
        let siblings = part.parent.map_or(&[][..], |parent| self.within(parent, part.class));
        match siblings.binary_search(&id) {
            Ok(index) if siblings.len() > 1 => format!("{}[{}]", self.step(id), index + 1),
            _ => self.step(id),
        }
    }

    /// A short path that tells it from others of its name, such as `line[2]/price`. An element
    /// further out is named only if it makes a difference, as in `order[2]/*/tax/rate/@unit`.
    pub fn label(&self, id: Id) -> String {
        const STEPS: usize = 3;
        const LONG: usize = 32;
        let parts = &self.parts;
        // For each other part that the steps so far would fit, the element at the same distance.
        let is_namesake = |&other: &Id| other != id && parts[other].name == parts[id].name;
        let mut rivals = Vec::from_iter((0..parts.len()).filter(is_namesake));
        let (mut steps, mut is_near) = (Vec::new(), true);
        for own in self.lineage(id) {
            let (step, count) = (self.numbered_step(own), rivals.len());
            rivals.retain(|&rival| self.numbered_step(rival) == step);
            steps.push(if is_near || rivals.len() < count { step } else { "*".into() });
            let is_elsewhere =
                |it: &Part| it.name == parts[own].name && it.parent != parts[own].parent;
            is_near = is_near
                && steps.len() < STEPS
                && steps.concat().len() <= LONG
                && parts.iter().any(is_elsewhere);
            if !is_near && rivals.is_empty() {
                break;
            }
            rivals = rivals.into_iter().map(|rival| parts[rival].parent.unwrap_or(rival)).collect();
        }
        steps.reverse();
        steps.join("/")
    }
}

#[cfg(test)]
impl Outline {
    pub fn of(text: &str) -> Outline {
        Outline::new(Path::new("/in.xml"), text.into(), Encoding::default()).ok().unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_knows_its_bytes() {
        let outline = Outline::of("<a><b c = '>\"'> 1<!--<-->2 </b><d/></a>");
        let content = |id: Id| outline.parts[id].content.map(|span| span.of(&outline.text));
        assert_eq!([1, 2, 3].map(content), [Some(" 1<!--<-->2 "), Some(">\""), None]);
        assert_eq!(outline.parts[1].value.as_deref(), Some("12"));
    }

    #[test]
    fn a_label_is_as_long_as_it_has_to_be() {
        let outline = Outline::of("<a><l><p/></l><l><p n=''/></l><t/></a>");
        assert_eq!([4, 5, 6].map(|id| outline.label(id)), ["l[2]/p", "@n", "t"]);
    }

    #[test]
    fn two_parts_never_have_one_label() {
        let amount = "<g><m><c><d/></c></m></g>";
        let outline = Outline::of(&format!("<a><l>{amount}</l><l>{amount}</l>{amount}</a>"));
        let amounts = (0..outline.parts.len()).filter(|&id| outline.step(id) == "d");
        let labels = Vec::from_iter(amounts.map(|id| outline.label(id)));
        assert_eq!(labels, ["l[1]/*/m/c/d", "l[2]/*/m/c/d", "a/*/m/c/d"]);
    }

    #[test]
    fn an_element_from_an_entity_is_left_alone() {
        let outline = Outline::of("<!DOCTYPE a [<!ENTITY e '<b>1</b>'>]><a>&e;<b/></a>");
        assert_eq!([1, 2].map(|id| outline.is_editable(id)), [false, true]);
    }
}
