//! The values of variables, and of the content that the host gives them.

use crate::analysis::item::within_string_length;
use crate::analysis::resolve::Referent;
use crate::analysis::scope::{Arguments, Focus, Local, Slot};
use crate::analysis::{Analysis, Expected, Item, Scope, Sequence, identity};
use crate::host::Level;
use crate::host::{Binding, Content, GuardKind, Host, SiteId, ns};
use crate::project::Home;
use crate::syntax::Name;
use crate::value::{Atomic, Outcome, Stop, unknown};

impl<'a> Analysis<'a> {
    pub(super) fn variable_value(&self, name: &Name, scope: &Scope<'a>) -> Outcome<Sequence<'a>> {
        let variable = self.variable(&name.text, scope);
        if let Some((_, value)) =
            self.assumed.iter().find(|(assumed, _)| *assumed == variable.identity())
        {
            return Ok(value.clone());
        }
        let not_constant = || unknown(format!("the value of ${} is not constant", name.text));
        let value = match &variable.0 {
            Referent::Local(link) => match &link.local {
                Local::Variable(_, Slot::Value(value)) => value.clone(),
                Local::Variable(bound, Slot::Let(value)) => {
                    self.nested(|| self.typed(bound, self.eval(value, &link.outer)?, &link.outer))
                }
                Local::Variable(_, Slot::Each(items)) => self
                    .nested(|| self.eval(items, &link.outer))
                    .and_then(|items| if items.len() == 1 { Ok(items) } else { not_constant() }),
                _ => not_constant(),
            },
            Referent::Declared(found) => match found.certain() {
                Some((home, binding)) => {
                    let arguments = if binding.is_global { None } else { scope.arguments.as_ref() };
                    self.binding_value(scope, home, binding, arguments)
                }
                None => not_constant(),
            },
            Referent::Error(Some(code)) => {
                Ok(Atomic::QName { uri: ns::ERR.into(), lexical: format!("err:{code}").into() }
                    .into())
            }
            _ => not_constant(),
        };
        match value {
            Err(Stop::Error(_)) if self.open_tries.get() > 0 => {
                unknown("a variable fails, perhaps before the `try` runs")
            }
            value => value,
        }
    }

    fn binding_value(
        &self,
        user: &Scope<'a>,
        home: Home<'a>,
        binding: &'a Binding,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<Sequence<'a>> {
        if let Some((_, value)) = arguments
            .into_iter()
            .flat_map(|all| all.iter())
            .find(|(parameter, _)| std::ptr::eq(*parameter, binding))
        {
            return Ok(value.clone());
        }
        if binding.is_parameter {
            return unknown(format!("${} is a parameter", binding.name.local()));
        }
        let key = (identity(binding), 0);
        if arguments.is_none()
            && let Some(known) = self.values.borrow().get(&key)
        {
            return known.clone();
        }
        let value = self.nested(|| self.initial_value(user, home, binding, arguments));
        if arguments.is_none() {
            self.values.borrow_mut().insert(key, value.clone());
        }
        value
    }

    /// `user` is where the variable is named.
    fn initial_value(
        &self,
        user: &Scope<'a>,
        home: Home<'a>,
        binding: &'a Binding,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<Sequence<'a>> {
        let value = match &binding.content {
            content if binding.is_tree => {
                Item::Tree(self.content_text(home, content, arguments)?.into()).into()
            }
            Content::Joined(parts) if parts.is_empty() && binding.declared.is_none() => "".into(),
            content => self.content_value(home, content, arguments)?,
        };
        let Some(declared) = &binding.declared else { return Ok(value) };
        let (expected, what) = (Expected::declared(declared, &binding.statics), || {
            format!("${}", binding.name.local())
        });
        // The conversion is never that of 1.0.
        let mut scope = user.clone();
        scope.language = self.language(home, binding.statics.level);
        if scope.language.is_v1() {
            scope.language.level = Level::V3;
        }
        match home.host() {
            Host::XQuery if !scope.language.is_v4() => self.check(value, &expected, &scope, &what),
            _ => self.coerce(value, &expected, &scope, &what),
        }
    }

    /// The value of a variable, with the default of a parameter standing in for it.
    pub fn default_value(&self, name: &Name, scope: &Scope<'a>) -> Option<Sequence<'a>> {
        let Referent::Declared(found) = self.variable(&name.text, scope).0 else { return None };
        let (home, binding) = found.certain().filter(
            |(_, binding)| !matches!(&binding.content, Content::Joined(parts) if parts.is_empty()),
        )?;
        self.budgeted(|| self.initial_value(scope, home, binding, None)).ok()
    }

    fn site_value(
        &self,
        home: Home<'a>,
        site: SiteId,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<(Sequence<'a>, Scope<'a>)> {
        let site = home.part().site(site);
        let mut scope = self.scope(home, site);
        if let Some(arguments) = arguments {
            (scope.arguments, scope.concrete, scope.focus) =
                (Some(arguments.clone()), true, Focus::Absent);
        }
        let (Some(expr), []) = (site.expr(), &site.source.parsed().errors[..]) else {
            return unknown("an expression has a syntax error");
        };
        Ok((self.eval(expr, &scope)?, scope))
    }

    /// The branch that is taken, if any is.
    fn branch(
        &self,
        home: Home<'a>,
        branches: &'a [(u32, Content)],
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<Option<&'a Content>> {
        for (guard, content) in branches {
            match home.part().guards[*guard as usize].kind {
                GuardKind::When(test, true)
                    if !self.site_value(home, test, arguments)?.0.truth()? => {}
                _ => return Ok(Some(content)),
            }
        }
        Ok(None)
    }

    pub(super) fn content_value(
        &self,
        home: Home<'a>,
        content: &'a Content,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<Sequence<'a>> {
        crate::limits::recurse(|| match content {
            Content::Select(site) => Ok(self.site_value(home, *site, arguments)?.0),
            Content::Joined(parts)
                if parts.iter().all(|part| !matches!(part, Content::Text(_))) =>
            {
                self.concatenate(parts.iter().map(|part| self.content_value(home, part, arguments)))
            }
            Content::Either(branches) => {
                self.branch(home, branches, arguments)?.map_or(Ok(Sequence::default()), |taken| {
                    self.content_value(home, taken, arguments)
                })
            }
            Content::Text(_) | Content::ValueOf(_) => {
                Ok(Item::Tree(self.content_text(home, content, arguments)?.into()).into())
            }
            _ => unknown("the instructions that make the value are not evaluated"),
        })
    }

    fn content_text(
        &self,
        home: Home<'a>,
        content: &'a Content,
        arguments: Option<&Arguments<'a>>,
    ) -> Outcome<String> {
        self.spend(1)?;
        let text = crate::limits::recurse(|| match content {
            Content::Text(literal) => Ok(literal.text.to_string()),
            Content::ValueOf(site) | Content::Select(site) => {
                let (value, scope) = self.site_value(home, *site, arguments)?;
                let atomics = self.atomize(&value)?;
                self.join(
                    if scope.language.is_v1() {
                        &atomics[..atomics.len().min(1)]
                    } else {
                        &atomics
                    },
                    " ",
                    &scope,
                )
            }
            // Atomic values of `xsl:sequence` that stand side by side get spaces between them.
            Content::Joined(parts)
                if parts.iter().filter(|part| matches!(part, Content::Select(_))).count() < 2 =>
            {
                parts.iter().map(|part| self.content_text(home, part, arguments)).collect()
            }
            Content::Either(branches) => self
                .branch(home, branches, arguments)?
                .map_or(Ok(String::new()), |taken| self.content_text(home, taken, arguments)),
            _ => unknown("the instructions that make the value are not evaluated"),
        })?;
        self.spend(text.len() / 16)?;
        within_string_length(text.len()).map(|()| text)
    }

    /// The text of an attribute value template or of other content.
    pub fn text_of(&self, home: Home<'a>, content: &'a Content) -> Outcome<String> {
        self.budgeted(|| self.content_text(home, content, None))
    }
}
