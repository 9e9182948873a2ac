//! What an editor shows, as plain data with byte spans. Nothing here reads a file or knows the
//! protocol.

mod card;
mod cases;
pub mod completion;
mod cursor;
mod declarations;
mod evaluate;
mod expressions;
mod format_calls;
mod hints;
mod hover;
mod navigation;
mod places;
pub mod preview;
pub mod real;
mod rename;
mod roundings;
mod routines;
mod selection;
mod signature;
pub mod suggest;
mod tokens;
mod trial;
mod values;
mod variables;
mod writing;

pub use card::{Card, Linker};
pub use evaluate::{Given, evaluate_text, evaluate_with};
pub use hints::{InlayHint, inlay_hints};
pub use hover::{hover, picture_in_document};
pub use navigation::{Occurrence, format_at, indirect_uses, occurrences, other_use};
pub use rename::{Renaming, variable_renaming};
pub use roundings::roundings;
pub use routines::{routine_declarations, routine_references};
pub use selection::{Evaluated, evaluate_at, evaluate_selection};
pub use signature::signature_help;
pub use tokens::picture_tokens;
pub use trial::try_value;
pub use variables::{variable_declarations, variable_references};
pub use writing::{Choice, Written, write_picture};

use numpic_check::semantics::Semantics;
use numpic_eval::{Node, Scope, walk};
use numpic_model::project::{Context, File, Language};

/// A file in its context.
pub struct View<'a> {
    pub file: &'a File,
    pub context: &'a Context,
    semantics: Semantics<'a>,
}

impl<'a> View<'a> {
    pub fn new(file: &'a File, context: &'a Context) -> View<'a> {
        View { file, context, semantics: Semantics::new(context) }
    }

    /// The language at the top of the file.
    pub fn language(&self) -> Language {
        let top = self.file.top_of(0);
        self.semantics.language(top, top.statics().level)
    }

    /// The sites at an offset of the file, each with the offset in its source.
    fn sites_at(&self, offset: usize) -> impl Iterator<Item = (Scope<'a>, usize)> {
        let near = self
            .file
            .part_refs()
            .filter(move |part_ref| part_ref.extent.is_none_or(|text| text.touches(offset)));
        near.flat_map(move |part_ref| {
            part_ref.part().sites.iter().filter_map(move |site| {
                let at = part_ref.decoded(&site.mapping, offset)?;
                Some((self.semantics.scope(part_ref, site), at))
            })
        })
    }

    /// The answer for the innermost expression at an offset that has one.
    fn innermost<T>(
        &self,
        offset: usize,
        mut answer: impl FnMut(&Node<'_, 'a>, usize) -> Option<T>,
    ) -> Option<T> {
        let mut found = None;
        for (scope, at) in self.sites_at(offset) {
            walk(&scope, &mut |node| {
                let mut goes_deeper = false;
                node.expr.each_child(|child| goes_deeper |= child.span.contains(at));
                if node.expr.span.contains(at) && !goes_deeper && found.is_none() {
                    found = node.lineage().find_map(|node| answer(node, at));
                }
                goes_deeper
            });
        }
        found
    }

    /// The user's own sample values: those of the comments that cover an offset, or else of all,
    /// then the setting's.
    fn samples(&self, offset: usize) -> Vec<String> {
        let all =
            || {
                self.file.module.directives.iter().filter(|directive| {
                    directive.kind == numpic_model::host::DirectiveKind::Samples
                })
            };
        let covers = |directive: &&numpic_model::host::Directive| {
            directive.covers.iter().any(|span| span.touches(offset))
        };
        let near = all().any(|directive| covers(&directive));
        let written = all()
            .filter(|directive| !near || covers(directive))
            .flat_map(|directive| &directive.words)
            .map(|(word, _)| word.clone());
        written.chain(self.file.settings.samples.iter().cloned()).take(12).collect()
    }
}

#[cfg(test)]
fn at_cursor<T>(fixture: &str, ask: impl Fn(&View, usize) -> T) -> T {
    let fixture = numpic_check::rules::testing::Fixture::new(fixture);
    let file = &fixture.files[fixture.cursor.0];
    ask(&View::new(file, &fixture.workspace.context(file)), fixture.cursor.1)
}
