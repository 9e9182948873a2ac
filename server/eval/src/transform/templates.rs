//! Calls of templates and of functions (sections 10.1 and 10.3).

use numpic_base::syntax::Call;
use numpic_base::value::{Code, Outcome, Stop, unknown};
use numpic_model::host::QName;
use numpic_model::host::sheet::Instruction;

use super::output::Out;
use super::stylesheet::Declared;
use super::variables::Arguments;
use crate::scope::{Focus, Local, Slot};
use crate::xpath::Passed;
use crate::{Callee, Evaluator, Item, Scope, Sequence, Spot};

/// Where the result of a call comes from.
pub struct FunctionResult<'a> {
    pub definition: Spot<'a>,
    /// The last test of an `xsl:if` or an `xsl:when` that the function has evaluated.
    pub last_test: Option<Spot<'a>>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn context_item(&self, scope: &Scope<'a>) -> Outcome<Item<'a>> {
        self.focus(scope)?.0.first().cloned().ok_or(Stop::unknown("the context value is empty"))
    }

    /// The scope inside a declaration, with the focus and the current things of its user.
    pub(super) fn inside(&self, declared: Declared<'a>, user: &Scope<'a>) -> Scope<'a> {
        let mut scope = self.scope(declared.part_ref, declared.part_ref.part().site(0));
        (scope.focus, scope.current) = (user.focus.clone(), user.current.clone());
        (scope.instructed, scope.concrete) = (user.instructed.clone(), true);
        match &user.instructed {
            Some(current) if current.merged.is_some() => scope.instructing(|it| it.merged = None),
            _ => scope,
        }
    }

    /// Follows an `xsl:call-template`.
    pub(super) fn call_named(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let name = code.name.ok_or_else(|| super::lacks(code, "name"))?;
        let (arguments, template) =
            (self.arguments(code, scope)?, self.stylesheet()?.template(name)?);
        let run = |out: &mut Out<'a>| self.run_template(template, &arguments, scope, out);
        match self.is_recording() {
            true => self.recording_call((code, template.code), scope, || out.capturing(run))?,
            false => run(out)?,
        }
        self.try_unread_parameters(&arguments);
        Ok(())
    }

    pub(super) fn call_template(
        &self,
        name: QName,
        arguments: &Arguments<'a>,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        self.run_template(self.stylesheet()?.template(name)?, arguments, scope, out)
    }

    pub(super) fn run_template(
        &self,
        template: Declared<'a>,
        arguments: &Arguments<'a>,
        caller: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let (code, mut scope) = (template.code, self.inside(template, caller));
        if let Some(tunnel) = &arguments.tunnel {
            scope = scope.instructing(|current| current.tunnel = tunnel.clone());
        }
        if code.kind().is_empty() {
            return self.perform(code, &scope, out);
        }
        for part in self.parts(code, &["param", "context-item"], scope.part_ref)? {
            match part.kind() {
                "param" => scope = self.bind_parameter(part, arguments, &scope)?,
                _ if part.word("use") == Some("absent") => {
                    scope = scope.without_rule().focused(Focus::Absent);
                    scope.current = Sequence::default();
                }
                _ => {}
            }
        }
        if code.attribute("as").is_none() {
            return self.nested(|| self.construct_sequence(code, &scope, out));
        }
        self.printing(out, |out| {
            let result = self.with_definition(|| self.nested(|| self.items_of(code, &scope)));
            result.1.iter().for_each(|spot| self.note_writer(&spot.scope));
            self.put_items(
                &self.conform_defined(result, code, Code::XTTE0505, &scope)?,
                &scope,
                out,
            )
        })
    }

    pub(crate) fn call_function(
        &self,
        name: QName,
        arguments: Vec<Passed<'a>>,
        call: Option<&'a Call>,
        caller: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        self.run_function(name, arguments, call, caller).map(|(result, _)| result)
    }

    /// Calls an `xsl:function` again, to tell where its result comes from.
    pub fn result_of(&self, call: &'a Call, scope: &Scope<'a>) -> Option<FunctionResult<'a>> {
        let Callee::User(_, routine) = self.callee_of(call, scope) else { return None };
        let arguments = Vec::from_iter(call.arguments.iter().map(|it| self.eval(&it.value, scope)));
        let tests = &self.transform().ok()?.tests;
        let outer = tests.replace(Some(Vec::new()));
        let result = self.run_function(routine.name, arguments, Some(call), scope);
        let (all, definition) = (tests.replace(outer)?, result.ok()?.1?);
        let last_test = all.into_iter().rfind(|test| test.is_in_declaration_of(&definition));
        Some(FunctionResult { definition, last_test })
    }

    /// Gives the result, and the expression that it comes from, if that is only one.
    #[inline(always)]
    fn run_function(
        &self,
        name: QName,
        arguments: Vec<Passed<'a>>,
        call: Option<&'a Call>,
        caller: &Scope<'a>,
    ) -> Outcome<(Sequence<'a>, Option<Spot<'a>>)> {
        if self.transform()?.is_collecting.get() {
            return unknown("a static expression can't call a function of the stylesheet");
        }
        let Declared { part_ref, code, .. } = self.stylesheet()?.function(name, arguments.len())?;
        let mut scope = self.scope(part_ref, part_ref.part().site(0));
        (scope.focus, scope.concrete) = (Focus::Absent, true);
        self.spend(4)?;
        let parameters = code.elements().filter(|child| child.kind() == "param");
        let mut errors = Vec::new();
        for (index, (parameter, value)) in parameters.zip(arguments).enumerate() {
            let typed = value.and_then(|it| self.conform(it, parameter, Code::XPTY0004, &scope));
            let value = self.unless_deferred(self.blamed_on_call(typed, caller))?;
            errors.extend(value.as_ref().err().cloned());
            let definition = Spot::of_argument(call, index, caller);
            let slot = Slot::Evaluated(self.evaluated(definition, || value));
            scope = scope.with(Local::Variable(super::variables::variable_of(parameter)?, slot));
        }
        let body = || self.temporarily(|| self.nested(|| self.items_of(code, &scope)));
        let (result, definition) = self.with_definition(body);
        self.note_unread(&errors, &result);
        Ok((self.conform(result?, code, Code::XTTE0780, &scope)?, definition))
    }

    /// Adds the attributes of the sets that an instruction uses.
    pub(super) fn use_attribute_sets(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let mut doubt = crate::xpath::Doubt::default();
        for word in code.word("use-attribute-sets").unwrap_or("").split_whitespace() {
            let (stylesheet, name) = (self.stylesheet()?, code.statics.namespaces.qname(word));
            let all = stylesheet.of_kind("attribute-set");
            self.spend(1 + all.len() / 16)?;
            // The weakest comes first, so that a stronger attribute replaces its own.
            let sets = Vec::from_iter(all.iter().rev().filter(|set| set.code.name == name));
            let what = || format!("the attribute set `{word}`");
            doubt.pass(self, stylesheet.certain(sets.first().copied(), what))?;
            for &set in sets {
                let inner = self.inside(set, scope);
                doubt.pass(self, self.nested(|| self.use_attribute_sets(set.code, &inner, out)))?;
                doubt.pass(self, self.nested(|| self.construct_sequence(set.code, &inner, out)))?;
            }
        }
        doubt.end()
    }
}
