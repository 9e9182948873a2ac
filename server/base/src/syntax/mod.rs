//! Parses XPath and XQuery with the tree-sitter grammars, and lowers the trees to a small typed
//! AST.
//!
//! Parsing never fails, and its result depends on the text alone: names stay unresolved, and what
//! only some versions allow is noted rather than judged. So a result can be shared by every place
//! where the same text stands.

mod ast;
mod cst;
mod explain;
mod lower;
mod path;
mod prolog;
mod shapes;
mod source;
mod split;
mod types;

pub use ast::*;
pub use path::*;
pub use prolog::{CODEPOINT_COLLATION, Declaration, DeclarationKind, Setter};
pub use source::{Source, forget_unused};
pub use split::split_module;
pub use types::{ItemType, Occurrence, SequenceType};

use thin_vec::ThinVec;

use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    XPath,
    XQuery,
}

/// An XPath expression, or a run of an XQuery module. Spans are bytes of its text.
#[derive(Debug, Default)]
pub struct Parsed {
    /// Every outermost expression. The other fields refer to them by index.
    pub roots: ThinVec<Expr>,
    pub declarations: ThinVec<Declaration>,
    pub body: Option<usize>,
    pub errors: ThinVec<SyntaxError>,
    pub notes: ThinVec<Note>,
    pub comments: ThinVec<Span>,
    /// Whether the grammar refused the text, so that the roots are only fragments of it.
    pub broken: bool,
    /// Whether the text is nested beyond the limit or is too long, and so was not read.
    pub too_deep: bool,
}

#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    /// Whether more text could mend it: the text ends too early, or within a string or a comment.
    pub unfinished: bool,
    /// Whether it is a reference such as `&nbsp;`, which MarkLogic takes from HTML.
    pub is_entity: bool,
}

/// A construct that not every version of the language has.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    pub span: Span,
    /// The construct, as the subject of a sentence.
    pub what: &'static str,
    pub needs: Needs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    /// XPath 1.0 only.
    V1,
    /// XPath 2.0 or later.
    V2,
    /// XPath 2.0 or later, for a numeric operator.
    V2Numeric,
    /// XPath 2.0 or later, for a literal that libxslt reads all the same.
    V2Exponent,
    BeforeV4,
    V4,
    Vendor(Vendor),
}

/// A database with its own dialect of XQuery.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vendor {
    BaseX,
    Exist,
    MarkLogic,
}

impl Vendor {
    pub fn name(self) -> &'static str {
        match self {
            Vendor::BaseX => "BaseX",
            Vendor::Exist => "eXist",
            Vendor::MarkLogic => "MarkLogic",
        }
    }
}

pub fn parse(dialect: Dialect, text: &str) -> Parsed {
    let shaped = if dialect == Dialect::XPath { shapes::nodes(text) } else { None };
    let tree = cst::Tree::parse(dialect, text, shaped);
    let mut parsed = lower::lower(&tree, dialect);
    if let Some(offset) = tree.first_error {
        // What the grammar recovered is a guess, so nothing in it counts as a further error.
        parsed.errors = thin_vec::thin_vec![explain::unexpected(&tree, offset)];
        parsed.notes.clear();
        parsed.broken = true;
    }
    parsed
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text under the first error, and its message.
    fn error(dialect: Dialect, text: &str) -> Option<(&str, String)> {
        parse(dialect, text)
            .errors
            .first()
            .map(|error| (error.span.of(text), error.message.clone()))
    }

    #[test]
    fn no_keyword_is_reserved() {
        let texts = [
            "div div div",
            "/div/p",
            "for * for",
            "if/then/else",
            "element div 2",
            "let(1)",
            "$return",
            "fn(1)",
            "text/text()",
            "map{a:b:c}",
            "(/) * 2",
            "/ = /",
            "$a cast as xs:integer * 3",
            "child::child/@attribute",
        ];
        for text in texts {
            assert_eq!(error(Dialect::XPath, text), None, "{text}");
            assert_eq!(error(Dialect::XQuery, text), None, "{text}");
        }
    }

    #[test]
    fn an_error_points_at_the_first_token_that_cannot_continue() {
        let cases = [
            ("f(1, 2", "(", "never closed"),
            ("1 + ", "+", "must follow"),
            ("a == b", "==", "`=`"),
            ("a && b", "&&", "`and`"),
            ("f('a, 1)", "'", "string"),
            ("if (a) then 1", "then", "`else`"),
            ("1 (: note", "(:", "comment"),
            ("f(1 2)", "2", "unexpected"),
            ("1 + if (a) then 1 else 2", "if", "parentheses"),
        ];
        for (text, token, words) in cases {
            let (found, message) = error(Dialect::XPath, text).unwrap();
            assert!(found == token && message.contains(words), "{text}: {found}: {message}");
        }
    }

    #[test]
    fn a_call_that_is_being_typed_has_one_error_that_stays() {
        let call = "format-number(round(a[b] * 2) div 3, '#,##0.00;(0)', 'eu')";
        let hosts = [(Dialect::XPath, "1 + ", ""), (Dialect::XQuery, "(1,\n<p>{", "}</p>,\nf(2))")];
        for (dialect, before, after) in hosts {
            let start = before.len() + "format-number".len();
            for typed in ("format-number(".len()..call.len()).map(|end| &call[..end]) {
                let parsed = parse(dialect, &format!("{before}{typed}{after}"));
                let [only] = &parsed.errors[..] else { panic!("{typed}") };
                assert_eq!(only.span, Span::new(start, start + 1), "{typed}: {}", only.message);
            }
        }
        assert_eq!(error(Dialect::XQuery, "count(\nfor $a in f(b\nreturn 1)").unwrap().0, "return");
        assert!(error(Dialect::XPath, "f(a * )").unwrap().1.contains("must follow `*`"));
    }

    #[test]
    fn a_late_error_in_a_long_text_is_found() {
        let text = format!("({} 1 oops)", "1,\n".repeat(5000));
        assert_eq!(error(Dialect::XQuery, &text).unwrap().0, "oops");
    }

    #[test]
    fn comments_mean_nothing_in_text() {
        let parsed =
            parse(Dialect::XQuery, "<a b='(: {1 (: x (: y :) :)}'>(: {2}</a>, ``[(: `{3}`]``");
        assert!(parsed.errors.is_empty());
        assert_eq!(parsed.comments.len(), 1);
    }
}
