//! The rules of well-formedness and of namespaces that a file can break and still be read as it was
//! meant.

use std::sync::LazyLock;

use numpic_base::limits;
use numpic_base::text::{
    Span, is_name_char, is_ncname, is_space, is_xml_character, predefined_reference, quoted,
    quoted_char, reference_name,
};
use regex::bytes::Regex;

use super::tree::Node;
use super::{Child, Document, Element, Known, Raw};
use crate::host::{Namespaces, ns};

/// A pattern for the whole of a text, in which `_` is white space and capital words stand for
/// productions of XML 1.0.
fn grammar(pattern: &str) -> Regex {
    let productions = [
        ("EXTERNALID", r#"(SYSTEM_+LITERAL|PUBLIC_+PUBID_+LITERAL)"#),
        ("PUBID", r#"("(PUBCHAR|')*"|'PUBCHAR*')"#),
        ("PUBCHAR", r"[-a-zA-Z0-9 \r\n()+,./:=?;!*#@$\x5F%]"),
        ("LITERAL", r#"("[^"]*"|'[^']*')"#),
        ("ENTITYVALUE", r#"("([^"%&]|REFERENCE)*"|'([^'%&]|REFERENCE)*')"#),
        ("ATTVALUE", r#"("([^"<&]|REFERENCE)*"|'([^'<&]|REFERENCE)*')"#),
        ("REFERENCE", r"&(NAME|#[0-9]+|#x[0-9a-fA-F]+);"),
        ("NAME", r"[a-zA-Z:\x5F\x80-\xFF][-.\w:\x80-\xFF]*"),
        ("TOKEN", r"[-.\w:\x80-\xFF]+"),
        ("_", r"[ \t\r\n]"),
    ];
    let expanded = productions
        .iter()
        .fold(pattern.to_string(), |text, (word, meaning)| text.replace(word, meaning));
    Regex::new(&format!("(?-u)^(?:{expanded})$")).expect("the patterns are constant")
}

/// Whether all beyond ASCII, outside the literals of a declaration, can stand in a name. The
/// patterns take it that it can.
fn has_only_letters(text: &str) -> bool {
    static LITERAL: LazyLock<regex::Regex> =
        LazyLock::new(|| regex::Regex::new(r#""[^"]*"|'[^']*'"#).expect("it is constant"));
    text.is_ascii()
        || LITERAL.split(text).flat_map(str::chars).all(|c| c.is_ascii() || is_name_char(c))
}

/// Whether a text is the start of a document type declaration, up to its `[` or `>`.
pub(super) fn is_doctype_head(text: &str) -> bool {
    static HEAD: LazyLock<Regex> = LazyLock::new(|| grammar("<!DOCTYPE_*NAME(_+EXTERNALID)?_*"));
    HEAD.is_match(text.as_bytes()) && has_only_letters(text)
}

/// Whether a text is one declaration of an internal subset. Only the outline of a content model is
/// checked.
pub(super) fn is_markup_declaration(text: &str) -> bool {
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        let choice = r"(NOTATION_+)?\(_*TOKEN(_*\|_*TOKEN)*_*\)";
        let kind = format!("(CDATA|ID|IDREFS?|ENTITY|ENTITIES|NMTOKE[N]S?|{choice})");
        let attributes =
            format!("ATTLIST_+NAME(_+NAME_+{kind}_+(#REQUIRED|#IMPLIED|(#FIXED_+)?ATTVALUE))*");
        let general = "NAME_+(ENTITYVALUE|EXTERNALID(_+NDATA_+NAME)?)";
        let entity = format!("ENTITY_+({general}|%_+NAME_+(ENTITYVALUE|EXTERNALID))");
        let element = r"ELEMENT_+NAME_+(EMPTY|ANY|\((_|TOKEN|#PCDATA|[(|,)?*+])+\)[?*+]?)";
        grammar(&format!(
            "<!({entity}|{attributes}|{element}|NOTATION_+NAME_+(EXTERNALID|PUBLIC_+PUBID))_*>"
        ))
    });
    // The pattern takes any number for a character.
    let is_character = |(at, _)| {
        reference_name(&text[at..]).and_then(predefined_reference).is_some_and(is_xml_character)
    };
    DECLARATION.is_match(text.as_bytes())
        && has_only_letters(text)
        && text.match_indices("&#").all(is_character)
}

fn is_xml_declaration(text: &str) -> bool {
    // The usual ones spare a small project the time that the pattern takes to compile.
    let rest = text.strip_prefix("<?xml version=\"1.0\"").and_then(|rest| rest.strip_suffix("?>"));
    if let Some("" | " encoding=\"UTF-8\"" | " encoding=\"utf-8\"") =
        rest.map(|rest| rest.trim_end_matches(' '))
    {
        return true;
    }
    static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
        let pair = |name: &str, value: &str| format!("_+{name}_*=_*(\"({value})\"|'({value})')");
        let (version, encoding) =
            (pair("version", r"1\.[0-9]*"), pair("encoding", r"[A-Za-z][-.\w]*"));
        grammar(&format!(r"<\?xml{version}({encoding})?({})?_*\?>", pair("standalone", "yes|no")))
    });
    DECLARATION.is_match(text.as_bytes())
}

/// Where a comment has two hyphens, given all of it.
pub(super) fn hyphens_in_comment(comment: &str) -> Option<usize> {
    let inside = comment.as_bytes().get(4..comment.len().checked_sub(2)?)?;
    inside.windows(2).position(|pair| pair == b"--").map(|at| at + 4)
}

pub(super) const HYPHENS: &str = "`--` can't stand inside a comment; write `- -`";

/// What is wrong with a processing instruction, given all of it.
pub(super) fn instruction_fault(instruction: &str, is_first: bool) -> Option<&'static str> {
    let inside = instruction.get(2..instruction.len() - 2)?;
    let target = inside.split(is_space).next().unwrap_or("");
    match target {
        "xml" if !is_first => {
            Some("the XML declaration must come first, with not even a space or a line before it")
        }
        "xml" if !is_xml_declaration(instruction) => Some(
            "the XML declaration has `version=\"1.0\"`, then perhaps `encoding`, then perhaps \
             `standalone`",
        ),
        "xml" => None,
        _ if target.eq_ignore_ascii_case("xml") => {
            Some("the XML declaration is written `<?xml`, in lower case")
        }
        _ if !is_ncname(target) => {
            Some("`<?` must be followed by a name, and that by white space or `?>`")
        }
        _ => None,
    }
}

impl<'a> Document<'a> {
    /// Reports the faults that need no attention while the file is scanned.
    pub(super) fn check_strictly(&self, known: &[Known]) {
        // What is known was well-formed before the edit.
        let starts = [0].into_iter().chain(known.iter().map(|it| it.extent.end()));
        let ends = known.iter().map(|it| it.extent.start()).chain([self.text.len()]);
        starts.zip(ends).for_each(|(start, end)| self.check_characters(start, end));
        self.check_character_data();
        for root in self.children(0..self.nodes.len()) {
            match root {
                Child::Element(element) => self.check_names(element, &Namespaces::default(), ""),
                Child::Text(run) => {
                    self.report_lesser(run.span(), "text can't stand outside the root element")
                }
            }
        }
    }

    fn check_characters(&self, start: usize, end: usize) {
        const CHUNK: usize = 256;
        let is_suspect = |byte: u8| {
            ((byte < b' ') & (byte != b'\t') & (byte != b'\n') & (byte != b'\r')) | (byte == 0xEF)
        };
        // With no branch in a chunk, the test is vectorised.
        let has_suspect = |chunk: &[u8]| {
            chunk.iter().fold(0, |found, &byte| found | u8::from(is_suspect(byte))) > 0
        };
        let bytes = &self.text.as_bytes()[start..end];
        let chunks = bytes.chunks(CHUNK).enumerate().filter(|(_, chunk)| has_suspect(chunk));
        let offsets = chunks.flat_map(|(index, chunk)| index * CHUNK..index * CHUNK + chunk.len());
        let mut suspects = offsets
            .filter(|&at| is_suspect(bytes[at]))
            .filter_map(|at| Some((start + at, self.text[start + at..].chars().next()?)));
        if let Some((at, c)) = suspects.find(|(_, c)| !is_xml_character(*c)) {
            self.report_lesser(
                Span::of_char(at, c),
                format!("XML does not allow the character {}", quoted_char(c)),
            );
        }
    }

    fn check_character_data(&self) {
        let runs = || {
            self.nodes
                .iter()
                .filter_map(|node| if let Node::Text(raw) = node { Some(*raw) } else { None })
        };
        let mut suspects = runs().filter(|raw| raw.text.as_bytes().contains(&b']'));
        if let Some((raw, at)) = suspects.find_map(|raw| Some((raw, raw.text.find("]]>")?))) {
            self.report_lesser(
                raw.slice(at, at + 3).span(),
                "`]]>` can't stand in text; write `]]&gt;`",
            );
        }
        if self.has_odd_references.get() || !self.doctype.defaults.is_empty() {
            runs().for_each(|raw| self.check_references(raw, false, 0));
            self.attributes
                .iter()
                .for_each(|attribute| self.check_references(attribute.value, true, 0));
        }
    }

    /// The scanner has followed the entities in text, and not those in attribute values.
    fn check_references(&self, raw: Raw<'a>, in_attribute: bool, depth: usize) {
        for at in memchr::memchr_iter(b'&', raw.text.as_bytes()) {
            let name = reference_name(&raw.text[at..]).unwrap_or("");
            let reference = raw.slice(at, at + if name.is_empty() { 1 } else { name.len() + 2 });
            let fault = match predefined_reference(name) {
                Some(c) if is_xml_character(c) || (self.is_1_1 && c < ' ') => continue,
                Some(c) => format!(
                    "XML does not allow the character {}, even as a reference",
                    quoted_char(c)
                ),
                None if !in_attribute => continue,
                None if name.is_empty() => {
                    "this entity holds an `&` that starts no reference".into()
                }
                None if self.doctype.sources.contains_key(name) => {
                    format!("the external entity `&{name};` can't stand in an attribute value")
                }
                None => match self.entity(name, reference.span(), depth) {
                    Some(text) if text.contains('<') => {
                        format!(
                            "the entity `&{name};` holds a `<`, which can't stand in an attribute \
                             value"
                        )
                    }
                    Some(text) => {
                        self.check_references(reference.expanded(text), true, depth + 1);
                        continue;
                    }
                    None => continue,
                },
            };
            return self.report_lesser(reference.span(), fault);
        }
    }

    /// `sound` is the prefix of an element around it that has been checked.
    fn check_names(&self, element: Element<'_>, outer: &Namespaces, sound: &str) {
        let prefix = element.split_name().0;
        let is_usual = element.has_usual_names() && (prefix.is_empty() || prefix == sound);
        let own = (!is_usual).then(|| self.check_qualified_names(element, outer));
        let sound = if is_usual { sound } else { prefix };
        for child in element.elements() {
            limits::recurse(|| self.check_names(child, own.as_ref().unwrap_or(outer), sound));
        }
    }

    /// Returns the prefixes inside the element.
    fn check_qualified_names(&self, element: Element<'_>, outer: &Namespaces) -> Namespaces {
        let declarations = element.declarations();
        if let Some(fault) =
            declarations.iter().find_map(|(prefix, uri)| self.declaration_fault(prefix, uri))
        {
            self.report_lesser(element.tag(), fault);
        }
        let namespaces = outer.with(declarations);
        let mut qualified = foldhash::HashSet::default();
        let attributes = element
            .attributes()
            .iter()
            .map(|attribute| (attribute.name, attribute.name_span, true));
        for (name, span, is_attribute) in
            [(element.name(), element.tag(), false)].into_iter().chain(attributes)
        {
            if !name.is_ascii()
                && let Some(c) = name.chars().find(|&c| !is_name_char(c) && c != ':')
            {
                self.report_lesser(span, format!("{} can't stand in a name", quoted_char(c)));
            }
            let Some((prefix, local)) = numpic_base::text::split_prefix(name) else { continue };
            if prefix.is_empty()
                || !local.starts_with(numpic_base::text::is_name_start)
                || local.as_bytes().contains(&b':')
            {
                self.report_lesser(
                    span,
                    format!("{} is not a prefix, a colon and a name", quoted(name)),
                );
            } else if prefix != "xmlns" || !is_attribute {
                match namespaces.get(prefix) {
                    // A DTD that can't be read may declare it.
                    None if self.doctype.partial => {}
                    None => {
                        self.report_lesser(span, format!("the prefix `{prefix}` is not declared"))
                    }
                    Some(uri) if is_attribute && !qualified.insert((uri, local)) => self
                        .report_lesser(
                            span,
                            format!("the attribute `{name}` is given twice, under two prefixes"),
                        ),
                    Some(_) => {}
                }
            }
        }
        namespaces
    }

    fn declaration_fault(&self, prefix: &str, uri: &str) -> Option<String> {
        if prefix == "xmlns"
            || (prefix == "xml") != (uri == ns::XML)
            || uri == "http://www.w3.org/2000/xmlns/"
        {
            Some(
                "the prefixes `xml` and `xmlns`, and their namespaces, can't be bound to \
                anything else"
                    .into(),
            )
        } else if uri.is_empty() && !prefix.is_empty() && !self.is_1_1 {
            Some(format!("the prefix `{prefix}` can't be bound to an empty namespace"))
        } else {
            None
        }
    }
}
