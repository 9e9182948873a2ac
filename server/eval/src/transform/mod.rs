//! Follows the instructions of a stylesheet, as a processor would.
//!
//! The result is built only for a [`stage`] of a pipeline. Otherwise only its text is looked at on
//! the way, to tell what is printed.
//! Section numbers are those of XSLT 3.0.

mod branches;
mod departures;
mod descent;
mod exslt;
mod grouping;
mod holes;
mod idle;
mod instructions;
mod loops;
mod merging;
mod nodes;
mod numbering;
mod output;
mod populated;
mod rules;
mod sorting;
mod space;
mod stage;
mod stylesheet;
mod templates;
mod unread;
mod variables;

use std::cell::{Cell, OnceCell, RefCell};
use std::hash::{DefaultHasher, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

pub use templates::FunctionResult;
pub(super) use variables::Deferred;

use numpic_base::text::trim;
use numpic_base::value::{Atomic, AtomicType, Code, Outcome, Stop, cast, raise, unknown};
use numpic_model::document::Place;
use numpic_model::host::sheet::Instruction;
use numpic_model::host::{Content, QName, SiteId, ns};
use numpic_model::project::{Entry, Location, PartRef};

use super::scope::Focus;
use super::{Evaluator, Item, Scope, Sequence, Spot, identity, is_shown_in};
use output::Out;
use stylesheet::Stylesheet;

/// What one run of a stylesheet keeps.
pub(super) struct Transform<'a> {
    entry: &'a Entry,
    stylesheet: OnceCell<Outcome<Stylesheet<'a>>>,
    /// While the declarations are collected, `use-when` does without them.
    is_collecting: Cell<bool>,
    /// Whether each instruction with `use-when` is there, by its identity.
    used: RefCell<HashMap<usize, Outcome<bool>>>,
    counters: RefCell<HashMap<usize, Rc<numbering::Counter<'a>>>>,
    departures: departures::Departures<'a>,
    /// The text of the result, or of a very long one its latest part.
    printed: RefCell<String>,
    /// Of all the result so far, without any mark.
    digest: RefCell<DefaultHasher>,
    has_printed_mark: Cell<bool>,
    /// Whether its result is the input of another run.
    is_stage: Cell<bool>,
    /// Whether idle instructions are performed too.
    is_whole: Cell<bool>,
    result_documents: RefCell<HashSet<String>>,
    /// The empty string of every global parameter that has no default and is not given.
    blank: Arc<str>,
    /// The variables and functions that are being evaluated.
    temporaries: Cell<usize>,
    /// What has put a value into the innermost of those.
    writer: RefCell<variables::Writer<'a>>,
    /// The tests of branches that have been evaluated, while [`Evaluator::result_of`] asks for them.
    tests: RefCell<Option<Vec<Spot<'a>>>>,
    /// What `func:result` has given in the innermost `func:function`.
    exslt_results: RefCell<Option<Vec<Sequence<'a>>>>,
    /// The latest instruction that has raised an error of its own, with its context node.
    failed: RefCell<Option<(Location, Option<Place>)>>,
}

/// The parts of the dynamic context that only instructions set (section 5.4).
#[derive(Clone, Default)]
pub(super) struct Current<'a> {
    /// `None` is the unnamed one.
    mode: Option<QName>,
    /// The index of the template rule in its mode.
    rule: Option<usize>,
    tunnel: variables::Passed<'a>,
    /// How the body of the innermost `xsl:iterate` has ended.
    jump: Option<Rc<RefCell<Option<loops::Jump<'a>>>>>,
    pub group: Option<Sequence<'a>>,
    pub grouping_key: Option<Sequence<'a>>,
    pub merged: Option<Rc<merging::MergeGroup<'a>>>,
    /// The groups of a regular expression, after its whole match.
    pub captured: Rc<[String]>,
}

impl<'a> Transform<'a> {
    pub fn new(entry: &'a Entry) -> Transform<'a> {
        let (stylesheet, used, counters, printed, digest) = Default::default();
        let (has_printed_mark, result_documents, temporaries, writer, failed) = Default::default();
        Transform {
            entry,
            stylesheet,
            is_collecting: false.into(),
            used,
            counters,
            departures: Default::default(),
            printed,
            digest,
            has_printed_mark,
            is_stage: false.into(),
            is_whole: false.into(),
            result_documents,
            blank: String::new().into(),
            temporaries,
            writer,
            tests: RefCell::default(),
            exslt_results: RefCell::default(),
            failed,
        }
    }
}

impl<'a> Scope<'a> {
    /// With an item as the focus of instructions. A size of 0 is for an order that is not known.
    pub(super) fn on_current(&self, item: &Item<'a>, index: usize, size: usize) -> Scope<'a> {
        let current = Sequence::from(item.clone());
        self.moved_to(Focus::Known(current.clone(), index + 1, size), current)
    }

    fn instructing(&self, change: impl FnOnce(&mut Current<'a>)) -> Scope<'a> {
        let mut scope = self.clone();
        change(Rc::make_mut(scope.instructed.get_or_insert_default()));
        scope
    }

    /// For instructions that move the focus, and so have no template rule.
    fn without_rule(&self) -> Scope<'a> {
        self.instructing(|current| current.rule = None)
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn transform(&self) -> Outcome<&Transform<'a>> {
        self.run()?.transform.as_ref().ok_or(Stop::unknown("no stylesheet is run"))
    }

    /// Whether the entry that runs is a stylesheet.
    pub(crate) fn runs_stylesheet(&self) -> bool {
        self.transform().is_ok_and(|transform| !transform.is_of_schema())
    }

    /// Runs the stylesheet: its rules on the input, or else its initial template.
    pub fn transform_input(&self) -> Outcome<()> {
        self.transform_into(&mut Out::result())
    }

    fn transform_into(&self, out: &mut Out<'a>) -> Outcome<()> {
        let (stylesheet, input) = (self.stylesheet()?, self.enter_input()?);
        let top = self.global_scope(stylesheet.part_ref);
        self.start_globals(&top)?;
        let initial = QName::new(ns::XSLT, "initial-template");
        let mode = stylesheet.root.default_mode;
        let end = match input {
            _ if stylesheet.has_template(initial)
                && (input.is_none() || self.mode(mode)?.is_empty()) =>
            {
                self.call_template(initial, &Default::default(), &top, out)
            }
            Some(input) => {
                self.apply_rules(&[input.into()], true, mode, &Default::default(), &top, out)
            }
            None => raise(Code::XPDY0002, "there is no input, and no initial template"),
        };
        if self.records_variables() {
            self.show_unread_globals();
        }
        if out.has_content() && self.transform()?.result_documents.borrow().contains("") {
            return end.and(raise(Code::XTDE1490, "the principal result is written twice"));
        }
        end
    }

    /// Tells what has been printed from any other result.
    pub fn digest(&self) -> String {
        self.transform().map(|it| it.digest.borrow().finish().to_string()).unwrap_or_default()
    }

    /// Whether the text of a number is seen in the result.
    pub fn has_printed(&self, text: &str) -> bool {
        self.transform().is_ok_and(|transform| is_shown_in(&transform.printed.borrow())(text))
    }

    pub fn has_printed_mark(&self) -> bool {
        self.transform().is_ok_and(|transform| transform.has_printed_mark.get())
    }

    /// Where the latest error that no expression has raised comes from, and its context node.
    pub fn failed_instruction(&self) -> Option<(Location, Option<Place>)> {
        self.transform().ok()?.failed.borrow().clone()
    }

    /// The scope at the top of a module.
    fn global_scope(&self, part_ref: PartRef<'a>) -> Scope<'a> {
        let mut scope = self.scope(part_ref, part_ref.part().site(0));
        scope.current = self.focus(&scope).map(|(item, ..)| item).unwrap_or_default();
        scope.concrete = true;
        scope
    }

    /// The scope of a site of the same module.
    fn at(&self, site: SiteId, outer: &Scope<'a>) -> Scope<'a> {
        let mut scope = outer.at_site(outer.part_ref.part().site(site));
        if scope.statics().level != outer.statics().level {
            scope.language = self.language(scope.part_ref, scope.statics().level);
        }
        scope
    }

    /// The value of an expression that steers an instruction, with its scope.
    fn select(&self, site: SiteId, outer: &Scope<'a>) -> Outcome<(Sequence<'a>, Scope<'a>)> {
        self.needing(self.value_at(site, outer))
    }

    fn value_at(&self, site: SiteId, outer: &Scope<'a>) -> Outcome<(Sequence<'a>, Scope<'a>)> {
        let scope = self.at(site, outer);
        let value = self.eval(self.parsed_expression(&scope)?, &scope)?;
        self.require_rewindable(&value, &scope).map(|()| (value, scope))
    }

    /// The same for an attribute that an instruction must have.
    fn required(
        &self,
        code: &Instruction,
        name: &str,
        outer: &Scope<'a>,
    ) -> Outcome<(Sequence<'a>, Scope<'a>)> {
        self.select(code.site(name).ok_or_else(|| lacks(code, name))?, outer)
    }

    /// The text of a value template.
    fn template_text(&self, content: &Content, outer: &Scope<'a>) -> Outcome<String> {
        match content {
            Content::Text(literal) => Ok(literal.text.to_string()),
            Content::ValueOf(site)
                if trim(&outer.part_ref.part().site(*site).source.text).is_empty() =>
            {
                Ok(String::new())
            }
            Content::ValueOf(site) => {
                let (value, scope) = self.value_at(*site, outer)?;
                self.value_of(&value, &scope)
            }
            Content::Joined(parts) => {
                let (mut text, mut doubt) = (String::new(), super::xpath::Doubt::default());
                for part in parts {
                    text.extend(doubt.pass(self, self.template_text(part, outer))?);
                }
                doubt.end().map(|()| text)
            }
            _ => unknown("some text of the stylesheet can't be read"),
        }
    }

    /// The same for one that goes into what is being made.
    fn printed_template(&self, content: &Content, outer: &Scope<'a>) -> Outcome<String> {
        let text = self.template_text(content, outer);
        if let Some(printer) = self.printer() {
            let parts = if let Content::Joined(parts) = content {
                parts
            } else {
                std::slice::from_ref(content)
            };
            let site =
                |part: &Content| if let Content::ValueOf(site) = part { Some(*site) } else { None };
            match parts.iter().find_map(site) {
                Some(site) => self.note_printing(&self.at(site, outer)),
                None => printer.set_writer(None),
            }
        }
        text
    }

    /// Evaluates an attribute that is a value template, if the instruction has it.
    fn setting(
        &self,
        code: &Instruction,
        name: &str,
        scope: &Scope<'a>,
    ) -> Outcome<Option<String>> {
        code.attribute(name).map(|content| self.template_text(content, scope)).transpose()
    }

    /// Evaluates the `lang` attribute, and raises XTDE0030 if it is no language tag.
    fn language_of(&self, code: &Instruction, scope: &Scope<'a>) -> Outcome<Option<String>> {
        let given = self.setting(code, "lang", scope)?.filter(|text| !trim(text).is_empty());
        let is_valid = |text: &str| cast(&Atomic::string(text), AtomicType::Language).is_ok();
        if self.processor(scope).is_modern() && !given.as_deref().is_none_or(is_valid) {
            return raise(Code::XTDE0030, "`lang` is no language");
        }
        Ok(given)
    }

    /// Whether `use-when` keeps an element.
    fn is_used(&self, code: &'a Instruction, part_ref: PartRef<'a>) -> Outcome<bool> {
        if !part_ref.part().has_use_when || code.attribute("use-when").is_none() {
            return Ok(true);
        }
        let known = &self.transform()?.used;
        if let Some(is_used) = known.borrow().get(&identity(code)) {
            return is_used.clone();
        }
        let scope = self.global_scope(part_ref).focused(Focus::Absent);
        let test = || self.required(code, "use-when", &scope)?.0.truth();
        let is_used = self.unrecorded(|| self.noting_events(test).0);
        known.borrow_mut().insert(identity(code), is_used.clone());
        is_used
    }

    /// The children of an instruction that are of some kinds.
    fn parts(
        &self,
        code: &'a Instruction,
        kinds: &[&str],
        part_ref: PartRef<'a>,
    ) -> Outcome<Vec<&'a Instruction>> {
        let mut parts = Vec::new();
        for part in code.elements().filter(|part| kinds.contains(&part.kind())) {
            if self.is_used(part, part_ref)? {
                parts.push(readable(part)?);
            }
        }
        Ok(parts)
    }
}

fn readable(code: &Instruction) -> Outcome<&Instruction> {
    if code.is_unreadable() {
        return unknown("an attribute is computed, or comes from an entity that can't be read");
    }
    Ok(code)
}

fn lacks(code: &Instruction, attribute: &str) -> Stop {
    Stop::unknown(format!("`xsl:{}` has no valid `{attribute}`", code.kind()))
}
