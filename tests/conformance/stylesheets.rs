//! Real stylesheets that are in use, and so have no error.

use std::path::Path;

use libtest_mimic::Failed;

use crate::support::{Project, brief, check, files_under, none_of, published};

const PLANT: &str = "<xsl:value-of select=\"format-number(1, '#,##0.0&#46;0')\"/>";

/// No false error, and in a copy, a fault planted in every stylesheet is found at its character.
pub fn run(title: &str, folder: &Path) -> Result<(), Failed> {
    let errors = |folder| {
        check(folder, &[])
            .iter()
            .filter(|diagnostic| diagnostic["severity"] == "error")
            .map(brief)
            .collect::<Vec<_>>()
    };
    none_of(&errors(folder))?;
    let (copy, mut planted) = (Project::new(&[]), Vec::new());
    for path in files_under(folder) {
        let (name, bytes) =
            (path.strip_prefix(folder)?.to_string_lossy().into_owned(), std::fs::read(&path)?);
        let text = std::str::from_utf8(&bytes)
            .ok()
            .filter(|_| name.ends_with(".xsl") || name.ends_with(".xslt"))
            .unwrap_or("");
        let is_code = |&at: &usize| text[..at].rfind("<!--") <= text[..at].rfind("-->");
        let Some(at) = text.rmatch_indices("</xsl:template>").map(|(at, _)| at).find(is_code)
        else {
            copy.write(&name, &bytes);
            continue;
        };
        let before = format!("{}{}", &text[..at], PLANT.split('&').next().unwrap());
        planted.push(format!(
            "{name}:{}:{} invalid-picture",
            before.lines().count(),
            before.lines().last().unwrap().chars().count() + 1
        ));
        copy.write(&name, format!("{}{PLANT}{}", &text[..at], &text[at..]));
    }
    let found = errors(copy.root());
    none_of(&found.iter().filter(|found| !planted.contains(found)).cloned().collect::<Vec<_>>())?;
    none_of(&planted.iter().filter(|plant| !found.contains(plant)).cloned().collect::<Vec<_>>())?;
    let warnings =
        check(folder, &[]).iter().filter(|diagnostic| diagnostic["severity"] == "warning").count();
    published(&[format!("| {title} | 0 | {warnings} | {0} of {0} |", planted.len())])
}
