//! Follows an XQuery, or a file of XPath.

use numpic_base::text::Span;
use numpic_base::value::{Outcome, Reason, Stop};
use numpic_eval::{Evaluator, Origin, Query};

use super::judge::Effect;
use super::session::Session;

/// Adds what a query prints. Of a result that is unknown, those are its known parts.
fn print<'a>(query: Query<'a>, evaluator: &Evaluator<'a>, out: &mut String) -> Outcome<()> {
    let body = query.start(evaluator)?;
    match evaluator.evaluate(body.expr, &body.scope) {
        Err(stop) if stop.is_undecided() => {
            let written =
                evaluator.unrecorded(|| evaluator.write_parts(body.expr, &body.scope, out));
            evaluator.print_text(out, Origin::default());
            written.and(Err(stop))
        }
        Ok(value) if evaluator.trace_options().prints => evaluator.print_items(&value, &body.scope),
        value => evaluator.write(&value?, &body.scope, out),
    }
}

pub(crate) fn follow<'a>(session: &mut Session<'_, 'a>) {
    let (program, evaluator) = (session.program, session.evaluator);
    let query = Query { file: program.root().file, context: &program.context };
    for gap in program.context.gaps() {
        session.leave_out_code(gap);
    }
    let mut output = String::new();
    let (result, events) = evaluator.task(|| print(query, evaluator, &mut output));
    let again = |twin: &Evaluator<'a>| {
        let mut other = String::new();
        match print(query, twin, &mut other) {
            Err(stop) if !stop.is_undecided() => Err(stop),
            _ => Ok(other),
        }
    };
    match &result {
        _ if !session.wants.faults => {}
        Err(Stop::Error(_)) => session.judge.judge_failure(&events, &again),
        _ => session.judge.judge(&events, &output, Effect::Prints, &again),
    }
    if let Err(Stop::Unknown(reason)) = &result {
        evaluator.print_unknown(reason);
    }
    match result {
        Ok(()) | Err(Stop::Unknown(Reason::Clock(_))) => {}
        Err(stop) => session.stop(stop, query.file.location(Span::at(0)), None, None),
    }
}
