//! Recognises the instructions that a processor performs otherwise than XSLT says.

use std::cell::{Cell, OnceCell, RefCell};

use foldhash::HashSet;
use numpic_base::limits;
use numpic_base::syntax::{Axis, Expr, Kind, NodeKind, Operator, steps_of};
use numpic_base::text::is_name_char;
use numpic_base::value::{Habits, Outcome};
use numpic_model::document::{NodeRef, XmlName};
use numpic_model::host::sheet::Instruction;

use crate::{Evaluator, Item, Scope};

/// What a run remembers for that.
#[derive(Default)]
pub(super) struct Departures<'a> {
    /// The number of nodes in the innermost loop that `last()` would end.
    fragile_size: Cell<Option<usize>>,
    /// The levels at which an `xsl:number` has had a `value`.
    valued_levels: RefCell<HashSet<&'a str>>,
    /// The local names in the expressions and the patterns, each with whether it has a prefix.
    names: OnceCell<HashSet<(&'a str, bool)>>,
}

/// The last argument, if it is a call of one of these functions.
fn argument_of<'e>(expr: &'e Expr, names: &[&str]) -> Option<&'e Expr> {
    let call = expr.as_call().filter(|call| names.contains(&&*call.name.text))?;
    Some(&call.arguments.last()?.value)
}

/// The values that a call of `key` looks for, if they are a path of several steps.
fn path_in_key(expr: &Expr) -> Option<&Expr> {
    argument_of(expr, &["key"]).filter(|sought| steps_of(sought).len() > 1)
}

/// Whether it is `key('k', a/b)[…]` or `key('k', (a)[…]/b)`.
fn is_filtered_key(expr: &Expr) -> bool {
    let has_predicate = |it: &Expr| matches!(it.kind, Kind::Filter(..));
    let filters_sequence =
        |it: &Expr| has_predicate(it) && !matches!(it.without_predicates().kind, Kind::Step(_));
    path_in_key(expr.without_predicates())
        .is_some_and(|it| has_predicate(expr) || it.any(filters_sequence))
}

/// Whether it rounds what XPath 2.0 would take for an integer or a decimal.
fn rounds_exact_number(expr: &Expr) -> bool {
    const COUNTING: [&str; 4] = ["count", "string-length", "position", "last"];
    argument_of(expr, &["round", "floor", "ceiling"]).is_some_and(|it| {
        matches!(it.unwrapped().kind, Kind::Number(..))
            || it.as_call().is_some_and(|call| COUNTING.contains(&&*call.name.text))
            || limits::recurse(|| rounds_exact_number(it))
    })
}

/// Whether a processor that rewinds badly can't count these nodes and then go on with them.
fn is_fragile(select: &Expr) -> bool {
    let is_variable = |it: &Expr| matches!(it.unwrapped().kind, Kind::Variable(_));
    let is_union_with_variable = |it: &Expr| {
        it.as_binary().is_some_and(|it| {
            matches!(it.operator, Operator::NodeSet(_))
                && (is_variable(&it.left) || is_variable(&it.right))
        })
    };
    let goes_back = |it: &Expr| match &it.kind {
        Kind::Step(step) => step.axis.is_reverse() && step.axis != Axis::Parent,
        _ => false,
    };
    is_variable(select)
        || path_in_key(select).is_some()
        || select.any(|it| goes_back(it) || is_union_with_variable(it))
}

impl<'a> Evaluator<'a> {
    /// Does the work of an instruction that goes through so many nodes without sorting them.
    #[inline]
    pub(super) fn going_through(
        &self,
        code: &Instruction,
        size: usize,
        scope: &Scope<'a>,
        work: impl FnOnce() -> Outcome<()>,
    ) -> Outcome<()> {
        if !self.processor(scope).has(Habits::REWINDS_BADLY) {
            return work();
        }
        let select = code.site("select").and_then(|it| scope.part_ref.part().site(it).expr());
        let fragile_size = &self.transform()?.departures.fragile_size;
        let outer = fragile_size.replace(select.is_some_and(is_fragile).then_some(size));
        let done = work();
        fragile_size.set(outer);
        done
    }

    /// The result of `last()`, unless the processor may then miscount or skip the other nodes.
    pub(crate) fn certain_size(&self, size: usize, scope: &Scope<'a>) -> Outcome<usize> {
        match self.transform().is_ok_and(|it| it.departures.fragile_size.get() == Some(size)) {
            true => {
                self.departs(scope, "`last()` in a loop over a variable, a key or a reverse axis")
            }
            false => Ok(size),
        }
    }

    /// Requires that a variable or a parameter keeps the value of its `select`.
    pub(super) fn require_plain_variable(
        &self,
        code: &Instruction,
        value: &[Item<'a>],
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        let Some(select) = code.site("select").and(scope.site.expr()) else { return Ok(()) };
        let processor = self.processor(scope);
        if processor.has(Habits::REWINDS_BADLY) && !value.is_empty() && select.any(is_filtered_key)
        {
            return self.departs(scope, "`key()` of a path, with a predicate, in a variable");
        }
        if scope.language.is_v1()
            && processor.has(Habits::MISTYPES_ROUNDED)
            && code.kind() == "variable"
            && rounds_exact_number(select)
        {
            return self.departs(scope, "a variable of XSLT 1.0 that rounds a constant or a count");
        }
        self.require_rewindable(value, scope)
    }

    fn is_named_in_code(&self, name: &XmlName) -> Outcome<bool> {
        let transform = self.transform()?;
        let names = transform.departures.names.get_or_init(|| {
            let sites = transform.entry.members.iter().flat_map(|member| member.file.sites());
            let words = sites
                .flat_map(|(_, site)| site.source.text.split(|c| !is_name_char(c) && c != ':'));
            let steps = words.filter_map(|word| word.rsplit("::").next());
            steps
                .map(|it| it.split_once(':').map_or((it, false), |(_, local)| (local, true)))
                .collect()
        });
        Ok(names.contains(&(name.local(), !name.uri.is_empty())))
    }

    /// Requires that an `xsl:number` counts rightly. Without a node, it has a `value`.
    pub(super) fn require_plain_counter(
        &self,
        code: &'a Instruction,
        node: Option<&NodeRef>,
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        let has_pattern = code.site("count").or(code.site("from")).is_some();
        if has_pattern || !self.processor(scope).has(Habits::SHARES_COUNTER) {
            return Ok(());
        }
        let (valued, level) =
            (&self.transform()?.departures.valued_levels, code.word("level").unwrap_or("single"));
        match node.map(NodeRef::name) {
            None => _ = valued.borrow_mut().insert(level),
            Some(_) if valued.borrow().contains(level) => {
                return self.departs(scope, "`xsl:number` without `count`, after one with `value`");
            }
            Some(_) if node.is_some_and(|it| it.kind() == NodeKind::Attribute) => {
                return self.departs(scope, "`xsl:number` on an attribute");
            }
            Some(Some(name)) if !self.is_named_in_code(name)? => {
                return self.departs(scope, "`xsl:number` on an element that the code never names");
            }
            Some(_) => {}
        }
        Ok(())
    }
}
