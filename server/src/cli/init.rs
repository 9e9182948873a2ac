//! `numpic init`.

use std::path::Path;

use numpic_base::text::{counted, listed, some_of};
use numpic_check::rules::new_workspace;
use numpic_model::project::Settings;
use numpic_model::project::config::FILE_NAME;
use numpic_model::project::paths::{self, display, relative};
use numpic_run::survey::Survey;

use super::arguments::Init;
use super::discover::discover;
use super::progress::Progress;
use super::{Status, complain, output, print, remark, write_bytes};
use crate::save;

fn summary(survey: &Survey) -> String {
    let schemas = survey.groups.iter().flat_map(|group| &group.schemas);
    let entries = survey.entries.len();
    let found = [
        format!("{entries} {}", if entries == 1 { "entry" } else { "entries" }),
        counted(survey.input_count, "input"),
        counted(std::collections::BTreeSet::from_iter(schemas).len(), "schema"),
        match &survey.clues[..] {
            [] => "no sign of a processor".into(),
            [only] if survey.objection.is_some() => {
                format!("signs for and against {}", only.processor.title())
            }
            [only] => only.processor.title().into(),
            several => format!("signs of {} processors", several.len()),
        },
    ];
    listed(&found, "and")
}

/// The entries that got no input, and why. The file has all of them.
fn without_input(survey: &Survey) -> impl Iterator<Item = String> {
    const REASONS: usize = 8;
    const NAMED: usize = 5;
    let mut all = Vec::from_iter(&survey.without_input);
    all.sort_by_key(|(_, entries)| std::cmp::Reverse(entries.len()));
    let more = all.iter().skip(REASONS).map(|(_, entries)| entries.len()).sum();
    let line = |(reason, entries): (&String, &Vec<String>)| {
        format!("No input for {}: {reason}.", some_of(entries.iter(), NAMED))
    };
    let rest = format!("{FILE_NAME} has the reasons for {}.", counted(more, "more file"));
    all.into_iter().take(REASONS).map(line).chain((more > 0).then_some(rest))
}

fn init(arguments: &Init) -> Result<Status, String> {
    let (given, cwd) = (&arguments.folder, paths::canonical(Path::new(".")));
    let of_folder = |reason: &str| format!("{}: {reason}", given.display());
    if !given.metadata().map_err(|error| of_folder(&paths::describe(&error)))?.is_dir() {
        return Err(of_folder("it is no folder"));
    }
    let (folder, shown) = (paths::canonical(given), display(&given.join(FILE_NAME)));
    let path = folder.join(FILE_NAME);
    if !arguments.print && path.symlink_metadata().is_ok() {
        return Err(format!("{shown} is there already; --print shows what would be written"));
    }
    let progress = Progress::open("Looking for inputs: tried".into(), "entries");
    let workspace = new_workspace(Settings::default(), vec![folder.clone()]).within(cwd.clone());
    let found = discover(std::slice::from_ref(given), &workspace, false, &drop)
        .map_err(|error| error.complaint(&cwd))?;
    progress.hidden(|| found.complaints.iter().for_each(|complaint| remark(complaint)));
    let sources = Vec::from_iter(found.targets.into_iter().map(|target| target.path));
    let survey = Survey::new(&folder, &sources, &workspace, &|| progress.advance());
    drop(progress);
    if sources.is_empty() && survey.entries.is_empty() {
        return Err(of_folder("there is no XSLT, XQuery, Schematron or XPath file in it"));
    }
    if arguments.print {
        return Ok(write_bytes(survey.draft().as_bytes(), Status::Clean));
    }
    save::create(&path, survey.draft().as_bytes())
        .map_err(|error| format!("{shown}: {}", paths::describe(&error)))?;
    if let Some(above) = workspace.config(&folder).ok().and_then(|config| config.root.clone()) {
        let other = relative(&above.join(FILE_NAME), &cwd);
        remark(&format!("the settings in {other} no longer hold for the files beside {shown}"));
    }
    let lines =
        without_input(&survey).chain([format!("Wrote {shown}. Found {}.", summary(&survey))]);
    Ok(print(&String::from_iter(lines.map(|line| output::inert(line) + "\n")), Status::Clean))
}

pub fn run(arguments: &Init) -> Status {
    super::start_threads();
    init(arguments).unwrap_or_else(complain)
}
