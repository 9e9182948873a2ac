//! The standard functions. Each is one entry in one of the tables of this module's files.

mod arguments;
mod arrays;
mod containers;
mod dates;
mod documents;
mod exslt;
mod formatting;
mod forms;
mod help;
mod math;
mod nodes;
mod numeric;
mod random;
mod regex;
mod sequences;
mod signature;
mod strings;
mod types;
mod xslt;

use std::sync::LazyLock;

use foldhash::HashMap;

use arguments::Arguments;

pub use exslt::lacks;
pub(super) use forms::find as find_in_forms;
pub(super) use regex::segments;
pub use signature::Builtin;

use crate::host::ns;

/// A table of functions, and whether they are the numeric ones, which are known in full in every
/// version.
static TABLES: [(&[Builtin], bool); 9] = [
    (numeric::FUNCTIONS, true),
    (math::FUNCTIONS, true),
    (formatting::FUNCTIONS, true),
    (random::FUNCTIONS, true),
    (sequences::FUNCTIONS, false),
    (strings::FUNCTIONS, false),
    (regex::FUNCTIONS, false),
    (containers::FUNCTIONS, false),
    (dates::FUNCTIONS, false),
];

static RUN_TABLES: [&[Builtin]; 10] = [
    xslt::IN_RUNS,
    exslt::IN_RUNS,
    nodes::IN_RUNS,
    documents::IN_RUNS,
    sequences::IN_RUNS,
    strings::IN_RUNS,
    regex::IN_RUNS,
    containers::IN_RUNS,
    arrays::IN_RUNS,
    dates::IN_RUNS,
];

type ByName = HashMap<&'static str, Vec<(&'static str, &'static Builtin)>>;

fn by_name(builtins: impl Iterator<Item = &'static Builtin>) -> ByName {
    let mut by_name = ByName::default();
    for builtin in builtins {
        by_name.entry(builtin.local_name()).or_default().push((builtin.namespace(), builtin));
    }
    by_name
}

fn find_in(table: &ByName, uri: &str, local: &str) -> Option<&'static Builtin> {
    table.get(local)?.iter().find(|(known, _)| *known == uri).map(|(_, builtin)| *builtin)
}

pub(super) fn find_for_run(uri: &str, local: &str) -> Option<&'static Builtin> {
    static BY_NAME: LazyLock<ByName> = LazyLock::new(|| by_name(RUN_TABLES.into_iter().flatten()));
    find_in(&BY_NAME, uri, local)
}

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    TABLES.iter().flat_map(|(table, _)| *table)
}

pub fn find(uri: &str, local: &str) -> Option<&'static Builtin> {
    static BY_NAME: LazyLock<ByName> = LazyLock::new(|| by_name(all()));
    find_in(&BY_NAME, uri, local)
}

impl Builtin {
    pub fn local_name(&self) -> &'static str {
        crate::text::split_prefix(self.name).map_or(self.name, |(_, local)| local)
    }

    pub fn namespace(&self) -> &'static str {
        match crate::text::split_prefix(self.name) {
            None => ns::FN,
            Some(("math", _)) => ns::MATH,
            Some(("map", _)) => ns::MAP,
            Some((prefix, _)) => {
                let extension = exslt::NAMESPACES.iter().find(|(own, _)| *own == prefix);
                extension.map_or(ns::ARRAY, |(_, uri)| uri)
            }
        }
    }

    /// Whether a run keeps its results.
    pub fn is_recorded(&self) -> bool {
        self.is_numeric() || self.name == "count" || self.name.starts_with("exsl-math:")
    }

    pub fn is_numeric(&self) -> bool {
        TABLES.iter().any(|(table, numeric)| {
            *numeric && table.as_ptr_range().contains(&std::ptr::from_ref(self))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_function_is_listed_once_with_a_description() {
        for builtin in all() {
            assert!(
                std::ptr::eq(find(builtin.namespace(), builtin.local_name()).unwrap(), builtin),
                "{} is listed twice",
                builtin.name
            );
            assert!(builtin.description.ends_with('.'), "{}", builtin.name);
        }
    }
}
