//! What a file holds, in the same terms for every host: units, each made of parts.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use numpic_base::mapping::Mapping;
use numpic_base::syntax::{Dialect, Setter, Vendor};
use numpic_base::text::Span;
use numpic_base::value::Code;

use super::{Directive, GuardId, Host, Namespaces, Part, QName, ns};

/// Spans here are bytes of the file.
#[derive(Debug, Default)]
pub struct Module {
    /// That of the first unit.
    pub host: Host,
    /// There is at least one.
    pub units: Vec<Unit>,
    /// In the order of the text.
    pub slots: Vec<Slot>,
    /// The faults that belong to no part.
    pub problems: Vec<Problem>,
    pub directives: Vec<Directive>,
    pub substance: Substance,
    /// The external entities that were read.
    pub entity_files: Vec<PathBuf>,
    /// Whether there may be declarations that could not be read.
    pub incomplete: bool,
    /// Whether it refers to an entity whose text can't be read.
    pub has_unknown_entities: bool,
    /// Whether a `use-when` condition names a variable.
    pub has_static_variables: bool,
    /// Whether it is an XQuery library module.
    pub library: bool,
    /// Whether it declares types or a name with an unknown prefix, which a run does not model.
    pub has_unmodelled_prolog: bool,
    /// An edit up to the end of this may change how every part is read.
    pub(super) root_tag: Span,
}

/// One stylesheet, schema or query. Two units in one file share nothing.
#[derive(Debug, Default)]
pub struct Unit {
    pub header: Header,
    /// The offset of its first tag.
    pub start: usize,
    /// The indexes of its slots, of which there is at least one.
    pub slots: std::ops::Range<usize>,
    /// Where a new decimal format can be declared, and the prefix of XSLT there.
    pub declaration_point: Option<(usize, String)>,
    pub prefix_point: Option<PrefixPoint>,
    /// Every namespace that one of its elements declares.
    pub declared_namespaces: BTreeSet<String>,
    pub globals: Vec<(QName, ItemId)>,
    pub functions: Vec<(QName, ItemId)>,
    /// The routines that are no functions.
    pub templates: Vec<(QName, ItemId)>,
    pub imports: Vec<ItemId>,
    pub formats: Vec<ItemId>,
    /// The sites whose text may call a function that takes a picture.
    pub formatting_sites: Vec<ItemId>,
    /// Whether it calls on templates that it overrides.
    pub applies_imports: bool,
    pub has_try: bool,
    pub form: Option<Box<super::Form>>,
}

/// All that the meaning of a part takes from outside it, but for the names that it uses.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Header {
    pub host: Host,
    pub statics: Arc<Statics>,
    /// The variables to which a phase of a schema gives another value.
    pub phase_variables: BTreeSet<String>,
    /// Whether an XQuery declares a function in the namespace of the standard ones.
    pub hides_standard_functions: bool,
}

/// A member of one of the lists of a part.
#[derive(Clone, Copy, Debug)]
pub struct ItemId {
    pub slot: u32,
    pub index: u32,
}

/// A part where it stands in one version of a file.
#[derive(Clone, Debug)]
pub struct Slot {
    pub part: Arc<Part>,
    pub unit: u32,
    /// What the spans of the part count from. It is 0 for a part with text from elsewhere.
    pub origin: u32,
    /// The text that the part was read from, if that alone decides what it holds.
    pub extent: Option<Span>,
}

impl Slot {
    /// Where a span of the part is in the file.
    pub fn place(&self, span: Span) -> Span {
        span.shifted(self.origin as usize)
    }

    /// Where in the file a span of some text of the part is written.
    pub fn written(&self, mapping: &Mapping, span: Span) -> Span {
        self.place(mapping.origin(span))
    }

    /// The same, if replacing it there replaces that span and nothing else.
    pub fn editable(&self, mapping: &Mapping, span: Span) -> Option<Span> {
        mapping.editable(span).map(|span| self.place(span))
    }

    /// The offset in some text of the part for an offset of the file.
    pub fn decoded(&self, mapping: &Mapping, offset: usize) -> Option<usize> {
        mapping.decoded(offset.checked_sub(self.origin as usize)?)
    }
}

impl Module {
    /// What holds at the top of the first unit.
    pub fn statics(&self) -> &Statics {
        &self.units[0].header.statics
    }

    pub fn has_same_headers(&self, other: &Module) -> bool {
        self.units.iter().map(|unit| &unit.header).eq(other.units.iter().map(|unit| &unit.header))
    }
}

/// Where a prefix can be declared.
#[derive(Debug)]
pub enum PrefixPoint {
    /// In a stylesheet's start tag. If that has `exclude-result-prefixes`, its value comes with it.
    Attribute { offset: usize, exclusions: Option<Span> },
    /// In Schematron, with an element of this name.
    Element { offset: usize, name: String },
}

/// What a file turns out to hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Substance {
    #[default]
    Code,
    /// A query of nothing but comments.
    Empty,
    /// Declarations with no stylesheet around them, which some stylesheet takes in as an external
    /// entity.
    Entity,
    /// XML with no stylesheet and no schema in it.
    OtherXml,
    /// A circuit design, which has the extension of Schematron.
    Circuit,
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

/// A fault in the host language itself.
#[derive(Clone, Debug)]
pub struct Problem {
    pub kind: ProblemKind,
    pub span: Span,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    MalformedXml,
    Limit,
    /// A fault of syntax that this vendor allows.
    Vendor(Vendor),
    /// With its code, and where it stands.
    Syntax(Code, Level, Option<GuardId>),
}
