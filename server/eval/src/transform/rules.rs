//! Chooses the template rule for an item (section 6).

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::syntax::{Axis, Expr, Kind, NodeKind, NodeTest, Operator, split_name, steps_of};
use numpic_base::value::{Code, Habits, Outcome, Reason, Stop, raise, unknown};
use numpic_model::document::{Hole, NodeRef};
use numpic_model::host::QName;
use numpic_model::host::sheet::Instruction;

use super::output::Out;
use super::stylesheet::Declared;
use super::variables::Arguments;
use crate::partial::{attributes_of, children_of};
use crate::xpath::{Alternative, Doubt, alternatives};
use crate::{Evaluator, Item, Scope, Sequence, identity};

pub(super) struct Mode<'a> {
    /// The strongest first.
    rules: Vec<Rule<'a>>,
    /// The indexes of those that ask for a local name, and of all others.
    named: HashMap<&'a str, Vec<usize>>,
    general: Vec<usize>,
    on_no_match: &'a str,
    fails_on_tie: bool,
    /// For a run that skips what is idle: the only names below the root that lead to a number.
    triggers: Option<Vec<&'a str>>,
}

/// A template with one alternative of its pattern.
struct Rule<'a> {
    template: Declared<'a>,
    priority: f64,
    /// `None` is the `/` of a simplified stylesheet.
    pattern: Outcome<Option<&'a Expr>>,
    /// The same, once a node has been tried on it.
    compiled: OnceCell<Alternative<'a>>,
    scope: Scope<'a>,
}

impl Mode<'_> {
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }
}

impl Rule<'_> {
    /// With a priority of its own, a template is one rule whatever its alternatives.
    fn is_part_of(&self, other: &Rule) -> bool {
        self.has_template_of(other) && self.template.code.word("priority").is_some()
    }

    fn is_for_root(&self) -> bool {
        let is_root = |pattern: &Expr| match steps_of(pattern) {
            [only] => matches!(&only.kind, Kind::Step(step) if step.axis == Axis::Root),
            _ => false,
        };
        self.pattern.as_ref().is_ok_and(|pattern| pattern.is_none_or(is_root))
    }

    fn has_template_of(&self, other: &Rule) -> bool {
        std::ptr::eq(self.template.code, other.template.code)
            && self.template.rank == other.template.rank
    }
}

fn test_priority(test: &NodeTest) -> f64 {
    match test {
        NodeTest::Name(_) | NodeTest::Union(_) => 0.0,
        NodeTest::Local(_) | NodeTest::Namespace(_) => -0.25,
        NodeTest::Any | NodeTest::Kind(_, None) => -0.5,
        NodeTest::Kind(_, Some(inner)) => test_priority(inner),
        NodeTest::Typed(_) => 0.25,
    }
}

/// Section 6.5.
fn default_priority(mut pattern: &Expr) -> f64 {
    while let Some(binary) = pattern.as_binary()
        && matches!(binary.operator, Operator::NodeSet(_))
    {
        pattern = binary.left.unwrapped();
    }
    match (&pattern.kind, &pattern.without_predicates().kind) {
        (Kind::ContextItem, _) => -1.0,
        (_, Kind::ContextItem) => 1.0,
        (Kind::Step(step), _) if step.axis == Axis::Root => -0.5,
        (Kind::Path(steps), _) if steps.len() == 1 => default_priority(&steps[0]),
        (Kind::Step(step), _) => test_priority(&step.test),
        _ => 0.5,
    }
}

fn local_name(pattern: &Expr) -> Option<&str> {
    let last = if let Kind::Path(steps) = &pattern.kind { steps.last()? } else { pattern };
    match &last.as_filtered_step()?.0.test {
        NodeTest::Name(name) => Some(split_name(name).1),
        NodeTest::Local(local) => Some(local),
        _ => None,
    }
}

/// The mode that a word of an instruction names.
fn mode_named(word: Option<&str>, code: &Instruction) -> Outcome<Option<QName>> {
    match word {
        None | Some("#default") => Ok(code.default_mode),
        Some("#unnamed") => Ok(None),
        Some(name) => {
            code.statics.namespaces.qname(name).map(Some).ok_or(super::lacks(code, "mode"))
        }
    }
}

fn is_in_mode(template: &Instruction, mode: Option<QName>) -> bool {
    let mut words = template.word("mode").unwrap_or("#default").split_whitespace();
    words.any(|word| word == "#all" || mode_named(Some(word), template).is_ok_and(|it| it == mode))
}

impl<'a> Evaluator<'a> {
    fn rules_of(&self, template: Declared<'a>) -> Vec<Rule<'a>> {
        let top = self.global_scope(template.part_ref);
        let (patterns, scope) = match template.code.site("match") {
            None if template.code.kind().is_empty() => (vec![Ok(None)], top),
            None => return Vec::new(),
            Some(site) => {
                let scope = self.at(site, &top);
                match self.parsed_expression(&scope) {
                    Ok(whole) => {
                        (alternatives(whole).into_iter().map(|it| Ok(Some(it))).collect(), scope)
                    }
                    Err(stop) => (vec![Err(stop)], scope),
                }
            }
        };
        let given = template.code.word("priority").and_then(|text| text.parse().ok());
        let rule = |pattern: Outcome<Option<&'a Expr>>| {
            let by_default = pattern.as_ref().map_or(0.5, |it| it.map_or(-0.5, default_priority));
            let (priority, scope) = (given.unwrap_or(by_default), scope.clone());
            Rule { template, priority, pattern, compiled: OnceCell::new(), scope }
        };
        patterns.into_iter().map(rule).collect()
    }

    pub(super) fn mode(&self, name: Option<QName>) -> Outcome<Rc<Mode<'a>>> {
        if !self.runs_stylesheet() {
            // The processor adds template rules of its own to those of a schema.
            return unknown("template rules are not followed in a schema");
        }
        let stylesheet = self.stylesheet()?;
        if let Some(known) = stylesheet.modes.borrow().get(&name) {
            return Ok(known.clone());
        }
        let templates = stylesheet.of_kind("template");
        self.spend(templates.len())?;
        let in_mode = templates.iter().filter(|template| is_in_mode(template.code, name));
        let mut rules: Vec<Rule> = in_mode.flat_map(|template| self.rules_of(*template)).collect();
        self.spend(8 * rules.len())?;
        rules.sort_by(|a, b| {
            a.template.rank.cmp(&b.template.rank).then(b.priority.total_cmp(&a.priority))
        });
        let (mut named, mut general) = (HashMap::<_, Vec<_>>::default(), Vec::new());
        for (index, rule) in rules.iter().enumerate() {
            match rule.pattern.as_ref().ok().copied().flatten().and_then(local_name) {
                Some(local) => named.entry(local).or_default().push(index),
                None => general.push(index),
            }
        }
        let declarations = stylesheet.of_kind("mode").iter().filter(|it| it.code.name == name);
        let property = |name| declarations.clone().find_map(|declared| declared.code.word(name));
        if property("typed").is_some_and(|it| !matches!(it, "no" | "false" | "0" | "unspecified")) {
            return unknown("types from a schema are not evaluated");
        }
        let on_no_match = property("on-no-match").unwrap_or("text-only-copy");
        let fails_on_tie = property("on-multiple-match") == Some("fail");
        let triggers = self.idle().and_then(|idle| {
            let leads = |&index: &usize| {
                let rule = &rules[index];
                !rule.is_for_root() && !idle.passing.contains(&identity(rule.template.code))
            };
            let names = named.iter().filter(|(_, all)| all.iter().any(leads));
            (!general.iter().any(leads)).then(|| names.map(|(name, _)| *name).collect())
        });
        let mode = Rc::new(Mode { rules, named, general, on_no_match, fails_on_tie, triggers });
        stylesheet.modes.borrow_mut().insert(name, mode.clone());
        Ok(mode)
    }

    /// The first rule that matches an item, of those in a range that `is_open` accepts.
    fn first_match(
        &self,
        mode: &Mode<'a>,
        item: &Item<'a>,
        range: Range<usize>,
        is_open: impl Fn(&Rule<'a>) -> bool,
    ) -> Outcome<Option<usize>> {
        let name = item.as_node().and_then(|node| node.name());
        let named =
            name.and_then(|name| mode.named.get(name.local())).map_or(&[][..], Vec::as_slice);
        let mut lists =
            [named, &mode.general].map(|all| &all[all.partition_point(|&it| it < range.start)..]);
        // The two lists are merged as they are gone through.
        while let Some(list) =
            lists.iter_mut().filter(|list| !list.is_empty()).min_by_key(|list| list[0])
            && let Some(&index) = list.split_off_first()
            && index < range.end
        {
            let rule = &mode.rules[index];
            self.spend(1)?;
            let fits = is_open(rule)
                && match rule.pattern.clone()? {
                    Some(pattern) => {
                        let compiled =
                            rule.compiled.get_or_init(|| Alternative::new(pattern, &rule.scope));
                        self.fits(compiled, item, &rule.scope)?
                    }
                    None => item.as_node().is_some_and(|node| node.kind() == NodeKind::Document),
                };
            if fits {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Runs the strongest rule of a range for the context item, or else the built-in one.
    fn apply_rule(
        &self,
        (name, mode): (Option<QName>, &Mode<'a>),
        range: Range<usize>,
        arguments: &Arguments<'a>,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let (item, hole) = (&self.context_item(scope)?, self.stylesheet()?.hole);
        let previous = range.start.checked_sub(1).map(|index| &mode.rules[index]);
        let is_open = |rule: &Rule| previous.is_none_or(|previous| !rule.is_part_of(previous));
        let found = self.deciding(|| self.first_match(mode, item, range.clone(), is_open))?;
        match (hole, found.map(|index| mode.rules[index].template)) {
            (Some(hole), Some(template)) if template.rank == hole => {
                let reason = "a template in what can't be read may match in the place of this one, \
                    so from here on the run proves nothing";
                self.note_gap(&Reason::Undecidable(reason.into()), || {
                    template.part_ref.location(template.code.tag)
                });
                self.mute();
            }
            (Some(hole), template) if template.is_none_or(|template| template.rank > hole) => {
                return unknown("a template in what can't be read may match");
            }
            _ => {}
        }
        let Some(index) = found else {
            return self.nested(|| self.built_in_rule((name, mode), item, arguments, scope, out));
        };
        let rule = &mode.rules[index];
        let is_tied = |other: &Rule| {
            (other.template.rank, other.priority) == (rule.template.rank, rule.priority)
                && !other.has_template_of(rule)
        };
        if mode.fails_on_tie
            && self.first_match(mode, item, index + 1..range.end, is_tied)?.is_some()
        {
            return raise(Code::XTDE0540, "several templates match alike");
        }
        let scope = scope.instructing(|current| (current.mode, current.rule) = (name, Some(index)));
        self.run_template(rule.template, arguments, &scope, out)
    }

    /// Section 6.7.
    fn built_in_rule(
        &self,
        (name, mode): (Option<QName>, &Mode<'a>),
        item: &Item<'a>,
        arguments: &Arguments<'a>,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let (node, items) = (item.as_node(), std::slice::from_ref(item));
        let none = Arguments::default();
        let drops = self.processor(scope).has(Habits::DROPS_PARAMETERS);
        let arguments = if drops { &none } else { arguments };
        let apply = |items: Outcome<Vec<Item<'a>>>, out: &mut Out<'a>| {
            self.apply_rules(&items?, true, name, arguments, scope, out)
        };
        let children = || node.map_or(Ok(Vec::new()), children_of);
        let inside = |out: &mut Out<'a>| {
            let attributes = node.map_or(Ok(Vec::new()), attributes_of);
            let mut doubt = Doubt::default();
            doubt.pass(self, apply(attributes, out))?;
            apply(children(), out).and(doubt.end())
        };
        match (mode.on_no_match, node.map(|node| node.kind())) {
            ("fail", _) => raise(Code::XTDE0555, "no template matches, and the mode says to fail"),
            _ if matches!(item, Item::Array(_)) => {
                unknown("the built-in rule for an array is not followed")
            }
            ("deep-copy", _) => self.put_items(items, scope, out),
            ("shallow-copy", _) => self.copy_shallow(item, true, scope, out, inside),
            ("shallow-skip", _) => inside(out),
            (_, Some(NodeKind::Document)) | ("text-only-copy", Some(NodeKind::Element)) => {
                apply(children(), out)
            }
            ("text-only-copy", Some(NodeKind::Text | NodeKind::Attribute) | None)
                if item.arity().is_none() =>
            {
                self.printing(out, |out| {
                    self.read_items(items);
                    self.put_text(&self.simple_content(items, "", scope)?, out)
                })
            }
            _ => Ok(()),
        }
    }

    /// Processes each item. Without `is_ordered`, their positions are unknown.
    pub(super) fn apply_rules(
        &self,
        items: &[Item<'a>],
        is_ordered: bool,
        name: Option<QName>,
        arguments: &Arguments<'a>,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let mode = self.mode(name)?;
        let may_go = |item: &Item| item.as_node().is_some_and(|it| self.may_be_ignored(it, scope));
        let is_ordered = is_ordered && !items.iter().any(may_go);
        self.for_items(items, is_ordered, scope, |_, scope| {
            if let Some(triggers) = &mode.triggers
                && let Item::Node(node) = self.context_item(scope)?
                && node.kind() != NodeKind::Document
                && !triggers.iter().any(|local| node.holds_local_name(local))
                && self.skip(node.key().0 as usize, out)
            {
                return Ok(());
            }
            let parts = self.printed_parts();
            let applied =
                self.apply_rule((name, &mode), 0..mode.rules.len(), arguments, scope, out);
            self.leaving_hole(applied, (Hole::Children, parts), scope, out)
        })
    }

    pub(super) fn apply_templates(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let items = match code.site("select") {
            Some(site) => self.select(site, scope)?.0,
            None => match self.context_item(scope)? {
                Item::Node(node) => Sequence::of(children_of(&node)?),
                _ => {
                    return raise(
                        Code::XTTE0510,
                        "the context item is no node, and has no children",
                    );
                }
            },
        };
        let mode = match code.word("mode") {
            Some("#current") => scope.instructed.as_ref().and_then(|current| current.mode),
            word => mode_named(word, code)?,
        };
        let arguments = self.arguments(code, scope)?;
        self.in_sorted_order(code, items, scope, |items, is_ordered| {
            self.apply_rules(items, is_ordered, mode, &arguments, scope, out)
        })?;
        self.try_unread_parameters(&arguments);
        Ok(())
    }

    /// `xsl:next-match` and `xsl:apply-imports`.
    pub(super) fn apply_overridden(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let current = scope.instructed.as_ref().and_then(|it| Some((it.mode, it.rule?)));
        let (name, index) =
            current.ok_or(Stop::error(Code::XTDE0560, "there is no current template rule"))?;
        let (mode, ends) = (self.mode(name)?, &self.stylesheet()?.import_ends);
        let rank = mode.rules[index].template.rank;
        let from_rank = |rank| mode.rules.partition_point(|rule| rule.template.rank < rank);
        let range = match code.kind() {
            "next-match" => index + 1..mode.rules.len(),
            _ if self.processor(scope).has(Habits::SKIPS_IMPORTED_ATTRIBUTES)
                && matches!(self.context_item(scope)?, Item::Node(it) if it.kind() == NodeKind::Attribute) =>
            {
                return self.departs(scope, "`xsl:apply-imports` on an attribute");
            }
            _ if self.processor(scope).has(Habits::APPLIES_ALL_IMPORTS) => {
                // Its built-in rule does not keep track of the rule that it runs for such a node.
                let item = self.context_item(scope)?;
                let is_leaf =
                    |node: &NodeRef| !matches!(node.kind(), NodeKind::Element | NodeKind::Document);
                if item.as_node().is_some_and(is_leaf) {
                    return self.departs(scope, "`xsl:apply-imports` on a node that is no element");
                }
                from_rank(rank + 1)..mode.rules.len()
            }
            _ => from_rank(rank + 1)..from_rank(ends[rank]),
        };
        self.apply_rule((name, &mode), range, &self.arguments(code, scope)?, scope, out)
    }
}
