//! The static context of an expression.

use numpic_base::syntax::{Dialect, Setter, Vendor};

use super::{Namespaces, ns};

/// The part of the static context that can be read off the file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statics {
    pub namespaces: Namespaces,
    pub level: Level,
    /// Whether the expressions of a schema are XQuery.
    pub has_xquery_binding: bool,
    /// The database that an XQuery is plainly written for.
    pub vendor: Option<Vendor>,
    /// `None` is the namespace of the standard functions.
    pub default_function_namespace: Option<String>,
    pub default_type_namespace: String,
    /// Whether nodes may have types from a schema.
    pub schema_aware: bool,
    /// Whether strings may compare other than by codepoint.
    pub has_collation: bool,
    pub setters: thin_vec::ThinVec<Setter>,
}

impl Statics {
    /// The grammar of the expressions in an XML file.
    pub fn dialect(&self) -> Dialect {
        if self.has_xquery_binding { Dialect::XQuery } else { Dialect::XPath }
    }
    pub fn function_namespace(&self) -> &str {
        self.default_function_namespace.as_deref().unwrap_or(ns::FN)
    }
}

/// The version of the language that a file asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    V1,
    /// 2.0, 3.0 or 3.1.
    #[default]
    V3,
    V4,
    /// An XQuery without a version, or one for BaseX: 3.1, with the syntax and functions of 4.0
    /// allowed.
    Unversioned,
    /// XSLT of a version that does not exist yet: 3.1, with anything allowed.
    Forwards,
    /// A version of XQuery that a vendor has named, such as `1.0-ml`.
    Vendor,
    /// Part of a Schematron schema, which gets its language from the file that includes it; or a
    /// computed version.
    Inherited,
}
