//! Functions that read documents, look in them by a key, or work with their URIs.

use numpic_base::syntax::{NodeKind, Setter};
use numpic_base::text::{quoted, trim};
use numpic_base::value::{Atomic, Code, Habits, Outcome, Stop, raise, unknown};
use numpic_model::document::{self, NodeRef, Unreadable, in_document_order};
use numpic_model::host::ns;
use url::Url;

use super::arguments::{Arguments, many, one};
use super::nodes::uri;
use super::properties::Properties;
use super::signature::{Builtin, in_runs};
use super::types::{ATOMIC, Declared, ITEM, NODE, STRING};
use crate::loading::unread;
use crate::{Item, Sequence};

const SOURCE: &[(&str, Declared)] = &[("source", STRING.optional())];
const TEXT_SOURCE: &[(&str, Declared)] =
    &[("source", STRING.optional()), ("options", ITEM.optional())];
const ONE_NODE: &[(&str, Declared)] = &[("node", NODE.optional())];

pub static FUNCTIONS: &[Builtin] = &[
    in_runs("doc", &[1], SOURCE, |call| {
        let load = |reference| load(call, reference, &static_base(call)?);
        many(call.optional_text(0).map(load).transpose()?)
    }),
    in_runs("doc-available", &[1], SOURCE, |call| {
        let Some(reference) = call.optional_text(0) else { return one(false) };
        let is_available =
            call.evaluator.is_available(reference, &static_base(call)?, call.scope)?;
        if !is_available && !call.scope.file().path.is_absolute() {
            return unknown("a text that is in no file has no certain base URI");
        }
        one(is_available)
    }),
    in_runs("document", &[1, 2], &[("uris", ITEM.any()), ("base", NODE)], document)
        .with(Properties::NEEDS_STYLESHEET)
        .since_v1(&[1, 2]),
    in_runs("key", &[2, 3], &[("name", STRING), ("values", ATOMIC.any()), ("top", NODE)], key)
        .with(Properties::NEEDS_STYLESHEET)
        .with(Properties::USES_ROOT)
        .since_v1(&[2]),
    in_runs("unparsed-text", &[1, 2], TEXT_SOURCE, |call| many(required_text(call)?)),
    in_runs("unparsed-text-lines", &[1, 2], TEXT_SOURCE, |call| {
        let text = required_text(call)?.unwrap_or_default().replace("\r\n", "\n");
        many(text.split_terminator(['\n', '\r']))
    }),
    in_runs("unparsed-text-available", &[1, 2], TEXT_SOURCE, |call| one(text(call)?.is_some())),
    in_runs("parse-xml", &[1], SOURCE, parse_xml).with(Properties::MAKES_NODES),
    in_runs(
        "serialize",
        &[1, 2],
        &[("input", ITEM.any()), ("options", ITEM.optional())],
        serialize,
    )
    .with(Properties::READS_NODES),
    in_runs("document-uri", &[0, 1], ONE_NODE, |call| {
        let document = call.node_or_context(0)?.filter(|node| node.kind() == NodeKind::Document);
        many(document.as_ref().and_then(file_uri).map(|it| uri(it.as_str())))
    })
    .with(Properties::DEFAULTS_TO_ITEM),
    in_runs("base-uri", &[0, 1], ONE_NODE, |call| {
        let base = call.node_or_context(0)?.map(|node| base_of(call, &node)).transpose()?;
        many(base.map(|base| uri(base.as_str())))
    })
    .with(Properties::DEFAULTS_TO_ITEM),
    in_runs("static-base-uri", &[0], &[], |call| {
        if !call.scope.host().is_xml() {
            return unknown("the base URI of a query depends on how it is run");
        }
        one(uri(static_base(call)?.as_str()))
    }),
    in_runs("resolve-uri", &[1, 2], &[("href", STRING.optional()), ("base", STRING)], resolve),
];

fn file_uri(node: &NodeRef) -> Option<Url> {
    Url::from_file_path(node.path()?).ok()
}

/// A text that is in no file has the working folder as its base.
fn static_base(call: &Arguments) -> Outcome<Url> {
    let path = std::path::absolute(&call.scope.file().path).ok();
    let own = path.and_then(|path| Url::from_file_path(path).ok());
    let mut declared = call.scope.statics().setters.iter().filter_map(|setter| match setter {
        Setter::BaseUri(base) => Some(base),
        _ => None,
    });
    let base = own.and_then(|own| declared.try_fold(own, |base, next| base.join(next).ok()));
    base.ok_or(Stop::unknown("the base URI is not known"))
}

fn base_of(call: &Arguments, node: &NodeRef) -> Outcome<Url> {
    let around: Vec<NodeRef> = node.lineage().collect();
    call.evaluator.spend(around.len())?;
    let ignores = call.evaluator.processor(call.scope).has(Habits::IGNORES_XML_BASE);
    let counting = around.iter().rev().filter(|_| !ignores);
    let mut bases = counting.filter_map(|outer| outer.attribute(ns::XML, "base"));
    let own = if node.kind() == NodeKind::Namespace { None } else { file_uri(node) };
    let base = own.and_then(|own| bases.try_fold(own, |base, next| base.join(next.text()).ok()));
    base.ok_or(Stop::unknown("the base URI of a node that is in no file is not known"))
}

fn load(call: &Arguments, reference: &str, base: &Url) -> Outcome<NodeRef> {
    call.evaluator.load(reference, base, call.scope)
}

/// What `unparsed-text` gives. `None` is also for a file that does not exist.
fn text(call: &Arguments) -> Outcome<Option<String>> {
    let Some(reference) = call.optional_text(0) else { return Ok(None) };
    let is_utf_8 = |name: &Atomic| name.to_string().eq_ignore_ascii_case("utf-8");
    if (call.values.len() > 1 && !call.atomic(1).is_some_and(is_utf_8))
        || !call.scope.file().path.is_absolute()
    {
        return unknown("text is read only in UTF-8, and only for code that is in a file");
    }
    call.evaluator.load_text(reference, &static_base(call)?, call.scope)
}

/// A file that is not found here may be found by a processor, through a resolver of its own.
fn required_text(call: &Arguments) -> Outcome<Option<String>> {
    match (text(call)?, call.optional_text(0)) {
        (None, Some(reference)) => {
            unread(reference, Unreadable { position: None, reason: "it does not exist".into() })
        }
        (text, _) => Ok(text),
    }
}

fn document<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    call.in_xslt()?;
    let mut roots = Vec::new();
    for item in call.items(0) {
        let base = match call.items(1).first().and_then(Item::as_node).or(item.as_node()) {
            Some(node) if node.path().is_some() => base_of(call, node)?,
            _ => static_base(call)?,
        };
        for reference in call.evaluator.atomize(&item.clone().into())? {
            roots.push(load(call, &reference.to_string(), &base)?);
        }
    }
    in_document_order(&mut roots);
    many(roots)
}

fn key<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    call.in_xslt()?;
    let (evaluator, scope) = (call.evaluator, call.scope);
    let Some((uri, local)) = scope.expand(trim(call.text(0)), "") else {
        return raise(Code::XTDE1260, format!("{} is not the name of a key", quoted(call.text(0))));
    };
    let Some(top) = call.node_or_context(2)?.filter(NodeRef::is_in_document) else {
        return raise(Code::XTDE1270, "key() needs a node of a document");
    };
    let name = numpic_model::host::QName::new(uri, local);
    let (index, as_key) =
        (evaluator.key_index(name, &top.root())?, evaluator.key_conversion(name)?);
    let ((values, nodes), mut groups) = (&*index, Vec::new());
    let is_blank =
        call.items(1).is_empty() && evaluator.processor(scope).has(Habits::KEYS_NOTHING_AS_EMPTY);
    if is_blank && values.find(evaluator, &vec![Some(Atomic::string(""))], scope)?.is_some() {
        return evaluator.departs(scope, "`key()` of no nodes");
    }
    let (mut given, mut all) = (call.atomics(1).map(|it| as_key(it.clone(), scope)), Vec::new());
    if evaluator.is_composite_key(name)? {
        all.push(Vec::from_iter(given.by_ref().map(Some)));
    }
    for value in given {
        all.extend(
            evaluator.as_each_type(value, values, scope)?.into_iter().map(|it| vec![Some(it)]),
        );
    }
    let is_nan = |value: &Atomic| value.as_number().is_some_and(|it| it.is_nan());
    for sought in all.iter().filter(|sought| !sought.iter().flatten().any(is_nan)) {
        groups.extend(values.find(evaluator, sought, scope)?.map(|group| &nodes[group]));
    }
    if let ([only], 2) = (&groups[..], call.values.len()) {
        return Ok((*only).clone());
    }
    let mut found = Vec::new();
    for group in groups {
        found.extend(evaluator.nodes(group, Code::XPTY0004, scope)?);
    }
    found.retain(|node| call.values.len() < 3 || *node == top || node.is_within(&top));
    in_document_order(&mut found);
    many(found)
}

fn parse_xml<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(text) = call.optional_text(0) else { return Ok(Sequence::default()) };
    call.evaluator.spend(50 + text.len() / 2)?;
    if text.contains("<!DOCTYPE") {
        return unknown("text with a DTD is not parsed");
    }
    one(document::parse(text)
        .or_else(|fault| raise(Code::FODC0006, format!("in the text, {}", fault.reason)))?)
}

fn serialize<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let is_content =
        |node: &&NodeRef| !matches!(node.kind(), NodeKind::Attribute | NodeKind::Namespace);
    let nodes: Vec<&NodeRef> =
        call.items(0).iter().filter_map(Item::as_node).filter(is_content).collect();
    if nodes.len() < call.items(0).len() || !call.items(1).is_empty() {
        return unknown("only nodes are serialized, and without options");
    }
    call.evaluator.spend(nodes.iter().map(|node| 4 * node.size() + node.text().len() / 4).sum())?;
    let text: String = nodes.into_iter().map(NodeRef::to_xml).collect();
    crate::item::within_string_length(text.len()).and(one(text))
}

fn resolve<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(reference) = call.optional_text(0) else { return Ok(Sequence::default()) };
    let base = match call.optional_text(1) {
        Some(base) => Url::parse(base)
            .ok()
            .filter(|parsed| parsed.as_str() == base && parsed.fragment().is_none()),
        None => Some(static_base(call)?),
    };
    // The URLs of the web and the URIs of RFC 3986 resolve alike only when they are this plain.
    let is_plain =
        reference.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_./".contains(&byte));
    match base.and_then(|base| base.join(reference).ok()) {
        Some(resolved) if is_plain && !reference.starts_with("//") => one(uri(resolved.as_str())),
        _ => unknown("processors differ on such a URI"),
    }
}
