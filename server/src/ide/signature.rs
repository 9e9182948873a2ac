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
    let parameters = builtin.labels(language);
    Some(Signature {
        label: builtin.signature(language),
        active: index.min(parameters.len().saturating_sub(1)),
        parameters,
        description: builtin.description,
    })
}

#[cfg(test)]
mod tests {
    use crate::ide::at_cursor;

    fn active(fixture: &str) -> Option<String> {
        at_cursor(fixture, |view, offset| {
            super::signature_help(view, offset)
                .map(|signature| signature.parameters[signature.active].clone())
        })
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
