//! What has to hold before the body of a query is evaluated.

use numpic_base::syntax::{
    Axis, Clause, DeclarationKind, Expr, Kind, Name, NodeName, Occurrence, SequenceType,
};
use numpic_base::value::{AtomicType, Code, Outcome, Stop, raise, unknown};
use numpic_model::host::{Content, Host, Level};
use numpic_model::project::{Context, File};

use super::resolve::Referent;
use super::{Callee, Evaluator, Expected, ItemTest, Node, Scope, Sequence, Spot, walk};
use crate::library::Properties;

/// The main module of a query, or a file of XPath.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub file: &'a File,
    pub context: &'a Context,
}

impl<'a> Query<'a> {
    /// The body, if the prolog lets it be evaluated. It sets the context item that is declared.
    pub fn start(self, evaluator: &Evaluator<'a>) -> Outcome<Spot<'a>> {
        let (file, module) = (self.file, &self.file.module);
        let formats = self.context.formats(file.top_of(0));
        if let Some(fault) = formats.iter().find_map(|(_, formats)| formats.faults.first()) {
            return raise(fault.code, fault.message.clone());
        }
        if module.library || module.has_unmodelled_prolog || module.statics().schema_aware {
            return unknown("the prolog declares or imports something that is not evaluated");
        } else if module.statics().level == Level::Vendor {
            return unknown("this version of XQuery is not evaluated");
        }
        evaluator.enter_input()?;
        for (part_ref, site) in file.sites().filter(|(_, site)| site.root.is_none()) {
            evaluator.declare_context(&evaluator.scope(part_ref, site))?;
        }
        let body = file.sites().last().map(|(part_ref, site)| evaluator.scope(part_ref, site));
        let scope = body.ok_or(Stop::unknown("the query has no body"))?;
        if scope.site.source.parsed().too_deep {
            let depth = numpic_base::limits::EXPRESSION_DEPTH;
            return unknown(format!("the expression nests more than {depth} deep, or is too long"));
        }
        Ok(Spot { expr: evaluator.parsed_expression(&scope)?, scope })
    }

    /// The value of a file that has no syntax error, for `numpic eval`.
    pub fn value(self, evaluator: &Evaluator<'a>) -> Outcome<Sequence<'a>> {
        let (file, (body, _)) = (self.file, evaluator.task(|| self.start(evaluator)));
        let body = body?;
        if !self.context.is_complete() {
            return unknown("the prolog declares or imports something that is not evaluated");
        }
        // A static error counts even where nothing evaluates it, and one that numpic can't judge
        // makes the value unknown.
        let mut verdict = Ok(());
        for (part_ref, site) in file.sites() {
            walk(&evaluator.scope(part_ref, site), &mut |node| {
                if verdict.is_ok() {
                    verdict = evaluator.check_names(node);
                }
                verdict.is_ok()
            });
        }
        verdict?;
        let bindings = file.all(|part| &part.bindings);
        let variables = bindings.filter_map(|(_, one)| one.declared.as_deref());
        let results = file.all(|part| &part.routines).filter_map(|(_, one)| one.returns.as_ref());
        for declared in variables.chain(results) {
            supported(&Expected::declared(declared, file.module.statics()))?;
        }
        evaluator.task(|| evaluator.eval(body.expr, &body.scope)).0
    }
}

/// Whether 4.0 reads an expression otherwise than numpic's grammar does.
fn is_unsettled(expr: &Expr, scope: &Scope) -> bool {
    const OPERATORS: &str =
        "and div eq except ge gt idiv intersect is le lt mod ne or otherwise to union";
    match &expr.kind {
        Kind::Constructor(node) if !scope.text(expr.span).starts_with('<') => {
            let Some(NodeName::Written(name)) = &node.name else { return false };
            OPERATORS.split(' ').any(|it| *it == *name.text)
        }
        Kind::Binary(binary) => {
            scope.text(binary.operator_span.to(binary.right.span)).starts_with("<?")
        }
        Kind::Step(_) => scope.file().text.contains("declare fixed"),
        _ => false,
    }
}

fn supported(expected: &Expected) -> Outcome<()> {
    if expected.item.is_supported() && !matches!(expected.item, ItemTest::Node { filter: None, .. })
    {
        Ok(())
    } else {
        unknown("a type is not one that numpic knows")
    }
}

impl<'a> Evaluator<'a> {
    /// Follows a `declare context item` in the source of a site.
    fn declare_context(&self, scope: &Scope<'a>) -> Outcome<()> {
        let (run, parsed) = (self.run()?, scope.site.source.parsed());
        for declaration in &parsed.declarations {
            let DeclarationKind::Context { declared, value, external } = &declaration.kind else {
                continue;
            };
            let given =
                run.context_item.replace(Some(unknown("the context item is defined by itself")));
            let initial = || value.map(|root| self.eval(&parsed.roots[root], scope));
            let item = if *external { given.or_else(initial) } else { initial() };
            let any = Expected { item: ItemTest::Any, occurrence: Occurrence::ONE };
            let expected = declared.as_ref().map_or(any, |declared| scope.expected(declared));
            let what = || "the context item".to_string();
            let item = item.map(|item| self.check(item?, &expected, scope, &what)).transpose();
            if item.is_err() || scope.language.is_v4() {
                return unknown("the declaration of the context item fails, or is not evaluated");
            }
            run.context_item.replace(item.transpose());
        }
        Ok(())
    }

    fn is_own_initializer(&self, name: &Name, scope: &Scope<'a>) -> bool {
        let Referent::Declared(found) = self.variable(&name.text, scope).0 else { return false };
        let Some((part_ref, binding)) = found.certain() else { return false };
        let Content::Select(site) = binding.content else { return false };
        std::ptr::eq(part_ref.part().site(site), scope.site)
    }

    fn check_names(&self, node: &Node<'_, 'a>) -> Outcome<()> {
        let scope = node.scope;
        let prefix = |name: &Name| match scope.expand(&name.text, "") {
            Some(_) => Ok(()),
            None => raise(Code::XPST0081, format!("the prefix of {} is not declared", name.text)),
        };
        let known = |declared: &SequenceType| supported(&scope.expected(declared));
        let function = |name: &Name, arity| {
            prefix(name)?;
            match self.callee(name, arity, scope) {
                Callee::Unknown | Callee::Constructor(AtomicType::Any | AtomicType::Notation) => {
                    unknown(format!("the function {} is not evaluated", name.text))
                }
                callee => callee
                    .arity_fault(arity, scope.language, self.processor(scope))
                    .map_or(Ok(()), |message| raise(Code::XPST0017, message)),
            }
        };
        match &node.expr.kind {
            Kind::Variable(name) if !self.variable(&name.text, scope).exists() => {
                raise(Code::XPST0008, format!("the variable ${} is not declared", name.text))
            }
            Kind::Variable(name) if self.is_own_initializer(name, scope) => {
                unknown(format!("${} is defined by itself", name.text))
            }
            Kind::Variable(name) | Kind::QName(name) => prefix(name),
            Kind::Call(call)
                if self.call_has(call, scope, Properties::NEEDS_STYLESHEET)
                    && self.run()?.setup.input.is_none() =>
            {
                unknown(format!("{}() is a function of XSLT", call.name.text))
            }
            _ if scope.language.is_v4() && is_unsettled(node.expr, scope) => {
                unknown("the draft of 4.0 reads this in a way that is not evaluated")
            }
            Kind::Call(call) => function(&call.name, call.arguments.len()),
            Kind::FunctionReference(name, arity) => function(name, *arity),
            Kind::Step(step)
                if step.axis == Axis::Namespace
                    && scope.host() == Host::XQuery
                    && self.run()?.setup.input.is_none() =>
            {
                unknown("only some processors have the namespace axis in XQuery")
            }
            Kind::Step(step) => scope.filter(step).map(drop),
            Kind::TypeOperation(operation) => known(&operation.target),
            Kind::Flwor(flwor) => flwor.clauses.iter().try_for_each(|clause| match clause {
                Clause::For { variable, .. } | Clause::Let { variable, .. } => {
                    prefix(&variable.name).and(variable.declared.iter().try_for_each(known))
                }
                _ => Ok(()),
            }),
            Kind::Switch(switch) => {
                switch.cases.iter().flat_map(|case| &case.types).try_for_each(known)
            }
            Kind::Try(attempt) => {
                let tests = attempt.catches.iter().flat_map(|catch| &catch.tests);
                tests.filter(|test| !test.text.starts_with('*')).try_for_each(prefix)
            }
            _ => Ok(()),
        }
    }
}
