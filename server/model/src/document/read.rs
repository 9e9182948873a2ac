//! Reads an input document, with roxmltree.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use numpic_base::limits;
use numpic_base::syntax::NodeKind;
use numpic_base::text::{Lines, Span, collapse, is_space, split_prefix};
use roxmltree::{Error, Node, NodeType, ParsingOptions};

use super::entities::{self, Expanded, Fault, MALFORMED, too_much_expansion};
use super::pieces::{Piece, Pieces, tag_name};
use super::{Builder, Dtd, Identity, NodeRef, dtd};
use crate::files;
use crate::host::ns;
use crate::host::xml::{Doctype, Document};
use crate::project::encoding::{self, Encoding};
use crate::project::paths;

#[derive(Clone, Debug)]
pub struct Unreadable {
    /// Line and column, from 1.
    pub position: Option<(usize, usize)>,
    /// As a clause.
    pub reason: String,
}

impl Unreadable {
    /// Whether every parser refuses the document, and not only numpic.
    pub fn is_malformed(&self) -> bool {
        self.reason.starts_with(MALFORMED)
    }

    /// As a message, for a file that is shown by a name.
    pub fn at(&self, name: &str) -> String {
        let position = self.position.map(|(line, column)| format!(":{line}:{column}"));
        format!("{name}{}: {}", position.unwrap_or_default(), self.reason)
    }
}

pub fn read(path: &Path) -> Result<NodeRef, Unreadable> {
    parse_at(&read_text(path)?.0, path)
}

pub(super) fn too_large() -> Unreadable {
    Unreadable {
        position: None,
        reason: format!("it is larger than {} MiB", limits::INPUT_SIZE >> 20),
    }
}

pub fn read_text(path: &Path) -> Result<(String, Encoding), Unreadable> {
    let whole = |reason| Unreadable { position: None, reason };
    let bytes = files::read_start(path, limits::INPUT_SIZE + 1)
        .map_err(|error| whole(paths::describe(&error)))?;
    if bytes.len() > limits::INPUT_SIZE {
        return Err(too_large());
    }
    let decoded = encoding::decode(bytes);
    match decoded.fault {
        Some(fault) => Err(unreadable(&decoded.text, (fault.span.start(), fault.message))),
        None => Ok((decoded.text, decoded.encoding)),
    }
}

/// A document as if a file had this text.
pub fn parse_at(text: &str, path: &Path) -> Result<NodeRef, Unreadable> {
    let tree = build(text, Some(path)).map_err(|fault| unreadable(text, fault))?;
    Ok(tree.finish_file(Some(Arc::from(path))))
}

/// A document that is in no file.
pub fn parse(text: &str) -> Result<NodeRef, Unreadable> {
    build(text, None).map(Builder::finish).map_err(|fault| unreadable(text, fault))
}

/// The text of a document with its entities expanded, and without its DOCTYPE.
pub fn expand<'t>(text: &'t str, path: &Path) -> Result<Expanded<'t>, Unreadable> {
    let dtd = Dtd::of(text, Some(path));
    entities::expand(text, dtd.as_ref().map(|it| &it.doctype)).map_err(|it| unreadable(text, it))
}

fn unreadable(text: &str, (offset, reason): Fault) -> Unreadable {
    Unreadable { position: Some(Lines::new(text).position(offset)), reason }
}

/// roxmltree counts only line feeds.
fn offset_of(error: &Error, text: &str) -> usize {
    let position = error.pos();
    let lines = text.split_inclusive('\n').take(position.row as usize - 1);
    let start: usize = lines.map(str::len).sum();
    let column = text[start..].char_indices().nth(position.col as usize - 1);
    column.map_or(text.len(), |(offset, _)| start + offset)
}

fn fault(error: &Error, offset: usize, text: &str, doctype: &Doctype) -> Fault {
    let reason = match error {
        Error::NodesLimitReached => format!("it has more than {} nodes", limits::INPUT_NODES),
        // The reader of stylesheets says better what is wrong.
        _ => match Document::parse(text, doctype).problem() {
            Some(problem) if problem.kind == crate::host::ProblemKind::MalformedXml => {
                return (problem.span.start(), format!("{MALFORMED}: {}", problem.message));
            }
            _ => {
                let words = error.to_string().replace(&format!(" at {}", error.pos()), "");
                format!("{MALFORMED}: {words}")
            }
        },
    };
    (offset, reason)
}

fn build(text: &str, path: Option<&Path>) -> Result<Builder, Fault> {
    const PIECE_BYTES: usize = 256 << 10;
    build_in_pieces(text, path, PIECE_BYTES)
}

fn build_in_pieces(text: &str, path: Option<&Path>, size: usize) -> Result<Builder, Fault> {
    let (dtd, none) = (Dtd::of(text, path), Doctype::default());
    let doctype = dtd.as_ref().map(|dtd| &dtd.doctype);
    let (expanded, doctype) = (entities::expand(text, doctype)?, doctype.unwrap_or(&none));
    let (mut builder, lines, mut added) = (Builder::default(), Lines::new(text), 0);
    builder.tree.dtd = dtd.clone();
    for piece in Pieces::new(&expanded.text, size) {
        let written_at =
            |offset| expanded.mapping.origin(Span::at(piece.in_document(offset))).start();
        let options = ParsingOptions { nodes_limit: limits::INPUT_NODES, ..Default::default() };
        let document =
            roxmltree::Document::parse_with_options(&piece.text, options).map_err(|error| {
                fault(&error, written_at(offset_of(&error, &piece.text)), text, doctype)
            })?;
        let (piece, lines, builder, added) = (&piece, &lines, &mut builder, &mut added);
        Reader { piece, written_at, lines, doctype, builder, added }.read(&document)?;
        if piece.own.start == 0 && piece.left_open > 0 {
            // A list that grows is there twice while it moves.
            let expected = builder.len() * (1 + expanded.text.len() / piece.own.len());
            builder.tree.nodes.try_reserve_exact(expected + expected / 8).ok();
        }
    }
    Ok(builder)
}

struct Reader<'r, F> {
    piece: &'r Piece<'r>,
    /// The offset in the file for one in the piece. What an entity holds is at its reference.
    written_at: F,
    lines: &'r Lines<'r>,
    doctype: &'r Doctype,
    builder: &'r mut Builder,
    /// The bytes that the defaults of attributes have added.
    added: &'r mut usize,
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

impl<F: Fn(usize) -> usize> Reader<'_, F> {
    fn read(&mut self, document: &roxmltree::Document) -> Result<(), Fault> {
        let (piece, mut nodes) = (self.piece, document.descendants());
        let known = if piece.reopened == 0 { 0 } else { 1 + piece.reopened };
        let mut open = Vec::from_iter(nodes.by_ref().take(known));
        for node in nodes {
            while open.pop_if(|outer| Some(*outer) != node.parent()).is_some() {
                self.builder.close();
            }
            self.node(node).map_err(|reason| ((self.written_at)(node.range().start), reason))?;
            if node.is_element() || node.is_root() {
                open.push(node);
            }
        }
        (1 + piece.left_open..open.len()).for_each(|_| self.builder.close());
        Ok(())
    }

    fn move_to(&mut self, offset: usize) {
        let (line, column) = self.lines.position((self.written_at)(offset));
        self.builder.position = (line as u32, column as u32);
    }

    fn node(&mut self, node: Node) -> Result<(), String> {
        self.move_to(node.range().start);
        let text = if node.is_element() { "" } else { node.text().unwrap_or("") };
        match (node.node_type(), node.pi()) {
            (NodeType::Root, _) => self.builder.open(None),
            (NodeType::Element, _) => self.element(node)?,
            (NodeType::Text, _) => self.builder.text(text),
            (_, Some(pi)) => {
                let value = with_line_feeds(pi.value.unwrap_or(""));
                self.builder.leaf(NodeKind::Instruction, Some(("", pi.target)), &value)
            }
            _ => self.builder.leaf(NodeKind::Comment, None, &with_line_feeds(text)),
        }
        Ok(())
    }

    fn element(&mut self, node: Node) -> Result<(), String> {
        let (text, start) = (&*self.piece.text, node.range().start);
        let (tag, name) = (&text[start + 1..], tag_name(&text[start..]));
        self.builder.open(Some((node.tag_name().namespace().unwrap_or(""), name)));
        // Only a tag with `xmlns` in it declares something, and no `<` stands inside a tag.
        let up_to_next = &tag[..tag.find('<').unwrap_or(tag.len())];
        if up_to_next.contains("xmlns") {
            let after = |(at, _): (usize, &str)| &up_to_next[at + "xmlns".len()..];
            let written = up_to_next.match_indices("xmlns").map(after);
            let prefixes =
                written.filter_map(|rest| rest.split(|c| is_space(c) || c == '=').next());
            for prefix in IndexSet::<&str>::from_iter(prefixes.map(|it| it.trim_start_matches(':')))
            {
                let uri = node.lookup_namespace_uri(Some(prefix).filter(|it| !it.is_empty()));
                if let (Some(uri), false) = (uri, prefix == "xml") {
                    self.builder.declare(prefix, uri);
                }
            }
        }
        let position = self.builder.position;
        for attribute in node.attributes() {
            self.move_to(attribute.range().start);
            let (uri, written) = (attribute.namespace(), &text[attribute.range_qname()]);
            self.attribute(name, (uri.unwrap_or(""), written), attribute.value());
        }
        self.builder.position = position;
        self.defaults(node, name)
    }

    fn attribute(&mut self, element: &str, name: (&str, &str), value: &str) {
        let types = &self.doctype.types;
        let declared = match name {
            (ns::XML, "xml:id") => Some("ID"),
            _ if types.is_empty() => None,
            _ => types.get(&(element.into(), name.1.into())).map(String::as_str),
        };
        let Some(declared) = declared else {
            return self.builder.leaf(NodeKind::Attribute, Some(name), value);
        };
        self.builder.leaf(NodeKind::Attribute, Some(name), &collapse(value));
        dtd::identity(declared).into_iter().for_each(|one: Identity| self.builder.identify(one));
    }

    fn defaults(&mut self, node: Node, element: &str) -> Result<(), String> {
        for (name, default) in self.doctype.defaults.get(element).into_iter().flatten() {
            *self.added += default.as_ref().map_or(1, |default| default.len() + 16);
            if *self.added > limits::ENTITY_EXPANSION {
                return Err(too_much_expansion());
            }
            let Some(default) = default else { continue };
            let refusal = || format!("the default that the DTD gives `{name}` can't be applied");
            let value = dtd::default_value(self.doctype, default).ok_or_else(refusal)?;
            let (prefix, local) = split_prefix(name).unwrap_or(("", name));
            if name == "xmlns" || prefix == "xmlns" {
                let declared = (prefix == "xmlns").then_some(local);
                match (node.lookup_namespace_uri(declared), declared) {
                    (None, Some(prefix)) => self.builder.declare(prefix, &value),
                    (None, None) if !value.is_empty() => return Err(refusal()),
                    _ => {}
                }
                continue;
            }
            let uri = match prefix {
                "" => "",
                "xml" => ns::XML,
                _ => node.lookup_namespace_uri(Some(prefix)).ok_or_else(refusal)?,
            };
            if !self.builder.has_attribute(uri, local) {
                self.attribute(element, (uri, name), &value);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: &str) -> String {
        let Unreadable { position, reason } = parse(text).err().unwrap();
        format!("{:?} {reason}", position.unwrap())
    }

    #[test]
    fn the_internal_subset_gives_entities_and_defaults() {
        let text =
            "<!DOCTYPE a [<!ENTITY e '<b>1</b>'><!ATTLIST b c CDATA '&#50;'>]><a>&e;\r\n</a>";
        assert_eq!(parse(text).ok().unwrap().to_xml(), "<a><b c=\"2\">1</b>\n</a>");
    }

    #[test]
    fn an_entity_is_read_as_its_character_references_have_made_it() {
        let subset = "<!ENTITY % p \"<!ENTITY q '&#34;'>\">%p;<!ENTITY e '&#60;b>7&#60;/b>'>
            <!ENTITY n '&#38;#49;'><!ATTLIST b d CDATA '&n;&lt;'>";
        let body = "<a c=\"&q;&n;\">&e;5&n;<!--&e;--><![CDATA[&e;]]></a>";
        assert_eq!(
            parse(&format!("<!DOCTYPE a [{subset}]>{body}")).ok().unwrap().to_xml(),
            "<a c=\"&quot;1\"><b d=\"1&lt;\">7</b>51<!--&e;-->&amp;e;</a>"
        );
        assert!(refusal("<!DOCTYPE a [<!ENTITY e '</a><a>'>]><a>&e;</a>").contains("do not match"));
    }

    #[test]
    fn a_fault_is_told_at_its_place_with_any_line_ends() {
        for end in ["\n", "\r\n", "\r"] {
            let message = refusal(&format!("<a>{end}é &x;</a>"));
            assert!(message.starts_with("(2, 3) it is not well-formed"), "{message}");
        }
    }

    #[test]
    fn entities_are_bounded_and_stay_in_the_file() {
        let wide = format!("<!DOCTYPE a [<!ENTITY e '{}'>]>", "x".repeat(1 << 20));
        assert!(refusal(&format!("{wide}<a>{}</a>", "&e;".repeat(99))).contains("16 MiB"));
        assert!(refusal("<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>").contains("themselves"));
        let external = "<!DOCTYPE a [<!ENTITY e SYSTEM 'other.txt'>]><a>&e;</a>";
        assert!(refusal(external).contains("another file"));
    }

    #[test]
    fn pieces_give_the_nodes_the_places_and_the_faults_of_the_whole() {
        let whole = "<?xml version='1.0'?><!DOCTYPE a [<!ATTLIST b d CDATA '1'>]><!-- <x> -->
            <a xmlns:p='urn:p' q='/>'>é<p:b r=\"'>\"/>\r\n<c xmlns='urn:c'><![CDATA[<y>]]>t<b>1</b>
            <?z <z> ?><!--><w>--><e><f/>&lt;</e><p:g/></c >u<b/><b><b/></b></a><!-- end -->";
        let outcome = |text: &str, size| {
            let (root, mut nodes) = (build_in_pieces(text, None, size)?.finish(), Vec::new());
            root.select(
                numpic_base::syntax::Axis::Descendant,
                &super::super::Filter::ANY.into(),
                usize::MAX,
                &mut nodes,
            );
            let places = nodes.iter().map(|node| (node.data().position, node.size()));
            Ok::<_, Fault>((root.to_xml(), Vec::from_iter(places)))
        };
        assert!(outcome(whole, 1).is_ok() && Pieces::new(&whole[60..], 1).count() > 1);
        let without = |(at, c): (usize, char)| [&whole[..at], &whole[at + c.len_utf8()..]].concat();
        for text in whole.char_indices().skip(60).map(without).chain([whole.into()]) {
            for size in (1..whole.len()).step_by(23) {
                assert_eq!(outcome(&text, size), outcome(&text, usize::MAX), "{size}: {text}");
            }
        }
    }
}
