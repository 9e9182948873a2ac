//! The parts of a schema that are written in one place and used in another: abstract patterns and
//! rules, diagnostics, properties, and included fragments.
//!
//! Where such a part stands, its variables are unknown, since each user may bind them. One in the
//! same file is read again for each user. One in another file is called, like a template.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use numpic_base::limits;

use super::splice::references;
use super::{Schema, role};
use crate::host::xml::Element;
use crate::host::xslt::Frame;
use crate::host::{
    BindingId, Content, Focus, Invocation, Passed, Problem, ProblemKind, QName, Role, Routine,
    RoutineKind,
};

/// What others know an element as, if they may read it again.
pub(super) fn kind<'a>(element: Element<'a>) -> Option<&'a str> {
    let is_abstract = || element.text_of("abstract").is_some_and(|value| value == "true");
    match element.split_name().1 {
        "pattern" | "group" if is_abstract() && element.attribute("is-a").is_none() => {
            Some("pattern")
        }
        "rule" if element.attribute("abstract").is_some() => Some("rule"),
        kind @ ("diagnostic" | "property") => Some(kind),
        _ => None,
    }
}

pub(super) fn reusable<'a>(root: Element<'a>) -> HashMap<(&'a str, String), Element<'a>> {
    let mut found = HashMap::default();
    for element in root.descendants() {
        if let Some(kind) = kind(element)
            && let Some(id) = element.text_of("id")
        {
            found.entry((kind, id)).or_insert(element);
        }
    }
    found
}

impl<'a> Schema<'_, 'a> {
    /// Binds every variable that an element names as a parameter.
    fn parameters(&mut self, element: Element<'a>, frame: &mut Frame) -> Vec<BindingId> {
        let attributes =
            [element].into_iter().chain(element.descendants()).flat_map(Element::attributes);
        let names: BTreeSet<&str> =
            attributes.flat_map(|one| references(one.value.text)).map(|(_, name)| name).collect();
        let mut parameters = Vec::new();
        for name in names {
            parameters.push(self.reader.builder.part.add_binding(Schema::binding(
                QName::new("", name),
                element.tag(),
                frame,
            )));
            frame.scope = parameters.last().copied();
        }
        parameters
    }

    fn add_routine(
        &mut self,
        kind: RoutineKind,
        name: QName,
        parameters: Vec<BindingId>,
        body: Content,
        frame: &Frame,
    ) {
        let statics = frame.statics.clone();
        let routine = Routine {
            name_span: None,
            kind,
            name,
            parameters,
            returns: None,
            body,
            statics,
            guard: None,
            only_if_called: None,
        };
        self.reader.builder.part.routines.push(routine);
    }

    /// Its body is the text of its expressions, in which an instance in another file puts its
    /// parameters.
    pub(super) fn abstract_pattern(&mut self, element: Element<'a>, frame: &mut Frame) {
        let parameters = self.parameters(element, frame);
        frame.tentative = true;
        let expressions = element.descendants().flat_map(|inner| {
            let local = inner.split_name().1;
            let is_code =
                move |name: &str| role(local, name).is_some() || (local, name) == ("let", "value");
            inner
                .attributes()
                .iter()
                .filter(move |one| is_code(one.name))
                .filter_map(move |one| inner.value(one))
        });
        let body = Content::Joined(expressions.map(|text| Content::Text(text.literal())).collect());
        if let Some(id) = element.text_of("id") {
            self.add_routine(
                RoutineKind::AbstractPattern,
                QName::new("", &id),
                parameters,
                body,
                frame,
            );
        }
    }

    /// An abstract rule, a diagnostic, a property or an included file, where it stands. It is
    /// called by its id, or as a whole file by the name of that.
    pub(super) fn fragment(&mut self, element: Element<'a>, frame: &mut Frame) {
        let parameters = self.parameters(element, frame);
        frame.focus = Focus::Caller;
        let file = (element.tag() == self.root.tag()).then(|| self.reader.file_name.to_string());
        for name in element.text_of("id").into_iter().chain(file) {
            self.add_routine(
                RoutineKind::Fragment,
                QName::new("", &name),
                parameters.clone(),
                Content::Unknown,
                frame,
            );
        }
    }

    /// Tells whether there is room for so many more bytes.
    fn spend(&mut self, bytes: usize, user: Element) -> bool {
        self.budget = self.budget.saturating_sub(bytes);
        let problems = &mut self.reader.builder.module.problems;
        if self.budget == 0 && problems.iter().all(|problem| problem.kind != ProblemKind::Limit) {
            let message = format!(
                "abstract patterns, abstract rules and diagnostics expand to more than {} MiB; \
                 later uses are not checked",
                limits::SCHEMATRON_EXPANSION >> 20
            );
            problems.push(Problem { kind: ProblemKind::Limit, span: user.tag(), message });
        }
        self.budget > 0
    }

    /// Reads what is inside a part as if it stood at its user. Its variables stay in `frame`.
    fn read_again(&mut self, part: Element<'a>, user: Element<'a>, frame: &mut Frame) {
        let cost = || part.descendants().map(|inner| inner.tag().len() + 256).sum();
        if self.open.contains(&part.tag())
            || !self.spend(if self.budget == 0 { 0 } else { cost() }, user)
        {
            return;
        }
        self.open.push(part.tag());
        let mut inside = frame.with_namespaces(part);
        self.site(part, "documents", Role::Expression, &inside);
        part.elements()
            .for_each(|child| limits::recurse(|| self.element(child, &mut inside, false)));
        frame.scope = inside.scope;
        self.open.pop();
        self.spend(0, user);
    }

    /// Passes the local variables to a fragment in another file. A variable that may have any name
    /// is the last, since it hides the others and the global ones.
    fn call(&mut self, name: &str, user: Element<'a>, frame: &Frame) {
        if self.budget == 0 {
            return;
        }
        let (mut arguments, mut seen) = (Vec::new(), HashSet::default());
        for local in
            self.reader.builder.part.locals(frame.scope).filter(|one| seen.insert(one.name))
        {
            arguments.push(Passed {
                name_span: None,
                name: local.name,
                content: local.content.clone(),
                is_tunnel: false,
            });
            if local.name.is_any() {
                break;
            }
        }
        // What it costs depends on the parts before it.
        self.reader.is_shared |= !arguments.is_empty();
        self.spend(arguments.len() * 128, user);
        let (kind, name) = (RoutineKind::Fragment, QName::new("", name));
        self.reader.builder.part.invocations.push(Invocation {
            name_span: None,
            kind,
            name,
            arguments,
            guard: None,
        });
    }

    /// What a rule takes in from another file may bind any variable.
    fn hide_variables(&mut self, user: Element<'a>, frame: &mut Frame) {
        frame.scope = Some(self.reader.builder.part.add_binding(Schema::binding(
            QName::any(),
            user.tag(),
            frame,
        )));
    }

    pub(super) fn call_included(&mut self, element: Element<'a>, frame: &mut Frame) {
        let href = element.text_of("href").unwrap_or_default();
        self.call(href.rsplit(['/', '#']).next().unwrap_or(""), element, frame);
        if element.split_name().1 == "extends" {
            self.hide_variables(element, frame);
        }
    }

    pub(super) fn extend(&mut self, element: Element<'a>, frame: &mut Frame) {
        self.reader.is_shared = true;
        let id = element.text_of("rule").unwrap_or_default();
        if let Some(&rule) = self.reusable.get(&("rule", id.clone())) {
            return self.read_again(rule, element, frame);
        }
        self.call(&id, element, frame);
        self.hide_variables(element, frame);
    }

    /// The diagnostics and the properties of an assertion see its variables.
    pub(super) fn messages(&mut self, assertion: Element<'a>, frame: &Frame) {
        for (attribute, kind) in [("diagnostics", "diagnostic"), ("properties", "property")] {
            for id in assertion.text_of(attribute).unwrap_or_default().split_whitespace() {
                self.reader.is_shared = true;
                match self.reusable.get(&(kind, id.into())) {
                    Some(&message) => self.read_again(message, assertion, &mut frame.clone()),
                    None => self.call(id, assertion, frame),
                }
            }
        }
    }

    pub(super) fn instance(&mut self, element: Element<'a>, frame: &Frame) {
        self.reader.is_shared = true;
        let id = element.text_of("is-a").unwrap_or_default();
        let parameters = || {
            element.elements().filter_map(|parameter| Some((parameter.text_of("name")?, parameter)))
        };
        // A value lands in the pattern, whose variables it then sees.
        let mut inside = Frame { tentative: true, ..frame.clone() };
        self.hide_variables(element, &mut inside);
        let mut arguments = Vec::new();
        for (name, parameter) in parameters() {
            let content = self
                .site(parameter, "value", Role::Tentative, &inside)
                .map_or(Content::Unknown, Content::Select);
            arguments.push(Passed {
                name_span: None,
                name: QName::new("", &name),
                content,
                is_tunnel: false,
            });
        }
        let local = self.reusable.get(&("pattern", id.clone())).copied();
        let (Some(pattern), None) = (local, &self.substitutions) else {
            let (kind, name) = (RoutineKind::AbstractPattern, QName::new("", &id));
            return self.reader.builder.part.invocations.push(Invocation {
                name_span: None,
                kind,
                name,
                arguments,
                guard: None,
            });
        };
        let value = |(name, parameter): (String, Element<'a>)| {
            Some((name, parameter.value(parameter.attribute("value")?)?))
        };
        self.substitutions = Some(parameters().filter_map(value).collect());
        self.read_again(pattern, element, &mut frame.clone());
        self.substitutions = None;
    }
}
