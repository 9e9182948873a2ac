//! What a rule is given, and where it reports its findings.

use foldhash::HashMap;
use numpic_base::syntax::Vendor;
use numpic_base::value::{Code, Outcome};
use numpic_eval::{FormatChoice, Node};
use numpic_model::project::{Context, File};

use super::caution::SharedPictures;
use super::money::VariableUses;
use super::{Diagnostic, Severity};
use crate::semantics::{FormatCall, Semantics, Traced};

pub struct Checker<'c, 'a> {
    pub semantics: &'c Semantics<'a>,
    pub context: &'a Context,
    /// The file whose diagnostics are wanted.
    pub file: &'a File,
    /// Whether the code being looked at may never be compiled, or may be of another version than it
    /// is read as.
    pub(super) doubtful: bool,
    /// Whether only the pictures count that calls take from other files. `file` is then the one in
    /// which the picture at hand is written.
    pub(super) is_elsewhere: bool,
    pub(super) found: Vec<Diagnostic>,
    /// By the address of the file that they are written in.
    pub(super) shared_pictures: HashMap<usize, SharedPictures>,
    pub(super) variable_uses: VariableUses<'a>,
    /// For each file that was asked about, whether it has a picture that prints a.m. or p.m.
    /// without the hour.
    pub(super) prints_period: foldhash::HashMap<usize, bool>,
    /// Whether any file of the context may read a document, once that has been asked.
    pub(super) reads_documents: Option<bool>,
}

impl<'c, 'a> Checker<'c, 'a> {
    pub(super) fn new(semantics: &'c Semantics<'a>, context: &'a Context, file: &'a File) -> Self {
        let (doubtful, is_elsewhere, found, shared_pictures) = Default::default();
        let (variable_uses, prints_period, reads_documents) = Default::default();
        Checker {
            semantics,
            context,
            file,
            doubtful,
            is_elsewhere,
            found,
            shared_pictures,
            variable_uses,
            prints_period,
            reads_documents,
        }
    }

    /// Reports a fault of the text itself, which counts whether or not the code runs.
    pub fn report(&mut self, diagnostic: Diagnostic) -> Option<()> {
        if self.doubtful && diagnostic.severity == Severity::Error {
            return None;
        }
        self.found.push(diagnostic);
        Some(())
    }

    /// Reports what goes wrong when an expression is evaluated, unless it never is or the error is
    /// caught.
    pub fn report_at(&mut self, node: &Node<'_, 'a>, diagnostic: Diagnostic) -> Option<()> {
        // MarkLogic calls a function once for each item of a sequence, and converts more types than
        // the standard does.
        let is_lax = diagnostic.code == Some(Code::XPTY0004)
            && node.scope.statics().vendor == Some(Vendor::MarkLogic);
        let diagnostic = if is_lax { diagnostic.severity(Severity::Hint) } else { diagnostic };
        let is_caught = diagnostic.code.is_some_and(|code| self.semantics.is_caught(node, code));
        // What is written for another processor may fail on this one, but a bad picture is bad on
        // any.
        let reach = self.semantics.reach(node);
        let is_for_others =
            reach.is_feature_tested && *diagnostic.rule != super::pictures::INVALID_PICTURE;
        if is_caught || is_for_others || reach.is_dead { None } else { self.report(diagnostic) }
    }
}

/// One text that the picture of a call may be.
pub struct PictureUse<'n, 'a> {
    pub node: &'n Node<'n, 'a>,
    pub call: &'n FormatCall<'a>,
    pub picture: &'n Traced<'a>,
    /// For a number picture, the decimal formats that it may be read by.
    pub formats: &'n Outcome<Vec<FormatChoice<'a>>>,
}
