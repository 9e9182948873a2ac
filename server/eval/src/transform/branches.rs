//! `xsl:if`, `xsl:choose` and `xsl:try` (section 8).

use foldhash::HashSet;
use numpic_base::syntax::{Qualifier, split_name};
use numpic_base::value::{Code, Outcome, Raised, Stop, unknown};
use numpic_model::host::ns;
use numpic_model::host::sheet::{Instruction, is_yes};
use numpic_model::project::PartRef;

use super::output::Out;
use crate::scope::Local;
use crate::{Evaluator, Scope, Spot, identity};

/// Whether the `errors` of an `xsl:catch` name an error.
fn catches(catch: &Instruction, raised: &Raised) -> bool {
    let (uri, local) = match split_name(raised.code_name()) {
        (Qualifier::Uri(uri), local) => (uri, local),
        (_, local) => (ns::ERR, local),
    };
    catch.word("errors").unwrap_or("*").split_whitespace().any(|test| {
        let expanded = catch.statics.namespaces.expand(test, "");
        test == "*"
            || test.strip_prefix("*:") == Some(local)
            || expanded.is_some_and(|(own, name)| own == uri && (name == local || name == "*"))
    })
}

impl<'a> Evaluator<'a> {
    /// Follows the first branch whose test holds, or that has none.
    pub(super) fn first_that_holds(
        &self,
        branches: &[&'a Instruction],
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        for (index, branch) in branches.iter().enumerate() {
            let test = || self.branch_holds(branch, scope);
            match if branch.kind() == "otherwise" { Ok(true) } else { self.deciding(test) } {
                Ok(false) => {}
                Ok(true) => return self.construct_sequence(branch, scope, out),
                Err(stop) => {
                    if matches!(stop, Stop::Unknown(_))
                        && self.may_end(&branches[index..], scope.part_ref)
                    {
                        self.mute();
                    }
                    return Err(stop);
                }
            }
        }
        Ok(())
    }

    /// It stands apart, so that a recursive template does not keep its frame on the stack.
    #[inline(never)]
    fn branch_holds(&self, branch: &'a Instruction, outer: &Scope<'a>) -> Outcome<bool> {
        let scope =
            self.at(branch.site("test").ok_or_else(|| super::lacks(branch, "test"))?, outer);
        let expr = self.parsed_expression(&scope)?;
        let verdict = self.tested(expr, &scope).and_then(|it| it.truth());
        if let Some(tests) = &mut *self.transform()?.tests.borrow_mut() {
            tests.push(Spot { expr, scope: scope.clone() });
        }
        self.or_either(verdict, &scope.site.source.text, None)
    }

    /// Whether one of some branches is there to end the run, by a message or by `error()`.
    fn may_end(&self, branches: &[&'a Instruction], part_ref: PartRef<'a>) -> bool {
        let mut pending = Vec::from_iter(branches.iter().map(|branch| (*branch, part_ref)));
        let mut seen = HashSet::default();
        while let Some((parent, part_ref)) = pending.pop() {
            if self.spend(parent.children.len()).is_err() {
                return false;
            }
            for code in parent.elements() {
                let selected =
                    code.site("select").and_then(|site| part_ref.part().site(site).expr());
                let call = selected.and_then(|expr| expr.as_call());
                let terminates =
                    code.attribute("terminate").map(|it| it.literal().is_none_or(is_yes));
                if terminates == Some(true) || call.is_some_and(|it| it.name.local() == "error") {
                    return true;
                }
                match (code.kind(), code.name) {
                    ("call-template", Some(name)) => {
                        let called = self.stylesheet().and_then(|it| it.template(name)).ok();
                        let new = called.filter(|called| seen.insert(identity(called.code)));
                        pending.extend(new.map(|called| (called.code, called.part_ref)));
                    }
                    ("if" | "choose" | "for-each" | "try", _) => {}
                    _ => pending.push((code, part_ref)),
                }
            }
        }
        false
    }

    pub(super) fn try_instruction(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        self.open_tries.update(|count| count + 1);
        let (result, events) = self.noting_events(|| self.selected_or_content(code, scope));
        self.open_tries.update(|count| count - 1);
        let Err(Stop::Error(raised)) = &result else {
            return self.printing(out, |out| {
                self.keep_events(events);
                result.and_then(|(items, scope)| self.put_items(&items, &scope, out))
            });
        };
        if raised.code.may_be_static() && raised.code != Code::XPTY0004 {
            return unknown("a processor may raise this error before the `try` runs");
        }
        let all = self.parts(code, &["catch"], scope.part_ref)?;
        // numpic does not keep the namespace of every code that a stylesheet makes up.
        let is_vague = raised.own_code.as_ref().is_some_and(|name| !name.starts_with("Q{"));
        if is_vague && all.iter().any(|catch| catch.word("errors").is_some_and(|it| it != "*")) {
            return unknown(
                "it is not known which `xsl:catch` takes an error of the stylesheet's own",
            );
        }
        let Some(catch) = all.into_iter().find(|catch| catches(catch, raised)) else {
            return result.map(drop);
        };
        let code = raised.own_code.is_none().then_some(raised.code);
        self.put_selected_or_content(catch, &scope.with(Local::Caught(code)), out)
    }
}
