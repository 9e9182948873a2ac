//! Calls of the functions that take a picture.

use numpic_base::picture::date::Letters;
use numpic_base::syntax::{Call, Expr, Kind};
use numpic_base::value::{AtomicType, Outcome};
use numpic_eval::{Callee, FormatChoice, Scope};
use numpic_model::host::ns;

use super::Semantics;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureKind {
    Number,
    Integer,
    /// For a value of this type.
    Date(AtomicType),
    /// A vendor's pattern for a date.
    Letters(Letters),
}

/// A vendor's function: its namespace, its name, and which arguments are its picture and its locale.
type Extension = (&'static str, &'static str, PictureKind, usize, Option<usize>);

const EXTENSIONS: [Extension; 5] = {
    use Letters::{Dotnet, Java, MsxslDate, MsxslTime};
    use PictureKind::{Date, Letters as Of};
    [
        (ns::MSXSL, "format-date", Of(MsxslDate), 1, Some(2)),
        (ns::MSXSL, "format-time", Of(MsxslTime), 1, Some(2)),
        (ns::DDWRT, "FormatDateTime", Of(Dotnet), 2, Some(1)),
        ("http://exslt.org/dates-and-times", "format-date", Of(Java), 1, None),
        (ns::XP20, "format-dateTime", Date(AtomicType::DateTime), 1, None),
    ]
};

pub struct FormatCall<'a> {
    pub kind: PictureKind,
    pub call: &'a Call,
    pub value: Option<&'a Expr>,
    pub picture: &'a Expr,
    /// The decimal format, or the language; then the calendar and the place.
    pub options: [Option<&'a Expr>; 3],
    /// Whether it is a vendor's function, whose errors have no W3C code.
    pub is_extension: bool,
}

impl<'a> FormatCall<'a> {
    /// The argument that names a decimal format.
    pub fn format_name(&self) -> Option<&'a Expr> {
        if self.kind == PictureKind::Number { self.options[0] } else { None }
    }
}

impl<'a> Semantics<'a> {
    fn extension_call(&self, call: &'a Call, scope: &Scope<'a>) -> Option<FormatCall<'a>> {
        let local = call.name.local();
        let mut named = EXTENSIONS.iter().filter(|it| it.1 == local);
        let is_it = |it: &&Extension| scope.expand(&call.name.text, "") == Some((it.0, it.1));
        let &(.., kind, picture, locale) = named.find(is_it)?;
        if !matches!(self.callee_of(call, scope), Callee::Unknown) {
            return None;
        }
        let at = |index: usize| call.arguments.get(index).map(|argument| &argument.value);
        let options = [locale.and_then(at), None, None];
        Some(FormatCall {
            kind,
            call,
            value: at(0),
            picture: at(picture)?,
            options,
            is_extension: true,
        })
    }

    pub fn format_call(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<FormatCall<'a>> {
        let Kind::Call(call) = &expr.kind else { return None };
        if let Some(extension) = self.extension_call(call, scope) {
            return Some(extension);
        }
        let kind = match call.name.local().strip_prefix("format-")? {
            "number" => PictureKind::Number,
            "integer" => PictureKind::Integer,
            other => PictureKind::Date(AtomicType::named(other)?),
        };
        let callee @ Callee::Builtin(_) = self.callee_of(call, scope) else { return None };
        let arguments = callee.arrange(call).ok()?;
        let at = |index: usize| arguments.get(index).copied().flatten();
        Some(FormatCall {
            kind,
            call,
            value: at(0),
            picture: at(1)?,
            options: [at(2), at(3), at(4)],
            is_extension: false,
        })
    }

    /// The decimal formats that the third argument of a call of `format-number` may select.
    pub fn formats_of(
        &self,
        call: &FormatCall<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<FormatChoice<'a>>> {
        self.constant_formats(call.options[0], scope)
    }
}
