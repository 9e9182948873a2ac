//! The static type of an expression, and the reason for it.

use numpic_base::limits;
use numpic_base::syntax::{
    Binary, Call, Clause, Expr, Kind, Occurrence, Operator, SetOperator, TypeOperator, Yield,
};
use numpic_base::value::{Arithmetic, AtomicType as T, dated_result};
use numpic_eval::library::Properties;
use numpic_eval::{Callee, Expected, Focus, ItemTest, Local, Referent, Scope, Slot, identity};
use numpic_model::host::{Binding, Content, Host, SiteId};
use numpic_model::project::PartRef;

use super::Semantics;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    Any,
    /// Of the empty sequence.
    Nothing,
    /// A node whose value is `xs:untypedAtomic`.
    Node,
    /// This type, or one derived from it.
    Atomic(T),
}

/// What decides a type. The text is that of the expression that does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause<'a> {
    None,
    Untyped(&'a str),
    Literal(&'a str),
    Declared(&'a str),
    Cast(&'a str),
    /// With the name of the function.
    Function(&'a str),
    IntegerDivision,
    Version1,
}

#[derive(Clone, Copy, Debug)]
pub struct Type<'a> {
    pub item: ItemKind,
    pub occurrence: Occurrence,
    pub cause: Cause<'a>,
}

impl<'a> Type<'a> {
    const ANY: Type<'static> =
        Type { item: ItemKind::Any, occurrence: Occurrence::ANY, cause: Cause::None };
    const EMPTY: Type<'static> =
        Type { item: ItemKind::Nothing, occurrence: Occurrence::OPTIONAL, cause: Cause::None };

    fn one(atomic: T, cause: Cause<'a>) -> Type<'a> {
        Type { item: ItemKind::Atomic(atomic), occurrence: Occurrence::ONE, cause }
    }

    fn of(expected: &Expected, cause: Cause<'a>, typed_nodes: bool) -> Type<'a> {
        let item = match expected.item {
            ItemTest::Nothing => ItemKind::Nothing,
            ItemTest::Atomic(atomic) => ItemKind::Atomic(atomic),
            ItemTest::Node { untyped: true, .. } if !typed_nodes => ItemKind::Node,
            _ => ItemKind::Any,
        };
        Type { item, occurrence: expected.occurrence, cause }
    }

    fn with(self, occurrence: Occurrence) -> Type<'a> {
        Type { occurrence, ..self }
    }

    /// The type that both are.
    fn or(self, other: Type<'a>) -> Type<'a> {
        let occurrence = self.occurrence.or(other.occurrence);
        let item = match (self.item, other.item) {
            (ItemKind::Nothing, _) => return other.with(occurrence),
            (ItemKind::Atomic(a), ItemKind::Atomic(b)) => ItemKind::Atomic(a.common(b)),
            (a, b) if a == b || b == ItemKind::Nothing => a,
            _ => ItemKind::Any,
        };
        Type {
            item,
            occurrence,
            cause: [self, other]
                .iter()
                .find(|side| side.item == item)
                .map_or(Cause::None, |side| side.cause),
        }
    }

    /// The type of its atomic values, if that is more than `xs:anyAtomicType`.
    pub fn atomic(self) -> Option<T> {
        match self.item {
            ItemKind::Node => Some(T::Untyped),
            ItemKind::Atomic(atomic) if atomic != T::Any => Some(atomic),
            _ => None,
        }
    }

    pub fn is(self, ancestor: T) -> bool {
        self.atomic().is_some_and(|atomic| atomic.is(ancestor))
    }

    /// Whether it is a string, or untyped.
    pub fn is_text(self) -> bool {
        self.is(T::Untyped) || self.is(T::String)
    }

    /// As an operand of arithmetic: one of the four numeric types, or `xs:numeric`.
    fn numeric(self, text: &'a str) -> Option<Type<'a>> {
        let occurrence = Occurrence { may_be_many: false, ..self.occurrence };
        let kind = [T::Untyped, T::Integer, T::Decimal, T::Float, T::Double, T::Numeric]
            .into_iter()
            .find(|&kind| self.is(kind))?;
        Some(
            if kind == T::Untyped {
                Type::one(T::Double, Cause::Untyped(text))
            } else {
                Type::one(kind, self.cause)
            }
            .with(occurrence),
        )
    }
}

impl<'a> Semantics<'a> {
    pub fn type_of(&self, expr: &'a Expr, scope: &Scope<'a>) -> Type<'a> {
        if !matches!(
            expr.kind,
            Kind::Binary(_)
                | Kind::Variable(_)
                | Kind::Call(_)
                | Kind::Flwor(_)
                | Kind::ContextItem
        ) {
            return limits::recurse(|| self.infer(expr, scope));
        }
        let key = (identity(scope.site), expr.id());
        if let Some(known) = self.types.borrow().get(&key) {
            return *known;
        }
        // A definition that leads back to itself finds this.
        self.types.borrow_mut().insert(key, Type::ANY);
        let found = limits::recurse(|| self.infer(expr, scope));
        self.types.borrow_mut().insert(key, found);
        found
    }

    fn node(step: Yield, scope: &Scope) -> Type<'a> {
        // In 4.0 a step also selects from maps and arrays.
        let untyped = step != Yield::Other
            && !scope.statics().schema_aware
            && (step == Yield::Attribute || !scope.language.is_v4());
        Type { item: if untyped { ItemKind::Node } else { ItemKind::Any }, ..Type::ANY }
    }

    fn infer(&self, expr: &'a Expr, scope: &Scope<'a>) -> Type<'a> {
        let text = scope.text(expr.span);
        let either = |branches: &mut dyn Iterator<Item = &'a Expr>| {
            branches
                .map(|branch| self.type_of(branch, scope))
                .reduce(Type::or)
                .unwrap_or(Type::EMPTY)
        };
        match &expr.kind {
            Kind::Number(number) => (**number)
                .as_ref()
                .map_or(Type::ANY, |number| Type::one(number.kind(), Cause::Literal(text))),
            Kind::String(_) | Kind::Template(_) => Type::one(T::String, Cause::Literal(text)),
            Kind::Step(step) => Semantics::node(step.yields(), scope),
            Kind::Constructor(constructor) => {
                Semantics::node(constructor.kind.yields(), scope).with(Occurrence::OPTIONAL)
            }
            Kind::Path(steps) => match steps.as_slice() {
                [.., last]
                    if scope.language.is_v4()
                        && !matches!(last.kind, Kind::Step(_) | Kind::Call(_)) =>
                {
                    Type::ANY
                }
                [.., before, last] => {
                    self.type_of(last, &scope.within(before)).with(Occurrence::ANY)
                }
                _ => Type::ANY,
            },
            Kind::ContextItem => match &scope.focus {
                Focus::Node(step) => Semantics::node(*step, scope),
                Focus::Each(items, outer) => self.type_of(items, outer),
                Focus::Host => self.host_focus_type(scope),
                _ => Type::ANY,
            }
            .with(Occurrence::ONE),
            Kind::Variable(name) => self.variable_type(&name.text, text, scope),
            Kind::Sequence(parts) => {
                let each = either(&mut parts.iter());
                each.with(Occurrence {
                    may_be_many: each.occurrence.may_be_many || parts.len() > 1,
                    ..each.occurrence
                })
            }
            Kind::Unary { .. } if scope.language.is_v1() => Type::one(T::Double, Cause::Version1),
            Kind::Unary { operand, .. } => self.numeric_type(operand, scope).unwrap_or(Type::ANY),
            Kind::Binary(binary) => self.binary_type(binary, scope),
            Kind::Call(call) => self.call_type(call, text, scope),
            Kind::Filter(base, _) => {
                let base = self.type_of(base, scope);
                base.with(base.occurrence.or(Occurrence::OPTIONAL))
            }
            Kind::If(parts) => either(&mut parts[1..].iter()),
            Kind::Flwor(flwor) if flwor.quantifier.is_some() => Type::one(T::Boolean, Cause::None),
            Kind::Flwor(flwor) => {
                let body = self.type_of(
                    &flwor.body,
                    &flwor.clauses.iter().fold(scope.clone(), |inner, clause| inner.after(clause)),
                );
                if flwor.clauses.iter().all(|clause| matches!(clause, Clause::Let { .. })) {
                    body
                } else {
                    body.with(Occurrence::ANY)
                }
            }
            Kind::TypeOperation(operation) => match operation.operator {
                TypeOperator::Cast | TypeOperator::Treat => Type::of(
                    &scope.expected(&operation.target),
                    Cause::Cast(text),
                    scope.statics().schema_aware,
                ),
                _ => Type::one(T::Boolean, Cause::None),
            },
            _ => Type::ANY,
        }
    }

    /// The type of the items that the host gives as the context.
    fn host_focus_type(&self, scope: &Scope<'a>) -> Type<'a> {
        use numpic_model::host::Focus::{Each, Group, Matched, Sorted, Substring};
        let has_only_nodes = scope.host() == Host::Xslt && scope.language.is_v1();
        match scope.site.focus {
            _ if has_only_nodes || scope.host() == Host::Schematron => {
                Semantics::node(Yield::Content, scope)
            }
            Matched(items) | Each(items) | Group(items) | Sorted(Some(items)) => {
                self.site_type(scope.part_ref, items)
            }
            Substring => Type::one(T::String, Cause::None),
            _ => Type::ANY,
        }
    }

    fn site_type(&self, part_ref: PartRef<'a>, site: SiteId) -> Type<'a> {
        let site = part_ref.part().site(site);
        let Some(expr) = site.expr() else { return Type::ANY };
        self.nested(|| Ok(self.type_of(expr, &self.scope(part_ref, site)))).unwrap_or(Type::ANY)
    }

    fn numeric_type(&self, operand: &'a Expr, scope: &Scope<'a>) -> Option<Type<'a>> {
        self.type_of(operand, scope).numeric(scope.text(operand.span))
    }

    fn binary_type(&self, binary: &'a Binary, scope: &Scope<'a>) -> Type<'a> {
        let (left, right) =
            (|| self.type_of(&binary.left, scope), || self.type_of(&binary.right, scope));
        match binary.operator {
            Operator::Arithmetic(operator) => self.arithmetic_type(operator, binary, scope),
            Operator::General(_) | Operator::And | Operator::Or => {
                Type::one(T::Boolean, Cause::None)
            }
            Operator::Value(_) | Operator::NodeOrder(_) => {
                Type::one(T::Boolean, Cause::None).with(Occurrence::OPTIONAL)
            }
            Operator::Concat => Type::one(T::String, Cause::None),
            Operator::Range => Type::one(T::Integer, Cause::None).with(Occurrence::ANY),
            Operator::SimpleMap => {
                self.type_of(&binary.right, &scope.within(&binary.left)).with(Occurrence::ANY)
            }
            Operator::NodeSet(SetOperator::Intersect | SetOperator::Except) => {
                left().with(Occurrence::ANY)
            }
            Operator::Otherwise | Operator::NodeSet(SetOperator::Union) => {
                left().or(right()).with(Occurrence::ANY)
            }
            Operator::Pipeline => Type::ANY,
        }
    }

    fn arithmetic_type(
        &self,
        operator: Arithmetic,
        binary: &'a Binary,
        scope: &Scope<'a>,
    ) -> Type<'a> {
        let operands =
            [&binary.left, &binary.right].map(|operand| self.numeric_type(operand, scope));
        let of_kind = |kind| {
            operands.into_iter().flatten().find(|operand| operand.item == ItemKind::Atomic(kind))
        };
        let occurrence = operands
            .map(|operand| operand.map_or(Occurrence::OPTIONAL, |operand| operand.occurrence))
            .into_iter()
            .fold(Occurrence::ONE, Occurrence::or);
        if operator == Arithmetic::IntegerDivide {
            return Type::one(T::Integer, Cause::Function("idiv")).with(occurrence);
        }
        let [left, right] = [&binary.left, &binary.right].map(|side| self.type_of(side, scope));
        if [left, right].iter().any(|side| side.atomic().is_some_and(T::is_dated)) {
            let kinds = left.atomic().zip(right.atomic());
            let result = kinds.and_then(|(a, b)| dated_result(operator, a, b));
            let found = result.map_or(Type::ANY, |kind| Type::one(kind, Cause::None));
            let may_be_empty = left.occurrence.or(right.occurrence).may_be_empty;
            return found.with(Occurrence { may_be_empty, may_be_many: false });
        }
        let result = match operands {
            _ if scope.language.is_v1() => {
                return of_kind(T::Double)
                    .unwrap_or(Type::one(T::Double, Cause::Version1))
                    .with(Occurrence::ONE);
            }
            // An unknown operand of `*` or `div` could be a duration, but beside a double that is
            // far-fetched.
            _ if of_kind(T::Double).is_some() => of_kind(T::Double),
            [Some(_), Some(_)] if operator == Arithmetic::Divide => {
                [T::Numeric, T::Float, T::Decimal]
                    .into_iter()
                    .find_map(of_kind)
                    .or(Some(Type::one(T::Decimal, Cause::IntegerDivision)))
            }
            [Some(_), Some(_)] => {
                [T::Numeric, T::Float, T::Decimal, T::Integer].into_iter().find_map(of_kind)
            }
            _ => None,
        };
        result.unwrap_or(Type::ANY).with(occurrence)
    }

    fn call_type(&self, call: &'a Call, text: &'a str, scope: &Scope<'a>) -> Type<'a> {
        if call.arguments.iter().any(|argument| matches!(argument.value.kind, Kind::Placeholder)) {
            return Type::ANY;
        }
        let first = call
            .arguments
            .first()
            .filter(|first| first.keyword.is_none())
            .map(|first| &first.value);
        let argument = || first.map_or(Type::ANY, |first| self.type_of(first, scope));
        let numeric = || first.and_then(|first| self.numeric_type(first, scope));
        let cause = Cause::Function(&call.name.text);
        match self.callee_of(call, scope) {
            Callee::Constructor(target) => Type::one(target, Cause::Cast(text))
                .with(Occurrence { may_be_many: false, ..argument().occurrence }),
            Callee::User(_, routine) => routine.returns.as_ref().map_or(Type::ANY, |returns| {
                Type::of(
                    &Expected::declared(returns, &routine.statics),
                    cause,
                    routine.statics.schema_aware,
                )
            }),
            Callee::Builtin(builtin) => {
                let declared = Type::of(&builtin.result(), cause, true);
                let has = |property| builtin.has(property);
                let takes_one = || {
                    builtin.expects(0, scope.language).is_none_or(|it| !it.occurrence.may_be_many)
                };
                match builtin.name {
                    _ if has(Properties::KEEPS_NUMBER_TYPE)
                        && scope.language.is_v1()
                        && takes_one() =>
                    {
                        numeric()
                            .filter(|given| given.is(T::Double))
                            .unwrap_or(Type::one(T::Double, Cause::Version1))
                    }
                    _ if has(Properties::KEEPS_NUMBER_TYPE) => numeric().unwrap_or(declared),
                    _ if has(Properties::SELECTS_ITEMS) => argument().with(declared.occurrence),
                    _ if has(Properties::SELECTS_VALUES) => {
                        argument().atomic().map_or(declared, |atomic| Type {
                            item: ItemKind::Atomic(atomic),
                            ..argument()
                        })
                    }
                    "sum" if call.arguments.len() == 1 => {
                        numeric().unwrap_or(declared).with(Occurrence::ONE)
                    }
                    "avg" => numeric().map_or(declared, |given| {
                        if given.is(T::Integer) {
                            Type { item: ItemKind::Atomic(T::Decimal), ..given }
                        } else {
                            given
                        }
                    }),
                    _ => declared,
                }
            }
            _ => Type::ANY,
        }
    }

    fn variable_type(&self, name: &str, text: &'a str, scope: &Scope<'a>) -> Type<'a> {
        match self.variable(name, scope).0 {
            Referent::Local(link) => {
                let Local::Variable(bound, slot) = &link.local else { return Type::ANY };
                let declared = bound.declared.as_ref().map(|declared| {
                    Type::of(
                        &link.outer.expected(declared),
                        Cause::Declared(text),
                        scope.statics().schema_aware,
                    )
                });
                declared.unwrap_or_else(|| match slot {
                    Slot::Let(value) => self.type_of(value, &link.outer),
                    Slot::Each(items) => self.type_of(items, &link.outer).with(Occurrence::ONE),
                    Slot::Position => Type::one(T::Integer, Cause::None),
                    _ => Type::ANY,
                })
            }
            Referent::Declared(found) if found.complete => found
                .candidates
                .iter()
                .map(|(part_ref, binding)| self.binding_type(*part_ref, binding, text))
                .reduce(Type::or)
                .unwrap_or(Type::ANY),
            _ => Type::ANY,
        }
    }

    fn binding_type(&self, part_ref: PartRef<'a>, binding: &'a Binding, text: &'a str) -> Type<'a> {
        match (&binding.declared, &binding.content) {
            (Some(declared), _) => Type::of(
                &Expected::declared(declared, &binding.statics),
                Cause::Declared(text),
                binding.statics.schema_aware,
            ),
            _ if binding.is_parameter => Type::ANY,
            _ if binding.is_tree => {
                Type { item: ItemKind::Node, occurrence: Occurrence::ONE, cause: Cause::None }
            }
            (_, Content::Select(site)) => self.site_type(part_ref, *site),
            _ => Type::ANY,
        }
    }
}
