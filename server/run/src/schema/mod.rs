//! A Schematron schema with its includes, its abstract parts and its phase resolved.

mod compile;
mod follow;
mod idle;
mod library;

use std::path::Path;
use std::sync::Arc;

use numpic_base::syntax::Parameter;
use numpic_base::text::Span;
use numpic_base::value::Outcome;
use numpic_eval::{Declarations, Global, KeyDeclaration, identity};
use numpic_model::document::NodeRef;
use numpic_model::host::splice::Origin;
use numpic_model::host::{QName, Site};
use numpic_model::project::{Entry, Location};

use super::Omission;

/// The index of an expression of a schema.
type CodeId = usize;

#[derive(Default)]
pub(super) struct Schema {
    /// Each with where its text is written.
    codes: Vec<(Site, Origin<Arc<Path>>)>,
    /// Each with whether a parameter may take its place. Of two of one name, the later counts.
    globals: Vec<(Let, bool)>,
    /// Each name with its pattern, its `use`, and whether it is composite.
    keys: Vec<(QName, CodeId, Option<CodeId>, bool)>,
    /// Those of the phase.
    patterns: Vec<Pattern>,
    gaps: Vec<Omission>,
    /// Whether it declares or imports functions, templates or variables of XSLT.
    has_xslt: bool,
}

struct Let {
    variable: Parameter,
    /// An expression, or the tree that is written in its place.
    value: Result<CodeId, Outcome<NodeRef>>,
}

#[derive(Default)]
struct Pattern {
    lets: Vec<Let>,
    rules: Vec<Rule>,
    /// What names the documents that it is for, in place of the input.
    documents: Option<CodeId>,
    /// In a `group`, a node is taken by every rule that matches it, and not only by the first.
    is_group: bool,
}

struct Rule {
    context: CodeId,
    lets: Vec<Let>,
    assertions: Vec<Assertion>,
}

struct Assertion {
    /// The start tag.
    location: Location,
    id: Option<String>,
    /// A `report` fires when its test holds.
    is_report: bool,
    /// Its `flag` and its `role`, and then those of its rule.
    flags: Vec<String>,
    test: CodeId,
    /// With its diagnostics.
    message: Vec<Words>,
}

enum Words {
    Text(String),
    Value(CodeId),
    /// The name of the context node, or of what an expression selects.
    Name(Option<CodeId>),
}

impl Assertion {
    fn message_codes(&self) -> impl Iterator<Item = CodeId> {
        self.message.iter().filter_map(|words| match words {
            Words::Value(code) | Words::Name(Some(code)) => Some(*code),
            _ => None,
        })
    }
}

impl Schema {
    fn site(&self, code: CodeId) -> &Site {
        &self.codes[code].0
    }

    fn location(&self, code: CodeId) -> Location {
        self.location_in(code, Span::new(0, self.site(code).source.text.len()))
    }

    fn location_in(&self, code: CodeId, span: Span) -> Location {
        let (path, span) = self.codes[code].1.locate(span);
        Location { path: path.clone(), span }
    }

    pub fn assertions(&self) -> Vec<super::Assertion> {
        let rules = self.patterns.iter().flat_map(|pattern| &pattern.rules);
        let plain = |one: &Assertion| super::Assertion {
            index: one.test,
            id: one.id.clone(),
            location: one.location.clone(),
            test: self.location(one.test),
        };
        rules.flat_map(|rule| &rule.assertions).map(plain).collect()
    }

    pub fn is_in_message(&self, inner: &Location) -> bool {
        let rules = self.patterns.iter().flat_map(|pattern| &pattern.rules);
        let codes = rules.flat_map(|rule| &rule.assertions).flat_map(Assertion::message_codes);
        let mut all = codes.map(|code| self.location(code));
        all.any(|outer| outer.path == inner.path && outer.span.covers(inner.span))
    }

    /// Where a span of a site is written, if that is one of its own.
    pub fn locate(&self, site: &Site, span: Span) -> Option<Location> {
        let index = self.codes.binary_search_by_key(&identity(site), |(own, _)| identity(own));
        Some(self.location_in(index.ok()?, span))
    }

    pub fn declarations<'a>(&'a self, entry: &'a Entry) -> Declarations<'a> {
        let part_ref = entry.root();
        // What a pattern binds is global to the processors that compile a schema to XSLT.
        let of_patterns =
            self.patterns.iter().flat_map(|pattern| &pattern.lets).map(|one| (one, false));
        let own = self.globals.iter().map(|(one, is_parameter)| (one, *is_parameter));
        let global = |(Let { variable, value }, is_parameter): (&'a Let, bool)| {
            let value = value.as_ref().map(|code| (part_ref, self.site(*code)));
            let name = part_ref.statics().namespaces.qname(&variable.name.text)?;
            Some((name, Global { variable, value, is_parameter }))
        };
        let key = |&(name, pattern, value, is_composite): &(_, _, Option<_>, _)| KeyDeclaration {
            name,
            part_ref,
            pattern: self.site(pattern),
            value: value.map(|code| self.site(code)),
            is_composite,
        };
        Declarations {
            globals: of_patterns.chain(own).filter_map(global).collect(),
            keys: self.keys.iter().map(key).collect(),
            stylesheet: self.has_xslt.then_some(entry),
            idle: None,
        }
    }
}
