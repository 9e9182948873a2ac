//! Constructors of nodes and strings.

use super::Lowering;
use crate::syntax::cst::Node;
use crate::syntax::*;
use crate::text::{self, Span, is_space};

/// In 4.0 these can't name a computed node, since `element return {}` would be ambiguous.
const CLAUSE_WORDS: [&str; 4] = ["case", "else", "return", "satisfies"];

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
            && node.part(0).named().next().is_none()
        {
            self.error(node.part(0).span(), "the expression for the name is missing");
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
        let step = match keyword {
            "element" | "document" | "text" => Step::Content,
            "attribute" => Step::Attribute,
            _ => Step::Other,
        };
        let content = node.all("enclosed_expression").map(|part| self.expression(part)).collect();
        Kind::Constructor(Box::new(Constructor { step, namespaces: Vec::new(), content }))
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
        let mut constructor =
            Constructor { step: Step::Content, namespaces: Vec::new(), content: Vec::new() };
        for child in node.named().skip(1) {
            match child.kind() {
                "direct_attribute" => self.direct_attribute(child, &mut constructor),
                "text" => drop(self.unescape(child.span(), &[])),
                "end_tag" => self.check_tag(child.children()),
                "cdata_section" => {}
                _ => constructor.content.push(self.expression(child)),
            }
        }
        Kind::Constructor(Box::new(constructor))
    }

    fn direct_attribute(&mut self, node: Node, constructor: &mut Constructor) {
        self.check_tag(node.children());
        let mut value = String::new();
        for part in node.last().named() {
            match part.kind() {
                "text" => value.push_str(&self.unescape(part.span(), &['{', '}']).value),
                _ => constructor.content.push(self.expression(part)),
            }
        }
        let name = node.part(0).text();
        if let Some(prefix) = name.strip_prefix("xmlns:").or((name == "xmlns").then_some("")) {
            constructor.namespaces.push((prefix.into(), text::collapse(&value)));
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
