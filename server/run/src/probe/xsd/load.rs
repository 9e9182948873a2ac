//! Compiles a schema with its includes and imports, from local files alone.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use numpic_base::text::{Lines, quoted};
use numpic_model::document::Place;
use numpic_model::host::ns;
use numpic_model::project::paths;
use xsd_schema::parser::location::{SourceLocation, SourceRef};
use xsd_schema::validation::{SchemaValidator, ValidationFlags};
use xsd_schema::{
    EmbeddedLoader, LocationRequest, RegexCompat, SchemaError, SchemaLoader, SchemaResolver,
    SchemaResult, SchemaSet, SchemaSetBuilder, XsdVersion,
};

use super::bounds;
use super::components::{Closure, Components, Missing};
use super::open::{self, StandIns};
use super::sources::{Problem, Sources, text_of};

const EMBEDDED: &str = "embedded://";

pub struct Grammar {
    /// The file that it starts at.
    pub path: PathBuf,
    /// All the files that it is read from.
    pub files: Vec<PathBuf>,
    /// The locations of the files that were not found, and whose content is open.
    pub missing: Vec<String>,
    compiled: Compiled,
}

self_cell::self_cell!(
    /// The components, with their validator. Making that takes longer than validating an input.
    struct Compiled {
        owner: SchemaSet,
        #[covariant]
        dependent: SchemaValidator,
    }
);

/// The file at one of the crate's locations, which on Windows have the verbatim form.
fn file_at(location: &str) -> PathBuf {
    let path = Path::new(location);
    if path.is_absolute() { paths::spelled(path) } else { path.into() }
}

/// Whether a location is that of a schema which is in no file.
fn is_built_in(location: &str) -> bool {
    location.starts_with(EMBEDDED) || location.starts_with(open::LOCATION)
}

#[derive(Debug)]
struct LocalFiles(Arc<StandIns>);

impl SchemaLoader for LocalFiles {
    fn load(&self, location: &str) -> SchemaResult<String> {
        let rewritten = || self.0.rewritten.get(&file_at(location)).map(String::as_str);
        if let Some(text) = self.0.schema_at(location).or_else(rewritten) {
            return Ok(text.into());
        }
        match location.starts_with(EMBEDDED) {
            true => EmbeddedLoader::new().load(location),
            false if Path::new(location).is_absolute() => text_of(Path::new(location))
                .map_err(|reason| SchemaError::resolution(format!("{location}: {reason}"))),
            false => Err(SchemaError::resolution(format!("{location} is no local file"))),
        }
    }

    fn can_load(&self, _: &str) -> bool {
        true
    }
}

fn not_found(request: &LocationRequest) -> Problem {
    let (path, location) = (file_at(request.base_uri), request.location);
    let text = text_of(&path).unwrap_or_default();
    let reason = match location.contains("://") && !location.starts_with("file:") {
        true => format!(
            "`{location}` is no local file, and numpic never uses the network; put a copy beside \
             this schema, or map it in a catalog"
        ),
        false => format!("there is no file {}", quoted(location)),
    };
    Problem { position: text.find(location).map(|at| Lines::new(&text).position(at)), path, reason }
}

fn problem(error: &SchemaError, main: &Path) -> Problem {
    let reason = match error {
        SchemaError::XmlError { message, .. } => format!("it is not well-formed: {message}"),
        SchemaError::StructuralError { message, .. }
        | SchemaError::NamespaceError { message, .. }
        | SchemaError::FeatureError { message, .. }
        | SchemaError::ResolutionError { message } => message.clone(),
        SchemaError::LimitExceeded { message, max, .. } => {
            format!("{message}, which is beyond numpic's limit of {max}")
        }
        other => other.to_string(),
    };
    let reason = format!("the schema can't be read: {reason}");
    match error.location() {
        Some(SourceLocation { base_uri, line, column }) => {
            Problem { path: file_at(base_uri), position: Some((*line, *column)), reason }
        }
        None => Problem { path: main.into(), position: None, reason },
    }
}

fn compile(
    files: &[PathBuf],
    sources: &Sources,
    (closure, stand_ins): (&Closure, &Arc<StandIns>),
    version: XsdVersion,
) -> Result<SchemaSet, Problem> {
    let missing = Arc::new(Mutex::new(Vec::new()));
    let mut resolver = SchemaResolver::with_loader(Box::new(LocalFiles(stand_ins.clone())));
    resolver.catalog_mut().add_xml_catalog();
    // For each file and location that names no file, where its stand-in is.
    let mut replaced = foldhash::HashMap::default();
    for Missing { from, namespace, location } in &closure.missing {
        let Some(stand_in) = stand_ins.location(namespace) else { continue };
        match location {
            Some(location) => drop(replaced.insert((from.clone(), location.clone()), stand_in)),
            None => resolver.catalog_mut().add(namespace, stand_in),
        }
    }
    for (path, uri) in sources.listed.iter().rev().filter(|(_, uri)| uri != ns::XML) {
        resolver.catalog_mut().add(uri, path.to_string_lossy());
    }
    let (noted, sources) = (missing.clone(), sources.clone());
    resolver.set_location_rewriter(move |request: &LocationRequest, _: &SchemaResolver| {
        if request.base_uri.is_empty() || is_built_in(request.location) {
            return None;
        }
        let place = (file_at(request.base_uri), request.location.trim().to_string());
        if let Some(stand_in) = replaced.get(&place) {
            return Some(stand_in.clone());
        }
        let found = sources.locate(&place.0, request.location, request.namespace);
        if found.is_none() && request.namespace != Some(ns::XML) {
            let mut all = noted.lock().unwrap_or_else(PoisonError::into_inner);
            all.push((request.location.to_string(), not_found(request)));
        }
        // The crate would look at such a path, which on Windows may be on another computer.
        let written = request.location.replace('\\', "/");
        if found.is_none() && written.contains("//") && !written.starts_with("http") {
            return Some("missing://schema".into());
        }
        Some(found?.to_string_lossy().into_owned())
    });
    let mut builder = SchemaSetBuilder::with_resolver(resolver, version);
    if version == XsdVersion::V1_0 {
        builder.set_regex_compatibility(RegexCompat::LenientMs);
    }
    for file in files {
        builder.try_add(&file.to_string_lossy()).map_err(|error| problem(&error, file))?;
    }
    let compiled = builder.compile();
    let mut missing = std::mem::take(&mut *missing.lock().unwrap_or_else(PoisonError::into_inner));
    let set = match compiled {
        Ok(compiled) => compiled.into_schema_set(),
        Err(error) if missing.is_empty() => return Err(problem(&error, &files[0])),
        Err(_) => return Err(missing.swap_remove(0).1),
    };
    // Without one of its files, a schema would allow what it forbids.
    match set.directive_failures().iter().find(|failure| !failure.namespace_supplied()) {
        Some(failure) => {
            let own = missing.into_iter().find(|(it, _)| failure.schema_location() == Some(it));
            Err(own.map_or_else(|| problem(failure.error(), &files[0]), |(_, problem)| problem))
        }
        None => Ok(set),
    }
}

impl Grammar {
    /// XSD 1.1 reads nearly every schema of 1.0. The others get 1.0, with the patterns of .NET.
    pub(super) fn load(files: &[PathBuf], sources: &Sources) -> Result<Grammar, Problem> {
        let closure = Closure::read(files, sources);
        let components = Components::new(&closure);
        bounds::check_size(&components)?;
        let stand_ins = Arc::new(StandIns::new(&closure, &components));
        let compile = |version| compile(files, sources, (&closure, &stand_ins), version);
        let set = compile(XsdVersion::V1_1)
            .or_else(|first| compile(XsdVersion::V1_0).or(Err(first)))
            .map_err(|problem| bounds::circular_type(&components).unwrap_or(problem))?;
        Ok(Grammar {
            path: files[0].clone(),
            files: closure.files.iter().map(|file| file.path.clone()).collect(),
            missing: stand_ins.names.iter().cloned().collect(),
            compiled: Compiled::new(set, |set| {
                SchemaValidator::new(set, ValidationFlags::PROCESS_ASSERTIONS)
            }),
        })
    }

    pub(super) fn set(&self) -> &SchemaSet {
        self.compiled.borrow_owner()
    }

    pub(super) fn validator(&self) -> &SchemaValidator<'_> {
        self.compiled.borrow_dependent()
    }

    pub(super) fn declares(&self, uri: &str, local: &str) -> bool {
        let names = &self.set().name_table;
        self.set()
            .lookup_element((!uri.is_empty()).then(|| names.add(uri)), names.add(local))
            .is_some()
    }

    pub(super) fn has_namespace(&self, uri: &str) -> bool {
        self.set()
            .namespaces
            .contains_key(&(!uri.is_empty()).then(|| self.set().name_table.add(uri)))
    }

    pub(super) fn place(&self, source: Option<&SourceRef>) -> Option<Place> {
        let SourceLocation { base_uri, line, column } = self.set().locate(source)?;
        let path = paths::canonical(Path::new(&base_uri)).into();
        (!is_built_in(&base_uri)).then_some(Place { path, line, column })
    }
}
