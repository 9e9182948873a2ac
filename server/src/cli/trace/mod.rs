//! `numpic trace`.

mod json;
mod places;
mod text;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::text::Lines;
use numpic_check::rules::new_workspace;
use numpic_model::document::NodeRef;
use numpic_model::host::Host;
use numpic_model::project::paths::display;
use numpic_model::project::{File, Location, paths};
use numpic_model::workspace::Workspace;
use numpic_run::{Program, Wants, entries_for};

use super::arguments::{EvalFormat, Trace};
use super::discover::Target;
use super::{Status, complain, inputs, print, write_bytes};
use places::Places;

struct Tracing<'t> {
    arguments: &'t Trace,
    workspace: &'t Workspace,
    cwd: &'t Path,
    target: &'t Target,
    wants: Wants,
}

pub fn run(arguments: &Trace) -> Status {
    super::start_threads();
    let (cwd, target) = (paths::canonical(Path::new(".")), Target::new(&arguments.file));
    let settings = inputs::settings(&arguments.dialect, &arguments.data, &arguments.pipeline, &cwd);
    let mut workspace = new_workspace(settings, Vec::new()).within(cwd.clone());
    workspace.set_spellings(&target.path, target.spellings.clone());
    let status = trace(arguments, &workspace, &cwd, &target).unwrap_or_else(complain);
    // The process is about to end, which frees it all at once.
    std::mem::forget(workspace);
    status
}

/// The file itself if it can be run, or else the entries that take it in.
fn programs(file: &Arc<File>, workspace: &Workspace) -> Result<Vec<Program>, &'static str> {
    let entries = entries_for(file, workspace);
    match file.module.host {
        _ if !entries.is_empty() => {
            Ok(entries.into_iter().map(|it| Program::new(it, workspace)).collect())
        }
        Host::Xslt => Err("it holds no stylesheet, schema or query"),
        Host::XForms => Err("it is no whole form"),
        Host::XProc | Host::XSpec | Host::Xsd => {
            Err("XProc, XSpec and XSD are checked, and not run")
        }
        _ => Err("it is no whole schema or main module, and none was found that takes it in"),
    }
}

/// The file that `--line` names: by its path, or else by the end of the path of a module that runs.
fn module_named(name: &Path, programs: &[Program]) -> Result<PathBuf, String> {
    let (modules, path) =
        (programs.iter().flat_map(|it| it.context().files()), paths::canonical(name));
    let all = BTreeSet::from_iter(modules.map(|file| &*file.path));
    match Vec::from_iter(all.iter().filter(|it| it.ends_with(name)))[..] {
        _ if all.contains(&*path) => Ok(path),
        [] => Ok(path),
        [only] => Ok(only.into()),
        _ => {
            Err(format!("{}: several modules have this name; give more of its path", display(name)))
        }
    }
}

fn line(
    arguments: &Trace,
    programs: &[Program],
    workspace: &Workspace,
) -> Result<Option<Location>, String> {
    let Some((path, line)) = &arguments.line else { return Ok(None) };
    let path = path.as_ref().unwrap_or(&arguments.file);
    let file = workspace
        .file(&module_named(path, programs)?)
        .map_err(|why| format!("{}: {why}", display(path)))?;
    let lines = Lines::new(&file.text);
    if line.get() > lines.line(file.text.len()) + 1 {
        return Err(format!("{}: there is no line {line}", display(path)));
    }
    Ok(Some(file.location(lines.span(line.get() - 1))))
}

fn trace(
    arguments: &Trace,
    workspace: &Workspace,
    cwd: &Path,
    target: &Target,
) -> Result<Status, String> {
    workspace.config(target.path.parent().unwrap_or(cwd)).map_err(|error| error.complaint(cwd))?;
    let of_file = |reason: &str| format!("{}: {reason}", target.shown);
    let file = workspace.file(&target.path).map_err(|reason| of_file(&reason))?;
    let programs = programs(&file, workspace).map_err(of_file)?;
    let (jobs, missing) = inputs::find(&programs, cwd);
    let (is_text, line) =
        (arguments.format == EvalFormat::Text, line(arguments, &programs, workspace)?);
    let is_schema =
        file.module.host == Host::Schematron || programs[0].root().host() == Host::Schematron;
    let (variables, text) = (line.is_some(), arguments.value.clone());
    let expressions = !is_text || !is_schema || line.is_some() || text.is_some();
    let wants = Wants {
        expressions,
        variables,
        text,
        trees: is_text,
        discrepancies: true,
        line,
        ..Wants::default()
    };
    let tracing = Tracing { arguments, workspace, cwd, target, wants };
    let mut output = Output {
        is_text,
        runs: 0,
        status: missing.iter().map(complain).fold(Status::Clean, Status::max),
    };
    if jobs.is_empty() && missing.is_empty() {
        // A query may read its documents by itself, and so may an initial template.
        let alone = (!is_schema)
            .then(|| tracing.run(&programs[0], None, None))
            .filter(|run| !run.needs_input);
        let advice = "it has no input; give one with --input, or with `inputs` in numpic.toml";
        output.add(alone.ok_or(of_file(advice))?);
    }
    let run = |program: &Program, job: &_, input: &NodeRef| {
        tracing.run(program, Some(input), Some(&inputs::shown(job, cwd)))
    };
    inputs::run_all(&programs, &jobs, cwd, run, |job, result| match result {
        Ok(runs) => runs.into_iter().for_each(|run| output.add(run)),
        Err(reason) => {
            output.status = complain(&reason);
            if !is_text {
                let text = json::unread(&target.shown, &inputs::shown(job, cwd), &reason);
                output.add(Rendered { text, fails: false, needs_input: false });
            }
        }
    });
    if output.runs == 0 && output.status == Status::Clean {
        let reason = of_file("it declares the namespace of none of its inputs, so none was run");
        writeln!(std::io::stderr(), "numpic: {}", super::output::printable(&reason)).ok();
    }
    Ok(output.finish())
}

/// One run, as it is written.
struct Rendered {
    text: String,
    fails: bool,
    needs_input: bool,
}

impl Tracing<'_> {
    fn run(&self, program: &Program, input: Option<&NodeRef>, shown: Option<&str>) -> Rendered {
        let report = program.run(input, program.processors()[0], &self.wants);
        let files = places::files(&report, program, self.workspace);
        let places = Places::new(&files, self.target, self.cwd, input.zip(shown));
        let text = match self.arguments.format {
            EvalFormat::Text => text::render(&report, program, &places, self.arguments),
            EvalFormat::Json => json::render(&report, &places),
        };
        let needs_input = report
            .failures
            .iter()
            .any(|failure| failure.code == numpic_base::value::Code::XPDY0002.name());
        Rendered { text, fails: !report.failures.is_empty(), needs_input }
    }
}

/// Writes each run as it comes.
struct Output {
    is_text: bool,
    runs: usize,
    status: Status,
}

impl Output {
    fn add(&mut self, run: Rendered) {
        self.status = self.status.max(if run.fails { Status::Findings } else { Status::Clean });
        let before = if self.runs == 0 { "{\"runs\": [\n" } else { ",\n" };
        self.runs += 1;
        self.status = match self.is_text {
            true => print(&run.text, self.status),
            false => write_bytes([before, &run.text].concat().as_bytes(), self.status),
        };
    }

    fn finish(self) -> Status {
        let end = if self.runs == 0 { "{\"runs\": []}\n" } else { "\n]}\n" };
        if self.is_text { self.status } else { write_bytes(end.as_bytes(), self.status) }
    }
}
