//! `numpic eval` on the cases of a suite.

use libtest_mimic::Failed;
use rayon::prelude::*;

use crate::assertions::Answer;
use crate::catalog::{Case, Suite};
use crate::known;
use crate::support::{eval_in, figure, none_of, published};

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
    let (query, mut flags) = (case.standalone(), suite.flags().to_vec());
    flags
        .extend(case.environment.input.iter().flat_map(|path| ["--input", path.to_str().unwrap()]));
    let (folder, json) = (&suite.root, eval_in(&suite.root, &query, &flags));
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
    match case.expected.holds(&Answer { json: &json, query: &query, flags: &flags, folder }) {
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

/// Static errors are a compiler's job. And `eval` takes XQuery, so it does not refuse what only
/// XPath lacks.
fn is_exempt(case: &Case) -> bool {
    let is_static =
        |code: &&str| code.starts_with("XQST") || (*code == "XPST0003" && !case.is_xquery);
    case.expected.codes().iter().any(is_static)
}

/// How many cases are right, unknown and beyond the runner to judge. None may be wrong.
fn tally(cases: &[&Case], suite: &Suite) -> Result<[usize; 3], Failed> {
    let (mut counts, mut wrong) = ([0; 3], Vec::new());
    let is_verbose = std::env::var_os("NUMPIC_VERBOSE").is_some();
    for verdict in cases.par_iter().map(|case| judge(case, suite)).collect::<Vec<_>>() {
        match &verdict {
            Verdict::Unknown(report) | Verdict::Unjudged(report) if is_verbose => {
                println!("{report}")
            }
            _ => {}
        }
        match verdict {
            Verdict::Right => counts[0] += 1,
            Verdict::Unknown(_) => counts[1] += 1,
            Verdict::Unjudged(_) => counts[2] += 1,
            Verdict::Wrong(report) => wrong.push(report),
        }
    }
    none_of(&wrong).map(|()| counts)
}

/// The cases whose context item is an untyped document.
pub fn with_documents(suite: &Suite) -> Result<(), Failed> {
    let applies =
        |case: &&Case| case.environment.input.is_some() && !case.is_for_others && !disputed(case);
    let all: Vec<&Case> = suite.cases.iter().filter(applies).collect();
    let (exempt, cases): (Vec<&Case>, Vec<&Case>) = all.iter().partition(|case| is_exempt(case));
    let [right, unknown, unjudged] = tally(&cases, suite)?;
    let counts = [
        ("Cases with an untyped document as their context", all.len()),
        ("of which right", right),
        ("of which unknown", unknown),
        ("of which beyond the runner to judge", unjudged),
        ("of which wrong", 0),
        ("of which not run, for a static error", exempt.len()),
    ];
    published(&counts.map(|(title, count)| suite.row(title, &figure(count))))
}

pub fn never_wrong(suite: &Suite) -> Result<(), Failed> {
    let applies = |case: &&Case| {
        !case.environment.needs_more
            && case.environment.input.is_none()
            && !case.is_for_others
            && !suite.required.contains(&case.name)
            && !disputed(case)
    };
    let (exempt, cases): (Vec<&Case>, Vec<&Case>) =
        suite.cases.iter().filter(applies).partition(|case| is_exempt(case));
    let [right, unknown, unjudged] = tally(&cases, suite)?;
    let counts = [
        ("Other cases with no document: right", right),
        ("unknown", unknown),
        ("beyond the runner to judge", unjudged),
        ("wrong", 0),
        ("not run: static errors that `eval` does not look for", exempt.len()),
    ];
    published(&counts.map(|(title, count)| suite.row(title, &figure(count))))
}
