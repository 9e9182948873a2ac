//! `numpic.toml`.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use globset::{Glob, GlobSet, GlobSetBuilder};
use numpic_base::text::{Lines, Span, closest, is_merge_marker};
use numpic_base::value::{Clock, Processor};
use schemars::JsonSchema;
use serde::Deserialize;
use toml::Spanned;

use super::encoding::{self, Decoded};
use super::wildcards::glob;
use super::{GivenValue, InputPattern, InputSource, RuleLevel, Settings, Version, paths};
use crate::files;
use crate::host::Host;

pub const FILE_NAME: &str = "numpic.toml";

type Rules = BTreeMap<Spanned<String>, RuleLevel>;

type Names = Option<Vec<Spanned<String>>>;

/// A string, or a date and time of TOML's own.
type Now = Option<Spanned<toml::Value>>;

type Parameters = BTreeMap<String, Parameter>;

/// A string, a number or a boolean, which is passed as text.
#[derive(Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a parameter is a string, a number or a boolean")]
enum Parameter {
    Boolean(bool),
    Other(Sample),
}

/// Settings for numpic, for the files in this folder and below it.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[schemars(title = "numpic.toml")]
struct Written {
    /// The version of XPath for every file, in place of the one that it declares.
    xpath: Option<Version>,
    /// The processor that runs the code. Without one, it is told from the extensions that are
    /// used, or else Saxon, libxslt and Xalan all count.
    processor: Option<Processor>,
    /// Patterns of stylesheets and schemas that are checked whatever their extension.
    #[schemars(with = "Vec<String>")]
    include: Vec<Spanned<String>>,
    /// Patterns of files and folders that are not checked.
    #[schemars(with = "Vec<String>")]
    exclude: Vec<Spanned<String>>,
    /// The stylesheets that are run. Without any, those that nothing includes.
    #[schemars(with = "Vec<String>")]
    entries: Vec<Spanned<String>>,
    /// OASIS XML catalogs that map imported URIs to local files.
    #[schemars(with = "Vec<String>")]
    catalogs: Vec<Spanned<String>>,
    /// Numbers, dates and times to show in previews.
    samples: Vec<Sample>,
    /// Documents that the files run on: files, folders or patterns.
    #[schemars(with = "Option<Vec<String>>")]
    inputs: Names,
    /// Stylesheets that each input passes through first, in order. The files run on the last result.
    #[schemars(with = "Option<Vec<String>>")]
    through: Names,
    /// The values of parameters and of external variables in runs and previews, as text. With `+` before
    /// its name, a value is the path of a document.
    parameters: Parameters,
    /// The current time in runs, with the implicit time zone, as in "2031-03-10T09:00:00+01:00".
    #[schemars(with = "Option<String>")]
    now: Now,
    /// The most steps for a run on one input, in place of the usual limit.
    #[serde(rename = "max-steps")]
    max_steps: Option<std::num::NonZeroU64>,
    /// The XSD and Schematron schemas of the inputs, for `probe`: files, folders or patterns.
    #[schemars(with = "Option<Vec<String>>")]
    schemas: Names,
    /// More file extensions, each with its language.
    extensions: BTreeMap<String, HostName>,
    words: Words,
    /// The level of each rule that is to differ from its default.
    #[schemars(with = "BTreeMap<String, RuleLevel>")]
    rules: Rules,
    /// Settings for some paths. A later entry wins.
    overrides: Vec<WrittenOverride>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Override")]
struct WrittenOverride {
    /// Patterns of the files and folders that this applies to.
    #[schemars(with = "Vec<String>")]
    paths: Vec<Spanned<String>>,
    /// The version of XPath for these files.
    xpath: Option<Version>,
    /// The processor that runs these files.
    processor: Option<Processor>,
    /// The documents that these files run on, in place of the others.
    #[schemars(with = "Option<Vec<String>>")]
    inputs: Names,
    /// The stylesheets that those documents pass through first, in place of the others.
    #[schemars(with = "Option<Vec<String>>")]
    through: Names,
    /// More parameters for these files.
    #[serde(default)]
    parameters: Parameters,
    /// The current time in the runs of these files.
    #[schemars(with = "Option<String>")]
    now: Now,
    /// The schemas of those inputs, in place of the others.
    #[schemars(with = "Option<Vec<String>>")]
    schemas: Names,
    /// The levels of rules in these files.
    #[serde(default)]
    #[schemars(with = "BTreeMap<String, RuleLevel>")]
    rules: Rules,
}

/// More words that tell what a name stands for. They lower findings, and never raise one.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Words {
    /// A name that ends in one of these is that of a whole number, which is exact in a double.
    pub counts: Vec<String>,
    /// A name that has one of these is that of a date or a time, which sorts correctly as text.
    pub dates: Vec<String>,
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "Language")]
enum HostName {
    Xslt,
    Schematron,
    Xquery,
    Xpath,
    Xforms,
    Xproc,
    Xspec,
    Xsd,
    /// Any of the hosts that are XML.
    Xml,
}

/// A number, or a string that holds a number, a date or a time.
#[derive(Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "a sample is a number, or a string that holds a number, a date or a time"
)]
pub enum Sample {
    Integer(i64),
    Float(f64),
    Text(String),
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sample::Integer(value) => value.fmt(f),
            Sample::Float(value) => value.fmt(f),
            Sample::Text(value) => value.fmt(f),
        }
    }
}

#[derive(Debug, Default)]
pub struct Config {
    /// The folder of the file, or `None` when there is no file.
    pub root: Option<PathBuf>,
    pub entries: Vec<PathBuf>,
    pub catalogs: Vec<PathBuf>,
    /// In lower case.
    pub words: Words,
    settings: Settings,
    include: GlobSet,
    exclude: GlobSet,
    extensions: Vec<(String, Host)>,
    overrides: Vec<(GlobSet, Settings)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConfigError {
    pub path: PathBuf,
    /// Line and column, from 1.
    pub position: (usize, usize),
    pub message: String,
}

impl ConfigError {
    /// What to say in a folder.
    pub fn complaint(&self, cwd: &Path) -> String {
        let (line, column) = self.position;
        format!("{}:{line}:{column}: {}", paths::relative(&self.path, cwd), self.message)
    }
}

type Fault = (Span, String);

fn span_of<T>(spanned: &Spanned<T>) -> Span {
    Span::new(spanned.span().start, spanned.span().end)
}

/// As in `.gitignore`, a pattern without a slash matches at any depth, and one for a folder matches
/// all that is in it.
fn globs(pattern: &str) -> Result<[Glob; 2], globset::Error> {
    let text = pattern.trim_end_matches('/');
    let anchored = if text.contains('/') {
        text.trim_start_matches("./").trim_start_matches('/').into()
    } else {
        format!("**/{text}")
    };
    Ok([glob(&format!("{anchored}/**"))?, glob(&anchored)?])
}

fn patterns(written: &[Spanned<String>]) -> Result<GlobSet, Fault> {
    let mut set = GlobSetBuilder::new();
    for pattern in written {
        // A backslash separates folders, as on Windows. It also goes on escaping the next
        // character.
        let text = pattern.get_ref();
        let escaping = text.contains('\\').then(|| globs(text).ok()).flatten();
        let separating = globs(&text.replace('\\', "/"));
        if let (Err(error), None) = (&separating, &escaping) {
            return Err((span_of(pattern), format!("the pattern is invalid: {}", error.kind())));
        }
        for glob in separating.into_iter().chain(escaping).flatten() {
            set.add(glob);
        }
    }
    set.build().map_err(|error| (Span::default(), error.to_string()))
}

/// "; did you mean …?", or nothing.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    closest(word, candidates).map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default()
}

fn clock(written: &Spanned<toml::Value>) -> Result<Clock, Fault> {
    let text = match written.get_ref() {
        toml::Value::Datetime(time) => time.to_string(),
        other => other.as_str().unwrap_or("").into(),
    };
    text.parse().map_err(|advice| (span_of(written), format!("for `now`, {advice}")))
}

fn settings(
    xpath: Option<Version>,
    processor: Option<Processor>,
    now: Now,
    rules: Rules,
    known: &[&str],
) -> Result<Settings, Fault> {
    if let Some(name) = rules.keys().find(|name| !known.contains(&name.get_ref().as_str())) {
        return Err((
            span_of(name),
            format!("unknown rule `{name}`{}", suggestion(name.get_ref(), known.iter().copied())),
        ));
    }
    let rules = rules.into_iter().map(|(name, level)| (name.into_inner(), level)).collect();
    let now = now.as_ref().map(clock).transpose()?;
    Ok(Settings { xpath, processor, now, rules, ..Settings::default() })
}

/// serde says "unknown field `a`, expected one of `b`, `c`".
fn toml_fault(error: &toml::de::Error) -> Fault {
    let message = error
        .message()
        .replace("unknown field", "unknown key")
        .replace("unknown variant", "unknown value")
        .replace("wanted string or table", "this value must be a string, in quotes");
    let mut words = message.split('`').skip(1).step_by(2);
    let advice = match words.next() {
        Some(word) if message.starts_with("unknown") => suggestion(word, words),
        _ => String::new(),
    };
    let span = error.span().map_or(Span::default(), |span| Span::new(span.start, span.end));
    (span, format!("{}{advice}", message.trim_end()))
}

impl Config {
    pub fn load(path: &Path, known_rules: &[&str]) -> Result<Config, ConfigError> {
        let error = |position, message| ConfigError { path: path.into(), position, message };
        let bytes = files::read(path).map_err(|cause| {
            error((1, 1), format!("can't be read: {}", paths::describe(&cause)))
        })?;
        let Decoded { text, fault, .. } = encoding::decode(bytes);
        if let Some(fault) = fault {
            return Err(error(Lines::new(&text).position(fault.span.start()), fault.message));
        }
        if let Some(index) = text.lines().position(is_merge_marker) {
            return Err(error(
                (index + 1, 1),
                "this line is the marker of a merge conflict".into(),
            ));
        }
        Config::parse(&text, path.parent().unwrap_or(path), known_rules)
            .map_err(|(span, message)| error(Lines::new(&text).position(span.start()), message))
    }

    /// The catalogs that a file names, whatever else it says.
    pub(crate) fn catalogs_in(path: &Path) -> Vec<PathBuf> {
        let text = files::read(path).map(|bytes| encoding::decode(bytes).text);
        let written: Written = toml::from_str(&text.unwrap_or_default()).unwrap_or_default();
        let file = |name: &Spanned<String>| path.with_file_name(name.get_ref().replace('\\', "/"));
        written.catalogs.iter().map(|name| paths::spelled(&file(name))).collect()
    }

    pub(super) fn parse(text: &str, root: &Path, known_rules: &[&str]) -> Result<Config, Fault> {
        let written: Written = toml::from_str(text).map_err(|error| toml_fault(&error))?;
        let files = |names: &[Spanned<String>]| -> Result<Vec<PathBuf>, Fault> {
            let file = |name: &Spanned<String>| {
                let spellings = [name.get_ref().clone(), name.get_ref().replace('\\', "/")];
                let path = spellings
                    .iter()
                    .map(|spelling| root.join(spelling))
                    .find(|path| files::is_file(path));
                path.map(|path| paths::spelled(&path))
                    .ok_or((span_of(name), format!("there is no file `{name}`")))
            };
            names.iter().map(file).collect()
        };
        let lowered = |words: &[String]| words.iter().map(|word| word.to_lowercase()).collect();
        let lines = Lines::new(text);
        let with_data = |settings, documents: [Names; 3], parameters: Parameters| {
            let input = |written: &Spanned<String>| InputPattern {
                folder: root.into(),
                text: written.get_ref().replace('\\', "/").into(),
                source: InputSource::Config(
                    root.join(FILE_NAME),
                    lines.position(written.span().start),
                ),
            };
            let parameter = |(name, value): (String, _)| match value {
                Parameter::Boolean(truth) => GivenValue::named(&name, truth.to_string(), root),
                Parameter::Other(other) => GivenValue::named(&name, other.to_string(), root),
            };
            let [inputs, schemas, through] =
                documents.map(|it| it.map(|all| all.iter().map(input).collect()));
            Settings {
                inputs,
                schemas,
                through,
                parameters: parameters.into_iter().map(parameter).collect(),
                ..settings
            }
        };
        let overriding = |one: WrittenOverride| {
            let settings = settings(one.xpath, one.processor, one.now, one.rules, known_rules)?;
            Ok((
                patterns(&one.paths)?,
                with_data(settings, [one.inputs, one.schemas, one.through], one.parameters),
            ))
        };
        let own =
            settings(written.xpath, written.processor, written.now, written.rules, known_rules)?;
        let extension = |(extension, host): (String, HostName)| {
            (
                extension.trim_start_matches('.').to_lowercase(),
                match host {
                    HostName::Xslt | HostName::Xml => Host::Xslt,
                    HostName::Schematron => Host::Schematron,
                    HostName::Xquery => Host::XQuery,
                    HostName::Xpath => Host::XPath,
                    HostName::Xforms => Host::XForms,
                    HostName::Xproc => Host::XProc,
                    HostName::Xspec => Host::XSpec,
                    HostName::Xsd => Host::Xsd,
                },
            )
        };
        Ok(Config {
            root: Some(root.into()),
            words: Words {
                counts: lowered(&written.words.counts),
                dates: lowered(&written.words.dates),
            },
            entries: files(&written.entries)?,
            catalogs: files(&written.catalogs)?,
            settings: Settings {
                samples: written.samples.iter().map(Sample::to_string).collect(),
                max_steps: written.max_steps.map(u64::from),
                ..with_data(
                    own,
                    [written.inputs, written.schemas, written.through],
                    written.parameters,
                )
            },
            include: patterns(&written.include)?,
            exclude: patterns(&written.exclude)?,
            extensions: written.extensions.into_iter().map(extension).collect(),
            overrides: written
                .overrides
                .into_iter()
                .map(overriding)
                .collect::<Result<_, Fault>>()?,
        })
    }

    fn matches(&self, patterns: &GlobSet, path: &Path) -> bool {
        !patterns.is_empty()
            && self
                .root
                .as_ref()
                .and_then(|root| path.strip_prefix(root).ok())
                .is_some_and(|path| patterns.is_match(path))
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.matches(&self.exclude, path)
    }

    pub fn host_of(&self, path: &Path) -> Option<Host> {
        let ends_with = |extension: &str| {
            paths::file_name(path).to_lowercase().ends_with(&format!(".{extension}"))
        };
        self.extensions
            .iter()
            .find(|(extension, _)| ends_with(extension))
            .map(|(_, host)| *host)
            .or_else(|| Host::of_path(path))
            .or_else(|| self.matches(&self.include, path).then_some(Host::Xslt))
    }

    /// Whether it names inputs for any file.
    pub fn has_inputs(&self) -> bool {
        let overriding = self.overrides.iter().map(|(_, settings)| settings);
        overriding.chain([&self.settings]).any(|settings| settings.inputs.is_some())
    }

    /// The index of the override that gives a file its inputs, if one does.
    pub(super) fn override_of_inputs(&self, path: &Path) -> Option<usize> {
        let mut all = self.overrides.iter();
        all.rposition(|(patterns, settings)| {
            settings.inputs.is_some() && self.matches(patterns, path)
        })
    }

    pub fn settings_for(&self, path: &Path) -> Settings {
        let mut settings = self.settings.clone();
        self.overrides
            .iter()
            .filter(|(patterns, _)| self.matches(patterns, path))
            .for_each(|(_, stronger)| settings.apply(stronger));
        settings
    }
}

/// The JSON schema of the file. `rules` are the names with their summaries.
pub fn schema(rules: &[(&str, &str)]) -> serde_json::Value {
    let generator = schemars::generate::SchemaSettings::draft07().into_generator();
    let mut schema = generator.into_root_schema_for::<Written>().to_value();
    let level = |summary: &str| {
        serde_json::json!({
            "description": summary,
            "allOf": [{"$ref": "#/definitions/RuleLevel"}],
        })
    };
    let properties: serde_json::Map<_, _> =
        rules.iter().map(|(name, summary)| (name.to_string(), level(summary))).collect();
    schema["definitions"]["Rules"] = serde_json::json!({
        "type": "object",
        "properties": properties,
        "additionalProperties": false,
    });
    schema["definitions"]["Version"]["enum"] =
        serde_json::json!(["1.0", "2.0", "3.0", "3.1", "4.0"]);
    for pointer in ["/properties/rules", "/definitions/Override/properties/rules"] {
        if let Some(rules) = schema.pointer_mut(pointer) {
            *rules = serde_json::json!({
                "description": rules["description"],
                "allOf": [{"$ref": "#/definitions/Rules"}],
            });
        }
    }
    schema
}
