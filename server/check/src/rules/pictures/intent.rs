//! Adds to a finding what the writer of the picture most likely meant, and the fixes for that.

use numpic_base::picture::number::{Intent, intent};
use numpic_base::picture::{DecimalFormat, Property};
use numpic_base::syntax::Kind;
use numpic_base::text::{Span, quoted, quoted_char};
use numpic_model::host::Host;

use crate::rules::{Checker, Diagnostic, Edit, PictureUse, edit};

/// `fails` tells that the picture gives no result today, so that a fix can't change one.
pub fn with_intent<'a>(
    checker: &Checker<'_, 'a>,
    usage: &PictureUse<'_, 'a>,
    format: &DecimalFormat,
    mut diagnostic: Diagnostic,
    fails: bool,
) -> Diagnostic {
    match intent(usage.text(), format) {
        None => diagnostic,
        Some(Intent::OtherFormat { properties, rewritten }) => {
            let sign = |property| quoted_char(format.marker(property));
            diagnostic.message += &match properties[0].0 {
                Property::ExponentSeparator => {
                    format!(
                        ". The exponent separator here is {}",
                        sign(Property::ExponentSeparator)
                    )
                }
                _ => format!(
                    ". Here {} is the grouping separator and {} the decimal separator",
                    sign(Property::GroupingSeparator),
                    sign(Property::DecimalSeparator)
                ),
            };
            diagnostic.message += &format!(
                ": write {}, or use a decimal format for this picture",
                quoted(&rewritten)
            );
            if let Some((title, edits)) = use_format(checker, usage, format, &properties) {
                diagnostic = if fails {
                    diagnostic.safe_fix(title, Some(edits))
                } else {
                    diagnostic.unsafe_fix(title, Some(edits))
                };
            }
            diagnostic.unsafe_fix(
                format!("Write {}", quoted(&rewritten)),
                edit::rewrite_picture(usage.picture, checker.file, &rewritten),
            )
        }
        Some(Intent::TextWithSeparator { number }) => {
            diagnostic.message +=
                ". Text that holds a separator has to be joined on outside the picture";
            diagnostic.unsafe_fix(
                "Move the text out of the picture",
                move_text_out(checker, usage, number),
            )
        }
        Some(Intent::ThreeSections { third }) => {
            diagnostic.message += ". Test for zero before the call";
            diagnostic.unsafe_fix("Remove the third sub-picture", usage.replace(checker, third, ""))
        }
        Some(Intent::Numbering) => {
            let instead = match usage.node.scope {
                scope if scope.host() != Host::Xslt => "format-integer",
                scope if scope.language.is_v1() => "xsl:number",
                _ => "xsl:number or format-integer",
            };
            diagnostic.message +=
                &format!(". {} is a format token for {instead}", quoted(usage.text()));
            diagnostic
        }
    }
}

/// Names a decimal format with these properties in the call, and declares one if there is none.
fn use_format<'a>(
    checker: &Checker<'_, 'a>,
    usage: &PictureUse<'_, 'a>,
    current: &DecimalFormat,
    properties: &[(Property, char)],
) -> Option<(String, Vec<Edit>)> {
    let (scope, call) = (usage.node.scope, usage.call);
    // A picture that comes from a parameter shares the call with others.
    // The fix depends on the text around the declarations.
    checker.semantics.mark_uncacheable();
    let applies = scope.file().is(checker.file)
        && call.options[0].is_none()
        && !usage.picture.is_partial
        && call.call.arguments.iter().all(|argument| argument.keyword.is_none());
    let needs_v2 = properties[0].0 == Property::ExponentSeparator && !scope.language.is_modern();
    let wanted = properties
        .iter()
        .fold(current.clone(), |format, &(property, sign)| format.with(property, sign));
    let entries = checker.context.formats(scope.part_ref);
    if !applies || needs_v2 {
        return None;
    }
    let (_, formats) = entries.first()?;
    let existing = formats
        .named()
        .find(|(name, resolved)| {
            resolved.format == wanted && name.as_str() == name.local() && entries.len() == 1
        })
        .map(|(name, _)| name.local().to_string());
    let stem = match properties {
        [(Property::ExponentSeparator, _)] => "scientific",
        [(_, ','), (_, '.')] => "european",
        [_, (_, '\'' | '’')] => "swiss",
        [(_, ','), _] => "spaced-comma",
        [_, (_, ',')] => "english",
        _ => "spaced",
    };
    let is_free = |name: &String| {
        !entries.iter().any(|(_, formats)| formats.named().any(|(taken, _)| taken.as_str() == name))
    };
    let name = existing.clone().or_else(|| {
        (1..100).map(|n| if n == 1 { stem.into() } else { format!("{stem}-{n}") }).find(is_free)
    })?;
    let mut edits = edit::replace(
        scope,
        Span::at(call.call.list.end() - 1),
        &format!(", {}", edit::string(scope, &name)),
    )?;
    if existing.is_some() {
        return Some((format!("Use the decimal format `{name}`"), edits));
    }
    // The new format starts from the defaults, so it would lose what the one in force has set.
    let is_enough = properties
        .iter()
        .fold(DecimalFormat::default(), |format, &(property, sign)| format.with(property, sign))
        == wanted;
    if !is_enough {
        return None;
    }
    edits.push(edit::format_declaration(scope.part_ref, &name, properties)?);
    Some((format!("Declare the decimal format `{name}` and use it"), edits))
}

fn move_text_out<'a>(
    checker: &Checker<'_, 'a>,
    usage: &PictureUse<'_, 'a>,
    number: Span,
) -> Option<Vec<Edit>> {
    let (scope, text) = (usage.node.scope, usage.text());
    let (before, after) = (Span::new(0, number.start()), Span::new(number.end(), text.len()));
    if !matches!(usage.call.picture.kind, Kind::String(_))
        || text.contains(['"', '\'', '&'])
        || usage.node.parent.is_some_and(|_| usage.call.call.is_arrow())
    {
        return None;
    }
    let literal = |span: Span, form: &str| {
        if span.is_empty() {
            String::new()
        } else {
            form.replace('_', &edit::string(scope, span.of(text)))
        }
    };
    let mut edits = edit::wrap(
        scope,
        usage.node.expr,
        &format!("concat({}", literal(before, "_, ")),
        &format!("{})", literal(after, ", _")),
    )?;
    for span in [before, after].into_iter().filter(|span| !span.is_empty()) {
        edits.extend(usage.replace(checker, span, "")?);
    }
    Some(edits)
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn a_decimal_format_is_declared_where_that_is_what_is_needed() {
        check_fix(
            "xquery version '3.1';\nformat-number(1, '#.##0,00')",
            "declare decimal-format european decimal-separator=\",\" \
             grouping-separator=\".\";\nformat-number(1, '#.##0,00', \"european\")",
        );
        check_fix(
            "//- a.xsl 2.0\n  <xsl:variable name='v' select=\"format-number(1, \
             '#\u{A0}##0.00')\"/>",
            "\n  <xsl:decimal-format name=\"spaced\" decimal-separator=\".\" \
             grouping-separator=\"&#xA0;\"/>\n",
        );
        check_fix(
            "declare decimal-format sci exponent-separator='E'; format-number(1, '0.0E0')",
            "'0.0E0', \"sci\")",
        );
    }

    #[test]
    fn other_habits() {
        check_fix(
            "format-number(1, 'Rs. #,##0.00')",
            "concat(\"Rs. \", format-number(1, '#,##0.00'))",
        );
        check_fix("format-number(1, '0;(0);nil')", "'0;(0)'");
        check("format-number(1, 'I')\n                  ^ error: format-integer");
        check(
            "format-number(1, '0,##')\n                    ^ error: `,` is the grouping separator",
        );
    }
}
