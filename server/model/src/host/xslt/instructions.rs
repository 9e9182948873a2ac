//! Sequence constructors: what they hold, and what they give when that can be told.

use numpic_base::limits;
use numpic_base::text::Span;

use super::attributes::{Held, is_known};
use super::shadow::Given;
use super::templates::joined;
use super::{Frame, Reader};
use crate::host::xml::{Child, Element};
use crate::host::{
    Content, Focus, Guard, GuardKind, Invocation, Level, NumberInstruction, Passed, QName, Role,
    RoutineKind, Target, Transfer, caught_code, ns,
};

fn name_of(element: Element, frame: &Frame) -> Option<QName> {
    frame.elements.qname(Given::of(element, "name").text()?)
}

/// Where the value of the `name` of an element is written.
pub(super) fn name_span(element: Element) -> Option<Span> {
    Some(element.attribute("name")?.value.span())
}

impl<'a> Reader<'a> {
    /// Reads the children of an element. Its variables stay in `frame`.
    pub fn sequence_constructor(&mut self, element: Element<'a>, frame: &mut Frame) -> Content {
        let keeps_space = frame.preserve_space || element.split_name().1 == "text";
        let mut parts = Vec::new();
        for child in element.children() {
            let part = match child {
                Child::Element(inner) if !frame.wants_content => {
                    self.run(inner, element, frame);
                    continue;
                }
                Child::Element(inner) => limits::recurse(|| self.instruction(inner, frame)),
                Child::Text(_) if !frame.expand_text && !frame.wants_content => continue,
                Child::Text(run) if !keeps_space && run.is_blank() => None,
                Child::Text(run) => match run.decode() {
                    Some(text) if frame.expand_text => {
                        Some(self.value_template(&text, Role::Expression, frame))
                    }
                    Some(text)
                        if !keeps_space && numpic_base::text::trim(&text.text).is_empty() =>
                    {
                        None
                    }
                    text => {
                        Some(text.map_or(Content::Unknown, |text| Content::Text(text.literal())))
                    }
                },
            };
            if frame.wants_content {
                parts.extend(part);
            }
        }
        if element.is_damaged() || !frame.wants_content { Content::Unknown } else { joined(parts) }
    }

    /// Reads an element of a sequence constructor. `None` is for one that adds nothing to the
    /// result.
    pub fn instruction(&mut self, element: Element<'a>, outer: &mut Frame) -> Option<Content> {
        let mut frame = self.enter(element, outer);
        let conditional = frame.guard != outer.guard;
        let (uri, local) = self.expanded_name(element, &frame);
        if uri != ns::XSLT {
            let is_extension = frame
                .extension_namespaces
                .as_ref()
                .is_some_and(|uris| uris.iter().any(|known| known == uri));
            self.literal_attributes(element, &frame, is_extension);
            (frame.tentative, frame.wants_content) = (frame.tentative || is_extension, false);
            if is_extension {
                frame.focus = Focus::Unknown;
            }
            self.sequence_constructor(element, &mut frame);
            return Some(Content::Unknown);
        }
        if !is_known(local) && frame.statics.level != Level::V4 {
            // A processor runs only the fallback of an instruction that it does not know.
            for fallback in element.elements().filter(|child| child.split_name().1 == "fallback") {
                let mut inside = self.enter(fallback, &frame);
                self.sequence_constructor(fallback, &mut inside);
            }
            return Some(Content::Unknown);
        }
        match local {
            "param" | "sort" if frame.parent_focus.0 != frame.parent_focus.1 => {
                frame.focus = frame.parent_focus.0
            }
            "on-completion" => frame.focus = Focus::Absent,
            _ => {}
        }
        let content = match local {
            "variable" | "param" => {
                outer.scope = self.variable(element, &mut frame, false).or(outer.scope);
                return None;
            }
            // These get here when an element before them is not closed.
            "decimal-format" | "import" | "include" | "template" | "function" => {
                self.declaration(element, frame);
                return None;
            }
            "fallback" | "note" => return None,
            "choose" => self.choose(element, &frame),
            "call-template" => self.call_template(element, &frame),
            "apply-templates" | "apply-imports" | "next-match" | "next-iteration" => {
                self.transfer(element, local, frame)
            }
            _ => self.other_instruction(element, local, frame),
        };
        Some(if conditional { Content::Unknown } else { content })
    }

    fn other_instruction(
        &mut self,
        element: Element<'a>,
        local: &str,
        mut frame: Frame,
    ) -> Content {
        let outer_guard = frame.guard;
        if local == "try" {
            let catches = element.elements().filter(|child| child.split_name().1 == "catch");
            let codes = catches.flat_map(|catch| {
                let namespaces = frame.elements.with(catch.declarations());
                let tests = Given::of(catch, "errors");
                tests
                    .text()
                    .unwrap_or("*")
                    .split_whitespace()
                    .filter_map(|test| caught_code(test, &namespaces))
                    .collect::<Vec<_>>()
            });
            frame.guard =
                Some(self.builder.part.add_guard(GuardKind::Try(codes.collect()), frame.guard));
        } else if local == "catch"
            && let Some(Guard { kind: GuardKind::Try(_), outer }) =
                self.builder.part.guards(frame.guard).next()
        {
            frame.guard = *outer;
        }
        let code = self.code(element, &frame);
        let guard = match (local, code.test, &code.select) {
            ("if" | "when", Some(test), _) => Some(GuardKind::When(test, true)),
            ("assert", Some(test), _) => Some(GuardKind::When(test, false)),
            ("for-each" | "for-each-group", _, Some(Content::Select(items))) => {
                Some(GuardKind::Each(*items))
            }
            _ => None,
        };
        self.move_focus(local, &code, &mut frame);
        if local == "break" {
            let (target, arguments) = (Target::Break, Vec::new());
            self.builder.part.transfers.push(Transfer { target, arguments, guard: frame.guard });
        }
        let guard = guard.map(|kind| self.builder.part.add_guard(kind, outer_guard));
        frame.guard = guard.or(frame.guard);
        frame.wants_content &= matches!(local, "text" | "if" | "sequence" | "value-of");
        let inside = self.sequence_constructor(element, &mut frame);
        match (local, code.select.clone(), guard) {
            ("number", ..) => self.number(element, code),
            _ if !frame.wants_content => Content::Unknown,
            ("text", ..) | ("sequence", None, _) => inside,
            ("sequence", Some(select), _) => select,
            ("value-of", Some(Content::Select(site)), _)
                if Given::of(element, "separator") == Given::Absent =>
            {
                Content::ValueOf(site)
            }
            ("if", None, Some(guard)) => Content::Either(vec![(guard, inside)]),
            _ => Content::Unknown,
        }
    }

    /// Sets the focus inside an instruction, and that of the attributes that have their own.
    fn move_focus(&mut self, local: &str, code: &Held, frame: &mut Frame) {
        let (select, outer) = (code.select_site(), frame.focus);
        let each = select.map_or(Focus::Unknown, Focus::Each);
        frame.focus = match local {
            "for-each" | "iterate" => each,
            "copy" if code.select.is_some() => each,
            "for-each-group" => select.map_or(Focus::Unknown, Focus::Group),
            "sort" => frame.parent_focus.1,
            "matching-substring" | "non-matching-substring" => Focus::Substring,
            "source-document" | "stream" | "merge" => Focus::Unknown,
            _ if code.pattern.is_some() || !is_known(local) => Focus::Unknown,
            _ => outer,
        };
        self.refocus(code.key, each);
        if local == "sort" {
            self.refocus(select, frame.focus);
        }
        frame.parent_focus = match (local, select) {
            ("apply-templates", None) if code.select.is_none() => (outer, Focus::Sorted(None)),
            ("for-each" | "for-each-group" | "iterate" | "perform-sort" | "apply-templates", _) => {
                (outer, select.map_or(Focus::Unknown, |items| Focus::Sorted(Some(items))))
            }
            _ => (frame.focus, frame.focus),
        };
    }

    fn choose(&mut self, element: Element<'a>, frame: &Frame) -> Content {
        let (mut branches, mut none_so_far, mut readable) =
            (Vec::new(), frame.guard, !element.is_damaged());
        for branch in element.elements() {
            let rest = Frame { guard: none_so_far, ..frame.clone() };
            let mut inside = self.enter(branch, &rest);
            let code = self.code(branch, &inside);
            let always_there = inside.guard == none_so_far;
            if let Some(test) = code.test {
                inside.guard =
                    Some(self.builder.part.add_guard(GuardKind::When(test, true), inside.guard));
                none_so_far =
                    Some(self.builder.part.add_guard(GuardKind::When(test, false), none_so_far));
            }
            readable &=
                always_there && (code.test.is_some() || branch.split_name().1 == "otherwise");
            let content = self.sequence_constructor(branch, &mut inside);
            branches.extend(inside.guard.map(|guard| (guard, code.select.unwrap_or(content))));
        }
        if readable && frame.wants_content { Content::Either(branches) } else { Content::Unknown }
    }

    /// Reads the children of an instruction that passes parameters.
    fn arguments(&mut self, element: Element<'a>, frame: &Frame) -> Vec<Passed> {
        let mut arguments = Vec::with_capacity(element.elements().count());
        for parameter in element.elements() {
            if parameter.split_name().1 != "with-param" {
                limits::recurse(|| self.instruction(parameter, &mut frame.clone()));
                continue;
            }
            let mut inside = self.enter(parameter, frame);
            let content = limits::recurse(|| self.variable_content(parameter, &mut inside).0);
            let is_tunnel = Given::of(parameter, "tunnel").truth();
            if let (Some(name), Some(is_tunnel), true) =
                (name_of(parameter, &inside), is_tunnel, inside.guard == frame.guard)
            {
                arguments.push(Passed {
                    name,
                    name_span: name_span(parameter),
                    content,
                    is_tunnel,
                });
            }
        }

        arguments
    }

    fn transfer(&mut self, element: Element<'a>, local: &str, mut frame: Frame) -> Content {
        let code = self.code(element, &frame);
        self.move_focus(local, &code, &mut frame);
        let target = match local {
            "apply-imports" => Target::Imports,
            "next-match" => Target::NextMatch,
            "next-iteration" => Target::NextIteration,
            _ => {
                let mode = Given::of(element, "mode").text().unwrap_or("").into();
                Target::Rules { select: code.select_site(), mode }
            }
        };
        let arguments = self.arguments(element, &frame);
        self.builder.part.transfers.push(Transfer { target, arguments, guard: frame.guard });
        Content::Unknown
    }

    fn call_template(&mut self, element: Element<'a>, frame: &Frame) -> Content {
        let arguments = self.arguments(element, frame);
        if let Some(name) = name_of(element, frame) {
            self.builder.part.invocations.push(Invocation {
                kind: RoutineKind::Template,
                name,
                name_span: name_span(element),
                arguments,
                guard: frame.guard,
            });
        }
        Content::Unknown
    }

    fn number(&mut self, element: Element<'a>, code: Held) -> Content {
        let value = code.others.iter().find_map(|attribute| {
            if let ("value", Content::Select(site)) = attribute { Some(*site) } else { None }
        });
        let attributes =
            code.others.into_iter().map(|(name, content)| (name.to_string(), content)).collect();
        let multiple_levels = Given::of(element, "level").text() == Some("multiple");
        self.builder.part.numberings.push(NumberInstruction {
            span: element.tag(),
            value,
            multiple_levels,
            attributes,
        });
        Content::Unknown
    }
}
