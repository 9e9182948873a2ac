//! Which texts of an input each assertion of a schema reads. When only some texts change, a probe
//! or an editor repeats only the assertions that read them.

use numpic_model::document::{NodeRef, TextRange};

/// One assertion on one node. Each number is an index into the list of what is around it.
#[derive(Clone, Copy)]
pub struct Check {
    pub(crate) pattern: usize,
    pub(crate) rule: usize,
    pub(crate) node: (u32, u32),
    pub(crate) assertion: usize,
}

#[derive(Default)]
pub struct Footprint {
    /// In the order in which they are made, each with what it and the variables of its rule read.
    pub(crate) checks: Vec<(Check, Vec<TextRange>)>,
    /// What any check may depend on: the contexts of rules, keys, and variables outside rules.
    pub(crate) shared: Vec<TextRange>,
    /// The indexes of the checks that have fired, in order.
    pub(crate) fired: Vec<usize>,
}

impl Footprint {
    /// The checks that may go otherwise on a changed input. `None` is for all of them.
    pub fn affected(&self, original: &NodeRef, changed: &NodeRef) -> Option<Vec<Check>> {
        self.affected_and(&[], original, changed)
    }

    /// The same with those that have fired on the original. No other check fires on the changed input.
    pub(crate) fn may_fire(&self, original: &NodeRef, changed: &NodeRef) -> Option<Vec<Check>> {
        self.affected_and(&self.fired, original, changed)
    }

    fn affected_and(
        &self,
        others: &[usize],
        original: &NodeRef,
        changed: &NodeRef,
    ) -> Option<Vec<Check>> {
        let altered = original.texts_altered_in(changed)?;
        let is_altered =
            |read: &[TextRange]| read.iter().any(|read| altered.iter().any(|it| read.covers(*it)));
        let all = self.checks.iter().enumerate();
        let affected = all
            .filter(|(index, (_, read))| is_altered(read) || others.binary_search(index).is_ok());
        (!is_altered(&self.shared)).then(|| affected.map(|(_, (check, _))| *check).collect())
    }
}

#[cfg(test)]
mod tests {
    use numpic_base::value::Processor;
    use numpic_check::rules::testing::Fixture;
    use numpic_eval::Optimisation;
    use numpic_model::document::parse_at;

    use crate::{Program, Wants};

    const SCHEMA: &str = "//- a.sch
<schema xmlns='http://purl.oclc.org/dsdl/schematron' xmlns:xsl='http://www.w3.org/1999/XSL/Transform' queryBinding='xslt2'>
<ns prefix='f' uri='urn:f'/><let name='limit' value='number(/r/limit)'/><xsl:key name='k' match='rate' use='@id'/>
<xsl:function name='f:net'><xsl:param name='l'/><xsl:sequence select='$l/qty * $l/price'/></xsl:function>
<pattern><let name='fee' value='number(/r/fee)'/>
<rule context='line[@kind = 1]'><let name='net' value='f:net(.)'/>
  <assert id='A' test='$net lt $limit'/><assert id='B' test='number(price) gt $fee'/><assert id='C' test=\"key('k', @ref) = 1\"/></rule>
<rule context='r'><assert id='D' test='total = sum(line/f:net(.))'/><assert id='E' test='string-length(note) = 1'/>
  <assert id='F' test='$limit gt 5'/></rule></pattern></schema>";

    /// Each `#` is a text that is changed in turn.
    const INPUT: &str = "<r><limit>#0</limit><fee>0.#</fee><rate id='#'>#</rate><note><b>#</b></note>\
        <line kind='#' ref='#'><qty>#</qty><price>#</price></line><total>#</total><idle>#</idle></r>";

    #[test]
    fn the_affected_checks_have_all_the_verdicts_that_change() {
        let fixture = Fixture::new(SCHEMA);
        let (file, workspace) = (&fixture.files[0], &fixture.workspace);
        let program = Program::new(workspace.own_entries(file).remove(0), workspace);
        let parse =
            |text: &str| parse_at(&text.replace('#', "1"), &file.path.with_file_name("in.xml"));
        let wants = Wants { optimisation: Optimisation::Never, ..Wants::default() };
        let logged = parse(INPUT).unwrap().with_text_log().unwrap();
        let report = program.run(Some(&logged), Processor::W3c, &wants);
        assert_eq!((report.decided, report.fired), (6, 0));
        let (footprint, original) = (report.footprint.unwrap(), parse(INPUT).unwrap());
        let mut counts = Vec::new();
        for (at, _) in INPUT.match_indices('#') {
            for value in ["0", "77"] {
                let changed = parse(&[&INPUT[..at], value, &INPUT[at + 1..]].concat()).unwrap();
                let fired = |only_checks| {
                    let wants = Wants { only_checks, ..Wants::default() };
                    let report = program.run(Some(&changed), Processor::W3c, &wants);
                    Vec::from_iter(report.verdicts.into_iter().map(|verdict| verdict.id))
                };
                let affected = footprint.affected(&original, &changed);
                counts.extend((value == "0").then(|| affected.as_ref().map(Vec::len)));
                assert_eq!(fired(affected), fired(None), "{value} at {at}");
            }
        }
        let all = None;
        let expected =
            [all, all, all, Some(1), Some(1), all, Some(1), Some(4), Some(4), Some(1), Some(0)];
        assert_eq!(counts, expected);
    }
}
