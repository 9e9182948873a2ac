//! Namespaces and expanded names.

use std::cell::RefCell;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use foldhash::HashSet;
use numpic_base::syntax::{Qualifier, split_name};
use numpic_base::text::{self, is_ncname};

pub mod ns {
    pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
    pub const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";
    pub const SCHEMATRON: &str = "http://purl.oclc.org/dsdl/schematron";
    pub const SCHEMATRON_1_5: &str = "http://www.ascc.net/xml/schematron";
    pub const SVRL: &str = "http://purl.oclc.org/dsdl/svrl";
    pub const EXSLT_FUNCTIONS: &str = "http://exslt.org/functions";
    pub const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";
    pub const XS: &str = "http://www.w3.org/2001/XMLSchema";
    pub const FN: &str = "http://www.w3.org/2005/xpath-functions";
    pub const MATH: &str = "http://www.w3.org/2005/xpath-functions/math";
    pub const MAP: &str = "http://www.w3.org/2005/xpath-functions/map";
    pub const ARRAY: &str = "http://www.w3.org/2005/xpath-functions/array";
    pub const ERR: &str = "http://www.w3.org/2005/xqt-errors";
    pub const XFORMS: &str = "http://www.w3.org/2002/xforms";
    pub const ORBEON: &str = "http://orbeon.org/oxf/xml/xforms";
    pub const XBL: &str = "http://www.w3.org/ns/xbl";
    pub const XPROC: &str = "http://www.w3.org/ns/xproc";
    pub const XSPEC: &str = "http://www.jenitennison.com/xslt/xspec";
    pub const MSXSL: &str = "urn:schemas-microsoft-com:xslt";
    pub const DDWRT: &str = "http://schemas.microsoft.com/WebParts/v2/DataView/runtime";
    pub const XP20: &str =
        "http://www.oracle.com/XSL/Transform/java/oracle.tip.pc.services.functions.Xpath20";

    /// Stands for the namespace that the schema around a file gives a prefix.
    pub fn left_to_schema(prefix: &str) -> String {
        format!("#{prefix}")
    }

    /// The prefixes that need no declaration outside XML files.
    pub const PREDECLARED: [(&str, &str); 8] = [
        ("xs", XS),
        ("fn", FN),
        ("math", MATH),
        ("map", MAP),
        ("array", ARRAY),
        ("err", ERR),
        ("xsi", "http://www.w3.org/2001/XMLSchema-instance"),
        ("local", "http://www.w3.org/2005/xquery-local-functions"),
    ];
}

/// An expanded name, held as `local` or as `Q{uri}local`. It is interned, so its address tells it
/// from all others. Names are short and few, and are never freed.
#[derive(Clone, Copy, Debug, Eq, PartialOrd, Ord)]
pub struct QName(&'static str);

impl PartialEq for QName {
    fn eq(&self, other: &QName) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl std::hash::Hash for QName {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0.as_ptr(), state);
    }
}

fn intern(text: &str) -> &'static str {
    static ALL: LazyLock<Mutex<HashSet<&str>>> = LazyLock::new(Mutex::default);
    // Spares a thread the lock for a name that it has met.
    thread_local!(static MET: RefCell<HashSet<&'static str>> = RefCell::default());
    MET.with_borrow_mut(|met| {
        if let Some(known) = met.get(text) {
            return *known;
        }
        let mut all = ALL.lock().unwrap_or_else(PoisonError::into_inner);
        let name = all.get(text).copied().unwrap_or_else(|| Box::leak(text.into()));
        all.insert(name);
        met.insert(name);
        name
    })
}

impl QName {
    pub fn new(uri: &str, local: &str) -> QName {
        QName(if uri.is_empty() {
            intern(local)
        } else {
            intern(&["Q{", uri, "}", local].concat())
        })
    }

    /// Stands for a name that can't be known, and so may be any.
    pub fn any() -> QName {
        static ANY: LazyLock<QName> = LazyLock::new(|| QName::new("", "*"));
        *ANY
    }

    pub fn is_any(&self) -> bool {
        self.0 == "*"
    }

    pub fn as_str(&self) -> &'static str {
        self.0
    }

    /// It is empty for a name in no namespace.
    pub fn uri(&self) -> &'static str {
        self.0.strip_prefix("Q{").and_then(|rest| rest.rsplit_once('}')).map_or("", |(uri, _)| uri)
    }

    pub fn local(&self) -> &'static str {
        self.0.rsplit_once('}').map_or(self.0, |(_, local)| local)
    }

    pub fn is(&self, uri: &str, local: &str) -> bool {
        if uri.is_empty() {
            *self.0 == *local
        } else {
            split_name(self.0) == (Qualifier::Uri(uri), local)
        }
    }
}

/// The prefixes in scope. The prefix "" is the default namespace for elements.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Namespaces(Option<Arc<Frame>>);

#[derive(Debug, PartialEq, Eq)]
struct Frame {
    /// Sorted by prefix.
    bindings: Vec<(String, String)>,
    outer: Namespaces,
}

impl Namespaces {
    pub fn predeclared() -> Namespaces {
        Namespaces::default()
            .with(ns::PREDECLARED.map(|(prefix, uri)| (prefix.into(), uri.into())).into())
    }

    /// Of two bindings of one prefix, the later counts.
    pub fn with(&self, mut bindings: Vec<(String, String)>) -> Namespaces {
        if bindings.is_empty() {
            return self.clone();
        }
        bindings.reverse();
        bindings.sort_by(|a, b| a.0.cmp(&b.0));
        bindings.dedup_by(|later, first| later.0 == first.0);
        Namespaces(Some(Arc::new(Frame { bindings, outer: self.clone() })))
    }

    fn frames(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(self.0.as_deref(), |frame| frame.outer.0.as_deref())
    }

    pub fn get(&self, prefix: &str) -> Option<&str> {
        let bound = self.frames().find_map(|frame| {
            // Most prefixes differ in their length, which is quick to compare, and `xs` and `xsl`
            // sort last.
            let index = match frame.bindings.len() {
                ..=32 => frame.bindings.iter().rposition(|(known, _)| {
                    known.len() == prefix.len() && known.bytes().eq(prefix.bytes())
                })?,
                _ => {
                    frame.bindings.binary_search_by(|(known, _)| known.as_str().cmp(prefix)).ok()?
                }
            };
            Some(frame.bindings[index].1.as_str())
        });
        bound.filter(|uri| !uri.is_empty()).or((prefix == "xml").then_some(ns::XML))
    }

    /// A prefix that is bound to a namespace.
    pub fn prefix_of(&self, uri: &str) -> Option<&str> {
        let prefixes =
            self.frames().flat_map(|frame| &frame.bindings).map(|(prefix, _)| prefix.as_str());
        prefixes.filter(|prefix| !prefix.is_empty()).find(|prefix| self.get(prefix) == Some(uri))
    }

    /// The namespace and the local part of a name, with `default` for one that has no prefix.
    pub fn expand<'a>(&'a self, name: &'a str, default: &'a str) -> Option<(&'a str, &'a str)> {
        match split_name(name) {
            (Qualifier::None, local) => Some((default, local)),
            (Qualifier::Uri(uri), local) => Some((uri, local)),
            (Qualifier::Prefix(""), _) => None,
            (Qualifier::Prefix(prefix), local) => Some((self.get(prefix)?, local)),
        }
    }

    /// A name in an attribute or a string. Without a prefix it is in no namespace.
    pub fn qname(&self, text: &str) -> Option<QName> {
        self.expand(text::trim(text), "")
            .filter(|(_, local)| is_ncname(local))
            .map(|(uri, local)| QName::new(uri, local))
    }
}
