//! `json-to-xml` and `xml-to-json` (section 17.5 of Functions and Operators 3.1), without options.
//!
//! What is no JSON, or has no JSON, is unknown. Only a number that is none raises its error.

use std::fmt;

use numpic_base::limits;
use numpic_base::syntax::NodeKind;
use numpic_base::text::{is_xml_character, quoted, trim};
use numpic_base::value::{Code, Number, Outcome, Raised, Stop, unknown};
use numpic_model::document::{Builder, NodeRef};
use numpic_model::host::ns;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::arguments::{Arguments, one};
use super::properties::Properties;
use super::signature::{Builtin, in_runs};
use super::types::{MAP, NODE, STRING};
use crate::item::within_string_length;
use crate::{Item, Sequence};

pub static FUNCTIONS: &[Builtin] = &[
    in_runs("json-to-xml", &[1, 2], &[("json", STRING.optional()), ("options", MAP)], json_to_xml)
        .with(Properties::MAKES_NODES),
    in_runs("xml-to-json", &[1, 2], &[("node", NODE.optional()), ("options", MAP)], xml_to_json)
        .with(Properties::READS_NODES),
];

fn without_options(call: &Arguments) -> Outcome<()> {
    match call.items(1) {
        [Item::Map(options)] if !options.is_empty() => {
            unknown(format!("{} is evaluated without options", call.builtin.name))
        }
        _ => Ok(()),
    }
}

/// The entries of an object as they are written, with any key that is there twice.
struct Entries<'t>(Vec<(String, &'t RawValue)>);

impl<'t> Visitor<'t> for Entries<'t> {
    type Value = Entries<'t>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'t>>(mut self, mut object: A) -> Result<Entries<'t>, A::Error> {
        while let Some(entry) = object.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

impl<'t> Deserialize<'t> for Entries<'t> {
    fn deserialize<D: Deserializer<'t>>(json: D) -> Result<Entries<'t>, D::Error> {
        json.deserialize_map(Entries(Vec::new()))
    }
}

fn parse<'t, T: Deserialize<'t>>(json: &'t str) -> Outcome<T> {
    serde_json::from_str(json)
        .or_else(|error| unknown(format!("the text is not read as JSON: {error}")))
}

/// With U+FFFD for each character that XML lacks.
fn for_xml(text: &str) -> String {
    text.replace(|c| !is_xml_character(c), "\u{FFFD}")
}

fn add_value(
    call: &Arguments,
    key: Option<&str>,
    value: &RawValue,
    tree: &mut Builder,
) -> Outcome<()> {
    let json = value.get();
    call.evaluator.spend(4 + json.len() / 16)?;
    let name = match json.as_bytes()[0] {
        b'{' => "map",
        b'[' => "array",
        b'"' => "string",
        b't' | b'f' => "boolean",
        b'n' => "null",
        _ => "number",
    };
    let is_root = tree.kind() == Some(NodeKind::Document);
    tree.open(Some((ns::FN, name)));
    if is_root {
        tree.declare("", ns::FN);
    }
    if let Some(key) = key {
        tree.leaf(NodeKind::Attribute, Some(("", "key")), &for_xml(key));
    }
    let mut add = |key: Option<&str>, value| limits::recurse(|| add_value(call, key, value, tree));
    match name {
        "map" => parse::<Entries>(json)?.0.iter().try_for_each(|(key, it)| add(Some(key), it))?,
        "array" => parse::<Vec<&RawValue>>(json)?.iter().try_for_each(|it| add(None, it))?,
        "string" => tree.text(&for_xml(&parse::<String>(json)?)),
        "null" => {}
        _ => tree.text(json),
    }
    tree.close();
    Ok(())
}

fn json_to_xml<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(json) = without_options(call).map(|()| call.optional_text(0))? else {
        return Ok(Sequence::default());
    };
    let mut tree = Builder::default();
    tree.open(None);
    add_value(call, None, parse(json.trim_start_matches('\u{FEFF}'))?, &mut tree)?;
    one(tree.finish())
}

fn write_string(text: &str, out: &mut String) {
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' | '/' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if c.is_control() => out.push_str(&format!("\\u{:04X}", u32::from(c))),
            _ => out.push(c),
        }
    }
    out.push('"');
}

fn write_number(call: &Arguments, text: &str, out: &mut String) -> Outcome<()> {
    let number = Number::parse_float(text).filter(|value: &f64| value.is_finite());
    let Some(number) = number.map(Number::Double) else {
        let message = format!("{} is no number of JSON", quoted(text));
        let raised = Raised { is_of_number: true, ..Raised::new(Code::FOJS0006, message) };
        return Err(Stop::Error(raised.into()));
    };
    out.push_str(&call.evaluator.processor(call.scope).write(&number));
    Ok(())
}

fn write_element(call: &Arguments, element: &NodeRef, out: &mut String) -> Outcome<()> {
    let odd = || Stop::unknown("xml-to-json is evaluated for valid elements without `escaped`");
    call.evaluator.spend(4).and(within_string_length(out.len()))?;
    let name = element.name().filter(|name| &*name.uri == ns::FN).ok_or_else(odd)?.local();
    let is_other = |attribute: NodeRef| {
        attribute
            .name()
            .is_some_and(|it| &*it.uri == ns::FN || (it.uri.is_empty() && it.local() != "key"))
    };
    let is_text = |node: NodeRef| node.kind() == NodeKind::Text && !trim(node.text()).is_empty();
    let is_mixed = match name {
        "map" | "array" | "null" => element.children().any(is_text),
        _ => element.first_element().is_some(),
    };
    if is_mixed || element.attributes().any(is_other) {
        return Err(odd());
    }
    let mut keys = foldhash::HashSet::default();
    match (name, trim(element.text())) {
        ("string", _) => write_string(element.text(), out),
        ("number", text) => write_number(call, text, out)?,
        ("boolean", "true" | "1") => out.push_str("true"),
        ("boolean", "false" | "0") => out.push_str("false"),
        ("null", _) if element.first_element().is_none() => out.push_str("null"),
        ("map" | "array", _) => {
            out.push(if name == "map" { '{' } else { '[' });
            for (index, child) in
                element.children().filter(|it| it.kind() == NodeKind::Element).enumerate()
            {
                out.extend((index > 0).then_some(','));
                if name == "map" {
                    let key = child
                        .attribute("", "key")
                        .filter(|key| keys.insert(key.text().to_string()));
                    write_string(key.ok_or_else(odd)?.text(), out);
                    out.push(':');
                }
                limits::recurse(|| write_element(call, &child, out))?;
            }
            out.push(if name == "map" { '}' } else { ']' });
        }
        _ => return Err(odd()),
    }
    Ok(())
}

fn xml_to_json<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(node) = without_options(call).and(call.node_or_context(0))? else {
        return Ok(Sequence::default());
    };
    let elements = || Vec::from_iter(node.children().filter(|it| it.kind() == NodeKind::Element));
    let all = if node.kind() == NodeKind::Document { elements() } else { vec![node.clone()] };
    let ([root], mut out) = (&all[..], String::new()) else {
        return unknown("xml-to-json is evaluated for one element");
    };
    write_element(call, root, &mut out).and_then(|()| one(out))
}
