//! What single processors do in a run, where the specifications say otherwise or nothing.

bitflags::bitflags! {
    /// A run follows a habit that real code meets. For the others it recognises the situation, and
    /// leaves a gap.
    #[derive(Clone, Copy)]
    pub struct Habits: u32 {
        /// It drops the white space in an element that the DTD allows only elements in.
        const IGNORES_SPACE_OF_DTD = 1;
        /// `preceding` misses the first child of a document, if that has children.
        const MISSES_FIRST_PRECEDING = 1 << 1;
        /// `xsl:number` writes 0 when it counts nothing at any level.
        const NUMBERS_NOTHING_AS_ZERO = 1 << 2;
        /// `xsl:number` writes no punctuation when it has no number.
        const OMITS_EMPTY_NUMBER = 1 << 3;
        /// `xsl:number level="any"` does not count the node that `from` matches.
        const COUNTS_AFTER_FROM = 1 << 4;
        /// At the other levels, `xsl:number` counts only below the node that `from` matches.
        const COUNTS_BELOW_FROM = 1 << 5;
        /// `from` has other meanings in `xsl:number`, even where it matches nothing.
        const MISREADS_FROM = 1 << 6;
        /// Its built-in rules pass no parameters on.
        const DROPS_PARAMETERS = 1 << 7;
        /// `xsl:apply-imports` also finds the rules that other modules import.
        const APPLIES_ALL_IMPORTS = 1 << 8;
        /// White space between comments in a stylesheet is stripped, even beside other text.
        const STRIPS_BESIDE_COMMENTS = 1 << 9;
        /// It may cut the fraction off a position, as in `line[last() div 2]`.
        const TRUNCATES_POSITIONS = 1 << 10;
        /// It may take a result tree fragment in a predicate as a position.
        const READS_FRAGMENT_AS_POSITION = 1 << 11;
        /// It may count a character beyond U+FFFF as two.
        const COUNTS_UTF_16 = 1 << 12;
        /// `str:split` keeps the empty fields, except at the end.
        const KEEPS_EMPTY_FIELDS = 1 << 13;
        /// `document()` ignores `xml:base`.
        const IGNORES_XML_BASE = 1 << 14;
        /// `xsl:number level="single"` gives nothing unless `from` matches above the counted node.
        const NEEDS_FROM_ABOVE = 1 << 15;
        /// `key()` of several values is not in document order yet when a predicate counts in it.
        const FILTERS_UNSORTED_KEY = 1 << 16;
        /// `key()` of no nodes looks for the empty string.
        const KEYS_NOTHING_AS_EMPTY = 1 << 17;
        /// `position()` in a later sort key counts in the order of the earlier keys.
        const SORTS_KEY_BY_KEY = 1 << 18;
        /// A variable that holds only an `xsl:value-of` is a string, and so may be false.
        const SHORTENS_FRAGMENTS = 1 << 19;
        /// It finds other nodes on some paths: in a temporary tree, where `following` or
        /// `preceding` runs out, and after a predicate on `descendant-or-self`.
        const MISWALKS_AXES = 1 << 20;
        /// EXSLT's date functions make something of a bad date, and there is no date arithmetic.
        const HAS_LENIENT_DATES = 1 << 21;
        /// EXSLT's date functions stop the run on the empty string.
        const FAILS_ON_EMPTY_DATE = 1 << 22;
        /// It takes `descendant-or-self::node()[test]/` at the start of a path for `.//`.
        const DROPS_TEST_OF_DESCENT = 1 << 23;
        /// It loses nodes when it goes through some node-sets a second time, as `last()` does.
        const REWINDS_BADLY = 1 << 24;
        /// Every `xsl:number` without `count` and `from` shares one counter. That keeps a `value`,
        /// and takes all the names that the code does not have for one name.
        const SHARES_COUNTER = 1 << 25;
        /// `xsl:apply-imports` writes nothing for an attribute.
        const SKIPS_IMPORTED_ATTRIBUTES = 1 << 26;
        /// In XSLT 1.0, a variable such as `round(count(a))` may raise a type error.
        const MISTYPES_ROUNDED = 1 << 27;
        /// It mostly takes -0 for less than 0 when it compares untyped text with a number.
        const ORDERS_ZEROS = 1 << 28;
        /// `function-available` is false for a function of EXSLT with a hyphen in its name.
        const DENIES_HYPHENATED = 1 << 29;
        /// It refuses a stylesheet that calls a standard function which it lacks, even behind
        /// `function-available`.
        const RESOLVES_EVERY_CALL = 1 << 30;
    }
}
