//! The places to change when a variable gets another name.

use std::collections::BTreeSet;

use numpic_base::syntax::Kind;
use numpic_base::text::{Span, is_name_char};
use numpic_eval::{Node, walk};
use numpic_model::host::{Binding, Host, Passed, QName};
use numpic_model::project::{Location, PartRef};

use super::View;
use super::places::{named, place_of};
use super::variables::variable_references;

pub struct Renaming {
    /// The local part of each name.
    pub places: BTreeSet<Location>,
    /// Those of them that declare a global variable. Other entries may use it too.
    pub globals: Vec<Location>,
}

impl<'a> View<'a> {
    fn refusal(&self, reason: &str, location: &Location) -> String {
        let place = place_of(location, self.context).map(|it| format!(": see {}", named(&it)));
        format!("{reason}{}", place.unwrap_or_default())
    }

    fn text_at(&self, location: &Location) -> &'a str {
        self.files()
            .find(|file| file.path == location.path)
            .map_or("", |file| location.span.of(&file.text))
    }

    /// Narrows a place such as `$p:name` to the local part of the name.
    fn local_part(&self, location: &Location) -> (Location, &'a str) {
        let text = self.text_at(location).trim_end();
        let local = &text[text.trim_end_matches(|c| is_name_char(c) && c != ':').len()..];
        let span = Span::new(text.len() - local.len(), text.len()).shifted(location.span.start());
        (Location { span, ..location.clone() }, local)
    }

    fn bindings(&self) -> impl Iterator<Item = (PartRef<'a>, &'a Binding)> + use<'a> {
        self.files().flat_map(|file| file.all(|part| &part.bindings))
    }

    /// The `xsl:with-param` elements that set a parameter of a template.
    fn passing(
        &self,
        part_ref: PartRef<'a>,
        parameter: &'a Binding,
    ) -> Result<Vec<Location>, String> {
        let is_it = |it: &&Passed| it.name == parameter.name;
        let has_it = |id: &u32| std::ptr::eq(part_ref.part().binding(*id), parameter);
        let template = part_ref.part().routines.iter().find(|it| it.parameters.iter().any(has_it));
        let mut found = Vec::new();
        for caller in self.files().flat_map(|file| file.part_refs()) {
            let place = |passed: &Passed| passed.name_span.map(|span| caller.location(span));
            for call in &caller.part().invocations {
                let is_called =
                    template.is_some_and(|it| it.name == call.name && it.kind == call.kind);
                let passed =
                    call.arguments.iter().filter(is_it).filter(|it| is_called && !it.is_tunnel);
                found.extend(passed.filter_map(place));
            }
            let by_name_only =
                parameter.is_tunnel || template.is_none_or(|it| it.only_if_called.is_none());
            let unnamed = caller.part().transfers.iter().flat_map(|it| &it.arguments);
            let tunnelled = caller
                .part()
                .invocations
                .iter()
                .flat_map(|it| &it.arguments)
                .filter(|it| it.is_tunnel);
            if let Some(other) =
                unnamed.chain(tunnelled).filter(is_it).find_map(place).filter(|_| by_name_only)
            {
                return Err(
                    self.refusal("this parameter may be passed to other templates too", &other)
                );
            }
        }
        Ok(found)
    }

    /// Refuses a change after which a name would mean another variable, or that would miss a use.
    fn require_no_clash(
        &self,
        (old, new): (&str, &str),
        all: &BTreeSet<(Location, bool)>,
    ) -> Result<(), String> {
        let is_ours = |location: &Location| all.contains(&(location.clone(), true));
        let mut refusal = None;
        for (part_ref, site) in self.files().flat_map(|file| file.sites()) {
            let text = &site.source.text;
            if site.source.parsed().broken && text.contains(old) && text.contains('$') {
                return Err(self.refusal(
                    "an expression with this name has a syntax error",
                    &part_ref.location(site.mapping.extent()),
                ));
            } else if !text.contains(old) && !text.contains(new) {
                continue;
            }
            walk(&self.semantics.scope(part_ref, site), &mut |Node { expr, scope, .. }| {
                let Kind::Variable(name) = &expr.kind else { return true };
                let as_other = |local: &str| {
                    let prefix = &name.text[..name.text.len() - name.local().len()];
                    self.semantics.variable(&format!("{prefix}{local}"), scope).declarations()
                };
                let location = scope.location(expr.span);
                let reason = match name.local() {
                    _ if all.contains(&(location.clone(), false)) => (!as_other(new).is_empty())
                        .then_some("a variable with the new name is in scope"),
                    local if local == new => as_other(old)
                        .iter()
                        .any(is_ours)
                        .then_some("a variable with the new name is used in its scope"),
                    local if local == old && scope.host() == Host::Schematron => as_other(old)
                        .is_empty()
                        .then_some("it is not certain which variable this name means"),
                    _ => None,
                };
                refusal = refusal.take().or(reason.map(|it| self.refusal(it, &location)));
                true
            });
        }
        refusal.map_or(Ok(()), Err)
    }
}

/// For the variable that is named or declared at an offset. Without a `new` name, it only tells
/// whether the variable can be renamed. An error is the reason why not.
pub fn variable_renaming(
    view: &View,
    offset: usize,
    new: Option<&str>,
) -> Option<Result<Renaming, String>> {
    let mut all = variable_references(view, offset);
    let old = view.local_part(&all.iter().find(|(_, is_declaration)| *is_declaration)?.0).1;
    let is_declared = |all: &BTreeSet<_>, (part_ref, binding): &(PartRef, &Binding)| {
        all.contains(&(part_ref.location(binding.span), true))
    };
    let declared = Vec::from_iter(view.bindings().filter(|it| is_declared(&all, it)));
    // A global variable overrides those of its name in the modules that it imports.
    let global = declared.iter().find(|(_, it)| it.is_global).map(|(_, it)| it.name);
    let is_namesake = |(part_ref, it): &(PartRef, &Binding)| {
        it.is_global && Some(it.name) == global && part_ref.host().is_xml()
    };
    all.extend(
        view.bindings()
            .filter(is_namesake)
            .map(|(part_ref, it)| (part_ref.location(it.span), true)),
    );
    let renaming = || {
        if global.is_some() && view.context.gaps().next().is_some() {
            return Err("a module that may use this variable can't be read".to_string());
        }
        if let Some(new) = new.filter(|new| *new != old) {
            view.require_no_clash((old, new), &all)?;
            let renamed = |name: QName| QName::new(name.uri(), new);
            let is_rival = |(part_ref, it): &(PartRef, &Binding)| {
                declared.iter().any(|(own_part, own)| {
                    let are_siblings = own.is_parameter
                        && it.is_parameter
                        && std::ptr::eq(own_part.part(), part_ref.part());
                    it.name == renamed(own.name)
                        && ((own.is_global && it.is_global) || are_siblings)
                })
            };
            if let Some((part_ref, rival)) = view.bindings().find(is_rival) {
                return Err(view
                    .refusal("the new name is declared already", &part_ref.location(rival.span)));
            }
        }
        let mut written = Vec::from_iter(all.iter().map(|(location, _)| location.clone()));
        for (part_ref, binding) in
            declared.iter().filter(|(_, it)| it.is_parameter && !it.is_global)
        {
            written.extend(view.passing(*part_ref, binding)?);
        }
        let place = |location: &Location| match view.local_part(location) {
            (place, local) if local == old => Ok(place),
            _ => Err(view.refusal("the name comes from an entity or a parameter", location)),
        };
        let globals = all.iter().filter(|(_, is_declaration)| *is_declaration && global.is_some());
        Ok(Renaming {
            places: written.iter().map(place).collect::<Result<_, _>>()?,
            globals: globals.map(|(it, _)| it.clone()).collect(),
        })
    };
    Some(renaming())
}

#[cfg(test)]
mod tests {
    use numpic_check::rules::{Edit, apply};

    use crate::at_cursor;

    /// The files after the variable at the cursor has become `sum`.
    fn renamed(fixture: &str) -> Result<String, String> {
        at_cursor(fixture, |view, offset| {
            let places = super::variable_renaming(view, offset, Some("sum")).unwrap()?.places;
            let change = |file: &numpic_model::project::File| {
                let own = places.iter().filter(|it| it.path == file.path);
                apply(
                    &file.text,
                    &Vec::from_iter(own.map(|it| Edit { span: it.span, text: "sum".into() })),
                )
            };
            Ok(view.files().map(change).collect())
        })
    }

    #[test]
    fn only_the_variable_that_is_meant_changes() {
        let text = renamed("let $n := 1 return ($$0n, let $n := $n + 1 return $n)").unwrap();
        assert_eq!(text.trim(), "let $sum := 1 return ($sum, let $n := $sum + 1 return $n)");
        assert!(
            renamed("//- a.xsl 2.0\n<xsl:variable name='f:un$0used'/>")
                .unwrap()
                .contains("'f:sum'")
        );
    }

    #[test]
    fn a_parameter_changes_in_its_callers_and_a_global_where_it_is_overridden() {
        let fixture = "//- lib.xsl 2.0\n<xsl:param name='g'/><xsl:template name='t'><xsl:param name='n'/><p a='{$n + $g}'/></xsl:template>
            //- a.xsl 2.0\n<xsl:import href='lib.xsl'/><xsl:param name='g'/><xsl:template match='/'>
            <xsl:call-template name='t'><xsl:with-param name='n'/></xsl:call-template>
            <xsl:call-template name='other'><xsl:with-param name='n'/></xsl:call-template></xsl:template>";
        let text = renamed(&fixture.replace("{$n", "{$$0n")).unwrap();
        assert_eq!((text.matches("name='sum'").count(), text.matches("name='n'").count()), (2, 1));
        assert_eq!(
            renamed(&fixture.replace("$g", "$$0g")).unwrap().matches("name='sum'").count(),
            2
        );
    }

    #[test]
    fn a_change_that_would_alter_the_meaning_is_refused() {
        let applied = "//- a.xsl 2.0\n<xsl:template match='a'><xsl:param name='n'/><p a='{$$0n}'/>\
            <xsl:apply-templates><xsl:with-param name='n'/></xsl:apply-templates></xsl:template>";
        for (fixture, reason) in [
            ("let $n := 1 let $sum := 2 return $$0n", "is in scope"),
            ("let $sum := 1 let $$0n := 2 return ($sum, $n)", "new name"),
            ("declare variable $$0n := 1; declare variable $sum := 2; 3", "declared already"),
            ("//- a.xsl 2.0 template\n<xsl:param name='$0n'/><p a='{$n +}'/>", "syntax error"),
            (applied, "other templates"),
        ] {
            assert!(renamed(fixture).is_err_and(|it| it.contains(reason)), "{fixture}");
        }
    }
}
