//! What is known of a function without calling it.

use numpic_base::syntax::{Call, Expr};
use numpic_base::text::listed;
use numpic_base::value::{Habits, Outcome, Processor};
use numpic_model::project::Language;

use super::types::Declared;
use super::{Arguments, Properties};
use crate::partial::known;
use crate::{Callee, Evaluator, Expected, Item, Scope, Sequence};

pub(super) type Implementation = for<'c, 'a> fn(&Arguments<'c, 'a>) -> Outcome<Sequence<'a>>;

pub struct Builtin {
    /// With its usual prefix, unless that is `fn`.
    pub name: &'static str,
    pub(super) arities: Arities,
    /// The last one of a variadic function repeats.
    pub(super) parameters: &'static [(&'static str, Declared)],
    pub(super) result: Declared,
    pub(super) description: &'static str,
    pub(super) properties: Properties,
    pub(super) run: Implementation,
}

/// The numbers of arguments in each version.
pub(super) struct Arities {
    pub v1: Counts,
    pub v3: Counts,
    pub v4: Counts,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Counts {
    Of(&'static [usize]),
    AtLeast(usize),
}

/// For a version that lacks the function.
pub(super) const NONE: Counts = Counts::Of(&[]);

impl Arities {
    pub const fn new(v1: Counts, v3: Counts, v4: Counts) -> Arities {
        Arities { v1, v3, v4 }
    }
}

impl Counts {
    pub fn allows(self, arity: usize) -> bool {
        match self {
            Counts::Of(counts) => counts.contains(&arity),
            Counts::AtLeast(least) => least <= arity,
        }
    }

    pub fn least(self) -> usize {
        match self {
            Counts::Of(counts) => counts.first().copied().unwrap_or(0),
            Counts::AtLeast(least) => least,
        }
    }

    pub fn most(self) -> usize {
        match self {
            Counts::Of(counts) => counts.last().copied().unwrap_or(0),
            Counts::AtLeast(_) => usize::MAX,
        }
    }

    /// "2 or 3 arguments".
    fn in_words(self) -> String {
        let counts = match self {
            Counts::Of([1]) => return "1 argument".into(),
            Counts::Of(counts) => counts.iter().map(usize::to_string).collect(),
            Counts::AtLeast(least) => vec![least.to_string(), "more".into()],
        };
        format!("{} arguments", listed(&counts, "or"))
    }
}

/// A function that only a run evaluates. No rule and no hover knows it.
pub(super) const fn in_runs(
    name: &'static str,
    arities: &'static [usize],
    parameters: &'static [(&'static str, Declared)],
    run: Implementation,
) -> Builtin {
    let arities = Arities::new(NONE, Counts::Of(arities), Counts::Of(arities));
    let (result, properties) = (super::types::ITEM.any(), Properties::NEEDS_RUN);
    Builtin { name, arities, parameters, result, description: "", properties, run }
}

impl Builtin {
    /// For one that XSLT 1.0 has too.
    pub(super) const fn since_v1(mut self, arities: &'static [usize]) -> Builtin {
        self.arities.v1 = Counts::Of(arities);
        self
    }

    pub(super) const fn with(mut self, more: Properties) -> Builtin {
        self.properties = self.properties.union(more);
        self
    }

    /// Whether a call with so many arguments reads the context item.
    pub fn uses_context_item(&self, arity: usize) -> bool {
        self.has(Properties::DEFAULTS_TO_ITEM) && arity < self.parameters.len()
    }

    /// Whether it calls a function that it is given, which may do anything.
    pub fn is_higher_order(&self) -> bool {
        self.parameters.iter().any(|(_, declared)| declared.is_function())
    }

    fn counts_in(&self, language: Language) -> Counts {
        if language.allows_v4() { self.arities.v4 } else { self.arities.v3 }
    }

    pub fn takes(&self, arity: usize, language: Language) -> bool {
        self.counts_in(language).allows(arity)
    }

    pub fn takes_in_v1(&self, arity: usize) -> bool {
        self.arities.v1.allows(arity)
    }

    pub fn takes_in_v4(&self, arity: usize) -> bool {
        self.arities.v4.allows(arity)
    }

    pub fn exists_in(&self, language: Language) -> bool {
        let has_later = !language.is_v1() || language.is_modern();
        self.arities.v1 != NONE || (has_later && self.counts_in(language) != NONE)
    }

    pub fn takes_number_or_date(&self) -> bool {
        self.is_numeric()
            || self.parameters.iter().any(|(_, declared)| declared.is_double_or_dated())
    }

    pub fn result(&self) -> Expected {
        self.result.expected()
    }

    fn parameter(&self, index: usize) -> Option<(&'static str, Declared)> {
        self.parameters.get(index).or(self.parameters.last()).copied()
    }

    /// In 4.0, an optional parameter takes the empty sequence.
    pub fn expects(&self, index: usize, language: Language) -> Option<Expected> {
        let mut expected = self.parameter(index)?.1.expected();
        let is_optional = index >= self.arities.v4.least();
        expected.occurrence.may_be_empty |=
            is_optional && language.allows_v4() && self.is_numeric();
        Some(expected)
    }

    pub fn describe_argument(&self, index: usize) -> String {
        format!("${} of {}", self.parameter(index).map_or("", |(name, _)| name), self.name)
    }

    pub(crate) fn run<'a>(
        &'static self,
        evaluator: &Evaluator<'a>,
        scope: &Scope<'a>,
        values: Vec<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        if !self.has(Properties::CONSTANT_TIME) {
            evaluator.spend(values.iter().map(|value| value.len() / 8).sum())?;
        }
        if self.has(Properties::READS_NODES) {
            let mut nodes = values.iter().flat_map(|value| value.iter()).filter_map(Item::as_node);
            nodes.try_for_each(|node| known(node.unknown_content()))?;
        }
        if evaluator.processor(scope).has(Habits::REWINDS_BADLY) && self.name.contains(':') {
            values.iter().try_for_each(|value| evaluator.require_rewindable(value, scope))?;
        }
        let call = Arguments { builtin: self, evaluator, scope, values };
        if self.has(Properties::SPLITS_CHARACTERS)
            && evaluator.processor(scope).has(Habits::COUNTS_UTF_16)
            && call.splits_long_character()?
        {
            return evaluator.departs(scope, "a character beyond U+FFFF");
        }
        let result = (self.run)(&call)?;
        match result.single() {
            Some(value) if self.has(Properties::IRRATIONAL) => {
                let operands = (0..call.values.len()).filter_map(|index| call.atomic(index));
                Ok(evaluator.irrational(value.clone(), operands).into())
            }
            _ => Ok(result),
        }
    }
}

impl Callee<'_> {
    /// Whether it is a function for numbers or dates, or one that declares such a parameter.
    pub fn takes_number_or_date(self) -> bool {
        let Callee::User(part_ref, routine) = self else {
            let Callee::Builtin(builtin) = self else { return false };
            return builtin.is_numeric() || builtin.name.contains("-from-");
        };
        let declared = routine
            .parameters
            .iter()
            .filter_map(|&id| part_ref.part().binding(id).declared.as_deref());
        let mut kinds =
            declared.filter_map(|one| Expected::declared(one, &routine.statics).atomic());
        kinds.any(|kind| kind.is_numeric() || kind.is_dated())
    }
    /// Why a call with so many arguments fails on a processor, if it surely does.
    pub fn arity_fault(
        self,
        arity: usize,
        language: Language,
        processor: Processor,
    ) -> Option<String> {
        let is_v1 = !processor.is_modern();
        let counts = match self {
            Callee::Builtin(builtin) if is_v1 => builtin.arities.v1,
            Callee::Builtin(builtin) if !language.allows_v4() || builtin.is_numeric() => {
                builtin.counts_in(language)
            }
            Callee::Constructor(_) if is_v1 => NONE,
            Callee::Constructor(_) if language.allows_v4() => Counts::Of(&[0, 1]),
            Callee::Constructor(_) => Counts::Of(&[1]),
            _ => return None,
        };
        if counts.allows(arity) || language.level == numpic_model::host::Level::Vendor {
            return None;
        }
        let name = match self {
            Callee::Builtin(builtin) => builtin.name.to_string(),
            Callee::Constructor(target) => target.to_string(),
            _ => return None,
        };
        Some(match counts {
            NONE if is_v1 => format!("{name}() is not in XPath 1.0"),
            NONE => format!("{name}() is new in XPath 4.0"),
            _ => format!("{name}() takes {}, not {arity}", counts.in_words()),
        })
    }

    /// The arguments of a call in the order of the parameters, with gaps where keywords pass some
    /// over.
    pub fn arrange(self, call: &Call) -> Result<Vec<Option<&Expr>>, String> {
        let mut arranged = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            let Some(keyword) = &argument.keyword else {
                arranged.push(Some(&argument.value));
                continue;
            };
            let position = match self {
                Callee::Builtin(builtin) => {
                    builtin.parameters.iter().position(|(name, _)| *name == &*keyword.text)
                }
                Callee::User(part_ref, routine) => routine
                    .parameters
                    .iter()
                    .position(|&id| part_ref.part().binding(id).name.local() == keyword.local()),
                _ => (&*keyword.text == "value").then_some(0),
            };
            let position = position.ok_or_else(|| {
                format!("{}() has no parameter ${}", call.name.text, keyword.text)
            })?;
            arranged.resize(arranged.len().max(position + 1), None);
            if arranged[position].replace(&argument.value).is_some() {
                return Err(format!("${} is given twice", keyword.text));
            }
        }
        match (self, arranged.iter().position(Option::is_none)) {
            (Callee::Builtin(builtin), Some(gap)) if gap < builtin.arities.v4.least() => {
                Err(format!("{} is missing", builtin.describe_argument(gap)))
            }
            _ => Ok(arranged),
        }
    }
}
