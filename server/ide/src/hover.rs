//! Chooses the hover for a place.

use numpic_base::syntax::Kind;
use numpic_base::text::Span;
use numpic_check::semantics::Traced;
use numpic_model::document::Place;

use super::card::code;
use super::format_calls::Usage;
use super::{Card, View};

/// The hover at an offset, with the span that it is about.
pub fn hover(view: &View, offset: usize) -> Option<(Span, Card)> {
    let in_expression = || {
        view.innermost(offset, |node, at| {
            let Some(call) = view.semantics.format_call(node.expr, node.scope) else {
                return view
                    .expression_card(node, at)
                    .map(|(span, card)| (node.scope.written(span), card));
            };
            Some((node.scope.written(node.expr.span), view.format_card(node, &call, None, offset)))
        })
    };
    let is_code = view
        .innermost(offset, |node, _| Some(!matches!(node.expr.kind, Kind::String(_))))
        == Some(true);
    let in_picture = if is_code { None } else { picture_character(view, offset) };
    let found = in_picture
        .or_else(|| literal_argument(view, offset))
        .or_else(in_expression)
        .or_else(|| view.decimal_format_card(offset))
        .or_else(|| view.number_card(offset));
    let Some((span, mut card)) = view.routine_card(offset) else { return found };
    found.filter(|(own, _)| *own == span).into_iter().for_each(|(_, rest)| card.append(rest));
    Some((span, card))
}

/// The hover of a picture that stands at a place in a document, if a call in the file reads it.
pub fn picture_in_document(view: &View, place: &Place) -> Option<Card> {
    let mut found = None;
    view.each_format_call(view.file, |node, call| {
        if found.is_some() || matches!(call.picture.kind, Kind::String(_)) {
            return;
        }
        let mut ways = view.semantics.suppose(call, node).into_iter();
        if let Some(Ok(text)) =
            ways.find(|way| way.source.as_ref() == Some(place)).map(|way| way.picture)
        {
            let picture = Traced::computed(&text, call.picture, node.scope);
            let offset = node.scope.written(node.expr.span).start();
            found = Some(view.format_card(node, call, Some(&picture), offset));
        }
    });
    found
}

/// A character of a picture, wherever its call is: the preview, and the character's role.
fn picture_character(view: &View, offset: usize) -> Option<(Span, Card)> {
    let mut found = None;
    view.each_picture(|usage: &Usage| {
        let is_here = |(span, _): &(Span, _)| {
            usage.picture.locate(*span).is_some_and(|location| {
                location.path == view.file.path && location.span.contains(offset)
            })
        };
        if found.is_none()
            && usage.picture.parts.iter().any(is_here)
            && let Some(part) =
                view.located_parts(usage).into_iter().find(|part| part.span.contains(offset))
        {
            let mut card = view.format_card(usage.node, usage.call, Some(usage.picture), offset);
            card.prose(format!("{}: {}", code(part.span.of(&view.file.text)), part.role));
            found = Some((part.span, card));
        }
    });
    found
}

/// A number that is the value of a call is best shown by the call's preview. A variable that is its
/// picture has that below its own hover.
fn literal_argument(view: &View, offset: usize) -> Option<(Span, Card)> {
    let answer = view.innermost(offset, |node, at| {
        let preview = || {
            let parent = node.parent?;
            let call = view.semantics.format_call(parent.expr, parent.scope)?;
            let mut card = match node.expr.kind {
                Kind::Number(_) => Card::default(),
                Kind::Variable(_) if std::ptr::eq(call.picture, node.expr) => {
                    view.expression_card(node, at)?.1
                }
                _ => return None,
            };
            card.append(view.format_card(parent, &call, None, offset));
            Some((node.scope.written(node.expr.span), card))
        };
        Some(preview())
    });
    answer.flatten()
}

#[cfg(test)]
mod tests {
    use crate::at_cursor;

    fn plain(fixture: &str) -> String {
        at_cursor(fixture, |view, offset| {
            super::hover(view, offset).map(|(_, card)| card.plain()).unwrap_or_default()
        })
    }

    #[track_caller]
    fn assert_has(fixture: &str, parts: &[&str]) {
        let text = plain(fixture);
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
    }

    #[test]
    fn a_call_with_an_unknown_value() {
        let fixture = "//- common.xsl 2.0\n<xsl:decimal-format name='eu' decimal-separator=',' grouping-separator='.'/>
            //- a.xsl 2.0\n<xsl:import href='common.xsl'/><xsl:variable name='v' select=\"format-$0number(a, '#.##0,00 €', 'eu')\"/>";
        let expected = "\
format-number → xs:string · decimal format \"eu\" (common.xsl:2)

| value   | result      |
| 1234.5  | 1.234,50 €  |
| -1234.5 | -1.234,50 € |
| 0       | 0,00 €      |
| 0.125   | 0,12 €      | halves round to even
| 0.004   | 0,00 €      | too small to show
| absent  | NaN         |

Groups of 3 · at least 1 integer digit · exactly 2 decimals · suffix \" €\"";
        assert_eq!(plain(fixture), expected);
    }

    #[test]
    fn a_constant_comes_first_with_a_column_for_each_processor_that_differs() {
        assert_has(
            "//- a.xsl 1.0 template\n<p a=\"{format-number(0.625, '0.$000')}\"/>",
            &[
                "| Saxon, Xalan and JDK | libxslt and .NET |\n| 0.625   | 0.62                 | 0.63 ",
                "0: mandatory digit of the fractional part",
            ],
        );
    }

    #[test]
    fn saxon_stands_beside_the_specification_where_they_differ() {
        let call = "format-$0date(xs:date('2031-03-07'), '[D] [MNn] [Y]', 'de', (), ())";
        assert_has(
            call,
            &["| W3C ", "| Saxon ", "| 7 März 2031 ", "| [Language: en]7 March 2031 "],
        );
        assert_has(&call.replace("'de'", "'en'"), &["| result "]);
        assert_has("format-$0number(a, '%0.0e0')", &["Raises FODF1310", "| error | %1.2e5 "]);
        assert_has(
            "//- a.xsl 1.0 template\n<p a='{100000 $0* 100000}'/>",
            &["| JDK ", "| 1410065408 "],
        );
    }

    #[test]
    fn a_processor_that_is_assumed_or_left_out_is_named() {
        let call = "<xsl:variable name='v' select=\"format-$0number(1.005, '0.00')\"/>";
        let script = "<m:script xmlns:m='urn:schemas-microsoft-com:xslt'/>";
        assert_has(
            &format!(
                "//- lib.xsl 1.0\n{call}\n//- a.xsl 1.0\n<xsl:import href='lib.xsl'/>{script}"
            ),
            &["| 1.01 ", "The processor is taken to be .NET, since a.xsl uses \"m:\""],
        );
        assert_has(
            &format!(
                "//- a.xsl 1.0\n<xsl:import href='b.xsl'/>{call}\n//- b.xsl 1.0\n<xsl:decimal-format NaN='-'/>"
            ),
            &["| Saxon, Xalan and JDK | .NET ", "combine otherwise on libxslt"],
        );
    }

    #[test]
    fn a_vendor_s_pattern_is_previewed_where_it_is_certain() {
        let code = |uri: &str, call: &str| {
            format!("//- a.xsl 1.0 template\n<p xmlns:v='{uri}' a=\"{{v:{call}}}\"/>")
        };
        let (msxsl, oracle) = (numpic_model::host::ns::MSXSL, numpic_model::host::ns::XP20);
        assert_has(
            &code(msxsl, "format-$0date(d, 'd MMM yyyy')"),
            &["27 Mar 2031", "if the language is English"],
        );
        assert_has(&code(msxsl, "format-$0date(d, 'd MMM', 'de-DE')"), &["depend on the locale"]);
        assert_has(&code(oracle, "format-$0dateTime(d, '[D01]/[M01]')"), &["27/03"]);
        assert_has(
            &code(oracle, "format-$0dateTime(d, '[Y001]')"),
            &["Oracle's [Y001] is not modelled"],
        );
    }

    #[test]
    fn a_picture_is_previewed_where_it_is_written() {
        assert_has(
            "//- a.xsl 2.0\n<xsl:param name='p'>0$0%</xsl:param><xsl:variable name='v' \
             select='format-number(a, $p)'/>",
            &["with the default picture", "12%", "percent sign"],
        );
        assert_has(
            "(: numpic: samples 19.999, -0.004 :)\nformat-number(a, $0'0.00')",
            &["| 19.999  | 20.00", "| -0.004  | -0.00"],
        );
    }

    #[test]
    fn dates_and_integers() {
        assert_has("format-$0dateTime(@a, '[D]/[M] [h] [P]')", &["27/3 4 p.m.", "4/11 9 a.m."]);
        assert_has("format-integer(@a, 'W$0w;o', 'de')", &["Vierzehnte", "words capitalised"]);
        assert_has(
            "//- a.xsl 2.0 template\n<xsl:num$0ber level='multiple' format='I.a) '/>",
            &["| 2, 3, 4      | II.c.d) "],
        );
        assert_has(
            "//- a.xsl 2.0 template\n<xsl:num$0ber value='1234567' grouping-size='3' \
             grouping-separator=' ' ordinal='yes'/>",
            &["1 234 567th"],
        );
    }

    #[test]
    fn operators_functions_and_variables() {
        assert_has(
            "@price $0* 2",
            &["xs:double", "@price is untyped, so this is xs:double", "prints with an exponent"],
        );
        assert_has(
            "xs:decimal(a) d$0iv count(b)",
            &["xs:decimal", "A zero divisor raises FOAR0001 here"],
        );
        assert_has("10 d$0iv 3", &["= 3.333333333333333333", "may vary"]);
        assert_has("rou$0nd(xs:decimal(a))", &["round($value as xs:numeric?", "towards +INF"]);
        assert_has("let $n := 6 * 7 return $$0n", &["xs:integer", "= 42"]);
        assert_has("declare variable $n external := 5; $$0n", &["whose default is 5"]);
        assert_has(
            "declare decimal-format eu decimal-$0separator=',' grouping-separator='.'; 1",
            &["The decimal point", "-1.234.567,89"],
        );
        assert_eq!(plain("a/$0b"), "");
    }

    #[test]
    fn a_variable_in_a_call_has_its_own_hover() {
        let prolog = "declare decimal-format eu; declare variable $amount external;\n\
            let $p := '0.0' let $f := 'eu' return ";
        let own = |call: &str| plain(&format!("{prolog}format-number({call})"));
        assert!(own("$$0amount, $p").starts_with("$amount → a type that depends on the input"));
        assert!(own("$$0amount, $p").ends_with("Declared at a.xq:1"));
        assert!(own("1, $p, $$0f").starts_with("$f → xs:string\n\n= \"eu\""));
        let picture = own("$amount, $$0p");
        assert!(picture.starts_with("$p → xs:string\n\n= \"0.0\"") && picture.contains("-1234.5"));
    }

    #[test]
    fn nothing_is_shown_that_is_not_certain() {
        let text = plain(
            "//- a.xsl 2.0\n<xsl:import href='gone.xsl'/><xsl:variable name='v' \
             select=\"format-$0number(1, '0.00')\"/>",
        );
        assert!(text.contains("no preview") && !text.contains("1.00"), "{text}");
    }

    #[test]
    fn a_table_is_drawn_where_the_client_can() {
        let markdown = at_cursor("format-$0number(1, '0  |<b>')", |view, offset| {
            super::hover(view, offset).unwrap().1.markdown(&|_| None, true)
        });
        let start = "| value | result |  |\n| --- | --- | --- |\n| `1` | `1\u{A0}\u{A0}\\|<b>` | this call |";
        assert!(markdown.contains(start), "{markdown}");
    }

    #[test]
    fn text_from_the_file_stays_text() {
        let markdown = at_cursor("format-$0number(1, '```|<b>[x](y)0')", |view, offset| {
            super::hover(view, offset).unwrap().1.markdown(&|_| None, false)
        });
        assert!(
            markdown.contains("````text\n")
                && markdown.contains("````prefix \"```|<b>[x](y)\"````"),
            "{markdown}"
        );
    }
}
