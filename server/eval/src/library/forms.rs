//! The functions that XForms adds to XPath, as far as a run knows them.

use numpic_base::value::{Arithmetic, Atomic, Outcome, unknown};

use super::arguments::{Arguments, one};
use super::exslt::extreme;
use super::nodes::in_order;
use super::properties::Properties;
use super::signature::{Builtin, in_runs};
use super::types::{Declared, NODE, STRING};
use crate::Sequence;

const NODES: &[(&str, Declared)] = &[("nodes", NODE.any())];

static INSTANCE: Builtin = in_runs("instance", &[0, 1], &[("id", STRING.optional())], instance)
    .with(Properties::USES_ROOT)
    .since_v1(&[0, 1]);

/// XPath 2.0 has other functions of these names. Those of XForms give NaN for no nodes, and for a
/// node that is no number.
static IN_XPATH_1: [Builtin; 3] = [
    in_runs("avg", &[1], NODES, average).with(Properties::ADDS_UP).since_v1(&[1]),
    in_runs("min", &[1], NODES, |call| one(extreme(call, false)?.0)).since_v1(&[1]),
    in_runs("max", &[1], NODES, |call| one(extreme(call, true)?.0)).since_v1(&[1]),
];

/// The function that a name stands for in a form, if XForms defines it.
pub fn find(local: &str, is_xpath_1: bool) -> Option<&'static Builtin> {
    let of_version = if is_xpath_1 { &IN_XPATH_1[..] } else { &[] };
    of_version.iter().chain([&INSTANCE]).find(|builtin| builtin.name == local)
}

/// A run has only the default instance, so the context node is in that.
fn instance<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let own = call.scope.part_ref.unit().form.as_ref().and_then(|form| form.instance_id.as_deref());
    let focus = call.context_value()?;
    let root = focus.first().and_then(|item| item.as_node()).map(|node| node.root());
    match root.and_then(|root| root.first_element()) {
        Some(data) if call.optional_text(0).is_none_or(|id| id.is_empty() || Some(id) == own) => {
            one(data)
        }
        _ => unknown("only the default instance of a form is read"),
    }
}

fn average<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (evaluator, scope, nodes) = (call.evaluator, call.scope, in_order(call, 0)?);
    let mut total = Atomic::double(0.0);
    for node in &nodes {
        let number = evaluator.number_of(Some(&node.typed_value()), scope);
        total = evaluator.calculate(Arithmetic::Add, &total, &number, scope)?;
    }
    let count = Atomic::double(nodes.len() as f64);
    one(evaluator.calculate(Arithmetic::Divide, &total, &count, scope)?)
}
