//! Drawn edits to a real stylesheet. A refactoring is only meant to change nothing; the processor
//! tells whether it does.

use std::ops::Range;

use fastrand::Rng;
use regex::Regex;

use crate::generate::pick;

/// A file with one numeric call that a run reaches.
pub struct Site<'s> {
    pub text: &'s str,
    pub call: Range<usize>,
}

/// What an edit does, in words, and the new text of its file.
pub type Edit = (&'static str, String);

impl Site<'_> {
    fn with(&self, range: Range<usize>, new: &str) -> String {
        [&self.text[..range.start], new, &self.text[range.end..]].concat()
    }

    fn with_call(&self, form: &str) -> String {
        self.with(self.call.clone(), &form.replace('§', &self.text[self.call.clone()]))
    }

    fn name(&self) -> &str {
        self.text[self.call.clone()].split('(').next().unwrap().trim()
    }

    fn gives_number(&self) -> bool {
        !["format", "date", "time"].iter().any(|word| self.name().contains(word))
    }

    /// The match of a pattern that has the call in it.
    fn around(&self, pattern: &str) -> Option<regex::Captures<'_>> {
        let covers = |it: &regex::Captures| it.get(0).unwrap().range().contains(&self.call.start);
        Regex::new(pattern).unwrap().captures_iter(self.text).find(covers)
    }

    /// Rewrites the `xsl:value-of` around the call. `§` stands for its expression.
    fn with_value_of(&self, form: &str) -> Option<String> {
        let found = self.around(r#"<xsl:value-of\s+select="([^"]*)"\s*/>"#)?;
        Some(self.with(found.get(0)?.range(), &form.replace('§', &found[1])))
    }

    fn with_picture(&self, change: impl Fn(&str) -> String) -> Option<String> {
        let call =
            Some(&self.text[self.call.clone()]).filter(|_| self.name() == "format-number")?;
        let picture =
            Regex::new(r"'([#0][#0., ]*)'").unwrap().captures_iter(call).last()?.get(1)?;
        Some(self.with(
            self.call.start + picture.start()..self.call.start + picture.end(),
            &change(picture.as_str()),
        ))
    }

    fn template(&self) -> Option<Range<usize>> {
        Some(self.around(r"(?s)<xsl:template\s[^>]*[^/]>.*?</xsl:template>")?.get(0)?.range())
    }

    fn with_renamed_variable(&self) -> Option<String> {
        let template = self.template()?;
        let own = &self.text[template.clone()];
        let name = regex::escape(
            &Regex::new(r#"<xsl:variable name="([^"]+)""#).unwrap().captures(own)?[1],
        );
        let uses = Regex::new(&format!(r#"(<xsl:variable name="|\$){name}([^\w.-])"#)).unwrap();
        Some(self.with(template, &uses.replace_all(own, "${1}renamed-variable$2")))
    }

    fn with_moved_template(&self) -> Option<String> {
        let (template, end) = (self.template()?, self.text.rfind("</xsl:")?);
        let moved = self.with(end..end, &self.text[template.clone()]);
        Some([&moved[..template.start], &moved[template.end..]].concat())
    }

    pub fn refactoring(&self, rng: &mut Rng) -> Option<Edit> {
        let variable = r#"<xsl:if test="true()"><xsl:variable name="v-0" select="§"/><xsl:value-of select="$v-0"/></xsl:if>"#;
        let tree = r#"<xsl:if test="true()"><xsl:variable name="v-0"><xsl:value-of select="§"/></xsl:variable><xsl:copy-of select="$v-0"/></xsl:if>"#;
        Some(match rng.u8(..8) {
            0 => ("brackets", self.with_call("(§)")),
            1 if self.gives_number() => ("times one", self.with_call("(1 * §)")),
            2 => ("a variable", self.with_value_of(variable)?),
            3 => ("a temporary tree", self.with_value_of(tree)?),
            4 => ("concat", self.with_value_of(r#"<xsl:value-of select="concat('', §)"/>"#)?),
            5 => ("another spelling", self.with_picture(|it| format!("#{it}"))?),
            6 => ("a renamed variable", self.with_renamed_variable()?),
            7 => ("a moved template", self.with_moved_template()?),
            _ => return None,
        })
    }

    pub fn change(&self, rng: &mut Rng) -> Option<Edit> {
        let other = match self.name() {
            "round" | "abs" | "number" => pick(rng, &["floor", "ceiling"]),
            "sum" => "count",
            "xs:decimal" => pick(rng, &["xs:integer", "number"]),
            own => own,
        };
        let name = self.call.start..self.call.start + self.name().len();
        Some(match rng.u8(..9) {
            0 if self.gives_number() => ("plus one", self.with_call("(§ + 1)")),
            1 if self.gives_number() => ("the other sign", self.with_call("(-§)")),
            2 if self.gives_number() => ("a factor", self.with_call("(§ * 1.5)")),
            3 if other != self.name() => ("another function", self.with(name, other)),
            4 => ("one more decimal", self.with_picture(|it| format!("{it}0"))?),
            5 => (
                "one decimal less",
                self.with_picture(|it| it.strip_suffix(['0', '#']).unwrap_or(it).into())?,
            ),
            6 => ("a value is left out", self.with_value_of("")?),
            7 => (
                "a value is added",
                self.with_value_of(r#"<xsl:value-of select="concat(§, ' ', 7 * count(*))"/>"#)?,
            ),
            8 if self.name() == "format-number" => {
                ("another amount", self.with(name.end + 1..name.end + 1, "0.01 + "))
            }
            _ => return None,
        })
    }
}
