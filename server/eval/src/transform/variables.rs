//! Variables and parameters (section 9).
//!
//! Each is evaluated when it is first read, unless the processor does so at once. So a run has the
//! values and the errors that the processor has, and no others.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use numpic_base::limits::{self, Held};
use numpic_base::syntax::Parameter;
use numpic_base::value::{Atomic, Code, Habits, Outcome, Raised, Stop, raise, unknown};
use numpic_model::host::QName;
use numpic_model::host::sheet::{Instruction, Statement};

use super::stylesheet::Declared;
use super::{Transform, lacks};
use crate::scope::{Local, Slot};
use crate::{Evaluated, Evaluator, Item, Scope, Sequence, Spot, identity};

pub struct Deferred<'a> {
    source: RefCell<Option<Source<'a>>>,
    value: OnceCell<Rc<Evaluated<'a>>>,
    /// How many `try` were around it where it was bound. Only those may catch its error.
    pub open_tries: usize,
    /// Whether it was bound in a trial, and so is of no use to the rest of the run.
    is_of_trial: bool,
    _held: Held,
}

#[derive(Clone)]
struct Source<'a> {
    code: &'a Instruction,
    scope: Scope<'a>,
    given: Given<'a>,
}

/// Where a value comes from, before it gets the type of its variable.
#[derive(Clone)]
enum Given<'a> {
    Itself,
    Passed(Rc<Deferred<'a>>),
    /// Any caller of this template or function.
    Callers(&'a Instruction),
}

/// Each holds the scope of the one before it.
impl Drop for Deferred<'_> {
    fn drop(&mut self) {
        let held = (self.source.take(), self.value.take());
        limits::recurse(|| drop(held));
    }
}

/// The expressions whose values some content has been made of.
#[derive(Default)]
pub(super) enum Writer<'a> {
    /// Nothing asks.
    #[default]
    Ignored,
    None,
    One(Spot<'a>),
    Many,
}

/// Of two of one name, the later counts.
pub(super) type Passed<'a> = Rc<[(QName, Rc<Deferred<'a>>)]>;

#[derive(Default)]
pub(super) struct Arguments<'a> {
    ordinary: Vec<(QName, Rc<Deferred<'a>>)>,
    /// All the tunnel parameters, if they differ from those of the caller.
    pub tunnel: Option<Passed<'a>>,
}

pub(super) fn variable_of(code: &Instruction) -> Outcome<&Parameter> {
    code.name.and(code.variable.as_deref()).ok_or_else(|| lacks(code, "name"))
}

impl<'a> Deferred<'a> {
    pub(super) fn is_unread(&self) -> bool {
        self.source.borrow().is_some()
    }

    /// The element that defines it, unless it has been evaluated.
    pub(super) fn unread(&self) -> Option<&'a Instruction> {
        self.source.borrow().as_ref().map(|source| source.code)
    }
}

impl<'a> Arguments<'a> {
    pub(super) fn ordinary(&self) -> impl Iterator<Item = &Rc<Deferred<'a>>> {
        self.ordinary.iter().map(|(_, value)| value)
    }
}

impl<'a> Evaluator<'a> {
    /// Converts a value to the type that an element declares. `mismatch` is the error for one that
    /// has another.
    pub(super) fn conform(
        &self,
        value: Sequence<'a>,
        code: &Instruction,
        mismatch: Code,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let Some(declared) = code.variable.as_ref().and_then(|it| it.declared.as_ref()) else {
            return Ok(value);
        };
        let expected = self.declared_type(scope.part_ref, declared, &code.statics);
        let what = || match (code.kind(), code.word("name")) {
            ("template" | "function", name) => {
                format!("the result of {}", name.unwrap_or("the template"))
            }
            (_, name) => format!("${}", name.unwrap_or("")),
        };
        match self.coerce(value, &expected, &scope.converting_in(scope.language), &what) {
            Err(Stop::Error(raised)) if raised.code == Code::XPTY0004 => {
                let is_of_number =
                    expected.atomic().is_some_and(|it| it.is_numeric() || it.is_dated());
                Err(Stop::Error(Arc::new(Raised {
                    code: mismatch,
                    is_of_number,
                    ..(*raised).clone()
                })))
            }
            result => result,
        }
    }

    /// Does work that can't add to the result.
    pub(super) fn temporarily<T>(&self, work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let count = &self.transform()?.temporaries;
        count.update(|count| count + 1);
        let result = work();
        count.update(|count| count - 1);
        result
    }

    /// Notes that the value of a site goes into the content that is being made.
    pub(super) fn note_writer(&self, scope: &Scope<'a>) {
        let (Ok(transform), Some(expr)) = (self.transform(), scope.site.expr()) else { return };
        transform.writer.replace_with(|writer| match writer {
            Writer::Ignored => Writer::Ignored,
            Writer::None => Writer::One(Spot { expr, scope: scope.clone() }),
            _ => Writer::Many,
        });
    }

    /// Makes a value, and tells which expression it comes from, if that is only one.
    pub(super) fn with_definition(
        &self,
        make: impl FnOnce() -> Outcome<Sequence<'a>>,
    ) -> (Outcome<Sequence<'a>>, Option<Spot<'a>>) {
        let Ok(Transform { writer, .. }) = self.transform() else { return (make(), None) };
        let (outer, value) = (writer.replace(Writer::None), make());
        (value, if let Writer::One(spot) = writer.replace(outer) { Some(spot) } else { None })
    }

    /// As [`Evaluator::conform`], and an error is that of the expression that gave the value.
    pub(super) fn conform_defined(
        &self,
        (value, definition): (Outcome<Sequence<'a>>, Option<Spot<'a>>),
        code: &Instruction,
        mismatch: Code,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let mut typed = self.conform(value?, code, mismatch, scope);
        if let (Err(Stop::Error(raised)), Some(spot)) = (&mut typed, definition) {
            self.blame(raised, spot);
        }
        typed
    }

    /// What the `select` or the content of a variable gives, before it gets its type.
    pub(super) fn initial(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        self.temporarily(|| match code.site("select") {
            None if code.attribute("as").is_none() && code.children.is_empty() => Ok("".into()),
            None if code.attribute("as").is_none() => {
                let tree = self.document_of(|out| self.construct_sequence(code, scope, out))?;
                let is_string = tree.size() == 1
                    && self.processor(scope).has(Habits::SHORTENS_FRAGMENTS)
                    && matches!(&code.children[..], [Statement::Instruction(only)] if only.kind() == "value-of");
                Ok(if is_string { "".into() } else { tree.into() })
            }
            _ => {
                let (value, inner) = self.selected_or_content(code, scope)?;
                self.require_plain_variable(code, &value, &inner).map(|()| value)
            }
        })
    }

    /// `given` is the value of a parameter, with its definition.
    pub(super) fn evaluate_variable(
        &self,
        code: &'a Instruction,
        given: Option<&Evaluated<'a>>,
        scope: &Scope<'a>,
    ) -> Rc<Evaluated<'a>> {
        let mut definition = None;
        let value = || {
            let (defined, mismatch) = match given {
                Some(given) => ((self.read(given), given.definition.clone()), Code::XTTE0590),
                None => (self.with_definition(|| self.initial(code, scope)), Code::XTTE0570),
            };
            definition = defined.1.clone();
            self.conform_defined(defined, code, mismatch, scope)
        };
        let evaluated = self.held_back(value);
        if self.records_variables() && code.kind() == "variable" {
            let declaration = code.site("select").is_none().then_some((code, scope));
            self.record_variable(declaration, definition.as_ref(), &evaluated.value);
        }
        Rc::new(Evaluated { definition, ..evaluated })
    }

    pub(crate) fn force(&self, deferred: &Deferred<'a>) -> Outcome<Rc<Evaluated<'a>>> {
        if self.is_on_trial() && !deferred.is_of_trial && deferred.is_unread() {
            return match self.is_showing_unread() {
                true => self.unrecorded(|| self.evaluate_copy(deferred)),
                false => unknown("a trial leaves an unread variable alone"),
            };
        }
        self.force_anyway(deferred)
    }

    /// Evaluates a variable that is unread, and leaves it unread.
    pub(super) fn evaluate_copy(&self, deferred: &Deferred<'a>) -> Outcome<Rc<Evaluated<'a>>> {
        let source = deferred.source.borrow().clone();
        self.nested(|| {
            self.evaluate_source(source.ok_or(Stop::unknown("the variable has been read"))?)
        })
    }

    fn evaluate_source(
        &self,
        Source { code, scope, given }: Source<'a>,
    ) -> Outcome<Rc<Evaluated<'a>>> {
        Ok(match given {
            Given::Itself => self.evaluate_variable(code, None, &scope),
            Given::Passed(passed) => {
                let given = limits::recurse(|| self.force(&passed))?;
                self.evaluate_variable(code, Some(&given), &scope)
            }
            Given::Callers(owner) => self.nested(|| self.open_parameter(code, owner, &scope))?,
        })
    }

    pub(super) fn force_anyway(&self, deferred: &Deferred<'a>) -> Outcome<Rc<Evaluated<'a>>> {
        if let Some(source) = deferred.source.take() {
            let value = self.evaluate_source(source)?;
            deferred.value.get_or_init(|| value);
        }
        deferred.value.get().cloned().ok_or(Stop::unknown("a variable is defined by itself"))
    }

    fn defer(&self, source: Source<'a>) -> Outcome<Rc<Deferred<'a>>> {
        self.spend(2)?;
        let is_deferred = self.processor(&source.scope).model().defers_locals;
        let deferred = Rc::new(Deferred {
            source: RefCell::new(Some(source)),
            value: OnceCell::new(),
            open_tries: self.open_tries.get(),
            is_of_trial: self.is_on_trial(),
            _held: Held::new(1_000),
        });
        if !is_deferred {
            self.require(&*self.force(&deferred)?)?;
        }
        Ok(deferred)
    }

    /// Stops for a variable that is evaluated though nothing may read it, if that fails.
    fn require(&self, variable: &Evaluated<'a>) -> Outcome<()> {
        crate::xpath::Doubt::default().pass(self, variable.value.clone()).map(drop)
    }

    pub(super) fn bind_variable(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<Scope<'a>> {
        self.bind(code, Given::Itself, scope)
    }

    /// Binds a parameter of a template or a function whose caller is not known.
    pub(super) fn bind_open(
        &self,
        code: &'a Instruction,
        owner: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<Scope<'a>> {
        self.bind(code, Given::Callers(owner), scope)
    }

    fn bind(
        &self,
        code: &'a Instruction,
        given: Given<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Scope<'a>> {
        let deferred = self.defer(Source { code, scope: scope.clone(), given })?;
        Ok(scope.with(Local::Variable(variable_of(code)?, Slot::Deferred(deferred))))
    }

    pub(super) fn bind_parameter(
        &self,
        code: &'a Instruction,
        arguments: &Arguments<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Scope<'a>> {
        let all = match (code.flag("tunnel"), &scope.instructed) {
            (Some(true), Some(current)) => &current.tunnel[..],
            (Some(true), None) => &[],
            _ => &arguments.ordinary,
        };
        match all.iter().rfind(|(name, _)| Some(*name) == code.name) {
            Some((_, passed)) if code.attribute("as").is_none() => {
                Ok(scope.with(Local::Variable(variable_of(code)?, Slot::Deferred(passed.clone()))))
            }
            Some((_, passed)) => self.bind(code, Given::Passed(passed.clone()), scope),
            None if code.flag("required") == Some(true) => {
                let name = code.word("name").unwrap_or("");
                raise(Code::XTDE0700, format!("${name} is required, and is not passed"))
            }
            None => self.bind_variable(code, scope),
        }
    }

    /// What the `xsl:with-param` children of an instruction pass.
    pub(super) fn arguments(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<Arguments<'a>> {
        let (mut ordinary, mut tunnel) = (Vec::new(), Vec::new());
        for code in self.parts(code, &["with-param"], scope.part_ref)? {
            let name = code.name.ok_or_else(|| lacks(code, "name"))?;
            let list = if code.flag("tunnel") == Some(true) { &mut tunnel } else { &mut ordinary };
            list.push((
                name,
                self.defer(Source { code, scope: scope.clone(), given: Given::Itself })?,
            ));
        }
        if tunnel.is_empty() {
            return Ok(Arguments { ordinary, tunnel: None });
        }
        let inherited = scope.instructed.iter().flat_map(|current| current.tunnel.iter());
        let kept = inherited.filter(|(name, _)| tunnel.iter().all(|(own, _)| own != name));
        let all: Passed = kept.chain(&tunnel).cloned().collect();
        self.spend(all.len() * tunnel.len() / 4)?;
        Ok(Arguments { ordinary, tunnel: Some(all) })
    }

    /// A global variable or parameter, if XSLT declares it.
    pub(crate) fn stylesheet_variable(&self, name: QName) -> Option<Outcome<Rc<Evaluated<'a>>>> {
        let run = self.run.as_deref()?;
        if run.transform.as_ref()?.is_collecting.get() {
            return None;
        }
        let stylesheet = self.stylesheet().ok()?;
        if !self.runs_stylesheet() && !stylesheet.globals.contains_key(&name) {
            return None;
        }
        let what = || format!("${}", name.local());
        if self.printer().is_some() && stylesheet.lacks_global(name) {
            return Some(raise(Code::XPST0008, format!("{} is not declared", what())));
        }
        let declared = match stylesheet.certain(stylesheet.globals.get(&name), what) {
            Ok(declared) => declared,
            Err(stop) => return Some(Err(stop)),
        };
        let code = declared.code;
        Some(self.once(run, identity(code), || {
            let type_of = code.variable.as_ref().and_then(|it| it.declared.as_ref());
            let given = match (code.kind() == "param").then(|| self.given(name, type_of)).flatten()
            {
                _ if code.kind() != "param" => None,
                None if code.site("select").is_none() && code.children.is_empty() => {
                    Some(self.not_given(declared))
                }
                given => given,
            };
            let given = given.map(|value| self.evaluated(None, || value));
            let value = self.evaluate_variable(
                code,
                given.as_deref(),
                &self.global_scope(declared.part_ref),
            );
            if code.kind() == "param" {
                self.assume(code.word("name").unwrap_or(""), &value.value);
            }
            value
        }))
    }

    /// The value of a global parameter that has no default.
    fn not_given(&self, Declared { part_ref, code, .. }: Declared<'a>) -> Outcome<Sequence<'a>> {
        let value = match code.attribute("as") {
            Some(_) => self.conform(
                Sequence::default(),
                code,
                Code::XTTE0570,
                &self.global_scope(part_ref),
            ),
            None => Ok(Atomic::string(self.transform()?.blank.clone()).into()),
        };
        if value.is_err() || code.flag("required") == Some(true) || self.supposing().is_some() {
            let name = code.word("name").unwrap_or("");
            return unknown(format!("the parameter ${name} is required, and is not given"));
        }
        value
    }

    /// For items that are not of the type that is required. A parameter without a default may take
    /// a document from an application, so the run goes on without it.
    pub(crate) fn unless_not_given(&self, items: &[Item<'a>]) -> Outcome<()> {
        match (items, self.transform()) {
            ([Item::Atomic(Atomic::Text(text, _))], Ok(it)) if Arc::ptr_eq(text, &it.blank) => {
                unknown("this needs a parameter that has no default, and is not given")
            }
            _ => Ok(()),
        }
    }

    /// Evaluates the global variables, for a processor that does so before it starts.
    pub(super) fn start_globals(&self, top: &Scope<'a>) -> Outcome<()> {
        if self.processor(top).model().defers_globals {
            return Ok(());
        }
        for &name in self.stylesheet()?.globals.keys() {
            if let Some(Ok(variable)) = self.stylesheet_variable(name) {
                self.require(&variable)?;
            }
        }
        Ok(())
    }
}
