//! The top of a tree: the prolog and the body.

use super::Lowering;
use crate::syntax::cst::Node;
use crate::syntax::*;
use crate::text;

fn setter(node: Node, uri: String) -> Option<Setter> {
    if node.has("boundary-space") && node.has("preserve") {
        Some(Setter::KeepsBoundarySpace)
    } else if node.has("greatest") {
        Some(Setter::EmptyIsGreatest)
    } else if node.has("no-preserve") || node.has("no-inherit") {
        Some(Setter::DropsNamespaces)
    } else {
        node.has("base-uri").then_some(Setter::BaseUri(uri))
    }
}

impl Lowering<'_> {
    pub(super) fn module(&mut self, root: Node) {
        let is_declaration = |node: &Node| {
            ["_declaration", "_import", "setter"].iter().any(|end| node.kind().ends_with(end))
        };
        let mut rest = Vec::new();
        for (node, next) in root.children().zip(root.children().skip(1).map(Some).chain([None])) {
            let separator = next.filter(|next| next.token() == ";");
            let kind = match separator {
                _ if node.kind().is_empty() => continue,
                _ if is_declaration(&node) && !node.has_error() => self.declaration(node),
                Some(separator) if !root.has_error() => {
                    self.note(
                        separator.span(),
                        "a semicolon after a query body",
                        Needs::Vendor(Vendor::MarkLogic),
                    );
                    let body = self.expression(node);
                    DeclarationKind::Transaction(self.root(body))
                }
                _ => {
                    rest.push(node);
                    continue;
                }
            };
            self.parsed.declarations.push(Declaration { kind, span: node.span() });
        }
        let body = if root.has_error() {
            let fragments = rest.into_iter().flat_map(|node| self.fragments(node)).collect();
            Some(Expr { kind: Kind::Broken(fragments), span: root.span() })
        } else {
            rest.first().map(|&body| self.expression(body))
        };
        self.parsed.body = body.map(|body| self.root(body));
    }

    fn initializer(&mut self, value: Option<Node>) -> Option<usize> {
        let value = self.expression(value?);
        Some(self.root(value))
    }

    fn prefix(&mut self, node: Node) -> Option<String> {
        let prefix = node.find("name")?;
        if !text::is_ncname(prefix.text()) {
            self.error(prefix.span(), "a prefix has no colon");
        }
        Some(prefix.text().into())
    }

    fn declaration(&mut self, node: Node) -> DeclarationKind {
        self.annotations(node);
        self.note_v4(node, "fixed", "`fixed`");
        if let Some(private) = node.find_token("private") {
            self.note(private.span(), "`private` without `%`", Needs::Vendor(Vendor::MarkLogic));
        }
        let mut strings: Vec<StringLiteral> =
            node.all("string_literal").map(|literal| self.string(literal)).collect();
        let uri = strings.first().map(|first| text::collapse(&first.value)).unwrap_or_default();
        match node.kind() {
            "version_declaration" if node.has("version") => {
                DeclarationKind::Version(strings.into_iter().next())
            }
            "version_declaration" => DeclarationKind::Version(None),
            "module_declaration" => {
                DeclarationKind::Module { prefix: self.prefix(node).unwrap_or_default(), uri }
            }
            "namespace_declaration" => {
                DeclarationKind::Namespace { prefix: self.prefix(node).unwrap_or_default(), uri }
            }
            "default_namespace_declaration" if node.has("function") => {
                DeclarationKind::DefaultFunctionNamespace(uri)
            }
            "default_namespace_declaration" => DeclarationKind::DefaultElementNamespace(uri),
            "schema_import" | "module_import" => DeclarationKind::Import {
                schema: node.has("schema"),
                prefix: self.prefix(node),
                uri,
                locations: strings.split_off(1),
            },
            "decimal_format_declaration" => {
                let name = node.find("name").map(|name| self.name(name));
                let property =
                    |property: Node| (self.name(property.first()), self.string(property.last()));
                DeclarationKind::DecimalFormat {
                    name,
                    properties: node.all("decimal_format_property").map(property).collect(),
                }
            }
            "variable_declaration" => {
                let parameter = self.parameter(node.find("parameter").unwrap_or(node));
                DeclarationKind::Variable {
                    parameter,
                    value: self.initializer(node.after(":=")),
                    external: node.has("external"),
                }
            }
            "function_declaration" => self.function(node),
            "context_declaration" => {
                self.note_v4(node, "value", "`declare context value`");
                if let Some(occurrence) =
                    node.find("sequence_type").and_then(|declared| declared.find("occurrence"))
                    && node.has("item")
                {
                    self.error(occurrence.span(), "the context item is one item");
                }
                DeclarationKind::Context {
                    declared: node.find("sequence_type").map(|one| self.sequence_type(one)),
                    value: self.initializer(node.after(":=")),
                    external: node.has("external"),
                }
            }
            "type_declaration" | "record_declaration" => {
                self.note(node.first().span(), "a named type", Needs::V4);
                self.check_record(node);
                DeclarationKind::Type
            }
            "option_declaration" => DeclarationKind::Option(self.name(node.field("name"))),
            "vendor_declaration" => {
                self.note(
                    node.first().span(),
                    "this declaration",
                    Needs::Vendor(Vendor::MarkLogic),
                );
                DeclarationKind::Setter(None)
            }
            _ if node.has("collation") => DeclarationKind::Collation(uri),
            _ => DeclarationKind::Setter(setter(node, uri)),
        }
    }

    fn function(&mut self, node: Node) -> DeclarationKind {
        let name = self.function_name(node.find("name").unwrap_or(node));
        let list = node.find("parameters").unwrap_or(node);
        self.note_v4(list, ":=", "a default for a parameter");
        let mut parameters: Vec<(Parameter, Option<usize>)> = Vec::new();
        for child in list.named() {
            if child.kind() == "parameter" {
                parameters.push((self.parameter(child), None));
            } else if let Some((_, default)) = parameters.last_mut() {
                *default = self.initializer(Some(child));
            }
        }
        let returns = node.find("sequence_type").map(|returns| self.sequence_type(returns));
        DeclarationKind::Function {
            name,
            parameters,
            returns,
            body: self.initializer(node.find("enclosed_expression")),
        }
    }
}
