//! What BaseX, eXist and MarkLogic add to XQuery.

use super::Lowering;
use crate::syntax::cst::Node;
use crate::syntax::*;
use crate::text::quoted;

/// MarkLogic's tests for binary nodes, JSON nodes and the components of a schema.
const NODE_TESTS: &[&str] = &[
    "array-node",
    "attribute-decl",
    "binary",
    "boolean-node",
    "complex-type",
    "element-decl",
    "model-group",
    "null-node",
    "number-node",
    "object-node",
    "schema-component",
    "schema-facet",
    "schema-particle",
    "schema-root",
    "schema-type",
    "schema-wildcard",
    "simple-type",
];

impl Lowering<'_> {
    fn note_vendor(&mut self, node: Node, what: &'static str, vendor: Vendor) {
        self.note(node.span(), what, Needs::Vendor(vendor));
    }

    /// Notes a vendor's keyword in a kind of node that a standard has too.
    pub(super) fn note_vendor_keywords(&mut self, node: Node) {
        let (keywords, what, vendor): (&[&str], _, _) = match node.kind() {
            "update_expression" => (&["update"], "this form of update", Vendor::Exist),
            "transform_expression" => (&["update"], "`update` after an expression", Vendor::BaseX),
            "validate_expression" => {
                (&["as", "full"], "this form of `validate`", Vendor::MarkLogic)
            }
            "full_text_option" => (&["fuzzy"], "a fuzzy search", Vendor::BaseX),
            _ => return,
        };
        if let Some(keyword) = keywords.iter().find_map(|keyword| node.find_token(keyword)) {
            self.note_vendor(keyword, what, vendor);
        }
    }

    /// Notes a step such as `child::binary()`, which the grammar reads as a call, and tells whether
    /// it is one.
    pub(super) fn note_vendor_step(&mut self, call: Node) -> bool {
        let step = call.first();
        let is_test = self.dialect == Dialect::XQuery
            && step.kind() == "axis_step"
            && NODE_TESTS.contains(&step.last().text());
        if is_test {
            self.note_vendor(step.last(), "this node test", Vendor::MarkLogic);
        }
        is_test
    }

    pub(super) fn vendor_test(&mut self, node: Node) {
        let test = node.find("vendor_test").unwrap_or(node);
        let name = test.first();
        if test.kind() == "vendor_test" && !NODE_TESTS.contains(&name.text()) {
            let bracket = test.find_token("(").unwrap_or(test);
            self.error(
                bracket.span(),
                format!("the type {} takes no parentheses", quoted(name.text())),
            );
        } else {
            self.note_vendor(node, "this node test", Vendor::MarkLogic);
        }
    }

    pub(super) fn vendor_expression(&mut self, node: Node) -> Kind {
        let operator = node.children().find(|child| !child.token().is_empty()).unwrap_or(node);
        let operands: Vec<Node> = match node.kind() {
            "ternary_expression" => {
                self.note_vendor(operator, "`??` with `!!`", Vendor::BaseX);
                return Kind::If(Box::new(
                    ["condition", "consequence", "alternative"]
                        .map(|name| self.expression(node.field(name))),
                ));
            }
            "vendor_operation" => {
                let vendor =
                    if operator.token() == "isnot" { Vendor::Exist } else { Vendor::BaseX };
                self.note_vendor(operator, "this operator", vendor);
                node.named().filter(|operand| operand.kind() != "sequence_type").collect()
            }
            "qualified_call" => {
                self.note_vendor(operator, "a keyword before a function call", Vendor::BaseX);
                return self.dynamic_call(node.field("function"), None, node.field("arguments"));
            }
            "vendor_constructor" => {
                self.note_vendor(operator, "this constructor", Vendor::MarkLogic);
                node.named().flat_map(Node::named).collect()
            }
            "property_step" => {
                self.note_vendor(operator, "this axis", Vendor::MarkLogic);
                Vec::new()
            }
            _ => {
                self.vendor_test(node);
                Vec::new()
            }
        };
        Kind::Opaque(self.expressions(operands.into_iter()))
    }
}
