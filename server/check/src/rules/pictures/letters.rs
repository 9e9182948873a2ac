//! Slips in the date patterns of vendors' functions.

use numpic_base::picture::date::{LetterRun, Letters, Pattern, Picture};
use numpic_base::text::{Span, quoted};
use numpic_base::value::AtomicType;
use numpic_model::project::RuleLevel;

use super::dates::{HOUR_WITHOUT_PERIOD, MONTH_OR_MINUTE};
use crate::rules::{Check, Checker, PictureUse, Rule, xslt};
use crate::semantics::PictureKind;

pub static WRONG_DATE_LETTER: Rule = Rule {
    name: "wrong-date-letter",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "The date pattern of a vendor's function has a field of another pattern language.",
    why: "In Java, which EXSLT's `date:format-date` follows, `YYYY` is the year of the week and `DD` \
          the day of the year. In .NET, which `msxsl:format-date`, `msxsl:format-time` and \
          `ddwrt:FormatDateTime` follow, both are printed as they are. Neither has markers in \
          brackets.",
    example: xslt(
        "1.0",
        r#"<a xmlns:date="http://exslt.org/dates-and-times" b="{date:format-date(on, 'YYYY-MM-dd')}"/>"#,
        r#"<a xmlns:date="http://exslt.org/dates-and-times" b="{date:format-date(on, 'yyyy-MM-dd')}"/>"#,
    ),
    checks: &[Check::Picture(wrong_letter)],
};

/// Whether it is written as a picture of `format-date` is.
fn has_markers(text: &str) -> bool {
    let is_marker = |span: Span| span.of(text).contains(|c: char| c.is_ascii_digit() || c == 'N');
    let picture = Picture::parse(text, AtomicType::DateTime);
    picture.is_ok_and(|it| it.markers().any(|marker| is_marker(marker.span)))
}

/// The runs of letters of a valid pattern, and whether it is Java's.
fn runs(usage: &PictureUse) -> Option<(Vec<LetterRun>, bool)> {
    let PictureKind::Letters(letters) = usage.call.kind else { return None };
    let pattern = Pattern::parse(usage.text(), letters).ok()?;
    // One letter alone names a format of the locale.
    let is_custom = usage.text().len() > 1 && !has_markers(usage.text());
    is_custom.then(|| (pattern.runs().collect(), letters == Letters::Java))
}

fn report<'a>(
    checker: &mut Checker<'_, 'a>,
    usage: &PictureUse<'_, 'a>,
    (rule, span): (&'static Rule, Span),
    fault: &str,
    meant: &str,
) -> Option<()> {
    let message = format!("{} {fault}; write `{meant}`", quoted(span.of(usage.text())));
    let edits = usage.replace(checker, span, meant);
    let finding = usage.finding(rule, span, message)?.unsafe_fix(format!("Write `{meant}`"), edits);
    checker.report_at(usage.node, finding)
}

pub fn month_or_minute<'a>(
    checker: &mut Checker<'_, 'a>,
    usage: &PictureUse<'_, 'a>,
) -> Option<()> {
    let (all, _) = runs(usage)?;
    for (index, run) in all.iter().enumerate() {
        let (before, after) = (index.checked_sub(1).map(|it| &all[it]), all.get(index + 1));
        let is = |other: Option<&LetterRun>, letters: &str| {
            other.is_some_and(|it| letters.contains(it.letter))
        };
        let by_date = is(before, "yYdD") || is(after, "yYdD");
        let by_time = is(before, "HhkK") || is(after, "sS");
        let is_after_colon = is(before, "HhkK") && usage.text()[..run.span.start()].ends_with(':');
        let (fault, meant) = match run.letter {
            'm' if by_date && !by_time => ("is the minute, and not the month", "M"),
            'M' if run.span.len() < 3 && (is_after_colon || (by_time && !by_date)) => {
                ("is the month, and not the minute", "m")
            }
            _ => continue,
        };
        report(checker, usage, (&MONTH_OR_MINUTE, run.span), fault, &meant.repeat(run.span.len()));
    }
    Some(())
}

pub fn hour_without_period<'a>(
    checker: &mut Checker<'_, 'a>,
    usage: &PictureUse<'_, 'a>,
) -> Option<()> {
    let (all, is_java) = runs(usage)?;
    let hour = all.iter().find(|run| run.letter == 'h')?.span;
    let apart = if is_java { "'a'" } else { "'tt'" };
    // The answer depends on code that this does not name.
    checker.semantics.mark_uncacheable();
    if all.iter().any(|run| "atH".contains(run.letter))
        || usage.node.scope.file().text.contains(apart)
    {
        return None;
    }
    let fault = "is the hour from 1 to 12, so 16:05 prints as 4:05";
    report(checker, usage, (&HOUR_WITHOUT_PERIOD, hour), fault, &"H".repeat(hour.len()))
}

fn wrong_letter<'a>(checker: &mut Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<()> {
    if matches!(usage.call.kind, PictureKind::Letters(_)) && has_markers(usage.text()) {
        let message =
            "this function takes a pattern such as `yyyy-MM-dd`, and no markers in brackets";
        return checker
            .report_at(usage.node, usage.finding(&WRONG_DATE_LETTER, usage.whole(), message)?);
    }
    let (all, is_java) = runs(usage)?;
    let has = |letters: &str| all.iter().any(|run| letters.contains(run.letter));
    for run in &all {
        const PRINTED: &str = "is no field here, and is printed as it is";
        let (count, text) = (run.span.len(), usage.text());
        let is_word = !text[..run.span.start()].ends_with(char::is_alphabetic)
            && !text[run.span.end()..].starts_with(char::is_alphabetic);
        let (fault, meant) = match (is_java, run.letter, count) {
            (true, 'Y', _) if !has("w") => {
                ("is the year of the week, so 30 December 2030 prints as 2031", "y".repeat(count))
            }
            (true, 'D', ..3) if has("M") || (has("m") && !has("HhkK")) => {
                ("is the day of the year, so 7 March prints as 66", "d".repeat(count))
            }
            (true, 'S', 2) if has("mM") && !has("s") => ("is the millisecond", "ss".into()),
            (true, 'd', 3..) => ("is the day of the month, padded with zeros", "E".repeat(count)),
            (false, 'Y', 2 | 4) | (false, 'D' | 'S', 2) => {
                (PRINTED, run.span.of(text).to_ascii_lowercase())
            }
            (false, 'S', 3) => (PRINTED, "fff".into()),
            (false, 'E', 3 | 4) => (PRINTED, "d".repeat(count)),
            (false, 'a', ..3) if is_word && has("h") && !has("t") => (PRINTED, "tt".into()),
            _ => continue,
        };
        report(checker, usage, (&WRONG_DATE_LETTER, run.span), fault, &meant);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use crate::rules::apply;
    use crate::rules::testing::Fixture;
    use numpic_model::host::ns::{DDWRT, MSXSL, XP20};

    /// The rule of each finding, and the call after all their fixes.
    fn outcome(call: &str) -> (String, String) {
        let fixture = Fixture::new(&format!(
            "//- a.xsl 1.0 template\n<a xmlns:ms='{MSXSL}' xmlns:sp='{DDWRT}' xmlns:o='{XP20}' \
             xmlns:date='http://exslt.org/dates-and-times' b=\"{{{call}}}\"/>"
        ));
        let mut found = fixture.diagnostics();
        found.retain(|finding| finding.rule.name != "assumed-processor");
        assert!(found.iter().all(|it| it.severity.name() == "warning" && it.code.is_none()));
        let fixes = found.iter().flat_map(|it| it.fixes.first()).flat_map(|it| it.edits.clone());
        let fixed = apply(&fixture.files[0].text, &Vec::from_iter(fixes));
        let rules = Vec::from_iter(found.iter().map(|it| it.rule.name)).join(" ");
        (rules, fixed.split(['{', '}']).nth(1).unwrap().into())
    }

    #[test]
    fn slips_are_found_and_fixed() {
        for (call, wrong, rules, right) in [
            ("ms:format-date(d, '@')", "yyyy-mm-dd", "month-or-minute", "yyyy-MM-dd"),
            (
                "ms:format-date(d, '@')",
                "DD.MM.YYYY",
                "wrong-date-letter wrong-date-letter",
                "dd.MM.yyyy",
            ),
            ("ms:format-time(d, '@')", "h:mm a", "wrong-date-letter", "h:mm tt"),
            (
                "sp:FormatDateTime(d, 1033, '@')",
                "hh:MM",
                "hour-without-period month-or-minute",
                "HH:mm",
            ),
            ("date:format-date(d, '@')", "YYYY-MM", "wrong-date-letter", "yyyy-MM"),
            (
                "date:format-date(d, '@')",
                "MM/DD HH:mm:SS",
                "wrong-date-letter wrong-date-letter",
                "MM/dd HH:mm:ss",
            ),
            ("date:format-date(d, '@')", "[Y0001]", "wrong-date-letter", "[Y0001]"),
            ("date:format-date(d, '@')", "ddTHH", "invalid-picture", "ddTHH"),
            ("o:format-dateTime(d, '@')", "[Y0001]-[m01]", "month-or-minute", "[Y0001]-[M01]"),
            ("o:format-dateTime(d, '@')", "dd/MM", "java-date-pattern", "[D01]/[M01]"),
            ("o:format-dateTime(d, '@')", "[Y", "invalid-picture", "[Y"),
        ] {
            assert_eq!(
                outcome(&call.replace('@', wrong)),
                (rules.into(), call.replace('@', right))
            );
        }
    }

    #[test]
    fn look_alikes_are_silent() {
        for call in [
            "date:format-date(d, 'YYYY-ww')",
            "date:format-date(d, 'yyyy.DDD HH:mm:ss.SSS')",
            "date:format-date(d, 'yyyyMMddHHmmss')",
            "date:format-date(d, 'HH:mm MM/dd')",
            "date:format-date(d, '[dd]')",
            "ms:format-date(d, 'm')",
            "ms:format-date(d, 'yyyy-MM-ddTHH:mm:ssZ')",
            "ms:format-date(d)",
            "sp:FormatDateTime(d, 1033, 'h:mm tt')",
            "f:format-date(d, 'yyyy-mm-dd')",
        ] {
            assert_eq!(outcome(call).0, "", "{call}");
        }
    }
}
