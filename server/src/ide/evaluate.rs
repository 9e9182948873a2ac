//! Evaluation on request: of a text by itself, or of a selection in its place.

use std::path::Path;

use super::View;
use super::values::{show, text_of};
use crate::analysis::{Item, Sequence, run_query, walk};
use crate::host::{Host, Level};
use crate::project::{Input, RuleLevel, Settings, Version};
use crate::rules::{RULES, Severity, diagnostics, rule_names};
use crate::text::Span;
use crate::value::{Code, Outcome, Processor, Stop};
use crate::workspace::Workspace;

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    /// The type and the text of each item.
    Items(Vec<(String, String)>),
    Error {
        code: Code,
        message: String,
    },
    Unknown(String),
}

impl Answer {
    fn of(value: Outcome<Sequence>, processor: Processor) -> Answer {
        const MOST: usize = 64 << 20;
        let text = |item: &Item| match item {
            Item::Atomic(atomic) => text_of(atomic, processor),
            Item::Tree(text) => text.to_string(),
            _ => show(std::slice::from_ref(item), processor, 10_000),
        };
        let size = |item: &Item| {
            item.as_atomic().map_or(10_000, |atomic| atomic.as_text().map_or(0, str::len))
        };
        match value {
            Ok(items) if items.iter().map(size).sum::<usize>() > MOST => {
                Answer::Unknown(format!("the result is longer than {} MiB", MOST >> 20))
            }
            Ok(items) => {
                Answer::Items(items.iter().map(|item| (item.type_name(), text(item))).collect())
            }
            Err(Stop::Error(raised)) => {
                Answer::Error { code: raised.code, message: raised.message.clone() }
            }
            Err(Stop::Unknown(reason)) => Answer::Unknown(reason.to_string()),
        }
    }
}

/// Evaluates an XPath expression, or an XQuery if the text is not one. It is 3.1 unless it or
/// `xpath` says otherwise.
pub fn evaluate_text(text: &str, xpath: Option<Version>, processor: Option<Processor>) -> Answer {
    let processor = processor.unwrap_or(Processor::W3c);
    let xpath = if processor == Processor::W3c { xpath } else { Some(Version::V1) };
    let load = |host, xpath| {
        let rules = RULES
            .iter()
            .filter(|rule| !["syntax-error", "newer-feature"].contains(&rule.name))
            .map(|rule| (rule.name.into(), RuleLevel::Off));
        let workspace = Workspace::new(
            rule_names(),
            Settings {
                xpath,
                processor: Some(processor),
                rules: rules.collect(),
                samples: Vec::new(),
                has_prolog_in_v1: true,
            },
            Vec::new(),
        );
        // A relative path has no folder, so no configuration and no imports.
        let file = workspace.parse(Path::new("expression"), Some(host), Input::Text(text.into()));
        let context = workspace.context(&file);
        let fault = diagnostics(&file, &context)
            .into_iter()
            .find(|found| found.code == Some(Code::XPST0003) && found.severity != Severity::Hint);
        (file, context, fault)
    };
    let (mut file, mut context, mut fault) = load(Host::XPath, xpath);
    if let Some(as_xpath) = fault.clone() {
        (file, context, fault) = load(Host::XQuery, xpath);
        match file.module.statics().level {
            Level::Vendor => {
                return Answer::Unknown("this version of XQuery is not evaluated".into());
            }
            Level::Unversioned if xpath.is_none() => {
                (file, context, fault) = load(Host::XQuery, Some(Version::V3))
            }
            _ => {}
        }
        // The reading that got further is the one that was meant.
        fault = fault.map(|as_xquery| {
            if as_xquery.location.span > as_xpath.location.span { as_xquery } else { as_xpath }
        });
    }
    match fault {
        Some(fault) => {
            let (line, column) =
                crate::text::Lines::new(text).position(fault.location.span.start());
            Answer::Error {
                code: Code::XPST0003,
                message: format!("{} (at {line}:{column})", fault.message),
            }
        }
        None => Answer::of(run_query(&file, &context), processor),
    }
}

/// Evaluates the expression that is selected, with its variables and decimal formats. An empty
/// selection stands for the whole expression around it, and any other text is evaluated by itself.
pub fn evaluate_selection(view: &View, selection: Span) -> Answer {
    let text = selection.of(&view.file.text);
    let trimmed = Span::new(
        selection.end() - text.trim_start().len(),
        selection.start() + text.trim_end().len(),
    );
    let mut found = None;
    for (scope, _) in view.sites_at(trimmed.start().min(selection.end())) {
        walk(&scope, &mut |node| {
            let span = scope.written(node.expr.span);
            if found.is_none()
                && (span == trimmed || (selection.is_empty() && span.touches(selection.start())))
            {
                found = Some(Answer::of(
                    view.analysis.value(node.expr, node.scope),
                    node.scope.language.processors()[0],
                ));
            }
            found.is_none() && span.covers(trimmed)
        });
    }
    found.unwrap_or_else(|| match text.trim() {
        "" => Answer::Unknown("there is no expression here".into()),
        text => {
            let top = view.file.top_at(selection.start());
            match view.analysis.language(top, top.statics().level).is_v1() {
                true => evaluate_text(text, Some(Version::V1), view.file.settings.processor),
                false => evaluate_text(text, view.file.settings.xpath, None),
            }
        }
    })
}
