//! The fix that makes a calculation exact.

use super::amounts::Amounts;
use crate::analysis::{Analysis, Scope};
use crate::host::ns;
use crate::rules::{Edit, edit};
use crate::syntax::{Expr, Kind};
use crate::value::AtomicType;

impl<'a> Amounts<'a> {
    /// Edits that cast every input to a decimal, if they all stand untyped in `whole`.
    pub fn casts(
        &self,
        analysis: &Analysis<'a>,
        whole: &Expr,
        scope: &Scope<'a>,
    ) -> Option<Vec<Edit>> {
        if scope.language.is_v1() || self.others > 0 {
            return None;
        }
        let constructor = format!("{}:decimal(", scope.prefix_of(ns::XS)?);
        let mut edits = Vec::new();
        for (input, written_in, summed) in &self.inputs {
            let is_here =
                std::ptr::eq(written_in.site, scope.site) && whole.span.covers(input.span);
            if !is_here || !analysis.type_of(input, written_in).is(AtomicType::Untyped) {
                return None;
            }
            edits.extend(match input.kind {
                _ if !summed => edit::wrap(scope, input, &constructor, ")")?,
                Kind::Step(_)
                | Kind::Path(_)
                | Kind::Filter(..)
                | Kind::Variable(_)
                | Kind::Sequence(_) => edit::wrap(scope, input, "", &format!("/{constructor}.)"))?,
                _ => return None,
            });
        }
        Some(edits)
    }
}
