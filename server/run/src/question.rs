//! What a run has to say about one place, in the code or in the input.

use std::cell::OnceCell;

use indexmap::IndexMap;
use numpic_eval::{Answer, Item, Passing, Scope, Sighting, Sightings};
use numpic_model::document::{NodeRef, Place};
use numpic_model::host::Site;
use numpic_model::project::{Location, PartRef};

use super::explain::{Row, explain};
use super::session::Session;

#[derive(Clone)]
pub enum Question {
    /// The values of the expression that is written at a place.
    Expression(Location),
    /// The value of a text, as if the run came upon it at a place.
    Text(Location, String),
    /// The numeric expressions that read the node of the input at a line and a column.
    Node((u32, u32)),
}

#[derive(Default)]
pub struct Reply {
    /// Each distinct result of each expression, up to a limit.
    pub results: Vec<Value>,
    /// The evaluations with other results.
    pub omitted: usize,
    /// Whether the run has got to the code around the place.
    pub is_reached: bool,
    /// Those that a text gives.
    pub nodes: Vec<NodeRef>,
    /// The assertions that read a node, by [`crate::Assertion::index`], each with whether it then fires.
    pub assertions: IndexMap<usize, bool>,
}

pub struct Value {
    pub location: Location,
    pub answer: Answer,
    /// How often it came.
    pub count: usize,
    /// The first context node that gave it.
    pub at: Option<Place>,
    /// Whether it is a call such as `format-number`.
    pub is_formatted: bool,
    /// The code that has passed the value to be formatted, if that is in another template or function.
    pub caller: Option<Location>,
    pub tree: Row,
}

impl<'a> Session<'_, 'a> {
    /// `site` is where that of a text is kept.
    pub fn reply(&self, question: &Question, site: &'a OnceCell<Site>) -> Reply {
        let Sightings { kept, omitted, around } = self.evaluator.take_sightings();
        let blank = Reply {
            is_reached: around.is_some(),
            assertions: self.readers.clone(),
            ..Reply::default()
        };
        if let Question::Text(place, text) = question {
            return self.evaluate(place, text, (around, site), blank);
        }
        // An abstract pattern may run one expression in many instances.
        let mut all: IndexMap<(Location, Answer), Value> = IndexMap::new();
        for Sighting { spot, answer, count } in kept {
            let location = self.locate(&spot);
            let formatted = self.evaluator.formatted_by(&spot);
            let first = || Value {
                location: location.clone(),
                answer: answer.clone(),
                count: 0,
                at: self.evaluator.context_place(&spot.scope),
                is_formatted: formatted.is_some(),
                caller: formatted
                    .as_ref()
                    .and_then(|it| self.evaluator.passed_by(it, Passing::Calculated))
                    .map(|it| self.locate(&it)),
                tree: explain(self.evaluator, &spot),
            };
            all.entry((location.clone(), answer.clone())).or_insert_with(first).count += count;
        }
        Reply { results: all.into_values().collect(), omitted, ..blank }
    }

    /// Where the run has not been, a text sees the global variables and the root of the input.
    fn evaluate(
        &self,
        place: &Location,
        text: &str,
        (around, site): (Option<Scope<'a>>, &'a OnceCell<Site>),
        blank: Reply,
    ) -> Reply {
        let (evaluator, root) = (self.evaluator, self.program.root());
        let file = self.program.context().file(&place.path).unwrap_or(root.file);
        let scope = match around {
            Some(scope) => scope.at_site(site.get_or_init(|| scope.site.with_text(text))),
            None => {
                let top = file.top_at(place.span.start());
                let is_here = |(part_ref, site): &(PartRef, &Site)| {
                    part_ref.decoded(&site.mapping, place.span.start()).is_some()
                };
                let here = file.sites().find(is_here);
                let statics =
                    here.map_or(&top.unit().header.statics, |(_, it)| &it.statics).clone();
                evaluator.scope(top, site.get_or_init(|| Site { statics, ..top.site_of(text) }))
            }
        };
        let (value, _) =
            evaluator.again(|| evaluator.evaluate(evaluator.parsed_expression(&scope)?, &scope));
        let nodes = value.iter().flat_map(|items| items.iter()).filter_map(Item::as_node);
        let only = Value {
            location: place.clone(),
            answer: Answer::of(&value, evaluator.processor(&scope)),
            count: 1,
            at: evaluator.context_place(&scope),
            is_formatted: false,
            caller: None,
            tree: Row::default(),
        };
        Reply { nodes: nodes.cloned().collect(), results: vec![only], ..blank }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Program, Report, Wants};
    use numpic_base::cancel::Cancel;
    use numpic_base::text::Span;
    use numpic_base::value::Processor;
    use numpic_check::rules::testing::Fixture;

    const BILL: &str = "<bill>\n<line>1.5</line>\n<line>2</line>\n<line>2</line>\n</bill>";

    /// The cursor is at the start of a place of so many bytes.
    fn run(code: &str, length: usize, wants: impl Fn(Location) -> Wants) -> Report {
        let fixture = Fixture::new(code);
        let (file, start) = (&fixture.files[0], fixture.cursor.1);
        let program =
            Program::new(fixture.workspace.own_entries(file).remove(0), &fixture.workspace);
        let input =
            numpic_model::document::parse_at(BILL, &file.path.with_file_name("bill.xml")).unwrap();
        let wants = wants(file.location(Span::new(start, start + length)));
        program.run(Some(&input), Processor::W3c, &wants)
    }

    fn ask(code: &str, length: usize, question: impl Fn(Location) -> Question) -> Vec<String> {
        let wants = |place| Wants { question: Some(question(place)), ..Wants::default() };
        let describe = |value: &Value| match &value.answer {
            Answer::Items(items) => format!("{} {} ×{}", value.tree.label, items[0].1, value.count),
            other => format!("{other:?}"),
        };
        run(code, length, wants).reply.unwrap().results.iter().map(describe).collect()
    }

    const LOOP: &str = "//- a.xsl 2.0\n<xsl:param name='rate' select='10'/>\
        <xsl:template match='line'><xsl:variable name='n' select='. * 2'/>\
        <p a='{$0$n + 1}'/></xsl:template>";

    #[test]
    fn any_expression_has_its_values() {
        assert_eq!(ask(LOOP, 2, Question::Expression), ["$n 3 ×1", "$n 4 ×2"]);
    }

    #[test]
    fn a_text_sees_the_variables_and_the_focus_of_its_place() {
        let text = |text: &'static str| move |place| Question::Text(place, text.into());
        assert_eq!(ask(LOOP, 0, text("$n * $rate + .")), [" 31.5 ×1"]);
        assert_eq!(ask(&LOOP.replace("+ 1", "+"), 0, text("$n")), [" 3 ×1"]);
        let unreached = LOOP.replace("'line'", "'other'");
        assert_eq!(ask(&unreached, 0, text("sum(bill/line) * $rate")), [" 55 ×1"]);
    }

    #[test]
    fn a_node_is_followed_through_variables_and_calls_and_no_further() {
        let query = "declare function local:f($x as xs:decimal) { $x * 3 };
            let $sum := sum(//line) return ($sum > 5, count(//line) + 1, //line ! local:f(.))";
        assert_eq!(
            ask(query, 0, |_| Question::Node((2, 1))),
            ["sum(//line) 5.5 ×1", "$sum > 5 true ×1", "$x * 3 4.5 ×1"]
        );
    }

    #[test]
    fn a_run_that_is_cancelled_stops() {
        let cancel = Cancel::new();
        let wants = |_| Wants { expressions: true, cancel: cancel.clone(), ..Wants::default() };
        assert_eq!(run(LOOP, 0, wants).expressions.len(), 2);
        cancel.set();
        assert_eq!(run(LOOP, 0, wants).expressions.len(), 0);
    }
}
