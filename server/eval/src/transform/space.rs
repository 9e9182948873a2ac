//! `xsl:strip-space` (section 4.4.2).

use numpic_base::value::Outcome;
use numpic_model::document::{NodeRef, XmlName};

use crate::Evaluator;

/// A name test of `xsl:strip-space` or `xsl:preserve-space`. What is `None` may be anything.
struct Test<'a> {
    uri: Option<&'a str>,
    local: Option<&'a str>,
    rank: usize,
    strips: bool,
}

impl Test<'_> {
    fn passes(&self, name: &XmlName) -> bool {
        self.uri.is_none_or(|uri| uri == &*name.uri)
            && self.local.is_none_or(|it| it == name.local())
    }
}

impl<'a> Evaluator<'a> {
    /// A document as the stylesheet that is run sees it, if there is one.
    pub(crate) fn stripped(&self, root: NodeRef) -> Outcome<NodeRef> {
        if !self.runs_stylesheet() || self.transform()?.is_collecting.get() {
            return Ok(root);
        }
        let (stylesheet, mut tests) = (self.stylesheet()?, Vec::new());
        for (kind, strips) in [("preserve-space", false), ("strip-space", true)] {
            for declared in stylesheet.of_kind(kind) {
                let statics = &declared.code.statics;
                for word in declared.code.word("elements").unwrap_or("").split_whitespace() {
                    let expanded = statics.namespaces.expand(word, &statics.default_type_namespace);
                    let (uri, local) = match (word.strip_prefix("*:"), expanded) {
                        _ if word == "*" => (None, "*"),
                        (Some(local), _) => (None, local),
                        (None, Some((uri, local))) => (Some(uri), local),
                        (None, None) => continue,
                    };
                    let local = (local != "*").then_some(local);
                    tests.push(Test { uri, local, rank: declared.rank, strips });
                }
            }
        }
        if !tests.iter().any(|test| test.strips) {
            return Ok(root);
        }
        tests.sort_by_key(|it| {
            (it.rank, usize::from(it.uri.is_none()) + usize::from(it.local.is_none()))
        });
        self.spend(root.size())?;
        Ok(root.without_space(|name| {
            tests.iter().find(|it| it.passes(name)).is_some_and(|it| it.strips)
        }))
    }
}
