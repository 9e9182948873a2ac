//! Cuts an XQuery module into runs of whole declarations. An edit then parses one run again, and an
//! error spoils only the run that it is in.

use std::sync::Arc;

use super::{Dialect, Source};
use crate::text::is_space;

/// Whether a line break and then a declaration, or a comment that may come before one, follows a
/// semicolon.
fn starts_declaration(after: &str) -> bool {
    let rest = after.trim_start_matches(is_space);
    after[..after.len() - rest.len()].contains(['\n', '\r'])
        && ["declare", "import", "(:"].iter().any(|start| rest.starts_with(start))
}

/// Each run with its offset.
///
/// A cut is a guess, since the semicolon may be in a comment, a string or a constructor. A run that
/// parses proves its cut right. One that is unfinished is tried with more and more of what follows
/// it.
pub fn split_module(text: &str) -> Vec<(usize, Arc<Source>)> {
    let semicolons = memchr::memchr_iter(b';', text.as_bytes()).map(|at| at + 1);
    let ends: Vec<usize> =
        semicolons.filter(|&end| starts_declaration(&text[end..])).chain([text.len()]).collect();
    let (mut runs, mut start, mut next) = (Vec::new(), 0, 0);
    // Each search that fails reads the rest of the file, so only a few may.
    let mut failed_searches = 0;
    while next < ends.len() {
        let run = |last: usize| Source::intern(Dialect::XQuery, &text[start..ends[last]]);
        let failure = |source: &Source| {
            let parsed = source.parsed();
            if parsed.broken { parsed.errors.first().cloned() } else { None }
        };
        let (mut source, mut tried, mut step) = (run(next), next, 1);
        while let Some(error) =
            failure(&source).filter(|error| error.unfinished && failed_searches < 4)
        {
            if tried + 1 == ends.len() {
                failed_searches += 1;
                break;
            }
            tried = (tried + step).min(ends.len() - 1);
            step *= 2;
            let longer = run(tried);
            if failure(&longer).is_none_or(|later| later.span != error.span) {
                (source, next) = (longer, tried);
            }
        }
        runs.push((start, source));
        (start, next) = (ends[next], next + 1);
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    fn errors(text: &str) -> Vec<usize> {
        split_module(text).iter().map(|(_, source)| source.parsed().errors.len()).collect()
    }

    #[test]
    fn an_error_spoils_one_declaration() {
        assert_eq!(
            errors(
                "declare variable $a := 1;\ndeclare variable $b := 1 +;\ndeclare variable $c := \
                 1;\n1"
            ),
            [0, 1, 0]
        );
    }

    #[test]
    fn a_semicolon_in_a_comment_or_in_text_is_no_cut() {
        for (open, close) in
            [("(:", ":) 1"), ("<a>", "</a>"), ("'", "'"), ("``[", "]``"), ("<!--", "-->")]
        {
            let text = format!("{open} x;\ndeclare a;\ndeclare b;\ndeclare c; {close}");
            assert_eq!(errors(&text), [0], "{text}");
        }
    }
}
