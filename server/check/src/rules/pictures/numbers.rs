//! Number pictures that are valid, and don't print what they seem to.

use numpic_base::picture::number::{self, Intent, Picture, Role, Symbol};
use numpic_base::picture::{DecimalFormat, Property};
use numpic_base::text::quoted;
use numpic_base::value::{Atomic, Number, Processor};
use numpic_model::project::RuleLevel;

use super::intent::with_intent;
use crate::rules::{Check, Checker, PictureUse, Rule, edit, xquery, xslt};

pub static SWAPPED_SEPARATORS: Rule = Rule {
    name: "swapped-separators",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "A valid picture uses the decimal and the grouping separator the other way round.",
    why: "A picture is read by the decimal format in force. With the default one, `#.###,##` has \
          five decimals and no grouping, and `0,00` has groups of two and no decimals.",
    example: xquery("format-number(@price, '0,00')", "format-number(@price, '0.00')"),
    checks: &[Check::Picture(swapped)],
};

pub static NO_LEADING_ZERO: Rule = Rule {
    name: "no-leading-zero",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "A picture has only optional digits before its decimal separator.",
    why: "Values below one then print as `.35`. A picture that starts with the separator is taken \
          as meant.",
    example: xquery("format-number(@price, '#,###.00')", "format-number(@price, '#,##0.00')"),
    checks: &[Check::Picture(no_leading_zero)],
};

pub static PROCESSOR_DIFFERENCE: Rule = Rule {
    name: "processor-difference",
    level: RuleLevel::Hint,
    codes: &[],
    summary: "The XSLT 1.0 processors print different things for a picture.",
    why: "XSLT 1.0 leaves pictures to the processor. They also round halves differently with any \
          picture, which is reported only for a constant value. Setting `processor` silences the \
          rule.",
    example: xslt(
        "1.0",
        r#"<xsl:value-of select="format-number(n, '#,##,##0')"/>"#,
        r#"<xsl:value-of select="format-number(n, '#,##0')"/>"#,
    ),
    checks: &[Check::Picture(difference)],
};

/// The result on each processor that counts, if none rejects the picture.
pub(super) fn results(
    usage: &PictureUse,
    format: &DecimalFormat,
    value: &Number,
) -> Option<Vec<(Processor, String)>> {
    let processors = usage.node.scope.language.processors().iter();
    processors
        .map(|&processor| {
            Some((processor, number::format(processor, value, usage.text(), format).ok()?))
        })
        .collect()
}

fn swapped<'a>(checker: &mut Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<()> {
    let format = usage.certain_format()?;
    let symbols = number::symbols(usage.text(), format);
    let positive = symbols.split(|symbol| symbol.role == Role::PatternSeparator).next()?;
    let last = positive.iter().rposition(|symbol| {
        symbol.role == Role::GroupingSeparator && ".,".contains(symbol.character)
    })?;
    let after: Vec<Role> = positive[last + 1..]
        .iter()
        .map(|symbol| symbol.role)
        .take_while(|role| role.is_active())
        .collect();
    let looks_like_decimals =
        match positive[..last].iter().any(|symbol| symbol.role == Role::DecimalSeparator) {
            true => matches!(after.len(), 1 | 2),
            false => after == [Role::MandatoryDigit; 2],
        };
    if !looks_like_decimals || usage.is_for_another_branch(checker) {
        return None;
    }
    let Intent::OtherFormat { .. } = number::intent(usage.text(), format)? else { return None };
    let (_, printed) = results(usage, format, &Number::Double(1234.56))?.remove(0);
    let diagnostic = usage.finding(
        &SWAPPED_SEPARATORS,
        positive[last].span,
        format!("this prints 1234.56 as {}", quoted(&printed)),
    )?;
    checker.report_at(usage.node, with_intent(checker, usage, format, diagnostic, false))
}

fn no_leading_zero<'a>(checker: &mut Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<()> {
    let format = usage.certain_format()?;
    let picture = Picture::parse(usage.text(), format)
        .ok()
        .filter(|picture| picture.positive.minimum_integer_part_size == 0)?;
    let symbols = number::symbols(usage.text(), format);
    let is_last_digit = |pair: &&[Symbol]| {
        pair[0].role == Role::OptionalDigit && pair[1].role == Role::DecimalSeparator
    };
    let digits: Vec<&Symbol> =
        symbols.windows(2).filter(is_last_digit).map(|pair| &pair[0]).collect();
    let zero = format.marker(Property::ZeroDigit);
    let sample = 0.35 / f64::from(picture.positive.multiplier);
    let lacks_zero = |printed: &String| {
        printed
            .strip_prefix(&picture.positive.prefix)
            .is_some_and(|number| !number.starts_with(zero))
    };
    let printed = results(usage, format, &Number::Double(sample))?
        .into_iter()
        .map(|(_, printed)| printed)
        .find(lacks_zero)?;
    if !picture.positive.fractional_part_grouping_positions.is_empty() {
        return None;
    }
    let fixed: String = symbols
        .iter()
        .map(|symbol| {
            if digits.iter().any(|digit| digit.span == symbol.span) {
                zero
            } else {
                symbol.character
            }
        })
        .collect();
    let message = format!(
        "no digit is mandatory before the decimal separator, so {sample} prints as {}; write {}",
        quoted(&printed),
        quoted(&fixed)
    );
    let diagnostic = usage.finding(&NO_LEADING_ZERO, digits.first()?.span, message)?;
    checker.report_at(
        usage.node,
        diagnostic.unsafe_fix(
            format!("Write {}", quoted(&fixed)),
            edit::rewrite_picture(usage.picture, checker.file, &fixed),
        ),
    )
}

fn difference<'a>(checker: &mut Checker<'_, 'a>, usage: &PictureUse<'_, 'a>) -> Option<()> {
    /// None of them is a half at any number of decimals that is in use.
    const SAMPLES: [f64; 6] = [1234.5678, 0.4321, 123.0, 0.0, -1234.5678, 1234567.0];
    if usage.node.scope.language.processor.is_some() {
        return None;
    }
    let format = usage.certain_format()?;
    let constant =
        usage.call.value.and_then(|value| checker.semantics.atomic(value, usage.node.scope));
    let constant = constant.as_ref().and_then(Atomic::as_number).map(Number::to_f64);
    results(usage, format, &Number::Double(-1.0))?;
    let differs = |value: f64| {
        Some((
            value,
            results(usage, format, &Number::Double(value))
                .filter(|all| all.iter().any(|(_, printed)| *printed != all[0].1))?,
        ))
    };
    let (value, all) = constant.into_iter().chain(SAMPLES).find_map(differs)?;
    let printed: Vec<String> = all
        .iter()
        .map(|(processor, printed)| format!("{} on {}", quoted(printed), processor.title()))
        .collect();
    checker.report_at(
        usage.node,
        usage.finding(
            &PROCESSOR_DIFFERENCE,
            usage.whole(),
            format!("{value} prints as {}", printed.join(", ")),
        )?,
    )
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{check, check_fix};

    #[test]
    fn swapped_separators() {
        check(
            "format-number(@a, '#.###,##')\n                        ^ warning: prints 1234.56 \
             as `1234.56`",
        );
        check(
            "declare default decimal-format decimal-separator=',' grouping-separator='.';\n\
             format-number(@a, '0.00')\n                    ^ warning: write `0,00`",
        );
        check(
            "format-number(@a, '0.000,000'), format-number(@a, '#,##,##0'), format-number(@a, \
             '00,00,00'), format-number(@a, '#,##0')",
        );
    }

    #[test]
    fn no_leading_zero() {
        check_fix("format-number(@a, '#,###.00;(#.00)')", "'#,##0.00;(0.00)'");
        check("format-number(@a, '.00'), format-number(@a, '#,###'), format-number(@a, '#.0e0')");
        check(
            "//- numpic.toml\nprocessor = 'xalan'\n//- a.xsl 1.0 template\n<p \
             a=\"{format-number(a, '#.##')}\"/>",
        );
    }

    #[test]
    fn processor_difference() {
        check(
            r#"//- a.xsl 1.0 template
            <p a="{format-number(0.625, '0.00')}" b="{format-number(a, '#,##0.00')}" c="{format-number(a, '0%')}"/>
                                         ^^^^ hint: `0.62` on Saxon, `0.63` on libxslt"#,
        );
    }
}
