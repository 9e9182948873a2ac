//! The instructions that make nodes (section 11).

use numpic_base::limits;
use numpic_base::syntax::NodeKind;
use numpic_base::text::{is_ncname, is_space, quoted, split_prefix, trim};
use numpic_base::value::{Code, Outcome, raise, unknown};
use numpic_model::document::XmlName;
use numpic_model::host::ns;
use numpic_model::host::sheet::{Instruction, LiteralElement, Prefixes, WrittenName};

use super::lacks;
use super::output::Out;
use crate::partial::{attributes_of, children_of, text_of};
use crate::xpath::Doubt;
use crate::{Evaluator, Item, Origin, Scope};

/// Requires that an instruction makes its nodes in the usual way.
fn untyped(code: &Instruction, out: &Out) -> Outcome<()> {
    if code.word("type").is_some() || matches!(code.word("validation"), Some("strict" | "lax")) {
        return unknown("types from a schema are not evaluated");
    } else if code.flag("inherit-namespaces") == Some(false) && !out.is_result() {
        return unknown("`inherit-namespaces` is not followed in a temporary tree");
    }
    Ok(())
}

impl<'a> Evaluator<'a> {
    /// The text of `xsl:value-of`, or of another instruction for a node that has no children.
    pub(super) fn text_of_node(&self, code: &'a Instruction, outer: &Scope<'a>) -> Outcome<String> {
        let (value, scope) = self.selected_or_content(code, outer)?;
        match (self.setting(code, "separator", outer)?, code.site("select")) {
            (Some(separator), _) => self.simple_content(&value, &separator, &scope),
            (None, Some(_)) if code.kind() == "value-of" => self.value_of(&value, &scope),
            (None, None) if matches!(code.kind(), "value-of" | "attribute") => {
                self.simple_content(&value, "", &scope)
            }
            (None, _) => self.simple_content(&value, " ", &scope),
        }
    }

    /// A name of a literal result element or of its attribute, after `xsl:namespace-alias`.
    fn aliased(&self, (uri, lexical): &WrittenName) -> Outcome<XmlName> {
        let prefix = |word: &'a str| word.trim_start_matches("#default");
        for alias in self.stylesheet()?.of_kind("namespace-alias") {
            let bound = |name| {
                let own = prefix(alias.code.word(name)?);
                Some((own, alias.code.statics.namespaces.get(own).unwrap_or("")))
            };
            if let (Some((_, from)), Some((prefix, to))) =
                (bound("stylesheet-prefix"), bound("result-prefix"))
                && *from == **uri
            {
                let local = split_prefix(lexical).map_or(&**lexical, |(_, local)| local);
                let colon = if prefix.is_empty() { "" } else { ":" };
                return Ok(XmlName::new(to, &format!("{prefix}{colon}{local}")));
            }
        }
        Ok(XmlName::new(uri, lexical))
    }

    /// Fills an element: its attribute sets, the attributes that are written, and its content.
    fn fill_element(
        &self,
        code: &'a Instruction,
        written: &[(WrittenName, numpic_model::host::Content)],
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        self.place_at_context(scope, out);
        let origin = || self.origin_at(code.tag, scope);
        self.printer_of(out).inspect(|printer| printer.locate_element(origin));
        let mut doubt = Doubt::default();
        doubt.pass(self, self.use_attribute_sets(code, scope, out))?;
        for (name, value) in written {
            let name =
                if name.0.is_empty() { XmlName::new("", &name.1) } else { self.aliased(name)? };
            let added = self.printing(out, |out| {
                self.put_attribute(&name, self.printed_template(value, scope), scope, out)
            });
            doubt.pass(self, added)?;
        }
        doubt.pass(self, self.construct_sequence(code, scope, out))?;
        doubt.end()
    }

    pub(super) fn literal_element(
        &self,
        code: &'a Instruction,
        element: &'a LiteralElement,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        untyped(code, out)?;
        let name = self.aliased(&element.name)?;
        self.put_element((&name.uri, &name.lexical), Some(&element.prefixes), out, |out| {
            self.fill_element(code, &element.attributes, scope, out)
        })
    }

    /// The name of `xsl:element` or of `xsl:attribute`.
    fn computed_name(&self, code: &Instruction, scope: &Scope<'a>) -> Outcome<XmlName> {
        let is_element = code.kind() == "element";
        let [invalid, undeclared] = if is_element {
            [Code::XTDE0820, Code::XTDE0830]
        } else {
            [Code::XTDE0850, Code::XTDE0860]
        };
        let name = self.setting(code, "name", scope)?.ok_or_else(|| lacks(code, "name"))?;
        let (name, namespace) = (trim(&name), self.setting(code, "namespace", scope)?);
        if !name.splitn(2, ':').all(is_ncname)
            || (name == "xmlns" && !is_element && namespace.is_none())
        {
            return raise(invalid, format!("{} is not a name", quoted(name)));
        }
        let (prefix, local) = split_prefix(name).unwrap_or(("", name));
        let uri = match (namespace.as_deref(), code.statics.namespaces.get(prefix)) {
            (Some(uri), _) => trim(uri),
            (None, _) if prefix.is_empty() && !is_element => "",
            (None, None) if !prefix.is_empty() => {
                return raise(
                    undeclared,
                    format!("the prefix of {} is not declared", quoted(name)),
                );
            }
            (None, uri) => uri.unwrap_or(""),
        };
        Ok(match (uri, prefix) {
            (ns::XML, _) => XmlName::new(uri, &format!("xml:{local}")),
            ("", _) | (_, "xml" | "xmlns") => XmlName::new(uri, local),
            _ => XmlName::new(uri, name),
        })
    }

    pub(super) fn computed_element(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        untyped(code, out)?;
        let mut doubt = Doubt::default();
        let name = doubt
            .pass(self, self.computed_name(code, scope))?
            .unwrap_or(XmlName::new("", "unknown"));
        self.put_element((&name.uri, &name.lexical), None, out, |out| {
            self.fill_element(code, &[], scope, out)
        })?;
        doubt.end()
    }

    /// Makes an attribute, a comment, a processing instruction or a namespace.
    pub(super) fn leaf(
        &self,
        code: &'a Instruction,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        untyped(code, out)?;
        let text = self.text_of_node(code, scope);
        if code.kind() == "attribute" {
            return self.put_attribute(
                &self.needing(self.computed_name(code, scope))?,
                text,
                scope,
                out,
            );
        }
        let mut text = text?;
        if code.kind() == "comment" {
            text = text.replace("--", "- -").replace("--", "- -");
            text.extend(text.ends_with('-').then_some(' '));
            return self.put_leaf(NodeKind::Comment, None, &text, out);
        }
        let name = self.setting(code, "name", scope)?.ok_or_else(|| lacks(code, "name"))?;
        let name = XmlName::new("", trim(&name));
        match (code.kind(), &*name.lexical) {
            ("namespace", prefix)
                if text.is_empty()
                    || prefix == "xmlns"
                    || !(prefix.is_empty() || is_ncname(prefix)) =>
            {
                raise(Code::XTDE0920, "this prefix can't be bound to this namespace")
            }
            ("namespace", _) => self.put_leaf(NodeKind::Namespace, Some(&name), &text, out),
            (_, target) if !is_ncname(target) || target.eq_ignore_ascii_case("xml") => raise(
                Code::XTDE0890,
                format!("{} is no name of a processing instruction", quoted(target)),
            ),
            _ => {
                let text = text.trim_start_matches(is_space).replace("?>", "? >");
                self.put_leaf(NodeKind::Instruction, Some(&name), &text, out)
            }
        }
    }

    /// Copies an item without its content, which `fill` gives in its place.
    pub(super) fn copy_shallow(
        &self,
        item: &Item<'a>,
        keeps_prefixes: bool,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
        fill: impl FnOnce(&mut Out<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        let Item::Node(node) = item else {
            return self
                .printing(out, |out| self.put_items(std::slice::from_ref(item), scope, out));
        };
        match (node.kind(), node.name()) {
            (NodeKind::Document, _) => self.put_document(scope, out, fill),
            (NodeKind::Element, Some(name)) => {
                let owned = |(prefix, uri): (&str, &str)| (prefix.into(), uri.into());
                let prefixes = (keeps_prefixes && !out.is_result())
                    .then(|| Prefixes::from_iter(node.prefixes().into_iter().map(owned)));
                self.spend(prefixes.as_ref().map_or(0, |_| node.lineage().count()))?;
                self.put_element((&name.uri, &name.lexical), prefixes.as_ref(), out, |out| {
                    out.copies(node);
                    fill(out)
                })
            }
            (kind, name) => self.printing(out, |out| {
                self.printer().inspect(|printer| {
                    printer.set_writer(Some(Origin { location: None, at: node.place() }))
                });
                self.note_copied(node, scope);
                self.read_items(std::slice::from_ref(item));
                match kind {
                    NodeKind::Text => self.put_text(text_of(node)?, out),
                    _ => self.put_leaf(kind, name, text_of(node)?, out),
                }
            }),
        }
    }

    pub(super) fn copy(
        &self,
        code: &'a Instruction,
        outer: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        untyped(code, out)?;
        let selected = code.site("select").map(|site| self.select(site, outer)).transpose()?;
        let scope = match selected.as_ref().map(|(items, _)| &**items) {
            None => outer.clone(),
            Some([]) => return Ok(()),
            Some([only]) => outer.without_rule().on_current(only, 0, 1),
            Some(_) => return raise(Code::XTTE3180, "`xsl:copy` selects more than one item"),
        };
        let item = match self.context_item(&scope) {
            Err(numpic_base::value::Stop::Error(_)) => {
                return raise(Code::XTTE0945, "there is no item to copy");
            }
            item => item?,
        };
        let is_element = item.as_node().is_some_and(|node| node.kind() == NodeKind::Element);
        self.copy_shallow(&item, code.flag("copy-namespaces") != Some(false), &scope, out, |out| {
            match is_element {
                true => self.fill_element(code, &[], &scope, out),
                false => self.construct_sequence(code, &scope, out),
            }
        })
    }

    /// Makes new nodes like those of an item.
    fn copy_deep(
        &self,
        item: &Item<'a>,
        keeps_prefixes: bool,
        scope: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        let inner = |node| -> Outcome<Vec<Item<'a>>> {
            Ok([attributes_of(node)?, children_of(node)?].concat())
        };
        let items = std::slice::from_ref(item);
        match (item, &*out) {
            _ if out.is_result() => self.put_items(items, scope, out),
            (_, Out::Content(_)) if keeps_prefixes => self.put_items(items, scope, out),
            _ => self.copy_shallow(item, keeps_prefixes, scope, out, |out| {
                let all = item.as_node().map_or(Ok(Vec::new()), inner)?;
                all.iter().try_for_each(|it| {
                    limits::recurse(|| self.copy_deep(it, keeps_prefixes, scope, out))
                })
            }),
        }
    }

    pub(super) fn copy_of(
        &self,
        code: &'a Instruction,
        outer: &Scope<'a>,
        out: &mut Out<'a>,
    ) -> Outcome<()> {
        untyped(code, out)?;
        let (items, scope) =
            self.written(code.site("select").ok_or_else(|| lacks(code, "select"))?, outer)?;
        let keeps_prefixes = code.flag("copy-namespaces") != Some(false);
        items.iter().try_for_each(|item| self.copy_deep(item, keeps_prefixes, &scope, out))
    }

    /// What `copy-of()` gives.
    pub(crate) fn copies(
        &self,
        items: &[Item<'a>],
        scope: &Scope<'a>,
    ) -> Outcome<crate::Sequence<'a>> {
        Out::collect(|out| items.iter().try_for_each(|item| self.copy_deep(item, true, scope, out)))
    }
}
