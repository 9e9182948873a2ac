//! The decimal format that is in force for a call of `format-number`.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use numpic_base::picture::Property;
use numpic_base::picture::number::Formatter;
use numpic_base::syntax::Expr;
use numpic_base::text::{self, quoted};
use numpic_base::value::{Atomic, Code, Outcome, Processor, Stop, raise, unknown};
use numpic_model::host::QName;
use numpic_model::project::{File, FormatLookup, ResolvedFormat};

use super::item::MapKey;
use super::{Evaluator, Item, Scope, identity};
use crate::partial::text_of;

/// The decimal format of a call, under some of the entry stylesheets.
#[derive(Clone)]
pub struct FormatChoice<'a> {
    pub entries: Vec<&'a File>,
    pub name: Option<QName>,
    pub format: Outcome<Cow<'a, ResolvedFormat>>,
}

/// The pictures that a run has read, by their processor and their decimal format.
pub(crate) type Formatters = RefCell<HashMap<(Processor, usize), HashMap<Box<str>, Rc<Formatter>>>>;

impl<'a> Evaluator<'a> {
    /// A picture of `format-number`. A run reads each only once.
    #[expect(clippy::ptr_arg, reason = "only a borrowed format keeps its address")]
    pub(crate) fn formatter(
        &self,
        picture: &str,
        resolved: &Cow<'a, ResolvedFormat>,
        processor: Processor,
    ) -> Outcome<Rc<Formatter>> {
        const KEPT: usize = 100;
        let read = || {
            self.spend(40 + 7 * picture.len())?;
            Ok(Rc::new(Formatter::new(processor, picture, &resolved.format)?))
        };
        let (Some(run), Cow::Borrowed(declared)) = (&self.run, resolved) else { return read() };
        let mut all = run.formatters.borrow_mut();
        let known = all.entry((processor, identity(*declared))).or_default();
        if let Some(formatter) = known.get(picture) {
            return Ok(formatter.clone());
        } else if known.len() >= KEPT {
            known.clear();
        }
        read().inspect(|formatter| drop(known.insert(picture.into(), formatter.clone())))
    }

    /// The decimal formats that a constant third argument selects.
    pub fn constant_formats(
        &self,
        selector: Option<&'a Expr>,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<FormatChoice<'a>>> {
        let selector = selector.map(|selector| self.value(selector, scope)).transpose()?;
        self.budgeted(|| {
            self.decimal_formats(selector.as_ref().and_then(|selector| selector.first()), scope)
        })
    }

    /// One choice for each different format that the entry stylesheets give.
    pub(crate) fn decimal_formats(
        &self,
        selector: Option<&Item<'a>>,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<FormatChoice<'a>>> {
        let (Some(Item::Map(options)), true) = (selector, scope.language.allows_v4()) else {
            return self.named_formats(selector, scope);
        };
        let option = |name: &str| {
            options
                .get(&MapKey::Text(name.into()))
                .map_or(Ok(None), |(_, value)| self.operand(value, false))
        };
        let mut choices =
            self.named_formats(option("format-name")?.map(Item::from).as_ref(), scope)?;
        for resolved in
            choices.iter_mut().filter_map(|choice| choice.format.as_mut().ok()).map(Cow::to_mut)
        {
            for property in Property::all() {
                let Some(value) = option(property.name())? else { continue };
                let Some(value) = value.as_text() else {
                    return raise(
                        Code::XPTY0004,
                        format!("the option {} must be a string", property.name()),
                    );
                };
                resolved
                    .format
                    .set(property, value, true)
                    .or_else(|message| raise(Code::FODF1290, message))?;
                resolved.open.retain(|open| *open != property);
            }
            if resolved.open.is_empty()
                && let Some((.., message)) = resolved.format.clash()
            {
                return raise(Code::FODF1290, message);
            }
        }
        Ok(choices)
    }

    fn named_formats(
        &self,
        selector: Option<&Item<'a>>,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<FormatChoice<'a>>> {
        let written = match selector {
            None => None,
            Some(Item::Atomic(Atomic::Text(name, _)) | Item::Tree(name)) => Some(name.to_string()),
            Some(Item::Node(node)) => Some(text_of(node)?.into()),
            Some(Item::Atomic(name @ Atomic::QName { .. })) if scope.language.allows_v4() => {
                name.expanded_name().map(|(uri, local)| format!("Q{{{uri}}}{local}"))
            }
            Some(Item::Atomic(other)) if scope.language.is_v1() => Some(other.to_string()),
            Some(Item::Array(_)) => {
                return unknown("an array as the name of a decimal format is not evaluated");
            }
            Some(Item::Map(_)) => {
                return raise(
                    Code::FOTY0013,
                    "a map of options for format-number is new in XPath 4.0",
                );
            }
            Some(other) => {
                return raise(
                    Code::XPTY0004,
                    format!(
                        "the name of a decimal format is a string, and this is {}",
                        other.type_name()
                    ),
                );
            }
        };
        self.formats_named(written.as_deref(), scope)
    }

    /// The formats for a name as it is written in a call, or without one the unnamed formats.
    pub fn formats_named(
        &self,
        written: Option<&str>,
        scope: &Scope<'a>,
    ) -> Outcome<Vec<FormatChoice<'a>>> {
        let expand = |written: &str| match scope.expand(text::trim(written), "") {
            Some((uri, local)) if text::is_ncname(local) => Ok(QName::new(uri, local)),
            None if scope.language.level == numpic_model::host::Level::Inherited => {
                unknown("the prefix may be declared in the schema")
            }
            None if written.splitn(2, ':').all(text::is_ncname) => raise(
                Code::FODF1280,
                format!("the prefix of the decimal format {} is not declared", quoted(written)),
            ),
            _ => raise(
                Code::FODF1280,
                format!("{} is not a name, so it can't name a decimal format", quoted(written)),
            ),
        };
        let name = written.map(expand).transpose()?;
        let Some(context) = self.context else {
            return unknown("decimal formats are not known to a static expression");
        };
        let (mut choices, mut positions) = (Vec::<FormatChoice>::new(), HashMap::default());
        let all = context.formats(scope.part_ref);
        let has_one_entry = all.len() == 1;
        for (entry, formats) in all {
            let format = match formats.get(name.as_ref()) {
                FormatLookup::Found(resolved) => Ok(Cow::Borrowed(resolved)),
                FormatLookup::Unknown => {
                    unknown("the decimal format may be declared in a module that can't be read")
                }
                FormatLookup::Missing => raise(
                    Code::FODF1280,
                    format!("no decimal format is named {}", quoted(written.unwrap_or(""))),
                ),
            };
            let key = match &format {
                Ok(Cow::Borrowed(found)) => Ok((&found.format, &found.open, found.invalid)),
                other => Err(matches!(other, Err(Stop::Error(_)))),
            };
            let position =
                if has_one_entry { 0 } else { *positions.entry(key).or_insert(choices.len()) };
            match choices.get_mut(position) {
                Some(same) => same.entries.push(entry),
                None => choices.push(FormatChoice { entries: vec![entry], name, format }),
            }
        }
        Ok(choices)
    }
}
