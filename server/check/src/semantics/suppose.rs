//! What the arguments of a formatting call would be without an input: with the parameters as they
//! are set or by default, through functions, and through documents at constant URIs.
//!
//! It is a run of only what the arguments need. Where that depends on something unknown, such as a
//! condition or the caller, the run is repeated for each of a few ways that it may go.

use std::sync::Arc;

use numpic_base::limits;
use numpic_base::syntax::{Expr, Kind};
use numpic_base::value::{Outcome, Stop};
use numpic_eval::{
    Declarations, Evaluator, FormatChoice, Node, Scope, Setup, StepLimit, Supposing, walk,
};
use numpic_model::document::{Place, Reachable};
use numpic_model::host::Host;
use numpic_model::project::{Context, Entry, File};

use super::{FormatCall, Semantics};

/// One way in which a call may be made.
#[derive(Clone)]
pub struct Supposed<'a> {
    /// The root of the entry that it is made under.
    pub entry: &'a File,
    pub picture: Outcome<String>,
    /// The decimal format or the language, if that is known. Without one it is `Some(None)`.
    pub option: Option<Option<String>>,
    /// Each as a phrase, such as "with $lang = 'de'".
    pub assumptions: Vec<String>,
    /// Whether the call is made in this way, unless the input keeps it from being made at all.
    pub is_certain: bool,
    /// Where the picture stands, if that is in a document.
    pub source: Option<Place>,
}

impl<'a> Semantics<'a> {
    /// The ways in which the call at a node may be made.
    pub fn suppose(&self, call: &FormatCall<'a>, node: &Node<'_, 'a>) -> Vec<Supposed<'a>> {
        let (context, mut all) = (self.context, Vec::new());
        self.mark_uncacheable();
        let calling = context.has_several_entries().then(|| self.entries_with_call(node.scope));
        let makes_it = |entry: &&Arc<Entry>| {
            let root = entry.root().file.address();
            entry.members.iter().any(|it| it.file.is(node.scope.file()))
                && calling.iter().flatten().all(|roots| roots.contains(&root))
        };
        for entry in context.entries().iter().filter(makes_it).take(limits::SUPPOSED_ENTRIES) {
            let own =
                context.has_several_entries().then(|| Context::new(vec![entry.clone()], None));
            let mut plan = Some(Vec::new());
            for _ in 0..limits::SUPPOSED_WAYS {
                let Some(current) = plan.take().filter(|_| self.supposing_steps.get() > 0) else {
                    break;
                };
                let (supposed, next) = self.suppose_once(
                    (entry, own.as_ref().unwrap_or(context)),
                    current,
                    call,
                    node,
                );
                all.extend(supposed);
                plan = next;
            }
        }
        context.consult(self.documents.paths());
        all
    }

    /// The decimal format of a call that is made in a supposed way.
    pub fn supposed_formats(
        &self,
        supposed: &Supposed<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<FormatChoice<'a>>> {
        let name =
            supposed.option.as_ref().ok_or(Stop::unknown("the decimal format is not constant"))?;
        let mut choices = self.formats_named(name.as_deref(), scope)?;
        if choices.len() > 1 {
            choices.retain(|choice| choice.entries.iter().any(|entry| entry.is(supposed.entry)));
        }
        Ok(choices)
    }

    /// One run, and the plan for the next.
    fn suppose_once(
        &self,
        (entry, context): (&'a Entry, &Context),
        plan: Vec<usize>,
        call: &FormatCall<'a>,
        node: &Node<'_, 'a>,
    ) -> (Option<Supposed<'a>>, Option<Vec<usize>>) {
        let (root, part_ref) = (entry.root(), node.scope.part_ref);
        let stylesheet = (root.host() == Host::Xslt).then_some(entry);
        let declarations = Declarations { stylesheet, ..Declarations::default() };
        let setup = Setup {
            cancel: Default::default(),
            optimisation: Default::default(),
            steps: StepLimit::Fixed(self.supposing_steps.get() / 2),
            input: None,
            parameters: &root.file.settings.parameters,
            clock: root.file.settings.now,
            processor: entry.language().processors()[0],
            cache: &self.documents,
            reachable: Reachable(vec![entry.project()]),
            declarations: &declarations,
        };
        let evaluator = Evaluator::following_plan(context, setup, plan);
        let (supposed, _) = evaluator.task(|| {
            let top = match stylesheet {
                Some(_) => evaluator.scope_without_input(part_ref, node.scope.site).ok()?,
                None => evaluator.scope(part_ref, node.scope.site),
            };
            let mut supposed = None;
            walk(&top, &mut |inner| {
                if inner.expr.id() == node.expr.id() {
                    supposed = supposed_arguments(&evaluator, call, inner, root.file);
                }
                inner.expr.span.covers(node.expr.span)
            });
            supposed
        });
        self.supposing_steps.set(evaluator.steps_left().get());
        (supposed, evaluator.supposing().and_then(Supposing::next_plan))
    }
}

fn supposed_arguments<'f, 'a>(
    evaluator: &Evaluator<'a>,
    call: &FormatCall<'a>,
    node: &Node<'_, 'a>,
    entry: &'f File,
) -> Option<Supposed<'f>> {
    let (supposing, scope) = (evaluator.supposing()?, node.scope);
    let text = |argument: &'a Expr| -> Outcome<_> {
        let value =
            evaluator.operand(&evaluator.evaluate(argument, scope)?, scope.language.is_v1())?;
        Ok(value.map(|value| value.to_string()))
    };
    let picture = text(call.picture).and_then(|it| it.ok_or(Stop::unknown("it finds nothing")));
    let source = picture.as_ref().ok().and_then(|picture| supposing.source_of(picture));
    let option = call.options[0].map_or(Ok(None), text).ok();
    let assumptions = supposing.take_assumptions();
    for (inner, outer) in node.lineage().zip(node.lineage().skip(1)) {
        if let Kind::If(parts) = &outer.expr.kind
            && let Some(branch) = parts[1..].iter().position(|part| part.id() == inner.expr.id())
        {
            evaluator.require_verdict(
                || evaluator.evaluate(&parts[0], outer.scope)?.truth(),
                branch == 0,
            );
        }
    }
    let is_certain = supposing.is_certain();
    Some(Supposed { entry, picture, option, assumptions, is_certain, source })
}
