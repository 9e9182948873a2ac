//! Follows an XSLT stylesheet.

use std::cell::Cell;

use foldhash::HashSet;
use numpic_base::text::Span;
use numpic_base::value::{Outcome, Reason, Stop};
use numpic_eval::{Evaluator, Event, EventKind, Mode};

use super::judge::{Effect, SUSPECTS};
use super::session::Session;

/// What tells one result from another. Of a result that is unknown, its known parts count.
fn outcome(evaluator: &Evaluator, end: &Outcome<()>) -> Outcome<String> {
    match end {
        Err(stop @ Stop::Unknown(Reason::Limit(_))) => Err(stop.clone()),
        Err(Stop::Error(raised)) => Ok(format!("{} {}", evaluator.digest(), raised.code_name())),
        _ => Ok(evaluator.digest()),
    }
}

/// Finds the texts that are amiss and reach the result. One that went into a variable may come out
/// anywhere, or only look like another. So the run is repeated with a mark on it.
fn judge_texts<'a>(session: &mut Session<'_, 'a>, events: &[Event<'a>], actual: Option<&str>) {
    let evaluator = session.evaluator;
    let is_text = |event: &&Event| match &event.kind {
        EventKind::Written { text, .. } => event.is_held && evaluator.has_printed(text),
        _ => false,
    };
    let printed = evaluator.take_printed();
    let unseen = events.iter().filter(is_text).map(|event| (event, false));
    let (mut tried, mut left) = (HashSet::default(), SUSPECTS);
    for (event, is_seen) in printed.iter().map(|event| (event, true)).chain(unseen) {
        if !tried.insert(event.key()) && !is_seen {
            continue;
        }
        let has_mark = Cell::new(false);
        let marked = |twin: &Evaluator<'a>| {
            let outcome = outcome(twin, &twin.transform_input());
            has_mark.set(twin.has_printed_mark());
            outcome
        };
        let is_worth_a_run = event.is_held && actual.is_some() && (is_seen || left > 0);
        left = left.saturating_sub(usize::from(!is_seen));
        let other = is_worth_a_run
            .then(|| session.judge.otherwise(Mode::Marked, Some(event.key()), &marked));
        // A mark that changes the course of the run proves nothing.
        let is_alike = matches!(other, Some(Some((Ok(other), _))) if Some(&*other) == actual);
        if if is_alike { has_mark.get() } else { is_seen } {
            session.judge.convict(event);
        }
    }
}

pub(crate) fn follow<'a>(session: &mut Session<'_, 'a>) {
    let (program, evaluator) = (session.program, session.evaluator);
    for gap in program.context.gaps() {
        session.leave_out_code(gap);
    }
    let (end, events) = evaluator.task(|| evaluator.transform_input());
    if session.wants.faults {
        let again = |twin: &Evaluator<'a>| outcome(twin, &twin.transform_input());
        let actual = outcome(evaluator, &end);
        judge_texts(session, &events, actual.as_deref().ok());
        if let Ok(actual) = actual {
            session.judge.judge(&events, &actual, Effect::Other, &again);
        }
    }
    for (raised, instruction) in evaluator.take_passed_errors() {
        let (location, at) =
            instruction.unwrap_or_else(|| (program.root().file.location(Span::at(0)), None));
        session.stop(Stop::Error(raised), location, None, at);
    }
    if let Err(stop) = end {
        if let Stop::Unknown(reason) = &stop {
            evaluator.print_unknown(reason);
        }
        end_with(session, stop);
    }
}

/// Notes why a stylesheet has not run to its end.
pub(crate) fn end_with(session: &mut Session, stop: Stop) {
    let (program, evaluator) = (session.program, session.evaluator);
    let start = || program.root().file.location(Span::at(0));
    let (location, at) = evaluator.failed_instruction().unwrap_or_else(|| (start(), None));
    match stop {
        Stop::Error(raised) if evaluator.is_muted() => {
            let location =
                evaluator.failing(&raised).map_or(location, |spot| session.locate(&spot));
            let reason = format!("this fails with {}, if the run gets here", raised.code_name());
            evaluator.print_unknown(&Reason::Undecidable(reason.clone().into()));
            session.leave_out(Some(location), reason)
        }
        stop => session.stop(stop, location, None, at),
    }
}
