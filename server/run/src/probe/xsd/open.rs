//! Stands in for the files of a schema that can't be found, so that the rest can be used.
//!
//! Whatever such a file would have declared allows any content. So does a type that is derived from
//! one of its types, since nothing is known of the values that the type starts from.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use foldhash::{HashMap, HashSet};
use numpic_base::text::Span;
use numpic_check::rules::{Edit, apply, escape};
use numpic_model::host::{Escape, ns};

use super::components::{Closure, Components, Missing, Name, SymbolSpace, Written};

/// How the location of a stand-in starts. The index of its namespace follows.
pub const LOCATION: &str = "open://";
/// How the `id` of a type starts that allows anything only because its definition is unknown.
pub const ID: &str = "numpic-open-";

const ANY: &str = "<any processContents='skip' minOccurs='0' maxOccurs='unbounded'/>";
const ANY_ATTRIBUTE: &str = "<anyAttribute processContents='skip'/>";

#[derive(Debug, Default)]
pub struct StandIns {
    /// Each namespace that lacks a file, with a schema that declares what the others need of it.
    pub schemas: Vec<(String, String)>,
    /// The files with types that are derived from unknown ones, with open types in their place.
    pub rewritten: HashMap<PathBuf, String>,
    /// The location, or else the namespace, of each missing file that something is needed from.
    pub names: BTreeSet<String>,
}

/// A type that allows anything. `number` makes its `id` unique in its file.
fn open_type(is_simple: bool, name: Option<&str>, number: usize) -> String {
    let name = name.map(|name| format!(" name='{}'", quote(name))).unwrap_or_default();
    let attributes = format!("xmlns='{}' id='{ID}{number}'{name}", ns::XS);
    match is_simple {
        true => format!("<simpleType {attributes}><restriction base='string'/></simpleType>"),
        false => format!(
            "<complexType {attributes} mixed='true'><sequence>{ANY}</sequence>{ANY_ATTRIBUTE}\
             </complexType>"
        ),
    }
}

fn quote(text: &str) -> String {
    escape(text, Escape::Attribute(b'\'')).unwrap_or_default()
}

fn declaration((space, _, local): Name, is_simple: bool, number: usize) -> String {
    let (tag, content) = match space {
        SymbolSpace::Type => return open_type(is_simple, Some(local), number),
        // Without a type, it takes any element into its substitution group.
        SymbolSpace::Element => ("element", String::new()),
        SymbolSpace::Attribute => ("attribute", open_type(true, None, number)),
        SymbolSpace::Group => ("group", format!("<sequence>{ANY}</sequence>")),
        SymbolSpace::AttributeGroup => ("attributeGroup", ANY_ATTRIBUTE.into()),
    };
    format!("<{tag} name='{}'>{content}</{tag}>", quote(local))
}

/// What the files name in the namespaces that lack a file, and do not declare. Each comes with
/// whether an attribute has it as its type, which must then be a simple one.
fn unknown<'d>(components: &Components<'d>, missing: &[Missing]) -> BTreeMap<Name<'d>, bool> {
    const ATTRIBUTES: [&str; 6] =
        ["ref", "type", "base", "itemType", "memberTypes", "substitutionGroup"];
    let (lacking, mut found) =
        (HashSet::from_iter(missing.iter().map(|it| it.namespace.as_str())), BTreeMap::new());
    for written in components.all() {
        for name in ATTRIBUTES.iter().flat_map(|attribute| written.references(attribute)) {
            if lacking.contains(name.1) && name.1 != ns::XS && !components.named.contains_key(&name)
            {
                *found.entry(name).or_default() |= written.kind() == "attribute";
            }
        }
    }
    found
}

/// The types that are derived from some others, in any number of steps.
fn derived<'d>(components: &Components<'d>, mut pending: Vec<Name<'d>>) -> Vec<Written<'d>> {
    let (mut by_base, mut found) = (HashMap::<Name, Vec<Written>>::default(), Vec::new());
    for written in components.all().filter(Written::is_type) {
        written.bases().into_iter().for_each(|base| by_base.entry(base).or_default().push(written));
    }
    while let Some(base) = pending.pop() {
        let own = by_base.remove(&base).unwrap_or_default();
        pending.extend(own.iter().filter_map(Written::name));
        found.extend(own);
    }
    found
}

/// The text of a file with open types in place of some of its own. Every line keeps its number.
fn rewrite(types: &[Written]) -> String {
    let (text, mut edits) = (types[0].file.text(), Vec::<Edit>::new());
    for written in types {
        let span = Span::new(written.node.range().start, written.node.range().end);
        if edits.last().is_none_or(|outer| !outer.span.covers(span)) {
            let (is_simple, name) = (written.kind() == "simpleType", written.name());
            let line_ends = String::from_iter(span.of(text).matches(['\r', '\n']));
            let open = open_type(is_simple, name.map(|(.., local)| local), edits.len());
            edits.push(Edit { span, text: open + &line_ends });
        }
    }
    apply(text, &edits)
}

impl StandIns {
    pub fn new(closure: &Closure, components: &Components) -> StandIns {
        let mut stand_ins = StandIns::default();
        if closure.missing.is_empty() {
            return stand_ins;
        }
        let unknown = unknown(components, &closure.missing);
        for uri in BTreeSet::from_iter(closure.missing.iter().map(|it| it.namespace.as_str())) {
            let own = unknown.iter().filter(|(name, _)| name.1 == uri).enumerate();
            let content = String::from_iter(
                own.map(|(number, (name, is_simple))| declaration(*name, *is_simple, number)),
            );
            if !content.is_empty() {
                let own = closure.missing.iter().filter(|it| it.namespace == uri);
                stand_ins.names.extend(own.map(|it| it.location.clone().unwrap_or(uri.into())));
            }
            let target = (!uri.is_empty()).then(|| format!(" targetNamespace='{}'", quote(uri)));
            let start = format!("<schema xmlns='{}'{}>", ns::XS, target.unwrap_or_default());
            stand_ins.schemas.push((uri.into(), start + &content + "</schema>"));
        }
        let mut types = derived(components, unknown.into_keys().collect());
        types.sort_by_key(|it| (&it.file.path, it.node.range().start));
        for in_file in types.chunk_by(|a, b| a.file.path == b.file.path) {
            stand_ins.rewritten.insert(in_file[0].file.path.clone(), rewrite(in_file));
        }
        stand_ins
    }

    /// Where the validator finds the stand-in for a namespace.
    pub fn location(&self, namespace: &str) -> Option<String> {
        let index = self.schemas.iter().position(|(own, _)| own == namespace)?;
        Some(format!("{LOCATION}{index}"))
    }

    pub fn schema_at(&self, location: &str) -> Option<&str> {
        let index: usize = location.strip_prefix(LOCATION)?.parse().ok()?;
        Some(&self.schemas.get(index)?.1)
    }
}
