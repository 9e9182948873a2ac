//! Which documents an entry may be meant for, from names and places alone.

use std::collections::BTreeSet;
use std::path::{Component, Path};

use foldhash::{HashMap, HashSet};
use numpic_base::text::{is_name_char, words_of};
use numpic_model::project::Entry;
use numpic_model::project::wildcards::has_extension;

use super::documents::Kind;
use crate::live::Head;
use crate::may_take;

/// The depth of the folder that two paths share, and the words that they share below it.
pub type Nearness = (usize, usize);

/// The greater, the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    /// Whether an expression or a pattern has the name of the root element.
    pub names_root: bool,
    pub nearness: Nearness,
    /// The elements at the start of a document whose names they have.
    named: usize,
}

pub fn nearness(a: &Path, b: &Path) -> Nearness {
    let shared = a.components().zip(b.components()).take_while(|(a, b)| a == b).count();
    let words = |path: &Path| {
        let of_part = |part: Component| words_of(&part.as_os_str().to_string_lossy());
        BTreeSet::from_iter(path.components().skip(shared).flat_map(of_part))
    };
    (shared, words(a).intersection(&words(b)).count())
}

/// The local names in the expressions and the patterns of an entry.
pub fn names_in(entry: &Entry) -> HashSet<&str> {
    let sites = entry.members.iter().flat_map(|member| member.file.sites());
    let own = sites.filter(|(_, site)| site.root.is_none());
    own.flat_map(|(_, site)| site.source.text.split(|c| !is_name_char(c) || c == ':')).collect()
}

/// Whether the code of an entry has an element of this name, as a literal result element would be.
pub fn writes(entry: &Entry, local: &str) -> bool {
    let is_tag = |text: &str, at: usize| {
        let before = text[..at].trim_end_matches(|c| is_name_char(c) || c == ':');
        before.ends_with('<')
            && text[..at].ends_with(['<', ':'])
            && !text[at + local.len()..].starts_with(is_name_char)
    };
    let mut texts = entry.members.iter().map(|member| member.file.text.as_str());
    texts.any(|text| text.match_indices(local).any(|(at, _)| is_tag(text, at)))
}

/// The indexes of the kinds that fit an entry. A namespace alone may be that of the result, and a
/// name or two alone may be any document's.
pub fn fitting(entry: &Entry, kinds: &[Kind]) -> Vec<(usize, Fit)> {
    let (names, mut takes) = (names_in(entry), HashMap::default());
    let place = entry.root().file.path.with_extension("");
    let fit = |(index, kind): (usize, &Kind)| {
        let Kind { namespace, root, folder, .. } = kind;
        if !*takes
            .entry(kinds[index].namespace.as_str())
            .or_insert_with(|| may_take(entry, namespace))
        {
            return None;
        }
        let names_root = names.contains(root.as_str());
        let likely = |path: &Path, head: &Head| {
            let named = head.names.iter().filter(|name| names.contains(name.as_str())).count();
            let is_common = has_extension(path, "xml") && 3 * named >= head.names.len().max(2);
            (names_root || if namespace.is_empty() { is_common } else { named > 0 })
                .then_some(named)
        };
        let named = kind.samples().filter_map(|(path, head)| likely(path, head)).max()?;
        Some((index, Fit { names_root, nearness: nearness(&place, folder), named }))
    };
    kinds.iter().enumerate().filter_map(fit).collect()
}
