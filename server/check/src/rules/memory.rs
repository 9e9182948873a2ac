//! What the last check of a file leaves for the next, so that an edit checks again only the parts
//! that it can affect.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use numpic_base::text::Span;
use numpic_eval::uses::{Uses, address};
use numpic_model::host::Part;
use numpic_model::project::{Context, File, PartRef};

use super::Diagnostic;

pub struct Memory {
    /// Keeps the addresses of its parts from being used again.
    file: Arc<File>,
    context: Arc<Context>,
    uses: Uses,
    records: Records,
}

/// By the address of the part.
pub(super) type Records = HashMap<usize, Record>;

/// The outcome of checking one part.
pub(super) struct Record {
    /// Their spans in the file count from the origin of the part.
    findings: Vec<Diagnostic>,
    /// The searches for amounts that it made, which count against the limit of the file.
    pub searches: Vec<(u64, usize)>,
}

/// What a check starts from, and adds to.
#[derive(Default)]
pub(super) struct Recall {
    pub uses: Rc<RefCell<Uses>>,
    pub records: Records,
}

impl Record {
    /// There is none if a finding points outside the part, to text that may move or change.
    pub fn new(
        part_ref: PartRef,
        findings: &[Diagnostic],
        searches: Vec<(u64, usize)>,
    ) -> Option<Record> {
        let (extent, mut findings, mut is_inside) = (part_ref.extent?, findings.to_vec(), true);
        for finding in &mut findings {
            finding.relocate(part_ref.file, |span| match extent.covers(*span) {
                true => *span = span.relative_to(extent.start()),
                false => is_inside = false,
            });
        }
        is_inside.then_some(Record { findings, searches })
    }

    pub fn findings_at(&self, part_ref: PartRef) -> impl Iterator<Item = Diagnostic> {
        self.findings.iter().cloned().map(move |mut finding| {
            finding.relocate(part_ref.file, |span| *span = part_ref.place(*span));
            finding
        })
    }
}

impl Diagnostic {
    /// Changes every span that is in a file.
    fn relocate(&mut self, file: &File, moved: impl FnMut(&mut Span)) {
        let related = self.related.iter_mut().map(|(location, _)| location);
        let places = related.chain([&mut self.location]).filter(|place| place.path == file.path);
        let edits = self.fixes.iter_mut().flat_map(|fix| &mut fix.edits).map(|edit| &mut edit.span);
        places.map(|place| &mut place.span).chain(edits).chain(&mut self.extent).for_each(moved);
    }
}

/// Whether a part bears on code that does not name it.
fn reaches_all(part: &Part) -> bool {
    let is_static = part.bindings.iter().any(|binding| binding.is_static);
    is_static || !part.formats.is_empty() || !part.imports.is_empty()
}

/// The parts of one version of a file that another lacks.
fn only_in<'a>(file: &'a File, other: &File) -> Vec<&'a Part> {
    let others: HashSet<usize> =
        other.part_refs().map(|part_ref| address(part_ref.part())).collect();
    file.part_refs().map(PartRef::part).filter(|part| !others.contains(&address(part))).collect()
}

impl Memory {
    pub(super) fn new(file: &Arc<File>, context: &Arc<Context>, recall: Recall) -> Memory {
        let (file, context) = (file.clone(), context.clone());
        Memory { file, context, uses: recall.uses.take(), records: recall.records }
    }

    /// What still holds for the next version of the file.
    pub(super) fn recall(mut self, file: &File, context: &Context) -> Option<Recall> {
        let old = &*self.file;
        let is_same_around = old.settings == file.settings
            && Arc::ptr_eq(&old.config, &file.config)
            && old.module.incomplete == file.module.incomplete
            && old.module.has_same_headers(&file.module)
            && self.context.is_same_around(old, context, file);
        let (removed, added) = (only_in(old, file), only_in(file, old));
        if !is_same_around || removed.iter().chain(&added).any(|part| reaches_all(part)) {
            return None;
        }
        let affected = self.uses.replace(&removed, &added);
        for part in removed.into_iter().map(address).chain(affected) {
            self.records.remove(&part);
        }
        Some(Recall { uses: Rc::new(RefCell::new(self.uses)), records: self.records })
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::rules::{diagnostics, diagnostics_again, new_workspace};
    use numpic_model::project::{Input, Settings};

    /// After each step, in which `@@` stands for the next replacement: the number of findings, and
    /// that of the parts whose check is remembered.
    fn steps(name: &str, text: &str, replacements: [&str; 3]) -> [(usize, usize); 3] {
        let (mut memory, mut last): (Option<Memory>, Option<Arc<File>>) = (None, None);
        let mut workspace = new_workspace(Settings::default(), Vec::new());
        let path = &std::env::temp_dir().join("numpic-absent/a/b/c").join(Path::new(name));
        replacements.map(|replacement| {
            let text = text.replace("@@", replacement);
            let fresh = workspace.parse(path, None, Input::Text(text.clone()));
            workspace.overlay(path, Some(fresh.clone()));
            let expected = diagnostics(&fresh, &workspace.context(&fresh));
            let file = last
                .take()
                .map_or(fresh, |old| workspace.parse(path, None, Input::Edit(&old, text)));
            workspace.overlay(path, Some(file.clone()));
            let context = workspace.context(&file);
            let recall = memory.take().and_then(|memory| memory.recall(&file, &context));
            let remembered = recall.as_ref().map_or(0, |recall| recall.records.len());
            memory = recall.map(|recall| Memory::new(&file, &context, recall));
            let found = diagnostics_again(&file, &context, &mut memory, Vec::new());
            let all = |found: &[Diagnostic]| -> Vec<_> {
                found
                    .iter()
                    .map(|one| (one.location.span, one.message.clone(), one.fixes.clone()))
                    .collect()
            };
            assert_eq!(all(&found), all(&expected));
            last = Some(file);
            (found.len(), remembered)
        })
    }

    fn counts(query: &str, replacements: [&str; 3]) -> [usize; 3] {
        steps("a.xq", query, replacements).map(|(findings, _)| findings)
    }

    #[test]
    fn an_edit_reaches_all_that_depends_on_it() {
        let chain = "declare variable $a := @@;\ndeclare variable $b := $a;\n\
            declare function local:f() { 1 div $b };\ndeclare variable $z := 1; 1";
        assert_eq!(counts(chain, ["1", "0", "1"]), [0, 1, 0]);
        let caller = "declare function local:f($p) { format-number(1, $p) };\n\
            declare variable $z := local:f('@@'); 1";
        assert_eq!(counts(caller, ["0", "0..0", "0"]), [0, 1, 0]);
        let format = "declare default decimal-format digit='@@';\n\
            declare variable $z := format-number(1, '0x'); 1";
        assert_eq!(counts(format, ["#", "x", "#"]), [0, 1, 0]);
        let hyphen = "declare variable $@@ := 1;\ndeclare variable $z := $n-1; 1";
        assert_eq!(counts(hyphen, ["m", "n", "m"]), [0, 1, 0]);
        let body = "declare function local:f() { @@ };\ndeclare variable $z := 1 div local:f(); 1";
        assert_eq!(counts(body, ["1", "0", "1"]), [0, 1, 0]);
        let result =
            "declare function local:f($a) as @@ { $a };\ndeclare variable $z := local:f(a) + 1; 1";
        assert_eq!(counts(result, ["xs:double", "xs:string", "xs:double"]), [0, 1, 0]);
    }

    #[test]
    fn an_edit_to_a_body_spares_the_callers_that_never_ran_it() {
        let query = "declare function local:f($a) { $a + @@ };\n\
            declare function local:g($a) { local:f($a) };\n\
            declare function local:h($a) { local:g($a) + a / 2 }; 1";
        assert_eq!(steps("a.xq", query, ["1", "100", "10"]), [(1, 0), (1, 2), (1, 2)]);
    }

    #[test]
    fn findings_move_with_their_declarations() {
        let xslt = "<transform xmlns='http://www.w3.org/1999/XSL/Transform' version='2.0'>\
            <variable name='n' select='@@'/><template match='a'><if test='a / 2'/></template>\
            <template match='b'><if test='1 div $n'/></template></transform>";
        assert_eq!(steps("a.xsl", xslt, ["100", "0", "10"]), [(1, 0), (2, 1), (1, 1)]);
        let schema = "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>\
            <let name='n' value='@@'/><pattern><rule context='a'><report test='a / 2'/></rule></pattern>\
            <pattern><rule context='b'><report test='1 div $n'/></rule></pattern></schema>";
        assert_eq!(steps("a.sch", schema, ["100", "0", "10"]), [(1, 0), (2, 1), (1, 1)]);
    }
}
