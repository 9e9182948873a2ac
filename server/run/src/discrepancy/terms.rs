//! Takes a calculation apart into the terms that it adds up.
//!
//! Casts leave no trace. Constant factors are multiplied out, so that `* 100` and `div 100` cancel.
//! A rounding that changes nothing is left out too. All values are exact fractions.

use bigdecimal::BigDecimal;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use numpic_base::limits;
use numpic_base::syntax::{Binary, Call, Kind, Operator};
use numpic_base::text::trim;
use numpic_base::value::{Arithmetic, AtomicType, Fraction, Number, decimal};
use numpic_eval::{Item, Sequence, Spot};
use numpic_model::document::NodeRef;

use super::inspector::{Inspector, beside};

/// The words for a rounding to the nearest value.
const NEAREST: &str = "rounded";

/// It adds `factor` times `value` to its sum.
#[derive(Clone)]
pub(super) struct Term<'a> {
    pub factor: BigRational,
    /// `None` is for one that is absent or no number, or that has such a part.
    pub value: Option<BigRational>,
    pub source: Source<'a>,
    /// Whether the code has multiplied or rounded it, though that may have changed nothing.
    pub is_calculated: bool,
}

#[derive(Clone)]
pub(super) enum Source<'a> {
    Constant,
    Node(NodeRef),
    /// A path that finds nothing.
    Absent(Spot<'a>),
    Sum(Aggregate<'a>),
    Count(Aggregate<'a>),
    /// The number of digits after the point in a node.
    Decimals(NodeRef),
    /// Each factor with whether it is a divisor.
    Product(Vec<(bool, Vec<Term<'a>>)>),
    Rounded(Vec<Term<'a>>, Rounding),
    /// The value without its sign.
    Absolute(Vec<Term<'a>>),
    /// An expression that is not taken apart.
    Other(Spot<'a>),
}

#[derive(Clone)]
pub(super) struct Aggregate<'a> {
    /// The argument of the call.
    pub items: Spot<'a>,
    /// The node of each item, or else the context node that it is calculated on.
    pub nodes: Vec<NodeRef>,
    pub values: Vec<BigRational>,
    /// What is calculated for the first item, unless each is the value of its node.
    pub calculation: Option<Vec<Term<'a>>>,
}

#[derive(Clone, Copy)]
pub(super) struct Rounding {
    /// Such as "rounded down".
    pub words: &'static str,
    pub places: i64,
}

pub(super) fn parse(text: &str) -> Option<BigRational> {
    let double = || Number::Double(Number::parse_float(trim(text))?).shortest();
    exact(&decimal::parse(trim(text)).ok()?.or_else(double)?)
}

fn exact(value: &BigDecimal) -> Option<BigRational> {
    Some(Fraction::of(value)?.to_big())
}

/// The number that an item is, or that its text spells.
pub(super) fn number_of(item: &Item) -> Option<BigRational> {
    match item {
        Item::Node(node) => parse(node.text()),
        _ => {
            let value = item.as_atomic()?;
            value.as_text().map_or_else(|| exact(&value.as_number()?.shortest()?), parse)
        }
    }
}

/// The digits after the point in the text of a number.
pub(super) fn decimals_in(text: &str) -> usize {
    text.split_once('.')
        .map_or(0, |(_, rest)| rest.chars().take_while(char::is_ascii_digit).count())
}

pub(super) fn total(terms: &[Term]) -> Option<BigRational> {
    terms.iter().map(Term::amount).sum()
}

pub(super) fn scaled<'a>(terms: &[Term<'a>], by: &BigRational) -> Vec<Term<'a>> {
    terms.iter().map(|term| Term { factor: &term.factor * by, ..term.clone() }).collect()
}

pub(super) fn negated<'a>(terms: &[Term<'a>]) -> Vec<Term<'a>> {
    scaled(terms, &-BigRational::one())
}

/// Some terms and all that they are made of, each before its parts.
pub(super) fn all_terms<'t, 'a>(terms: &'t [Term<'a>]) -> Vec<&'t Term<'a>> {
    let (mut all, mut pending) = (Vec::new(), Vec::from_iter(terms.iter().rev()));
    while let Some(term) = pending.pop() {
        all.push(term);
        match &term.source {
            Source::Product(factors) => pending.extend(factors.iter().flat_map(|it| &it.1).rev()),
            Source::Rounded(parts, _) | Source::Absolute(parts) => {
                pending.extend(parts.iter().rev())
            }
            _ => {}
        }
    }
    all
}

impl<'a> Term<'a> {
    fn new(value: Option<BigRational>, source: Source<'a>) -> Term<'a> {
        Term { factor: BigRational::one(), value, source, is_calculated: false }
    }

    pub fn amount(&self) -> Option<BigRational> {
        Some(self.value.as_ref()? * &self.factor)
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.source, Source::Constant)
    }

    /// Those that it reads itself, without those of its parts.
    pub fn own_nodes(&self) -> &[NodeRef] {
        match &self.source {
            Source::Node(node) | Source::Decimals(node) => std::slice::from_ref(node),
            Source::Sum(aggregate) | Source::Count(aggregate) => &aggregate.nodes,
            _ => &[],
        }
    }
}

fn calculated(mut terms: Vec<Term>) -> Vec<Term> {
    terms.iter_mut().for_each(|term| term.is_calculated = true);
    terms
}

/// The product or the quotient of two sums.
fn product<'a>(left: Vec<Term<'a>>, divides: bool, right: Vec<Term<'a>>) -> Option<Vec<Term<'a>>> {
    let (mut constant, mut factors) = (BigRational::one(), Vec::new());
    for (divides, mut terms) in [(false, left), (divides, right)] {
        let mut multiply = |by: BigRational| {
            (!divides || !by.is_zero()).then(|| constant *= if divides { by.recip() } else { by })
        };
        if terms.iter().all(Term::is_constant) {
            multiply(total(&terms)?)?;
            continue;
        } else if let [only] = &mut terms[..] {
            multiply(std::mem::replace(&mut only.factor, BigRational::one()))?;
        }
        match &terms[..] {
            [Term { source: Source::Product(inner), .. }] => {
                factors.extend(inner.iter().map(|(own, it)| (*own != divides, it.clone())))
            }
            _ => factors.push((divides, terms)),
        }
    }
    let terms = match &factors[..] {
        [] => vec![Term::new(Some(BigRational::one()), Source::Constant)],
        [(false, only)] => only.clone(),
        _ => {
            let value = factors.iter().map(|(divides, terms)| match total(terms)? {
                divisor if *divides => (!divisor.is_zero()).then(|| divisor.recip()),
                factor => Some(factor),
            });
            vec![Term::new(value.product(), Source::Product(factors))]
        }
    };
    Some(calculated(scaled(&terms, &constant)))
}

impl<'a> Inspector<'_, 'a> {
    /// The terms of a side of a comparison, which has `value`. If they do not add up to that, the
    /// code does something that they do not show, and so the side is not taken apart.
    pub fn side(&self, spot: &Spot<'a>, value: &Sequence<'a>) -> Option<Vec<Term<'a>>> {
        // Wide enough for the drift of an `xs:float`.
        const DRIFT: f64 = 1e-6;
        let actual = value.first().and_then(number_of);
        let agrees = |terms: &Vec<Term>| match (total(terms), &actual) {
            (Some(own), Some(actual)) => {
                let size: BigRational =
                    terms.iter().filter_map(|it| Some(it.amount()?.abs())).sum();
                (own - actual).abs().to_f64() <= size.to_f64().map(|size| size * DRIFT)
            }
            (own, actual) => own.is_none() && actual.is_none(),
        };
        let whole = || Some(vec![Term::new(Some(actual.clone()?), Source::Other(spot.clone()))]);
        self.terms(spot).filter(agrees).or_else(whole)
    }

    fn terms(&self, spot: &Spot<'a>) -> Option<Vec<Term<'a>>> {
        let parts = self.visit().then(|| limits::recurse(|| self.parts(spot)))?;
        parts.or_else(|| Some(vec![self.leaf(spot)?]))
    }

    fn leaf(&self, spot: &Spot<'a>) -> Option<Term<'a>> {
        Some(match &*self.value(spot)? {
            [] => Term::new(None, Source::Absent(spot.clone())),
            [Item::Node(node)] if node.place().is_some() => {
                Term::new(parse(node.text()), Source::Node(node.clone()))
            }
            [only] if spot.expr.is_literal() => Term::new(Some(number_of(only)?), Source::Constant),
            [only] => Term::new(number_of(only), Source::Other(spot.clone())),
            _ => return None,
        })
    }

    /// `None` is for an expression that is a term by itself.
    fn parts(&self, spot: &Spot<'a>) -> Option<Vec<Term<'a>>> {
        if let Some((operand, target)) = self.evaluator.cast_of(spot.expr, &spot.scope) {
            let operand = beside(spot, operand);
            return match target {
                AtomicType::Integer => self.rounded(spot, &operand, "cut", 0),
                _ => self.terms(&operand),
            };
        }
        match (&spot.expr.kind, self.standard_call(spot)) {
            (Kind::Unary { negates, operand }, _) => {
                let terms = self.terms(&beside(spot, operand))?;
                Some(if *negates { negated(&terms) } else { terms })
            }
            (Kind::Binary(binary), _) if binary.operator != Operator::SimpleMap => {
                self.arithmetic(spot, binary)
            }
            (_, Some((name, call))) => self.of_call(spot, name, call),
            _ => self.terms(&self.inner(spot)?),
        }
    }

    fn arithmetic(&self, spot: &Spot<'a>, binary: &'a Binary) -> Option<Vec<Term<'a>>> {
        let Operator::Arithmetic(operator) = binary.operator else { return None };
        let [left, right] = [&binary.left, &binary.right].map(|it| self.terms(&beside(spot, it)));
        match operator {
            Arithmetic::Add => Some([left?, right?].concat()),
            Arithmetic::Subtract => Some([left?, negated(&right?)].concat()),
            Arithmetic::Multiply => product(left?, false, right?),
            Arithmetic::Divide => product(left?, true, right?),
            Arithmetic::IntegerDivide | Arithmetic::Modulo => None,
        }
    }

    fn of_call(&self, spot: &Spot<'a>, name: &str, call: &'a Call) -> Option<Vec<Term<'a>>> {
        let argument = |index: usize| Some(beside(spot, &call.arguments.get(index)?.value));
        let Some(operand) = argument(0) else {
            let (focus, ..) =
                self.evaluator.focus(&spot.scope).ok().filter(|_| name == "number")?;
            let node = focus.first()?.as_node()?;
            return Some(vec![Term::new(parse(node.text()), Source::Node(node.clone()))]);
        };
        let value_of = |spot: &Spot<'a>| number_of(self.value(spot)?.first()?);
        match name {
            "number" | "data" | "string" | "normalize-space" => self.terms(&operand),
            "round" | "round-half-to-even" => {
                let places = argument(1).map_or(Some(0), |it| value_of(&it)?.to_i64())?;
                self.rounded(spot, &operand, NEAREST, places)
            }
            "floor" => self.rounded(spot, &operand, "rounded down", 0),
            "ceiling" => self.rounded(spot, &operand, "rounded up", 0),
            "format-number" => {
                let places = decimals_in(self.value(spot)?.single()?.as_text()?);
                self.rounded(spot, &operand, NEAREST, places as i64)
            }
            "abs" => {
                let terms = self.terms(&operand)?;
                let value = total(&terms);
                if terms.len() == 1 && !value.as_ref().is_some_and(Signed::is_negative) {
                    return Some(terms);
                }
                Some(vec![Term::new(value.map(|it| it.abs()), Source::Absolute(terms))])
            }
            "sum" => self.sum(&operand),
            "count" => {
                let items = self.value(&operand)?;
                let nodes = items.iter().filter_map(Item::as_node).cloned().collect();
                let count = BigRational::from_integer(items.len().into());
                let all =
                    Aggregate { items: operand, nodes, values: Vec::new(), calculation: None };
                Some(vec![Term::new(Some(count), Source::Count(all))])
            }
            "string-length" => {
                let node = self.before_decimals(&self.innermost(&operand))?;
                Some(vec![Term::new(value_of(spot), Source::Decimals(node))])
            }
            _ => None,
        }
    }

    /// The node in `substring-after(amount, '.')`, if that has a number.
    fn before_decimals(&self, spot: &Spot<'a>) -> Option<NodeRef> {
        let call = self.evaluator.call_of(spot.expr, &spot.scope, &["substring-after"])?;
        let [text, separator] = &call.arguments[..] else { return None };
        let is_point = matches!(&separator.value.kind, Kind::String(it) if &*it.value == ".");
        match &self.terms(&beside(spot, &text.value))?[..] {
            [Term { source: Source::Node(node), value: Some(_), is_calculated: false, .. }] => {
                is_point.then(|| node.clone())
            }
            _ => None,
        }
    }

    fn rounded(
        &self,
        spot: &Spot<'a>,
        operand: &Spot<'a>,
        words: &'static str,
        places: i64,
    ) -> Option<Vec<Term<'a>>> {
        let terms = self.terms(operand)?;
        let exact = total(&terms);
        // To round to the nearest leaves a whole number as it is, even one that has drifted. Knowing
        // that saves a second evaluation of a long sum.
        let is_kept =
            words == NEAREST && places >= 0 && exact.as_ref().is_some_and(BigRational::is_integer);
        let result =
            if is_kept { exact.clone() } else { self.value(spot)?.first().and_then(number_of) };
        if exact == result {
            return Some(calculated(terms));
        }
        let source = Source::Rounded(terms, Rounding { words, places });
        Some(calculated(vec![Term::new(Some(result?), source)]))
    }

    fn sum(&self, items: &Spot<'a>) -> Option<Vec<Term<'a>>> {
        if let Kind::Sequence(parts) = &items.expr.kind {
            let each =
                parts.iter().map(|part| self.visit().then(|| self.sum(&beside(items, part)))?);
            return Some(each.collect::<Option<Vec<_>>>()?.concat());
        } else if let Some(definition) = self.definition(items).filter(|_| self.visit()) {
            return limits::recurse(|| self.sum(&definition));
        }
        let (nodes, values, calculation) = Default::default();
        let mut all = Aggregate { items: items.clone(), nodes, values, calculation };
        let members = match self.on_each_item(items) {
            Some(each) => each.iter().map(|it| self.member(it)).collect::<Option<Vec<_>>>()?,
            None => {
                let of_node = |item: &Item| {
                    let node = item.as_node()?.clone();
                    Some((vec![Term::new(parse(node.text()), Source::Node(node))], None))
                };
                self.value(items)?.iter().map(of_node).collect::<Option<Vec<_>>>()?
            }
        };
        for (terms, context) in members {
            let Some(value) = total(&terms) else {
                // An item that is absent is no item, but one that is no number spoils the sum.
                match all_terms(&terms).iter().any(|it| matches!(it.source, Source::Absent(_))) {
                    true => continue,
                    false => return Some(terms),
                }
            };
            all.values.push(value);
            match &terms[..] {
                [Term { source: Source::Node(node), factor, .. }] if factor.is_one() => {
                    all.nodes.push(node.clone())
                }
                _ => {
                    let first = || {
                        Some(
                            all_terms(&terms).iter().find_map(|it| it.own_nodes().first())?.clone(),
                        )
                    };
                    all.nodes.extend(context.or_else(first));
                    all.calculation.get_or_insert(terms);
                }
            }
        }
        Some(vec![Term::new(Some(all.values.iter().sum()), Source::Sum(all))])
    }

    /// The terms of one item of a sum, and the node that it is calculated on.
    fn member(&self, spot: &Spot<'a>) -> Option<(Vec<Term<'a>>, Option<NodeRef>)> {
        let terms = self.for_item().terms(spot).or_else(|| Some(vec![self.leaf(spot)?]))?;
        let (focus, _, size) = self.evaluator.focus(&spot.scope).ok()?;
        Some((terms, focus.first().and_then(Item::as_node).filter(|_| size > 1).cloned()))
    }
}
