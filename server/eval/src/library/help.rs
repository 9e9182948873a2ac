//! The signature and the description of a function, as one version of XPath has them.

use numpic_model::project::Language;

use super::signature::{Builtin, Counts, NONE};
use super::types::Declared;

pub struct Help {
    pub signature: String,
    /// Each is a part of the signature, with brackets if it may be left out.
    pub parameters: Vec<String>,
    /// In Markdown.
    pub description: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Version {
    V1,
    V3,
    V4,
}

impl Builtin {
    fn counts_of(&self, version: Version) -> Counts {
        [self.arities.v1, self.arities.v3, self.arities.v4][version as usize]
    }

    fn type_in(&self, version: Version, declared: Declared) -> String {
        if version == Version::V1 { declared.in_version_1().into() } else { declared.to_string() }
    }

    fn parameter_in(&self, version: Version, (name, declared): (&str, Declared)) -> String {
        match (self.name, name, version) {
            ("format-number", "options", Version::V1) => "$decimal-format as string".into(),
            ("format-number", "options", Version::V3) => "$decimal-format as xs:string?".into(),
            ("sum" | "count", _, Version::V1) => "$nodes as node-set".into(),
            _ => format!("${name} as {}", self.type_in(version, declared)),
        }
    }

    fn description_in(&self, version: Version) -> &'static str {
        match (self.name, version) {
            ("format-number", Version::V1) => {
                "Writes a number as the picture says. How a half rounds is up to the processor. \
                 The third argument names a decimal format."
            }
            ("round", Version::V1) => {
                "The nearest whole number. Halves round towards +INF: 2.5 gives 3, and -2.5 gives -2."
            }
            ("sum", Version::V1) => {
                "The total of the nodes, which is NaN if one of them is no number."
            }
            _ => self.description,
        }
    }

    /// That of the earliest version which a language allows, and which takes so many arguments.
    pub fn help(&self, language: Language, arguments: usize) -> Help {
        let has_later = !language.is_v1() || language.is_modern();
        let versions = [
            (Version::V1, language.is_v1()),
            (Version::V3, has_later && !language.is_v4()),
            (Version::V4, language.allows_v4()),
        ];
        let has_it = |version: &Version| self.counts_of(*version) != NONE;
        let allowed = versions.iter().filter(|(_, is_allowed)| *is_allowed).map(|(it, _)| *it);
        let version =
            (allowed.clone().filter(has_it).find(|it| self.counts_of(*it).most() >= arguments))
                .or(allowed.clone().rfind(has_it))
                .or([Version::V3].into_iter().find(has_it))
                .unwrap_or(Version::V4);
        let counts = self.counts_of(version);
        let label = |(index, parameter): (usize, &(&str, Declared))| {
            let label = self.parameter_in(version, *parameter);
            // Those that can only be left out together share one pair of brackets.
            let opening = if index >= counts.least() && counts.allows(index) { "[" } else { "" };
            let closing =
                if index >= counts.least() && counts.allows(index + 1) { "]" } else { "" };
            format!("{opening}{label}{closing}")
        };
        let parameters =
            Vec::from_iter(self.parameters.iter().take(counts.most()).enumerate().map(label));
        let result = match (self.name, version) {
            ("sum", Version::V1) => "number".into(),
            _ => self.type_in(version, self.result),
        };
        let signature = format!("{}({}) as {result}", self.name, parameters.join(", "));
        Help { signature, parameters, description: self.description_in(version) }
    }
}
