//! Date pictures that are valid, and don't print what they seem to.

use numpic_base::picture::date::{Marker, Picture, Presentation};
use numpic_base::picture::integer::{self, Token};
use numpic_base::text::{Span, quoted};
use numpic_base::value::AtomicType;
use numpic_eval::walk;
use numpic_model::project::{PartRef, RuleLevel};

use super::letters;
use crate::rules::{Check, Checker, Diagnostic, PictureUse, Rule, xquery};
use crate::semantics::{PictureKind, Semantics, Traced};

pub static MONTH_OR_MINUTE: Rule = Rule {
    name: "month-or-minute",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "`[m]` stands among the parts of a date, or `[M]` among those of a time.",
    why: "`M` is the month and `m` the minute. That holds in the patterns of vendors' functions \
          too, such as `yyyy-mm-dd`.",
    example: xquery("format-dateTime(@at, '[H01]:[M01]')", "format-dateTime(@at, '[H01]:[m01]')"),
    checks: &[Check::Picture(month_or_minute), Check::Picture(letters::month_or_minute)],
};

pub static HOUR_WITHOUT_PERIOD: Rule = Rule {
    name: "hour-without-period",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A picture has `[h]` and no `[P]`.",
    why: "`h` is the hour from 1 to 12, so 16:05 prints as 4:05. It is not reported in a file with \
          another picture that prints `[P]` apart.",
    example: xquery("format-time(@at, '[h01]:[m01]')", "format-time(@at, '[H01]:[m01]')"),
    checks: &[Check::Picture(hour_without_period), Check::Picture(letters::hour_without_period)],
};

pub static WIDTH_WITHOUT_COMMA: Rule = Rule {
    name: "width-without-comma",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "The width of a name is written without its comma, as in `[MNn3]`.",
    why: "A width starts with a comma. Without it, Saxon prints a single letter and BaseX the \
          whole name.",
    example: xquery("format-date(@on, '[MNn3]')", "format-date(@on, '[MNn,*-3]')"),
    checks: &[Check::Picture(width_without_comma)],
};

pub static LANGUAGE_FALLBACK: Rule = Rule {
    name: "language-fallback",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "Names or words are asked for in a language that not every processor has.",
    why: "Saxon-HE has only English. It prints English words, and puts `[Language: en]` before a \
          date.",
    example: xquery(
        "format-date(@on, '[D] [MNn] [Y]', 'de', (), ())",
        "format-date(@on, '[D01].[M01].[Y]')",
    ),
    checks: &[Check::Picture(language_fallback)],
};

fn month_or_minute<'a>(checker: &mut Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<()> {
    let picture = usage.date()?;
    let markers: Vec<&Marker> = picture.markers().collect();
    for (index, marker) in markers.iter().enumerate() {
        let (before, after) =
            (index.checked_sub(1).map(|i| markers[i]), markers.get(index + 1).copied());
        let is = |neighbour: Option<&Marker>, specifiers: &str| {
            neighbour.is_some_and(|neighbour| specifiers.contains(neighbour.component.specifier))
        };
        let (by_date, by_time) =
            (is(before, "YD") || is(after, "YD"), is(before, "Hh") || is(after, "s"));
        let after_colon = is(before, "Hh") && usage.text()[..marker.span.start()].ends_with("]:");
        let (meaning, meant, other) = match (marker.component.specifier, &marker.presentation) {
            ('m', _) if by_date && !by_time => ("minute", "M", "month"),
            ('M', Presentation::Number(_)) if after_colon || (by_time && !by_date) => {
                ("month", "m", "minute")
            }
            _ => continue,
        };
        let message =
            format!("`{}` is the {meaning}; the {other} is `{meant}`", marker.component.specifier);
        let diagnostic = usage.finding(&MONTH_OR_MINUTE, marker.specifier_span, message)?;
        checker.report_at(
            usage.node,
            diagnostic.unsafe_fix(
                format!("Write `{meant}`"),
                usage.replace(checker, marker.specifier_span, meant),
            ),
        );
    }
    Some(())
}

fn prints_period_apart<'a>(semantics: &Semantics<'a>, part_ref: PartRef<'a>) -> bool {
    let is_period = |traced: &Traced| {
        let Ok(picture) = Picture::parse(&traced.text, AtomicType::DateTime) else { return false };
        let has =
            |specifier| picture.markers().any(|marker| marker.component.specifier == specifier);
        has('P') && !has('h')
    };
    let mut found = false;
    for (part_ref, site) in part_ref.formatting_sites() {
        walk(&semantics.scope(part_ref, site), &mut |node| {
            let call = semantics
                .format_call(node.expr, node.scope)
                .filter(|call| matches!(call.kind, PictureKind::Date(_)));
            found |=
                call.is_some_and(|call| semantics.trace(call.picture, node).iter().any(is_period));
            !found
        });
    }
    found
}

fn hour_without_period<'a>(
    checker: &mut Checker<'_, 'a>,
    usage: &PictureUse<'_, 'a>,
) -> Option<()> {
    let picture = usage.date()?;
    let find = |specifier| picture.markers().find(|marker| marker.component.specifier == specifier);
    if find('P').or(find('H')).is_some() {
        return None;
    }
    let hour = find('h')?.specifier_span;
    let (semantics, part_ref) = (checker.semantics, usage.node.scope.part_ref);
    // The answer depends on code that this does not name.
    semantics.mark_uncacheable();
    if *checker
        .prints_period
        .entry(part_ref.unit_key())
        .or_insert_with(|| prints_period_apart(semantics, part_ref))
    {
        return None;
    }
    let diagnostic = usage.finding(
        &HOUR_WITHOUT_PERIOD,
        hour,
        "`h` is the hour from 1 to 12, so 16:05 prints as 4:05; write `H`, or add `[P]`",
    )?;
    checker.report_at(
        usage.node,
        diagnostic.unsafe_fix("Write `H`", usage.replace(checker, hour, "H")),
    )
}

fn width_without_comma<'a>(
    checker: &mut Checker<'_, 'a>,
    usage: &PictureUse<'_, 'a>,
) -> Option<()> {
    for marker in usage.date()?.markers() {
        let Presentation::NameWithDigits { digits } = marker.presentation else { continue };
        let inserted = if digits.of(usage.text()).contains('-') { "," } else { ",*-" };
        let (start, end) =
            marker.span.of(usage.text()).split_at(digits.start() - marker.span.start());
        let fixed = quoted(&format!("{start}{inserted}{end}"));
        let edits = match marker.width {
            None => usage.replace(checker, Span::at(digits.start()), inserted),
            Some(_) => None,
        };
        let diagnostic = usage.finding(
            &WIDTH_WITHOUT_COMMA,
            digits,
            format!("a width needs a comma before it; write {fixed}"),
        )?;
        checker.report_at(usage.node, diagnostic.unsafe_fix(format!("Write {fixed}"), edits));
    }
    Some(())
}

fn language_fallback<'a>(checker: &mut Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<()> {
    let consequence = match usage.call.kind {
        PictureKind::Number | PictureKind::Letters(_) => return None,
        PictureKind::Date(_) => usage.date().map(|_| "prints English, after `[Language: en]`")?,
        PictureKind::Integer => {
            let picture = integer::Picture::parse(usage.text(), true).ok()?;
            (picture.modifier.ordinal || matches!(picture.token, Token::Words(_)))
                .then_some("prints English")?
        }
    };
    let (argument, scope) = (usage.call.options[0]?, usage.node.scope);
    let language = checker.semantics.atomic(argument, scope)?.to_string();
    let is_english = language
        .split('-')
        .next()
        .is_none_or(|primary| primary.is_empty() || primary.eq_ignore_ascii_case("en"));
    let message = (!is_english).then(|| {
        format!(
            "not every processor has the language {}; Saxon-HE {consequence}",
            quoted(&language)
        )
    })?;
    checker.report_at(
        usage.node,
        Diagnostic::new(&LANGUAGE_FALLBACK, scope.location(argument.span), message),
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn months_and_minutes() {
        check_fix("format-dateTime(@a, '[D01].[m01].[Y] [H]:[m]')", "'[D01].[M01].[Y] [H]:[m]'");
        check_fix("format-dateTime(@a, '[H]:[M01] [D]')", "'[H]:[m01] [D]'");
        check(
            "format-dateTime(@a, '[H]:[m] [D]/[M]'), format-dateTime(@a, '[H]h [M]/[D]'), \
             format-dateTime(@a, '[Y][M][D][H][m][s]'), format-dateTime(@a, '[m]')",
        );
    }

    #[test]
    fn hours() {
        check(
            "format-time(@a, '[h]:[m] [P]'), format-time(@a, \
             '[h]:[m]')\n                                                  ^ warning: add `[P]`",
        );
        check("format-time(@a, '[h]:[m]') || format-time(@a, ' [PN]')");
        check(
            "'[Page 1]', format-time(@a, '[h]:[m]')\n                              ^ warning: \
             add `[P]`",
        );
    }

    #[test]
    fn widths() {
        check_fix("format-date(@a, '[FNn3] [MNn,3-3]')", "'[FNn,*-3] [MNn,3-3]'");
        check_fix("format-date(@a, '[MN3-3]')", "'[MN,3-3]'");
    }

    #[test]
    fn languages() {
        check(
            "format-integer(@a, 'w', 'fr'), format-integer(@a, '1', 'fr'), format-date(@a, \
             '[MNn]', 'en-GB', (), ())\n                        ^^^^ hint: Saxon-HE",
        );
    }
}
