//! `numpic suggest`.

use std::ffi::OsString;

use numpic_base::value::Processor;
use numpic_check::rules::format_text;
use numpic_ide::suggest::{Example, Request, Suggestion, Suggestions, suggest};
use numpic_model::project::Version;
use serde_json::{Map, Value, json};

use super::arguments::{EvalFormat, Suggest};
use super::output::printable;
use super::{Status, complain, print, remark};

/// Moves the flags of `suggest` before its examples. A text such as `-1,5` looks like a flag, so the
/// parser takes all that follows the first example as a part of the examples.
pub fn with_flags_first(mut all: Vec<OsString>) -> Vec<OsString> {
    if all.get(1).is_none_or(|command| command != "suggest") {
        return all;
    }
    let (mut rest, mut examples) = (all.split_off(2).into_iter(), vec![OsString::from("--")]);
    while let Some(argument) = rest.next() {
        match argument.to_str().unwrap_or_default() {
            "--" => examples.extend(rest.by_ref()),
            "-h" | "--help" => all.push(argument),
            flag if flag
                .strip_prefix("--")
                .is_some_and(|it| it.starts_with(char::is_alphabetic)) =>
            {
                let value = if flag.contains('=') { None } else { rest.next() };
                all.extend([argument].into_iter().chain(value));
            }
            _ => examples.push(argument),
        }
    }
    [all, examples].concat()
}

/// The sets of processors that a suggestion is looked for on, one after another.
fn processors(arguments: &Suggest) -> Vec<Vec<Processor>> {
    match (arguments.dialect.processor(), arguments.dialect.xpath()) {
        (Some(only), _) => vec![vec![only]],
        (None, Some(Version::V1)) => vec![Processor::USUAL.to_vec()],
        (None, _) => vec![vec![Processor::Saxon, Processor::W3c], vec![Processor::Saxon]],
    }
}

fn json(found: &Suggestions) -> Value {
    let one = |it: &Suggestion| {
        let (name, settings) = it.new_format().unzip();
        let format = settings.map(|all| {
            Map::from_iter(all.into_iter().map(|(it, value)| (it.name().into(), value.into())))
        });
        json!({
            "function": it.function,
            "picture": it.picture,
            "expression": it.expression("$value"),
            "decimalFormat": format,
            "decimalFormatName": name,
        })
    };
    json!({"suggestions": Vec::from_iter(found.all.iter().map(one)), "tellingValue": found.telling_value})
}

fn text(found: &Suggestions) -> String {
    let one = |it: &Suggestion| {
        let declaration = it
            .new_format()
            .map(|(name, settings)| format_text(Some("xsl"), name, &settings) + "\n");
        format!("{}\n{}", printable(&it.expression("$value")), declaration.unwrap_or_default())
    };
    let question = found.telling_value.map(|value| {
        format!(
            "Each of these fits. To tell them apart, add an example for a value such as {value}.\n"
        )
    });
    Vec::from_iter(found.all.iter().map(one).chain(question)).join("\n")
}

pub fn run(arguments: &Suggest) -> Status {
    let (pairs, []) = arguments.examples.as_chunks::<2>() else {
        return complain("each value needs its text, as in `numpic suggest 1234.5 '1,234.50'`");
    };
    let examples =
        Result::<Vec<_>, _>::from_iter(pairs.iter().map(|[value, text]| Example::new(value, text)));
    let request =
        match examples.and_then(|all| Request::new(all, Vec::new(), arguments.dialect.xpath())) {
            Ok(request) => request,
            Err(reason) => return complain(reason),
        };
    let mut all = processors(arguments)
        .into_iter()
        .map(|processors| suggest(&Request { processors, ..request.clone() }));
    let found = all.find(|it| !it.all.is_empty()).unwrap_or_default();
    let status = if found.all.is_empty() { Status::Findings } else { Status::Clean };
    if status == Status::Findings && arguments.format == EvalFormat::Text {
        remark("no picture prints all of these values as their texts");
    }
    print(
        &if arguments.format == EvalFormat::Json {
            format!("{}\n", json(&found))
        } else {
            text(&found)
        },
        status,
    )
}
