//! What a file holds, in the same terms for every host. Spans are bytes of the file, and ids are indexes into the
//! lists of the same [`Module`].

use std::path::PathBuf;
use std::sync::Arc;

use super::{Directive, Host, Namespaces, QName, ns};
use crate::mapping::Mapping;
use crate::picture::Property;
use crate::syntax::{Dialect, Expr, SequenceType, Source, Vendor};
use crate::text::Span;
use crate::value::Code;

pub type SiteId = u32;
pub type BindingId = u32;
pub type GuardId = u32;

#[derive(Debug, Default)]
pub struct Module {
    pub host: Host,
    /// What holds at the top of the file.
    pub statics: Arc<Statics>,
    pub sites: Vec<Site>,
    pub bindings: Vec<Binding>,
    pub routines: Vec<Routine>,
    pub invocations: Vec<Invocation>,
    pub guards: Vec<Guard>,
    pub formats: Vec<FormatDeclaration>,
    pub imports: Vec<Import>,
    pub numberings: Vec<NumberInstruction>,
    pub problems: Vec<Problem>,
    pub directives: Vec<Directive>,
    /// Where a new decimal format can be declared, and the prefix of XSLT there.
    pub declaration_point: Option<(usize, String)>,
    pub prefix_point: Option<PrefixPoint>,
    /// Every namespace that an element of the file declares.
    pub declared_namespaces: std::collections::BTreeSet<String>,
    pub substance: Substance,
    /// The external entities that were read.
    pub entity_files: Vec<PathBuf>,
    /// Whether there may be declarations that could not be read.
    pub incomplete: bool,
    /// Whether it refers to an entity whose text can't be read.
    pub has_unknown_entities: bool,
    pub has_use_when: bool,
    /// Whether a `use-when` condition names a variable.
    pub has_static_variables: bool,
    /// Whether it calls on templates that it overrides.
    pub applies_imports: bool,
    /// Whether it is an XQuery library module.
    pub library: bool,
    /// Whether it declares types, a context item or a name with an unknown prefix, which `eval` does not model.
    pub has_unmodelled_prolog: bool,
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
    /// Declarations with no stylesheet around them, which some stylesheet takes in as an external entity.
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
    /// An XQuery without a version, or one for BaseX: 3.1, with the syntax and functions of 4.0 allowed.
    Unversioned,
    /// XSLT of a version that does not exist yet: 3.1, with anything allowed.
    Forwards,
    /// A version of XQuery that a vendor has named, such as `1.0-ml`.
    Vendor,
    /// Part of a Schematron schema, which gets its language from the file that includes it; or a computed version.
    Inherited,
}

/// The part of the static context that can be read off the file.
#[derive(Clone, Debug, Default)]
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

/// One expression where it stands.
#[derive(Debug)]
pub struct Site {
    pub source: Arc<Source>,
    /// Which root of the source it is. `None` is the body, and that site also answers for the source's syntax.
    pub root: Option<u32>,
    /// From the source to the file.
    pub mapping: Mapping,
    pub escape: Escape,
    pub role: Role,
    pub statics: Arc<Statics>,
    /// The innermost local variable in scope.
    pub scope: Option<BindingId>,
    pub guard: Option<GuardId>,
}

impl Site {
    pub fn expr(&self) -> Option<&Expr> {
        let parsed = self.source.parsed();
        parsed.roots.get(self.root.map(|root| root as usize).or(parsed.body)?)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Expression,
    /// An expression of which only the truth is used.
    Test,
    /// An expression between the braces of a value template, which may be empty.
    Enclosed,
    Pattern,
    /// Text that may not be meant as a whole expression, so that its syntax is not judged.
    Tentative,
    /// The condition of `use-when`, or a part of a shadow attribute.
    Static,
}

/// How text has to be written where something stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    None,
    /// In an attribute, between these quotes.
    Attribute(u8),
    Text,
    Cdata,
    /// It comes from an entity or a substitution, and can't be edited.
    Fixed,
}

/// Constant text.
#[derive(Clone, Debug)]
pub struct Literal {
    pub text: Arc<str>,
    pub mapping: Mapping,
    pub escape: Escape,
}

/// What a variable, a function body or an attribute value template gives.
#[derive(Clone, Debug, Default)]
pub enum Content {
    #[default]
    Unknown,
    /// The value of an expression.
    Select(SiteId),
    Text(Literal),
    /// The value of an expression, as text.
    ValueOf(SiteId),
    Joined(Vec<Content>),
    /// The first branch whose guard holds.
    Either(Vec<(GuardId, Content)>),
}

/// A variable or a parameter.
#[derive(Debug)]
pub struct Binding {
    pub name: QName,
    pub span: Span,
    /// Whether the value may come from outside, so that the content is only a default.
    pub is_parameter: bool,
    pub is_global: bool,
    /// Whether `use-when` and shadow attributes see it.
    pub is_static: bool,
    /// Whether it is a parameter that takes only what is passed through a tunnel.
    pub is_tunnel: bool,
    /// Whether the content becomes a document node.
    pub is_tree: bool,
    pub content: Content,
    pub declared: Option<Box<SequenceType>>,
    pub statics: Arc<Statics>,
    /// The local variable that was innermost before this one.
    pub outer: Option<BindingId>,
    pub guard: Option<GuardId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RoutineKind {
    Function,
    Template,
    AbstractPattern,
    /// A part of a schema that sees the variables of whatever uses it.
    Fragment,
}

#[derive(Debug)]
pub struct Routine {
    pub kind: RoutineKind,
    pub name: QName,
    pub parameters: Vec<BindingId>,
    pub returns: Option<SequenceType>,
    pub body: Content,
    /// Where its code is, if in XSLT nothing but a call by its name runs it.
    pub only_if_called: Option<Span>,
    pub statics: Arc<Statics>,
    pub guard: Option<GuardId>,
}

/// A call of a named template, an instance of an abstract pattern, or a use of a fragment.
#[derive(Debug)]
pub struct Invocation {
    pub kind: RoutineKind,
    pub name: QName,
    pub arguments: Vec<Passed>,
    pub guard: Option<GuardId>,
}

/// An argument of an invocation.
#[derive(Debug)]
pub struct Passed {
    pub name: QName,
    pub content: Content,
    pub is_tunnel: bool,
}

/// Something that decides whether, or how, the code inside it runs.
#[derive(Debug)]
pub struct Guard {
    pub kind: GuardKind,
    pub outer: Option<GuardId>,
}

#[derive(Debug)]
pub enum GuardKind {
    /// It runs only if the test gives this.
    When(SiteId, bool),
    /// It runs once for each item.
    Each(SiteId),
    /// It exists only if the test holds. `None` is a test that can't be read.
    UseWhen(Option<SiteId>),
    /// Errors with these codes are caught. A code is a local name, or `*`.
    Try(Vec<String>),
    /// It is in a template, which one of higher precedence replaces if it has the same key.
    Template(String),
}

#[derive(Debug)]
pub struct FormatDeclaration {
    pub name: FormatName,
    /// The start tag, or the whole declaration.
    pub span: Span,
    pub name_span: Option<Span>,
    pub settings: Vec<Setting>,
    /// Whether it is half typed, so that it may have more settings.
    pub damaged: bool,
    pub level: Level,
    pub guard: Option<GuardId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FormatName {
    Default,
    Named(QName),
    Unknown,
}

#[derive(Debug)]
pub struct Setting {
    pub property: Property,
    pub name_span: Span,
    pub value_span: Span,
    pub value: Content,
}

#[derive(Debug)]
pub struct Import {
    /// An include has the precedence of the module that it is in.
    pub is_include: bool,
    pub location: Content,
    /// Whether the location is written. Otherwise it is a namespace, of a module that the processor may have built in.
    pub has_location: bool,
    pub span: Span,
    /// The `xml:base` attributes around it, and the URI of its external entity, outermost first.
    pub bases: Vec<String>,
    pub guard: Option<GuardId>,
}

/// An `xsl:number`.
#[derive(Debug)]
pub struct NumberInstruction {
    /// The start tag.
    pub span: Span,
    pub value: Option<SiteId>,
    pub multiple_levels: bool,
    /// By name.
    pub attributes: Vec<(String, Content)>,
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

impl Module {
    pub fn site(&self, id: SiteId) -> &Site {
        &self.sites[id as usize]
    }

    pub fn binding(&self, id: BindingId) -> &Binding {
        &self.bindings[id as usize]
    }

    /// The local variables in scope, innermost first.
    pub fn locals(&self, scope: Option<BindingId>) -> impl Iterator<Item = &Binding> {
        std::iter::successors(scope.map(|id| self.binding(id)), |binding| {
            binding.outer.map(|id| self.binding(id))
        })
    }

    pub(super) fn add_site(&mut self, site: Site) -> SiteId {
        self.sites.push(site);
        self.sites.len() as SiteId - 1
    }

    pub(super) fn add_binding(&mut self, binding: Binding) -> BindingId {
        self.bindings.push(binding);
        self.bindings.len() as BindingId - 1
    }

    pub(super) fn add_guard(&mut self, kind: GuardKind, outer: Option<GuardId>) -> GuardId {
        self.has_use_when |= matches!(kind, GuardKind::UseWhen(_));
        self.has_static_variables |= matches!(kind, GuardKind::UseWhen(Some(test)) if self.site(test).source.text.contains('$'));
        self.guards.push(Guard { kind, outer });
        self.guards.len() as GuardId - 1
    }
}

/// The code that a name test of a `catch` stands for, if it can match a W3C error.
pub fn caught_code(test: &str, namespaces: &Namespaces) -> Option<String> {
    if test == "*" {
        return Some(test.into());
    }
    let in_errors =
        || namespaces.expand(test, "").filter(|(uri, _)| *uri == ns::ERR).map(|(_, local)| local);
    test.strip_prefix("*:").or_else(in_errors).map(String::from)
}
