//! A node as XML, for a person to read.

use numpic_base::syntax::NodeKind;

use super::NodeRef;

fn escape(text: &str, is_attribute: bool, out: &mut String) {
    for c in text.chars() {
        match c {
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' => out.push_str("&amp;"),
            '"' if is_attribute => out.push_str("&quot;"),
            '\r' => out.push_str("&#xD;"),
            '\n' | '\t' if is_attribute => out.push_str(&format!("&#x{:X};", c as u32)),
            _ => out.push(c),
        }
    }
}

fn attribute(name: &str, value: &str, out: &mut String) {
    out.push_str(name);
    out.push_str("=\"");
    escape(value, true, out);
    out.push('"');
}

fn declaration(prefix: &str, uri: &str, out: &mut String) {
    attribute(&if prefix.is_empty() { "xmlns".into() } else { format!("xmlns:{prefix}") }, uri, out)
}

#[derive(Default)]
struct Writer {
    out: String,
    /// For each prefix, its namespaces in the open elements, innermost last.
    bound: foldhash::HashMap<String, Vec<String>>,
}

impl Writer {
    fn element(&mut self, node: &NodeRef, is_top: bool) {
        let Some(name) = node.name() else { return };
        self.out += &format!("<{}", name.lexical);
        let tree = &*node.tree;
        let own = tree.in_tag(node.index).filter(|(_, data)| data.kind == NodeKind::Namespace);
        let own = own.map(|(_, data)| (&*tree.names[data.name as usize].lexical, tree.text(data)));
        let declared: Vec<_> = if is_top { node.prefixes() } else { own.collect() };
        let mut added = Vec::new();
        for (prefix, uri) in [(name.prefix(), &*name.uri)].into_iter().chain(declared) {
            let known = self.bound.entry(prefix.into()).or_default();
            if known.last().map_or("", String::as_str) != uri
                && prefix != "xml"
                && (prefix.is_empty() || !uri.is_empty())
            {
                known.push(uri.into());
                added.push(prefix);
                self.out.push(' ');
                declaration(prefix, uri, &mut self.out);
            }
        }
        for one in node.attributes() {
            self.out.push(' ');
            self.node(&one, false);
        }
        if node.children().next().is_none() {
            self.out += "/>";
        } else {
            self.out.push('>');
            node.children().for_each(|child| self.node(&child, false));
            self.out += &format!("</{}>", name.lexical);
        }
        for prefix in added {
            self.bound.get_mut(prefix).and_then(Vec::pop);
        }
    }

    fn node(&mut self, node: &NodeRef, is_top: bool) {
        let (name, text) = (node.name().map_or("", |name| &name.lexical), node.text());
        match node.kind() {
            NodeKind::Document => node.children().for_each(|child| self.node(&child, true)),
            NodeKind::Element => numpic_base::limits::recurse(|| self.element(node, is_top)),
            NodeKind::Attribute => attribute(name, text, &mut self.out),
            NodeKind::Namespace => declaration(name, text, &mut self.out),
            NodeKind::Comment => self.out += &format!("<!--{text}-->"),
            NodeKind::Instruction if text.is_empty() => self.out += &format!("<?{name}?>"),
            NodeKind::Instruction => self.out += &format!("<?{name} {text}?>"),
            _ => escape(text, false, &mut self.out),
        }
    }
}

impl NodeRef {
    pub fn to_xml(&self) -> String {
        let mut writer = Writer::default();
        writer.node(self, true);
        writer.out
    }
}
