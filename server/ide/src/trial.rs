//! What the call at the cursor makes of a value that the user types.

use numpic_base::text::{Lines, trim};
use numpic_base::value::Stop;
use numpic_check::semantics::FormatCall;
use numpic_eval::{Node, walk};

use super::View;
use super::format_calls::Usage;
use super::hints::whose;
use super::preview::{Preview, Subject};

/// What a preview gives, or why it gives nothing.
fn result(preview: &Preview, value: &str) -> Result<String, String> {
    if let Some(fault) = preview.fault() {
        let is_vendor_s = matches!(preview.subject, Subject::Letters(_) | Subject::Oracle);
        let verdict =
            if is_vendor_s { "is invalid".into() } else { format!("raises {}", fault.code) };
        return Err(format!("the picture {verdict}: {}", fault.message));
    }
    let example = match preview.subject {
        Subject::Number(..) => "a number such as -1234.5".into(),
        Subject::Integer(_) => "a whole number".into(),
        Subject::Date(_) | Subject::Letters(_) | Subject::Oracle => {
            format!("a value such as {}", preview.rows(&[])[0].value)
        }
    };
    let row = preview.sample(trim(value), "").ok_or(format!("this takes {example}"))?;
    let text = |result| match result {
        Ok(text) => text,
        Err(Stop::Error(raised)) => format!("error {}", raised.code),
        Err(Stop::Unknown(_)) => "unknown".into(),
    };
    Ok(whose(preview.processors.iter().map(|it| it.title()).zip(row.results.into_iter().map(text))))
}

impl<'a> View<'a> {
    fn try_call(
        &self,
        node: &Node<'_, 'a>,
        call: &FormatCall<'a>,
        value: &str,
    ) -> Result<String, String> {
        let (mut all, mut obstacle) = (Vec::new(), "its picture is not constant".to_string());
        for case in self.cases(node, call, None).0 {
            let usage =
                Usage { node, call, picture: &case.picture, supposed: case.supposed.as_ref() };
            let shown = self.previews(&usage, |preview, format| {
                let name = format
                    .and_then(|(choice, _)| choice.name)
                    .map(|it| format!(", {}", it.local()));
                let owner = format!("{}{}", case.picture.text, name.unwrap_or_default());
                all.push(result(preview, value).map(|text| (owner, text)));
            });
            match shown {
                Err(Stop::Error(raised)) => obstacle = raised.message.clone(),
                Err(Stop::Unknown(reason)) => obstacle = reason.to_string(),
                Ok(()) => {}
            }
        }
        if all.is_empty() {
            return Err(format!("there is no preview, since {obstacle}"));
        }
        Ok(whose(all.into_iter().collect::<Result<Vec<_>, _>>()?))
    }
}

/// The text of the formatting call around an offset, or else of the first on its line, and what
/// that makes of a value.
pub fn try_value(
    view: &View,
    offset: usize,
    value: &str,
) -> Option<(String, Result<String, String>)> {
    let label = |node: &Node<'_, '_>| numpic_base::text::collapse(node.scope.text(node.expr.span));
    let mut found = view.innermost(offset, |node, _| {
        let call = view.semantics.format_call(node.expr, node.scope)?;
        Some((label(node), view.try_call(node, &call, value)))
    });
    let lines = Lines::new(&view.file.text);
    let line = lines.span(lines.line(offset));
    for (part_ref, site) in view.file.formatting_sites() {
        walk(&view.semantics.scope(part_ref, site), &mut |node| {
            if found.is_none()
                && line.contains(node.scope.written(node.expr.span).start())
                && let Some(call) = view.semantics.format_call(node.expr, node.scope)
            {
                found = Some((label(node), view.try_call(node, &call, value)));
            }
            found.is_none()
        });
    }
    found
}

#[cfg(test)]
mod tests {
    use crate::at_cursor;

    fn tried(fixture: &str, value: &str) -> Option<Result<String, String>> {
        at_cursor(fixture, |view, offset| Some(super::try_value(view, offset, value)?.1))
    }

    #[test]
    fn the_call_at_the_cursor_or_on_its_line() {
        let query = "declare decimal-format eu decimal-separator=',' grouping-separator='.';\n\
            format-number(a, '#.##0,00', 'eu'), format-date(b, '[D] [MNn]')";
        let at = |marker: &str, value| tried(&query.replace(marker, &format!("$0{marker}")), value);
        assert_eq!(at("a,", " 12345.678"), Some(Ok("12.345,68".into())));
        assert_eq!(at(" format-date", "1"), Some(Ok("1,00".into())));
        assert_eq!(at("b,", "2031-02-03"), Some(Ok("3 February".into())));
        assert_eq!(at("a,", "1,5"), Some(Err("this takes a number such as -1234.5".into())));
        assert_eq!(at("declare", "1"), None);
    }

    #[test]
    fn each_result_says_whose_it_is() {
        let old = "//- a.xsl 1.0 template\n<p a=\"{$0format-number(a, '0.00')}\"/>";
        assert_eq!(
            tried(old, "2.675"),
            Some(Ok("2.68 (Saxon and libxslt) or 2.67 (Xalan)".into()))
        );
        let either = "$0format-number(a, if (b) then '0' else '0.0')";
        assert_eq!(tried(either, "3"), Some(Ok("3 (0) or 3.0 (0.0)".into())));
        assert!(tried("$0format-number(a, b)", "3").unwrap().unwrap_err().contains("not constant"));
    }
}
