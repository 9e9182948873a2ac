//! Diagnostics and their fixes. A rule is one [`Rule`] value, with its documentation, listed in
//! [`RULES`].

mod caution;
mod checker;
mod codes;
mod diagnostic;
mod edit;
mod elsewhere;
mod engine;
mod failures;
mod files;
mod fixing;
mod memory;
mod merging;
mod money;
mod pictures;
mod plan;
pub mod proven;
pub mod repairs;
pub mod rewrite;
#[cfg(test)]
mod scenarios;
mod slips;
pub mod testing;
mod witness;
mod words;

pub use codes::CODES;
pub use diagnostic::{Diagnostic, Edit, Fix, Proof, ProvedChange, Severity, Subject};
pub use edit::{escape, format_declaration, format_text, ignore_comment, quote};
pub use engine::{diagnostics, diagnostics_again, diagnostics_proven};
pub use files::{LIMIT_EXCEEDED, is_silenced};
pub use fixing::{apply, compatible_edits};
pub use memory::Memory;
pub use pictures::may_read_document;
pub use slips::first_missing_extension;
pub use witness::Witness;

use std::path::PathBuf;

use numpic_base::syntax::{Binary, Call};
use numpic_base::value::Code;
use numpic_eval::{Node, Scope, included, static_text};
use numpic_model::project::{File, RuleLevel, Settings};
use numpic_model::workspace::{Hooks, Workspace};

use checker::{Checker, PictureUse};

pub static RULES: &[&Rule] = &[
    &pictures::INVALID_PICTURE,
    &pictures::UNKNOWN_DECIMAL_FORMAT,
    &pictures::INVALID_DECIMAL_FORMAT,
    &pictures::SWAPPED_SEPARATORS,
    &pictures::NO_LEADING_ZERO,
    &pictures::NEGATIVE_ZERO,
    &pictures::PROCESSOR_DIFFERENCE,
    &pictures::JAVA_DATE_PATTERN,
    &pictures::WRONG_DATE_LETTER,
    &pictures::MONTH_OR_MINUTE,
    &pictures::HOUR_WITHOUT_PERIOD,
    &pictures::WIDTH_WITHOUT_COMMA,
    &pictures::LANGUAGE_FALLBACK,
    &failures::DIVISION_BY_ZERO,
    &failures::INVALID_IDIV,
    &failures::INVALID_CAST,
    &failures::TYPE_MISMATCH,
    &failures::WRONG_ARITY,
    &failures::UNGUARDED_CAST,
    &money::DOUBLE_EQUALITY,
    &money::SCALED_ROUNDING,
    &money::SCALED_TRUNCATION,
    &money::LATE_DECIMAL_CAST,
    &slips::SLASH_FOR_DIV,
    &slips::HYPHENATED_VARIABLE,
    &slips::NAME_IN_PARENTHESES,
    &slips::TWO_ARGUMENT_EXTREME,
    &slips::SUBSTRING_FROM_ZERO,
    &slips::NAN_COMPARISON,
    &slips::UNTYPED_VALUE_COMPARISON,
    &slips::TEXT_ORDERING,
    &slips::INTEGER_OVERFLOW,
    &slips::NEWER_FEATURE,
    &slips::MISSING_EXTENSION,
    &slips::UNDECLARED_PREFIX,
    &slips::UNDECLARED_VARIABLE,
    &proven::FAILS_ON_INPUT,
    &proven::NAN_ON_INPUT,
    &proven::DRIFT_ON_INPUT,
    &proven::PRINTED_EXPONENT,
    &proven::PRINTED_NEGATIVE_ZERO,
    &proven::PRINTED_AS_ZERO,
    &proven::ASYMMETRIC_ROUNDING,
    &proven::STOPPED_RUN,
    &proven::INCOMPLETE_RUN,
    &files::SYNTAX_ERROR,
    &files::VENDOR_SYNTAX,
    &files::ASSUMED_PROCESSOR,
    &files::INVALID_PATTERN,
    &files::MALFORMED_XML,
    &files::INVALID_ENCODING,
    &files::NOTHING_TO_CHECK,
    &files::UNREAD_IMPORT,
    &files::LIMIT_EXCEEDED,
    &files::UNUSED_IGNORE,
];

pub fn rule_names() -> Vec<&'static str> {
    RULES.iter().map(|rule| rule.name).collect()
}

/// A workspace that knows the rules, and evaluates `use-when`. `roots` are the folders that the user
/// works in, and `settings` win over `numpic.toml`.
pub fn new_workspace(settings: Settings, roots: Vec<PathBuf>) -> Workspace {
    Workspace::new(Hooks { rule_names: rule_names(), included, static_text }, settings, roots)
}

pub struct Rule {
    /// Users write it in settings, comments and baselines, so it never changes.
    pub name: &'static str,
    /// The usual level. Where a finding is less certain, the rule reports it at a lower one.
    pub level: RuleLevel,
    /// The W3C codes of its findings.
    pub codes: &'static [Code],
    /// What it finds, in one line.
    pub summary: &'static str,
    /// Why that is bad, and when the rule stays silent.
    pub why: &'static str,
    pub example: Option<Example>,
    checks: &'static [Check],
}

/// Code that the rule reports, and the same code put right. The tests hold both to that.
pub struct Example {
    pub language: ExampleLanguage,
    pub wrong: &'static str,
    pub right: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExampleLanguage {
    XQuery,
    /// The content of a template, in a stylesheet of this version.
    Xslt(&'static str),
}

const fn xquery(wrong: &'static str, right: &'static str) -> Option<Example> {
    Some(Example { language: ExampleLanguage::XQuery, wrong, right })
}

const fn xslt(version: &'static str, wrong: &'static str, right: &'static str) -> Option<Example> {
    Some(Example { language: ExampleLanguage::Xslt(version), wrong, right })
}

/// When the engine runs a function of a rule. Each returns `None` once it sees that there is
/// nothing to report.
#[derive(Clone, Copy)]
enum Check {
    File(fn(&mut Checker) -> Option<()>),
    /// Once for each source text where it stands.
    Source(for<'a> fn(&mut Checker<'_, 'a>, &Scope<'a>) -> Option<()>),
    Binary(for<'a> fn(&mut Checker<'_, 'a>, &Node<'_, 'a>, &'a Binary) -> Option<()>),
    Call(for<'a> fn(&mut Checker<'_, 'a>, &Node<'_, 'a>, &'a Call) -> Option<()>),
    /// For every other expression but steps and strings.
    Other(for<'a> fn(&mut Checker<'_, 'a>, &Node<'_, 'a>) -> Option<()>),
    /// For each text that the picture of a call may be.
    Picture(for<'a> fn(&mut Checker<'_, 'a>, &PictureUse<'_, 'a>) -> Option<()>),
    /// Reports the errors with these codes that constant expressions raise.
    Raised(&'static [Code]),
}

impl PartialEq for Rule {
    fn eq(&self, other: &Rule) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Rule {
    pub fn named(name: &str) -> Option<&'static Rule> {
        RULES.iter().copied().find(|rule| rule.name == name)
    }

    pub fn is_on(&self, file: &File) -> bool {
        file.settings.rules.get(self.name).copied().unwrap_or(self.level) != RuleLevel::Off
    }

    pub fn level_name(&self) -> &'static str {
        Severity::of(self.level).map_or("off", Severity::name)
    }

    /// All its documentation as Markdown, under a heading with these marks.
    pub fn page(&self, marks: &str) -> String {
        let codes = self.codes.iter().map(|code| code.name()).collect::<Vec<_>>().join(", ");
        let dot = if codes.is_empty() { "" } else { " · " };
        format!(
            "{marks} {}\n\nDefault: {}{dot}{codes}\n\n{}",
            self.name,
            self.level_name(),
            self.help()
        )
    }

    /// A kind of finding that no check of a file makes, and that has no settings.
    pub const fn of_command(name: &'static str, summary: &'static str, why: &'static str) -> Rule {
        Rule {
            name,
            level: RuleLevel::Warning,
            codes: &[],
            summary,
            why,
            example: None,
            checks: &[],
        }
    }

    /// The documentation as Markdown, without a heading.
    pub fn help(&self) -> String {
        let mut help = format!("{}\n\n{}\n", self.summary, self.why);
        if let Some(example) = &self.example {
            let (fence, setting) = match example.language {
                ExampleLanguage::XQuery => ("xquery", String::new()),
                ExampleLanguage::Xslt(version) => ("xml", format!(", in XSLT {version}")),
            };
            help += &format!(
                "\nReported{setting}:\n\n```{fence}\n{}\n```\n\nWrite \
                 instead:\n\n```{fence}\n{}\n```\n",
                example.wrong, example.right
            );
        }
        help
    }
}

#[cfg(test)]
mod tests {
    use super::testing::Fixture;
    use super::*;

    #[test]
    fn every_example_is_reported_and_its_correction_is_clean() {
        for (rule, example) in RULES.iter().filter_map(|rule| Some((rule, rule.example.as_ref()?)))
        {
            let rules_of = |code: &str| {
                let header = match example.language {
                    ExampleLanguage::XQuery => "//- a.xq".into(),
                    ExampleLanguage::Xslt(version) => format!("//- a.xsl {version} template"),
                };
                let fixture = Fixture::new(&format!(
                    "//- numpic.toml\nrules.unguarded-cast = '{}'\n{header}\n{code}",
                    if rule.name == "unguarded-cast" { "hint" } else { "off" }
                ));
                fixture
                    .diagnostics()
                    .iter()
                    .map(|diagnostic| diagnostic.rule.name)
                    .collect::<Vec<_>>()
            };
            assert_eq!(rules_of(example.wrong), [rule.name]);
            assert_eq!(rules_of(example.right), [""; 0], "{}", rule.name);
        }
    }

    #[test]
    fn every_code_of_a_rule_is_explained() {
        for code in RULES.iter().flat_map(|rule| rule.codes) {
            assert!(CODES.iter().any(|(known, _)| known == code), "{code}");
        }
    }
}
