//! Runs a whole query, for `numpic eval`.

use super::resolve::Referent;
use super::{Analysis, Callee, Expected, Node, Scope, Sequence, walk};
use crate::host::Content;
use crate::project::{Context, File};
use crate::syntax::{Clause, Kind, Name, NodeTest, SequenceType};
use crate::value::{AtomicType, Code, Outcome, Processor, raise, unknown};

/// The value of a file that has no syntax error.
pub fn run_query<'a>(file: &'a File, context: &'a Context) -> Outcome<Sequence<'a>> {
    let analysis = Analysis { running: true, ..Analysis::with(Some(context), Processor::W3c) };
    let module = &file.module;
    if let Some(fault) =
        context.formats(file.top_of(0)).iter().find_map(|(_, formats)| formats.faults.first())
    {
        return raise(fault.code, fault.message.clone());
    }
    if module.library
        || module.has_unmodelled_prolog
        || module.statics().schema_aware
        || !context.is_complete()
    {
        return unknown("the prolog declares or imports something that is not evaluated");
    }
    // A static error counts even where nothing evaluates it, and one that numpic can't judge makes
    // the value unknown.
    let mut verdict = Ok(());
    for (home, site) in file.sites() {
        walk(&analysis.scope(home, site), &mut |node| {
            if verdict.is_ok() {
                verdict = analysis.check_names(node);
            }
            verdict.is_ok()
        });
    }
    verdict?;
    let variables = file.all(|part| &part.bindings).filter_map(|(_, one)| one.declared.as_deref());
    let results = file.all(|part| &part.routines).filter_map(|(_, one)| one.returns.as_ref());
    let declared = variables.chain(results);
    declared
        .into_iter()
        .try_for_each(|declared| supported(&Expected::declared(declared, module.statics())))?;
    match file
        .sites()
        .last()
        .and_then(|(home, site)| Some((site.expr()?, analysis.scope(home, site))))
    {
        Some((body, scope)) => analysis.value(body, &scope),
        None => unknown(format!(
            "the expression nests more than {} deep, or is too long",
            crate::limits::EXPRESSION_DEPTH
        )),
    }
}

fn may_name_the_undeclared(test: &NodeTest) -> bool {
    match test {
        NodeTest::Name(name) => name.contains(':'),
        NodeTest::Any | NodeTest::Kind(_, None) => false,
        _ => true,
    }
}

fn supported(expected: &Expected) -> Outcome<()> {
    if expected.item.is_supported() {
        Ok(())
    } else {
        unknown("a type is not one that numpic knows")
    }
}

impl<'a> Analysis<'a> {
    fn is_own_initializer(&self, name: &Name, scope: &Scope<'a>) -> bool {
        let Referent::Declared(found) = self.variable(&name.text, scope).0 else { return false };
        let Some((home, binding)) = found.certain() else { return false };
        let Content::Select(site) = binding.content else { return false };
        std::ptr::eq(home.part().site(site), scope.site)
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
            Kind::Call(call) => function(&call.name, call.arguments.len()),
            Kind::FunctionReference(name, arity) => function(name, *arity),
            Kind::Step(step) if may_name_the_undeclared(&step.test) => {
                unknown("nodes are not evaluated")
            }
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
