//! The clauses of a FLWOR expression.

use numpic_base::syntax::{Clause, Parameter};

use super::Lazy;

pub(crate) enum CompiledClause<'a> {
    For {
        variable: &'a Parameter,
        position: Option<&'a Parameter>,
        value: Lazy<'a>,
        allows_empty: bool,
    },
    Let {
        variable: &'a Parameter,
        value: Lazy<'a>,
    },
    Where(Lazy<'a>),
    /// One that only XQuery has, such as `order by`.
    Other(&'a Clause),
}

impl<'a> CompiledClause<'a> {
    pub fn all_of(clauses: &'a [Clause]) -> Box<[CompiledClause<'a>]> {
        let compile = |clause: &'a Clause| match clause {
            Clause::For { variable, position, value, allows_empty } => CompiledClause::For {
                variable,
                position: position.as_ref(),
                value: value.into(),
                allows_empty: *allows_empty,
            },
            Clause::Let { variable, value } => {
                CompiledClause::Let { variable, value: value.into() }
            }
            Clause::Where(test) => CompiledClause::Where(test.into()),
            other => CompiledClause::Other(other),
        };
        clauses.iter().map(compile).collect()
    }

    pub fn as_other(&self) -> Option<&'a Clause> {
        if let CompiledClause::Other(clause) = self { Some(clause) } else { None }
    }
}
