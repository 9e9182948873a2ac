//! The content of a hover, which can be written as Markdown or as plain text.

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

fn backticks(text: &str, at_least: usize) -> String {
    "`".repeat(at_least.max(1 + text.split(|c| c != '`').map(str::len).max().unwrap_or(0)))
}

/// Text as a Markdown code span.
pub fn code(text: &str) -> String {
    let (text, fence) = (visible(text), backticks(text, 1));
    let padding = if text.starts_with(['`', ' ']) || text.ends_with(['`', ' ']) { " " } else { "" };
    format!("{fence}{padding}{text}{padding}{fence}")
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

    /// Adds a table, each row with a note beside it. It is set as fixed-width text, since a
    /// Markdown table would lose the spaces of a result, and not every editor draws one.
    pub fn table(&mut self, rows: &[(Vec<String>, &str)]) {
        let cells = |cells: &[String]| cells.iter().map(|cell| visible(cell)).collect::<Vec<_>>();
        let rows: Vec<_> = rows.iter().map(|(row, note)| (cells(row), note)).collect();
        let width = |column: usize| {
            rows.iter()
                .filter_map(|(row, _)| row.get(column))
                .map(|cell| cell.width())
                .max()
                .unwrap_or(0)
        };
        let line = |(row, note): &(Vec<String>, &&str)| {
            let padded: String = row
                .iter()
                .enumerate()
                .map(|(i, cell)| format!("| {cell}{} ", " ".repeat(width(i) - cell.width())))
                .collect();
            format!("{padded}| {note}").trim_end().to_string()
        };
        self.blocks.push(Block::Verbatim(rows.iter().map(line).collect::<Vec<_>>().join("\n")));
    }

    pub fn markdown(&self) -> String {
        let phrase = |text: &String| {
            let is_markup = text
                .contains(['\\', '`', '*', '_', '[', ']', '<', '>', '&', '~', '|', '$', '@'])
                || text.starts_with(['#', '-', '+']);
            if is_markup || ["  ", "://", "www."].iter().any(|part| text.contains(part)) {
                code(text)
            } else {
                text.clone()
            }
        };
        self.render(|block| match block {
            Block::Prose(markdown) => markdown.clone(),
            Block::Facts(phrases) => phrases.iter().map(phrase).collect::<Vec<_>>().join(" · "),
            Block::Verbatim(text) => format!("{0}text\n{text}\n{0}", backticks(text, 3)),
        })
    }

    pub fn plain(&self) -> String {
        self.render(|block| match block {
            Block::Prose(markdown) => without_code_spans(markdown),
            Block::Facts(phrases) => phrases.join(" · "),
            Block::Verbatim(text) => text.clone(),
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
