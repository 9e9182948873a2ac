//! Changes how the call at the cursor rounds.

use numpic_base::picture::number::Picture;
use numpic_base::value::{Number, Rounding, decimal};
use numpic_check::rules::rewrite::Rewrite;
use numpic_check::rules::rewrite::rounding::Rounded;
use numpic_check::semantics::PictureKind;
use numpic_eval::Node;

use super::format_calls::Usage;
use super::preview::{Preview, Subject};
use super::{Choice, View};

const MODES: [(Rounding, &str); 4] = [
    (Rounding::HalfToCeiling, "Round half up"),
    (Rounding::HalfAwayFromZero, "Round half away from zero"),
    (Rounding::HalfToEven, "Round half to even"),
    (Rounding::TowardZero, "Cut off"),
];

/// Values in units of the last decimal that is kept. The last ones are halves that a double misses.
const SAMPLES: [&str; 7] = ["12.5", "-12.5", "13.5", "12.7", "267.5", "100.5", "101.5"];

/// Says what a way of rounding changes, for the first sample that it does change. `results` gives
/// the new text and the old one, for a sample and what that rounds to.
fn change(
    places: u32,
    mode: Rounding,
    results: impl Fn(&Number, &Number) -> Option<[String; 2]>,
) -> Option<String> {
    SAMPLES.iter().find_map(|units| {
        let value = Number::Decimal(decimal::from_scientific(&format!("{units}e-{places}")));
        let [new, old] = results(&value, &value.round(places.into(), mode).ok()?)?;
        (new != old).then(|| format!("{value} gives {new}, not {old}"))
    })
}

/// What a picture prints for a rounded value and for the value itself, on a processor where they differ.
fn printed(preview: &Preview, value: &Number, rounded: &Number) -> Option<[String; 2]> {
    let [new, old] = [rounded, value].map(|it| preview.sample(&it.to_string(), ""));
    let mut pairs = new?.results.into_iter().zip(old?.results);
    pairs.find_map(|(new, old)| Some([new.ok()?, old.ok()?]).filter(|[new, old]| new != old))
}

impl<'a> View<'a> {
    fn choices(
        &self,
        change: impl Fn(Rounding) -> Option<String>,
        write: impl Fn(&mut Rewrite, Rounding) -> Option<()>,
    ) -> Vec<Choice> {
        let choice = |(mode, name): (Rounding, &str)| {
            let (title, mut rewrite) =
                (format!("{name}: {}", change(mode)?), Rewrite::new(self.file));
            write(&mut rewrite, mode)?;
            Some(Choice { title, edits: rewrite.finish()? })
        };
        MODES.into_iter().filter_map(choice).collect()
    }

    fn of_rounding(&self, node: &Node<'_, 'a>) -> Option<Vec<Choice>> {
        let (rounded, current) = Rounded::of_call(&self.semantics, node.expr, node.scope)?;
        let results = |value: &Number, new: &Number| {
            Some([new.to_string(), value.round(rounded.places.into(), current).ok()?.to_string()])
        };
        // The double 0.29 * 100 is just below 29, so its error has to go before it is cut off.
        let for_mode =
            |mode| if mode == Rounding::TowardZero { rounded } else { rounded.as_it_is() };
        Some(self.choices(
            |mode| change(rounded.places, mode, results),
            |rewrite, mode| for_mode(mode).replace_call(rewrite, node, mode),
        ))
    }

    fn of_formatting(&self, node: &Node<'_, 'a>) -> Option<Vec<Choice>> {
        let (semantics, scope) = (&self.semantics, node.scope);
        let call =
            semantics.format_call(node.expr, scope).filter(|it| it.kind == PictureKind::Number)?;
        let value = call.value?;
        let pictures = semantics.trace(call.picture, node);
        let [picture] = &pictures[..] else { return None };
        let mut all = None;
        let usage = Usage { node, call: &call, picture, supposed: None };
        let of_preview = |preview: &Preview| {
            let Subject::Number(format, _) = preview.subject else { return None };
            let parsed = Picture::parse(&picture.text, format).ok()?;
            let places =
                parsed.positive.places().filter(|it| Some(*it) == parsed.negative.places())?;
            // A value that is rounded already has to be changed where it is rounded.
            if Rounded::is_rounded(semantics, value, scope) {
                return None;
            }
            let rounded = Rounded::new(semantics, value, places, scope);
            Some(self.choices(
                |mode| change(places, mode, |value, new| printed(preview, value, new)),
                |rewrite, mode| rounded.wrap_argument(rewrite, scope, mode),
            ))
        };
        self.previews(&usage, |preview, _| all = all.take().or_else(|| of_preview(preview)))
            .ok()?;
        all.filter(|_| !picture.is_partial && !picture.is_default)
    }
}

/// The other ways in which the innermost rounding or `format-number` around an offset could round.
pub fn roundings(view: &View, offset: usize) -> Vec<Choice> {
    view.innermost(offset, |node, _| view.of_rounding(node).or_else(|| view.of_formatting(node)))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use numpic_base::value::Processor;
    use numpic_check::rules::apply;
    use numpic_eval::Answer;

    use crate::{at_cursor, evaluate_text};

    fn choices(fixture: &str) -> Vec<(String, String)> {
        at_cursor(fixture, |view, offset| {
            let all = super::roundings(view, offset).into_iter();
            all.map(|it| (it.title, apply(&view.file.text, &it.edits))).collect()
        })
    }

    #[test]
    fn a_rounding_gets_the_three_other_ways() {
        let all = choices("$0round(a) * 2");
        let titles = Vec::from_iter(all.iter().map(|it| &*it.0));
        assert_eq!(
            titles,
            [
                "Round half away from zero: -12.5 gives -13, not -12",
                "Round half to even: 12.5 gives 12, not 13",
                "Cut off: 12.5 gives 12, not 13"
            ]
        );
        assert_eq!(all[1].1, "round-half-to-even(a) * 2");
        assert_eq!(all[2].1, "(a - a mod 1) * 2");
    }

    #[test]
    fn a_formatting_call_is_left_alone_where_the_picture_does_not_decide() {
        for code in [
            "$0format-number(round(a * 100) div 100, '0.00')",
            "$0format-number(a, '0.0e0')",
            "$0format-number(a, b)",
        ] {
            assert_eq!(choices(code), []);
        }
    }

    #[test]
    fn each_way_of_a_formatting_call_is_right_on_each_processor() {
        let values = ["0.125", "-0.125", "1.005", "2.675", "-2.675", "0.29", "0.127"];
        let wanted = |title: &str| match title.split_once(':').unwrap().0 {
            "Round half up" => "0.13 -0.12 1.01 2.68 -2.67 0.29 0.13",
            "Round half away from zero" => "0.13 -0.13 1.01 2.68 -2.68 0.29 0.13",
            "Round half to even" => "0.12 -0.12 1.00 2.68 -2.68 0.29 0.13",
            _ => "0.12 -0.12 1.00 2.67 -2.67 0.29 0.12",
        };
        for (version, processors, count) in
            [("1.0", &Processor::ALL[..], 4), ("2.0", &[Processor::Saxon], 3)]
        {
            let all = choices(&format!(
                "//- a.xsl {version} template\n<p a=\"{{$0format-number(VALUE, '0.00')}}\"/>"
            ));
            assert_eq!(all.len(), count, "{all:?}");
            for ((title, text), processor) in
                all.iter().flat_map(|it| processors.iter().map(move |on| (it, *on)))
            {
                let code = text.split(['{', '}']).nth(1).unwrap().replace("&lt;", "<");
                let xpath = (version == "1.0").then_some(numpic_model::project::Version::V1);
                let result = |value| match evaluate_text(
                    &code.replace("VALUE", &format!("number('{value}')")),
                    xpath,
                    Some(processor),
                ) {
                    Answer::Items(items) => items[0].1.clone(),
                    _ => panic!("{code}"),
                };
                assert_eq!(values.map(result).join(" "), wanted(title), "{code} on {processor:?}");
            }
        }
    }
}
