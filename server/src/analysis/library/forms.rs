//! The one function of XForms that a run knows.

use super::arguments::one;
use super::signature::{Builtin, in_runs};
use super::types::STRING;
use crate::value::unknown;

/// A run has only the default instance, so the context node is in that.
pub static INSTANCE: Builtin = in_runs("instance", &[0, 1], &[("id", STRING.optional())], |call| {
    let own = call.scope.home.unit().form.as_ref().and_then(|form| form.instance_id.as_deref());
    let (focus, ..) = call.analysis.focus(call.scope)?;
    let root = focus.first().and_then(|item| item.as_node()).map(|node| node.root());
    match root.and_then(|root| root.first_element()) {
        Some(data) if call.optional_text(0).is_none_or(|id| id.is_empty() || Some(id) == own) => {
            one(data)
        }
        _ => unknown("only the default instance of a form is read"),
    }
})
.since_v1(&[0, 1]);
