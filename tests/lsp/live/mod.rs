//! Runs on inputs, as an editor has them.

mod committed;
mod completion;
mod documents;
mod inputs;
mod probing;
mod repairs;
mod tour;
mod values;

use std::collections::HashMap;

use serde_json::{Value, json};

use crate::support::lsp::{Client, position, position_at};
use crate::support::{Project, stylesheet, text};
use crate::{start, uri_of};

const BILL: &str = "<bill>\n<part>10.10</part>\n<part>20.20</part>\n<total>30.30</total>\n</bill>";
const CONFIGURED: (&str, &str) = ("numpic.toml", "inputs = ['bill.xml']");

/// A stylesheet whose template for `bill` prints some expressions.
fn printing(version: &str, expressions: &[&str]) -> String {
    let lines = expressions.iter().map(|it| format!("<xsl:value-of select=\"{it}\"/>\n"));
    let body = String::from_iter(lines);
    stylesheet(version, &format!("<xsl:template match='/bill'>\n{body}</xsl:template>"))
}

fn schema(assertions: &str) -> String {
    format!(
        "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>\n\
         <pattern>{assertions}</pattern></schema>"
    )
}

/// A client with a project, which knows files by their names.
struct Editor {
    client: Client,
    project: Project,
    open: HashMap<String, (i64, String)>,
}

impl Editor {
    fn new(files: &[(&str, &str)]) -> Editor {
        Editor::with(files, json!({}))
    }

    fn with(files: &[(&str, &str)], capabilities: Value) -> Editor {
        let project = Project::new(&[&[("bill.xml", BILL)], files].concat());
        Editor { client: start(&project, capabilities), project, open: HashMap::new() }
    }

    fn uri(&self, name: &str) -> String {
        uri_of(&self.project, name)
    }

    fn open(&mut self, name: &str) {
        let text = self.project.read(name);
        self.client.begin_open(&self.uri(name), "", &text);
        self.open.insert(name.into(), (1, text));
    }

    fn place(&self, name: &str, text: &str) -> Value {
        let whole = &self.open[name].1;
        position_at(whole, whole.find(text).unwrap_or_else(|| panic!("{text} is not in {whole}")))
    }

    /// An edit that is not saved.
    fn replace(&mut self, name: &str, old: &str, new: &str) {
        let (uri, (version, text)) = (self.uri(name), self.open.get_mut(name).unwrap());
        let start = text.find(old).unwrap();
        let [from, to] = [start, start + old.len()].map(|offset| position_at(text, offset));
        (*version, *text) = (*version + 1, text.replacen(old, new, 1));
        self.client.edit(&uri, *version, from, to, new);
    }

    fn ask(&mut self, method: &str, name: &str, mut more: Value) -> Value {
        more["textDocument"] = json!({"uri": self.uri(name)});
        self.client.request(method, more)
    }

    /// The lenses, once the run has ended. A request waits only a second for that.
    fn lenses(&mut self, name: &str) -> Vec<Value> {
        for _ in 0..60 {
            let all = self.ask("textDocument/codeLens", name, json!({}));
            if !all.to_string().contains("running…") {
                return all.as_array().unwrap().iter().map(|it| it["command"].clone()).collect();
            }
        }
        panic!("the run does not end");
    }

    fn titles(&mut self, name: &str) -> Vec<String> {
        self.lenses(name).iter().map(|lens| text(&lens["title"]).into()).collect()
    }

    fn click(&mut self, name: &str, title: &str) -> Value {
        let all = self.lenses(name);
        let lens = all.iter().find(|lens| text(&lens["title"]).starts_with(title));
        self.client
            .request("workspace/executeCommand", lens.unwrap_or_else(|| panic!("{all:?}")).clone())
    }

    fn hints_now(&mut self, name: &str) -> Vec<String> {
        let range = json!({"range": {"start": position(0, 0), "end": position(999, 0)}});
        let all = self.ask("textDocument/inlayHint", name, range);
        all.as_array().unwrap().iter().map(|hint| text(&hint["label"]).into()).collect()
    }

    fn hints(&mut self, name: &str) -> Vec<String> {
        self.lenses(name);
        self.hints_now(name)
    }

    /// With the project's folder left out of links.
    fn hover(&mut self, name: &str, at: &str) -> String {
        self.lenses(name);
        self.client
            .hover(&self.uri(name), self.place(name, at))
            .replace(self.uri("a").strip_suffix('a').unwrap(), "")
    }

    /// Waits until a file has exactly the findings of these rules.
    fn wait_for_rules(&mut self, name: &str, rules: &[&str]) -> Vec<Value> {
        let uri = self.uri(name);
        let published = self.client.wait(|message| {
            let all = message["params"]["diagnostics"].as_array();
            message["params"]["uri"] == uri
                && all.is_some_and(|all| all.iter().map(|it| &it["data"]["rule"]).eq(rules))
        });
        self.client.forget();
        published["params"]["diagnostics"].as_array().unwrap().clone()
    }
}
