//! The declarations and the uses of a variable.

use std::collections::BTreeSet;

use numpic_base::syntax::Kind;
use numpic_base::text::is_name_char;
use numpic_eval::walk;
use numpic_model::project::Location;

use super::View;

/// Those of the variable that is named at an offset.
pub fn variable_declarations(view: &View, offset: usize) -> Option<Vec<Location>> {
    let at = |offset| {
        let found = view.innermost(offset, |node, _| match &node.expr.kind {
            Kind::Variable(name) => Some(Some(view.semantics.variable(&name.text, node.scope))),
            _ => Some(None),
        });
        found.flatten()
    };
    Some(at(offset).or_else(|| at(offset.checked_sub(1)?))?.declarations())
}

/// For the variable that is named or declared at an offset: each place, with whether it is a
/// declaration.
pub fn variable_references(view: &View, offset: usize) -> BTreeSet<(Location, bool)> {
    let named = variable_declarations(view, offset).unwrap_or_default();
    let is_meant = |declared: &Location| match named.is_empty() {
        true => declared.path == view.file.path && declared.span.touches(offset),
        false => named.contains(declared),
    };
    let (mut found, is_other) = (BTreeSet::new(), |c| !is_name_char(c) || c == ':');
    let Some((before, after)) = view.file.text.split_at_checked(offset) else { return found };
    let around =
        [before.rsplit(is_other).next(), after.trim_start_matches('$').split(is_other).next()];
    let word = String::from_iter(around.into_iter().flatten());
    // One that nothing uses has only its declaration.
    let declared =
        view.file.all(|part| &part.bindings).map(|(part_ref, it)| part_ref.location(it.span));
    found.extend(declared.filter(is_meant).map(|it| (it, true)));
    let sites = view.files().flat_map(|file| file.sites());
    for (part_ref, site) in sites.filter(|(_, site)| site.source.text.contains(&word)) {
        walk(&view.semantics.scope(part_ref, site), &mut |node| {
            if let Kind::Variable(name) = &node.expr.kind
                && name.text.contains(&word)
            {
                let declarations = view.semantics.variable(&name.text, node.scope).declarations();
                if declarations.iter().any(is_meant) {
                    found.insert((node.scope.location(node.expr.span), false));
                    found.extend(declarations.into_iter().map(|declared| (declared, true)));
                }
            }
            true
        });
    }
    found
}

#[cfg(test)]
pub(crate) mod tests {
    use crate::at_cursor;
    use numpic_base::text::Lines;
    use numpic_model::project::Location;
    use numpic_model::project::paths::file_name;

    pub fn places(fixture: &str, ask: fn(&crate::View, usize) -> Vec<Location>) -> Vec<String> {
        at_cursor(fixture, |view, offset| {
            let describe = |Location { path, span }: Location| {
                let text = &view.context.file(&path).unwrap().text;
                format!(
                    "{}:{} {}",
                    file_name(&path),
                    Lines::new(text).line(span.start()) + 1,
                    span.of(text)
                )
            };
            ask(view, offset).into_iter().map(describe).collect()
        })
    }

    fn definition(fixture: &str) -> Vec<String> {
        places(fixture, |view, offset| super::variable_declarations(view, offset).unwrap())
    }

    #[test]
    fn a_variable_leads_to_the_declaration_in_force() {
        let library = "//- lib.xsl 2.0\n<xsl:param name='p'>0</xsl:param>\n//- a.xsl 2.0\n\
            <xsl:import href='lib.xsl'/><xsl:template match='/'>\n";
        let call = "<b c='{format-number(1, $$0p)}'/></xsl:template>";
        assert_eq!(definition(&format!("{library}{call}")), ["lib.xsl:2 p"]);
        assert_eq!(definition(&format!("{library}<xsl:variable name='p'/>{call}")), ["a.xsl:3 p"]);
        assert_eq!(
            definition("for $n in 1 return\nlet $n := 2 return\nround($n$0)"),
            ["a.xq:2 $n"]
        );
    }

    #[test]
    fn references_are_found_from_a_use_and_from_the_declaration() {
        let query = "declare variable $n := 1;\n$n + 1,\n(let $n := 2 return $n),\n$n";
        for fixture in [query.replacen("$n", "$$0n", 1), query.replace("$n + ", "$0$n + ")] {
            let found = places(&fixture, |view, offset| {
                super::variable_references(view, offset).into_iter().map(|it| it.0).collect()
            });
            assert_eq!(found, ["a.xq:1 $n", "a.xq:2 $n", "a.xq:4 $n"]);
        }
    }
}
