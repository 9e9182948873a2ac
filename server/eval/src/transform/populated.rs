//! `xsl:where-populated`, `xsl:on-empty` and `xsl:on-non-empty` (section 8.4).

use numpic_base::limits;
use numpic_base::syntax::NodeKind;
use numpic_base::value::Outcome;
use numpic_model::host::sheet::{Action, Instruction, Statement};

use super::output::Out;
use crate::{Evaluator, Item, Scope};

/// Whether `xsl:where-populated` drops an item.
fn is_deemed_empty(item: &Item) -> bool {
    match item {
        Item::Node(node) if matches!(node.kind(), NodeKind::Document | NodeKind::Element) => {
            node.children().next().is_none()
        }
        Item::Node(node) => node.text().is_empty(),
        Item::Map(map) => map.is_empty(),
        Item::Array(members) => members
            .iter()
            .flat_map(|it| it.iter())
            .all(|it| limits::recurse(|| is_deemed_empty(it))),
        other => other.as_atomic().and_then(|it| it.as_text()) == Some(""),
    }
}

/// Whether an item counts as nothing for `xsl:on-empty`.
fn is_vacuous(item: &Item) -> bool {
    match item {
        Item::Node(node) => {
            matches!(node.kind(), NodeKind::Document | NodeKind::Text) && is_deemed_empty(item)
        }
        Item::Map(_) => false,
        Item::Array(members) => {
            members.iter().flat_map(|it| it.iter()).all(|it| limits::recurse(|| is_vacuous(it)))
        }
        _ => is_deemed_empty(item),
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn where_populated(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let mut items = self.items_of(code, scope)?.to_vec();
        items.retain(|item| !is_deemed_empty(item));
        self.put_items(&items, scope, out)
    }

    /// Follows the children of an element that has `xsl:on-empty` or `xsl:on-non-empty` among them.
    #[inline(never)]
    pub(super) fn construct_conditionally(
        &self,
        parent: &'a Instruction,
        outer: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        self.printing(out, |out| {
            // What each ordinary child has made, and each of the others with its scope.
            let mut parts = Vec::new();
            self.each_statement(parent, outer, |statement, scope| {
                parts.push(match statement {
                    Statement::Instruction(code) if code.action() == Some(Action::OnContent) => {
                        Err((code, scope.clone()))
                    }
                    _ => Ok(Out::collect(|out| self.follow_statement(statement, scope, out))?),
                });
                Ok(())
            })?;
            let is_empty = parts.iter().flatten().flat_map(|items| items.iter()).all(is_vacuous);
            let has_substitute = is_empty
                && parts.iter().any(|it| matches!(it, Err((code, _)) if code.kind() == "on-empty"));
            parts.iter().try_for_each(|part| match part {
                Ok(items) if !has_substitute => self.put_items(items, outer, out),
                Err((code, scope)) if is_empty == (code.kind() == "on-empty") => {
                    self.perform(code, scope, out)
                }
                _ => Ok(()),
            })
        })
    }
}
