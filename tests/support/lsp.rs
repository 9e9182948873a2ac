//! A client that speaks the protocol to `numpic server`.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

pub struct Client {
    pub child: Child,
    stdin: ChildStdin,
    incoming: Receiver<Value>,
    /// Messages that came while another was awaited.
    backlog: VecDeque<Value>,
    next_id: u64,
    pub capabilities: Value,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
    /// The answer to `window/showMessageRequest`.
    pub chosen: Value,
}

/// Parsing takes out `..`, as the server does.
pub fn uri(path: &Path) -> String {
    url::Url::parse(url::Url::from_file_path(path).unwrap().as_str()).unwrap().into()
}

pub fn position(line: usize, character: usize) -> Value {
    json!({"line": line, "character": character})
}

/// The position of a byte offset.
pub fn position_at(text: &str, offset: usize) -> Value {
    let before = text[..offset].replace("\r\n", "\n").replace('\r', "\n");
    position(
        before.matches('\n').count(),
        before.rsplit('\n').next().unwrap().encode_utf16().count(),
    )
}

fn read_message(reader: &mut impl BufRead) -> Option<Value> {
    let mut length = 0;
    for line in reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()) {
        length =
            line.strip_prefix("Content-Length: ").map_or(length, |length| length.parse().unwrap());
    }
    let mut body = Vec::new();
    reader.take(length).read_to_end(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

impl Client {
    pub fn start(roots: &[&Path], capabilities: Value) -> Client {
        Client::start_with(roots, capabilities, Value::Null)
    }

    pub fn start_with(roots: &[&Path], capabilities: Value, options: Value) -> Client {
        Client::start_as(&mut Command::new(super::BINARY), roots, capabilities, options)
    }

    pub fn start_as(
        command: &mut Command,
        roots: &[&Path],
        mut capabilities: Value,
        options: Value,
    ) -> Client {
        // It takes code actions with edits, as editors do, unless the test says otherwise.
        if capabilities["textDocument"]["codeAction"].is_null() {
            let literals = json!({"codeActionKind": {"valueSet": ["quickfix", "source"]}});
            capabilities["textDocument"]["codeAction"] =
                json!({"codeActionLiteralSupport": literals});
        }
        command.args(["server", "--stdio", &format!("--clientProcessId={}", std::process::id())]);
        let mut child = super::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()));
        let (stdin, mut stdout) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        let (sender, incoming) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut stdout))
                .try_for_each(|message| sender.send(message))
        });
        let mut client = Client {
            child,
            stdin,
            incoming,
            backlog: VecDeque::new(),
            next_id: 0,
            capabilities: Value::Null,
            settings: Value::Null,
            chosen: Value::Null,
        };
        let folders: Vec<Value> =
            roots.iter().map(|root| json!({"uri": uri(root), "name": "root"})).collect();
        client.capabilities = client.request(
            "initialize",
            json!({
                "capabilities": capabilities,
                "workspaceFolders": folders,
                "initializationOptions": options,
            }),
        )["capabilities"]
            .take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn send_raw(&mut self, body: &str) {
        self.stdin
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
            .unwrap();
    }

    pub fn send_together(&mut self, messages: &[Value]) {
        let frame = |body: String| format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.stdin
            .write_all(
                messages.iter().map(Value::to_string).map(frame).collect::<String>().as_bytes(),
            )
            .unwrap();
    }

    /// Forgets the messages that came while others were awaited.
    pub fn forget(&mut self) {
        self.backlog.clear();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send_raw(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// Sends a request, and returns its id.
    pub fn begin(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        self.send_raw(
            &json!({"jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params})
                .to_string(),
        );
        self.next_id
    }

    pub fn response(&mut self, id: u64) -> Value {
        self.wait(|message| message["id"] == id && message["method"].is_null())
    }

    /// The result of a request, or its error.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.begin(method, params);
        let mut response = self.response(id);
        if response["error"].is_null() {
            response["result"].take()
        } else {
            json!({"error": response["error"]})
        }
    }

    /// The next message that passes a test. The server's own requests are answered on the way.
    pub fn wait(&mut self, test: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.backlog.iter().position(&test) {
            return self.backlog.remove(index).unwrap();
        }
        loop {
            let message = self
                .incoming
                .recv_timeout(Duration::from_secs(60))
                .unwrap_or_else(|_| panic!("no answer; seen: {:#?}", self.backlog));
            if !message["id"].is_null() && !message["method"].is_null() {
                let result = match super::text(&message["method"]) {
                    "workspace/configuration" => json!([self.settings]),
                    "window/showMessageRequest" => self.chosen.clone(),
                    "window/showDocument" => json!({"success": true}),
                    "workspace/applyEdit" => json!({"applied": true}),
                    _ => Value::Null,
                };
                self.send_raw(
                    &json!({"jsonrpc": "2.0", "id": message["id"], "result": result}).to_string(),
                );
            }
            if test(&message) {
                return message;
            }
            self.backlog.push_back(message);
        }
    }

    /// The next diagnostics that are published for a version of a document.
    pub fn published(&mut self, uri: &str, version: i64) -> Vec<Value> {
        let is_wanted = |message: &Value| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == uri
                && message["params"]["version"] == version
        };
        self.wait(is_wanted)["params"]["diagnostics"].as_array().unwrap().clone()
    }

    pub fn begin_open(&mut self, uri: &str, language: &str, text: &str) {
        self.notify(
            "textDocument/didOpen",
            json!({
                "textDocument": {"uri": uri, "languageId": language, "version": 1, "text": text},
            }),
        );
    }

    pub fn open(&mut self, uri: &str, text: &str) -> Vec<Value> {
        self.begin_open(uri, "", text);
        self.published(uri, 1)
    }

    pub fn close(&mut self, uri: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
    }

    pub fn edit(&mut self, uri: &str, version: i64, start: Value, end: Value, text: &str) {
        let change = json!({"range": {"start": start, "end": end}, "text": text});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]}),
        );
    }

    /// A request about a position, with any further parameters.
    pub fn at(&mut self, method: &str, uri: &str, position: Value, mut more: Value) -> Value {
        (more["textDocument"], more["position"]) = (json!({"uri": uri}), position);
        self.request(&format!("textDocument/{method}"), more)
    }

    pub fn hover(&mut self, uri: &str, position: Value) -> String {
        super::text(&self.at("hover", uri, position, json!({}))["contents"]["value"]).into()
    }

    /// The server's resident memory in kilobytes, on Linux.
    pub fn resident_kilobytes(&self) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        status.lines().find_map(|line| {
            line.strip_prefix("VmRSS:")?.trim().trim_end_matches(" kB").parse().ok()
        })
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
