//! OASIS XML catalogs, as far as they map a URI to a local file.

use std::path::{Path, PathBuf};

use url::Url;

use super::{encoding, paths};
use crate::host::xml::{Doctype, Document, Element};

#[derive(Debug, Default)]
pub struct Catalog {
    rules: Vec<Rule>,
}

#[derive(Debug)]
struct Rule {
    kind: Kind,
    text: String,
    target: Url,
}

/// In the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Whole,
    Prefix,
    Suffix,
}

impl Catalog {
    pub fn load(files: &[PathBuf]) -> Catalog {
        let (mut catalog, mut queue) = (Catalog::default(), files.to_vec());
        let mut next = 0;
        while let Some(path) = queue.get(next).cloned() {
            catalog.read(&path, &mut queue);
            next += 1;
        }
        catalog.rules.sort_by_key(|rule| (rule.kind, std::cmp::Reverse(rule.text.len())));
        catalog
    }

    fn read(&mut self, path: &Path, queue: &mut Vec<PathBuf>) -> Option<()> {
        let text = encoding::decode(paths::read(path).ok()?).text;
        let doctype = Doctype::read(&text, path, &|_, _| None);
        let document = Document::parse(&text, &doctype);
        let root = document.roots().next().filter(|root| root.split_name().1 == "catalog")?;
        self.element(root, &Url::from_file_path(path).ok()?, queue)
    }

    fn element(&mut self, element: Element, base: &Url, queue: &mut Vec<PathBuf>) -> Option<()> {
        let base = base.join(&element.text_of("xml:base").unwrap_or_default()).ok()?;
        let (kind, text, target) = match element.split_name().1 {
            "uri" => (Kind::Whole, "name", "uri"),
            "system" => (Kind::Whole, "systemId", "uri"),
            "rewriteURI" => (Kind::Prefix, "uriStartString", "rewritePrefix"),
            "rewriteSystem" => (Kind::Prefix, "systemIdStartString", "rewritePrefix"),
            "uriSuffix" => (Kind::Suffix, "uriSuffix", "uri"),
            "systemSuffix" => (Kind::Suffix, "systemIdSuffix", "uri"),
            "nextCatalog" | "delegateURI" | "delegateSystem" => {
                let next = paths::local_file(&base.join(&element.text_of("catalog")?).ok()?)?;
                return (!queue.contains(&next)).then(|| queue.push(next));
            }
            _ => {
                for child in element.elements() {
                    crate::limits::recurse(|| self.element(child, &base, queue));
                }
                return Some(());
            }
        };
        self.rules.push(Rule {
            kind,
            text: element.text_of(text)?,
            target: base.join(&element.text_of(target)?).ok()?,
        });
        Some(())
    }

    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    pub fn resolve(&self, uri: &str) -> Option<Url> {
        self.rules.iter().find_map(|rule| match rule.kind {
            Kind::Whole => (uri == rule.text).then(|| rule.target.clone()),
            Kind::Prefix => Url::parse(&format!("{}{}", rule.target, uri.strip_prefix(&rule.text)?)).ok(),
            Kind::Suffix => uri.ends_with(&rule.text).then(|| rule.target.clone()),
        })
    }

    /// The local file that a reference in a file stands for.
    pub fn locate(&self, file: &Path, bases: &[String], reference: &str) -> Option<PathBuf> {
        let absolute = paths::join(file, bases, reference);
        let mapped = self.resolve(reference).or_else(|| self.resolve(absolute.as_ref()?.as_str()));
        paths::local_file(&mapped.or(absolute)?)
    }
}
