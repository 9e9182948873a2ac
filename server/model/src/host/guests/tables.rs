//! Where each vocabulary has its expressions and its variables.

use numpic_base::text::is_name_char;

use crate::host::xml::Element;
use crate::host::{Host, Level, Role, ns};

pub const VOCABULARIES: [(&str, Host); 5] = [
    (ns::XFORMS, Host::XForms),
    (ns::ORBEON, Host::XForms),
    (ns::XPROC, Host::XProc),
    (ns::XSPEC, Host::XSpec),
    (ns::XS, Host::Xsd),
];

pub fn host_of(uri: &str) -> Option<Host> {
    VOCABULARIES.iter().find(|(known, _)| *known == uri).map(|(_, host)| *host)
}

/// XForms 1.1 has XPath 1.0, and Orbeon and XForms 2.0 have a later one. A form that does not tell
/// is read as 3.1, and what then fails is a warning.
pub fn level(host: Host, root: Element, text: &str) -> Level {
    let mut versions = [root].into_iter().chain(root.descendants());
    let declared = versions.find_map(|element| element.text_of("xpath-version"));
    match (host, declared) {
        (Host::XForms | Host::XProc, Some(version)) if version.starts_with('1') => Level::V1,
        (Host::XForms, None) if text.contains("xsltforms") => Level::V1,
        (Host::XForms, None) if !text.contains("orbeon.") => Level::Inherited,
        // It is that of the code under test.
        (Host::XSpec, _) => Level::Inherited,
        _ => Level::V3,
    }
}

pub fn role(host: Host, element: &str, attribute: &str) -> Option<Role> {
    Some(match (host, element, attribute) {
        (Host::XForms, _, "if" | "while" | "constraint" | "relevant" | "required") => Role::Test,
        (Host::XForms, "bind", "readonly") => Role::Test,
        (Host::XForms, "setindex", "index")
        | (
            Host::XForms,
            _,
            "ref" | "nodeset" | "context" | "value" | "select" | "calculate" | "initial"
            | "default" | "format" | "unformat" | "iterate" | "origin" | "at" | "caseref"
            | "targetref",
        ) => Role::Expression,
        (Host::XProc | Host::XSpec, _, "select") => Role::Expression,
        (Host::XProc, _, "test") => Role::Test,
        (Host::XProc, "viewport", "match") => Role::Pattern,
        // In XProc 3 these options of steps are value templates too.
        (Host::XProc, _, "match" | "use-when" | "group-adjacent") => Role::Tentative,
        (Host::XProc, "string-replace", "replace") => Role::Tentative,
        (Host::XSpec, _, "test") => Role::Expression,
        (Host::Xsd, "assert" | "assertion" | "alternative", "test") => Role::Test,
        _ => return None,
    })
}

/// Whether an attribute may be as it is meant, though it is no XPath 3.1. XForms 1.1 has a function
/// `if`. A file that is a template for another has braces of its own, or a comment to be replaced.
pub fn may_be_no_xpath(host: Host, text: &str) -> bool {
    let is_call = |(at, _)| {
        let (before, after): (&str, &str) = text.split_at(at);
        !before.ends_with(is_name_char) && after["if".len()..].trim_start().starts_with('(')
    };
    let conditions = text.match_indices("if").filter(|it| is_call(*it)).count();
    let is_comment = text.trim_start().starts_with("(:") && text.trim_end().ends_with(":)");
    match host {
        _ if is_comment || text.contains("{{") => true,
        Host::XForms => text.contains('{') || conditions > text.matches("then").count(),
        _ => false,
    }
}

/// For an element that declares a variable, whether its value may come from outside.
pub fn variable(host: Host, element: &str) -> Option<bool> {
    match (host, element) {
        (Host::XForms, "var") | (Host::XForms | Host::XProc | Host::XSpec, "variable") => {
            Some(false)
        }
        (Host::XProc, "option") => Some(true),
        _ => None,
    }
}

/// Whether the variables around an element are not seen in it.
pub fn starts_scope(uri: &str, element: &str) -> bool {
    matches!((uri, element), (ns::XBL, "binding") | (ns::XFORMS, "model"))
}

/// Whether the content of an element is no code, whatever its namespace.
pub fn holds_data(host: Option<Host>, element: &str) -> bool {
    matches!(
        (host, element),
        (Some(Host::XForms), "instance")
            | (Some(Host::XProc), "documentation" | "pipeinfo")
            | (Some(Host::Xsd), "documentation")
            | (Some(Host::XSpec), "pending")
    )
}
