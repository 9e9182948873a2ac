//! What a file holds, in the same terms for every host: units, each made of parts.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use numpic_base::text::Span;

use super::problem::Problem;
use super::slot::Slot;
use super::statics::Statics;
use super::{Directive, Host, QName, Searches};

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
    pub(crate) searches: Searches,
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
