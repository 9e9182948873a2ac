//! `xsl:sort` (section 13).

use numpic_base::syntax::CODEPOINT_COLLATION;
use numpic_base::text::trim;
use numpic_base::value::{Atomic, Code, Habits, Outcome, raise, unknown};
use numpic_model::host::sheet::Instruction;

use super::output::Out;
use crate::distinct::{Direction, Keys};
use crate::optimise::Dependencies;
use crate::xpath::Doubt;
use crate::{Evaluator, Item, Scope, Sequence};

pub(super) struct Column<'a> {
    code: &'a Instruction,
    data_type: Option<String>,
    /// Whether texts are in the order of a language, which only the processor knows.
    is_collated: bool,
}

/// Whether every language has some texts in the order of their code points. That is so for those
/// that differ only in their digits, as dates do, and for whole numbers.
fn is_plain<'t>(texts: impl Iterator<Item = &'t str>) -> bool {
    let shape = |text: &str| match text.bytes().all(|byte| byte.is_ascii_digit()) {
        true => String::new(),
        false => text.replace(|c: char| c.is_ascii_digit(), "0"),
    };
    foldhash::HashSet::<String>::from_iter(texts.map(shape)).len() < 2
}

impl<'a> Evaluator<'a> {
    fn column(&self, code: &'a Instruction, scope: &Scope<'a>) -> Outcome<(Column<'a>, Direction)> {
        let word = |name| self.setting(code, name, scope).map(|it| Some(trim(&it?).to_string()));
        let (order, data_type) = (word("order")?, word("data-type")?);
        if !matches!(order.as_deref(), None | Some("ascending" | "descending")) {
            return raise(Code::XTDE0030, "`order` is neither ascending nor descending");
        } else if !matches!(data_type.as_deref(), None | Some("text" | "number")) {
            return unknown("such a `data-type` is not evaluated");
        }
        let processor = self.processor(scope);
        let is_collated = match word("collation")? {
            Some(collation) if collation != CODEPOINT_COLLATION => {
                return unknown("the order depends on a collation");
            }
            Some(_) => false,
            None => {
                self.language_of(code, scope)?.or(word("case-order")?).is_some()
                    || processor.model().collates
            }
        };
        let data_type = data_type.or((!processor.is_modern()).then(|| "text".into()));
        let direction =
            Direction { descends: order.as_deref() == Some("descending"), ..Direction::default() };
        Ok((Column { code, data_type, is_collated }, direction))
    }

    fn sort_key(&self, column: &Column<'a>, scope: &Scope<'a>) -> Outcome<Option<Atomic>> {
        let (value, scope) = match column.code.site("select") {
            None if column.code.children.is_empty() => (self.focus(scope)?.0, scope.clone()),
            _ => self.needing(self.temporarily(|| self.selected_or_content(column.code, scope)))?,
        };
        let values = self.atomize(&value)?;
        if values.len() > 1 && !self.language(scope.part_ref, column.code.statics.level).is_v1() {
            return raise(Code::XTTE1020, format!("a sort key is a sequence of {}", values.len()));
        }
        let text = |value| Atomic::string(self.to_text(value, &scope));
        Ok(match (column.data_type.as_deref(), values.first()) {
            (Some("number"), first) => Some(self.number_of(first, &scope)),
            (Some(_), first) => Some(first.map_or(Atomic::string(""), text)),
            (None, Some(untyped)) if untyped.is_untyped() => Some(text(untyped)),
            (None, first) => first.cloned(),
        })
    }

    /// The indexes of some things in the order of an instruction's sort keys, unless it has none.
    /// `scope_of` gives the scope in which the keys of one are evaluated.
    pub(super) fn sorted(
        &self,
        code: &'a Instruction,
        count: usize,
        scope: &Scope<'a>,
        scope_of: impl Fn(usize) -> Scope<'a>,
    ) -> Outcome<Option<Vec<usize>>> {
        let sorts = self.parts(code, &["sort"], scope.part_ref)?;
        let Some(first) = sorts.first() else { return Ok(None) };
        if first.statics.has_collation {
            return unknown("the order depends on a collation");
        }
        let uses_position = |sort: &&'a Instruction| {
            let scope = sort.site("select").map(|site| self.at(site, scope));
            scope.is_some_and(|it| {
                it.site.expr().is_some_and(|key| Dependencies::of(key, self, &it).position)
            })
        };
        if self.processor(scope).has(Habits::SORTS_KEY_BY_KEY)
            && sorts[1..].iter().any(uses_position)
        {
            return self.departs(scope, "`position()` in a second sort key");
        }
        self.deciding(|| {
            let (columns, directions) = self.columns(&sorts, scope)?;
            let rows = self.sorted_rows((&columns, &directions), count, scope, scope_of)?;
            Ok(Some(rows.into_iter().map(|(_, index)| index).collect()))
        })
    }

    /// For some `xsl:sort` or `xsl:merge-key` elements.
    pub(super) fn columns(
        &self,
        keys: &[&'a Instruction],
        scope: &Scope<'a>,
    ) -> Outcome<(Vec<Column<'a>>, Vec<Direction>)> {
        keys.iter().map(|key| self.column(key, scope)).collect()
    }

    /// The keys and the indexes of so many things, in their order.
    pub(super) fn sorted_rows(
        &self,
        (columns, directions): (&[Column<'a>], &[Direction]),
        count: usize,
        scope: &Scope<'a>,
        scope_of: impl Fn(usize) -> Scope<'a>,
    ) -> Outcome<Vec<(Keys, usize)>> {
        let row = |index| {
            let scope = scope_of(index);
            let keys = columns.iter().map(|it| self.sort_key(it, &scope));
            Ok((keys.collect::<Outcome<Keys>>()?, index))
        };
        let mut rows = (0..count).map(row).collect::<Outcome<Vec<_>>>()?;
        for (index, _) in columns.iter().enumerate().filter(|(_, column)| column.is_collated) {
            let texts = rows.iter().filter_map(|(keys, _)| keys[index].as_ref()?.as_text());
            if !is_plain(texts) {
                return unknown("the order depends on a language");
            }
        }
        self.sort(&mut rows, directions, scope).map(|()| rows)
    }

    /// Gives `each` some items, sorted as an instruction says, and whether that order is known.
    pub(super) fn in_sorted_order(
        &self,
        code: &'a Instruction,
        items: Sequence<'a>,
        scope: &Scope<'a>,
        each: impl FnOnce(&[Item<'a>], bool) -> Outcome<()>,
    ) -> Outcome<()> {
        let scope_of = |index| scope.on_current(&items[index], index, items.len());
        let mut doubt = Doubt::default();
        match doubt.pass(self, self.sorted(code, items.len(), scope, scope_of))? {
            Some(Some(order)) => {
                each(&Vec::from_iter(order.iter().map(|&it| items[it].clone())), true)
            }
            order => {
                let each = || each(&items, order.is_some());
                self.going_through(code, items.len(), scope, each).and(doubt.end())
            }
        }
    }

    pub(super) fn perform_sort(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let (items, inner) = self.selected_or_content(code, scope)?;
        self.in_sorted_order(code, items, scope, |items, _| self.put_items(items, &inner, out))
    }
}
