//! The choices that hold for one file, and the language that follows from them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpic_base::value::{Clock, Processor};
use schemars::JsonSchema;
use serde::Deserialize;

use super::paths::{display, is_remote, relative};
use super::wildcards;
use crate::host::{Host, Level};

/// A version of XPath. 2.0 and 3.0 get the rules of 3.1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
pub enum Version {
    #[serde(rename = "1.0")]
    V1,
    #[serde(rename = "3.1", alias = "2.0", alias = "3.0")]
    V3,
    #[serde(rename = "4.0")]
    V4,
}

/// How a rule's findings are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum RuleLevel {
    Off,
    Hint,
    Warning,
    Error,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub xpath: Option<Version>,
    pub processor: Option<Processor>,
    pub rules: BTreeMap<String, RuleLevel>,
    /// Values for previews, as the user wrote them.
    pub samples: Vec<String>,
    /// The documents that the file runs on. A stronger list takes the place of this one.
    pub inputs: Option<Arc<[InputPattern]>>,
    /// Those that the inputs are valid against. A stronger list takes the place of this one.
    pub schemas: Option<Arc<[InputPattern]>>,
    /// The stylesheets that each input passes through first, in order. A stronger list takes the
    /// place of this one.
    pub through: Option<Arc<[InputPattern]>>,
    pub parameters: Parameters,
    /// The current time in runs. Without it, what depends on the clock is unknown.
    pub now: Option<Clock>,
    /// The steps for a run, in place of the usual limit.
    pub max_steps: Option<u64>,
    /// Whether XQuery too is read as XPath 1.0, when that is the version.
    pub has_prolog_in_v1: bool,
}

/// The values that the user gives to parameters and external variables, by their names.
pub type Parameters = BTreeMap<String, GivenValue>;

#[derive(Clone, Debug, PartialEq)]
pub struct GivenValue {
    pub text: String,
    /// What the text is relative to, where it is a path.
    pub folder: PathBuf,
    /// Whether the user says that it is the path of a document.
    pub is_document: bool,
}

impl GivenValue {
    /// With its name. As for Saxon, a `+` before the name asks for a document.
    pub fn named(name: &str, text: String, folder: &Path) -> (String, GivenValue) {
        let (is_document, folder) = (name.starts_with('+'), folder.into());
        (name.trim_start_matches('+').into(), GivenValue { text, folder, is_document })
    }
}

/// A file, a folder or a pattern that names inputs, schemas or a stage.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InputPattern {
    /// What it is relative to.
    pub folder: PathBuf,
    pub text: PathBuf,
    pub source: InputSource,
}

/// Where an input is named: on the command line, or at a line and a column of a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum InputSource {
    Flag,
    Comment(PathBuf, (usize, usize)),
    Config(PathBuf, (usize, usize)),
    /// Nowhere: it is a form, which is its own input.
    Form,
}

impl InputPattern {
    /// What to say, in a folder, when it names no input or no schema.
    pub fn complaint(&self, noun: &str, reason: &str, cwd: &Path) -> String {
        let text = display(&self.text);
        match &self.source {
            InputSource::Flag => format!("{text}: {reason}"),
            InputSource::Form => {
                format!("{}: {reason}", relative(&self.folder.join(&self.text), cwd))
            }
            InputSource::Comment(file, (line, column))
            | InputSource::Config(file, (line, column)) => {
                format!("{}:{line}:{column}: the {noun} {text}: {reason}", relative(file, cwd))
            }
        }
    }

    /// Whether a comment would lead numpic to another computer.
    pub fn is_remote(&self) -> bool {
        matches!(self.source, InputSource::Comment(..)) && is_remote(&self.text, &[&self.folder])
    }

    /// The files that it names, or why there are none. Those of a folder have an extension.
    pub fn expand(&self, extension: &str) -> Result<Vec<PathBuf>, String> {
        match self.is_remote() {
            true => Err("it is on another computer, which a comment may not name".into()),
            false => wildcards::files(&self.text, &self.folder, extension),
        }
    }

    /// The part before its first wildcard.
    pub fn start(&self) -> PathBuf {
        wildcards::start(&self.text, &self.folder)
    }
}

impl Settings {
    /// Lets the choices of `stronger` take the place of these.
    pub fn apply(&mut self, stronger: &Settings) {
        self.xpath = stronger.xpath.or(self.xpath);
        self.processor = stronger.processor.or(self.processor);
        self.now = stronger.now.or(self.now);
        self.max_steps = stronger.max_steps.or(self.max_steps);
        self.has_prolog_in_v1 |= stronger.has_prolog_in_v1;
        self.inputs = stronger.inputs.clone().or(self.inputs.take());
        self.schemas = stronger.schemas.clone().or(self.schemas.take());
        self.through = stronger.through.clone().or(self.through.take());
        self.parameters.extend(stronger.parameters.clone());
        self.rules.extend(stronger.rules.clone());
        self.samples.extend(stronger.samples.iter().cloned());
    }

    /// Whether the user has said what runs the code, so that no vendor's syntax is taken on trust.
    pub fn is_strict(&self) -> bool {
        self.xpath.is_some() || self.processor.is_some()
    }

    /// The language of code that declares `level`.
    pub fn language(&self, host: Host, level: Level) -> Language {
        self.language_on(self.processor, host, level)
    }

    /// The same with another processor.
    pub fn language_on(&self, processor: Option<Processor>, host: Host, level: Level) -> Language {
        let level = match self.xpath {
            _ if level == Level::Vendor => level,
            // XQuery has no 1.0 of this kind, but `eval` takes a prolog so that decimal formats can
            // be declared.
            Some(Version::V1) if host != Host::XQuery || self.has_prolog_in_v1 => Level::V1,
            Some(Version::V3) => Level::V3,
            Some(Version::V4) => Level::V4,
            _ => level,
        };
        let language = Language { level, processor };
        if level == Level::V1 { language } else { language.beyond_v1() }
    }
}

/// The rules by which an expression is judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Language {
    pub level: Level,
    /// `None` is for XPath 1.0 that any of the processors may run.
    pub processor: Option<Processor>,
}

impl Language {
    /// Whether it is XPath 1.0, or a later version in backwards-compatible mode.
    pub fn is_v1(self) -> bool {
        self.level == Level::V1
    }

    /// Whether it has the meaning of 4.0 where that differs.
    pub fn is_v4(self) -> bool {
        self.level == Level::V4
    }

    /// Whether the syntax and the functions of 4.0 are there.
    pub fn allows_v4(self) -> bool {
        matches!(self.level, Level::V4 | Level::Unversioned | Level::Forwards | Level::Vendor)
    }

    /// The processors whose behaviour counts.
    pub fn processors(self) -> &'static [Processor] {
        self.processor.map_or(&Processor::USUAL, Processor::alone)
    }

    /// Those that a hover compares. The first is one that counts.
    pub fn compared(self) -> &'static [Processor] {
        match self.processor {
            None => &Processor::ALL,
            Some(Processor::W3c) => &[Processor::W3c, Processor::Saxon],
            Some(Processor::Saxon) => &[Processor::Saxon, Processor::W3c],
            Some(other) => other.alone(),
        }
    }

    /// For what no processor of 1.0 has.
    pub fn beyond_v1(self) -> Language {
        let modern = self.processor.filter(|processor| processor.is_modern());
        Language { processor: modern.or(Some(Processor::W3c)), ..self }
    }

    /// Whether a processor of XPath 2.0 or later runs it.
    pub fn is_modern(self) -> bool {
        self.processor.is_some_and(Processor::is_modern)
    }
}
