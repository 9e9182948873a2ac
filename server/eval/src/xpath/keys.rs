//! The indexes that `xsl:key` declares.

use std::rc::Rc;

use numpic_base::value::{Atomic, Code, Outcome, Stop, raise, unknown};
use numpic_model::document::{NodeRef, in_document_order};
use numpic_model::host::QName;

use crate::distinct::Groups;
use crate::running::KeyIndex;
use crate::{Evaluator, KeyDeclaration, Scope, Sequence};

impl<'a> Evaluator<'a> {
    /// The nodes of a tree by their values for a key.
    pub(crate) fn key_index(&self, name: QName, root: &NodeRef) -> KeyIndex<'a> {
        let (run, key) = (self.run()?, (name, root.tree_key()));
        if let Some(known) = run.keys.borrow().get(&key) {
            return known.clone();
        }
        run.keys.borrow_mut().insert(key, unknown("a key is defined by itself"));
        let groups = self.for_whole_run(|| self.nested(|| self.build_index(name, root)));
        let index = groups.map(|mut groups| {
            let in_order = |(_, members): &mut (_, Vec<NodeRef>)| {
                in_document_order(members);
                Sequence::from_iter(std::mem::take(members))
            };
            let nodes = groups.all.iter_mut().map(in_order).collect();
            Rc::new((groups, nodes))
        });
        run.keys.borrow_mut().insert(key, index.clone());
        index
    }

    fn keys(&self) -> Outcome<&[KeyDeclaration<'a>]> {
        if self.runs_stylesheet() {
            return Ok(&self.stylesheet()?.keys);
        }
        Ok(&self.run()?.setup.declarations.keys)
    }

    fn build_index(&self, name: QName, root: &NodeRef) -> Outcome<Groups<NodeRef>> {
        let (declarations, as_key) = (self.keys()?, self.key_conversion(name)?);
        let mut groups = Groups::default();
        if declarations.iter().all(|key| key.name != name) {
            return match self.context.is_some_and(|context| context.is_complete()) {
                true => raise(Code::XTDE1260, format!("no key is named `{}`", name.local())),
                false => unknown("the key may be declared in a module that can't be read"),
            };
        }
        for key in declarations.iter().filter(|key| key.name == name) {
            let site = key.value.ok_or(Stop::unknown("such an `xsl:key` is not evaluated"))?;
            let (scope, pattern) = (
                self.scope(key.part_ref, site),
                self.pattern(&self.scope(key.part_ref, key.pattern), root)?,
            );
            for (node, is_match) in self.tried_on(&pattern, |_| true) {
                if !is_match? {
                    continue;
                }
                let value = self.eval(self.parsed_expression(&scope)?, &scope.on_match(node))?;
                let mut values =
                    self.atomize(&value)?.into_iter().map(|it| Some(as_key(it, &scope)));
                match key.is_composite {
                    true => groups.add(self, values.collect(), node.clone(), &scope)?,
                    false => values
                        .try_for_each(|it| groups.add(self, vec![it], node.clone(), &scope))?,
                }
            }
        }
        Ok(groups)
    }

    pub(crate) fn is_composite_key(&self, name: QName) -> Outcome<bool> {
        Ok(self.keys()?.iter().any(|key| key.name == name && key.is_composite))
    }

    /// What a key is searched for. Saxon casts untyped text to each type that the key's values have.
    pub(crate) fn as_each_type(
        &self,
        sought: Atomic,
        values: &Groups<NodeRef>,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<Atomic>> {
        if !sought.is_untyped() {
            return Ok(vec![sought]);
        }
        values.types.iter().map(|&kind| self.convert(&sought, kind, scope)).collect()
    }

    /// How a value is compared for a key: as a string, if one of its declarations is of 1.0.
    pub(crate) fn key_conversion(
        &self,
        name: QName,
    ) -> Outcome<impl Fn(Atomic, &Scope<'a>) -> Atomic> {
        let mut own = self.keys()?.iter().filter(|key| key.name == name);
        let is_v1 = own.any(|key| self.language(key.part_ref, key.pattern.statics.level).is_v1());
        Ok(
            move |value, scope: &Scope<'a>| {
                if is_v1 { Atomic::string(self.to_text(&value, scope)) } else { value }
            },
        )
    }
}
