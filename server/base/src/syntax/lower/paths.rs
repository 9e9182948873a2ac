//! Paths and their steps.

use super::Lowering;
use crate::syntax::cst::Node;
use crate::syntax::{Axis, Expr, Kind, Needs, NodeKind, NodeTest, Step};

impl Lowering<'_> {
    pub(super) fn path(&mut self, node: Node) -> Kind {
        let mut steps = Vec::with_capacity(node.children().count() / 2 + 1);
        for child in node.children() {
            let along = |axis| Expr { kind: Kind::Step(Step::along(axis)), span: child.span() };
            match child.kind() {
                "" => {
                    if steps.is_empty() {
                        steps.push(along(Axis::Root));
                    }
                    if child.token() == "//" {
                        steps.push(along(Axis::DescendantOrSelf));
                    }
                    continue;
                }
                "function_call"
                | "parenthesized_expression"
                | "variable"
                | "integer_literal"
                | "decimal_literal"
                    if !steps.is_empty() =>
                {
                    self.note(child.span(), "an expression as a step of a path", Needs::V2);
                }
                _ => {}
            }
            steps.push(self.expression(child));
        }
        Kind::Path(steps)
    }

    pub(super) fn step(&mut self, node: Node) -> Kind {
        let (written, test) = match node.kind() {
            "root" => return Kind::Step(Step::along(Axis::Root)),
            "parent_step" => return Kind::Step(Step::along(Axis::Parent)),
            "axis_step" if node.has("@") => (Some(Axis::Attribute), node.last()),
            "axis_step" => (Axis::named(node.first().text()), node.last()),
            _ => (None, node),
        };
        if written.is_some_and(Axis::is_new_in_v4) {
            self.note(node.first().span(), "this axis", Needs::V4);
        }
        match test.kind() {
            "name" => self.check_name(test),
            "wildcard" if test.text().starts_with("*:") => {
                self.note(test.span(), "a wildcard for the prefix", Needs::V2)
            }
            "kind_test" => drop(self.item_type(test)),
            "named_kind_test" => return self.vendor_expression(test),
            "union_test" => self.note(test.span(), "a union of node tests", Needs::V4),
            "enclosed_expression" => {
                self.note(test.span(), "a computed node test", Needs::V4);
                return Kind::Opaque(vec![self.expression(test)]);
            }
            _ => {}
        }
        let test = self.node_test(test);
        let axis = written.unwrap_or(match test {
            NodeTest::Kind(NodeKind::Attribute, _) | NodeTest::Typed(NodeKind::Attribute) => {
                Axis::Attribute
            }
            NodeTest::Kind(NodeKind::Namespace, _) => Axis::Namespace,
            _ => Axis::Child,
        });
        Kind::Step(Step { axis, test })
    }

    pub(super) fn node_test(&mut self, node: Node) -> NodeTest {
        match node.kind() {
            "name" => NodeTest::Name(self.name_text(node)),
            "string_literal" => NodeTest::Name(crate::text::trim(&self.string(node).value).into()),
            "wildcard" if node.text() == "*" => NodeTest::Any,
            "wildcard" => match node.text().strip_prefix("*:") {
                Some(local) => NodeTest::Local(local.into()),
                None => NodeTest::Namespace(self.name_text(node).trim_end_matches('*').into()),
            },
            "union_test" => self.any_of(node),
            "kind_test" => {
                let keyword = node.first().token();
                let kind = NodeKind::named(keyword);
                if keyword.starts_with("schema-") || node.has(",") {
                    return NodeTest::Typed(kind);
                }
                NodeTest::Kind(kind, node.named().next().map(|_| Box::new(self.any_of(node))))
            }
            _ => NodeTest::Typed(NodeKind::Any),
        }
    }

    /// The tests between the parentheses of a node.
    fn any_of(&mut self, node: Node) -> NodeTest {
        let mut tests: Vec<NodeTest> =
            node.named().map(|test| crate::limits::recurse(|| self.node_test(test))).collect();
        if tests.len() == 1 { tests.remove(0) } else { NodeTest::Union(tests.into()) }
    }
}
