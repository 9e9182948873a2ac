//! A run for a person to read.

use indexmap::IndexMap;
use numpic_base::text::counted;
use numpic_eval::show::shortened;
use numpic_eval::{Answer, Tally};
use numpic_model::document::Place;
use numpic_model::host::Host;
use numpic_model::project::{Location, paths};
use numpic_run::{Discrepancy, Expression, Failure, Program, Report, Row, TermRow, Verdict};
use unicode_width::UnicodeWidthStr;

use super::places::Places;
use crate::cli::arguments::Trace;
use crate::cli::output::inert;

const RED: &str = "\x1b[1;31m";
const BOLD: &str = "\x1b[1m";
const PLAIN: &str = "\x1b[0m";
/// The rows of a tree, unless all are asked for.
const ROWS: usize = 11;

struct Page<'p> {
    places: &'p Places<'p>,
    is_verbose: bool,
    out: String,
}

/// Lines of cells, in columns. A very wide cell pushes on only its own line.
fn table(lines: &[Vec<String>]) -> Vec<String> {
    const WIDEST: [usize; 4] = [92, 24, 18, 36];
    let width = |column: usize| {
        let widths = lines.iter().filter_map(|cells| cells.get(column)).map(|cell| cell.width());
        widths.filter(|&width| width <= WIDEST[column]).max().unwrap_or(0)
    };
    let widths = [0, 1, 2, 3].map(width);
    let line = |cells: &Vec<String>| {
        let (mut line, mut end) = (String::new(), 0);
        for (cell, width) in cells.iter().zip(widths.into_iter().chain([0])) {
            if !cell.is_empty() {
                let least = if line.is_empty() { 0 } else { 2 };
                line += &" ".repeat(usize::saturating_sub(end, line.width()).max(least));
                line += cell;
            }
            end += if width > 0 { width + 2 } else { 0 };
        }
        line
    };
    lines.iter().map(line).collect()
}

/// Such as `8320 → "8,320.00" ×2`.
fn result((answer, Tally { count, given, .. }): &(Answer, Tally)) -> String {
    let text = match answer {
        Answer::Items(items) if items.is_empty() => "()".into(),
        Answer::Items(items) if items[0].0 == "xs:string" || given.is_some() => {
            format!("\"{}\"", shortened(&items[0].1, 40))
        }
        Answer::Items(items) => shortened(&items[0].1, 40),
        Answer::Error { code, .. } => format!("error {code}"),
        Answer::Unknown(_) => "unknown".into(),
    };
    let given = given.as_ref().map(|it| format!("{it} → ")).unwrap_or_default();
    if *count > 1 { format!("{given}{text} ×{count}") } else { given + &text }
}

impl Page<'_> {
    fn line(&mut self, text: &str) {
        self.out.extend([inert(text.into()).as_str(), "\n"]);
    }

    fn code(&self, location: &Location) -> String {
        let (name, [(line, _), _]) = self.places.of(location);
        format!("{name}:{line}")
    }

    /// " at bill.xml:14", or nothing.
    fn at(&self, place: &Option<Place>) -> String {
        place
            .as_ref()
            .map(|it| format!(" at {}:{}", self.places.document(it), it.line))
            .unwrap_or_default()
    }

    fn heading(&mut self, colour: &str, title: &str, location: &Location) {
        let rest = inert(format!(" ({})", self.code(location)));
        self.out += &format!("{colour}{}{PLAIN}{rest}\n", inert(title.into()));
    }

    /// Indented, and cut into lines.
    fn prose(&mut self, text: &str) {
        let mut line = String::from(" ");
        for word in shortened(text, 2_000).split(' ').filter(|word| !word.is_empty()) {
            if line.width() + word.width() > 100 && line.len() > 1 {
                self.line(&std::mem::replace(&mut line, " ".into()));
            }
            line.extend([" ", word]);
        }
        if line.len() > 1 {
            self.line(&line);
        }
    }

    fn cells(&self, row: &Row, lead: &str, under: &str, lines: &mut Vec<Vec<String>>) {
        let mut own: Vec<&Place> = row.places.iter().collect();
        own.dedup_by_key(|place| (place.path.clone(), place.line));
        let place = |(index, place): (usize, &&Place)| match index.checked_sub(1) {
            Some(before) if own[before].path == place.path => place.line.to_string(),
            _ => format!("{}:{}", paths::file_name(&place.path), place.line),
        };
        let places = own.iter().enumerate().map(place).collect::<Vec<_>>().join(", ");
        let Row { label, value, kind, note, .. } = row;
        lines.push(vec![
            format!("{lead}{label}"),
            value.clone(),
            kind.clone(),
            places,
            note.clone(),
        ]);
        for (index, child) in row.children.iter().enumerate() {
            let [branch, trunk] =
                if index + 1 < row.children.len() { ["├ ", "│ "] } else { ["└ ", "  "] };
            self.cells(child, &format!("{under}{branch}"), &format!("{under}{trunk}"), lines);
        }
    }

    fn tree(&mut self, row: Option<&Row>) {
        let mut lines = Vec::new();
        if let Some(whole) = row {
            let shown = if self.is_verbose { whole.clone() } else { whole.pruned(ROWS) };
            self.cells(&shown, "  ", "  ", &mut lines);
            let hidden = whole.size() - shown.size();
            lines.extend(
                (hidden > 0)
                    .then(|| vec![format!("  (--verbose shows {})", counted(hidden, "more row"))]),
            );
        }
        table(&lines).iter().for_each(|line| self.line(line));
        self.out.push('\n');
    }

    fn discrepancy(&mut self, Discrepancy { sentence, terms, remarks, .. }: &Discrepancy) {
        self.out += &format!("  {BOLD}{}{PLAIN}\n", inert(sentence.clone()));
        let widest =
            |cell: fn(&TermRow) -> &str| terms.iter().map(|it| cell(it).width()).max().unwrap_or(0);
        let (results, values) = (widest(|it| &it.result), widest(|it| &it.value));
        for row @ TermRow { result, operator, value, .. } in terms {
            let words = row.words(|place| {
                (!self.places.is_in_input(place)).then(|| self.places.document(place))
            });
            self.line(
                format!("    {result:>results$} {operator:1} {value:>values$}  {words}").trim_end(),
            );
        }
        remarks.iter().for_each(|remark| self.line(&format!("  {remark}")));
    }

    /// The verdicts of one assertion. Those without a tree are only counted.
    fn verdicts(&mut self, all: &[&Verdict]) {
        const LISTED: usize = 10;
        let (first, fires) = (all[0], all[0].fires);
        let (name, verb) = (
            first.id.as_deref().unwrap_or("The assertion"),
            if fires { "fires" } else { "does not fire" },
        );
        for verdict in all.iter().filter(|verdict| verdict.tree.is_some()) {
            let title = format!("{name} {verb}{}", self.at(&verdict.wrong_place().cloned()));
            self.heading(if fires { RED } else { BOLD }, &title, &verdict.location);
            self.prose(&verdict.message);
            verdict.discrepancy.iter().for_each(|it| self.discrepancy(it));
            self.tree(
                verdict.tree.as_ref().filter(|_| self.is_verbose || verdict.discrepancy.is_none()),
            );
        }
        let others: Vec<&&Verdict> = all.iter().filter(|verdict| verdict.tree.is_none()).collect();
        if !others.is_empty() {
            let lines = others
                .iter()
                .take(LISTED)
                .filter_map(|it| Some(it.wrong_place()?.line.to_string()));
            let more = if others.len() > LISTED { ", …" } else { "" };
            let lines = lines.collect::<Vec<_>>().join(", ");
            self.line(&format!(
                "{name} also {verb} at {}: {lines}{more}",
                counted(others.len(), "more line")
            ));
            self.out.push('\n');
        }
    }

    fn failure(&mut self, failure: &Failure) {
        let times = if failure.count > 1 {
            format!(", {} times in all", failure.count)
        } else {
            String::new()
        };
        let name = failure.id.as_deref().unwrap_or("The run");
        let title = format!("{name} fails with {}{}{times}", failure.code, self.at(&failure.at));
        self.heading(RED, &title, &failure.location);
        self.prose(&failure.message);
        self.tree(failure.tree.as_ref());
    }

    /// The first few on one line, or with `lists_all` each on a line of its own.
    fn results(&self, all: &[(Answer, Tally)], lists_all: bool) -> Vec<String> {
        const SHOWN: usize = 3;
        if lists_all && all.len() > 1 {
            return all.iter().map(|each| result(each) + &self.at(&each.1.at)).collect();
        }
        let more = (all.len() > SHOWN).then(|| format!("… ({} in all)", all.len()));
        vec![Vec::from_iter(all.iter().take(SHOWN).map(result).chain(more)).join(", ")]
    }

    fn expressions(&mut self, all: &[Expression], lists_all: bool) {
        let cells = |one: &Expression| {
            let kinds = one.results.iter().filter_map(|(answer, ..)| match answer {
                Answer::Items(items) => Some(items.first()?.0.trim_start_matches("xs:")),
                _ => None,
            });
            let kinds = Vec::from_iter(indexmap::IndexSet::<_>::from_iter(kinds)).join(", ");
            let mut heading = Some((self.code(&one.location), one.label.clone(), kinds));
            let row = |results: String| {
                let (place, label, kinds) = heading.take().unwrap_or_default();
                (place, [label, kinds, results])
            };
            Vec::from_iter(self.results(&one.results, lists_all).into_iter().map(row))
        };
        let rows: Vec<_> = all.iter().flat_map(cells).collect();
        let width = rows.iter().map(|(place, _)| place.width()).max().unwrap_or(0);
        let line = |(place, [label, kinds, results]): (String, [String; 3])| {
            vec![format!("{place:width$}  {label}"), kinds, String::new(), String::new(), results]
        };
        table(&rows.into_iter().map(line).collect::<Vec<_>>())
            .iter()
            .for_each(|line| self.line(line));
        self.out.extend((!all.is_empty()).then_some('\n'));
    }
}

pub fn render(report: &Report, program: &Program, places: &Places, arguments: &Trace) -> String {
    let mut page = Page { places, is_verbose: arguments.verbose, out: String::new() };
    let has_line = arguments.line.is_some();
    let mut by_assertion: IndexMap<_, Vec<&Verdict>> = IndexMap::new();
    for verdict in &report.verdicts {
        by_assertion
            .entry((&verdict.location, &verdict.id, verdict.fires))
            .or_default()
            .push(verdict);
    }
    by_assertion.retain(|_, _| arguments.value.is_none());
    by_assertion.values().for_each(|all| page.verdicts(all));
    for expression in &report.expressions {
        for (at, tree) in &expression.trees {
            let at = page.at(&at.clone().filter(|place| (place.line, place.column) != (1, 1)));
            page.heading(BOLD, &format!("`{}`{at}", expression.name), &expression.location);
            page.tree(Some(tree));
        }
    }
    let is_schema = program.root().host() == Host::Schematron;
    if !is_schema || (has_line && report.verdicts.is_empty()) || arguments.value.is_some() {
        page.expressions(&report.expressions, has_line || arguments.verbose);
    }
    report.failures.iter().for_each(|failure| page.failure(failure));
    report.gaps.iter().for_each(|gap| page.line(&format!("Left out: {}", places.gap(gap))));
    let mut counts = vec![match is_schema {
        _ if arguments.value.is_some() => match report.expressions.len() {
            0 => "no expression gives that text".into(),
            1 => "1 expression gives that text".into(),
            count => format!("{count} expressions give that text"),
        },
        _ if has_line && report.verdicts.is_empty() && report.expressions.is_empty() => {
            "no assertion and no numeric expression on that line is evaluated".into()
        }
        true => format!("{} of {} fired", report.fired, counted(report.decided, "test")),
        false => format!("{} evaluated", counted(report.expressions.len(), "numeric expression")),
    }];
    counts.extend((!report.failures.is_empty()).then(|| counted(report.failures.len(), "error")));
    counts.extend((!report.gaps.is_empty()).then(|| "the run is not complete".into()));
    let on = places.input().map(|input| format!(" on {input}")).unwrap_or_default();
    page.line(&format!("{}{on}: {}.", places.entry(), counts.join("; ")));
    page.out
}
