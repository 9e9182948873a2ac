//! Comments that silence findings.

use crate::host::{Directive, DirectiveKind};
use crate::project::config::suggestion;
use crate::project::{File, RuleLevel};
use crate::rules::engine::is_on;
use crate::rules::{Diagnostic, Edit, RULES, Rule, xquery};
use crate::text::{Lines, Span};

pub static UNUSED_IGNORE: Rule = Rule {
    name: "unused-ignore",
    level: RuleLevel::Warning,
    codes: &[],
    summary: "An ignore comment silences nothing, or names no rule that exists.",
    why: "Left in place, it would hide the next real finding there. A comment for a rule that is off is not reported.",
    example: xquery("(: numpic: ignore division-by-zero :)\n1 div 2", "1 div 2"),
    checks: &[],
};

fn covers(directive: &Directive, diagnostic: &Diagnostic) -> bool {
    match directive.kind {
        DirectiveKind::IgnoreFile => true,
        DirectiveKind::Ignore => directive.covers.iter().any(|span| span.touches(diagnostic.location.span.start())),
        _ => false,
    }
}

/// Drops the findings that comments silence, and adds those about the comments. Without a list, a comment silences
/// every rule.
pub fn apply_ignores(file: &File, found: &mut Vec<Diagnostic>) {
    let directives = &file.module.directives;
    if directives.is_empty() {
        return;
    }
    let lines = Lines::new(&file.text);
    let names = |directive: &Directive, rule: &str| {
        directive.words.is_empty() || directive.words.iter().any(|(word, _)| word == rule)
    };
    // While the file does not parse, findings come and go with each key.
    let is_settled = !found.iter().any(|diagnostic| matches!(diagnostic.rule.name, "malformed-xml" | "syntax-error"));
    let mut unused = Vec::new();
    for directive in directives.iter().filter(|_| is_on(&UNUSED_IGNORE, file)) {
        let silenced: Vec<&str> = found
            .iter()
            .filter(|diagnostic| covers(directive, diagnostic))
            .map(|diagnostic| diagnostic.rule.name)
            .collect();
        let finding = |span, message: String| Diagnostic::new(&UNUSED_IGNORE, file.location(span), message);
        let removable = |diagnostic: Diagnostic| {
            diagnostic
                .safe_fix("Remove the comment", removal(file, &lines, directive).filter(|_| directive.words.len() <= 1))
        };
        match directive.kind {
            DirectiveKind::Samples => {}
            DirectiveKind::Unknown => unused
                .push(finding(directive.span, "after `numpic:` comes `ignore`, `ignore-file` or `samples`".into())),
            _ if directive.words.is_empty() && silenced.is_empty() && is_settled => {
                unused.push(removable(finding(directive.span, "this comment silences nothing".into())))
            }
            _ => unused.extend(directive.words.iter().filter_map(|(word, span)| match Rule::named(word) {
                None => Some(finding(
                    *span,
                    format!("there is no rule `{word}`{}", suggestion(word, RULES.iter().map(|rule| rule.name))),
                )),
                Some(rule)
                    if silenced.contains(&rule.name)
                        || !is_on(rule, file)
                        || !is_settled
                        || rule.name == UNUSED_IGNORE.name =>
                {
                    None
                }
                Some(_) => Some(removable(finding(*span, format!("`{word}` finds nothing here to silence")))),
            })),
        }
    }
    found.retain(|diagnostic| {
        !directives.iter().any(|directive| covers(directive, diagnostic) && names(directive, diagnostic.rule.name))
    });
    let is_excused = |directive: &Directive| {
        directive.kind == DirectiveKind::IgnoreFile
            && !directive.words.is_empty()
            && names(directive, UNUSED_IGNORE.name)
    };
    if !directives.iter().any(is_excused) {
        found.extend(unused);
        found.sort_by_key(|diagnostic| diagnostic.location.span);
    }
}

/// Takes a comment out, with its line if markup or code follows and nothing else is on it.
fn removal(file: &File, lines: &Lines, directive: &Directive) -> Option<Vec<Edit>> {
    let (span, text) = (directive.span, &file.text);
    let (line, before) = lines.before(span.start());
    let after = Span::new(span.end(), lines.span(lines.line(span.end())).end());
    let is_alone = before.trim().is_empty() && after.of(text).trim().is_empty();
    let is_xml = span.of(text).starts_with('<');
    let in_text =
        is_xml && !(text[span.end()..].trim_start().starts_with('<') && text[..span.start()].trim_end().ends_with('>'));
    Some(vec![match is_alone && !in_text {
        true => Edit {
            span: Span::new(lines.span(line).start(), lines.span(lines.line(span.end()) + 1).start()),
            text: String::new(),
        },
        false => Edit { span, text: " ".repeat(usize::from(!is_xml)) },
    }])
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
        check("(: numpic: ignore division-by-zero - checked by hand :)\n1 div 0,\n2 div 0\n  ^^^^^ error: FOAR0001");
        check("1 div 0,\n2 div 0 (: numpic: ignore-file division-by-zero :)");
        check_fix("1,\n  (: numpic: ignore invalid-cast :)\n  2", "1,\n  2");
    }

    #[test]
    fn an_inserted_comment_silences_its_finding_and_is_never_output() {
        for text in ["(1,\n  1 div 0)", "<a>\n  <b c='{1 div 0}'/></a>", "//- a.xsl 2.0 template\n<p\n a='{1 div 0}'/>"]
        {
            let fixture = Fixture::new(text);
            let (file, finding) = (&fixture.files[0], &fixture.diagnostics()[0]);
            let edited =
                apply(&file.text, &[ignore_comment(file, finding.location.span.start(), finding.rule.name).unwrap()]);
            check(&format!("//- {}\n{edited}", crate::project::paths::file_name(&file.path)));
        }
    }
}
