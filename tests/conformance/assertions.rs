//! The expected results of the QT suites, and whether an answer of `numpic eval` meets them.

use roxmltree::Node;
use serde_json::Value;

use crate::catalog::literal;
use crate::support::{eval, text};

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
    pub fn read(node: Node) -> Assertion {
        Assertion {
            kind: node.tag_name().name().into(),
            content: node.attribute("code").map_or_else(
                || {
                    node.children()
                        .filter_map(|child| child.text().filter(|_| child.is_text()))
                        .collect()
                },
                String::from,
            ),
            normalizes_space: node.attribute("normalize-space") == Some("true"),
            parts: node.children().filter(Node::is_element).map(Assertion::read).collect(),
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
            "assert-type" => format!("$result instance of {expected}"),
            "assert-eq" | "assert-deep-eq" => format!("deep-equal($result, ({expected}))"),
            "assert-permutation" => format!(
                "count($result) eq count(({expected})) and (every $item in ({expected}) satisfies \
                 some $other in $result satisfies deep-equal($item, $other))"
            ),
            "assert" => format!("boolean(({expected}))"),
            _ => return None,
        };
        // Atomic values are rebuilt from what was printed, so that the printed form is tested too.
        let rebuild = |item: &Value| {
            text(&item["type"])
                .starts_with("xs:")
                .then(|| format!("{}({})", text(&item["type"]), literal(text(&item["value"]))))
        };
        let result = items
            .iter()
            .map(rebuild)
            .collect::<Option<Vec<_>>>()
            .map_or(answer.query.into(), |items| items.join(", "));
        let question = question.replace('&', "&amp;").replace('\r', "&#13;");
        let verdict =
            eval(&format!("declare variable $result := ({result}); {question}"), answer.flags);
        verdict["items"][0]["value"].as_str().map(|truth| truth == "true")
    }
}
