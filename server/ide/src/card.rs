//! The content of a hover, which can be written as Markdown or as plain text.

use numpic_base::text::backticks;
use numpic_check::rules::Rule;
use numpic_eval::show::shortened;
use numpic_model::document::Place;
use unicode_width::UnicodeWidthStr;

#[derive(Clone, Debug, Default)]
pub struct Card {
    blocks: Vec<Block>,
}

#[derive(Clone, Debug)]
enum Block {
    /// Markdown of numpic's own.
    Prose(String),
    /// Phrases that may hold text from a file, on one line.
    Facts(Vec<String>),
    /// Lines that are shown as they are.
    Verbatim(String),
    /// Each row with a note. The first row has the titles.
    Table(Vec<(Vec<String>, String)>),
    /// The same for results on made-up values.
    Samples(Vec<(Vec<String>, String)>),
    Line(Vec<Piece>),
    /// Each item with its depth.
    List(Vec<(usize, Vec<Piece>)>),
    Rule,
}

/// A part of a line. Each may hold any text.
#[derive(Clone, Debug)]
pub enum Piece {
    /// It is set as it is, and so is numpic's own.
    Plain(&'static str),
    Text(String),
    Code(String),
    Link(String, Place),
}

/// Gives the URI of a place.
pub type Linker<'l> = &'l dyn Fn(&Place) -> Option<String>;

/// Whether Markdown may read a text as more than text, inside a line.
fn is_markup(text: &str) -> bool {
    let is_inside_word = |(at, _): (usize, &str)| {
        text[..at].ends_with(char::is_alphanumeric)
            && text[at + 1..].starts_with(char::is_alphanumeric)
    };
    text.contains(['\\', '`', '*', '[', ']', '<', '>', '&', '~', '|', '$', '@'])
        || !text.match_indices('_').all(is_inside_word)
        || ["  ", "://", "www."].iter().any(|part| text.contains(part))
}

/// Text as Markdown, also at the start of a line. What could be markup is set as code.
fn phrase(text: &str) -> String {
    if is_markup(text) || text.starts_with(['#', '-', '+']) { code(text) } else { visible(text) }
}

/// The same inside a line, with only the words from the first to the last such one set as code.
fn words(text: &str) -> String {
    let all = Vec::from_iter(text.split(' '));
    let Some(first) = all.iter().position(|word| is_markup(word)) else {
        return if is_markup(text) { code(text) } else { visible(text) };
    };
    let last = all.iter().rposition(|word| is_markup(word)).unwrap_or(first);
    let plain = |words: &[&str]| Vec::from_iter(words.iter().map(|word| visible(word)));
    let marked = vec![code(&all[first..=last].join(" "))];
    [plain(&all[..first]), marked, plain(&all[last + 1..])].concat().join(" ")
}

impl Piece {
    fn markdown(&self, link: Linker) -> String {
        match self {
            Piece::Plain(text) => text.to_string(),
            Piece::Text(text) => words(text),
            Piece::Code(text) => code(text),
            Piece::Link(text, place) => match link(place) {
                Some(uri) => {
                    format!("[{}]({})", words(text), uri.replace('(', "%28").replace(')', "%29"))
                }
                None => words(text),
            },
        }
    }

    fn plain(&self) -> String {
        match self {
            Piece::Plain(text) => without_code_spans(text),
            Piece::Text(text) | Piece::Code(text) | Piece::Link(text, _) => visible(text),
        }
    }
}

fn list(items: &[(usize, Vec<Piece>)], write: impl Fn(&Piece) -> String) -> String {
    let item = |(depth, pieces): &(usize, Vec<Piece>)| {
        format!("{}- {}", "  ".repeat(*depth), String::from_iter(pieces.iter().map(&write)))
    };
    Vec::from_iter(items.iter().map(item)).join("\n")
}

/// Control characters would break a line or a terminal.
pub fn visible(text: &str) -> String {
    let symbol = |c: char| match c {
        '\0'..='\u{1F}' => char::from_u32(0x2400 + c as u32).unwrap_or(c),
        _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => char::REPLACEMENT_CHARACTER,
        _ => c,
    };
    text.chars().map(symbol).collect()
}

/// Text as a Markdown code span.
pub fn code(text: &str) -> String {
    let (text, fence) = (visible(text), backticks(text, 1));
    let padding = if text.starts_with(['`', ' ']) || text.ends_with(['`', ' ']) { " " } else { "" };
    format!("{fence}{padding}{text}{padding}{fence}")
}

fn owned(rows: &[(Vec<String>, &str)]) -> Vec<(Vec<String>, String)> {
    let row = |(cells, note): &(Vec<String>, &str)| {
        (cells.iter().map(|it| visible(it)).collect(), note.to_string())
    };
    rows.iter().map(row).collect()
}

/// A table as text of a fixed width.
fn aligned(rows: &[(Vec<String>, String)]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|(row, _)| row.get(column))
            .map(|cell| cell.width())
            .max()
            .unwrap_or(0)
    };
    let line = |(row, note): &(Vec<String>, String)| {
        let cell = |(column, cell): (usize, &String)| {
            format!("| {cell}{} ", " ".repeat(width(column) - cell.width()))
        };
        format!("{}| {note}", String::from_iter(row.iter().enumerate().map(cell)))
            .trim_end()
            .to_string()
    };
    Vec::from_iter(rows.iter().map(line)).join("\n")
}

/// A table in the Markdown of GitHub. A value is set as code, with spaces that do not collapse.
fn markdown_table(rows: &[(Vec<String>, String)]) -> String {
    let has_notes = rows.iter().any(|(_, note)| !note.is_empty());
    let line = |cells: Vec<String>, note: &str| {
        let all = cells.into_iter().chain(has_notes.then(|| note.into()));
        format!("| {} |", Vec::from_iter(all).join(" | "))
    };
    let value = |cell: &String| match cell.is_empty() {
        true => String::new(),
        false => code(&cell.replace(' ', "\u{A0}")).replace('|', "\\|"),
    };
    let Some(((titles, _), body)) = rows.split_first() else { return String::new() };
    let head = [line(titles.clone(), ""), line(vec!["---".into(); titles.len()], "---")];
    let body = body.iter().map(|(cells, note)| line(cells.iter().map(value).collect(), note));
    Vec::from_iter(head.into_iter().chain(body)).join("\n")
}

fn fenced(text: &str) -> String {
    format!("{0}text\n{text}\n{0}", backticks(text, 3))
}

impl Card {
    /// Adds Markdown. Text from a file goes through [`code`] first.
    pub fn prose(&mut self, markdown: impl Into<String>) {
        self.blocks.push(Block::Prose(markdown.into()));
    }

    /// Adds phrases of any text on one line.
    pub fn facts(&mut self, phrases: Vec<String>) {
        self.blocks.push(Block::Facts(phrases.iter().map(|phrase| visible(phrase)).collect()));
    }

    pub fn verbatim(&mut self, text: &str) {
        self.blocks.push(Block::Verbatim(text.lines().map(visible).collect::<Vec<_>>().join("\n")));
    }

    /// Adds a table. Each row has a note beside it, and the first has the titles.
    pub fn table(&mut self, rows: &[(Vec<String>, &str)]) {
        self.blocks.push(Block::Table(owned(rows)));
    }

    /// The same for results on made-up values.
    pub fn samples(&mut self, rows: &[(Vec<String>, &str)]) {
        self.blocks.push(Block::Samples(owned(rows)));
    }

    /// For a hover that has real values.
    pub fn remove_samples(&mut self) {
        self.blocks.retain(|block| !matches!(block, Block::Samples(_)));
    }

    pub fn line(&mut self, pieces: Vec<Piece>) {
        self.blocks.push(Block::Line(pieces));
    }

    /// Adds the summary of a rule, with a link to its page.
    pub fn rule(&mut self, rule: &Rule, page: Option<Place>) {
        let name =
            page.map_or(Piece::Code(rule.name.into()), |it| Piece::Link(rule.name.into(), it));
        self.line(vec![
            Piece::Plain("Rule "),
            name,
            Piece::Plain(": "),
            Piece::Plain(rule.summary),
        ]);
    }

    pub fn list(&mut self, items: Vec<(usize, Vec<Piece>)>) {
        self.blocks.extend((!items.is_empty()).then_some(Block::List(items)));
    }

    /// Adds another card below a line.
    pub fn append(&mut self, other: Card) {
        self.blocks.extend((!self.is_empty() && !other.is_empty()).then_some(Block::Rule));
        self.blocks.extend(other.blocks);
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    /// `has_tables` tells whether the reader of the Markdown draws a table.
    pub fn markdown(&self, link: Linker, has_tables: bool) -> String {
        self.render(|block| match block {
            Block::Prose(markdown) => markdown.clone(),
            Block::Facts(phrases) => {
                phrases.iter().map(|it| phrase(it)).collect::<Vec<_>>().join(" · ")
            }
            Block::Verbatim(text) => fenced(text),
            // A backslash before a bar could undo the escaping of that bar.
            Block::Table(rows) | Block::Samples(rows) => {
                match has_tables && !aligned(rows).contains('\\') {
                    true => markdown_table(rows),
                    false => fenced(&aligned(rows)),
                }
            }
            Block::Line(pieces) => pieces.iter().map(|piece| piece.markdown(link)).collect(),
            Block::List(items) => list(items, |piece| piece.markdown(link)),
            Block::Rule => "---".into(),
        })
    }

    pub fn plain(&self) -> String {
        self.render(|block| match block {
            Block::Prose(markdown) => without_code_spans(markdown),
            Block::Facts(phrases) => phrases.join(" · "),
            Block::Verbatim(text) => text.clone(),
            Block::Table(rows) | Block::Samples(rows) => aligned(rows),
            Block::Line(pieces) => pieces.iter().map(Piece::plain).collect(),
            Block::List(items) => list(items, Piece::plain),
            Block::Rule => "---".into(),
        })
    }

    fn render(&self, block: impl Fn(&Block) -> String) -> String {
        self.blocks.iter().map(block).collect::<Vec<_>>().join("\n\n")
    }
}

fn without_code_spans(mut markdown: &str) -> String {
    let mut out = String::new();
    while let Some(start) = markdown.find('`') {
        let inside = markdown[start..].trim_start_matches('`');
        let Some((span, rest)) = inside.split_once(&markdown[start..markdown.len() - inside.len()])
        else {
            break;
        };
        out.push_str(&markdown[..start]);
        out.push_str(
            span.strip_prefix(' ').and_then(|span| span.strip_suffix(' ')).unwrap_or(span),
        );
        markdown = rest;
    }
    out + markdown
}

pub(crate) fn brief(result: &str) -> String {
    if result.is_empty() { "\"\"".into() } else { visible(&shortened(result, 40)) }
}
