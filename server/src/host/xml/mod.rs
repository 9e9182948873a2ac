//! An XML reader for files that are being typed.
//!
//! The XML crates stop at the first error, and either drop spans or leave entities alone. This one goes on after an
//! error, and keeps the way from every decoded character back to the file.

mod decode;
mod doctype;
mod scan;
mod tree;

pub use decode::{Decoded, Raw};
pub use doctype::{Doctype, Load};
pub use tree::{Attribute, Child, Document, Element};

/// Where the element starts whose start tag or own text holds an offset.
pub fn element_start(text: &str, offset: usize) -> Option<usize> {
    let doctype = Doctype::read(text, std::path::Path::new(""), &|_, _| None);
    let document = Document::parse(text, &doctype);
    let mut elements = document.roots().flat_map(|root| [root].into_iter().chain(root.descendants()));
    let holds =
        |element: &Element| element.tag().contains(offset) || element.text_spans().any(|span| span.contains(offset));
    elements.find(holds).map(|element| element.tag().start())
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    /// The tree as text, and the message of its problem.
    fn read(text: &str) -> (String, Option<String>) {
        fn write(element: Element) -> String {
            let value =
                |attribute: &Attribute| element.value(attribute).map_or("?".into(), |value| value.text.into_owned());
            let attributes =
                element.attributes().iter().map(|attribute| format!(" {}={}", attribute.name, value(attribute)));
            let children = element.children().map(|child| match child {
                Child::Element(inner) => write(inner),
                Child::Text(run) => run.decode().map_or("?".into(), |text| text.text.into_owned()),
            });
            format!("{}[{}|{}]", element.name(), attributes.collect::<String>(), children.collect::<String>())
        }
        let load = |_: &Path, name: &str| (name == "e.ent").then(|| (name.into(), "<!ENTITY out 'side'>".to_string()));
        let doctype = Doctype::read(text, Path::new("a.xml"), &load);
        let document = Document::parse(text, &doctype);
        (document.roots().map(write).collect(), document.problem().map(|problem| problem.message))
    }

    #[test]
    fn entities_expand_in_attributes_and_in_content() {
        let text = "<!DOCTYPE a [<!ENTITY % e SYSTEM 'e.ent'>%e;<!ENTITY b '<b c=\"&out;\"/>'>]><a x='1\r\n&#10;&out;'>&b;&lt;<![CDATA[&]]></a>";
        assert_eq!(read(text), ("a[ x=1 \nside|b[ c=side|]<&]".into(), None));
    }

    #[test]
    fn an_entity_from_a_dtd_that_cannot_be_read_is_unknown() {
        assert_eq!(read("<!DOCTYPE a SYSTEM 'gone.dtd'><a x='&y;'>&z;</a>"), ("a[ x=?|?]".into(), None));
        assert!(read("<a>&z;</a>").1.unwrap().contains("not declared"));
    }

    #[test]
    fn reading_goes_on_after_a_half_typed_tag() {
        for broken in
            ["<b x=\"1", "<b x=\"1/>", "<b x", "<b", "<", "</", "</q>", "<!-- b", "<b x=1/>", "&", "<b x=\"1 y=\"2\"/>"]
        {
            let (tree, problem) = read(&format!("<a>{broken}\n<c y=\"2\"/></a>"));
            assert!(tree.ends_with("c[ y=2|]]"), "{broken}: {tree}");
            assert!(problem.is_some(), "{broken}");
        }
    }

    #[test]
    fn entities_that_refer_to_themselves_end() {
        assert!(read("<!DOCTYPE a [<!ENTITY e '&e;&e;'>]><a x='&e;'>&e;</a>").1.is_some());
    }
}
