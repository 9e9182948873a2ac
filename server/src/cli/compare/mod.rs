//! `numpic compare`.

mod collector;
mod findings;
mod output;
mod probing;
mod sides;

use std::collections::BTreeSet;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::value::Code;
use numpic_check::rules::new_workspace;
use numpic_model::host::Host;
use numpic_model::project::{Entry, Settings, paths};
use numpic_run::compare::Pair;
use numpic_run::{
    Job, Program, Report, Wants, distinct_entries, entries_for, input_patterns, takes_inputs,
};

use super::arguments::{Compare, CompareFormat, Format};
use super::around::Around;
use super::coverage::without_input;
use super::discover::{Discovery, discover, given_paths};
use super::naming::Naming;
use super::report::{Checked, check_all};
use super::{Status, complain, inputs, print, write_bytes};
use collector::Collector;
use findings::Places;
use sides::{Finder, Sides, Source};

pub fn run(arguments: &Compare) -> Status {
    super::start_threads();
    let cwd = paths::canonical(Path::new("."));
    compare(arguments, &cwd).unwrap_or_else(complain)
}

fn compare(arguments: &Compare, cwd: &Path) -> Result<Status, String> {
    let probing = &arguments.probing;
    if !arguments.probe && (probing.witnesses.is_some() || probing.budget.is_some()) {
        return Err("--witnesses and --budget go with --probe".into());
    }
    let (source, (given, unmatched)) = (Source::of(arguments, cwd)?, given_paths(&arguments.paths));
    let flags = Settings {
        schemas: inputs::patterns(&probing.schemas, cwd),
        ..inputs::settings(&arguments.dialect, &arguments.data, &arguments.pipeline, cwd)
    };
    let folders = given.iter().filter(|path| path.is_dir()).map(|path| paths::canonical(path));
    let mut workspace =
        new_workspace(sides::migrated(&flags, arguments), folders.collect()).within(cwd.into());
    let Discovery { mut targets, complaints } =
        discover(&given, &workspace, false, &drop).map_err(|error| error.complaint(cwd))?;
    targets.retain(|target| !source.holds(target));
    targets.iter().for_each(|it| workspace.set_spellings(&it.path, it.spellings.clone()));
    let naming = match arguments.format {
        CompareFormat::OfCheck(format) => Naming::new(cwd, format),
        CompareFormat::Markdown => Naming::new(cwd, Format::Github),
    };
    let around = Around { targets: &targets, workspace: &workspace, naming: &naming, cwd };
    let (checked, unread) = check_all(&targets, &workspace, &naming, false);
    let complaints = [unmatched, complaints, unread].concat();
    let status = complaints.iter().map(complain).max().unwrap_or(Status::Clean);
    let entries = entries(&checked, around);
    if entries.is_empty() {
        let advice = "there is nothing to compare: no stylesheet, schema or query has an input; give one \
            with --input, or run `numpic init`";
        return if complaints.is_empty() { Err(advice.into()) } else { Ok(status) };
    }
    let sides = Finder { arguments, flags, workspace: &workspace, cwd }
        .find(&source, &targets, &entries)?;
    let status = status.max(compare_sides(arguments, &sides, &checked, around));
    // The process is about to end, which frees it all at once.
    std::mem::forget((workspace, sides, checked));
    Ok(status)
}

/// Those that have inputs, and those of the named files that may run without one.
fn entries(checked: &[Checked], around: Around) -> Vec<Arc<Entry>> {
    let named = checked.iter().filter(|it| it.is_named && it.entries.is_empty());
    let files = named.filter_map(|it| around.workspace.file(&it.path).ok());
    let mut all = Vec::from_iter(files.flat_map(|file| entries_for(&file, around.workspace)));
    all.retain(|entry| entry.root().host() != Host::Schematron);
    all.extend(checked.iter().flat_map(|it| it.entries.iter().cloned()));
    distinct_entries(&all).into_iter().filter(|it| takes_inputs(it)).cloned().collect()
}

fn run_all(
    pairs: &[Pair],
    programs: &[Program],
    jobs: &[Job],
    collector: &mut Collector,
    cwd: &Path,
) -> Vec<String> {
    let (mut complaints, mut next) = (Vec::new(), 0..);
    let run = |program: &Program, _: &Job, input: &_| {
        let index = pairs.iter().position(|pair| std::ptr::eq(pair.after, program))?;
        Some((
            index,
            pairs[index].compare(pairs[index].run(Some(input), &Wants::default()).each_ref()),
        ))
    };
    inputs::run_all(programs, jobs, cwd, run, |_, result| {
        match (result, next.next().unwrap_or(0)) {
            (Ok(all), input) => {
                all.iter().flatten().for_each(|(pair, found)| collector.add((*pair, input), found))
            }
            (Err(complaint), _) => {
                collector.totals.refused += 1;
                complaints.push(complaint);
            }
        }
    });
    // A query may read its documents by itself, and so may an initial template.
    for (index, pair) in
        pairs.iter().enumerate().filter(|(_, it)| input_patterns(it.after.entry()).is_empty())
    {
        let reports = pair.run(None, &Wants::default());
        let needs_input =
            |report: &Report| report.failures.iter().any(|it| it.code == Code::XPDY0002.name());
        if reports.iter().all(needs_input) {
            let shown = paths::relative(&pair.after.file().path, cwd);
            complaints.push(format!(
                "{shown}: it has no input; give one with --input, or with `inputs` in numpic.toml"
            ));
        } else {
            collector.add((index, jobs.len()), &pair.compare(reports.each_ref()));
        }
    }
    complaints
}

fn compare_sides(
    arguments: &Compare,
    sides: &Sides,
    checked: &[Checked],
    around: Around,
) -> Status {
    let (programs, cwd) = (&sides.after, around.cwd);
    let pair = |index: usize| {
        Pair::new(&sides.before[index], &programs[index], sides.earlier[index].clone())
            .with_static_errors()
    };
    let (pairs, (jobs, mut complaints)) =
        (Vec::from_iter((0..programs.len()).map(pair)), inputs::find(programs, cwd));
    let names = jobs.iter().map(|job| (job.path.clone(), inputs::shown(job, cwd)));
    let names = names.chain([(PathBuf::new(), String::new())]).collect();
    let is_json = arguments.format == CompareFormat::OfCheck(Format::Json);
    let mut collector =
        Collector::new(&pairs, names, Places::new(around.workspace, around.naming), is_json);
    complaints.extend(run_all(&pairs, programs, &jobs, &mut collector, cwd));
    if arguments.probe {
        complaints.extend(probing::probe(
            &pairs,
            programs,
            &jobs,
            &arguments.probing,
            &mut collector,
            around,
        ));
    }
    let complaints =
        indexmap::IndexSet::<_>::from_iter(sides.complaints(cwd).into_iter().chain(complaints));
    let mut status = complaints.into_iter().map(complain).fold(collector.status, Status::max);
    if collector.totals.runs == 0
        && status == Status::Clean
        && sides.left_out.iter().all(|(_, why)| !matches!(why, sides::LeftOut::New))
    {
        status = complain(match sides.left_out.first() {
            Some((file, why)) => format!("nothing was compared: {file}: {}", why.reason()),
            None => "nothing was compared: no file declares the namespace of an input".into(),
        });
    }
    let has_inputs =
        checked.iter().flat_map(|it| &it.entries).chain(programs.iter().map(Program::entry));
    let ran = BTreeSet::from_iter(has_inputs.map(|it| it.root().file.path.clone()));
    collector.totals.without_input = without_input(checked, &ran, around);
    collector.totals.left_out =
        sides.left_out.iter().map(|(file, why)| (file.clone(), why.reason().into())).collect();
    collector.totals.has_failed = status == Status::Failed;
    let (all, totals) = (collector.take_causes(), &collector.totals);
    let report = match arguments.format {
        CompareFormat::OfCheck(format @ (Format::Text | Format::Concise)) => {
            let text = output::text(&all, format == Format::Concise);
            return print(&(text + &output::closing_lines(&all, totals)), status);
        }
        CompareFormat::Markdown => {
            return write_bytes(output::markdown(&all, totals).as_bytes(), status);
        }
        CompareFormat::OfCheck(Format::Json) => collector.end_of_json(&all),
        CompareFormat::OfCheck(format) => {
            output::as_findings(&all, programs, totals, &collector.places, format)
        }
    };
    // These formats have no place for what was not compared.
    if !is_json || std::io::stderr().is_terminal() {
        write!(std::io::stderr(), "{}", output::closing_lines(&all, totals)).ok();
    }
    write_bytes(report.as_bytes(), status)
}
