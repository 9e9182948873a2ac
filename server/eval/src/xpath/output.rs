//! The text that a query prints, as far as it is known.

use numpic_base::limits;
use numpic_base::syntax::{Expr, Kind, Operator};
use numpic_base::value::{Outcome, Stop};
use numpic_model::document::{Filter, NodeRef};
use numpic_model::host::Content;

use crate::library::Properties;
use crate::partial::known;
use crate::scope::Local;
use crate::{Callee, Evaluator, Item, Scope, Sequence};

fn write_node(node: &NodeRef, out: &mut String) {
    let mut attributes = Vec::new();
    node.select_attributes_within(&Filter::ANY.into(), &mut attributes);
    for one in [node].into_iter().chain(&attributes) {
        out.extend([one.text(), "\n"]);
    }
}

impl<'a> Evaluator<'a> {
    /// Adds the text of some items, each on a line.
    pub fn write(&self, items: &[Item<'a>], scope: &Scope<'a>, out: &mut String) -> Outcome<()> {
        for item in items {
            let before = out.len();
            match item {
                Item::Atomic(value) => out.extend([&*self.to_text(value, scope), "\n"]),
                Item::Node(node) => known(node.unknown_content())
                    .and(self.spend(node.size() / 4))
                    .map(|()| write_node(node, out))?,
                Item::Array(members) => members
                    .iter()
                    .try_for_each(|member| limits::recurse(|| self.write(member, scope, out)))?,
                Item::Map(map) => map
                    .values()
                    .try_for_each(|(_, value)| limits::recurse(|| self.write(value, scope, out)))?,
                Item::Tree(_) | Item::Function(_) => {}
            }
            self.spend(1 + (out.len() - before) / 4)?;
        }
        Ok(())
    }

    /// Adds what an expression prints. Of one that is unknown, that is what its known parts print.
    fn write_value(&self, expr: &'a Expr, scope: &Scope<'a>, out: &mut String) -> Outcome<()> {
        match self.eval(expr, scope) {
            Err(stop) if stop.is_undecided() => self.write_parts(expr, scope, out),
            value => self.write(&value?, scope, out),
        }
    }

    fn write_for_each(
        &self,
        items: &Sequence<'a>,
        expr: &'a Expr,
        scope: &Scope<'a>,
        out: &mut String,
    ) -> Outcome<()> {
        for (index, item) in items.iter().enumerate() {
            self.write_value(expr, &scope.on_item(item, index, items.len()), out)?;
        }
        Ok(())
    }

    /// Adds what the known parts of an unknown expression print.
    pub fn write_parts(&self, expr: &'a Expr, scope: &Scope<'a>, out: &mut String) -> Outcome<()> {
        let result = limits::recurse(|| match &expr.kind {
            Kind::Sequence(parts) | Kind::Template(parts) => {
                parts.iter().try_for_each(|part| self.write_value(part, scope, out))
            }
            Kind::Constructor(node) => {
                let inner = scope.with(Local::Namespaces(&node.namespaces));
                node.expressions().try_for_each(|part| self.write_value(part, &inner, out))
            }
            Kind::If(parts) => {
                let branch = if self.eval(&parts[0], scope)?.truth()? { 1 } else { 2 };
                self.write_value(&parts[branch], scope, out)
            }
            Kind::Switch(switch) => {
                let (case, inner) = self.chosen_case(switch, scope)?;
                self.write_value(&case.body, &inner, out)
            }
            Kind::Flwor(flwor) if flwor.quantifier.is_none() => {
                let each =
                    &mut |inner: &_| self.write_value(&flwor.body, inner, out).map(|()| true);
                self.each_tuple(&flwor.clauses, scope, each).map(drop)
            }
            Kind::Variable(name) => match self.defining(name, scope) {
                Some(spot) => self.nested(|| self.write_parts(spot.expr, &spot.scope, out)),
                None => Ok(()),
            },
            Kind::Binary(binary) if binary.operator == Operator::Concat => {
                [&binary.left, &binary.right]
                    .into_iter()
                    .try_for_each(|part| self.write_value(part, scope, out))
            }
            Kind::Binary(binary) if binary.operator == Operator::SimpleMap => {
                self.write_for_each(&self.eval(&binary.left, scope)?, &binary.right, scope, out)
            }
            Kind::Path(steps) => match &steps[..] {
                [before @ .., last] if !before.is_empty() && last.as_filtered_step().is_none() => {
                    self.write_for_each(&self.path(before, scope)?, last, scope, out)
                }
                _ => Ok(()),
            },
            Kind::Call(call) => {
                let mut arguments = call.arguments.iter().map(|argument| &argument.value);
                match self.callee_of(call, scope) {
                    Callee::Builtin(builtin) if builtin.has(Properties::JOINS_TEXT) => {
                        arguments.try_for_each(|part| self.write_value(part, scope, out))
                    }
                    Callee::User(part_ref, routine) => {
                        let Content::Select(body) = routine.body else { return Ok(()) };
                        let values = arguments.map(|one| self.eval(one, scope));
                        let frame =
                            self.frame(part_ref, routine, values.collect(), Some(call), scope)?;
                        let inner = self.site_scope(part_ref, body, Some(&frame));
                        self.nested(|| {
                            self.write_parts(self.parsed_expression(&inner)?, &inner, out)
                        })
                    }
                    _ => Ok(()),
                }
            }
            _ => Ok(()),
        });
        if result.as_ref().is_err_and(Stop::is_undecided) { Ok(()) } else { result }
    }
}
