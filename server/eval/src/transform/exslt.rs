//! EXSLT's `func:function` and `func:result`.

use numpic_base::syntax::Call;
use numpic_base::value::{Outcome, Stop, unknown};
use numpic_model::host::sheet::Instruction;
use numpic_model::host::{QName, ns};

use super::output::Out;
use super::variables::variable_of;
use crate::scope::{Local, Slot};
use crate::xpath::Passed;
use crate::{Evaluator, Scope, Sequence, Spot, library};

impl<'a> Evaluator<'a> {
    /// Whether the stylesheet that runs declares such a function, on a processor that takes it.
    pub(crate) fn has_exslt_function(&self, name: QName, scope: &Scope) -> bool {
        self.transform().is_ok_and(|transform| !transform.is_collecting.get())
            && !library::lacks(self.processor(scope), ns::EXSLT_FUNCTIONS)
            && self.stylesheet().is_ok_and(|it| it.exslt_functions.contains_key(&name))
    }

    /// The function has the focus of its caller, and a parameter without an argument its default.
    pub(crate) fn call_exslt_function(
        &self,
        name: QName,
        arguments: Vec<Passed<'a>>,
        call: Option<&'a Call>,
        caller: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        let (stylesheet, results) = (self.stylesheet()?, &self.transform()?.exslt_results);
        let what = || format!("the function `{}`", name.local());
        let declared = stylesheet.certain(stylesheet.exslt_functions.get(&name), what)?;
        let (mut scope, mut arguments) = (self.inside(declared, caller), arguments.into_iter());
        scope.current = self.focus(caller)?.0;
        let parameters = declared.code.elements().filter(|child| child.kind() == "param");
        for (index, parameter) in parameters.enumerate() {
            let definition = Spot::of_argument(call, index, caller);
            scope = match arguments.next() {
                Some(Err(stop @ Stop::Error(_))) => return Err(stop),
                Some(value) => {
                    let slot = Slot::Evaluated(self.evaluated(definition, || value));
                    scope.with(Local::Variable(variable_of(parameter)?, slot))
                }
                None => self.bind_variable(parameter, &scope)?,
            };
        }
        let outer = results.replace(Some(Vec::new()));
        let body = || {
            self.nested(|| Out::collect(|out| self.construct_sequence(declared.code, &scope, out)))
        };
        let made = self.with_definition(|| self.temporarily(body)).0;
        match (made, results.replace(outer).as_deref()) {
            (Ok(made), Some([only])) if made.is_empty() && arguments.len() == 0 => Ok(only.clone()),
            (Err(stop), _) => Err(stop),
            _ => unknown(format!(
                "processors differ on {} when it gets too many arguments, makes nodes, or has not \
                 exactly one result",
                what()
            )),
        }
    }

    pub(super) fn exslt_result(&self, code: &'a Instruction, scope: &Scope<'a>) -> Outcome<()> {
        let value = self.initial(code, scope)?;
        let mut results = self.transform()?.exslt_results.borrow_mut();
        results
            .as_mut()
            .map(|all| all.push(value))
            .map_or(unknown("`func:result` is in no function"), Ok)
    }
}
