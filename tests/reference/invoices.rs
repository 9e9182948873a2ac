//! Valid invoices under EN 16931, one for each category of VAT, with every amount that its rules check.
//! Each amount stands on a line of its own.

/// Each code with its rate. `O` has none.
const CATEGORIES: [(&str, Option<u32>); 9] = [
    ("S", Some(20)),
    ("L", Some(10)),
    ("M", Some(5)),
    ("Z", Some(0)),
    ("E", Some(0)),
    ("AE", Some(0)),
    ("G", Some(0)),
    ("K", Some(0)),
    ("O", None),
];

/// Fills in a template. A line that starts with `?word ` is kept only if that word applies.
fn invoice(template: &str, (code, rate): (&str, Option<u32>)) -> String {
    const TAXABLE: u32 = 1_300;
    let tax = TAXABLE * rate.unwrap_or(0) / 100;
    let applies = |word: &str| match word {
        "rated" => rate.is_some(),
        "exempt" => !["S", "L", "M", "Z"].contains(&code),
        other => panic!("{other}"),
    };
    let kept = template.lines().filter_map(|line| match line.strip_prefix('?') {
        Some(rest) => rest.split_once(' ').filter(|(word, _)| applies(word)).map(|(_, it)| it),
        None => Some(line),
    });
    Vec::from_iter(kept)
        .join("\n")
        .replace("{code}", code)
        .replace("{rate}", &rate.unwrap_or(0).to_string())
        .replace("{tax}", &format!("{tax}.00"))
        .replace("{gross}", &format!("{}.00", TAXABLE + tax))
        .replace("{due}", &format!("{}.10", TAXABLE + tax - 200))
}

/// Those in a syntax, `UBL` or `CII`, each with its category.
pub fn valid(syntax: &str) -> Vec<(&'static str, String)> {
    let template = if syntax == "UBL" {
        include_str!("invoice-ubl.txt")
    } else {
        include_str!("invoice-cii.txt")
    };
    CATEGORIES.iter().map(|category| (category.0, invoice(template, *category))).collect()
}
