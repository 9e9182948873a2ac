//! The places that a repair edits, and the code that those do not affect.

use std::sync::{Arc, OnceLock};

use numpic_check::rules::{Diagnostic, Edit};
use numpic_eval::relevance::SkippedCode;
use numpic_model::project::Location;

use crate::{Program, Report};

/// The expression of a finding, and the places of some edits in its file.
pub fn edited_places<'e>(
    finding: &Diagnostic,
    edits: impl IntoIterator<Item = &'e Edit>,
) -> Vec<Location> {
    let place = |it: &Edit| Location { path: finding.location.path.clone(), span: it.span };
    edits.into_iter().map(place).chain([finding.location.clone()]).collect()
}

/// Some edited places in the code as it is, or in a draft. It remembers what they do not affect.
pub struct Places {
    all: Vec<Location>,
    /// By the index of a program.
    unaffected: Vec<OnceLock<Option<Arc<SkippedCode>>>>,
}

impl Places {
    pub fn new(all: Vec<Location>, programs: usize) -> Places {
        Places { all, unaffected: (0..programs).map(|_| OnceLock::new()).collect() }
    }

    /// What a run of the program with an index may skip, since it does not depend on these places.
    pub fn unaffected(&self, index: usize, program: &Program) -> Option<Arc<SkippedCode>> {
        self.unaffected[index].get_or_init(|| program.unaffected_by(&self.all)).clone()
    }
}

/// What all candidates for one finding edit.
pub struct Edited {
    /// The expression of the finding, and that in its helper.
    expressions: Vec<Location>,
    pub places: Places,
}

impl Edited {
    pub fn new<'e>(
        finding: &Diagnostic,
        edits: impl IntoIterator<Item = &'e Edit>,
        programs: usize,
    ) -> Edited {
        let helper = finding.helper.as_ref().map(|(file, span)| file.location(*span));
        let mut all = edited_places(finding, edits);
        all.extend(helper.clone());
        let expressions = helper.into_iter().chain([finding.location.clone()]).collect();
        Edited { expressions, places: Places::new(all, programs) }
    }

    /// Whether an expression is a part of that of the finding, or has an edit in it.
    pub fn is_repaired(&self, Location { path, span }: &Location) -> bool {
        self.expressions.iter().any(|it| it.path == *path && it.span.overlaps(*span))
            || self.places.all.iter().any(|it| it.path == *path && span.covers(it.span))
    }

    /// How many nodes the repaired expressions have read in a run.
    pub fn nodes_read(&self, reports: &[Report]) -> usize {
        let readings = reports.iter().take(1).flat_map(|it| &it.readings);
        let own = readings.filter(|(location, _)| self.is_repaired(location));
        own.map(|(_, it)| it.nodes.len()).max().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use numpic_base::text::Span;
    use numpic_base::value::Processor;
    use numpic_check::rules::testing::Fixture;
    use numpic_model::document::parse_at;

    use super::*;
    use crate::Wants;

    /// What some code prints with a digit for its `§`, if it skips all that this digit does not affect.
    fn printed(code: &str, digit: char) -> String {
        let fixture = Fixture::new(&code.replace('§', &format!("({digit}  )")));
        let (file, workspace) = (&fixture.files[0], &fixture.workspace);
        let program = Program::new(workspace.own_entries(file).remove(0), workspace);
        let place = file.location(Span::at(file.text.find("  )").unwrap()));
        let skipped = Places::new(vec![place], 1).unaffected(0, &program);
        let input = parse_at("<r><a n='1'>p</a><a n='2'>q</a></r>", &file.path).unwrap();
        let wants = Wants { printout: true, skipped, ..Wants::default() };
        let report = program.run(Some(&input), Processor::W3c, &wants);
        let messages = report.verdicts.iter().map(|it| &*it.message);
        report.printout.iter().map(|it| &*it.text).chain(messages).collect()
    }

    fn on_both(code: &str) -> String {
        ['1', '2']
            .map(|digit| printed(code, digit).split_whitespace().collect::<String>())
            .join(" ")
    }

    fn of_stylesheet(declarations: &str, body: &str) -> String {
        on_both(&format!(
            "//- a.xsl 3.0\n{declarations}<xsl:template match='/r'><xsl:value-of select='7 * 7'/>{body}</xsl:template>"
        ))
    }

    #[test]
    fn a_run_follows_an_edit_through_variables_functions_and_parameters() {
        let declarations = "<xsl:function name='f:f'><xsl:sequence select='$g'/></xsl:function>
            <xsl:template name='t'><xsl:param name='p'/><xsl:value-of select='$p'/></xsl:template>
            <xsl:variable name='g' select='§'/>";
        let call = "<xsl:call-template name='t'><xsl:with-param name='p' select='f:f()'/></xsl:call-template>";
        assert_eq!(of_stylesheet(declarations, call), "1 2");
    }

    #[test]
    fn a_run_skips_nothing_that_an_edit_steers() {
        let [yes, no] = ["yes", "no"].map(|it| format!("<xsl:text>{it}</xsl:text>"));
        assert_eq!(of_stylesheet("", &format!("<xsl:if test='§ = 2'>{yes}</xsl:if>")), " yes");
        let choice = format!(
            "<xsl:choose><xsl:when test='§ = 2'>{yes}</xsl:when><xsl:otherwise>{no}</xsl:otherwise></xsl:choose>"
        );
        assert_eq!(of_stylesheet("", &choice), "no yes");
        let sorted = "<xsl:for-each select='a'><xsl:sort select='abs(@n - §)'/><xsl:value-of select='.'/></xsl:for-each>";
        assert_eq!(of_stylesheet("", sorted), "pq qp");
        let rule = format!("<xsl:template match='a[@n = §]'>{yes}</xsl:template>");
        assert_eq!(of_stylesheet(&rule, "<xsl:apply-templates/>"), "49yesq 49pyes");
    }

    #[test]
    fn a_schema_makes_the_checks_that_an_edit_affects() {
        let of_schema = |content: &str| {
            on_both(&format!(
                "//- a.sch\n<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2' \
                 xmlns:xsl='http://www.w3.org/1999/XSL/Transform'><ns prefix='f' uri='urn:f'/>{content}\
                 <pattern><rule context='r'><report test='7 * 7'>other</report></rule></pattern></schema>"
            ))
        };
        let function = "<xsl:function name='f:f'><xsl:sequence select='§'/></xsl:function>
            <pattern><rule context='r'><report test='f:f() = 2'>two</report></rule></pattern>";
        assert_eq!(of_schema(function), " two");
        let context = "<pattern><rule context='a[@n = §]'><assert test='.'/></rule>
            <rule context='a'><report test='.'><value-of select='.'/></report></rule></pattern>";
        assert_eq!(of_schema(context), "q p");
        let parameter = "<pattern abstract='true' id='p'><rule context='r'><report test='$x = 2'>two</report></rule></pattern>
            <pattern is-a='p'><param name='x' value='§'/></pattern>";
        assert_eq!(of_schema(parameter), " two");
    }
}
