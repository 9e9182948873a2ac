//! Picks the schemas of an input from those that the user names, and compiles each once.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexSet;
use numpic_base::syntax::NodeKind;
use numpic_base::text::quoted;
use numpic_model::document;
use numpic_model::files;
use numpic_model::host::ns;
use numpic_model::project::catalog::Catalog;

use super::Typing;
use super::load::Grammar;
use super::sources::{Problem, Sources, text_of};
use crate::probe::outline::{Outline, XSI};

/// What the top level of a file says.
struct Head {
    namespace: String,
    elements: Vec<String>,
}

#[derive(Default)]
pub struct Library {
    heads: HashMap<PathBuf, Result<Rc<Head>, Problem>>,
    /// By the files that it starts at, and all that are named.
    grammars: HashMap<[Vec<PathBuf>; 2], Result<Rc<Grammar>, Problem>>,
}

fn head(path: &Path) -> Result<Rc<Head>, Problem> {
    let problem = |position, reason| Problem { path: path.into(), position, reason };
    let text = text_of(path).map_err(|reason| problem(None, reason))?;
    let tree = document::parse(&text).map_err(|fault| problem(fault.position, fault.reason))?;
    let is = |node: &document::NodeRef, local: &str| {
        node.kind() == NodeKind::Element
            && node.name().is_some_and(|name| *name.uri == *ns::XS && name.local() == local)
    };
    let root = tree.children().find(|node| is(node, "schema"));
    let root =
        root.ok_or_else(|| problem(None, "it is neither an XSD nor a Schematron schema".into()))?;
    let attribute =
        |node: &document::NodeRef, name| Some(node.attribute("", name)?.text().trim().into());
    let elements = root.children().filter(|node| is(node, "element"));
    Ok(Rc::new(Head {
        namespace: attribute(&root, "targetNamespace").unwrap_or_default(),
        elements: elements.filter_map(|node| attribute(&node, "name")).collect(),
    }))
}

impl Library {
    /// The schemas that an input names itself: those that are local files, and the other locations.
    pub fn named_by(outline: &Outline, catalog: &Catalog) -> (Vec<PathBuf>, Vec<String>) {
        let (mut found, mut missing) = (IndexSet::new(), Vec::new());
        for part in outline.parts.iter().filter(|part| *part.uri == *XSI) {
            let words = part.value.as_deref().unwrap_or("").split_whitespace();
            let locations: Vec<&str> = match part.local() {
                "schemaLocation" => words.skip(1).step_by(2).collect(),
                "noNamespaceSchemaLocation" => part.value.as_deref().into_iter().collect(),
                _ => continue,
            };
            for location in locations {
                match catalog.locate(&outline.path, &[], &location.replace('\\', "/")) {
                    Some(path) if files::is_file(&path) => drop(found.insert(path)),
                    _ => missing.push(location.to_string()),
                }
            }
        }
        (found.into_iter().collect(), missing)
    }

    fn grammar(&mut self, files: Vec<PathBuf>, sources: &Sources) -> Result<Rc<Grammar>, Problem> {
        let listed = sources.listed.iter().map(|(path, _)| path.clone()).collect();
        let load = |[files, _]: &[Vec<PathBuf>; 2]| Grammar::load(files, sources).map(Rc::new);
        self.grammars.entry([files, listed]).or_insert_with_key(load).clone()
    }

    /// A file as a schema, with the others for the namespaces that only its wildcards allow.
    fn whole(
        &mut self,
        main: &Path,
        outline: &Outline,
        sources: &Sources,
    ) -> Result<Rc<Grammar>, Problem> {
        let alone = self.grammar(vec![main.into()], sources)?;
        let used = IndexSet::<&str>::from_iter(outline.parts.iter().map(|part| &*part.uri));
        let lacking = used.into_iter().filter(|uri| !uri.is_empty() && !alone.has_namespace(uri));
        let others = lacking.filter_map(|uri| sources.listed.iter().find(|(_, own)| own == uri));
        let files = [main.into()].into_iter().chain(others.map(|(path, _)| path.clone()));
        self.grammar(files.collect(), sources)
    }

    /// The files of all the schemas that it has compiled.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.grammars.values().flatten().flat_map(|grammar| &grammar.files)
    }

    fn head(&mut self, path: &Path) -> Result<Rc<Head>, Problem> {
        self.heads.entry(path.into()).or_insert_with(|| head(path)).clone()
    }

    /// Whether a file is a schema that itself declares an element at its top level.
    pub fn has_element(&mut self, path: &Path, uri: &str, local: &str) -> bool {
        self.head(path)
            .is_ok_and(|head| head.namespace == uri && head.elements.iter().any(|it| it == local))
    }

    /// If an input is valid with these as the schemas that are named, or else with those that it
    /// names itself: the number of files that its schema lacks.
    pub fn missing_for(
        &mut self,
        outline: &Outline,
        files: &[PathBuf],
        catalog: &Arc<Catalog>,
    ) -> Option<usize> {
        let grammars = self.for_input(outline, files, catalog).ok()?;
        let taking = grammars.iter().find(|grammar| Typing::new(grammar, outline).is_ok());
        taking.map(|grammar| grammar.missing.len()).or(grammars.is_empty().then_some(0))
    }

    /// The schemas among some files that declare the root element of an input. Without any files,
    /// those count that the input names itself. The result is empty only if it names none.
    pub fn for_input(
        &mut self,
        outline: &Outline,
        files: &[PathBuf],
        catalog: &Arc<Catalog>,
    ) -> Result<Vec<Rc<Grammar>>, Problem> {
        let own = if files.is_empty() { Library::named_by(outline, catalog).0 } else { Vec::new() };
        let (files, mut heads) = (if files.is_empty() { &own } else { files }, Vec::new());
        if files.is_empty() {
            return Ok(Vec::new());
        }
        for path in files {
            heads.push((path, self.head(path)?));
        }
        let listed = heads.iter().map(|(path, it)| (path.to_path_buf(), it.namespace.clone()));
        let sources = Sources { catalog: catalog.clone(), listed: listed.collect() };
        let (uri, local) = (&*outline.parts[0].uri, outline.parts[0].local());
        // The root may be declared in a file that one of them includes or imports.
        let distance = |head: &Head| match head.namespace == uri {
            true => usize::from(!head.elements.iter().any(|name| name == local)),
            false => 2,
        };
        let mut first_problem = None;
        for wanted in 0..3 {
            let mut found = Vec::new();
            for (path, _) in heads.iter().filter(|(_, head)| distance(head) == wanted) {
                match self.whole(path, outline, &sources) {
                    Ok(grammar) => found.extend(grammar.declares(uri, local).then_some(grammar)),
                    // A witness would not be held to a schema that is meant for this input.
                    Err(problem) if wanted == 0 => return Err(problem),
                    Err(problem) => drop(first_problem.get_or_insert(problem)),
                }
            }
            if !found.is_empty() {
                return Ok(found);
            } else if let Some(problem) = first_problem {
                return Err(problem);
            }
        }
        let namespace = if uri.is_empty() { "no namespace".into() } else { format!("`{uri}`") };
        Err(Problem {
            path: outline.path.to_path_buf(),
            position: None,
            reason: format!(
                "no schema declares its root element, {} in {namespace}",
                quoted(local)
            ),
        })
    }
}
