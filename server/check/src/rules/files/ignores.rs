//! Comments that silence findings.

use std::collections::BTreeMap;

use numpic_base::text::{Lines, Span, trim};
use numpic_model::host::{Directive, DirectiveKind, Level, Surroundings};
use numpic_model::project::config::suggestion;
use numpic_model::project::{Context, File, RuleLevel};

use super::{SYNTAX_ERROR, VENDOR_SYNTAX};
use crate::rules::{Diagnostic, Edit, RULES, Rule, xquery};

pub static UNUSED_IGNORE: Rule = Rule {
    name: "unused-ignore",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "An ignore comment silences nothing, or names no rule that exists.",
    why: "Left in place, it would hide the next real finding there. A comment for a rule that is \
          off or that needs an input is not reported, nor is one in a file of which some part, \
          import or importer could not be read.",
    example: xquery("(: numpic: ignore division-by-zero :)\n1 div 2", "1 div 2"),
    checks: &[],
};

/// Whether a comment silences a rule. Without a list, it silences every rule.
fn names(directive: &Directive, rule: &str) -> bool {
    directive.words.is_empty() || directive.words.iter().any(|(word, _)| stands_for(word, rule))
}

/// The text in which a comment silences findings.
fn covered(directive: &Directive) -> &[Span] {
    match directive.kind {
        DirectiveKind::IgnoreFile => &[Span { start: 0, end: u32::MAX }],
        DirectiveKind::Ignore => &directive.covers,
        _ => &[],
    }
}

/// Whether a rule is off in a file, or a comment silences it at a place.
pub fn is_silenced(rule: &Rule, file: &File, span: Span) -> bool {
    let silences = |directive: &Directive| {
        names(directive, rule.name) && covered(directive).iter().any(|it| it.touches(span.start()))
    };
    !rule.is_on(file) || file.module.directives.iter().any(silences)
}

/// The places of the findings of each rule, in order, each with whether it is silenced.
struct ByRule(BTreeMap<&'static str, Vec<(u32, bool)>>);

impl ByRule {
    fn new(found: &[Diagnostic]) -> ByRule {
        let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for one in found {
            all.entry(one.rule.name).or_default().push((one.location.span.start, false));
        }
        ByRule(all)
    }

    /// Silences what a comment names, and returns the rules that have findings under it.
    fn silence(&mut self, directive: &Directive) -> Vec<&'static str> {
        let mut rules = Vec::new();
        for span in covered(directive) {
            for (&rule, places) in &mut self.0 {
                let first = places.partition_point(|(start, _)| *start < span.start);
                let end = places.partition_point(|(start, _)| *start <= span.end);
                rules.extend((first < end).then_some(rule));
                if names(directive, rule) {
                    places[first..end].iter_mut().for_each(|(_, is_silenced)| *is_silenced = true);
                }
            }
        }
        rules
    }

    fn is_silenced(&self, finding: &Diagnostic) -> bool {
        self.0[finding.rule.name].binary_search(&(finding.location.span.start, true)).is_ok()
    }
}

/// Whether a name in a comment stands for a rule. A vendor's syntax is a syntax error to the
/// standard.
fn stands_for(word: &str, rule: &str) -> bool {
    word == rule || (word == SYNTAX_ERROR.name && rule == VENDOR_SYNTAX.name)
}

/// Drops the findings that comments silence, and adds those about the comments. The findings are
/// in the order of their places.
pub fn apply_ignores(file: &File, context: &Context, found: &mut Vec<Diagnostic>) {
    let directives = &file.module.directives;
    if directives.is_empty() {
        return;
    }
    let lines = Lines::new(&file.text);
    let mut by_rule = ByRule::new(found);
    // A finding may be missing only because its evidence is.
    let is_unread = |diagnostic: &Diagnostic| {
        matches!(diagnostic.rule.name, "malformed-xml" | "syntax-error" | "limit-exceeded")
    };
    let lacks_schema = file.tops().any(|top| {
        top.statics().level == Level::Inherited
            && context.standing(top).is_some_and(|one| one.is_root)
    });
    let is_settled =
        context.gaps().next().is_none() && !lacks_schema && !found.iter().any(is_unread);
    let mut unused = Vec::new();
    for directive in directives {
        let silenced = by_rule.silence(directive);
        let finding =
            |span, message: String| Diagnostic::new(&UNUSED_IGNORE, file.location(span), message);
        let removable = |diagnostic: Diagnostic| {
            let edits =
                (directive.words.len() <= 1).then(|| vec![removal(file, &lines, directive)]);
            diagnostic.fix_safe_if(
                directive.surroundings != Surroundings::Text,
                "Remove the comment",
                edits,
            )
        };
        match directive.kind {
            DirectiveKind::Samples | DirectiveKind::Input => {}
            DirectiveKind::Unknown => unused.push(finding(
                directive.span,
                "after `numpic:` comes `ignore`, `ignore-file`, `samples` or `input`".into(),
            )),
            _ if directive.words.is_empty() && silenced.is_empty() && is_settled => unused
                .push(removable(finding(directive.span, "this comment silences nothing".into()))),
            _ => {
                unused.extend(directive.words.iter().filter_map(|(word, span)| {
                    match Rule::named(word) {
                        None => Some(finding(
                            *span,
                            format!(
                                "there is no rule `{word}`{}",
                                suggestion(word, RULES.iter().map(|rule| rule.name))
                            ),
                        )),
                        Some(rule)
                            if silenced.iter().any(|silenced| stands_for(rule.name, silenced))
                                || !rule.is_on(file)
                                || !is_settled
                                || rule.needs_input()
                                || rule.name == UNUSED_IGNORE.name =>
                        {
                            None
                        }
                        Some(_) => Some(removable(finding(
                            *span,
                            format!("`{word}` finds nothing here to silence"),
                        ))),
                    }
                }))
            }
        }
    }
    found.retain(|diagnostic| !by_rule.is_silenced(diagnostic));
    let is_excused = |directive: &Directive| {
        directive.kind == DirectiveKind::IgnoreFile
            && !directive.words.is_empty()
            && names(directive, UNUSED_IGNORE.name)
    };
    if UNUSED_IGNORE.is_on(file) && !directives.iter().any(is_excused) {
        found.extend(unused);
        found.sort_by_key(|diagnostic| diagnostic.location.span);
    }
}

/// Takes a comment out, with its line if nothing else is on it and white space means nothing there.
fn removal(file: &File, lines: &Lines, directive: &Directive) -> Edit {
    let (span, text) = (directive.span, &file.text);
    let (line, before) = lines.before(span.start());
    let last_line = lines.line(span.end());
    let after = Span::new(span.end(), lines.span(last_line).end());
    let is_alone = trim(before).is_empty() && trim(after.of(text)).is_empty();
    if is_alone && directive.surroundings == Surroundings::Layout {
        return Edit {
            span: Span::new(lines.span(line).start(), lines.span(last_line + 1).start()),
            text: String::new(),
        };
    }
    // In an expression, a comment may be all that keeps two tokens apart.
    Edit { span, text: if span.of(text).starts_with('<') { "" } else { " " }.into() }
}

#[cfg(test)]
mod tests {
    use crate::rules::testing::{Fixture, check, check_fix};
    use crate::rules::{apply, ignore_comment};

    #[test]
    fn an_xml_comment_covers_the_next_start_tag_and_its_text() {
        check(
            r#"//- a.xsl 3.0 template
            <!-- numpic: ignore division-by-zero -->
            <p a="{1 div 0}" xsl:expand-text="yes">{2 div 0}
              <q a="{3 div 0}"/>
                       ^^^^^ error: FOAR0001
            </p>
            <!-- numpic: ignore division-by-zero, devision-by-zero -->
                                ^^^^^^^^^^^^^^^^ warning: finds nothing
                                                  ^^^^^^^^^^^^^^^^ warning: did you mean `division-by-zero`
            <p/>"#,
        );
    }

    #[test]
    fn an_xquery_comment_covers_the_next_line() {
        check(
            "(: numpic: ignore division-by-zero - checked by hand :)\n1 div 0,\n2 div 0\n  \
             ^^^^^ error: FOAR0001",
        );
        check("1 div 0,\n2 div 0 (: numpic: ignore-file division-by-zero :)");
        check_fix("1,\n  (: numpic: ignore invalid-cast :)\n  2", "1,\n  2");
    }

    #[test]
    fn an_inserted_comment_silences_its_finding_and_is_never_output() {
        for text in [
            "(1,\n  1 div 0)",
            "<a>\n  <b c='{1 div 0}'/></a>",
            "//- a.xsl 2.0 template\n<p\n a='{1 div 0}'/>",
        ] {
            let fixture = Fixture::new(text);
            let (file, finding) = (&fixture.files[0], &fixture.diagnostics()[0]);
            let edited = apply(
                &file.text,
                &[ignore_comment(file, finding.location.span.start(), finding.rule.name).unwrap()],
            );
            check(&format!(
                "//- {}\n{edited}",
                numpic_model::project::paths::file_name(&file.path)
            ));
        }
    }

    #[test]
    fn a_comment_goes_without_the_white_space_that_is_output() {
        const COMMENT: &str = "<!-- numpic: ignore invalid-cast -->";
        let within = |start: &str, end: &str| {
            format!("//- a.xsl 1.0 template\n<{start}\n{COMMENT}\n</{end}>")
        };
        check_fix(&within("a>", "a"), "<a>\n</a>");
        check_fix(&within("xsl:text>", "xsl:text"), "<xsl:text>\n\n</xsl:text>");
        check_fix(&within("a xml:space='preserve'>", "a"), "'preserve'>\n\n</a>");
        assert!(!Fixture::new(&within("a>text", "a")).diagnostics()[0].fixes[0].safe);
    }

    #[test]
    fn a_comment_may_be_needed_for_what_could_not_be_read() {
        check(
            "//- a.xsl 2.0
<xsl:import href='gone.xsl'/>
                  ^^^^^^^^ hint: not read
<!-- numpic: ignore swapped-separators -->
<xsl:variable name='a' select=\"format-number(1, '0,00')\"/>",
        );
    }

    #[test]
    fn a_comment_for_a_syntax_error_covers_a_vendors_syntax() {
        check("(: numpic: ignore syntax-error :)\nif (a) then 1");
    }
}
