//! Expressions. What numpic has no use for keeps only its sub-expressions.

use std::sync::Arc;

use super::{Constructor, SequenceType, SetOperator, Step};
use crate::mapping::Mapping;
use crate::text::{self, Span};
use crate::value::{Arithmetic, Comparison, Number, Outcome};

#[derive(Debug)]
pub struct Expr {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Debug)]
pub enum Kind {
    Number(Box<Outcome<Number>>),
    String(Box<StringLiteral>),
    QName(Name),
    Variable(Name),
    ContextItem,
    /// An axis step, or the root.
    Step(Step),
    Path(Vec<Expr>),
    /// A comma list, or anything in parentheses or braces.
    Sequence(Vec<Expr>),
    Unary {
        negates: bool,
        operand: Box<Expr>,
    },
    Binary(Box<Binary>),
    /// A static call. The subject of `=>` is its first argument.
    Call(Box<Call>),
    /// The `?` of a partial application.
    Placeholder,
    DynamicCall(Box<Expr>, Vec<Expr>),
    FunctionReference(Box<Name>, usize),
    InlineFunction(Box<InlineFunction>),
    /// The base and the predicate.
    Filter(Box<Expr>, Box<Expr>),
    /// The base, and the key unless it is `*`.
    Lookup(Box<Expr>, Option<Box<Expr>>),
    Map(Vec<(Expr, Expr)>),
    /// `[a, b]`, with a member for each expression.
    SquareArray(Vec<Expr>),
    /// `array { … }`, with a member for each item.
    CurlyArray(Box<Expr>),
    /// The condition and the two branches.
    If(Box<[Expr; 3]>),
    Flwor(Box<Flwor>),
    Switch(Box<Switch>),
    Try(Box<Try>),
    TypeOperation(Box<TypeOperation>),
    /// A string template or string constructor: the strings of its parts, joined.
    Template(Vec<Expr>),
    Constructor(Box<Constructor>),
    /// A construct whose value is not analysed. Its sub-expressions may have another focus.
    Opaque(Vec<Expr>),
    /// The fragments of text that has a syntax error. Nothing is known of their scope.
    Broken(Vec<Expr>),
}

/// A name as it is written.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: Box<str>,
    pub span: Span,
}

/// The ways to write a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Qualifier<'a> {
    None,
    Prefix(&'a str),
    Uri(&'a str),
}

/// The qualifier and the local part of an EQName, which is not checked.
pub fn split_name(text: &str) -> (Qualifier<'_>, &str) {
    if let Some((uri, rest)) = text.strip_prefix("Q{").and_then(|rest| rest.split_once('}')) {
        return (
            Qualifier::Uri(text::trim(uri)),
            rest.split_once(':').map_or(rest, |(_, local)| local),
        );
    }
    text::split_prefix(text)
        .map_or((Qualifier::None, text), |(prefix, local)| (Qualifier::Prefix(prefix), local))
}

impl Operator {
    /// What a general comparison or a value comparison tests.
    pub fn comparison(self) -> Option<Comparison> {
        if let Operator::General(it) | Operator::Value(it) = self { Some(it) } else { None }
    }
}

impl Name {
    pub fn local(&self) -> &str {
        split_name(&self.text).1
    }
}

#[derive(Clone, Debug)]
pub struct StringLiteral {
    pub value: Arc<str>,
    /// From the value to the text of the expression.
    pub mapping: Mapping,
}

#[derive(Debug)]
pub struct Binary {
    pub operator: Operator,
    pub operator_span: Span,
    pub left: Expr,
    pub right: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Arithmetic(Arithmetic),
    /// `=`, `<` and the like.
    General(Comparison),
    /// `eq`, `lt` and the like.
    Value(Comparison),
    And,
    Or,
    Concat,
    Range,
    SimpleMap,
    Pipeline,
    Otherwise,
    NodeSet(SetOperator),
    /// `is`, `<<` and the like, as comparisons of places in document order.
    NodeOrder(Comparison),
}

#[derive(Debug)]
pub struct Call {
    pub name: Name,
    pub arguments: Vec<Argument>,
    /// The argument list with its parentheses.
    pub list: Span,
}

#[derive(Debug)]
pub struct Argument {
    pub keyword: Option<Name>,
    pub value: Expr,
}

/// A variable where it is bound.
#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    pub declared: Option<SequenceType>,
}

#[derive(Debug)]
pub struct InlineFunction {
    /// `None` for a focus function.
    pub parameters: Option<Vec<Parameter>>,
    pub returns: Option<SequenceType>,
    pub body: Expr,
}

/// A FLWOR expression, or a quantified one.
#[derive(Debug)]
pub struct Flwor {
    pub quantifier: Option<Quantifier>,
    pub clauses: Vec<Clause>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Some,
    Every,
}

#[derive(Debug)]
pub enum Clause {
    For {
        variable: Parameter,
        position: Option<Parameter>,
        value: Expr,
        allows_empty: bool,
    },
    Let {
        variable: Parameter,
        value: Expr,
    },
    Where(Expr),
    Count(Parameter),
    /// A variable that `group by` binds before it groups.
    Key {
        variable: Parameter,
        value: Expr,
    },
    /// Grouping by these variables rebinds every earlier one to a sequence.
    Group(Vec<Name>),
    Order(Vec<OrderKey>),
    Window(Box<Window>),
    /// A clause that is not evaluated. Its variables are bound after its expression.
    Opaque {
        value: Option<Expr>,
        variables: Vec<Parameter>,
    },
}

#[derive(Debug)]
pub struct OrderKey {
    pub value: Expr,
    pub descends: bool,
    /// `None` leaves it to the prolog.
    pub empty_is_greatest: Option<bool>,
}

#[derive(Debug)]
pub struct Window {
    pub slides: bool,
    pub variable: Parameter,
    pub value: Expr,
    pub start: Boundary,
    pub end: Option<Boundary>,
    /// Whether a window that finds no end is dropped.
    pub needs_end: bool,
}

/// The start or the end of a window.
#[derive(Debug, Default)]
pub struct Boundary {
    pub item: Option<Parameter>,
    pub position: Option<Parameter>,
    pub previous: Option<Parameter>,
    pub next: Option<Parameter>,
    pub test: Option<Expr>,
}

/// A switch or a typeswitch. The last case is the default.
#[derive(Debug)]
pub struct Switch {
    pub operand: Expr,
    pub cases: Vec<Case>,
}

#[derive(Debug)]
pub struct Case {
    pub values: Vec<Expr>,
    pub types: Vec<SequenceType>,
    pub variable: Option<Parameter>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Try {
    pub body: Expr,
    pub catches: Vec<Catch>,
}

#[derive(Debug)]
pub struct Catch {
    /// Name tests, such as `*` and `err:FOAR0001`.
    pub tests: Vec<Name>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct TypeOperation {
    pub operator: TypeOperator,
    /// The two keywords.
    pub operator_span: Span,
    pub operand: Expr,
    pub target: SequenceType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeOperator {
    InstanceOf,
    Treat,
    Castable,
    Cast,
}

impl Expr {
    /// Tells this expression from all others while it lives.
    pub fn id(&self) -> usize {
        std::ptr::from_ref(self) as usize
    }

    /// The expression without the parentheses around it.
    pub fn unwrapped(&self) -> &Expr {
        let mut expr = self;
        while let Kind::Sequence(items) = &expr.kind
            && let [only] = items.as_slice()
        {
            expr = only;
        }
        expr
    }

    /// Whether it is a number or a string that is written out.
    pub fn is_literal(&self) -> bool {
        matches!(self.kind, Kind::Number(_) | Kind::String(_))
    }

    pub fn as_binary(&self) -> Option<&Binary> {
        if let Kind::Binary(binary) = &self.unwrapped().kind { Some(binary) } else { None }
    }

    pub fn as_step(&self) -> Option<&Step> {
        if let Kind::Step(step) = &self.unwrapped().kind { Some(step) } else { None }
    }

    pub fn as_call(&self) -> Option<&Call> {
        if let Kind::Call(call) = &self.unwrapped().kind { Some(call) } else { None }
    }

    /// Visits the direct sub-expressions in the order of the text.
    pub fn each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match &self.kind {
            Kind::Number(_)
            | Kind::String(_)
            | Kind::QName(_)
            | Kind::Variable(_)
            | Kind::ContextItem
            | Kind::Step(_) => {}
            Kind::Placeholder | Kind::FunctionReference(..) => {}
            Kind::Path(all)
            | Kind::Sequence(all)
            | Kind::SquareArray(all)
            | Kind::Template(all)
            | Kind::Opaque(all)
            | Kind::Broken(all) => {
                all.iter().for_each(visit);
            }
            Kind::Unary { operand: only, .. } | Kind::CurlyArray(only) => visit(only),
            Kind::Binary(binary) => [&binary.left, &binary.right].into_iter().for_each(visit),
            Kind::Call(call) => call.arguments.iter().for_each(|argument| visit(&argument.value)),
            Kind::DynamicCall(function, arguments) => {
                [&**function].into_iter().chain(arguments).for_each(visit)
            }
            Kind::InlineFunction(function) => visit(&function.body),
            Kind::Filter(base, predicate) => [&**base, predicate].into_iter().for_each(visit),
            Kind::Lookup(base, key) => [&**base].into_iter().chain(key.as_deref()).for_each(visit),
            Kind::Map(entries) => {
                entries.iter().flat_map(|(key, value)| [key, value]).for_each(visit)
            }
            Kind::If(parts) => parts.iter().for_each(visit),
            Kind::Flwor(flwor) => {
                flwor.clauses.iter().for_each(|clause| clause.each_child(&mut visit));
                visit(&flwor.body)
            }
            Kind::Switch(switch) => {
                let cases =
                    switch.cases.iter().flat_map(|case| case.values.iter().chain([&case.body]));
                [&switch.operand].into_iter().chain(cases).for_each(visit);
            }
            Kind::Try(attempt) => [&attempt.body]
                .into_iter()
                .chain(attempt.catches.iter().map(|catch| &catch.body))
                .for_each(visit),
            Kind::TypeOperation(operation) => visit(&operation.operand),
            Kind::Constructor(constructor) => constructor.expressions().for_each(visit),
        }
    }

    /// Whether this or any expression inside it passes a test.
    pub fn any<'a>(&'a self, mut test: impl FnMut(&'a Expr) -> bool) -> bool {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            if test(expr) {
                return true;
            }
            expr.each_child(|child| pending.push(child));
        }
        false
    }
}

impl Clause {
    pub fn each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Clause::For { value, .. }
            | Clause::Let { value, .. }
            | Clause::Key { value, .. }
            | Clause::Where(value) => visit(value),
            Clause::Opaque { value, .. } => value.iter().for_each(visit),
            Clause::Order(keys) => keys.iter().for_each(|key| visit(&key.value)),
            Clause::Window(window) => {
                visit(&window.value);
                window.boundaries().flat_map(|boundary| &boundary.test).for_each(visit);
            }
            Clause::Count(_) | Clause::Group(_) => {}
        }
    }
}

impl Window {
    pub fn boundaries(&self) -> impl Iterator<Item = &Boundary> {
        [&self.start].into_iter().chain(&self.end)
    }
}

impl Boundary {
    pub fn variables(&self) -> impl Iterator<Item = &Parameter> {
        [&self.item, &self.position, &self.previous, &self.next].into_iter().flatten()
    }
}

impl Call {
    pub fn is_arrow(&self) -> bool {
        self.arguments.first().is_some_and(|first| !self.list.covers(first.value.span))
    }
}
