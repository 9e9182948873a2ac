//! Makes a [`Schema`] of the elements that are written.

use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;
use numpic_base::limits;
use numpic_base::syntax::{Name, NodeKind, Parameter, Source};
use numpic_base::text::{quoted, split_prefix, trim};
use numpic_base::value::{Outcome, Reason, unknown};
use numpic_model::document::{Builder, NodeRef};
use numpic_model::host::sheet::is_yes;
use numpic_model::host::splice::{Argument, splice};
use numpic_model::host::{Escape, Focus, Host, Inside, Markup, Role, Site, Statics, ns};
use numpic_model::project::Entry;
use numpic_model::workspace::Workspace;

use super::library::{Library, Written};
use super::{Assertion, CodeId, Let, Pattern, Rule, Schema, Words};
use crate::Omission;

struct Compiler<'m> {
    library: &'m Library,
    schema: Schema,
    statics: Arc<Statics>,
    /// The abstract patterns and rules, the diagnostics and the properties, by kind and id.
    reusable: HashMap<(&'m str, &'m str), Written<'m>>,
    /// Those of the instance that is being compiled.
    arguments: Vec<Argument<'m, Arc<Path>>>,
    /// The bytes that the expressions may still come to.
    left: usize,
}

fn is_abstract(element: Written) -> bool {
    matches!(element.markup.text_of("abstract"), Some("true" | "1"))
}

fn is_variable(element: Written) -> bool {
    element.kind() == Some("let")
        || (&*element.markup.uri, element.markup.local()) == (ns::XSLT, "variable")
}

/// Adds the content of a `let`, unless it has instructions.
fn add_content(parent: &Markup, tree: &mut Builder) -> Outcome<()> {
    for child in &parent.children {
        let element = match child {
            Inside::Element(element) => element,
            Inside::Text(text) => {
                tree.text(if trim(text).is_empty() { "" } else { text });
                continue;
            }
        };
        let is_computed =
            element.attributes.iter().any(|(_, value)| value.text.contains(['{', '}']));
        if is_computed
            || &*element.uri == ns::XSLT
            || numpic_model::host::is_schematron(&element.uri)
        {
            return unknown("the instructions that make the value are not evaluated");
        }
        tree.open(Some((&element.uri, &element.name)));
        for (name, value) in &element.attributes {
            let uri = split_prefix(name).and_then(|(prefix, _)| element.namespaces.get(prefix));
            tree.leaf(NodeKind::Attribute, Some((uri.unwrap_or(""), name)), &value.text);
        }
        limits::recurse(|| add_content(element, tree))?;
        tree.close();
    }
    Ok(())
}

fn content(parent: &Markup) -> Outcome<NodeRef> {
    if parent.declared.is_some() {
        return unknown("a variable with content and a type is not evaluated");
    }
    let mut tree = Builder::default();
    tree.open(None);
    add_content(parent, &mut tree).map(|()| tree.finish())
}

impl Schema {
    /// `phase` takes the place of the parameter of that name.
    pub fn compile(entry: &Entry, phase: Option<&str>, workspace: &Workspace) -> Schema {
        let (top, library) = (entry.root(), Library::load(&entry.members[0].file, workspace));
        let root = library.root(&top.file.path).and_then(|root| {
            let markup = root.markup.all().find(|one| one.tag.start() == top.unit().start);
            Ok(Written { markup: markup.ok_or("it has no schema")?, ..root })
        });
        let (schema, reusable, arguments) = Default::default();
        let (statics, left) = (top.unit().header.statics.clone(), 4 * limits::SCHEMATRON_EXPANSION);
        let mut compiler =
            Compiler { library: &library, schema, statics, reusable, arguments, left };
        match root {
            Ok(root) => compiler.root(root, entry, phase),
            Err(reason) => {
                let location = top.file.gap().map(|gap| gap.location);
                compiler
                    .schema
                    .gaps
                    .push(Omission { location, reason: Reason::Undecidable(reason.into()) });
            }
        }
        compiler.schema
    }
}

impl<'m> Compiler<'m> {
    /// The children up to one that can't be read, and whether those are all.
    fn children(&mut self, parent: Written<'m>) -> (Vec<Written<'m>>, bool) {
        let all = self.library.children(parent);
        self.left = self.left.saturating_sub(16 * all.len());
        self.schema.gaps.extend(all.iter().filter_map(|child| child.clone().err()));
        (all.iter().map_while(|child| child.clone().ok()).collect(), all.iter().all(Result::is_ok))
    }

    fn root(&mut self, root: Written<'m>, entry: &Entry, phase: Option<&str>) {
        let all = self.library.children(root);
        self.schema.gaps.extend(all.iter().filter_map(|child| child.clone().err()));
        let top: Vec<Written> = all.into_iter().flatten().collect();
        let of_kind = |kind| top.iter().copied().filter(move |child| child.kind() == Some(kind));
        let declared = |ns: Written| {
            Some((ns.markup.text_of("prefix")?.into(), ns.markup.text_of("uri")?.into()))
        };
        let namespaces = self.statics.namespaces.with(of_kind("ns").filter_map(declared).collect());
        self.statics = Arc::new(Statics { namespaces, ..(*self.statics).clone() });
        for &child in &top {
            self.collect_reusable(child);
            if matches!(child.kind(), Some("let" | "param")) {
                let variable = self.variable(child);
                self.schema.globals.extend(variable.map(|variable| (variable, true)));
            }
            self.key(child, self.statics.clone());
            self.schema.has_xslt |= &*child.markup.uri == ns::XSLT && child.markup.local() != "key";
        }
        for member in entry.members.iter().filter(|member| member.top().host() == Host::Xslt) {
            self.schema.has_xslt = true;
            let (file, outline) = (&*member.file, member.file.outline());
            for markup in outline.iter().flat_map(Markup::elements) {
                self.key(Written { markup, file }, member.top().unit().header.statics.clone());
            }
        }
        let Some(active) = self.phase(root, &top, entry, phase) else { return };
        for pattern in top.iter().filter(|it| matches!(it.kind(), Some("pattern" | "group"))) {
            let id = pattern.markup.text_of("id").unwrap_or("");
            if !is_abstract(*pattern) && active.as_ref().is_none_or(|active| active.contains(&id)) {
                self.pattern(*pattern);
            }
        }
        if self.left == 0 {
            let reason =
                Reason::Limit("the abstract patterns and rules expand beyond the limit".into());
            self.schema.gaps.push(Omission { location: Some(root.location()), reason });
            self.schema.patterns.clear();
        }
    }

    fn collect_reusable(&mut self, top: Written<'m>) {
        let inner = match top.kind() {
            Some("pattern" | "group" | "rules" | "diagnostics" | "properties") => {
                self.library.children(top)
            }
            _ => Vec::new(),
        };
        for element in [top].into_iter().chain(inner.into_iter().flatten()) {
            if let (Some(kind), Some(id)) = (element.kind(), element.markup.text_of("id"))
                && (is_abstract(element) || matches!(kind, "diagnostic" | "property"))
            {
                self.reusable.entry((kind, id)).or_insert(element);
            }
        }
    }

    /// The ids of the active patterns, unless all are. `None` is for a phase that can't be run.
    fn phase(
        &mut self,
        root: Written<'m>,
        top: &[Written<'m>],
        entry: &Entry,
        chosen: Option<&str>,
    ) -> Option<Option<Vec<&'m str>>> {
        let phases = || top.iter().filter(|child| child.kind() == Some("phase"));
        let is_variable =
            self.schema.globals.iter().any(|(one, _)| &*one.variable.name.text == "phase");
        let given = entry.root().file.settings.parameters.get("phase").map(|it| &*it.text);
        let name = match chosen.or(given.filter(|_| !is_variable && phases().next().is_some())) {
            Some(name) if name != "#DEFAULT" => name,
            _ => root.markup.text_of("defaultPhase").unwrap_or("#ALL"),
        };
        if name == "#ALL" {
            return Some(None);
        }
        let Some(&phase) = phases().find(|phase| phase.markup.text_of("id") == Some(name)) else {
            self.schema.gaps.push(root.omission(format!("there is no phase {}", quoted(name))));
            return None;
        };
        if phase.markup.attribute("from").is_some() {
            self.schema.gaps.push(phase.omission("a phase with `from` is not followed"));
            return None;
        }
        let children = self.children(phase).0;
        for &child in children.iter().filter(|child| child.kind() == Some("let")) {
            let variable = self.variable(child);
            self.schema.globals.extend(variable.map(|variable| (variable, false)));
        }
        Some(Some(children.iter().filter_map(|child| child.markup.text_of("pattern")).collect()))
    }

    fn code_with(&mut self, element: Written, name: &str, statics: Arc<Statics>) -> Option<CodeId> {
        let written = element.fragment(name)?;
        let Some((text, origin)) = splice(&written, &self.arguments, &mut self.left) else {
            self.left = 0;
            return None;
        };
        let site = Site {
            source: Source::intern(statics.dialect(), &text),
            root: None,
            mapping: origin.mapping.clone(),
            escape: Escape::Fixed,
            role: Role::Expression,
            statics,
            scope: None,
            guard: None,
            focus: Focus::Unknown,
        };
        self.schema.codes.push((site, origin));
        Some(self.schema.codes.len() - 1)
    }

    fn code(&mut self, element: Written, name: &str) -> Option<CodeId> {
        self.code_with(element, name, self.statics.clone())
    }

    fn key(&mut self, element: Written, statics: Arc<Statics>) -> Option<()> {
        let markup = element.markup;
        if (&*markup.uri, markup.local()) != (ns::XSLT, "key") {
            return None;
        }
        let namespaces = statics.namespaces.with(markup.declarations.clone());
        let name = namespaces.qname(markup.text_of("name")?)?;
        let statics = Arc::new(Statics { namespaces, ..(*statics).clone() });
        let is_plain = markup.attribute("collation").is_none();
        let pattern = self.code_with(element, "match", statics.clone())?;
        let value = if is_plain { self.code_with(element, "use", statics) } else { None };
        self.schema.keys.push((
            name,
            pattern,
            value,
            markup.text_of("composite").is_some_and(is_yes),
        ));
        Some(())
    }

    /// In Schematron 1.5, a key stands in the rule whose nodes it finds.
    fn key_of_rule(&mut self, element: Written, context: CodeId) -> Option<()> {
        let name = self.statics.namespaces.qname(element.markup.text_of("name")?)?;
        let pattern = self.code(element, "match").unwrap_or(context);
        let value = self.code(element, "path");
        self.schema.keys.push((name, pattern, value, false));
        Some(())
    }

    fn variable(&mut self, element: Written) -> Option<Let> {
        let name = Name { text: element.markup.text_of("name")?.into(), span: Default::default() };
        let code = self.code(element, "value").or_else(|| self.code(element, "select"));
        let variable = Parameter { name, declared: element.markup.declared.clone() };
        Some(Let { variable, value: code.ok_or_else(|| content(element.markup)) })
    }

    fn pattern(&mut self, written: Written<'m>) {
        let (mut body, mut pattern) = (written, Pattern::default());
        self.arguments.clear();
        if let Some(id) = written.markup.text_of("is-a") {
            let kinds = ["pattern", "group"];
            let found = kinds.iter().find_map(|kind| self.reusable.get(&(*kind, id)).copied());
            let (children, is_whole) = self.children(written);
            let (Some(found), true) = (found, is_whole) else {
                return self.schema.gaps.push(
                    written.omission(format!("the abstract pattern {} is not at hand", quoted(id))),
                );
            };
            // The abstract pattern may give its parameters defaults.
            let defaults = self.library.children(found).into_iter().flatten();
            let parameters =
                children.into_iter().chain(defaults).filter(|it| it.kind() == Some("param"));
            let argument =
                |it: Written<'m>| Some((it.markup.text_of("name")?, it.fragment("value")?));
            (self.arguments, body) = (parameters.filter_map(argument).collect(), found);
        }
        pattern.is_group = body.kind() == Some("group");
        pattern.documents =
            self.code(written, "documents").or_else(|| self.code(body, "documents"));
        // A rule that is left out might have taken the nodes of those after it.
        for child in self.children(body).0 {
            if is_variable(child) {
                pattern.lets.extend(self.variable(child));
            } else if child.kind() == Some("rule") && !is_abstract(child) {
                let Some(context) = self.code(child, "context") else { continue };
                let mut rule = Rule { context, lets: Vec::new(), assertions: Vec::new() };
                if child.markup.attribute("visit-each").is_some() {
                    self.schema
                        .gaps
                        .push(child.omission("a rule with `visit-each` is not followed"));
                } else {
                    self.rule_body(child, &mut rule, 0);
                }
                pattern.rules.push(rule);
            }
        }
        self.schema.patterns.push(pattern);
    }

    /// Tells whether all of it could be read. What follows a gap may lack a variable.
    fn rule_body(&mut self, written: Written<'m>, rule: &mut Rule, depth: usize) -> bool {
        let (children, is_whole) = self.children(written);
        for child in children {
            match (child.kind(), child.markup.text_of("rule")) {
                _ if self.left == 0 => return false,
                _ if is_variable(child) => rule.lets.extend(self.variable(child)),
                (Some("assert" | "report"), _) => {
                    rule.assertions.extend(self.assertion(child, written))
                }
                (Some("key"), _) => self.key_of_rule(child, rule.context).unwrap_or(()),
                (Some("extends"), Some(id)) => {
                    let (Some(&base), true) =
                        (self.reusable.get(&("rule", id)), depth < limits::IMPORT_DEPTH)
                    else {
                        let reason = format!(
                            "the abstract rule {} is not at hand, or extends itself",
                            quoted(id)
                        );
                        self.schema.gaps.push(child.omission(reason));
                        return false;
                    };
                    if !limits::recurse(|| self.rule_body(base, rule, depth + 1)) {
                        return false;
                    }
                }
                _ => {}
            }
        }
        is_whole
    }

    fn assertion(&mut self, written: Written<'m>, rule: Written<'m>) -> Option<Assertion> {
        let (test, mut message) = (self.code(written, "test")?, Vec::new());
        self.words(written, &mut message);
        for id in written.markup.text_of("diagnostics").unwrap_or("").split_whitespace() {
            if let Some(&diagnostic) = self.reusable.get(&("diagnostic", id)) {
                message.push(Words::Text(" ".into()));
                self.words(diagnostic, &mut message);
            }
        }
        let (id, is_report) =
            (written.markup.text_of("id").map(String::from), written.kind() == Some("report"));
        let flags = [written, rule].map(|it| ["flag", "role"].map(|name| it.markup.text_of(name)));
        let flags = flags.into_iter().flatten().flatten().map(String::from).collect();
        Some(Assertion { location: written.location(), id, is_report, flags, test, message })
    }

    fn words(&mut self, parent: Written<'m>, message: &mut Vec<Words>) {
        for child in &parent.markup.children {
            let element = match child {
                Inside::Element(markup) => Written { markup, ..parent },
                Inside::Text(text) => {
                    self.left = self.left.saturating_sub(text.len() + 32);
                    message.push(Words::Text(if self.left > 0 {
                        text.clone()
                    } else {
                        String::new()
                    }));
                    continue;
                }
            };
            // White space by itself is not among the children.
            if parent.file.text[..element.markup.tag.start()].ends_with(numpic_base::text::is_space)
            {
                message.push(Words::Text(" ".into()));
            }
            let is_xslt = &*element.markup.uri == ns::XSLT;
            match element.markup.local() {
                "value-of" if is_xslt || element.kind().is_some() => {
                    message.extend(self.code(element, "select").map(Words::Value))
                }
                "name" if element.kind().is_some() => {
                    message.push(Words::Name(self.code(element, "path")))
                }
                local if is_xslt && local != "text" => self
                    .schema
                    .gaps
                    .push(element.omission(format!("`xsl:{local}` in a message is not followed"))),
                _ => limits::recurse(|| self.words(element, message)),
            }
        }
    }
}
