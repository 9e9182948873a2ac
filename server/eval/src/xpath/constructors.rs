//! The node constructors of XQuery (section 3.9).

use numpic_base::limits;
use numpic_base::syntax::{
    Constructor, Kind, NodeKind, NodeName, Piece, Qualifier, Setter, split_name,
};
use numpic_base::text::{is_ncname, is_space, quoted, trim};
use numpic_base::value::{Atomic, AtomicType, Code, Outcome, beyond_limit, raise, unknown};
use numpic_model::document::{Builder, NodeRef, XmlName};
use numpic_model::host::ns;

use super::Doubt;
use crate::partial::known;
use crate::scope::Local;
use crate::{Evaluator, Item, Scope, Sequence};

const XMLNS: &str = "http://www.w3.org/2000/xmlns/";

fn is_reserved(prefix: &str, uri: &str) -> bool {
    prefix == "xmlns" || uri == XMLNS || (prefix == "xml") != (uri == ns::XML)
}

/// White space is stripped only where no other text stands beside it.
fn is_stripped(pieces: &[Piece], index: usize, scope: &Scope) -> bool {
    let beside = [index.wrapping_sub(1), index + 1].map(|other| pieces.get(other));
    !scope.statics().setters.contains(&Setter::KeepsBoundarySpace)
        && !beside.iter().any(|other| matches!(other, Some(Piece::Text(_))))
}

/// Adds an attribute to the open element, with a prefix that is free for its namespace.
pub fn add_attribute(tree: &mut Builder, name: &XmlName, value: &str) -> Outcome<()> {
    let (uri, local) = (&*name.uri, name.local());
    if tree.has_attribute(uri, local) {
        return raise(Code::XQDY0025, format!("the element has the attribute `{local}` twice"));
    }
    let is_free = |prefix: &String| tree.declared(prefix).is_none_or(|known| known == uri);
    let mut prefixes = (0..).map(|count| format!("ns{count}"));
    let lexical = match name.prefix().to_string() {
        _ if uri.is_empty() || uri == ns::XML => name.lexical.to_string(),
        own => {
            let is_usable = !own.is_empty() && is_free(&own);
            let prefix = if is_usable { own } else { prefixes.find(is_free).unwrap_or_default() };
            if tree.declared(&prefix).is_none() && tree.kind().is_some() {
                tree.declare(&prefix, uri);
            }
            format!("{prefix}:{local}")
        }
    };
    let is_id = (uri, local) == (ns::XML, "id");
    let value = if is_id { numpic_base::text::collapse(value) } else { value.into() };
    tree.leaf(NodeKind::Attribute, Some((uri, &lexical)), &value);
    if is_id {
        tree.identify(numpic_model::document::Identity::Id);
    }
    Ok(())
}

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn construct(
        &self,
        node: &'a Constructor,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        self.run()?;
        let mut tree = Builder::default();
        match node.kind {
            NodeKind::Element => self.element(node, &mut tree, scope)?,
            NodeKind::Document => {
                tree.open(None);
                self.content(&node.content, &mut tree, scope)?;
            }
            NodeKind::Attribute => {
                let name = self.node_name(node, scope)?;
                add_attribute(&mut tree, &name, &self.text_of_pieces(&node.content, scope)?)?;
            }
            NodeKind::Text => {
                let [Piece::Expr(content)] = &node.content[..] else { return unknown("no text") };
                let values = self.atomize(&self.eval(content, scope)?)?;
                if values.is_empty() {
                    return Ok(Sequence::default());
                }
                tree.text(&self.join(&values, " ", scope)?);
            }
            _ => self.other_leaf(node, &mut tree, scope)?,
        }
        self.spend(8)?;
        Ok(tree.finish().into())
    }

    fn other_leaf(
        &self,
        node: &'a Constructor,
        tree: &mut Builder,
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        let (name, text) =
            (self.plain_name(node, scope)?, self.text_of_pieces(&node.content, scope)?);
        match node.kind {
            NodeKind::Comment if text.contains("--") || text.ends_with('-') => {
                return raise(Code::XQDY0072, "a comment can't hold `--`, or end with `-`");
            }
            NodeKind::Comment => tree.leaf(node.kind, None, &text),
            NodeKind::Instruction if !is_ncname(&name) => {
                return raise(Code::XQDY0041, format!("{} is not a name", quoted(&name)));
            }
            NodeKind::Instruction if name.eq_ignore_ascii_case("xml") => {
                return raise(Code::XQDY0064, "a processing instruction can't be named `xml`");
            }
            NodeKind::Instruction if text.contains("?>") => {
                return raise(Code::XQDY0026, "a processing instruction can't hold `?>`");
            }
            NodeKind::Instruction => {
                tree.leaf(node.kind, Some(("", &name)), text.trim_start_matches(is_space))
            }
            NodeKind::Namespace if !name.is_empty() && !is_ncname(&name) => {
                return raise(Code::XQDY0074, format!("{} is not a prefix", quoted(&name)));
            }
            NodeKind::Namespace if trim(&text).is_empty() || is_reserved(&name, trim(&text)) => {
                return raise(Code::XQDY0101, "this prefix can't be bound to this namespace");
            }
            NodeKind::Namespace => tree.declare(&name, trim(&text)),
            _ => return unknown("this kind of node is not evaluated"),
        }
        Ok(())
    }

    /// The target of a processing instruction, or a prefix.
    fn plain_name(&self, node: &'a Constructor, scope: &Scope<'a>) -> Outcome<String> {
        let expr = match &node.name {
            Some(NodeName::Computed(expr)) => expr,
            Some(NodeName::Written(name)) => return Ok(name.text.to_string()),
            None => return Ok(String::new()),
        };
        match self.operand(&self.eval(expr, scope)?, false)? {
            None if node.kind == NodeKind::Namespace => Ok(String::new()),
            Some(Atomic::Text(text, kind)) if kind != AtomicType::AnyUri => Ok(trim(&text).into()),
            _ if scope.language.is_v4() => unknown("this name is not evaluated in 4.0"),
            _ => raise(Code::XPTY0004, "the name must be one string"),
        }
    }

    fn resolved(&self, text: &str, kind: NodeKind, scope: &Scope) -> Option<XmlName> {
        let (uri, lexical) = match split_name(text) {
            (Qualifier::None, _) if kind == NodeKind::Attribute => ("", text),
            (Qualifier::None, _) => (scope.element_namespace("")?, text),
            (Qualifier::Prefix(prefix), _) if is_ncname(prefix) => (scope.namespace(prefix)?, text),
            (Qualifier::Prefix(_), _) => return None,
            (Qualifier::Uri(uri), _) if uri.contains('{') => return None,
            (Qualifier::Uri(uri), _) => (uri, text.split_once('}')?.1),
        };
        let is_qualified = !uri.is_empty() || !lexical.contains(':');
        (is_ncname(split_name(text).1) && is_qualified)
            .then(|| XmlName::new(&numpic_base::text::collapse(uri), lexical))
    }

    fn node_name(&self, node: &'a Constructor, scope: &Scope<'a>) -> Outcome<XmlName> {
        let undeclared = |code, text: &str| {
            numpic_base::value::Stop::error(
                code,
                format!("{} is no name that is in scope", quoted(text)),
            )
        };
        let mut name = match &node.name {
            Some(NodeName::Written(name)) if name.text.matches(['{', '}']).count() > 2 => {
                return unknown("a namespace with braces is not evaluated");
            }
            Some(NodeName::Written(name)) => {
                let resolved = self.resolved(&name.text, node.kind, scope);
                resolved.ok_or_else(|| undeclared(Code::XPST0081, &name.text))?
            }
            Some(NodeName::Computed(expr)) => {
                match self.operand(&self.eval(expr, scope)?, false)? {
                    Some(Atomic::QName { uri, lexical }) => XmlName { uri, lexical },
                    Some(Atomic::Text(text, kind)) if kind != AtomicType::AnyUri => {
                        let resolved = self.resolved(trim(&text), node.kind, scope);
                        resolved.ok_or_else(|| undeclared(Code::XQDY0074, &text))?
                    }
                    _ if scope.language.is_v4() => {
                        return unknown("this name is not evaluated in 4.0");
                    }
                    _ => return raise(Code::XPTY0004, "the name must be one QName or one string"),
                }
            }
            None => return unknown("the node has no name"),
        };
        let is_attribute = node.kind == NodeKind::Attribute;
        if is_attribute && *name.uri == *ns::XML && name.prefix().is_empty() {
            name.lexical = format!("xml:{}", name.lexical).into();
        }
        if is_reserved(name.prefix(), &name.uri) || (is_attribute && &*name.lexical == "xmlns") {
            let code = if is_attribute { Code::XQDY0044 } else { Code::XQDY0096 };
            return raise(code, format!("the name `{}` is reserved", name.lexical));
        }
        Ok(name)
    }

    /// The value of an attribute, or of another node that has no children.
    fn text_of_pieces(&self, pieces: &'a [Piece], scope: &Scope<'a>) -> Outcome<String> {
        let mut text = String::new();
        for piece in pieces {
            match piece {
                Piece::Text(written) | Piece::BoundarySpace(written) => text += written,
                Piece::Expr(expr) => {
                    text += &self.join(&self.atomize(&self.eval(expr, scope)?)?, " ", scope)?
                }
            }
        }
        Ok(text)
    }

    fn element(&self, node: &'a Constructor, tree: &mut Builder, outer: &Scope<'a>) -> Outcome<()> {
        let has_prefixes = !node.namespaces.is_empty();
        let inner = has_prefixes.then(|| outer.with(Local::Namespaces(&node.namespaces)));
        let scope = inner.as_ref().unwrap_or(outer);
        if scope.statics().setters.contains(&Setter::DropsNamespaces) {
            return unknown("these modes of `copy-namespaces` are not evaluated");
        }
        let (name, is_top) = (self.node_name(node, scope)?, tree.kind().is_none());
        // An element that is written inside another does not take the prefixes of its names.
        let mut unwritten = tree.own_prefixes();
        unwritten
            .retain(|own| !own.is_empty() && scope.constructed_prefixes().all(|(it, _)| it != own));
        tree.open(Some((&name.uri, &name.lexical)));
        // Those of the constructors around it are in the tree already, unless it starts one.
        let around = scope.constructed_prefixes().take(if is_top { usize::MAX } else { 0 });
        let declared = node.namespaces.iter().chain(around).map(|(a, b)| (a.as_str(), b.as_str()));
        for (prefix, uri) in [(name.prefix(), &*name.uri)].into_iter().chain(declared) {
            self.spend(1 + tree.tag_size() / 16)?;
            if prefix != "xml" && tree.declared(prefix).is_none() {
                tree.declare(prefix, uri);
            }
        }
        let mut doubt = Doubt::default();
        for (written, value) in &node.attributes {
            let Some(name) = self.resolved(&written.text, NodeKind::Attribute, scope) else {
                return raise(
                    Code::XPST0081,
                    format!("the prefix of {} is not declared", written.text),
                );
            };
            self.spend(1 + tree.tag_size() / 16)?;
            if let Some(value) = doubt.pass(self, self.text_of_pieces(value, scope))? {
                add_attribute(tree, &name, &value)?;
            }
        }
        unwritten.retain(|prefix| tree.declared(prefix).is_none());
        unwritten.iter().for_each(|prefix| tree.declare(prefix, ""));
        doubt.pass(self, self.content(&node.content, tree, scope))?;
        tree.close();
        doubt.end()
    }

    fn content(&self, pieces: &'a [Piece], tree: &mut Builder, scope: &Scope<'a>) -> Outcome<()> {
        let mut doubt = Doubt::default();
        for (index, piece) in pieces.iter().enumerate() {
            let added = match piece {
                Piece::BoundarySpace(_) if is_stripped(pieces, index, scope) => continue,
                Piece::Text(text) | Piece::BoundarySpace(text) => {
                    tree.text(text);
                    self.spend(text.len() / 16)
                }
                Piece::Expr(expr) => match &expr.kind {
                    Kind::Constructor(inner) if inner.kind == NodeKind::Element => {
                        limits::recurse(|| self.element(inner, tree, scope))
                    }
                    _ => self.eval(expr, scope).and_then(|items| self.add(&items, tree, scope)),
                },
            };
            doubt.pass(self, added)?;
        }
        doubt.end()
    }

    /// Adds the items of one enclosed expression to the open element or document.
    pub(super) fn add(
        &self,
        items: &[Item<'a>],
        tree: &mut Builder,
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        let (mut pending, mut follows_atomic) = (Vec::from_iter(items.iter().rev()), false);
        while let Some(item) = pending.pop() {
            self.spend(1)?;
            match item {
                Item::Array(members) => {
                    pending.extend(members.iter().rev().flat_map(|member| member.iter().rev()));
                    continue;
                }
                Item::Atomic(value) => {
                    let text = self.to_text(value, scope);
                    self.spend(text.len() / 16)?;
                    tree.text(if follows_atomic { " " } else { "" });
                    tree.text(&text);
                }
                Item::Node(node) => self.add_node(node, tree)?,
                _ => {
                    return raise(
                        Code::XQTY0105,
                        format!("a {} can't be content", item.type_name()),
                    );
                }
            }
            follows_atomic = matches!(item, Item::Atomic(_));
            if tree.bytes() > limits::HELD_BYTES / 2 {
                return beyond_limit("a constructed tree takes more memory than the limit allows");
            }
        }
        Ok(())
    }

    fn add_node(&self, node: &NodeRef, tree: &mut Builder) -> Outcome<()> {
        known(node.unknown_content())?;
        let is_in_tag = matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace);
        let (Some(name), true) = (node.name(), is_in_tag) else {
            self.spend(node.size() + node.text().len() / 16 + node.lineage().count())?;
            tree.copy(node);
            return Ok(());
        };
        self.spend(tree.tag_size() / 16 + node.text().len() / 16)?;
        if tree.kind() == Some(NodeKind::Document) {
            return raise(Code::XPTY0004, "a document can't have an attribute or a namespace");
        } else if tree.has_children() {
            return raise(Code::XQTY0024, "an attribute or a namespace comes after other content");
        } else if node.kind() == NodeKind::Attribute {
            return add_attribute(tree, name, node.text());
        }
        match tree.declared(&name.lexical) {
            None if &*name.lexical != "xml" => tree.declare(&name.lexical, node.text()),
            Some(known) if known != node.text() => {
                return unknown("a prefix is bound twice, which a processor may mend or refuse");
            }
            _ => {}
        }
        Ok(())
    }
}
