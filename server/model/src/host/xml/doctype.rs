//! The entities and the defaults of attributes that a document type declaration defines.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use numpic_base::limits;
use numpic_base::text::{Span, is_name_char, is_space, predefined_reference, reference_name};

use super::strict;
use crate::host::{Problem, ProblemKind};

/// What names an external entity.
#[derive(Clone, Copy)]
pub struct Identifier<'a> {
    pub public: Option<&'a str>,
    pub system: &'a str,
}

/// Gives the path and the text of an identifier that stands in a file, if it is a regular local
/// file.
pub type Load<'a> = &'a dyn Fn(&Path, Identifier) -> Option<(PathBuf, String)>;

#[derive(Debug, Default)]
pub struct Doctype {
    /// The replacement texts of the general entities. `None` is one that could not be read.
    pub entities: HashMap<String, Option<String>>,
    /// The files of the external general entities.
    pub sources: HashMap<String, PathBuf>,
    /// For each element, its declared attributes, each with its default as it is written.
    pub defaults: HashMap<String, IndexMap<String, Option<String>>>,
    /// The types other than CDATA, by the names of the element and of the attribute.
    pub types: HashMap<(String, String), String>,
    /// For each declared element, whether it holds only elements, so that white space in it means
    /// nothing.
    pub has_element_content: HashMap<String, bool>,
    /// The first fault in the part that stands in the file itself.
    pub fault: Option<Problem>,
    /// Whether some declarations could not be read, so that any entity may exist.
    pub partial: bool,
    pub over_limit: bool,
    /// The offsets of the declaration, and after it.
    pub start: usize,
    pub end: usize,
    pub files: Vec<PathBuf>,
}

struct Reader<'a> {
    doctype: Doctype,
    /// The text of each parameter entity, and the file that its own identifiers are relative to.
    parameters: HashMap<String, Option<(PathBuf, String)>>,
    load: Load<'a>,
    /// The length of the file, of which the internal subset and all after it is the end.
    length: usize,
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

fn identifier<'t>(tokens: &[&'t str]) -> Option<Identifier<'t>> {
    match tokens {
        ["SYSTEM", system, ..] => Some(Identifier { public: None, system: unquoted(system)? }),
        ["PUBLIC", public, system, ..] => {
            Some(Identifier { public: unquoted(public), system: unquoted(system)? })
        }
        _ => None,
    }
}

fn after<'t>(text: &'t str, end: &str) -> &'t str {
    text.split_once(end).map_or("", |(_, rest)| rest)
}

impl Doctype {
    pub fn read(text: &str, path: &Path, load: Load) -> Doctype {
        let mut rest = text.trim_start_matches(is_space);
        while let Some(end) = [("<?", "?>"), ("<!--", "-->")]
            .iter()
            .find(|(start, _)| rest.starts_with(start))
            .map(|pair| pair.1)
        {
            rest = after(rest, end).trim_start_matches(is_space);
        }
        let Some(declaration) = rest.strip_prefix("<!DOCTYPE") else { return Doctype::default() };
        let mut reader = Reader {
            doctype: Doctype::default(),
            parameters: HashMap::default(),
            load,
            length: text.len(),
            budget: limits::ENTITY_EXPANSION,
        };
        let (whole, (tokens, mut rest)) = (rest, tokens(declaration));
        if !strict::is_doctype_head(&whole[..whole.len() - rest.len()]) {
            reader.report(
                whole,
                9,
                "after `<!DOCTYPE` come a name, and perhaps `SYSTEM` or `PUBLIC` with what it \
                 names",
            );
        }
        if let Some(subset) = rest.strip_prefix('[') {
            rest = reader.declarations(subset, path, 0);
            if !rest
                .strip_prefix(']')
                .is_some_and(|end| end.trim_start_matches(is_space).starts_with('>'))
            {
                reader.report(
                    rest,
                    0,
                    "a declaration, or the `]>` that ends the DOCTYPE, must stand here",
                );
            }
            rest = rest.trim_start_matches(|c| c == ']' || is_space(c));
        } else if !rest.starts_with('>') {
            reader.report(whole, 9, "this declaration has no `>`");
        }
        if let Some(identifier) = identifier(tokens.get(1..).unwrap_or_default()) {
            let subset = reader.external(path, identifier);
            reader.include(subset, 0);
        }
        let [start, end] =
            [whole, rest.strip_prefix('>').unwrap_or(rest)].map(|from| text.len() - from.len());
        Doctype { start, end, ..reader.doctype }
    }

    /// Whether the text of an entity leads back to it.
    pub fn is_recursive(&self, name: &str) -> bool {
        let (mut seen, mut pending) = (HashSet::default(), vec![name]);
        while let Some(outer) = pending.pop() {
            let text = self.entities.get(outer).and_then(Option::as_deref).unwrap_or("");
            let inner = text.match_indices('&').filter_map(|(at, _)| reference_name(&text[at..]));
            pending.extend(inner.filter(|inner| seen.insert(*inner)));
        }
        seen.contains(name)
    }
}

impl Reader<'_> {
    /// `rest` is the file from the fault on.
    fn report(&mut self, rest: &str, length: usize, message: &str) {
        let span = Span::new(0, length).shifted(self.length - rest.len());
        self.doctype.fault.get_or_insert(Problem {
            kind: ProblemKind::MalformedXml,
            span,
            message: message.into(),
        });
    }

    /// Checks what stands in the internal subset from `text` up to `rest`.
    fn check(&mut self, text: &str, rest: &str) {
        let markup = &text[..text.len() - rest.len()];
        if markup.starts_with("<!--") {
            strict::hyphens_in_comment(markup)
                .inspect(|&at| self.report(&text[at..], 2, strict::HYPHENS));
        } else if markup.starts_with("<?") {
            let fault = Some(markup)
                .filter(|all| all.len() > 3)
                .and_then(|all| strict::instruction_fault(all, false));
            fault.inspect(|fault| self.report(text, 2, fault));
        } else if markup.starts_with("<!") && !strict::is_markup_declaration(markup) {
            self.report(text, 2, "this declaration does not have the form that XML gives it");
        }
    }
    fn spend(&mut self, bytes: usize, depth: usize) -> bool {
        self.budget = self.budget.saturating_sub(bytes + 16);
        self.doctype.over_limit |= self.budget == 0 || depth > limits::ENTITY_DEPTH;
        !self.doctype.over_limit
    }

    fn external(&mut self, base: &Path, identifier: Identifier) -> Option<(PathBuf, String)> {
        let (path, text) =
            if self.doctype.over_limit { None } else { (self.load)(base, identifier) }?;
        self.doctype.files.push(path.clone());
        let text = if text.starts_with("<?xml") { after(&text, "?>").to_string() } else { text };
        self.spend(text.len(), 0).then_some((path, text))
    }

    fn parameter(&mut self, name: &str, depth: usize) -> Option<(PathBuf, String)> {
        let size = self.parameters.get(name)?.as_ref()?.1.len();
        if self.spend(size, depth) { self.parameters.get(name)?.clone() } else { None }
    }

    fn include(&mut self, entity: Option<(PathBuf, String)>, depth: usize) {
        let read_to_end = entity
            .is_some_and(|(base, text)| self.declarations(&text, &base, depth + 1).is_empty());
        self.doctype.partial |= !read_to_end;
    }

    /// Reads up to what is no declaration, and returns the text from there.
    fn declarations<'t>(&mut self, mut text: &'t str, base: &Path, depth: usize) -> &'t str {
        let mut open_sections = 0;
        loop {
            text = text.trim_start_matches(is_space);
            let rest = if text.starts_with("<!--") {
                after(text, "-->")
            } else if text.starts_with("<?") {
                after(text, "?>")
            } else if let Some((keyword, section)) =
                text.strip_prefix("<![").and_then(|rest| rest.split_once('['))
            {
                let included = self
                    .replacement(keyword, depth)
                    .is_some_and(|keyword| keyword.trim() == "INCLUDE");
                open_sections += usize::from(included);
                if included { section } else { skip_section(section) }
            } else if open_sections > 0
                && let Some(rest) = text.strip_prefix("]]>")
            {
                open_sections -= 1;
                rest
            } else if let Some(declaration) = text.strip_prefix("<!") {
                let (tokens, rest) = tokens(declaration);
                self.entity(&tokens, base, depth);
                self.attribute_list(&tokens, depth);
                self.element(&tokens, depth);
                rest.strip_prefix(['>', '[']).unwrap_or(rest)
            } else if text.starts_with('%')
                && let Some(name) = reference_name(text)
            {
                let entity = self.parameter(name, depth);
                self.include(entity, depth);
                &text[name.len() + 2..]
            } else {
                return text;
            };
            if depth == 0 {
                self.check(text, rest);
            }
            text = rest;
        }
    }

    /// The words of a declaration as one text, with their parameter entities expanded.
    fn with_parameters(&mut self, words: &[&str], depth: usize) -> Option<String> {
        let expand = |word: &&str| match word.contains('%') && unquoted(word).is_none() {
            true => self.replacement(word, depth),
            false => Some(word.to_string()),
        };
        let expanded = words.iter().map(expand).collect::<Option<Vec<String>>>();
        self.doctype.partial |= expanded.is_none();
        Some(expanded?.join(" "))
    }

    fn element(&mut self, written: &[&str], depth: usize) -> Option<()> {
        let ["ELEMENT", definition @ ..] = written else { return None };
        let expanded = self.with_parameters(definition, depth)?;
        let (name, model) = expanded.trim_start().split_once(is_space)?;
        let holds_elements = model.contains('(') && !model.contains("#PCDATA");
        self.doctype.has_element_content.entry(name.into()).or_insert(holds_elements);
        Some(())
    }

    /// The first declaration of an attribute counts.
    fn attribute_list(&mut self, written: &[&str], depth: usize) -> Option<()> {
        let ["ATTLIST", definitions @ ..] = written else { return None };
        let expanded = self.with_parameters(definitions, depth)?;
        let mut words = tokens(&expanded).0.into_iter().peekable();
        let element = words.next()?;
        let known = self.doctype.defaults.entry(element.into()).or_default();
        loop {
            let (name, kind) = (words.next()?, *words.peek()?);
            if kind != "CDATA" && !known.contains_key(name) {
                self.doctype.types.insert((element.into(), name.into()), kind.into());
            }
            let default = words.find(|word| {
                matches!(*word, "#REQUIRED" | "#IMPLIED") || unquoted(word).is_some()
            })?;
            known.entry(name.into()).or_insert(unquoted(default).map(String::from));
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
        if if is_parameter {
            self.parameters.contains_key(name)
        } else {
            self.doctype.entities.contains_key(name)
        } {
            return;
        }
        let value = match (definition.first().copied().and_then(unquoted), identifier(definition)) {
            (Some(literal), _) => {
                self.replacement(literal, depth).map(|text| (base.to_path_buf(), text))
            }
            (_, Some(identifier)) if !definition.contains(&"NDATA") => {
                let loaded = self.external(base, identifier);
                if !is_parameter {
                    let path = loaded.as_ref().map_or(base, |(path, _)| path);
                    self.doctype.sources.insert(name.into(), path.into());
                }
                loaded
            }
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
                Some(name) if rest.starts_with('%') => {
                    out.push_str(&self.parameter(name, depth)?.1)
                }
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
    while depth > 0
        && let Some((inside, rest)) = text.split_once("]]>")
    {
        depth += inside.matches("<![").count();
        (depth, text) = (depth - 1, rest);
    }
    if depth == 0 { text } else { "" }
}
