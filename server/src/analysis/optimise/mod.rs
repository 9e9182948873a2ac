//! Ways to the same value with less work.
//!
//! Each looks at an expression once, when a run finds it costly, and keeps its plan for that run.
//! None has rules of XPath of its own: it only passes over work that is sure to give nothing new.
//! Where it is in doubt, it leaves all the work to the evaluator.

mod dependencies;
mod hoisting;

/// When a run optimises.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Optimisation {
    /// For work that is large enough to gain by it.
    #[default]
    WhereItPays,
    /// Tests compare these two on small documents.
    #[cfg(test)]
    Never,
    #[cfg(test)]
    Always,
}

#[derive(Default)]
pub(super) struct Optimiser<'a> {
    hoisted: hoisting::Hoisted<'a>,
}

impl Optimisation {
    /// Whether to optimise some work, where that pays from a threshold on.
    fn applies(self, work: usize, threshold: usize) -> bool {
        match self {
            Optimisation::WhereItPays => work >= threshold,
            #[cfg(test)]
            Optimisation::Never => false,
            #[cfg(test)]
            Optimisation::Always => work > 0,
        }
    }
}
