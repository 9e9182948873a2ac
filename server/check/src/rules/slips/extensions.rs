//! Functions of EXSLT that the processor lacks.

use numpic_base::syntax::{Call, Kind};
use numpic_base::value::Processor;
use numpic_eval::{Callee, Node, Scope, library, walk};
use numpic_model::project::{Context, Location, RuleLevel};

use crate::rules::{Check, Checker, Diagnostic, Rule};
use crate::semantics::Semantics;

/// How the namespaces of EXSLT start.
const EXSLT: &str = "http://exslt.org/";

pub static MISSING_EXTENSION: Rule = Rule {
    name: "missing-extension",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A function is in a module of EXSLT that the processor does not have.",
    why: "Saxon-HE and .NET have only `exsl:node-set` and `exsl:object-type`, and the JDK has no \
          `dyn:evaluate`. It is reported when `processor` is set to one of them. A stylesheet that \
          asks `function-available` is not, nor one that may implement the function. Turn it off \
          if your program registers the module.",
    example: None,
    checks: &[Check::Call(check)],
};

fn is_in_missing_module(call: &Call, scope: &Scope, processor: Processor) -> bool {
    let name = scope.expand(&call.name.text, "");
    name.is_some_and(|(uri, _)| uri.starts_with(EXSLT) && library::lacks(processor, uri))
}

/// Whether the code asks if a function is there, or may implement it. The test may stand in
/// whatever calls the template.
fn provides_for(call: &Call, context: &Context) -> bool {
    let declaration = format!("{}\"", call.name.local());
    context.files().map(|file| &file.text).any(|text| {
        text.contains("function-available")
            || text.contains("implements-prefix")
            || (text.contains(":function") && text.contains(&declaration))
    })
}

/// The first call that would fail if a processor ran the code, with the name of its function.
pub fn first_missing_extension(
    context: &Context,
    processor: Processor,
) -> Option<(Location, String)> {
    let (semantics, mut found) = (Semantics::new(context), None);
    let files = context.files().filter(|file| file.text.contains(EXSLT));
    for (part_ref, site) in files.flat_map(|file| file.sites()) {
        walk(&semantics.scope(part_ref, site), &mut |&Node { expr, scope, .. }| {
            if let (None, Kind::Call(call)) = (&found, &expr.kind)
                && is_in_missing_module(call, scope, processor)
                && !matches!(semantics.callee_of(call, scope), Callee::User(..))
                && !provides_for(call, context)
            {
                found = Some((scope.location(call.name.span), call.name.text.to_string()));
            }
            found.is_none()
        });
    }
    found
}

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, call: &'a Call) -> Option<()> {
    let (semantics, scope) = (checker.semantics, node.scope);
    let processor = scope.file().settings.processor?;
    let is_missing = scope.language.processor == Some(processor)
        && is_in_missing_module(call, scope, processor)
        && matches!(semantics.callee_of(call, scope), Callee::Unknown);
    if !is_missing || !checker.context.is_complete() {
        return None;
    }
    // The answer depends on code that this does not name.
    semantics.mark_uncacheable();
    if provides_for(call, checker.context) {
        return None;
    }
    let message = format!("{} has no {}()", processor.title(), call.name.text);
    let diagnostic = Diagnostic::new(&MISSING_EXTENSION, scope.location(call.name.span), message);
    checker.report(diagnostic.cause(&*call.name.text))
}
