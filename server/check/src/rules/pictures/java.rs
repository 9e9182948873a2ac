//! Date patterns of Java, .NET and their like.

use numpic_base::picture::date;
use numpic_base::text::quoted;
use numpic_model::project::RuleLevel;

use crate::rules::{Check, Checker, PictureUse, Rule, xquery};
use crate::semantics::PictureKind;

pub static JAVA_DATE_PATTERN: Rule = Rule {
    name: "java-date-pattern",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A date picture is written like a pattern of Java, such as `dd/MM/yyyy`.",
    why: "Only what is in square brackets is replaced, so the result is the pattern itself. Inside \
          brackets, `[MM]` does not pad to two digits: `[M01]` does.",
    example: xquery("format-date(@on, 'dd/MM/yyyy')", "format-date(@on, '[D01]/[M01]/[Y0001]')"),
    checks: &[Check::Picture(check)],
};

fn marker(run: &str) -> Option<&'static str> {
    Some(match run {
        "yyyy" | "YYYY" | "uuuu" => "[Y0001]",
        "yy" | "YY" => "[Y01]",
        "MMMM" => "[MNn]",
        "MMM" => "[MNn,*-3]",
        "MM" => "[M01]",
        "M" => "[M]",
        "dd" | "DD" => "[D01]",
        "d" | "D" => "[D]",
        "EEEE" | "dddd" => "[FNn]",
        "EEE" | "ddd" => "[FNn,*-3]",
        "HH" => "[H01]",
        "H" => "[H]",
        "hh" => "[h01]",
        "h" => "[h]",
        "mm" => "[m01]",
        "ss" => "[s01]",
        "SSS" | "fff" => "[f001]",
        "a" | "tt" => "[PN,2-2]",
        "Z" => "[Z0000]",
        "XXX" | "zzz" => "[Z]",
        "T" => "T",
        _ => return None,
    })
}

/// The picture for a pattern, if every letter outside quotes is part of a field, and some field is
/// doubled.
fn translate(pattern: &str) -> Option<String> {
    let (mut picture, mut is_telling) = (String::new(), false);
    for (index, section) in pattern.split('\'').enumerate() {
        for run in section.as_bytes().chunk_by(|a, b| {
            if a.is_ascii_alphabetic() { a == b } else { !b.is_ascii_alphabetic() }
        }) {
            let run = std::str::from_utf8(run).ok()?;
            let is_field = index % 2 == 0 && run.starts_with(|c: char| c.is_ascii_alphabetic());
            picture.push_str(if is_field { marker(run)? } else { run });
            is_telling |= is_field && run.len() > 1;
        }
    }
    // With no hour about, `mm` is the month.
    is_telling.then(|| {
        if pattern.contains(['H', 'h', 's']) { picture } else { picture.replace("[m01]", "[M01]") }
    })
}

fn check<'a>(checker: &mut Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<()> {
    let (picture, PictureKind::Date(kind)) = (usage.date()?, usage.call.kind) else { return None };
    for found in picture.markers() {
        let written = found.span.of(usage.text());
        const REPEATED: [&str; 8] =
            ["[MM]", "[DD]", "[dd]", "[HH]", "[hh]", "[MMM]", "[MMMM]", "[YY]"];
        if REPEATED.contains(&written)
            && let Some(meant) = marker(&written[1..written.len() - 1])
        {
            let message = format!(
                "repeating the letter has no effect here, where `{}` is the {}; write `{meant}`",
                found.component.specifier, found.component.meaning
            );
            let diagnostic = usage.finding(&JAVA_DATE_PATTERN, found.span, message)?;
            checker.report_at(
                usage.node,
                diagnostic.unsafe_fix(
                    format!("Write `{meant}`"),
                    usage.replace(checker, found.span, meant),
                ),
            );
        }
    }
    if usage.text().contains(['[', ']']) {
        return None;
    }
    let meant = translate(usage.text())?;
    let is_valid = date::Picture::parse(&meant, kind).is_ok();
    let edits = if is_valid { usage.replace(checker, usage.whole(), &meant) } else { None };
    let diagnostic = usage.finding(
        &JAVA_DATE_PATTERN,
        usage.whole(),
        format!("this has no markers in brackets, so it prints itself; write {}", quoted(&meant)),
    )?;
    checker.report_at(usage.node, diagnostic.unsafe_fix(format!("Write {}", quoted(&meant)), edits))
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn patterns_are_translated() {
        check_fix(
            "format-dateTime(@a, \"yyyy-MM-dd'T'HH:mm:ss\")",
            "\"[Y0001]-[M01]-[D01]T[H01]:[m01]:[s01]\"",
        );
        check_fix("format-date(@a, 'dd.mm.yy')", "'[D01].[M01].[Y01]'");
        check_fix("format-date(@a, '[YYYY]-[MM]')", "'[YYYY]-[M01]'");
    }

    #[test]
    fn look_alikes_are_silent() {
        check(
            "format-date(@a, 'today'), format-date(@a, 'summer'), format-date(@a, '[Y] (dd/MM)'), \
             format-date(@a, ''), format-date(@a, '[ZZ]')",
        );
    }
}
