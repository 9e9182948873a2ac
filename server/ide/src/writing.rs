//! Writes the formatting call at the cursor from examples of what it should print.

use numpic_base::picture::DecimalFormat;
use numpic_base::syntax::{Expr, Kind};
use numpic_base::text::{collapse, quoted};
use numpic_base::value::AtomicType;
use numpic_check::rules::rewrite::{HOLE, Rewrite, as_primary};
use numpic_check::rules::{Edit, format_declaration, quote};
use numpic_eval::{Node, Scope};
use numpic_model::host::Host;
use numpic_model::project::Version;

use super::View;
use super::suggest::{Example, Request, Suggestion, suggest};

const FUNCTIONS: [&str; 5] =
    ["format-number", "format-integer", "format-date", "format-time", "format-dateTime"];

/// A change that the user may choose.
pub struct Choice {
    pub title: String,
    pub edits: Vec<Edit>,
}

pub struct Written {
    /// The simplest first. There is at least one.
    pub choices: Vec<Choice>,
    /// If they take the examples in different ways: a value that would tell which is meant.
    pub telling_value: Option<&'static str>,
}

/// Reads `1234.5 1,234.50 | -7 (7.00)`. A value has no space, so the first space ends it.
fn examples(typed: &str) -> Result<Vec<Example>, String> {
    let one = |text: &str| match text.trim_start().split_once(' ') {
        Some((value, text)) => Example::new(value, text),
        None => {
            Err(format!("{} needs a space and its text, as in `1234.5 1,234.50`", quoted(text)))
        }
    };
    typed.split(" | ").map(one).collect()
}

impl<'a> View<'a> {
    /// The value of the formatting call at a node.
    fn formatted_value(&self, node: &Node<'_, 'a>) -> Option<&'a Expr> {
        let first = self.semantics.call_of(node.expr, node.scope, &FUNCTIONS)?.arguments.first()?;
        first.keyword.is_none().then_some(&first.value)
    }

    /// Whether a node is a whole value, and not a step of a path or a part of a calculation.
    fn is_whole_value(&self, node: &Node<'_, 'a>) -> bool {
        node.lineage().skip(1).take(1).all(|parent| match parent.expr.kind {
            Kind::Path(_) | Kind::Step(_) | Kind::Filter(..) => false,
            Kind::Binary(_) | Kind::Unary { .. } | Kind::Call(_) | Kind::Sequence(_) => {
                !self.semantics.type_of(parent.expr, parent.scope).is(AtomicType::Numeric)
            }
            _ => true,
        })
    }

    /// A decimal format, if it is known in full and is the same under every entry.
    fn certain_format(&self, name: Option<&str>, scope: &Scope<'a>) -> Option<DecimalFormat> {
        let mut all = self.semantics.formats_named(name, scope).ok()?.into_iter().map(|choice| {
            let resolved = choice.format.ok()?;
            let is_known = resolved.open.is_empty() && resolved.differs_on.is_empty();
            (is_known && !resolved.invalid).then(|| resolved.format.clone())
        });
        let first = all.next()??;
        all.all(|it| it.as_ref() == Some(&first)).then_some(first)
    }

    fn request(&self, examples: Vec<Example>, scope: &Scope<'a>) -> Result<Request, String> {
        let version = match scope.language {
            it if it.is_v1() => Version::V1,
            it if it.is_v4() => Version::V4,
            _ => Version::V3,
        };
        let entries = self.context.formats(scope.part_ref);
        let named = entries.iter().flat_map(|(_, formats)| formats.named());
        let format_names = Vec::from_iter(named.map(|(name, _)| name.local().to_string()));
        let names = [None].into_iter().chain(format_names.iter().cloned().map(Some));
        let formats =
            names.filter_map(|it| Some((it.clone(), self.certain_format(it.as_deref(), scope)?)));
        Ok(Request {
            formats: formats.collect(),
            format_names,
            quote: quote(scope),
            is_xquery: scope.part_ref.host() == Host::XQuery,
            ..Request::new(examples, scope.language.processors().to_vec(), Some(version))?
        })
    }

    /// Writes a suggestion for `value` in place of a node, and declares its decimal format if need be.
    fn choice(&self, node: &Node<'_, 'a>, value: &Expr, suggestion: &Suggestion) -> Option<Choice> {
        let (scope, mut rewrite) = (node.scope, Rewrite::new(self.file));
        // A hole before a space is an operand.
        let template = suggestion.template.replace(&format!("{HOLE} "), &(as_primary(value) + " "));
        rewrite.fill(scope, node.expr.span, value.span, &template)?;
        let mut title = template.replace(HOLE, &collapse(scope.text(value.span)));
        if let Some((name, settings)) = suggestion.new_format() {
            rewrite.declare(format_declaration(scope.part_ref, name, &settings)?);
            title += ", with a new decimal format";
        }
        Some(Choice { title, edits: rewrite.finish().unwrap_or_default() })
    }

    fn write(&self, node: &Node<'_, 'a>, value: &Expr, typed: &str) -> Result<Written, String> {
        let found = suggest(&self.request(examples(typed)?, node.scope)?);
        let first =
            found.all.first().ok_or("no picture prints all of these values as their texts")?;
        let choices =
            Vec::from_iter(found.all.iter().filter_map(|it| self.choice(node, value, it)));
        match (choices.is_empty(), first.new_format()) {
            (false, _) => Ok(Written { choices, telling_value: found.telling_value }),
            (true, Some(_)) => {
                Err("that needs a decimal format, which can't be declared here".into())
            }
            (true, None) => Err("this code comes from an entity, and can't be changed here".into()),
        }
    }
}

/// Rewrites the formatting call around an offset. If there is none, it writes one around the value there.
pub fn write_picture(view: &View, offset: usize, typed: &str) -> Result<Written, String> {
    let of_call = view
        .innermost(offset, |node, _| Some(view.write(node, view.formatted_value(node)?, typed)));
    let of_value = || {
        view.innermost(offset, |node, _| {
            view.is_whole_value(node).then(|| view.write(node, node.expr, typed))
        })
    };
    of_call
        .or_else(of_value)
        .ok_or("put the cursor in a formatting call, or in the value to format")?
}

#[cfg(test)]
mod tests {
    use numpic_check::rules::apply;

    use crate::at_cursor;

    fn written(fixture: &str, typed: &str) -> String {
        at_cursor(fixture, |view, offset| match super::write_picture(view, offset, typed) {
            Ok(written) => apply(&view.file.text, &written.choices[0].edits),
            Err(reason) => reason,
        })
    }

    #[test]
    fn a_call_keeps_its_value_and_a_value_gets_a_call() {
        let typed = "1234.5 1,234.50";
        assert_eq!(
            written("format-number(a + b, '$0')", typed),
            "format-number(a + b, \"#,##0.00\")"
        );
        assert_eq!(
            written("concat('x', 2 * sum(a/$0b))", typed),
            "concat('x', format-number(2 * sum(a/b), \"#,##0.00\"))"
        );
        assert_eq!(written("$0a + b", "12345 123.45"), "format-number((a + b) div 100, \"0.00\")");
        assert_eq!(written("$0a", "2031-03-27 27 March"), "format-date(a, \"[D] [MNn]\")");
    }

    #[test]
    fn a_decimal_format_that_fits_is_used_and_else_one_is_declared() {
        let query = "declare decimal-format eu decimal-separator=',' grouping-separator='.';\n$0a";
        assert!(
            written(query, "1234.5 1.234,50")
                .ends_with("'.';\nformat-number(a, \"#.##0,00\", \"eu\")")
        );
        assert!(written("$0a", "1.5 1,5").ends_with(";\nformat-number(a, \"0,0\", \"eu\")"));
        let other = written(query, "1234.5 1 234,50");
        assert!(
            other.contains("format eu-2 decimal-separator=\",\" grouping-separator=\" \";"),
            "{other}"
        );
        let old = written("//- a.xsl 1.0 template\n<p a=\"{$0a}\"/>", "1234.5 1.234,50 & up");
        assert!(old.contains("<xsl:decimal-format name=\"eu\" decimal-separator=\",\""), "{old}");
        assert!(old.contains("{format-number(a, '#.##0,00 &amp; up', 'eu')}"), "{old}");
    }

    #[test]
    fn a_mistake_is_named() {
        assert_eq!(
            written("$0a", "12"),
            "`12` needs a space and its text, as in `1234.5 1,234.50`"
        );
        assert!(written("$0a", "1 2 | 1 3").starts_with("no picture prints"));
    }
}
