//! Operators, and which expressions may be their operands.

use super::Lowering;
use crate::syntax::cst::Node;
use crate::syntax::*;
use crate::value::{Arithmetic, Comparison};

/// How tightly each kind of expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Strength {
    Single,
    Or,
    And,
    Comparison,
    FullText,
    Otherwise,
    Concat,
    Range,
    Additive,
    Multiplicative,
    Union,
    Intersect,
    InstanceOf,
    Treat,
    Castable,
    Cast,
    Pipeline,
    Arrow,
    Unary,
    Value,
    SimpleMap,
    Path,
}

fn operator_of(binary: Node) -> Node {
    binary.children().nth(1).unwrap_or(binary)
}

fn classify(symbol: &str) -> (Operator, Strength) {
    match symbol {
        "or" => (Operator::Or, Strength::Or),
        "and" => (Operator::And, Strength::And),
        "otherwise" => (Operator::Otherwise, Strength::Otherwise),
        "||" => (Operator::Concat, Strength::Concat),
        "to" => (Operator::Range, Strength::Range),
        "+" => (Operator::Arithmetic(Arithmetic::Add), Strength::Additive),
        "-" => (Operator::Arithmetic(Arithmetic::Subtract), Strength::Additive),
        "*" | "×" => (Operator::Arithmetic(Arithmetic::Multiply), Strength::Multiplicative),
        "div" | "÷" => (Operator::Arithmetic(Arithmetic::Divide), Strength::Multiplicative),
        "idiv" => (Operator::Arithmetic(Arithmetic::IntegerDivide), Strength::Multiplicative),
        "mod" => (Operator::Arithmetic(Arithmetic::Modulo), Strength::Multiplicative),
        "|" | "union" => (Operator::NodeSet(SetOperator::Union), Strength::Union),
        "intersect" => (Operator::NodeSet(SetOperator::Intersect), Strength::Intersect),
        "except" => (Operator::NodeSet(SetOperator::Except), Strength::Intersect),
        "->" => (Operator::Pipeline, Strength::Pipeline),
        "!" => (Operator::SimpleMap, Strength::SimpleMap),
        _ => (comparison(symbol), Strength::Comparison),
    }
}

fn comparison(symbol: &str) -> Operator {
    for (comparison, general, value) in Comparison::SYMBOLS {
        if symbol == general {
            return Operator::General(comparison);
        } else if symbol == value {
            return Operator::Value(comparison);
        }
    }
    Operator::NodeOrder(match symbol {
        "is" => Comparison::Equal,
        "<<" | "precedes" => Comparison::Less,
        ">>" | "follows" => Comparison::Greater,
        "precedes-or-is" => Comparison::LessOrEqual,
        "follows-or-is" => Comparison::GreaterOrEqual,
        _ => Comparison::NotEqual,
    })
}

fn strength(node: Node) -> Strength {
    match node.kind() {
        "binary_expression" => classify(operator_of(node).token()).1,
        "flwor_expression"
        | "quantified_expression"
        | "if_expression"
        | "switch_expression"
        | "typeswitch_expression" => Strength::Single,
        "try_expression" | "update_expression" | "copy_expression" | "ternary_expression" => {
            Strength::Single
        }
        "full_text_expression" => Strength::FullText,
        "instance_of_expression" => Strength::InstanceOf,
        "treat_expression" => Strength::Treat,
        "castable_expression" => Strength::Castable,
        "cast_expression" => Strength::Cast,
        "arrow_expression" => Strength::Arrow,
        "unary_expression" => Strength::Unary,
        "validate_expression" | "extension_expression" => Strength::Value,
        _ => Strength::Path,
    }
}

impl Lowering<'_> {
    /// An operand must bind more tightly than its operator, or as tightly if it `chains`.
    fn operand(&mut self, node: Node, operator: Node, needed: Strength, chains: bool) -> Expr {
        match strength(node) {
            found if found > needed || (found == needed && chains) => {}
            Strength::Comparison if needed == Strength::Comparison => {
                self.note(operator.span(), "a chain of comparisons without parentheses", Needs::V1);
            }
            Strength::Single => {
                let keyword = std::iter::successors(Some(node), |node| node.children().next())
                    .last()
                    .unwrap_or(node);
                let message = format!(
                    "this `{}` expression needs parentheses to be an operand of `{}`",
                    keyword.text(),
                    operator.text()
                );
                self.error(keyword.span(), message);
            }
            _ => self.error(
                node.span(),
                format!("this needs parentheses to be an operand of `{}`", operator.text()),
            ),
        }
        self.expression(node)
    }

    pub(super) fn binary(&mut self, node: Node) -> Kind {
        let symbol = operator_of(node);
        let (operator, strength) = classify(symbol.token());
        let needs = match symbol.token() {
            "or" | "and" | "=" | "!=" | "<=" | ">" | ">=" | "+" | "-" | "*" | "div" | "mod"
            | "|" => None,
            "<" if self.dialect == Dialect::XQuery && node.field("left").kind() == "root" => {
                Some(("`<` after a lone `/`", Needs::V4))
            }
            "<" => None,
            "idiv" => Some(("`idiv`", Needs::V2Numeric)),
            "×" | "÷" | "otherwise" | "->" | "is-not" | "precedes" | "follows"
            | "precedes-or-is" | "follows-or-is" => Some(("this operator", Needs::V4)),
            _ => Some(("this operator", Needs::V2)),
        };
        if let Some((what, needs)) = needs {
            self.note(symbol.span(), what, needs);
        }
        let left = self.operand(
            node.field("left"),
            symbol,
            strength,
            !matches!(strength, Strength::Comparison | Strength::Range),
        );
        let right = self.operand(node.field("right"), symbol, strength, false);
        Kind::Binary(Box::new(Binary { operator, operator_span: symbol.span(), left, right }))
    }

    pub(super) fn unary(&mut self, node: Node) -> Kind {
        let negates = node.has("-");
        if !negates {
            self.note(node.first().span(), "unary `+`", Needs::V2);
        }
        Kind::Unary {
            negates,
            operand: Box::new(self.operand(
                node.field("operand"),
                node.first(),
                Strength::Unary,
                true,
            )),
        }
    }

    pub(super) fn type_operation(&mut self, node: Node) -> Kind {
        let keyword = operator_of(node);
        let operator = match keyword.token() {
            "instance" => TypeOperator::InstanceOf,
            "treat" => TypeOperator::Treat,
            "castable" => TypeOperator::Castable,
            _ => TypeOperator::Cast,
        };
        let operator_span =
            keyword.span().to(node.after(keyword.token()).unwrap_or(keyword).span());
        self.note(operator_span, "this operator", Needs::V2);
        let operand = self.operand(node.field("operand"), keyword, strength(node), false);
        let target = self.sequence_type(node.field("type"));
        let is_single_type =
            matches!(target.item, ItemType::Named(_)) && !target.occurrence.may_be_many;
        if matches!(operator, TypeOperator::Cast | TypeOperator::Castable) && !is_single_type {
            match target.item {
                ItemType::Node { .. } | ItemType::AnyFunction => {
                    self.error(target.span, "a value can't be cast to this type")
                }
                _ => self.note(target.span, "a cast to anything but one atomic type", Needs::V4),
            }
        }
        Kind::TypeOperation(Box::new(TypeOperation { operator, operator_span, operand, target }))
    }

    pub(super) fn arrow(&mut self, node: Node) -> Kind {
        let symbol = operator_of(node);
        self.note(
            symbol.span(),
            "this arrow",
            if symbol.token() == "=>" { Needs::V2 } else { Needs::V4 },
        );
        let subject = self.operand(node.field("subject"), symbol, Strength::Arrow, true);
        let (function, arguments) = (node.field("function"), node.field("arguments"));
        match symbol.token() {
            "=>" => self.apply(function, subject, arguments),
            "=!>" => {
                // Each item is bound to a variable whose name can't be written.
                let name = Name { text: "=!>".into(), span: symbol.span() };
                let item = Expr { kind: Kind::Variable(name.clone()), span: symbol.span() };
                let body = Expr {
                    kind: self.apply(function, item, arguments),
                    span: symbol.span().to(arguments.span()),
                };
                let clause = Clause::For {
                    allows_empty: false,
                    variable: Parameter { name, declared: None },
                    position: None,
                    value: subject,
                };
                Kind::Flwor(Box::new(Flwor { quantifier: None, clauses: vec![clause], body }))
            }
            _ => Kind::Opaque(
                [subject]
                    .into_iter()
                    .chain(self.arguments(arguments).into_iter().map(|argument| argument.value))
                    .collect(),
            ),
        }
    }

    fn apply(&mut self, function: Node, subject: Expr, arguments: Node) -> Kind {
        match function.kind() {
            "name" => return self.call(function, Some(subject), arguments),
            "variable" | "parenthesized_expression" => {}
            _ => self.note(function.span(), "this kind of function after an arrow", Needs::V4),
        }
        self.dynamic_call(function, Some(subject), arguments)
    }
}
