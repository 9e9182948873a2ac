//! An XML reader for files that are being typed.
//!
//! The XML crates stop at the first error, and either drop spans or leave entities alone. This one
//! goes on after an error, and keeps the way from every decoded character back to the file.

mod decode;
mod doctype;
mod scan;
mod strict;
mod tree;

pub use decode::{Decoded, Raw};
pub use doctype::{Doctype, Identifier, Load};
pub use scan::Known;
pub use tree::{Attribute, Child, Comment, Document, Element};

/// The name and the extent of the element whose start tag or own text holds an offset.
pub fn element_at(text: &str, offset: usize) -> Option<(String, numpic_base::text::Span)> {
    let doctype = Doctype::read(text, std::path::Path::new(""), &|_, _| None);
    let document = Document::parse(text, &doctype);
    let mut elements =
        document.roots().flat_map(|root| [root].into_iter().chain(root.descendants()));
    let holds = |element: &Element| {
        element.tag().contains(offset) || element.text_spans().any(|span| span.contains(offset))
    };
    elements.find(holds).map(|element| (element.name().into(), element.extent()))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    /// The tree as text, and the message of its problem.
    fn read(text: &str) -> (String, Option<String>) {
        fn write(element: Element) -> String {
            let value = |attribute: &Attribute| {
                element.value(attribute).map_or("?".into(), |value| value.text.into_owned())
            };
            let attributes = element
                .attributes()
                .iter()
                .map(|attribute| format!(" {}={}", attribute.name, value(attribute)));
            let children = element.children().map(|child| match child {
                Child::Element(inner) => write(inner),
                Child::Text(run) => run.decode().map_or("?".into(), |text| text.text.into_owned()),
            });
            format!(
                "{}[{}|{}]",
                element.name(),
                attributes.collect::<String>(),
                children.collect::<String>()
            )
        }
        let load = |_: &Path, id: Identifier| {
            (id.system == "e.ent").then(|| ("e.ent".into(), "<!ENTITY out 'side'>".to_string()))
        };
        let doctype = Doctype::read(text, Path::new("a.xml"), &load);
        let document = Document::parse(text, &doctype);
        (document.roots().map(write).collect(), document.problem().map(|problem| problem.message))
    }

    #[test]
    fn entities_expand_in_attributes_and_in_content() {
        let text = "<!DOCTYPE a [<!ENTITY % e SYSTEM 'e.ent'>%e;<!ENTITY b '<b c=\"&out;\"/>'>]>\
            <a x='1\r\n&#10;&out;'>&b;&lt;<![CDATA[&]]></a>";
        assert_eq!(read(text), ("a[ x=1 \nside|b[ c=side|]<&]".into(), None));
    }

    #[test]
    fn an_entity_from_a_dtd_that_cannot_be_read_is_unknown() {
        assert_eq!(
            read("<!DOCTYPE a SYSTEM 'gone.dtd'><a x='&y;'>&z;</a>"),
            ("a[ x=?|?]".into(), None)
        );
        assert!(read("<a>&z;</a>").1.unwrap().contains("not declared"));
    }

    #[test]
    fn reading_goes_on_after_a_half_typed_tag() {
        for broken in [
            "<b x=\"1",
            "<b x=\"1/>",
            "<b x",
            "<b",
            "<",
            "</",
            "</q>",
            "<!-- b",
            "<b x=1/>",
            "&",
            "<b x=\"1 y=\"2\"/>",
        ] {
            let (tree, problem) = read(&format!("<a>{broken}\n<c y=\"2\"/></a>"));
            assert!(tree.ends_with("c[ y=2|]]"), "{broken}: {tree}");
            assert!(problem.is_some(), "{broken}");
        }
    }

    #[test]
    fn entities_that_refer_to_themselves_end() {
        assert!(
            read("<!DOCTYPE a [<!ENTITY e '&e;&e;'>]><a x='&e;'>&e;</a>")
                .1
                .unwrap()
                .contains("itself")
        );
    }

    #[test]
    fn what_no_parser_reads_is_named() {
        let cases = [
            ("\n<?xml version='1.0'?><a/>", "must come first"),
            ("<?xml encoding='UTF-8' version='1.0'?><a/>", "then perhaps `encoding`"),
            ("<?XML version='1.0'?><a/>", "lower case"),
            ("<a><? b?></a>", "followed by a name"),
            ("<a><!-- b -- c --></a>", "`--`"),
            ("<a><!-- b ---></a>", "`--`"),
            ("<a>]]></a>", "`]]>`"),
            ("<a>\u{C}</a>", "U+000C"),
            ("<a b='&#1;'/>", "U+0001"),
            ("<a/><![CDATA[]]>", "outside the root"),
            ("<a b:c='1'/>", "`b` is not declared"),
            ("<a xmlns:b='u' xmlns:c='u' b:d='1' c:d='2'/>", "twice"),
            ("<a xmlns:b=''/>", "empty namespace"),
            ("<a\u{A0}/>", "no-break space"),
            ("<!DOCTYPE a [<!ENTITY b c>]><a/>", "declaration"),
            ("<!DOCTYPE a [<!ENTITY b '<'>]><a c='&b;'/>", "holds a `<`"),
            ("<!DOCTYPE a [<!ENTITY b '<c>'>]><a>&b;</c></a>", "ends inside"),
        ];
        for (text, words) in cases {
            assert!(
                read(text).1.is_some_and(|message| message.contains(words)),
                "{text}: {:?}",
                read(text).1
            );
        }
        let valid = "<?xml version='1.1' encoding='UTF-8' standalone='no' ?><?xml-stylesheet a?>\
            <a b=']]>&#1;'><!----></a>";
        assert_eq!(read(valid).1, None);
    }

    #[test]
    fn the_dtd_gives_attributes_their_defaults() {
        let subset = "<!ATTLIST a b CDATA '1' c (x | y) #IMPLIED d NMTOKEN #FIXED '&#50;' e \
            CDATA '3'><!ATTLIST a b CDATA '9'>";
        assert_eq!(
            read(&format!("<!DOCTYPE a [{subset}]><a e='4'/>")),
            ("a[ e=4 b=1 d=2|]".into(), None)
        );
    }
}
