//! Fixtures for tests: several files in one string, with `^^^ severity: words` under each expected
//! finding.
//!
//! `//- name` starts a file. For XSLT, `//- a.xsl 2.0` wraps the text in a stylesheet of that
//! version, and `//- a.xsl 2.0 template` in a template as well. `$0` marks the cursor.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use numpic_base::text::{Lines, Span};
use numpic_base::value::Code;
use numpic_model::files::{self, MemoryFiles, Mount};
use numpic_model::host::Host;
use numpic_model::project::{File, Settings, paths};
use numpic_model::workspace::Workspace;

use super::{Diagnostic, apply, diagnostics, new_workspace};

pub struct Fixture {
    _mount: Mount,
    root: PathBuf,
    pub workspace: Workspace,
    pub files: Vec<Arc<File>>,
    /// The index of the file, and the offset.
    pub cursor: (usize, usize),
    expected: Vec<(String, String)>,
}

const PREFIXES: &str = concat!(
    r#"xmlns:xsl="http://www.w3.org/1999/XSL/Transform" "#,
    r#"xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:f="urn:f""#
);

impl Fixture {
    pub fn new(text: &str) -> Fixture {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let folder = format!("/numpic-fixture-{}", COUNT.fetch_add(1, Ordering::Relaxed));
        let (root, mut memory) = (paths::spelled(folder.as_ref()), MemoryFiles::default());
        memory.add(&root.join(".git"), "");
        let text = if text.trim_start().starts_with("//- ") {
            text.to_string()
        } else {
            format!("//- a.xq\n{text}")
        };
        let (mut expected, mut names, mut cursor) = (Vec::new(), Vec::new(), (0, 0));
        for section in text.split("//- ").skip(1) {
            let (header, body) = section.split_once('\n').unwrap();
            let header: Vec<&str> = header.split(' ').collect();
            let (open, close) = if header.len() > 2 {
                ("<xsl:template match='/'>", "</xsl:template>")
            } else {
                ("", "")
            };
            let mut lines =
                Vec::from_iter(header.get(1).map(|version| {
                    format!("<xsl:stylesheet version='{version}' {PREFIXES}>{open}")
                }));
            for line in body.trim_end().lines() {
                match line.trim_start().strip_prefix('^').and(line.trim_start().split_once(' ')) {
                    Some((carets, label)) => {
                        let (column, (severity, words)) =
                            (line.find('^').unwrap() + 1, label.split_once(": ").unwrap());
                        expected.push((
                            format!(
                                "{}:{}:{column}-{} {severity}",
                                header[0],
                                lines.len(),
                                column + carets.len()
                            ),
                            words.to_string(),
                        ));
                    }
                    None => lines.push(line.to_string()),
                }
            }
            lines.extend(header.get(1).map(|_| format!("{close}</xsl:stylesheet>")));
            let (path, content) = (paths::spelled(&root.join(header[0])), lines.join("\n"));
            cursor = content.find("$0").map_or(cursor, |offset| (names.len(), offset));
            memory.add(&path, content.replace("$0", ""));
            let is_code = Host::of_path(&path).is_some() || Host::may_be_in(&path);
            names.extend(is_code.then_some(path));
        }
        let _mount = files::mount(&root, memory);
        let workspace = new_workspace(Settings::default(), vec![root.clone()]);
        let files = names.iter().map(|path| workspace.file(path).unwrap()).collect();
        Fixture { _mount, root, workspace, files, cursor, expected }
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.files
            .iter()
            .flat_map(|file| diagnostics(file, &self.workspace.context(file)))
            .collect()
    }
}

/// Asserts that the findings are exactly those that are marked.
#[track_caller]
pub fn check(text: &str) {
    let fixture = Fixture::new(text);
    let describe = |diagnostic: &Diagnostic| {
        let file = fixture.files.iter().find(|file| file.path == diagnostic.location.path).unwrap();
        let (lines, Span { start, end }) = (Lines::new(&file.text), diagnostic.location.span);
        let ((line, from), (_, to)) =
            (lines.position(start as usize), lines.position(end as usize));
        let name =
            file.path.strip_prefix(&fixture.root).unwrap().display().to_string().replace('\\', "/");
        (
            format!("{name}:{line}:{from}-{to} {}", diagnostic.severity.name()),
            format!("{} {}", diagnostic.code.map_or("", Code::name), diagnostic.message),
        )
    };
    let found: Vec<(String, String)> = fixture.diagnostics().iter().map(describe).collect();
    let agrees = found.len() == fixture.expected.len()
        && found
            .iter()
            .zip(&fixture.expected)
            .all(|(found, wanted)| found.0 == wanted.0 && found.1.contains(&wanted.1));
    assert!(agrees, "expected {:#?}\nfound {found:#?}", fixture.expected);
}

/// Asserts what the best fix of the first finding makes of its file, and that the finding is then
/// gone.
#[track_caller]
pub fn check_fix(before: &str, after: &str) {
    let fixture = Fixture::new(before);
    let found = fixture.diagnostics();
    let file = fixture.files.iter().find(|file| file.path == found[0].location.path).unwrap();
    let fixed = apply(&file.text, &found[0].fixes.first().expect("a fix").edits);
    assert!(fixed.contains(after), "{fixed}");
    let again =
        Fixture::new(&format!("//- {}\n{fixed}", paths::file_name(&file.path))).diagnostics();
    assert!(
        again.len() < found.len(),
        "{:?}",
        again.iter().map(|diagnostic| &diagnostic.message).collect::<Vec<_>>()
    );
}

/// Asserts that there is one finding, and that it has no fix.
#[track_caller]
pub fn check_no_fix(text: &str) {
    let found = Fixture::new(text).diagnostics();
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.fixes.len())), [0], "{text}");
}
