//! The evaluations that bear on one place: those of an expression, or those that read a node.

use std::cell::{Cell, RefCell};

use foldhash::HashMap;
use indexmap::IndexMap;
use numpic_base::syntax::Expr;
use numpic_base::text::Span;
use numpic_base::value::{Outcome, Stop};
use numpic_model::project::Location;

use super::Spot;
use super::record::short_text;
use crate::show::text_of;
use crate::{Answer, Evaluator, Key, Scope, Sequence, identity};

/// The distinct results that are kept of one expression, beside its first error.
const RESULTS: usize = 6;
const EXPRESSIONS: usize = 200;

pub enum Interest<'a> {
    /// With what tells where a span of a site is written.
    Code(&'a Location, &'a dyn Fn(&Scope, Span) -> Location),
    /// The line and the column of an element or an attribute of the input.
    Node((u32, u32)),
    /// A text in the result. Only the results that have it are recorded.
    Text(&'a str),
}

/// One result of an expression.
pub struct Sighting<'a> {
    /// The first evaluation that gave it.
    pub spot: Spot<'a>,
    pub answer: Answer,
    pub count: usize,
}

#[derive(Default)]
pub struct Sightings<'a> {
    pub kept: Vec<Sighting<'a>>,
    /// The evaluations with other results.
    pub omitted: usize,
    /// The first scope of the innermost code around the place, if any was reached.
    pub around: Option<Scope<'a>>,
}

pub(super) struct Asked<'a> {
    pub interest: Interest<'a>,
    /// Whether each expression that has been evaluated is the one at the place.
    verdicts: RefCell<HashMap<Key, bool>>,
    /// With the length of that code.
    around: RefCell<Option<(usize, Scope<'a>)>>,
    kept: RefCell<IndexMap<Key, Vec<Sighting<'a>>>>,
    omitted: Cell<usize>,
    count: Cell<usize>,
}

/// Whether a text has another in it, and not as a part of a longer number. All kinds of space are
/// alike, since a copy from a PDF may have any.
fn has_whole(text: &str, part: &str) -> bool {
    let [text, part] = [text, part].map(|it| it.trim().replace(char::is_whitespace, " "));
    let goes_on = |next: &mut dyn Iterator<Item = char>| match next.next() {
        Some('.' | ',' | '\'') => next.next().is_some_and(char::is_numeric),
        first => first.is_some_and(char::is_numeric),
    };
    text.match_indices(&part).any(|(at, _)| {
        !goes_on(&mut text[..at].chars().rev()) && !goes_on(&mut text[at + part.len()..].chars())
    })
}

impl<'a> Asked<'a> {
    /// Whether a span of a site is the place. `id` tells it from the others of the site.
    fn is_at(&self, id: usize, span: Span, scope: &Scope<'a>) -> bool {
        let Interest::Code(place, locate) = self.interest else { return false };
        let compare = || {
            let own = locate(scope, span);
            let mut around = self.around.borrow_mut();
            let is_inner = around.as_ref().is_none_or(|(length, _)| own.span.len() < *length);
            if own.path == place.path && own.span.covers(place.span) && is_inner {
                *around = Some((own.span.len(), scope.clone()));
            }
            own == *place
        };
        *self.verdicts.borrow_mut().entry((identity(scope.site), id)).or_insert_with(compare)
    }
}

impl<'a> Evaluator<'a> {
    /// Has the watch keep what bears on a place.
    pub fn attend(&self, interest: Interest<'a>) {
        let (verdicts, around, kept, omitted, count) = Default::default();
        let asked = Asked { interest, verdicts, around, kept, omitted, count };
        self.watch().and_then(|watch| watch.asked.set(Box::new(asked)).ok());
    }

    pub(super) fn asked(&self) -> Option<&Asked<'a>> {
        self.watch()?.asked.get().map(|asked| &**asked)
    }

    pub(super) fn sought(&self) -> Option<&'a str> {
        if let Interest::Text(text) = self.asked()?.interest { Some(text) } else { None }
    }

    /// Whether a result has the text that is looked for, or none is.
    pub(super) fn is_sought(&self, result: &Outcome<Sequence<'a>>, scope: &Scope<'a>) -> bool {
        let (Some(sought), Ok(value)) = (self.sought(), result) else {
            return self.sought().is_none();
        };
        match (short_text(value), value.single()) {
            (Some(text), _) => has_whole(text, sought),
            (_, Some(only)) => {
                only.as_text().is_none() && text_of(only, self.processor(scope)) == sought
            }
            _ => false,
        }
    }

    /// How many evaluations have borne on the place so far.
    pub fn sighted(&self) -> usize {
        self.asked().map_or(0, |asked| asked.count.get())
    }

    /// For a site that the run has got to, though it may have a syntax error.
    pub(crate) fn note_site(&self, scope: &Scope<'a>) {
        if let Some(asked) = self.asked() {
            asked.is_at(usize::MAX, Span::new(0, scope.site.source.text.len()), scope);
        }
    }

    pub(super) fn note_if_asked(
        &self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        result: &Outcome<Sequence<'a>>,
    ) -> Outcome<()> {
        match self.asked() {
            Some(asked) if asked.is_at(expr.id(), expr.span, scope) => {
                self.sight(asked, Spot { expr, scope: scope.clone() }, result)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn sight(
        &self,
        asked: &Asked<'a>,
        spot: Spot<'a>,
        result: &Outcome<Sequence<'a>>,
    ) -> Outcome<()> {
        let (answer, mut all) =
            (Answer::of(result, self.processor(&spot.scope)), asked.kept.borrow_mut());
        asked.count.update(|count| count + 1);
        if let Answer::Items(items) = &answer {
            self.spend(items.iter().map(|(_, text)| 1 + text.len() / 256).sum())?;
        }
        if all.len() == EXPRESSIONS && !all.contains_key(&spot.key()) {
            asked.omitted.update(|count| count + 1);
            return Ok(());
        }
        let own = all.entry(spot.key()).or_default();
        let most = RESULTS + usize::from(matches!(result, Err(Stop::Error(_))));
        match own.iter().position(|known| known.answer == answer) {
            Some(index) => own[index].count += 1,
            None if own.len() < most => own.push(Sighting { spot, answer, count: 1 }),
            None => asked.omitted.update(|count| count + 1),
        }
        Ok(())
    }

    /// In the order in which the first evaluations ended.
    pub fn take_sightings(&self) -> Sightings<'a> {
        let Some(asked) = self.asked() else { return Sightings::default() };
        Sightings {
            kept: asked.kept.take().into_values().flatten().collect(),
            omitted: asked.omitted.take(),
            around: asked.around.take().map(|(_, scope)| scope),
        }
    }
}
