//! Date stamps: values of an unknown clock that are only printed.
//!
//! Such a value has [`Reason::Clock`] while code only passes it on. The first code that does more
//! with it gives it an ordinary reason, and only that is a gap.

use numpic_base::syntax::Operator;
use numpic_base::value::{AtomicType, Outcome, Reason, Stop};

use crate::compile::{Compiled, Op};
use crate::{Callee, Evaluator};

impl Compiled<'_> {
    /// Whether it makes no number and no decision of its operands.
    pub(super) fn passes_text_on(&self) -> bool {
        match &self.op {
            Op::Variable(_) | Op::Sequence(_) | Op::Template(_) | Op::Constructor(_) => true,
            Op::Binary(binary, _) => binary.operator == Operator::Concat,
            Op::Call(resolved) => match resolved.callee {
                Ok(Callee::Builtin(builtin)) => {
                    let first = resolved.expected.first().and_then(|it| it.as_ref()?.atomic());
                    let gives_text = builtin.result().atomic() == Some(AtomicType::String);
                    (gives_text && !first.is_some_and(AtomicType::is_numeric))
                        || resolved.call.arguments.is_empty()
                }
                Ok(Callee::Constructor(target)) => !target.is_numeric(),
                _ => false,
            },
            _ => false,
        }
    }
}

impl Evaluator<'_> {
    /// For a value that the run needs to go on. If it comes from the clock, that is a gap.
    pub(crate) fn needing<T>(&self, value: Outcome<T>) -> Outcome<T> {
        match value {
            Err(Stop::Unknown(reason)) => Err(Stop::Unknown(self.needed(reason))),
            other => other,
        }
    }

    /// The reason for an unknown value, once the run needs that value.
    pub fn needed(&self, reason: Reason) -> Reason {
        let Reason::Clock(clause) = &reason else { return reason };
        let needed = Reason::Undecidable(clause.clone());
        if let Some(watch) = self.watch().filter(|watch| !watch.is_repeating.get()) {
            let mut gaps = watch.gaps.borrow_mut();
            if let Some(origin) = gaps.get(&reason).cloned() {
                gaps.entry(needed.clone()).or_insert(origin);
            }
        }
        needed
    }
}
