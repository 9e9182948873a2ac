//! The declarations and the uses of a named decimal format.

use foldhash::HashSet;
use numpic_base::syntax::Kind;
use numpic_base::text::{self, Span};
use numpic_check::semantics::{Carrier, Origin, Traced};
use numpic_eval::{Callee, Node, identity, walk};
use numpic_model::host::{FormatName, QName};
use numpic_model::project::{File, Location};

use super::View;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    /// The local part of the name where it is written out, and otherwise what computes it.
    pub location: Location,
    pub is_declaration: bool,
    /// Whether replacing the location renames it.
    pub is_editable: bool,
    pub name: QName,
}

impl<'a> View<'a> {
    fn occurrences_in(&self, file: &'a File) -> Vec<Occurrence> {
        let local_part = |written: &str, name: &QName| {
            let end = written.trim_end_matches(text::is_space).len();
            Span::new(end.saturating_sub(name.local().len()), end)
        };
        let occurrence = |location: Location, name: &QName, is_declaration, is_written: bool| {
            let is_plain = self.files().any(|part_ref| {
                part_ref.path == location.path && location.span.of(&part_ref.text) == name.local()
            });
            Occurrence {
                location,
                is_declaration,
                is_editable: is_written && is_plain,
                name: *name,
            }
        };
        let mut found = Vec::new();
        for (part_ref, declaration) in file.formats() {
            if let (FormatName::Named(name), Some(span)) =
                (&declaration.name, declaration.name_span.map(|span| part_ref.place(span)))
            {
                found.push(occurrence(
                    file.location(local_part(span.of(&file.text), name).shifted(span.start())),
                    name,
                    true,
                    true,
                ));
            }
        }
        self.each_format_call(file, |node, call| {
            let written = call.format_name().map(|argument| self.semantics.trace(argument, node));
            found.extend(written.iter().flatten().filter_map(|written| {
                let (uri, local) = node.scope.expand(text::trim(&written.text), "")?;
                let name = QName::new(uri, local);
                let span = local_part(&written.text, &name);
                Some(occurrence(
                    written.locate(span)?,
                    &name,
                    false,
                    !matches!(written.part(span)?.0, Origin::Computed(..)),
                ))
            }));
        });
        found
    }

    /// The decimal formats of an XQuery module are its own.
    fn all_occurrences(&self) -> impl Iterator<Item = Occurrence> {
        self.files()
            .filter(|file| file.module.host.is_xml() || file.is(self.file))
            .flat_map(|file| self.occurrences_in(file))
    }
}

/// Whether a text that a call takes is a name.
fn names(written: &Traced, call: &Node, name: &QName) -> bool {
    call.scope.expand(text::trim(&written.text), "").is_some_and(|(uri, local)| name.is(uri, local))
}

/// The ways by which a name reaches the calls that take it as that of a decimal format.
fn carriers(view: &View, name: &QName) -> HashSet<Carrier> {
    let mut carriers: HashSet<Carrier> = HashSet::default();
    for file in view.files() {
        view.each_format_call(file, |node, call| {
            let argument = call.format_name();
            for written in
                argument.map(|argument| view.semantics.trace(argument, node)).unwrap_or_default()
            {
                if names(&written, node, name) {
                    carriers.extend(written.carriers.iter());
                }
            }
        });
    }
    carriers
}

/// Where a variable or a function that holds the name of a decimal format is used for something
/// else, or may be.
pub fn other_use(view: &View, name: &QName) -> Option<Location> {
    let (carriers, semantics) = (carriers(view, name), &view.semantics);
    let holders: HashSet<usize> = carriers.iter().map(|carrier| carrier.holder).collect();
    if holders.is_empty() {
        return None;
    }
    let mut found = None;
    for file in view.files() {
        for (part_ref, site) in file.sites() {
            let parsed = site.source.parsed();
            if (parsed.broken || parsed.too_deep) && site.source.text.contains('$') {
                return Some(part_ref.location(site.mapping.extent()));
            }
            walk(&semantics.scope(part_ref, site), &mut |node| {
                let callee = match &node.expr.kind {
                    Kind::Call(call) => semantics.callee_of(call, node.scope),
                    Kind::FunctionReference(function, arity) => {
                        semantics.callee(function, *arity, node.scope)
                    }
                    _ => Callee::Unknown,
                };
                let holder = match (&node.expr.kind, callee) {
                    (Kind::Variable(variable), _) => {
                        semantics.variable(&variable.text, node.scope).identity()
                    }
                    (_, Callee::User(_, routine)) => identity(routine),
                    _ => return true,
                };
                if holders.contains(&holder)
                    && !carriers.contains(&Carrier::new(holder, node.expr, site))
                {
                    found.get_or_insert(node.scope.location(node.expr.span));
                }
                true
            });
        }
    }
    found
}

/// The arguments that reach a decimal format, though its name is written elsewhere.
pub fn indirect_uses(view: &View, name: &QName) -> Vec<Location> {
    let mut found = Vec::new();
    for file in view.files().filter(|file| file.module.host.is_xml() || file.is(view.file)) {
        view.each_format_call(file, |node, call| {
            let Some(argument) = call.format_name() else { return };
            let own = node.scope.location(argument.span);
            let is_elsewhere = |written: &Traced| {
                let place = written.locate(Span::new(0, written.text.len()));
                place.is_none_or(|place| place.path != own.path || !own.span.covers(place.span))
            };
            let mut all = view.semantics.trace(argument, node).into_iter();
            if all.any(|written| names(&written, node, name) && is_elsewhere(&written)) {
                found.push(own.clone());
            }
        });
    }
    found
}

/// The name of a decimal format at an offset.
pub fn format_at(view: &View, offset: usize) -> Option<Occurrence> {
    // The prefix belongs to the name.
    let start = |span: Span| {
        span.start() - super::cursor::name_before(&view.file.text[..span.start()]).len()
    };
    view.all_occurrences().find(|Occurrence { location, .. }| {
        location.path == view.file.path
            && (start(location.span)..=location.span.end()).contains(&offset)
    })
}

/// Every place in the context where a decimal format is declared or named.
pub fn occurrences(view: &View, name: &QName) -> Vec<Occurrence> {
    view.all_occurrences().filter(|occurrence| occurrence.name == *name).collect()
}

#[cfg(test)]
mod tests {
    use crate::at_cursor;
    use numpic_model::project::paths::file_name;

    #[test]
    fn a_name_is_found_through_prefixes_variables_and_files() {
        let fixture = "//- lib.xsl 2.0\n<xsl:decimal-format name='f:eu'/><xsl:decimal-format name='eu'/><xsl:variable name='n' select=\"'f:eu'\"/>
            //- a.xsl 2.0\n<xsl:import href='lib.xsl'/><xsl:variable name='v' xmlns:g='urn:f' select=\"format-number(1, '0', 'g$0:eu'), format-number(1, '0', $n)\"/>";
        let found = at_cursor(fixture, |view, offset| {
            super::occurrences(view, &super::format_at(view, offset).unwrap().name)
        });
        let summary: Vec<_> = found
            .iter()
            .map(|each| (file_name(&each.location.path), each.is_declaration, each.is_editable))
            .collect();
        assert_eq!(
            summary,
            [
                ("a.xsl".into(), false, true),
                ("lib.xsl".into(), false, true),
                ("lib.xsl".into(), true, true)
            ]
        );
    }

    #[test]
    fn a_string_that_is_more_than_the_name_is_found_out() {
        let other_use = |rest: &str| {
            let prolog =
                "declare decimal-format d$0e; declare variable $lang := 'de'; declare function local:lang() { $lang };
                declare function local:f($name) { format-number(1, '0', $name) };";
            at_cursor(
                &format!("{prolog} local:f($lang), local:f(local:lang()), {rest}"),
                |view, offset| {
                    let place =
                        super::other_use(view, &super::format_at(view, offset).unwrap().name);
                    place.map(|place| place.span.of(&view.file.text).to_string())
                },
            )
        };
        assert_eq!(
            other_use(
                "let $l := $lang return format-number(1, '0', $l), let $lang := 'de' return \
                 doc($lang)"
            ),
            None
        );
        assert_eq!(other_use("doc($lang || '.xml')").unwrap(), "$lang");
        assert_eq!(
            other_use("let $l := $lang return (format-number(1, '0', $l), $l = 'de')").unwrap(),
            "$l"
        );
        assert_eq!(other_use("<p lang='{local:lang()}'/>").unwrap(), "local:lang()");
        assert_eq!(other_use("for $l in ('de', 'en') return (local:f($l), $l)").unwrap(), "$l");
        assert_eq!(
            other_use(
                "let $all := ('de', 'en') return ((for $l in $all return local:f($l)), $all)"
            )
            .unwrap(),
            "$all"
        );
    }
}
