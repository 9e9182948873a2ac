//! Pictures and decimal formats.

mod dates;
mod documents;
mod formats;
mod intent;
mod invalid;
mod java;
mod letters;
mod numbers;
mod zero;

pub(super) use dates::{
    HOUR_WITHOUT_PERIOD, LANGUAGE_FALLBACK, MONTH_OR_MINUTE, WIDTH_WITHOUT_COMMA,
};
pub(super) use documents::check as check_in_documents;
pub use documents::may_read_document;
pub(super) use formats::{INVALID_DECIMAL_FORMAT, UNKNOWN_DECIMAL_FORMAT, check_format_name};
pub(super) use invalid::INVALID_PICTURE;
pub(super) use java::JAVA_DATE_PATTERN;
pub(super) use letters::WRONG_DATE_LETTER;
pub(super) use numbers::{NO_LEADING_ZERO, PROCESSOR_DIFFERENCE, SWAPPED_SEPARATORS};
pub(super) use zero::NEGATIVE_ZERO;

use numpic_base::picture::{DecimalFormat, date, number};
use numpic_base::text::Span;
use numpic_base::value::AtomicType;
use numpic_eval::FormatChoice;

use super::{Checker, Diagnostic, Edit, PictureUse, Rule, edit};
use crate::semantics::PictureKind;

impl<'a> PictureUse<'_, 'a> {
    fn text(&self) -> &str {
        &self.picture.text
    }

    fn whole(&self) -> Span {
        Span::new(0, self.picture.text.len())
    }

    /// A finding at a span of the picture. If that is written outside the call, the call is related
    /// to it.
    fn finding(
        &self,
        rule: &'static Rule,
        span: Span,
        message: impl Into<String>,
    ) -> Option<Diagnostic> {
        let (location, call) =
            (self.picture.locate(span)?, self.node.scope.location(self.node.expr.span));
        let is_apart = location.path != call.path || !call.span.covers(location.span);
        Some(
            Diagnostic::new(rule, location, message)
                .related(is_apart.then_some(call), "the picture is used here"),
        )
    }

    fn replace(&self, checker: &Checker, span: Span, text: &str) -> Option<Vec<Edit>> {
        Some(vec![edit::picture_edit(self.picture, checker.file, span, text)?])
    }

    /// The decimal format of a number picture, if there is one and all of it is known.
    fn certain_format(&self) -> Option<&DecimalFormat> {
        match self.formats.as_deref() {
            Ok([FormatChoice { format: Ok(resolved), .. }])
                if resolved.open.is_empty() && !resolved.invalid =>
            {
                Some(&resolved.format)
            }
            _ => None,
        }
    }

    /// Whether this is one of several pictures, in one of several branches, and suits a call of
    /// another kind or with another decimal format. The same condition then most likely chooses
    /// both the picture and the call.
    fn is_for_another_branch(&self, checker: &Checker<'_, 'a>) -> bool {
        let as_date = date::Picture::parse(self.text(), AtomicType::DateTime)
            .is_ok_and(|picture| picture.markers().next().is_some());
        let suits_other_format = || {
            let entries = checker.context.formats(self.node.scope.part_ref);
            let named = entries
                .iter()
                .flat_map(|(_, formats)| formats.named())
                .map(|(_, resolved)| resolved.format.clone());
            let mut others = named
                .chain(self.call.options[0].map(|_| DecimalFormat::default()))
                .filter(|format| Some(format) != self.certain_format());
            others.any(|format| number::Picture::parse(self.text(), &format).is_ok())
        };
        self.picture.is_partial
            && checker.semantics.reach(self.node).is_in_branch
            && (as_date || (self.call.kind == PictureKind::Number && suits_other_format()))
    }

    /// A date picture, if it is valid.
    fn date(&self) -> Option<date::Picture> {
        if let PictureKind::Date(kind) = self.call.kind {
            date::Picture::parse(self.text(), kind).ok()
        } else {
            None
        }
    }
}
