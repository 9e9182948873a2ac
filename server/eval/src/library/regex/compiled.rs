//! Regular expressions, compiled once on each thread.

use std::cell::RefCell;
use std::rc::Rc;

use fancy_regex::{Captures, Regex, RegexBuilder};
use foldhash::HashMap;
use numpic_base::limits;
use numpic_base::text::quoted;
use numpic_base::value::{Code, Outcome, Stop, beyond_limit, raise, unknown};

use super::syntax::{Flags, Refusal, Translation, translate};
use crate::library::arguments::Arguments;

pub struct Compiled {
    regex: Regex,
    pub flags: Flags,
    pub translation: Translation,
    is_large: bool,
}

type Built = Result<Rc<Compiled>, Refusal>;

fn build(pattern: &str, flags: Flags, may_be_large: bool) -> Built {
    let translate = if flags.is_java { super::java::translate } else { translate };
    let translation = translate(pattern, flags)?;
    let within = |bytes: usize| {
        let mut builder = RegexBuilder::new(&translation.pattern);
        builder.backtrack_limit(limits::BACKTRACKS).delegate_size_limit(bytes).build().ok()
    };
    let small = within(1 << 18);
    let is_large = small.is_none();
    let regex = small.or_else(|| within(if may_be_large { 16 << 20 } else { 0 }));
    Ok(Rc::new(Compiled { regex: regex.ok_or(Refusal::Doubtful)?, flags, translation, is_large }))
}

/// The second argument, with the flags at an index.
pub fn compile(call: &Arguments, flags: usize) -> Outcome<Rc<Compiled>> {
    thread_local!(static KNOWN: RefCell<HashMap<String, Built>> = RefCell::default());
    let (evaluator, pattern, written) = (call.evaluator, call.text(1), call.text(flags));
    let Some(flags) = Flags::parse(written) else {
        return match call.scope.language.allows_v4() || written.contains(';') {
            true => unknown("these flags are not evaluated"),
            false => raise(Code::FORX0001, format!("{} are no flags", quoted(written))),
        };
    };
    let key = format!("{} {written} {pattern}", evaluator.run.is_some());
    // Steps are spent whether or not it is at hand, so no result depends on other files.
    let is_new = evaluator.run.as_ref().is_none_or(|run| !run.regexes.borrow().contains(&key));
    evaluator.spend(if is_new { 2_000 + pattern.len() } else { 2 + pattern.len() / 16 })?;
    let built = KNOWN.with_borrow_mut(|known| {
        if known.len() > 1_000 && !known.contains_key(&key) {
            known.clear();
        }
        let build = || build(pattern, flags, evaluator.run.is_some());
        known.entry(key.clone()).or_insert_with(build).clone()
    });
    if let (true, Some(run)) = (is_new, &evaluator.run) {
        let is_large = built.as_ref().map_or(true, |compiled| compiled.is_large);
        evaluator.spend(if is_large { 1_000_000 } else { 10_000 })?;
        run.regexes.borrow_mut().insert(key);
    }
    match built {
        Err(Refusal::Invalid(reason)) if !call.scope.language.allows_v4() => {
            raise(Code::FORX0002, format!("the regular expression is invalid: {reason}"))
        }
        built => built.or(unknown("this regular expression is not evaluated")),
    }
}

fn too_long<T>(call: &Arguments) -> Outcome<T> {
    call.evaluator.spend(limits::BACKTRACKS)?;
    beyond_limit("a regular expression takes more steps than the limit allows")
}

impl Compiled {
    fn pay(&self, call: &Arguments, bytes: usize) -> Outcome<()> {
        let backtracking = if self.translation.backtracks { 200 + 20 * bytes } else { 0 };
        call.evaluator.spend(backtracking + bytes * (1 + call.text(1).len() / 64) / 4)
    }

    pub fn is_match(&self, call: &Arguments, text: &str) -> Outcome<bool> {
        self.pay(call, text.len())?;
        self.regex.is_match(text).or_else(|_| too_long(call))
    }

    /// Calls `each` with the text before each match and with the match, and returns the rest.
    pub fn split<'t>(
        &self,
        call: &Arguments,
        text: &'t str,
        mut each: impl FnMut(&'t str, &Captures<'t, str>) -> Outcome<()>,
    ) -> Outcome<&'t str> {
        if self.is_match(call, "")? {
            return Err(match call.scope.language.allows_v4() {
                true => Stop::unknown("the regular expression matches the empty string"),
                false => {
                    Stop::error(Code::FORX0003, "the regular expression matches the empty string")
                }
            });
        }
        self.pay(call, text.len())?;
        let mut end = 0;
        for captures in self.regex.captures_iter(text) {
            let captures = captures.or_else(|_| too_long(call))?;
            let Some(whole) = captures.get(0) else { continue };
            // A search may look at all the text that is left.
            call.evaluator.spend(4 + (text.len() - end) / 4_000)?;
            each(&text[end..whole.start()], &captures)?;
            end = whole.end();
        }
        Ok(&text[end..])
    }
}
