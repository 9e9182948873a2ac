//! Completion of the input's names in a numeric operand.

use indexmap::IndexMap;
use numpic_base::cancel::Cancel;
use numpic_base::syntax::{Name, NodeKind};
use numpic_base::text::{Span, is_name_char, trim};
use numpic_eval::Callee;
use numpic_eval::show::shortened;
use numpic_model::document::NodeRef;
use numpic_model::project::Location;
use numpic_run::Question;
use numpic_run::live::Values;

use super::{Completion, CompletionKind};
use crate::View;
use crate::cursor::{Cursor, name_before};

/// The nodes whose names are looked at.
const NODES: usize = 5_000;

/// The steps that lead from the focus of a place to the one that is being typed.
pub struct Steps {
    place: Location,
    /// It is empty, or ends in a slash.
    path: String,
}

impl Steps {
    /// The nodes that the next step may take. It runs the file, and so may take long.
    pub fn nodes(&self, values: &Values, cancel: Cancel) -> Vec<NodeRef> {
        let ask = |path: &str| {
            let question = Question::Text(self.place.clone(), format!("{path}* | {path}@*"));
            values.ask_first(question, cancel.clone()).reply.unwrap_or_default()
        };
        let reply = ask(&self.path);
        if reply.is_reached || self.path.starts_with(['/', '$']) {
            return reply.nodes;
        }
        // The focus is not known, and may be any node.
        ask(&format!("//{}", self.path)).nodes
    }
}

/// The name that is being typed, with its `@`.
fn begun<'c>(cursor: &'c Cursor) -> &'c str {
    let before = cursor.before();
    let rest = before.strip_suffix(name_before(before)).unwrap_or(before);
    &before[rest.strip_suffix('@').unwrap_or(rest).len()..]
}

/// The path that ends a text.
fn path_before(text: &str) -> &str {
    let (mut depth, mut start) = (0, text.len());
    for (at, c) in text.char_indices().rev() {
        let is_wildcard = c == '*'
            && (text[..at].ends_with(['/', '@']) || text[at + 1..].starts_with(['/', ':']));
        match c {
            ')' | ']' => depth += 1,
            '(' | '[' if depth > 0 => depth -= 1,
            _ if depth > 0 || is_wildcard || is_name_char(c) || "/@:$".contains(c) => {}
            _ => break,
        }
        start = at;
    }
    &text[start..]
}

/// Whether a path between two texts is an operand of arithmetic or of an order.
fn is_beside_operator(before: &str, after: &str) -> bool {
    const WORDS: [&str; 7] = ["div", "idiv", "mod", "lt", "le", "gt", "ge"];
    let (before, after) =
        (before.trim_end_matches(['(', ' ']), after.trim_start_matches(is_name_char).trim_start());
    let is_sign = |c| "+-*<>".contains(c);
    let next = after.split(|c| !is_name_char(c)).next().unwrap_or("");
    before.ends_with(is_sign)
        || after.starts_with(is_sign)
        || WORDS.contains(&name_before(before))
        || WORDS.contains(&next)
}

/// `None` unless a step of a numeric operand can start at the cursor.
pub(super) fn steps<'a>(view: &View<'a>, cursor: &Cursor<'a>, offset: usize) -> Option<Steps> {
    let before = cursor.before().strip_suffix(begun(cursor))?;
    let mut path = path_before(before).to_string();
    let is_step = (path.is_empty() || path.ends_with('/'))
        && !begun(cursor).starts_with(|c: char| c.is_ascii_digit());
    if cursor.string.is_some() || !is_step {
        return None;
    }
    let text = &*cursor.scope.site.source.text;
    let mut is_numeric =
        is_beside_operator(&before[..before.len() - path.len()], &text[cursor.at..]);
    for &bracket in cursor.brackets.iter().rev() {
        let outer = path_before(&text[..bracket]);
        let (steps, name) = outer.split_at(outer.len() - name_before(outer).len());
        let is_predicate = text[bracket..].starts_with('[');
        let name = Name { text: name.into(), span: Span::default() };
        is_numeric |= !is_predicate
            && match view.semantics.callee(&name, 1, &cursor.scope) {
                Callee::Constructor(target) => target.is_numeric() || target.is_dated(),
                callee => callee.takes_number_or_date(),
            };
        match () {
            _ if path.starts_with(['/', '$']) => {}
            _ if is_predicate && !outer.is_empty() => path = format!("{outer}/{path}"),
            _ if steps.ends_with('/') => path = format!("{steps}{path}"),
            _ => {}
        }
    }
    is_numeric.then(|| Steps { place: view.file.location(Span::at(offset)), path })
}

fn is_number(node: &NodeRef) -> bool {
    node.text().len() < 100 && trim(node.text()).parse::<f64>().is_ok_and(f64::is_finite)
}

fn elements(node: &NodeRef) -> impl Iterator<Item = NodeRef> {
    node.children().filter(|child| child.kind() == NodeKind::Element)
}

/// Numbers come first, then the elements that hold others, and then the rest.
pub(super) fn names(cursor: &Cursor, nodes: &[NodeRef]) -> Vec<Completion> {
    let (scope, begun, mut all) = (&cursor.scope, begun(cursor), IndexMap::new());
    let label = |node: &NodeRef| {
        let (name, is_attribute) = (node.name()?, node.kind() == NodeKind::Attribute);
        let default = if is_attribute { "" } else { scope.element_namespace("")? };
        let prefix = match scope.prefix_of(&name.uri).filter(|prefix| !prefix.is_empty()) {
            _ if *name.uri == *default => String::new(),
            Some(prefix) => format!("{prefix}:"),
            None if scope.language.is_v1() => return None,
            None => "*:".into(),
        };
        Some(format!("{}{prefix}{}", if is_attribute { "@" } else { "" }, name.local()))
    };
    for node in nodes.iter().take(NODES) {
        if let Some(label) = label(node) {
            all.entry(label).or_insert(node);
        }
    }
    let rank = |node: &NodeRef| {
        if elements(node).next().is_some() {
            1
        } else if is_number(node) {
            0
        } else {
            2
        }
    };
    all.sort_by_cached_key(|_, node| rank(node));
    let item = |(label, node): (String, &NodeRef)| {
        let children = Vec::from_iter(
            elements(node).take(4).filter_map(|it| Some(it.name()?.local().to_string())),
        );
        let detail = if children.is_empty() {
            trim(node.text()).into()
        } else {
            format!("has {}", children.join(", "))
        };
        Some(Completion {
            edit: cursor.edit(Span::new(cursor.at - begun.len(), cursor.at), &label)?,
            label,
            typed: begun.into(),
            kind: CompletionKind::Node,
            detail: crate::card::visible(&shortened(&detail, 40)),
            documentation: None,
        })
    };
    all.into_iter().filter_map(item).collect()
}

#[cfg(test)]
mod tests {
    use crate::at_cursor;

    #[test]
    fn the_steps_before_the_cursor_of_a_numeric_operand() {
        for (text, path) in [
            ("sum($0", Some("")),
            ("format-number(a[b = 1]/c:d/pr$0, '0')", Some("a[b = 1]/c:d/")),
            ("2 * $line/@$0", Some("$line/")),
            ("sum(line/(qty * $0", Some("line/")),
            ("a/b[xs:decimal(c/$0", Some("a/b/c/")),
            ("$0 div 2", Some("")),
            ("concat(a/$0", None),
            ("round($a$0", None),
            ("1 + 2$0", None),
        ] {
            let found =
                at_cursor(text, |view, offset| super::steps(view, &view.cursor(offset)?, offset));
            assert_eq!(found.map(|steps| steps.path).as_deref(), path, "{text}");
        }
    }
}
