//! What a document type declaration adds to an input. Only its internal subset is read.

use foldhash::HashMap;
use numpic_base::limits;
use numpic_base::text::{is_space, predefined_reference, reference_name};

use super::Identity;
use crate::host::xml::Doctype;

fn references(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices('&').filter_map(|(at, _)| Some((at, reference_name(&text[at..])?)))
}

/// The bytes that a reference expands to. One that nests too deep has no end.
fn size<'d>(
    doctype: &'d Doctype,
    name: &str,
    depth: usize,
    known: &mut HashMap<&'d str, usize>,
) -> usize {
    let Some((name, Some(text))) = doctype.entities.get_key_value(name) else { return 0 };
    if let Some(&size) = known.get(name.as_str()) {
        return size;
    } else if depth >= limits::ENTITY_DEPTH {
        return usize::MAX;
    }
    known.insert(name, usize::MAX);
    let inner = references(text).map(|(_, inner)| size(doctype, inner, depth + 1, known));
    let total = inner.fold(text.len() + 16, usize::saturating_add);
    known.insert(name, total);
    total
}

/// The offset of the first reference with which the entities expand beyond the limit.
pub(super) fn excessive_reference(doctype: &Doctype, text: &str) -> Option<usize> {
    if doctype.entities.is_empty() {
        return None;
    }
    let (mut known, mut total) = (HashMap::default(), 0usize);
    let (at, _) = references(&text[doctype.end..]).find(|(_, name)| {
        total = total.saturating_add(size(doctype, name, 0, &mut known));
        total > limits::ENTITY_EXPANSION
    })?;
    Some(doctype.end + at)
}

/// The value of a default as it is written, unless it refers to an entity of the DTD.
pub(super) fn default_value(written: &str) -> Option<String> {
    let written = written.replace("\r\n", " ").replace(is_space, " ");
    let (mut value, mut from) = (String::new(), 0);
    for (at, name) in references(&written) {
        value += &written[from..at];
        value.push(predefined_reference(name)?);
        from = at + name.len() + 2;
    }
    Some(value + &written[from..])
}

pub(super) fn identity(declared: &str) -> Option<Identity> {
    match declared {
        "ID" => Some(Identity::Id),
        "IDREF" | "IDREFS" => Some(Identity::Reference),
        _ => None,
    }
}
