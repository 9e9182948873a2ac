//! Comments that speak to numpic: `numpic: ignore RULE`, `numpic: ignore-file RULE`,
//! `numpic: samples 1, 2` and `numpic: input FILE`.

use foldhash::HashMap;
use numpic_base::text::{self, Lines, Span, is_space};

use super::xml::{Child, Comment, Document, Element};
use super::{Escape, Slot};

#[derive(Clone, Debug)]
pub struct Directive {
    pub kind: DirectiveKind,
    /// The comment, with its delimiters.
    pub span: Span,
    /// The rules or the values that it lists.
    pub words: Vec<(String, Span)>,
    /// What an `ignore` applies to.
    pub covers: Vec<Span>,
    pub surroundings: Surroundings,
}

/// What the text around a comment means, which decides how the comment can be taken out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surroundings {
    /// White space that counts for nothing.
    Layout,
    /// White space that may be output.
    Space,
    /// Text. Some processors strip the white space on one side of a comment in it, and would not
    /// without the comment.
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DirectiveKind {
    Ignore,
    IgnoreFile,
    Samples,
    /// Its one word is all the text after `input`, since a path may have spaces.
    Input,
    /// A comment that starts as a directive does, and is none.
    Unknown,
}

/// What a comment for numpic starts with.
pub(super) const START: &str = "numpic:";

/// `inside` is the span of the comment's text. A reason may follow the list, after ` - ` or in
/// parentheses.
fn parse(
    file: &str,
    span: Span,
    inside: Span,
    covers: impl FnOnce() -> Vec<Span>,
) -> Option<Directive> {
    let body = text::trim(inside.of(file)).strip_prefix(START)?;
    let list = [" - ", " -- ", "("]
        .iter()
        .filter_map(|reason| body.find(reason))
        .min()
        .map_or(body, |end| &body[..end]);
    let offset = |word: &str| word.as_ptr() as usize - file.as_ptr() as usize;
    let mut words = list.split(|c| is_space(c) || c == ',').filter(|word| !word.is_empty());
    let kind = match words.next() {
        Some("ignore") => DirectiveKind::Ignore,
        Some("ignore-file") => DirectiveKind::IgnoreFile,
        Some("samples") => DirectiveKind::Samples,
        Some("input") => DirectiveKind::Input,
        _ => DirectiveKind::Unknown,
    };
    let words: Vec<&str> = match kind {
        DirectiveKind::Input => {
            Vec::from_iter(text::trim(body).strip_prefix("input").map(text::trim))
        }
        _ => words.collect(),
    };
    let words = words
        .into_iter()
        .map(|word| (word.to_string(), Span::new(offset(word), offset(word) + word.len())))
        .collect();
    Some(Directive { kind, span, words, covers: covers(), surroundings: Surroundings::Layout })
}

fn parse_expression_comment(
    file: &str,
    span: Span,
    covers: impl FnOnce() -> Vec<Span>,
) -> Option<Directive> {
    parse(file, span, Span::new(span.start() + 2, span.end().saturating_sub(2)), covers)
}

fn surroundings(parent: Option<Element>, may_preserve_space: bool) -> Surroundings {
    /// The elements of XSLT and Schematron in which white space is text.
    const KEEP_SPACE: [&str; 7] =
        ["text", "assert", "report", "diagnostic", "property", "p", "let"];
    let Some(parent) = parent else { return Surroundings::Layout };
    if !parent.children().all(|child| !matches!(child, Child::Text(run) if !run.is_blank())) {
        Surroundings::Text
    } else if may_preserve_space || KEEP_SPACE.contains(&parent.split_name().1) {
        Surroundings::Space
    } else {
        Surroundings::Layout
    }
}

/// An XML comment covers the next element's start tag and text. One inside an expression covers
/// that expression.
pub fn in_xml(document: &Document, slots: &[Slot]) -> Vec<Directive> {
    let mut directives = Vec::new();
    let (may_preserve_space, mut by_parent) =
        (document.text.contains("xml:space"), HashMap::default());
    for &Comment { span, parent, following } in &document.comments {
        let covers = || {
            let element = document.element_from(following);
            element
                .map(|element| [element.tag()].into_iter().chain(element.text_spans()).collect())
                .unwrap_or_default()
        };
        if let Some(directive) =
            parse(document.text, span, Span::new(span.start() + 4, span.end() - 3), covers)
        {
            let find = || {
                surroundings(
                    parent.and_then(|index| document.element_from(index)),
                    may_preserve_space,
                )
            };
            directives.push(Directive {
                surroundings: *by_parent.entry(parent).or_insert_with(find),
                ..directive
            });
        }
    }
    let sites = slots.iter().flat_map(|slot| slot.part.sites.iter().map(move |site| (slot, site)));
    for (slot, site) in sites {
        if site.escape == Escape::Fixed || !site.source.text.contains(START) {
            continue;
        }
        let covers = || vec![slot.place(site.mapping.extent())];
        let comments = site
            .source
            .parsed()
            .comments
            .iter()
            .map(|&comment| slot.written(&site.mapping, comment));
        directives.extend(
            comments.filter_map(|comment| parse_expression_comment(document.text, comment, covers)),
        );
    }
    directives
}

/// A comment covers the next line that holds code. One that shares its line with code covers that
/// line too.
pub fn in_code(file: &str, comments: &[Span]) -> Vec<Directive> {
    let lines = std::cell::LazyCell::new(|| Lines::new(file));
    let covers = |index: usize| {
        let own = lines.span(lines.line(comments[index].end()));
        let code_from = |mut offset: usize| loop {
            offset = file.len() - file[offset..].trim_start_matches(is_space).len();
            match comments.binary_search_by_key(&offset, |comment| comment.start()) {
                Ok(comment) => offset = comments[comment].end(),
                Err(_) => return lines.span(lines.line(offset)),
            }
        };
        vec![own, code_from(own.end())]
    };
    comments
        .iter()
        .enumerate()
        .filter_map(|(i, &comment)| parse_expression_comment(file, comment, || covers(i)))
        .collect()
}
