//! Random values and pictures.

use fastrand::Rng;

pub const CALLS: usize = 10_000;

/// `NUMPIC_SEED` picks another run.
pub fn seeded(salt: u64) -> Rng {
    Rng::with_seed(
        std::env::var("NUMPIC_SEED").map_or(1, |seed| seed.parse().unwrap()) * 1_000 + salt,
    )
}

/// The manual's figures are those of the usual seed.
pub fn published(claims: &[String]) -> Result<(), libtest_mimic::Failed> {
    if std::env::var_os("NUMPIC_SEED").is_some() {
        Ok(())
    } else {
        crate::support::published(claims)
    }
}

pub fn pick<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

fn digits(rng: &mut Rng, count: std::ops::RangeInclusive<usize>) -> String {
    (0..rng.usize(count)).map(|_| rng.digit(10)).collect()
}

/// A number in plain notation. A third of them end in a half.
pub fn number(rng: &mut Rng) -> String {
    let sign = pick(rng, &["", "", "-"]);
    let whole = match rng.u8(..10) {
        0..3 => "0".into(),
        3 => digits(rng, 8..=17),
        4 => "9".repeat(rng.usize(1..5)),
        _ => digits(rng, 1..=7),
    };
    let fraction = match rng.u8(..12) {
        0..2 => String::new(),
        2..5 => format!(".{}5", digits(rng, 0..=4)),
        5 => pick(rng, &[".125", ".375", ".25", ".0625", ".005", ".0005", ".995", ".9995", ".05"])
            .into(),
        6 => format!(".{}{}", "0".repeat(rng.usize(1..9)), digits(rng, 1..=4)),
        7 => format!(".{}", digits(rng, 8..=18)),
        _ => format!(".{}", digits(rng, 1..=5)),
    };
    format!("{sign}{whole}{fraction}")
}

/// Digit signs, with separators at regular or irregular places.
fn signs(rng: &mut Rng, first: &str, second: &str, grouped: bool) -> String {
    let all = first.repeat(rng.usize(..5)) + &second.repeat(rng.usize(..4));
    let size = rng.usize(1..5);
    let is_regular = rng.bool();
    let separator = |rng: &mut Rng, left: usize| {
        grouped && left > 0 && if is_regular { left.is_multiple_of(size) } else { rng.u8(..3) == 0 }
    };
    all.chars()
        .enumerate()
        .map(
            |(i, sign)| {
                if separator(rng, all.len() - i - 1) { format!("{sign},") } else { sign.into() }
            },
        )
        .collect()
}

fn sub_picture(rng: &mut Rng, exponent: &str) -> String {
    let mandatory = pick(rng, &["0", "0", "0", "0", "0", "0", "0", "9", "1"]);
    let grouped = rng.bool();
    let mut picture = pick(rng, &["", "", "", "", "$", "(", "€ ", "-", "+", "No ", "%"])
        .to_string()
        + &signs(rng, "#", mandatory, grouped);
    if rng.u8(..3) > 0 {
        let grouped = rng.u8(..8) == 0;
        picture += &format!(".{}", signs(rng, mandatory, "#", grouped));
    }
    if rng.u8(..6) == 0 {
        picture += &format!("{exponent}{}", "0".repeat(rng.usize(1..4)));
    }
    picture + pick(rng, &["", "", "", "", "", "%", "‰", " kg", ")", " €", " CR"])
}

/// About a third are damaged by a random edit or two.
pub fn picture(rng: &mut Rng, exponent: &str) -> String {
    let mut picture = sub_picture(rng, exponent);
    if rng.u8(..5) == 0 {
        picture = format!("{picture};{}", sub_picture(rng, exponent));
    }
    let mut chars: Vec<char> = picture.chars().collect();
    for _ in 0..[0, 0, 0, 0, 1, 2][rng.usize(..6)] {
        let at = rng.usize(..=chars.len());
        match rng.u8(..3) {
            0 if at < chars.len() => drop(chars.drain(at..=at)),
            _ => {
                chars.insert(at, rng.choice("#0.,;%‰ xeE'-5".chars().collect::<Vec<_>>()).unwrap())
            }
        }
    }
    chars.into_iter().collect()
}

/// The same picture for a decimal format with the European separators.
pub fn european(picture: &str) -> String {
    picture
        .chars()
        .map(|c| {
            if c == '.' {
                ','
            } else if c == ',' {
                '.'
            } else {
                c
            }
        })
        .collect()
}

pub const EUROPEAN: &str =
    "decimal-separator=',' grouping-separator='.' minus-sign='−' NaN='n/a' infinity='∞'";
