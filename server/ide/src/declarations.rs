//! The hovers of a decimal format and of `xsl:number`.

use numpic_base::picture::{Numbering, Part, Property};
use numpic_base::text::Span;
use numpic_base::value::{AtomicType, Outcome, Rounding};
use numpic_model::host::{Content, FormatName, NumberInstruction};
use numpic_model::project::{FormatLookup, PartRef};

use super::preview::{Preview, Subject};
use super::{Card, View};

impl<'a> View<'a> {
    pub(crate) fn decimal_format_card(&self, offset: usize) -> Option<(Span, Card)> {
        let (part_ref, declaration) = self
            .file
            .formats()
            .find(|(part_ref, one)| part_ref.place(one.span).contains(offset))?;
        let name = match &declaration.name {
            FormatName::Named(name) => Some(name),
            FormatName::Default => None,
            FormatName::Unknown => return None,
        };
        let FormatLookup::Found(resolved) = self.context.formats(part_ref).first()?.1.get(name)
        else {
            return None;
        };
        let mut card = Card::default();
        let merged = (resolved.declarations.len() > 1)
            .then(|| format!("merged from {} declarations", resolved.declarations.len()));
        card.facts(
            [name.map_or("Default decimal format".into(), |name| {
                format!("Decimal format \"{}\"", name.local())
            })]
            .into_iter()
            .chain(merged)
            .collect(),
        );
        if let Some(setting) = declaration.settings.iter().find(|setting| {
            part_ref.place(setting.name_span.to(setting.value_span)).contains(offset)
        }) {
            card.prose(format!(
                "`{}`: {}",
                setting.property.name(),
                setting.property.description()
            ));
        }
        let row = |property: Property| match resolved.format.rendition(property) {
            _ if resolved.open.contains(&property) => {
                (vec![property.name().into(), "unknown".into()], "")
            }
            value => (
                vec![property.name().into(), format!("\"{value}\"")],
                if value == property.default_value() { "default" } else { "" },
            ),
        };
        let titles = (vec!["property".into(), "value".into()], "");
        card.table(&Vec::from_iter([titles].into_iter().chain(Property::all().map(row))));
        let picture = resolved.format.localize("#,##0.00");
        let processors = &self.semantics.language(part_ref, declaration.level).processors()[..1];
        let preview = Preview {
            picture: &picture,
            subject: Subject::Number(&resolved.format, AtomicType::Decimal),
            processors,
            language: None,
        };
        if resolved.open.is_empty()
            && !resolved.invalid
            && let Some(Ok(result)) =
                preview.sample("-1234567.89", "").and_then(|mut row| row.results.pop())
        {
            card.verbatim(&format!("{picture} prints -1234567.89 as {result}"));
        }
        Some((part_ref.place(declaration.span), card))
    }

    /// The numbering of an instruction, if its attributes are constant.
    pub(crate) fn numbering(
        &self,
        part_ref: PartRef<'a>,
        instruction: &'a NumberInstruction,
    ) -> Outcome<Numbering> {
        let processor = self.semantics.language(part_ref, part_ref.statics().level).processors()[0];
        Numbering::read(processor, |name| {
            instruction
                .attributes
                .iter()
                .find(|(known, _)| known == name)
                .map(|(_, content)| self.semantics.text_of(part_ref, content))
                .transpose()
        })
    }

    /// The parts of the `format` attribute, with their spans in the file.
    pub(crate) fn numbering_parts(
        &self,
        part_ref: PartRef<'a>,
        instruction: &NumberInstruction,
    ) -> Vec<Part> {
        let Some((_, Content::Text(format))) =
            instruction.attributes.iter().find(|(name, _)| name == "format")
        else {
            return Vec::new();
        };
        let parts = Numbering { format: format.text.to_string(), ..Numbering::default() }.parts();
        parts
            .into_iter()
            .map(|part| Part { span: part_ref.written(&format.mapping, part.span), ..part })
            .collect()
    }

    /// Lists of numbers to preview, the instruction's own constant value first.
    pub(crate) fn numbering_samples(
        &self,
        part_ref: PartRef<'a>,
        instruction: &'a NumberInstruction,
        numbering: &Numbering,
    ) -> Vec<(Vec<u64>, &'static str)> {
        let constant = instruction.value.and_then(|site| {
            let site = part_ref.part().site(site);
            let value = self
                .semantics
                .value(site.expr()?, &self.semantics.scope(part_ref, site))
                .ok()
                .filter(|value| (1..=20).contains(&value.len()))?;
            let whole = |item: &numpic_eval::Item| {
                item.as_atomic()?
                    .as_number()?
                    .round(0, Rounding::HalfToCeiling)
                    .ok()?
                    .exact()?
                    .to_string()
                    .parse()
                    .ok()
            };
            value.iter().map(whole).collect::<Option<Vec<u64>>>()
        });
        let own = self
            .samples(part_ref.place(instruction.span).start())
            .into_iter()
            .filter_map(|sample| sample.parse().ok())
            .map(|number| vec![number]);
        let usual = match numbering.token_count() {
            count if instruction.multiple_levels || count > 1 => {
                vec![vec![2, 3], vec![1], vec![2, 3, 4], vec![12, 27, 4, 5]]
            }
            _ => vec![vec![4], vec![1], vec![2], vec![27], vec![1234]],
        };
        constant
            .map(|numbers| (numbers, "this value"))
            .into_iter()
            .chain(own.chain(usual).map(|numbers| (numbers, "")))
            .collect()
    }

    pub(crate) fn number_card(&self, offset: usize) -> Option<(Span, Card)> {
        let mut all = self.file.all(|part| &part.numberings);
        let (part_ref, instruction) =
            all.find(|(part_ref, one)| part_ref.place(one.span).contains(offset))?;
        let mut card = Card::default();
        let Ok(numbering) = self.numbering(part_ref, instruction) else {
            card.prose("`xsl:number`: no preview, since an attribute is not constant.");
            return Some((part_ref.place(instruction.span), card));
        };
        card.prose(format!(
            "`xsl:number` with the format {}",
            super::card::code(&numbering.format)
        ));
        let row = |(numbers, note): (Vec<u64>, &'static str)| {
            let label = numbers.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
            (vec![label, numbering.format_started(&numbers).unwrap_or("unknown".into())], note)
        };
        let rows = self.numbering_samples(part_ref, instruction, &numbering).into_iter().map(row);
        card.table(
            &[(vec!["number".into(), "result".into()], "")]
                .into_iter()
                .chain(rows)
                .collect::<Vec<_>>(),
        );
        match self
            .numbering_parts(part_ref, instruction)
            .into_iter()
            .find(|part| part.span.contains(offset))
        {
            Some(part) => card.facts(vec![part.span.of(&self.file.text).into(), part.role]),
            None => card.facts(
                numbering
                    .parts()
                    .into_iter()
                    .filter(|part| part.role.starts_with("level"))
                    .map(|part| part.role)
                    .collect(),
            ),
        }
        Some((part_ref.place(instruction.span), card))
    }
}
