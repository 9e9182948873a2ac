//! Sequence types and kind tests.

use super::Lowering;
use crate::syntax::cst::Node;
use crate::syntax::*;

impl Lowering<'_> {
    pub(super) fn sequence_type(&mut self, node: Node) -> SequenceType {
        let (item, indicator) = match node.has("empty-sequence") {
            true => (ItemType::Nothing, "?"),
            false => (self.item_type(node.first()), node.find("occurrence").map_or("", Node::text)),
        };
        SequenceType { item, occurrence: Occurrence::of(indicator), span: node.span() }
    }

    pub(super) fn item_type(&mut self, node: Node) -> ItemType {
        crate::limits::recurse(|| match node.kind() {
            "name" => ItemType::Named(self.name(node)),
            "any_item_type" => ItemType::Any,
            "kind_test" => self.kind_test(node),
            "vendor_test" | "named_kind_test" => {
                self.vendor_test(node);
                ItemType::Other
            }
            "map_type" if node.has("*") => ItemType::Map(None),
            "map_type" => {
                if node.field("key").kind() != "name" {
                    self.note(node.field("key").span(), "a key type that is not a name", Needs::V4);
                }
                ItemType::Map(Some(Box::new((
                    self.item_type(node.field("key")),
                    self.sequence_type(node.field("value")),
                ))))
            }
            "array_type" => ItemType::Array(
                node.find("sequence_type").map(|member| Box::new(self.sequence_type(member))),
            ),
            "function_type" => {
                self.annotations(node);
                self.note_v4(node, "fn", "`fn` for `function`");
                if let Some(name) = node.find("variable") {
                    self.note(name.span(), "a parameter name in a function type", Needs::V4);
                }
                node.all("sequence_type").for_each(|part| drop(self.sequence_type(part)));
                if node.has("*") && node.find("annotation").is_none() {
                    ItemType::AnyFunction
                } else {
                    ItemType::Other
                }
            }
            "choice_type" if node.named().count() == 1 => self.item_type(node.last()),
            kind => {
                self.note(node.span(), "this kind of type", Needs::V4);
                self.check_record(node);
                match kind {
                    "enum_type" => ItemType::Enum(
                        node.named().map(|value| self.string(value).value.to_string()).collect(),
                    ),
                    _ => ItemType::Other,
                }
            }
        })
    }

    pub(super) fn check_record(&mut self, node: Node) {
        let optional_field = node.all("field_declaration").find_map(|field| field.find_token("?"));
        let extensible = node.named().next().and(node.find_token("*"));
        if let Some(dropped) = extensible.or(optional_field) {
            self.error(
                dropped.span(),
                "a record type lists its fields, with no `*` after them and no `?` on their names",
            );
        }
    }

    fn kind_test(&mut self, node: Node) -> ItemType {
        let keyword = node.first().token();
        let has_new_test =
            node.has("|") || node.all("wildcard").any(|wildcard| wildcard.text() != "*");
        let inner = node.named().next();
        match keyword {
            "jnode" | "gnode" => self.note(node.span(), "this node test", Needs::V4),
            "element" | "attribute" if has_new_test => {
                self.note(node.span(), "a union or a partial wildcard in a node test", Needs::V4)
            }
            "attribute" if node.has("?") => {
                self.error(node.span(), "only the type of an element can have `?`")
            }
            "document-node" => match inner.map(|inner| (inner, inner.first().token())) {
                None => {}
                Some((inner, "element" | "schema-element")) => drop(self.item_type(inner)),
                Some((inner, _)) if inner.kind() == "kind_test" => {
                    self.error(inner.span(), "`document-node` takes only a test for an element")
                }
                Some((inner, _)) => self.note(inner.span(), "a name in `document-node`", Needs::V4),
            },
            "processing-instruction"
                if node.find("name").is_some_and(|name| name.text().contains(':')) =>
            {
                self.error(
                    node.last().span(),
                    "the name of a processing instruction has no prefix",
                );
            }
            _ => {}
        }
        match keyword {
            "jnode" | "gnode" | "schema-element" | "schema-attribute" => ItemType::Other,
            _ => {
                let is_plain = matches!(keyword, "element" | "attribute" | "text")
                    || (keyword == "document-node" && !node.text().contains([':', ',']));
                let test = self.node_test(node);
                ItemType::Node { untyped: is_plain && !node.has(","), test }
            }
        }
    }
}
