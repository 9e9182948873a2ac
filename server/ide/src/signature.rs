//! The signature of the call that is being typed.

use super::View;

pub struct Signature {
    pub label: String,
    /// Each is a part of the label.
    pub parameters: Vec<String>,
    pub active: usize,
    /// In Markdown.
    pub description: &'static str,
}

pub fn signature_help(view: &View, offset: usize) -> Option<Signature> {
    let cursor = view.cursor(offset)?;
    let ((builtin, index), language) = (cursor.call?, cursor.scope.language);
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
