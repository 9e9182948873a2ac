//! The standard functions. Each is one entry of one table, whose parts are in this module's files.

mod arguments;
mod arrays;
mod containers;
mod dates;
mod documents;
mod exslt;
mod exslt_dates;
mod formatting;
mod forms;
mod help;
mod json;
mod math;
mod nodes;
mod numeric;
mod properties;
mod random;
mod regex;
mod sequences;
mod signature;
mod strings;
mod types;
mod xslt;

use std::sync::LazyLock;

use foldhash::HashMap;

use numpic_model::host::ns;

use arguments::Arguments;

pub use exslt::lacks;
pub(super) use forms::find as find_in_forms;
pub use properties::Properties;
pub(super) use regex::segments;
pub use signature::Builtin;

static TABLE: [&[Builtin]; 16] = [
    numeric::FUNCTIONS,
    math::FUNCTIONS,
    formatting::FUNCTIONS,
    random::FUNCTIONS,
    sequences::FUNCTIONS,
    strings::FUNCTIONS,
    regex::FUNCTIONS,
    containers::FUNCTIONS,
    arrays::FUNCTIONS,
    dates::FUNCTIONS,
    nodes::FUNCTIONS,
    documents::FUNCTIONS,
    json::FUNCTIONS,
    xslt::FUNCTIONS,
    exslt::FUNCTIONS,
    exslt_dates::FUNCTIONS,
];

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    TABLE.into_iter().flatten()
}

pub fn find(uri: &str, local: &str) -> Option<&'static Builtin> {
    type ByName = HashMap<&'static str, Vec<(&'static str, &'static Builtin)>>;
    static BY_NAME: LazyLock<ByName> = LazyLock::new(|| {
        let mut by_name = ByName::default();
        for builtin in all() {
            by_name.entry(builtin.local_name()).or_default().push((builtin.namespace(), builtin));
        }
        by_name
    });
    BY_NAME.get(local)?.iter().find(|(known, _)| *known == uri).map(|(_, builtin)| *builtin)
}

impl Builtin {
    pub fn local_name(&self) -> &'static str {
        numpic_base::text::split_prefix(self.name).map_or(self.name, |(_, local)| local)
    }

    pub fn namespace(&self) -> &'static str {
        match numpic_base::text::split_prefix(self.name) {
            None => ns::FN,
            Some(("math", _)) => ns::MATH,
            Some(("map", _)) => ns::MAP,
            Some((prefix, _)) => {
                let extension = exslt::NAMESPACES.iter().find(|(own, _)| *own == prefix);
                extension.map_or(ns::ARRAY, |(_, uri)| uri)
            }
        }
    }

    /// Whether it has any of some properties.
    pub fn has(&self, properties: Properties) -> bool {
        self.properties.intersects(properties)
    }

    pub fn is_numeric(&self) -> bool {
        self.has(Properties::NUMERIC)
    }

    /// Whether it writes a value by a picture, as `format-number` does.
    pub fn formats(&self) -> bool {
        self.local_name().starts_with("format-")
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
            let is_described = builtin.description.ends_with('.');
            assert!(is_described || builtin.has(Properties::NEEDS_RUN), "{}", builtin.name);
        }
    }
}
