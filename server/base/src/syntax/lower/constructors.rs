//! Constructors of nodes and strings.

use super::Lowering;
use crate::syntax::cst::Node;
use crate::syntax::*;
use crate::text::{self, Span, is_space};

/// In 4.0 these can't name a computed node, since `element return {}` would be ambiguous.
const CLAUSE_WORDS: [&str; 4] = ["case", "else", "return", "satisfies"];

/// In an attribute, a tab or a line end is a space, unless a reference gives it.
fn normalized(literal: &StringLiteral, source: &str) -> std::sync::Arc<str> {
    let is_written = |at| !literal.mapping.origin(Span::new(at, at + 1)).of(source).contains('&');
    let chars = literal.value.char_indices();
    chars
        .map(|(at, c)| if is_space(c) && is_written(at) { ' ' } else { c })
        .collect::<String>()
        .into()
}

impl Lowering<'_> {
    pub(super) fn constructor(&mut self, node: Node) -> Kind {
        let keyword = node.first().token();
        if self.dialect == Dialect::XPath {
            self.note(node.first().span(), "a node constructor", Needs::V4);
        }
        if let Some(literal) = node.find("qname_literal") {
            self.note(literal.span(), "a QName literal", Needs::V4);
        }
        if let Some(name) = node.find("name") {
            if matches!(keyword, "namespace" | "processing-instruction")
                && !text::is_ncname(name.text())
            {
                self.error(name.span(), "this name can't have a prefix or a namespace");
            } else if CLAUSE_WORDS.contains(&name.text()) {
                self.note(
                    name.span(),
                    "this keyword as the name of a node, without `#`,",
                    Needs::BeforeV4,
                );
            }
        }
        if node.all("enclosed_expression").count() == 2
            && keyword != "namespace"
            && node.optional_field("name").is_some_and(|name| name.named().next().is_none())
        {
            self.error(node.field("name").span(), "the expression for the name is missing");
        }
        if node.kind() == "direct_processing_instruction" {
            let target = node.text()[2..].split(|c| is_space(c) || c == '?').next().unwrap_or("");
            if target.eq_ignore_ascii_case("xml") || target.contains(':') {
                self.error(
                    node.span(),
                    format!(
                        "{} can't be the target of a processing instruction",
                        text::quoted(target)
                    ),
                );
            }
        }
        Kind::Constructor(Box::new(self.built(node)))
    }

    /// What a constructor builds, unless it is a direct element.
    fn built(&mut self, node: Node) -> Constructor {
        let text = node.text();
        let (kind, name, content) = match node.kind() {
            "direct_comment" => {
                let inside = text.get(4..text.len() - 3).unwrap_or("");
                (NodeKind::Comment, None, Piece::Text(inside.into()))
            }
            "direct_processing_instruction" => {
                let inside = text.get(2..text.len() - 2).unwrap_or("");
                let (target, data) = inside.split_once(is_space).unwrap_or((inside, ""));
                let span = Span::new(0, target.len()).shifted(node.span().start() + 2);
                let name = NodeName::Written(Name { text: target.into(), span });
                let data = data.trim_start_matches(is_space);
                (NodeKind::Instruction, Some(name), Piece::Text(data.into()))
            }
            _ => {
                let content = node.last();
                let name = node.named().find(|name| name.span() != content.span());
                let name = name.map(|name| match name.kind() {
                    "enclosed_expression" => NodeName::Computed(self.expression(name)),
                    "qname_literal" => NodeName::Written(self.name(name.last())),
                    _ => NodeName::Written(self.name(name)),
                });
                (NodeKind::named(node.first().token()), name, Piece::Expr(self.expression(content)))
            }
        };
        let (namespaces, attributes) = Default::default();
        Constructor { kind, name, namespaces, attributes, content: vec![content] }
    }

    /// Tags have their own rules for white space, and no comments.
    fn check_tag<'n>(&mut self, tokens: impl Iterator<Item = Node<'n>> + Clone) {
        for (before, after) in tokens.clone().zip(tokens.skip(1)) {
            let gap = Span::new(before.span().end(), after.span().start());
            if !gap.of(self.text).chars().all(is_space) {
                self.error(gap, "a comment can't stand inside a tag");
            } else if !gap.is_empty() && matches!(before.token(), "<" | "</") {
                self.error(gap, format!("the name must come straight after `{}`", before.token()));
            } else if gap.is_empty() && after.kind() == "direct_attribute" {
                self.error(after.span(), "an attribute needs white space before it");
            }
        }
    }

    pub(super) fn direct_element(&mut self, node: Node) -> Kind {
        let tag_length =
            node.children().position(|child| matches!(child.token(), ">" | "/>")).unwrap_or(0) + 1;
        self.check_tag(node.children().take(tag_length));
        let name = node.find("name").map(|name| NodeName::Written(self.name(name)));
        let (namespaces, attributes, content) = Default::default();
        let mut constructor =
            Constructor { kind: NodeKind::Element, name, namespaces, attributes, content };
        for child in node.named().skip(1) {
            match child.kind() {
                "direct_attribute" => self.direct_attribute(child, &mut constructor),
                "text" if child.text().chars().all(is_space) => constructor
                    .content
                    .push(Piece::BoundarySpace(self.unescape(child.span(), &[]).value)),
                "text" => constructor
                    .content
                    .push(Piece::Text(self.unescape(child.span(), &['{', '}']).value)),
                "end_tag" => self.check_tag(child.children()),
                "cdata_section" => {
                    let inside = Span::new(child.span().start() + 9, child.span().end() - 3);
                    constructor.content.push(Piece::Text(self.decode(inside, &[], false).value));
                }
                _ => constructor.content.push(Piece::Expr(self.expression(child))),
            }
        }
        Kind::Constructor(Box::new(constructor))
    }

    fn direct_attribute(&mut self, node: Node, constructor: &mut Constructor) {
        self.check_tag(node.children());
        let doubled = ['{', '}', node.last().text().chars().next().unwrap_or('"')];
        let piece = |part: Node| match part.kind() {
            "text" => Piece::Text(normalized(&self.unescape(part.span(), &doubled), self.text)),
            _ => Piece::Expr(self.expression(part)),
        };
        let value: Vec<Piece> = node.last().named().map(piece).collect();
        let name = self.name(node.first());
        match name.text.strip_prefix("xmlns:").or((&*name.text == "xmlns").then_some("")) {
            Some(prefix) => {
                let uri: String = value.iter().filter_map(Piece::text).collect();
                constructor.namespaces.push((prefix.into(), text::collapse(&uri)));
            }
            None => constructor.attributes.push((name, value)),
        }
    }

    pub(super) fn template(&mut self, node: Node) -> Kind {
        let is_template = node.kind() == "string_template";
        if is_template {
            self.note(node.first().span(), "a string template", Needs::V4);
        }
        let doubled: &[char] = if is_template { &['{', '}', '`'] } else { &[] };
        let part = |part: Node| match part.kind() {
            "text" => Expr {
                kind: Kind::String(Box::new(self.decode(part.span(), doubled, false))),
                span: part.span(),
            },
            _ => self.expression(part),
        };
        Kind::Template(node.named().map(part).collect())
    }
}
