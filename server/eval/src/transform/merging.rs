//! `xsl:merge` (section 15).

use std::rc::Rc;

use numpic_base::value::{Outcome, unknown};
use numpic_model::host::sheet::Instruction;

use super::lacks;
use super::output::Out;
use crate::coerce::all;
use crate::distinct::Keys;
use crate::xpath::Doubt;
use crate::{Evaluator, Item, Scope, Sequence};

/// The items that have one merge key.
pub(crate) struct MergeGroup<'a> {
    pub key: Sequence<'a>,
    /// Each with the name of its source.
    pub members: Vec<(Option<&'a str>, Item<'a>)>,
    pub sources: Rc<[&'a str]>,
}

impl<'a> Evaluator<'a> {
    /// The sequences that one `xsl:merge-source` gives.
    fn merge_inputs(
        &self,
        source: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<Sequence<'a>>> {
        let select = |scope: &Scope<'a>| Ok(self.required(source, "select", scope)?.0);
        if source.site("for-each-source").or(source.site("for-each-stream")).is_some() {
            return unknown("`for-each-source` is not followed");
        }
        let Some(site) = source.site("for-each-item") else { return Ok(vec![select(scope)?]) };
        let anchors = self.select(site, scope)?.0;
        let each = anchors.iter().enumerate();
        each.map(|(index, anchor)| select(&scope.on_current(anchor, index, anchors.len())))
            .collect()
    }

    fn merge_groups(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<MergeGroup<'a>>> {
        let sources = self.parts(code, &["merge-source"], scope.part_ref)?;
        let (mut rows, mut order) = (Vec::new(), None);
        for &source in &sources {
            let keys = self.parts(source, &["merge-key"], scope.part_ref)?;
            let (columns, directions) = self.columns(&keys, scope)?;
            if *order.get_or_insert(directions.clone()) != directions {
                return unknown("the sources of `xsl:merge` have different keys");
            }
            for items in self.merge_inputs(source, scope)? {
                let scope_of = |index| scope.on_current(&items[index], 0, 1);
                let sorted =
                    self.sorted_rows((&columns, &directions), items.len(), scope, scope_of)?;
                if source.flag("sort-before-merge") != Some(true)
                    && !sorted.is_sorted_by_key(|it| it.1)
                {
                    return unknown(
                        "a source of `xsl:merge` is not sorted, which a processor may refuse",
                    );
                }
                let member = |(keys, index): (Keys, usize)| {
                    (keys, (source.word("name"), items[index].clone()))
                };
                rows.extend(sorted.into_iter().map(member));
            }
        }
        self.sort(&mut rows, &order.unwrap_or_default(), scope)
            .or_else(|_| unknown("the keys of `xsl:merge` can't be compared"))?;
        let sources = Rc::from_iter(sources.iter().filter_map(|source| source.word("name")));
        let (mut groups, mut latest) = (Vec::<MergeGroup>::new(), None::<Keys>);
        for (keys, member) in rows {
            let is_same = |latest: &Keys| {
                all(latest.iter().zip(&keys), |pair| match pair {
                    (Some(a), Some(b)) => self.same(a, b, scope),
                    (a, b) => Ok(a.is_none() && b.is_none()),
                })
            };
            match (latest.as_ref().map(is_same).transpose()?, groups.last_mut()) {
                (Some(true), Some(group)) => group.members.push(member),
                _ => {
                    let key = keys.iter().flatten().cloned().collect();
                    groups.push(MergeGroup {
                        key,
                        members: vec![member],
                        sources: sources.clone(),
                    });
                    latest = Some(keys);
                }
            }
        }
        Ok(groups)
    }

    pub(super) fn merge(
        &self,
        code: &'a Instruction,
        outer: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let actions = self.parts(code, &["merge-action"], outer.part_ref)?;
        let action = actions.first().ok_or_else(|| lacks(code, "xsl:merge-action"))?;
        let outer = outer.without_rule();
        let groups = self.deciding(|| self.merge_groups(code, &outer))?;
        let (count, mut doubt) = (groups.len(), Doubt::default());
        for (index, group) in groups.into_iter().enumerate() {
            let scope = outer.on_current(&group.members[0].1, index, count);
            let scope = scope.instructing(|current| current.merged = Some(group.into()));
            doubt.pass(self, self.construct_sequence(action, &scope, out))?;
        }
        doubt.end()
    }
}
