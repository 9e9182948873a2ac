//! `xsl:for-each`, `xsl:iterate` and `xsl:analyze-string` (sections 7 and 17).

use std::cell::RefCell;
use std::rc::Rc;

use numpic_base::value::{Outcome, Stop};
use numpic_model::host::QName;
use numpic_model::host::sheet::Instruction;

use super::lacks;
use super::output::Out;
use super::variables::variable_of;
use crate::scope::{Focus, Local, Slot};
use crate::xpath::Doubt;
use crate::{Evaluated, Evaluator, Item, Scope, library};

/// How the body of `xsl:iterate` has ended.
pub(super) enum Jump<'a> {
    Break,
    Next(Vec<(Option<QName>, Rc<Evaluated<'a>>)>),
}

fn has_jump(body: &Instruction) -> bool {
    body.elements().any(|code| match code.kind() {
        "break" | "next-iteration" => true,
        "if" | "choose" | "when" | "otherwise" | "try" | "catch" => has_jump(code),
        _ => false,
    })
}

impl<'a> Evaluator<'a> {
    /// Calls `each` with the index and the scope of each item. Without `is_ordered`, their
    /// positions are unknown.
    pub(super) fn for_items(
        &self,
        items: &[Item<'a>],
        is_ordered: bool,
        scope: &Scope<'a>,
        mut each: impl FnMut(usize, &Scope<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        let (size, mut doubt) = (if is_ordered { items.len() } else { 0 }, Doubt::default());
        for (index, item) in items.iter().enumerate() {
            self.spend(1)?;
            doubt.pass(self, each(index, &scope.on_current(item, index, size)))?;
        }
        doubt.end()
    }

    pub(super) fn for_each(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let (items, scope) = (self.required(code, "select", scope)?.0, scope.without_rule());
        self.in_sorted_order(code, items, &scope, |items, is_ordered| {
            self.for_items(items, is_ordered, &scope, |_, scope| {
                self.construct_sequence(code, scope, out)
            })
        })
    }

    /// The value of a parameter of `xsl:iterate`. It is evaluated at once, and forgets its
    /// definition, which would hold on to every turn before it.
    fn carried_on(
        &self,
        code: &'a Instruction,
        given: Option<&Evaluated<'a>>,
        scope: &Scope<'a>,
    ) -> Rc<Evaluated<'a>> {
        let value = self.evaluate_variable(code, given, scope);
        self.evaluated(None, || self.read(&value))
    }

    pub(super) fn iterate(
        &self,
        code: &'a Instruction,
        outer: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let items = self.required(code, "select", outer)?.0;
        let jump = Rc::new(RefCell::new(None));
        let base = outer.without_rule().instructing(|current| current.jump = Some(jump.clone()));
        let bind = |parameters: &[(&'a Instruction, Rc<Evaluated<'a>>)]| {
            parameters.iter().try_fold(base.clone(), |scope, (parameter, value)| {
                let slot = Slot::Evaluated(value.clone());
                Ok::<_, Stop>(scope.with(Local::Variable(variable_of(parameter)?, slot)))
            })
        };
        let (mut parameters, mut doubt) = (Vec::new(), Doubt::default());
        for parameter in self.parts(code, &["param"], outer.part_ref)? {
            self.spend(parameters.len())?;
            parameters.push((parameter, self.carried_on(parameter, None, &bind(&parameters)?)));
        }
        for (index, item) in items.iter().enumerate() {
            self.spend(1 + 2 * parameters.len())?;
            let scope = bind(&parameters)?.on_current(item, index, items.len());
            let is_known = doubt.pass(self, self.construct_sequence(code, &scope, out))?.is_some();
            match jump.take() {
                Some(Jump::Break) => return doubt.end(),
                Some(Jump::Next(passed)) => {
                    for (parameter, value) in &mut parameters {
                        if let Some((_, given)) = passed.iter().find(|it| it.0 == parameter.name) {
                            *value = self.carried_on(parameter, Some(given), &base);
                        }
                    }
                }
                // What was left out may have ended the loop, or changed its parameters.
                None if !is_known && has_jump(code) => return doubt.end(),
                None => {}
            }
        }
        for last in self.parts(code, &["on-completion"], outer.part_ref)? {
            self.put_selected_or_content(last, &bind(&parameters)?.focused(Focus::Absent), out)?;
        }
        doubt.end()
    }

    /// `xsl:break` and `xsl:next-iteration`. Each is the last thing that its loop's body does.
    pub(super) fn jump(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let jump = scope.instructed.as_ref().and_then(|current| current.jump.as_ref());
        let jump = jump.ok_or(Stop::unknown("there is no `xsl:iterate` around it"))?;
        if code.kind() == "break" {
            let done = self.put_selected_or_content(code, scope, out);
            if !matches!(done, Err(Stop::Error(_))) {
                jump.replace(Some(Jump::Break));
            }
            return done;
        }
        let passed = self.parts(code, &["with-param"], scope.part_ref)?.into_iter();
        let passed = passed.map(|one| (one.name, self.carried_on(one, None, scope))).collect();
        jump.replace(Some(Jump::Next(passed)));
        Ok(())
    }

    pub(super) fn analyze_string(
        &self,
        code: &'a Instruction,
        outer: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let (text, at_select) = self.required(code, "select", outer)?;
        let regex = self.setting(code, "regex", outer)?.ok_or_else(|| lacks(code, "regex"))?;
        let flags = self.setting(code, "flags", outer)?.unwrap_or_default();
        let segments = library::segments(self, [text, regex.into(), flags.into()], &at_select)?;
        let [matching, others] = ["matching-substring", "non-matching-substring"]
            .map(|kind| self.parts(code, &[kind], outer.part_ref));
        let (bodies, scope) = ([others?, matching?], outer.without_rule());
        let items = Vec::from_iter(segments.iter().map(|(text, _)| Item::from(&**text)));
        self.for_items(&items, true, &scope, |index, scope| {
            let captured = &segments[index].1;
            let Some(body) = bodies[usize::from(!captured.is_empty())].first() else {
                return Ok(());
            };
            let scope = scope.instructing(|current| current.captured = captured.clone());
            self.construct_sequence(body, &scope, out)
        })
    }
}
