//! Repairs for a number that is right, and is printed in a way that misleads.

use numpic_base::limits;
use numpic_base::picture::number::{Picture, Role, symbols};
use numpic_base::picture::{DecimalFormat, Property};
use numpic_base::syntax::Expr;
use numpic_base::text::quoted;
use numpic_base::value::AtomicType;
use numpic_eval::Node;

use super::target::{Candidates, Target};
use crate::rules::edit;
use crate::rules::rewrite::{Casts, HOLE, as_factor, enclosed};
use crate::semantics::{PictureKind, Traced};

/// For a call of `format-number`: its picture and its decimal format, if it has only one of each.
fn picture_of<'a>(target: &Target<'_, 'a>) -> Option<(Traced<'a>, DecimalFormat)> {
    let (semantics, node) = (target.semantics, target.node);
    let call =
        semantics.format_call(node.expr, node.scope).filter(|it| it.kind == PictureKind::Number)?;
    let [picture] = <[_; 1]>::try_from(semantics.trace(call.picture, node)).ok()?;
    let [choice] = <[_; 1]>::try_from(semantics.formats_of(&call, node.scope).ok()?).ok()?;
    Some((picture, choice.format.ok()?.format.clone()))
}

/// The decimals of its value that such a call shows.
pub fn places_shown(target: &Target) -> Option<u32> {
    let (picture, format) = picture_of(target)?;
    Picture::parse(&picture.text, &format).ok()?.negative.places()
}

/// A picture with optional digits added, up to some decimals.
fn widened(picture: &str, format: &DecimalFormat, decimals: usize) -> Option<String> {
    let mut new = String::new();
    for sub_picture in
        symbols(picture, format).split_inclusive(|it| it.role == Role::PatternSeparator)
    {
        let end = sub_picture
            .iter()
            .rposition(|it| it.role.is_digit() || it.role == Role::DecimalSeparator)?
            + 1;
        let point = sub_picture.iter().position(|it| it.role == Role::DecimalSeparator);
        let shown =
            point.map_or(0, |at| sub_picture[at..].iter().filter(|it| it.role.is_digit()).count());
        new.extend(sub_picture[..end].iter().map(|it| it.character));
        new.extend(point.is_none().then(|| format.marker(Property::DecimalSeparator)));
        new.extend(std::iter::repeat_n(
            format.marker(Property::Digit),
            decimals.checked_sub(shown)?,
        ));
        new.extend(sub_picture[end..].iter().map(|it| it.character));
    }
    Some(new)
}

pub fn with_more_decimals<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let Some((picture, format)) = picture_of(target) else { return Vec::new() };
    let known = target.finding.witness.as_ref().and_then(|it| it.decimals);
    let with = |decimals: u32| {
        let new = widened(&picture.text, &format, decimals as usize)?;
        let edits = edit::rewrite_picture(&picture, target.node.scope.file(), &new)?;
        target.candidate(
            format!("Write {}, which shows up to {decimals} decimals", quoted(&new)),
            |rewrite| {
                edits.into_iter().for_each(|edit| rewrite.add(edit));
                Some(())
            },
        )
    };
    [known.unwrap_or(limits::PRICE_DECIMALS), 9, 12].into_iter().filter_map(with).collect()
}

pub fn without_exponent<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let node @ Node { expr, scope, .. } = target.node;
    let format = target
        .semantics
        .constant_formats(None, scope)
        .ok()
        .and_then(|all| all.into_iter().next()?.format.ok());
    let call = |value: &str, decimals: usize| {
        let picture = format!("0.{}", "#".repeat(decimals));
        let picture = format.as_ref().map_or(picture.clone(), |it| it.format.localize(&picture));
        format!("format-number({value}, {})", edit::string(scope, &picture))
    };
    // A double has up to 17 digits, and only the longer picture keeps them all.
    let mut templates = Vec::from([8, 20].map(|decimals| call(HOLE, decimals)));
    if !target.is_v1() {
        let of_large = format!("if (abs($v) >= 1000000) then {} else $v", call("$v", 8));
        templates.extend(
            [call("$v", 20), of_large]
                .map(|it| enclosed(node, &format!("for $v in {HOLE} return {it}"))),
        );
    }
    let mut all = Vec::from_iter(templates.iter().map(|it| {
        target.candidate("Print it with `format-number`", |rewrite| rewrite.wrap(scope, expr, it))
    }));
    all.insert(
        1,
        target.candidate("Calculate in xs:decimal, which has no exponent", |it| {
            target.calculation.make_exact(target.semantics, it, Casts::KeepingNumber)
        }),
    );
    all.into_iter().flatten().collect()
}

pub fn without_sign<'a>(target: &Target<'_, 'a>) -> Candidates<'a> {
    let (semantics, node @ Node { expr, scope, .. }, mut all) =
        (target.semantics, target.node, Vec::new());
    let formatted = semantics.format_call(expr, scope).and_then(|call| call.value);
    let value: &Expr = formatted.unwrap_or(expr);
    let with = |title: &str, template: String| {
        let template = if formatted.is_some() { template } else { enclosed(node, &template) };
        target.candidate(title, |it| it.wrap(scope, value, &template))
    };
    let (factor, is_decimal) =
        (as_factor(value), semantics.type_of(value, scope).is(AtomicType::Decimal));
    let term = if value.as_binary().is_some() { HOLE } else { &factor };
    if !is_decimal || target.is_v1() {
        all.extend(with("Add 0, which takes the sign off a zero", format!("{term} + 0")));
    }
    let Some(places) = places_shown(target) else { return all };
    let title = "Print a value that rounds to zero without its sign";
    if is_decimal && !target.is_v1() {
        all.extend(with(title, format!("round-half-to-even({HOLE}, {places})")));
    }
    // Processors differ in what they make of the half itself.
    let half = format!("0.{}5", "0".repeat(places as usize));
    for edge in ["<=", "<"] {
        all.extend(with(
            title,
            match (target.is_v1(), edge) {
                (false, _) => format!("if (abs({HOLE}) {edge} {half}) then 0 else {HOLE}"),
                (true, "<=") => format!("{factor} * ({term} > 0 or {term} < -{half}) + 0"),
                (true, _) => format!("{factor} * ({term} > 0 or {term} <= -{half}) + 0"),
            },
        ));
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sub_picture_gets_its_digits_before_its_text() {
        let european = DecimalFormat::default()
            .with(Property::DecimalSeparator, ',')
            .with(Property::GroupingSeparator, '.');
        assert_eq!(widened("#.##0,00 €;(0,00)", &european, 4).unwrap(), "#.##0,00## €;(0,00##)");
        assert_eq!(widened("0%", &DecimalFormat::default(), 2).unwrap(), "0.##%");
        assert_eq!(widened("0.000", &DecimalFormat::default(), 2), None);
    }
}
