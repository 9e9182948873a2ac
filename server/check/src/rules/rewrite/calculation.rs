//! Takes a calculation apart, through variables, parameters, functions and loops.

use foldhash::HashSet;
use numpic_base::limits;
use numpic_base::syntax::{Binary, Call, Expr, ItemType, Kind, Name, Operator, SequenceType};
use numpic_base::text::Span;
use numpic_base::value::{Arithmetic, AtomicType};
use numpic_eval::library::{Builtin, Properties};
use numpic_eval::{Callee, Expected, Local, Node, Referent, Scope, Slot, identity};
use numpic_model::host::{Binding, Statics};
use numpic_model::project::{Location, PartRef};

use super::{Conversion, Operand, Position, stands_alone};
use crate::semantics::{Semantics, Source};

/// `number()` or a cast around something that is a number already.
pub struct LateConversion<'a> {
    pub whole: &'a Expr,
    pub operand: &'a Expr,
    pub scope: Scope<'a>,
    /// Whether an operator stands beside it.
    pub is_operand: bool,
}

#[derive(Default)]
pub struct Calculation<'a> {
    /// In the order of the text, with each variable written out.
    pub operands: Vec<Operand<'a>>,
    /// Those that are not constant, each with whether it is in reach, as an operand may be.
    pub divisors: Vec<(Source<'a>, bool)>,
    pub(super) late_conversions: Vec<LateConversion<'a>>,
    /// The literals with an exponent.
    pub(super) double_literals: Vec<Source<'a>>,
    /// The local part of each `xs:double` that a variable or a function declares.
    pub(super) double_types: Vec<Location>,
    /// Whether a double comes from something that has no decimal form, such as `math:sqrt`.
    pub(super) needs_doubles: bool,
}

/// What the code around an expression does with it.
#[derive(Clone, Copy)]
struct Usage {
    position: Position,
    target: AtomicType,
    is_many: bool,
    is_aggregated: bool,
    is_in_reach: bool,
    is_operand: bool,
}

struct Reader<'r, 'a> {
    semantics: &'r Semantics<'a>,
    found: Calculation<'a>,
    /// The expressions that have been read, by their sites.
    seen: HashSet<(usize, usize)>,
}

impl<'a> Calculation<'a> {
    /// For a calculation, a comparison, or a call of a standard function that takes numbers or dates.
    pub fn at(semantics: &Semantics<'a>, node: &Node<'_, 'a>) -> Calculation<'a> {
        let mut reader =
            Reader { semantics, found: Calculation::default(), seen: HashSet::default() };
        let usage = Usage {
            position: Position::Other,
            target: AtomicType::Double,
            is_many: false,
            is_aggregated: false,
            is_in_reach: true,
            is_operand: !stands_alone(node),
        };
        let (expr, scope) = (node.expr, node.scope);
        match (&expr.kind, expr.as_call().map(|call| semantics.callee_of(call, scope))) {
            (Kind::Binary(binary), _) if binary.operator.comparison().is_some() => {
                let usage = Usage { position: Position::Compared, is_operand: true, ..usage };
                [&binary.left, &binary.right]
                    .into_iter()
                    .for_each(|it| reader.read(it, scope, usage));
            }
            (Kind::Call(call), Some(Callee::Builtin(builtin)))
                if builtin.takes_number_or_date()
                    && !passes_number_on(builtin)
                    && builtin.name != "number" =>
            {
                reader.arguments(
                    call,
                    builtin,
                    scope,
                    Usage { is_operand: call.is_arrow(), ..usage },
                )
            }
            _ => reader.read(expr, scope, usage),
        }
        reader.found
    }

    /// The operands that are not constant.
    pub fn inputs(&self, semantics: &Semantics<'a>) -> Vec<&Operand<'a>> {
        let varies = |it: &&Operand<'a>| {
            it.expr.is_none_or(|expr| semantics.value(expr, &it.scope).is_err())
        };
        self.operands.iter().filter(varies).collect()
    }
}

/// Whether a function gives decimals if its first argument has decimals.
fn passes_number_on(builtin: &Builtin) -> bool {
    builtin.has(Properties::KEEPS_NUMBER_TYPE | Properties::ADDS_UP)
}

/// The name of a type, if that is a double or a float.
fn floating_name<'t>(declared: &'t SequenceType, expected: &Expected) -> Option<&'t Name> {
    let is_floating = matches!(expected.atomic()?, AtomicType::Double | AtomicType::Float);
    if let (ItemType::Named(name), true) = (&declared.item, is_floating) {
        Some(name)
    } else {
        None
    }
}

impl<'a> Reader<'_, 'a> {
    fn is_number(&self, expr: &'a Expr, scope: &Scope<'a>) -> bool {
        self.semantics.type_of(expr, scope).is(AtomicType::Numeric)
    }

    fn add(
        &mut self,
        expr: Option<&'a Expr>,
        conversion: Conversion<'a>,
        scope: &Scope<'a>,
        usage: Usage,
    ) {
        let Usage { position, is_many, is_aggregated, is_in_reach, .. } = usage;
        let scope = scope.clone();
        self.found.operands.push(Operand {
            expr,
            scope,
            conversion,
            position,
            is_many,
            is_aggregated,
            is_in_reach,
        });
    }

    fn read(&mut self, written: &'a Expr, scope: &Scope<'a>, usage: Usage) {
        if self.seen.len() >= limits::AMOUNT_TERMS {
            self.found.needs_doubles = true;
        } else if self.seen.insert((identity(scope.site), written.id()))
            && !limits::recurse(|| self.take_apart(written, scope, usage))
        {
            let found = self.semantics.type_of(written, scope);
            match found.is(AtomicType::Numeric) {
                true => self.found.needs_doubles |= !found.is(AtomicType::Decimal),
                false => self.add(Some(written), Conversion::Implicit(usage.target), scope, usage),
            }
        }
    }

    /// Reads the parts of an expression, and tells whether it is made of them alone.
    fn take_apart(&mut self, expr: &'a Expr, scope: &Scope<'a>, usage: Usage) -> bool {
        let each = Usage { is_many: false, is_in_reach: false, is_operand: true, ..usage };
        if let Some((operand, target)) =
            self.semantics.cast_of(expr, scope).filter(|_| !matches!(expr.kind, Kind::Sequence(_)))
        {
            return self.conversion(Some(operand), Conversion::Cast(expr, target), scope, usage);
        }
        match &expr.kind {
            Kind::Number(_) => {
                if !self.semantics.type_of(expr, scope).is(AtomicType::Decimal) {
                    self.found.double_literals.push(Source { expr, scope: scope.clone() });
                }
            }
            Kind::Sequence(items) => items
                .iter()
                .for_each(|it| self.read(it, scope, Usage { is_operand: false, ..usage })),
            Kind::Unary { operand, .. } => {
                let position =
                    if usage.position == Position::Term { Position::Term } else { Position::Other };
                self.read(
                    operand,
                    scope,
                    Usage { position, is_in_reach: usage.is_in_reach, ..each },
                )
            }
            Kind::Binary(binary) => match binary.operator {
                Operator::Arithmetic(operator) => self.arithmetic(operator, binary, scope, usage),
                Operator::SimpleMap if self.calculates(&binary.right) => {
                    self.read(&binary.right, &scope.within(&binary.left), each)
                }
                _ => return false,
            },
            Kind::Path(steps) => match steps.as_slice() {
                [.., before, last] if self.calculates(last) => {
                    self.read(last, &scope.within(before), each)
                }
                _ => return false,
            },
            Kind::Filter(base, _) if self.is_number(base, scope) => {
                self.read(base, scope, Usage { is_many: true, is_operand: true, ..usage })
            }
            Kind::If(parts) => {
                let usage = Usage { is_in_reach: false, ..usage };
                parts[1..].iter().for_each(|it| self.read(it, scope, usage))
            }
            Kind::Flwor(flwor) if flwor.quantifier.is_none() => {
                let inner = flwor.clauses.iter().fold(scope.clone(), |inner, it| inner.after(it));
                self.read(&flwor.body, &inner, Usage { is_in_reach: false, ..usage })
            }
            Kind::Variable(name) => return self.variable(name, scope, usage),
            Kind::Call(call) => return self.call(expr, call, scope, usage),
            _ => return false,
        }
        true
    }

    /// Whether the last step of a path gives values of its own, as in `line/(price * count)`.
    fn calculates(&self, step: &Expr) -> bool {
        match &step.unwrapped().kind {
            Kind::Binary(binary) => matches!(binary.operator, Operator::Arithmetic(_)),
            kind => matches!(
                kind,
                Kind::Call(_) | Kind::If(_) | Kind::Unary { .. } | Kind::TypeOperation(_)
            ),
        }
    }

    fn arithmetic(
        &mut self,
        operator: Arithmetic,
        binary: &'a Binary,
        scope: &Scope<'a>,
        usage: Usage,
    ) {
        let (is_constant, is_term) =
            (|it| self.semantics.value(it, scope).is_ok(), usage.position == Position::Term);
        let terms = match operator {
            Arithmetic::Add | Arithmetic::Subtract => {
                [is_term || !is_constant(&binary.right), is_term || !is_constant(&binary.left)]
            }
            Arithmetic::Multiply => [is_term; 2],
            _ => {
                if !is_constant(&binary.right) {
                    let divisor = Source { expr: &binary.right, scope: scope.clone() };
                    self.found.divisors.push((divisor, usage.is_in_reach));
                }
                [is_term, false]
            }
        };
        for (side, is_term) in [&binary.left, &binary.right].into_iter().zip(terms) {
            let position = if is_term { Position::Term } else { Position::Other };
            self.read(side, scope, Usage { position, is_many: false, is_operand: true, ..usage });
        }
    }

    fn conversion(
        &mut self,
        operand: Option<&'a Expr>,
        conversion: Conversion<'a>,
        scope: &Scope<'a>,
        usage: Usage,
    ) -> bool {
        let (whole, target) = match conversion {
            Conversion::Cast(whole, target) => (whole, target),
            Conversion::Number(whole) => (whole, AtomicType::Double),
            Conversion::Implicit(_) => return false,
        };
        let usage = Usage { is_many: false, ..usage };
        let inner = Usage { is_operand: false, ..usage };
        match operand {
            Some(operand) if self.is_number(operand, scope) => {
                let is_idle = target == AtomicType::Decimal
                    && self.semantics.type_of(operand, scope).is(target);
                if target.is_numeric() && !target.is(AtomicType::Integer) && !is_idle {
                    let (scope, is_operand) = (scope.clone(), usage.is_operand);
                    self.found.late_conversions.push(LateConversion {
                        whole,
                        operand,
                        scope,
                        is_operand,
                    });
                }
                self.read(operand, scope, inner);
            }
            _ => {
                // A parameter or a tree may have been given the result of a calculation.
                if let Some(Kind::Variable(name)) = operand.map(|it| &it.unwrapped().kind) {
                    self.variable(name, scope, inner);
                }
                self.add(operand, conversion, scope, usage)
            }
        }
        true
    }

    fn arguments(&mut self, call: &'a Call, builtin: &Builtin, scope: &Scope<'a>, usage: Usage) {
        for (index, argument) in call.arguments.iter().enumerate() {
            let expected = builtin.expects(index, scope.language).and_then(|it| it.atomic());
            match expected.filter(|it| it.is_numeric() || it.is_dated()) {
                Some(AtomicType::Numeric) => self.read(&argument.value, scope, usage),
                Some(target) => self.read(&argument.value, scope, Usage { target, ..usage }),
                None => {}
            }
        }
    }

    fn call(&mut self, expr: &'a Expr, call: &'a Call, scope: &Scope<'a>, usage: Usage) -> bool {
        let first = call.arguments.first().map(|it| &it.value);
        match (self.semantics.callee_of(call, scope), first) {
            (Callee::Builtin(builtin), _) if builtin.name == "number" => {
                self.conversion(first, Conversion::Number(expr), scope, usage)
            }
            (Callee::Builtin(builtin), Some(first)) if passes_number_on(builtin) => {
                let is_many =
                    builtin.expects(0, scope.language).is_some_and(|it| it.occurrence.may_be_many);
                let is_term = builtin.has(Properties::ADDS_UP)
                    || (usage.position == Position::Term && !is_many);
                let position = if is_term { Position::Term } else { Position::Other };
                let is_aggregated = usage.is_aggregated || is_many;
                self.read(
                    first,
                    scope,
                    Usage {
                        position,
                        is_many,
                        is_aggregated,
                        is_operand: call.is_arrow(),
                        ..usage
                    },
                );
                true
            }
            (Callee::User(part_ref, routine), _) => {
                let declared = routine.returns.as_ref().zip(routine.name_span);
                let is_declared = declared.is_some_and(|(declared, span)| {
                    self.declared_type(part_ref, span, (declared, &routine.statics), true)
                });
                let (results, are_all) = self.semantics.sources_of(part_ref, &routine.body);
                self.sources(results, is_declared, Usage { is_in_reach: false, ..usage }) && are_all
            }
            _ => false,
        }
    }

    /// Notes the type of a declaration if that is a double, and tells whether it is any number.
    /// `name` is the place of the declaration's name.
    fn declared_type(
        &mut self,
        part_ref: PartRef,
        name: Span,
        (declared, statics): (&SequenceType, &Statics),
        is_result: bool,
    ) -> bool {
        let expected = Expected::declared(declared, statics);
        if let Some(floating) = floating_name(declared, &expected) {
            let (text, at, wanted) =
                (&part_ref.file.text, part_ref.place(name).start(), &*floating.text);
            let start = match (part_ref.host().is_xml(), is_result) {
                (true, _) => {
                    text[..at].rfind('<').and_then(|tag| Some(tag + text[tag..].find(wanted)?))
                }
                (false, true) => {
                    text[at..].split('{').next().and_then(|it| Some(at + it.rfind(wanted)?))
                }
                (false, false) => text[at..].find(wanted).map(|it| at + it),
            };
            let local = |start| {
                Span::new(wanted.len() - floating.local().len(), wanted.len()).shifted(start)
            };
            self.found.double_types.extend(start.map(|it| part_ref.file.location(local(it))));
        }
        expected.atomic().is_some_and(AtomicType::is_numeric)
    }

    /// Reads the expressions that give a variable or a function its value, and tells whether all
    /// give numbers. Those that give nodes are read only if a declared type converts them.
    fn sources(&mut self, all: Vec<Source<'a>>, is_declared: bool, usage: Usage) -> bool {
        let is_bare = is_declared && usage.position != Position::Term;
        let position = if is_bare { Position::Declared } else { usage.position };
        let mut are_numbers = !all.is_empty();
        for Source { expr, scope } in all {
            let is_calculation = is_declared
                || self.is_number(expr, &scope)
                || self.is_untyped_calculation(expr, &scope);
            if is_calculation {
                self.read(expr, &scope, Usage { position, is_operand: false, ..usage });
            }
            are_numbers &= is_calculation;
        }
        are_numbers || is_declared
    }

    /// Whether it works with numbers, though its type is not known, as `$price * 2` does.
    fn is_untyped_calculation(&self, expr: &'a Expr, scope: &Scope<'a>) -> bool {
        match &expr.unwrapped().kind {
            Kind::Binary(binary) => matches!(binary.operator, Operator::Arithmetic(_)),
            Kind::Call(call) => match self.semantics.callee_of(call, scope) {
                Callee::Builtin(builtin) => passes_number_on(builtin),
                callee => matches!(callee, Callee::User(..)),
            },
            kind => matches!(kind, Kind::If(_) | Kind::Flwor(_) | Kind::Unary { .. }),
        }
    }

    fn binding(
        &mut self,
        part_ref: PartRef<'a>,
        binding: &'a Binding,
        scope: &Scope<'a>,
        usage: Usage,
    ) -> bool {
        let is_declared = binding.declared.as_ref().is_some_and(|declared| {
            self.declared_type(part_ref, binding.span, (declared, &binding.statics), false)
        });
        let (all, are_all) = self.semantics.sources_of_variable(part_ref, binding);
        let is_near = |it: &Source| {
            std::ptr::eq(it.scope.part_ref.part(), scope.part_ref.part())
                && it.scope.site.focus == scope.site.focus
        };
        let is_in_reach = usage.is_in_reach
            && !binding.is_parameter
            && matches!(&all[..], [only] if is_near(only));
        self.sources(all, is_declared, Usage { is_in_reach, ..usage }) && (is_declared || are_all)
    }

    fn variable(&mut self, name: &Name, scope: &Scope<'a>, usage: Usage) -> bool {
        match self.semantics.variable(&name.text, scope).0 {
            Referent::Local(link) => {
                let (bound, value, is_many) = match &link.local {
                    Local::Variable(bound, Slot::Let(value)) => (bound, *value, usage.is_many),
                    Local::Variable(bound, Slot::Each(items)) => (bound, *items, true),
                    _ => return false,
                };
                let declared = bound
                    .declared
                    .as_ref()
                    .and_then(|it| floating_name(it, &link.outer.expected(it)));
                if let Some(floating) = declared {
                    let local = Span::new(
                        floating.span.end() - floating.local().len(),
                        floating.span.end(),
                    );
                    self.found.double_types.push(link.outer.location(local));
                }
                let source = Source { expr: value, scope: link.outer.clone() };
                self.sources(
                    vec![source],
                    false,
                    Usage { is_many, is_in_reach: usage.is_in_reach && !is_many, ..usage },
                )
            }
            Referent::Declared(found) => found
                .certain()
                .is_some_and(|(part_ref, binding)| self.binding(part_ref, binding, scope, usage)),
            _ => false,
        }
    }
}
