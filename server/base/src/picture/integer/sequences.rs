//! Numbering sequences other than digits and words.

#[derive(Clone, Debug)]
pub enum Sequence {
    Roman {
        upper_case: bool,
    },
    /// Letters, which go on as in `z`, `aa`, `ab`.
    Alphabet(Vec<char>),
    /// One character for each number: a zero if there is one, then runs from one upwards.
    Symbols(&'static Symbols),
    Han,
}

type Symbols = (Option<char>, &'static [(char, char)]);

const ALPHABETS: [&str; 7] = [
    "αβγδεζηθικλμνξοπρστυφχψω",
    "абвгдежзиклмнопрстуфхцчшщыэюя",
    "אבגדהוזחטיכלמנסעפצקרשת",
    "あいうえおかきくけこさしすせそたちつてとなにぬねのはひふへほまみむめもやゆよらりるれろわをん",
    "アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヲン",
    "いろはにほへとちりぬるをわかよたれそつねならむうゐのおくやまけふこえてあさきゆめみしゑひもせす",
    "イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセス",
];

const SYMBOLS: &[Symbols] = &[
    (Some('⓪'), &[('①', '⑳'), ('㉑', '㉟'), ('㊱', '㊿')]),
    (None, &[('⑴', '⒇')]),
    (Some('🄀'), &[('⒈', '⒛')]),
    (Some('⓿'), &[('❶', '❿'), ('⓫', '⓴')]),
    (None, &[('⓵', '⓾')]),
    (Some('🄋'), &[('➀', '➉')]),
    (Some('🄌'), &[('➊', '➓')]),
    (None, &[('㈠', '㈩')]),
    (None, &[('㊀', '㊉')]),
];

impl Sequence {
    /// The sequence in which this character is the number one.
    pub fn starting_with(one: char) -> Option<Sequence> {
        match one {
            'i' | 'I' => return Some(Sequence::Roman { upper_case: one == 'I' }),
            '一' => return Some(Sequence::Han),
            // Saxon continues from any Latin letter.
            'a'..='z' => return Some(Sequence::Alphabet((one..='z').collect())),
            'A'..='Z' => return Some(Sequence::Alphabet((one..='Z').collect())),
            _ => {}
        }
        let mut alphabets =
            ALPHABETS.iter().flat_map(|letters| [letters.to_string(), letters.to_uppercase()]);
        let alphabet = alphabets
            .find(|letters| letters.starts_with(one))
            .map(|letters| Sequence::Alphabet(letters.chars().collect()));
        alphabet
            .or_else(|| SYMBOLS.iter().find(|(_, runs)| runs[0].0 == one).map(Sequence::Symbols))
    }

    /// `None` outside the range of the sequence.
    pub fn format(&self, value: u64, traditional: bool) -> Option<String> {
        match self {
            Sequence::Roman { upper_case } => {
                roman(value).map(|text| if *upper_case { text.to_uppercase() } else { text })
            }
            Sequence::Alphabet(letters) if traditional && letters[0] == 'α' => greek(value),
            Sequence::Alphabet(letters) if traditional && letters[0] == 'Α' => {
                greek(value).map(|text| text.to_uppercase())
            }
            Sequence::Alphabet(letters) => alphabetic(value, letters),
            Sequence::Symbols((zero, _)) if value == 0 => zero.map(String::from),
            Sequence::Symbols((_, runs)) => runs
                .iter()
                .flat_map(|&(first, last)| first..=last)
                .nth(usize::try_from(value - 1).ok()?)
                .map(String::from),
            Sequence::Han => han(value),
        }
    }

    pub fn describe(&self) -> String {
        let start: Vec<String> = (1..=3).filter_map(|value| self.format(value, false)).collect();
        let name =
            if matches!(self, Sequence::Roman { .. }) { "Roman numerals" } else { "the sequence" };
        format!("{name} {} …", start.join(" "))
    }
}

fn roman(mut value: u64) -> Option<String> {
    const NUMERALS: [(u64, &str); 13] = [
        (1000, "m"),
        (900, "cm"),
        (500, "d"),
        (400, "cd"),
        (100, "c"),
        (90, "xc"),
        (50, "l"),
        (40, "xl"),
        (10, "x"),
        (9, "ix"),
        (5, "v"),
        (4, "iv"),
        (1, "i"),
    ];
    (1..10_000).contains(&value).then(|| {
        let mut out = String::new();
        for (worth, numeral) in NUMERALS {
            out.push_str(&numeral.repeat((value / worth) as usize));
            value %= worth;
        }
        out
    })
}

fn alphabetic(mut value: u64, letters: &[char]) -> Option<String> {
    let base = letters.len() as u64;
    // An alphabet of one letter would be a tally.
    if value == 0 || (base == 1 && value > 1000) {
        return None;
    }
    let mut reversed = Vec::new();
    while value > 0 {
        reversed.push(letters[((value - 1) % base) as usize]);
        value = (value - 1) / base;
    }
    Some(reversed.iter().rev().collect())
}

/// The digits of a number below 10,000, each with its power of ten, without the zeros.
fn places(value: u64) -> impl Iterator<Item = (usize, usize)> {
    (0..4)
        .rev()
        .map(move |power| (power as usize, (value / 10u64.pow(power) % 10) as usize))
        .filter(|(_, digit)| *digit > 0)
}

fn greek(value: u64) -> Option<String> {
    const LETTERS: [&str; 3] = ["αβγδεϛζηθ", "ικλμνξοπϟ", "ρστυφχψωϡ"];
    let numeral = |(power, digit): (usize, usize)| {
        (power == 3).then_some('͵').into_iter().chain(LETTERS[power % 3].chars().nth(digit - 1))
    };
    (1..10_000)
        .contains(&value)
        .then(|| places(value).flat_map(numeral).chain(['\u{374}']).collect())
}

fn han(value: u64) -> Option<String> {
    let numeral = |(power, digit): (usize, usize)| {
        let is_written = digit > 1 || power == 0;
        let digit =
            if is_written { "〇一二三四五六七八九".chars().nth(digit) } else { None };
        digit.into_iter().chain(power.checked_sub(1).and_then(|unit| "十百千".chars().nth(unit)))
    };
    match value {
        0 => Some("〇".into()),
        1..10_000 => Some(places(value).flat_map(numeral).collect()),
        _ => None,
    }
}
