//! The entities that a document type declaration defines.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::limits;
use crate::text::{is_name_char, is_space, predefined_reference, reference_name};

/// Gives the path and the text of a system identifier that stands in a file, if it is a regular local file.
pub type Load<'a> = &'a dyn Fn(&Path, &str) -> Option<(PathBuf, String)>;

#[derive(Debug, Default)]
pub struct Doctype {
    /// The replacement texts of the general entities. `None` is one that could not be read.
    pub entities: HashMap<String, Option<String>>,
    /// Whether some declarations could not be read, so that any entity may exist.
    pub partial: bool,
    pub over_limit: bool,
    /// The offset after the declaration.
    pub end: usize,
    pub files: Vec<PathBuf>,
}

struct Reader<'a> {
    doctype: Doctype,
    /// The text of each parameter entity, and the file that its own identifiers are relative to.
    parameters: HashMap<String, Option<(PathBuf, String)>>,
    load: Load<'a>,
    budget: usize,
}

/// The words and the quoted literals of a declaration up to `>` or `[`, and the text from there.
fn tokens(mut text: &str) -> (Vec<&str>, &str) {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start_matches(is_space);
        let length = match text.chars().next() {
            None | Some('>' | '[' | '<') => return (tokens, text),
            Some(quote @ ('"' | '\'')) => text[1..].find(quote).map_or(text.len(), |end| end + 2),
            Some(_) => text.find(|c| is_space(c) || "<>[\"'".contains(c)).unwrap_or(text.len()),
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
}

fn unquoted(token: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| token.strip_prefix(quote)?.strip_suffix(quote))
}

fn system_identifier<'t>(tokens: &[&'t str]) -> Option<&'t str> {
    match tokens {
        ["SYSTEM", system, ..] | ["PUBLIC", _, system, ..] => unquoted(system),
        _ => None,
    }
}

fn after<'t>(text: &'t str, end: &str) -> &'t str {
    text.split_once(end).map_or("", |(_, rest)| rest)
}

impl Doctype {
    pub fn read(text: &str, path: &Path, load: Load) -> Doctype {
        let mut rest = text.trim_start_matches(is_space);
        while let Some(end) =
            [("<?", "?>"), ("<!--", "-->")].iter().find(|(start, _)| rest.starts_with(start)).map(|pair| pair.1)
        {
            rest = after(rest, end).trim_start_matches(is_space);
        }
        let Some(declaration) = rest.strip_prefix("<!DOCTYPE") else { return Doctype::default() };
        let mut reader = Reader {
            doctype: Doctype::default(),
            parameters: HashMap::default(),
            load,
            budget: limits::ENTITY_EXPANSION,
        };
        let (tokens, mut rest) = tokens(declaration);
        if let Some(subset) = rest.strip_prefix('[') {
            rest = reader.declarations(subset, path, 0).trim_start_matches(|c| c == ']' || is_space(c));
        }
        if let Some(system) = system_identifier(tokens.get(1..).unwrap_or_default()) {
            let subset = reader.external(path, system);
            reader.include(subset, 0);
        }
        Doctype { end: text.len() - rest.strip_prefix('>').unwrap_or(rest).len(), ..reader.doctype }
    }
}

impl Reader<'_> {
    fn spend(&mut self, bytes: usize, depth: usize) -> bool {
        self.budget = self.budget.saturating_sub(bytes + 16);
        self.doctype.over_limit |= self.budget == 0 || depth > limits::ENTITY_DEPTH;
        !self.doctype.over_limit
    }

    fn external(&mut self, base: &Path, system: &str) -> Option<(PathBuf, String)> {
        let (path, text) = if self.doctype.over_limit { None } else { (self.load)(base, system) }?;
        self.doctype.files.push(path.clone());
        let text = if text.starts_with("<?xml") { after(&text, "?>").to_string() } else { text };
        self.spend(text.len(), 0).then_some((path, text))
    }

    fn parameter(&mut self, name: &str, depth: usize) -> Option<(PathBuf, String)> {
        let size = self.parameters.get(name)?.as_ref()?.1.len();
        if self.spend(size, depth) { self.parameters.get(name)?.clone() } else { None }
    }

    fn include(&mut self, entity: Option<(PathBuf, String)>, depth: usize) {
        let read_to_end = entity.is_some_and(|(base, text)| self.declarations(&text, &base, depth + 1).is_empty());
        self.doctype.partial |= !read_to_end;
    }

    /// Reads up to what is no declaration, and returns the text from there.
    fn declarations<'t>(&mut self, mut text: &'t str, base: &Path, depth: usize) -> &'t str {
        let mut open_sections = 0;
        loop {
            text = text.trim_start_matches(is_space);
            text = if text.starts_with("<!--") {
                after(text, "-->")
            } else if text.starts_with("<?") {
                after(text, "?>")
            } else if let Some((keyword, section)) = text.strip_prefix("<![").and_then(|rest| rest.split_once('[')) {
                let included = self.replacement(keyword, depth).is_some_and(|keyword| keyword.trim() == "INCLUDE");
                open_sections += usize::from(included);
                if included { section } else { skip_section(section) }
            } else if let Some(rest) = text.strip_prefix("]]>").filter(|_| open_sections > 0) {
                open_sections -= 1;
                rest
            } else if let Some(declaration) = text.strip_prefix("<!") {
                let (tokens, rest) = tokens(declaration);
                self.entity(&tokens, base, depth);
                rest.strip_prefix(['>', '[']).unwrap_or(rest)
            } else if let Some(name) = reference_name(text).filter(|_| text.starts_with('%')) {
                let entity = self.parameter(name, depth);
                self.include(entity, depth);
                &text[name.len() + 2..]
            } else {
                return text;
            };
        }
    }

    /// The first declaration of a name counts.
    fn entity(&mut self, tokens: &[&str], base: &Path, depth: usize) {
        let (is_parameter, name, definition) = match tokens {
            ["ENTITY", "%", name, definition @ ..] => (true, *name, definition),
            ["ENTITY", name, definition @ ..] => (false, *name, definition),
            _ => return,
        };
        self.doctype.partial |= !name.chars().all(|c| is_name_char(c) || c == ':');
        if if is_parameter { self.parameters.contains_key(name) } else { self.doctype.entities.contains_key(name) } {
            return;
        }
        let value = match (definition.first().copied().and_then(unquoted), system_identifier(definition)) {
            (Some(literal), _) => self.replacement(literal, depth).map(|text| (base.to_path_buf(), text)),
            (_, Some(system)) if !definition.contains(&"NDATA") => self.external(base, system),
            _ => None,
        };
        if is_parameter {
            self.parameters.insert(name.into(), value);
        } else {
            self.doctype.entities.insert(name.into(), value.map(|(_, text)| text));
        }
    }

    /// The literal of an entity, with its character references and parameter entities expanded.
    fn replacement(&mut self, literal: &str, depth: usize) -> Option<String> {
        let literal = literal.replace("\r\n", "\n").replace('\r', "\n");
        let (mut out, mut rest) = (String::new(), literal.as_str());
        while let Some(at) = rest.find(['&', '%']) {
            out.push_str(&rest[..at]);
            rest = &rest[at..];
            match reference_name(rest) {
                Some(name) if rest.starts_with('%') => out.push_str(&self.parameter(name, depth)?.1),
                Some(name) if name.starts_with('#') => out.push(predefined_reference(name)?),
                _ => {
                    out.push_str(&rest[..1]);
                    rest = &rest[1..];
                    continue;
                }
            }
            rest = after(rest, ";");
        }
        Some(out + rest)
    }
}

/// The text after an ignored section, which may hold others.
fn skip_section(mut text: &str) -> &str {
    let mut depth = 1;
    while let Some((inside, rest)) = text.split_once("]]>").filter(|_| depth > 0) {
        depth += inside.matches("<![").count();
        (depth, text) = (depth - 1, rest);
    }
    if depth == 0 { text } else { "" }
}
