//! `numpic eval`.

use std::io::Write;
use std::path::Path;

use numpic_eval::Answer;
use numpic_ide::{Given, evaluate_with};
use numpic_model::document::{self, Reachable};
use numpic_model::project::paths::display;
use numpic_model::project::{encoding, paths};
use serde_json::json;

use super::arguments::{Eval, EvalFormat};
use super::{Status, complain, print, read_standard_input, write_bytes};

fn expression(arguments: &Eval) -> Result<String, Status> {
    if arguments.expression != "-" {
        return Ok(arguments.expression.clone());
    }
    let bytes = read_standard_input()?;
    if bytes.len() > numpic_base::limits::FILE_SIZE {
        return Err(complain(format!(
            "standard input is larger than {} MiB",
            numpic_base::limits::FILE_SIZE >> 20
        )));
    }
    // Text that is UTF-8 is taken as that, whatever encoding a query declares.
    if let Ok(text) = std::str::from_utf8(&bytes)
        && !text.contains('\0')
    {
        return Ok(text.trim_start_matches('\u{FEFF}').into());
    }
    encoding::decode(bytes)
        .exact()
        .map_err(|fault| complain(format!("standard input: {}", fault.message)))
}

fn given(arguments: &Eval) -> Result<Given, Status> {
    let cwd = paths::canonical(Path::new("."));
    let input = match &arguments.data.inputs[..] {
        [] => None,
        [path] => Some(
            document::read(&paths::canonical(path))
                .map_err(|fault| complain(fault.at(&display(path))))?,
        ),
        _ => return Err(complain("`eval` takes one --input")),
    };
    let parameters = arguments.data.parameters_in(&cwd);
    let beside = input.iter().filter_map(|root| Some(root.path()?.parent()?.into()));
    Ok(Given {
        reachable: Reachable(beside.chain([cwd]).collect()),
        input,
        parameters,
        clock: arguments.data.now,
        wants_xml: arguments.format == EvalFormat::Text,
    })
}

pub fn run(arguments: &Eval) -> Status {
    let dialect = &arguments.dialect;
    let answer = match expression(arguments).and_then(|text| Ok((text, given(arguments)?))) {
        Ok((text, given)) => evaluate_with(&text, dialect.xpath(), dialect.processor(), given),
        Err(status) => return status,
    };
    let status = match answer {
        Answer::Items(_) => Status::Clean,
        Answer::Error { .. } => Status::Findings,
        Answer::Unknown(_) => Status::Unknown,
    };
    let aside = |line: String| {
        writeln!(std::io::stderr(), "{}", super::output::printable(&line))
            .map_or(status, |()| status)
    };
    match (answer, arguments.format) {
        (Answer::Items(items), EvalFormat::Json) => {
            let items: Vec<String> = items
                .into_iter()
                .map(|(kind, value)| json!({"type": kind, "value": value}).to_string())
                .collect();
            write_bytes(format!("{{\"items\":[{}]}}\n", items.join(",")).as_bytes(), status)
        }
        (Answer::Error { code, message }, EvalFormat::Json) => {
            print(&format!("{}\n", json!({"error": {"code": code, "message": message}})), status)
        }
        (Answer::Unknown(reason), EvalFormat::Json) => {
            print(&format!("{}\n", json!({"unknown": reason})), status)
        }
        (Answer::Items(items), EvalFormat::Text) => {
            let text: String = items.into_iter().map(|(_, value)| value + "\n").collect();
            if arguments.data.inputs.is_empty() {
                return print(&text, status);
            }
            print(
                &text.lines().map(|line| super::output::printable(line) + "\n").collect::<String>(),
                status,
            )
        }
        (Answer::Error { code, message }, EvalFormat::Text) => {
            aside(format!("error {code}: {message}"))
        }
        (Answer::Unknown(reason), EvalFormat::Text) => aside(format!("unknown: {reason}")),
    }
}
