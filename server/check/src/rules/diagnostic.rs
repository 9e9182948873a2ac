//! A finding, as plain data.

use std::path::Path;
use std::sync::Arc;

use numpic_base::text::Span;
use numpic_base::value::Code;
use numpic_model::document::Place;
use numpic_model::project::{File, Location, RuleLevel};

use super::{Rule, Witness};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// It fails whenever it is evaluated.
    Error,
    /// It is almost surely a mistake.
    Warning,
    /// It is worth knowing.
    Hint,
}

#[derive(Clone)]
pub struct Diagnostic {
    pub rule: &'static Rule,
    pub code: Option<Code>,
    pub severity: Severity,
    pub location: Location,
    pub message: String,
    pub related: Vec<(Location, String)>,
    /// The best one first.
    pub fixes: Vec<Fix>,
    /// The unsafe fixes of the static guesses that it has taken the place of. They are offered only
    /// once a run has proved them.
    pub untried_fixes: Vec<Fix>,
    /// Findings of one rule in one file that have the same cause become one.
    pub cause: Option<String>,
    /// The places of the findings that were merged into this one.
    pub repeats: Vec<Span>,
    /// The text in which an earlier release may have put this finding at another place.
    pub extent: Option<Span>,
    /// For one that stands at the caller of a shared function or template: the expression there. An
    /// earlier release put it at that expression.
    pub helper: Option<(Arc<File>, Span)>,
    /// Places in documents: in the input of a run, or where a picture stands.
    pub in_documents: Vec<(Place, String)>,
    /// What one that a run has proved is about.
    pub subject: Subject,
    /// For one that a run on an input has proved: the steps of that run, for all its processors.
    pub steps: u64,
    /// For an error: the operand that has several nodes, where one is required.
    pub repeated: Option<String>,
    /// The rules and the places of the static guesses that it has taken the place of.
    pub replaces: Vec<(&'static str, Span)>,
    /// For one that a probe has found.
    pub witness: Option<Arc<Witness>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Picture,
    Comparison,
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// Whether it leaves every result as it is, and only turns a failure into what was plainly
    /// meant.
    pub safe: bool,
    /// In the file of the diagnostic.
    pub edits: Vec<Edit>,
    /// For one that has been run on the inputs of its file.
    pub proof: Option<Proof>,
}

/// What a fix was tried on, and what it changes there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    /// All of it in one line.
    pub summary: String,
    pub inputs: usize,
    pub variants: usize,
    /// Those on the inputs.
    pub changes: Vec<ProvedChange>,
}

/// As a change that `numpic compare` reports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProvedChange {
    pub input: Arc<Path>,
    pub kind: &'static str,
    pub before: Option<String>,
    pub after: Option<String>,
    pub count: usize,
}

impl Fix {
    /// Its title, with what it was tried on.
    pub fn description(&self) -> String {
        self.proof
            .as_ref()
            .map_or(self.title.clone(), |it| format!("{} ({})", self.title, it.summary))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Severity {
    pub fn name(self) -> &'static str {
        ["error", "warning", "hint"][self as usize]
    }

    pub fn of(level: RuleLevel) -> Option<Severity> {
        match level {
            RuleLevel::Off => None,
            RuleLevel::Hint => Some(Severity::Hint),
            RuleLevel::Warning => Some(Severity::Warning),
            RuleLevel::Error => Some(Severity::Error),
        }
    }
}

impl Diagnostic {
    /// At the rule's usual level.
    pub fn new(rule: &'static Rule, location: Location, message: impl Into<String>) -> Diagnostic {
        let severity = Severity::of(rule.level).unwrap_or(Severity::Hint);
        Diagnostic {
            rule,
            code: None,
            severity,
            location,
            message: message.into(),
            related: Vec::new(),
            fixes: Vec::new(),
            untried_fixes: Vec::new(),
            repeated: None,
            steps: 0,
            cause: None,
            repeats: Vec::new(),
            extent: None,
            helper: None,
            in_documents: Vec::new(),
            subject: Subject::Other,
            replaces: Vec::new(),
            witness: None,
        }
    }

    pub(super) fn cause(self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic { cause: Some(cause.into()), ..self }
    }

    pub(super) fn extent(self, extent: Span) -> Diagnostic {
        Diagnostic { extent: Some(extent), ..self }
    }

    pub fn code(self, code: Code) -> Diagnostic {
        Diagnostic { code: Some(code), ..self }
    }

    pub fn severity(self, severity: Severity) -> Diagnostic {
        Diagnostic { severity, ..self }
    }

    /// An error if it is certain, and otherwise a warning.
    pub fn certain(self, certain: bool) -> Diagnostic {
        self.severity(if certain { Severity::Error } else { Severity::Warning })
    }

    pub(super) fn related(mut self, location: Option<Location>, message: &str) -> Diagnostic {
        self.related.extend(location.map(|location| (location, message.to_string())));
        self
    }

    fn fix(mut self, title: String, safe: bool, edits: Option<Vec<Edit>>) -> Diagnostic {
        self.fixes.extend(edits.filter(|edits| !edits.is_empty()).map(|edits| Fix {
            title,
            safe,
            edits,
            proof: None,
        }));
        self
    }

    pub(super) fn fix_safe_if(
        self,
        safe: bool,
        title: impl Into<String>,
        edits: Option<Vec<Edit>>,
    ) -> Diagnostic {
        self.fix(title.into(), safe, edits)
    }

    /// `None` for the edits is a fix that can't be written here.
    pub(super) fn safe_fix(self, title: impl Into<String>, edits: Option<Vec<Edit>>) -> Diagnostic {
        self.fix(title.into(), true, edits)
    }

    pub(super) fn unsafe_fix(
        self,
        title: impl Into<String>,
        edits: Option<Vec<Edit>>,
    ) -> Diagnostic {
        self.fix(title.into(), false, edits)
    }
}
