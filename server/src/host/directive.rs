//! Comments that speak to numpic: `numpic: ignore RULE`, `numpic: ignore-file RULE` and `numpic: samples 1, 2`.

use super::xml::{Comment, Document};
use super::{Escape, Site};
use crate::text::{self, Lines, Span, is_space};

#[derive(Clone, Debug)]
pub struct Directive {
    pub kind: DirectiveKind,
    /// The comment, with its delimiters.
    pub span: Span,
    /// The rules or the values that it lists.
    pub words: Vec<(String, Span)>,
    /// What an `ignore` applies to.
    pub covers: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DirectiveKind {
    Ignore,
    IgnoreFile,
    Samples,
    /// A comment that starts as a directive does, and is none.
    Unknown,
}

/// `inside` is the span of the comment's text. A reason may follow the list, after ` - ` or in parentheses.
fn parse(file: &str, span: Span, inside: Span, covers: impl FnOnce() -> Vec<Span>) -> Option<Directive> {
    let body = text::trim(inside.of(file)).strip_prefix("numpic:")?;
    let list =
        [" - ", " -- ", "("].iter().filter_map(|reason| body.find(reason)).min().map_or(body, |end| &body[..end]);
    let offset = |word: &str| word.as_ptr() as usize - file.as_ptr() as usize;
    let mut words = list.split(|c| is_space(c) || c == ',').filter(|word| !word.is_empty());
    let kind = match words.next() {
        Some("ignore") => DirectiveKind::Ignore,
        Some("ignore-file") => DirectiveKind::IgnoreFile,
        Some("samples") => DirectiveKind::Samples,
        _ => DirectiveKind::Unknown,
    };
    let words = words.map(|word| (word.to_string(), Span::new(offset(word), offset(word) + word.len()))).collect();
    Some(Directive { kind, span, words, covers: covers() })
}

fn parse_expression_comment(file: &str, span: Span, covers: impl FnOnce() -> Vec<Span>) -> Option<Directive> {
    parse(file, span, Span::new(span.start() + 2, span.end().saturating_sub(2)), covers)
}

/// An XML comment covers the next element's start tag and text. One inside an expression covers that expression.
pub fn in_xml(document: &Document, sites: &[Site]) -> Vec<Directive> {
    if memchr::memmem::find(document.text.as_bytes(), b"numpic:").is_none() {
        return Vec::new();
    }
    let mut directives = Vec::new();
    for &Comment { span, following, .. } in &document.comments {
        let covers = || {
            let element = document.element_from(following);
            element.map(|element| [element.tag()].into_iter().chain(element.text_spans()).collect()).unwrap_or_default()
        };
        directives.extend(parse(document.text, span, Span::new(span.start() + 4, span.end() - 3), covers));
    }
    for site in sites.iter().filter(|site| site.escape != Escape::Fixed && site.source.text.contains("numpic:")) {
        let covers = || vec![site.mapping.extent()];
        let comments = site.source.parsed().comments.iter().map(|&comment| site.mapping.origin(comment));
        directives.extend(comments.filter_map(|comment| parse_expression_comment(document.text, comment, covers)));
    }
    directives
}

/// A comment covers the next line that holds code. One that shares its line with code covers that line too.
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
