//! `numpic suggest` is given three of Saxon's results for a drawn picture, and Saxon runs what it suggests.

use std::path::Path;

use fastrand::Rng;
use libtest_mimic::Failed;
use rayon::prelude::*;
use serde_json::Value;

use crate::generate::{number, pick, picture, published, seeded};
use crate::saxon::answers;
use crate::support::{ROOT, figure, none_of, numpic, text};

/// A call with `$value` in it, the prolog that it needs, the type of its values, and three of those.
struct Case {
    prolog: String,
    call: String,
    kind: &'static str,
    values: [String; 3],
}

/// Each has the signs that stand for `.,%e0` in a picture, and its other properties.
const FORMATS: [(&str, &str); 8] = [
    (".,%e0", ""),
    (".,%e0", ""),
    (",.%e0", ""),
    (",\u{A0}%e0", "minus-sign='−'"),
    (".'%E0", ""),
    (", %E0", ""),
    ("٫٬٪e٠", ""),
    ("·_%x0", "minus-sign='~'"),
];

fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('&', "&amp;").replace('"', "\"\""))
}

fn of_number(rng: &mut Rng) -> Case {
    const NAMES: [&str; 5] =
        ["decimal-separator", "grouping-separator", "percent", "exponent-separator", "zero-digit"];
    let (signs, rest) = FORMATS[rng.usize(..FORMATS.len())];
    let signs = Vec::from_iter(signs.chars());
    let own = |c: char| match (".,%e".find(c), c.to_digit(10)) {
        (Some(index), _) => signs[index],
        (_, Some(digit)) => char::from_u32(signs[4] as u32 + digit).unwrap(),
        _ => c,
    };
    let settings = String::from_iter(
        NAMES.iter().zip(&signs).map(|(name, sign)| format!(" {name}=\"{sign}\"")),
    );
    Case {
        prolog: format!("declare decimal-format f{settings} {rest};"),
        call: format!(
            "format-number($value, {}, 'f')",
            literal(&String::from_iter(picture(rng, "e").chars().map(own)))
        ),
        kind: "decimal",
        values: [(); 3].map(|()| number(rng)),
    }
}

fn of_integer(rng: &mut Rng) -> Case {
    let tokens =
        ["1", "01", "0001", "#,##0", "00 00", "#-##-##0", "٠١", "I", "i", "A", "a", "w", "W", "Ww"];
    let picture = format!("{}{}", pick(rng, &tokens), pick(rng, &["", "", "", ";o"]));
    let values = [30, 3_000, 200_000].map(|most| rng.u32(1..most).to_string());
    Case {
        prolog: String::new(),
        call: format!("format-integer($value, '{picture}')"),
        kind: "integer",
        values,
    }
}

fn of_date(rng: &mut Rng) -> Case {
    const MARKERS: [&[&str]; 9] = [
        &["F", "FNn,*-3", "FN", "Fn,3-3", "F1"],
        &["D", "D01", "D1o", "Dwo", "d", "W01"],
        &["M", "M01", "MNn", "MN,*-3", "MNn,3-3", "MI"],
        &["Y", "Y0001", "Y01", "Y,2-2", "YI"],
        &["H", "H01", "h", "h01"],
        &["m", "m01"],
        &["s", "s01", "f001", "f01"],
        &["P", "PN", "PN,*-2"],
        &["Z", "z", "Z0000", "Z00:00t", "Z0"],
    ];
    let mut parts =
        Vec::from_iter(MARKERS.iter().filter_map(|all| {
            if rng.bool() { Some(format!("[{}]", pick(rng, all))) } else { None }
        }));
    if rng.u8(..4) == 0 {
        rng.shuffle(&mut parts);
    }
    let joints = [" ", " ", ", ", ".", "/", "-", ":", " at ", "T", ""];
    let picture = String::from_iter(parts.iter().map(|it| format!("{it}{}", pick(rng, &joints))));
    let values = [(); 3].map(|()| {
        let [year, month, day, hour, minute, second, fraction] =
            [1990..2040, 1..13, 1..29, 0..24, 0..60, 0..60, 0..1000].map(|it| rng.u32(it));
        let zone = pick(rng, &["Z", "+01:00", "-05:00", "+05:30"]);
        format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{fraction:03}{zone}")
    });
    Case {
        prolog: String::new(),
        call: format!("format-dateTime($value, '[Y0001] {picture}')").replace("[Y0001] [", "["),
        kind: "dateTime",
        values,
    }
}

impl Case {
    /// The query that gives its three results, each on a line.
    fn query(&self, prolog: &str, call: &str) -> String {
        let values =
            self.values.each_ref().map(|it| format!("xs:{}('{it}')", self.kind)).join(", ");
        format!(
            "{prolog} try {{ string-join(for $value in ({values}) return {call}, '&#10;') }} catch * {{ '!' }}"
        )
    }

    fn suggestions(&self, results: &str) -> Vec<String> {
        let examples =
            self.values.iter().zip(results.split('\n')).flat_map(|(value, text)| [value, text]);
        let ran = numpic(
            Path::new(ROOT),
            &Vec::from_iter(["suggest", "--format", "json", "--"].into_iter().chain(examples)),
        );
        let query = |it: &Value| {
            let settings = it["decimalFormat"].as_object().into_iter().flatten();
            let settings = String::from_iter(
                settings.map(|(name, value)| format!(" {name}={}", literal(text(value)))),
            );
            let name = it["decimalFormatName"].as_str();
            let prolog = name
                .map(|name| format!("declare decimal-format {name}{settings};"))
                .unwrap_or_default();
            self.query(&prolog, &text(&it["expression"]).replace('&', "&amp;"))
        };
        ran.json()["suggestions"].as_array().unwrap().iter().map(query).collect()
    }
}

fn row(
    python: &Path,
    title: &str,
    count: usize,
    mut draw: impl FnMut() -> Case,
) -> Result<String, Failed> {
    // Many drawn pictures are invalid.
    let drawn = Vec::from_iter((0..3 * count).map(|_| draw()));
    let results =
        answers(python, &Vec::from_iter(drawn.iter().map(|it| it.query(&it.prolog, &it.call))));
    let cases = Vec::from_iter(
        drawn.iter().zip(results).filter(|(_, it)| !it.starts_with('!')).take(count),
    );
    assert_eq!(cases.len(), count);
    let suggested: Vec<Vec<String>> =
        cases.par_iter().map(|(case, results)| case.suggestions(results)).collect();
    let (mut theirs, mut wrong, mut found) =
        (answers(python, &suggested.concat()).into_iter(), Vec::new(), 0);
    for ((case, results), queries) in cases.iter().zip(&suggested) {
        wrong.extend(
            queries
                .iter()
                .zip(theirs.by_ref())
                .filter(|(_, it)| it != results)
                .map(|it| format!("{it:?}, not {results:?}")),
        );
        found += usize::from(!queries.is_empty());
        if queries.is_empty() {
            println!("no suggestion for {} on {:?}: {results:?}", case.call, case.values);
        }
    }
    none_of(&wrong)?;
    Ok(format!("| {title} | {} | {} | 0 |", figure(count), figure(found)))
}

pub fn run(python: &Path) -> Result<(), Failed> {
    let rng = &mut seeded(30);
    published(&[
        row(python, "Numbers, in seven decimal formats", 2_000, || of_number(rng))?,
        row(python, "Integers", 200, || of_integer(rng))?,
        row(python, "Dates and times", 500, || of_date(rng))?,
    ])
}
