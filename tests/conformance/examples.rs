//! The examples in the text of the numerics chapter.

use std::path::Path;

use libtest_mimic::Failed;
use regex::Regex;

use crate::assertions::{Answer, Assertion};
use crate::support::{eval, none_of};

const FLAGS: [&str; 2] = ["--xpath", "4.0"];

/// The decimal formats that the text describes in words.
const PROLOG: &str = "declare decimal-format ch grouping-separator='ʹ' decimal-separator='·'; \
    declare decimal-format fortran exponent-separator='E';";

pub fn run(chapter: &Path) -> Result<(), Failed> {
    let text = std::fs::read_to_string(chapter)?.replace('\u{A0}', " ");
    let example = Regex::new(
        r#"(?m)^(?:The expression )?([\w(].*?\)) (?:returns|might return) ("[^"]*"|\S*[^\s.])\.?( \(approximately\))?"#,
    )?;
    let operator = Regex::new(r"^op:numeric-(integer-divide|mod)\((.*),(.*)\)$")?;
    let (mut count, mut faults) = (0, Vec::new());
    for found in example
        .captures_iter(&text)
        .filter(|found| !found[1].contains("$item") && !found[1].starts_with("Assume"))
    {
        let infix = |call: &regex::Captures| {
            format!(
                "({}) {} ({})",
                &call[2],
                if &call[1] == "mod" { "mod" } else { "idiv" },
                &call[3]
            )
        };
        let (expression, expected) = (operator.replace(&found[1], infix), &found[2]);
        let (query, assertion) = match found.get(3) {
            Some(_) => (
                format!("abs(({expression}) - ({expected})) lt 1e-15"),
                Assertion::deep_equal("true()"),
            ),
            None => (format!("{PROLOG}{expression}"), Assertion::deep_equal(expected)),
        };
        let json = eval(&query, &FLAGS);
        let sign_is_right = !expected.ends_with("0.0e0")
            || found.get(3).is_some()
            || expected.starts_with('-')
                == json["items"][0]["value"].as_str().is_some_and(|value| value.starts_with('-'));
        if assertion.holds(&Answer {
            json: &json,
            query: &query,
            flags: &FLAGS,
            folder: std::path::Path::new("."),
        }) != Some(true)
            || !sign_is_right
        {
            faults.push(format!("{expression} gives {json}, not {expected}"));
        }
        count += 1;
    }
    none_of(&faults)?;
    crate::support::published(&[format!("All {count} examples of the chapter hold")])
}
