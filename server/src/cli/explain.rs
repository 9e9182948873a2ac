//! `numpic explain`.

use numpic_base::picture::{DecimalFormat, Part};
use numpic_base::value::AtomicType;
use numpic_check::rules::{CODES, RULES, Rule};
use numpic_ide::Card;
use numpic_ide::preview::{Preview, Subject};
use numpic_model::host::{Host, Level};
use numpic_model::project::config::suggestion;
use numpic_model::project::{Settings, Version};

use super::arguments::{Explain, PictureKind};
use super::{Status, complain, print};

pub fn run(arguments: &Explain) -> Status {
    let text = match (&arguments.thing, arguments.picture) {
        (Some(picture), Some(kind)) => return explain_picture(picture, kind, arguments),
        (Some(thing), None) => {
            match Rule::named(thing).map(|rule| rule.page("#")).or_else(|| explain_code(thing)) {
                Some(text) => text,
                None => {
                    let known = RULES
                        .iter()
                        .map(|rule| rule.name)
                        .chain(CODES.iter().map(|(code, _)| code.name()));
                    return complain(format!(
                        "`{thing}` is neither a rule nor a code that numpic reports{}",
                        suggestion(thing, known)
                    ));
                }
            }
        }
        (None, _) if arguments.all => reference(),
        (None, _) => RULES
            .iter()
            .map(|rule| format!("{:<25} {:<8} {}\n", rule.name, rule.level_name(), rule.summary))
            .collect(),
    };
    print(&text, Status::Clean)
}

fn reference() -> String {
    let rows: String = RULES
        .iter()
        .map(|rule| {
            format!("| [{0}](#{0}) | {1} | {2} |\n", rule.name, rule.level_name(), rule.summary)
        })
        .collect();
    let sections: String = RULES.iter().map(|rule| format!("\n{}", rule.page("##"))).collect();
    format!(
        "# Rules\n\n<!-- Written by `numpic explain --all`. -->\n\nAn error fails whenever it is \
         evaluated. A warning is almost surely a mistake. A hint is worth knowing, and never fails \
         a build.\n\n| Rule | Default | Finds |\n|---|---|---|\n{rows}{sections}"
    )
}

fn explain_code(written: &str) -> Option<String> {
    let code = match written.trim_start_matches("err:").to_uppercase().as_str() {
        "XTDE1280" => "FODF1280".into(),
        "XTDE1310" => "FODF1310".into(),
        "XTDE1340" => "FOFD1340".into(),
        "XTDE1350" => "FOFD1350".into(),
        other => other.to_string(),
    };
    let (code, meaning) = CODES.iter().find(|(known, _)| known.name() == code)?;
    let rules: String = RULES
        .iter()
        .filter(|rule| rule.codes.contains(code))
        .map(|rule| format!("\n{}", rule.page("##")))
        .collect();
    Some(format!("# {code}\n\n{meaning}\n{rules}"))
}

fn explain_picture(picture: &str, kind: PictureKind, arguments: &Explain) -> Status {
    if picture.chars().count() > numpic_base::limits::PICTURE_LENGTH {
        return complain(format!(
            "the picture is longer than {} characters",
            numpic_base::limits::PICTURE_LENGTH
        ));
    }
    let processor = arguments.dialect.processor();
    let xpath = if processor.is_some_and(|processor| !processor.is_modern()) {
        Some(Version::V1)
    } else {
        arguments.dialect.xpath()
    };
    let (language, format) = (
        Settings { xpath, processor, ..Settings::default() }.language(Host::XPath, Level::V3),
        DecimalFormat::default(),
    );
    let subject = match kind {
        PictureKind::Number => Subject::Number(
            &format,
            if language.is_v1() { AtomicType::Double } else { AtomicType::Decimal },
        ),
        PictureKind::Integer => Subject::Integer(language.allows_v4()),
        PictureKind::Date => Subject::Date(AtomicType::Date),
        PictureKind::Time => Subject::Date(AtomicType::Time),
        PictureKind::DateTime => Subject::Date(AtomicType::DateTime),
    };
    let processors =
        if matches!(kind, PictureKind::Number) { language } else { language.beyond_v1() }
            .processors();
    let (preview, mut card) =
        (Preview { picture, subject, processors, language: None }, Card::default());
    let mut parts: Vec<Part> = preview.parts();
    parts.dedup_by(|next, run| {
        (next.role == run.role).then(|| run.span = run.span.to(next.span)).is_some()
    });
    card.table(
        &parts
            .iter()
            .map(|part| (vec![format!("\"{}\"", part.span.of(picture)), part.role.clone()], ""))
            .collect::<Vec<_>>(),
    );
    let Some(fault) = preview.fault() else {
        preview.write(&preview.rows(&[]), &mut card);
        return print(&(card.plain() + "\n"), Status::Clean);
    };
    let width = |text: &str| unicode_width::UnicodeWidthStr::width(text);
    let carets = "^".repeat(width(fault.span.of(picture)).max(1));
    card.verbatim(&format!(
        "{picture}\n{}{carets} error {}: {}",
        " ".repeat(width(&picture[..fault.span.start()])),
        fault.code,
        fault.message
    ));
    print(&(card.plain().trim_start().to_string() + "\n"), Status::Findings)
}
