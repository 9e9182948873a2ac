//! What a standard function does beside turning its arguments into a result.

bitflags::bitflags! {
    /// Other code asks for these, and keeps no list of the names of functions.
    #[derive(Clone, Copy)]
    pub struct Properties: u32 {
        /// It is one that numpic is about, so its signature is known in full in every version.
        const NUMERIC = 1;
        /// A trace has a row for it, though it is not `NUMERIC`.
        const TRACED = 1 << 1;
        /// Its result is rounded from an irrational number, as that of `math:sqrt` is.
        const IRRATIONAL = 1 << 2;
        /// It gives a number of things, which is never a fraction.
        const COUNTS = 1 << 3;
        /// It needs an input, files or a processor. Outside a run, it counts as unknown.
        const NEEDS_RUN = 1 << 4;
        /// Each call may give new nodes, so that two calls never have the same result.
        const MAKES_NODES = 1 << 5;
        /// The first node of its argument decides the result.
        const TESTS_EXISTENCE = 1 << 6;
        /// It takes no longer for a long sequence than for a short one.
        const CONSTANT_TIME = 1 << 7;
        /// A call that leaves out the last parameter uses the context item, as `name()` does.
        const DEFAULTS_TO_ITEM = 1 << 8;
        /// It may search the tree of the context node, as `key` does.
        const USES_ROOT = 1 << 9;
        const USES_POSITION = 1 << 10;
        const USES_SIZE = 1 << 11;
        /// It gives the current item of XSLT.
        const USES_CURRENT = 1 << 12;
        /// It reads what an instruction around it has set, as `current-group` does.
        const USES_INSTRUCTION = 1 << 13;
        /// It atomizes its first argument itself, so that it can read nodes where they are.
        const ATOMIZES = 1 << 14;
        /// Its result has the numeric type of its first argument, as that of `abs` has.
        const KEEPS_NUMBER_TYPE = 1 << 15;
        /// It adds up the items of its first argument.
        const ADDS_UP = 1 << 16;
        /// It gives items of its first argument, as `reverse` does.
        const SELECTS_ITEMS = 1 << 17;
        /// It gives atomic values of its first argument, as `distinct-values` does.
        const SELECTS_VALUES = 1 << 18;
        /// Its numbers are positions, and never amounts.
        const TAKES_POSITIONS = 1 << 19;
        /// It works on the text of the context item, if it has no argument.
        const READS_TEXT = 1 << 20;
        /// It tells something about its argument, and passes none of its text on.
        const DESCRIBES = 1 << 21;
        /// It looks for one text in another.
        const SEARCHES_TEXT = 1 << 22;
        /// The text of each argument is a part of its result.
        const JOINS_TEXT = 1 << 23;
        /// It asks the processor what it supports.
        const ASKS_PROCESSOR = 1 << 24;
        /// It is a function of XSLT that reads documents, and XQuery lacks it.
        const NEEDS_STYLESHEET = 1 << 25;
        /// It reads its first argument only as far as it has to, as `head` does.
        const READS_START = 1 << 26;
        /// The start of its argument gives the start of its result, as for `distinct-values`.
        const STREAMS = 1 << 27;
        /// Its result depends on where one character of its texts ends and the next starts.
        const SPLITS_CHARACTERS = 1 << 28;
        /// It looks at the content of the nodes that it is given, without atomizing them.
        const READS_NODES = 1 << 29;
    }
}
