//! XQuery modules and files of plain XPath.

use std::sync::Arc;

use super::module::*;
use super::{Host, Namespaces, QName, directive, vendor};
use crate::mapping::Mapping;
use crate::picture::Property;
use crate::syntax::{
    Declaration, DeclarationKind, Dialect, Parameter, Source, StringLiteral, Vendor, split_module,
};
use crate::text::{Span, is_space};
use crate::value::Code;

pub fn read_xpath(text: &str) -> Module {
    let statics = Arc::new(Statics { namespaces: Namespaces::predeclared(), ..Statics::default() });
    read(Host::XPath, text, &[(0, Source::intern(Dialect::XPath, text))], statics)
}

pub fn read_xquery(text: &str) -> Module {
    let runs = split_module(text);
    read(Host::XQuery, text, &runs, Arc::new(statics(text, &runs)))
}

type Run = (usize, Arc<Source>);

fn statics(text: &str, runs: &[Run]) -> Statics {
    let level =
        if vendor::declares_marklogic(&runs[0].1) { Level::Vendor } else { Level::Unversioned };
    let mut statics = Statics { level, ..Statics::default() };
    let mut prefixes = Vec::new();
    for declaration in runs.iter().flat_map(|(_, source)| &source.parsed().declarations) {
        match &declaration.kind {
            DeclarationKind::Version(Some(version)) => {
                statics.level = match &*version.value {
                    "1.0" | "3.0" | "3.1" => Level::V3,
                    "4.0" => Level::V4,
                    _ => Level::Vendor,
                }
            }
            DeclarationKind::Module { prefix, uri }
            | DeclarationKind::Namespace { prefix, uri } => {
                prefixes.push((prefix.clone(), uri.clone()))
            }
            DeclarationKind::Import { schema, prefix, uri, .. } => {
                statics.schema_aware |= schema;
                prefixes.extend(prefix.clone().map(|prefix| (prefix, uri.clone())));
            }
            DeclarationKind::DefaultFunctionNamespace(uri) => {
                statics.default_function_namespace = Some(uri.clone())
            }
            DeclarationKind::DefaultElementNamespace(uri) => {
                statics.default_type_namespace = uri.clone()
            }
            DeclarationKind::Collation(uri) => {
                statics.has_collation = !uri.ends_with("/collation/codepoint")
            }
            _ => {}
        }
    }
    statics.namespaces = Namespaces::predeclared().with(prefixes.clone());
    statics.vendor = vendor::detect(
        text,
        runs.iter().map(|(_, source)| &**source),
        statics.level,
        &statics.namespaces,
    );
    match statics.vendor {
        // BaseX takes all of 4.0, whatever version is declared.
        Some(Vendor::BaseX) if statics.level == Level::V3 => statics.level = Level::Unversioned,
        Some(Vendor::MarkLogic) => {
            let own = vendor::MARKLOGIC_PREFIXES.map(|(prefix, uri)| (prefix.into(), uri.into()));
            statics.namespaces = Namespaces::predeclared().with(own.into()).with(prefixes);
        }
        _ => {}
    }
    statics
}

struct Reader<'a> {
    module: Module,
    run: &'a Run,
    /// The rank of the latest declaration.
    rank: Option<u8>,
    has_transactions: bool,
}

fn read(host: Host, text: &str, runs: &[Run], statics: Arc<Statics>) -> Module {
    let mut reader = Reader {
        module: Module { host, statics, ..Module::default() },
        run: &runs[0],
        rank: None,
        has_transactions: false,
    };
    let (mut comments, mut body, mut header_end) = (Vec::new(), None, 0);
    for run in runs {
        reader.run = run;
        let parsed = run.1.parsed();
        for declaration in &parsed.declarations {
            reader.declaration(declaration);
            if declaration.kind.rank() < 3 {
                let end = run.0 + declaration.span.end();
                header_end = text[end..].find(';').map_or(end, |semicolon| end + semicolon + 1);
            }
        }
        reader.site(None, None);
        comments.extend(parsed.comments.iter().map(|comment| comment.shifted(run.0)));
        body = parsed.body.map(|root| parsed.roots[root].span.shifted(run.0));
        reader.module.incomplete |=
            parsed.too_deep || (parsed.broken && may_hide_declaration(&run.1));
    }
    let whole = runs.iter().all(|(_, source)| !source.parsed().broken && !source.parsed().too_deep);
    match body {
        Some(body) if whole && reader.module.library => {
            reader.syntax_error(body, "a library module has no query body")
        }
        None if whole && !reader.module.library && !reader.has_transactions => {
            if reader.rank.is_none() {
                reader.module.substance = Substance::Empty;
            }
            let end = Span::at(text.trim_end_matches(is_space).len());
            reader.syntax_error(
                end,
                if host == Host::XPath {
                    "the expression is empty"
                } else {
                    "the query has no body"
                },
            );
        }
        _ => {}
    }
    let declaration_point = (host == Host::XQuery).then(|| (header_end, String::new()));
    Module { directives: directive::in_code(text, &comments), declaration_point, ..reader.module }
}

/// Whether a run with a syntax error names more decimal formats or namespaces than could be read from it.
fn may_hide_declaration(source: &Source) -> bool {
    let is_read = |at: usize| {
        source.parsed().declarations.iter().any(|declaration| declaration.span.contains(at))
    };
    ["decimal-format", "function namespace"]
        .iter()
        .any(|words| source.text.match_indices(words).any(|(at, _)| !is_read(at)))
}

impl Reader<'_> {
    fn syntax_error(&mut self, span: Span, message: &str) {
        let kind = ProblemKind::Syntax(Code::XPST0003, self.module.statics.level, None);
        self.module.problems.push(Problem { kind, span, message: message.into() });
    }

    fn site(&mut self, root: Option<usize>, scope: Option<BindingId>) -> SiteId {
        let (offset, source) = self.run;
        self.module.add_site(Site {
            source: source.clone(),
            root: root.map(|root| root as u32),
            mapping: Mapping::Verbatim(Span::new(*offset, offset + source.text.len())),
            escape: Escape::None,
            role: Role::Expression,
            statics: self.module.statics.clone(),
            scope,
            guard: None,
        })
    }

    fn content(&mut self, root: Option<usize>, scope: Option<BindingId>) -> Content {
        root.map_or(Content::Unknown, |root| Content::Select(self.site(Some(root), scope)))
    }

    /// A string literal of the prolog, and its span with the quotes.
    fn literal(&self, literal: &StringLiteral) -> (Content, Span) {
        let span = literal.mapping.extent().shifted(self.run.0);
        let mut decoder = crate::mapping::Decoder::default();
        decoder.replace(&literal.value, span);
        let text = Literal {
            text: literal.value.clone(),
            mapping: decoder.finish(span.start()).1,
            escape: Escape::Fixed,
        };
        (Content::Text(text), span)
    }

    fn binding(&self, parameter: &Parameter, content: Content) -> Binding {
        let statics = self.module.statics.clone();
        Binding {
            name: statics
                .namespaces
                .qname(&parameter.name.text)
                .unwrap_or_else(|| QName::new("", &parameter.name.text)),
            span: parameter.name.span.shifted(self.run.0),
            is_parameter: true,
            is_global: false,
            is_static: false,
            is_tunnel: false,
            is_tree: false,
            content,
            declared: parameter.declared.clone().map(Box::new),
            statics,
            outer: None,
            guard: None,
        }
    }

    fn check_order(&mut self, kind: &DeclarationKind, span: Span) {
        let rank = kind.rank();
        let is_late = self.rank.is_some_and(|latest| rank < latest || (rank == latest && rank < 2));
        let tolerant = match kind {
            _ if rank == 2 && self.module.statics.vendor == Some(Vendor::MarkLogic) => {
                Some(Vendor::MarkLogic)
            }
            DeclarationKind::Import { .. } => Some(Vendor::Exist),
            _ => None,
        };
        if let (true, Some(vendor)) = (is_late, tolerant) {
            let message = "this declaration after those of variables, functions and options".into();
            self.module.problems.push(Problem { kind: ProblemKind::Vendor(vendor), span, message });
        } else if is_late {
            let rules = [
                "the version declaration comes first, and only once",
                "the module declaration comes before every other declaration but the version",
                "this declaration must come before those of variables, functions and options",
            ];
            self.syntax_error(span, rules[usize::from(rank)]);
        }
        self.rank = self.rank.max(Some(rank));
    }

    fn declaration(&mut self, declaration: &Declaration) {
        let (offset, statics) = (self.run.0, self.module.statics.clone());
        let span = declaration.span.shifted(offset);
        self.check_order(&declaration.kind, span);
        if let DeclarationKind::Option(name)
        | DeclarationKind::Function { name, .. }
        | DeclarationKind::Variable { parameter: Parameter { name, .. }, .. } = &declaration.kind
        {
            self.module.has_unmodelled_prolog |=
                statics.namespaces.expand(&name.text, "").is_none();
        }
        match &declaration.kind {
            DeclarationKind::Module { .. } => self.module.library = true,
            DeclarationKind::Transaction(body) => {
                self.site(Some(*body), None);
                (self.rank, self.has_transactions) = (None, true);
            }
            DeclarationKind::Context | DeclarationKind::Type => {
                self.module.has_unmodelled_prolog = true
            }
            DeclarationKind::Import { schema: false, locations, uri, .. } => {
                // Without a location, a catalog may know the namespace.
                let namespace = StringLiteral {
                    value: uri.as_str().into(),
                    mapping: Mapping::Verbatim(declaration.span),
                };
                for location in
                    if locations.is_empty() { std::slice::from_ref(&namespace) } else { locations }
                {
                    self.module.imports.push(Import {
                        is_include: true,
                        location: self.literal(location).0,
                        has_location: !locations.is_empty(),
                        span: self.literal(location).1,
                        bases: Vec::new(),
                        guard: None,
                    });
                }
            }
            DeclarationKind::DecimalFormat { name, properties } => {
                let setting = |(name, value): &(crate::syntax::Name, StringLiteral)| {
                    let (value, value_span) = self.literal(value);
                    Some(Setting {
                        property: Property::named(&name.text)?,
                        name_span: name.span.shifted(offset),
                        value_span,
                        value,
                    })
                };
                let settings = properties.iter().filter_map(setting).collect();
                self.module.formats.push(FormatDeclaration {
                    name: name.as_ref().map_or(FormatName::Default, |name| {
                        statics
                            .namespaces
                            .qname(&name.text)
                            .map_or(FormatName::Unknown, FormatName::Named)
                    }),
                    span,
                    name_span: name.as_ref().map(|name| name.span.shifted(offset)),
                    settings,
                    damaged: false,
                    level: statics.level,
                    guard: None,
                });
            }
            DeclarationKind::Variable { parameter, value, external } => {
                let content = self.content(*value, None);
                self.module.add_binding(Binding {
                    is_parameter: *external,
                    is_global: true,
                    ..self.binding(parameter, content)
                });
            }
            DeclarationKind::Function { name, parameters, returns, body } => {
                let mut ids: Vec<BindingId> = Vec::new();
                for (parameter, default) in parameters {
                    let content = self.content(*default, None);
                    ids.push(self.module.add_binding(Binding {
                        outer: ids.last().copied(),
                        ..self.binding(parameter, content)
                    }));
                }
                let body = self.content(*body, ids.last().copied());
                if let Some((uri, local)) =
                    statics.namespaces.expand(&name.text, statics.function_namespace())
                {
                    let (name, returns) = (QName::new(uri, local), returns.clone());
                    self.module.routines.push(Routine {
                        kind: RoutineKind::Function,
                        name,
                        parameters: ids,
                        only_if_called: None,
                        returns,
                        body,
                        statics,
                        guard: None,
                    });
                }
            }
            _ => {}
        }
    }
}
