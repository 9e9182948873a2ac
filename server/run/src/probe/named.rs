//! The schemas that flags and settings name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use numpic_model::host::Host;
use numpic_model::project::paths::relative;
use numpic_model::project::wildcards::has_extension;
use numpic_model::project::{InputPattern, paths};
use numpic_model::workspace::Workspace;

use crate::{Program, can_run};

/// What an input has to be valid against.
#[derive(Default)]
pub struct Schemas<'s> {
    pub xsd: Vec<PathBuf>,
    pub schematron: Vec<&'s Program>,
}

enum Schema {
    Xsd(PathBuf),
    Schematron(Vec<Program>),
}

/// What each pattern stands for, unless one of its files can't be used.
pub struct Named(BTreeMap<InputPattern, Option<Vec<Schema>>>);

fn patterns(program: &Program) -> &[InputPattern] {
    program.root().file.settings.schemas.as_deref().unwrap_or_default()
}

fn schema(path: &Path, workspace: &Workspace) -> Result<Schema, String> {
    let is_xsd = has_extension(path, "xsd");
    let file = if is_xsd { None } else { workspace.file(&paths::canonical(path)).ok() };
    let Some(file) = file.filter(|file| file.module.host == Host::Schematron) else {
        return Ok(Schema::Xsd(paths::spelled(path)));
    };
    let entries = workspace.own_entries(&file).into_iter().filter(|entry| can_run(entry));
    // It judges the input itself, whatever stages come after that.
    let programs = Vec::from_iter(entries.map(|it| Program::after(Ok(Vec::new()), it, workspace)));
    match file.module.problems.first() {
        Some(problem) => Err(format!("the schema can't be read: {}", problem.message)),
        None if programs.is_empty() => Err("it is no whole Schematron schema".into()),
        None => Ok(Schema::Schematron(programs)),
    }
}

impl Named {
    pub fn find(
        programs: &[Program],
        workspace: &Workspace,
        cwd: &Path,
        complaints: &mut Vec<String>,
    ) -> Named {
        let mut all = BTreeMap::new();
        for pattern in programs.iter().flat_map(patterns) {
            let read = |path: &PathBuf| {
                schema(path, workspace)
                    .map_err(|reason| format!("{}: {reason}", relative(path, cwd)))
            };
            let find = || {
                let files =
                    pattern.expand("xsd").map_err(|it| pattern.complaint("schema", &it, cwd))?;
                files.iter().map(read).collect::<Result<Vec<_>, String>>()
            };
            all.entry(pattern.clone())
                .or_insert_with(|| find().map_err(|it| complaints.push(it)).ok());
        }
        Named(all)
    }

    /// Those of a file. Without one of them, a witness might be invalid.
    pub fn of(&self, program: &Program) -> Option<Schemas<'_>> {
        let mut found = Schemas::default();
        for pattern in patterns(program) {
            for schema in self.0.get(pattern)?.as_ref()? {
                match schema {
                    Schema::Xsd(path) if found.xsd.contains(path) => {}
                    Schema::Xsd(path) => found.xsd.push(path.clone()),
                    Schema::Schematron(programs) => found.schematron.extend(programs),
                }
            }
        }
        Some(found)
    }
}
