//! The processors whose behaviour is modelled, in one table.

mod habits;
mod numerals;

pub use habits::Habits;
pub use numerals::java_digits;

use super::{Number, ShortDecimal, decimal};
use crate::text;

/// A processor of XSLT. Only the first two go beyond 1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Processor {
    W3c,
    Saxon,
    Libxslt,
    Xalan,
    Jdk,
    Dotnet,
}

/// All that a processor does in its own way.
pub struct Model {
    /// The name in settings.
    pub name: &'static str,
    /// The name in messages.
    pub title: &'static str,
    /// Whether it has XPath 2.0 and later.
    is_modern: bool,
    /// What `string()` gives for a number.
    write: fn(&Number) -> String,
    /// What `number()` gives for text without white space around it.
    read: fn(&str) -> Option<f64>,
    /// The same for a short decimal, and faster.
    pub read_short: fn(ShortDecimal) -> f64,
    /// `round()`, unless it is exact.
    pub round: Option<fn(f64) -> f64>,
    pub reads_exponent_literals: bool,
    /// Whether it adds, subtracts and multiplies what it knows to be whole in 32 bits.
    pub has_32_bit_integers: bool,
    pub pictures: PictureEngine,
    pub combining: Combining,
    /// Whether it takes a decimal format with one character for two things.
    pub survives_bad_format: bool,
    /// Whether it formats without the picture when the decimal format is not declared.
    pub survives_missing_format: bool,
    /// Whether it complains of a bad picture, and goes on with one of its own.
    pub survives_bad_picture: bool,
    /// What `format-number` does with a half, as a clause.
    pub halves: &'static str,
    /// Whether that is to round it up. Otherwise it goes to the even digit.
    pub rounds_halves_up: bool,
    /// Whether it evaluates a local variable only when that is read, and a global one likewise.
    pub defers_locals: bool,
    pub defers_globals: bool,
    /// Whether it sorts text by a language, where the stylesheet names none.
    pub collates: bool,
    /// The system properties `version`, `vendor` and `vendor-url`.
    pub identity: [&'static str; 3],
    habits: Habits,
    /// How the namespaces start in which it may have extensions of its own.
    pub extension_namespaces: &'static [&'static str],
    /// The modules of EXSLT that it has.
    pub exslt: &'static [&'static str],
    /// The functions of those modules that it does not have.
    pub lacks_of_exslt: &'static [&'static str],
}

/// An implementation of `format-number`.
#[derive(Clone, Copy)]
pub enum PictureEngine {
    Specification,
    Saxon,
    Libxslt,
    Xalan,
    Jdk,
    Dotnet,
}

/// What becomes of several declarations of one decimal format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Combining {
    /// Each property comes from the highest import precedence that sets it.
    ByPrecedence,
    /// They have to agree in every property, defaults included.
    Identical,
    /// Of the unnamed format, imported ones do not count. Of a named one, the first does.
    FirstNamed,
    /// The last one counts, and a module comes after the one that takes it in.
    LastRead,
}

/// The specifications. What they leave open is as in Saxon.
const W3C: Model = Model {
    name: "w3c",
    title: "Saxon",
    is_modern: true,
    write: Number::to_string,
    read: Number::parse_float,
    read_short: ShortDecimal::nearest,
    round: None,
    reads_exponent_literals: true,
    has_32_bit_integers: false,
    pictures: PictureEngine::Specification,
    combining: Combining::ByPrecedence,
    survives_bad_format: false,
    survives_missing_format: false,
    survives_bad_picture: false,
    halves: "halves round to even",
    rounds_halves_up: false,
    defers_locals: true,
    defers_globals: true,
    collates: false,
    identity: ["3.0", "Saxonica", "http://www.saxonica.com/"],
    habits: Habits::IGNORES_SPACE_OF_DTD,
    extension_namespaces: &["http://saxon.sf.net/"],
    exslt: &["common"],
    lacks_of_exslt: &[],
};

/// Saxon-HE 12.
const SAXON: Model = Model {
    name: "saxon",
    write: numerals::write_as_saxon,
    pictures: PictureEngine::Saxon,
    habits: W3C
        .habits
        .union(Habits::NEEDS_FROM_ABOVE)
        .union(Habits::MISTYPES_ROUNDED)
        .union(Habits::ORDERS_ZEROS),
    ..W3C
};

/// libxslt 1.1.35.
const LIBXSLT: Model = Model {
    name: "libxslt",
    title: "libxslt",
    is_modern: false,
    write: |number| write_in_v1(number, numerals::write_with_15_digits),
    read: numerals::read_digit_by_digit,
    read_short: ShortDecimal::sum_of_parts,
    pictures: PictureEngine::Libxslt,
    combining: Combining::FirstNamed,
    survives_bad_format: true,
    survives_bad_picture: true,
    halves: "halves round up",
    rounds_halves_up: true,
    defers_locals: false,
    defers_globals: false,
    identity: ["1.0", "libxslt", "http://xmlsoft.org/XSLT/"],
    habits: Habits::MISSES_FIRST_PRECEDING
        .union(Habits::NUMBERS_NOTHING_AS_ZERO)
        .union(Habits::OMITS_EMPTY_NUMBER)
        .union(Habits::COUNTS_BELOW_FROM)
        .union(Habits::APPLIES_ALL_IMPORTS)
        .union(Habits::FILTERS_UNSORTED_KEY)
        .union(Habits::SORTS_KEY_BY_KEY)
        .union(Habits::STRIPS_BESIDE_COMMENTS),
    extension_namespaces: &[
        "http://xmlsoft.org/",
        "http://icl.com/saxon",
        "http://www.jclark.com/xt",
        "org.apache.xalan.",
    ],
    exslt: &["common", "math", "strings", "sets", "dates-and-times", "dynamic", "functions"],
    ..W3C
};

/// What Xalan and the JDK have in common.
const OF_JAVA: Habits = Habits::NUMBERS_NOTHING_AS_ZERO
    .union(Habits::OMITS_EMPTY_NUMBER)
    .union(Habits::COUNTS_AFTER_FROM)
    .union(Habits::TRUNCATES_POSITIONS)
    .union(Habits::COUNTS_UTF_16)
    .union(Habits::KEEPS_EMPTY_FIELDS)
    .union(Habits::KEYS_NOTHING_AS_EMPTY)
    .union(Habits::HAS_LENIENT_DATES)
    .union(Habits::DROPS_TEST_OF_DESCENT)
    .union(Habits::IGNORES_XML_BASE);

/// Xalan-J 2.7.2.
const XALAN: Model = Model {
    name: "xalan",
    title: "Xalan",
    is_modern: false,
    write: |number| write_in_v1(number, |value| decimal::to_string(&java_digits(value))),
    read: numerals::read_plain_digits,
    round: Some(|value| (value + 0.5).floor().copysign(value)),
    reads_exponent_literals: false,
    pictures: PictureEngine::Xalan,
    combining: Combining::Identical,
    survives_bad_format: true,
    defers_locals: false,
    collates: true,
    identity: ["1.0", "Apache Software Foundation", "http://xml.apache.org/xalan-j"],
    habits: OF_JAVA
        .union(Habits::DROPS_PARAMETERS)
        .union(Habits::SHORTENS_FRAGMENTS)
        .union(Habits::DENIES_HYPHENATED)
        .union(Habits::RESOLVES_EVERY_CALL),
    // Any namespace may name a class of Java.
    extension_namespaces: &[""],
    exslt: LIBXSLT.exslt,
    lacks_of_exslt: &[
        "str:replace",
        "date:seconds",
        "date:add",
        "date:difference",
        "date:duration",
    ],
    ..W3C
};

/// XSLTC, as in JDK 17.
const JDK: Model = Model {
    name: "jdk",
    title: "JDK",
    read: numerals::read_as_java,
    has_32_bit_integers: true,
    pictures: PictureEngine::Jdk,
    combining: Combining::LastRead,
    survives_missing_format: true,
    defers_locals: true,
    identity: ["1.0", "Apache Software Foundation (Xalan XSLTC)", XALAN.identity[2]],
    habits: OF_JAVA
        .union(Habits::READS_FRAGMENT_AS_POSITION)
        .union(Habits::MISWALKS_AXES)
        .union(Habits::REWINDS_BADLY)
        .union(Habits::SHARES_COUNTER)
        .union(Habits::SKIPS_IMPORTED_ATTRIBUTES)
        .union(Habits::FAILS_ON_EMPTY_DATE),
    exslt: &["common", "math", "strings", "sets", "dates-and-times"],
    ..XALAN
};

/// `XslCompiledTransform`, as in Mono 6.8.
const DOTNET: Model = Model {
    name: "dotnet",
    title: ".NET",
    is_modern: false,
    write: |number| write_in_v1(number, numerals::write_as_dotnet),
    read: numerals::read_plain_digits,
    reads_exponent_literals: false,
    pictures: PictureEngine::Dotnet,
    combining: Combining::Identical,
    halves: "halves round up",
    rounds_halves_up: true,
    collates: true,
    identity: ["1", "Microsoft", "http://www.microsoft.com"],
    habits: Habits::MISREADS_FROM
        .union(Habits::DROPS_PARAMETERS)
        .union(Habits::STRIPS_BESIDE_COMMENTS)
        .union(Habits::COUNTS_UTF_16)
        .union(Habits::IGNORES_XML_BASE),
    extension_namespaces: &["urn:schemas-microsoft-com:xslt"],
    ..W3C
};

/// XPath 1.0 has only doubles, and its own names for those that are not finite.
fn write_in_v1(number: &Number, write_finite: fn(f64) -> String) -> String {
    match number.to_f64() {
        value if value.is_nan() => "NaN".into(),
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        value => write_finite(value),
    }
}

impl Processor {
    pub const ALL: [Processor; 6] = [
        Processor::W3c,
        Processor::Saxon,
        Processor::Libxslt,
        Processor::Xalan,
        Processor::Jdk,
        Processor::Dotnet,
    ];

    /// Those that decide the findings of XPath 1.0 whose processor is not known.
    pub const USUAL: [Processor; 3] = [Processor::W3c, Processor::Libxslt, Processor::Xalan];

    pub fn model(self) -> &'static Model {
        [&W3C, &SAXON, &LIBXSLT, &XALAN, &JDK, &DOTNET][self as usize]
    }

    pub fn has(self, habit: Habits) -> bool {
        self.model().habits.contains(habit)
    }

    /// A list of this processor alone.
    pub fn alone(self) -> &'static [Processor] {
        std::slice::from_ref(&Processor::ALL[self as usize])
    }

    pub fn title(self) -> &'static str {
        self.model().title
    }

    /// The title of some that agree, in a comparison that has Saxon beside the specification.
    pub fn title_of_group(group: &[Processor]) -> String {
        let title = |processor: &Processor| match processor {
            Processor::W3c => (!group.contains(&Processor::Saxon)).then_some("W3C"),
            other => Some(other.title()),
        };
        text::listed(&Vec::from_iter(group.iter().filter_map(title)), "and")
    }

    /// Whether it has XPath 2.0 and later.
    pub fn is_modern(self) -> bool {
        self.model().is_modern
    }

    /// What `string()` gives for a number.
    pub fn write(self, number: &Number) -> String {
        (self.model().write)(number)
    }

    /// What `number()` gives for a string.
    pub fn read(self, text: &str) -> f64 {
        match ShortDecimal::read(text) {
            Some(short) => (self.model().read_short)(short),
            None => (self.model().read)(text::trim(text)).unwrap_or(f64::NAN),
        }
    }
}
