//! `numpic eval` on the cases of a suite.

use libtest_mimic::Failed;
use rayon::prelude::*;

use crate::assertions::Answer;
use crate::catalog::{Case, Suite};
use crate::known;
use crate::support::{eval, figure, none_of, published};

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
    let report = || {
        format!(
            "{}\n    gives {}",
            case.describe(),
            json.to_string().chars().take(200).collect::<String>()
        )
    };
    if !json["unknown"].is_null() {
        return Verdict::Unknown(report());
    }
    match case.expected.holds(&Answer { json: &json, query: &query, flags: &flags }) {
        Some(true) => Verdict::Right,
        Some(false) => {
            Verdict::Wrong(format!("{}; errors accepted: {:?}", report(), case.expected.codes()))
        }
        None => Verdict::Unjudged(report()),
    }
}

pub fn required(suite: &Suite) -> Result<(), Failed> {
    let cases: Vec<&Case> = suite
        .cases
        .iter()
        .filter(|case| suite.required.contains(&case.name) && !disputed(case))
        .collect();
    let fault = |case: &&Case| match judge(case, suite) {
        Verdict::Right => None,
        Verdict::Unknown(report) | Verdict::Unjudged(report) | Verdict::Wrong(report) => {
            Some((case.name.clone(), report))
        }
    };
    let faults: Vec<(String, String)> = cases.par_iter().filter_map(fault).collect();
    known::exactly(&format!("{} required", suite.name()), &faults)?;
    let cell =
        format!("{} of {}", figure(cases.len() - faults.len()), figure(suite.required.len()));
    published(&[suite.row("Required cases that pass", &cell)])
}

pub fn never_wrong(suite: &Suite) -> Result<(), Failed> {
    // Static errors are a compiler's job. And `eval` takes XQuery, so it does not refuse what only
    // XPath lacks.
    let is_exempt = |case: &Case| {
        case.expected
            .codes()
            .iter()
            .any(|code| code.starts_with("XQST") || (*code == "XPST0003" && !case.is_xquery))
    };
    let applies = |case: &&Case| {
        !case.environment.needs_more
            && !case.is_for_others
            && !suite.required.contains(&case.name)
            && !disputed(case)
    };
    let (exempt, cases): (Vec<&Case>, Vec<&Case>) =
        suite.cases.iter().filter(applies).partition(|case| is_exempt(case));
    let (mut right, mut unknown, mut unjudged, mut wrong) = (0, 0, 0, Vec::new());
    for verdict in cases.par_iter().map(|case| judge(case, suite)).collect::<Vec<_>>() {
        match verdict {
            Verdict::Right => right += 1,
            Verdict::Unknown(_) => unknown += 1,
            Verdict::Unjudged(_) => unjudged += 1,
            Verdict::Wrong(report) => wrong.push(report),
        }
    }
    none_of(&wrong)?;
    let counts = [
        ("Other cases with no document: right", right),
        ("unknown", unknown),
        ("beyond the runner to judge", unjudged),
        ("wrong", wrong.len()),
        ("not run: static errors that `eval` does not look for", exempt.len()),
    ];
    published(&counts.map(|(title, count)| suite.row(title, &figure(count))))
}
