//! Expressions that bind variables or choose between branches.

use super::Lowering;
use crate::syntax::cst::Node;
use crate::syntax::*;
use crate::text::Span;

fn empty(offset: usize) -> Expr {
    Expr { kind: Kind::Sequence(Vec::new()), span: Span::at(offset) }
}

impl Lowering<'_> {
    pub(super) fn conditional(&mut self, node: Node) -> Kind {
        self.note(node.first().span(), "`if`", Needs::V2);
        let (condition, consequence) =
            (self.expression(node.field("condition")), self.expression(node.field("consequence")));
        let alternative =
            node.after("else").map_or(empty(node.span().end()), |branch| self.expression(branch));
        match (node.find_token("then"), node.find_token("else")) {
            (Some(_), Some(_)) => {}
            (Some(then), None) => {
                self.note(then.span(), "`then` without `else`", Needs::Vendor(Vendor::BaseX))
            }
            (None, Some(other)) => {
                self.note(other.span(), "`else` after braces", Needs::Vendor(Vendor::BaseX))
            }
            (None, None) => self.note(
                node.field("consequence").span(),
                "`if` with braces in place of `then` and `else`",
                Needs::V4,
            ),
        }
        Kind::If(Box::new([condition, consequence, alternative]))
    }

    /// Every variable that a node binds.
    fn variables(&mut self, node: Node) -> Vec<Parameter> {
        let mut variables = Vec::new();
        for child in
            node.children().take_while(|child| !matches!(child.token(), "in" | ":=" | "when"))
        {
            match child.kind() {
                "parameter" | "variable" => variables.push(self.parameter(child)),
                "positional_variable" | "score_variable" | "destructuring" => {
                    variables.extend(self.variables(child))
                }
                _ => {}
            }
        }
        variables
    }

    fn opaque_clause(&mut self, binder: Node, value: Option<Node>) -> Clause {
        Clause::Opaque {
            value: value.map(|value| self.expression(value)),
            variables: self.variables(binder),
        }
    }

    fn binding(&mut self, node: Node, quantified: bool) -> Clause {
        let position = node.find("positional_variable");
        if quantified && let Some(option) = position.or(node.find_token("allowing")) {
            self.error(option.span(), "only a `for` clause takes this");
        }
        if self.dialect == Dialect::XPath
            && let Some(extra) =
                position.or(node.find("parameter").and_then(|one| one.optional_field("type")))
        {
            self.note(extra.span(), "a type or a position for a variable", Needs::V4);
        }
        let allowing = node.find_token("allowing");
        if let Some(allowing) = allowing.filter(|allowing| {
            node.first().kind().is_empty() || position.is_some_and(|at| at.span() < allowing.span())
        }) {
            self.error(
                allowing.span(),
                "`allowing empty` comes straight after the variable of a plain `for`",
            );
        }
        if node.first().kind() != "parameter" && node.first().kind() != "score_variable" {
            self.note(node.first().span(), "this form of binding", Needs::V4);
        }
        if node.first().kind() != "parameter"
            || allowing.is_some()
            || node.find("score_variable").is_some()
        {
            return self.opaque_clause(node, Some(node.last()));
        }
        let (variable, value) = (self.parameter(node.first()), self.expression(node.last()));
        match node.kind() {
            "let_binding" => Clause::Let { variable, value },
            _ => Clause::For {
                variable,
                position: position.map(|at| self.parameter(at.field("name"))),
                value,
            },
        }
    }

    fn window(&mut self, node: Node, clauses: &mut Vec<Clause>) {
        let keywords: Vec<bool> =
            node.all("window_condition").map(|condition| condition.has("start")).collect();
        match (keywords.as_slice(), node.has("sliding")) {
            ([true, false], _) | ([true], false) => {}
            ([false], _) | ([], false) => {
                self.note(node.first().span(), "a window without `start`", Needs::V4)
            }
            _ => self.error(
                node.first().span(),
                "a window has one `start` and then one `end`, which only a tumbling window may \
                 lack",
            ),
        }
        clauses.push(self.opaque_clause(node, node.after("in")));
        for condition in node.all("window_condition") {
            clauses.push(self.opaque_clause(condition, None));
            match condition.after("when") {
                Some(test) => clauses.push(Clause::Opaque {
                    value: Some(self.expression(test)),
                    variables: Vec::new(),
                }),
                None => self.note(condition.span(), "a window condition without `when`", Needs::V4),
            }
        }
    }

    fn clause(&mut self, node: Node, clauses: &mut Vec<Clause>) {
        match node.kind() {
            "for_binding" => clauses.push(self.binding(node, true)),
            "let_binding" => clauses.push(self.opaque_clause(node, Some(node.last()))),
            "for_clause" | "let_clause" => {
                clauses.extend(node.named().map(|binding| self.binding(binding, false)))
            }
            "where_clause" => clauses.push(Clause::Where(self.expression(node.last()))),
            "window_clause" => self.window(node, clauses),
            "count_clause" => clauses.push(self.opaque_clause(node, None)),
            "group_by_clause" => {
                for grouping in
                    node.named().filter(|grouping| grouping.has(":=") || grouping.first().has("as"))
                {
                    if !grouping.has(":=") {
                        self.error(
                            grouping.span(),
                            "a grouping variable with a type needs `:=` and a value",
                        );
                    }
                    clauses.push(self.opaque_clause(grouping, grouping.after(":=")));
                }
                clauses.push(Clause::Group);
            }
            kind => {
                self.note_v4(node, "while", "a `while` clause");
                self.note_v4(node, "trace", "a `trace` clause");
                let values: Vec<Node> = match kind {
                    "order_by_clause" => node.named().map(|ordering| ordering.first()).collect(),
                    "while_clause" | "trace_clause" => vec![node.last()],
                    _ => vec![node],
                };
                clauses.extend(values.into_iter().map(|value| Clause::Opaque {
                    value: Some(self.expression(value)),
                    variables: Vec::new(),
                }));
            }
        }
    }

    pub(super) fn flwor(&mut self, node: Node) -> Kind {
        self.note(node.first().first().span(), "this expression", Needs::V2);
        let (mut clauses, body) = (Vec::new(), node.last());
        for (i, clause) in node.named().filter(|clause| clause.span() != body.span()).enumerate() {
            if i > 0 && self.dialect == Dialect::XPath && node.kind() == "flwor_expression" {
                self.note(clause.first().span(), "a second clause before `return`", Needs::V4);
            }
            self.clause(clause, &mut clauses);
        }
        if clauses.len() > crate::limits::EXPRESSION_DEPTH {
            self.parsed.too_deep = true;
            return Kind::Opaque(Vec::new());
        }
        let quantifier = match node.first().token() {
            "some" => Some(Quantifier::Some),
            "every" => Some(Quantifier::Every),
            _ => None,
        };
        Kind::Flwor(Box::new(Flwor { quantifier, clauses, body: self.expression(body) }))
    }

    pub(super) fn switch(&mut self, node: Node) -> Kind {
        self.note_v4(node, "{", "a switch with braces");
        let by_type = node.kind() == "typeswitch_expression";
        let without_operand = node.field("operand").named().next().is_none();
        match (without_operand, by_type) {
            (true, true) => {
                self.error(node.field("operand").span(), "`typeswitch` needs an operand")
            }
            (true, false) => {
                self.note(node.field("operand").span(), "a switch without an operand", Needs::V4)
            }
            _ => {}
        }
        let mut cases = Vec::new();
        for case in node.named().skip(1) {
            let body = case.last();
            let mut lowered = Case {
                values: Vec::new(),
                types: Vec::new(),
                variable: None,
                body: self.expression(body),
            };
            for test in case.named().filter(|test| test.span() != body.span()) {
                match test.kind() {
                    "sequence_type" => lowered.types.push(self.sequence_type(test)),
                    "variable" if by_type => lowered.variable = Some(self.parameter(test)),
                    _ if case.kind() == "default_case" => {
                        self.error(test.span(), "only a typeswitch binds a variable")
                    }
                    kind => {
                        if kind == "sequence_expression" {
                            self.note(test.span(), "a list of values in one case", Needs::V4);
                        }
                        lowered.values.push(self.expression(test));
                    }
                }
            }
            cases.push(lowered);
        }
        if without_operand {
            return Kind::Opaque(
                cases
                    .into_iter()
                    .flat_map(|case| case.values.into_iter().chain([case.body]))
                    .collect(),
            );
        }
        Kind::Switch(Box::new(Switch { operand: self.expression(node.field("operand")), cases }))
    }

    pub(super) fn attempt(&mut self, node: Node) -> Kind {
        let body = self.expression(node.field("body"));
        let mut catches = Vec::new();
        for clause in node.all("catch_clause") {
            let mut tests: Vec<Name> = clause
                .named()
                .filter(|test| matches!(test.kind(), "name" | "wildcard"))
                .map(|test| self.name(test))
                .collect();
            let mut handler = self.expression(clause.last());
            if let Some(variable) = clause.find("variable") {
                let vendor = if tests.is_empty() { Vendor::MarkLogic } else { Vendor::Exist };
                self.note(variable.span(), "a variable after `catch`", Needs::Vendor(vendor));
                tests.extend(
                    tests.is_empty().then(|| Name { text: "*".into(), span: variable.span() }),
                );
                let clauses = vec![self.opaque_clause(clause, None)];
                let span = handler.span;
                handler = Expr {
                    kind: Kind::Flwor(Box::new(Flwor { quantifier: None, clauses, body: handler })),
                    span,
                };
            }
            catches.push(Catch { tests, body: handler });
        }
        let attempt = Kind::Try(Box::new(Try { body, catches }));
        let Some(finally) = node.find("finally_clause") else { return attempt };
        self.note(finally.first().span(), "`finally`", Needs::V4);
        let span = Span::new(node.span().start(), finally.span().start());
        Kind::Opaque(vec![Expr { kind: attempt, span }, self.expression(finally.last())])
    }
}
