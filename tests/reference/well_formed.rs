//! Random damage to XML files: numpic and xmllint agree on which are still well-formed.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;
use rayon::prelude::*;

use crate::generate::{pick, published, seeded};
use crate::support::{Project, XSLT, check, figure, none_of, run as run_command, text};

const FILES: usize = 5_000;

const PROLOGS: [&str; 4] = [
    "",
    "<?xml version=\"1.0\"?>\n<?pi a?>",
    "<?xml version='1.0' encoding='UTF-8' standalone='yes'?><!-- c -->",
    "<!DOCTYPE s [<!ENTITY e \"<b>&#38;#38;</b>\"><!-- d --><!ENTITY f 'x'>\n<!ATTLIST p g CDATA \
     \"&f;\" h (i|j) #IMPLIED><!ELEMENT p ANY>]>",
];

const DAMAGE: &[&str] = &[
    "<",
    ">",
    "&",
    "\"",
    "'",
    " ",
    "\n",
    "=",
    "/",
    "-",
    "--",
    ":",
    "?",
    "!",
    "]]>",
    "x",
    "1",
    "%",
    "\u{1}",
    "\u{A0}",
    "\u{FFFE}",
    "é",
    "&amp;",
    "&#0;",
    "&#x1F;",
    "&#xE9;",
    "&e;",
    "&f;",
    "<!-- -->",
    "<?xml version='1.0'?>",
    "<?x?>",
    "<![CDATA[x]]>",
    "<b/>",
    "</p>",
    " a='2'",
    " u:a='1'",
    " xmlns:u=''",
    "<!DOCTYPE s>",
];

pub fn run(xmllint: &Path) -> Result<(), Failed> {
    let (rng, project) = (&mut seeded(8), Project::new(&[]));
    let mut texts = Vec::new();
    for index in 0..FILES {
        let content = "<t:template><p a=\"1 &lt; 2\" n:b='&#65;'>text &amp; <![CDATA[<]]><!-- c \
            --><?pi b?></p></t:template>";
        let mut text = format!(
            "{}<t:transform xmlns:t='{XSLT}' xmlns:n='urn:n'>{content}</t:transform>\n",
            pick(rng, &PROLOGS)
        );
        let at = rng.usize(..text.len());
        let end = text.len().min(at + [0, 0, 1, 1, 3][rng.usize(..5)]);
        text.replace_range(at..end, if end > at && rng.bool() { "" } else { pick(rng, DAMAGE) });
        project.write(&format!("{index}.xsl"), &text);
        texts.push(text);
    }
    let is_refusal = |found: &serde_json::Value| {
        found["rule"] == "malformed-xml" || found["rule"] == "invalid-encoding"
    };
    let refused: HashSet<String> = check(project.root(), &[])
        .into_iter()
        .filter(is_refusal)
        .map(|found| text(&found["path"]).into())
        .collect();
    let difference = |(index, text): (usize, &String)| {
        let name = format!("{index}.xsl");
        let ran = run_command(
            Command::new(xmllint)
                .args(["--noout", "--nonet", "--noent", &name])
                .current_dir(project.root()),
            b"",
        );
        // xmllint goes on after a fault of namespaces, and no processor does. A namespace need not
        // be a URI to them.
        let is_fault =
            |line: &str| line.contains("namespace error") && !line.contains("is not a valid URI");
        // The one known exception: xmllint lets this pass, against production 32 of XML 1.0.
        let lacks_space = text.contains("'UTF-8'standalone");
        let is_ill_formed = ran.status != 0 || ran.stderr.lines().any(is_fault) || lacks_space;
        (is_ill_formed != refused.contains(&name)).then(|| {
            format!("{text:?}\n  xmllint: {}", ran.stderr.lines().next().unwrap_or("well-formed"))
        })
    };
    none_of(&texts.par_iter().enumerate().filter_map(difference).collect::<Vec<_>>())?;
    published(&[format!(
        "agree on all {} files, of which {} are ill-formed",
        figure(FILES),
        figure(refused.len())
    )])
}
