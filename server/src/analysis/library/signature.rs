//! What is known of a function without calling it.

use super::Arguments;
use crate::analysis::{Analysis, Callee, Expected, ItemTest, Scope, Sequence};
use crate::project::Language;
use crate::syntax::{Call, Expr, Occurrence};
use crate::text::listed;
use crate::value::{AtomicType, Outcome, Processor, unknown};

pub(super) type Run = for<'c, 'a> fn(&Arguments<'c, 'a>) -> Outcome<Sequence<'a>>;

pub struct Builtin {
    /// With its usual prefix, unless that is `fn`.
    pub name: &'static str,
    /// The numbers of arguments in 1.0, in 3.1 and in 4.0, as digits, with `/` between the versions. `+` is any more.
    arities: &'static str,
    /// `name type, name type -> type`.
    signature: &'static str,
    pub description: &'static str,
    run: Run,
}

pub(super) const fn function(
    name: &'static str,
    arities: &'static str,
    signature: &'static str,
    description: &'static str,
    run: Run,
) -> Builtin {
    Builtin { name, arities, signature, description, run }
}

/// For a function whose type is of use, and whose value is never known.
pub(super) fn not_constant<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    unknown(format!("{}() depends on the input or the clock", call.builtin.name))
}

pub(super) fn parse_type(written: &str) -> Expected {
    let name = written.trim_end_matches(['?', '*', '+']);
    let item = match name {
        "item()" => ItemTest::Any,
        "node()" => ItemTest::Node { untyped: false },
        "function(*)" => ItemTest::Function,
        "map(*)" => ItemTest::Map(None),
        "array(*)" => ItemTest::Array(None),
        _ => name
            .strip_prefix("xs:")
            .and_then(AtomicType::named)
            .map_or(ItemTest::Unsupported, ItemTest::Atomic),
    };
    Expected { item, occurrence: Occurrence::of(&written[name.len()..]) }
}

fn allows(arities: &str, arity: usize) -> bool {
    let mut counts = arities.chars().filter_map(|c| c.to_digit(10)).map(|count| count as usize);
    if arities.ends_with('+') {
        counts.any(|count| count <= arity)
    } else {
        counts.any(|count| count == arity)
    }
}

impl Builtin {
    /// For 1.0, 3.1 or 4.0, by index.
    fn arities(&self, version: usize) -> &'static str {
        self.arities.split(['/']).nth(version).unwrap_or("")
    }

    fn arities_in(&self, language: Language) -> &'static str {
        self.arities(if language.allows_v4() { 2 } else { 1 })
    }

    pub fn takes(&self, arity: usize, language: Language) -> bool {
        allows(self.arities_in(language), arity)
    }

    pub fn takes_in_v1(&self, arity: usize) -> bool {
        allows(self.arities(0), arity)
    }

    pub fn takes_in_v4(&self, arity: usize) -> bool {
        allows(self.arities(2), arity)
    }

    pub fn exists_in(&self, language: Language) -> bool {
        !self.arities(0).is_empty()
            || (!self.arities_in(language).is_empty() && (!language.is_v1() || language.is_w3c()))
    }

    /// The name and the type of each parameter.
    pub fn parameters(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        self.signature
            .split("->")
            .next()
            .unwrap_or("")
            .split(',')
            .filter_map(|parameter| parameter.trim().split_once(' '))
    }

    /// A quick test of whether any parameter needs a number, a date or a time.
    pub fn takes_number_or_date(&self) -> bool {
        self.is_numeric()
            || matches!(self.name, "substring" | "subsequence")
            || self.name.contains("-from-")
    }

    fn result_name(&self) -> &'static str {
        self.signature.rsplit("-> ").next().unwrap_or("")
    }

    pub fn result(&self) -> Expected {
        parse_type(self.result_name())
    }

    fn required(&self, arities: &str) -> usize {
        arities.chars().next().and_then(|c| c.to_digit(10)).map_or(0, |count| count as usize)
    }

    /// The last parameter of a variadic function repeats. In 4.0, an optional one takes the empty sequence.
    pub fn expects(&self, index: usize, language: Language) -> Option<Expected> {
        let mut expected = parse_type(self.parameters().take(index + 1).last()?.1);
        expected.occurrence.may_be_empty |=
            language.allows_v4() && self.is_numeric() && index >= self.required(self.arities(2));
        Some(expected)
    }

    pub fn describe_argument(&self, index: usize) -> String {
        format!(
            "${} of {}",
            self.parameters().take(index + 1).last().map_or("", |(name, _)| name),
            self.name
        )
    }

    /// The parameters that a language has, each as `$name as type`, with brackets around those that may be left out.
    pub fn labels(&self, language: Language) -> Vec<String> {
        let own = if language.is_v1() && !language.is_w3c() { self.arities(0) } else { "" };
        let arities = [own, self.arities_in(language), self.arities(2)]
            .into_iter()
            .find(|arities| !arities.is_empty())
            .unwrap_or("");
        let present = self
            .parameters()
            .enumerate()
            .take_while(|(index, _)| (index + 1..10).any(|arity| allows(arities, arity)));
        present
            .map(|(index, (name, kind))| {
                if index < self.required(arities) {
                    format!("${name} as {kind}")
                } else {
                    format!("[${name} as {kind}]")
                }
            })
            .collect()
    }

    pub fn signature(&self, language: Language) -> String {
        format!("{}({}) as {}", self.name, self.labels(language).join(", "), self.result_name())
    }

    pub(in crate::analysis) fn run<'a>(
        &'static self,
        analysis: &Analysis<'a>,
        scope: &Scope<'a>,
        values: Vec<Sequence<'a>>,
    ) -> Outcome<Sequence<'a>> {
        analysis.spend(values.iter().map(|value| value.len() / 8).sum())?;
        (self.run)(&Arguments { builtin: self, analysis, scope, values })
    }
}

impl Callee<'_> {
    /// Why a call with so many arguments fails on a processor, if it surely does.
    pub fn arity_fault(
        self,
        arity: usize,
        language: Language,
        processor: Processor,
    ) -> Option<String> {
        let (name, arities) = match self {
            Callee::Builtin(builtin) if processor != Processor::W3c => {
                (builtin.name.to_string(), builtin.arities(0))
            }
            Callee::Builtin(builtin) if builtin.is_numeric() || !language.allows_v4() => {
                (builtin.name.to_string(), builtin.arities_in(language))
            }
            Callee::Constructor(target) if processor != Processor::W3c => (target.to_string(), ""),
            Callee::Constructor(target) => {
                (target.to_string(), if language.allows_v4() { "01" } else { "1" })
            }
            _ => return None,
        };
        if allows(arities, arity) || language.level == crate::host::Level::Vendor {
            return None;
        }
        let counts: Vec<String> =
            arities.chars().map(|c| if c == '+' { "more".into() } else { c.to_string() }).collect();
        Some(match (arities, processor) {
            ("", Processor::W3c) => format!("{name}() is new in XPath 4.0"),
            ("", _) => format!("{name}() is not in XPath 1.0"),
            _ => format!(
                "{name}() takes {} argument{}, not {arity}",
                listed(&counts, "or"),
                if arities == "1" { "" } else { "s" }
            ),
        })
    }

    /// The arguments of a call in the order of the parameters, with gaps where keywords pass some over.
    pub fn arrange(self, call: &Call) -> Result<Vec<Option<&Expr>>, String> {
        let mut arranged = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            let Some(keyword) = &argument.keyword else {
                arranged.push(Some(&argument.value));
                continue;
            };
            let position = match self {
                Callee::Builtin(builtin) => {
                    builtin.parameters().position(|(name, _)| name == &*keyword.text)
                }
                Callee::User(home, routine) => routine
                    .parameters
                    .iter()
                    .position(|&id| home.part().binding(id).name.local() == keyword.local()),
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
            (Callee::Builtin(builtin), Some(gap)) if gap < builtin.required(builtin.arities(2)) => {
                Err(format!("{} is missing", builtin.describe_argument(gap)))
            }
            _ => Ok(arranged),
        }
    }
}
