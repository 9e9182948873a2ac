//! Runs of the cases of the XSLT 3.0 suite, against their expected results.
//!
//! numpic writes no result. So each case is imported by a stylesheet that catches the result in a
//! variable, and hands it to `max`, whose value `numpic trace` shows.

use std::path::Path;

use libtest_mimic::Failed;
use rayon::prelude::*;
use roxmltree::Node;

use crate::catalog::{children, parse};
use crate::support::{Project, escape_xml, figure, files_under, published, text};

/// The sets for the instructions that a run follows.
pub const INSTRUCTION_SETS: &str = "analyze-string apply-imports apply-templates as attribute \
    attribute-set avt call-template choose construct-node copy element expand-text for-each-group \
    function import include iterate key lre match merge message mode next-match number on-empty \
    on-non-empty param position result-document select sequence sort strip-space template \
    try tunnel variable where-populated xsl-document";

const SEPARATOR: char = '\u{F8FF}';

enum Verdict {
    /// It is for another kind of processor, expects a static error, or is judged by its
    /// serialization.
    Apart,
    Incomplete,
    Agrees,
    Disagrees(String),
}

fn name<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

fn prefixes(node: Node) -> String {
    let named = node.namespaces().filter_map(|it| Some((it.name()?, it.uri())));
    let own = named.filter(|(prefix, _)| !matches!(*prefix, "xsl" | "xml"));
    own.map(|(prefix, uri)| format!(" xmlns:{prefix}='{uri}'")).collect()
}

/// The `param` children as elements of XSLT.
fn parameters(parent: Node, element: &str) -> String {
    let one = |parameter: Node| {
        let given = ["name", "select", "tunnel", "static"].into_iter().filter_map(|name| {
            Some(format!(" {name}=\"{}\"", escape_xml(parameter.attribute(name)?)))
        });
        format!("<xsl:{element}{}{}/>", prefixes(parameter), given.collect::<String>())
    };
    children(parent, "param").map(one).collect()
}

/// Markup in a form that is the same for the same tree.
fn canonical(xml: &str) -> Option<String> {
    fn write(node: Node, out: &mut String) {
        let attributes = node.attributes().map(|it| (it.namespace(), it.name(), it.value()));
        let attributes = std::collections::BTreeSet::from_iter(attributes);
        let text = if node.is_element() { None } else { node.text() };
        *out += &format!("({:?} {attributes:?} {text:?} {:?}", node.tag_name(), node.pi());
        node.children().for_each(|child| write(child, out));
        out.push(')');
    }
    let xml = xml.trim_start_matches('\u{FEFF}');
    let xml = xml.strip_prefix("<?xml ").and_then(|it| it.split_once("?>")).map_or(xml, |it| it.1);
    let (wrapped, mut out) = (format!("<all>{}</all>", xml.trim()), String::new());
    write(roxmltree::Document::parse(&wrapped).ok()?.root_element(), &mut out);
    Some(out)
}

/// Whether an assertion holds. `result` has the markup, the text and the value of each `assert`,
/// and is `None` after an error.
fn holds(
    assertion: Node,
    folder: &Path,
    asserts: &[Node],
    result: Option<&[&str]>,
) -> Option<bool> {
    let all = || assertion.children().filter(Node::is_element);
    let each = || all().map(|one| holds(one, folder, asserts, result));
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    match (name(assertion), result) {
        ("any-of", _) if each().any(|one| one == Some(true)) => Some(true),
        ("any-of", _) => each().all(|one| one.is_some()).then_some(false),
        ("all-of" | "result", _) if each().any(|one| one == Some(false)) => Some(false),
        ("all-of" | "result", _) => each().all(|one| one.is_some()).then_some(true),
        ("not", _) => each().next()?.map(|holds| !holds),
        ("error", _) => Some(result.is_none()),
        (_, None) => Some(false),
        ("assert", Some(result)) => {
            Some(result[2 + asserts.iter().position(|one| *one == assertion)?] == "true")
        }
        ("assert-string-value", Some(result)) => {
            Some(squeezed(result[1]) == squeezed(assertion.text().unwrap_or("")))
        }
        ("assert-xml", Some(result)) => {
            let expected = match assertion.attribute("file") {
                Some(file) => std::fs::read_to_string(folder.join(file)).ok()?,
                None => assertion.text().unwrap_or("").into(),
            };
            Some(canonical(&expected)? == canonical(result[0])?)
        }
        _ => None,
    }
}

fn is_for_numpic(case: Node) -> bool {
    let lists =
        || children(case, "dependencies").chain(children(case.parent().unwrap(), "dependencies"));
    let all = || lists().flat_map(|list| list.children().filter(Node::is_element));
    let spec = all().find(|one| name(*one) == "spec").and_then(|spec| spec.attribute("value"));
    let is_other = |one: Node| {
        one.attribute("satisfied") == Some("false")
            || matches!(one.attribute("value"), Some("schema_aware" | "error"))
            || matches!(name(one), "enable_assertions" | "combinations_for_numbering")
    };
    let mut codes = case.descendants().filter_map(|one| one.attribute("code"));
    spec.is_none_or(|spec| spec.contains('+') || spec.contains("XSLT30"))
        && !all().any(is_other)
        && !codes.any(|code| {
            ["XTSE", "XPST", "SE", "XTDE004"].iter().any(|start| code.starts_with(start))
        })
}

/// The instruction that starts a case.
fn start(test: Node, stylesheet: &str, has_source: bool) -> Option<String> {
    let (template, mode) =
        (children(test, "initial-template").next(), children(test, "initial-mode").next());
    if children(test, "initial-function").next().is_some() {
        return None;
    } else if template.is_some() || (!has_source && mode.is_none()) {
        let name = template.and_then(|it| it.attribute("name")).unwrap_or("xsl:initial-template");
        let (own, given) =
            template.map(|it| (prefixes(it), parameters(it, "with-param"))).unwrap_or_default();
        return Some(format!("<xsl:call-template name='{name}'{own}>{given}</xsl:call-template>"));
    }
    let name = mode.and_then(|it| it.attribute("name")).filter(|name| *name != "#default");
    if name.is_none() && stylesheet.contains("default-mode") {
        return None;
    }
    let (own, given) =
        mode.map(|it| (prefixes(it), parameters(it, "with-param"))).unwrap_or_default();
    let select = escape_xml(mode.and_then(|it| it.attribute("select")).unwrap_or("."));
    let name = name.unwrap_or("#unnamed");
    Some(format!(
        "<xsl:apply-templates select=\"{select}\" mode='{name}'{own}>{given}</xsl:apply-templates>"
    ))
}

/// Catches the result, and shows it with the values of the assertions about it.
fn catching(start: &str, asserts: &[Node]) -> String {
    let mut body = format!("<xsl:variable name='result'>{start}</xsl:variable>");
    let mut parts = String::from("serialize($result), string($result)");
    for (index, one) in asserts.iter().enumerate() {
        let test = escape_xml(one.text().unwrap_or(""));
        let select = format!("select=\"string(boolean($result ! ({test})))\"");
        body += &format!("<xsl:variable name='a{index}' {select}{}/>", prefixes(*one));
        parts += &format!(", $a{index}");
    }
    format!("{body}<xsl:value-of select=\"max(string-join(({parts}), '{SEPARATOR}'))\"/>")
}

fn run_case(case: Node, project: &Project, folder: &Path) -> Option<Verdict> {
    let (title, test) = (case.attribute("name")?, children(case, "test").next()?);
    let environment = children(case, "environment").next().and_then(|used| {
        let Some(wanted) = used.attribute("ref") else { return Some(used) };
        children(case.parent()?, "environment").find(|it| it.attribute("name") == Some(wanted))
    });
    let holders = || [test].into_iter().chain(environment);
    let mut stylesheets = holders().flat_map(|holder| children(holder, "stylesheet"));
    let file =
        stylesheets.find(|it| it.attribute("role") != Some("secondary"))?.attribute("file")?;
    let source = environment
        .and_then(|it| children(it, "source").find(|it| it.attribute("role") == Some(".")));
    if !is_for_numpic(case) || source.is_some_and(|it| it.has_attribute("select")) {
        return None;
    }
    let stylesheet = String::from_utf8_lossy(&std::fs::read(folder.join(file)).ok()?).into_owned();
    let (start, expected) =
        (start(test, &stylesheet, source.is_some())?, children(case, "result").next()?);
    let is_principal =
        |one: &Node| one.ancestors().skip(1).all(|it| !name(it).starts_with("assert-"));
    let asserts = Vec::from_iter(
        expected.descendants().filter(|it| name(*it) == "assert").filter(is_principal),
    );
    let only_fails = expected
        .descendants()
        .filter(Node::is_element)
        .all(|it| matches!(name(it), "result" | "any-of" | "all-of" | "error"));
    // A variable can't catch a result document, so such a case is judged only on its errors.
    let is_caught = !only_fails && !stylesheet.contains("result-document");
    let content = source.and_then(|it| children(it, "content").next()?.text());
    if content.is_some() && stylesheet.contains("base-uri") {
        return None;
    }
    let body = if is_caught { catching(&start, &asserts) } else { start.clone() };
    let is_initial = source.is_none() && start.contains("initial-template");
    let needs_input = source.is_some() || (is_initial && is_caught);
    let (own, input) = (format!("{title}.case.xsl"), format!("{title}.input.xml"));
    let template = match (needs_input, is_initial) {
        (false, true) => String::new(),
        (false, false) => {
            format!("<xsl:template name='xsl:initial-template'>{body}</xsl:template>")
        }
        (true, false) => format!("<xsl:template match='/'>{body}</xsl:template>"),
        (true, true) => {
            format!("<xsl:template match='/'><xsl:context-item use='absent'/>{body}</xsl:template>")
        }
    };
    let given: String = holders().map(|holder| parameters(holder, "param")).collect();
    project.write(
        &own,
        format!(
            "<xsl:stylesheet xmlns:xsl='http://www.w3.org/1999/XSL/Transform' version='3.0' \
             default-mode='case'>{given}<xsl:import href='{file}'/>\
             {template}</xsl:stylesheet>"
        ),
    );
    project.write(&input, content.unwrap_or("<none/>"));
    let input = source
        .and_then(|it| it.attribute("file"))
        .map(|it| folder.join(it).display().to_string())
        .unwrap_or(input);
    let mut arguments = vec!["trace", &own, "--format", "json", "--processor", "w3c"];
    arguments.extend(needs_input.then_some(["--input", &input]).into_iter().flatten());
    let ran = project.run(&arguments);
    let run =
        if ran.stdout.is_empty() { Default::default() } else { ran.json()["runs"][0].clone() };
    if run["complete"] != true {
        return Some(Verdict::Incomplete);
    }
    let is_shown = |one: &&serde_json::Value| one["path"] == own && one["name"] == "max";
    let shown = run["expressions"].as_array()?.iter().rfind(is_shown);
    let shown = shown.map_or("", |it| it["results"][0]["items"][0]["value"].as_str().unwrap_or(""));
    let (parts, error) = (Vec::from_iter(shown.split(SEPARATOR)), &run["errors"][0]);
    let verdict = match error.is_null() {
        true if !is_caught => !only_fails,
        has_result => holds(expected, folder, &asserts, has_result.then_some(&parts))?,
    };
    Some(match verdict {
        true => Verdict::Agrees,
        false if error.is_null() => Verdict::Disagrees(shown.chars().take(300).collect()),
        false => {
            Verdict::Disagrees(format!("{} {}", text(&error["code"]), text(&error["message"])))
        }
    })
}

/// Runs the sets with some names, or else all. `title` is that of its row in the manual.
pub fn run(root: &Path, sets: Option<&str>, title: &str) -> Result<(), Failed> {
    let mut verdicts = Vec::new();
    for path in files_under(&root.join("tests")) {
        let file = path.file_name().unwrap().to_string_lossy();
        let set = file.strip_prefix('_').and_then(|it| it.strip_suffix("-test-set.xml"));
        if set
            .is_none_or(|set| sets.is_some_and(|sets| sets.split_whitespace().all(|it| it != set)))
        {
            continue;
        }
        let (folder, project) = (path.parent().unwrap(), Project::new(&[]));
        for file in files_under(folder) {
            project.write(file.strip_prefix(folder)?.to_str().unwrap(), std::fs::read(&file)?);
        }
        let text = std::fs::read_to_string(&path)?;
        let document = parse(&text);
        let cases = Vec::from_iter(children(document.root_element(), "test-case"));
        verdicts.par_extend(cases.into_par_iter().map(|case| {
            let verdict = run_case(case, &project, folder).unwrap_or(Verdict::Apart);
            (case.attribute("name").unwrap().to_string(), verdict)
        }));
    }
    let count = |wanted: fn(&Verdict) -> bool| verdicts.iter().filter(|it| wanted(&it.1)).count();
    let (agreeing, run) =
        (count(|it| matches!(it, Verdict::Agrees)), count(|it| !matches!(it, Verdict::Apart)));
    let wrong = verdicts.iter().filter_map(|(name, verdict)| match verdict {
        Verdict::Disagrees(report) => Some((name.clone(), format!("{report:?}"))),
        _ => None,
    });
    let wrong = Vec::from_iter(wrong);
    let (complete, all) = (agreeing + wrong.len(), figure(verdicts.len()));
    let share = 100.0 * complete as f64 / run as f64;
    let row = format!(
        "| {title} | {all} | {} | {} ({share:.1}%) | {} |",
        figure(run),
        figure(complete),
        wrong.len()
    );
    crate::known::exactly(
        if sets.is_some() { "xslt30-instructions" } else { "xslt30-runs" },
        &wrong,
    )?;
    published(&[row])
}
