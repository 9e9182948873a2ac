//! Finds what a file may import, without parsing it.

use numpic_base::text::{is_name_char, is_space};

use crate::host::Searches;

/// The quoted texts up to the first `end` outside quotes, each with what stands between it and the
/// one before.
fn literals(mut text: &str, end: char) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        let opening = text.find(['"', '\'', end])?;
        let (before, rest) = text.split_at(opening);
        let quote = rest.chars().next().filter(|&c| c != end)?;
        let (literal, after) = rest[1..].split_once(quote)?;
        text = after;
        Some((before, literal))
    })
}

/// The markup from an offset up to the next tag.
fn markup(text: &str, at: usize) -> &str {
    let rest = &text[at..];
    &rest[..memchr::memchr(b'<', rest.as_bytes()).unwrap_or(rest.len())]
}

fn in_xml<'t>(text: &'t str, searches: &Searches) -> Vec<&'t str> {
    let found = |word| searches.find(text, word).to_vec().into_iter();
    let mut previous = 0;
    // Where the tag around an `href` has its name, unless an earlier one was in the same tag.
    let tag_around = |at: usize| {
        let from = std::mem::replace(&mut previous, at);
        memchr::memrchr(b'<', &text.as_bytes()[from..at]).map(|bracket| from + bracket + 1)
    };
    let brings_in = |&at: &usize| {
        let name = text[at..].split(|c| !is_name_char(c) && c != ':').next().unwrap_or("");
        matches!(name.rsplit(':').next(), Some("import" | "include" | "extends"))
    };
    let tags = found("href").filter_map(tag_around).filter(brings_in);
    let is_href = |(before, _): &(&str, &str)| {
        before.trim_end_matches(|c| c == '=' || is_space(c)).ends_with("href")
    };
    let hrefs = tags.flat_map(|at| literals(markup(text, at), '>').filter(is_href));
    let external_entity = |at: usize| {
        let (before, _) = literals(markup(text, at + 1), '>').next()?;
        let is_external =
            !before.contains('%') && ["SYSTEM", "PUBLIC"].iter().any(|word| before.contains(word));
        if is_external { literals(markup(text, at + 1), '>').last() } else { None }
    };
    hrefs.chain(found("<!ENTITY").filter_map(external_entity)).map(|(_, literal)| literal).collect()
}

fn in_xquery<'t>(text: &'t str, searches: &Searches) -> Vec<&'t str> {
    let is_keyword =
        |&at: &usize| text[at + "import".len()..].starts_with(|c| is_space(c) || c == '(');
    let starts: Vec<usize> = searches
        .find(text, "import")
        .iter()
        .copied()
        .filter(is_keyword)
        .chain([text.len()])
        .collect();
    starts
        .windows(2)
        .flat_map(|pair| literals(&text[pair[0]..pair[1]], ';'))
        .map(|(_, literal)| literal)
        .collect()
}

/// The locations of imports, includes and external entities, as they are written. Some may stand in
/// comments. `searches` are those that have been made in the text.
pub fn references<'t>(text: &'t str, searches: &Searches, is_xml: bool) -> Vec<&'t str> {
    if is_xml { in_xml(text, searches) } else { in_xquery(text, searches) }
}

/// The name of the file that a reference leads to, in lower case. It is "" if the file has to be
/// parsed to know.
pub fn file_name(reference: &str) -> String {
    if reference.contains(['%', '&', '{']) {
        return String::new();
    }
    reference
        .split(['#', '?'])
        .next()
        .unwrap_or("")
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or("")
        .trim()
        .to_lowercase()
}

#[cfg(test)]
mod tests {
    fn references(text: &str, is_xml: bool) -> Vec<&str> {
        super::references(text, &Default::default(), is_xml)
    }

    #[test]
    fn quotes_and_brackets_inside_a_reference_belong_to_it() {
        let xml = r#"<!DOCTYPE a [<!ENTITY e SYSTEM "e.ent"><!ENTITY f "f">]><x:import use-when="1 > 0" href = "l'a.xsl"/>
            <include href='"b".sch'/> include href="c""#;
        assert_eq!(references(xml, true), ["l'a.xsl", "\"b\".sch", "e.ent"]);
        assert_eq!(
            references("import module 'u;v' at \"l'a.xqm\"; 'b'", false),
            ["u;v", "l'a.xqm"]
        );
    }
}
