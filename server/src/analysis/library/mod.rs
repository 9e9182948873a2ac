//! The standard functions. Each is one entry in one of the tables of this module's files.

mod arguments;
mod containers;
mod dates;
mod formatting;
mod math;
mod numeric;
mod random;
mod regex;
mod sequences;
mod signature;
mod strings;
mod types;

use std::sync::LazyLock;

use foldhash::HashMap;

use arguments::Arguments;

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

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    TABLES.iter().flat_map(|(table, _)| *table)
}

pub fn find(uri: &str, local: &str) -> Option<&'static Builtin> {
    static BY_NAME: LazyLock<HashMap<&str, Vec<&Builtin>>> = LazyLock::new(|| {
        let mut by_name: HashMap<&str, Vec<&Builtin>> = HashMap::default();
        all().for_each(|builtin| by_name.entry(builtin.local_name()).or_default().push(builtin));
        by_name
    });
    BY_NAME.get(local)?.iter().copied().find(|builtin| builtin.namespace() == uri)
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
            Some(_) => ns::ARRAY,
        }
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
