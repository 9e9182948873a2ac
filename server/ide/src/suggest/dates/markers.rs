//! The markers that a date picture may be made of, each with what it prints for the examples.

use numpic_base::picture::date::names::{LANGUAGES, Names};
use numpic_base::picture::date::{COMPONENTS, Conventions, Picture};
use numpic_base::value::{AtomicType, Moment};

pub struct Marker {
    /// Without its brackets.
    pub text: String,
    pub component: char,
    /// The less, the likelier it is meant.
    pub cost: usize,
    /// One for each example.
    pub results: Vec<String>,
}

/// Some components, and their presentations with the cost of each.
const PRESENTATIONS: [(&str, &[(&str, usize)]); 12] = [
    ("Y", &[("0001", 0), ("", 1), ("01", 2), (",*-1", 30), ("001", 30), ("I", 8), ("i", 10)]),
    ("MDHh", &[("01", 0), ("", 0), ("001", 30)]),
    ("ms", &[("01", 0), ("1", 4), ("001", 30)]),
    ("dWw", &[("", 14), ("01", 15), ("001", 15)]),
    ("F", &[("1", 16), ("01", 20)]),
    (
        "YMDdWwHhms",
        &[("1o", 2), ("01o", 8), ("w", 6), ("W", 6), ("Ww", 6), ("wo", 6), ("Wo", 6), ("Wwo", 6)],
    ),
    ("MDdWwHhms", &[("I", 14), ("i", 16), ("A", 40), ("a", 40)]),
    ("MF", &[("Nn", 0), ("N", 1), ("n", 1)]),
    (
        "P",
        &[
            ("N,*-2", 0),
            ("n,*-2", 0),
            ("Nn,*-2", 1),
            ("", 0),
            ("N", 0),
            ("Nn", 1),
            ("N,*-1", 8),
            ("n,*-1", 8),
        ],
    ),
    (
        "f",
        &[
            ("001", 0),
            ("01", 2),
            ("1", 3),
            ("0001", 4),
            ("00001", 5),
            ("000001", 3),
            ("000000001", 4),
            ("0##", 6),
            ("0########", 7),
        ],
    ),
    (
        "Zz",
        &[
            ("", 0),
            ("0000", 1),
            ("00", 2),
            ("0", 3),
            ("0:00", 3),
            ("00:00t", 1),
            ("0000t", 1),
            ("00t", 1),
            ("0t", 2),
            ("Z", 25),
        ],
    ),
    ("EC", &[("", 10), ("N", 10), ("Nn", 11)]),
];

/// The most letters of a name, each with its cost.
const NAME_WIDTHS: [(usize, usize); 5] = [(3, 1), (2, 4), (4, 6), (5, 8), (1, 14)];

/// It stands for the quarter of the year, for which a picture has no marker.
pub const QUARTER: char = 'Q';

impl Marker {
    pub fn is_name(&self) -> bool {
        "MF".contains(self.component) && self.text[1..].starts_with(['N', 'n'])
    }
}

fn texts() -> Vec<(String, usize)> {
    let mut all = Vec::new();
    for (components, presentations) in PRESENTATIONS {
        for (component, (presentation, cost)) in
            components.chars().flat_map(|it| presentations.iter().map(move |own| (it, own)))
        {
            let is_rare = component == 'z' || ("dWw".contains(component) && components.len() > 3);
            let rarity = if is_rare { 8 } else { 0 };
            all.push((format!("{component}{presentation}"), cost + rarity));
            if components == "MF" {
                all.extend(NAME_WIDTHS.map(|(most, more)| {
                    (format!("{component}{presentation},*-{most}"), cost + more)
                }));
            }
        }
    }
    all
}

/// Those that print something which each of some texts has.
pub fn markers(
    examples: &[(Moment, &str)],
    kind: AtomicType,
    conventions: &Conventions,
) -> Vec<Marker> {
    let has = |(text, _): &(String, usize)| {
        COMPONENTS.iter().any(|it| text.starts_with(it.specifier) && it.absent_from != Some(kind))
    };
    let all = Vec::from_iter(texts().into_iter().filter(has));
    let picture =
        Picture::parse(&String::from_iter(all.iter().map(|(text, _)| format!("[{text}]"))), kind);
    let segments = picture.map(|it| it.segments).unwrap_or_default();
    let marker = |((text, cost), segment): ((String, usize), _)| {
        let picture = Picture { segments: vec![segment] };
        let result = |(moment, wanted): &(Moment, &str)| {
            picture.format(moment, conventions).ok().filter(|it| wanted.contains(it))
        };
        let results = Option::<Vec<_>>::from_iter(examples.iter().map(result))
            .filter(|all| all.iter().any(|it| !it.is_empty()))?;
        Some(Marker { component: text.chars().next()?, text, cost, results })
    };
    let quarters = examples.iter().map(|(moment, text)| {
        Some(moment.month.div_ceil(3).to_string()).filter(|it| text.contains(it))
    });
    let quarter = Option::<Vec<_>>::from_iter(quarters).filter(|_| kind != AtomicType::Time);
    let quarter = quarter.map(|results| Marker {
        text: QUARTER.into(),
        component: QUARTER,
        cost: 8,
        results,
    });
    all.into_iter().zip(segments).filter_map(marker).chain(quarter).collect()
}

/// The other languages in which each text has the start of the name of its month or its day.
pub fn languages(examples: &[(Moment, &str)]) -> Vec<&'static str> {
    let has_name = |names: &Names, (moment, text): &(Moment, &str)| {
        let (text, day) = (text.to_lowercase(), moment.day_of_week() as u8);
        [names.month(moment.month, 1, 3), names.day(day, 1, 3)]
            .iter()
            .any(|it| !it.contains(char::is_numeric) && text.contains(&it.to_lowercase()))
    };
    let fits = |tag: &&str| {
        Names::of(tag).is_some_and(|names| examples.iter().all(|it| has_name(&names, it)))
    };
    LANGUAGES.into_iter().skip(1).filter(fits).take(4).collect()
}
