//! The user's own functions and named templates: their signatures, declarations and calls.

use std::collections::BTreeSet;

use numpic_base::syntax::{ItemType, Kind, NodeTest, SequenceType};
use numpic_base::text::Span;
use numpic_eval::{Node, Scope, walk};
use numpic_model::host::{QName, Routine, RoutineKind, ns};
use numpic_model::project::{Location, PartRef};

use super::card::Piece;
use super::places::{named, place_of};
use super::signature::Signature;
use super::{Card, View};

pub(crate) type Declared<'a> = (PartRef<'a>, &'a Routine);

/// A name of a function or a template, where it is written.
struct Mention<'a> {
    location: Location,
    /// Entries may each have their own.
    declarations: Vec<Declared<'a>>,
    is_declaration: bool,
}

fn declared_at((part_ref, routine): Declared) -> Option<Location> {
    Some(part_ref.location(routine.name_span?))
}

/// Its name as the declaration writes it.
pub(crate) fn written_name((part_ref, routine): Declared<'_>) -> &str {
    routine
        .name_span
        .map_or(routine.name.local(), |it| part_ref.place(it).of(&part_ref.file.text).trim())
}

/// Such as " as xs:decimal?". Of a type that is not atomic, only the kind is shown.
fn as_clause(declared: &SequenceType) -> Option<String> {
    let item = match &declared.item {
        ItemType::Named(name) => name.text.to_string(),
        ItemType::Node { test: NodeTest::Kind(kind, ..), .. } => kind.name().into(),
        ItemType::Node { .. } => "node()".into(),
        ItemType::Any => "item()".into(),
        ItemType::AnyFunction => "function(*)".into(),
        ItemType::Map(_) => "map(*)".into(),
        ItemType::Array(_) => "array(*)".into(),
        ItemType::Nothing | ItemType::Enum(_) | ItemType::Other => return None,
    };
    Some(format!(" as {item}{}", declared.occurrence.indicator()))
}

pub(crate) fn signature(declared @ (part_ref, routine): Declared) -> Signature {
    let parameter = |&id| {
        let binding = part_ref.part().binding(id);
        let declared = binding.declared.as_deref().and_then(as_clause);
        format!("${}{}", binding.name.local(), declared.unwrap_or_default())
    };
    let parameters = Vec::from_iter(routine.parameters.iter().map(parameter));
    let result = routine.returns.as_ref().and_then(as_clause).unwrap_or_default();
    let kind = if routine.kind == RoutineKind::Template { "template " } else { "" };
    let label = format!("{kind}{}({}){result}", written_name(declared), parameters.join(", "));
    Signature { label, parameters, active: 0, description: "" }
}

impl<'a> View<'a> {
    /// The functions that a name with so many arguments, or with any number, may be.
    pub(crate) fn functions_named(
        &self,
        name: &str,
        arity: Option<usize>,
        scope: &Scope<'a>,
    ) -> Vec<Declared<'a>> {
        let Some((uri, local)) = scope.expand(name, scope.statics().function_namespace()) else {
            return Vec::new();
        };
        // A file that a schema includes may leave the namespace of a prefix to that schema.
        let left = name.split_once(':').map(|(prefix, _)| ns::left_to_schema(prefix));
        let find = |uri: &str| {
            self.semantics
                .routine(scope.part_ref, RoutineKind::Function, QName::new(uri, local), arity)
                .candidates
        };
        [uri]
            .into_iter()
            .chain(left.as_deref())
            .map(find)
            .find(|all| !all.is_empty())
            .unwrap_or_default()
    }

    fn call_at(&self, Node { expr, scope, .. }: &Node<'_, 'a>) -> Option<Mention<'a>> {
        let (name, arity) = match &expr.kind {
            Kind::Call(call) => (&call.name, call.arguments.len()),
            Kind::FunctionReference(name, arity) => (&**name, *arity),
            _ => return None,
        };
        let declarations = self.functions_named(&name.text, Some(arity), scope);
        let location = scope.location(name.span);
        (!declarations.is_empty()).then_some(Mention {
            location,
            declarations,
            is_declaration: false,
        })
    }

    /// The names in the attributes and the declarations of a part, and not in its expressions.
    fn mentions_in(&self, part_ref: PartRef<'a>) -> impl Iterator<Item = Mention<'a>> {
        let own = part_ref.part().routines.iter().filter_map(move |routine| {
            let (location, declarations) =
                (declared_at((part_ref, routine))?, vec![(part_ref, routine)]);
            Some(Mention { location, declarations, is_declaration: true })
        });
        own.chain(part_ref.part().invocations.iter().filter_map(move |call| {
            let location = part_ref.location(call.name_span?);
            let declarations =
                self.semantics.routine(part_ref, call.kind, call.name, None).candidates;
            Some(Mention { location, declarations, is_declaration: false })
        }))
    }

    fn mention_at(&self, offset: usize) -> Option<Mention<'a>> {
        let is_here = |mention: &Mention| mention.location.span.touches(offset);
        let in_expression =
            |at| self.innermost(at, |node, _| Some(self.call_at(node))).flatten().filter(is_here);
        let near =
            self.file.part_refs().filter(|it| it.extent.is_none_or(|text| text.touches(offset)));
        in_expression(offset).or_else(|| near.flat_map(|it| self.mentions_in(it)).find(is_here))
    }

    /// The hover of the name of a function or a template: its signature, and where it is declared.
    pub(crate) fn routine_card(&self, offset: usize) -> Option<(Span, Card)> {
        let (mention, mut card) = (self.mention_at(offset)?, Card::default());
        let first = *mention.declarations.first()?;
        card.line(vec![Piece::Code(signature(first).label)]);
        if let Some(place) =
            place_of(&declared_at(first)?, self.context).filter(|_| !mention.is_declaration)
        {
            card.line(vec![Piece::Plain("Declared at "), Piece::Link(named(&place), place)]);
        }
        Some((mention.location.span, card))
    }
}

/// Those of the function or the template that is named at an offset.
pub fn routine_declarations(view: &View, offset: usize) -> Option<Vec<Location>> {
    Some(view.mention_at(offset)?.declarations.into_iter().filter_map(declared_at).collect())
}

/// Each place that names the same function or template, with whether it is a declaration.
pub fn routine_references(view: &View, offset: usize) -> BTreeSet<(Location, bool)> {
    let Some(Mention { declarations: meant, .. }) = view.mention_at(offset) else {
        return BTreeSet::new();
    };
    let local = meant.first().map_or("", |(_, routine)| routine.name.local());
    let mut all = Vec::new();
    for part_ref in view.files().flat_map(|file| file.part_refs()) {
        all.extend(view.mentions_in(part_ref));
        for site in part_ref.part().sites.iter().filter(|site| site.source.text.contains(local)) {
            walk(&view.semantics.scope(part_ref, site), &mut |node| {
                all.extend(view.call_at(node));
                true
            });
        }
    }
    let is_meant =
        |(_, routine): &Declared| meant.iter().any(|(_, it)| std::ptr::eq(*it, *routine));
    all.retain(|mention| mention.declarations.iter().any(is_meant));
    all.into_iter().map(|mention| (mention.location, mention.is_declaration)).collect()
}

#[cfg(test)]
mod tests {
    use crate::at_cursor;
    use crate::variables::tests::places;

    const CODE: &str = "//- lib.xsl 2.0
<xsl:function name='f:net' as='xs:decimal'><xsl:param name='line' as='element()'/></xsl:function>
<xsl:function name='f:net'><xsl:param name='a'/><xsl:param name='b'/></xsl:function>
<xsl:template name='money'><xsl:param name='n'/></xsl:template>
//- a.xsl 2.0
<xsl:import href='lib.xsl'/><xsl:template match='/'>
<xsl:call-template name='money'><xsl:with-param name='n' select='f:net(.) + f:net(1, 2)'/></xsl:call-template></xsl:template>";

    #[test]
    fn a_call_leads_to_its_declaration_and_back() {
        let references = |fixture: &str| {
            places(fixture, |view, offset| {
                super::routine_references(view, offset).into_iter().map(|it| it.0).collect()
            })
        };
        let definition = |fixture: &str| {
            places(fixture, |view, offset| super::routine_declarations(view, offset).unwrap())
        };
        assert_eq!(definition(&CODE.replace("f:net(1", "f:$0net(1")), ["lib.xsl:3 f:net"]);
        assert_eq!(
            definition(&CODE.replace("call-template name='", "call-template name='$0")),
            ["lib.xsl:4 money"]
        );
        assert_eq!(
            references(&CODE.replace("f:net' as", "f:n$0et' as")),
            ["a.xsl:3 f:net", "lib.xsl:2 f:net"]
        );
        assert_eq!(
            references("declare function local:$0f() { 1 };\nlocal:f(),\nlocal:f#0"),
            ["a.xq:1 local:f", "a.xq:2 local:f", "a.xq:3 local:f"]
        );
    }

    #[test]
    fn a_name_has_its_signature_in_a_hover_and_while_a_call_is_typed() {
        let hover = |fixture: String| {
            at_cursor(&fixture, |view, offset| crate::hover(view, offset).unwrap().1.plain())
        };
        assert!(
            hover(CODE.replace("f:net(.", "$0f:net(."))
                .contains("f:net($line as element()) as xs:decimal\n\nDeclared at lib.xsl:2")
        );
        assert!(
            hover(CODE.replace("call-template name='", "call-template name='$0"))
                .starts_with("template money($n)")
        );
        let help = |fixture: String| {
            at_cursor(&fixture, |view, offset| {
                crate::signature_help(view, offset).map(|it| (it.label, it.active))
            })
        };
        assert_eq!(
            help(CODE.replace("f:net(1, 2)", "f:net(1, $0")),
            Some(("f:net($a, $b)".into(), 1))
        );
        assert_eq!(
            help(CODE.replace("select='", "select='$0")),
            Some(("template money($n)".into(), 0))
        );
    }
}
