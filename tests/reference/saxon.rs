//! `numpic eval` against Saxon-HE.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;
use rayon::prelude::*;

use crate::explain;
use crate::generate::{CALLS, EUROPEAN, european, number, pick, picture, published, seeded};
use crate::support::{ROOT, eval, figure, none_of, run, text};

/// Gives the reason from the specification for a difference between numpic's result and Saxon's, if
/// there is one.
type Explain = fn(expression: &str, ours: &str, theirs: &str) -> Option<explain::Reason>;

fn with_prolog(expression: &str) -> String {
    format!("declare decimal-format eu {EUROPEAN}; {expression}")
}

fn results(expressions: &[String], processor: &str) -> Vec<String> {
    let result = |expression: &String| {
        let answer = eval(&with_prolog(expression), &["--processor", processor]);
        answer["items"][0]["value"].as_str().map_or_else(
            || format!("!{}", answer["error"]["code"].as_str().unwrap_or("unknown")),
            String::from,
        )
    };
    expressions.par_iter().map(result).collect()
}

/// What Saxon gives for each query.
pub fn answers(python: &Path, queries: &[String]) -> Vec<String> {
    let script = Path::new(ROOT).join("tests/reference/saxon.py");
    serde_json::from_value(
        run(Command::new(python).arg(script), &serde_json::to_vec(queries).unwrap()).json(),
    )
    .unwrap()
}

/// Saxon's results, if its model has the same.
fn held_to_saxon(python: &Path, expressions: &[String]) -> Result<serde_json::Value, Failed> {
    let guard = |expression| {
        let handler = "'!' || local-name-from-QName($err:code)";
        with_prolog(&format!("try {{ string({expression}) }} catch * {{ {handler} }}"))
    };
    let theirs = serde_json::json!(answers(python, &Vec::from_iter(expressions.iter().map(guard))));
    let modelled = results(expressions, "saxon");
    let misses = (0..expressions.len()).filter(|&i| theirs[i] != modelled[i]);
    let describe =
        |i: usize| format!("{}: model {:?}, Saxon {}", expressions[i], modelled[i], theirs[i]);
    none_of(&Vec::from_iter(misses.map(describe))).map(|()| theirs)
}

fn compare(
    python: &Path,
    title: &str,
    expressions: &[String],
    explain: Explain,
) -> Result<(), Failed> {
    let (theirs, ours) = (held_to_saxon(python, expressions)?, results(expressions, "w3c"));
    let (mut explained, mut unexplained): (BTreeMap<explain::Reason, usize>, _) =
        (BTreeMap::new(), Vec::new());
    for (i, (expression, ours)) in
        expressions.iter().zip(&ours).enumerate().filter(|(i, (_, ours))| theirs[i] != **ours)
    {
        match explain(expression, ours, text(&theirs[i])) {
            Some(reason) => *explained.entry(reason).or_default() += 1,
            None => unexplained.push(format!("{expression}: numpic {ours:?}, Saxon {}", theirs[i])),
        }
    }
    none_of(&unexplained)?;
    let agreeing = ours.len() - explained.values().sum::<usize>();
    let kinds = explained
        .iter()
        .map(|((section, what), count)| format!("| {section} | {what} | {count} |"));
    let total = format!("| {title} | {1} of {1} | {0} |", figure(agreeing), figure(ours.len()));
    published(&kinds.chain([total]).collect::<Vec<_>>())
}

fn typed(rng: &mut fastrand::Rng) -> String {
    match rng.u8(..20) {
        0 => pick(
            rng,
            &[
                "xs:double('NaN')",
                "xs:double('INF')",
                "xs:float('-INF')",
                "-0e0",
                "0",
                "0.0",
                "1e300",
                "1.5e-200",
            ],
        )
        .into(),
        1..4 => format!("xs:float('{}')", number(rng)),
        4..11 => format!("({}e0)", number(rng)),
        _ => format!("({})", number(rng)),
    }
}

pub fn format_number(python: &Path) -> Result<(), Failed> {
    let rng = &mut seeded(1);
    let call = |_| match (typed(rng), picture(rng, "e"), rng.u8(..5)) {
        (value, picture, 0) => format!("format-number({value}, \"{}\", 'eu')", european(&picture)),
        (value, picture, _) => format!("format-number({value}, \"{picture}\")"),
    };
    compare(
        python,
        "`format-number`",
        &(0..CALLS).map(call).collect::<Vec<_>>(),
        explain::format_number,
    )
}

pub fn arithmetic(python: &Path) -> Result<(), Failed> {
    let rng = &mut seeded(2);
    let expression = |_| match rng.u8(..10) {
        0 => format!(
            "{}({}, {})",
            pick(rng, &["round", "round-half-to-even"]),
            typed(rng),
            rng.i8(-3..6)
        ),
        1 => format!(
            "{}({})",
            pick(
                rng,
                &[
                    "round",
                    "floor",
                    "ceiling",
                    "abs",
                    "xs:integer",
                    "xs:decimal",
                    "xs:float",
                    "xs:double"
                ]
            ),
            typed(rng)
        ),
        _ => format!(
            "{} {} {}",
            typed(rng),
            pick(rng, &["+", "-", "*", "div", "div", "idiv", "mod", "eq", "lt"]),
            typed(rng)
        ),
    };
    compare(
        python,
        "Arithmetic",
        &(0..CALLS / 2).map(expression).collect::<Vec<_>>(),
        explain::arithmetic,
    )
}

/// Words and names in many languages, on which the specification has no verdict.
pub fn languages(python: &Path) -> Result<(), Failed> {
    let rng = &mut seeded(9);
    let call = |_| {
        let language = pick(rng, &["en", "en-GB", "de", "fr-CA", "ja", "pl", "xib"]);
        let most = 10i64.pow(rng.u32(1..12));
        if rng.bool() {
            let picture = pick(rng, &["w", "W", "Ww", "w;o", "Ww;o", "1;o", "1"]);
            return format!("format-integer({}, '{picture}', '{language}')", rng.i64(0..most));
        }
        let markers =
            ["[MNn]", "[FNn,*-3]", "[Dwo]", "[D1o]", "[YWw]", "[Y01,*-3]", "[f01,*-4]", "[P]"];
        let (year, month, day) = (rng.u32(1000..3000), rng.u8(1..=12), rng.u8(1..=28));
        let value = format!("xs:dateTime('{year}-{month:02}-{day:02}T16:05:09.123456')");
        format!("format-dateTime({value}, '{}', '{language}', (), ())", pick(rng, &markers))
    };
    let calls = Vec::from_iter((0..CALLS / 10).map(call));
    held_to_saxon(python, &calls)?;
    published(&[format!(
        "| Words and names, in seven languages | {0} of {0} |",
        figure(calls.len())
    )])
}

pub fn integers_and_dates(python: &Path) -> Result<(), Failed> {
    let rng = &mut seeded(3);
    let call = |_| {
        if rng.u8(..3) == 0 {
            let token = pick(
                rng,
                &[
                    "1", "001", "#,##0", "0,00,000", "#'000", "# 000", "٠٠١", "A", "a", "I", "i",
                    "①", "一", "あ", "0#", ",0", "0,,0", "1a", "",
                ],
            );
            let most = 10i32.pow(rng.u32(1..8));
            return format!(
                "format-integer({}, \"{token}{}\")",
                rng.i32(-most / 5..most),
                pick(rng, &["", "", "", ";o", ";c", ";x", ";o(-e)"])
            );
        }
        let (year, month, day, zone) = (
            rng.u32(1..3000),
            rng.u8(1..=12),
            rng.u8(1..=28),
            pick(rng, &["", "Z", "+05:30", "-08:00", "+13:00"]),
        );
        let value = format!(
            "{year:04}-{month:02}-{day:02}T{:02}:{:02}:{:02}{}{zone}",
            rng.u8(..24),
            rng.u8(..60),
            rng.u8(..60),
            pick(rng, &["", ".5", ".007", ".123456"])
        );
        let marker = match rng.u8(..8) {
            0..4 => format!(
                "{}{}{}",
                pick(rng, &["Y", "M", "D", "d", "W", "w", "H", "h", "m", "s"]),
                pick(rng, &["", "1", "01", "0001", "1o", "I", "#1"]),
                pick(rng, &["", "", "", ",2", ",3-4", ",2-2", ",0", ",3-1"])
            ),
            4 => format!(
                "{}{}{}",
                pick(rng, &["M", "F"]),
                pick(rng, &["N", "n", "Nn"]),
                pick(rng, &["", ",*-3", ",3-3", ",12", ",*-4"])
            ),
            5 => {
                format!(
                    "f{}{}",
                    pick(rng, &["", "1", "01", "001", "0##"]),
                    pick(rng, &["", ",*-2", ",3", ",1-3", ",3-3"])
                )
            }
            6 => format!(
                "{}{}",
                pick(rng, &["Z", "z"]),
                pick(rng, &["", "0", "00", "0:00", "00:00", "0000"])
            ),
            _ => pick(
                rng,
                &["P", "PN", "PNn", "PN,2-2", "Pn,*-2", "E", "F", "F1", "ZZ", "Z00:00t", "y", ""],
            )
            .into(),
        };
        format!("format-dateTime(xs:dateTime('{value}'), '[{marker}]')")
    };
    compare(
        python,
        "`format-integer`, `format-dateTime`",
        &(0..CALLS / 2).map(call).collect::<Vec<_>>(),
        explain::integers_and_dates,
    )
}
