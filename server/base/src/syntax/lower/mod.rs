//! Lowers a tree to the AST. The grammars take more than the language does, so the rest of its
//! rules are here.

mod bindings;
mod constructors;
mod declarations;
mod literals;
mod operators;
mod paths;
mod primaries;
mod types;
mod vendors;

use super::cst::{Node, Tree};
use super::{Dialect, Expr, Kind, Name, Needs, Note, Parsed, SyntaxError};
use crate::limits;
use crate::text::Span;

struct Lowering<'a> {
    text: &'a str,
    dialect: Dialect,
    parsed: Parsed,
}

pub fn lower(tree: &Tree, dialect: Dialect) -> Parsed {
    let parsed =
        Parsed { comments: tree.comments[..].into(), too_deep: tree.too_deep, ..Parsed::default() };
    let mut lowering = Lowering { text: tree.text, dialect, parsed };
    if let Some(&comment) = tree.comments.first() {
        lowering.note(comment, "a comment", Needs::V2);
    }
    if let Some(root) = tree.root() {
        lowering.module(root);
    }
    lowering.parsed.errors.sort_by_key(|error| error.span);
    lowering.parsed
}

impl Lowering<'_> {
    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.parsed.errors.push(SyntaxError {
            span,
            message: message.into(),
            unfinished: false,
            is_entity: false,
        });
    }

    fn note(&mut self, span: Span, what: &'static str, needs: Needs) {
        self.parsed.notes.push(Note { span, what, needs });
    }

    /// Notes a token of 4.0, if the node has it.
    fn note_v4(&mut self, node: Node, token: &str, what: &'static str) {
        if let Some(token) = node.find_token(token) {
            self.note(token.span(), what, Needs::V4);
        }
    }

    fn root(&mut self, expr: Expr) -> usize {
        self.parsed.roots.reserve_exact(usize::from(self.parsed.roots.is_empty()));
        self.parsed.roots.push(expr);
        self.parsed.roots.len() - 1
    }

    fn name(&mut self, node: Node) -> Name {
        self.check_name(node);
        Name { text: self.name_text(node), span: node.span() }
    }

    /// The text of a name or a wildcard. In XQuery, its `Q{…}` may have character references.
    fn name_text(&mut self, node: Node) -> Box<str> {
        let text = node.text();
        let decoded = self.dialect == Dialect::XQuery && text.contains('&');
        let text: Box<str> =
            if decoded { (*self.unescape(node.span(), &[]).value).into() } else { text.into() };
        if text.starts_with("Q{") { crate::text::collapse(&text).into() } else { text }
    }

    fn check_name(&mut self, node: Node) {
        if let Some((_, local)) =
            node.text().strip_prefix("Q{").and_then(|rest| rest.split_once('}'))
        {
            self.note(
                node.span(),
                "a name with its URI",
                if local.contains(':') { Needs::V4 } else { Needs::V2 },
            );
        }
    }

    fn expressions<'n>(&mut self, nodes: impl Iterator<Item = Node<'n>> + Clone) -> Vec<Expr> {
        let mut all = Vec::with_capacity(nodes.clone().count());
        all.extend(nodes.map(|node| self.expression(node)));
        all
    }

    fn boxed(&mut self, node: Node) -> Box<Expr> {
        Box::new(self.expression(node))
    }

    fn expression(&mut self, node: Node) -> Expr {
        let kind = limits::recurse(|| {
            if node.has_error() { Kind::Broken(self.fragments(node)) } else { self.kind(node) }
        });
        Expr { kind, span: node.span() }
    }

    /// The calls that are whole, anywhere in a node that has an error.
    fn fragments(&mut self, node: Node) -> Vec<Expr> {
        let (mut calls, mut pending) = (Vec::new(), vec![node]);
        while let Some(node) = pending.pop() {
            if !node.has_error() && matches!(node.kind(), "function_call" | "arrow_expression") {
                calls.push(self.expression(node));
            } else {
                pending.extend(node.named());
            }
        }
        calls.reverse();
        calls
    }

    fn kind(&mut self, node: Node) -> Kind {
        match node.kind() {
            "name" | "wildcard" | "kind_test" | "axis_step" | "parent_step" | "root" => {
                self.step(node)
            }
            "path_expression" => self.path(node),
            "filter_expression" => {
                Kind::Filter(self.boxed(node.field("base")), self.boxed(node.field("predicate")))
            }
            "variable" => Kind::Variable(self.variable(node)),
            "context_item" => Kind::ContextItem,
            "integer_literal" | "decimal_literal" | "double_literal" => self.number(node),
            "string_literal" => Kind::String(Box::new(self.string(node))),
            "qname_literal" => {
                self.note(node.span(), "a QName literal", Needs::V4);
                Kind::QName(self.name(node.field("name")))
            }
            "sequence_expression" => {
                self.note(node.find_token(",").unwrap_or(node).span(), "a sequence", Needs::V2);
                Kind::Sequence(self.expressions(node.named()))
            }
            "parenthesized_expression" | "enclosed_expression" | "interpolation" => {
                if node.named().next().is_none() {
                    self.note(node.span(), "the empty sequence", Needs::V2);
                }
                Kind::Sequence(self.expressions(node.named()))
            }
            "binary_expression" => self.binary(node),
            "unary_expression" => self.unary(node),
            "arrow_expression" => self.arrow(node),
            "instance_of_expression"
            | "treat_expression"
            | "castable_expression"
            | "cast_expression" => self.type_operation(node),
            "function_call" => self.call(node.field("name"), None, node.field("arguments")),
            "placeholder" => Kind::Placeholder,
            "if_expression" => self.conditional(node),
            "flwor_expression" | "quantified_expression" | "copy_expression" => self.flwor(node),
            "switch_expression" | "typeswitch_expression" => self.switch(node),
            "try_expression" => self.attempt(node),
            "direct_element" => self.direct_element(node),
            "computed_constructor" | "direct_comment" | "direct_processing_instruction" => {
                self.constructor(node)
            }
            "string_template" | "string_constructor" => self.template(node),
            "ordered_expression" => self.expression(node.last()).kind,
            "validate_expression"
            | "extension_expression"
            | "update_expression"
            | "transform_expression"
            | "full_text_expression" => self.opaque(node),
            "ternary_expression" | "vendor_operation" | "qualified_call" | "vendor_constructor"
            | "named_kind_test" | "property_step" => self.vendor_expression(node),
            "dynamic_call" if self.note_vendor_step(node) => Kind::Opaque(Vec::new()),
            _ => self.primary(node),
        }
    }

    fn opaque(&mut self, node: Node) -> Kind {
        self.note_vendor_keywords(node);
        let (mut inner, mut pending) = (Vec::new(), Vec::from_iter(node.named()));
        while let Some(child) = pending.pop() {
            match child.kind() {
                "full_text_selection" => pending.extend(child.named()),
                "pragma" if !child.text()[2..].starts_with(crate::text::is_space) => {
                    self.note(child.span(), "a pragma without a space after `(#`", Needs::BeforeV4);
                }
                "full_text_option" => self.note_vendor_keywords(child),
                "pragma" | "name" => {}
                _ => inner.push(self.expression(child)),
            }
        }
        inner.reverse();
        if node.kind() == "validate_expression" && node.last().named().next().is_none() {
            self.error(node.last().span(), "`validate` needs an expression between its braces");
        }
        Kind::Opaque(inner)
    }
}
