//! Reads the catalog format of the QT3 and QT4 suites.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use roxmltree::{Document, Node};

use crate::assertions::Assertion;

pub struct Suite {
    /// 31 or 40.
    pub version: u32,
    pub root: PathBuf,
    pub cases: Vec<Case>,
    /// The names in `required.txt`, if the suite has one.
    pub required: HashSet<String>,
}

pub struct Case {
    pub name: String,
    pub query: String,
    pub environment: Environment,
    pub expected: Assertion,
    pub is_xpath: bool,
    pub is_xquery: bool,
    /// Whether it depends on a choice that numpic makes the other way.
    pub is_for_others: bool,
}

#[derive(Clone, Default)]
pub struct Environment {
    /// Its namespaces and decimal formats, as declarations.
    pub prolog: String,
    /// Each name with its expression.
    pub parameters: Vec<(String, String)>,
    /// The untyped document that is its context item.
    pub input: Option<PathBuf>,
    /// The files of its documents, each with the URI that a query names it by.
    pub documents: Vec<(String, PathBuf)>,
    /// Whether it has other documents, schemas or the like.
    pub needs_more: bool,
}

pub fn children<'a, 'i>(node: Node<'a, 'i>, name: &'a str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

pub fn parse(text: &str) -> Document<'_> {
    Document::parse_with_options(
        text,
        roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() },
    )
    .unwrap()
}

pub fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('&', "&amp;").replace('"', "\"\"").replace('\r', "&#13;"))
}

impl Environment {
    /// `file` is the one that it stands in.
    fn read(node: Node, file: &Path) -> Environment {
        let mut environment = Environment::default();
        for part in node.children().filter(Node::is_element) {
            let attribute = |name| part.attribute(name).unwrap_or("");
            if let (Some(uri), "source") = (part.attribute("uri"), part.tag_name().name()) {
                environment.documents.push((uri.into(), file.with_file_name(attribute("file"))));
            }
            match part.tag_name().name() {
                "namespace" if attribute("prefix").is_empty() => {
                    environment.prolog +=
                        &format!("declare default element namespace {};", literal(attribute("uri")))
                }
                "namespace" => {
                    environment.prolog += &format!(
                        "declare namespace {} = {};",
                        attribute("prefix"),
                        literal(attribute("uri"))
                    )
                }
                "decimal-format" => {
                    let prefix = attribute("name").split_once(':').map(|(prefix, _)| prefix);
                    let name = match (part.attribute("name"), prefix) {
                        (Some(name), Some(prefix)) => format!(
                            "decimal-format Q{{{}}}{}",
                            part.lookup_namespace_uri(Some(prefix)).unwrap(),
                            &name[prefix.len() + 1..]
                        ),
                        (Some(name), None) => format!("decimal-format {name}"),
                        (None, _) => "default decimal-format".into(),
                    };
                    let properties = part.attributes().filter(|property| property.name() != "name");
                    environment.prolog += &format!(
                        "declare {name}{};",
                        properties
                            .map(|property| format!(
                                " {}={}",
                                property.name(),
                                literal(property.value())
                            ))
                            .collect::<String>()
                    );
                }
                "param" if part.has_attribute("select") && attribute("declared") != "true" => {
                    environment
                        .parameters
                        .push((attribute("name").into(), attribute("select").into()))
                }
                "source"
                    if attribute("role") == "."
                        && matches!(attribute("validation"), "" | "skip")
                        && file.with_file_name(attribute("file")).is_file() =>
                {
                    environment.input = Some(file.with_file_name(attribute("file")));
                }
                "source"
                    if attribute("role").starts_with('$') && attribute("validation").is_empty() =>
                {
                    let path = file.with_file_name(attribute("file"));
                    let value = format!("doc({})", literal(path.to_str().unwrap()));
                    environment.parameters.push((attribute("role")[1..].into(), value));
                    environment.needs_more = true;
                }
                "description" | "created" | "modified" => {}
                _ => environment.needs_more = true,
            }
        }
        environment
    }
}

/// Whether a list such as `XP30+ XQ10` takes in a version of a language.
fn includes(specs: &str, language: &str, version: u32) -> bool {
    let versions = specs.split_whitespace().filter_map(|spec| spec.strip_prefix(language));
    versions.into_iter().any(|spec| {
        spec.trim_end_matches('+')
            .parse()
            .is_ok_and(|from: u32| from == version || (spec.ends_with('+') && from < version))
    })
}

/// numpic has XML Schema 1.1, XML 1.0 in its fifth edition, no static typing, and English as its
/// default.
fn is_for_others(dependency: Node) -> bool {
    let (kind, value) =
        (dependency.attribute("type").unwrap_or(""), dependency.attribute("value").unwrap_or(""));
    let is_met = match kind {
        "xsd-version" => value == "1.1",
        "xml-version" => matches!(value, "1.0" | "1.0:5+" | "1.0:5+ 1.1"),
        "feature" => !matches!(value, "staticTyping" | "xpath-1.0-compatibility"),
        "default-language" => value == "en",
        "language" => value != "xib",
        "calendar" => value != "CB",
        "format-integer-sequence" => value != "\u{FBF4}",
        _ => true,
    };
    is_met == (dependency.attribute("satisfied") == Some("false"))
}

impl Suite {
    pub fn read(root: &Path, version: u32) -> Suite {
        let read = |path: &Path| std::fs::read_to_string(path).ok();
        let named = |parent: Node, file: &Path| -> HashMap<String, Environment> {
            children(parent, "environment")
                .map(|node| {
                    (node.attribute("name").unwrap_or("").into(), Environment::read(node, file))
                })
                .collect()
        };
        let catalog = read(&root.join("catalog.xml")).expect("a catalog.xml");
        let (catalog, mut cases) = (parse(&catalog), Vec::new());
        let shared = named(catalog.root_element(), &root.join("catalog.xml"));
        for path in children(catalog.root_element(), "test-set")
            .map(|set| root.join(set.attribute("file").unwrap()))
        {
            let Some(text) = read(&path) else { continue };
            let document = parse(&text);
            let (set, own) = (document.root_element(), named(document.root_element(), &path));
            for case in children(set, "test-case") {
                let test = children(case, "test").next().unwrap();
                let Some(query) =
                    test.attribute("file").map_or(Some(test.text().unwrap_or("").into()), |file| {
                        read(&path.with_file_name(file))
                    })
                else {
                    continue;
                };
                let dependencies =
                    || children(case, "dependency").chain(children(set, "dependency"));
                let specs = || {
                    dependencies()
                        .filter(|dependency| dependency.attribute("type") == Some("spec"))
                        .filter_map(|spec| spec.attribute("value"))
                };
                let environment =
                    children(case, "environment").next().map(|node| match node.attribute("ref") {
                        Some(name) => own
                            .get(name)
                            .or(shared.get(name))
                            .cloned()
                            .unwrap_or(Environment { needs_more: true, ..Default::default() }),
                        None => Environment::read(node, &path),
                    });
                cases.push(Case {
                    name: case.attribute("name").unwrap().into(),
                    query,
                    environment: environment.unwrap_or_default(),
                    expected: Assertion::read(children(case, "result").next().unwrap(), &path),
                    is_xpath: specs().all(|specs| includes(specs, "XP", version)),
                    is_xquery: specs().all(|specs| includes(specs, "XQ", version)),
                    is_for_others: dependencies().any(is_for_others),
                });
            }
        }
        cases.retain(|case| case.is_xpath || case.is_xquery);
        let required = read(&root.join("required.txt"))
            .unwrap_or_default()
            .split_whitespace()
            .map(String::from)
            .collect();
        Suite { version, root: root.into(), cases, required }
    }

    pub fn name(&self) -> &'static str {
        if self.version == 31 { "qt3" } else { "qt4" }
    }

    /// A row of the manual's table, with the cell of this suite.
    pub fn row(&self, title: &str, cell: &str) -> String {
        if self.version == 31 {
            format!("| {title} | {cell} |")
        } else {
            format!("| {title} |…| {cell} |")
        }
    }

    /// The flags that select the suite's version.
    pub fn flags(&self) -> [&'static str; 2] {
        ["--xpath", if self.version == 31 { "3.1" } else { "4.0" }]
    }
}

impl Case {
    /// The query with the declarations of its environment, if it can take them.
    pub fn standalone(&self) -> String {
        let Environment { prolog, parameters, .. } = &self.environment;
        let version =
            regex::Regex::new(r"^(?s)\s*(\(:.*?:\)\s*)*xquery\s+(version|encoding)[^;]*;");
        let split = if self.query.contains("xquery") {
            version.unwrap().find(&self.query).map_or(0, |found| found.end())
        } else {
            0
        };
        let (head, rest) = self.query.split_at(split);
        // The runner is the resolver of URIs.
        let mut rest = rest.to_string();
        for (uri, path) in &self.environment.documents {
            let (name, file) = (uri.rsplit('/').next().unwrap(), literal(path.to_str().unwrap()));
            for (quote, written) in [('"', uri.as_str()), ('\'', uri), ('"', name), ('\'', name)] {
                rest = rest.replace(&format!("({quote}{written}{quote})"), &format!("({file})"));
            }
        }

        let variables: String = parameters
            .iter()
            .map(|(name, value)| format!("declare variable ${name} := {value};"))
            .collect();
        // Without a prolog, `eval` reads a text as XPath if it can.
        let marker =
            if head.is_empty() && !self.is_xpath { "xquery encoding 'UTF-8';" } else { "" };
        format!("{head}{marker}{prolog}{variables}{rest}")
    }

    pub fn describe(&self) -> String {
        format!(
            "{}: {}",
            self.name,
            self.query
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .chars()
                .take(200)
                .collect::<String>()
        )
    }
}
