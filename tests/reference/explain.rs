//! Where Saxon-HE 12 departs from the specification, or the specification leaves a choice. Each reason is given only
//! when the picture has the feature, and the results differ in no other way.

fn without(text: &str, dropped: impl Fn(char) -> bool) -> String {
    text.chars().filter(|&c| !dropped(c)).collect()
}

/// Whether two results are the same up to so many significant digits.
fn agree_to(digits: usize, ours: &str, theirs: &str) -> bool {
    let significant = |text: &str| {
        format!("0.{}", without(text.split('e').next().unwrap(), |c| !c.is_ascii_digit()).trim_start_matches('0'))
            .parse::<f64>()
    };
    let affixes = |text| without(text, |c| c.is_ascii_digit() || ".,-−".contains(c));
    affixes(ours) == affixes(theirs)
        && significant(ours)
            .ok()
            .zip(significant(theirs).ok())
            .is_some_and(|(a, b)| (a - b).abs() <= 10f64.powi(-(digits as i32)) * 2.0)
}

const PASSIVE_E: &str =
    "4.7.3: an exponent-separator with no active character after it is passive; Saxon drops or refuses it";

pub fn format_number(call: &str, ours: &str, theirs: &str) -> Option<&'static str> {
    let written = call.split('"').nth(1)?;
    let (picture, separator) =
        if call.ends_with("'eu')") { (crate::generate::european(written), '.') } else { (written.into(), ',') };
    let has = |pattern: &str| regex::Regex::new(pattern).unwrap().is_match(&picture);
    if ours.starts_with('!') || theirs.starts_with('!') {
        let reasons = [
            (
                ours == "!FODF1310" && has(r"[%‰][^;]*[\d#.,]e\d|[\d#.,]e\d[^;]*[%‰]"),
                "4.7.3: a sub-picture with an exponent has no percent or per-mille sign; Saxon misses one that is not next to the digits",
            ),
            (
                ours == "!FODF1310" && has(r"(^|;)[^\d#.;]*,[^\d#.,;]"),
                "4.7.3: no passive character stands between active ones; Saxon allows one after a leading grouping separator",
            ),
            (theirs == "!FODF1310" && has(r"[\d#.]e[%‰]"), PASSIVE_E),
        ];
        return reasons.into_iter().find(|(applies, _)| *applies).map(|(_, reason)| reason);
    }
    type Step<'a> = (bool, &'a dyn Fn(&str) -> String, &'static str);
    let steps: [Step; 3] = [
        (
            true,
            &|text| text.replace("e−", "e-"),
            "4.7.5 step 13: a negative exponent has the minus-sign property; Saxon always writes a hyphen",
        ),
        (
            has(r"\.[\d#]*,|,[^;]*e\d"),
            &|text| without(text, |c| c == separator),
            "4.7.5 steps 10 and 11: Saxon misplaces grouping separators in a fraction and around an exponent",
        ),
        (has(r"e($|;)"), &|text| without(text, |c| c == 'e'), PASSIVE_E),
    ];
    let (mut ours, mut theirs) = (ours.to_string(), theirs.to_string());
    for (_, normalize, reason) in steps.into_iter().filter(|step| step.0) {
        (ours, theirs) = (normalize(&ours), normalize(&theirs));
        if ours == theirs {
            return Some(reason);
        }
    }
    let digits = if call.contains("xs:float") { 6 } else { call.contains("e0), \"").then_some(15)? };
    // Saxon formats a float as the double of the same value.
    let widened = format!(
        "declare decimal-format eu {}; {}",
        crate::generate::EUROPEAN,
        call.replacen("xs:float(", "0e0 + xs:float(", 1)
    );
    let as_double = || crate::support::eval(&widened, &[])["items"][0]["value"] == theirs;
    (agree_to(digits, &ours, &theirs) || (call.contains("xs:float") && as_double())).then_some(
        "4.7.5 step 6: the decimal with the fewest digits is used; Saxon keeps more for a float and for a long double",
    )
}

pub fn arithmetic(expression: &str, ours: &str, theirs: &str) -> Option<&'static str> {
    let same_float = expression.contains("xs:float") && ours.parse::<f32>().ok()? == theirs.parse::<f32>().ok()?;
    let same = ours.contains('E') && (same_float || ours.parse::<f64>().ok()? == theirs.parse::<f64>().ok()?);
    same.then_some("F&O 3.1, 19.1.2.1: any digits that read back as the same value may be written; Saxon's are not always the fewest")
}

pub fn integers_and_dates(call: &str, ours: &str, theirs: &str) -> Option<&'static str> {
    let has = |pattern: &str| regex::Regex::new(pattern).unwrap().is_match(call);
    let reasons = [
        (
            has(r"\[\w1o,") && ours.trim_start_matches('0') == theirs.trim_start_matches('0'),
            "9.8.4.3: a minimum width adds mandatory digits; Saxon adds none to an ordinal",
        ),
        (
            has(r"\[f") && theirs.starts_with(ours),
            "9.8.4.5 step 7: digits beyond those of the pattern are removed; Saxon keeps them",
        ),
        (
            has(r"\[Y(#1|01),2\]") && theirs.ends_with(ours),
            "9.8.4.4: with no maximum width, a pattern of two digit signs gives the year modulo 100",
        ),
    ];
    reasons.into_iter().find(|(applies, _)| *applies).map(|(_, reason)| reason)
}
