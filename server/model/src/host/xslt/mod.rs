//! XSLT 1.0 to 4.0.

mod action;
mod attributes;
mod declarations;
mod entering;
mod frame;
mod instructions;
mod shadow;
pub mod sheet;
mod templates;

pub(super) use attributes::declared_type;
pub use attributes::is_known;
pub(super) use frame::Frame;

use super::Host;
use super::reader::Reader;
use super::xml::Element;

/// Reads an element in the namespace of XSLT that is in no stylesheet.
pub(super) fn read<'a>(
    reader: &mut Reader<'a>,
    element: Element<'a>,
    outer: &Frame,
) -> Option<Frame> {
    if matches!(element.split_name().1, "stylesheet" | "transform" | "package") {
        reader.builder.start_unit(Host::Xslt, element.tag().start());
        return Some(reader.stylesheet(element, outer));
    }
    // A schema may include a file that is one declaration.
    if matches!(element.split_name().1, "function" | "variable" | "key")
        && reader.document.problem().is_none()
        && reader.document.roots().next().is_some_and(|root| root.tag() == element.tag())
    {
        return super::schematron::read(reader, element, outer);
    }
    // In broken XML it may have fallen out of one.
    reader.document.problem()?;
    reader.continue_unit(Host::Xslt, element);
    Some(read_instruction(reader, element, outer))
}

/// Reads a literal result element that is a stylesheet of its own.
pub(super) fn read_simplified<'a>(
    reader: &mut Reader<'a>,
    element: Element<'a>,
    outer: &Frame,
) -> Option<Frame> {
    outer.with_namespaces(element).standard_attribute(element, false, "version")?;
    reader.builder.start_unit(Host::Xslt, element.tag().start());
    Some(read_instruction(reader, element, outer))
}

fn read_instruction<'a>(reader: &mut Reader<'a>, element: Element<'a>, outer: &Frame) -> Frame {
    reader.builder.unit().header.statics = reader.enter(element, outer).statics;
    reader.instruction(element, &mut outer.clone());
    outer.with_namespaces(element)
}

pub(super) fn href_span(element: Element) -> numpic_base::text::Span {
    let href = element.attribute("_href").or(element.attribute("href"));
    href.map_or(element.tag(), |href| href.value.span())
}

/// What an element's own place adds to its base URI.
pub(super) fn bases(element: Element) -> Vec<String> {
    let entity = element.source().and_then(|path| url::Url::from_file_path(path).ok());
    entity.map(String::from).into_iter().chain(element.text_of("xml:base")).collect()
}
