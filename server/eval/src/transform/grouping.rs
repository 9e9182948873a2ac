//! `xsl:for-each-group` (section 14).

use numpic_base::syntax::CODEPOINT_COLLATION;
use numpic_base::value::{Atomic, Code, Outcome, raise, unknown};
use numpic_model::host::SiteId;
use numpic_model::host::sheet::Instruction;

use super::lacks;
use super::output::Out;
use crate::distinct::{Groups, Keys};
use crate::xpath::{Alternative, Alternatives, Doubt, alternatives};
use crate::{Evaluator, Item, Scope, Sequence};

/// Its key, if it has one, and the indexes of its items.
type Group = (Option<Keys>, Vec<usize>);

impl<'a> Evaluator<'a> {
    /// Whether an item matches the pattern of an attribute.
    pub(super) fn matches_pattern(
        &self,
        site: SiteId,
        item: &Item<'a>,
        compiled: &Alternatives<'a>,
        outer: &Scope<'a>,
    ) -> Outcome<bool> {
        let mut scope = self.at(site, outer);
        scope.instructed = None;
        let pattern = self.parsed_expression(&scope)?;
        let compile =
            || alternatives(pattern).iter().map(|it| Alternative::new(it, &scope)).collect();
        for alternative in compiled.get_or_init(compile) {
            if self.fits(alternative, item, &scope)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn groups_by_key(
        &self,
        code: &Instruction,
        site: SiteId,
        items: &[Item<'a>],
        outer: &Scope<'a>,
    ) -> Outcome<Vec<Group>> {
        let (is_adjacent, is_composite) =
            (code.site("group-adjacent").is_some(), code.flag("composite") == Some(true));
        let (mut done, mut groups) = (Vec::new(), Groups::<usize>::default());
        for (index, item) in items.iter().enumerate() {
            let (value, scope) = self.select(site, &outer.on_current(item, index, items.len()))?;
            let as_key = |value: Atomic| match value.as_text() {
                Some(text) if value.is_untyped() => Some(Atomic::string(text)),
                _ => Some(value),
            };
            let values: Keys = self.atomize(&value)?.into_iter().map(as_key).collect();
            let all = if is_composite {
                vec![values]
            } else {
                values.into_iter().map(|it| vec![it]).collect()
            };
            if is_adjacent && all.len() != 1 {
                return raise(
                    Code::XTTE1100,
                    format!("the key of a group is a sequence of {}", all.len()),
                );
            }
            for keys in all {
                match groups.find(self, &keys, &scope)? {
                    Some(group) if groups.all[group].1.last() == Some(&index) => continue,
                    None if is_adjacent => done.append(&mut std::mem::take(&mut groups).all),
                    _ => {}
                }
                groups.add(self, keys, index, &scope)?;
            }
        }
        Ok(done
            .into_iter()
            .chain(groups.all)
            .map(|(keys, members)| (Some(keys), members))
            .collect())
    }

    fn groups(
        &self,
        code: &Instruction,
        items: &[Item<'a>],
        scope: &Scope<'a>,
    ) -> Outcome<Vec<Group>> {
        if self.setting(code, "collation", scope)?.is_some_and(|it| it != CODEPOINT_COLLATION) {
            return unknown("the groups depend on a collation");
        } else if let Some(site) = code.site("group-by").or(code.site("group-adjacent")) {
            return self.groups_by_key(code, site, items, scope);
        }
        let (starting, ending) = (code.site("group-starting-with"), code.site("group-ending-with"));
        let site = starting.or(ending).ok_or_else(|| lacks(code, "group-by"))?;
        let (mut groups, mut has_ended, compiled) =
            (Vec::<Group>::new(), true, Alternatives::new());
        for (index, item) in items.iter().enumerate() {
            let is_match = self.matches_pattern(site, item, &compiled, scope)?;
            match groups.last_mut() {
                Some((_, members)) if !(has_ended || (is_match && starting.is_some())) => {
                    members.push(index)
                }
                _ => groups.push((None, vec![index])),
            }
            has_ended = is_match && starting.is_none();
        }
        Ok(groups)
    }

    pub(super) fn for_each_group(
        &self,
        code: &'a Instruction,
        outer: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let (items, outer) = (self.required(code, "select", outer)?.0, outer.without_rule());
        let groups = self.deciding(|| self.groups(code, &items, &outer))?;
        let scope_of = |group: usize, position: usize, size: usize| {
            let (key, members) = &groups[group];
            let scope = outer.instructing(|current| {
                current.group = Some(members.iter().map(|&index| items[index].clone()).collect());
                current.grouping_key =
                    key.as_ref().map(|key| Sequence::from_iter(key.iter().flatten().cloned()));
            });
            scope.on_current(&items[members[0]], position, size)
        };
        let (count, mut doubt) = (groups.len(), Doubt::default());
        let order =
            doubt.pass(self, self.sorted(code, count, &outer, |it| scope_of(it, it, count)))?;
        let size = if order.is_some() { count } else { 0 };
        for (position, group) in
            order.flatten().unwrap_or_else(|| (0..count).collect()).into_iter().enumerate()
        {
            doubt
                .pass(self, self.construct_sequence(code, &scope_of(group, position, size), out))?;
        }
        doubt.end()
    }
}
