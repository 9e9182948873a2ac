//! Where an expression stands: its file, its variables and its focus.

use std::rc::Rc;

use super::{Analysis, Item, Sequence};
use crate::host::{Binding, Host, Level, Site, Statics};
use crate::project::{File, Language, Location};
use crate::syntax::{Dialect, Expr, Parameter, Qualifier, Yield, split_name};
use crate::text::Span;
use crate::value::{Code, Outcome};

#[derive(Clone)]
pub struct Scope<'a> {
    pub file: &'a File,
    pub site: &'a Site,
    pub language: Language,
    /// The file that a Schematron fragment takes its prefixes from.
    schema: Option<&'a File>,
    pub(super) locals: Option<Rc<Link<'a>>>,
    pub(super) focus: Focus<'a>,
    /// The arguments of the function call that is being evaluated.
    pub(super) arguments: Option<Arguments<'a>>,
    /// Whether something is bound to one of its many possible values, so that results hold only for this binding.
    pub(super) concrete: bool,
}

pub(super) type Arguments<'a> = Rc<[(&'a Binding, Sequence<'a>)]>;

#[derive(Clone)]
pub(super) enum Focus<'a> {
    /// Whatever the host provides.
    Host,
    Absent,
    Unknown,
    /// Each node of a step in turn.
    Node(Yield),
    /// Each item of this expression in turn.
    Each(&'a Expr, Rc<Scope<'a>>),
    /// The value, its position and the size.
    Known(Sequence<'a>, usize, usize),
}

pub(super) struct Link<'a> {
    pub local: Local<'a>,
    /// The scope that it was bound in.
    pub outer: Scope<'a>,
}

pub(super) enum Local<'a> {
    Variable(&'a Parameter, Slot<'a>),
    /// A `where` clause.
    Condition(&'a Expr),
    /// The prefixes of a direct element constructor.
    Namespaces(&'a [(String, String)]),
    /// The code of the error that a `catch` is handling.
    Caught(Option<Code>),
    /// Variables bound outside have unknown values here.
    Barrier,
}

pub(super) enum Slot<'a> {
    Value(Outcome<Sequence<'a>>),
    /// The value of this expression.
    Let(&'a Expr),
    /// One item of this expression.
    Each(&'a Expr),
    Position,
    Unknown,
}

impl<'a> Analysis<'a> {
    /// Whether a file takes its language and its prefixes from a schema that includes it.
    fn is_part_of_schema(&self, file: &File) -> bool {
        file.module.host == Host::Schematron
            && self.context.is_some_and(|context| context.roots().all(|root| !root.is(file)))
    }

    /// The language of code in a file that declares a level.
    pub fn language(&self, file: &File, level: Level) -> Language {
        let entry_level = || self.context.and_then(|context| context.entry_level());
        let level = if self.is_part_of_schema(file) && level == file.module.statics.level {
            entry_level().unwrap_or(level)
        } else {
            level
        };
        let mut language = file.settings.language(file.module.host, level);
        // Only a later processor runs a stylesheet that is of a later version at its top.
        let is_later = |file: &File| {
            file.settings.language(file.module.host, file.module.statics.level).level != Level::V1
        };
        if language.processor.is_none()
            && self.context.is_some_and(|context| context.roots().all(is_later))
        {
            language.processor = Some(crate::value::Processor::W3c);
        }
        language
    }

    /// The scope at the top of a site.
    pub fn scope(&self, file: &'a File, site: &'a Site) -> Scope<'a> {
        let schema = self
            .context
            .filter(|_| self.is_part_of_schema(file))
            .and_then(|context| context.roots().next());
        let language = self.language(file, site.statics.level);
        Scope {
            file,
            site,
            language,
            schema,
            locals: None,
            focus: Focus::Host,
            arguments: None,
            concrete: false,
        }
    }
}

impl<'a> Scope<'a> {
    pub fn statics(&self) -> &'a Statics {
        &self.site.statics
    }

    /// The grammar that the processor reads the text with. A fragment of a schema is parsed without knowing it.
    pub fn dialect(&self) -> Dialect {
        self.schema.map_or(self.site.source.dialect, |schema| schema.module.statics.dialect())
    }

    pub fn host(&self) -> Host {
        self.file.module.host
    }

    /// The text of a span of the expression.
    pub fn text(&self, span: Span) -> &'a str {
        span.of(&self.site.source.text)
    }

    /// Where a span of the expression is in the file.
    pub fn location(&self, span: Span) -> Location {
        self.file.location(self.site.mapping.origin(span))
    }

    pub(super) fn links(&self) -> impl Iterator<Item = &Rc<Link<'a>>> {
        std::iter::successors(self.locals.as_ref(), |link| link.outer.locals.as_ref())
    }

    pub(super) fn with(&self, local: Local<'a>) -> Scope<'a> {
        let concrete = self.concrete
            || matches!(local, Local::Variable(_, Slot::Value(_)) | Local::Caught(Some(_)));
        Scope {
            locals: Some(Rc::new(Link { local, outer: self.clone() })),
            concrete,
            ..self.clone()
        }
    }

    pub(super) fn bind(&self, variable: &'a Parameter, value: Outcome<Sequence<'a>>) -> Scope<'a> {
        self.with(Local::Variable(variable, Slot::Value(value)))
    }

    pub(super) fn focused(&self, focus: Focus<'a>) -> Scope<'a> {
        Scope {
            concrete: self.concrete || matches!(focus, Focus::Known(..)),
            focus,
            ..self.clone()
        }
    }

    pub(super) fn on_item(&self, item: &Item<'a>, index: usize, size: usize) -> Scope<'a> {
        self.focused(Focus::Known(item.clone().into(), index + 1, size))
    }

    /// The namespace of a prefix.
    pub fn namespace(&self, prefix: &str) -> Option<&'a str> {
        let constructed = (self.site.source.dialect == Dialect::XQuery).then(|| {
            self.links().find_map(|link| match link.local {
                Local::Namespaces(declared) => {
                    declared.iter().find(|(known, _)| known == prefix).map(|(_, uri)| uri.as_str())
                }
                _ => None,
            })
        });
        let inherited = || self.schema?.module.statics.namespaces.get(prefix);
        constructed.flatten().or_else(|| self.statics().namespaces.get(prefix)).or_else(inherited)
    }

    /// A prefix that is bound to a namespace.
    pub fn prefix_of(&self, uri: &str) -> Option<&'a str> {
        self.statics()
            .namespaces
            .prefix_of(uri)
            .or_else(|| self.schema?.module.statics.namespaces.prefix_of(uri))
    }

    /// The namespace and the local part of a name, with `default` for one that has no prefix.
    pub fn expand<'n>(&self, name: &'n str, default: &'n str) -> Option<(&'n str, &'n str)>
    where
        'a: 'n,
    {
        match split_name(name) {
            (Qualifier::None, local) => Some((default, local)),
            (Qualifier::Uri(uri), local) => Some((uri, local)),
            (Qualifier::Prefix(""), _) => None,
            (Qualifier::Prefix(prefix), local) => Some((self.namespace(prefix)?, local)),
        }
    }
}
