//! Reads the client's messages ahead of tower-lsp, which would stop for good at the first one that
//! it can't parse.

use std::io::{BufRead, Read};
use std::sync::LazyLock;

use regex::{Captures, Regex};
use serde_json::{Value, json};
use tokio::io::{AsyncWriteExt, DuplexStream};
use tokio::runtime::Handle;
use tower_lsp::jsonrpc::{Request, Response};

/// The request that stands for an unreadable message, and is answered with a parse error.
pub const UNREADABLE: &str = "numpic/unreadable";

fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(4096).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rsplit_once("content-length:"), length) {
            (Some((_, value)), _) => length = value.trim().parse().ok(),
            (None, Some(length)) if line.trim().is_empty() => {
                let mut body = Vec::new();
                return input.take(length).read_to_end(&mut body).ok().map(|_| body);
            }
            _ => {}
        }
    }
}

fn is_message(body: &str) -> bool {
    serde_json::from_str::<Request>(body).is_ok() || serde_json::from_str::<Response>(body).is_ok()
}

/// Half of a surrogate pair, which an editor's text can hold, becomes U+FFFD. That keeps every
/// position.
fn mended(body: &[u8]) -> String {
    static ESCAPE: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(?i)\\ud[89ab]..\\ud[c-f]..|(\\ud[89a-f]..)|\\.").ok());
    let body = String::from_utf8_lossy(body);
    if is_message(&body) {
        return body.into();
    }
    let replace = |found: &Captures| found.get(1).map_or(&found[0], |_| "\u{FFFD}").to_string();
    let body = ESCAPE.as_ref().map_or(body.clone(), |escape| escape.replace_all(&body, replace));
    if is_message(&body) {
        return body.into();
    }
    let id =
        serde_json::from_str::<Value>(&body).ok().and_then(|message| message.get("id").cloned());
    let id = id.filter(|id| id.is_i64() || id.is_string());
    json!({
        "jsonrpc": "2.0",
        "id": id,
        "method": UNREADABLE,
    })
    .to_string()
}

/// Standard input, with every message readable.
pub fn input(runtime: Handle) -> std::io::Result<DuplexStream> {
    let (reader, mut writer) = tokio::io::duplex(1 << 20);
    std::thread::Builder::new().spawn(move || {
        let mut stdin = std::io::stdin().lock();
        std::iter::from_fn(|| next_body(&mut stdin)).map(|body| mended(&body)).try_for_each(
            |body| {
                runtime.block_on(
                    writer.write_all(
                        format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes(),
                    ),
                )
            },
        )
    })?;
    Ok(reader)
}
