//! `xsl:number` (section 12).

use std::cell::RefCell;
use std::rc::Rc;

use numpic_base::picture::Numbering;
use numpic_base::syntax::Axis;
use numpic_base::value::{Atomic, Code, Habits, Outcome, Rounding, Stop, raise, unknown};
use numpic_model::document::NodeRef;
use numpic_model::host::sheet::Instruction;

use super::output::Out;
use crate::partial::known;
use crate::xpath::Alternatives;
use crate::{Evaluator, Item, Scope, identity};

/// What an instruction remembers from one node to the next.
#[derive(Default)]
pub(super) struct Counter<'a> {
    /// Those of `count` and of `from`.
    patterns: [Alternatives<'a>; 2],
    /// The nodes that were numbered last, each with its number. Counting can stop at them.
    latest: RefCell<Vec<(NodeRef, u64)>>,
}

/// The numbering of one node.
struct Counting<'c, 'a> {
    evaluator: &'c Evaluator<'a>,
    code: &'a Instruction,
    scope: &'c Scope<'a>,
    counter: &'c Counter<'a>,
    node: &'c NodeRef,
}

fn is_alike(a: &NodeRef, b: &NodeRef) -> bool {
    let [first, second] = [a, b].map(|node| node.name().map(|name| (&*name.uri, name.local())));
    a.kind() == b.kind() && first == second
}

impl Counting<'_, '_> {
    /// Whether a node matches the pattern `count` or `from`, if there is one.
    fn matches(&self, name: &str, node: &NodeRef) -> Outcome<Option<bool>> {
        let compiled = &self.counter.patterns[usize::from(name == "from")];
        let test =
            |site| self.evaluator.matches_pattern(site, &node.clone().into(), compiled, self.scope);
        self.evaluator.spend(1).and_then(|()| self.code.site(name).map(test).transpose())
    }

    fn has(&self, habit: Habits) -> bool {
        self.evaluator.processor(self.scope).has(habit)
    }

    fn is_counted(&self, node: &NodeRef) -> Outcome<bool> {
        Ok(self.matches("count", node)?.unwrap_or_else(|| is_alike(node, self.node)))
    }

    /// Counts along nodes that go backwards. With `stops`, it ends at one that matches `from`.
    fn count(&self, nodes: impl Iterator<Item = NodeRef>, stops: bool) -> Outcome<u64> {
        let mut count = 0;
        let skips_start = stops && self.has(Habits::COUNTS_AFTER_FROM);
        for node in nodes {
            if skips_start && self.matches("from", &node)? == Some(true) {
                if node.children().next().is_none() {
                    return self.evaluator.departs(self.scope, "`from` in `xsl:number`");
                }
                break;
            }
            let is_counted = self.is_counted(&node)?;
            let known = self.counter.latest.borrow().iter().find(|it| it.0 == node).map(|it| it.1);
            if let (Some(known), true) = (known, is_counted) {
                return Ok(count + known);
            }
            count += u64::from(is_counted);
            if stops && self.matches("from", &node)? == Some(true) {
                break;
            }
        }
        Ok(count)
    }

    /// The numbers, each with the node that has it.
    fn numbers(&self) -> Outcome<Vec<(NodeRef, u64)>> {
        let level = self.code.word("level").unwrap_or("single");
        let departs = || self.evaluator.departs(self.scope, "`from` in `xsl:number`");
        if self.code.site("from").is_some() && self.has(Habits::MISREADS_FROM) {
            return departs();
        } else if level == "any" {
            let count = self.count(self.node.backwards(), true)?;
            return Ok(Vec::from_iter((count > 0).then(|| (self.node.clone(), count))));
        }
        let mut numbers = Vec::new();
        for node in self.node.lineage() {
            let (is_start, is_counted) =
                (self.matches("from", &node)? == Some(true), self.is_counted(&node)?);
            if is_start && self.has(Habits::COUNTS_BELOW_FROM) {
                break;
            } else if is_start
                && self.has(Habits::COUNTS_AFTER_FROM)
                && (is_counted || level == "single" || node == *self.node)
            {
                return departs();
            } else if is_counted {
                let siblings = std::iter::successors(Some(node.clone()), NodeRef::previous_sibling);
                numbers.push((node.clone(), self.count(siblings, false)?));
            }
            if is_start || (level == "single" && !numbers.is_empty()) {
                break;
            }
        }
        if let ("single", Some((counted, _)), Some(_)) =
            (level, numbers.first(), self.code.site("from"))
        {
            let is_unmatched = |node| Ok(self.matches("from", &node)? != Some(true));
            match crate::coerce::all(counted.lineage(), is_unmatched)? {
                true if self.has(Habits::NEEDS_FROM_ABOVE) => return Ok(Vec::new()),
                true if self.has(Habits::COUNTS_AFTER_FROM) => return departs(),
                _ => {}
            }
        }
        numbers.reverse();
        Ok(numbers)
    }
}

impl<'a> Evaluator<'a> {
    fn place_numbers(&self, code: &'a Instruction, scope: &Scope<'a>) -> Outcome<Vec<u64>> {
        let items = match code.site("select") {
            Some(site) => self.select(site, scope)?.0,
            None => self.focus(scope)?.0,
        };
        let [Item::Node(node)] = &*items else {
            return raise(Code::XTTE0990, "`xsl:number` needs one node");
        };
        known(node.unknown_axis(Axis::Preceding, false))?;
        self.require_plain_counter(code, Some(node), scope)?;
        let mut patterns = ["count", "from"].into_iter().filter_map(|name| code.site(name));
        let counter = match patterns
            .any(|site| scope.part_ref.part().site(site).source.text.contains('$'))
        {
            true => Rc::default(),
            false => {
                self.transform()?.counters.borrow_mut().entry(identity(code)).or_default().clone()
            }
        };
        let counting = Counting { evaluator: self, code, scope, counter: &counter, node };
        let numbered = self.deciding(|| counting.numbers())?;
        let numbers = Vec::from_iter(numbered.iter().map(|(_, number)| *number));
        counter.latest.replace(numbered);
        let is_zero =
            numbers.is_empty() && self.processor(scope).has(Habits::NUMBERS_NOTHING_AS_ZERO);
        Ok(if is_zero && code.word("level") == Some("any") { vec![0] } else { numbers })
    }

    fn whole_number(
        &self,
        value: Option<&Atomic>,
        scope: &Scope<'a>,
    ) -> Outcome<Result<u64, Atomic>> {
        let value = match value {
            Some(number @ Atomic::Number(..)) => number.clone(),
            other => self.number_of(other, scope),
        };
        let rounded =
            value.as_number().and_then(|it| it.round(0, Rounding::HalfToCeiling).ok()?.exact());
        match rounded.map(|exact| numpic_base::value::decimal::to_string(&exact)) {
            Some(digits) if !digits.starts_with('-') => {
                digits.parse().map(Ok).or(unknown("so large a number is not formatted"))
            }
            _ => Ok(Err(value)),
        }
    }

    pub(super) fn put_number(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let text = self.number(code, scope)?;
        if self.printer().is_some() {
            let maker = self.origin_at(code.tag, scope);
            self.note_formatted(&text, false, maker, code.word("format").map(Into::into));
        }
        self.put_text(&text, out)
    }

    fn number(&self, code: &'a Instruction, outer: &Scope<'a>) -> Outcome<String> {
        let mut numbers = Vec::new();
        if let Some(site) = code.site("value") {
            self.require_plain_counter(code, None, outer)?;
            let (value, scope) = self.select(site, outer)?;
            let (values, is_v1) = (self.atomize(&value)?, scope.language.is_v1());
            for index in 0..if is_v1 { 1 } else { values.len() } {
                match self.whole_number(values.get(index), &scope)? {
                    Ok(number) => numbers.push(number),
                    Err(odd) if is_v1 && odd.as_number().is_some_and(|it| it.is_nan()) => {
                        return Ok(self.to_text(&odd, &scope).to_string());
                    }
                    Err(_) if is_v1 => return unknown("processors differ on such an `xsl:number`"),
                    Err(odd) => {
                        let message = format!("`xsl:number` can't write {odd}");
                        let mut raised = numpic_base::value::Raised::new(Code::XTDE0980, message);
                        raised.is_of_number = true;
                        let mut raised = raised.into();
                        self.blame(
                            &mut raised,
                            crate::Spot { expr: self.parsed_expression(&scope)?, scope },
                        );
                        return Err(Stop::Error(raised));
                    }
                }
            }
        } else {
            numbers = self.place_numbers(code, outer)?;
        }
        let numbering = Numbering::read(self.processor(outer), |name| match name {
            "lang" => self.language_of(code, outer),
            _ => self.setting(code, name, outer),
        })?;
        self.spend(20 + 4 * numbering.format.len() * numbers.len().max(1))?;
        let is_unusual = |number: &u64| match number {
            0 => numbering.format != "1",
            _ => *number >= 4_000 && numbering.format.contains(char::is_alphabetic),
        };
        if numbering.has_unsupported_token() {
            return unknown("this numbering is not evaluated");
        } else if numbers.is_empty() && self.processor(outer).has(Habits::OMITS_EMPTY_NUMBER) {
            return Ok(String::new());
        } else if !self.processor(outer).is_modern() && numbers.iter().any(is_unusual) {
            return self.departs(outer, "formatting 0, or a large number in letters");
        }
        numbering
            .format_started(&numbers)
            .ok_or(Stop::unknown("`start-at` gives a negative number"))
    }
}
