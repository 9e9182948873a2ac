//! What the names of variables and functions refer to.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::syntax::{Call, Expr, Kind, Name};
use numpic_base::text::split_prefix;
use numpic_base::value::{AtomicType, Code};
use numpic_model::host::{Binding, Host, QName, Routine, RoutineKind, ns};
use numpic_model::project::{Found, Location, Member, PartRef};

use super::library::{self, Builtin, Properties};
use super::scope::{Link, Local, Scope};
use super::uses::Depth;
use super::{Evaluator, Key, identity};

pub(crate) type Globals<'a> = Rc<Found<'a, Binding>>;

/// The names that have been looked up so far.
#[derive(Default)]
pub(crate) struct Names<'a> {
    /// By the unit that uses the name.
    globals: RefCell<HashMap<(usize, QName), Globals<'a>>>,
    /// By the unit that uses the name, and the number of arguments.
    functions: RefCell<HashMap<(usize, QName, usize), Callee<'a>>>,
    latest_callee: Cell<Option<(Key, Callee<'a>)>>,
    /// Whether each `use-when` holds, which decides what is declared.
    pub conditions: RefCell<HashMap<usize, Option<bool>>>,
}

/// What a variable reference refers to.
pub struct Variable<'a>(pub Referent<'a>);

pub enum Referent<'a> {
    /// One that the expression binds.
    Local(Rc<Link<'a>>),
    /// One that the host declares.
    Declared(Globals<'a>),
    /// One of the error that is being handled.
    Error(Option<Code>),
    Hidden,
}

#[derive(Clone, Copy)]
pub enum Callee<'a> {
    Builtin(&'static Builtin),
    Constructor(AtomicType),
    User(PartRef<'a>, &'a Routine),
    /// A `func:function` of the stylesheet that runs.
    Exslt(QName),
    UndeclaredPrefix,
    Unknown,
}

impl Referent<'_> {
    /// Whether it is a global variable, which has one value throughout a run.
    pub fn is_global(&self) -> bool {
        matches!(self, Referent::Declared(found) if found.candidates.iter().all(|it| it.1.is_global))
    }
}

impl Variable<'_> {
    pub fn exists(&self) -> bool {
        !matches!(&self.0, Referent::Declared(found) if found.candidates.is_empty())
    }

    /// Where its name is declared. Entries may each have their own declaration of a global one.
    pub fn declarations(&self) -> Vec<Location> {
        match &self.0 {
            Referent::Local(link) => match link.local {
                Local::Variable(parameter, _) => vec![link.outer.location(parameter.name.span)],
                _ => Vec::new(),
            },
            Referent::Declared(found) => found
                .candidates
                .iter()
                .map(|(part_ref, binding)| part_ref.location(binding.span))
                .collect(),
            Referent::Error(_) | Referent::Hidden => Vec::new(),
        }
    }

    /// Tells this variable from all others, or is 0.
    pub fn identity(&self) -> usize {
        match &self.0 {
            Referent::Local(link) => {
                if let Local::Variable(parameter, _) = link.local {
                    identity(parameter)
                } else {
                    0
                }
            }
            Referent::Declared(found) => {
                found.candidates.first().map_or(0, |(_, binding)| identity(*binding))
            }
            _ => 0,
        }
    }
}

impl<'a> Evaluator<'a> {
    /// What a name refers to, if the scope itself binds or hides it.
    fn bound_in(wanted: (&str, &str), scope: &Scope<'a>) -> Option<Referent<'a>> {
        let mut hidden = false;
        for link in scope.links_for(wanted.1) {
            match link.local {
                Local::Variable(bound, _)
                    if bound.name.text.ends_with(wanted.1)
                        && link.outer.expand(&bound.name.text, "") == Some(wanted) =>
                {
                    return Some(if hidden {
                        Referent::Hidden
                    } else {
                        Referent::Local(link.clone())
                    });
                }
                Local::Caught(code) if wanted.0 == ns::ERR => {
                    return Some(Referent::Error(if wanted.1 == "code" { code } else { None }));
                }
                Local::Barrier => hidden = true,
                _ => {}
            }
        }
        None
    }

    pub fn variable(&self, name: &str, scope: &Scope<'a>) -> Variable<'a> {
        let Some(wanted) = scope.expand(name, "") else { return Variable(Referent::Hidden) };
        if let Some(referent) = Self::bound_in(wanted, scope) {
            return Variable(referent);
        } else if scope.site.source.parsed().broken {
            return Variable(Referent::Hidden);
        }
        let name = QName::new(wanted.0, wanted.1);
        Variable(
            self.host_local(name, scope)
                .unwrap_or_else(|| Referent::Declared(self.global(scope.part_ref, name))),
        )
    }

    /// A local variable of the host. A static expression sees none.
    fn host_local(&self, name: QName, scope: &Scope<'a>) -> Option<Referent<'a>> {
        let (part_ref, mut innermost) = (scope.part_ref, self.context.and(scope.site.scope));
        loop {
            let binding = part_ref.part().local(innermost, name)?;
            if binding.name.is_any() {
                return Some(Referent::Hidden);
            }
            // A variable has the `use-when` conditions of the code around it, and may have its own.
            let included = self.included(part_ref, binding.guard);
            if included != Some(false) {
                let complete = included.is_some() || binding.guard == scope.site.guard;
                return Some(Referent::Declared(Rc::new(Found {
                    candidates: vec![(part_ref, binding)],
                    complete,
                })));
            }
            innermost = binding.outer;
        }
    }

    pub fn global(&self, from: PartRef<'a>, name: QName) -> Globals<'a> {
        self.note_use(from, name, Depth::Body);
        let key = (from.unit_key(), name);
        if let Some(known) = self.names.globals.borrow().get(&key) {
            return known.clone();
        }
        let found = match self.context {
            Some(context) => {
                context.global(from, name, &|part_ref, guard| self.included(part_ref, guard))
            }
            None => self.static_variable(from, name),
        };
        self.names.globals.borrow_mut().entry(key).or_insert(Rc::new(found)).clone()
    }

    /// The one of the highest precedence counts, or else the stylesheet has the error XTSE3450.
    fn static_variable(&self, from: PartRef<'a>, name: QName) -> Found<'a, Binding> {
        let statics = |top: PartRef<'a>| top.globals(name).filter(|(_, binding)| binding.is_static);
        let mut tops = self.members.iter().map(Member::top);
        let top = tops.find(|top| statics(*top).next().is_some()).unwrap_or(from);
        let candidates: Vec<_> = statics(top).collect();
        Found {
            complete: candidates.iter().all(|(_, binding)| binding.guard.is_none()),
            candidates,
        }
    }

    /// A routine that takes so many arguments, as seen from some code.
    pub fn routine(
        &self,
        from: PartRef<'a>,
        kind: RoutineKind,
        name: QName,
        arity: Option<usize>,
    ) -> Found<'a, Routine> {
        let Some(context) = self.context else {
            return Found { candidates: Vec::new(), complete: false };
        };
        context
            .routine(from, (kind, name, arity), &|part_ref, guard| self.included(part_ref, guard))
    }

    fn user_function(&self, from: PartRef<'a>, name: QName, arity: usize) -> Callee<'a> {
        self.note_use(from, name, Depth::Signature);
        let key = (from.unit_key(), name, arity);
        if let Some(known) = self.names.functions.borrow().get(&key) {
            return *known;
        }
        let found = self.routine(from, RoutineKind::Function, name, Some(arity)).certain();
        let callee =
            found.map_or(Callee::Unknown, |(part_ref, routine)| Callee::User(part_ref, routine));
        self.names.functions.borrow_mut().insert(key, callee);
        callee
    }

    /// The same for a name as it is written, with its namespace. In a schema, an included file may
    /// leave that namespace to the schema.
    fn own_function(
        &self,
        (uri, name): (&str, &Name),
        arity: usize,
        scope: &Scope<'a>,
    ) -> Callee<'a> {
        let find =
            |uri: &str| self.user_function(scope.part_ref, QName::new(uri, name.local()), arity);
        match (find(uri), split_prefix(&name.text)) {
            (Callee::Unknown, Some((prefix, _))) if scope.host() == Host::Schematron => {
                let of_schema =
                    self.schema_around(scope.part_ref).and_then(|it| it.namespaces.get(prefix));
                let left = ns::left_to_schema(prefix);
                if uri == left { of_schema.map_or(Callee::Unknown, find) } else { find(&left) }
            }
            (callee, _) => callee,
        }
    }

    /// In XQuery 4.0 a function declared without a prefix hides the standard one.
    fn is_hidden(&self, local: &str, from: PartRef<'a>) -> bool {
        if !from.unit().header.hides_standard_functions {
            return false;
        }
        let name = QName::new(ns::FN, local);
        self.note_use(from, name, Depth::Signature);
        let found = self.routine(from, RoutineKind::Function, name, None);
        found.candidates.iter().any(|(part_ref, _)| part_ref.file.is(from.file))
    }

    fn available(&self, builtin: Option<&'static Builtin>) -> Callee<'a> {
        let can_call = |it: &&Builtin| self.run.is_some() || !it.has(Properties::NEEDS_RUN);
        builtin.filter(can_call).map_or(Callee::Unknown, Callee::Builtin)
    }

    pub fn callee(&self, name: &Name, arity: usize, scope: &Scope<'a>) -> Callee<'a> {
        let Some((uri, local)) = scope.expand(&name.text, scope.statics().function_namespace())
        else {
            return Callee::UndeclaredPrefix;
        };
        let is_of_form = scope.host() == Host::XForms && uri == ns::FN;
        if is_of_form && let Some(own) = library::find_in_forms(local, scope.language.is_v1()) {
            return self.available(Some(own));
        }
        match uri {
            // XForms 1.1 has other functions of these names.
            _ if is_of_form
                && matches!(
                    local,
                    "seconds-from-dateTime" | "adjust-dateTime-to-timezone" | "id"
                ) =>
            {
                Callee::Unknown
            }
            // XForms 1.1 adds this one to XPath 1.0.
            _ if is_of_form && local == "compare" && scope.language.is_v1() => Callee::Unknown,
            ns::FN if self.is_hidden(local, scope.part_ref) => Callee::Unknown,
            ns::FN | ns::MATH | ns::MAP | ns::ARRAY => self.available(library::find(uri, local)),
            ns::XS => AtomicType::named(local).map_or(Callee::Unknown, Callee::Constructor),
            _ => match self.own_function((uri, name), arity, scope) {
                Callee::Unknown if self.has_exslt_function(QName::new(uri, local), scope) => {
                    Callee::Exslt(QName::new(uri, local))
                }
                Callee::Unknown
                    if self.run.is_some()
                        && scope.host().is_xml()
                        && !library::lacks(self.processor(scope), uri) =>
                {
                    self.available(library::find(uri, local))
                }
                callee => callee,
            },
        }
    }

    pub fn callee_of(&self, call: &Call, scope: &Scope<'a>) -> Callee<'a> {
        // Each rule asks in turn about the same call.
        let key = (identity(scope.site), identity(call));
        if let Some((latest, callee)) = self.names.latest_callee.get()
            && latest == key
        {
            return callee;
        }
        let callee = self.callee(&call.name, call.arguments.len(), scope);
        self.names.latest_callee.set(Some((key, callee)));
        callee
    }

    /// The call that an expression is, if it calls the standard function of one of these names.
    pub fn call_of(&self, expr: &'a Expr, scope: &Scope<'a>, names: &[&str]) -> Option<&'a Call> {
        expr.as_call().filter(|call| {
            names.contains(&call.name.local())
                && matches!(self.callee_of(call, scope), Callee::Builtin(_))
        })
    }

    /// Whether a call is one of a standard function that has any of some properties.
    pub fn call_has(&self, call: &Call, scope: &Scope<'a>, properties: Properties) -> bool {
        matches!(self.callee_of(call, scope), Callee::Builtin(builtin) if builtin.has(properties))
    }

    /// The operand and the target of a cast, in either of its forms.
    pub fn cast_of(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<(&'a Expr, AtomicType)> {
        match &expr.unwrapped().kind {
            Kind::Call(call) => match (self.callee_of(call, scope), call.arguments.as_slice()) {
                (Callee::Constructor(target), [only]) => Some((&only.value, target)),
                _ => None,
            },
            Kind::TypeOperation(operation)
                if operation.operator == numpic_base::syntax::TypeOperator::Cast =>
            {
                Some((&operation.operand, scope.expected(&operation.target).atomic()?))
            }
            _ => None,
        }
    }

    /// The expression that a variable stands for, with its scope.
    pub fn defined_as(&self, expr: &'a Expr, scope: &Scope<'a>) -> Option<(&'a Expr, Scope<'a>)> {
        let Kind::Variable(name) = &expr.kind else { return None };
        match self.variable(&name.text, scope).0 {
            Referent::Local(link) => match link.local {
                Local::Variable(_, super::scope::Slot::Let(value)) => {
                    Some((value.unwrapped(), link.outer.clone()))
                }
                _ => None,
            },
            Referent::Declared(found) => {
                let (part_ref, binding) = found
                    .certain()
                    .filter(|(_, binding)| !binding.is_parameter && !binding.is_tree)?;
                let numpic_model::host::Content::Select(site) = binding.content else {
                    return None;
                };
                let site = part_ref.part().site(site);
                Some((site.expr()?.unwrapped(), self.scope(part_ref, site)))
            }
            _ => None,
        }
    }

    /// The same through any number of variables. Any other expression is its own definition.
    pub fn definition(&self, expr: &'a Expr, scope: &Scope<'a>) -> (&'a Expr, Scope<'a>) {
        let mut found = (expr.unwrapped(), scope.clone());
        for _ in 0..numpic_base::limits::CALL_DEPTH {
            let Some(next) = self.defined_as(found.0, &found.1) else { break };
            found = next;
        }
        found
    }
}
