//! One top-level declaration, in the same terms for every host.
//!
//! Its spans count from the origin of its [`super::Slot`], and its ids are indexes into its own
//! lists. So it stays as it is while the text around it is edited.

use std::sync::{Arc, OnceLock};

use numpic_base::mapping::{Decoder, Mapping};
use numpic_base::picture::Property;
use numpic_base::syntax::{Expr, SequenceType, Source};
use numpic_base::text::Span;
use thin_vec::ThinVec;

use super::literal::{Escape, Literal};
use super::locals::Locals;
use super::runs::InstructionRun;
use super::{
    Focus, Guard, GuardKind, Invocation, Level, Namespaces, Problem, QName, Statics, Transfer, ns,
};

pub type SiteId = u32;
pub type BindingId = u32;
pub type GuardId = u32;

/// Most of its lists are empty, and a thin one then takes a third of the room.
#[derive(Debug, Default)]
pub struct Part {
    pub sites: ThinVec<Site>,
    /// Those whose text may call a function that takes a picture.
    pub formatting_sites: ThinVec<SiteId>,
    pub bindings: ThinVec<Binding>,
    pub routines: ThinVec<Routine>,
    pub invocations: ThinVec<Invocation>,
    pub transfers: ThinVec<Transfer>,
    pub guards: ThinVec<Guard>,
    pub formats: ThinVec<FormatDeclaration>,
    pub imports: ThinVec<Import>,
    pub numberings: ThinVec<NumberInstruction>,
    pub problems: ThinVec<Problem>,
    /// Every namespace that one of its elements declares.
    pub declared_namespaces: ThinVec<String>,
    /// Whether it may declare a name that could not be read.
    pub incomplete: bool,
    pub has_use_when: bool,
    /// Whether a `use-when` condition names a variable.
    pub has_static_variables: bool,
    pub(super) runs: ThinVec<InstructionRun>,
    pub(super) locals_by_name: OnceLock<Box<Locals>>,
}

/// One expression where it stands.
#[derive(Clone, Debug)]
pub struct Site {
    pub source: Arc<Source>,
    /// Which root of the source it is. `None` is the body, and that site also answers for the
    /// source's syntax.
    pub root: Option<u32>,
    /// From the source to the part.
    pub mapping: Mapping,
    pub escape: Escape,
    pub role: Role,
    pub statics: Arc<Statics>,
    /// The innermost local variable in scope.
    pub scope: Option<BindingId>,
    pub guard: Option<GuardId>,
    pub focus: Focus,
}

impl Site {
    /// One that has another expression in the same place. Its spans all lead to its start.
    pub fn with_text(&self, text: &str) -> Site {
        let mut decoder = Decoder::default();
        decoder.replace(text, Span::at(self.mapping.extent().start()));
        Site {
            source: Source::intern(self.source.dialect, text),
            root: None,
            mapping: decoder.finish(0).1,
            escape: Escape::Fixed,
            role: Role::Expression,
            ..self.clone()
        }
    }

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
#[derive(Clone, Debug)]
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

impl Binding {
    /// A local variable of whose value nothing is known.
    pub fn unknown(
        name: QName,
        span: Span,
        statics: Arc<Statics>,
        outer: Option<BindingId>,
    ) -> Binding {
        Binding {
            name,
            span,
            is_parameter: true,
            is_global: false,
            is_static: false,
            is_tunnel: false,
            is_tree: false,
            content: Content::Unknown,
            declared: None,
            statics,
            outer,
            guard: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RoutineKind {
    Function,
    Template,
    AbstractPattern,
    /// A part of a schema that sees the variables of whatever uses it.
    Fragment,
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub kind: RoutineKind,
    pub name: QName,
    /// Where the name of a function or a template is written.
    pub name_span: Option<Span>,
    pub parameters: Vec<BindingId>,
    pub returns: Option<SequenceType>,
    pub body: Content,
    /// Where its code is, if in XSLT nothing but a call by its name runs it.
    pub only_if_called: Option<Span>,
    pub statics: Arc<Statics>,
    pub guard: Option<GuardId>,
}

/// An argument of an invocation.
#[derive(Clone, Debug)]
pub struct Passed {
    pub name: QName,
    /// Where the name of an `xsl:with-param` is written.
    pub name_span: Option<Span>,
    pub content: Content,
    pub is_tunnel: bool,
}

#[derive(Clone, Debug)]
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

#[derive(Clone, Debug)]
pub struct Setting {
    pub property: Property,
    pub name_span: Span,
    pub value_span: Span,
    pub value: Content,
}

#[derive(Clone, Debug)]
pub struct Import {
    /// An include has the precedence of the module that it is in.
    pub is_include: bool,
    pub location: Content,
    /// Whether the location is written. Otherwise it is a namespace, of a module that the processor
    /// may have built in.
    pub has_location: bool,
    pub span: Span,
    /// The `xml:base` attributes around it, and the URI of its external entity, outermost first.
    pub bases: Vec<String>,
    pub guard: Option<GuardId>,
}

/// An `xsl:number`.
#[derive(Clone, Debug)]
pub struct NumberInstruction {
    /// The start tag.
    pub span: Span,
    pub value: Option<SiteId>,
    pub multiple_levels: bool,
    /// By name.
    pub attributes: Vec<(String, Content)>,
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

impl Part {
    pub fn site(&self, id: SiteId) -> &Site {
        &self.sites[id as usize]
    }

    pub fn binding(&self, id: BindingId) -> &Binding {
        &self.bindings[id as usize]
    }

    /// The guards around some code, innermost first.
    pub fn guards(&self, innermost: Option<GuardId>) -> impl Iterator<Item = &Guard> {
        let guard = |id: GuardId| &self.guards[id as usize];
        std::iter::successors(innermost.map(guard), move |inner| inner.outer.map(guard))
    }

    pub(super) fn add_site(&mut self, site: Site) -> SiteId {
        let id = self.sites.len() as SiteId;
        if site.source.may_format {
            self.formatting_sites.push(id);
        }
        self.sites.push(site);
        id
    }

    pub(super) fn add_binding(&mut self, binding: Binding) -> BindingId {
        self.bindings.push(binding);
        self.bindings.len() as BindingId - 1
    }

    pub(super) fn add_guard(&mut self, kind: GuardKind, outer: Option<GuardId>) -> GuardId {
        if let GuardKind::UseWhen(test) = kind {
            self.has_use_when = true;
            self.has_static_variables |=
                test.is_some_and(|id| self.site(id).source.text.contains('$'));
        }
        self.guards.push(Guard { kind, outer });
        self.guards.len() as GuardId - 1
    }

    pub(super) fn is_empty(&self) -> bool {
        let declarations =
            self.bindings.len() + self.routines.len() + self.formats.len() + self.imports.len();
        let code =
            self.sites.len() + self.invocations.len() + self.transfers.len() + self.guards.len();
        let others = self.numberings.len()
            + self.problems.len()
            + self.declared_namespaces.len()
            + self.runs.len();
        declarations + code + others == 0 && !self.incomplete
    }

    /// Moves all into a part with no room to spare, and keeps the room here for the next.
    pub(super) fn take(&mut self) -> Part {
        fn exact<T>(list: &mut ThinVec<T>) -> ThinVec<T> {
            let mut exact = ThinVec::with_capacity(list.len());
            if !list.is_empty() {
                exact.extend(list.drain(..));
            }
            exact
        }
        Part {
            sites: exact(&mut self.sites),
            formatting_sites: exact(&mut self.formatting_sites),
            bindings: exact(&mut self.bindings),
            routines: exact(&mut self.routines),
            invocations: exact(&mut self.invocations),
            transfers: exact(&mut self.transfers),
            guards: exact(&mut self.guards),
            formats: exact(&mut self.formats),
            imports: exact(&mut self.imports),
            numberings: exact(&mut self.numberings),
            problems: exact(&mut self.problems),
            declared_namespaces: exact(&mut self.declared_namespaces),
            incomplete: std::mem::take(&mut self.incomplete),
            has_use_when: std::mem::take(&mut self.has_use_when),
            has_static_variables: std::mem::take(&mut self.has_static_variables),
            runs: exact(&mut self.runs),
            locals_by_name: OnceLock::new(),
        }
    }

    /// Changes every span.
    pub(super) fn relocate(&mut self, moved: impl Fn(&mut Span) + Copy) {
        self.sites.iter_mut().for_each(|site| site.mapping.relocate(moved));
        self.problems.iter_mut().for_each(|problem| moved(&mut problem.span));
        self.runs.iter_mut().flat_map(|run| [&mut run.extent, &mut run.parent]).for_each(moved);
        for binding in &mut self.bindings {
            moved(&mut binding.span);
            binding.content.relocate(moved);
        }
        for routine in &mut self.routines {
            routine.only_if_called.iter_mut().chain(&mut routine.name_span).for_each(moved);
            routine.body.relocate(moved);
        }
        self.invocations.iter_mut().flat_map(|one| &mut one.name_span).for_each(moved);
        let named = self.invocations.iter_mut().flat_map(|one| &mut one.arguments);
        let unnamed = self.transfers.iter_mut().flat_map(|one| &mut one.arguments);
        for passed in named.chain(unnamed) {
            passed.name_span.iter_mut().for_each(moved);
            passed.content.relocate(moved);
        }
        for format in &mut self.formats {
            format.name_span.iter_mut().chain([&mut format.span]).for_each(moved);
            for setting in &mut format.settings {
                [&mut setting.name_span, &mut setting.value_span].into_iter().for_each(moved);
                setting.value.relocate(moved);
            }
        }
        for import in &mut self.imports {
            moved(&mut import.span);
            import.location.relocate(moved);
        }
        for numbering in &mut self.numberings {
            moved(&mut numbering.span);
            numbering.attributes.iter_mut().for_each(|(_, content)| content.relocate(moved));
        }
    }
}

impl FormatDeclaration {
    /// The name where there is one, or else all of it.
    pub fn name_place(&self) -> Span {
        self.name_span.unwrap_or(self.span)
    }
}

impl Content {
    /// The text, if it is written out.
    pub fn literal(&self) -> Option<&str> {
        if let Content::Text(literal) = self { Some(&literal.text) } else { None }
    }
    fn relocate(&mut self, moved: impl Fn(&mut Span) + Copy) {
        let inner =
            |content: &mut Content| numpic_base::limits::recurse(|| content.relocate(moved));
        match self {
            Content::Text(literal) => literal.mapping.relocate(moved),
            Content::Joined(parts) => parts.iter_mut().for_each(inner),
            Content::Either(branches) => branches.iter_mut().map(|(_, one)| one).for_each(inner),
            Content::Unknown | Content::Select(_) | Content::ValueOf(_) => {}
        }
    }
}
