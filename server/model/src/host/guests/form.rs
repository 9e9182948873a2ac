//! What a form calculates and shows when it is opened.

use numpic_base::text::is_name_char;

use crate::host::xml::{Attribute, Element};
use crate::host::{SiteId, ns};

/// The default model of a form, and the controls that use it. Its sites are in the unit's one part.
#[derive(Debug, Default)]
pub struct Form {
    /// If the default instance is in the form: how many elements named `instance` come before it.
    pub instance: Option<usize>,
    pub instance_id: Option<String>,
    /// Whether its expressions see the types of its nodes.
    pub has_types: bool,
    pub steps: Vec<FormStep>,
    /// The names in the targets of the actions that run when it opens.
    pub changed_at_opening: Vec<String>,
    /// Whether one of those actions may change any node.
    pub changes_anything_at_opening: bool,
}

/// The events that a form gets while it opens.
const OPENING: [&str; 3] =
    ["xforms-model-construct", "xforms-model-construct-done", "xforms-ready"];

impl Form {
    /// Notes what an event handler, and the actions in it, may change.
    fn note_handler(&mut self, handler: Element) {
        for action in [handler].into_iter().chain(handler.descendants()) {
            let targets =
                ["ref", "nodeset", "context"].into_iter().filter_map(|it| action.text_of(it));
            match (action.split_name().1, Vec::from_iter(targets).join(" ")) {
                ("setvalue" | "insert" | "delete", targets)
                    if !targets.is_empty() && !targets.contains('*') =>
                {
                    let words =
                        targets.split(|c| !is_name_char(c) || c == ':').filter(|it| !it.is_empty());
                    self.changed_at_opening.extend(words.map(String::from));
                }
                ("setvalue" | "insert" | "delete" | "dispatch" | "send" | "reset", _) => {
                    self.changes_anything_at_opening = true
                }
                _ => {}
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// It becomes the text of the node.
    Calculation,
    Test,
    Shown,
}

/// A bind or a control.
#[derive(Debug, Default)]
pub struct FormStep {
    /// What selects its nodes. Without it, it has the node of the step around it.
    pub nodes: Option<SiteId>,
    /// Whether it is for each of them, and not just the first.
    pub is_repeated: bool,
    pub is_bind: bool,
    /// Whether it gets its nodes in a way that a run does not follow.
    pub is_lost: bool,
    pub values: Vec<(SiteId, Purpose)>,
    pub children: Vec<FormStep>,
}

/// Builds a form during a walk.
#[derive(Default)]
pub(super) struct Outline {
    form: Form,
    has_model: bool,
    has_instance: bool,
    /// For each open element. `None` is for one that does nothing until an event, or is in one.
    open: Vec<Option<FormStep>>,
}

impl Outline {
    /// Tells whether the element is the default model.
    pub fn enter(
        &mut self,
        root: Element,
        element: Element,
        (uri, local): (&str, &str),
        sites: &[(&str, SiteId)],
    ) -> bool {
        let has = |name| element.attribute(name).is_some();
        let is_model = (uri, local) == (ns::XFORMS, "model");
        let event = element
            .attributes()
            .iter()
            .find(|it| it.name == "event" || it.name.ends_with(":event"));
        if event.is_some_and(|it| it.value.text.split_whitespace().any(|it| OPENING.contains(&it)))
        {
            self.form.note_handler(element);
        }
        let is_idle = self.open.last().is_some_and(Option::is_none)
            || uri == ns::XBL
            || (is_model && self.has_model)
            || (uri == ns::XFORMS
                && matches!(local, "action" | "setvalue" | "submission" | "itemset"))
            || event.is_some();
        if is_idle {
            self.open.push(None);
            return false;
        }
        if (uri, local) == (ns::XFORMS, "instance")
            && !std::mem::replace(&mut self.has_instance, true)
        {
            let mut all = root.descendants().filter(|it| it.split_name().1 == "instance");
            let is_inline = !has("src") && element.elements().next().is_some();
            self.form.instance = all.position(|it| it.tag() == element.tag()).filter(|_| is_inline);
            self.form.instance_id = element.text_of("id");
        }
        let exposes =
            |it: &Attribute| it.name.ends_with(":expose-xpath-types") && it.value.text != "false";
        self.form.has_types |= element.attributes().iter().any(exposes);
        let is_bind = (uri, local) == (ns::XFORMS, "bind");
        let is_in_bind =
            self.open.last().is_some_and(|it| it.as_ref().is_some_and(|it| it.is_bind));
        let value = |&(name, site): &(&str, SiteId)| match name {
            "calculate" | "initial" | "default" => Some((site, Purpose::Calculation)),
            "value" if is_in_bind && local == "calculate" => Some((site, Purpose::Calculation)),
            "value" if is_in_bind => Some((site, Purpose::Test)),
            "constraint" | "relevant" | "required" | "readonly" => Some((site, Purpose::Test)),
            "value" | "select" | "format" => Some((site, Purpose::Shown)),
            _ => None,
        };
        let nodes =
            sites.iter().find(|(name, _)| matches!(*name, "ref" | "nodeset")).map(|it| it.1);
        self.open.push(Some(FormStep {
            nodes,
            is_repeated: is_bind || local == "repeat",
            is_bind,
            is_lost: ["bind", "model", "context"].into_iter().any(has)
                || (nodes.is_none() && has("ref")),
            values: sites.iter().filter_map(value).collect(),
            children: Vec::new(),
        }));
        self.has_model |= is_model;
        is_model
    }

    pub fn leave(&mut self) {
        let Some(Some(step)) = self.open.pop() else { return };
        let siblings = match self.open.last_mut() {
            Some(Some(parent)) => &mut parent.children,
            _ => &mut self.form.steps,
        };
        if !step.values.is_empty() || !step.children.is_empty() {
            siblings.push(step);
        }
    }

    pub fn finish(self) -> Option<Form> {
        self.has_model.then_some(self.form)
    }
}
