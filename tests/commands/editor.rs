//! `avenant lsp`, spoken to over standard input and output as an editor does.

use crate::support::{Folder, command};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
}

impl Editor {
    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn receive(&mut self) -> Value {
        json!(Message::read(&mut self.replies).unwrap().unwrap())
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(Request::new(1.into(), method.into(), params));
        self.receive()["result"].clone()
    }

    fn at(&mut self, method: &str, line: u32, character: u32) -> Value {
        self.ask(method, json!({"textDocument": {"uri": self.uri}, "position": {"line": line, "character": character}}))
    }

    /// Types a text, and gives its diagnostics.
    fn type_in(&mut self, method: &str, text: &str) -> Value {
        let params = json!({"textDocument": {"uri": self.uri, "text": text}, "contentChanges": [{"text": text}]});
        self.send(Notification::new(method.into(), params));
        self.receive()["params"]["diagnostics"].clone()
    }
}

const RULE: &str = "rule fee for policy {
  /// The yearly fee.
  param frais_prélevés = 1% per year
  fee = frais_prélevés * step * reserve_base
  half =   fee / 2
}
";

#[test]
fn an_editor_gets_diagnostics_hover_definitions_completion_and_formatting() {
    let folder = Folder::new();
    folder
        .write("my product/product.yaml", "extends: one-year\nrules: [fee]")
        .write("my product/fee.avn", "rule fee for policy {}");
    let mut server = command().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let uri = url::Url::from_file_path(folder.path("my product/fee.avn")).unwrap().into();
    let mut editor = Editor { replies: BufReader::new(server.stdout.take().unwrap()), server, uri };
    assert_eq!(editor.ask("initialize", json!({"capabilities": {}}))["capabilities"]["hoverProvider"], true);
    editor.send(Notification::new("initialized".into(), json!({})));

    assert_eq!(editor.type_in("textDocument/didOpen", RULE), json!([]));
    let hover = editor.at("textDocument/hover", 3, 12)["contents"]["value"].to_string();
    assert!(hover.contains("`policy.frais_prélevés`: per year") && hover.contains("The yearly fee."), "{hover}");
    assert_eq!(editor.at("textDocument/definition", 3, 12)["range"]["start"], json!({"line": 2, "character": 8}));
    let library = editor.at("textDocument/definition", 3, 36);
    let copy =
        std::fs::read_to_string(url::Url::parse(library["uri"].as_str().unwrap()).unwrap().to_file_path().unwrap())
            .unwrap();
    assert!(
        copy.lines()
            .nth(library["range"]["start"]["line"].as_u64().unwrap() as usize)
            .unwrap()
            .contains("reserve_base =")
    );
    assert_eq!(editor.at("textDocument/formatting", 0, 0)[0]["newText"], RULE.replace("=   ", "= "));

    let faults = editor.type_in("textDocument/didChange", &RULE.replace("reserve_base", "reserve_bse"));
    assert_eq!(faults[0]["range"], json!({"start": {"line": 3, "character": 32}, "end": {"line": 3, "character": 43}}));
    assert!(faults[0]["message"].as_str().unwrap().contains("did you mean `reserve_base`?"));

    assert_eq!(
        editor.type_in("textDocument/didChange", &RULE.replace("fee / 2", "contract.")).as_array().unwrap().len(),
        1
    );
    let offered = editor.at("textDocument/completion", 4, 20).to_string();
    assert!(offered.contains("\"margin\"") && !offered.contains("\"reserve_floor\""), "{offered}");

    editor.ask("shutdown", Value::Null);
    editor.send(Notification::new("exit".into(), Value::Null));
    assert!(editor.server.wait().unwrap().success());
}
