//! Real forms, pipelines and tests have no error, and a bad picture in each is found.

use std::path::Path;

use libtest_mimic::Failed;

use crate::support::{Project, check, files_under, none_of, published, text};

/// The kind of file, its extension, its namespace, and an element with an expression.
const KINDS: [(&str, &str, &str, &str); 4] = [
    ("XForms", "xhtml", "http://www.w3.org/2002/xforms", "output value"),
    ("XBL", "xbl", "http://www.w3.org/2002/xforms", "bind calculate"),
    ("XProc", "xpl", "http://www.w3.org/ns/xproc", "with-option select"),
    ("XSpec", "xspec", "http://www.jenitennison.com/xslt/xspec", "expect test"),
];

pub fn run(checkouts: &Path) -> Result<(), Failed> {
    let roots = ["orbeon-forms", "docx2hub"].map(|name| checkouts.join(name));
    let found = roots.iter().flat_map(|root| check(root, &[]));
    let errors = found.filter(|it| it["severity"] == "error").map(|it| it.to_string());
    none_of(&Vec::from_iter(errors))?;
    let (all, mut claims) =
        (Vec::from_iter(roots.iter().flat_map(|it| files_under(it))), Vec::new());
    for (kind, extension, uri, start) in KINDS {
        let (project, mut planted) = (Project::new(&[]), Vec::new());
        let is_of_kind = |path: &&std::path::PathBuf| path.extension() == Some(extension.as_ref());
        for (index, path) in all.iter().filter(is_of_kind).enumerate() {
            let code = std::fs::read_to_string(path)?;
            // One that is a stylesheet makes the form, and is none itself.
            let root = code.split('<').find(|tag| tag.contains("xmlns")).unwrap_or("");
            if !code.contains(uri) || root.contains("xsl:version") {
                continue;
            }
            let (before, after) = code.split_at(code.rfind("</").unwrap());
            let head = format!("{before}\n<z:{start}=\"format-number(1, '0.0");
            let name = format!("{index}.{extension}");
            project.write(&name, format!("{head}.0')\" xmlns:z='{uri}'/>{after}"));
            let column = head.lines().last().unwrap().len() + 1;
            planted.push(format!("{name}:{}:{column}", head.lines().count()));
        }
        let place = |it: &serde_json::Value| {
            format!("{}:{}:{}", text(&it["path"]), it["start"]["line"], it["start"]["column"])
        };
        let found = check(project.root(), &[]);
        let found =
            Vec::from_iter(found.iter().filter(|it| it["rule"] == "invalid-picture").map(place));
        none_of(&Vec::from_iter(planted.iter().filter(|it| !found.contains(it)).cloned()))?;
        claims.push(format!("| {kind} | {0} of {0} |", planted.len()));
    }
    published(&claims)
}
