//! Completion of variables after `$`.

use std::sync::LazyLock;

use indexmap::IndexMap;
use numpic_base::text::{Span, collapse};
use numpic_eval::show::shortened;
use numpic_model::host::{Binding, Content, Host};
use numpic_model::project::PartRef;
use regex::Regex;

use super::{Completion, CompletionKind};
use crate::View;
use crate::cursor::{Cursor, name_before};

/// Those that the expression binds before the cursor, the last first. It seldom parses there, so
/// one whose scope has ended is among them.
fn bound<'c>(cursor: &'c Cursor) -> Vec<&'c str> {
    static BINDING: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let clause = r"\$([\w.:-]*\w)\s*(?::=|\s(?:in|as|at|allowing)\s)";
        Regex::new(&format!(r"{clause}|\bfunction(?:\s+[\w.:-]+)?\s*\(([^{{]*)\{{")).ok()
    });
    let mut before = cursor.before();
    if cursor.scope.host() == Host::XQuery {
        // What an earlier declaration binds has ended with it.
        let is_end = |(at, _): &(usize, &str)| before[..*at].trim_end().ends_with(['}', ')']);
        let ended = before.rmatch_indices(';').find(is_end).map_or(0, |(at, _)| at);
        before = &before[ended.max(before.rfind("declare ").unwrap_or(0))..];
    }
    let mut names = Vec::new();
    for found in BINDING.iter().flat_map(|binding| binding.captures_iter(before)) {
        names.extend(found.get(1).map(|name| name.as_str()));
        let parameters = found.get(2).into_iter().flat_map(|list| list.as_str().split('$').skip(1));
        names
            .extend(parameters.filter_map(|it| it.split([' ', '\t', '\r', '\n', ',', ')']).next()));
    }
    names.reverse();
    names
}

/// What it is, and its definition if that is short to say.
fn describe(part_ref: PartRef, binding: &Binding) -> String {
    let noun = if binding.is_parameter { "parameter" } else { "variable" };
    let definition = match &binding.content {
        Content::Select(site) => {
            let site = part_ref.part().site(*site);
            site.expr().map(|expr| expr.span.of(&site.source.text))
        }
        content => content.literal(),
    };
    let definition = definition.map(|text| format!(": {}", shortened(&collapse(text), 40)));
    let reach = if binding.is_global { "global " } else { "" };
    format!("{reach}{noun}{}", definition.unwrap_or_default())
}

/// The innermost first.
pub(super) fn variables<'a>(view: &View<'a>, cursor: &Cursor<'a>) -> Option<Vec<Completion>> {
    let (scope, before) = (&cursor.scope, cursor.before());
    let start = before.strip_suffix(name_before(before))?.strip_suffix('$')?.len();
    let mut all = IndexMap::<_, _>::from_iter(
        bound(cursor).into_iter().map(|it| (it.to_string(), "variable".into())),
    );
    let locals =
        scope.part_ref.part().locals(scope.site.scope).map(|binding| (scope.part_ref, binding));
    let declared = view.files().flat_map(|file| file.all(|part| &part.bindings));
    let globals = declared
        .filter(|(part_ref, it)| it.is_global && view.context.standing(*part_ref).is_some());
    for (part_ref, binding) in locals.chain(globals).filter(|(_, binding)| !binding.name.is_any()) {
        let name = match scope.expand(binding.name.as_str(), "") {
            Some(("", local)) => Some(local.to_string()),
            expanded => {
                expanded.and_then(|(uri, local)| Some(format!("{}:{local}", scope.prefix_of(uri)?)))
            }
        };
        let is_own = matches!(binding.content, Content::Select(id) if std::ptr::eq(part_ref.part().site(id), scope.site));
        if let (Some(name), false) = (name, is_own) {
            all.entry(name).or_insert_with(|| describe(part_ref, binding));
        }
    }
    let item = |(name, detail): (String, String)| {
        Some(Completion {
            edit: cursor.edit(Span::new(start, cursor.at), &format!("${name}"))?,
            label: format!("${name}"),
            typed: before[start..].into(),
            kind: CompletionKind::Variable,
            detail,
            documentation: None,
        })
    };
    Some(all.into_iter().filter_map(item).collect())
}

#[cfg(test)]
mod tests {
    use crate::completion::tests::{choose, labels};

    #[test]
    fn those_in_scope_of_a_stylesheet_the_innermost_first() {
        let fixture = "//- lib.xsl 2.0\n<xsl:param name='f:rate' select='0.19'/>\n//- a.xsl 2.0\n\
            <xsl:import href='lib.xsl'/><xsl:template match='a'><xsl:param name='net'/>\
            <b><xsl:variable name='gone'/></b><xsl:variable name='tax' select='for $n in a return 2 * $$0'/>\
            <xsl:variable name='later'/></xsl:template>";
        assert_eq!(labels(fixture), ["$n", "$net", "$f:rate"]);
        assert_eq!(labels(&fixture.replace("$$0", "$ne$0")), ["$net"]);
        let (detail, text) = choose(fixture, "$f:rate").unwrap();
        assert!(detail == "global parameter: 0.19" && text.contains("2 * $f:rate'"), "{detail}");
    }

    #[test]
    fn those_of_a_half_typed_query() {
        let query = "declare variable $all := 1;\ndeclare function local:a($other) { let $x := 1 return $x };\n\
            declare function local:b($p as xs:decimal, $q) { for $i at $k in 1 let $s := $p + $$0 };\n1";
        assert_eq!(labels(query), ["$s", "$k", "$i", "$q", "$p", "$all"]);
    }
}
