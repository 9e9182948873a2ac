//! `numpic eval` on the cases of a suite.

use libtest_mimic::Failed;
use rayon::prelude::*;

use crate::assertions::Answer;
use crate::catalog::{Case, Suite};
use crate::support::{eval, none_of};

/// Whether a case is listed, with a reason, as one that numpic does not follow.
pub fn disputed(case: &Case) -> bool {
    include_str!("disputed.tsv").lines().any(|line| line.split('\t').next() == Some(&case.name))
}

enum Verdict {
    Right,
    Unknown(String),
    /// There is an answer, and the runner can't judge it.
    Unjudged(String),
    Wrong(String),
}

fn judge(case: &Case, suite: &Suite) -> Verdict {
    let (query, flags) = (case.standalone(), suite.flags());
    let json = eval(&query, &flags);
    let report =
        || format!("{}\n    gives {}", case.describe(), json.to_string().chars().take(200).collect::<String>());
    if !json["unknown"].is_null() {
        return Verdict::Unknown(report());
    }
    match case.expected.holds(&Answer { json: &json, query: &query, flags: &flags }) {
        Some(true) => Verdict::Right,
        Some(false) => Verdict::Wrong(format!("{}; errors accepted: {:?}", report(), case.expected.codes())),
        None => Verdict::Unjudged(report()),
    }
}

pub fn required(suite: &Suite) -> Result<(), Failed> {
    let cases: Vec<&Case> =
        suite.cases.iter().filter(|case| suite.required.contains(&case.name) && !disputed(case)).collect();
    let fault = |case: &&Case| match judge(case, suite) {
        Verdict::Right => None,
        Verdict::Unknown(report) | Verdict::Unjudged(report) | Verdict::Wrong(report) => Some(report),
    };
    let faults: Vec<String> = cases.par_iter().filter_map(fault).collect();
    println!(
        "\nXPath {}: {} of {} required cases pass",
        suite.flags()[1],
        cases.len() - faults.len(),
        suite.required.len()
    );
    none_of(&faults)
}

pub fn never_wrong(suite: &Suite) -> Result<(), Failed> {
    // Static errors are a compiler's job. And `eval` takes XQuery, so it does not refuse what only XPath lacks.
    let is_exempt = |case: &Case| {
        case.expected.codes().iter().any(|code| code.starts_with("XQST") || (*code == "XPST0003" && !case.is_xquery))
    };
    let applies = |case: &&Case| {
        !case.environment.needs_more
            && !case.is_for_others
            && !suite.required.contains(&case.name)
            && !is_exempt(case)
            && !disputed(case)
    };
    let cases: Vec<&Case> = suite.cases.iter().filter(applies).collect();
    let (mut right, mut unknown, mut unjudged, mut wrong) = (0, 0, 0, Vec::new());
    for verdict in cases.par_iter().map(|case| judge(case, suite)).collect::<Vec<_>>() {
        match verdict {
            Verdict::Right => right += 1,
            Verdict::Unknown(_) => unknown += 1,
            Verdict::Unjudged(_) => unjudged += 1,
            Verdict::Wrong(report) => wrong.push(report),
        }
    }
    println!(
        "\nXPath {}: of {} other cases, {right} right, {unknown} unknown, {unjudged} that the runner can't judge, {} wrong",
        suite.flags()[1],
        cases.len(),
        wrong.len()
    );
    none_of(&wrong)
}
