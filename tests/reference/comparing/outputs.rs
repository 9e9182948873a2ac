//! Holds the changes that numpic reports against two outputs of a real processor.
//!
//! It knows nothing of how numpic cuts a text into values. It counts runs of digits: the reported texts
//! must account for each that one output has more of than the other.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::Regex;
use roxmltree::{Document, Node, ParsingOptions};
use serde_json::Value;

use crate::support::text;
use crate::verdicts::has_fired;

/// How much more often the later side has each thing.
type Balance = BTreeMap<String, i64>;

/// What a reader sees of an output.
#[derive(Default)]
struct Seen {
    text: String,
    /// What may or may not be a number for a reader: the attributes that stand in the stylesheet as they
    /// are, each with its name, and the digits in a word such as `m3`.
    constants: Vec<(String, String)>,
}

fn digits(text: &str) -> impl Iterator<Item = &str> {
    static RUN: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\d+|NaN").unwrap());
    RUN.find_iter(text).map(|it| it.as_str())
}

fn weigh<'t>(balance: &mut Balance, all: impl IntoIterator<Item = &'t str>, weight: i64) {
    all.into_iter().for_each(|it| *balance.entry(it.into()).or_default() += weight);
    balance.retain(|_, count| *count != 0);
}

fn parse(output: &str) -> Result<Document<'_>, String> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(output.trim_start_matches('\u{FEFF}'), options)
        .map_err(|it| format!("the output is no XML: {it}"))
}

static IN_WORD: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\p{L}+\d+").unwrap());

impl Seen {
    fn without_words(&self) -> String {
        IN_WORD.replace_all(&self.text, " ").into()
    }
}

fn seen(output: &str, code: &str) -> Result<Seen, String> {
    let mut seen = Seen::default();
    for node in parse(output)?.descendants() {
        let mut attributes = Vec::from_iter(
            node.attributes()
                .filter(|it| it.value().contains(char::is_numeric) || it.value().contains("NaN")),
        );
        attributes.sort_by_key(|it| it.name());
        for (name, value) in attributes.iter().map(|it| (it.name(), it.value())) {
            let is_constant = code.contains(&format!("{name}=\"{value}\""))
                || code.contains(&format!(">{value}<"));
            match is_constant {
                true => seen.constants.push((name.into(), value.into())),
                false => seen.text.extend([value, "\n"]),
            }
        }
        seen.text.extend([if node.is_text() { node.text().unwrap() } else { "" }, "\n"]);
    }
    let words = IN_WORD.find_iter(&seen.text).map(|it| (String::new(), it.as_str().to_string()));
    seen.constants.extend(words);
    Ok(seen)
}

/// What is wrong with the changes of one run. `code` is the text of the stylesheet's modules.
pub fn fault(changes: &[&Value], outputs: [&Option<String>; 2], code: &str) -> Result<(), String> {
    let errors = Vec::from_iter(changes.iter().filter(|it| it["kind"] == "error"));
    let (before, after) = match outputs {
        [Some(before), Some(after)] if errors.is_empty() => (before, after),
        [Some(_), None] if errors.iter().any(|it| it["before"].is_null()) => return Ok(()),
        [None, Some(_)] if errors.iter().any(|it| it["after"].is_null()) => return Ok(()),
        [None, None] => return Ok(()),
        _ => {
            return Err(format!(
                "the runs end well: {:?}; numpic has {errors:?}",
                outputs.map(Option::is_some)
            ));
        }
    };
    if before == after {
        return changes
            .first()
            .map_or(Ok(()), |it| Err(format!("the outputs are the same, and numpic has {it}")));
    } else if before.contains("schematron-output") {
        return fault_in_verdicts(
            changes,
            [before, after],
            |it| it.attribute("id").unwrap_or("").into(),
            |id| id.into(),
        );
    }
    let (sides, mut left, mut constants) =
        ([seen(before, code)?, seen(after, code)?], Balance::new(), Balance::new());
    for (side, key, weight) in [(&sides[0], "before", -1), (&sides[1], "after", 1)] {
        weigh(&mut left, digits(&side.without_words()), weight);
        let named =
            Vec::from_iter(side.constants.iter().map(|(name, value)| format!("{name} {value}")));
        weigh(&mut constants, named.iter().map(String::as_str), weight);
        for change in changes {
            let own = text(&change[key]);
            if !side.text.contains(own) && !side.constants.iter().any(|(_, it)| it.contains(own)) {
                return Err(format!("the processor does not print `{own}` {key}: {change}"));
            }
            weigh(&mut left, digits(own), -weight * change["count"].as_i64().unwrap());
        }
    }
    // An attribute that looks constant may be one, or may be calculated.
    let may_account_for = |run: &str, count: i64| {
        let has_it = constants.iter().filter(|(_, own)| own.signum() != count.signum());
        has_it
            .map(|(it, own)| own.abs() * digits(it).filter(|it| *it == run).count() as i64)
            .sum::<i64>()
            >= count.abs()
    };
    left.retain(|run, count| !may_account_for(run, *count));
    if !left.is_empty() {
        return Err(format!("the reported texts leave {:?}", Vec::from_iter(left.iter().take(8))));
    } else if changes.is_empty()
        && !digits(&sides[0].without_words()).eq(digits(&sides[1].without_words()))
    {
        return Err("the numbers have another order".into());
    }
    Ok(())
}

/// The same for two reports in SVRL. `theirs` names an assertion from its element, and `ours` from its id.
pub fn fault_in_verdicts(
    changes: &[&Value],
    reports: [&str; 2],
    theirs: impl Fn(Node) -> String,
    ours: impl Fn(&str) -> String,
) -> Result<(), String> {
    let mut left = Balance::new();
    for (report, key, weight) in [(reports[0], "before", -1), (reports[1], "after", 1)] {
        let fired = Vec::from_iter(parse(report)?.descendants().filter(has_fired).map(&theirs));
        weigh(&mut left, fired.iter().map(String::as_str), weight);
        for change in changes.iter().filter(|it| it["kind"] == "verdict" && !it[key].is_null()) {
            weigh(
                &mut left,
                [&*ours(text(&change["id"]))],
                -weight * change["count"].as_i64().unwrap(),
            );
        }
    }
    if left.is_empty() { Ok(()) } else { Err(format!("the reported verdicts leave {left:?}")) }
}
