//! Whole stylesheets and queries on real processors. A run that fails has no output.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Project, ROOT, material, run};
use crate::version1::{self, Processor};

pub fn saxon(files: &[PathBuf], input: &Path) -> Vec<Option<String>> {
    saxon_each(&Vec::from_iter(files.iter().map(|file| (&**file, input))))
}

/// Each file on an input of its own.
pub fn saxon_each(jobs: &[(&Path, &Path)]) -> Vec<Option<String>> {
    let mut python = Command::new(material("NUMPIC_SAXON_PYTHON", "").unwrap());
    let ran = run(
        python.arg(Path::new(ROOT).join("tests/reference/transform.py")),
        &serde_json::to_vec(&jobs).unwrap(),
    );
    serde_json::from_value(ran.json()).unwrap()
}

pub fn xsltproc(program: &Path, files: &[PathBuf], input: &Path) -> Vec<Option<String>> {
    let one = |file: &PathBuf| {
        let ran = run(Command::new(program).arg("--nonet").arg(file).arg(input), b"");
        // It goes on after a bad picture. That counts as a run only for a stylesheet that is meant
        // for it.
        let is_foreign = !std::fs::read_to_string(file).unwrap().contains("version='1.0'");
        (ran.status == 0 && !(is_foreign && ran.stderr.contains("error in format string")))
            .then_some(ran.stdout)
    };
    files.iter().map(one).collect()
}

/// What a processor writes for a stylesheet on each input. `None` stands for Saxon.
pub fn on_processor(
    processor: Option<Processor>,
    stylesheet: &Path,
    inputs: &[PathBuf],
) -> Vec<Option<String>> {
    let Some(processor) = processor else {
        return saxon_each(&Vec::from_iter(inputs.iter().map(|input| (stylesheet, &**input))));
    };
    let variable =
        ["NUMPIC_XSLTPROC", "NUMPIC_XALAN_JARS", "NUMPIC_JAVA", "NUMPIC_MONO"][processor as usize];
    let (place, scratch) = (material(variable, "").expect(variable), Project::new(&[]));
    if processor == Processor::Libxslt {
        let on = |input: &PathBuf| {
            run(Command::new(&place).arg("--nonet").arg(stylesheet).arg(input), b"")
        };
        return inputs.iter().map(on).map(|ran| (ran.status == 0).then_some(ran.stdout)).collect();
    }
    let line = |(index, input): (usize, &PathBuf)| {
        format!(
            "{}\t{}\t{}/{index}",
            stylesheet.display(),
            input.display(),
            scratch.root().display()
        )
    };
    version1::outputs(processor, &place, &Vec::from_iter(inputs.iter().enumerate().map(line)));
    (0..inputs.len())
        .map(|index| std::fs::read_to_string(scratch.root().join(index.to_string())).ok())
        .collect()
}
