//! Tells which database an XQuery module is written for.

use numpic_base::syntax::{Needs, Source, Vendor};
use numpic_base::text::{is_space, is_use_of_prefix};

use super::{Level, Namespaces};

/// Prefixes that only this vendor binds without a declaration.
const PREFIXES: [(Vendor, &[&str]); 2] = [
    (Vendor::MarkLogic, &["xdmp", "cts"]),
    (Vendor::BaseX, &["basex", "convert", "db", "fetch", "prof", "web"]),
];

/// MarkLogic has functions of its own under two of the usual prefixes.
pub const MARKLOGIC_PREFIXES: [(&str, &str); 2] =
    [("map", "http://marklogic.com/xdmp/map"), ("math", "http://marklogic.com/xdmp/math")];

/// Whether a text that does not parse declares a dialect of MarkLogic. That of 0.9 has no
/// semicolons.
pub fn declares_marklogic(source: &Source) -> bool {
    let names_it = |(at, keyword): (usize, &str)| {
        let rest = source.text[at + keyword.len()..]
            .trim_start_matches(is_space)
            .strip_prefix("version")?;
        rest.trim_start_matches(is_space)
            .strip_prefix(['"', '\''])?
            .get(3..)?
            .strip_prefix("-ml")
            .map(drop)
    };
    source.parsed().broken && source.text.match_indices("xquery").find_map(names_it).is_some()
}

pub fn detect<'a>(
    text: &str,
    mut runs: impl Iterator<Item = &'a Source>,
    level: Level,
    declared: &Namespaces,
) -> Option<Vendor> {
    if level == Level::Vendor {
        return Some(Vendor::MarkLogic);
    }
    let is_used = |prefix: &&str| {
        let mut places = memchr::memmem::find_iter(text.as_bytes(), prefix);
        declared.get(prefix).is_none() && places.any(|at| is_use_of_prefix(text, at, prefix))
    };
    let by_prefix = PREFIXES.iter().find(|(_, prefixes)| prefixes.iter().any(is_used));
    let has_basex_syntax = |run: &Source| {
        run.parsed().notes.iter().any(|note| note.needs == Needs::Vendor(Vendor::BaseX))
    };
    by_prefix
        .map(|(vendor, _)| *vendor)
        .or_else(|| runs.any(has_basex_syntax).then_some(Vendor::BaseX))
}
