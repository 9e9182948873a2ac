//! The functions that take a picture.

use numpic_base::limits;
use numpic_base::picture::{date, integer};
use numpic_base::text::{self, quoted};
use numpic_base::value::{
    Atomic, Code, Number, Outcome, Processor, Stop, beyond_limit, raise, unknown,
};

use super::arguments::{Arguments, one};
use super::properties::Properties;
use super::signature::Counts::Of;
use super::signature::{Arities, Builtin, NONE};
use super::types::{DATE, DATE_TIME, INTEGER, ITEM, NUMERIC, STRING, TIME};
use crate::{FormatChoice, Sequence};

pub static FUNCTIONS: &[Builtin] = &[
    Builtin {
        name: "format-number",
        arities: Arities::new(Of(&[2, 3]), Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[
            ("value", NUMERIC.optional()),
            ("picture", STRING),
            ("options", ITEM.optional()),
        ],
        result: STRING,
        description: "Writes a number as the picture says. Halves round to even. The third \
            argument names a decimal format.",
        properties: Properties::NUMERIC,
        run: format_number,
    },
    Builtin {
        name: "format-integer",
        arities: Arities::new(NONE, Of(&[2, 3]), Of(&[2, 3])),
        parameters: &[
            ("value", INTEGER.optional()),
            ("picture", STRING),
            ("language", STRING.optional()),
        ],
        result: STRING,
        description: "Writes an integer in digits, letters, Roman numerals or words.",
        properties: Properties::NUMERIC,
        run: format_integer,
    },
    Builtin {
        name: "format-date",
        arities: Arities::new(NONE, Of(&[2, 5]), Of(&[2, 3, 4, 5])),
        parameters: &[
            ("value", DATE.optional()),
            ("picture", STRING),
            ("language", STRING.optional()),
            ("calendar", STRING.optional()),
            ("place", STRING.optional()),
        ],
        result: STRING.optional(),
        description: "Writes a date by a picture of markers, such as `[D01].[M01].[Y0001]`.",
        properties: Properties::NUMERIC,
        run: format_moment,
    },
    Builtin {
        name: "format-time",
        arities: Arities::new(NONE, Of(&[2, 5]), Of(&[2, 3, 4, 5])),
        parameters: &[
            ("value", TIME.optional()),
            ("picture", STRING),
            ("language", STRING.optional()),
            ("calendar", STRING.optional()),
            ("place", STRING.optional()),
        ],
        result: STRING.optional(),
        description: "Writes a time by a picture of markers, such as `[H01]:[m01]`.",
        properties: Properties::NUMERIC,
        run: format_moment,
    },
    Builtin {
        name: "format-dateTime",
        arities: Arities::new(NONE, Of(&[2, 5]), Of(&[2, 3, 4, 5])),
        parameters: &[
            ("value", DATE_TIME.optional()),
            ("picture", STRING),
            ("language", STRING.optional()),
            ("calendar", STRING.optional()),
            ("place", STRING.optional()),
        ],
        result: STRING.optional(),
        description: "Writes a date and time by a picture of markers, such as `[Y0001]-[M01]-[D01] \
            [H01]:[m01]`.",
        properties: Properties::NUMERIC,
        run: format_moment,
    },
];

fn picture<'c>(call: &'c Arguments) -> Outcome<&'c str> {
    let picture = call.text(1);
    if picture.chars().count() > limits::PICTURE_LENGTH {
        return beyond_limit(format!(
            "the picture is longer than {} characters",
            limits::PICTURE_LENGTH
        ));
    }
    call.evaluator.spend(10 + picture.len()).map(|()| picture)
}

/// The same for one that is read at each call.
fn picture_to_read<'c>(call: &'c Arguments) -> Outcome<&'c str> {
    let picture = picture(call)?;
    call.evaluator.spend(40 + 7 * picture.len()).map(|()| picture)
}

fn format_number<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let (picture, processor) = (picture(call)?, call.evaluator.processor(call.scope));
    let value = call.number(0).cloned().unwrap_or(Number::Double(f64::NAN));
    let choices = call.evaluator.decimal_formats(call.items(2).first(), call.scope)?;
    match choices.as_slice() {
        [FormatChoice { format: Ok(resolved), .. }]
            if resolved.open.is_empty() && !resolved.invalid =>
        {
            let formatter = call.evaluator.formatter(picture, resolved, processor)?;
            let format = |value: &Number| -> Outcome<String> {
                Ok(formatter.format(value, &resolved.format)?)
            };
            let (text, given) = (format(&value)?, call.atomic(0).cloned().unwrap_or(value.into()));
            one(call.evaluator.watch_format(&given, text, &resolved.format, &format, call.scope))
        }
        [FormatChoice { format: Err(Stop::Error(_)), .. }]
            if processor.model().survives_missing_format =>
        {
            unknown("the decimal format is not declared, so the JDK goes by the locale")
        }
        [FormatChoice { format: Err(stop), .. }] => Err(stop.clone()),
        [FormatChoice { format: Ok(resolved), .. }] if resolved.invalid => {
            unknown("the decimal format is invalid")
        }
        [_, _, ..] => unknown("the decimal format differs between the entry stylesheets"),
        _ => unknown("the decimal format may be declared in a module that can't be read"),
    }
}

fn format_integer<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(value) = call.integer(0) else { return one("") };
    let text = integer::Picture::parse(picture_to_read(call)?, call.scope.language.allows_v4())?
        .on(call.evaluator.processor(call.scope))
        .format(value, call.optional_text(2).unwrap_or("en"));
    // Words take much longer than digits.
    call.evaluator.spend(4 * text.bytes().filter(|byte| !byte.is_ascii_digit()).count())?;
    one(text)
}

fn format_moment<'a>(call: &Arguments<'_, 'a>) -> Outcome<Sequence<'a>> {
    let Some(Atomic::Moment(moment)) = call.atomic(0) else { return Ok(Sequence::default()) };
    let picture = date::Picture::parse(picture_to_read(call)?, moment.kind)?;
    let calendar = |name| match call
        .scope
        .expand(text::trim(name), "")
        .filter(|(_, local)| text::is_ncname(local))
    {
        Some(expanded) => Ok::<_, Stop>(expanded),
        None => raise(Code::FOFD1340, format!("{} is not the name of a calendar", quoted(name))),
    };
    // In 1.0 an empty sequence arrives as an empty string.
    let given = |index| {
        call.optional_text(index).filter(|text| !text.is_empty() || !call.scope.language.is_v1())
    };
    let conventions = date::Conventions {
        language: given(2),
        calendar: given(3).map(calendar).transpose()?,
        place: given(4),
        is_saxon: call.evaluator.processor(call.scope) == Processor::Saxon,
    };
    one(picture.format(moment, &conventions)?)
}
