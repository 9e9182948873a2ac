//! A stylesheet module as a tree of instructions, for a run to follow.
//!
//! The static rules never need it, so it is read only when it is asked for, with sites of its own.

use std::path::Path;
use std::sync::Arc;

use numpic_base::limits;
use numpic_base::mapping::Decoder;
use numpic_base::syntax::{Name, Parameter, Setter};
use numpic_base::text::{Span, split_prefix, trim};

use super::action::action_of;
pub use super::action::{Action, Since};
use super::attributes::{Holds, declared_type, holds, known};
use super::{Frame, Reader};
use crate::host::reusable::ReusableParts;
use crate::host::xml::{Attribute, Child, Decoded, Doctype, Document, Element, Load};
use crate::host::{
    Content, Escape, GuardKind, Host, QName, Role, SiteId, Slot, Statics, Unit, ns, schematron,
};

#[derive(Debug)]
pub struct Sheet {
    /// Its part holds the sites. The first is `.`, and stands for the module as a whole.
    pub slot: Slot,
    /// The stylesheet element, or the literal result element that is a stylesheet of its own.
    pub root: Instruction,
}

/// An element of a stylesheet.
#[derive(Debug)]
pub struct Instruction {
    pub form: Form,
    /// The start tag.
    pub tag: Span,
    pub statics: Arc<Statics>,
    /// Those that speak to XSLT, by their local names, and `use-when`.
    attributes: Vec<(Box<str>, Content)>,
    /// What its `name` attribute names, unless that is a value template.
    pub name: Option<QName>,
    /// That name as a variable, with the type of the `as` attribute.
    pub variable: Option<Box<Parameter>>,
    pub default_mode: Option<QName>,
    pub children: Vec<Statement>,
    /// Whether `xsl:on-empty` or `xsl:on-non-empty` is among those.
    pub has_conditional_content: bool,
}

#[derive(Debug)]
pub enum Form {
    /// With its local name.
    Xslt(&'static str, (Action, Since)),
    Literal(Box<LiteralElement>),
    /// An extension, or an element of a later XSLT: its namespace, and its name as it is written.
    Foreign(Box<str>, Box<str>),
}

#[derive(Debug)]
pub struct LiteralElement {
    pub name: WrittenName,
    pub attributes: Vec<(WrittenName, Content)>,
    /// The prefixes that the result gets.
    pub prefixes: Prefixes,
}

/// A namespace, and a name with its prefix.
pub type WrittenName = (Box<str>, Box<str>);

pub type Prefixes = Arc<[(String, String)]>;

#[derive(Debug)]
pub enum Statement {
    Text(Content),
    /// White space that only a comment parts from other text.
    SpaceBesideComment(Box<str>),
    Instruction(Instruction),
}

impl Sheet {
    /// The top-level element that has the code at an offset.
    pub fn declaration_at(&self, offset: usize) -> Option<&Instruction> {
        self.root.elements().rfind(|it| it.tag.start() <= offset)
    }
}

impl Instruction {
    /// The local name of an element of XSLT, and "" for any other.
    pub fn kind(&self) -> &'static str {
        if let Form::Xslt(local, _) = self.form { local } else { "" }
    }

    /// What it does, if it is an element of XSLT.
    pub fn action(&self) -> Option<Action> {
        if let Form::Xslt(_, (action, _)) = self.form { Some(action) } else { None }
    }

    /// Whether all that it does with its values is to add them to what is being made.
    pub fn only_makes_nodes(&self) -> bool {
        use Action::{CopyOf, Element, Leaf, Sequence, Text, ValueOf};
        matches!(self.form, Form::Literal(_))
            || matches!(self.action(), Some(CopyOf | Element | Leaf | Sequence | Text | ValueOf))
    }

    pub fn attribute(&self, name: &str) -> Option<&Content> {
        self.attributes.iter().find(|(known, _)| **known == *name).map(|(_, value)| value)
    }

    /// The expression or the pattern of an attribute.
    pub fn site(&self, name: &str) -> Option<SiteId> {
        if let Content::Select(site) = self.attribute(name)? { Some(*site) } else { None }
    }

    /// The text of an attribute, without white space around it.
    pub fn word(&self, name: &str) -> Option<&str> {
        self.attribute(name)?.literal().map(trim)
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.word(name).map(is_yes)
    }

    /// Whether an attribute is computed while the stylesheet is compiled, or can't be read.
    pub fn is_unreadable(&self) -> bool {
        self.attributes.iter().any(|(_, value)| matches!(value, Content::Unknown))
    }

    pub fn elements(&self) -> impl DoubleEndedIterator<Item = &Instruction> {
        self.children.iter().filter_map(|child| match child {
            Statement::Instruction(instruction) => Some(instruction),
            _ => None,
        })
    }

    /// The sites in its attributes and in its own text.
    pub fn sites(&self) -> Vec<SiteId> {
        let mut pending = Vec::from_iter(self.attributes.iter().map(|(_, value)| value));
        if let Form::Literal(element) = &self.form {
            pending.extend(element.attributes.iter().map(|(_, value)| value));
        }
        pending.extend(self.children.iter().filter_map(|child| match child {
            Statement::Text(text) => Some(text),
            _ => None,
        }));
        let mut sites = Vec::new();
        while let Some(content) = pending.pop() {
            match content {
                Content::Select(site) | Content::ValueOf(site) => sites.push(*site),
                Content::Joined(parts) => pending.extend(parts),
                _ => {}
            }
        }
        sites
    }
}

pub fn is_yes(text: &str) -> bool {
    matches!(trim(text), "yes" | "true" | "1")
}

/// What an element inherits.
#[derive(Clone, Default)]
struct Inherited {
    frame: Frame,
    default_mode: Option<QName>,
    /// The prefixes in scope, without those that are excluded from the result.
    prefixes: Prefixes,
    excluded: Arc<[String]>,
}

/// The instructions of one unit of a well-formed file. `index` is that of the unit in the file.
pub fn sheet(text: &str, path: &Path, load: Load, unit: &Unit, index: u32) -> Option<Sheet> {
    let (host, start) = (unit.header.host, unit.start);
    let (doctype, kept) = (Doctype::read(text, path, load), ReusableParts::default());
    let document = Document::parse(text, &doctype);
    let mut reader = Reader::new(host, &document, path, &kept);
    let (mut element, mut outer) = (document.roots().next()?, Inherited::default());
    while element.tag().start() < start {
        outer = reader.inherit(element, &outer);
        element = element.elements().take_while(|child| child.tag().start() <= start).last()?;
    }
    let frame = match host {
        Host::Schematron => schematron::frame_inside(element, &outer.frame),
        _ => reader.enter(element, &outer.frame),
    };
    let mut whole = Decoder::default();
    whole.replace(".", element.tag());
    let (text, mapping) = whole.finish(start);
    let whole = Decoded { text: text.into(), mapping, escape: Escape::Fixed };
    reader.site(whole, Role::Expression, &frame);
    let root = match host {
        Host::Schematron => reader.compile_schema(element, frame),
        _ => reader.compile(element, &outer),
    };
    let slot =
        Slot { part: Arc::new(reader.builder.part.take()), unit: index, origin: 0, extent: None };
    document.problem().is_none().then_some(Sheet { slot, root })
}

impl<'a> Reader<'a> {
    fn inherit(&mut self, element: Element<'a>, outer: &Inherited) -> Inherited {
        let mut inner = Inherited { frame: self.enter(element, &outer.frame), ..outer.clone() };
        for base in super::bases(element) {
            inner.frame.change(|statics| statics.setters.push(Setter::BaseUri(base)));
        }
        let frame = &inner.frame;
        let on_xslt = self.expanded_name(element, frame).0 == ns::XSLT;
        let standard = |name| element.trimmed(frame.standard_attribute(element, on_xslt, name)?);
        if let Some(mode) = standard("default-mode") {
            inner.default_mode = frame.qname(&mode);
        }
        let declared = element.declarations();
        let lists = ["exclude-result-prefixes", "extension-element-prefixes"].map(standard);
        if declared.is_empty() && lists.iter().all(Option::is_none) {
            return inner;
        }
        let is_kept = |(prefix, _): &&(String, String)| declared.iter().all(|it| it.0 != *prefix);
        let mut prefixes = Vec::from_iter(outer.prefixes.iter().filter(is_kept).cloned());
        prefixes.extend(declared);
        let mut excluded = outer.excluded.to_vec();
        for word in lists.iter().flatten().flat_map(|list| list.split_whitespace()) {
            if word == "#all" {
                excluded.extend(prefixes.iter().map(|(_, uri)| uri.clone()));
            }
            excluded
                .extend(frame.elements.get(word.trim_start_matches("#default")).map(Into::into));
        }
        prefixes.retain(|(_, uri)| !uri.is_empty() && uri != ns::XSLT && !excluded.contains(uri));
        Inherited { prefixes: prefixes.into(), excluded: excluded.into(), ..inner }
    }

    fn compile(&mut self, element: Element<'a>, outer: &Inherited) -> Instruction {
        let inner = self.inherit(element, outer);
        let frame = &inner.frame;
        let (uri, local) = self.expanded_name(element, frame);
        let is_extension =
            frame.extension_namespaces.iter().any(|all| all.iter().any(|it| it == uri));
        let mut form = match known(local) {
            Some(local) if uri == ns::XSLT => Form::Xslt(local, action_of(local)),
            _ if (uri, local) == (ns::EXSLT_FUNCTIONS, "function") => {
                Form::Xslt("function", (Action::FunctionOfExslt, Since::Version1))
            }
            _ if (uri, local) == (ns::EXSLT_FUNCTIONS, "result") && is_extension => {
                Form::Xslt("variable", (Action::ResultOfExslt, Since::Version1))
            }
            _ if uri == ns::XSLT || is_extension => {
                Form::Foreign(uri.into(), element.name().into())
            }
            _ => Form::Literal(Box::new(LiteralElement {
                name: (uri.into(), element.name().into()),
                attributes: Vec::new(),
                prefixes: inner.prefixes.clone(),
            })),
        };
        let mut attributes = Vec::new();
        for attribute in element.attributes() {
            self.compile_attribute(element, attribute, frame, &mut form, &mut attributes);
        }
        if frame.guard != outer.frame.guard
            && let Some(guard) = self.builder.part.guards(frame.guard).next()
            && let GuardKind::UseWhen(test) = guard.kind
        {
            attributes.push(("use-when".into(), test.map_or(Content::Unknown, Content::Select)));
        }
        let mut instruction = Instruction {
            form,
            tag: element.tag(),
            statics: frame.statics.clone(),
            attributes,
            name: None,
            variable: None,
            default_mode: inner.default_mode,
            children: self.compile_children(element, &inner),
            has_conditional_content: false,
        };
        let is_conditional =
            instruction.elements().any(|it| it.action() == Some(Action::OnContent));
        instruction.has_conditional_content = is_conditional;
        instruction.name = instruction.word("name").and_then(|name| frame.qname(name));
        if matches!(
            instruction.kind(),
            "variable" | "param" | "with-param" | "template" | "function"
        ) {
            let text = instruction.name.map_or("", |name| name.as_str()).into();
            let name = Name { text, span: Default::default() };
            instruction.variable =
                Some(Parameter { name, declared: declared_type(element) }.into());
        }
        instruction
    }

    /// The declarations of XSLT at the top of a schema, as a stylesheet of their own. A file that a
    /// schema includes may be just one of them.
    fn compile_schema(&mut self, schema: Element<'a>, frame: Frame) -> Instruction {
        let (inherited, mut children) = (Inherited { frame, ..Inherited::default() }, Vec::new());
        let is_one = self.expanded_name(schema, &inherited.frame).0 == ns::XSLT;
        for child in if is_one { vec![schema] } else { schema.elements().collect() } {
            if self.expanded_name(child, &inherited.frame.with_namespaces(child)).0 == ns::XSLT {
                children.push(Statement::Instruction(self.compile(child, &inherited)));
            }
        }
        Instruction {
            form: Form::Xslt("stylesheet", action_of("stylesheet")),
            tag: schema.tag(),
            statics: inherited.frame.statics,
            attributes: Vec::new(),
            name: None,
            variable: None,
            default_mode: None,
            children,
            has_conditional_content: false,
        }
    }

    /// Adds an attribute to a literal result element, or else to those that speak to XSLT.
    fn compile_attribute(
        &mut self,
        element: Element<'a>,
        attribute: &Attribute<'a>,
        frame: &Frame,
        form: &mut Form,
        attributes: &mut Vec<(Box<str>, Content)>,
    ) {
        let (prefix, local) = split_prefix(attribute.name).unwrap_or(("", attribute.name));
        let uri = if prefix.is_empty() { "" } else { frame.elements.get(prefix).unwrap_or("") };
        let name = local.strip_prefix('_').unwrap_or(local);
        let text =
            || element.value(attribute).map_or(Content::Unknown, |it| Content::Text(it.literal()));
        let content = match form {
            _ if attribute.name == "xmlns" || prefix == "xmlns" => return,
            Form::Literal(literal) if uri != ns::XSLT => {
                let value = self.attribute_template(element, attribute, Role::Expression, frame);
                return literal.attributes.push(((uri.into(), attribute.name.into()), value));
            }
            _ if name == "use-when" => return,
            Form::Literal(_) => text(),
            Form::Xslt(kind, _) if prefix.is_empty() => match holds(kind, name) {
                _ if name != local && attribute.value.text.contains(['{', '}']) => Content::Unknown,
                Some(Holds::Code(role)) => {
                    let site = self.attribute_site(element, attribute, role, frame);
                    site.map_or(Content::Unknown, Content::Select)
                }
                Some(Holds::ValueTemplate) => {
                    self.attribute_template(element, attribute, Role::Expression, frame)
                }
                None => text(),
            },
            _ => return,
        };
        // A shadow attribute counts in the place of the plain one.
        attributes.insert(if name == local { attributes.len() } else { 0 }, (name.into(), content));
    }

    fn compile_children(&mut self, element: Element<'a>, inner: &Inherited) -> Vec<Statement> {
        let frame = &inner.frame;
        let keeps_space =
            frame.preserve_space || self.expanded_name(element, frame) == (ns::XSLT, "text");
        let mut members = Vec::new();
        for child in element.children() {
            let member = match child {
                Child::Element(element) => {
                    let instruction = limits::recurse(|| self.compile(element, inner));
                    // White space before these is stripped even where it is preserved.
                    if matches!(
                        instruction.kind(),
                        "param" | "sort" | "context-item" | "on-completion"
                    ) {
                        members.pop_if(|last| matches!(last, Statement::Text(_)));
                    }
                    Statement::Instruction(instruction)
                }
                Child::Text(run) if !keeps_space && run.is_blank() => continue,
                Child::Text(run)
                    if !keeps_space
                        && !frame.expand_text
                        && run.parts().any(|it| it.is_blank()) =>
                {
                    members.extend(run.parts().map(|part| match part.decode() {
                        Some(space) if part.is_blank() => {
                            Statement::SpaceBesideComment(space.text.into())
                        }
                        text => Statement::Text(
                            text.map_or(Content::Unknown, |it| Content::Text(it.literal())),
                        ),
                    }));
                    continue;
                }
                Child::Text(run) => Statement::Text(match run.decode() {
                    Some(text) if !keeps_space && trim(&text.text).is_empty() => continue,
                    Some(text) if frame.expand_text => {
                        self.value_template(&text, Role::Expression, frame)
                    }
                    text => text.map_or(Content::Unknown, |text| Content::Text(text.literal())),
                }),
            };
            members.push(member);
        }
        members
    }
}
