//! What the targets in `tests/fuzz` run. Each function panics if an invariant breaks.

use std::path::{Path, PathBuf};

use numpic_base::picture::DecimalFormat;
use numpic_base::syntax::{self, Dialect};
use numpic_base::text::Span;
use numpic_base::value::{AtomicType, Processor};
use numpic_check::rules::{apply, compatible_edits, diagnostics, new_workspace};
use numpic_ide::preview::{Preview, Subject};
use numpic_ide::{self as ide, View};
use numpic_model::document;
use numpic_model::host::Host;
use numpic_model::project::encoding::{self, Decoded};
use numpic_model::project::{Input, Settings, Version};
use numpic_run::probe::{Examples, Options, Outline, Prober, Schemas};
use numpic_run::{Program, Wants};

#[track_caller]
fn assert_within(span: Span, text: &str) {
    assert!(text.get(span.start()..span.end()).is_some(), "{span:?} is not a part of {text:?}");
}

/// Reads the bytes as a file, checks it, fixes it, and asks all that an editor asks.
pub fn hosts(data: &[u8]) {
    let has = |word: &[u8]| memchr::memmem::find(data, word).is_some();
    let host = match data.first() {
        Some(b'<' | 0xFE | 0xFF) if has(b"schematron") => Host::Schematron,
        Some(b'<' | 0xFE | 0xFF) => Host::Xslt,
        _ => Host::XQuery,
    };
    let workspace = new_workspace(Settings::default(), Vec::new());
    let file = workspace.parse(Path::new("file"), Some(host), Input::Bytes(data.into()));
    let (context, text) = (workspace.context(&file), &*file.text);
    let found = diagnostics(&file, &context);
    for diagnostic in &found {
        assert_within(diagnostic.location.span, text);
        diagnostic
            .fixes
            .iter()
            .flat_map(|fix| &fix.edits)
            .for_each(|edit| assert_within(edit.span, text));
    }
    apply(text, &compatible_edits(&found, true).0);
    let view = View::new(&file, &context);
    ide::inlay_hints(&view, Span::new(0, text.len()), &Default::default());
    ide::picture_tokens(&view).iter().for_each(|(span, _)| assert_within(*span, text));
    for (offset, _) in text.char_indices().rev().step_by(text.len() / 6 + 1) {
        if let Some((span, card)) = ide::hover(&view, offset) {
            assert_within(span, text);
            assert!(!card.markdown(&|_| None, true).is_empty());
        }
        ide::completion::need(&view, offset);
        ide::completion::completions(&view, offset, &Default::default());
        ide::try_value(&view, offset, "1");
        ide::variable_references(&view, offset);
        ide::signature_help(&view, offset);
        ide::format_at(&view, offset);
        ide::evaluate_selection(&view, Span::new(offset, offset));
    }
}

/// Runs both grammars, and so their external scanners.
pub fn scanners(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    for dialect in [Dialect::XPath, Dialect::XQuery] {
        let parsed = syntax::parse(dialect, &text);
        let errors = parsed.errors.iter().map(|error| error.span);
        errors
            .chain(parsed.roots.iter().map(|root| root.span))
            .for_each(|span| assert_within(span, &text));
    }
}

/// Reads the first line as a picture of each kind, and formats the other lines with it.
pub fn pictures(data: &[u8]) {
    let (text, format) = (String::from_utf8_lossy(data), DecimalFormat::default());
    let mut lines = text.split('\n');
    let picture = lines.next().unwrap_or("");
    let samples: Vec<String> = lines.take(3).map(String::from).collect();
    let subjects = [
        Subject::Number(&format, AtomicType::Double),
        Subject::Number(&format, AtomicType::Decimal),
        Subject::Integer(true),
        Subject::Date(AtomicType::DateTime),
        Subject::Letters(numpic_base::picture::date::Letters::Java),
        Subject::Letters(numpic_base::picture::date::Letters::Dotnet),
        Subject::Oracle,
    ];
    let language = [None, Some("de"), Some("fr"), Some("ja")][data.len() % 4];
    for subject in subjects {
        let preview = Preview { picture, subject, processors: &Processor::ALL, language };
        preview.fault().iter().for_each(|fault| assert_within(fault.span, picture));
        preview.parts().iter().for_each(|part| assert_within(part.span, picture));
        preview.write(&preview.rows(&samples), &mut ide::Card::default());
    }
}

/// Evaluates the text in one of the versions.
pub fn evaluator(data: &[u8]) {
    let version = [Version::V3, Version::V4, Version::V4, Version::V1][data.len() % 4];
    ide::evaluate_text(&String::from_utf8_lossy(data), Some(version), None);
}

const DOCUMENT: &str = "<r n='1'><a>10.10</a><a b='x'>20.20</a><c/><total>30.30</total></r>";

/// Runs a query, a stylesheet, a Schematron schema or a form on a document, which follows it after
/// a form feed.
pub fn runs(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let (code, xml) = text.split_once('\u{C}').unwrap_or((&text, DOCUMENT));
    let is_xml = ["schematron", "/XSL/Transform", "/xforms"].iter().any(|it| code.contains(it));
    let host = if is_xml { Host::Xslt } else { Host::XQuery };
    let workspace = new_workspace(Settings::default(), Vec::new());
    let file = workspace.parse(Path::new("file"), Some(host), Input::Text(code.into()));
    let (Ok(input), Some(entry)) = (document::parse(xml), workspace.own_entries(&file).pop())
    else {
        return;
    };
    let (program, line) =
        (Program::new(entry, &workspace), file.location(Span::new(0, code.len())));
    for (faults, line) in [(true, None), (false, Some(line))] {
        let wants = Wants {
            faults,
            expressions: true,
            trees: true,
            line,
            readings: true,
            ..Wants::default()
        };
        let report =
            program.run(Some(&input), Processor::ALL[data.len() % Processor::ALL.len()], &wants);
        let faults = report.faults.iter().map(|fault| &fault.location);
        let places = faults.chain(report.expressions.iter().map(|one| &one.location));
        places.for_each(|location| assert_within(location.span, code));
    }
}

/// Probes a query that takes a number from every node. Each witness has to be well-formed.
fn probe(outline: &Outline, xsd: Vec<PathBuf>) {
    const QUERY: &str = "sum(/*/*) = /*/*[last()], \
        for $node in (//@* | //*[not(*)]) return format-number(100 div number($node), '0.00')";
    let workspace = new_workspace(Settings::default(), Vec::new());
    let file = workspace.parse(Path::new("file"), Some(Host::XQuery), Input::Text(QUERY.into()));
    let program = Program::new(workspace.own_entries(&file).remove(0), &workspace);
    let mut examples = Examples::default();
    examples.add(outline);
    let options = Options { budget: Some(12), ..Options::default() };
    let mut prober = Prober::new(options, &examples, &|| ());
    prober.probe(&program, outline, &Schemas { xsd, ..Schemas::default() }).ok();
    for bytes in prober.into_findings().into_iter().filter_map(|it| it.witness.bytes.clone()) {
        let text = encoding::decode(bytes).text;
        assert!(document::parse(&text).is_ok(), "{text:?} is no document");
    }
}

/// Reads the bytes as an input, writes it out again, and changes it.
pub fn inputs(data: &[u8]) {
    let Decoded { text, encoding, fault: None } = encoding::decode(data.into()) else { return };
    let Ok(outline) = Outline::new(Path::new("input"), text, encoding) else { return };
    outline.parts.iter().for_each(|part| assert_within(part.span, &outline.text));
    outline.tree.to_xml();
    probe(&outline, Vec::new());
}

/// Reads an XSD, and changes a document as it allows. That follows it after a form feed.
pub fn schemas(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let (xsd, xml) = text.split_once('\u{C}').unwrap_or((&text, DOCUMENT));
    let Ok(outline) = Outline::new(Path::new("input"), xml.into(), Default::default()) else {
        return;
    };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.xsd");
    std::fs::write(&path, xsd).unwrap();
    probe(&outline, vec![path]);
}

#[test]
fn every_recorded_input_passes() {
    let mut count = 0;
    for entry in
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz/regressions"))
            .unwrap()
    {
        let data = std::fs::read(entry.unwrap().path()).unwrap();
        [hosts, scanners, pictures, evaluator, runs, inputs, schemas]
            .iter()
            .for_each(|target| target(&data));
        count += 1;
    }
    assert!(count > 0);
}
