//! The white space that a processor drops from a document: for `xsl:strip-space` (section 4.4.2),
//! and where a DTD calls it ignorable.

use numpic_base::value::{Habits, Outcome};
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
    /// A document as the code that is run sees it.
    pub(crate) fn stripped(&self, root: NodeRef) -> Outcome<NodeRef> {
        let has_tests = self.runs_stylesheet() && !self.transform()?.is_collecting.get();
        let tests = if has_tests { self.space_tests()? } else { Vec::new() };
        let ignores = self.processor.has(Habits::IGNORES_SPACE_OF_DTD)
            && root.dtd().is_some_and(|dtd| dtd.has_any_element_content());
        if !ignores && !tests.iter().any(|test| test.strips) {
            return Ok(root);
        }
        self.spend(root.size())?;
        Ok(root.without_space(ignores, |name| {
            tests.iter().find(|it| it.passes(name)).is_some_and(|it| it.strips)
        }))
    }

    /// Makes the input the context item, as the code that is run sees it.
    pub fn enter_input(&self) -> Outcome<Option<NodeRef>> {
        let run = self.run()?;
        let input = run.setup.input.clone().map(|input| self.stripped(input)).transpose()?;
        if let Some(input) = &input {
            run.context_item.replace(Some(Ok(input.clone().into())));
            let by_path = input.path().map(|path| (path.to_path_buf(), input.clone()));
            run.documents.borrow_mut().extend(by_path);
        }
        Ok(input)
    }

    /// The strongest comes first.
    fn space_tests(&self) -> Outcome<Vec<Test<'a>>> {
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
        tests.sort_by_key(|it| {
            (it.rank, usize::from(it.uri.is_none()) + usize::from(it.local.is_none()))
        });
        Ok(tests)
    }
}
