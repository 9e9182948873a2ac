//! Evaluates a text by itself.

use std::path::Path;

use numpic_base::cancel::Cancel;
use numpic_base::value::{Code, Processor};
use numpic_check::rules::{RULES, Severity, diagnostics, new_workspace};
use numpic_eval::{Answer, Evaluator, Query, Setup, StepLimit};
use numpic_model::document::{NodeRef, Reachable};
use numpic_model::host::{Host, Level};
use numpic_model::project::{Input, RuleLevel, Settings, Version};

/// What a text is evaluated with.
#[derive(Default)]
pub struct Given {
    pub input: Option<NodeRef>,
    pub parameters: numpic_model::project::Parameters,
    pub clock: Option<numpic_base::value::Clock>,
    pub reachable: Reachable,
    /// Whether a node is answered as XML, in place of its string value.
    pub wants_xml: bool,
}

pub fn evaluate_text(text: &str, xpath: Option<Version>, processor: Option<Processor>) -> Answer {
    evaluate_with(text, xpath, processor, Given::default())
}

/// Evaluates an XPath expression, or an XQuery if the text is not one. It is 3.1 unless it or
/// `xpath` says otherwise.
pub fn evaluate_with(
    text: &str,
    xpath: Option<Version>,
    processor: Option<Processor>,
    given: Given,
) -> Answer {
    let processor = processor.unwrap_or(Processor::W3c);
    let xpath = if processor.is_modern() { xpath } else { Some(Version::V1) };
    let load = |host, xpath| {
        let rules = RULES
            .iter()
            .filter(|rule| !["syntax-error", "newer-feature"].contains(&rule.name))
            .map(|rule| (rule.name.into(), RuleLevel::Off));
        let workspace = new_workspace(
            Settings {
                xpath,
                processor: Some(processor),
                rules: rules.collect(),
                has_prolog_in_v1: true,
                ..Settings::default()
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
                numpic_base::text::Lines::new(text).position(fault.location.span.start());
            Answer::Error {
                code: Code::XPST0003.to_string(),
                message: format!("{} (at {line}:{column})", fault.message),
            }
        }
        None => {
            let (cache, declarations) = Default::default();
            let Given { input, parameters, clock, reachable, wants_xml } = given;
            let (parameters, cache, declarations) = (&parameters, &cache, &declarations);
            let (cancel, optimisation) = (Cancel::default(), Default::default());
            let steps = StepLimit::Fixed(match &input {
                Some(input) => StepLimit::usual_for(input),
                None => numpic_base::limits::EVAL_STEPS,
            });
            let setup = Setup {
                input,
                parameters,
                clock,
                processor,
                cache,
                reachable,
                declarations,
                cancel,
                optimisation,
                steps,
            };
            let evaluator = Evaluator::running(&context, setup, None);
            let value = Query { file: &file, context: &context }.value(&evaluator);
            let mut answer = Answer::of(&value, processor);
            if let (Answer::Items(texts), Ok(items), true) = (&mut answer, &value, wants_xml) {
                for ((_, text), item) in texts.iter_mut().zip(items.iter()) {
                    item.as_node().into_iter().for_each(|node| *text = node.to_xml());
                }
            }
            answer
        }
    }
}
