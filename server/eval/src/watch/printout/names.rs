//! The names of the elements and attributes of a printout.

use foldhash::HashMap;
use numpic_base::text::split_prefix;
use numpic_model::host::ns;

/// The namespaces of XSL-FO, XHTML, SVG and SVRL, whose attributes no reader sees.
const LAYOUTS: [&str; 4] = [
    "http://www.w3.org/1999/XSL/Format",
    "http://www.w3.org/1999/xhtml",
    "http://www.w3.org/2000/svg",
    ns::SVRL,
];

/// The index of a name in its printout.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct NameId(usize);

pub struct Name {
    pub uri: Box<str>,
    pub local: Box<str>,
    /// Whether an element of this name is a page, or a part of one.
    pub(super) is_of_layout: bool,
}

#[derive(Default)]
pub(super) struct Names {
    all: Vec<Name>,
    by_local: HashMap<Box<str>, Vec<NameId>>,
}

impl Names {
    pub fn get(&self, id: NameId) -> &Name {
        &self.all[id.0]
    }

    pub fn intern(&mut self, (uri, lexical): (&str, &str)) -> NameId {
        let local = split_prefix(lexical).map_or(lexical, |(_, local)| local);
        if let Some(known) =
            self.by_local.get(local).into_iter().flatten().find(|it| *self.get(**it).uri == *uri)
        {
            return *known;
        }
        let id = NameId(self.all.len());
        self.all.push(Name {
            uri: uri.into(),
            local: local.into(),
            is_of_layout: local == "html" || LAYOUTS.contains(&uri),
        });
        self.by_local.entry(local.into()).or_default().push(id);
        id
    }
}
