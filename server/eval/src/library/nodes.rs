//! Functions on nodes and their names.

use numpic_base::syntax::NodeKind;
use numpic_base::text::{is_ncname, is_space, quoted, split_prefix};
use numpic_base::value::{Atomic, AtomicType, Code, Outcome, raise};
use numpic_model::document::{Identity, NodeRef, XmlName, in_document_order};
use numpic_model::host::ns;

use super::arguments::{Arguments, many, one};
use super::properties::Properties;
use super::signature::{Builtin, in_runs};
use super::types::{ELEMENT, NODE, QNAME, STRING};
use crate::Sequence;
use crate::partial::children_of;

const ONE_NODE: &[(&str, super::types::Declared)] = &[("node", NODE.optional())];
const ONE_NAME: &[(&str, super::types::Declared)] = &[("value", QNAME.optional())];
const IDENTIFIERS: &[(&str, super::types::Declared)] = &[("values", STRING.any()), ("node", NODE)];

pub static FUNCTIONS: &[Builtin] = &[
    in_runs("namespace-uri", &[0, 1], ONE_NODE, |call| one(uri(&name_part(call, |it| &it.uri)?)))
        .with(Properties::DEFAULTS_TO_ITEM)
        .since_v1(&[0, 1]),
    in_runs("node-name", &[0, 1], ONE_NODE, |call| {
        let name = call.node_or_context(0)?.and_then(|node| node.name().cloned());
        let name = name.filter(|name| !name.lexical.is_empty());
        many(name.map(|XmlName { uri, lexical }| Atomic::QName { uri, lexical }))
    })
    .with(Properties::DEFAULTS_TO_ITEM),
    in_runs("root", &[0, 1], ONE_NODE, |call| many(call.node_or_context(0)?.map(|it| it.root())))
        .with(Properties::DEFAULTS_TO_ITEM),
    in_runs("has-children", &[0, 1], ONE_NODE, |call| {
        one(call
            .node_or_context(0)?
            .as_ref()
            .map(children_of)
            .transpose()?
            .is_some_and(|all| !all.is_empty()))
    })
    .with(Properties::DEFAULTS_TO_ITEM),
    in_runs("nilled", &[0, 1], ONE_NODE, |call| {
        many(call.node_or_context(0)?.filter(|it| it.kind() == NodeKind::Element).map(|_| false))
    })
    .with(Properties::DEFAULTS_TO_ITEM),
    in_runs("generate-id", &[0, 1], ONE_NODE, generate_id)
        .with(Properties::DEFAULTS_TO_ITEM)
        .since_v1(&[0, 1]),
    in_runs("path", &[0, 1], ONE_NODE, path).with(Properties::DEFAULTS_TO_ITEM),
    in_runs("lang", &[1, 2], &[("language", STRING.optional()), ("node", NODE)], lang)
        .with(Properties::DEFAULTS_TO_ITEM)
        .since_v1(&[1]),
    in_runs("innermost", &[1], &[("nodes", NODE.any())], |call| {
        let nodes = in_order(call, 0)?;
        let is_inside = |at: usize, node| nodes.get(at).is_some_and(|next| next.is_within(node));
        many(
            nodes
                .iter()
                .zip(1..)
                .filter(|(node, next)| !is_inside(*next, node))
                .map(|it| it.0.clone()),
        )
    }),
    in_runs("outermost", &[1], &[("nodes", NODE.any())], |call| {
        let mut nodes = in_order(call, 0)?;
        nodes.dedup_by(|later, kept| later.is_within(kept));
        many(nodes)
    }),
    in_runs("id", &[1, 2], IDENTIFIERS, |call| identified(call, Identity::Id))
        .with(Properties::USES_ROOT)
        .since_v1(&[1]),
    in_runs("element-with-id", &[1, 2], IDENTIFIERS, |call| identified(call, Identity::Id))
        .with(Properties::USES_ROOT),
    in_runs("idref", &[1, 2], IDENTIFIERS, |call| identified(call, Identity::Reference))
        .with(Properties::USES_ROOT),
    in_runs("in-scope-prefixes", &[1], &[("element", ELEMENT)], |call| {
        many(prefixes(call, 0)?.into_iter().map(|(prefix, _)| prefix))
    }),
    in_runs(
        "namespace-uri-for-prefix",
        &[2],
        &[("value", STRING.optional()), ("element", ELEMENT)],
        |call| {
            many(
                prefixes(call, 1)?.iter().find(|(it, _)| it == call.text(0)).map(|(_, it)| uri(it)),
            )
        },
    ),
    in_runs(
        "resolve-QName",
        &[2],
        &[("value", STRING.optional()), ("element", ELEMENT)],
        resolve_name,
    ),
    in_runs("local-name-from-QName", &[1], ONE_NAME, |call| {
        many(call.atomic(0).and_then(Atomic::expanded_name).map(|(_, local)| plain_name(local)))
    }),
    in_runs("namespace-uri-from-QName", &[1], ONE_NAME, |call| {
        many(call.atomic(0).and_then(Atomic::expanded_name).map(|(it, _)| uri(it)))
    }),
    in_runs("prefix-from-QName", &[1], ONE_NAME, |call| {
        let lexical = call.atomic(0).map(Atomic::to_string).unwrap_or_default();
        many(split_prefix(&lexical).map(|(prefix, _)| plain_name(prefix)))
    }),
];

pub(super) fn uri(text: &str) -> Atomic {
    Atomic::Text(text.into(), AtomicType::AnyUri)
}

fn plain_name(text: &str) -> Atomic {
    Atomic::Text(text.into(), AtomicType::NcName)
}

/// A part of the name of the first argument or of the context node.
pub(super) fn name_part(call: &Arguments, part: fn(&XmlName) -> &str) -> Outcome<String> {
    Ok(call.node_or_context(0)?.as_ref().and_then(NodeRef::name).map_or("", part).into())
}

pub(super) fn in_order(call: &Arguments, index: usize) -> Outcome<Vec<NodeRef>> {
    let mut nodes = call.evaluator.nodes(call.items(index), Code::XPTY0004, call.scope)?;
    in_document_order(&mut nodes);
    Ok(nodes)
}

fn prefixes(call: &Arguments, index: usize) -> Outcome<Vec<(String, String)>> {
    let element = call.node_or_context(index)?;
    call.evaluator.spend(element.iter().flat_map(NodeRef::lineage).count())?;
    let all = element.iter().flat_map(NodeRef::prefixes).chain([("xml", ns::XML)]);
    Ok(all.map(|(prefix, uri)| (prefix.into(), uri.into())).collect())
}

fn generate_id<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(node) = call.node_or_context(0)? else { return one("") };
    let mut trees = call.evaluator.run()?.trees.borrow_mut();
    let (count, (index, declaration)) = (trees.len(), node.key());
    one(format!("d{}n{index}s{declaration}", trees.entry(node.tree_key()).or_insert(count)))
}

fn path<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(node) = call.node_or_context(0)? else { return Ok(Sequence::default()) };
    let mut steps = Vec::new();
    for node in node.lineage() {
        let (uri, local) = node.name().map_or(("", ""), |name| (&*name.uri, name.local()));
        let Some(parent) = node.parent() else {
            let is_document = node.kind() == NodeKind::Document;
            steps.push(if is_document { String::new() } else { format!("Q{{{}}}root()", ns::FN) });
            break;
        };
        let is_like = |other: &NodeRef| {
            other.kind() == node.kind()
                && other.name().is_none_or(|it| (&*it.uri, it.local()) == (uri, local))
        };
        let before: Vec<NodeRef> = parent.children().take_while(|other| *other < node).collect();
        call.evaluator.spend(4 + before.len() / 4)?;
        let position = 1 + before.iter().filter(|other| is_like(other)).count();
        steps.push(match node.kind() {
            NodeKind::Element => format!("Q{{{uri}}}{local}[{position}]"),
            NodeKind::Attribute if uri.is_empty() => format!("@{local}"),
            NodeKind::Attribute => format!("@Q{{{uri}}}{local}"),
            NodeKind::Namespace if local.is_empty() => {
                format!("namespace::*[Q{{{}}}local-name()=\"\"]", ns::FN)
            }
            NodeKind::Namespace => format!("namespace::{local}"),
            NodeKind::Instruction => format!("processing-instruction({local})[{position}]"),
            kind => format!("{}[{position}]", kind.name()),
        });
    }
    steps.reverse();
    one(if steps == [""] { "/".into() } else { steps.join("/") })
}

fn lang<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (node, wanted) = (call.node_or_context(1)?, call.text(0).to_lowercase());
    call.evaluator.spend(node.iter().flat_map(NodeRef::lineage).count())?;
    let nearest =
        node.iter().flat_map(NodeRef::lineage).find_map(|it| it.attribute(ns::XML, "lang"));
    let language = nearest.map(|attribute| attribute.text().to_lowercase());
    let rest = language.as_ref().and_then(|language| language.strip_prefix(&wanted));
    one(rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('-')))
}

fn identified<'a>(call: &Arguments<'_, 'a>, identity: Identity) -> Outcome<Sequence<'a>> {
    let root = call.node_or_context(1)?.map(|node| node.root());
    let Some(root) = root.filter(|root| root.kind() == NodeKind::Document) else {
        return raise(
            Code::FODC0001,
            format!("{}() needs a node of a document", call.builtin.name),
        );
    };
    if let Some(reason) = crate::partial::unread_dtd(&root) {
        return Err(numpic_base::value::Stop::Unknown(reason));
    }
    let given = call.atomics(0).filter_map(Atomic::as_text);
    let mut wanted: foldhash::HashSet<&str> = match identity {
        Identity::Id => given.flat_map(|text| text.split(is_space)).collect(),
        Identity::Reference => given.map(numpic_base::text::trim).collect(),
    };
    wanted.retain(|word| is_ncname(word));
    let mut found = Vec::new();
    for attribute in root.identities(identity) {
        call.evaluator.spend(1)?;
        found.extend(match identity {
            Identity::Id if wanted.remove(attribute.text()) => attribute.parent(),
            Identity::Reference if attribute.text().split(' ').any(|it| wanted.contains(it)) => {
                Some(attribute)
            }
            _ => None,
        });
    }
    in_document_order(&mut found);
    many(found)
}

fn resolve_name<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(lexical) = call.optional_text(0).map(numpic_base::text::trim) else {
        return Ok(Sequence::default());
    };
    if !lexical.splitn(2, ':').all(is_ncname) {
        return raise(Code::FOCA0002, format!("{} is not a QName", quoted(lexical)));
    }
    let prefix = split_prefix(lexical).map_or("", |(prefix, _)| prefix);
    let uri = match prefixes(call, 1)?.into_iter().find(|(known, _)| known == prefix) {
        None if !prefix.is_empty() => {
            return raise(Code::FONS0004, format!("the prefix `{prefix}` is not in scope"));
        }
        found => found.unwrap_or_default().1,
    };
    one(Atomic::QName { uri: uri.into(), lexical: lexical.into() })
}
