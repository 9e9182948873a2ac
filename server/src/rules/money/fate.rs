//! What becomes of a number: the calculation that it goes into, and what is done with the result of
//! that.

use crate::analysis::{Analysis, Node, PictureKind, Scope, walk};
use crate::host::{Binding, Content, Host, Site};
use crate::picture::{DecimalFormat, number};
use crate::project::Home;
use crate::syntax::{Clause, Expr, Kind, Operator};
use crate::value::AtomicType;

pub struct Fate<'a> {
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

fn calculates_with<'a>(analysis: &Analysis<'a>, outer: &Node<'_, 'a>, inner: &Expr) -> bool {
    let names = ["number", "abs", "floor", "ceiling", "round", "round-half-to-even"];
    match &outer.expr.kind {
        Kind::Sequence(items) => items.len() == 1,
        Kind::Unary { .. } => true,
        Kind::Binary(binary) => matches!(binary.operator, Operator::Arithmetic(_)),
        _ => {
            let first = analysis
                .call_of(outer.expr, outer.scope, &names)
                .and_then(|call| call.arguments.first());
            let cast = analysis.cast_of(outer.expr, outer.scope);
            first.is_some_and(|first| std::ptr::eq(&first.value, inner))
                || cast.is_some_and(|(_, target)| {
                    matches!(target, AtomicType::Decimal | AtomicType::Double)
                })
        }
    }
}

fn outermost<'n, 'a>(analysis: &Analysis<'a>, mut node: &'n Node<'n, 'a>) -> &'n Node<'n, 'a> {
    while let Some(outer) = node.parent.filter(|outer| calculates_with(analysis, outer, node.expr))
    {
        node = outer;
    }
    node
}

fn fate_at<'a>(analysis: &Analysis<'a>, whole: &Node<'_, 'a>) -> Fate<'a> {
    let formatted = |outer: &Node<'_, 'a>| {
        let call = analysis
            .format_call(outer.expr, outer.scope)
            .filter(|call| call.kind == PictureKind::Number)?;
        let text = analysis.atomic(call.picture, outer.scope)?.to_string();
        let choices = analysis.formats_of(&call, outer.scope).unwrap_or_default();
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
    Fate { whole: whole.expr, scope: whole.scope.clone(), end: end.unwrap_or(End::Other) }
}

/// The name of the variable that a calculation is the value of, and the sites that may use it, if
/// those are all in this file.
fn variable_of<'a>(
    analysis: &Analysis,
    whole: &Node<'_, 'a>,
) -> Option<(&'a str, Vec<(Home<'a>, &'a Site)>)> {
    let (home, site) = (whole.scope.home, whole.scope.site);

    match whole.parent.map(|outer| &outer.expr.kind) {
        Some(Kind::Flwor(flwor)) => flwor.clauses.iter().find_map(|clause| match clause {
            Clause::Let { variable, value } if std::ptr::eq(value, whole.expr) => {
                Some((variable.name.local(), vec![(home, site)]))
            }
            _ => None,
        }),
        Some(_) => None,
        None => {
            let part = home.part();
            let is_it = |one: &&Binding| match one.content {
                Content::Select(id) => std::ptr::eq(part.site(id), site),
                _ => false,
            };
            let binding = part.bindings.iter().find(is_it)?;
            let sites = match binding.is_global {
                false => part.sites.iter().map(|site| (home, site)).collect(),
                true if home.host() == Host::Schematron => {
                    analysis.entangle();
                    home.file.sites().collect()
                }
                true => return None,
            };
            Some((binding.name.local(), sites))
        }
    }
}

/// One fate for each use of the variable that the number goes into, or else its own.
pub fn fates<'a>(analysis: &Analysis<'a>, node: &Node<'_, 'a>) -> Vec<Fate<'a>> {
    let whole = outermost(analysis, node);
    let mut fates = Vec::new();
    if let Some((name, sites)) = variable_of(analysis, whole) {
        for (home, site) in sites.into_iter().filter(|(_, site)| site.source.text.contains(name)) {
            walk(&analysis.scope(home, site), &mut |other| {
                if let Kind::Variable(variable) = &other.expr.kind
                    && variable.local() == name
                    && std::ptr::eq(
                        analysis.definition(other.expr, other.scope).0,
                        whole.expr.unwrapped(),
                    )
                {
                    fates.push(fate_at(analysis, outermost(analysis, other)));
                }
                true
            });
        }
    }
    if fates.is_empty() { vec![fate_at(analysis, whole)] } else { fates }
}
