//! The previews of vendors' date patterns against the JDK and Mono.

use std::path::Path;

use libtest_mimic::Failed;
use serde_json::json;

use crate::generate::{pick, published, seeded};
use crate::support::lsp::{Client, position, uri};
use crate::support::{Project, figure, none_of, text};
use crate::version1::{Processor, outputs, value_of, with_template};

const PATTERNS: usize = 1_000;
const PREFIXES: &str = "xmlns:date='http://exslt.org/dates-and-times' \
    xmlns:ms='urn:schemas-microsoft-com:xslt' \
    xmlns:sp='http://schemas.microsoft.com/WebParts/v2/DataView/runtime'";

fn pattern(rng: &mut fastrand::Rng, letters: &str) -> String {
    let piece = |_| match rng.u8(..10) {
        0..6 => {
            rng.choice(Vec::from_iter(letters.chars())).unwrap().to_string().repeat(rng.usize(1..6))
        }
        6..9 => pick(rng, &["-", "/", ":", " ", ".", ", ", "ü"]).into(),
        _ => pick(rng, &["'at'", "''", "'", "\\d", "T", "'o''c'"]).into(),
    };
    (0..5).map(piece).collect()
}

fn sheet(call: &str) -> String {
    with_template(&value_of(call).replacen(' ', &format!(" {PREFIXES} "), 1))
}

/// `ddwrt:FormatDateTime` can't be run here, and hands its pattern to .NET as Mono's `msxsl:` does.
pub fn run(processor: Processor, place: &Path) -> Result<(), Failed> {
    let (rng, project) = (&mut seeded(20 + processor as u64), Project::new(&[]));
    let kinds: &[(&str, &str, &str)] = match processor {
        Processor::Dotnet => &[
            ("ms:format-date('VALUE', \"@\")", "ms:format-date", "yMdyMdYD"),
            ("ms:format-time('VALUE', \"@\")", "ms:format-time", "Hhmst"),
            ("sp:FormatDateTime('VALUE', 1033, \"@\")", "ms:format-date", "yMdHhmstfYD"),
        ],
        _ => &[("date:format-date('VALUE', \"@\")", "date:format-date", "yYMdDEuaHhkKmsS")],
    };
    let (mut client, mut cases) = (Client::start(&[project.root()], json!({})), Vec::new());
    for index in 0..PATTERNS {
        let (call, real, letters) = kinds[index % kinds.len()];
        let (month, day) =
            if rng.bool() { (12, rng.u8(25..=31)) } else { (rng.u8(1..=12), rng.u8(1..=28)) };
        let (year, hour, minute) = (rng.u32(1990..2110), rng.u8(..24), rng.u8(..60));
        let value = format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:07");
        let (pattern, uri) =
            (pattern(rng, letters), uri(&project.root().join(format!("{index}.xsl"))));
        let code = sheet(&call.replace("VALUE", &value).replace('@', &pattern));
        client.open(&uri, &code);
        let place = position(0, code[..code.find("select=").unwrap()].chars().count() + 10);
        let trial = client.request(
            "numpic/try",
            json!({"textDocument": {"uri": uri}, "position": place, "value": value}),
        );
        client.close(&uri);
        client.forget();
        let ours = trial["result"].as_str().unwrap_or("!").to_string();
        assert!(ours != "!" || text(&trial["problem"]).contains("invalid"), "{trial}");
        cases.extend(
            (ours != "unknown").then(|| (format!("{real}('{value}', \"{pattern}\")"), ours)),
        );
    }
    let theirs =
        outputs(processor, place, &Vec::from_iter(cases.iter().map(|(call, _)| sheet(call))));
    assert_eq!(theirs.len(), cases.len());
    let difference = |((call, ours), theirs): (&(String, String), &String)| {
        (ours != theirs).then(|| format!("{call}: numpic {ours:?}, {processor:?} {theirs:?}"))
    };
    none_of(&Vec::from_iter(cases.iter().zip(&theirs).filter_map(difference)))?;
    let title = if processor == Processor::Dotnet { "Mono 6.8" } else { "JDK 17" };
    published(&[format!("| {title} | {} | {1} of {1} |", figure(PATTERNS), figure(cases.len()))])
}
