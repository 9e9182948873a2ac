//! Sequence constructors, and which code follows each instruction.

use std::sync::Arc;

use numpic_base::limits;
use numpic_base::text::collapse;
use numpic_base::value::{Code, Habits, Outcome, Raised, Stop, raise, unknown};
use numpic_model::document::Hole;
use numpic_model::host::sheet::{Action, Form, Instruction, Since, Statement, is_yes};
use numpic_model::host::{Content, SiteId};

use super::holes::hole_of;
use super::output::Out;
use super::readable;
use crate::item::{Map, MapKey};
use crate::xpath::Doubt;
use crate::{Evaluator, Item, Scope, Sequence};

impl<'a> Evaluator<'a> {
    /// Follows the children of an element.
    pub(super) fn construct_sequence(
        &self,
        parent: &'a Instruction,
        outer: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        if parent.has_conditional_content {
            return self.construct_conditionally(parent, outer, out);
        }
        self.each_statement(parent, outer, |statement, scope| {
            self.follow_statement(statement, scope, out)
        })
    }

    /// Binds the variables among the children of an element, and gives `each` the other children.
    pub(super) fn each_statement(
        &self,
        parent: &'a Instruction,
        outer: &Scope<'a>,
        mut each: impl FnMut(&'a Statement, &Scope<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        let (mut bound, mut variables, mut doubt) = (None, 0, Doubt::default());
        for statement in &parent.children {
            let scope = bound.as_ref().unwrap_or(outer);
            let done = match statement {
                Statement::Instruction(code) => {
                    match (self.is_used(code, scope.part_ref), code.action()) {
                        (Ok(false), _) => Ok(()),
                        (_, Some(Action::Nothing)) => Ok(()),
                        // What follows a variable that may or may not be there is unknown too.
                        (is_used, Some(Action::Variable)) => {
                            let inner =
                                is_used.and_then(|_| self.bind_variable(readable(code)?, scope));
                            bound = Some(self.located(inner, code, scope)?);
                            variables += 1;
                            Ok(())
                        }
                        (Ok(true), _) => each(statement, scope),
                        (Err(stop), _) => self.located(Err(stop), code, scope),
                    }
                }
                text => each(text, scope),
            };
            doubt.pass(self, done)?;
        }
        if let Some(scope) = &bound {
            self.try_unread_variables(parent, variables, scope);
        }
        doubt.end()
    }

    pub(super) fn follow_statement(
        &self,
        statement: &'a Statement,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        match statement {
            Statement::Instruction(code) => self.unless_idle(code, scope, out),
            Statement::Text(Content::Text(literal)) => {
                self.put_text(&literal.text, out)?;
                let origin = || self.origin_at(literal.mapping.extent(), scope);
                self.printer_of(out)
                    .inspect(|printer| printer.finish_constant(&literal.text, origin));
                Ok(())
            }
            Statement::Text(template) => {
                let done = self.printing(out, |out| {
                    self.put_text(&self.printed_template(template, scope)?, out)
                });
                self.leaving_hole(done, (Hole::Text, self.printed_parts()), scope, out)
            }
            Statement::SpaceBesideComment(_)
                if self.processor(scope).has(Habits::STRIPS_BESIDE_COMMENTS) =>
            {
                Ok(())
            }
            Statement::SpaceBesideComment(space) => self.put_text(space, out),
        }
    }

    /// The same, as a sequence.
    pub(super) fn items_of(
        &self,
        parent: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<Sequence<'a>> {
        Out::collect(|out| self.construct_sequence(parent, scope, out))
    }

    /// The value of a site that goes into what is being made.
    pub(super) fn written(
        &self,
        site: SiteId,
        outer: &Scope<'a>,
    ) -> Outcome<(Sequence<'a>, Scope<'a>)> {
        let scope = self.at(site, outer);
        self.note_writer(&scope);
        let value = self.eval(self.parsed_expression(&scope)?, &scope)?;
        self.note_printing(&scope);
        Ok((value, scope))
    }

    /// What the `select` of an instruction gives, or else its content.
    pub(super) fn selected_or_content(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
    ) -> Outcome<(Sequence<'a>, Scope<'a>)> {
        match code.site("select") {
            Some(site) => self.written(site, scope),
            None => Ok((self.items_of(code, scope)?, scope.clone())),
        }
    }

    /// Adds the same to the output.
    pub(super) fn put_selected_or_content(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let Some(site) = code.site("select") else {
            return self.construct_sequence(code, scope, out);
        };
        self.printing(out, |out| {
            let (items, scope) = self.written(site, scope)?;
            self.put_items(&items, &scope, out)
        })
    }

    /// Gives an instruction the gap or the error that nothing inside it has taken.
    fn located<T>(&self, result: Outcome<T>, code: &Instruction, scope: &Scope<'a>) -> Outcome<T> {
        let location = || scope.part_ref.location(code.tag);
        match result {
            Err(Stop::Error(raised)) if raised.origin.is_none() => {
                if !self.processor(scope).is_modern() && raised.code != Code::XTMM9000 {
                    let reason =
                        format!("processors differ on what happens when {}", raised.message);
                    return self.located(unknown(reason), code, scope);
                }
                self.transform()?.failed.replace(Some((location(), self.context_place(scope))));
                Err(Stop::Error(Arc::new(Raised { origin: Some(0), ..(*raised).clone() })))
            }
            Err(Stop::Unknown(reason)) => {
                let reason = if code.only_makes_nodes() { reason } else { self.needed(reason) };
                self.note_gap(&reason, location);
                Err(Stop::Unknown(reason))
            }
            other => other,
        }
    }

    pub(super) fn perform(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let parts = self.printed_parts();
        let result = limits::recurse(|| {
            self.spend(2).and_then(|()| self.within_memory())?;
            self.dispatch(readable(code)?, scope, out)
        });
        match self.located(result, code, scope) {
            Ok(()) => Ok(()),
            failed => self.leaving_hole(failed, (hole_of(code), parts), scope, out),
        }
    }

    fn dispatch(&self, code: &'a Instruction, scope: &Scope<'a>, out: &mut Out<'a>) -> Outcome<()> {
        let (kind, (action, since)) = match &code.form {
            Form::Xslt(kind, meaning) => (*kind, *meaning),
            Form::Literal(element) => return self.literal_element(code, element, scope, out),
            Form::Foreign(uri, name) => return self.foreign(code, (uri, name), scope, out),
        };
        if since == Since::Later && !self.processor(scope).is_modern() {
            return unknown(format!("`xsl:{kind}` is not in XSLT 1.0"));
        }
        match action {
            Action::ValueOf => {
                self.printing(out, |out| self.put_text(&self.text_of_node(code, scope)?, out))
            }
            Action::Text if code.children.is_empty() => self.put_text("", out),
            Action::Text | Action::Fork => self.construct_sequence(code, scope, out),
            Action::Sequence | Action::OnContent => self.put_selected_or_content(code, scope, out),
            Action::If => self.first_that_holds(&[code], scope, out),
            Action::Choose => self.first_that_holds(
                &self.parts(code, &["when", "otherwise"], scope.part_ref)?,
                scope,
                out,
            ),
            Action::Try => self.try_instruction(code, scope, out),
            Action::ApplyTemplates => self.apply_templates(code, scope, out),
            Action::ApplyImports | Action::NextMatch => self.apply_overridden(code, scope, out),
            Action::CallTemplate => self.call_named(code, scope, out),
            Action::ForEach => self.for_each(code, scope, out),
            Action::ForEachGroup => self.for_each_group(code, scope, out),
            Action::Iterate => self.iterate(code, scope, out),
            Action::NextIteration | Action::Break => self.jump(code, scope, out),
            Action::AnalyzeString => self.analyze_string(code, scope, out),
            Action::PerformSort => self.printing(out, |out| self.perform_sort(code, scope, out)),
            Action::Number => self.printing(out, |out| self.put_number(code, scope, out)),
            Action::Element => self.computed_element(code, scope, out),
            Action::Leaf => self.printing(out, |out| self.leaf(code, scope, out)),
            Action::Copy => self.copy(code, scope, out),
            Action::CopyOf => self.printing(out, |out| self.copy_of(code, scope, out)),
            Action::Document => {
                self.put_document(scope, out, |out| self.construct_sequence(code, scope, out))
            }
            Action::ResultDocument => self.result_document(code, scope),
            Action::WherePopulated => {
                self.printing(out, |out| self.where_populated(code, scope, out))
            }
            Action::Merge => self.merge(code, scope, out),
            Action::Message => self.message(code, scope),
            Action::Map => self.put_items(&[self.map_of(code, scope)?], scope, out),
            // The sequence constructor around them has seen to these.
            Action::Variable | Action::Nothing => Ok(()),
            Action::ResultOfExslt => self.exslt_result(code, scope),
            Action::NotFollowed | Action::FunctionOfExslt => {
                unknown(format!("`xsl:{kind}` is not followed"))
            }
        }
    }

    /// An extension instruction, or one of a later XSLT.
    fn foreign(
        &self,
        code: &'a Instruction,
        (uri, name): (&str, &str),
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let local = numpic_base::text::split_prefix(name).map_or(name, |(_, local)| local);
        let fallbacks = self.parts(code, &["fallback"], scope.part_ref)?;
        if !fallbacks.is_empty() && self.has_instruction(uri, local, scope).is_ok_and(|has| !has) {
            return fallbacks.iter().try_for_each(|it| self.construct_sequence(it, scope, out));
        } else if (uri, local) == ("http://exslt.org/common", "document") {
            return self.result_document(code, scope);
        }
        unknown(format!("the instruction `{name}` is not followed"))
    }

    /// It is followed, and not written.
    fn result_document(&self, code: &'a Instruction, scope: &Scope<'a>) -> Outcome<()> {
        let (transform, mut doubt) = (self.transform()?, Doubt::default());
        if transform.temporaries.get() > 0 && code.kind() == "result-document" {
            return unknown("`xsl:result-document` is an error in a variable or a function");
        }
        let href = doubt.pass(self, self.deciding(|| self.setting(code, "href", scope)))?;
        if let Some(href) = href.map(Option::unwrap_or_default)
            && code.kind() == "result-document"
            && !transform.result_documents.borrow_mut().insert(href.clone())
        {
            return raise(Code::XTDE1490, format!("the result `{href}` is written twice"));
        }
        // Nothing else depends on what it holds.
        let parts = self.printed_parts();
        let printer = self.printer().inspect(|printer| printer.start(("", "#document")));
        let done = self.construct_sequence(code, scope, &mut Out::result());
        if let (Some(printer), Err(Stop::Unknown(reason))) = (printer, &done) {
            printer.unknown((Hole::Children, parts), reason);
        }
        printer.inspect(|printer| printer.end());
        doubt.pass(self, done).map(drop)
    }

    /// A message is no part of the result.
    fn message(&self, code: &'a Instruction, scope: &Scope<'a>) -> Outcome<()> {
        let text = self.deciding(|| {
            let document = self.temporarily(|| {
                self.document_of(|out| {
                    if code.site("select").is_some() {
                        self.put_selected_or_content(code, scope, out)?;
                    }
                    self.construct_sequence(code, scope, out)
                })
            });
            // An error in a message does not end the run.
            match document {
                Err(Stop::Error(raised)) if raised.code != Code::XTMM9000 => Ok(None),
                document => Doubt::default().pass(self, document),
            }
        })?;
        match self.setting(code, "terminate", scope) {
            Ok(Some(terminate)) if is_yes(&terminate) => {
                let text = text.map_or("…".into(), |document| collapse(document.text()));
                let text = crate::show::shortened(&text, 1_000);
                let message = format!("the stylesheet ends itself: {text}");
                let own_code = code.attribute("error-code").map(|_| Code::XTMM9000.name().into());
                Err(Stop::Error(Arc::new(Raised {
                    own_code,
                    ..Raised::new(Code::XTMM9000, message)
                })))
            }
            Err(stop @ Stop::Unknown(_)) => {
                self.mute();
                Err(stop)
            }
            other => other.map(drop),
        }
    }

    fn map_of(&self, code: &'a Instruction, scope: &Scope<'a>) -> Outcome<Item<'a>> {
        let mut map = Map::default();
        if code.kind() == "map-entry" {
            let key = self.operand(&self.required(code, "key", scope)?.0, false)?;
            let key = key.ok_or(Stop::error(Code::XPTY0004, "the key of an entry is empty"))?;
            map.insert(MapKey::of(&key)?, (key, self.selected_or_content(code, scope)?.0));
            return Ok(Item::Map(map.into()));
        }
        for item in self.items_of(code, scope)?.iter() {
            let Item::Map(part) = item else {
                return raise(Code::XTTE3375, "`xsl:map` holds something that is no map");
            };
            self.spend(part.len())?;
            for (key, entry) in part.iter() {
                if map.insert(key.clone(), entry.clone()).is_some() {
                    return raise(Code::XTDE3365, format!("the map has the key {} twice", entry.0));
                }
            }
        }
        Ok(Item::Map(map.into()))
    }
}
