//! The functions that take a regular expression.

mod compiled;
mod java;
mod syntax;

use std::rc::Rc;

use fancy_regex::Captures;

use numpic_base::syntax::NodeKind;
use numpic_base::text::is_space;
use numpic_base::value::{Code, Outcome, raise, unknown};
use numpic_model::document::Builder;
use numpic_model::host::ns;

use super::arguments::{Arguments, many, one};
use super::properties::Properties;
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE, in_runs};
use super::types::{BOOLEAN, STRING};
use crate::item::within_string_length;
use crate::{Evaluator, Scope, Sequence};
use compiled::compile;

const ANALYZE_STRING: Builtin = in_runs(
    "analyze-string",
    &[2, 3],
    &[("value", STRING.optional()), ("pattern", STRING), ("flags", STRING)],
    analyze,
)
.with(Properties::MAKES_NODES);

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "matches",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[("value", STRING.optional()), ("pattern", STRING), ("flags", STRING)],
        result: BOOLEAN,
        description: "Whether a regular expression matches somewhere in the text.",
        properties: Properties::SEARCHES_TEXT,
        run: |call| one(compile(call, 2)?.is_match(call, call.text(0))?),
    },
    Builtin {
        name: "replace",
        arities: Arities::new(NONE, Of(&[3, 4]), Of(&[3, 4])),
        parameters: &[
            ("value", STRING.optional()),
            ("pattern", STRING),
            ("replacement", STRING),
            ("flags", STRING),
        ],
        result: STRING,
        description: "The text with each match of a regular expression replaced.",
        properties: Properties::SEARCHES_TEXT,
        run: replace,
    },
    Builtin {
        name: "tokenize",
        arities: Arities::new(NONE, Of(&[1, 2, 3]), Of(&[1, 2, 3])),
        parameters: &[("value", STRING.optional()), ("pattern", STRING), ("flags", STRING)],
        result: STRING.any(),
        description: "The parts of the text between the matches of a regular expression, or its \
            words.",
        properties: Properties::empty(),
        run: tokenize,
    },
    ANALYZE_STRING,
];

enum Replacing {
    Char(char),
    Group(usize),
}

/// A reference takes as many digits as name one of the groups.
fn replacement(text: &str, groups: usize) -> Outcome<Vec<Replacing>> {
    let (mut parts, mut chars) = (Vec::new(), text.chars().peekable());
    while let Some(c) = chars.next() {
        let digit = |c: Option<&char>| c?.to_digit(10).map(|digit| digit as usize);
        parts.push(match (c, chars.peek().copied()) {
            ('\\', Some(escaped @ ('\\' | '$'))) => {
                chars.next();
                Replacing::Char(escaped)
            }
            ('$', Some('0'..='9')) => {
                let mut group = 0;
                while let Some(digit) = digit(chars.peek())
                    && 10 * group + digit <= groups.max(9)
                {
                    group = 10 * group + digit;
                    chars.next();
                }
                Replacing::Group(group)
            }
            ('\\' | '$', _) => {
                return raise(
                    Code::FORX0004,
                    format!("the replacement has a `{c}` that is not escaped"),
                );
            }
            _ => Replacing::Char(c),
        });
    }
    Ok(parts)
}

fn replace<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (regex, mut out) = (compile(call, 3)?, String::new());
    let parts = match regex.flags.is_literal {
        true => call.text(2).chars().map(Replacing::Char).collect(),
        false => replacement(call.text(2), regex.translation.parents.len())?,
    };
    let rest = regex.split(call, call.text(0), |before, captures| {
        out += before;
        for part in &parts {
            match part {
                Replacing::Char(c) => out.push(*c),
                Replacing::Group(group) => out += captures.get(*group).map_or("", |it| it.as_str()),
            }
            within_string_length(out.len())?;
        }
        call.evaluator.spend(parts.len() / 8)
    })?;
    call.evaluator.spend(out.len() / 16).and(one(out + rest))
}

fn tokenize<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let text = call.text(0);
    call.evaluator.spend(text.len() / 2)?;
    if call.values.len() == 1 {
        return many(text.split(is_space).filter(|word| !word.is_empty()));
    }
    let mut tokens = Vec::new();
    let rest = compile(call, 2)?.split(call, text, |before, _| {
        tokens.push(before);
        Ok(())
    })?;
    many(tokens.into_iter().chain((!text.is_empty()).then_some(rest)))
}

/// For `xsl:analyze-string`, which has the arguments of the function: the parts of the text. One
/// that matches comes with its groups, of which the first is all of it.
pub(crate) fn segments<'a>(
    evaluator: &Evaluator<'a>,
    [text, pattern, flags]: [Sequence<'a>; 3],
    scope: &Scope<'a>,
) -> Outcome<Vec<(String, Rc<[String]>)>> {
    let builtin = &ANALYZE_STRING;
    let values = vec![evaluator.builtin_argument(builtin, 0, text, scope)?, pattern, flags];
    let (call, mut all) = (&Arguments { builtin, evaluator, scope, values }, Vec::new());
    let regex = compile(call, 2)?;
    if regex.is_match(call, "")? {
        return unknown("the regular expression matches the empty string");
    }
    let rest = regex.split(call, call.text(0), |before, captures| {
        let groups = captures.iter().map(|group| group.map_or("", |it| it.as_str()).to_string());
        let groups: Rc<[String]> = groups.collect();
        evaluator.spend(groups.iter().map(|group| 2 + group.len() / 16).sum())?;
        all.extend([(before.to_string(), Rc::default()), (groups[0].clone(), groups)]);
        Ok(())
    })?;
    all.push((rest.into(), Rc::default()));
    all.retain(|(text, _)| !text.is_empty());
    Ok(all)
}

/// Adds the text of a group, with elements for the groups inside it.
fn add_group(
    tree: &mut Builder,
    text: &str,
    captures: &Captures<str>,
    parents: &[usize],
    group: usize,
) -> Outcome<()> {
    let Some(whole) = captures.get(group) else { return Ok(()) };
    let mut end = whole.start();
    for (inner, _) in (1..).zip(parents).filter(|(_, parent)| **parent == group) {
        let Some(part) = captures.get(inner) else { continue };
        if part.start() < end || part.end() > whole.end() {
            return unknown("processors differ on groups that are repeated");
        }
        tree.text(&text[end..part.start()]);
        tree.open(Some((ns::FN, "group")));
        tree.leaf(NodeKind::Attribute, Some(("", "nr")), &inner.to_string());
        add_group(tree, text, captures, parents, inner)?;
        tree.close();
        end = part.end();
    }
    tree.text(&text[end..whole.end()]);
    Ok(())
}

fn analyze<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (regex, text, mut tree) = (compile(call, 2)?, call.text(0), Builder::default());
    let (parents, add_other) = (&regex.translation.parents, |tree: &mut Builder, text: &str| {
        if !text.is_empty() {
            tree.open(Some((ns::FN, "non-match")));
            tree.text(text);
            tree.close();
        }
    });
    tree.open(Some((ns::FN, "analyze-string-result")));
    tree.declare("", ns::FN);
    let rest = regex.split(call, text, |before, captures| {
        call.evaluator.spend(8 + parents.len().pow(2) / 4)?;
        add_other(&mut tree, before);
        tree.open(Some((ns::FN, "match")));
        add_group(&mut tree, text, captures, parents, 0).map(|()| tree.close())
    })?;
    add_other(&mut tree, rest);
    one(tree.finish())
}
