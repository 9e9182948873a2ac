//! Reads markup into a [`Document`], and finds its way back after an error.

use std::cell::{Cell, RefCell};

use memchr::{memchr, memchr2, memchr3};
use numpic_base::limits;
use numpic_base::text::{
    Lines, Span, is_name_start, is_space, is_xml_character, predefined_reference, quoted,
    reference_name,
};

use super::tree::{ElementData, NameShape, Node};
use super::{Attribute, Comment, Doctype, Document, Raw, strict};

/// An element that is known to be well-formed where its parent starts at an offset.
#[derive(Clone, Copy)]
pub struct Known {
    pub extent: Span,
    pub parent: u32,
}

struct Scanner<'a> {
    document: Document<'a>,
    /// The indexes of the elements that are open.
    open: Vec<usize>,
    /// The closing delimiters that the rest of the file is known to lack.
    missing: Vec<&'static str>,
    /// The external entity that is being read.
    entity_file: Option<&'a std::path::Path>,
    gave_up: bool,
    /// Whether white space between two tags may count here. Elsewhere it is not kept.
    keeps_space: bool,
    has_xml_space: bool,
    /// Last first.
    known: Vec<Known>,
    /// The index of the first root element.
    root: Option<usize>,
}

fn skip_space(text: &str, at: usize) -> usize {
    at + text.as_bytes()[at..].iter().take_while(|&&b| is_space(b.into())).count()
}

/// The offset after the name at an offset, and its shape.
fn name_at(text: &str, start: usize) -> (usize, NameShape) {
    const IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0_u8);
        while byte < 0x80 {
            table[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_' | b'.');
            byte += 1;
        }
        table
    };
    let (bytes, mut at, mut shape) = (text.as_bytes(), start, NameShape::default());
    let is_letter = bytes.get(start).is_some_and(u8::is_ascii_alphabetic);
    if !is_letter && !text[start..].starts_with(|c| is_name_start(c) || c == ':') {
        return (start, shape);
    }
    while let Some(&byte) = bytes.get(at) {
        match byte {
            _ if IS_PLAIN[usize::from(byte)] => {}
            b':' if shape.local == 0 => shape.local = (at + 1 - start) as u32,
            b':' | 0x80.. => shape.is_odd = true,
            _ => break,
        }
        at += 1;
    }
    (at, shape)
}

fn name_end(text: &str, start: usize) -> usize {
    name_at(text, start).0
}

/// The offset of the next `<`, or the end.
fn next_markup(text: &str, at: usize) -> usize {
    memchr(b'<', &text.as_bytes()[at..]).map_or(text.len(), |found| at + found)
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str, doctype: &'a Doctype) -> Document<'a> {
        Document::parse_around(text, doctype, &[])
    }

    /// Reads only the start tags of the elements that are known.
    pub fn parse_around(text: &'a str, doctype: &'a Doctype, known: &[Known]) -> Document<'a> {
        let unread = text.len() - known.iter().map(|one| one.extent.len()).sum::<usize>();
        let declaration = text
            .strip_prefix("<?xml")
            .and_then(|rest| rest.split_once("?>"))
            .map_or("", |(inside, _)| inside);
        let document = Document {
            text,
            doctype,
            nodes: Vec::with_capacity(unread / 64 + 3 * known.len()),
            attributes: Vec::with_capacity(unread / 96 + 2 * known.len()),
            comments: Vec::new(),
            skipped: 0,
            is_1_1: declaration.contains("\"1.1\"") || declaration.contains("'1.1'"),
            problem: RefCell::new(None),
            lesser_problem: RefCell::new(doctype.fault.clone()),
            has_unknown_entities: Cell::new(false),
            has_odd_references: Cell::new(false),
            budget: Cell::new(limits::ENTITY_EXPANSION),
        };
        if doctype.over_limit {
            let (depth, size) = (limits::ENTITY_DEPTH, limits::ENTITY_EXPANSION >> 20);
            document.report_limit(
                Span::at(0),
                format!(
                    "the entities of the DTD nest more than {depth} deep or expand to more \
                    than {size} MiB"
                ),
            );
        }
        let mut scanner = Scanner {
            document,
            open: Vec::new(),
            missing: Vec::new(),
            entity_file: None,
            gave_up: false,
            keeps_space: false,
            has_xml_space: false,
            known: known.iter().rev().copied().collect(),
            root: None,
        };
        scanner.content(Raw { text, origin: Span::new(0, text.len()), from_entity: false }, 0);
        scanner.close_down_to(0);
        if scanner.document.nodes.is_empty() {
            scanner.document.report(Span::at(0), "the file has no root element");
        }
        if scanner.document.problem().is_none() {
            scanner.document.check_strictly(known);
        }
        scanner.document
    }
}

impl<'a> Scanner<'a> {
    fn content(&mut self, source: Raw<'a>, depth: usize) {
        let text = source.text;
        let (mut start, mut at, mut is_after_tag) = (0, 0, false);
        while !self.gave_up {
            let bytes = text.as_bytes();
            at = skip_space(text, at);
            // Between tags the next one is seldom far enough for `memchr`.
            let is_near = bytes.get(at) == Some(&b'<');
            if !is_near {
                let Some(found) = memchr2(b'<', b'&', &bytes[at..]) else { break };
                at += found;
            }
            let is_tag = bytes[at] == b'<'
                && bytes
                    .get(at + 1)
                    .is_some_and(|&next| next == b'/' || next.is_ascii_alphabetic());
            let is_layout = std::mem::replace(&mut is_after_tag, is_tag) && is_tag && is_near;
            if bytes[at] == b'<' {
                if !is_layout || self.keeps_space {
                    self.text(source.slice(start, at));
                }
                at = self.markup(source, at);
            } else if let Some(name) = self.entity_reference(source, at) {
                self.text(source.slice(start, at));
                let reference = source.slice(at, at + name.len() + 2);
                match self.document.entity(name, reference.span(), depth) {
                    Some(replacement) => {
                        self.entity_content(name, reference.expanded(replacement), depth)
                    }
                    None => self.document.nodes.push(Node::Unknown(reference.span())),
                }
                at += reference.text.len();
            } else {
                at += 1;
                continue;
            }
            start = at;
            if self.document.nodes.len() + self.document.attributes.len() > limits::XML_NODES {
                let message = format!(
                    "there are more than {} nodes; the rest of the file is not checked",
                    limits::XML_NODES
                );
                self.document.report_limit(source.slice(at, at).span(), message);
                self.gave_up = true;
            }
        }
        if !self.gave_up {
            self.text(source.slice(start, text.len()));
        }
    }

    fn entity_content(&mut self, name: &str, replacement: Raw<'a>, depth: usize) {
        let (outer_file, innermost) = (self.entity_file, self.open.last().copied());
        self.entity_file =
            self.document.doctype.sources.get(name).map(|path| &**path).or(outer_file);
        self.content(replacement, depth + 1);
        self.entity_file = outer_file;
        if innermost.is_none() {
            self.document.report_lesser(
                replacement.span(),
                "a reference can't stand outside the root element",
            );
        } else if self.open.last().copied() != innermost {
            let message =
                format!("an element starts or ends inside the entity `&{name};`, and not both");
            self.document.report_lesser(replacement.span(), message);
        }
    }

    /// The name of the entity that the `&` here refers to, unless it stands for one character.
    fn entity_reference(&self, source: Raw<'a>, at: usize) -> Option<&'a str> {
        let name = reference_name(&source.text[at..]);
        let character = name.and_then(predefined_reference);
        if !character.is_some_and(is_xml_character) {
            self.document.has_odd_references.set(true);
        }
        if character.is_some() {
            return None;
        }
        let name = name.filter(|name| !name.contains('#'));
        if name.is_none() {
            self.document.report(
                source.slice(at, at + 1).span(),
                "`&` starts no valid reference; write `&amp;` for an ampersand",
            );
        }
        name
    }

    fn text(&mut self, raw: Raw<'a>) {
        let first = || skip_space(raw.text, 0);
        if !self.open.is_empty() && !raw.text.is_empty() {
            self.document.nodes.push(Node::Text(raw));
        } else if let Some(c) = raw.text[first()..].chars().next() {
            self.document.report(
                raw.slice(first(), first() + c.len_utf8()).span(),
                "text can't stand outside the root element",
            );
        }
    }

    /// Reads what starts with the `<` at an offset, and returns the offset after it.
    fn markup(&mut self, source: Raw<'a>, at: usize) -> usize {
        let rest = &source.text[at..];
        match rest.as_bytes().get(1) {
            Some(b'/') => self.end_tag(source, at),
            Some(b'?') => {
                let end = self.delimited(source, at, "<?", "?>");
                let is_first = at == 0 && !source.from_entity;
                if let Some(fault) = end
                    .ok()
                    .and_then(|end| strict::instruction_fault(&source.text[at..end], is_first))
                {
                    self.document.report_lesser(
                        source.slice(at, name_end(source.text, at + 2)).span(),
                        fault,
                    );
                }
                end.unwrap_or_else(|resume| resume)
            }
            Some(b'!') if rest.starts_with("<!--") => {
                let end = self.delimited(source, at, "<!--", "-->");
                if let Some(hyphens) =
                    end.ok().and_then(|end| strict::hyphens_in_comment(&source.text[at..end]))
                {
                    self.document.report_lesser(
                        source.slice(at + hyphens, at + hyphens + 2).span(),
                        strict::HYPHENS,
                    );
                }
                if let (Ok(end), false) = (end, source.from_entity) {
                    let (parent, following) =
                        (self.open.last().copied(), self.document.nodes.len());
                    self.document.comments.push(Comment {
                        span: Span::new(at, end),
                        parent,
                        following,
                    });
                }
                end.unwrap_or_else(|resume| resume)
            }
            Some(b'!') if rest.starts_with("<![CDATA[") => {
                let end = self.delimited(source, at, "<![CDATA[", "]]>");
                self.document
                    .nodes
                    .extend(end.map(|end| Node::Cdata(source.slice(at + 9, end - 3))));
                end.unwrap_or_else(|resume| resume)
            }
            Some(b'!') if at < self.document.doctype.end && !source.from_entity => {
                self.document.doctype.end
            }
            Some(next) if next.is_ascii_alphabetic() || name_end(source.text, at + 1) > at + 1 => {
                self.start_tag(source, at)
            }
            _ => {
                self.document.report(
                    source.slice(at, at + 1).span(),
                    "`<` starts no tag; write `&lt;` for a less-than sign",
                );
                at + 1
            }
        }
    }

    /// The offset after the closing delimiter, or else where to go on.
    fn delimited(
        &mut self,
        source: Raw<'a>,
        at: usize,
        opening: &str,
        closing: &'static str,
    ) -> Result<usize, usize> {
        let inside = at + opening.len();
        let rest = &source.text.as_bytes()[inside..];
        // Each delimiter ends in `>`. A search for all of it takes longer to set up than to run.
        let is_closing = |&last: &usize| rest[..=last].ends_with(closing.as_bytes());
        let found = (!self.missing.contains(&closing))
            .then(|| memchr::memchr_iter(b'>', rest).find(is_closing));
        if let Some(Some(last)) = found {
            return Ok(inside + last + 1);
        }
        self.missing.extend(found.map(|_| closing));
        self.document.report(
            source.slice(at, inside).span(),
            format!("`{opening}` is never closed; add `{closing}`"),
        );
        Err(next_markup(source.text, inside))
    }

    fn element(&mut self, index: usize) -> Option<&mut ElementData<'a>> {
        if let Node::Element(data) = &mut self.document.nodes[index] { Some(data) } else { None }
    }

    /// Ends the elements that lack their end tags.
    fn close_down_to(&mut self, depth: usize) {
        let next = self.document.nodes.len() as u32;
        for index in self.open.split_off(depth).into_iter().rev() {
            let Some(data) = self.element(index) else { continue };
            (data.next, data.damaged) = (next, true);
            let (tag, name) = (data.tag, data.name);
            self.document.report(tag, format!("`<{name}>` is never closed; add `</{name}>`"));
        }
    }

    fn end_tag(&mut self, source: Raw<'a>, at: usize) -> usize {
        self.keeps_space = self.has_xml_space;
        let rest = &source.text[at + 2..];
        let innermost =
            self.open.last().copied().and_then(|index| self.element(index)).map(|data| data.name);
        let name = match innermost {
            Some(name) if rest.strip_prefix(name).is_some_and(|end| end.starts_with('>')) => name,
            _ => &rest[..name_end(rest, 0)],
        };
        let close = skip_space(source.text, at + 2 + name.len());
        let span = source.slice(at, at + 2 + name.len()).span();
        let nodes = &self.document.nodes;
        match self
            .open
            .iter()
            .rposition(|&index| matches!(&nodes[index], Node::Element(data) if data.name == name))
        {
            Some(depth) => {
                self.close_down_to(depth + 1);
                let next = self.document.nodes.len() as u32;
                if let Some(data) = self.open.pop().and_then(|index| self.element(index)) {
                    (data.next, data.end) = (next, source.slice(close, close).span().end + 1);
                }
            }
            None if self.document.problem().is_some() => {}
            None => {
                let expected = match self.open.last().map(|&index| &nodes[index]) {
                    Some(Node::Element(data)) => {
                        let line = Lines::new(self.document.text).position(data.tag.start()).0;
                        format!("; the open element is `<{}>`, from line {line}", data.name)
                    }
                    _ => String::new(),
                };
                self.document.report(span, format!("`</{name}>` closes no element{expected}"));
            }
        }
        if source.text[close..].starts_with('>') {
            return close + 1;
        }
        self.document.report(span, "this tag has no `>`");
        at + 2 + name.len()
    }

    fn start_tag(&mut self, source: Raw<'a>, start: usize) -> usize {
        let text = source.text;
        let (mut at, name_shape) = name_at(text, start + 1);
        let head = source.slice(start, at);
        let first_attribute = self.document.attributes.len();
        let (mut damaged, mut has_plain_attributes) = (false, true);
        let has_content = loop {
            let after_previous = at;
            at = skip_space(text, after_previous);
            match text.as_bytes()[at..] {
                [b'>', ..] => {
                    at += 1;
                    break true;
                }
                [b'/', b'>', ..] => {
                    at += 2;
                    break false;
                }
                [] | [b'<', ..] => {
                    self.document.report(head.span(), "this tag has no `>`");
                    (at, damaged) = (after_previous, true);
                    break false;
                }
                _ => {}
            }
            let (name_end, shape) = name_at(text, at);
            let name = source.slice(at, name_end);
            if shape.local > 0 || shape.is_odd || name.text == "xmlns" {
                has_plain_attributes = false;
                self.has_xml_space |= name.text == "xml:space";
            }
            let (end, sound) = self.attribute(source, at, name);
            if sound && at == after_previous {
                self.document.report(
                    source.slice(at, end).span(),
                    "an attribute needs white space before it",
                );
            }
            (at, damaged) = (end, damaged || !sound);
        };
        self.check_unique(first_attribute);
        if self.document.doctype.defaults.contains_key(&head.text[1..]) {
            self.add_defaults(head, first_attribute);
            (has_plain_attributes, self.has_xml_space) = (false, true);
        }
        self.keeps_space =
            self.has_xml_space || &head.text[1 + name_shape.local as usize..] == "text";
        if self.open.is_empty() && self.root.is_some() {
            self.document.report(head.span(), "a file has only one root element");
        }
        let index = self.document.nodes.len();
        let is_under_root = self.open == [*self.root.get_or_insert(index)] && !source.from_entity;
        let known = if source.from_entity { None } else { self.known_at(start) };
        let tag = source.slice(start, at).span();
        self.document.nodes.push(Node::Element(ElementData {
            name: &head.text[1..],
            name_shape,
            has_plain_attributes,
            tag,
            end: known.unwrap_or(tag).end,
            is_under_root,
            is_skipped: known.is_some(),
            attributes: first_attribute as u32..self.document.attributes.len() as u32,
            next: index as u32 + 1,
            damaged,
            from_entity: source.from_entity,
            source: self.entity_file,
        }));
        if let Some(extent) = known {
            return extent.end();
        }
        // A root whose tag is half typed still holds what follows.
        if has_content || (damaged && index == 0) {
            self.open.push(index);
        }
        if self.open.len() > limits::XML_DEPTH {
            self.document.report_limit(
                head.span(),
                format!(
                    "elements nest more than {} deep; the rest of the file is not checked",
                    limits::XML_DEPTH
                ),
            );
            self.gave_up = true;
        }
        at
    }

    fn known_at(&mut self, start: usize) -> Option<Span> {
        while self.known.pop_if(|known| known.extent.start() < start).is_some() {}
        let known = self.known.pop_if(|known| known.extent.start() == start)?;
        let innermost = *self.open.last()?;
        if self.element(innermost)?.tag.start != known.parent {
            return None;
        }
        self.document.skipped += 1;
        Some(known.extent)
    }

    /// Adds the attributes that the DTD gives and the tag lacks. Their place is the name of the
    /// element.
    fn add_defaults(&mut self, head: Raw<'a>, first: usize) {
        let doctype = self.document.doctype;
        let Some(defaults) = doctype.defaults.get(&head.text[1..]) else { return };
        let given: foldhash::HashSet<&str> =
            self.document.attributes[first..].iter().map(|given| given.name).collect();
        for (name, value) in defaults.iter().filter(|(name, _)| !given.contains(name.as_str())) {
            if !self.document.spend(value.as_ref().map_or(0, String::len), head.span()) {
                return;
            }
            let attribute = |value| Attribute {
                name,
                name_span: head.span(),
                value,
                quote: b'"',
                damaged: false,
            };
            self.document
                .attributes
                .extend(value.as_ref().map(|value| attribute(head.expanded(value))));
        }
    }

    fn check_unique(&self, first: usize) {
        let attributes = &self.document.attributes[first..];
        let repeated = if attributes.len() <= 8 {
            attributes
                .iter()
                .enumerate()
                .find(|(i, a)| attributes[..*i].iter().any(|b| a.name == b.name))
                .map(|(_, a)| a)
        } else {
            let mut seen = foldhash::HashSet::default();
            attributes.iter().find(|attribute| !seen.insert(attribute.name))
        };
        if let Some(attribute) = repeated {
            self.document.report(
                attribute.name_span,
                format!("the attribute `{}` is given twice", attribute.name),
            );
        }
    }

    /// Returns the offset after the attribute, and whether it is well-formed enough to trust.
    fn attribute(&mut self, source: Raw<'a>, start: usize, name: Raw<'a>) -> (usize, bool) {
        let (text, bytes) = (source.text, source.text.as_bytes());

        if name.text.is_empty() {
            let junk =
                source.slice(start, start + text[start..].chars().next().map_or(0, char::len_utf8));
            self.document
                .report(junk.span(), format!("{} can't stand here in a tag", quoted(junk.text)));
            return (start + junk.text.len(), false);
        }
        let equals = skip_space(text, start + name.text.len());
        let opening =
            if bytes.get(equals) == Some(&b'=') { skip_space(text, equals + 1) } else { equals };
        let (Some(&quote @ (b'"' | b'\'')), true) = (bytes.get(opening), opening > equals) else {
            self.document.report(
                name.span(),
                format!("the attribute `{}` needs `=` and a value in quotes", name.text),
            );
            return (opening, false);
        };
        let (end, closed) = self.value_end(source, opening + 1, quote);
        let swallows_next = closed
            && bytes[end - 1] == b'='
            && bytes.get(end + 1).is_some_and(|b| !b" \t\r\n/>".contains(b));
        if !closed || swallows_next {
            self.document.report(
                source.slice(opening, opening + 1).span(),
                format!("the value of `{}` has no closing quote", name.text),
            );
        }
        let damaged = !closed || swallows_next;
        self.document.attributes.push(Attribute {
            name: name.text,
            name_span: name.span(),
            value: source.slice(opening + 1, end),
            quote,
            damaged,
        });
        (end + usize::from(closed), !damaged)
    }

    /// Where a value ends, and whether its quote is there. A `<` in it is either a comparison that
    /// should have been escaped, or the next tag.
    fn value_end(&mut self, source: Raw<'a>, start: usize, quote: u8) -> (usize, bool) {
        let (text, bytes) = (source.text, source.text.as_bytes());
        let mut at = start;
        while let Some(found) = memchr3(quote, b'<', b'&', &bytes[at..]) {
            at += found;
            if bytes[at] == quote {
                return (at, true);
            } else if bytes[at] == b'&' {
                if let Some(name) = self
                    .entity_reference(source, at)
                    .filter(|name| !self.document.doctype.entities.contains_key(*name))
                {
                    self.document.entity(name, source.slice(at, at + name.len() + 2).span(), 0);
                }
            } else {
                let before = text[start..at].trim_end_matches([' ', '\t']);
                if before.ends_with(['\n', '\r', '>']) || text[at + 1..].starts_with(['/', '!']) {
                    break;
                }
                self.document.report(
                    source.slice(at, at + 1).span(),
                    "`<` can't stand in an attribute value; write `&lt;`",
                );
            }
            at += 1;
        }
        let value = text[start..next_markup(text, at)].trim_end_matches(is_space);
        (start + value.strip_suffix("/>").or(value.strip_suffix('>')).unwrap_or(value).len(), false)
    }
}
