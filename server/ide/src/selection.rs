//! Evaluates a selection, or a text of the user's, where it stands in a file.

use numpic_base::cancel::Cancel;
use numpic_base::syntax::Expr;
use numpic_base::text::{Span, counted};
use numpic_base::value::Processor;
use numpic_eval::{Answer, Scope, walk};
use numpic_model::project::Version;
use numpic_run::Question;
use numpic_run::live::Values;

use super::hints::whose;
use super::{View, evaluate_text};

pub struct Evaluated {
    /// That of the processor that counts first.
    pub answer: Answer,
    /// What else there is to know, each as a clause.
    pub notes: Vec<String>,
    /// What a run is to be asked, if the answer is unknown.
    pub question: Option<Question>,
}

impl Evaluated {
    fn new(mut answers: Vec<(Processor, Answer)>, question: Question) -> Evaluated {
        let texts = answers.iter().map(|(on, answer)| (on.title(), super::real::text_of(answer)));
        let differs = texts.clone().any(|(_, text)| text != super::real::text_of(&answers[0].1));
        let notes = Vec::from_iter(differs.then(|| whose(texts)));
        let answer = answers.swap_remove(0).1;
        let question = matches!(answer, Answer::Unknown(_)).then_some(question);
        Evaluated { answer, notes, question }
    }

    pub fn plain(answer: Answer) -> Evaluated {
        Evaluated { answer, notes: Vec::new(), question: None }
    }

    /// Runs the file, and so may take long.
    pub fn on_input(question: Question, values: &Values, cancel: Cancel) -> Evaluated {
        let (reports, name) = (values.ask(question.clone(), cancel), values.name());
        let replies = || reports.iter().filter_map(|(on, it)| Some((*on, it.reply.as_ref()?)));
        let firsts =
            replies().filter_map(|(on, it)| Some((on, it.results.first()?.answer.clone())));
        let Some((_, reply)) = replies().find(|(_, reply)| !reply.results.is_empty()) else {
            return Evaluated::plain(Answer::Unknown(format!(
                "the run on {name} never evaluates this"
            )));
        };
        let count = reply.omitted + reply.results.iter().map(|value| value.count).sum::<usize>();
        let at =
            reply.results[0].at.as_ref().filter(|at| at.path == values.path && reply.is_reached);
        let place = at.map_or(name.clone(), |at| format!("{name}:{}", at.line));
        let mut evaluated = Evaluated::new(firsts.collect(), question);
        evaluated.notes.insert(0, format!("on {place}"));
        evaluated
            .notes
            .extend((count > 1).then(|| format!("the first of {}", counted(count, "evaluation"))));
        evaluated
    }
}

impl<'a> View<'a> {
    fn answers(&self, expr: &'a Expr, scope: &Scope<'a>) -> Vec<(Processor, Answer)> {
        let all = self.evaluations(expr, scope).into_iter();
        all.map(|it| (it.processor, Answer::of(&it.value, it.processor))).collect()
    }

    /// The scope of the innermost code at an offset.
    fn scope_at(&self, offset: usize) -> Option<Scope<'a>> {
        let inner = self.innermost(offset, |node, _| Some(node.scope.clone()));
        inner.or_else(|| Some(self.sites_at(offset).last()?.0))
    }
}

/// The text sees the variables, the prefixes and the decimal formats that hold at an offset.
pub fn evaluate_at(view: &View, offset: usize, text: &str) -> Evaluated {
    let (file, top) = (view.file, view.file.top_at(offset));
    let site =
        view.scope_at(offset).map_or_else(|| top.site_of(text), |it| it.site.with_text(text));
    // This one does not outlive the site.
    let view = View::new(file, view.context);
    let scope = view
        .scope_at(offset)
        .map_or_else(|| view.semantics.scope(top, &site), |it| it.at_site(&site));
    let alone = || match scope.language.is_v1() {
        true => evaluate_text(text, Some(Version::V1), file.settings.processor),
        false => evaluate_text(text, file.settings.xpath, None),
    };
    let Ok(expr) = view.semantics.parsed_expression(&scope) else {
        return Evaluated::plain(alone());
    };
    let question = Question::Text(file.location(Span::at(offset)), text.into());
    let mut evaluated = Evaluated::new(view.answers(expr, &scope), question);
    // By itself it may build nodes, and takes more steps, but it would miss the decimal formats.
    let is_same_alone = !text.contains("format-number")
        || view.context.files().all(|it| it.formats().next().is_none());
    if evaluated.question.is_some()
        && is_same_alone
        && let answer @ Answer::Items(_) = alone()
    {
        evaluated = Evaluated::plain(answer);
    }
    evaluated
}

/// An empty selection stands for the whole expression around it, and one with markup in it for the
/// first that it holds.
pub fn evaluate_selection(view: &View, selection: Span) -> Evaluated {
    let text = selection.of(&view.file.text);
    let start = selection.end() - text.trim_start().len();
    let trimmed = Span::new(start, start + text.trim().len());
    let (mut found, mut decoded) = (None, None);
    for (part_ref, site) in view.file.sites() {
        let extent = part_ref.place(site.mapping.extent());
        if found.is_some() || extent.end < trimmed.start || trimmed.end < extent.start {
            continue;
        }
        let is_held =
            view.file.module.host.is_xml() && trimmed.covers(extent) && !extent.is_empty();
        if let [Some(start), Some(end)] =
            [trimmed.start(), trimmed.end()].map(|it| part_ref.decoded(&site.mapping, it))
        {
            decoded = site.source.text.get(start..end);
        }
        walk(&view.semantics.scope(part_ref, site), &mut |node| {
            let location = node.scope.location(node.expr.span);
            let span = location.span;
            let is_it = is_held || span == trimmed || (trimmed.is_empty() && span.touches(start));
            // A step has no value apart from its path.
            if found.is_none()
                && is_it
                && !super::real::is_only_a_part(node)
                && !site.source.parsed().broken
            {
                let answers = view.answers(node.expr, node.scope);
                found = Some(Evaluated::new(answers, Question::Expression(location)));
            }
            found.is_none() && span.covers(trimmed)
        });
    }
    let whole = || {
        Some(&*view.sites_at(start).last().filter(|it| it.0.host().is_xml())?.0.site.source.text)
    };
    found.unwrap_or_else(|| match decoded.unwrap_or(text.trim()) {
        "" => whole().map_or(
            Evaluated::plain(Answer::Unknown("there is no expression here".into())),
            |text| evaluate_at(view, start, text),
        ),
        text => evaluate_at(view, start, text),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::at_cursor;

    fn brief(evaluated: Evaluated) -> String {
        [vec![crate::real::text_of(&evaluated.answer)], evaluated.notes].concat().join("; ")
    }

    const SHEET: &str = "//- a.xsl 2.0\n<xsl:decimal-format decimal-separator=',' grouping-separator='.'/>\
        <xsl:variable name='rate' select='19'/><xsl:template match='a'>\
        <xsl:variable name='n' select='2'/><xsl:if test='$n &lt; 3 + 4 + 5'/></xsl:template>";

    #[test]
    fn a_text_sees_what_holds_at_its_place() {
        let at = |marker: &str, text: &str| {
            let fixture = SHEET.replace(marker, &format!("$0{marker}"));
            at_cursor(&fixture, |view, offset| brief(evaluate_at(view, offset, text)))
        };
        assert_eq!(at("<xsl:template", "format-number($rate div 2, '0,00')"), "9,50");
        assert_eq!(at("3 + 4", "$n * $rate"), "38");
        assert_eq!(at("<xsl:template", "$n"), "unknown");
        assert_eq!(at("3 + 4", "count(<a><b/></a>/b)"), "1");
        assert_eq!(at("3 + 4", "1 +"), "error XPST0003");
    }

    #[test]
    fn a_selection_need_not_be_one_expression() {
        let select = |text: &str| {
            at_cursor(&SHEET.replace(text, &format!("$0{text}")), |view, offset| {
                brief(evaluate_selection(view, Span::new(offset, offset + text.len())))
            })
        };
        assert_eq!(select("4 + 5"), "9");
        assert_eq!(select("$n &lt; 3"), "true");
        assert_eq!(select("<xsl:variable name='rate' select='19'/>"), "19");
    }

    #[test]
    fn processors_that_differ_are_named_as_in_the_hint() {
        let fixture = "//- a.xsl 1.0 template\n<p a=\"{$0format-number(0.125, '0.00')}\"/>";
        let evaluate = |view: &View, offset| brief(evaluate_selection(view, Span::at(offset)));
        assert_eq!(at_cursor(fixture, evaluate), "0.12; 0.12 (Saxon and Xalan) or 0.13 (libxslt)");
        let fixture = format!("//- numpic.toml\nprocessor = 'libxslt'\n{fixture}");
        assert_eq!(at_cursor(&fixture, evaluate), "0.13");
    }
}
