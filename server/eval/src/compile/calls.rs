//! Resolves a static call.

use numpic_base::syntax::{Call, Kind, Name};
use numpic_base::text::counted;
use numpic_base::value::{Code, Outcome, raise, unknown};

use super::Lazy;
use crate::library::Properties;
use crate::{Callee, Evaluator, Expected, Scope};

pub(crate) struct ResolvedCall<'a> {
    pub call: &'a Call,
    pub callee: Outcome<Callee<'a>>,
    /// In the order of the parameters, with gaps where keywords pass some over.
    pub arguments: Outcome<Box<[Option<Lazy<'a>>]>>,
    /// For a standard function, the type that each argument is converted to.
    pub expected: Box<[Option<Expected>]>,
    /// Whether it has a `?` in place of an argument.
    pub is_partial: bool,
    /// Whether its result only depends on whether a path finds a node.
    pub tests_existence: bool,
}

impl<'a> Evaluator<'a> {
    /// The function, if it can be called by a name with so many arguments.
    pub(crate) fn callable(
        &self,
        callee: Callee<'a>,
        (name, arity): (&Name, usize),
        scope: &Scope<'a>,
    ) -> Outcome<Callee<'a>> {
        match (callee, callee.arity_fault(arity, scope.language, self.processor(scope))) {
            (_, Some(message)) => raise(Code::XPST0017, message),
            (Callee::Builtin(builtin), _) if !builtin.takes(arity, scope.language) => unknown(
                format!("{} is not evaluated with {}", name.text, counted(arity, "argument")),
            ),
            (Callee::Unknown | Callee::UndeclaredPrefix, _) => {
                unknown(format!("the function {} is not evaluated", name.text))
            }
            _ => Ok(callee),
        }
    }

    pub(super) fn resolve_call(&self, call: &'a Call, scope: &Scope<'a>) -> ResolvedCall<'a> {
        let callee = self.callee_of(call, scope);
        let arguments: Outcome<Box<[_]>> = match callee.arrange(call) {
            Ok(arranged) => Ok(arranged.into_iter().map(|it| it.map(Lazy::from)).collect()),
            Err(message) => raise(Code::XPST0017, message),
        };
        let expected = match (callee, &arguments) {
            (Callee::Builtin(builtin), Ok(all)) => {
                let is_converted = |index| index > 0 || !builtin.has(Properties::ATOMIZES);
                let expects =
                    |index| builtin.expects(index, scope.language).filter(|_| is_converted(index));
                (0..all.len()).map(expects).collect()
            }
            _ => Box::default(),
        };
        let kinds = || call.arguments.iter().map(|argument| &argument.value.kind);
        ResolvedCall {
            call,
            callee: self.callable(callee, (&call.name, call.arguments.len()), scope),
            arguments,
            expected,
            is_partial: kinds().any(|kind| matches!(kind, Kind::Placeholder)),
            tests_existence: self.call_has(call, scope, Properties::TESTS_EXISTENCE)
                && kinds().all(|it| matches!(it, Kind::Step(_) | Kind::Filter(..) | Kind::Path(_))),
        }
    }
}
