//! Functions of EXSLT that the processor lacks.

use crate::analysis::{Callee, Node, library};
use crate::project::RuleLevel;
use crate::rules::{Check, Checker, Diagnostic, Rule};
use crate::syntax::Call;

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

fn check<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, call: &'a Call) -> Option<()> {
    let (analysis, scope) = (checker.analysis, node.scope);
    let processor = scope.file().settings.processor?;
    let (uri, _) = scope.expand(&call.name.text, "")?;
    let is_missing = uri.starts_with("http://exslt.org/")
        && scope.language.processor == Some(processor)
        && library::lacks(processor, uri)
        && matches!(analysis.callee_of(call, scope), Callee::Unknown);
    if !is_missing || !checker.context.is_complete() {
        return None;
    }
    // The answer depends on code that this does not name.
    analysis.entangle();
    let declaration = format!("{}\"", call.name.local());
    // The test for a function may stand in whatever calls its template.
    let provides_for_it = |text: &str| {
        text.contains("function-available")
            || text.contains("implements-prefix")
            || (text.contains(":function") && text.contains(&declaration))
    };
    if checker.context.files().any(|file| provides_for_it(&file.text)) {
        return None;
    }
    let message = format!("{} has no {}()", processor.title(), call.name.text);
    let diagnostic = Diagnostic::new(&MISSING_EXTENSION, scope.location(call.name.span), message);
    checker.report(diagnostic.cause(&*call.name.text))
}
