//! Validates an input, and keeps the declaration and the type of each of its parts.

use std::borrow::Cow;
use std::cell::Cell;
use std::convert::Infallible;

use numpic_base::limits;
use numpic_eval::show::shortened;
use numpic_model::document::{self, Place};
use numpic_model::project::paths;
use xsd_schema::parser::location::SourceRef;
use xsd_schema::validation::{
    AttributeView, ElementStartView, EndElementInfo, EndOfAttributesView, SchemaInfo,
    ValidationError, ValidationEventHandler, ValidationSink, ValidationWarning,
    drive_quick_xml_with, validate_simple_type,
};
use xsd_schema::{ElementKey, TypeKey};

use super::load::Grammar;
use super::open;
use super::sources::Problem;
use crate::probe::outline::{Id, Outline};

/// What the schema makes of one part.
#[derive(Clone, Default)]
pub(super) struct Typed {
    pub kind: Option<TypeKey>,
    pub element: Option<ElementKey>,
    /// Its declaration, unless a wildcard lets it pass or it is a local attribute.
    pub source: Option<SourceRef>,
}

/// A schema, with an input that is valid against it.
pub struct Typing<'g> {
    pub(super) grammar: &'g Grammar,
    pub(super) outline: &'g Outline,
    pub(super) typed: Vec<Typed>,
}

/// Why the validator does not accept a document.
enum Refusal {
    Invalid(String),
    /// It has given up, which says nothing about the document.
    BeyondLimit,
}

impl From<ValidationError> for Refusal {
    fn from(error: ValidationError) -> Refusal {
        // The other names are those of the constraints in the specification.
        match error.constraint.starts_with("validation-") {
            true => Refusal::BeyondLimit,
            false => Refusal::Invalid(shortened(&error.message, 300)),
        }
    }
}

/// The first error, with the element that was open.
struct FirstError<'r> {
    current: &'r Cell<Id>,
    first: &'r mut Option<(Id, Refusal)>,
}

impl ValidationSink for FirstError<'_> {
    fn on_error(&mut self, error: ValidationError) {
        // Where a document says that its schema is counts for nothing here, as in most validators.
        if !error.message.starts_with("xsi:schemaLocation") {
            self.first.get_or_insert((self.current.get(), error.into()));
        }
    }

    fn on_warning(&mut self, _: ValidationWarning) {}
}

struct Unrecorded;

impl ValidationEventHandler for Unrecorded {
    type Error = Infallible;
}

struct Recorder<'r> {
    grammar: &'r Grammar,
    outline: &'r Outline,
    current: &'r Cell<Id>,
    /// The part from which the next element is looked for.
    next: Id,
    typed: Vec<Typed>,
}

impl ValidationEventHandler for Recorder<'_> {
    type Error = Infallible;

    fn before_element(&mut self, _: ElementStartView) -> Result<(), Infallible> {
        let parts = &self.outline.parts;
        let id = (self.next..parts.len()).find(|&id| !parts[id].is_attribute).unwrap_or(0);
        self.current.set(id);
        self.next = id + 1;
        Ok(())
    }

    fn after_element(&mut self, _: ElementStartView, info: &SchemaInfo) -> Result<(), Infallible> {
        let declared =
            info.element_decl.and_then(|key| self.grammar.set().arenas.elements.get(key));
        let source = declared.and_then(|declared| declared.source.clone());
        self.typed[self.current.get()] =
            Typed { kind: info.schema_type, element: info.element_decl, source };
        Ok(())
    }

    fn after_attribute(
        &mut self,
        view: AttributeView,
        info: &SchemaInfo,
    ) -> Result<(), Infallible> {
        let (parts, all) = (&self.outline.parts, self.outline.children(self.current.get()));
        let is_it = |&id: &Id| {
            parts[id].local() == view.local_name && *parts[id].uri == *view.namespace_uri
        };
        if let Some(id) = all.take_while(|&id| parts[id].is_attribute).find(is_it) {
            let declared =
                info.attribute_decl.and_then(|it| self.grammar.set().arenas.attributes.get(it));
            let source = declared.and_then(|declared| declared.source.clone());
            self.typed[id] = Typed { kind: info.schema_type, element: None, source };
        }
        Ok(())
    }

    /// The attributes may have chosen another type.
    fn after_end_of_attributes(&mut self, view: EndOfAttributesView) -> Result<(), Infallible> {
        let typed = &mut self.typed[self.current.get()];
        typed.kind = view.info.schema_type.or(typed.kind);
        Ok(())
    }

    fn after_end_element(&mut self, _: &EndElementInfo, _: usize) -> Result<(), Infallible> {
        self.current.update(|id| self.outline.parts[id].parent.unwrap_or(0));
        Ok(())
    }
}

/// The validator reads no DTD, so it gets what the DTD makes of a document.
fn without_doctype<'t>(text: &'t str, outline: &Outline) -> Cow<'t, str> {
    match outline.tree.dtd().map(|_| document::parse_at(text, &outline.path)) {
        Some(Ok(tree)) => tree.to_xml().into(),
        _ => text.into(),
    }
}

fn first_error(
    grammar: &Grammar,
    (text, outline): (&str, &Outline),
    current: &Cell<Id>,
    handler: &mut impl ValidationEventHandler<Error = Infallible>,
) -> Option<(Id, Refusal)> {
    let (text, mut first) = (without_doctype(text, outline), None);
    let mut runtime = grammar.validator().start_run(FirstError { current, first: &mut first });
    let driven = drive_quick_xml_with(text.as_bytes(), &mut runtime, grammar.set(), handler);
    let refusal = match driven {
        Ok(_) => runtime.end_validation().err().map(Refusal::from),
        Err(error) => Some(Refusal::Invalid(error.to_string())),
    };
    drop(runtime);
    first.or(refusal.map(|reason| (current.get(), reason)))
}

impl<'g> Typing<'g> {
    pub fn new(grammar: &'g Grammar, outline: &'g Outline) -> Result<Typing<'g>, Problem> {
        let problem = |id, reason| {
            let Place { line, column, .. } = outline.place(id);
            Problem { path: outline.path.to_path_buf(), position: Some((line, column)), reason }
        };
        let name = paths::file_name(&grammar.path);
        let unchecked = |why: &str| format!("it can't be validated against {name}: {why}");
        if let Some(id) = outline.first_deeper_than(limits::VALIDATED_DEPTH) {
            let why = format!("it nests deeper than numpic's limit of {}", limits::VALIDATED_DEPTH);
            return Err(problem(id, unchecked(&why)));
        }
        let (current, typed) = (&Cell::new(0), vec![Typed::default(); outline.parts.len()]);
        let mut recorder = Recorder { grammar, outline, current, next: 0, typed };
        match first_error(grammar, (&outline.text, outline), current, &mut recorder) {
            None => Ok(Typing { grammar, outline, typed: recorder.typed }),
            Some((id, Refusal::Invalid(reason))) => {
                Err(problem(id, format!("it is not valid against {name}: {reason}")))
            }
            Some((id, Refusal::BeyondLimit)) => {
                Err(problem(id, unchecked("the content model is beyond the validator's limits")))
            }
        }
    }

    pub fn accepts(&self, text: &str) -> bool {
        first_error(self.grammar, (text, self.outline), &Cell::new(0), &mut Unrecorded).is_none()
    }

    /// Whether the schema says what a part may hold.
    pub fn is_declared(&self, id: Id) -> bool {
        let Typed { kind, source, .. } = &self.typed[id];
        source.is_some() || (self.outline.parts[id].is_attribute && kind.is_some())
    }

    /// Whether a part allows any value only because the file with its declaration or its type was
    /// not found.
    pub fn is_open(&self, id: Id) -> bool {
        let (Typed { kind, source, .. }, set) = (&self.typed[id], self.grammar.set());
        let type_id = kind.and_then(|kind| match kind {
            TypeKey::Simple(key) => set.arenas.simple_types.get(key)?.id.as_deref(),
            TypeKey::Complex(key) => set.arenas.complex_types.get(key)?.id.as_deref(),
        });
        let place = || source.as_ref().and_then(|source| set.locate(Some(source)));
        !self.grammar.missing.is_empty()
            && (type_id.is_some_and(|id| id.starts_with(open::ID))
                || place().is_some_and(|place| place.base_uri.starts_with(open::LOCATION)))
    }

    pub fn declaration(&self, id: Id) -> Option<Place> {
        self.grammar.place(self.typed[id].source.as_ref()).or_else(|| self.attribute_use(id))
    }

    pub fn is_nillable(&self, id: Id) -> bool {
        let elements = &self.grammar.set().arenas.elements;
        self.typed[id].element.and_then(|key| elements.get(key)).is_some_and(|it| it.nillable)
    }

    /// Whether the type of a part has a value. The document may be invalid with it all the same.
    pub fn allows(&self, id: Id, value: &str) -> bool {
        let (Typed { kind, element, .. }, set) = (&self.typed[id], self.grammar.set());
        let declared = element.and_then(|key| set.arenas.elements.get(key));
        let takes_default = value.is_empty()
            && declared.is_some_and(|it| it.default_value.is_some() || it.fixed_value.is_some());
        takes_default || kind.is_none_or(|kind| validate_simple_type(value, kind, set).is_ok())
    }
}
