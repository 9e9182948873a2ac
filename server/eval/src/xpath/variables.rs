//! The values of variables.

use std::rc::Rc;

use numpic_base::syntax::Name;
use numpic_base::value::{Atomic, Outcome, Stop, unknown};
use numpic_model::host::{Binding, Content, Host, QName, ns};
use numpic_model::project::PartRef;

use crate::compile::{VariableRef, VariableSlot};
use crate::resolve::{Referent, Variable};
use crate::scope::{Arguments, Local, Slot};
use crate::{Callee, Evaluated, Evaluator, Scope, Sequence, Spot, identity};

impl<'a> Evaluator<'a> {
    pub fn variable_value(&self, name: &'a Name, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        self.read_variable(&name.into(), scope)
    }

    pub(super) fn read_variable(
        &self,
        reference: &VariableRef<'a>,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let in_slot = match reference.slot(scope) {
            Some(VariableSlot::Global(value)) => return self.read(value),
            Some(&VariableSlot::Local(variable, later)) => scope.links().nth(later).filter(|link| {
                matches!(link.local, Local::Variable(bound, _) if std::ptr::eq(bound, variable))
            }),
            None => None,
        };
        let name = reference.name;
        let variable = match in_slot {
            Some(link) => Variable(Referent::Local(link.clone())),
            None => self.variable(&name.text, scope),
        };
        if let Referent::Local(link) = &variable.0 {
            reference.resolve_to_local(link, scope);
        }
        if let Some((_, value)) =
            self.assumed.iter().find(|(assumed, _)| *assumed == variable.identity())
        {
            return Ok(value.clone());
        }
        let not_constant = || match self.run {
            Some(_) => unknown(format!("${} is not declared, or is declared twice", name.text)),
            None => unknown(format!("the value of ${} is not constant", name.text)),
        };
        let value = match (self.evaluated_as(&variable.0, name, scope), &variable.0) {
            (Some(Ok(evaluated)), Referent::Declared(_)) if evaluated.value.is_ok() => {
                reference.resolve_to_global(&evaluated, scope);
                self.read(&evaluated)
            }
            (Some(evaluated), _) => self.read(&*evaluated?),
            (_, Referent::Local(link)) => match &link.local {
                Local::Variable(_, Slot::Value(value)) => value.clone(),
                Local::Variable(bound, Slot::Let(value)) => {
                    self.nested(|| self.typed(bound, self.eval(value, &link.outer)?, &link.outer))
                }
                Local::Variable(_, Slot::Each(items)) => self
                    .nested(|| self.eval(items, &link.outer))
                    .and_then(|items| if items.len() == 1 { Ok(items) } else { not_constant() }),
                _ => not_constant(),
            },
            (_, Referent::Declared(found)) => match found.certain() {
                Some((part_ref, binding)) => {
                    let arguments = if binding.is_global { None } else { scope.arguments.as_ref() };
                    self.binding_value(scope, part_ref, binding, arguments)
                }
                None => not_constant(),
            },
            (_, Referent::Error(Some(code))) => {
                Ok(Atomic::QName { uri: ns::ERR.into(), lexical: format!("err:{code}").into() }
                    .into())
            }
            (_, Referent::Error(None)) if self.run.is_some() => {
                unknown(format!("${} differs between processors", name.text))
            }
            _ => not_constant(),
        };
        let tries_around = match &variable.0 {
            Referent::Local(link) => match &link.local {
                Local::Variable(_, Slot::Deferred(deferred)) => deferred.open_tries,
                _ => 0,
            },
            _ => 0,
        };
        match value {
            Err(Stop::Error(_)) if self.open_tries.get() > tries_around => {
                unknown("a variable fails, perhaps before the `try` runs")
            }
            value => value,
        }
    }

    /// The expression that gave a variable of a run its value.
    pub fn defining(&self, name: &Name, scope: &Scope<'a>) -> Option<Spot<'a>> {
        let variable = self.variable(&name.text, scope);
        if let Some(evaluated) = self.evaluated_as(&variable.0, name, scope) {
            return evaluated.ok()?.definition.clone();
        }
        self.defining_in_function(name, scope)
    }

    /// The same for a parameter or a local variable of a function, which keeps only its value.
    pub(crate) fn defining_in_function(&self, name: &Name, scope: &Scope<'a>) -> Option<Spot<'a>> {
        let variable = self.variable(&name.text, scope);
        let (Referent::Declared(found), Some(frame)) = (&variable.0, &scope.arguments) else {
            return None;
        };
        let (part_ref, binding) = found.certain().filter(|(_, binding)| !binding.is_global)?;
        self.defining_in_call(part_ref, binding, frame)
    }

    /// The argument for a parameter of a function, or the `select` of a variable in its body.
    fn defining_in_call(
        &self,
        part_ref: PartRef<'a>,
        binding: &'a Binding,
        frame: &Arguments<'a>,
    ) -> Option<Spot<'a>> {
        let is_it = |&id| std::ptr::eq(part_ref.part().binding(id), binding);
        if let Some(position) = frame.routine.parameters.iter().position(is_it) {
            let (call, scope) = frame.caller.as_ref()?;
            let arguments = Callee::User(part_ref, frame.routine).arrange(call).ok()?;
            return Some(Spot { expr: (*arguments.get(position)?)?, scope: scope.clone() });
        }
        let Content::Select(site) = binding.content else { return None };
        let scope = self.site_scope(part_ref, site, Some(frame));
        Some(Spot { expr: scope.site.expr()?, scope })
    }

    /// In a run, a global variable or a `let`.
    fn evaluated_as(
        &self,
        referent: &Referent<'a>,
        name: &Name,
        scope: &Scope<'a>,
    ) -> Option<Outcome<Rc<Evaluated<'a>>>> {
        let run = self.run.as_deref()?;
        let found = match referent {
            Referent::Local(link) => {
                return match &link.local {
                    Local::Variable(_, Slot::Evaluated(value)) => Some(Ok(value.clone())),
                    Local::Variable(_, Slot::Deferred(deferred)) => Some(self.force(deferred)),
                    _ => None,
                };
            }
            Referent::Declared(found) if referent.is_global() => found,
            _ => return None,
        };
        let (uri, local) = scope.expand(&name.text, "")?;
        let name = QName::new(uri, local);
        let declared = self.schema_variable(run, name, scope);
        declared.or_else(|| self.stylesheet_variable(name)).or_else(|| {
            let (part_ref, binding) = found.certain()?;
            Some(self.once(run, identity(binding), || self.global_value(scope, part_ref, binding)))
        })
    }

    fn global_value(
        &self,
        user: &Scope<'a>,
        part_ref: PartRef<'a>,
        binding: &'a Binding,
    ) -> Rc<Evaluated<'a>> {
        let given = if binding.is_parameter {
            self.given(binding.name, binding.declared.as_deref())
        } else {
            None
        };
        let definition = match (&given, &binding.content) {
            (None, Content::Select(site)) => {
                let site = part_ref.part().site(*site);
                site.expr().map(|expr| Spot { expr, scope: self.scope(part_ref, site) })
            }
            _ => None,
        };
        let evaluated = self.evaluated(definition, || match (given, &binding.content) {
            (Some(given), _) => self.as_bound(given?, user, part_ref, binding, true),
            (None, Content::Unknown) if binding.is_parameter && part_ref.host() == Host::XQuery => {
                unknown(format!("the external variable ${} is not given", binding.name.local()))
            }
            (None, _) => self.initial_value(user, part_ref, binding, None),
        });
        if binding.is_parameter {
            self.assume(binding.name.local(), &evaluated.value);
        }
        evaluated
    }

    fn binding_value(
        &self,
        user: &Scope<'a>,
        part_ref: PartRef<'a>,
        binding: &'a Binding,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<Sequence<'a>> {
        let in_frame = |frame: &Arguments<'a>| {
            frame.values.borrow().iter().find(|(known, _)| std::ptr::eq(*known, binding)).cloned()
        };
        if let Some((_, value)) = arguments.and_then(in_frame) {
            return value;
        }
        if binding.is_parameter {
            return unknown(format!("${} is a parameter", binding.name.local()));
        }
        let key = (identity(binding), 0);
        if arguments.is_none()
            && let Some(known) = self.constants.borrow().get(&key)
        {
            return known.clone();
        }
        let value = self.nested(|| self.initial_value(user, part_ref, binding, arguments));
        match arguments {
            Some(frame) => frame.values.borrow_mut().push((binding, value.clone())),
            None => drop(self.constants.borrow_mut().insert(key, value.clone())),
        }
        value
    }

    /// `user` is where the variable is named.
    fn initial_value(
        &self,
        user: &Scope<'a>,
        part_ref: PartRef<'a>,
        binding: &'a Binding,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<Sequence<'a>> {
        let value = match &binding.content {
            content if binding.is_tree => {
                self.content_tree(user, part_ref, content, arguments)?.into()
            }
            Content::Joined(parts) if parts.is_empty() && binding.declared.is_none() => "".into(),
            content => self.content_value(part_ref, content, arguments)?,
        };
        self.as_bound(value, user, part_ref, binding, false)
    }

    /// A value as the type of its variable has it. Text that the user gives is always converted.
    fn as_bound(
        &self,
        value: Sequence<'a>,
        user: &Scope<'a>,
        part_ref: PartRef<'a>,
        binding: &'a Binding,
        is_given: bool,
    ) -> Outcome<Sequence<'a>> {
        let Some(declared) = &binding.declared else { return Ok(value) };
        let (expected, what) = (self.declared_type(part_ref, declared, &binding.statics), || {
            format!("${}", binding.name.local())
        });
        let scope = user.converting_in(self.language(part_ref, binding.statics.level));
        if part_ref.host() == Host::XQuery && !scope.language.is_v4() && !is_given {
            return self.check(value, &expected, &scope, &what);
        }
        self.coerce(value, &expected, &scope, &what)
    }

    /// The value of a variable, with the default of a parameter standing in for it.
    pub fn default_value(&self, name: &Name, scope: &Scope<'a>) -> Option<Sequence<'a>> {
        let Referent::Declared(found) = self.variable(&name.text, scope).0 else { return None };
        let (part_ref, binding) = found.certain().filter(
            |(_, binding)| !matches!(&binding.content, Content::Joined(parts) if parts.is_empty()),
        )?;
        self.budgeted(|| self.initial_value(scope, part_ref, binding, None)).ok()
    }
}
