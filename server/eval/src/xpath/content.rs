//! What the instructions in a variable or a function give.

use numpic_base::syntax::NodeKind;
use numpic_base::value::{Atomic, Outcome, unknown};
use numpic_model::document::Builder;
use numpic_model::host::{Content, GuardKind, SiteId};
use numpic_model::project::PartRef;

use crate::item::within_string_length;
use crate::partial::text_of;
use crate::scope::{Arguments, Focus};
use crate::{Evaluator, Item, Scope, Sequence};

impl<'a> Evaluator<'a> {
    /// The scope of a site, in the frame of a call if there is one.
    pub(super) fn site_scope(
        &self,
        part_ref: PartRef<'a>,
        site: SiteId,
        arguments: Option<&Arguments<'a>>,
    ) -> Scope<'a> {
        let mut scope = self.scope(part_ref, part_ref.part().site(site));
        if let Some(arguments) = arguments {
            (scope.arguments, scope.concrete, scope.focus) =
                (Some(arguments.clone()), true, Focus::Absent);
        }
        scope
    }

    /// A temporary tree.
    pub(super) fn content_tree(
        &self,
        user: &Scope<'a>,
        part_ref: PartRef<'a>,
        content: &'a Content,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<Item<'a>> {
        if self.run.is_none() {
            return Ok(Item::Tree(self.content_text(part_ref, content, arguments)?.into()));
        }
        let mut tree = Builder::default();
        tree.open(None);
        self.add(&self.content_value(part_ref, content, arguments)?, &mut tree, user)?;
        Ok(tree.finish().into())
    }

    fn site_value(
        &self,
        part_ref: PartRef<'a>,
        site: SiteId,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<(Sequence<'a>, Scope<'a>)> {
        let scope = self.site_scope(part_ref, site, arguments);
        Ok((self.eval(self.parsed_expression(&scope)?, &scope)?, scope))
    }

    /// The branch that is taken, if any is.
    fn branch(
        &self,
        part_ref: PartRef<'a>,
        branches: &'a [(u32, Content)],
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<Option<&'a Content>> {
        let holds = |test| {
            let verdict =
                self.site_value(part_ref, test, arguments).and_then(|(value, _)| value.truth());
            self.or_either(verdict, &part_ref.part().site(test).source.text, None)
        };
        for (guard, content) in branches {
            match part_ref.part().guards[*guard as usize].kind {
                GuardKind::When(test, true) if !holds(test)? => {}
                _ => return Ok(Some(content)),
            }
        }
        Ok(None)
    }

    pub(super) fn content_value(
        &self,
        part_ref: PartRef<'a>,
        content: &'a Content,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<Sequence<'a>> {
        numpic_base::limits::recurse(|| match content {
            Content::Select(site) => Ok(self.site_value(part_ref, *site, arguments)?.0),
            Content::Joined(parts)
                if self.run.is_some()
                    || parts.iter().all(|part| !matches!(part, Content::Text(_))) =>
            {
                self.concatenate(
                    parts.iter().map(|part| self.content_value(part_ref, part, arguments)),
                )
            }
            Content::Either(branches) => self
                .branch(part_ref, branches, arguments)?
                .map_or(Ok(Sequence::default()), |taken| {
                    self.content_value(part_ref, taken, arguments)
                }),
            Content::Text(_) | Content::ValueOf(_) if self.run.is_some() => {
                let mut tree = Builder::default();
                tree.text(&self.content_text(part_ref, content, arguments)?);
                Ok(tree.finish().into())
            }
            Content::Text(_) | Content::ValueOf(_) => {
                Ok(Item::Tree(self.content_text(part_ref, content, arguments)?.into()).into())
            }
            _ => unknown("the instructions that make the value are not evaluated"),
        })
    }

    fn content_text(
        &self,
        part_ref: PartRef<'a>,
        content: &'a Content,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<String> {
        self.spend(1)?;
        let text = numpic_base::limits::recurse(|| match content {
            Content::Text(literal) => Ok(literal.text.to_string()),
            Content::ValueOf(site) | Content::Select(site) => {
                let (value, scope) = self.site_value(part_ref, *site, arguments)?;
                self.value_of(&value, &scope)
            }
            // Atomic values of `xsl:sequence` that stand side by side get spaces between them.
            Content::Joined(parts)
                if parts.iter().filter(|part| matches!(part, Content::Select(_))).count() < 2 =>
            {
                parts.iter().map(|part| self.content_text(part_ref, part, arguments)).collect()
            }
            Content::Either(branches) => self
                .branch(part_ref, branches, arguments)?
                .map_or(Ok(String::new()), |taken| self.content_text(part_ref, taken, arguments)),
            _ => unknown("the instructions that make the value are not evaluated"),
        })?;
        self.spend(text.len() / 16)?;
        within_string_length(text.len()).map(|()| text)
    }

    /// The text that `xsl:value-of` writes.
    pub fn value_of(&self, value: &Sequence<'a>, scope: &Scope<'a>) -> Outcome<String> {
        let wanted = if scope.language.is_v1() { &value[..value.len().min(1)] } else { value };
        self.simple_content(wanted, " ", scope)
    }

    /// Items as one text. Text nodes that stand side by side get no separator.
    pub(crate) fn simple_content(
        &self,
        items: &[Item<'a>],
        separator: &str,
        scope: &Scope<'a>,
    ) -> Outcome<String> {
        if let [Item::Node(only)] = items {
            let text = text_of(only)?;
            self.note_copied(only, scope);
            return self.spend(1 + text.len() / 16).map(|()| text.into());
        }
        let is_text =
            |item: &Item| item.as_node().is_some_and(|node| node.kind() == NodeKind::Text);
        let mut parts = Vec::new();
        for run in items.chunk_by(|a, b| is_text(a) && is_text(b)) {
            let atomics = self.atomize(&run.iter().cloned().collect())?;
            if is_text(&run[0]) {
                let text = self.join(&atomics, "", scope)?;
                parts.extend((!text.is_empty()).then(|| Atomic::string(text)));
            } else {
                parts.extend(atomics);
            }
        }
        self.join(&parts, separator, scope)
    }

    /// The text of an attribute value template or of other content.
    pub fn text_of(&self, part_ref: PartRef<'a>, content: &'a Content) -> Outcome<String> {
        self.budgeted(|| self.content_text(part_ref, content, None))
    }
}
