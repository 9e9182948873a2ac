//! The parts of every picture in a file, for highlighting.

use numpic_base::picture::Class;
use numpic_base::text::Span;

use super::View;

/// In order, without overlaps, and each on one line.
pub fn picture_tokens(view: &View) -> Vec<(Span, Class)> {
    let numberings = view.file.all(|part| &part.numberings);
    let mut parts: Vec<_> =
        numberings.flat_map(|(part_ref, one)| view.numbering_parts(part_ref, one)).collect();
    view.each_picture(|usage| parts.extend(view.located_parts(usage)));
    parts.sort_by_key(|part| part.span);
    let mut tokens: Vec<(Span, Class)> = Vec::new();
    for part in parts.into_iter().filter(|part| {
        !part.span.is_empty() && !part.span.of(&view.file.text).contains(['\n', '\r'])
    }) {
        match tokens.last_mut() {
            Some((last, _)) if part.span.start < last.end => {}
            Some((last, class)) if part.span.start == last.end && *class == part.class => {
                last.end = part.span.end
            }
            _ => tokens.push((part.span, part.class)),
        }
    }
    tokens
}

#[cfg(test)]
mod tests {
    use crate::at_cursor;

    #[test]
    fn roles_follow_the_decimal_format() {
        let fixture = "declare default decimal-format grouping-separator=' '; let $p := '# \
            #0,%' return format-number(1, $p)";
        let tokens = at_cursor(fixture, |view, _| {
            super::picture_tokens(view)
                .iter()
                .map(|(span, class)| format!("{}:{class:?}", span.of(&view.file.text)))
                .collect::<Vec<_>>()
        });
        assert_eq!(tokens, ["#:Digit", " :Separator", "#0:Digit", ",:Literal", "%:Keyword"]);
    }
}
