//! Whether code can run, and whether its errors are caught.

use std::rc::Rc;

use super::scope::{Local, Scope, Slot};
use super::{Analysis, Node, identity};
use crate::host::{Guard, GuardId, GuardKind, caught_code};
use crate::project::File;
use crate::syntax::{Expr, Kind, Operator};
use crate::value::Code;

/// What the `use-when` attributes around some code come to: `None` if one of them can't be decided.
pub(super) type Conditions = Option<bool>;

/// Something that has to hold for code to run.
pub struct Premise<'a> {
    pub test: &'a Expr,
    pub scope: Scope<'a>,
    pub demand: Demand,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Demand {
    Truth(bool),
    /// Whether there must be items, or none.
    Items(bool),
}

fn guards(file: &File, innermost: Option<GuardId>) -> impl Iterator<Item = &Guard> {
    let guard = |id: GuardId| &file.module.guards[id as usize];
    std::iter::successors(innermost.map(guard), move |inner| inner.outer.map(guard))
}

impl<'a> Analysis<'a> {
    /// Whether the `use-when` conditions around some code hold.
    pub fn included(&self, file: &'a File, guard: Option<GuardId>) -> Conditions {
        let mut decided = true;
        for guard in guards(file, guard.filter(|_| file.module.has_use_when)) {
            let GuardKind::UseWhen(test) = guard.kind else { continue };
            let key = (identity(guard), 0);
            let known = self.guards.borrow().get(&key).copied();
            let holds = known.unwrap_or_else(|| {
                let site = file.module.site(test?);
                let under = |members| {
                    let statically = Analysis::of_static_expressions(members);
                    statically
                        .value(site.expr()?, &statically.scope(file, site))
                        .and_then(|value| value.truth())
                        .ok()
                };
                let Some(context) = self.context.filter(|_| site.source.text.contains('$')) else {
                    return under(self.members);
                };
                let mut answers = context.members_around(file).map(under);
                answers.next()?.filter(|&first| answers.all(|other| other == Some(first)))
            });
            self.guards.borrow_mut().insert(key, holds);
            if holds == Some(false) {
                return holds;
            }
            decided &= holds.is_some();
        }
        decided.then_some(true)
    }

    pub(super) fn host_premises(&self, file: &'a File, guard: Option<GuardId>) -> Vec<Premise<'a>> {
        let premise = |guard: &Guard| {
            let (site, demand) = match guard.kind {
                GuardKind::When(site, expected) => {
                    (file.module.site(site), Demand::Truth(expected))
                }
                GuardKind::Each(site) => (file.module.site(site), Demand::Items(true)),
                _ => return None,
            };
            let test = site.expr().filter(|_| self.included(file, site.guard) != Some(false))?;
            Some(Premise { test, scope: self.scope(file, site), demand })
        };
        guards(file, guard).filter_map(premise).collect()
    }

    /// All that has to hold for an expression to be evaluated.
    pub fn premises(&self, node: &Node<'_, 'a>) -> Vec<Premise<'a>> {
        let mut premises = self.host_premises(node.scope.file, node.scope.site.guard);
        premises.extend(node.scope.links().map(Rc::as_ref).filter_map(|link| match link.local {
            Local::Condition(test) => {
                Some(Premise { test, scope: link.outer.clone(), demand: Demand::Truth(true) })
            }
            Local::Variable(_, Slot::Each(test)) => {
                Some(Premise { test, scope: link.outer.clone(), demand: Demand::Items(true) })
            }
            _ => None,
        }));
        for (inner, outer) in node.lineage().zip(node.lineage().skip(1)) {
            let is = |part: &Expr| std::ptr::eq(part, inner.expr);
            let premise = match &outer.expr.kind {
                Kind::If(parts) if !is(&parts[0]) => {
                    Some((&parts[0], Demand::Truth(is(&parts[1]))))
                }
                Kind::Filter(base, _) if !is(base) => Some((&**base, Demand::Items(true))),
                Kind::Path(steps) if !is(&steps[0]) => Some((&steps[0], Demand::Items(true))),
                Kind::Binary(binary) if is(&binary.right) => match binary.operator {
                    Operator::And | Operator::Or => {
                        Some((&binary.left, Demand::Truth(binary.operator == Operator::And)))
                    }
                    Operator::SimpleMap | Operator::Otherwise => {
                        Some((&binary.left, Demand::Items(binary.operator == Operator::SimpleMap)))
                    }
                    _ => None,
                },
                _ => None,
            };
            premises.extend(premise.map(|(test, demand)| Premise {
                test,
                scope: outer.scope.clone(),
                demand,
            }));
        }
        premises
    }

    /// Whether a premise holds, if that is known.
    pub(super) fn holds(&self, premise: &Premise<'a>) -> Option<bool> {
        let test = premise.test.unwrapped();
        match (premise.demand, &test.kind, self.value(test, &premise.scope)) {
            (Demand::Truth(expected), _, Ok(value)) => Some(value.truth().ok()? == expected),
            (Demand::Items(expected), _, Ok(value)) => Some(value.is_empty() != expected),
            // One constant operand can settle `and` and `or`, whichever side it is on.
            (Demand::Truth(expected), Kind::Binary(binary), Err(_))
                if binary.operator == if expected { Operator::And } else { Operator::Or } =>
            {
                let fails = |test| {
                    crate::limits::recurse(|| {
                        self.holds(&Premise {
                            test,
                            scope: premise.scope.clone(),
                            demand: premise.demand,
                        })
                    }) == Some(false)
                };
                (fails(&binary.right) || fails(&binary.left)).then_some(false)
            }
            _ => None,
        }
    }

    /// Whether a constant rules out that an expression is evaluated.
    pub fn is_dead(&self, node: &Node<'_, 'a>) -> bool {
        let passed_over = node.lineage().zip(node.lineage().skip(1)).any(|(inner, outer)| {
            match &outer.expr.kind {
                Kind::Switch(switch) if !std::ptr::eq(&switch.operand, inner.expr) => self
                    .budgeted(|| self.chosen_case(switch, outer.scope))
                    .is_ok_and(|(case, _)| !std::ptr::eq(&case.body, inner.expr)),
                Kind::Try(attempt) => {
                    !std::ptr::eq(&attempt.body, inner.expr)
                        && self.value(&attempt.body, outer.scope).is_ok()
                }
                _ => false,
            }
        });
        passed_over || self.premises(node).iter().any(|premise| self.holds(premise) == Some(false))
    }

    /// Whether an expression is in one branch of a choice.
    pub fn is_in_branch(&self, node: &Node<'_, 'a>) -> bool {
        node.lineage().any(|outer| matches!(outer.expr.kind, Kind::Switch(_)))
            || self.premises(node).iter().any(|premise| matches!(premise.demand, Demand::Truth(_)))
    }

    pub(super) fn host_catches(file: &File, guard: Option<GuardId>, code: Code) -> bool {
        guards(file, guard).any(|guard| matches!(&guard.kind, GuardKind::Try(codes) if codes.iter().any(|caught| caught == "*" || caught == code.name())))
    }

    /// Whether a `try` around an expression catches an error with this code.
    pub fn is_caught(&self, node: &Node<'_, 'a>, code: Code) -> bool {
        let mut around = node.lineage().zip(node.lineage().skip(1));
        Analysis::host_catches(node.scope.file, node.scope.site.guard, code)
            || around.any(|(inner, outer)| match &outer.expr.kind {
                Kind::Try(attempt) if std::ptr::eq(&attempt.body, inner.expr) => {
                    attempt.catches.iter().any(|catch| catches(catch, code, outer.scope))
                }
                _ => false,
            })
    }
}

pub(super) fn catches(catch: &crate::syntax::Catch, code: Code, scope: &Scope) -> bool {
    catch
        .tests
        .iter()
        .filter_map(|test| caught_code(&test.text, &scope.statics().namespaces))
        .any(|caught| caught == "*" || caught == code.name())
}
