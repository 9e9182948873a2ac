//! XQuery modules and files of plain XPath.

use std::sync::Arc;

use numpic_base::mapping::Mapping;
use numpic_base::picture::Property;
use numpic_base::syntax::{
    Declaration, DeclarationKind, Dialect, Parameter, Source, StringLiteral, Vendor, split_module,
};
use numpic_base::text::{Span, is_space};
use numpic_base::value::Code;

use super::builder::Builder;
use super::module::*;
use super::reusable::ReusableParts;
use super::{
    Binding, BindingId, Content, Escape, Focus, FormatDeclaration, FormatName, Host, Import, Level,
    Literal, Namespaces, Problem, ProblemKind, QName, Role, Routine, RoutineKind, Setting, Site,
    SiteId, Statics, directive, ns, vendor,
};

pub(super) fn read_xpath(text: &str, kept: &ReusableParts) -> Module {
    let statics = Arc::new(Statics { namespaces: Namespaces::predeclared(), ..Statics::default() });
    read(Host::XPath, text, &[(0, Source::intern(Dialect::XPath, text))], statics, kept)
}

pub(super) fn read_xquery(text: &str, kept: &ReusableParts) -> Module {
    let runs = split_module(text);
    read(Host::XQuery, text, &runs, Arc::new(statics(text, &runs)), kept)
}

type DeclarationRun = (usize, Arc<Source>);

fn statics(text: &str, runs: &[DeclarationRun]) -> Statics {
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
            DeclarationKind::Setter(setter) => statics.setters.extend(setter.clone()),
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
    builder: Builder<'a>,
    statics: Arc<Statics>,
    run: &'a DeclarationRun,
    /// The rank of the latest declaration.
    rank: Option<u8>,
    has_transactions: bool,
    in_function: bool,
}

fn read(
    host: Host,
    text: &str,
    runs: &[DeclarationRun],
    statics: Arc<Statics>,
    kept: &ReusableParts,
) -> Module {
    let mut builder = Builder::new(host, kept);
    builder.unit().header.statics = statics.clone();
    let mut reader = Reader {
        builder,
        statics,
        run: &runs[0],
        rank: None,
        has_transactions: false,
        in_function: false,
    };
    let (mut comments, mut body, mut header_end) = (Vec::new(), None, 0);
    for run in runs {
        reader.run = run;
        let parsed = run.1.parsed();
        for declaration in &parsed.declarations {
            reader.survey(declaration);
            if declaration.kind.rank() < 3 {
                let end = run.0 + declaration.span.end();
                header_end = text[end..].find(';').map_or(end, |semicolon| end + semicolon + 1);
            }
        }
        let extent = Span::new(0, run.1.text.len()).shifted(run.0);
        if !reader.builder.keep(extent) {
            parsed.declarations.iter().for_each(|declaration| reader.declaration(declaration));
            reader.site(None, None);
            reader.builder.close(run.0, Some(extent));
        }
        comments.extend(parsed.comments.iter().map(|comment| comment.shifted(run.0)));
        body = parsed.body.map(|root| parsed.roots[root].span.shifted(run.0));
        reader.builder.module.incomplete |=
            parsed.too_deep || (parsed.broken && may_hide_declaration(&run.1));
    }
    let whole = runs.iter().all(|(_, source)| !source.parsed().broken && !source.parsed().too_deep);
    match body {
        Some(body) if whole && reader.builder.module.library => {
            reader.syntax_error(body, "a library module has no query body")
        }
        None if whole && !reader.builder.module.library && !reader.has_transactions => {
            if reader.rank.is_none() {
                reader.builder.module.substance = Substance::Empty;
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
    if host == Host::XQuery {
        reader.builder.unit().declaration_point = Some((header_end, String::new()));
    }
    Module { directives: directive::in_code(text, &comments), ..reader.builder.finish() }
}

/// Whether a run with a syntax error names more decimal formats or namespaces than could be read
/// from it.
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
        let kind = ProblemKind::Syntax(Code::XPST0003, self.statics.level, None);
        self.builder.module.problems.push(Problem { kind, span, message: message.into() });
    }

    fn site(&mut self, root: Option<usize>, scope: Option<BindingId>) -> SiteId {
        let (offset, source) = self.run;
        self.builder.part.add_site(Site {
            source: source.clone(),
            root: root.map(|root| root as u32),
            mapping: Mapping::Verbatim(Span::new(*offset, offset + source.text.len())),
            escape: Escape::None,
            role: Role::Expression,
            statics: self.statics.clone(),
            scope,
            guard: None,
            focus: if root.is_some() && self.in_function { Focus::Absent } else { Focus::Global },
        })
    }

    fn content(&mut self, root: Option<usize>, scope: Option<BindingId>) -> Content {
        root.map_or(Content::Unknown, |root| Content::Select(self.site(Some(root), scope)))
    }

    /// A string literal of the prolog, and its span with the quotes.
    fn literal(&self, literal: &StringLiteral) -> (Content, Span) {
        let span = literal.mapping.extent().shifted(self.run.0);
        let mut decoder = numpic_base::mapping::Decoder::default();
        decoder.replace(&literal.value, span);
        let text = Literal {
            text: literal.value.clone(),
            mapping: decoder.finish(span.start()).1,
            escape: Escape::Fixed,
        };
        (Content::Text(text), span)
    }

    fn binding(&self, parameter: &Parameter, content: Content) -> Binding {
        let statics = self.statics.clone();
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
            _ if rank == 2 && self.statics.vendor == Some(Vendor::MarkLogic) => {
                Some(Vendor::MarkLogic)
            }
            DeclarationKind::Import { .. } => Some(Vendor::Exist),
            _ => None,
        };
        if let (true, Some(vendor)) = (is_late, tolerant) {
            let message = "this declaration after those of variables, functions and options".into();
            self.builder.module.problems.push(Problem {
                kind: ProblemKind::Vendor(vendor),
                span,
                message,
            });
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

    /// Notes what a declaration means for the whole module.
    fn survey(&mut self, declaration: &Declaration) {
        self.check_order(&declaration.kind, declaration.span.shifted(self.run.0));
        let (module, namespaces) = (&mut self.builder.module, &self.statics.namespaces);
        match &declaration.kind {
            DeclarationKind::Module { .. } => module.library = true,
            DeclarationKind::Transaction(_) => (self.rank, self.has_transactions) = (None, true),
            DeclarationKind::Type => module.has_unmodelled_prolog = true,
            DeclarationKind::Option(name)
            | DeclarationKind::Variable { parameter: Parameter { name, .. }, .. } => {
                module.has_unmodelled_prolog |= namespaces.expand(&name.text, "").is_none();
            }
            DeclarationKind::Function { name, .. } => {
                match namespaces.expand(&name.text, self.statics.function_namespace()) {
                    None => module.has_unmodelled_prolog = true,
                    Some((ns::FN, _)) => self.builder.unit().header.hides_standard_functions = true,
                    Some(_) => {}
                }
            }
            _ => {}
        }
    }

    fn declaration(&mut self, declaration: &Declaration) {
        let (offset, statics) = (self.run.0, self.statics.clone());
        let span = declaration.span.shifted(offset);
        self.in_function = matches!(declaration.kind, DeclarationKind::Function { .. });
        match &declaration.kind {
            DeclarationKind::Transaction(body) => drop(self.site(Some(*body), None)),
            DeclarationKind::Import { schema: false, locations, uri, .. } => {
                // Without a location, a catalog may know the namespace.
                let namespace = StringLiteral {
                    value: uri.as_str().into(),
                    mapping: Mapping::Verbatim(declaration.span),
                };
                for location in
                    if locations.is_empty() { std::slice::from_ref(&namespace) } else { locations }
                {
                    self.builder.part.imports.push(Import {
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
                let setting = |(name, value): &(numpic_base::syntax::Name, StringLiteral)| {
                    let (value, value_span) = self.literal(value);
                    Some(Setting {
                        property: Property::named(&name.text)?,
                        name_span: name.span.shifted(offset),
                        value_span,
                        value,
                    })
                };
                let settings = properties.iter().filter_map(setting).collect();
                self.builder.part.formats.push(FormatDeclaration {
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
                self.builder.part.add_binding(Binding {
                    is_parameter: *external,
                    is_global: true,
                    ..self.binding(parameter, content)
                });
            }
            DeclarationKind::Function { name, parameters, returns, body } => {
                let mut ids: Vec<BindingId> = Vec::new();
                for (parameter, default) in parameters {
                    let content = self.content(*default, None);
                    ids.push(self.builder.part.add_binding(Binding {
                        outer: ids.last().copied(),
                        ..self.binding(parameter, content)
                    }));
                }
                let body = self.content(*body, ids.last().copied());
                if let Some((uri, local)) =
                    statics.namespaces.expand(&name.text, statics.function_namespace())
                {
                    let name_span = Some(name.span.shifted(self.run.0));
                    let (name, returns) = (QName::new(uri, local), returns.clone());
                    self.builder.part.routines.push(Routine {
                        kind: RoutineKind::Function,
                        name,
                        name_span,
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
