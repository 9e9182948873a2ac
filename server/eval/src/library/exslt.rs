//! EXSLT's modules for common things, math, sets and strings, and vendors' names for `node-set`.

use numpic_base::value::{Atomic, Fraction, Habits, Outcome, Processor, unknown};
use numpic_model::document::{Builder, NodeRef};

use super::arguments::{Arguments, many, one};
use super::nodes::in_order;
use super::properties::Properties;
use super::signature::{Builtin, Implementation, in_runs};
use super::types::{DOUBLE, Declared, ITEM, NODE, STRING};
use crate::item::within_string_length;
use crate::partial::known;
use crate::{Item, Sequence};

/// The namespace for each prefix in the table.
pub const NAMESPACES: [(&str, &str); 10] = [
    ("exsl", "http://exslt.org/common"),
    ("exsl-math", "http://exslt.org/math"),
    ("set", "http://exslt.org/sets"),
    ("str", "http://exslt.org/strings"),
    ("date", "http://exslt.org/dates-and-times"),
    ("libxslt", "http://xmlsoft.org/XSLT/namespace"),
    ("saxon6", "http://icl.com/saxon"),
    ("xt", "http://www.jclark.com/xt"),
    ("msxsl", numpic_model::host::ns::MSXSL),
    ("xalan", "http://xml.apache.org/xalan"),
];

const ANY: &[(&str, Declared)] = &[("value", ITEM.any())];
const NODES: &[(&str, Declared)] = &[("nodes", NODE.any())];
const NUMBERS: &[(&str, Declared)] = &[("number", DOUBLE)];
const TEXTS: &[(&str, Declared)] = &[("text", STRING)];

pub(super) const fn extension(
    name: &'static str,
    arities: &'static [usize],
    parameters: &'static [(&'static str, Declared)],
    run: Implementation,
) -> Builtin {
    in_runs(name, arities, parameters, run).since_v1(arities)
}

const fn math(
    name: &'static str,
    arities: &'static [usize],
    parameters: &'static [(&'static str, Declared)],
    run: Implementation,
) -> Builtin {
    extension(name, arities, parameters, run).with(Properties::TRACED)
}

pub static FUNCTIONS: &[Builtin] = &[
    extension("exsl:node-set", &[1], ANY, node_set).with(Properties::MAKES_NODES),
    extension("msxsl:node-set", &[1], ANY, node_set).with(Properties::MAKES_NODES),
    extension("xalan:nodeset", &[1], ANY, node_set).with(Properties::MAKES_NODES),
    extension("libxslt:node-set", &[1], ANY, node_set).with(Properties::MAKES_NODES),
    extension("saxon6:node-set", &[1], ANY, node_set).with(Properties::MAKES_NODES),
    extension("xt:node-set", &[1], ANY, node_set).with(Properties::MAKES_NODES),
    extension("exsl:object-type", &[1], ANY, object_type),
    math("exsl-math:min", &[1], NODES, |call| one(extreme(call, false)?.0)),
    math("exsl-math:max", &[1], NODES, |call| one(extreme(call, true)?.0)),
    math("exsl-math:lowest", &[1], NODES, |call| many(extreme(call, false)?.1)),
    math("exsl-math:highest", &[1], NODES, |call| many(extreme(call, true)?.1)),
    math("exsl-math:abs", &[1], NUMBERS, abs),
    math("exsl-math:sqrt", &[1], NUMBERS, |call| real(call, |x, _| x.sqrt())),
    math("exsl-math:power", &[2], NUMBERS, |call| real(call, pxfm::f_pow)),
    math("exsl-math:log", &[1], NUMBERS, |call| real(call, |x, _| pxfm::f_log(x))),
    math("exsl-math:exp", &[1], NUMBERS, |call| real(call, |x, _| pxfm::f_exp(x))),
    math("exsl-math:sin", &[1], NUMBERS, |call| real(call, |x, _| pxfm::f_sin(x))),
    math("exsl-math:cos", &[1], NUMBERS, |call| real(call, |x, _| pxfm::f_cos(x))),
    math("exsl-math:tan", &[1], NUMBERS, |call| real(call, |x, _| pxfm::f_tan(x))),
    math("exsl-math:asin", &[1], NUMBERS, |call| real(call, |x, _| pxfm::f_asin(x))),
    math("exsl-math:acos", &[1], NUMBERS, |call| real(call, |x, _| pxfm::f_acos(x))),
    math("exsl-math:atan", &[1], NUMBERS, |call| real(call, |x, _| pxfm::f_atan(x))),
    math("exsl-math:atan2", &[2], NUMBERS, |call| real(call, pxfm::f_atan2)),
    extension("set:difference", &[2], NODES, |call| {
        keeping(call, |it, all| all.binary_search(it).is_err())
    }),
    extension("set:intersection", &[2], NODES, |call| {
        keeping(call, |it, all| all.binary_search(it).is_ok())
    }),
    extension("set:has-same-node", &[2], NODES, |call| {
        one(!keeping(call, |it, all| all.binary_search(it).is_ok())?.is_empty())
    }),
    extension("set:leading", &[2], NODES, |call| beside(call, std::cmp::Ordering::Less)),
    extension("set:trailing", &[2], NODES, |call| beside(call, std::cmp::Ordering::Greater)),
    extension("set:distinct", &[1], NODES, |call| {
        let (all, mut seen) = (in_order(call, 0)?, foldhash::HashSet::default());
        many(all.iter().filter(|node| seen.insert(node.text())).cloned())
    })
    .with(Properties::READS_NODES),
    extension("str:concat", &[1], NODES, |call| {
        one(call.evaluator.simple_content(call.items(0), "", call.scope)?)
    }),
    extension("str:tokenize", &[1, 2], TEXTS, |call| {
        let delimiters = call.optional_text(1).unwrap_or("\t\n\r ");
        tokens(
            call,
            delimiters,
            call.text(0).split(|c| delimiters.contains(c)).filter(|it| !it.is_empty()),
        )
    })
    .with(Properties::MAKES_NODES),
    extension("str:split", &[1, 2], TEXTS, split).with(Properties::MAKES_NODES),
    extension("str:padding", &[1, 2], &[("length", DOUBLE), ("text", STRING)], |call| {
        let length = call.double(0).unwrap_or(0.0) as usize;
        within_string_length(length).and(call.evaluator.spend(length / 4))?;
        one(String::from_iter(call.optional_text(1).unwrap_or(" ").chars().cycle().take(length)))
    }),
    extension("str:align", &[2, 3], TEXTS, align),
    extension("str:replace", &[3], ANY, replace),
];

/// The module of EXSLT that has a namespace.
pub fn module(uri: &str) -> Option<&str> {
    uri.strip_prefix("http://exslt.org/")
}

/// What `function-available` answers for a function of EXSLT, if that is known.
pub fn is_available(uri: &str, local: &str, processor: Processor) -> Option<bool> {
    if !processor.model().exslt.contains(&module(uri)?) {
        return Some(false);
    }
    let builtin = super::find(uri, local)?;
    let is_lacking = processor.model().lacks_of_exslt.contains(&builtin.name);
    Some(!(is_lacking || (processor.has(Habits::DENIES_HYPHENATED) && local.contains('-'))))
}

/// Whether a processor that the user has named has none of the functions in a namespace.
pub fn lacks(processor: Processor, uri: &str) -> bool {
    let model = processor.model();
    let has_it = match module(uri) {
        Some(module) => model.exslt.contains(&module),
        None => model.extension_namespaces.iter().any(|own| uri.starts_with(own)),
    };
    !has_it && !Processor::USUAL.contains(&processor)
}

fn node_set<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    if call.atomic(0).is_none() || call.evaluator.processor(call.scope).is_modern() {
        return Ok(call.values[0].clone());
    }
    let mut tree = Builder::default();
    tree.text(&call.string_value()?);
    one(tree.finish())
}

fn object_type<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    match call.items(0) {
        [Item::Atomic(Atomic::Number(..))] => one("number"),
        [Item::Atomic(Atomic::Boolean(_))] => one("boolean"),
        [Item::Atomic(Atomic::Text(..))] => one("string"),
        [Item::Node(only)] if only.path().is_none() && only.parent().is_none() => {
            unknown("a result tree fragment is not told from its node-set")
        }
        items if items.iter().all(|item| item.as_node().is_some()) => one("node-set"),
        _ => unknown("EXSLT has no name for this type"),
    }
}

/// The least or the greatest number of some nodes, and the nodes that have it.
pub(super) fn extreme(call: &Arguments, is_greatest: bool) -> Outcome<(Atomic, Vec<NodeRef>)> {
    let read =
        |node: NodeRef| (call.evaluator.number_of(Some(&node.typed_value()), call.scope), node);
    call.items(0).iter().filter_map(Item::as_node).try_for_each(|it| known(it.unknown_text()))?;
    let all = Vec::from_iter(in_order(call, 0)?.into_iter().map(read));
    let value =
        |(number, _): &(Atomic, NodeRef)| number.as_number().map_or(f64::NAN, |it| it.to_f64());
    let sign = if is_greatest { 1.0 } else { -1.0 };
    match all.iter().max_by(|a, b| (sign * value(a)).total_cmp(&(sign * value(b)))) {
        Some(best) if !all.iter().any(|one| value(one).is_nan()) => {
            let tied = all.iter().filter(|one| value(one) == value(best));
            Ok((best.0.clone(), tied.map(|(_, node)| node.clone()).collect()))
        }
        _ => Ok((Atomic::double(f64::NAN), Vec::new())),
    }
}

fn abs<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let result = |value| {
        let magnitude =
            numpic_base::value::Number::Double(call.double(0).unwrap_or(f64::NAN).abs());
        call.evaluator.carried(magnitude, value, Fraction::abs)
    };
    many(call.atomic(0).map(result))
}

fn real<'a>(call: &Arguments<'_, 'a>, function: fn(f64, f64) -> f64) -> Outcome<Sequence<'a>> {
    let [x, y] = [0, 1].map(|index| call.double(index).unwrap_or(f64::NAN));
    let operands = (0..2).filter_map(|index| call.atomic(index));
    one(call.evaluator.irrational(Atomic::double(function(x, y)), operands))
}

/// The nodes of the first argument that pass a test against those of the second.
fn keeping<'a>(
    call: &Arguments<'_, 'a>,
    test: impl Fn(&NodeRef, &[NodeRef]) -> bool,
) -> Outcome<Sequence<'a>> {
    let others = in_order(call, 1)?;
    many(in_order(call, 0)?.into_iter().filter(|node| test(node, &others)))
}

/// Those on one side of the first node of the second argument, which has to be among them.
fn beside<'a>(call: &Arguments<'_, 'a>, side: std::cmp::Ordering) -> Outcome<Sequence<'a>> {
    let (all, others) = (in_order(call, 0)?, in_order(call, 1)?);
    let Some(mark) = others.first() else { return many(all) };
    let is_among = all.contains(mark);
    many(all.into_iter().filter(|node| is_among && node.cmp(mark) == side))
}

fn split<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (text, pattern) = (call.text(0), call.optional_text(1).unwrap_or(" "));
    if call.evaluator.processor(call.scope).has(Habits::KEEPS_EMPTY_FIELDS) {
        return match pattern {
            "" => call.evaluator.departs(call.scope, "an empty pattern in str:split"),
            _ => tokens(call, pattern, text.split_terminator(pattern)),
        };
    }
    // libxslt looks for it whatever its case.
    if pattern.contains(|c: char| c.is_ascii_alphabetic()) {
        return unknown("processors differ on a letter in the pattern of str:split");
    }
    tokens(call, pattern, text.split(pattern).filter(|part| !part.is_empty()))
}

/// An element for each part, or without a separator for each character.
fn tokens<'a, 't>(
    call: &'t Arguments<'_, 'a>,
    separator: &str,
    parts: impl Iterator<Item = &'t str>,
) -> Outcome<Sequence<'a>> {
    let (text, mut tree) = (call.text(0), Builder::default());
    call.evaluator.spend(8 + text.len() * (1 + separator.len() / 16))?;
    let parts = if separator.is_empty() {
        text.split_inclusive(|_| true).collect()
    } else {
        Vec::from_iter(parts)
    };
    tree.open(None);
    for part in parts {
        tree.open(Some(("", "token")));
        tree.text(part);
        tree.close();
    }
    many(tree.finish().children())
}

fn align<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let [text, padding] = [0, 1].map(|index| Vec::from_iter(call.text(index).chars()));
    let room = padding.len().saturating_sub(text.len());
    let start = match call.text(2) {
        "right" => room,
        "center" => room / 2,
        _ => 0,
    };
    let at = |index: usize| text.get(index.wrapping_sub(start)).unwrap_or(&padding[index]);
    one(String::from_iter((0..padding.len()).map(at)))
}

fn replace<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let text = |index| call.evaluator.simple_content(call.items(index), "", call.scope);
    let (whole, search, replacement) = (text(0)?, text(1)?, text(2)?);
    if search.is_empty() || call.values.iter().any(|value| value.len() > 1) {
        return unknown("str:replace is evaluated for one text only");
    }
    let length = whole.len() + whole.matches(&search).count() * replacement.len();
    within_string_length(length).and(call.evaluator.spend(length / 4))?;
    one(whole.replace(&search, &replacement))
}
