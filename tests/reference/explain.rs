//! Where Saxon-HE 12 departs from the specification, or the specification leaves a choice. Each
//! reason is given only when the picture has the feature, and the results differ in no other way.

/// The section, what Saxon does there, and so a row of the manual's table.
pub type Reason = (&'static str, &'static str);

fn without(text: &str, dropped: impl Fn(char) -> bool) -> String {
    text.chars().filter(|&c| !dropped(c)).collect()
}

/// Whether two results have the same text around numbers that are the same up to so many
/// significant digits.
pub fn agree_to(digits: i32, grouping: char, ours: &str, theirs: &str) -> bool {
    let number = regex::Regex::new(r"(\d+\.?\d*|\.\d+)(e-?\d+)?").unwrap();
    let parts = |text: &str| {
        let plain = without(text, |c| c == grouping).replace(',', ".");
        let found = number.find(&plain)?;
        Some((
            plain[..found.start()].to_string(),
            plain[found.end()..].to_string(),
            found.as_str().parse::<f64>().ok()?,
        ))
    };
    let (Some(ours), Some(theirs)) = (parts(ours), parts(theirs)) else { return false };
    (ours.0, ours.1) == (theirs.0, theirs.1)
        && (ours.2 - theirs.2).abs() <= ours.2 * 10f64.powi(-digits)
}

const PASSIVE_E: Reason = ("4.7.3", "Drops or refuses an `e` that no active character follows");

pub fn format_number(call: &str, ours: &str, theirs: &str) -> Option<Reason> {
    let written = call.split('"').nth(1)?;
    let (picture, separator) = if call.ends_with("'eu')") {
        (crate::generate::european(written), '.')
    } else {
        (written.into(), ',')
    };
    let has = |pattern: &str| regex::Regex::new(pattern).unwrap().is_match(&picture);
    if ours.starts_with('!') || theirs.starts_with('!') {
        let reasons = [
            (
                ours == "!FODF1310" && has(r"[%‰][^;]*[\d#.,]e\d|[\d#.,]e\d[^;]*[%‰]"),
                ("4.7.3", "Accepts some pictures with both an exponent and a percent sign"),
            ),
            (
                ours == "!FODF1310" && has(r"(^|;)[^\d#.;]*,[^\d#.,;]"),
                ("4.7.3", "Accepts passive text after a leading grouping separator"),
            ),
            (theirs == "!FODF1310" && has(r"[\d#.]e[%‰]"), PASSIVE_E),
        ];
        return reasons.into_iter().find(|(applies, _)| *applies).map(|(_, reason)| reason);
    }
    type Step<'a> = (bool, &'a dyn Fn(&str) -> String, Reason);
    let steps: [Step; 3] = [
        (
            true,
            &|text| text.replace("e−", "e-"),
            ("4.7.5, step 13", "Writes a hyphen in a negative exponent, whatever the minus sign"),
        ),
        (
            has(r"\.[\d#]*,|,[^;]*e\d"),
            &|text| without(text, |c| c == separator),
            (
                "4.7.5, steps 10 and 11",
                "Misplaces grouping separators in a fraction and around an exponent",
            ),
        ),
        (has(r"e($|;)"), &|text| without(text, |c| c == 'e'), PASSIVE_E),
    ];
    let (mut ours, mut theirs) = (ours.to_string(), theirs.to_string());
    for (_, normalize, reason) in steps.iter().filter(|step| step.0) {
        (ours, theirs) = (normalize(&ours), normalize(&theirs));
        if ours == theirs {
            return Some(*reason);
        }
    }
    let digits =
        if call.contains("xs:float") { 7 } else { call.contains("e0), \"").then_some(15)? };
    // Saxon formats a float as the double of the same value.
    let widened = format!(
        "declare decimal-format eu {}; {}",
        crate::generate::EUROPEAN,
        call.replacen("xs:float(", "0e0 + xs:float(", 1)
    );
    let as_double = || {
        let result = crate::support::eval(&widened, &[]);
        let text = crate::support::text(&result["items"][0]["value"]).to_string();
        steps.iter().filter(|step| step.0).fold(text, |text, step| step.1(&text)) == theirs
    };
    (agree_to(digits, separator, &ours, &theirs) || (call.contains("xs:float") && as_double()))
        .then_some((
            "4.7.5, step 6",
            "Keeps more than the fewest digits of a float or a long double",
        ))
}

pub fn arithmetic(expression: &str, ours: &str, theirs: &str) -> Option<Reason> {
    let same_float = expression.contains("xs:float")
        && ours.parse::<f32>().ok()? == theirs.parse::<f32>().ok()?;
    let same = ours.contains('E')
        && (same_float || ours.parse::<f64>().ok()? == theirs.parse::<f64>().ok()?);
    same.then_some(("19.1.2.1", "Writes some floating-point values with more digits, as it may"))
}

pub fn integers_and_dates(call: &str, ours: &str, theirs: &str) -> Option<Reason> {
    let has = |pattern: &str| regex::Regex::new(pattern).unwrap().is_match(call);
    let reasons = [
        (
            has(r"\[\w1o,") && ours.trim_start_matches('0') == theirs.trim_start_matches('0'),
            ("9.8.4.3", "Does not pad an ordinal to its minimum width"),
        ),
        (
            has(r"\[f") && theirs.starts_with(ours),
            ("9.8.4.5", "Keeps fractional seconds beyond the pattern"),
        ),
        (
            has(r"\[f0##,\*-2\]")
                && ours.len() == 3
                && ours[..2].trim_end_matches('0') == theirs.trim_end_matches('0'),
            ("9.8.4.5", "Cuts a pattern for fractional seconds to the maximum width"),
        ),
        (
            has(r"\[Y(#1|01),2\]") && theirs.ends_with(ours),
            ("9.8.4.4", "Does not shorten the year for some patterns of two digits"),
        ),
    ];
    reasons.into_iter().find(|(applies, _)| *applies).map(|(_, reason)| reason)
}
