//! Which attributes of XSLT elements hold expressions, patterns and value templates.

use std::sync::LazyLock;

use foldhash::HashSet;
use numpic_base::syntax::{Dialect, ItemType, Kind, Occurrence, SequenceType, Source};

use super::shadow::Given;
use super::{Frame, Reader};
use crate::host::xml::{Attribute, Element};
use crate::host::{Content, Focus, Role, SiteId, ns};

/// The elements of XSLT 3.0.
const ELEMENTS: &[&str] = &[
    "accept",
    "accumulator",
    "accumulator-rule",
    "analyze-string",
    "apply-imports",
    "apply-templates",
    "assert",
    "attribute",
    "attribute-set",
    "break",
    "call-template",
    "catch",
    "character-map",
    "choose",
    "comment",
    "context-item",
    "copy",
    "copy-of",
    "decimal-format",
    "document",
    "element",
    "evaluate",
    "expose",
    "fallback",
    "for-each",
    "for-each-group",
    "fork",
    "function",
    "global-context-item",
    "if",
    "import",
    "import-schema",
    "include",
    "iterate",
    "key",
    "map",
    "map-entry",
    "matching-substring",
    "merge",
    "merge-action",
    "merge-key",
    "merge-source",
    "message",
    "mode",
    "namespace",
    "namespace-alias",
    "next-iteration",
    "next-match",
    "non-matching-substring",
    "number",
    "on-completion",
    "on-empty",
    "on-non-empty",
    "otherwise",
    "output",
    "output-character",
    "override",
    "package",
    "param",
    "perform-sort",
    "preserve-space",
    "processing-instruction",
    "result-document",
    "sequence",
    "sort",
    "source-document",
    "stream",
    "strip-space",
    "stylesheet",
    "template",
    "text",
    "transform",
    "try",
    "use-package",
    "value-of",
    "variable",
    "when",
    "where-populated",
    "with-param",
];

/// The local name of an element, if XSLT 3.0 has it.
pub fn known(element: &str) -> Option<&'static str> {
    static KNOWN: LazyLock<HashSet<&str>> = LazyLock::new(|| ELEMENTS.iter().copied().collect());
    KNOWN.get(element).copied()
}

pub fn is_known(element: &str) -> bool {
    known(element).is_some()
}

pub enum Holds {
    Code(Role),
    ValueTemplate,
}

pub fn holds(element: &str, attribute: &str) -> Option<Holds> {
    Some(match (element, attribute) {
        (_, "test") => Holds::Code(Role::Test),
        (_, "select")
        | ("key", "use")
        | ("number", "value")
        | ("for-each-group", "group-by" | "group-adjacent" | "split-when" | "merge-when")
        | ("evaluate", "xpath" | "context-item" | "with-params" | "namespace-context")
        | ("merge-source", "for-each-item" | "for-each-source" | "for-each-stream")
        | ("accumulator", "initial-value")
        | ("map-entry", "key")
        | ("map", "on-duplicates" | "duplicates") => Holds::Code(Role::Expression),
        (_, "match")
        | ("number", "count" | "from")
        | ("for-each-group", "group-starting-with" | "group-ending-with") => {
            Holds::Code(Role::Pattern)
        }
        (
            "result-document",
            "validation" | "type" | "use-character-maps" | "use-when" | "xpath-default-namespace",
        ) => {
            return None;
        }
        ("element" | "attribute", "name" | "namespace")
        | ("processing-instruction" | "namespace", "name")
        | (_, "separator")
        | (
            "number",
            "format" | "lang" | "letter-value" | "ordinal" | "start-at" | "grouping-separator"
            | "grouping-size",
        )
        | (
            "sort" | "merge-key",
            "lang" | "order" | "collation" | "stable" | "case-order" | "data-type",
        )
        | ("for-each-group", "collation")
        | ("analyze-string", "regex" | "flags")
        | ("message" | "assert", "terminate" | "error-code")
        | ("source-document" | "stream", "href")
        | ("evaluate", "base-uri" | "schema-aware")
        | ("result-document", _) => Holds::ValueTemplate,
        _ => return None,
    })
}

/// The attributes of an element that hold code, by name.
#[derive(Default)]
pub struct Held<'a> {
    pub select: Option<Content>,
    pub test: Option<SiteId>,
    pub pattern: Option<SiteId>,
    /// The expression that gives the key of an item, for a group or for `xsl:key`.
    pub key: Option<SiteId>,
    pub others: Vec<(&'a str, Content)>,
}

impl Held<'_> {
    pub fn select_site(&self) -> Option<SiteId> {
        if let Some(Content::Select(site)) = self.select { Some(site) } else { None }
    }
}

fn may_have_braces(attribute: &Attribute) -> bool {
    memchr::memchr3(b'{', b'}', b'&', attribute.value.text.as_bytes()).is_some()
}

impl<'a> Reader<'a> {
    /// For an attribute whose focus another attribute of its element gives.
    pub fn refocus(&mut self, site: Option<SiteId>, focus: Focus) {
        if let Some(site) = site {
            self.builder.part.sites[site as usize].focus = focus;
        }
    }
    /// Makes the sites of an XSLT element's attributes.
    pub fn code(&mut self, element: Element<'a>, frame: &Frame) -> Held<'a> {
        let (local, mut code) = (element.split_name().1, Held::default());
        let is_plain = element.has_plain_attributes();
        let has_shadows =
            element.attributes().iter().any(|attribute| attribute.name.starts_with('_'));
        for attribute in element.attributes() {
            let name = attribute.name.strip_prefix('_').unwrap_or(attribute.name);
            let is_shadow = name.len() < attribute.name.len();
            if (has_shadows && !is_shadow && element.attribute(&format!("_{name}")).is_some())
                || (!is_plain && (name == "xmlns" || name.contains(':')))
            {
                continue;
            }
            let content = match holds(local, name) {
                holds if is_shadow && may_have_braces(attribute) => {
                    let computed = self.attribute_template(
                        element,
                        attribute,
                        Role::Static,
                        &Frame { scope: None, ..frame.clone() },
                    );
                    if holds.is_some() { Content::Unknown } else { computed }
                }
                Some(Holds::Code(role)) => self
                    .attribute_site(element, attribute, role, frame)
                    .map_or(Content::Unknown, Content::Select),
                Some(Holds::ValueTemplate) => {
                    self.attribute_template(element, attribute, Role::Expression, frame)
                }
                None if matches!(local, "decimal-format" | "import" | "include") => {
                    match element.value(attribute) {
                        Some(value) if !attribute.damaged => Content::Text(value.literal()),
                        _ => Content::Unknown,
                    }
                }
                None => continue,
            };
            match (name, content) {
                ("select", content) => code.select = Some(content),
                ("test", Content::Select(site)) => code.test = Some(site),
                ("match", Content::Select(site)) => code.pattern = Some(site),
                ("use" | "group-by" | "group-adjacent", Content::Select(site)) => {
                    code.key = Some(site)
                }
                (_, content)
                    if matches!(local, "decimal-format" | "import" | "include" | "number") =>
                {
                    code.others.push((name, content))
                }
                _ => {}
            }
        }
        code
    }

    /// Makes the sites of the attributes of a literal result element, or of an extension
    /// instruction.
    pub fn literal_attributes(&mut self, element: Element<'a>, frame: &Frame, is_extension: bool) {
        for attribute in element.attributes() {
            let prefix = numpic_base::text::split_prefix(attribute.name)
                .map_or(attribute.name, |(prefix, _)| prefix);
            if is_extension && matches!(attribute.name, "select" | "test") {
                self.attribute_site(element, attribute, Role::Tentative, frame);
            } else if may_have_braces(attribute)
                && prefix != "xmlns"
                && (prefix == attribute.name || frame.elements.get(prefix) != Some(ns::XSLT))
            {
                self.attribute_template(
                    element,
                    attribute,
                    if is_extension { Role::Tentative } else { Role::Expression },
                    frame,
                );
            }
        }
    }
}

/// The `as` attribute. One that can't be read allows anything.
pub fn declared_type(element: Element) -> Option<SequenceType> {
    let given = Some(Given::of(element, "as")).filter(|given| *given != Given::Absent)?;
    let parse = |text: &str| {
        let source = Source::intern(Dialect::XPath, &format!(". treat as {text}"));
        match &source.parsed().roots.first()?.kind {
            Kind::TypeOperation(operation) => Some(operation.target.clone()),
            _ => None,
        }
    };
    let unreadable = SequenceType {
        item: ItemType::Other,
        occurrence: Occurrence::ANY,
        span: Default::default(),
    };
    Some(given.text().and_then(parse).unwrap_or(unreadable))
}
