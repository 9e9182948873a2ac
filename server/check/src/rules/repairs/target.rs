//! The expression that is to be repaired, and a candidate for that.

use numpic_eval::Node;

use crate::rules::rewrite::{Calculation, Rewrite};
use crate::rules::{Diagnostic, Fix};
use crate::semantics::Semantics;

/// The expression of a finding, while its candidates are made.
pub struct Target<'t, 'a> {
    pub semantics: &'t Semantics<'a>,
    pub node: &'t Node<'t, 'a>,
    pub finding: &'t Diagnostic,
    pub calculation: &'t Calculation<'a>,
}

#[derive(Clone)]
pub struct Candidate<'a> {
    pub title: String,
    pub rewrite: Rewrite<'a>,
}

/// The ways to write one choice, the plainest first.
pub type Candidates<'a> = Vec<Candidate<'a>>;

impl Candidate<'_> {
    /// `None` is for one whose changes overlap, or change nothing.
    pub fn into_fix(self) -> Option<Fix> {
        Some(Fix { title: self.title, safe: false, edits: self.rewrite.finish()?, proof: None })
    }
}

impl<'a> Target<'_, 'a> {
    /// `write` gives `None` for a candidate that can't be written here.
    pub fn candidate(
        &self,
        title: impl Into<String>,
        write: impl FnOnce(&mut Rewrite<'a>) -> Option<()>,
    ) -> Option<Candidate<'a>> {
        let mut rewrite = Rewrite::new(self.node.scope.file());
        write(&mut rewrite).map(|()| Candidate { title: title.into(), rewrite })
    }

    pub fn is_v1(&self) -> bool {
        self.node.scope.language.is_v1()
    }
}
