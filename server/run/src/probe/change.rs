//! A change to an input: its bytes, and its words.

use std::collections::BTreeMap;

use numpic_base::text::{Lines, Span, listed, quoted};
use numpic_check::rules::{Edit, apply, escape};
use numpic_eval::show::shortened;
use numpic_model::host::Escape;

use super::outline::{Id, Outline, XSI, start_tag_length};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Change {
    /// With the others that have to go with it, or with all others of its name, in their order.
    Absent(Id, Vec<Id>),
    /// The copy may have another value in one of its parts.
    Repeated(Id, Option<(Id, String)>),
    Value(Id, String),
    Nil(Id),
}

fn set(outline: &Outline, id: Id, value: &str) -> Edit {
    let part = &outline.parts[id];
    let quote = outline.text.as_bytes()[part.span.end() - 1];
    let place = if part.is_attribute { Escape::Attribute(quote) } else { Escape::Text };
    let encodable =
        |c: char| match c.is_ascii() || outline.encoding.encode(&c.to_string()).is_some() {
            true => c.to_string(),
            false => format!("&#x{:X};", c as u32),
        };
    let text: String = escape(value, place).unwrap_or_default().chars().map(encodable).collect();
    match part.content {
        Some(span) => Edit { span, text },
        None => Edit {
            span: Span::new(part.span.end() - "/>".len(), part.span.end()),
            text: format!(">{text}</{}>", part.name),
        },
    }
}

/// New values for the numbered `id` attributes in a copy of an element. No real document has the
/// same one twice. An `id` such as `VAT` is a code, and stays.
fn fresh_ids(outline: &Outline, element: Id) -> impl Iterator<Item = (Id, String)> {
    (element..outline.parts[element].end).filter_map(|id| {
        let part = &outline.parts[id];
        let is_id = part.is_attribute && part.local().eq_ignore_ascii_case("id");
        let value = part.value.as_ref().filter(|_| is_id && outline.is_editable(id))?;
        value.ends_with(|c: char| c.is_ascii_digit()).then(|| (id, format!("{value}0")))
    })
}

fn value_words(value: &str) -> String {
    match numpic_base::value::decimal::parse(value) {
        _ if value.is_empty() => "empty".into(),
        Ok(Some(_)) => value.into(),
        _ => quoted(value),
    }
}

impl Change {
    /// The part that it is about.
    pub fn subject(&self) -> Id {
        let (Change::Absent(id, _)
        | Change::Repeated(id, _)
        | Change::Value(id, _)
        | Change::Nil(id)) = self;
        *id
    }

    pub fn is_structural(&self) -> bool {
        matches!(self, Change::Absent(..) | Change::Repeated(..))
    }

    /// The part that gets another text, with that text.
    pub fn value(&self) -> Option<(Id, &str)> {
        match self {
            Change::Value(id, text) | Change::Repeated(_, Some((id, text))) => Some((*id, text)),
            _ => None,
        }
    }

    pub fn with_value(&self, text: String) -> Change {
        match self {
            Change::Repeated(id, Some((inner, _))) => Change::Repeated(*id, Some((*inner, text))),
            other => Change::Value(other.subject(), text),
        }
    }

    /// Whether it leaves nothing to change in a part.
    fn covers(&self, id: Id, outline: &Outline) -> bool {
        match self {
            Change::Absent(first, others) => outline
                .lineage(id)
                .any(|outer| outer == *first || others.binary_search(&outer).is_ok()),
            Change::Repeated(..) => false,
            Change::Value(own, _) | Change::Nil(own) => *own == id,
        }
    }

    pub fn conflicts_with(&self, other: &Change, outline: &Outline) -> bool {
        let covers = |a: &Change, b: &Change| match b {
            Change::Absent(_, others) if others.iter().any(|&id| a.covers(id, outline)) => true,
            _ => a.covers(b.subject(), outline),
        };
        self == other || covers(self, other) || covers(other, self)
    }

    fn edits(&self, outline: &Outline) -> Vec<Edit> {
        let part = &outline.parts[self.subject()];
        let written = part.span.of(&outline.text);
        match self {
            Change::Absent(first, others) => {
                let remove = |&id: &Id| {
                    let part = &outline.parts[id];
                    let start = part.span.start() - usize::from(part.is_attribute);
                    // Half of a line end would be left.
                    let is_crlf = part.is_attribute && outline.text[..=start].ends_with("\r\n");
                    let span = Span::new(start - usize::from(is_crlf), part.span.end());
                    Edit { span, text: String::new() }
                };
                [first].into_iter().chain(others).map(remove).collect()
            }
            Change::Repeated(_, inner) => {
                let mut values = BTreeMap::from_iter(fresh_ids(outline, self.subject()));
                values.extend(inner.clone());
                let inner = values.iter().map(|(id, value)| set(outline, *id, value));
                let in_copy =
                    |edit: Edit| Edit { span: edit.span.relative_to(part.span.start()), ..edit };
                let mut edits = Vec::from_iter(inner.map(in_copy));
                edits.sort_by_key(|edit| edit.span);
                let text = apply(written, &edits);
                vec![Edit { span: Span::at(part.span.end()), text }]
            }
            Change::Value(id, value) => vec![set(outline, *id, value)],
            Change::Nil(id) => {
                let emptied = part.content.map(|span| Edit { span, text: String::new() });
                let is_nil = |&inner: &Id| {
                    let inner = &outline.parts[inner];
                    inner.is_attribute && *inner.uri == *XSI && inner.local() == "nil"
                };
                if let Some(own) = outline.children(*id).find(is_nil) {
                    return [set(outline, own, "true")].into_iter().chain(emptied).collect();
                }
                let binding = format!("xmlns:xsi=\"{XSI}\"");
                let declares = |outer: Id| {
                    let text = outline.parts[outer].span.of(&outline.text);
                    text[..start_tag_length(text)].contains("xmlns:xsi")
                };
                let text = match outline.lineage(*id).any(declares) {
                    true => " xsi:nil=\"true\"".into(),
                    false => format!(" xsi:nil=\"true\" {binding}"),
                };
                let span = Span::at(part.span.start() + 1 + part.name.len());
                [Edit { span, text }].into_iter().chain(emptied).collect()
            }
        }
    }

    /// As a clause, such as "`rebate` is absent".
    pub fn words(&self, outline: &Outline) -> String {
        let label = format!("`{}`", shortened(&outline.label(self.subject()), 120));
        match self {
            Change::Absent(_, others) if others.is_empty() => format!("{label} is absent"),
            Change::Absent(first, others) => {
                let all = [first].into_iter().chain(others).map(|&id| quoted(&outline.step(id)));
                let mut names = Vec::from_iter(indexmap::IndexSet::<_>::from_iter(all));
                if let [only] = &names[..] {
                    return format!("every {only} is absent");
                } else if names.len() > 3 {
                    names.splice(1.., [format!("the {} others of its group", names.len() - 1)]);
                }
                format!("{} are absent", listed(&names, "and"))
            }
            Change::Repeated(_, None) => format!("{label} is repeated"),
            Change::Repeated(id, Some((inner, value))) if id == inner => {
                format!("{label} is repeated as {}", value_words(value))
            }
            Change::Repeated(_, Some((inner, value))) => {
                let inner = quoted(&outline.step(*inner));
                format!("{label} is repeated with {} as its {inner}", value_words(value))
            }
            Change::Value(_, value) => format!("{label} is {}", value_words(value)),
            Change::Nil(_) => format!("{label} is nil"),
        }
    }
}

/// The text of an input after some changes.
pub struct Changed {
    pub text: String,
    /// In the order of the text.
    edits: Vec<Edit>,
}

impl Changed {
    pub fn new(outline: &Outline, changes: &[Change]) -> Changed {
        let mut edits: Vec<Edit> = changes.iter().flat_map(|one| one.edits(outline)).collect();
        edits.sort_by_key(|edit| edit.span);
        Changed { text: apply(&outline.text, &edits), edits }
    }

    /// For each line and column, its offset in the input, unless a change has put it there.
    pub fn origins(&self, mut positions: Vec<(u32, u32)>) -> Vec<((u32, u32), usize)> {
        positions.sort_unstable();
        positions.dedup();
        let (lines, mut found) = (Lines::new(&self.text), Vec::new());
        // A document may be all on one line.
        let (mut latest, mut offset) = ((0, 0), 0);
        for position @ (line, column) in positions {
            if line != latest.0 {
                (latest, offset) = ((line, 1), lines.span(line as usize - 1).start());
            }
            let ahead = self.text[offset..].char_indices().nth((column - latest.1) as usize);
            (latest, offset) = (position, ahead.map_or(self.text.len(), |(at, _)| offset + at));
            found.extend(self.origin(offset).map(|origin| (position, origin)));
        }
        found
    }

    fn origin(&self, mut offset: usize) -> Option<usize> {
        for Edit { span, text } in &self.edits {
            if offset < span.start() {
                break;
            } else if offset < span.start() + text.len() {
                return None;
            }
            offset = offset - text.len() + span.len();
        }
        Some(offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INPUT: &str = "<a>\r\n <l\r\nn='1'><p>é2</p></l><t/>\r\n</a>";

    fn changed(changes: &[Change]) -> (String, Vec<String>) {
        let outline = Outline::of(INPUT);
        let words = changes.iter().map(|change| change.words(&outline)).collect();
        (Changed::new(&outline, changes).text, words)
    }

    #[test]
    fn only_the_bytes_of_a_change_differ() {
        let (text, words) = changed(&[Change::Absent(2, vec![]), Change::Value(4, "<5".into())]);
        assert_eq!(text, "<a>\r\n <l><p>é2</p></l><t>&lt;5</t>\r\n</a>");
        assert_eq!(words, ["`@n` is absent", "`t` is `<5`"]);
        let (text, words) = changed(&[Change::Repeated(1, Some((3, "0.5".into())))]);
        assert_eq!(text, INPUT.replace("<t/>", "<l\r\nn='1'><p>0.5</p></l><t/>"));
        assert_eq!(words, ["`l` is repeated with 0.5 as its `p`"]);
        let nil = format!("<p xsi:nil=\"true\" xmlns:xsi=\"{XSI}\"></p>");
        assert_eq!(changed(&[Change::Nil(3)]).0, INPUT.replace("<p>é2</p>", &nil));
    }

    #[test]
    fn a_copy_gets_new_numbered_ids() {
        let line = |id| format!("<l id='{id}'><t id='VAT'/></l>");
        let outline = Outline::of(&format!("<a>{}</a>", line("L1")));
        let repeated = Changed::new(&outline, &[Change::Repeated(1, None)]).text;
        assert_eq!(repeated, format!("<a>{}{}</a>", line("L1"), line("L10")));
        let with_entity =
            |lines| format!("<!DOCTYPE a [<!ENTITY e \"<t id='1'/>\">]><a>{lines}</a>");
        let outline = Outline::of(&with_entity("<l>&e;</l>"));
        let repeated = Changed::new(&outline, &[Change::Repeated(1, None)]).text;
        assert_eq!(repeated, with_entity("<l>&e;</l><l>&e;</l>"));
    }

    #[test]
    fn an_element_that_says_it_is_not_nil_is_made_nil() {
        let input = |nil, text| format!("<a xmlns:i='{XSI}'><p i:nil='{nil}'>{text}</p></a>");
        let outline = Outline::of(&input("false", "1"));
        assert_eq!(Changed::new(&outline, &[Change::Nil(1)]).text, input("true", ""));
    }

    #[test]
    fn a_place_in_the_changed_text_leads_back_to_the_input() {
        let outline = Outline::of("<a><é>1</é><b/></a>");
        let changed = Changed::new(&outline, &[Change::Repeated(1, None)]);
        assert_eq!(changed.origins(vec![(1, 20), (1, 12), (1, 4)]), [((1, 4), 3), ((1, 20), 13)]);
    }

    #[test]
    fn nothing_is_changed_inside_what_is_left_out() {
        let (outline, absent) = (Outline::of(INPUT), Change::Absent(1, vec![]));
        assert!(Change::Value(3, "1".into()).conflicts_with(&absent, &outline));
        assert!(!Change::Value(4, "1".into()).conflicts_with(&absent, &outline));
    }
}
