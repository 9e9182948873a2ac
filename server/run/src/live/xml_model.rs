//! The `xml-model` instructions with which a document names its Schematron schemas.

use numpic_base::text::Span;
use numpic_model::host::is_schematron;
use numpic_model::project::wildcards::has_extension;

#[derive(Clone, PartialEq)]
pub struct XmlModel {
    pub href: String,
    pub phase: Option<String>,
    /// That of the whole instruction.
    pub span: Span,
}

/// `None` is for an instruction that names another kind of schema, or that is half typed.
fn read(pseudo_attributes: &str, span: Span) -> Option<XmlModel> {
    let as_element = format!("<model {pseudo_attributes}/>");
    let document = roxmltree::Document::parse(&as_element).ok()?;
    let attribute = |name| document.root_element().attribute(name).map(String::from);
    let href = attribute("href")?;
    let is_for_us = match attribute("schematypens") {
        Some(namespace) => is_schematron(&namespace),
        None => has_extension(href.as_ref(), "sch"),
    };
    is_for_us.then(|| XmlModel { href, phase: attribute("phase"), span })
}

/// Those in the text before the root element.
pub(super) fn in_prolog(prolog: &str) -> Vec<XmlModel> {
    let (mut found, mut at) = (Vec::new(), 0);
    while let Some(start) = prolog[at..].find('<').map(|distance| at + distance) {
        let rest = &prolog[start..];
        let closing = match rest.as_bytes() {
            [_, b'?', ..] => "?>",
            [_, b'!', b'-', b'-', ..] => "-->",
            // A declaration may have instructions inside it, so only its bracket is passed.
            _ => "<",
        };
        let Some(length) = rest.find(closing) else { break };
        at = start + length + closing.len();
        if let Some(data) = rest[..length].strip_prefix("<?xml-model") {
            found.extend(read(data, Span::new(start, at)));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_instructions_for_schematron_count() {
        let prolog = "<?xml version='1.0'?><!-- <?xml-model href='old.sch'?> --><!DOCTYPE a>
            <?xml-model href='a.rng' schematypens='http://relaxng.org/ns/structure/1.0'?>
            <?xml-model href='a&amp;b.xml' schematypens='http://purl.oclc.org/dsdl/schematron'?>
            <?xml-model href=\"c.sch\" phase='draft' ?><?xml-model href='d.sch?>";
        let found = super::in_prolog(prolog).into_iter().map(|it| (it.href, it.phase));
        assert_eq!(
            Vec::from_iter(found),
            [("a&b.xml".into(), None), ("c.sch".into(), Some("draft".into()))]
        );
    }
}
