//! Where an expression stands: its file, its variables and its focus.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use foldhash::HashSet;
use numpic_base::syntax::{Call, Dialect, Expr, Parameter, Qualifier, Yield, split_name};
use numpic_base::text::Span;
use numpic_base::value::{Code, Outcome, Processor};
use numpic_model::document::NodeRef;
use numpic_model::host::{Binding, Host, Level, Routine, Site, Statics, ns};
use numpic_model::project::{File, Language, Location, PartRef};

use super::transform::{Current, Deferred};
use super::{Evaluated, Evaluator, Item, Sequence};

#[derive(Clone)]
pub struct Scope<'a> {
    pub part_ref: PartRef<'a>,
    pub site: &'a Site,
    pub language: Language,
    /// The schema that a Schematron fragment takes its prefixes from.
    schema: Option<&'a Statics>,
    /// Whether `xs` needs no declaration.
    implies_xs: bool,
    /// Whether a constructor around it declares prefixes.
    has_own_prefixes: bool,
    pub(crate) locals: Option<Rc<Link<'a>>>,
    pub focus: Focus<'a>,
    /// What `current()` gives, unless that is the input.
    pub(crate) current: Sequence<'a>,
    /// The arguments of the function call that is being evaluated.
    pub(crate) arguments: Option<Arguments<'a>>,
    /// What the instructions around it, and those that led here, have made current.
    pub(crate) instructed: Option<Rc<Current<'a>>>,
    /// Whether something is bound to one of its many possible values, so that results hold only for
    /// this binding.
    pub(crate) concrete: bool,
}

pub(crate) type Arguments<'a> = Rc<Frame<'a>>;

/// One call of a declared function.
pub(crate) struct Frame<'a> {
    /// The parameters, and the local variables of the body that have been evaluated.
    pub values: RefCell<Vec<(&'a Binding, Outcome<Sequence<'a>>)>>,
    pub routine: &'a Routine,
    /// In a run, the static call that made it, so that a parameter can be traced to the input.
    pub caller: Option<(&'a Call, Scope<'a>)>,
}

/// Calls nest deeply.
impl Drop for Frame<'_> {
    fn drop(&mut self) {
        if let Some(caller) = self.caller.take() {
            numpic_base::limits::recurse(|| drop(caller));
        }
    }
}

#[derive(Clone)]
pub enum Focus<'a> {
    /// Whatever the host provides.
    Host,
    Absent,
    Unknown,
    /// Each node of a step in turn.
    Node(Yield),
    /// Each item of this expression in turn.
    Each(&'a Expr, Rc<Scope<'a>>),
    /// The value, its position and the size. A size of 0 leaves both to the processor.
    Known(Sequence<'a>, usize, usize),
}

pub struct Link<'a> {
    pub local: Local<'a>,
    /// The scope that it was bound in.
    pub outer: Scope<'a>,
    /// How many links there are, up to and with this one.
    depth: usize,
    block: OnceCell<Box<Block<'a>>>,
}

/// The links from one outwards, as many as the greatest power of two that divides its depth. A
/// search for a name passes over the blocks that lack it.
struct Block<'a> {
    /// The local names of their variables, unless one of them bears on any name.
    names: Option<HashSet<&'a str>>,
    after: Option<Rc<Link<'a>>>,
}

/// A rule may have any number of variables.
impl Drop for Link<'_> {
    fn drop(&mut self) {
        if self.depth.is_multiple_of(64) {
            let local = std::mem::replace(&mut self.local, Local::Barrier);
            let held = (local, self.outer.locals.take(), self.block.take());
            numpic_base::limits::recurse(|| drop(held));
        }
    }
}

impl<'a> Link<'a> {
    fn block(self: &Rc<Self>) -> Option<&Block<'a>> {
        const SMALLEST: usize = 32;
        if !self.depth.is_multiple_of(SMALLEST) {
            return None;
        }
        Some(self.block.get_or_init(|| {
            let mut links = std::iter::successors(Some(self), |link| link.outer.locals.as_ref());
            let mut names = Some(HashSet::default());
            for link in links.by_ref().take(1 << self.depth.trailing_zeros()) {
                match (&link.local, &mut names) {
                    (Local::Variable(bound, _), Some(names)) => names.extend([bound.name.local()]),
                    (Local::Caught(_) | Local::Barrier, _) => names = None,
                    _ => {}
                }
            }
            Box::new(Block { names, after: links.next().cloned() })
        }))
    }
}

pub enum Local<'a> {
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

pub enum Slot<'a> {
    Value(Outcome<Sequence<'a>>),
    /// A value of a run, with how it came about.
    Evaluated(Rc<Evaluated<'a>>),
    /// One of a stylesheet, which is evaluated when it is first read.
    Deferred(Rc<Deferred<'a>>),
    /// The value of this expression.
    Let(&'a Expr),
    /// One item of this expression.
    Each(&'a Expr),
    Position,
    Unknown,
}

impl<'a> Evaluator<'a> {
    /// The language of code in a unit that declares a level.
    pub fn language(&self, part_ref: PartRef, level: Level) -> Language {
        let standing = self.context.and_then(|context| context.standing(part_ref));
        // A part of a schema takes its language from the schema.
        let level = match standing {
            Some(standing)
                if !standing.is_root
                    && part_ref.host() == Host::Schematron
                    && level == part_ref.statics().level =>
            {
                standing.level.unwrap_or(level)
            }
            _ => level,
        };
        let mut language = part_ref.file.settings.language(part_ref.host(), level);
        let shown = standing.and_then(|standing| standing.shown);
        if let (Some(shown), None) = (shown, part_ref.file.settings.processor)
            && (language.is_v1() || shown.is_modern())
        {
            language.processor = Some(shown);
        }
        // Only a later processor runs a stylesheet that is of a later version at its top.
        if standing.is_some_and(|standing| standing.is_under_later) {
            language.processor.get_or_insert(Processor::W3c);
        }
        language
    }

    /// What holds at the top of the schema that includes a unit.
    pub(crate) fn schema_around(&self, part_ref: PartRef) -> Option<&'a Statics> {
        let context = self.context?;
        if part_ref.host() != Host::Schematron || context.standing(part_ref)?.is_root {
            return None;
        }
        context.entries_with(part_ref).next().map(|entry| entry.root().statics())
    }

    /// A schema runs as the stylesheet that it is compiled to, which declares `xs`.
    pub(crate) fn implies_xs(&self, part_ref: PartRef) -> bool {
        self.run.is_some() && part_ref.host() == Host::Schematron
    }

    /// The scope at the top of a site.
    pub fn scope(&self, part_ref: PartRef<'a>, site: &'a Site) -> Scope<'a> {
        Scope {
            part_ref,
            site,
            language: self.language(part_ref, site.statics.level),
            schema: self.schema_around(part_ref),
            implies_xs: self.implies_xs(part_ref),
            has_own_prefixes: false,
            locals: None,
            focus: Focus::Host,
            current: Sequence::default(),
            arguments: None,
            instructed: None,
            concrete: false,
        }
    }
}

impl<'a> Scope<'a> {
    pub fn statics(&self) -> &'a Statics {
        &self.site.statics
    }

    /// The grammar that the processor reads the text with. A fragment of a schema is parsed without
    /// knowing it.
    pub fn dialect(&self) -> Dialect {
        self.schema.map_or(self.site.source.dialect, Statics::dialect)
    }

    pub fn host(&self) -> Host {
        self.part_ref.host()
    }

    pub fn file(&self) -> &'a File {
        self.part_ref.file
    }

    /// Where a span of the expression is in its file.
    pub fn written(&self, span: Span) -> Span {
        self.part_ref.written(&self.site.mapping, span)
    }

    /// Where the whole site is in its file.
    pub fn extent(&self) -> Span {
        self.part_ref.place(self.site.mapping.extent())
    }

    /// The text of a span of the expression.
    pub fn text(&self, span: Span) -> &'a str {
        span.of(&self.site.source.text)
    }

    pub fn location(&self, span: Span) -> Location {
        self.file().location(self.written(span))
    }

    /// Whether both have the same site, variables and focus, so that equal text has an equal value.
    pub fn is_same(&self, other: &Scope<'a>) -> bool {
        let has_same_focus = match (&self.focus, &other.focus) {
            (Focus::Known(own, position, size), Focus::Known(others, at, of)) => {
                std::ptr::eq::<[_]>(&**own, &**others) && (position, size) == (at, of)
            }
            _ => false,
        };
        has_same_focus
            && std::ptr::eq(self.site, other.site)
            && self.locals.as_ref().map(Rc::as_ptr) == other.locals.as_ref().map(Rc::as_ptr)
            && self.arguments.as_ref().map(Rc::as_ptr) == other.arguments.as_ref().map(Rc::as_ptr)
    }

    /// How many locals are in scope.
    pub(crate) fn depth(&self) -> usize {
        self.locals.as_ref().map_or(0, |link| link.depth)
    }

    pub fn links(&self) -> impl Iterator<Item = &Rc<Link<'a>>> {
        std::iter::successors(self.locals.as_ref(), |link| link.outer.locals.as_ref())
    }

    /// The links, without most of those that have no bearing on a variable of this local name.
    pub(crate) fn links_for<'s>(
        &'s self,
        local: &'s str,
    ) -> impl Iterator<Item = &'s Rc<Link<'a>>> {
        let first_from = move |mut link: &'s Rc<Link<'a>>| {
            while let Some(block) = link.block()
                && block.names.as_ref().is_some_and(|names| !names.contains(local))
            {
                link = block.after.as_ref()?;
            }
            Some(link)
        };
        let first = self.locals.as_ref().and_then(first_from);
        std::iter::successors(first, move |link| link.outer.locals.as_ref().and_then(first_from))
    }

    pub(crate) fn with(&self, local: Local<'a>) -> Scope<'a> {
        let concrete = self.concrete
            || matches!(
                local,
                Local::Variable(_, Slot::Value(_) | Slot::Evaluated(_) | Slot::Deferred(_))
                    | Local::Caught(Some(_))
            );
        let has_own_prefixes = self.has_own_prefixes || matches!(local, Local::Namespaces(_));
        let depth = self.depth() + 1;
        let block = OnceCell::new();
        Scope {
            has_own_prefixes,
            locals: Some(Rc::new(Link { local, outer: self.clone(), depth, block })),
            concrete,
            ..self.clone()
        }
    }

    pub fn bind(&self, variable: &'a Parameter, value: Outcome<Sequence<'a>>) -> Scope<'a> {
        self.with(Local::Variable(variable, Slot::Value(value)))
    }

    pub(crate) fn focused(&self, focus: Focus<'a>) -> Scope<'a> {
        self.moved_to(focus, self.current.clone())
    }

    /// The same with another current item. It runs for each item of each loop and predicate, so it
    /// copies neither of the two that it replaces.
    #[inline]
    pub(crate) fn moved_to(&self, focus: Focus<'a>, current: Sequence<'a>) -> Scope<'a> {
        Scope {
            concrete: self.concrete || matches!(focus, Focus::Known(..)),
            focus,
            current,
            locals: self.locals.clone(),
            arguments: self.arguments.clone(),
            instructed: self.instructed.clone(),
            ..*self
        }
    }

    pub fn on_item(&self, item: impl Into<Item<'a>>, index: usize, size: usize) -> Scope<'a> {
        self.focused(Focus::Known(item.into().into(), index + 1, size))
    }

    /// The scope of a rule or a key for a node that it matches.
    pub fn on_match(&self, node: &NodeRef) -> Scope<'a> {
        let current = Sequence::from(node.clone());
        self.moved_to(Focus::Known(current.clone(), 0, 0), current)
    }

    /// The scope of another site of the same rule, which has the same variables and focus.
    pub fn at_site(&self, site: &'a Site) -> Scope<'a> {
        Scope { site, ..self.clone() }
    }

    /// A function item takes no current group with it, and nothing else of that kind.
    pub(crate) fn for_closure(&self) -> Scope<'a> {
        Scope { instructed: None, ..self.clone() }
    }

    /// For the conversion of a value to a type that is declared in a language. It is never that of
    /// 1.0.
    pub(crate) fn converting_in(&self, mut language: Language) -> Scope<'a> {
        if language.is_v1() {
            language.level = Level::V3;
        }
        Scope { language, ..self.clone() }
    }

    /// The namespace of a prefix.
    pub fn namespace(&self, prefix: &str) -> Option<&'a str> {
        let constructed = self.constructed_prefix(prefix);
        let inherited = || self.schema?.namespaces.get(prefix);
        let declared = constructed.or_else(|| self.statics().namespaces.get(prefix));
        declared.or_else(inherited).or((self.implies_xs && prefix == "xs").then_some(ns::XS))
    }

    /// The namespace of an element whose name has a prefix, which may be "".
    pub fn element_namespace(&self, prefix: &str) -> Option<&'a str> {
        if !prefix.is_empty() {
            return self.namespace(prefix);
        }
        Some(self.constructed_prefix("").unwrap_or(&self.statics().default_type_namespace))
    }

    /// The prefixes that the constructors around it declare, innermost first.
    pub(crate) fn constructed_prefixes(&self) -> impl Iterator<Item = &'a (String, String)> {
        let links = self.links().take(if self.has_own_prefixes { usize::MAX } else { 0 });
        links.flat_map(|link| match link.local {
            Local::Namespaces(declared) => declared,
            _ => &[],
        })
    }

    fn constructed_prefix(&self, prefix: &str) -> Option<&'a str> {
        self.constructed_prefixes().find(|(known, _)| known == prefix).map(|(_, uri)| uri.as_str())
    }

    /// A prefix that is bound to a namespace.
    pub fn prefix_of(&self, uri: &str) -> Option<&'a str> {
        self.statics().namespaces.prefix_of(uri).or_else(|| self.schema?.namespaces.prefix_of(uri))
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
