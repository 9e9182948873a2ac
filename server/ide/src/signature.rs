//! The signature of the call that is being typed.

use numpic_model::host::{Content, Passed, RoutineKind};

use super::View;
use super::cursor::Cursor;
use super::routines::signature;

pub struct Signature {
    pub label: String,
    /// Each is a part of the label.
    pub parameters: Vec<String>,
    pub active: usize,
    /// In Markdown.
    pub description: &'static str,
}

/// Of several with one name, the first that has a parameter for the cursor.
fn of_own_function<'a>(view: &View<'a>, cursor: &Cursor<'a>) -> Option<Signature> {
    let (name, active) = cursor.called?;
    let all = view.functions_named(name, None, &cursor.scope).into_iter();
    let best = all.min_by_key(|(_, it)| (it.parameters.len() <= active, it.parameters.len()))?;
    Some(Signature { active, ..signature(best) })
}

/// In the `select` of an `xsl:with-param`.
fn of_template<'a>(view: &View<'a>, Cursor { scope, .. }: &Cursor<'a>) -> Option<Signature> {
    let part = scope.part_ref.part();
    let is_here = |it: &&Passed| matches!(it.content, Content::Select(id) if std::ptr::eq(part.site(id), scope.site));
    let mut calls = part.invocations.iter().filter(|call| call.kind == RoutineKind::Template);
    let (call, passed) =
        calls.find_map(|call| Some((call, call.arguments.iter().find(is_here)?)))?;
    let found = view.semantics.routine(scope.part_ref, call.kind, call.name, None);
    let declared @ (part_ref, template) = *found.candidates.first()?;
    let mut names = template.parameters.iter().map(|&id| part_ref.part().binding(id).name);
    Some(Signature { active: names.position(|name| name == passed.name)?, ..signature(declared) })
}

pub fn signature_help(view: &View, offset: usize) -> Option<Signature> {
    let cursor = view.cursor(offset)?;
    let (Some((builtin, index)), language) = (cursor.call, cursor.scope.language) else {
        return of_own_function(view, &cursor).or_else(|| of_template(view, &cursor));
    };
    if !builtin.exists_in(language) {
        return None;
    }
    let help = builtin.help(language, index + 1);
    Some(Signature {
        label: help.signature,
        active: index.min(help.parameters.len().saturating_sub(1)),
        parameters: help.parameters,
        description: help.description,
    })
}

#[cfg(test)]
mod tests {
    use crate::at_cursor;

    fn active(fixture: &str) -> Option<String> {
        at_cursor(fixture, |view, offset| {
            super::signature_help(view, offset)
                .map(|signature| signature.parameters[signature.active].clone())
        })
    }

    #[test]
    fn the_signature_is_that_of_the_version() {
        let label = |fixture: &str| {
            at_cursor(fixture, |view, offset| Some(super::signature_help(view, offset)?.label))
        };
        let xslt =
            |version, call| label(&format!("//- a.xsl {version} template\n<p a='{{{call}$0}}'/>"));
        assert_eq!(
            xslt("1.0", "format-number(").unwrap(),
            "format-number($value as number, $picture as string, [$decimal-format as string]) as string"
        );
        assert_eq!(xslt("1.0", "sum(").unwrap(), "sum($nodes as node-set) as number");
        assert_eq!(xslt("1.0", "abs("), None);
        assert!(xslt("2.0", "format-number(").unwrap().contains("[$decimal-format as xs:string?]"));
        assert!(xslt("4.0", "format-number(").unwrap().contains("[$options as item()?]"));
        let date = xslt("3.0", "format-date(").unwrap();
        assert!(
            date.contains(
                "[$language as xs:string?, $calendar as xs:string?, $place as xs:string?]"
            ),
            "{date}"
        );
        assert!(!label("round($0").unwrap().contains("$mode"));
        assert!(label("round(1, 2, $0").unwrap().contains("$mode"));
    }

    #[test]
    fn the_active_parameter_in_half_typed_text() {
        assert_eq!(
            active("<p>it's {format-number(max((1, 2)), '#,#$0").unwrap(),
            "$picture as xs:string"
        );
        assert_eq!(
            active("//- a.xsl 3.0 template\n<p a='{1 => round($0'/>").unwrap(),
            "[$precision as xs:integer]"
        );
        assert_eq!(active("round(1) + $0"), None);
    }
}
