//! The part of a hover that comes from a run.

use indexmap::IndexMap;
use numpic_base::cancel::Cancel;
use numpic_base::syntax::{Kind, Operator};
use numpic_base::text::{Span, counted, listed};
use numpic_eval::show::shortened;
use numpic_eval::{Answer, Node};
use numpic_model::host::{Content, Role};
use numpic_model::project::Location;
use numpic_run::live::Values;
use numpic_run::{Assertion, Question, Reply, Report, Value};

use super::rows::{Items, Writer};
use super::{decisions, shortfalls, text_of};
use crate::card::Piece::{self, Code, Plain, Text};
use crate::{Card, View};

/// The rows of operands in one hover.
const ROWS: usize = 12;

/// What a hover is about.
pub struct Topic {
    /// The text under the cursor.
    pub span: Span,
    location: Location,
    kind: TopicKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TopicKind {
    Assertion,
    /// A run records each evaluation of it.
    Operation,
    /// A run may have a quicker way to the value of what is around it.
    Operand,
    /// It may be a part of a pattern, which is matched and not evaluated.
    Path,
}

/// Whether an expression has no value of its own to show.
pub(crate) fn is_only_a_part(node: &Node) -> bool {
    let is_in_path = node.parent.is_some_and(|parent| match &parent.expr.kind {
        Kind::Path(_) => true,
        Kind::Filter(base, _) => std::ptr::eq(&**base, node.expr),
        _ => false,
    });
    match node.expr.kind {
        Kind::Number(_) | Kind::String(_) => node.parent.is_some(),
        Kind::Step(_) | Kind::Filter(..) => is_in_path,
        _ => false,
    }
}

/// `about` is the span of the static hover at the offset, if there is one.
pub fn topic(view: &View, values: &Values, offset: usize, about: Option<Span>) -> Option<Topic> {
    let expression = view.innermost(offset, |node, _| {
        let location = node.scope.location(node.expr.span);
        if is_only_a_part(node) || about.is_some_and(|about| !location.span.covers(about)) {
            return None;
        }
        let kind = match &node.expr.kind {
            _ if node.scope.site.role == Role::Static => return Some(None),
            _ if view.semantics.operation(node.expr, node.scope).is_some() => TopicKind::Operation,
            _ if node.scope.site.role == Role::Pattern => TopicKind::Path,
            Kind::Binary(it) if matches!(it.operator, Operator::NodeSet(_)) => TopicKind::Path,
            Kind::Variable(_) | Kind::Binary(_) | Kind::Call(_) | Kind::TypeOperation(_) => {
                TopicKind::Operand
            }
            Kind::Path(_) | Kind::Step(_) | Kind::Filter(..) | Kind::ContextItem => TopicKind::Path,
            _ if node.parent.is_none() && node.scope.host().is_xml() => TopicKind::Path,
            _ => return Some(None),
        };
        Some(Some((Topic { span: location.span, location, kind }, node.parent.is_none())))
    });
    let (expression, is_whole) = expression.flatten().unzip();
    let is_here = |place: &&Location| place.path == view.file.path && place.span.contains(offset);
    let mut places = values.assertions.iter().flat_map(|one| [&one.location, &one.test]);
    match places.find(is_here) {
        Some(place) if is_whole != Some(false) => {
            Some(Topic { span: place.span, location: place.clone(), kind: TopicKind::Assertion })
        }
        _ => expression.or_else(|| declaration(view, offset)),
    }
}

/// The name of a variable, where it is declared, stands for the expression that gives its value.
fn declaration(view: &View, offset: usize) -> Option<Topic> {
    let mut all = view.file.all(|part| &part.bindings);
    let (part_ref, binding) =
        all.find(|(part_ref, it)| part_ref.place(it.span).contains(offset))?;
    let Content::Select(site) = binding.content else { return None };
    let scope = view.semantics.scope(part_ref, part_ref.part().site(site));
    let location = scope.location(scope.site.expr()?.span);
    Some(Topic { span: part_ref.place(binding.span), location, kind: TopicKind::Path })
}

fn counting(value: &Value) -> Vec<Piece> {
    let mut pieces = vec![Code(value.tree.value.clone())];
    pieces.extend((value.count > 1).then(|| Text(format!(" ×{}", value.count))));
    if let Answer::Error { message, .. } = &value.answer {
        pieces.extend([Plain(" · "), Text(message.replace('`', "\""))]);
    }
    pieces
}

fn results(reply: &Reply, writer: &Writer) -> Items {
    const LINES: usize = 6;
    let is_truth = |value: &Value| match &value.answer {
        Answer::Items(items) => items.len() == 1 && items[0].0 == "xs:boolean",
        _ => false,
    };
    let mut all = Vec::from_iter(&reply.results);
    all.sort_by_key(|value| !matches!(value.answer, Answer::Error { .. }));
    let has_trees = all.len() == 1 || (all.len() <= 3 && all.iter().any(|value| is_truth(value)));
    let write = |value: &&Value| match has_trees {
        true => writer.tree(counting(value), &value.tree, value.at.as_ref(), ROWS / all.len()),
        false => writer.line(counting(value), &value.tree, value.at.as_ref()),
    };
    let mut items = Items::from_iter(all.iter().take(LINES).flat_map(write));
    let more = reply.omitted + all.iter().skip(LINES).map(|value| value.count).sum::<usize>();
    items.extend(
        (more > 0)
            .then(|| (0, vec![Text(format!("and {more} more; a code action lists all results"))])),
    );
    items
}

/// Its first error, the first node on which it fires, or else the first on which it is silent.
fn verdicts(own: &[&Assertion], report: &Report, writer: &Writer) -> Items {
    let is_own = |failure: &&numpic_run::Failure| {
        own.iter().any(|it| {
            let is_inside =
                it.test.path == failure.location.path && it.test.span.covers(failure.location.span);
            is_inside || (it.id.is_some() && it.id == failure.id)
        })
    };
    if let Some(failure) = report.failures.iter().find(is_own) {
        let head = vec![
            Code(format!("error {}", failure.code)),
            Plain(" · "),
            Text(failure.message.replace('`', "\"")),
        ];
        return writer.tree(
            head,
            &failure.tree.clone().unwrap_or_default(),
            failure.at.as_ref(),
            ROWS,
        );
    }
    let explained = report.verdicts.iter().filter_map(|it| Some((it, it.tree.as_ref()?)));
    let Some((verdict, tree)) = explained.min_by_key(|(verdict, _)| !verdict.fires) else {
        return Items::new();
    };
    match &verdict.discrepancy {
        Some(discrepancy) => writer.discrepancy(discrepancy),
        None => writer.tree(vec![Code(tree.value.clone())], tree, verdict.at.as_ref(), ROWS),
    }
}

impl Topic {
    fn assertions<'v>(&self, values: &'v Values) -> Vec<&'v Assertion> {
        let is_it = |it: &&Assertion| it.location == self.location || it.test == self.location;
        values.assertions.iter().filter(is_it).collect()
    }

    /// What follows "On bill.xml" for the processor of an index, and the lines below that.
    fn part(&self, values: &Values, index: usize, report: &Report) -> (String, Items) {
        let writer = Writer { input: &values.path };
        let Some(reply) = &report.reply else {
            let own = self.assertions(values);
            let sum = decisions(own.iter().copied(), &values.reports[index].1);
            let counts = [
                ("fails", sum.failed),
                ("fires", sum.fired),
                ("can't be decided", sum.unknown),
                ("does not fire", sum.silent),
            ];
            let is_once = counts.iter().map(|(_, count)| count).sum::<usize>() == 1;
            let clause = |(verb, count): &(&str, usize)| match count {
                0 => None,
                _ if is_once => Some(verb.to_string()),
                _ => Some(format!("{verb} on {}", counted(*count, "node"))),
            };
            let clauses = listed(&Vec::from_iter(counts.iter().filter_map(clause)), "and");
            let name = own.first().and_then(|it| it.id.as_deref()).unwrap_or("this");
            let title = if clauses.is_empty() { clauses } else { format!(", {name} {clauses}") };
            return (title, verdicts(&own, report, &writer));
        };
        let count = reply.omitted + reply.results.iter().map(|value| value.count).sum::<usize>();
        (
            if count > 1 { format!(", {count} times") } else { String::new() },
            results(reply, &writer),
        )
    }

    fn unreached(&self, values: &Values, report: &Report, card: &mut Card) {
        let is_around = report.reply.as_ref().is_some_and(|reply| reply.is_reached);
        let what = match self.kind {
            TopicKind::Path => return,
            TopicKind::Operand if is_around => return,
            TopicKind::Assertion => " never reaches this assertion",
            _ if is_around => " never reaches this part",
            _ => " never reaches this code",
        };
        card.line(vec![Plain("The run on "), Text(values.name()), Plain(what), Plain(".")]);
        if let Some(first) = shortfalls(report, &values.program).first() {
            let clause = shortened(&first.replace('`', "\""), 200);
            card.line(vec![Plain("It is not complete: "), Text(clause), Plain(".")]);
        }
    }

    /// Runs the file again, and so may take long. It also tells whether the run gets to the place.
    pub fn card(&self, values: &Values, cancel: Cancel) -> (Card, bool) {
        let reports = match self.kind {
            TopicKind::Assertion => values.explain(self.location.clone(), cancel),
            _ => values.ask(Question::Expression(self.location.clone()), cancel),
        };
        // The processors that agree share a part.
        let (mut card, mut parts) = (Card::default(), IndexMap::new());
        for (index, (processor, report)) in reports.iter().enumerate() {
            let all = report.reply.iter().flat_map(|reply| &reply.results);
            let texts = Vec::from_iter(all.map(|value| text_of(&value.answer)));
            let (title, items) = self.part(values, index, report);
            if !title.is_empty() || !items.is_empty() {
                parts
                    .entry((title, texts))
                    .or_insert((items, Vec::new()))
                    .1
                    .push(processor.title());
            }
        }
        let is_reached = !parts.is_empty();
        if !is_reached {
            self.unreached(values, &reports[0].1, &mut card);
        }
        for ((title, _), (items, titles)) in parts {
            let is_all = titles.len() == reports.len();
            let with =
                if is_all { String::new() } else { format!(" with {}", listed(&titles, "and")) };
            card.line(vec![Plain("On "), Text(values.name()), Text(with), Text(title), Plain(":")]);
            card.list(items);
        }
        (card, is_reached)
    }
}
