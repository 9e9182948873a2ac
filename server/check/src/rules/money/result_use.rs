//! What becomes of a number: the calculation that it goes into, and what is done with the result of
//! that.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::picture::{DecimalFormat, number};
use numpic_base::syntax::{Clause, Expr, Kind, Operator};
use numpic_base::value::AtomicType;
use numpic_eval::{Node, Scope, identity, walk};
use numpic_model::host::{Binding, Content, Host, Site};
use numpic_model::project::PartRef;

use crate::rules::checker::Checker;
use crate::semantics::{PictureKind, Semantics};

pub struct ResultUse<'a> {
    /// The outermost calculation.
    pub whole: &'a Expr,
    pub scope: Scope<'a>,
    pub end: End<'a>,
}

#[derive(Clone, Copy)]
pub enum End<'a> {
    /// It is tested for equality with this.
    Equality(&'a Expr),
    Ordering,
    /// It is printed with so many decimals.
    Formatted(u32),
    /// It may be printed as it is.
    Other,
}

fn calculates_with<'a>(semantics: &Semantics<'a>, outer: &Node<'_, 'a>, inner: &Expr) -> bool {
    let names = ["number", "abs", "floor", "ceiling", "round", "round-half-to-even"];
    match &outer.expr.kind {
        Kind::Sequence(items) => items.len() == 1,
        Kind::Unary { .. } => true,
        Kind::Binary(binary) => matches!(binary.operator, Operator::Arithmetic(_)),
        _ => {
            let first = semantics
                .call_of(outer.expr, outer.scope, &names)
                .and_then(|call| call.arguments.first());
            let cast = semantics.cast_of(outer.expr, outer.scope);
            first.is_some_and(|first| std::ptr::eq(&first.value, inner))
                || cast.is_some_and(|(_, target)| {
                    matches!(target, AtomicType::Decimal | AtomicType::Double)
                })
        }
    }
}

fn outermost<'n, 'a>(semantics: &Semantics<'a>, mut node: &'n Node<'n, 'a>) -> &'n Node<'n, 'a> {
    while let Some(outer) = node.parent.filter(|outer| calculates_with(semantics, outer, node.expr))
    {
        node = outer;
    }
    node
}

fn use_at<'a>(semantics: &Semantics<'a>, whole: &Node<'_, 'a>) -> ResultUse<'a> {
    let formatted = |outer: &Node<'_, 'a>| {
        let call = semantics
            .format_call(outer.expr, outer.scope)
            .filter(|call| call.kind == PictureKind::Number)?;
        let text = semantics.atomic(call.picture, outer.scope)?.to_string();
        let choices = semantics.formats_of(&call, outer.scope).unwrap_or_default();
        let format = choices
            .into_iter()
            .find_map(|choice| choice.format.ok())
            .map_or(DecimalFormat::default(), |one| one.format.clone());
        let picture = number::Picture::parse(&text, &format).ok()?.positive;
        Some(End::Formatted(
            picture.maximum_fractional_part_size as u32 + picture.multiplier.ilog10(),
        ))
    };
    let end = whole.parent.and_then(|outer| match &outer.expr.kind {
        Kind::Binary(binary) => match binary.operator {
            Operator::General(comparison) | Operator::Value(comparison)
                if comparison.is_ordering() =>
            {
                Some(End::Ordering)
            }
            Operator::General(_) | Operator::Value(_) => {
                Some(End::Equality(if std::ptr::eq(&binary.left, whole.expr) {
                    &binary.right
                } else {
                    &binary.left
                }))
            }
            _ => None,
        },
        _ => formatted(outer),
    });
    ResultUse { whole: whole.expr, scope: whole.scope.clone(), end: end.unwrap_or(End::Other) }
}

type Sites<'a> = Vec<(PartRef<'a>, &'a Site)>;

/// The variables of a part, or of a whole schema.
#[derive(Default)]
struct Variables<'a> {
    /// By the identity of the site that gives their value.
    defined: HashMap<usize, &'a Binding>,
    /// The sites that use a variable, by its local name.
    used: HashMap<&'a str, Sites<'a>>,
}

/// By the identity of the part, or of the file.
#[derive(Default)]
pub struct VariableUses<'a>(RefCell<HashMap<usize, Rc<Variables<'a>>>>);

impl<'a> VariableUses<'a> {
    fn of(&self, key: usize, part_refs: impl Iterator<Item = PartRef<'a>>) -> Rc<Variables<'a>> {
        let index = || {
            let mut all = Variables::default();
            part_refs.for_each(|part_ref| all.add(part_ref));
            Rc::new(all)
        };
        self.0.borrow_mut().entry(key).or_insert_with(index).clone()
    }
}

impl<'a> Variables<'a> {
    fn add(&mut self, part_ref: PartRef<'a>) {
        let part = part_ref.part();
        for binding in &part.bindings {
            if let Content::Select(site) = binding.content {
                self.defined.insert(identity(part.site(site)), binding);
            }
        }
        for site in part.sites.iter().filter(|site| site.source.text.contains('$')) {
            let Some(root) = site.expr() else { continue };
            root.any(|expr| {
                if let Kind::Variable(name) = &expr.kind {
                    let sites = self.used.entry(name.local()).or_default();
                    if sites.last().is_none_or(|(_, last)| !std::ptr::eq(*last, site)) {
                        sites.push((part_ref, site));
                    }
                }
                false
            });
        }
    }
}

/// The name of the variable that a calculation is the value of, and the sites that may use it, if
/// those are all in this file.
fn variable_of<'a>(
    checker: &Checker<'_, 'a>,
    whole: &Node<'_, 'a>,
) -> Option<(&'a str, Sites<'a>)> {
    let (part_ref, site) = (whole.scope.part_ref, whole.scope.site);
    if let Some(outer) = whole.parent {
        let Kind::Flwor(flwor) = &outer.expr.kind else { return None };
        return flwor.clauses.iter().find_map(|clause| match clause {
            Clause::Let { variable, value } if std::ptr::eq(value, whole.expr) => {
                Some((variable.name.local(), vec![(part_ref, site)]))
            }
            _ => None,
        });
    }
    let mut variables = checker.variable_uses.of(identity(part_ref.part()), [part_ref].into_iter());
    let binding = *variables.defined.get(&identity(site))?;
    if binding.is_global {
        if part_ref.host() != Host::Schematron {
            return None;
        }
        checker.semantics.mark_uncacheable();
        variables = checker.variable_uses.of(part_ref.file.address(), part_ref.file.part_refs());
    }
    let name = binding.name.local();
    Some((name, variables.used.get(name)?.clone()))
}

/// One for each use of the variable that the number goes into, or else its own.
pub fn result_uses<'a>(checker: &Checker<'_, 'a>, node: &Node<'_, 'a>) -> Vec<ResultUse<'a>> {
    let semantics = checker.semantics;
    let whole = outermost(semantics, node);
    let mut result_uses = Vec::new();
    if let Some((name, sites)) = variable_of(checker, whole) {
        for (part_ref, site) in sites {
            walk(&semantics.scope(part_ref, site), &mut |other| {
                if let Kind::Variable(variable) = &other.expr.kind
                    && variable.local() == name
                    && std::ptr::eq(
                        semantics.definition(other.expr, other.scope).0,
                        whole.expr.unwrapped(),
                    )
                {
                    result_uses.push(use_at(semantics, outermost(semantics, other)));
                }
                true
            });
        }
    }
    if result_uses.is_empty() { vec![use_at(semantics, whole)] } else { result_uses }
}
