//! Adds an input to `numpic.toml`. Text is only ever inserted, so comments and layout stay.

use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::config::Config;
use super::paths::{self, relative};

pub fn string(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// The pattern in `paths` for one file alone.
pub fn pattern_of(file: &Path, folder: &Path) -> String {
    let pattern = globset::escape(&relative(file, folder));
    if pattern.contains('/') { pattern } else { format!("/{pattern}") }
}

/// Where an item goes that is to be the first of a list, and its text there.
fn as_first(text: &str, list: &Spanned<DeValue>, item: &str, line_end: &str) -> (usize, String) {
    let inside = list.span().start + 1;
    let Some(first) = list.get_ref().as_array().and_then(|items| items.first()) else {
        return (inside, item.into());
    };
    let before = &text[inside..first.span().start];
    match before.find(['\r', '\n']).zip(before.rsplit('\n').next()) {
        Some((end, indent)) => (inside + end, format!("{line_end}{indent}{item},")),
        None => (first.span().start, format!("{item}, ")),
    }
}

/// The text of `numpic.toml` with a document as the first input of a file. The input joins the list
/// that holds for the file. Where there is none, the file gets its own, so that no other starts to
/// run.
pub fn with_input(
    text: &str,
    folder: &Path,
    [file, input]: [&Path; 2],
    rules: &[&str],
) -> Result<String, String> {
    let config = Config::parse(text, folder, rules).map_err(|(_, message)| message)?;
    let table = DeTable::parse(text).map_err(|error| error.message().to_string())?.into_inner();
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let (item, overrides) = (string(&relative(input, folder)), table.get("overrides"));
    let list = match config.override_of_inputs(file) {
        Some(index) => overrides.and_then(|all| all.get_ref().get(index)?.get_ref().get("inputs")),
        None => table.get("inputs"),
    };
    let paths = string(&pattern_of(file, folder));
    let (at, new) = match (list, overrides) {
        (Some(list), _) => as_first(text, list, &item, line_end),
        (None, Some(inline)) if !text[inline.span()].starts_with("[[") => {
            as_first(text, inline, &format!("{{ paths = [{paths}], inputs = [{item}] }}"), line_end)
        }
        (None, _) => {
            let gap = match text.strip_suffix('\n') {
                _ if text.is_empty() => "",
                Some(rest) if rest.trim_end_matches('\r').ends_with('\n') => "",
                Some(_) => "\n",
                None => "\n\n",
            };
            let new = format!("{gap}[[overrides]]\npaths = [{paths}]\ninputs = [{item}]\n");
            (text.len(), new.replace('\n', line_end))
        }
    };
    let changed = [&text[..at], &new, &text[at..]].concat();
    let inputs =
        Config::parse(&changed, folder, rules).ok().and_then(|it| it.settings_for(file).inputs);
    let first = inputs.as_deref().and_then(<[_]>::first);
    if first.is_none_or(|first| paths::canonical(&folder.join(&first.text)) != input) {
        return Err("these paths can't be written in it".into());
    }
    Ok(changed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn added(text: &str, file: &str) -> Result<String, String> {
        let folder = tempfile::tempdir().unwrap();
        let folder = paths::canonical(folder.path());
        with_input(text, &folder, [&folder.join(file), &folder.join("in/new.xml")], &[])
    }

    #[test]
    fn the_list_in_force_keeps_its_layout() {
        for (before, after) in [
            ("inputs = [] # none", "inputs = [\"in/new.xml\"] # none"),
            ("inputs = [ 'a' ]", "inputs = [ \"in/new.xml\", 'a' ]"),
            (
                "inputs = [ # all\r\n\t# old\r\n\t'a', # first\r\n]\r\n",
                "inputs = [ # all\r\n\t\"in/new.xml\",\r\n\t# old\r\n\t'a', # first\r\n]\r\n",
            ),
            (
                "inputs = ['a']\n[[overrides]]\npaths = ['*.xsl']\ninputs = ['b']",
                "inputs = ['a']\n[[overrides]]\npaths = ['*.xsl']\ninputs = [\"in/new.xml\", 'b']",
            ),
        ] {
            assert_eq!(added(before, "a.xsl").unwrap(), after);
        }
    }

    #[test]
    fn a_file_without_a_list_gets_its_own() {
        let own = "[[overrides]]\npaths = [\"/a.xsl\"]\ninputs = [\"in/new.xml\"]\n";
        assert_eq!(added("", "a.xsl").unwrap(), own);
        let other = "[[overrides]] # theirs\npaths = ['b.xsl']\ninputs = ['b']";
        assert_eq!(added(other, "a.xsl").unwrap(), format!("{other}\n\n{own}"));
        assert_eq!(
            added("overrides = []\n", "x/[a].xsl").unwrap(),
            "overrides = [{ paths = [\"x/[[]a[]].xsl\"], inputs = [\"in/new.xml\"] }]\n"
        );
    }

    #[test]
    fn a_file_with_an_error_is_left_alone() {
        assert!(added("input = []", "a.xsl").unwrap_err().contains("unknown key"));
    }
}
