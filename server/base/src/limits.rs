//! Every bound on the work that one input can cause. `docs/limits.md` lists them for users.

/// Bytes in one file.
pub const FILE_SIZE: usize = 32 << 20;
/// Elements inside one another.
pub const XML_DEPTH: usize = 1_000;
/// Elements, attributes and runs of text in one file.
pub const XML_NODES: usize = 2_000_000;
/// Signs and runs of white space in one expression, which is about the number of its tokens.
pub const EXPRESSION_SIGNS: usize = 1_000_000;
/// Levels in the tree of one expression. Each bracket and each operator of a chain is a level.
pub const EXPRESSION_DEPTH: usize = 5_000;
/// Entity references inside one another.
pub const ENTITY_DEPTH: usize = 32;
/// Bytes that all the entity references of one file expand to.
pub const ENTITY_EXPANSION: usize = 16 << 20;
/// Bytes that the abstract patterns, abstract rules and diagnostics of one schema expand to.
pub const SCHEMATRON_EXPANSION: usize = 16 << 20;
/// Imports and includes inside one another.
pub const IMPORT_DEPTH: usize = 256;
/// Directory entries looked at to find the stylesheets that include a module.
pub const WORKSPACE_ENTRIES: usize = 200_000;
/// Files around one that is in no project, which are read to find those that include it.
pub const NEIGHBOURS: usize = 1_000;
/// Rounds of `--fix`, each of which applies the fixes that don't touch each other.
pub const FIX_PASSES: usize = 100;

/// Digits in an `xs:integer` or `xs:decimal`.
pub const DIGITS: u64 = 200_000;
/// Items in a sequence or a range. A run also takes as many as its input has nodes.
pub const SEQUENCE_LENGTH: usize = 1_000_000;
/// Bytes in a computed string.
pub const STRING_LENGTH: usize = 1 << 20;
/// Characters in a picture, and the width of a date component.
pub const PICTURE_LENGTH: usize = 10_000;
/// Function calls and variable definitions inside one another.
pub const CALL_DEPTH: usize = 500;
/// Steps for `numpic eval`.
pub const EVAL_STEPS: u64 = 5_000_000;
/// Steps for one expression in a file.
pub const EXPRESSION_STEPS: u64 = 100_000;
/// Steps for all the expressions of one file, beyond `FREE_STEPS` for each.
pub const FILE_STEPS: u64 = 3_000_000;
/// Expressions that are looked at to find the texts of one picture.
pub const PICTURE_STEPS: usize = 50_000;
/// The same for all the pictures of one file, beyond `FREE_STEPS` for each.
pub const FILE_PICTURE_STEPS: usize = 500_000;
/// Operands and operators of one calculation, with its variables written out, that are searched for
/// rounding errors.
pub const AMOUNT_TERMS: usize = 400;
/// Those terms, times the sets of amounts that are tried, for all the distinct calculations of one
/// file.
pub const FILE_AMOUNT_STEPS: usize = 5_000_000;
/// Steps that an expression gets even when those of its file are spent.
pub const FREE_STEPS: u64 = 200;

/// Steps for the previews of one file that need a parameter, a function or a document.
pub const FILE_SUPPOSING_STEPS: u64 = 6_000_000;
/// The entries, and the ways under each, that are tried for one such preview.
pub const SUPPOSED_ENTRIES: usize = 4;
pub const SUPPOSED_WAYS: usize = 12;
/// Bytes in an input document.
pub const INPUT_SIZE: usize = 128 << 20;
/// Nodes in one piece of an input. Only comments and the like can make a piece so long.
pub const INPUT_NODES: u32 = 5_000_000;
/// Steps to find out whether one piece of code fails, which a run does not need.
pub const UNNEEDED_CODE_STEPS: u64 = 20_000;
/// Steps for a run, beyond `NODE_STEPS` for each node of its input. Under a sanitizer, so many
/// would take minutes.
pub const RUN_STEPS: u64 = if cfg!(fuzzing) { 50_000 } else { 20_000_000 };
pub const NODE_STEPS: u64 = 500;
/// Calls, templates and variable definitions inside one another, in a run.
pub const RUN_DEPTH: usize = 30_000;
/// Reasons that the report of one run gives for what it left out.
pub const RUN_GAPS: usize = 100;
/// The nodes on which one assertion gets a sentence that explains why it fires, and the
/// assertions that an open document shows.
pub const DISCREPANCIES: usize = 1_000;
/// The stylesheets and schemas that an editor runs on one open document.
pub const RUNS_ON_DOCUMENT: usize = 8;
/// Nodes and steps for the run that notes what each assertion reads of an open document. It has no
/// optimisations.
pub const FOOTPRINT_NODES: usize = 50_000;
pub const FOOTPRINT_STEPS: u64 = 2_000_000;
/// Bytes of an open document in which an editor looks for pictures.
pub const PICTURE_DOCUMENT_SIZE: usize = 4 << 20;
/// Bytes in the text of one value that a trace looks at, such as the result of a formatting template.
pub const TEXT_OF_VALUE: usize = 120;
/// Distinct results that the trace of one run keeps, over all its expressions.
pub const RUN_RESULTS: usize = 1_000_000;
/// Bytes of a stylesheet's result in which a text from a temporary tree is looked for.
pub const PRINTED_BYTES: usize = 32 << 20;
/// The numbers that have become text and are not printed yet, for which a comparison knows the
/// expression that made the text.
pub const CONVERSIONS: usize = 200_000;
/// The latest numbers of a run for which it knows the operation that gave them.
pub const ORIGINS: usize = 50_000;
/// Digits in the numerator or the denominator of the exact value beside a double.
pub const SHADOW_DIGITS: u64 = 120;
/// Steps back in one search of a regular expression that has back-references.
pub const BACKTRACKS: usize = 100_000;
/// Bytes in the sequences, the constructed nodes and the stack that an evaluation holds at once.
pub const HELD_BYTES: usize = 512 << 20;

/// Bytes in the temporary trees and sequences that instructions are making at once.
pub const TEMPORARY_BYTES: usize = 64 << 20;

/// The documents that a probe tries for one file and one input. It tries fewer, down to the second
/// figure, where the steps of their runs and their bytes would add up to more than the third.
pub const TRIALS: usize = 5_000;
pub const FEWEST_TRIALS: usize = 100;
pub const PROBE_STEPS: u64 = 1_000_000_000;
/// Steps for a run on a changed input, beyond so many times those on the unchanged one.
pub const TRIAL_STEPS: u64 = 1_000_000;
pub const TRIAL_GROWTH: u64 = 8;
/// How often the assertions of a schema may read a text, for a probe to note which reads which.
/// Beyond that, it repeats all of them on each document.
pub const LOGGED_TEXTS: usize = 2_000_000;

/// The decimals of a unit price, where no schema sets a limit.
pub const PRICE_DECIMALS: u32 = 6;
/// The ways to write one repair that are tried.
pub const REPAIR_FORMS: usize = 48;
/// The variants of one input that a repair is tried on. It is tried on fewer, down to the second figure,
/// where the steps of their runs and their bytes would add up to more than the third.
pub const REPAIR_VARIANTS: usize = 300;
pub const FEWEST_REPAIR_VARIANTS: usize = 12;
pub const REPAIR_STEPS: u64 = 30_000_000;
/// The steps and bytes for all the repairs in a report that has their edits, or that of a probe. The
/// second figure is for the other reports of `check`. `--unsafe-fixes` has no such limit.
pub const REPORT_REPAIR_STEPS: u64 = 1_000_000_000;
pub const BRIEF_REPAIR_STEPS: u64 = 10_000_000;
/// The repairs of a probe get so many more steps for each document that it has tried.
pub const REPAIR_STEPS_PER_PROBED: u64 = 200_000;
/// The steps of the runs on one input, beyond which a report of `check` tries no repair on it.
pub const REPAIRED_RUN_STEPS: u64 = 500_000;

/// Elements, wildcards, attributes and groups in one content model of an XSD, with its groups and
/// its repetitions written out. The second figure is for all the content models of a schema.
pub const XSD_PARTICLES: u64 = 5_000;
pub const XSD_TOTAL_PARTICLES: u64 = 2_000_000;
/// Elements inside one another, in an input that is validated.
pub const VALIDATED_DEPTH: usize = 256;

/// How often the calculations of a form are repeated, until each has the results of the others.
pub const FORM_ROUNDS: usize = 32;
/// Its binds and controls in one round, each counted at each of its nodes.
pub const FORM_STEPS: usize = 100_000;

/// The files of a workspace that an editor looks at to offer inputs, and the bytes of each.
pub const OFFERED_INPUTS: usize = 5_000;
pub const HEAD_BYTES: usize = 16 << 10;
/// The source files of a workspace that it reads to offer their pictures, or to find those that
/// run on an open input.
pub const SURVEYED_FILES: usize = 1_000;

/// The documents of one folder and one root element that an entry is tried on, and the steps of
/// such a run.
pub const SURVEYED_SAMPLES: usize = 3;
pub const SURVEYED_STEPS: u64 = 1_000_000;
/// The nearest stylesheets that `init` tries as a stage before an entry that has no input.
pub const SURVEYED_STAGES: usize = 64;
/// What a run of a survey costs beside its steps and the bytes of its document.
pub const SURVEYED_OVERHEAD: u64 = 20_000;
/// The cost of all those runs: for `init`, for one entry in `init`, and for an editor's offers.
pub const SURVEY_STEPS: u64 = 200_000_000;
pub const ENTRY_SURVEY_STEPS: u64 = 20_000_000;
pub const OFFERING_STEPS: u64 = 3_000_000;
/// The inputs of an entry up to which `init` adds documents that it had no steps left to try.
pub const UNTRIED_INPUTS: usize = 200;

thread_local!(static HELD: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });

/// Counts towards [`HELD_BYTES`] while it lives, on the thread that made it.
#[derive(Default)]
pub struct Held(usize);

impl Held {
    pub fn new(bytes: usize) -> Held {
        HELD.set(HELD.get() + bytes);
        Held(bytes)
    }

    pub fn is_too_much() -> bool {
        HELD.get() > HELD_BYTES
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        HELD.set(HELD.get().saturating_sub(self.0));
    }
}

/// Runs one level of a recursion whose depth the input decides, on a new stack segment if this one
/// is short.
#[inline]
pub fn recurse<T>(level: impl FnOnce() -> T) -> T {
    const SEGMENT: usize = 4 << 20;
    if stacker::remaining_stack().is_some_and(|left| left >= 256 << 10) {
        return level();
    }
    // It counts double, so that stacks leave room for what is on the heap.
    let _held = Held::new(2 * SEGMENT);
    stacker::grow(SEGMENT, level)
}

/// More threads than this only add to the memory in use.
pub fn threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from).min(12)
}

/// The stack of a worker thread: enough to drop the deepest tree.
pub const STACK_SIZE: usize = 16 << 20;
