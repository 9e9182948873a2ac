//! Tells the processor from the extensions that code uses.

use std::ops::Bound::{Included, Unbounded};

use numpic_base::text::{Span, is_name_char, is_use_of_prefix};
use numpic_base::value::Processor;

use super::{File, Location, Member, paths};
use crate::host::ns;

/// How the namespaces of extensions start, the more special first. `None` is for a processor that
/// numpic has no model of.
const NAMESPACES: [(&str, Option<Processor>); 11] = [
    (ns::MSXSL, Some(Processor::Dotnet)),
    (ns::DDWRT, Some(Processor::Dotnet)),
    ("http://xml.apache.org/xalan/xsltc", Some(Processor::Jdk)),
    ("http://xml.apache.org/xalan", Some(Processor::Xalan)),
    ("http://xml.apache.org/xslt", Some(Processor::Xalan)),
    ("xalan://", Some(Processor::Xalan)),
    ("http://saxon.sf.net/", Some(Processor::Saxon)),
    ("http://xmlsoft.org/XSLT/namespace", Some(Processor::Libxslt)),
    ("http://icl.com/saxon", None),
    ("http://www.jclark.com/xt", None),
    ("http://www.oracle.com/XSL/Transform/java", None),
];

/// Code that has one of these is written to run on several processors.
const PROBES: [&str; 5] =
    ["function-available", "element-available", "xsl:vendor", "xsl:product-name", ":fallback"];

/// The first use of a prefix of one processor's own.
#[derive(Clone, Debug)]
pub struct Sign {
    pub processor: Option<Processor>,
    pub prefix: String,
    pub location: Location,
}

impl Sign {
    /// As a sentence without its full stop.
    pub fn describe(&self) -> String {
        let (title, file) = (self.processor.map_or("", Processor::title), &self.location.path);
        format!(
            "The processor is taken to be {title}, since {} uses `{}:`",
            paths::file_name(file),
            self.prefix
        )
    }
}

fn is_in_comment(before: &str) -> bool {
    let is_open = |open, close| before.rfind(open).is_some_and(|at| !before[at..].contains(close));
    is_open("<!--", "-->") || is_open("(:", ":)")
}

/// The prefix that `xmlns:p="` or `declare namespace p = "` binds at the end of a text.
fn declared_prefix(before: &str) -> Option<&str> {
    let name = before.strip_suffix(['"', '\''])?.trim_end().strip_suffix('=')?.trim_end();
    let rest = name.trim_end_matches(|c| is_name_char(c) && c != ':');
    let is_declared = rest.ends_with("xmlns:") || rest.trim_end().ends_with("namespace");
    is_declared.then(|| &name[rest.len()..])
}

fn first_use(file: &File, prefix: &str) -> Option<Span> {
    const LOOKED_AT: usize = 32;
    let (text, places) = (&file.text, file.find(prefix));
    let is_use = |&at: &usize| is_use_of_prefix(text, at, prefix) && !text[..at].ends_with('/');
    let mut uses = places.iter().copied().filter(is_use).take(LOOKED_AT);
    uses.find(|&at| !is_in_comment(&text[..at])).map(|at| Span::new(at, at + prefix.len() + 1))
}

/// A namespace that is only declared says nothing: editors put one in every new file.
pub(super) fn signs_in(file: &File) -> Vec<Sign> {
    const DECLARATIONS: usize = 16;
    let (text, mut signs) = (&file.text, Vec::<Sign>::new());
    for (start, processor) in NAMESPACES {
        let is_declared = file.module.units.iter().any(|unit| {
            let mut from = unit.declared_namespaces.range::<str, _>((Included(start), Unbounded));
            !unit.header.host.is_xml() || from.next().is_some_and(|uri| uri.starts_with(start))
        });
        if !is_declared {
            continue;
        }
        for &at in file.find(start).iter().take(DECLARATIONS) {
            let prefix = declared_prefix(&text[..at]);
            let prefix = prefix.filter(|prefix| signs.iter().all(|sign| sign.prefix != *prefix));
            if let Some((prefix, span)) = prefix.zip(prefix.and_then(|it| first_use(file, it))) {
                signs.push(Sign {
                    processor,
                    prefix: prefix.into(),
                    location: file.location(span),
                });
            }
        }
    }
    signs
}

/// The sign of the one processor that the modules of an entry are written for, if there is one.
pub fn sign_of(members: &[Member]) -> Option<Sign> {
    let mut all = members.iter().flat_map(|member| member.file.signs());
    let first = all.next().filter(|sign| sign.processor.is_some())?;
    let has = |member: &Member, word: &str| !member.file.find(word).is_empty();
    // A script may stand in for EXSLT in one browser, which the others have.
    let is_portable = |member: &Member| {
        PROBES.iter().any(|probe| has(member, probe))
            || (has(member, "implements-prefix") && has(member, "http://exslt.org/"))
    };
    let is_only = all.all(|sign| sign.processor == first.processor);
    (is_only && !members.iter().any(is_portable)).then(|| first.clone())
}
