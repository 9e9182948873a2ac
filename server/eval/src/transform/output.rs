//! Where instructions put what they make (section 5.7).

use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use crate::partial::known;
use crate::watch::{MARK, Printer};
use crate::xpath::add_attribute;
use crate::{Evaluator, Item, Scope, Sequence};

use numpic_base::limits::{self, Held};
use numpic_base::syntax::NodeKind;
use numpic_base::value::{Code, Outcome, Reason, Stop, raise, unknown};
use numpic_model::document::{Builder, Hole, NodeRef, Position, XmlName};
use numpic_model::host::sheet::Prefixes;

pub(super) enum Out<'a> {
    Items(Vec<Item<'a>>, Held),
    Content(Box<Content>),
}

/// The content of a document or of an element.
#[derive(Default)]
pub(super) struct Content {
    /// `None` is for the result, which is not built.
    tree: Option<Builder>,
    /// That of the innermost element, until it gets a child.
    tag: Option<StartTag>,
    /// For each open element, the prefixes that it has from the stylesheet.
    open: Vec<Option<Prefixes>>,
    follows_atomic: bool,
    has_children: bool,
    /// Whether it is the result of a stage, which keeps what is unknown as holes.
    is_stage: bool,
    /// What has been added last, if that is text or an attribute.
    latest: Option<NodeKind>,
    /// The start of the text since [`Out::capturing`] began, while that goes on.
    captured: Option<String>,
    held: Held,
}

#[derive(Default)]
struct StartTag {
    /// `None` is for one of the result.
    name: Option<XmlName>,
    /// The element that it is a copy of.
    original: Option<NodeRef>,
    prefixes: Vec<(String, String)>,
    attributes: Vec<Attribute>,
    holes: Vec<(Hole, Reason)>,
}

struct Attribute {
    name: XmlName,
    value: String,
    /// Why that value only stands in for an unknown one.
    hole: Option<Reason>,
    sources: Option<Sources>,
}

/// A file, and the nodes in it that a value is made of.
pub(super) type Sources = (Arc<Path>, Vec<Position>);

impl<'a> Out<'a> {
    pub fn result() -> Out<'a> {
        Out::Content(Box::default())
    }

    pub fn collect(fill: impl FnOnce(&mut Out<'a>) -> Outcome<()>) -> Outcome<Sequence<'a>> {
        let mut out = Out::Items(Vec::new(), Held::default());
        fill(&mut out)?;
        Ok(if let Out::Items(items, _) = out { Sequence::of(items) } else { Sequence::default() })
    }

    /// The root of a tree, after `fill` has added to what a builder has.
    fn build(tree: Builder, fill: impl FnOnce(&mut Out<'a>) -> Outcome<()>) -> Outcome<NodeRef> {
        let mut out = Out::Content(Box::new(Content { tree: Some(tree), ..Content::default() }));
        fill(&mut out)?;
        let tree = if let Out::Content(content) = out { content.tree } else { None };
        tree.map_or(unknown("no tree is built"), |tree| Ok(tree.finish()))
    }

    /// The result of a stage, after `fill` has made it.
    pub fn stage(fill: impl FnOnce(&mut Out<'a>) -> Outcome<()>) -> Outcome<NodeRef> {
        let mut tree = Builder::default();
        tree.open(None);
        Out::build(tree, |out| {
            if let Out::Content(content) = out {
                content.is_stage = true;
            }
            fill(out)
        })
    }

    pub fn is_stage(&self) -> bool {
        matches!(self, Out::Content(content) if content.is_stage)
    }

    /// Says that something is unknown about the open element, or about its latest attribute.
    pub fn leave_hole(&mut self, hole: Hole, reason: Reason) {
        let Out::Content(content) = self else { return };
        match (&mut content.tag, &mut content.tree) {
            (Some(tag), _) if hole == Hole::Value => {
                tag.attributes.last_mut().into_iter().for_each(|it| it.hole = Some(reason.clone()))
            }
            // Until it has a child, whatever is unknown may be an attribute too.
            (Some(tag), _) if hole == Hole::Children => {
                tag.holes.extend([(Hole::Attributes, reason.clone()), (hole, reason)])
            }
            (Some(tag), _) => tag.holes.push((hole, reason)),
            (None, Some(tree)) if hole != Hole::Value => tree.leave_hole(hole, reason),
            (None, _) => {}
        }
    }

    /// Does some work, and gives the text or the attribute that it adds the sources that it returns.
    pub fn derive(&mut self, work: impl FnOnce(&mut Out<'a>) -> Sources) {
        if let Out::Content(content) = self {
            content.latest = None;
        }
        let sources = work(self);
        let Out::Content(content) = self else { return };
        match (content.latest.take(), &mut content.tag, &mut content.tree) {
            (Some(NodeKind::Attribute), Some(StartTag { attributes, .. }), _) => {
                attributes.last_mut().into_iter().for_each(|it| it.sources = Some(sources.clone()))
            }
            (Some(NodeKind::Text), None, Some(tree)) => tree.derive(false, &sources.0, &sources.1),
            _ => {}
        }
    }

    /// Does some work, and returns the text that it has added, unless that is long.
    pub fn capturing(
        &mut self,
        work: impl FnOnce(&mut Out<'a>) -> Outcome<()>,
    ) -> Outcome<Option<String>> {
        let (start, outer) = match self {
            Out::Items(items, _) => (items.len(), None),
            Out::Content(content) => (0, content.captured.replace(String::new())),
        };
        let result = work(self);
        let text = match self {
            Out::Items(items, _) => match &items[start..] {
                [Item::Node(only)] => {
                    Some(only.text().chars().take(limits::TEXT_OF_VALUE + 1).collect())
                }
                [Item::Atomic(only)] => Some(only.to_string()),
                _ => None,
            },
            Out::Content(content) => {
                let own = std::mem::replace(&mut content.captured, outer);
                own.inspect(|text| content.capture(text))
            }
        };
        result.map(|()| text.filter(|it| it.len() <= limits::TEXT_OF_VALUE))
    }

    /// Gives the element that has just been started the place of another.
    pub fn copies(&mut self, original: &NodeRef) {
        if let Out::Content(content) = self
            && let Some(tag) = &mut content.tag
        {
            tag.original = Some(original.clone());
        }
    }

    pub fn has_content(&self) -> bool {
        matches!(self, Out::Content(content) if content.has_children)
    }

    pub fn is_result(&self) -> bool {
        matches!(self, Out::Content(content) if content.tree.is_none())
    }
}

/// What grows is moved to twice the room again and again, and leaves the old room behind.
fn holding(bytes: usize) -> Held {
    Held::new(bytes * (limits::HELD_BYTES / limits::TEMPORARY_BYTES))
}

impl Content {
    fn capture(&mut self, text: &str) {
        if let Some(captured) =
            self.captured.as_mut().filter(|it| it.len() <= limits::TEXT_OF_VALUE)
        {
            captured.extend(text.chars().take(limits::TEXT_OF_VALUE + 1));
        }
    }

    /// The tree, ready for a child.
    fn after_tag(&mut self) -> Outcome<Option<&mut Builder>> {
        let tag = self.tag.take();
        self.has_children = true;
        let Some(tree) = &mut self.tree else { return Ok(None) };
        if let Some(StartTag { name: Some(name), original, prefixes, attributes, holes }) = tag {
            tree.stand_for(original.as_ref());
            tree.open(Some((&name.uri, &name.lexical)));
            // An attribute must not take a prefix that the element inherits.
            let has_prefixed = attributes.iter().any(|it| !it.name.uri.is_empty());
            let inherited = self.open.last().into_iter().flatten().filter(|_| has_prefixed);
            let others = prefixes
                .iter()
                .chain(inherited.flat_map(|all| all.iter()))
                .map(|(prefix, uri)| (&**prefix, &**uri));
            let mut in_scope = self.open.last().into_iter().flatten().flat_map(|all| all.iter());
            let is_bound =
                in_scope.any(|(prefix, uri)| prefix == name.prefix() && **uri == *name.uri);
            let own = (!is_bound).then(|| (name.prefix(), &*name.uri));
            for (prefix, uri) in own.into_iter().chain(others) {
                if prefix != "xml" && tree.declared(prefix).is_none() {
                    tree.declare(prefix, uri);
                }
            }
            for Attribute { name, value, hole, sources } in attributes {
                add_attribute(tree, &name, &value)?;
                hole.into_iter().for_each(|reason| tree.leave_hole(Hole::Value, reason));
                sources.inspect(|(file, all)| tree.derive(true, file, all));
            }
            holes.into_iter().for_each(|(hole, reason)| tree.leave_hole(hole, reason));
            tree.stand_for(None);
        }
        self.held = holding(tree.bytes());
        Ok(Some(tree))
    }
}

impl<'a> Evaluator<'a> {
    /// A temporary tree. It is never inlined, so that a long chain of variables needs less stack.
    #[inline(never)]
    pub(super) fn document_of(
        &self,
        fill: impl FnOnce(&mut Out<'a>) -> Outcome<()>,
    ) -> Outcome<NodeRef> {
        let mut tree = Builder::default();
        tree.open(None);
        self.spend(8).and_then(|()| Out::build(tree, fill))
    }

    /// Does work that adds one value, and notes the numbers that are thereby printed.
    pub(super) fn printing(
        &self,
        out: &mut Out<'a>,
        work: impl FnOnce(&mut Out<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        if !out.is_result() {
            return self.deriving(out, work);
        }
        let printed = &self.transform()?.printed;
        let (start, parts) = (printed.borrow().len(), self.printed_parts());
        let (result, events) = self.noting_events(|| work(out));
        let printed = printed.borrow();
        self.note_printed(events, printed.get(start..).unwrap_or(&printed));
        self.printer().inspect(|printer| printer.finish_pieces(parts));
        // A printout marks the place of a date stamp, as it does for any unknown value.
        let is_stamp =
            matches!(result, Err(Stop::Unknown(Reason::Clock(_)))) && self.printer().is_none();
        if is_stamp { Ok(()) } else { result }
    }

    /// The printer, if it keeps what goes into this output.
    pub(super) fn printer_of(&self, out: &Out) -> Option<&Printer> {
        self.printer().filter(|_| out.is_result())
    }

    /// The number of parts in the printout so far.
    pub(super) fn printed_parts(&self) -> usize {
        self.printer().map_or(0, Printer::parts)
    }

    /// Keeps what tells this result from another, unless a printout has all of it.
    fn print(&self, text: &str) -> Outcome<()> {
        if self.printer().is_some() {
            return Ok(());
        }
        let transform = self.transform()?;
        for (index, part) in text.split(MARK).enumerate() {
            transform.digest.borrow_mut().write(part.as_bytes());
            transform.has_printed_mark.update(|has_printed| has_printed || index > 0);
        }
        let mut printed = transform.printed.borrow_mut();
        if printed.len() > limits::PRINTED_BYTES {
            printed.clear();
        }
        printed.push_str(text);
        Ok(())
    }

    fn put_item(&self, item: Item<'a>, items: &mut Vec<Item<'a>>, held: &mut Held) -> Outcome<()> {
        self.extend(items, &[item])?;
        *held = holding(size_of_val(&items[..]));
        Ok(())
    }

    pub(super) fn put_text(&self, text: &str, out: &mut Out<'a>) -> Outcome<()> {
        self.spend(1 + text.len() / 16)?;
        self.printer_of(out).filter(|_| !text.is_empty()).inspect(|printer| printer.text(text));
        match out {
            Out::Items(items, held) => {
                let mut tree = Builder::default();
                tree.text(text);
                self.put_item(tree.finish().into(), items, held)
            }
            Out::Content(content) => {
                content.follows_atomic = false;
                if text.is_empty() {
                    return Ok(());
                }
                content.latest = Some(NodeKind::Text);
                content.capture(text);
                content.after_tag()?.map_or_else(
                    || self.print(text),
                    |tree| {
                        tree.text(text);
                        Ok(())
                    },
                )
            }
        }
    }

    /// Adds an attribute, a namespace, a comment or a processing instruction.
    pub(super) fn put_leaf(
        &self,
        kind: NodeKind,
        name: Option<&XmlName>,
        value: &str,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        self.spend(2 + value.len() / 16)?;
        if let (Some(printer), Some(name), NodeKind::Attribute) = (self.printer_of(out), name, kind)
        {
            printer.attribute((&name.uri, &name.lexical), value);
        }
        let add =
            |tree: &mut Builder| tree.leaf(kind, name.map(|it| (&*it.uri, &*it.lexical)), value);
        let content = match out {
            Out::Content(content) => content,
            Out::Items(items, held) => {
                let mut tree = Builder::default();
                add(&mut tree);
                return self.put_item(tree.finish().into(), items, held);
            }
        };
        content.follows_atomic = false;
        if content.tree.is_none() && kind != NodeKind::Namespace {
            name.map(|it| &it.lexical).hash(&mut *self.transform()?.digest.borrow_mut());
            self.print(value)?;
        }
        let (Some(name), NodeKind::Attribute | NodeKind::Namespace) = (name, kind) else {
            return content.after_tag().map(|tree| tree.into_iter().for_each(add));
        };
        let tag = match &mut content.tag {
            Some(tag) if tag.name.is_none() => return Ok(()),
            Some(tag) => tag,
            None if content.open.is_empty() => {
                return raise(Code::XTDE0420, "an attribute or a namespace is added to no element");
            }
            None => {
                return raise(
                    Code::XTDE0410,
                    "an attribute or a namespace comes after other content",
                );
            }
        };
        self.spend((tag.attributes.len() + tag.prefixes.len()) / 8)?;
        if kind == NodeKind::Attribute {
            tag.attributes
                .retain(|it| (&it.name.uri, it.name.local()) != (&name.uri, name.local()));
            tag.attributes.push(Attribute {
                name: name.clone(),
                value: value.into(),
                hole: None,
                sources: None,
            });
            content.latest = Some(kind);
        } else if tag.prefixes.iter().any(|(prefix, uri)| **prefix == *name.lexical && uri != value)
        {
            return raise(Code::XTDE0430, "a prefix is bound to two namespaces");
        } else if tag.name.iter().any(|own| own.prefix() == &*name.lexical && *own.uri != *value) {
            return unknown("a prefix is bound twice, which a processor may mend or refuse");
        } else {
            tag.prefixes.push((name.lexical.to_string(), value.into()));
        }
        Ok(())
    }

    pub(super) fn put_element(
        &self,
        name: (&str, &str),
        prefixes: Option<&Prefixes>,
        out: &mut Out<'a>,
        fill: impl FnOnce(&mut Out<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        let Out::Items(items, held) = out else {
            return self.add_element(name, prefixes, out, fill);
        };
        let element =
            Out::build(Builder::default(), |out| self.add_element(name, prefixes, out, fill))?;
        self.put_item(element.into(), items, held)
    }

    fn add_element(
        &self,
        (uri, lexical): (&str, &str),
        prefixes: Option<&Prefixes>,
        out: &mut Out<'a>,
        fill: impl FnOnce(&mut Out<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        if let Out::Content(content) = out {
            let mut tag = StartTag::default();
            if content.after_tag()?.is_some() {
                let outer = content.open.last().and_then(Option::as_ref);
                let new = prefixes.filter(|own| outer != Some(own));
                tag.prefixes = new.map(|all| all.to_vec()).unwrap_or_default();
                tag.name = Some(XmlName::new(uri, lexical));
            } else {
                lexical.hash(&mut *self.transform()?.digest.borrow_mut());
            }
            self.spend(2 + tag.prefixes.len() * (2 + tag.prefixes.len() / 16))?;
            (content.tag, content.follows_atomic) = (Some(tag), false);
            content.open.push(prefixes.cloned());
        }
        let printer = self.printer_of(out).inspect(|printer| printer.start((uri, lexical)));
        let result = fill(out);
        printer.inspect(|printer| printer.end());
        if let Out::Content(content) = out {
            content.after_tag()?.into_iter().for_each(Builder::close);
            content.open.pop();
            content.latest = None;
            content.follows_atomic = false;
        }
        result
    }

    /// Adds a new document node. In content, that is its children.
    pub(super) fn put_document(
        &self,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
        fill: impl FnOnce(&mut Out<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        if let Out::Content(content) = out
            && content.tree.is_none()
            && content.open.is_empty()
        {
            return fill(out);
        }
        self.printing(out, |out| self.put_items(&[self.document_of(fill)?.into()], scope, out))
    }

    /// Adds items as they are to a sequence, and copies of them to content.
    pub(super) fn put_items(
        &self,
        all: &[Item<'a>],
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        for item in all {
            match (item, &mut *out) {
                (_, Out::Items(items, held)) => self.put_item(item.clone(), items, held)?,
                (Item::Atomic(value), Out::Content(content)) => {
                    let space = if content.follows_atomic { " " } else { "" };
                    self.put_text(&format!("{space}{}", self.to_text(value, scope)), out)?;
                    if let Out::Content(content) = out {
                        content.follows_atomic = true;
                    }
                }
                (Item::Node(node), _) => self.put_node(node, scope, out)?,
                (Item::Array(members), _) => members
                    .iter()
                    .try_for_each(|it| limits::recurse(|| self.put_items(it, scope, out)))?,
                _ => {
                    return unknown(format!(
                        "a {} is added to a tree or to the result",
                        item.type_name()
                    ));
                }
            }
        }
        Ok(())
    }

    fn put_node(&self, node: &NodeRef, scope: &Scope<'a>, out: &mut Out<'a>) -> Outcome<()> {
        known(node.unknown_content())?;
        match (node.kind(), &mut *out) {
            (NodeKind::Text, _) => self.put_text(node.text(), out),
            (NodeKind::Document, _) if node.size() == 1 => self.put_text("", out),
            (NodeKind::Document | NodeKind::Element, Out::Content(content)) => {
                content.follows_atomic = false;
                let Some(tree) = content.after_tag()? else {
                    let mut text = String::new();
                    self.write(&[node.clone().into()], scope, &mut text)?;
                    self.printer().inspect(|printer| printer.node(node));
                    return self.print(&text);
                };
                self.spend(node.size() + node.text().len() / 16 + node.lineage().count())?;
                let coming = holding(Builder::bytes_for(node));
                self.within_memory()?;
                tree.copy(node);
                drop(coming);
                content.held = holding(tree.bytes());
                // The text of a temporary tree joins the text of the open element.
                content.latest = node
                    .first_element()
                    .is_none()
                    .then_some(NodeKind::Text)
                    .filter(|_| node.kind() == NodeKind::Document);
                Ok(())
            }
            (kind, _) => self.put_leaf(kind, node.name(), node.text(), out),
        }
    }
}
