//! What tells the processor of a project: the extensions in its code, and the programs that run it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::value::Processor;
use numpic_check::rules::first_missing_extension;
use numpic_model::project::{Context, Entry, encoding, paths};
use rayon::prelude::*;

pub struct Clue {
    pub processor: Processor,
    pub path: PathBuf,
    /// What the file has.
    pub word: String,
}

/// How the names of build files, scripts and programs end, in lower case.
const CALLERS: &[&str] = &[
    "makefile",
    "dockerfile",
    "pom.xml",
    "build.xml",
    "ivy.xml",
    "package.json",
    "pyproject.toml",
    "requirements.txt",
    "meson.build",
    ".mk",
    ".sh",
    ".gradle",
    ".kts",
    ".sbt",
    ".java",
    ".kt",
    ".cs",
    ".csproj",
    ".fs",
    ".py",
    ".php",
    ".c",
    ".cc",
    ".cpp",
    ".cxx",
    ".h",
    ".hh",
    ".hpp",
    ".hxx",
];

/// The same for the languages in which case does not matter.
const CASELESS_CALLERS: &[&str] =
    &["cmakelists.txt", ".cmake", ".bat", ".cmd", ".ps1", ".psm1", ".vb"];

/// A plain `TransformerFactory` is none of these, since the class path picks its processor.
const WORDS: &[(&str, Processor)] = &[
    ("Saxon-HE", Processor::Saxon),
    ("saxon-he", Processor::Saxon),
    ("SaxonHE", Processor::Saxon),
    ("saxon9he", Processor::Saxon),
    ("saxonche", Processor::Saxon),
    ("net.sf.saxon", Processor::Saxon),
    ("Saxon.Api", Processor::Saxon),
    ("SaxonProcessor", Processor::Saxon),
    ("xsltproc", Processor::Libxslt),
    ("etree.XSLT", Processor::Libxslt),
    ("new XSLTProcessor", Processor::Libxslt),
    ("libxslt/", Processor::Libxslt),
    ("libexslt/", Processor::Libxslt),
    ("xsltParseStylesheet", Processor::Libxslt),
    ("xsltApplyStylesheet", Processor::Libxslt),
    ("LibXslt", Processor::Libxslt),
    ("-lxslt", Processor::Libxslt),
    ("<artifactId>xalan<", Processor::Xalan),
    ("xalan:xalan", Processor::Xalan),
    ("org.apache.xalan.processor", Processor::Xalan),
    ("TransformerFactory.newDefaultInstance", Processor::Jdk),
    ("com.sun.org.apache.xalan", Processor::Jdk),
    ("XslCompiledTransform", Processor::Dotnet),
];

fn is_comment(line: &str) -> bool {
    let starts = ["#", "//", "*", "/*", "<!--", "<#", "::", "rem "];
    let directive =
        line.strip_prefix('#').and_then(|rest| rest.trim_start().strip_prefix("include"));
    let is_include = directive.is_some_and(|rest| rest.trim_start().starts_with(['<', '"']));
    starts.iter().any(|start| line.starts_with(start)) && !is_include
}

/// Whether a line has a word, and not only the start of a longer one.
fn has_word(line: &str, word: &str) -> bool {
    let ends_there = |(at, _)| {
        let rest: &str = &line[at + word.len()..];
        !(word.ends_with(char::is_alphabetic) && rest.starts_with(char::is_lowercase))
    };
    line.match_indices(word).any(ends_there)
}

fn clues_in(path: &Path) -> Vec<Clue> {
    let name = paths::file_name(path).to_lowercase();
    let is_among = |ends: &[&str]| ends.iter().any(|end| name.ends_with(end));
    let is_caseless = is_among(CASELESS_CALLERS);
    if !is_caseless && !is_among(CALLERS) {
        return Vec::new();
    }
    let folded = |text: &str| if is_caseless { text.to_lowercase() } else { text.into() };
    let text = folded(&encoding::text_at(path).unwrap_or_default());
    let has = |word: &str| {
        text.contains(word)
            && text.lines().any(|it| has_word(it, word) && !is_comment(it.trim_start()))
    };
    let found = WORDS.iter().filter(|(word, _)| has(&folded(word)));
    found
        .map(|&(word, processor)| Clue { processor, path: path.into(), word: word.into() })
        .collect()
}

/// The first for each processor that can run one of the entries.
pub fn clues(entries: &[Arc<Entry>], listing: &[PathBuf]) -> Vec<Clue> {
    let of_code = entries.iter().filter_map(|entry| {
        let sign = entry.sign.as_ref()?;
        let (path, word) = (sign.location.path.to_path_buf(), format!("{}:", sign.prefix));
        Some(Clue { processor: sign.processor?, path, word })
    });
    let of_callers: Vec<Clue> = listing.par_iter().flat_map_iter(|it| clues_in(it)).collect();
    let has_v1 = entries.iter().any(|entry| entry.language().is_v1());
    let mut first = Vec::<Clue>::new();
    for clue in of_code.chain(of_callers) {
        let is_new = first.iter().all(|known| known.processor != clue.processor);
        if is_new && (has_v1 || clue.processor.is_modern()) {
            first.push(clue);
        }
    }
    first
}

/// A sign against the only processor that the clues name: a function that it lacks. Either the
/// program adds that function, or another processor runs some of the files.
pub fn objection(clues: &[Clue], entries: &[Arc<Entry>]) -> Option<Clue> {
    let [Clue { processor, .. }] = *clues else { return None };
    let missing = |entry: &Arc<Entry>| {
        first_missing_extension(&Context::new(vec![entry.clone()], None), processor)
    };
    let (location, word) =
        entries.par_iter().filter(|it| it.language().is_v1()).find_map_first(missing)?;
    Some(Clue { processor, path: location.path.to_path_buf(), word })
}
