//! The declarations of an XQuery prolog. Expressions are indexes into `Parsed::roots`.

use super::{Name, Parameter, SequenceType, StringLiteral};
use crate::text::Span;

pub const CODEPOINT_COLLATION: &str = "http://www.w3.org/2005/xpath-functions/collation/codepoint";

#[derive(Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum DeclarationKind {
    Version(Option<StringLiteral>),
    Module {
        prefix: String,
        uri: String,
    },
    Namespace {
        prefix: String,
        uri: String,
    },
    DefaultFunctionNamespace(String),
    DefaultElementNamespace(String),
    DecimalFormat {
        name: Option<Name>,
        properties: Vec<(Name, StringLiteral)>,
    },
    Import {
        schema: bool,
        prefix: Option<String>,
        uri: String,
        locations: Vec<StringLiteral>,
    },
    Collation(String),
    /// Another declaration of the first half of the prolog, with what it changes.
    Setter(Option<Setter>),
    Variable {
        parameter: Parameter,
        value: Option<usize>,
        external: bool,
    },
    /// Each parameter comes with its default.
    Function {
        name: Name,
        parameters: Vec<(Parameter, Option<usize>)>,
        returns: Option<SequenceType>,
        body: Option<usize>,
    },
    Context {
        declared: Option<SequenceType>,
        value: Option<usize>,
        external: bool,
    },
    /// A named type or record, which is also a constructor function.
    Type,
    Option(Name),
    /// A body that ends with a semicolon, after which MarkLogic takes a new prolog.
    Transaction(usize),
}

/// A departure from the defaults of XQuery.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Setter {
    KeepsBoundarySpace,
    EmptyIsGreatest,
    /// `no-preserve` or `no-inherit`.
    DropsNamespaces,
    BaseUri(String),
}

impl DeclarationKind {
    /// Declarations come in the order of their ranks.
    pub fn rank(&self) -> u8 {
        use DeclarationKind::*;
        match self {
            Version(_) => 0,
            Module { .. } => 1,
            Variable { .. }
            | Function { .. }
            | Context { .. }
            | Type
            | Option(_)
            | Transaction(_) => 3,
            _ => 2,
        }
    }
}
