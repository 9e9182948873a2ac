//! Follows an XSLT stylesheet.

use super::explain::explain;
use super::session::Session;
use crate::analysis::{Analysis, Event, Happening};
use crate::text::Span;
use crate::value::{Outcome, Reason, Stop};

/// What tells one result from another. Of a result that is unknown, its known parts count.
fn outcome(analysis: &Analysis, end: &Outcome<()>) -> Outcome<String> {
    match end {
        Err(stop @ Stop::Unknown(Reason::Limit(_))) => Err(stop.clone()),
        Err(Stop::Error(raised)) => Ok(format!("{} {}", analysis.digest(), raised.code_name())),
        _ => Ok(analysis.digest()),
    }
}

/// Whether a comparison with NaN is a stylesheet's way to ask if there is a value: it sets one that
/// is blank against a constant, as `number(discount) > 0` does, or it reads no document at all.
fn is_idiom<'a>(analysis: &Analysis<'a>, Event { spot, happening, .. }: &Event<'a>) -> bool {
    let Happening::Undefined { .. } = happening else { return false };
    let row = explain(analysis, spot);
    !row.reads_oddity(row.children.len() > 1)
}

pub(super) fn follow<'a>(session: &mut Session<'_, 'a>) {
    let (program, analysis) = (session.program, session.analysis);
    for gap in program.context.gaps() {
        session.leave_out(Some(gap.location.clone()), gap.reason.clone());
    }
    let (end, mut events) = analysis.task(|| analysis.transform_input());
    if session.wants.faults {
        events.retain(|event| !is_idiom(analysis, event));
        let again = |twin: &Analysis<'a>| outcome(twin, &twin.transform_input());
        let actual = outcome(analysis, &end);
        session.judge.judge_printed(
            &analysis.take_printed(),
            actual.as_deref().unwrap_or(""),
            &again,
        );
        if let Ok(actual) = actual {
            session.judge.judge(&events, &actual, false, &again);
        }
    }
    let Err(stop) = end else { return };
    let start = || program.root().file.location(Span::at(0));
    let (location, at) = analysis.failed_instruction().unwrap_or_else(|| (start(), None));
    match stop {
        Stop::Error(raised) if analysis.is_muted() => {
            let location = analysis.failing(&raised).map_or(location, |spot| session.locate(&spot));
            let reason = format!("this fails with {}, if the run gets here", raised.code_name());
            session.leave_out(Some(location), reason)
        }
        stop => session.stop(stop, location, None, at),
    }
}
