//! Commands and flags. Programs depend on them, so none is ever removed or changes its meaning.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use numpic_base::value::{Clock, Processor};
use numpic_model::project::{GivenValue, Parameters, Version};

/// Checks and previews XPath picture strings and numeric expressions in XSLT, XQuery and
/// Schematron.
#[derive(Parser)]
#[command(name = "numpic", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report faults in files and folders
    #[command(
        after_help = "Exit status: 0 no errors; 1 errors found; 2 numpic could not do its job."
    )]
    Check(Check),
    /// Evaluate an XPath expression, or an XQuery with a prolog
    #[command(
        after_help = "Exit status: 0 a value; 1 an error was raised; 2 bad usage; 3 the value \
            can't be known."
    )]
    Eval(Eval),
    /// Show the values that a file's numbers take on its inputs
    #[command(
        after_help = "Exit status: 0 whatever fired; 1 a run raised an error; 2 numpic could not \
            do its job."
    )]
    Trace(Trace),
    /// Look for a valid input on which the numbers go wrong
    #[command(after_help = "Exit status: 0 the search has ended; 1 it has found something, with \
            --deny-warnings; 2 numpic could not do its job.")]
    Probe(Probe),
    /// Show which numbers, dates, verdicts and errors a change or a migration alters
    #[command(after_help = "Exit status: 0 no change; 1 changes; 2 numpic could not do its job.")]
    Compare(Compare),
    /// Find the picture that prints some values as some texts
    #[command(
        after_help = "Example: numpic suggest 1234.5 '1.234,50 €'\n\nExit status: 0 there is a suggestion; 1 there is none; 2 bad usage."
    )]
    Suggest(Suggest),
    /// Write a numpic.toml with the entries, inputs, schemas and processor of a project
    #[command(
        after_help = "Exit status: 0 it is written; 2 there is one already, or numpic could \
            not do its job."
    )]
    Init(Init),
    /// Explain a rule, a W3C error code or a picture; with nothing, list the rules
    Explain(Explain),
    /// Run the language server on standard input and output
    Server {
        /// Accepted for the editors that pass it
        #[arg(long)]
        stdio: bool,
        /// Accepted for the editors that pass it; the server ends when its input does
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process_id: Option<String>,
    },
    /// Print the JSON schema of numpic.toml
    Schema,
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Dialect {
    /// The version of XPath, in place of the one that a file declares
    #[arg(long, value_name = "VERSION")]
    xpath: Option<VersionName>,
    /// The processor that runs the code
    #[arg(long, value_parser = processor_parser())]
    processor: Option<Processor>,
}

#[derive(Args)]
pub struct Pipeline {
    /// A stylesheet that each input passes through first. Repeat it for more, in order
    #[arg(long, value_name = "FILE")]
    pub through: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Data {
    /// A document to run on: a file, a folder or a pattern. Repeat it for more
    #[arg(long = "input", value_name = "FILE")]
    pub inputs: Vec<PathBuf>,
    /// The value of a parameter or of an external variable, as text. +NAME=FILE gives a document
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    parameters: Vec<(String, String)>,
    /// The current time for runs, with the implicit time zone, as in 2031-03-10T09:00:00+01:00
    #[arg(long, value_name = "TIME")]
    pub now: Option<Clock>,
}

impl Data {
    /// `cwd` is what the paths of documents are relative to.
    pub fn parameters_in(&self, cwd: &Path) -> Parameters {
        self.parameters
            .iter()
            .map(|(name, text)| GivenValue::named(name, text.clone(), cwd))
            .collect()
    }
}

fn parameter(text: &str) -> Result<(String, String), &'static str> {
    // A namespace in braces may hold `=`.
    let from = if text.trim_start_matches('+').starts_with("Q{") {
        text.find('}').unwrap_or(0)
    } else {
        0
    };
    let at = text[from..].find('=').filter(|&at| at > 0).ok_or("write it as NAME=VALUE")? + from;
    Ok((text[..at].trim_start_matches('$').into(), text[at + 1..].into()))
}

#[derive(Clone, Copy, ValueEnum)]
pub enum VersionName {
    #[value(name = "1.0")]
    V1,
    #[value(name = "3.1", alias = "2.0", alias = "3.0")]
    V3,
    #[value(name = "4.0")]
    V4,
}

fn processor_parser() -> impl TypedValueParser<Value = Processor> {
    let names = PossibleValuesParser::new(Processor::ALL.map(|processor| processor.model().name));
    names.try_map(|name| {
        let mut all = Processor::ALL.into_iter();
        all.find(|it| it.model().name == name).ok_or("no processor has this name")
    })
}

impl From<VersionName> for Version {
    fn from(name: VersionName) -> Version {
        [Version::V1, Version::V3, Version::V4][name as usize]
    }
}

impl Dialect {
    pub fn xpath(&self) -> Option<Version> {
        self.xpath.map(Version::from)
    }

    pub fn processor(&self) -> Option<Processor> {
        self.processor
    }
}

#[derive(Args)]
pub struct Check {
    /// Files, folders and patterns, or "-" for standard input [default: .]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub dialect: Dialect,
    #[command(flatten)]
    pub data: Data,
    #[command(flatten)]
    pub pipeline: Pipeline,
    /// How findings are written
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// The path that standard input is checked as
    #[arg(long, value_name = "PATH")]
    pub stdin_filename: Option<PathBuf>,
    /// Exit with 1 for warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// Show hints, and let --fix mend them
    #[arg(long)]
    pub hints: bool,
    /// Count the findings of each rule
    #[arg(long)]
    pub statistics: bool,
    /// Apply `exclude` to files that are named on the command line too
    #[arg(long)]
    pub force_exclude: bool,
    /// Leave out the findings that this file records
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Record all current findings in this file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["baseline", "diff"])]
    pub write_baseline: Option<PathBuf>,
    /// Apply the safe fixes
    #[arg(long)]
    pub fix: bool,
    /// With --fix or --diff, also the fixes that change a result
    #[arg(long)]
    pub unsafe_fixes: bool,
    /// Show the fixes as a diff, and change nothing
    #[arg(long)]
    pub diff: bool,
}

#[derive(Args)]
pub struct Probe {
    #[command(flatten)]
    pub check: Check,
    #[command(flatten)]
    pub probing: Probing,
}

#[derive(Args)]
pub struct Probing {
    /// An XSD or a Schematron schema of the inputs: a file, a folder or a pattern. Repeat it for
    /// more
    #[arg(long = "schema", value_name = "FILE")]
    pub schemas: Vec<PathBuf>,
    /// Write the document that shows each finding to this folder
    #[arg(long, value_name = "DIR")]
    pub witnesses: Option<PathBuf>,
    /// Draw other amounts. The same seed gives the same findings
    #[arg(long, value_name = "NUMBER", default_value = "0")]
    pub seed: u64,
    /// The most documents to try for each file and input [default: 5000, fewer for slow runs]
    #[arg(long, value_name = "DOCUMENTS")]
    pub budget: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Concise,
    Json,
    Sarif,
    Github,
    Gitlab,
    Junit,
}

#[derive(Args)]
pub struct Compare {
    /// Files, folders and patterns [default: .]
    pub paths: Vec<PathBuf>,
    /// The earlier version: a git revision, a file or a folder. `main...` is the merge base with main
    /// [default: HEAD]
    #[arg(long, value_name = "REVISION|FILE|FOLDER")]
    pub from: Option<PathBuf>,
    #[command(flatten)]
    pub dialect: Dialect,
    /// The processor to migrate to
    #[arg(long, value_name = "PROCESSOR", value_parser = processor_parser())]
    pub to_processor: Option<Processor>,
    /// The version of XPath to migrate to
    #[arg(long, value_name = "VERSION")]
    pub to_xpath: Option<VersionName>,
    #[command(flatten)]
    pub data: Data,
    #[command(flatten)]
    pub pipeline: Pipeline,
    /// How changes are written
    #[arg(long, default_value = "text")]
    pub format: CompareFormat,
    /// Also look for a valid input on which the two sides differ
    #[arg(long)]
    pub probe: bool,
    #[command(flatten)]
    pub probing: Probing,
}

/// A format of `check`, or Markdown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CompareFormat {
    OfCheck(Format),
    Markdown,
}

impl ValueEnum for CompareFormat {
    fn value_variants<'a>() -> &'a [CompareFormat] {
        static ALL: LazyLock<Vec<CompareFormat>> = LazyLock::new(|| {
            let of_check = Format::value_variants().iter().copied().map(CompareFormat::OfCheck);
            of_check.chain([CompareFormat::Markdown]).collect()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        match self {
            CompareFormat::OfCheck(format) => format.to_possible_value(),
            CompareFormat::Markdown => Some(PossibleValue::new("markdown")),
        }
    }
}

#[derive(Args)]
pub struct Eval {
    /// The expression, or "-" for standard input
    #[arg(allow_hyphen_values = true)]
    pub expression: String,
    #[command(flatten)]
    pub dialect: Dialect,
    #[command(flatten)]
    pub data: Data,
    /// How the result is written
    #[arg(long, default_value = "text")]
    pub format: EvalFormat,
}

#[derive(Args)]
pub struct Suggest {
    /// A number, a date or a time, and then the text that is wanted for it. Repeat both for more examples
    #[arg(value_names = ["VALUE", "TEXT"], num_args = 1.., required = true, allow_hyphen_values = true)]
    pub examples: Vec<String>,
    #[command(flatten)]
    pub dialect: Dialect,
    /// How the suggestions are written
    #[arg(long, default_value = "text")]
    pub format: EvalFormat,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum EvalFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct Trace {
    /// A stylesheet, a Schematron schema, an XQuery, or a part that one of those includes
    pub file: PathBuf,
    #[command(flatten)]
    pub dialect: Dialect,
    #[command(flatten)]
    pub data: Data,
    #[command(flatten)]
    pub pipeline: Pipeline,
    /// Explain only what is on this line, whether or not it fires
    #[arg(long, value_name = "[FILE:]LINE", value_parser = line)]
    pub line: Option<(Option<PathBuf>, NonZeroUsize)>,
    /// Find the expressions that print this text, and the values that it comes from
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, value_parser = text)]
    pub value: Option<String>,
    /// Show all operands of each assertion, and all results of each expression
    #[arg(long)]
    pub verbose: bool,
    /// How the values are written
    #[arg(long, default_value = "text")]
    pub format: EvalFormat,
}

fn text(text: &str) -> Result<String, &'static str> {
    Some(text.trim().to_string())
        .filter(|it| !it.is_empty())
        .ok_or("give a text from the result, such as 8.320,00")
}

fn line(text: &str) -> Result<(Option<PathBuf>, NonZeroUsize), &'static str> {
    let (file, line) =
        text.rsplit_once(':').map_or((None, text), |(file, line)| (Some(file), line));
    Ok((file.map(PathBuf::from), line.parse().or(Err("a line is a number from 1"))?))
}

#[derive(Args)]
pub struct Init {
    /// The folder of the project
    #[arg(default_value = ".")]
    pub folder: PathBuf,
    /// Print the file, and write nothing
    #[arg(long)]
    pub print: bool,
}

#[derive(Args)]
pub struct Explain {
    /// The name of a rule, a W3C code, or with --picture a picture
    #[arg(allow_hyphen_values = true)]
    pub thing: Option<String>,
    /// Take a picture of this kind apart, with samples
    #[arg(long, value_name = "KIND", requires = "thing", ignore_case = true)]
    pub picture: Option<PictureKind>,
    #[command(flatten)]
    pub dialect: Dialect,
    /// Print the reference of all rules, as Markdown
    #[arg(long, conflicts_with = "thing")]
    pub all: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum PictureKind {
    Number,
    Integer,
    Date,
    Time,
    #[value(name = "dateTime", alias = "date-time")]
    DateTime,
}
