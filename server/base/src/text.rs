//! Byte spans, and the lexical classes of XML that every layer needs.

use std::ops::Range;

/// A range of bytes in some text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// `limits::FILE_SIZE` keeps every offset within 32 bits.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn at(offset: usize) -> Span {
        Span::new(offset, offset)
    }

    pub fn of_char(offset: usize, c: char) -> Span {
        Span::new(offset, offset + c.len_utf8())
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    pub fn len(self) -> usize {
        self.range().len()
    }

    pub fn is_empty(self) -> bool {
        self.start >= self.end
    }

    /// The smallest span that holds both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn shifted(self, by: usize) -> Span {
        Span::new(self.start() + by, self.end() + by)
    }

    /// The span as counted from an offset at or before it.
    pub fn relative_to(self, offset: usize) -> Span {
        Span::new(self.start() - offset, self.end() - offset)
    }

    pub fn contains(self, offset: usize) -> bool {
        self.range().contains(&offset)
    }

    /// Like `contains`, with the end included, as for a cursor.
    pub fn touches(self, offset: usize) -> bool {
        self.start() <= offset && offset <= self.end()
    }

    pub fn covers(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// Whether they have a byte in common. An empty span overlaps one that it lies inside.
    pub fn overlaps(self, other: Span) -> bool {
        self.start < other.end && other.start < self.end
    }

    /// Whether they overlap, or one ends where the other starts.
    pub fn meets(self, other: Span) -> bool {
        self.start <= other.end && other.start <= self.end
    }

    pub fn of(self, text: &str) -> &str {
        text.get(self.range()).unwrap_or("")
    }
}

pub fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

pub fn is_xml_character(c: char) -> bool {
    !matches!(c, '\0'..='\u{8}' | '\u{B}' | '\u{C}' | '\u{E}'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}')
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// The text with runs of white space as single spaces, and none at the ends.
pub fn collapse(text: &str) -> String {
    text.split(is_space).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

pub fn is_name_start(c: char) -> bool {
    c.is_ascii_alphabetic()
        || matches!(c, '_' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}' | '\u{F8}'..='\u{2FF}'
            | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}' | '\u{200C}'..='\u{200D}'
            | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}' | '\u{3001}'..='\u{D7FF}'
            | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}' | '\u{10000}'..='\u{EFFFF}')
}

/// A character of a name without a colon.
#[inline]
pub fn is_name_char(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || matches!(c, '_' | '-' | '.');
    }
    is_name_start(c) || matches!(c, '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// The parts of a name before and after its colon. On text this short, `split_once` takes several
/// times as long.
#[inline]
pub fn split_prefix(name: &str) -> Option<(&str, &str)> {
    name.bytes().position(|byte| byte == b':').map(|colon| (&name[..colon], &name[colon + 1..]))
}

pub fn is_ncname(text: &str) -> bool {
    text.starts_with(is_name_start) && text.chars().all(is_name_char)
}

/// The character that a reference stands for, given the text between `&` and `;`.
pub fn predefined_reference(name: &str) -> Option<char> {
    let code = |digits: &str, radix| {
        let add = |code: u32, byte: u8| {
            code.checked_mul(radix)?.checked_add(char::from(byte).to_digit(radix)?)
        };
        char::from_u32(digits.bytes().try_fold(0, add).filter(|&code| code != 0)?)
    };
    match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => match name.strip_prefix("#x") {
            Some(hex) => code(hex, 16),
            None => code(name.strip_prefix('#')?, 10),
        },
    }
}

/// The text between a leading `&` or `%` and its `;`, if that has the form of a reference.
pub fn reference_name(text: &str) -> Option<&str> {
    let rest = text.get(1..)?;
    let plain =
        rest.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'#').count();
    let end = plain + rest[plain..].find(|c| !is_name_char(c) && c != '#' && c != ':')?;
    (end > 0 && rest[end..].starts_with(';')).then(|| &rest[..end])
}

/// Whether a line is one that version control puts around a conflict.
pub fn is_merge_marker(line: &str) -> bool {
    let line = line.trim_end();
    let stands_first = |marker: &&str| {
        line.strip_prefix(*marker).is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
    };
    line == "=======" || ["<<<<<<<", "|||||||", ">>>>>>>"].iter().any(stands_first)
}

/// Text from a file, quoted for a message: short, on one line, and with invisible characters named.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut out = String::from("`");
    for c in text.chars().take(LONGEST) {
        match c {
            '\n' | '\r' | '\t' => out.push(' '),
            _ if c.is_control() || is_zero_width(c) => {
                out.push_str(&format!("\\u{{{:X}}}", c as u32))
            }
            _ => out.push(c),
        }
    }
    if text.chars().nth(LONGEST).is_some() {
        out.push('…');
    }
    out + "`"
}

/// A Markdown fence that is longer than any run of backticks in a text.
pub fn backticks(text: &str, at_least: usize) -> String {
    "`".repeat(at_least.max(1 + text.split(|c| c != '`').map(str::len).max().unwrap_or(0)))
}

fn is_zero_width(c: char) -> bool {
    use icu_properties::CodePointSetData;
    use icu_properties::props::DefaultIgnorableCodePoint;
    !c.is_ascii() && CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(c)
}

/// What a character is, if it looks like a space or like nothing and is none of XML's white space.
pub fn invisible_name(c: char) -> Option<&'static str> {
    Some(match c {
        _ if is_space(c) => return None,
        '\u{A0}' => "a no-break space",
        '\u{202F}' => "a narrow no-break space",
        '\u{AD}' => "a soft hyphen",
        '\u{200B}' => "a zero-width space",
        '\u{FEFF}' => "a byte-order mark",
        '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => {
            "a mark of text direction"
        }
        _ if c.is_control() => "a control character",
        _ if c.is_whitespace() => "a typographic space",
        _ if is_zero_width(c) => "an invisible character",
        _ => return None,
    })
}

/// One character, named for a message.
pub fn quoted_char(c: char) -> String {
    match invisible_name(c) {
        Some(name) => format!("U+{:04X} ({name})", c as u32),
        None if c == ' ' => "a space".into(),
        None if is_space(c) => format!("U+{:04X}", c as u32),
        None => format!("`{c}`"),
    }
}

/// The words of a name, in lower case: `tax` and `amount` in `TaxAmount2`, `xml` and `date` in
/// `XMLDate`.
pub fn words_of(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let mut words = vec![String::new()];
    for (index, &c) in characters.iter().enumerate() {
        let follows = |test: fn(char) -> bool| index > 0 && test(characters[index - 1]);
        let ends_acronym = follows(char::is_uppercase)
            && characters.get(index + 1).is_some_and(|next| next.is_lowercase());
        if !c.is_alphabetic() || (c.is_uppercase() && (follows(char::is_lowercase) || ends_acronym))
        {
            words.push(String::new());
        }
        if let (true, Some(word)) = (c.is_alphabetic(), words.last_mut()) {
            word.extend(c.to_lowercase());
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// "1 digit", "2 digits".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a", "a and b", "a, b and c".
pub fn listed<S: AsRef<str>>(items: &[S], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.as_ref().into(),
        [rest @ .., last] => {
            let rest: Vec<&str> = rest.iter().map(AsRef::as_ref).collect();
            format!("{} {conjunction} {}", rest.join(", "), last.as_ref())
        }
    }
}

/// The first few of a list, and how many more it has, as in "a, b and 3 more".
pub fn some_of(all: impl ExactSizeIterator<Item = impl ToString>, most: usize) -> String {
    let more = all.len().saturating_sub(most);
    let shown = all.take(most).map(|item| item.to_string());
    listed(&Vec::from_iter(shown.chain((more > 0).then(|| format!("{more} more")))), "and")
}

/// The candidate that `word` most likely misspells.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let scored = candidates
        .into_iter()
        .map(|c| (strsim::normalized_damerau_levenshtein(&word, &c.to_lowercase()), c));
    scored
        .filter(|(score, _)| *score >= 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

/// Where each line of a text starts. LF, CRLF and CR each end a line.
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<u32>,
    /// The offset that was last asked for, its line, and the characters before it in that line,
    /// which may be very long.
    last: std::cell::Cell<(usize, usize, usize)>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Lines<'a> {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&i| bytes[i] == b'\n' || bytes.get(i + 1) != Some(&b'\n'))
            .map(|i| i as u32 + 1);
        Lines { text, starts: std::iter::once(0).chain(ends).collect(), last: Default::default() }
    }

    /// The line of an offset, from 0.
    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start as usize <= offset) - 1
    }

    /// A line without its line end.
    pub fn span(&self, line: usize) -> Span {
        let start =
            |line: usize| self.starts.get(line).map_or(self.text.len(), |&start| start as usize);
        let content = self.text[start(line)..start(line + 1)].trim_end_matches(['\n', '\r']);
        Span::new(start(line), start(line) + content.len())
    }

    /// The line of an offset, from 0, and the text of that line before it.
    pub fn before(&self, offset: usize) -> (usize, &'a str) {
        let line = self.line(offset);
        (line, Span::new(self.starts[line] as usize, offset).of(self.text))
    }

    /// Line and column in characters, from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let (known, known_line, column) = self.last.get();
        // A reader asks for one offset after another.
        let holds = |line: &usize| {
            self.starts
                .get(*line..*line + 2)
                .is_some_and(|it| (it[0]..it[1]).contains(&(offset as u32)))
        };
        let line = (known_line..known_line + 2).find(holds).unwrap_or_else(|| self.line(offset));
        let before = Span::new(self.starts[line] as usize, offset).of(self.text);
        let column = match self.text.get(known.min(offset)..known.max(offset)) {
            _ if known_line != line => before.chars().count(),
            Some(between) if known <= offset => column + between.chars().count(),
            Some(between) if between.len() < before.len() => column - between.chars().count(),
            _ => before.chars().count(),
        };
        if self.text.is_char_boundary(offset) {
            self.last.set((offset, line, column));
        }
        (line + 1, column + 1)
    }

    /// The positions of the start and the end of a span.
    pub fn range(&self, span: Span) -> [(usize, usize); 2] {
        [span.start(), span.end()].map(|offset| self.position(offset))
    }
}

/// Whether the word `prefix`, which stands at an offset, is the prefix of a name there.
pub fn is_use_of_prefix(text: &str, at: usize, prefix: &str) -> bool {
    let local = text[at + prefix.len()..].strip_prefix(':');
    local.is_some_and(|local| local.starts_with(is_name_start))
        && !text[..at].ends_with(is_name_char)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let lines = Lines::new("a\r\nb\rc\n𐒠d");
        assert_eq!(
            [3, 5, 7, 11].map(|offset| lines.position(offset)),
            [(2, 1), (3, 1), (4, 1), (4, 2)]
        );
        assert_eq!(lines.span(0), Span::new(0, 1));
    }

    #[test]
    fn references() {
        assert_eq!(
            ["#x23", "#35", "lt"].map(predefined_reference),
            [Some('#'), Some('#'), Some('<')]
        );
        assert_eq!(["#x+23", "#0", "#xD800", "nbsp"].map(predefined_reference), [None; 4]);
        assert_eq!(["&a;b", "& a;", "&;"].map(reference_name), [Some("a"), None, None]);
    }
}
