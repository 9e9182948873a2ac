//! Completion of the properties of a decimal format.

use numpic_base::picture::Property;
use numpic_base::text::{Span, is_name_char};
use numpic_check::rules::Edit;
use numpic_model::host::Level;

use super::{Completion, CompletionKind};
use crate::View;
use crate::cursor::name_before;

/// The properties that a declaration of a decimal format still lacks, if the cursor is where one
/// can start.
pub(super) fn properties(view: &View, offset: usize) -> Option<Vec<Completion>> {
    let before = view.file.text.get(..offset)?;
    let start = before.rfind("decimal-format").filter(|start| offset - start < 1_000)?;
    let is_xml = view.file.module.host.is_xml();
    let head = before[..start]
        .trim_end_matches(|c| if is_xml { is_name_char(c) || c == ':' } else { c.is_whitespace() });
    let (mut quote, written) = (None, &before[start + "decimal-format".len()..]);
    for c in written.chars() {
        match (quote, c) {
            (None, '>' | '<' | ';') => return None,
            (None, '"' | '\'') => quote = Some(c),
            _ => quote = quote.filter(|&open| open != c),
        }
    }
    let begun = name_before(written);
    let is_declaration = if is_xml {
        head.ends_with('<')
    } else {
        head.ends_with("default")
            || (head.ends_with("declare")
                && !written[..written.len() - begun.len()].trim().is_empty())
    };
    if !is_declaration
        || quote.is_some()
        || !written[..written.len() - begun.len()].ends_with(char::is_whitespace)
    {
        return None;
    }
    let around = view
        .file
        .formats()
        .filter(|(part_ref, format)| part_ref.place(format.span).contains(start));
    let mut given = Vec::new();
    for (part_ref, format) in around {
        let others =
            format.settings.iter().filter(|one| !part_ref.place(one.name_span).touches(offset));
        given.extend(others.map(|setting| setting.property));
    }
    let is_open = |property: &Property| {
        !given.contains(property)
            && (*property != Property::ExponentSeparator
                || view.file.top_at(offset).statics().level != Level::V1)
    };
    let item = |property: Property| Completion {
        label: property.name().into(),
        typed: begun.into(),
        kind: CompletionKind::Property,
        detail: format!("default \"{}\"", property.default_value()),
        documentation: Some(property.description()),
        edit: Edit {
            span: Span::new(offset - begun.len(), offset),
            text: format!("{}=\"{}\"", property.name(), property.default_value()),
        },
    };
    Some(Property::all().filter(is_open).map(item).collect())
}
