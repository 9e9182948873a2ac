//! Calls, functions, maps and arrays.

use super::Lowering;
use crate::mapping::Mapping;
use crate::syntax::cst::Node;
use crate::syntax::*;
use crate::text::Span;

/// Names that a function can't have without a prefix.
const RESERVED: [&str; 17] = [
    "array",
    "map",
    "item",
    "attribute",
    "comment",
    "document-node",
    "element",
    "function",
    "if",
    "namespace-node",
    "node",
    "processing-instruction",
    "schema-attribute",
    "schema-element",
    "switch",
    "text",
    "typeswitch",
];

impl Lowering<'_> {
    pub(super) fn variable(&mut self, node: Node) -> Name {
        Name { span: node.span(), ..self.name(node.field("name")) }
    }

    pub(super) fn function_name(&mut self, node: Node) -> Name {
        match node.text() {
            "empty-sequence" => self.note(node.span(), "a function of this name", Needs::V4),
            "fn" => self.note(node.span(), "a function named `fn`", Needs::BeforeV4),
            name if RESERVED.contains(&name) => {
                self.error(node.span(), format!("`{name}` is reserved, and can't name a function"))
            }
            _ => {}
        }
        self.name(node)
    }

    pub(super) fn arguments(&mut self, list: Node) -> Vec<Argument> {
        let mut arguments: Vec<Argument> = Vec::with_capacity(list.named().count());
        for node in list.named() {
            arguments.push(if node.kind() == "keyword_argument" {
                self.note(node.field("name").span(), "a keyword argument", Needs::V4);
                Argument {
                    keyword: Some(self.name(node.field("name"))),
                    value: self.expression(node.field("value")),
                }
            } else {
                if arguments.last().is_some_and(|previous| previous.keyword.is_some()) {
                    self.error(
                        node.span(),
                        "a positional argument can't follow a keyword argument",
                    );
                }
                Argument { keyword: None, value: self.expression(node) }
            });
        }
        arguments
    }

    pub(super) fn call(&mut self, name: Node, subject: Option<Expr>, list: Node) -> Kind {
        let name = if subject.is_some() { self.name(name) } else { self.function_name(name) };
        let mut arguments = self.arguments(list);
        arguments.splice(0..0, subject.map(|value| Argument { keyword: None, value }));
        Kind::Call(Box::new(Call { name, arguments, list: list.span() }))
    }

    pub(super) fn dynamic_call(
        &mut self,
        function: Node,
        subject: Option<Expr>,
        list: Node,
    ) -> Kind {
        self.note(list.span(), "a dynamic function call", Needs::V2);
        if let Some(keyword) = list.find("keyword_argument") {
            self.error(keyword.span(), "only a call of a named function takes keyword arguments");
        }
        let arguments = self.arguments(list).into_iter().map(|argument| argument.value);
        Kind::DynamicCall(
            self.postfix_base(function),
            subject.into_iter().chain(arguments).collect(),
        )
    }

    /// What an argument list or a lookup applies to. That can't be an axis step.
    fn postfix_base(&mut self, node: Node) -> Box<Expr> {
        let mut base = node;
        while base.kind() == "filter_expression" {
            base = base.field("base");
        }
        if matches!(base.kind(), "name" | "wildcard" | "kind_test" | "axis_step" | "parent_step") {
            self.error(node.span(), "a step needs parentheses before an argument list or a lookup");
        }
        self.boxed(node)
    }

    fn key(&mut self, node: Node) -> Option<Box<Expr>> {
        match node.kind() {
            "wildcard" => return None,
            "name" => {
                let literal = StringLiteral {
                    value: node.text().into(),
                    mapping: Mapping::Verbatim(node.span()),
                };
                return Some(Box::new(Expr {
                    kind: Kind::String(Box::new(literal)),
                    span: node.span(),
                }));
            }
            "integer_literal" | "parenthesized_expression" => {}
            _ => self.note(node.span(), "this kind of key without parentheses", Needs::V4),
        }
        Some(self.boxed(node))
    }

    pub(super) fn parameter(&mut self, node: Node) -> Parameter {
        let declared = node.find("sequence_type").map(|declared| self.sequence_type(declared));
        Parameter {
            name: self.variable(if node.kind() == "variable" { node } else { node.field("name") }),
            declared,
        }
    }

    pub(super) fn annotations(&mut self, node: Node) {
        for annotation in node.all("annotation") {
            if let Some(value) = annotation.children().find(|child| {
                child.kind() == "qname_literal" || matches!(child.token(), "-" | "true" | "false")
            }) {
                self.note(value.span(), "this kind of value in an annotation", Needs::V4);
            }
        }
    }

    fn inline_function(&mut self, node: Node) -> Kind {
        self.annotations(node);
        self.note_v4(node, "fn", "`fn` for `function`");
        let parameters = node
            .find("parameters")
            .map(|list| list.named().map(|parameter| self.parameter(parameter)).collect());
        if parameters.is_none() {
            self.note(node.first().span(), "a function without a parameter list", Needs::V4);
        }
        let returns = node.find("sequence_type").map(|returns| self.sequence_type(returns));
        Kind::InlineFunction(Box::new(InlineFunction {
            parameters,
            returns,
            body: self.expression(node.last()),
        }))
    }

    fn map(&mut self, node: Node) -> Kind {
        if !node.has("map") {
            self.note(node.first().span(), "a map without the keyword `map`", Needs::V4);
        }
        if let Some(merged) = node.named().find(|entry| !entry.has(":")) {
            self.note(merged.span(), "a map entry without a key", Needs::V4);
            return Kind::Opaque(self.expressions(node.named().flat_map(Node::named)));
        }
        Kind::Map(
            node.named()
                .map(|entry| {
                    (self.expression(entry.field("key")), self.expression(entry.field("value")))
                })
                .collect(),
        )
    }

    pub(super) fn primary(&mut self, node: Node) -> Kind {
        self.note(node.span(), "this expression", Needs::V2);
        match node.kind() {
            "dynamic_call" => {
                self.dynamic_call(node.field("function"), None, node.field("arguments"))
            }
            "lookup" => {
                Kind::Lookup(self.postfix_base(node.field("base")), self.key(node.field("key")))
            }
            "unary_lookup" => {
                let base = Expr { kind: Kind::ContextItem, span: Span::at(node.span().start()) };
                Kind::Lookup(Box::new(base), self.key(node.field("key")))
            }
            "function_reference" => {
                let arity = node.field("arity");
                if arity.text().contains(['x', 'b']) {
                    self.error(arity.span(), "an arity is written in decimal digits");
                }
                Kind::FunctionReference(
                    Box::new(self.function_name(node.field("name"))),
                    arity.text().replace('_', "").parse().unwrap_or(usize::MAX),
                )
            }
            "inline_function" => self.inline_function(node),
            "map_constructor" => self.map(node),
            "array_constructor" if node.has("array") => Kind::CurlyArray(self.boxed(node.last())),
            "array_constructor" => Kind::SquareArray(self.expressions(node.named())),
            _ => Kind::Opaque(Vec::new()),
        }
    }
}
