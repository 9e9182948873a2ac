//! Takes back the fixes that the whole picture does not bear out.

use foldhash::HashMap;
use numpic_base::text::Span;
use numpic_base::value::Code;
use numpic_model::host::Host;
use numpic_model::project::{Context, File};

use super::{Diagnostic, Edit};
use crate::semantics::Traced;

/// Whether some code may catch an error, and so work today because of the very failure that a fix
/// removes.
fn may_catch(file: &File) -> bool {
    match file.module.host {
        Host::XQuery => file.text.contains("catch"),
        _ => file.module.units.iter().any(|unit| unit.has_try),
    }
}

pub(super) fn withhold_fixes(context: &Context, found: &mut [Diagnostic]) {
    let has_catch = std::cell::LazyCell::new(|| context.files().any(may_catch));
    for diagnostic in found.iter_mut().filter(|it| !it.fixes.is_empty() || it.may_be_repaired()) {
        let is_dynamic = diagnostic.code.is_some_and(Code::is_of_operation);
        if let Some(gap) = context.gaps().next() {
            diagnostic.fixes.clear();
            diagnostic
                .related
                .push((gap.location.clone(), format!("no fix is offered, since {}", gap.reason)));
        } else if is_dynamic && *has_catch {
            diagnostic.fixes.iter_mut().for_each(|fix| fix.safe = false);
        }
    }
}

/// A picture may serve several calls, and an edit to it has to suit them all.
#[derive(Clone, Default)]
pub(super) struct SharedPictures {
    /// For each place where a picture is written, and for each of its uses, the fixes that this use
    /// asks for.
    uses: HashMap<Span, Vec<Vec<Vec<Edit>>>>,
}

impl SharedPictures {
    pub fn record(&mut self, file: &File, picture: &Traced, findings: &[Diagnostic]) {
        let places = picture.parts.iter().filter_map(|(part, _)| picture.locate(*part));
        for place in places.filter(|place| place.path == file.path) {
            let fixes =
                findings.iter().flat_map(|finding| &finding.fixes).map(|fix| fix.edits.clone());
            self.uses.entry(place.span).or_default().push(fixes.collect());
        }
    }

    pub fn withhold_fixes(self, found: &mut [Diagnostic]) {
        let mut disputed = foldhash::HashSet::default();
        for (place, uses) in &self.uses {
            let mut asked: HashMap<&[Edit], usize> = HashMap::default();
            uses.iter().flatten().for_each(|edits| *asked.entry(edits).or_default() += 1);
            let changes_it = |edits: &[Edit]| edits.iter().any(|edit| place.covers(edit.span));
            disputed.extend(
                asked
                    .into_iter()
                    .filter(|(edits, count)| *count < uses.len() && changes_it(edits))
                    .map(|(edits, _)| edits),
            );
        }
        found.iter_mut().for_each(|diagnostic| {
            diagnostic.fixes.retain(|fix| !disputed.contains(&fix.edits[..]))
        });
    }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::Fixture;

    /// Whether each fix of the first finding that is no hint is safe.
    fn fixes(fixture: &str) -> Vec<bool> {
        let found = Fixture::new(fixture).diagnostics();
        let first =
            found.iter().find(|finding| finding.severity != crate::rules::Severity::Hint).unwrap();
        first.fixes.iter().map(|fix| fix.safe).collect()
    }

    const MODULE: &str =
        "//- m.xsl 2.0\n<xsl:variable name='a' select=\"format-number(a, '#.##0,00'), 4 / 2\"/>";

    #[test]
    fn nothing_is_fixed_after_a_part_could_not_be_read() {
        assert_eq!(fixes(MODULE), [true, false]);
        let slip = "//- m.xsl 2.0\n<xsl:variable name='a' select='4 / 2'/>";
        assert_eq!(fixes(slip), [false]);
        for importer in [
            "<xsl:import href='m.xsl'/><xsl:import href='gone.xsl'/>",
            "<xsl:import href='m.xsl'/><xsl:template>",
            "<xsl:import href='classpath:/xsl/m.xsl'/>",
            "<xsl:import href=m.xsl/><xsl:import href='x/m.xsl'/>",
        ] {
            let fixture = format!("{slip}\n//- main.xsl 2.0\n{importer}");
            assert_eq!(fixes(&fixture), [false; 0], "{importer}");
            assert!(
                Fixture::new(&fixture).diagnostics()[0].related[0]
                    .1
                    .starts_with("no fix is offered, since")
            );
        }
    }

    #[test]
    fn a_failure_that_a_caller_may_catch_is_a_result() {
        let caller = "<xsl:import href='m.xsl'/><xsl:template match='/'><xsl:try select='$a'>\
            <xsl:catch/></xsl:try></xsl:template>";
        assert_eq!(fixes(&format!("{MODULE}\n//- main.xsl 3.0\n{caller}")), [false, false]);
    }

    #[test]
    fn libxslt_goes_on_after_a_bad_picture() {
        assert_eq!(fixes(&MODULE.replace("2.0", "1.0")), [false, false]);
    }

    #[test]
    fn an_edit_to_a_picture_has_to_suit_every_call() {
        let query = "declare decimal-format eu decimal-separator=',' grouping-separator='.'; declare decimal-format us;
                     declare variable $p := '#.##0,00'; format-number(1, $p, 'us'), format-number(2, $p, '@@')";
        assert_eq!(["us", "eu"].map(|name| fixes(&query.replace("@@", name)).len()), [1, 0]);
    }
}
