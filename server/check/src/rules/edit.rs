//! Turns a change to an expression or a string into a change to the file, escaped for where it
//! lands.

use numpic_base::picture::Property;
use numpic_base::syntax::{Dialect, Expr, Kind, StringLiteral};
use numpic_base::text::{Lines, Span};
use numpic_eval::Scope;
use numpic_model::host::{Escape, Host, PrefixPoint, Site};
use numpic_model::project::{File, PartRef};

use super::Edit;
use crate::semantics::{Origin, Traced};

/// Text as it has to be written in a place, if it can be.
pub fn escape(text: &str, place: Escape) -> Option<String> {
    let markup = || text.replace('&', "&amp;").replace('<', "&lt;").replace("]]>", "]]&gt;");
    match place {
        Escape::None => Some(text.into()),
        Escape::Attribute(b'"') => {
            Some(markup().replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;"))
        }
        Escape::Attribute(_) => {
            Some(markup().replace('\'', "&apos;").replace('\n', "&#10;").replace('\t', "&#9;"))
        }
        Escape::Text => Some(markup()),
        Escape::Cdata => (!text.contains("]]>")).then(|| text.into()),
        Escape::Fixed => None,
    }
}

fn site_edit(part_ref: PartRef, site: &Site, span: Span, text: &str) -> Option<Edit> {
    Some(Edit { span: part_ref.editable(&site.mapping, span)?, text: escape(text, site.escape)? })
}

/// Replaces a span of an expression.
pub fn replace(scope: &Scope, span: Span, text: &str) -> Option<Vec<Edit>> {
    Some(vec![site_edit(scope.part_ref, scope.site, span, text)?])
}

/// Puts text on both sides of an expression.
pub fn wrap(scope: &Scope, expr: &Expr, before: &str, after: &str) -> Option<Vec<Edit>> {
    let span = scope.part_ref.editable(&scope.site.mapping, expr.span)?;
    let insert = |offset, text: &str| {
        escape(text, scope.site.escape).map(|text| Edit { span: Span::at(offset), text })
    };
    let edits = [insert(span.start(), before)?, insert(span.end(), after)?];
    Some(edits.into_iter().filter(|edit| !edit.text.is_empty()).collect())
}

/// The quote that needs no escaping here.
pub fn quote(scope: &Scope) -> char {
    if matches!(scope.site.escape, Escape::Attribute(b'\'') | Escape::None) { '"' } else { '\'' }
}

/// A string literal of plain text, in that quote.
pub fn string(scope: &Scope, text: &str) -> String {
    format!("{0}{text}{0}", quote(scope))
}

/// Replaces a span of the value of a string literal, which stands at `whole` in its expression.
fn literal_edit(
    part_ref: PartRef,
    site: &Site,
    literal: &StringLiteral,
    whole: Span,
    span: Span,
    text: &str,
) -> Option<Edit> {
    let quote = whole.of(&site.source.text).chars().next().filter(|c| matches!(c, '"' | '\''))?;
    if text.contains(quote) && site.statics.level == numpic_model::host::Level::V1 {
        return None;
    }
    let text = if site.source.dialect == Dialect::XQuery {
        text.replace('&', "&amp;")
    } else {
        text.into()
    };
    site_edit(
        part_ref,
        site,
        literal.mapping.editable(span)?,
        &text.replace(quote, &format!("{quote}{quote}")),
    )
}

/// Replaces a span of a picture, if all of that span is written in one place in `file`.
pub fn picture_edit(picture: &Traced, file: &File, span: Span, text: &str) -> Option<Edit> {
    match picture.part(span).filter(|(_, inner)| inner.len() == span.len())? {
        (Origin::Literal(part_ref, site, literal, whole), inner) if part_ref.file.is(file) => {
            literal_edit(part_ref, site, literal, whole, inner, text)
        }
        (Origin::Text(part_ref, literal), inner)
            if part_ref.file.is(file) && !text.contains(['{', '}']) =>
        {
            Some(Edit {
                span: part_ref.editable(&literal.mapping, inner)?,
                text: escape(text, literal.escape)?,
            })
        }
        _ => None,
    }
}

/// Turns a picture into another. Where only single characters differ, the rest stays as it is
/// written.
pub fn rewrite_picture(picture: &Traced, file: &File, new: &str) -> Option<Vec<Edit>> {
    if picture.text.chars().count() != new.chars().count() {
        return Some(vec![picture_edit(picture, file, Span::new(0, picture.text.len()), new)?]);
    }
    let changes = picture.text.char_indices().zip(new.chars()).filter(|((_, old), new)| old != new);
    changes
        .map(|((at, old), new)| {
            picture_edit(picture, file, Span::of_char(at, old), &new.to_string())
        })
        .collect()
}

fn line_end(file: &File) -> &'static str {
    match file.text.find(['\r', '\n']).map(|at| &file.text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// Puts a declaration on a line of its own at an offset, indented like what follows it.
pub fn declaration(file: &File, offset: usize, text: &str) -> Edit {
    let rest = &file.text[offset..];
    let gap = &rest[..rest.len() - rest.trim_start().len()];
    let indent = gap.rsplit_once(['\n', '\r']).map_or("", |(_, indent)| indent);
    let text = if offset == 0 {
        format!("{text}{}", line_end(file))
    } else {
        format!("{}{indent}{text}", line_end(file))
    };
    Edit { span: Span::at(offset), text }
}

/// For an element that has its lines to itself: a line end with its indentation, and one more level of
/// that.
pub fn indentation(file: &File, element: Span) -> Option<(String, String)> {
    let mut earlier = file.text[..element.start()].rsplit(['\n', '\r']);
    let (own, rest) = (earlier.next()?, file.text[element.end()..].split(['\n', '\r']).next()?);
    let indents =
        earlier.filter(|it| !it.trim().is_empty()).map(|it| it.len() - it.trim_start().len());
    let outer = indents.take(200).find(|it| *it < own.len());
    let step = outer.and_then(|length| own.get(length..)).unwrap_or("  ");
    (own.trim().is_empty() && rest.trim().is_empty())
        .then(|| (format!("{}{own}", line_end(file)), step.into()))
}

/// Declares a prefix. A stylesheet copies its prefixes to the elements that it writes, unless they are excluded.
pub fn prefix_declaration(part_ref: PartRef, prefix: &str, uri: &str) -> Option<Vec<Edit>> {
    let file = part_ref.file;
    let insert = |offset, text| Edit { span: Span::at(offset), text };
    Some(match *part_ref.unit().prefix_point.as_ref()? {
        PrefixPoint::Element { offset, ref name } => {
            vec![declaration(file, offset, &format!("<{name} prefix=\"{prefix}\" uri=\"{uri}\"/>"))]
        }
        PrefixPoint::Attribute { offset, exclusions: None } => {
            vec![insert(
                offset,
                format!(" xmlns:{prefix}=\"{uri}\" exclude-result-prefixes=\"{prefix}\""),
            )]
        }
        PrefixPoint::Attribute { offset, exclusions: Some(list) } => {
            let is_excluded =
                list.of(&file.text).split_whitespace().any(|name| name == "#all" || name == prefix);
            let exclusion = (!is_excluded).then(|| insert(list.end(), format!(" {prefix}")));
            exclusion
                .into_iter()
                .chain([insert(offset, format!(" xmlns:{prefix}=\"{uri}\""))])
                .collect()
        }
    })
}

/// ` name="value"`, for a decimal format in XSLT or XQuery.
pub fn property(property: Property, value: impl ToString) -> String {
    let write = |c: char| match c.is_ascii_graphic() && !"\"&<".contains(c) || c == ' ' {
        true => c.to_string(),
        false => format!("&#x{:X};", c as u32),
    };
    format!(" {}=\"{}\"", property.name(), String::from_iter(value.to_string().chars().map(write)))
}

/// The declaration of a named decimal format. `prefix` is that of XSLT, and `None` is for XQuery.
pub fn format_text(
    prefix: Option<&str>,
    name: &str,
    properties: &[(Property, impl ToString)],
) -> String {
    let properties = String::from_iter(
        properties.iter().map(|(which, value)| property(*which, value.to_string())),
    );
    match prefix {
        None => format!("declare decimal-format {name}{properties};"),
        Some("") => format!("<decimal-format name=\"{name}\"{properties}/>"),
        Some(prefix) => format!("<{prefix}:decimal-format name=\"{name}\"{properties}/>"),
    }
}

/// Declares a named decimal format.
pub fn format_declaration(
    part_ref: PartRef,
    name: &str,
    properties: &[(Property, impl ToString)],
) -> Option<Edit> {
    let (offset, prefix) = part_ref.unit().declaration_point.as_ref()?;
    let prefix = (part_ref.host() != Host::XQuery).then_some(&**prefix);
    Some(declaration(part_ref.file, *offset, &format_text(prefix, name, properties)))
}

/// A comment that silences a rule at an offset.
pub fn ignore_comment(file: &File, offset: usize, rule: &str) -> Option<Edit> {
    let lines = Lines::new(&file.text);
    let (start, comment) = match file.module.host.is_xml() {
        true => (
            numpic_model::host::xml::element_at(&file.text, offset)?.1.start(),
            format!("<!-- numpic: ignore {rule} -->"),
        ),
        false => (code_start(file, &lines, offset)?, format!("(: numpic: ignore {rule} :)")),
    };
    let before = lines.before(start).1;
    // A line break in the middle of a line could end up in the output.
    let gap = if before.trim().is_empty() {
        format!("{}{before}", line_end(file))
    } else {
        " ".repeat(usize::from(!file.module.host.is_xml()))
    };
    Some(Edit { span: Span::at(start), text: comment + &gap })
}

/// The start of the line of an offset if a comment can stand there, or else of the outermost
/// expression on that line.
fn code_start(file: &File, lines: &Lines, offset: usize) -> Option<usize> {
    let line = lines.span(lines.line(offset));
    let first = line.end() - line.of(&file.text).trim_start().len();
    let mut start = first;
    for (part_ref, site) in
        file.sites().filter(|(part_ref, site)| part_ref.decoded(&site.mapping, offset).is_some())
    {
        let written = |expr: &Expr| part_ref.written(&site.mapping, expr.span);
        let mut inner = site.expr().filter(|expr| written(expr).touches(offset));
        let mut in_text = false;
        while let Some(expr) = inner.take() {
            let span = written(expr);
            let is_enclosed = file.text[span.range()].starts_with(['{', '`']);
            if span.start() < first {
                in_text =
                    matches!(expr.kind, Kind::Constructor(_) | Kind::Template(_) | Kind::String(_));
            } else if in_text && !is_enclosed && !matches!(expr.kind, Kind::Constructor(_)) {
                (start, in_text) = (span.start(), false);
                break;
            }
            expr.each_child(|child| {
                inner = inner.or(written(child).touches(offset).then_some(child))
            });
        }
        if in_text {
            return None;
        }
    }
    Some(start)
}
