//! Calls that take a picture: finding them, and their hover.

use numpic_base::picture::Part;
use numpic_base::syntax::Kind;
use numpic_base::text::{Lines, listed};
use numpic_base::value::{AtomicType, Outcome, Processor, Stop};
use numpic_check::semantics::{FormatCall, PictureKind, Supposed, Traced};
use numpic_eval::show::{show, text_of};
use numpic_eval::{FormatChoice, Node, walk};
use numpic_model::project::{File, ResolvedFormat, paths};

use super::card::code;
use super::cases::Case;
use super::preview::{Preview, Row, Subject};
use super::{Card, View};

/// A call with one text of its picture.
pub struct Usage<'n, 'a> {
    pub node: &'n Node<'n, 'a>,
    pub call: &'n FormatCall<'a>,
    pub picture: &'n Traced<'a>,
    /// What stands in for a decimal format or a language that is not constant.
    pub supposed: Option<&'n Supposed<'a>>,
}

impl<'a> View<'a> {
    /// This file and then the others of its context.
    pub(crate) fn files(&self) -> impl Iterator<Item = &'a File> + use<'a> {
        let own = self.file;
        [own].into_iter().chain(self.context.files().filter(move |file| !file.is(own)))
    }

    pub(crate) fn each_format_call(
        &self,
        file: &'a File,
        mut visit: impl FnMut(&Node<'_, 'a>, &FormatCall<'a>),
    ) {
        for (part_ref, site) in file
            .formatting_sites()
            .filter(|(part_ref, _)| self.context.standing(*part_ref).is_some())
        {
            walk(&self.semantics.scope(part_ref, site), &mut |node| {
                self.semantics.format_call(node.expr, node.scope).inspect(|call| visit(node, call));
                true
            });
        }
    }

    /// Visits every picture that may be written in this file, wherever its call is.
    pub(crate) fn each_picture(&self, mut visit: impl FnMut(&Usage<'_, 'a>)) {
        for file in self.files() {
            self.each_format_call(file, |node, call| {
                if file.is(self.file) || !matches!(call.picture.kind, Kind::String(_)) {
                    self.semantics
                        .trace(call.picture, node)
                        .iter()
                        .for_each(|picture| visit(&Usage { node, call, picture, supposed: None }));
                }
            });
        }
    }

    /// The decimal formats of a call, under the entries that make it with this picture.
    fn formats_in_use(&self, usage: &Usage<'_, 'a>) -> Outcome<Vec<FormatChoice<'a>>> {
        let scope = usage.node.scope;
        let all = match (self.semantics.formats_of(usage.call, scope), usage.supposed) {
            (Err(Stop::Unknown(_)), Some(supposed)) => {
                self.semantics.supposed_formats(supposed, scope)?
            }
            (all, _) => all?,
        };
        let in_use = self.semantics.narrowing(&all, scope).choices_for(usage.picture);
        Ok(if in_use.is_empty() { all } else { in_use })
    }

    /// Gives the preview under each decimal format that is known in full, or says why there is
    /// none.
    pub(crate) fn previews(
        &self,
        usage: &Usage<'_, 'a>,
        mut each: impl FnMut(&Preview, Option<(&FormatChoice<'a>, &ResolvedFormat)>),
    ) -> Result<(), Stop> {
        let (scope, picture) = (usage.node.scope, &usage.picture.text);
        let plain = |subject, language| Preview {
            picture,
            subject,
            processors: scope.language.beyond_v1().processors(),
            language,
        };
        if usage.call.kind != PictureKind::Number {
            let language = usage.call.options[0]
                .and_then(|language| self.semantics.atomic(language, scope))
                .map(|language| language.to_string())
                .or_else(|| usage.supposed?.option.clone()?);
            let subject = match usage.call.kind {
                PictureKind::Date(_) if usage.call.is_extension => Subject::Oracle,
                PictureKind::Date(kind) => Subject::Date(kind),
                PictureKind::Letters(letters) => Subject::Letters(letters),
                _ => Subject::Integer(scope.language.allows_v4()),
            };
            each(
                &plain(subject, language.as_deref().filter(|language| !language.is_empty())),
                None,
            );
            return Ok(());
        }
        let is_exact = !scope.language.is_v1()
            && !usage.call.value.is_some_and(|value| {
                [AtomicType::Double, AtomicType::Untyped]
                    .iter()
                    .any(|&kind| self.semantics.type_of(value, scope).is(kind))
            });
        let mut verdict =
            Err(Stop::unknown("the decimal format may be declared in a module that can't be read"));
        for choice in self.formats_in_use(usage)?.iter().take(3) {
            match &choice.format {
                Ok(resolved) if resolved.open.is_empty() && !resolved.invalid => {
                    let subject = Subject::Number(
                        &resolved.format,
                        if is_exact { AtomicType::Decimal } else { AtomicType::Double },
                    );
                    each(
                        &Preview {
                            processors: scope.language.processors(),
                            ..plain(subject, None)
                        },
                        Some((choice, resolved)),
                    );
                    verdict = Ok(());
                }
                Ok(resolved) if resolved.invalid => {
                    verdict = verdict.or(Err(Stop::unknown("the decimal format is invalid")))
                }
                Ok(_) => {}
                Err(stop) => verdict = verdict.or(Err(stop.clone())),
            }
        }
        verdict
    }

    /// The parts of a picture that are written in this file, with their spans there.
    pub(crate) fn located_parts(&self, usage: &Usage<'_, 'a>) -> Vec<Part> {
        let mut parts = None;
        self.previews(usage, |preview, _| parts = parts.take().or_else(|| Some(preview.parts())))
            .ok();
        let is_written = |part: &Part| {
            !matches!(
                usage.picture.part(part.span),
                Some((numpic_check::semantics::Origin::Computed(..), _))
            )
        };
        let locate = |part: Part| {
            Some(Part {
                span: usage
                    .picture
                    .locate(part.span)
                    .filter(|location| location.path == self.file.path)?
                    .span,
                ..part
            })
        };
        parts.into_iter().flatten().filter(is_written).filter_map(locate).collect()
    }

    fn format_label(
        &self,
        choice: &FormatChoice,
        resolved: &ResolvedFormat,
        several: bool,
    ) -> String {
        let name = choice.name.as_ref().map_or("default decimal format".into(), |name| {
            format!("decimal format \"{}\"", name.local())
        });
        let place = resolved.declarations.first().and_then(|declared| {
            let line = Lines::new(&self.files().find(|file| file.path == declared.path)?.text)
                .position(declared.span.start())
                .0;
            Some(format!(" ({}:{line})", paths::file_name(&declared.path)))
        });
        let entries: Vec<String> =
            choice.entries.iter().take(4).map(|entry| paths::file_name(&entry.path)).collect();
        format!(
            "{name}{}{}",
            place.unwrap_or_default(),
            if several { format!(", under {}", listed(&entries, "and")) } else { String::new() }
        )
    }

    /// The row for the call's own value, if that is constant or has a default.
    fn own_row(&self, usage: &Usage<'_, 'a>, preview: &Preview) -> Option<Row> {
        let (value, scope) = (usage.call.value?, usage.node.scope);
        let constant = self.semantics.value(value, scope).ok();
        let label = |value: &numpic_eval::Sequence| {
            value.single().filter(|atomic| atomic.as_text().is_none()).map_or_else(
                || show(value, Processor::W3c, 40),
                |atomic| text_of(atomic, Processor::W3c),
            )
        };
        if let Some(constant) = &constant
            && !usage.picture.is_partial
        {
            let results = preview.processors.iter().map(|&processor| {
                let result = self.semantics.compared_on(processor).value(usage.node.expr, scope)?;
                Ok(result.single().map(ToString::to_string).unwrap_or_default())
            });
            let results: Vec<_> = results.collect();
            if results.iter().any(|result| !matches!(result, Err(Stop::Unknown(_)))) {
                return Some(Row { value: label(constant), results, note: "this call" });
            }
        }
        let default = || {
            if let Kind::Variable(name) = &value.unwrapped().kind {
                self.semantics.default_value(name, scope)
            } else {
                None
            }
        };
        let (given, note) = constant
            .map(|value| (value, "this call"))
            .or_else(|| Some((default()?, "the default")))?;
        preview.sample(&given.single()?.to_string(), note)
    }

    /// The hover of a call, or with `only` that of one text of its picture.
    pub(crate) fn format_card(
        &self,
        node: &Node<'_, 'a>,
        call: &FormatCall<'a>,
        only: Option<&Traced<'a>>,
        offset: usize,
    ) -> Card {
        let (cases, remark) = self.cases(node, call, only);
        let (mut card, title) =
            (Card::default(), format!("{} → xs:string", call.call.name.local()));
        let several = call.kind == PictureKind::Number
            && self.semantics.formats_of(call, node.scope).is_ok_and(|choices| choices.len() > 1);
        for Case { picture, supposed } in &cases {
            let usage = Usage { node, call, picture, supposed: supposed.as_ref() };
            let assumptions = supposed.iter().flat_map(|it| it.assumptions.clone());
            let source = supposed.as_ref().and_then(|it| it.source.as_ref());
            let source =
                source.map(|it| format!("from {}:{}", paths::file_name(&it.path), it.line));
            let origin = match (picture.is_default, picture.is_partial) {
                (true, _) if assumptions.clone().any(|it| it.contains(&picture.text)) => {
                    Some("with the default picture".into())
                }
                (true, _) => Some(format!("with the default picture \"{}\"", picture.text)),
                (_, true) if assumptions.clone().next().is_none() && source.is_none() => {
                    Some(format!("when the picture is \"{}\"", picture.text))
                }
                _ => (!matches!(call.picture.kind, Kind::String(_)))
                    .then(|| format!("picture \"{}\"", picture.text)),
            };
            let is_unknown = |option| self.semantics.value(option, node.scope).is_err();
            // A vendor's function goes by the locale of its machine.
            let is_local = matches!(call.kind, PictureKind::Letters(_));
            let lacks_language = call.options[0].map_or(is_local, is_unknown)
                && supposed.as_ref().is_none_or(|it| it.option.is_none());
            let shown = self.previews(&usage, |preview, format| {
                let label =
                    format.map(|(choice, resolved)| self.format_label(choice, resolved, several));
                let assumed = (format.is_none() && lacks_language)
                    .then(|| "if the language is English".to_string());
                let is_given = |option: &Option<&'a numpic_base::syntax::Expr>| {
                    option.is_some_and(|option| {
                        !self.semantics.value(option, node.scope).is_ok_and(|value| value.is_empty())
                    })
                };
                let ignored = call.options[1..]
                    .iter()
                    .any(is_given)
                    .then(|| "samples without the calendar and the place".to_string());
                let left_out = format.map_or(&[][..], |(_, resolved)| &resolved.differs_on);
                let language = node.scope.language;
                let all = if format.is_some() { language } else { language.beyond_v1() }.compared();
                let processors = &Vec::from_iter(all.iter().copied().filter(|it| !left_out.contains(it)));
                let (fault, preview) = (preview.fault(), &Preview { processors, ..*preview });
                card.facts(
                    [Some(title.clone()), label, origin.clone(), source.clone(), assumed, ignored]
                        .into_iter()
                        .flatten()
                        .chain(assumptions.clone())
                        .collect(),
                );
                if let Some(fault) = fault {
                    card.facts(vec![if call.is_extension { "Invalid".into() } else { format!("Raises {}", fault.code) }, fault.message.replace('`', "\"")]);
                }
                if preview.fault().is_none() {
                    let own = self.own_row(&usage, preview);
                    let label = own.as_ref().map(|row| row.value.clone());
                    let samples = preview.rows(&self.samples(offset)).into_iter();
                    let samples = samples.filter(|row| Some(&row.value) != label.as_ref());
                    preview.write(&own.into_iter().chain(samples).collect::<Vec<_>>(), &mut card);
                }
                if !left_out.is_empty() {
                    let titles = Processor::title_of_group(left_out);
                    card.facts(vec![format!("The declarations of this decimal format combine otherwise on {titles}; set the processor to see how")]);
                }
            });
            match shown {
                Ok(()) => {}
                Err(Stop::Error(raised)) => card.facts(vec![
                    title.clone(),
                    format!("raises {}", raised.code),
                    raised.message.replace('`', "\""),
                ]),
                Err(Stop::Unknown(reason)) => {
                    card.facts(vec![title.clone(), format!("no preview, since {reason}")])
                }
            }
        }
        if cases.is_empty() {
            card.facts(vec![title]);
            card.prose(format!(
                "No preview, since the picture {} is not constant.",
                code(&numpic_eval::show::shortened(node.scope.text(call.picture.span), 60))
            ));
        }
        if let Some(sign) = self.context.sign(node.scope.part_ref) {
            card.facts(vec![sign.describe().replace('`', "\"")]);
        }
        remark.into_iter().for_each(|remark| card.facts(vec![remark.replace('`', "\"")]));
        card
    }
}
