//! The functions that XSLT adds, beside those for documents and keys.

use numpic_base::syntax::Name;
use numpic_base::text::{is_ncname, quoted, trim};
use numpic_base::value::{Code, Outcome, Processor, Stop, unknown};
use numpic_model::host::{is_xslt_element, ns};

use super::arguments::{Arguments, many, one};
use super::exslt;
use super::properties::Properties;
use super::signature::{Builtin, in_runs};
use super::types::{Declared, INTEGER, ITEM, STRING};
use crate::{Callee, Evaluator, Scope, Sequence};

const NAME: &[(&str, Declared)] = &[("name", STRING)];

pub static FUNCTIONS: &[Builtin] = &[
    in_runs("current-group", &[0], &[], |call| {
        let group = call.scope.instructed.as_ref().and_then(|current| current.group.clone());
        call.evaluator.transform()?;
        group.ok_or(Stop::error(Code::XTDE1061, "there is no current group"))
    })
    .with(Properties::USES_INSTRUCTION),
    in_runs("current-grouping-key", &[0], &[], |call| {
        let key = call.scope.instructed.as_ref().and_then(|current| current.grouping_key.clone());
        call.evaluator.transform()?;
        key.ok_or(Stop::error(Code::XTDE1071, "there is no current grouping key"))
    })
    .with(Properties::USES_INSTRUCTION),
    in_runs("current-merge-group", &[0, 1], NAME, |call| {
        let group = call.scope.instructed.as_ref().and_then(|current| current.merged.as_ref());
        let name = call.optional_text(0);
        let group = group.filter(|group| name.is_none_or(|name| group.sources.contains(&name)));
        let members = &group.ok_or(Stop::unknown("there is no such merge group"))?.members;
        many(
            members.iter().filter(|(own, _)| name.is_none() || *own == name).map(|it| it.1.clone()),
        )
    })
    .with(Properties::USES_INSTRUCTION),
    in_runs("current-merge-key", &[0], &[], |call| {
        let group = call.scope.instructed.as_ref().and_then(|current| current.merged.as_ref());
        Ok(group.ok_or(Stop::unknown("there is no such merge group"))?.key.clone())
    })
    .with(Properties::USES_INSTRUCTION),
    in_runs("regex-group", &[1], &[("number", INTEGER)], |call| {
        let index = call.small(0).and_then(|index| usize::try_from(index).ok());
        let captured = call.scope.instructed.as_ref().and_then(|it| it.captured.get(index?));
        call.evaluator.transform().and(one(captured.map_or("", String::as_str)))
    })
    .with(Properties::USES_INSTRUCTION),
    in_runs("copy-of", &[0, 1], &[("input", ITEM.any())], |call| {
        call.evaluator.transform()?;
        call.evaluator.copies(&call.first_or_context()?, call.scope)
    })
    .with(Properties::DEFAULTS_TO_ITEM.union(Properties::MAKES_NODES)),
    in_runs("system-property", &[1], NAME, system_property)
        .with(Properties::ASKS_PROCESSOR)
        .since_v1(&[1]),
    in_runs(
        "function-available",
        &[1, 2],
        &[("name", STRING), ("arity", INTEGER)],
        function_available,
    )
    .with(Properties::ASKS_PROCESSOR)
    .since_v1(&[1]),
    in_runs("element-available", &[1], NAME, |call| {
        let (uri, local) = name(call, call.scope.namespace("").unwrap_or(""))?;
        one(call.evaluator.has_instruction(uri, local, call.scope)?)
    })
    .with(Properties::ASKS_PROCESSOR)
    .since_v1(&[1]),
    in_runs("unparsed-entity-uri", &[1], NAME, |call| {
        call.in_xslt().and(unknown("unparsed entities are not read"))
    })
    .since_v1(&[1]),
];

/// The name in the first argument.
fn name<'c>(call: &'c Arguments, default: &'c str) -> Outcome<(&'c str, &'c str)> {
    call.in_xslt()?;
    let expanded = call.scope.expand(trim(call.text(0)), default);
    let invalid = || Stop::unknown(format!("{} is no name that is in scope", quoted(call.text(0))));
    expanded.filter(|(_, local)| is_ncname(local)).ok_or_else(invalid)
}

fn system_property<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let processor = call.evaluator.processor(call.scope);
    let ([version, vendor, url], is_saxon) = (processor.model().identity, processor.is_modern());
    match name(call, "")? {
        (ns::XSLT, "version") => one(version),
        (ns::XSLT, "vendor") => one(vendor),
        (ns::XSLT, "vendor-url") => one(url),
        (ns::XSLT, "product-name") if is_saxon => one("SAXON"),
        (ns::XSLT, "is-schema-aware" | "supports-streaming") if is_saxon => one("no"),
        (_, local) => unknown(format!("the system property `{local}` depends on the processor")),
    }
}

/// `Some(false)` if a processor to which nothing has been added has no extension in a namespace.
fn lacks_namespace(uri: &str, processor: Processor) -> Option<bool> {
    let own = processor.model().extension_namespaces;
    let may_have =
        ["http://www.w3.org/", "http://exslt.org/"].iter().chain(own).any(|it| uri.starts_with(it));
    if may_have { None } else { Some(false) }
}

fn function_available<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    const MOST_ARGUMENTS: usize = 12;
    let (evaluator, scope) = (call.evaluator, call.scope);
    let ((uri, local), processor) = (name(call, ns::FN)?, evaluator.processor(scope));
    let written = Name { text: trim(call.text(0)).into(), span: Default::default() };
    let given = call.small(1).map(|arity| arity as usize);
    let mut is_known = false;
    for arity in given.map_or(0..MOST_ARGUMENTS, |arity| arity..arity.saturating_add(1)) {
        let callee = evaluator.callee(&written, arity, scope);
        match callee {
            Callee::Unknown | Callee::UndeclaredPrefix => {}
            Callee::Builtin(_) if !uri.starts_with(ns::FN) => {}
            Callee::Exslt(_) => return one(true),
            Callee::User(..) if !processor.is_modern() => {}
            _ if callee.arity_fault(arity, scope.language, processor).is_none() => {
                return one(true);
            }
            _ => is_known = !processor.is_modern(),
        }
    }
    match exslt::is_available(uri, local, processor).or(lacks_namespace(uri, processor)) {
        None if !is_known => {
            unknown(format!("whether there is a function `{local}` depends on the processor"))
        }
        verdict => many([verdict == Some(true)]),
    }
}

impl Evaluator<'_> {
    /// Whether the processor has an instruction.
    pub(crate) fn has_instruction(&self, uri: &str, local: &str, scope: &Scope) -> Outcome<bool> {
        let processor = self.processor(scope);
        let verdict = match (uri, exslt::module(uri), processor) {
            (ns::XSLT, _, _) if processor.is_modern() && !scope.language.is_v4() => {
                Some(is_xslt_element(local))
            }
            (_, Some("common"), _) => Some(local == "document" && processor == Processor::Libxslt),
            _ => lacks_namespace(uri, processor),
        };
        let reason =
            || format!("whether there is an instruction `{local}` depends on the processor");
        verdict.ok_or_else(|| Stop::unknown(reason()))
    }
}
