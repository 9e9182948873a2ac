//! The top-level declarations and definitions of a schema's files, as they are written.
//!
//! The validator can't be stopped once it compiles, and it refuses a schema that lacks a file. So
//! numpic looks at the files first.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use numpic_base::text::{Lines, split_prefix};
use numpic_model::document;
use numpic_model::host::ns;
use roxmltree::{Document, Node, ParsingOptions};

use super::sources::{Problem, Sources, text_of};

/// The validator has its own copies of the schemas for these namespaces.
const BUILT_IN: [&str; 2] = [ns::XML, "http://www.w3.org/1999/xlink"];

pub struct SchemaFile {
    pub path: PathBuf,
    /// Its target namespace, or that of the file which includes it.
    pub namespace: String,
    parsed: Parsed,
}

self_cell::self_cell!(
    /// The text of a file, with its tree.
    struct Parsed {
        owner: String,
        #[covariant]
        dependent: Document,
    }
);

/// An import or an include whose file was not found.
pub struct Missing {
    /// The file that has the import or the include.
    pub from: PathBuf,
    pub namespace: String,
    /// An import need not have one.
    pub location: Option<String>,
}

/// The files that some schemas bring in.
#[derive(Default)]
pub struct Closure {
    pub files: Vec<SchemaFile>,
    pub missing: Vec<Missing>,
}

/// Names are unique only within one of these.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum SymbolSpace {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
}

/// The symbol space, the namespace and the local name of a component.
pub type Name<'d> = (SymbolSpace, &'d str, &'d str);

/// An element of a schema, with the file that it is in.
#[derive(Clone, Copy)]
pub struct Written<'d> {
    pub file: &'d SchemaFile,
    pub node: Node<'d, 'd>,
}

pub struct Components<'d> {
    /// The `xs:schema` of each file.
    pub roots: Vec<Written<'d>>,
    pub named: HashMap<Name<'d>, Written<'d>>,
}

fn parse(text: String) -> Option<Parsed> {
    // numpic's own parser applies the limits on depth and on entities.
    document::parse(&text).ok()?;
    let parsed = Parsed::try_new(text, |text| {
        Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..Default::default() })
    });
    parsed.ok()
}

impl SchemaFile {
    pub fn text(&self) -> &str {
        self.parsed.borrow_owner()
    }
}

impl Closure {
    /// A file that can't be read is left out, for the validator to say why.
    pub fn read(starts: &[PathBuf], sources: &Sources) -> Closure {
        let (mut closure, mut seen) = (Closure::default(), HashSet::default());
        let mut pending = Vec::from_iter(starts.iter().rev().map(|it| (it.clone(), String::new())));
        while let Some((path, inherited)) = pending.pop() {
            let is_new = seen.insert((path.clone(), inherited.clone()));
            let Some(text) = is_new.then(|| text_of(&path).ok()).flatten() else { continue };
            let Some(parsed) = parse(text) else { continue };
            let root = parsed.borrow_dependent().root_element();
            let own = root.attribute("targetNamespace");
            let namespace = own.map_or(inherited.clone(), |uri| uri.trim().to_string());
            if namespace != inherited && !seen.insert((path.clone(), namespace.clone())) {
                continue;
            }
            for directive in root.children() {
                pending.extend(closure.follow(directive, &path, &namespace, sources));
            }
            closure.files.push(SchemaFile { path, namespace, parsed });
        }
        closure
    }

    /// The file that an import or an include names, with the namespace that it inherits.
    fn follow(
        &mut self,
        directive: Node,
        from: &Path,
        own: &str,
        sources: &Sources,
    ) -> Option<(PathBuf, String)> {
        let kind = directive.tag_name().name();
        let imported = match kind {
            "import" => Some(directive.attribute("namespace").unwrap_or("").trim()),
            "include" | "redefine" | "override" => None,
            _ => return None,
        };
        let location = directive.attribute("schemaLocation").map(str::trim);
        let found = sources.locate(from, location.unwrap_or(""), imported);
        let namespace = imported.unwrap_or(own);
        if found.is_none() && matches!(kind, "import" | "include") && !BUILT_IN.contains(&namespace)
        {
            let (from, location) = (from.into(), location.map(String::from));
            self.missing.push(Missing { from, namespace: namespace.into(), location });
        }
        Some((found?, if imported.is_some() { String::new() } else { own.into() }))
    }
}

impl<'d> Written<'d> {
    /// Its local name, such as `complexType`.
    pub fn kind(&self) -> &'d str {
        self.node.tag_name().name()
    }

    pub fn is_type(&self) -> bool {
        matches!(self.kind(), "simpleType" | "complexType")
    }

    /// The elements of XSD in it, without annotations.
    pub fn children(&self) -> impl Iterator<Item = Written<'d>> + use<'d> {
        let file = self.file;
        let is_xsd = |node: &Node| node.tag_name().namespace() == Some(ns::XS);
        let all = self.node.children().filter(is_xsd).map(move |node| Written { file, node });
        all.filter(|child| child.kind() != "annotation")
    }

    /// It, and all such elements inside it.
    pub fn descendants(&self) -> impl Iterator<Item = Written<'d>> + use<'d> {
        let mut pending = vec![*self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.children())))
    }

    fn symbol_space(&self) -> Option<SymbolSpace> {
        Some(match self.kind() {
            "simpleType" | "complexType" => SymbolSpace::Type,
            "element" => SymbolSpace::Element,
            "attribute" => SymbolSpace::Attribute,
            "group" => SymbolSpace::Group,
            "attributeGroup" => SymbolSpace::AttributeGroup,
            _ => return None,
        })
    }

    /// The name of a component at the top level of its file.
    pub fn name(&self) -> Option<Name<'d>> {
        Some((self.symbol_space()?, &self.file.namespace, self.node.attribute("name")?.trim()))
    }

    /// The components that one of its attributes names.
    pub fn references(&self, attribute: &str) -> Vec<Name<'d>> {
        let space = match attribute {
            "ref" => self.symbol_space(),
            "substitutionGroup" => Some(SymbolSpace::Element),
            _ => Some(SymbolSpace::Type),
        };
        let has_own = self.node.document().root_element().has_attribute("targetNamespace");
        let unbound = if has_own { "" } else { &self.file.namespace };
        let resolve = |qname: &'d str| {
            let (prefix, local) =
                split_prefix(qname).map_or((None, qname), |it| (Some(it.0), it.1));
            let uri = self.node.lookup_namespace_uri(prefix).filter(|uri| !uri.is_empty());
            Some((space?, uri.or(prefix.is_none().then_some(unbound))?, local))
        };
        self.node
            .attribute(attribute)
            .unwrap_or("")
            .split_whitespace()
            .filter_map(resolve)
            .collect()
    }

    /// The named types that a type is derived from, also through the anonymous types in it.
    pub fn bases(&self) -> Vec<Name<'d>> {
        let (mut found, mut pending) = (Vec::new(), vec![*self]);
        while let Some(next) = pending.pop() {
            found.extend(
                ["base", "itemType", "memberTypes"].iter().flat_map(|it| next.references(it)),
            );
            let derives = |child: &Written| {
                let content = ["simpleContent", "complexContent", "simpleType"];
                let methods = ["restriction", "extension", "list", "union"];
                content.contains(&child.kind()) || methods.contains(&child.kind())
            };
            pending.extend(next.children().filter(derives));
        }
        found
    }

    /// Why the schema can't be read, at this element.
    pub fn problem(&self, reason: &str) -> Problem {
        Problem {
            path: self.file.path.clone(),
            position: Some(Lines::new(self.file.text()).position(self.node.range().start)),
            reason: format!("the schema can't be read: {reason}"),
        }
    }
}

impl<'d> Components<'d> {
    pub fn new(closure: &'d Closure) -> Components<'d> {
        let root = |file: &'d SchemaFile| Written {
            file,
            node: file.parsed.borrow_dependent().root_element(),
        };
        let roots = Vec::from_iter(closure.files.iter().map(root));
        let tops = roots.iter().flat_map(Written::children);
        Components { named: tops.filter_map(|top| Some((top.name()?, top))).collect(), roots }
    }

    /// Every element of XSD in the files.
    pub fn all(&self) -> impl Iterator<Item = Written<'d>> {
        self.roots.iter().flat_map(Written::descendants)
    }
}
