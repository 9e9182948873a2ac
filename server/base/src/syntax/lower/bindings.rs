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
        if node.first().kind() != "parameter" || node.find("score_variable").is_some() {
            return self.opaque_clause(node, Some(node.last()));
        }
        let (variable, value) = (self.parameter(node.first()), self.expression(node.last()));
        match node.kind() {
            "let_binding" => Clause::Let { variable, value },
            _ => Clause::For {
                variable,
                position: position.map(|at| self.parameter(at.field("name"))),
                value,
                allows_empty: allowing.is_some(),
            },
        }
    }

    fn boundary(&mut self, node: Node) -> Boundary {
        let test = node.after("when").map(|test| self.expression(test));
        if test.is_none() {
            self.note(node.span(), "a window condition without `when`", Needs::V4);
        }
        let item = node.after("start").or(node.after("end")).filter(|one| one.kind() == "variable");
        let position = node.find("positional_variable").map(|at| at.field("name"));
        let [item, position, previous, next] =
            [item, position, node.after("previous"), node.after("next")]
                .map(|variable| variable.map(|variable| self.parameter(variable)));
        Boundary { item, position, previous, next, test }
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
        let mut window = Window {
            slides: node.has("sliding"),
            variable: self.parameter(node.find("parameter").unwrap_or(node)),
            value: self.expression(node.field("value")),
            start: Boundary::default(),
            end: None,
            needs_end: false,
        };
        for condition in node.all("window_condition") {
            window.needs_end |= condition.has("only");
            match condition.has("start") {
                true => window.start = self.boundary(condition),
                false => window.end = Some(self.boundary(condition)),
            }
        }
        clauses.push(Clause::Window(Box::new(window)));
    }

    /// Keeps a clause that compares by a collation from being evaluated.
    fn collations(&mut self, node: Node, clauses: &mut Vec<Clause>) {
        let mut named = node.named().filter_map(|key| key.after("collation"));
        if named.any(|uri| *self.string(uri).value != *CODEPOINT_COLLATION) {
            clauses.push(Clause::Opaque { value: None, variables: Vec::new() });
        }
    }

    fn grouping(&mut self, node: Node, clauses: &mut Vec<Clause>) {
        let mut names = Vec::new();
        for grouping in node.named() {
            let variable = self.parameter(grouping.first());
            names.push(variable.name.clone());
            match grouping.after(":=") {
                Some(value) => {
                    clauses.push(Clause::Key { variable, value: self.expression(value) })
                }
                None if variable.declared.is_some() => self.error(
                    grouping.span(),
                    "a grouping variable with a type needs `:=` and a value",
                ),
                None => {}
            }
        }
        self.collations(node, clauses);
        clauses.push(Clause::Group(names));
    }

    fn order_key(&mut self, node: Node) -> OrderKey {
        OrderKey {
            value: self.expression(node.first()),
            descends: node.has("descending"),
            empty_is_greatest: node.has("empty").then(|| node.has("greatest")),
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
            "count_clause" => clauses.push(Clause::Count(self.parameter(node.last()))),
            "group_by_clause" => self.grouping(node, clauses),
            "order_by_clause" => {
                self.collations(node, clauses);
                clauses.push(Clause::Order(node.named().map(|key| self.order_key(key)).collect()));
            }
            kind => {
                self.note_v4(node, "while", "a `while` clause");
                self.note_v4(node, "trace", "a `trace` clause");
                let is_keyword = matches!(kind, "while_clause" | "trace_clause");
                let value = self.expression(if is_keyword { node.last() } else { node });
                clauses.push(Clause::Opaque { value: Some(value), variables: Vec::new() });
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
