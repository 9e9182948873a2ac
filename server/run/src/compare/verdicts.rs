//! The assertions that begin or cease to fire: those of a schema, and those in the SVRL report that a
//! stylesheet writes.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use numpic_base::text::collapse;
use numpic_base::value::Reason;
use numpic_eval::show::shortened;
use numpic_eval::{Origin, Part, Printout};
use numpic_model::document::Place;
use numpic_model::host::ns;

use super::page::Page;
use super::{Change, Comparison, Kind, Side, printed};
use crate::{Report, Undecided, Verdict};

/// An assertion that has fired on a node.
struct Fired<'r> {
    id: Option<&'r str>,
    test: &'r str,
    /// What tells its node from others.
    node: String,
    origin: Origin,
    message: String,
    page: Page<'r>,
}

/// What one side has said about a document.
pub(super) struct Verdicts<'r> {
    fired: Vec<Fired<'r>>,
    undecided: &'r [Undecided],
    /// Whether any assertion at all may be missing.
    is_open: bool,
    /// The unknown parts of a report in SVRL. Each may be an assertion.
    holes: usize,
    decided: usize,
}

fn node_key(at: Option<&Place>) -> String {
    at.map(|it| format!("{}:{}", it.line, it.column)).unwrap_or_default()
}

pub(super) fn is_svrl(printout: &Printout) -> bool {
    let is_markup = |part: &&Part| !matches!(part, Part::Text(_));
    matches!(printout.parts.iter().find(is_markup), Some(Part::Start(name, _)) if printout.name(*name).0 == ns::SVRL)
}

impl<'r> Fired<'r> {
    fn of_schema(verdict: &'r Verdict) -> Fired<'r> {
        Fired {
            id: verdict.id.as_deref(),
            test: &verdict.test,
            node: node_key(verdict.at.as_ref()),
            origin: Origin { location: Some(verdict.location.clone()), at: verdict.at.clone() },
            message: verdict.message.clone(),
            page: Page::of(&verdict.printout, 0..verdict.printout.parts.len()),
        }
    }

    /// For the element of SVRL that starts with the part at an index.
    fn of_svrl(printout: &'r Printout, start: usize) -> Option<Fired<'r>> {
        let Part::Start(name, origin) = &printout.parts[start] else { return None };
        if !matches!(printout.name(*name), (ns::SVRL, "failed-assert" | "successful-report")) {
            return None;
        }
        let inner = &printout.parts[start + 1..];
        let attributes = inner.iter().map_while(|part| match part {
            Part::Attribute(name, piece) => {
                Some((printout.name(*name).1, piece.span.of(&printout.text)))
            }
            _ => None,
        });
        let (attributes, mut depth) = (Vec::from_iter(attributes), 1);
        let length = inner.iter().position(|part| {
            depth +=
                i32::from(matches!(part, Part::Start(..))) - i32::from(matches!(part, Part::End));
            depth == 0
        });
        let page = Page::of(
            printout,
            start + 1 + attributes.len()..start + 1 + length.unwrap_or(inner.len()),
        );
        let attribute =
            |wanted| attributes.iter().rfind(|(name, _)| *name == wanted).map(|(_, it)| *it);
        Some(Fired {
            id: attribute("id"),
            test: attribute("test").unwrap_or_default(),
            node: attribute("location").unwrap_or_default().into(),
            origin: origin.as_deref().cloned().unwrap_or_default(),
            message: shortened(&collapse(&page.text), 4_000),
            page,
        })
    }

    fn change(&self, side: Side) -> Change {
        let name =
            self.id.unwrap_or(if self.message.is_empty() { self.test } else { &self.message });
        Change {
            before: (side == Side::Before).then(|| name.into()),
            after: (side == Side::After).then(|| name.into()),
            side,
            location: self.origin.location.clone(),
            at: self.origin.at.clone(),
            id: self.id.map(String::from),
            message: Some(self.message.clone()),
            ..Change::of(Kind::Verdict)
        }
    }

    /// What may tell that two are the same assertion, the surest first.
    fn names(&self) -> [Option<String>; 4] {
        let test: String = self.test.split_whitespace().collect();
        let words = self.message.replace(|c: char| !c.is_alphabetic(), "");
        let both = format!("{:?} {test} {}", self.id, self.message);
        [Some(both), self.id.map(String::from), Some(test), Some(words)]
            .map(|it| it.filter(|it| !it.is_empty()))
    }
}

impl<'r> Verdicts<'r> {
    pub fn of(report: &'r Report) -> Verdicts<'r> {
        let (undecided, mut is_open) = (&report.undecided[..], report.printout.is_none());
        let mut fired =
            Vec::from_iter(report.verdicts.iter().filter(|it| it.fires).map(Fired::of_schema));
        let (mut decided, mut holes) = (report.decided, 0);
        if let Some(printout) = report.printout.as_ref().filter(|it| !it.parts.is_empty()) {
            fired.extend(
                (0..printout.parts.len()).filter_map(|start| Fired::of_svrl(printout, start)),
            );
            is_open = !report.failures.is_empty()
                || report.gaps.iter().any(|it| matches!(it.reason, Reason::Limit(_)));
            holes = printout.parts.iter().filter(|it| matches!(it, Part::Missing { .. })).count();
            let is_rule = |part: &&Part| matches!(part, Part::Start(name, _) if printout.name(*name).1 == "fired-rule");
            decided = printout.parts.iter().filter(is_rule).count().max(fired.len());
        }
        Verdicts { fired, undecided, is_open, holes, decided }
    }

    /// Tells whether an assertion that fires on the other side may fire on this one too. One that is
    /// undecided on both sides is not that assertion.
    fn may_fire(&self, other: &Verdicts) -> impl Fn(&Fired) -> bool {
        let shared = HashSet::from_iter(other.undecided.iter().map(|it| (&it.test, &it.at)));
        let mut by_node = HashMap::<_, Vec<_>>::default();
        for one in self.undecided.iter().filter(|it| !shared.contains(&(&it.test, &it.at))) {
            by_node
                .entry(one.at.as_ref().map(|at| node_key(at.as_ref())))
                .or_default()
                .push(one.id.as_deref());
        }
        let is_open = self.is_open || self.holes > other.holes;
        move |fired| {
            let mut ids = [None, Some(fired.node.clone())]
                .into_iter()
                .filter_map(|it| by_node.get(&it))
                .flatten();
            is_open || ids.any(|id| id.zip(fired.id).is_none_or(|(a, b)| a == b))
        }
    }
}

/// Returns the changes, and counts the verdicts.
pub(super) fn differences([old, new]: [Verdicts; 2], counts: &mut Comparison) -> Vec<Change> {
    let mut left =
        [&old, &new].map(|side| Vec::from_iter(side.fired.iter().map(|it| Some((it, it.names())))));
    let mut changes = Vec::new();
    for rank in 0..4 {
        let key = |(fired, names): &(&Fired, [Option<String>; 4])| {
            Some((fired.node.clone(), names[rank].clone()?))
        };
        let mut waiting = HashMap::<_, VecDeque<usize>>::default();
        for (index, key) in
            left[0].iter().enumerate().filter_map(|(index, it)| Some((index, key(it.as_ref()?)?)))
        {
            waiting.entry(key).or_default().push_back(index);
        }
        let [before, after] = &mut left;
        for own in after {
            let earlier =
                own.as_ref().and_then(key).and_then(|key| waiting.get_mut(&key)?.pop_front());
            if let Some(((a, _), (b, _))) =
                earlier.and_then(|index| before[index].take().zip(own.take()))
            {
                // A site of a schema does not know where it is written, but its assertion does.
                let at_assertion =
                    |it: Change| Change { location: it.writer.clone().or(it.location), ..it };
                changes.extend(
                    printed::differences([&a.page, &b.page], counts).into_iter().map(at_assertion),
                );
            }
        }
    }
    for (side, own, other, left) in
        [(Side::Before, &old, &new, &left[0]), (Side::After, &new, &old, &left[1])]
    {
        let may_fire = other.may_fire(own);
        changes.extend(
            left.iter().flatten().filter(|(it, _)| !may_fire(it)).map(|(it, _)| it.change(side)),
        );
    }
    counts.values += if old.is_open || new.is_open { 0 } else { old.decided.min(new.decided) };
    counts.unknown += (old.undecided.len() + old.holes).max(new.undecided.len() + new.holes);
    changes
}
