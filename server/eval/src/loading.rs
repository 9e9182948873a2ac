//! The further documents of a run.

use std::path::PathBuf;

use numpic_base::text::{is_xml_character, quoted, trim};
use numpic_base::value::{Outcome, Reason, Stop, unknown};
use numpic_model::document::{NodeRef, Unreadable};
use numpic_model::files;
use numpic_model::project::{GivenValue, paths};
use url::Url;

use super::item::within_string_length;
use super::partial::unread_dtd;
use super::{Evaluator, Scope};

pub(crate) fn unread<T>(name: &str, Unreadable { position, reason }: Unreadable) -> Outcome<T> {
    let at = position.map(|(line, column)| format!(" beyond {line}:{column}"));
    let clause = format!("{} is not read{}: {reason}", quoted(name), at.unwrap_or_default());
    Err(Stop::Unknown(Reason::Unread(clause.into())))
}

impl Evaluator<'_> {
    fn locate(&self, reference: &str, base: &Url, scope: &Scope) -> Outcome<PathBuf> {
        let refusal =
            |reason: &str| Stop::unknown(format!("{} is not read: {reason}", quoted(reference)));
        let (mut uri, file) =
            (base.join(trim(reference)).map_err(|_| refusal("it is no URI"))?, scope.file());
        if uri.scheme() != "file"
            && let Some(mapped) = file.catalog.locate(&file.path, &[], uri.as_str())
        {
            uri = Url::from_file_path(mapped).unwrap_or(uri);
        }
        let path = self.run()?.setup.reachable.locate(&uri).map_err(refusal)?;
        if uri.fragment().is_some() || (reference.contains(['%', '\\']) && !files::exists(&path)) {
            return Err(refusal("processors differ on such a URI"));
        }
        Ok(path)
    }

    /// The document at a URI that the run may read, or why that file is none.
    fn fetch(
        &self,
        reference: &str,
        base: &Url,
        scope: &Scope,
    ) -> Outcome<Result<NodeRef, Unreadable>> {
        let (run, key) = (self.run()?, format!("{base} {reference}"));
        self.spend(4 + key.len() / 16)?;
        if let Some(known) = run.references.borrow().get(&key) {
            return known.clone();
        }
        if self.is_on_trial() {
            return self.for_whole_run(|| self.fetch(reference, base, scope));
        }
        self.spend(1_000)?;
        let found = self.locate(reference, base, scope).and_then(|path| self.document_at(path));
        run.references.borrow_mut().insert(key, found.clone());
        found
    }

    /// The same for a canonical path.
    fn document_at(&self, path: PathBuf) -> Outcome<Result<NodeRef, Unreadable>> {
        let run = self.run()?;
        let is_it = |input: &&NodeRef| input.path().is_some_and(|own| **own == *path);
        if let Some(known) =
            run.documents.borrow().get(&path).or(run.setup.input.iter().find(is_it))
        {
            return Ok(Ok(known.clone()));
        }
        let root = match run.setup.cache.get(&path) {
            Ok(root) => Ok(self.stripped(root)?),
            unreadable => unreadable,
        };
        run.documents.borrow_mut().extend(root.clone().map(|root| (path, root)));
        self.spend(root.as_ref().map_or(0, NodeRef::size)).map(|()| root)
    }

    /// The document that the user gives to a parameter.
    pub(crate) fn given_document(&self, given: &GivenValue) -> Outcome<NodeRef> {
        let path = PathBuf::from(given.text.replace('\\', "/"));
        if paths::is_remote(&path, &[&given.folder]) {
            return unknown(format!(
                "{} is not read: it is on another computer",
                quoted(&given.text)
            ));
        }
        self.document_at(paths::canonical(&given.folder.join(path)))?
            .or_else(|fault| unread(&given.text, fault))
    }

    /// Whether a processor can read the document at a URI.
    pub(crate) fn is_available(&self, reference: &str, base: &Url, scope: &Scope) -> Outcome<bool> {
        match self.fetch(reference, base, scope)? {
            Ok(root) => unread_dtd(&root).map_or(Ok(true), |reason| Err(Stop::Unknown(reason))),
            Err(fault) if fault.is_malformed() => Ok(false),
            Err(_) if !files::exists(&self.locate(reference, base, scope)?) => Ok(false),
            Err(_) => self.load(reference, base, scope).map(|_| true),
        }
    }

    /// A document that can't be read here may be found by a processor, through a resolver of its
    /// own.
    pub(crate) fn load(&self, reference: &str, base: &Url, scope: &Scope) -> Outcome<NodeRef> {
        self.fetch(reference, base, scope)?.or_else(|fault| unread(reference, fault))
    }

    /// The text at a URI. `None` is for a file that does not exist.
    pub(crate) fn load_text(
        &self,
        reference: &str,
        base: &Url,
        scope: &Scope,
    ) -> Outcome<Option<String>> {
        self.spend(1_000)?;
        let path = self.locate(reference, base, scope)?;
        let reason = match self.run()?.setup.cache.text(&path) {
            Err(_) if !files::exists(&path) => return Ok(None),
            Err(reason) => reason,
            Ok(text) if !text.chars().all(is_xml_character) => "it has control characters".into(),
            Ok(text) => {
                self.spend(text.len() / 16).and(within_string_length(text.len()))?;
                return Ok(Some(text));
            }
        };
        unread(reference, Unreadable { position: None, reason })
    }

    /// The document that a reference in an input names.
    pub fn document_beside(
        &self,
        input: &NodeRef,
        reference: &str,
        scope: &Scope,
    ) -> Outcome<NodeRef> {
        let base = input.path().and_then(|path| Url::from_file_path(path).ok());
        self.load(reference, &base.ok_or(Stop::unknown("the input has no URI"))?, scope)
    }
}
