//! Function items, and calls of every kind.

use std::cell::RefCell;

use numpic_base::syntax::{Call, Expr, InlineFunction, Kind, Name};
use numpic_base::text::counted;
use numpic_base::value::{Code, Outcome, Reason, Stop, raise, unknown};
use numpic_model::host::Routine;
use numpic_model::project::PartRef;

use super::Doubt;
use crate::compile::{Lazy, ResolvedCall};
use crate::item::Function;
use crate::library::Builtin;
use crate::scope::{Arguments, Focus, Frame};
use crate::uses::Depth;
use crate::{Callee, Evaluator, Expected, Item, Scope, Sequence};

/// An argument, or the failure that reading it gives.
pub(crate) type Passed<'a> = Outcome<Sequence<'a>>;

#[inline(never)]
pub(super) fn closure<'a>(function: &'a InlineFunction, scope: &Scope<'a>) -> Sequence<'a> {
    Function::Inline(function, scope.for_closure()).into()
}

impl<'a> Evaluator<'a> {
    #[inline(never)]
    pub(super) fn function_reference(
        &self,
        name: &Name,
        arity: usize,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        if arity > numpic_base::limits::SEQUENCE_LENGTH {
            return unknown("the greatest arity is implementation-defined");
        }
        let callee = self.callable(self.callee(name, arity, scope), (name, arity), scope)?;
        Ok(Function::Named(callee, arity, scope.for_closure()).into())
    }

    fn argument(&self, argument: &'a Expr, scope: &Scope<'a>) -> Outcome<Option<Sequence<'a>>> {
        if matches!(argument.kind, Kind::Placeholder) {
            Ok(None)
        } else {
            self.eval(argument, scope).map(Some)
        }
    }

    #[inline(never)]
    pub(super) fn call(
        &self,
        resolved: &ResolvedCall<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        // An extension function is given its arguments all the same.
        if matches!(resolved.callee, Err(Stop::Unknown(_))) && self.watch().is_some() {
            resolved.call.arguments.iter().for_each(|one| drop(self.eval(&one.value, scope)));
        }
        let callee = resolved.callee.clone()?;
        let arguments = resolved.arguments.as_ref().map_err(Stop::clone)?;
        if let (Callee::User(..) | Callee::Exslt(_), false) = (callee, resolved.is_partial) {
            return self.call_own(callee, (resolved.call, arguments), scope);
        }
        let (mut values, mut doubt) =
            (Vec::<Sequence>::with_capacity(arguments.len()), Doubt::default());
        for argument in arguments {
            let value = match argument {
                Some(path) if resolved.tests_existence => self.tested_lazy(path, scope),
                Some(given) if !matches!(given.expr.kind, Kind::Placeholder) => {
                    self.eval_lazy(given, scope)
                }
                // Every optional parameter of the library takes the empty sequence for its default.
                _ => Ok(Sequence::default()),
            };
            let value = value.or_else(|stop| match values.first() {
                None if doubt.is_none() => self.start_of_argument(stop, resolved, scope),
                Some(first) if first.is_empty() && !scope.language.is_v1() => {
                    Err(self.if_evaluated(stop, "an argument that an empty one may make needless"))
                }
                _ => Err(stop),
            });
            values.extend(doubt.pass(self, value)?);
        }
        doubt.end()?;
        match callee {
            _ if resolved.is_partial => {
                let is_open = |it: &Lazy| matches!(it.expr.kind, Kind::Placeholder);
                let given = arguments
                    .iter()
                    .zip(values)
                    .map(|(it, value)| (!it.as_ref().is_some_and(is_open)).then_some(value));
                self.partial_application(callee, given.collect(), scope)
            }
            Callee::Builtin(builtin) => {
                if let Some(given) =
                    values.first().filter(|_| self.is_recording() && builtin.formats())
                {
                    self.note_formatting(given, scope);
                }
                let is_logged = self.printer().is_some() && builtin.formats();
                let logged = values.first().filter(|_| is_logged).cloned();
                for (index, (value, expected)) in
                    values.iter_mut().zip(&resolved.expected).enumerate()
                {
                    let given = std::mem::take(value);
                    *value =
                        self.converted_argument((builtin, index), expected.as_ref(), given, scope)?;
                }
                match logged {
                    Some(given) => self.logging_format(builtin, &given, values, scope),
                    None => builtin.run(self, scope, values),
                }
            }
            _ => self.invoke(callee, values, Some(resolved.call), scope),
        }
    }

    /// Calls a function of the user's. A processor need not evaluate an argument that the function
    /// does not read, so in a run the failure of an argument waits until it is read.
    #[inline(never)]
    fn call_own(
        &self,
        callee: Callee<'a>,
        (call, arguments): (&'a Call, &[Option<Lazy<'a>>]),
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            let value =
                argument.as_ref().map_or(Ok(Sequence::default()), |it| self.eval_lazy(it, scope));
            values.push(self.unless_deferred(value)?);
        }
        self.invoke_own(callee, values, Some(call), scope)
    }

    /// The value of a parameter, or else the failure of the whole call.
    pub(crate) fn unless_deferred(&self, value: Outcome<Sequence<'a>>) -> Outcome<Passed<'a>> {
        match value {
            Err(stop @ Stop::Unknown(Reason::Limit(_))) => Err(stop),
            Err(stop) if self.watch().is_none() || self.open_tries.get() > 0 => Err(stop),
            value => Ok(value),
        }
    }

    /// Notes the errors in the arguments of a call that has ended without one.
    pub(crate) fn note_unread(&self, errors: &[Stop], result: &Outcome<Sequence<'a>>) {
        for stop in errors.iter().filter(|_| !matches!(result, Err(Stop::Error(_)))) {
            self.if_evaluated(stop.clone(), "an argument that the function does not read");
        }
    }

    fn invoke_own(
        &self,
        callee: Callee<'a>,
        arguments: Vec<Passed<'a>>,
        call: Option<&'a Call>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let (part_ref, routine) = match callee {
            Callee::User(part_ref, routine) => (part_ref, routine),
            Callee::Exslt(name) => return self.call_exslt_function(name, arguments, call, scope),
            _ => return unknown("the function is not evaluated"),
        };
        if self.transform().is_ok() {
            return self.call_function(routine.name, arguments, call, scope);
        }
        self.note_use(scope.part_ref, routine.name, Depth::Body);
        self.nested(|| {
            let frame = self.frame(part_ref, routine, arguments, call, scope)?;
            let errors =
                Vec::from_iter(frame.values.borrow().iter().filter_map(|it| it.1.clone().err()));
            let result = self.call_routine(part_ref, frame, scope);
            self.note_unread(&errors, &result);
            result
        })
    }

    fn partial_application(
        &self,
        callee: Callee<'a>,
        arguments: Vec<Option<Sequence<'a>>>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        for (index, given) in arguments.iter().enumerate() {
            if let (Callee::Builtin(builtin), Some(given)) = (callee, given) {
                self.builtin_argument(builtin, index, given.clone(), scope)?;
            }
        }
        let function = Function::Named(callee, arguments.len(), scope.clone());
        Ok(Function::Partial(function.into(), arguments).into())
    }

    #[inline(never)]
    pub(super) fn dynamic_call(
        &self,
        function: &'a Expr,
        arguments: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let function = self.eval(function, scope)?;
        let values = arguments.iter().map(|argument| self.argument(argument, scope)).collect();
        let arguments: Vec<_> = match (values, arguments) {
            (Err(stop), [key]) => return self.any_value(&function, key, scope).ok_or(stop),
            (values, _) => values?,
        };
        match &*function {
            [only] if arguments.iter().all(Option::is_some) => {
                self.apply(only, arguments.into_iter().flatten().collect(), scope)
            }
            [only] if only.arity() == Some(arguments.len()) => {
                Ok(Function::Partial(function.clone(), arguments).into())
            }
            _ if scope.language.allows_v4() => {
                unknown("a call of several functions is not evaluated")
            }
            _ => raise(
                Code::XPTY0004,
                format!(
                    "this is not one function that takes {}",
                    counted(arguments.len(), "argument")
                ),
            ),
        }
    }

    /// Calls a function item.
    pub(crate) fn apply(
        &self,
        item: &Item<'a>,
        arguments: Vec<Sequence<'a>>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        if item.arity() != Some(arguments.len()) {
            return raise(
                Code::XPTY0004,
                format!(
                    "this {} is not a function that takes {}",
                    item.type_name(),
                    counted(arguments.len(), "argument")
                ),
            );
        }
        self.spend(4)?;
        let Item::Function(function) = item else {
            return self.get(item, &self.key(&arguments[0])?, scope);
        };
        self.nested(|| match &**function {
            Function::Inline(function, closure) => self.call_inline(function, closure, arguments),
            Function::Named(callee, _, named_in) => self.invoke(*callee, arguments, None, named_in),
            Function::Partial(function, fixed) => {
                let mut rest = arguments.into_iter();
                self.apply(
                    &function[0],
                    fixed
                        .iter()
                        .filter_map(|given| given.clone().or_else(|| rest.next()))
                        .collect(),
                    scope,
                )
            }
            Function::Native { state, run, .. } => {
                self.spend(arguments.iter().map(|argument| argument.len()).sum())?;
                Ok(run(*state, &arguments))
            }
        })
    }

    fn call_inline(
        &self,
        function: &'a InlineFunction,
        closure: &Scope<'a>,
        mut arguments: Vec<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        let focus = if function.parameters.is_none() {
            Focus::Known(arguments.remove(0), 1, 1)
        } else {
            Focus::Absent
        };
        let mut scope = closure.focused(focus);
        scope.concrete = true;
        for (parameter, value) in function.parameters.iter().flatten().zip(arguments) {
            let convert = |declared| {
                self.coerce(value.clone(), &closure.expected(declared), closure, &|| {
                    format!("${}", parameter.name.text)
                })
            };
            scope = scope.bind(
                parameter,
                Ok(parameter.declared.as_ref().map_or(Ok(value.clone()), convert)?),
            );
        }
        let result = self.eval(&function.body, &scope)?;
        let Some(returns) = &function.returns else { return Ok(result) };
        self.coerce(result, &closure.expected(returns), closure, &|| {
            "the result of the function".into()
        })
    }

    fn invoke(
        &self,
        callee: Callee<'a>,
        arguments: Vec<Sequence<'a>>,
        call: Option<&'a Call>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        match callee {
            Callee::Builtin(builtin) => {
                let converted = arguments
                    .into_iter()
                    .enumerate()
                    .map(|(index, given)| self.builtin_argument(builtin, index, given, scope));
                builtin.run(self, scope, converted.collect::<Outcome<_>>()?)
            }
            Callee::Constructor(target) => match arguments.first() {
                Some(value) => self.cast(value, target, true, scope),
                None => self.cast(&self.focus(scope)?.0, target, true, scope),
            },
            _ => self.invoke_own(callee, arguments.into_iter().map(Ok).collect(), call, scope),
        }
    }

    pub(crate) fn builtin_argument(
        &self,
        builtin: &Builtin,
        index: usize,
        given: Sequence<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let expected = builtin.expects(index, scope.language);
        self.converted_argument((builtin, index), expected.as_ref(), given, scope)
    }

    fn converted_argument(
        &self,
        (builtin, index): (&Builtin, usize),
        expected: Option<&Expected>,
        given: Sequence<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let Some(expected) = expected else { return Ok(given) };
        match self.coerce(given, expected, scope, &|| builtin.describe_argument(index)) {
            Err(_) if scope.language.is_v4() && !builtin.is_numeric() => {
                unknown(format!("{} takes more in 4.0 than is evaluated", builtin.name))
            }
            result => result,
        }
    }

    /// The frame of a call, with its arguments converted.
    pub(super) fn frame(
        &self,
        part_ref: PartRef<'a>,
        routine: &'a Routine,
        arguments: Vec<Passed<'a>>,
        call: Option<&'a Call>,
        scope: &Scope<'a>,
    ) -> Outcome<Arguments<'a>> {
        self.spend(4)?;
        let bind = |(&id, value): (_, Passed<'a>)| {
            let parameter = part_ref.part().binding(id);
            let what = || format!("${} of {}", parameter.name.local(), routine.name.local());
            let Some(declared) = &parameter.declared else { return Ok((parameter, value)) };
            let expected = self.declared_type(part_ref, declared, &routine.statics);
            let typed = value.and_then(|value| self.coerce(value, &expected, scope, &what));
            Ok((parameter, self.unless_deferred(self.blamed_on_call(typed, scope))?))
        };
        let given = routine.parameters.iter().zip(arguments).map(bind).collect::<Outcome<_>>()?;
        let caller = self.run.as_ref().and(call).map(|call| (call, scope.clone()));
        Ok(Arguments::new(Frame { values: RefCell::new(given), routine, caller }))
    }

    fn call_routine(
        &self,
        part_ref: PartRef<'a>,
        frame: Arguments<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let routine = frame.routine;
        let result = self.content_value(part_ref, &routine.body, Some(&frame));
        // A function item among the locals holds the frame.
        frame.values.borrow_mut().truncate(routine.parameters.len());
        let Some(declared) = &routine.returns else { return result };
        let expected = self.declared_type(part_ref, declared, &routine.statics);
        self.coerce(result?, &expected, scope, &|| {
            format!("the result of {}", routine.name.local())
        })
    }
}
