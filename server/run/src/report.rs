//! What a run has found, as plain data.

use std::collections::BTreeMap;
use std::sync::Arc;

use numpic_base::value::{Code, Reason};
use numpic_eval::{Answer, Printout, Reading, Symptom, Tally};
use numpic_model::document::Place;
use numpic_model::project::Location;

use super::{Discrepancy, Footprint, Reply, Row};

#[derive(Default)]
pub struct Report {
    /// That of a schema, if the input has a log of its texts.
    pub footprint: Option<Footprint>,
    /// Without any, the run is complete.
    pub gaps: Vec<Omission>,
    /// In the order of their places.
    pub expressions: Vec<Expression>,
    /// The nodes that reach each numeric expression, for its first few evaluations of each kind.
    pub readings: Vec<(Location, Reading)>,
    /// In the order of the run.
    pub verdicts: Vec<Verdict>,
    /// Those of the assertions that the run has got to, by [`Assertion::index`].
    pub tallies: BTreeMap<usize, Decisions>,
    /// Those that have no verdict, if a printout is wanted.
    pub undecided: Vec<Undecided>,
    /// There is none unless it is wanted, and the stages before the file have given a result.
    pub printout: Option<Printout>,
    pub reply: Option<Reply>,
    /// The first error of each expression.
    pub failures: Vec<Failure>,
    pub faults: Vec<Fault>,
    /// How often an assertion was decided, and how often one fired.
    pub decided: usize,
    pub fired: usize,
    /// A hash of all that a stylesheet has printed.
    #[cfg(test)]
    pub digest: String,
    /// With those of the runs that were repeated to judge it.
    pub steps: u64,
}

/// Something that a run has left out.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Omission {
    pub location: Option<Location>,
    pub reason: Reason,
}

pub struct Expression {
    pub location: Location,
    /// The local name of the function, the name of the template, the operator, or `variable`.
    pub name: String,
    /// Its text, cut short.
    pub label: String,
    /// Whether it is an instruction, so that its place is a start tag.
    pub is_instruction: bool,
    pub results: Vec<(Answer, Tally)>,
    /// For a line or a text that is asked about: the operands of its first results.
    pub trees: Vec<(Option<Place>, Row)>,
}

/// An assertion of a schema. One that is abstract has one for each instance.
pub struct Assertion {
    pub index: usize,
    pub id: Option<String>,
    /// Its start tag.
    pub location: Location,
    /// In an instance, that may be a parameter.
    pub test: Location,
}

impl Assertion {
    /// Its start tag, and its test if that is written elsewhere.
    pub fn places(&self) -> impl Iterator<Item = &Location> {
        let Assertion { location, test, .. } = self;
        let is_in_tag = test.path == location.path && location.span.covers(test.span);
        [location].into_iter().chain((!is_in_tag).then_some(test))
    }
}

/// How often an assertion had each outcome.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Decisions {
    pub silent: usize,
    pub fired: usize,
    pub failed: usize,
    pub unknown: usize,
}

/// An assertion that fired on a node, or that was asked about.
pub struct Verdict {
    /// Its [`Assertion::index`].
    pub assertion: usize,
    /// Its start tag.
    pub location: Location,
    pub id: Option<String>,
    pub at: Option<Place>,
    pub fires: bool,
    pub test: Arc<str>,
    pub message: String,
    /// The same with its numbers, if a printout is wanted.
    pub printout: Printout,
    /// The `flag` and the `role` of the assertion, and then those of its rule.
    pub flags: Vec<String>,
    pub discrepancy: Option<Discrepancy>,
    pub tree: Option<Row>,
}

/// An assertion that may or may not fire, because its test or its rule is unknown or fails.
pub struct Undecided {
    pub id: Option<String>,
    /// For a part of a schema that can't be read, the reason stands in.
    pub test: Arc<str>,
    /// `None` is for any node.
    pub at: Option<Option<Place>>,
}

impl Verdict {
    /// The node that is wrong, or else the context node.
    pub fn wrong_place(&self) -> Option<&Place> {
        self.discrepancy.as_ref().and_then(|it| it.at.as_ref()).or(self.at.as_ref())
    }
}

pub struct Failure {
    pub location: Location,
    pub code: String,
    pub message: String,
    /// Whether it is an error of a number, a cast, a date or a picture, and so a fault too.
    pub is_numeric: bool,
    /// Whether the code asks for it, with `xsl:message` or `error()`.
    pub is_deliberate: bool,
    /// The assertion that it keeps from being decided.
    pub id: Option<String>,
    pub at: Option<Place>,
    /// How often it came.
    pub count: usize,
    /// The node that is most likely to blame, if the run is explained.
    pub blamed: Option<Place>,
    pub tree: Option<Row>,
}

impl Failure {
    /// The node that is to blame, or else the context node.
    pub fn wrong_place(&self) -> Option<&Place> {
        self.blamed.as_ref().or(self.at.as_ref())
    }
}

/// A number that certainly goes wrong on the input.
#[derive(Clone)]
pub struct Fault {
    pub location: Location,
    /// The code that has passed the value, if the expression is in a shared function or template.
    pub caller: Option<Location>,
    pub kind: FaultKind,
    /// What the operands are, each as a clause. Those to blame come first.
    pub operands: Vec<String>,
    /// For an error: the operand that has several items, where one is required.
    pub repeated: Option<String>,
    /// The place in the input that is to blame.
    pub at: Option<(Place, Role)>,
}

impl Fault {
    /// Whether it is the same fault of the same expression, whatever its values.
    pub fn is_like(&self, other: &Fault) -> bool {
        self.location == other.location && self.kind.rank() == other.kind.rank()
    }
}

/// What a node of the input has to do with a fault.
#[derive(Clone, Copy)]
pub enum Role {
    Read,
    /// It is the last that a path reaches before it finds nothing.
    DeadEnd,
    /// The fault reads no node, and this is its context.
    Context,
}

/// Numbers are given as their texts.
#[derive(Clone)]
pub enum FaultKind {
    Fails {
        code: Code,
        is_of_picture: bool,
        message: String,
    },
    /// A comparison holds or not, and does otherwise in exact arithmetic.
    Verdict {
        holds: bool,
        operands: [String; 2],
        /// Whether it allows a difference of whole units, as `abs(a - b) <= 1` does.
        has_whole_tolerance: bool,
    },
    /// It does so because an operand is NaN or infinite.
    Undefined {
        holds: bool,
        operand: String,
    },
    Rounding {
        operand: String,
        exact_operand: String,
        result: String,
        exact: String,
    },
    /// `round` takes a negative half towards zero, and the outcome depends on that.
    Asymmetric {
        operand: String,
        result: String,
        /// What it would give if it treated the half as it does a positive one.
        mirrored: String,
    },
    Printed {
        symptom: Symptom,
        value: String,
        text: String,
    },
}
