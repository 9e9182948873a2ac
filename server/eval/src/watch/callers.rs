//! Follows the value in a shared function or template back to the code that has passed it.

use numpic_base::syntax::{Expr, Kind, Name};

use super::Spot;
use crate::{Evaluator, Scope};

/// How a value may have changed on its way from the caller.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    /// It is only converted, as in `number($amount)`.
    Unchanged,
    /// It is the only data of a calculation, as in `$amount * 100`.
    Calculated,
}

impl<'a> Evaluator<'a> {
    /// A global variable has no caller, and to ask for its definition would evaluate it.
    fn defining_local(&self, name: &Name, scope: &Scope<'a>) -> Option<Spot<'a>> {
        if self.variable(&name.text, scope).0.is_global() {
            None
        } else {
            self.defining(name, scope)
        }
    }

    fn is_set_to_literal(&self, name: &Name, scope: &Scope<'a>) -> bool {
        let definition = self.defining_local(name, scope);
        definition.is_some_and(|it| it.expr.is_literal())
    }

    /// The one variable that an expression has all its data from.
    fn only_variable(&self, Spot { expr, scope }: &Spot<'a>, passing: Passing) -> Option<&'a Name> {
        let (mut found, mut pending) = (None::<&Name>, vec![*expr]);
        while let Some(part) = pending.pop().map(Expr::unwrapped) {
            let is_conversion = || {
                self.cast_of(part, scope).is_some()
                    || self.call_of(part, scope, &["number"]).is_some()
            };
            match &part.kind {
                Kind::Variable(name) if found.is_some_and(|it| it.text == name.text) => {}
                Kind::Variable(name)
                    if self.is_set_to_literal(name, scope) && part.id() != expr.id() => {}
                Kind::Variable(name) if found.is_none() => found = Some(name),
                Kind::Call(call) if call.arguments.is_empty() => return None,
                Kind::Variable(_) | Kind::Path(_) | Kind::Step(_) | Kind::ContextItem => {
                    return None;
                }
                _ if passing == Passing::Unchanged && !is_conversion() => return None,
                _ => part.each_child(|child| pending.push(child)),
            }
        }
        found
    }

    /// The argument or the `xsl:with-param` that a value comes from, in the outermost caller that
    /// does more than to pass it on. `None` is for a value that its own code has found.
    pub fn passed_by(&self, value: &Spot<'a>, passing: Passing) -> Option<Spot<'a>> {
        const VARIABLES: usize = 16;
        let follow = || {
            let (mut current, mut caller) = (value.clone(), None);
            for _ in 0..VARIABLES {
                let Some(name) = self.only_variable(&current, passing) else { break };
                let Some(next) = self.defining_local(name, &current.scope) else { break };
                if !next.is_in_declaration_of(&current) {
                    caller = Some(next.clone());
                }
                current = next;
            }
            caller
        };
        // A trial evaluates no variable that the run has left unread.
        self.on_trial(follow)
    }
}
