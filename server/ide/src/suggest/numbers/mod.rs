//! Candidates with `format-number`.

mod formats;
mod frame;
mod shape;
mod step;

use indexmap::IndexSet;
use numpic_base::picture::number::Formatter;
use numpic_base::picture::{DecimalFormat, Property, zero_of};
use numpic_base::value::Number;

use super::request::{Request, Suggestion, Value};
use formats::{format_with, new_name};
use frame::{Affixes, Frame};
use shape::{Shape, Signs, cut, digits_for};
use step::{STEPS, Step};

/// `123.45` for 12345 is more likely a division than a group of two digits.
const ODD_COST: usize = 30;

/// One way to read all the texts.
struct Reading<'r> {
    request: &'r Request,
    step: Step,
    signs: Signs,
    zero: char,
    multipliers: Vec<Multiplier>,
    /// Each finite value after the step, with the shape of its text.
    examples: &'r [(Number, Shape<'r>)],
}

/// The percent or the per-mille, with its character.
type Multiplier = (Property, char);

impl Reading<'_> {
    fn shapes(&self, are_negative: Option<bool>) -> Vec<&Shape<'_>> {
        let wanted = self
            .examples
            .iter()
            .filter(|(value, _)| are_negative.is_none_or(|it| it == value.is_negative()));
        wanted.map(|(_, shape)| shape).collect()
    }

    /// The properties that the texts show.
    fn settings(&self, frame: &Frame) -> Vec<(Property, String)> {
        let Signs { point, grouping, exponent, minus } = self.signs;
        // Only Java reads an exponent in XSLT 1.0, and there it is always `E`.
        let exponent = exponent.filter(|_| !self.request.is_v1());
        let signs = [
            (Property::DecimalSeparator, point),
            (Property::GroupingSeparator, grouping),
            (Property::ExponentSeparator, exponent),
            (Property::MinusSign, frame.minus.or(minus)),
            (Property::ZeroDigit, Some(self.zero)),
        ];
        let all = signs
            .into_iter()
            .filter_map(|(property, sign)| Some((property, sign?)))
            .chain(self.multipliers.iter().copied());
        let mut all = Vec::from_iter(all.map(|(property, sign)| (property, sign.to_string())));
        for example in &self.request.examples {
            let Value::Number(value) = &example.value else { continue };
            let [prefix, suffix] =
                frame.negative.as_ref().filter(|_| value.is_negative()).unwrap_or(&frame.positive);
            let has_minus = value.is_negative() && frame.negative.is_none();
            let text = example
                .text
                .get(example.text.chars().take(has_minus.into()).map(char::len_utf8).sum()..)
                .unwrap_or_default();
            let word =
                text.strip_prefix(prefix).and_then(|it| it.strip_suffix(suffix)).unwrap_or(text);
            all.extend(value.is_nan().then(|| (Property::NaN, example.text.clone())));
            all.extend(value.is_infinite().then(|| (Property::Infinity, word.into())));
        }
        all
    }

    /// Whether a picture prints the examples of one sign, or all.
    fn prints(
        &self,
        picture: &str,
        format: &DecimalFormat,
        are_negative: Option<bool>,
        finish: &dyn Fn(String) -> String,
    ) -> bool {
        let texts = self
            .request
            .examples
            .iter()
            .filter(|it| matches!(&it.value, Value::Number(it) if it.to_f64().is_finite()));
        let Ok(formatter) = Formatter::new(self.request.processors[0], picture, format) else {
            return false;
        };
        let mut wanted = self
            .examples
            .iter()
            .zip(texts)
            .filter(|((value, _), _)| are_negative.is_none_or(|it| it == value.is_negative()));
        wanted.all(|((value, _), example)| {
            formatter.format(value, format).is_ok_and(|it| finish(it) == example.text)
        })
    }

    /// The first picture in a format that prints all texts. `finish` is what the code around the call does.
    fn picture(
        &self,
        frame: &Frame,
        format: &DecimalFormat,
        finish: &dyn Fn(String) -> String,
    ) -> Option<String> {
        let exponent = self.signs.exponent.filter(|_| self.request.is_v1());
        let write = |[prefix, suffix]: &Affixes, digits: &str| {
            let digits = format.localize(digits);
            let digits = exponent.map_or(digits.clone(), |it| {
                digits.replace(format.marker(Property::ExponentSeparator), &it.to_string())
            });
            format!("{prefix}{digits}{suffix}")
        };
        let join =
            |a: &str, b: &str| format!("{a}{}{b}", format.marker(Property::PatternSeparator));
        let whole = |digits: &str| {
            let positive = write(&frame.positive, digits);
            frame
                .negative
                .as_ref()
                .map_or(positive.clone(), |it| join(&positive, &write(it, digits)))
        };
        let alike = digits_for(&self.shapes(None))
            .into_iter()
            .map(|it| whole(&it))
            .find(|it| self.prints(it, format, None, finish));
        // The negative sub-picture may have digits of its own.
        alike.or_else(|| {
            let own = |affixes: &Affixes, are_negative: bool| {
                let all = digits_for(&self.shapes(Some(are_negative)))
                    .into_iter()
                    .map(|it| write(affixes, &it));
                all.into_iter()
                    .find(|it| self.prints(&join(it, it), format, Some(are_negative), finish))
            };
            let negative = own(frame.negative.as_ref()?, true)?;
            Some(join(&own(&frame.positive, false)?, &negative))
        })
    }

    fn call(
        &self,
        picture: &str,
        name: Option<String>,
        format: DecimalFormat,
        is_format_new: bool,
    ) -> Suggestion {
        let request = self.request;
        let rest = name.as_ref().map(|it| format!(", {}", request.string(it))).unwrap_or_default();
        let call = Suggestion::of_picture("format-number", picture, &rest, request);
        let is_unusual = |(property, value): &(Property, &str)| {
            !matches!(property, Property::DecimalSeparator | Property::GroupingSeparator)
                && *value != "E"
        };
        let unusual = format.settings().iter().filter(|it| is_unusual(it)).count();
        let of_format = if is_format_new { 6 + 12 * unusual } else { usize::from(name.is_some()) };
        let is_odd = self.examples.iter().any(|(_, shape)| shape.has_short_group());
        let cost = 6
            + ODD_COST * usize::from(is_odd)
            + of_format
            + 2 * usize::from(picture.contains(format.marker(Property::PatternSeparator)));
        let call = Suggestion {
            format: Some((name, format)),
            is_format_new,
            cost,
            reading: "digits".into(),
            ..call
        };
        let decimals = self.examples.iter().map(|(_, shape)| shape.decimals()).max().unwrap_or(0);
        let template = call.expression(&self.step.template(decimals));
        if self.step == Step::None { call } else { call.within(template, 20) }
    }

    /// The calls with the formats that the code has, and else with a new one. `text` has the characters
    /// that a new format must leave free.
    fn calls(
        &self,
        frame: &Frame,
        text: &str,
        finish: &dyn Fn(String) -> String,
    ) -> Option<Suggestion> {
        let settings = self.settings(frame);
        let fits = |format: &DecimalFormat| {
            settings.iter().all(|(property, value)| format.rendition(*property) == value)
        };
        let mut known = self.request.formats.iter().filter(|(_, format)| fits(format));
        let with_known = known.find_map(|(name, format)| {
            Some(self.call(
                &self.picture(frame, format, finish)?,
                name.clone(),
                format.clone(),
                false,
            ))
        });
        with_known.or_else(|| {
            let format = format_with(&settings, text)?;
            Some(self.call(
                &self.picture(frame, &format, finish)?,
                Some(new_name(&format, &self.request.format_names)),
                format,
                true,
            ))
        })
    }

    /// The affixes stand outside the call, since a picture would take some of their characters for signs.
    fn with_text_outside(&self, frame: &Frame) -> Option<Suggestion> {
        let [prefix, suffix] = &frame.positive;
        let is_signed = !self.shapes(Some(true)).is_empty();
        // The minus sign comes before the prefix.
        let before = if is_signed { "" } else { prefix };
        let inner = |[own, end]: &Affixes| {
            Some([own.strip_prefix(before)?, end.strip_suffix(suffix)?].map(String::from))
        };
        let negative = frame.negative.as_ref().map(inner).map_or(Some(None), |it| it.map(Some))?;
        let inside = Frame { positive: inner(&frame.positive)?, negative, minus: frame.minus };
        let call = self
            .calls(&inside, &inside.text(), &|it| format!("{before}{it}{suffix}"))
            .filter(|_| self.multipliers.is_empty())?;
        let template = self.request.between(before, &call.template, suffix);
        Some(call.within(template, 10))
    }

    /// The picture has stand-ins for those characters, and `translate` puts them right.
    fn with_stand_ins(&self, frame: &Frame) -> Option<Suggestion> {
        let (text, format) = (frame.text(), format_with(&self.settings(frame), "")?);
        let is_active = |c: &char| {
            format.property_of(*c).is_some() && self.multipliers.iter().all(|(_, own)| own != c)
        };
        let active = String::from_iter(IndexSet::<char>::from_iter(text.chars().filter(is_active)));
        let is_free = |c: &char| {
            format.property_of(*c).is_none()
                && self.request.examples.iter().all(|it| !it.text.contains(*c))
        };
        let stand_ins =
            String::from_iter("_~^|!@=+?*/\\".chars().filter(is_free).take(active.chars().count()));
        let translate =
            |text: &str, from: &str, to: &str| {
                String::from_iter(text.chars().map(|c| {
                    from.chars().zip(to.chars()).find(|it| it.0 == c).map_or(c, |it| it.1)
                }))
            };
        let hide =
            |affixes: &Affixes| affixes.each_ref().map(|it| translate(it, &active, &stand_ins));
        let inside = Frame {
            positive: hide(&frame.positive),
            negative: frame.negative.as_ref().map(hide),
            minus: frame.minus,
        };
        let call =
            self.calls(&inside, &inside.text(), &|it| translate(&it, &stand_ins, &active))?;
        let template = format!(
            "translate({}, {}, {})",
            call.template,
            self.request.string(&stand_ins),
            self.request.string(&active)
        );
        Some(call.within(template, 16))
    }

    fn candidates(&self) -> Vec<Suggestion> {
        let mut all = Vec::new();
        for frame in Frame::all(&self.shapes(Some(false)), &self.shapes(Some(true))) {
            let plain = self.calls(&frame, &frame.text(), &|it| it);
            let is_simple =
                plain.as_ref().is_some_and(|it| it.cost < 16 || self.step != Step::None);
            all.extend(plain);
            if is_simple {
                break;
            }
            all.extend(self.with_text_outside(&frame).or_else(|| self.with_stand_ins(&frame)));
        }
        all
    }
}

/// The percent or per-mille signs that some shapes may have, for the values that they show.
fn multipliers(examples: &[&(Number, Shape)]) -> Vec<Option<Multiplier>> {
    let is_times =
        |factor: f64| examples.iter().all(|(value, shape)| shape.is_near(value.to_f64() * factor));
    let once_in_each = |c: &char| {
        examples
            .iter()
            .all(|(_, it)| it.prefix.matches(*c).count() + it.suffix.matches(*c).count() == 1)
    };
    let text =
        examples.first().map(|(_, it)| format!("{}{}", it.prefix, it.suffix)).unwrap_or_default();
    let mut all = Vec::from_iter(is_times(1.0).then_some(None));
    for (property, factor) in [(Property::Percent, 100.0), (Property::PerMille, 1000.0)] {
        let signs = property
            .default_value()
            .chars()
            .chain(text.chars().rev().filter(|it| !it.is_whitespace()));
        all.extend(
            signs
                .filter(|it| is_times(factor) && once_in_each(it))
                .take(1)
                .map(|it| Some((property, it))),
        );
    }
    all
}

/// The same for all examples. A negative sub-picture may have a sign that the positive one lacks.
fn multipliers_of_both(examples: &[(Number, Shape)]) -> Vec<Vec<Multiplier>> {
    let alike = multipliers(&Vec::from_iter(examples));
    if !alike.is_empty() {
        return alike.into_iter().map(Vec::from_iter).collect();
    }
    let (negative, positive): (Vec<_>, Vec<_>) = examples.iter().partition(|it| it.0.is_negative());
    let (negative, positive) = (multipliers(&negative), multipliers(&positive));
    positive
        .iter()
        .flat_map(|a| negative.iter().map(move |b| a.iter().chain(b).copied().collect()))
        .collect()
}

fn with_step(request: &Request, step: Step, skipped: (usize, usize)) -> Option<Vec<Suggestion>> {
    let finite = request.examples.iter().filter_map(|it| match &it.value {
        Value::Number(value) if value.to_f64().is_finite() => Some((value, &*it.text)),
        _ => None,
    });
    let (values, texts): (Vec<_>, Vec<_>) = finite.unzip();
    let texts = Option::<Vec<_>>::from_iter(texts.into_iter().map(|it| cut(it, skipped)))?;
    let zero = texts.first().and_then(|[_, body, _]| zero_of(body.chars().next()?)).unwrap_or('0');
    let mut all = Vec::new();
    for signs in Signs::all(&texts) {
        let Some(shapes) =
            Option::<Vec<_>>::from_iter(texts.iter().map(|it| Shape::read(*it, signs)))
        else {
            continue;
        };
        let decimals = shapes.iter().map(Shape::decimals).max().unwrap_or(0);
        let values = Option::<Vec<_>>::from_iter(values.iter().map(|it| step.apply(it, decimals)))?;
        let examples = &Vec::from_iter(values.into_iter().zip(shapes));
        for multipliers in multipliers_of_both(examples) {
            all.extend(Reading { request, step, signs, zero, multipliers, examples }.candidates());
        }
    }
    Some(all).filter(|it| !it.is_empty())
}

/// Those of the first way to read the texts that gives any. If they are odd, a later way may
/// give simpler ones.
pub fn candidates(request: &Request) -> Vec<Suggestion> {
    let cuts = [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0)];
    let ways = STEPS.into_iter().flat_map(|step| cuts.map(|skipped| (step, skipped)));
    // The digits that are taken for text must not be the ones that make the value wrong.
    let is_text = |(first, last): (usize, usize)| {
        let is_apart = |text: &str| text.contains(|c: char| c.is_alphabetic() || c.is_whitespace());
        let holds = |[prefix, _, suffix]: [&str; 3]| {
            (first == 0 || prefix.rsplit(char::is_numeric).next().is_some_and(is_apart))
                && (last == 0 || suffix.split(char::is_numeric).next().is_some_and(is_apart))
        };
        request.examples.iter().filter_map(|it| cut(&it.text, (first, last))).all(holds)
    };
    let mut found = ways.filter_map(|(step, skipped)| {
        is_text(skipped).then(|| with_step(request, step, skipped))?
    });
    let least = |all: &[Suggestion]| all.iter().map(|it| it.cost).min();
    let first = found.next().unwrap_or_default();
    let is_odd = least(&first) > Some(ODD_COST);
    let simpler = is_odd.then(|| found.find(|it| least(it) < least(&first))).flatten();
    [first, simpler.unwrap_or_default()].concat()
}
