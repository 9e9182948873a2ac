//! The expected results of the QT suites, and whether an answer of `numpic eval` meets them.

use std::collections::BTreeSet;
use std::path::Path;

use roxmltree::Node;
use serde_json::Value;

use crate::catalog::literal;
use crate::support::{eval_in, text};

#[derive(Debug)]
pub struct Assertion {
    kind: String,
    /// The text, or the error code.
    content: String,
    normalizes_space: bool,
    parts: Vec<Assertion>,
}

/// An answer, and what is needed to ask further questions about it.
pub struct Answer<'a> {
    pub json: &'a Value,
    pub query: &'a str,
    pub flags: &'a [&'a str],
    /// Where the command runs.
    pub folder: &'a Path,
}

/// A test of `$result` against a record type whose fields are atomic, since `eval` has no record
/// types.
fn record_test(record: &str) -> Option<String> {
    let fields = record
        .strip_prefix("record(")?
        .strip_suffix(')')?
        .split(',')
        .map(|field| field.trim().split_once(" as "));
    let tests = fields
        .map(|field| field.map(|(name, kind)| format!("$result('{name}') instance of {kind}")))
        .collect::<Option<Vec<_>>>()?;
    Some(format!("map:size($result) eq {} and {}", tests.len(), tests.join(" and ")))
}

impl Assertion {
    /// `file` is the one that it stands in.
    pub fn read(node: Node, file: &Path) -> Assertion {
        let texts = node.children().filter(Node::is_text).filter_map(|child| child.text());
        let content = match (node.attribute("code"), node.attribute("file")) {
            (Some(code), _) => code.into(),
            (_, Some(name)) => {
                std::fs::read_to_string(file.with_file_name(name)).unwrap_or_default()
            }
            _ => texts.collect(),
        };
        Assertion {
            kind: node.tag_name().name().into(),
            content,
            normalizes_space: node.attribute("normalize-space") == Some("true"),
            parts: node
                .children()
                .filter(Node::is_element)
                .map(|part| Assertion::read(part, file))
                .collect(),
        }
    }

    pub fn deep_equal(expression: &str) -> Assertion {
        Assertion {
            kind: "assert-deep-eq".into(),
            content: expression.into(),
            normalizes_space: false,
            parts: Vec::new(),
        }
    }

    /// The error codes that are accepted.
    pub fn codes(&self) -> Vec<&str> {
        let own = matches!(self.kind.as_str(), "error" | "assert-serialization-error")
            .then_some(self.content.as_str());
        own.into_iter().chain(self.parts.iter().flat_map(Assertion::codes)).collect()
    }

    pub fn accepts_a_value(&self) -> bool {
        if self.parts.is_empty() {
            self.kind != "error"
        } else {
            self.parts.iter().any(Assertion::accepts_a_value)
        }
    }

    /// `None` if that can't be told.
    pub fn holds(&self, answer: &Answer) -> Option<bool> {
        let verdicts = || self.parts.iter().map(|part| part.holds(answer)).collect::<Vec<_>>();
        let combined = |decisive: bool| {
            let verdicts = verdicts();
            if verdicts.contains(&Some(decisive)) {
                Some(decisive)
            } else {
                (!verdicts.contains(&None)).then_some(!decisive)
            }
        };
        match (self.kind.as_str(), answer.json["items"].as_array()) {
            ("result" | "all-of", _) => combined(false),
            ("any-of", _) => combined(true),
            ("error", _) => Some(
                answer.json["error"]["code"] == self.content.as_str()
                    || (self.content == "*" && !answer.json["error"].is_null()),
            ),
            (_, None) => Some(false),
            ("not", _) if self.parts[0].content.starts_with("function(") => None,
            ("not", _) => combined(false).map(|holds| !holds),
            (_, Some(items)) => self.holds_for(items, answer),
        }
    }

    fn holds_for(&self, items: &[Value], answer: &Answer) -> Option<bool> {
        let expected = &self.content;
        let is_only = |kind: &str| items.len() == 1 && items[0]["type"] == kind;
        let words = |text: &str| text.split_whitespace().map(String::from).collect::<Vec<_>>();
        let question = match self.kind.as_str() {
            "assert-true" | "assert-false" => {
                return Some(
                    is_only("xs:boolean") && items[0]["value"] == self.kind["assert-".len()..],
                );
            }
            "assert-empty" => return Some(items.is_empty()),
            "assert-count" => return Some(expected.trim().parse() == Ok(items.len())),
            "assert-string-value" => {
                let joined =
                    items.iter().map(|item| text(&item["value"])).collect::<Vec<_>>().join(" ");
                return Some(
                    joined == *expected
                        || (self.normalizes_space && words(&joined) == words(expected)),
                );
            }
            "assert-type" if expected.starts_with("record(") => record_test(expected)?,
            // The file that has the expected result is missing.
            "assert-xml" if expected.is_empty() => return None,
            "assert-xml" => {
                let verdict = answer.ask("serialize(document { $result })")?;
                let given = canonical(text(&verdict))?;
                // The catalog may indent its own end tag.
                let unindented = expected.trim_end_matches(' ').strip_suffix('\n');
                return Some(
                    given == canonical(expected)? || Some(given) == unindented.and_then(canonical),
                );
            }
            "assert-type" => format!("$result instance of {expected}"),
            "assert-eq" => format!("deep-equal(data($result), ({expected}))"),
            "assert-deep-eq" => format!("deep-equal($result, ({expected}))"),
            "assert-permutation" => format!(
                "count($result) eq count(({expected})) and (every $item in ({expected}) satisfies \
                 some $other in $result satisfies deep-equal($item, $other))"
            ),
            "assert" => format!("boolean(({expected}))"),
            _ => return None,
        };
        answer.ask(&question).map(|truth| truth == "true")
    }
}

/// A fragment of XML as a list of its nodes, without its prefixes and the order of its attributes.
fn canonical(xml: &str) -> Option<Vec<String>> {
    let has_declaration = xml.trim_start().starts_with("<?xml ");
    let xml = if has_declaration { xml.split_once("?>")?.1.trim() } else { xml };
    let is_document = roxmltree::Document::parse(xml).is_ok();
    let wrapped = format!("<all>{}</all>", if is_document { xml.trim() } else { xml });
    let describe = |node: Node| {
        let attribute =
            |it: roxmltree::Attribute| format!("{:?}", (it.namespace(), it.name(), it.value()));
        let attributes: BTreeSet<String> = node.attributes().map(attribute).collect();
        let (depth, text) = (node.ancestors().count(), node.text().filter(|it| !it.is_empty()));
        format!("{:?}", (depth, node.node_type(), node.tag_name(), attributes, text, node.pi()))
    };
    Some(roxmltree::Document::parse(&wrapped).ok()?.descendants().map(describe).collect())
}

impl Answer<'_> {
    /// The first value of an expression in which `$result` is the answer.
    fn ask(&self, question: &str) -> Option<Value> {
        // Atomic values are rebuilt from what was printed, so that the printed form is tested too.
        let rebuild = |item: &Value| {
            let kind = text(&item["type"]);
            (kind.starts_with("xs:") && kind != "xs:QName")
                .then(|| format!("{kind}({})", literal(text(&item["value"]))))
        };
        let rebuilt: Option<Vec<_>> = self.json["items"].as_array()?.iter().map(rebuild).collect();
        let query = rebuilt.map_or(self.query.into(), |items| items.join(", "));
        let question = question.replace('&', "&amp;").replace('\r', "&#13;");
        // The prolog ends at the first semicolon after which the rest is an expression.
        let mut ends = [0].into_iter().chain(query.match_indices(';').map(|(at, _)| at + 1));
        let verdict = ends.find_map(|end| {
            let (prolog, body) = query.split_at(end);
            let asked = format!("{prolog} declare variable $result := ({body}\n); {question}");
            Some(eval_in(self.folder, &asked, self.flags))
                .filter(|json| json["error"]["code"] != "XPST0003")
        })?;
        Some(verdict["items"][0]["value"].clone()).filter(Value::is_string)
    }
}
