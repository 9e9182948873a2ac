//! Calls with a number of arguments that the function takes in no version.

use numpic_base::syntax::{Call, Kind, Name};
use numpic_base::value::{Code, Processor};
use numpic_eval::{Callee, Node};
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, Diagnostic, Rule, xquery};

pub static WRONG_ARITY: Rule = Rule {
    name: "wrong-arity",
    level: RuleLevel::Error,
    codes: &[Code::XPST0017],
    summary: "A standard function is called with the wrong number of arguments.",
    why: "The file does not compile. Only the functions that numpic evaluates are checked.",
    example: xquery("format-number(@price)", "format-number(@price, '0.00')"),
    checks: &[Check::Call(call), Check::Other(reference)],
};

fn check<'a>(
    checker: &mut Checker<'_, 'a>,
    node: &Node<'_, 'a>,
    name: &Name,
    (callee, arity): (Callee, usize),
) -> Option<()> {
    let language = node.scope.language;
    // What a later version allows is for `newer-feature`.
    if let Callee::Builtin(builtin) = callee
        && builtin.is_numeric()
        && builtin.takes_in_v4(arity)
    {
        return None;
    }
    let message = callee.arity_fault(arity, language, Processor::W3c)?;
    if checker.semantics.reach(node).is_feature_tested {
        return None;
    }
    checker.report(
        Diagnostic::new(&WRONG_ARITY, node.scope.location(name.span), message).code(Code::XPST0017),
    )
}

fn call<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>, call: &'a Call) -> Option<()> {
    if call.arguments.iter().any(|argument| argument.keyword.is_some())
        && node.scope.language.allows_v4()
        && let callee @ Callee::Builtin(builtin) = checker.semantics.callee_of(call, node.scope)
        && let (true, Err(message)) = (builtin.is_numeric(), callee.arrange(call))
    {
        return checker.report(
            Diagnostic::new(&WRONG_ARITY, node.scope.location(call.name.span), message)
                .code(Code::XPST0017),
        );
    }
    check(
        checker,
        node,
        &call.name,
        (checker.semantics.callee_of(call, node.scope), call.arguments.len()),
    )
}

fn reference<'a>(checker: &mut Checker<'_, 'a>, node: &Node<'_, 'a>) -> Option<()> {
    let Kind::FunctionReference(name, arity) = &node.expr.kind else { return None };
    check(checker, node, name, (checker.semantics.callee(name, *arity, node.scope), *arity))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::check;

    #[test]
    fn functions_are_resolved_by_namespace() {
        check("xquery version '3.1'; declare namespace g = 'http://www.w3.org/2005/xpath-functions'; declare namespace fn = 'urn:x';
            g:abs(1, 2), 1 => floor(2), math:pow#1, fn:abs(1, 2), 1 => round(2)
            ^^^^^ error: abs() takes 1 argument, not 2
                              ^^^^^ error: XPST0017
                                        ^^^^^^^^ error: XPST0017");
    }
}
