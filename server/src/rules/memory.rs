//! What the last check of an XQuery module leaves for the next, so that an edit checks again only what it can affect.
//!
//! Only silence is remembered, so no span ever has to move. A run of declarations stays silent while it and all that it
//! names, directly or not, are unchanged. One that looked at its callers is not remembered.

use std::sync::Arc;

use foldhash::HashSet;

use crate::project::{Context, File};
use crate::syntax::{DeclarationKind, Source, split_name};

/// Beyond so many affected names, checking everything is quicker than finding what to check.
const MOST_NAMES: usize = 100;

/// Runs, by their address.
pub(super) type Runs = HashSet<usize>;

pub struct Memory {
    /// Keeps the addresses of its runs from being used again.
    pub(super) file: Arc<File>,
    pub(super) context: Arc<Context>,
    pub(super) silent: Runs,
}

pub(super) fn address(run: &Source) -> usize {
    std::ptr::from_ref(run) as usize
}

fn runs(file: &File) -> Vec<&Source> {
    file.module.sites.iter().filter(|site| site.root.is_none()).map(|site| &*site.source).collect()
}

/// For each declaration, the local name of its function or variable, or `None` if it is of another kind.
fn declared(run: &Source) -> impl Iterator<Item = Option<&str>> {
    run.parsed().declarations.iter().map(|declaration| {
        let (_, local) = split_name(match &declaration.kind {
            DeclarationKind::Function { name, .. } => &name.text,
            DeclarationKind::Variable { parameter, .. } => &parameter.name.text,
            _ => return None,
        });
        Some(local)
    })
}

impl Memory {
    fn has_same_surroundings(&self, file: &File, context: &Context) -> bool {
        let others = |context: &Context, own: &File| -> Vec<_> {
            context
                .files()
                .map(|other| (!other.is(own)).then_some(std::ptr::from_ref(other)))
                .collect()
        };
        let state = |file: &File, context: &Context| {
            let module = &file.module;
            (
                module.host,
                module.statics.level,
                module.statics.vendor,
                module.incomplete,
                context.is_complete(),
            )
        };
        state(file, context) == state(&self.file, &self.context)
            && file.settings == self.file.settings
            && others(context, file) == others(&self.context, &self.file)
    }

    /// The runs of the new text that are sure to have no finding.
    pub(super) fn still_silent(&self, file: &File, context: &Context) -> Option<Runs> {
        self.has_same_surroundings(file, context).then_some(())?;
        let (old, new) = (runs(&self.file), runs(file));
        let is_same = |(a, b): &(&&Source, &&Source)| address(a) == address(b);
        let before = old.iter().zip(&new).take_while(is_same).count();
        let after =
            old[before..].iter().rev().zip(new[before..].iter().rev()).take_while(is_same).count();
        let changed = old[before..old.len() - after].iter().chain(&new[before..new.len() - after]);
        let mut names: Vec<&str> = changed.flat_map(|run| declared(run)).collect::<Option<_>>()?;
        names.dedup();

        let (mut unaffected, mut next): (Vec<&Source>, _) =
            (context.files().flat_map(runs).collect(), 0);
        while let Some(name) = names.get(next).copied() {
            (names.len() <= MOST_NAMES).then_some(())?;
            let finder = memchr::memmem::Finder::new(name);
            let mentions = |run: &mut &Source| {
                let text = run.text.as_bytes();
                let is_edge = |at: usize| !text.get(at).is_some_and(u8::is_ascii_alphanumeric);
                finder
                    .find_iter(text)
                    .any(|at| is_edge(at.wrapping_sub(1)) && is_edge(at + name.len()))
            };
            let found: Vec<&str> =
                unaffected.extract_if(.., mentions).flat_map(declared).flatten().collect();
            names.extend(found.into_iter().filter(|other| *other != name));
            next += 1;
        }
        Some(unaffected.into_iter().map(address).filter(|run| self.silent.contains(run)).collect())
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use crate::project::{Input, Settings, Workspace};
    use crate::rules::{SERVICES, diagnostics_again};

    /// The number of findings after each step, in which `@@` stands for the next replacement.
    fn counts(query: &str, replacements: [&str; 3]) -> [usize; 3] {
        let mut memory = None;
        replacements.map(|replacement| {
            let workspace = Workspace::new(SERVICES, Settings::default(), Vec::new());
            let file = workspace.parse(
                Path::new("a.xq"),
                None,
                Input::Text(query.replace("@@", replacement)),
            );
            diagnostics_again(&file, &workspace.context(&file), &mut memory).len()
        })
    }

    #[test]
    fn an_edit_reaches_all_that_depends_on_it() {
        let chain = "declare variable $a := @@;\ndeclare variable $b := $a;\ndeclare function local:f() { 1 div $b };\ndeclare variable $z := 1; 1";
        assert_eq!(counts(chain, ["1", "0", "1"]), [0, 1, 0]);
        let caller = "declare function local:f($p) { format-number(1, $p) };\ndeclare variable $z := local:f('@@'); 1";
        assert_eq!(counts(caller, ["0", "0..0", "0"]), [0, 1, 0]);
        let format = "declare default decimal-format digit='@@';\ndeclare variable $z := format-number(1, '0x'); 1";
        assert_eq!(counts(format, ["#", "x", "#"]), [0, 1, 0]);
        let hyphen = "declare variable $@@ := 1;\ndeclare variable $z := $n-1; 1";
        assert_eq!(counts(hyphen, ["m", "n", "m"]), [0, 1, 0]);
    }
}
