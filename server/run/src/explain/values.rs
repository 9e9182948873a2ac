//! Values as they are shown in a tree.

use numpic_base::syntax::NodeKind;
use numpic_base::value::{Atomic, AtomicType, Number, Processor, decimal};
use numpic_eval::Item;
use numpic_eval::show::{shortened, show, text_of};
use numpic_model::document::NodeRef;

use super::Row;

const LONGEST: usize = 40;
/// The items of a sequence that are shown.
pub(super) const FEW: usize = 4;

/// A number as the processor writes it, or with `exactly` what it stands for.
pub(crate) fn number_text(value: &Atomic, processor: Processor, exactly: bool) -> String {
    let (Some(exact), true) = (value.drift(), exactly) else {
        // libxslt writes too few digits to show what is wrong.
        let processor = if value.drift().is_some() { Processor::W3c } else { processor };
        return shortened(&text_of(value, processor), LONGEST);
    };
    let (digits, is_whole) = exact.to_decimal();
    let text = decimal::to_string(&digits);
    shortened(&text, if is_whole { LONGEST } else { 20 })
}

/// A text, in quotes unless it is a plain number.
pub(crate) fn quoted_unless_number(text: &str, is_string: bool) -> String {
    if !is_string
        && text.len() <= LONGEST
        && Number::parse_float::<f64>(text).is_some_and(f64::is_finite)
    {
        return text.into();
    }
    let inside = numpic_base::text::quoted(
        &shortened(text, LONGEST).replace('\n', "\\n").replace('\t', "\\t"),
    );
    format!("\"{}\"", &inside[1..inside.len() - 1])
}

pub(super) fn node_name(node: &NodeRef) -> String {
    let name = node.name().map_or("", |name| &name.lexical);
    match node.kind() {
        NodeKind::Element => name.into(),
        NodeKind::Attribute => format!("@{name}"),
        NodeKind::Document => "the document".into(),
        kind => kind.name().into(),
    }
}

fn has_elements(node: &NodeRef) -> bool {
    node.children().any(|child| child.kind() == NodeKind::Element)
}

pub(super) fn item_text(item: &Item, processor: Processor) -> String {
    match item {
        Item::Node(node) if node.kind() == NodeKind::Document && has_elements(node) => "/".into(),
        Item::Node(node) if has_elements(node) => format!("<{}>", node_name(node)),
        Item::Node(node) => quoted_unless_number(node.text(), false),
        Item::Atomic(Atomic::Text(text, kind)) => {
            quoted_unless_number(text, *kind != AtomicType::Untyped)
        }
        Item::Atomic(value) => number_text(value, processor, false),
        _ => show(std::slice::from_ref(item), processor, LONGEST),
    }
}

/// The first few items, with a separator.
pub(super) fn listed(items: &[Item], separator: &str, processor: Processor) -> String {
    let mut texts: Vec<String> =
        items.iter().take(FEW).map(|item| item_text(item, processor)).collect();
    texts.extend((items.len() > FEW).then(|| format!("… ({} in all)", items.len())));
    if items.is_empty() { "()".into() } else { texts.join(separator) }
}

pub(super) fn describe(row: &mut Row, items: &[Item], processor: Processor) {
    row.value = listed(items, ", ", processor);
    row.places = items.iter().take(FEW).filter_map(|item| item.as_node()?.place()).collect();
    row.kind = match items.first() {
        Some(Item::Node(node)) if !has_elements(node) => "untyped".into(),
        Some(Item::Atomic(value)) if value.is_untyped() => "untyped".into(),
        Some(Item::Atomic(value)) if value.kind() != AtomicType::Boolean => {
            value.kind().local_name().into()
        }
        _ => String::new(),
    };
    // That a third is no double is not worth telling.
    if let [Item::Atomic(value)] = items
        && value.drift().is_some_and(|exact| exact.to_decimal().1)
    {
        row.note = format!("exactly {}", number_text(value, processor, true));
    }
}
