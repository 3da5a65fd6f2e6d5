//! `avenant lsp`, spoken to over standard input and output as an editor does.

use crate::support::{Folder, command};
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::BufReader;
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};

struct Editor {
    server: Child,
    replies: BufReader<ChildStdout>,
    uri: String,
}

impl Editor {
    fn start(file: &Path) -> Editor {
        let mut server = command().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let uri = url::Url::from_file_path(file).unwrap().into();
        let mut editor = Editor { replies: BufReader::new(server.stdout.take().unwrap()), server, uri };
        assert_eq!(editor.ask("initialize", json!({"capabilities": {}}))["capabilities"]["hoverProvider"], true);
        editor.send(Notification::new("initialized".into(), json!({})));
        editor
    }

    fn exit(mut self) -> Option<i32> {
        self.send(Notification::new("exit".into(), Value::Null));
        self.server.wait().unwrap().code()
    }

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
    let mut editor = Editor::start(&folder.path("my product/fee.avn"));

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
    editor.send(Request::new(2.into(), "textDocument/hover".into(), json!({})));
    assert_eq!(editor.receive()["error"]["code"], -32600);
    assert_eq!(editor.exit(), Some(0));
}

#[test]
fn an_amendment_alone_leads_to_the_library_which_is_read_only_and_sound() {
    let folder = Folder::new();
    let mut editor = Editor::start(&folder.path("higher.avn"));
    let amendment = "amendment higher {\n  set financial_share = 90%\n  use eurocroissance_annuity\n}";
    let plain = amendment.replace("  use eurocroissance_annuity\n", "");
    assert_eq!(editor.type_in("textDocument/didOpen", &plain), json!([]));
    assert!(editor.at("textDocument/hover", 1, 9)["contents"]["value"].to_string().contains("financial_share"));
    assert!(editor.at("textDocument/definition", 1, 9)["uri"].as_str().unwrap().contains("/rules/"));
    assert!(editor.at("textDocument/completion", 1, 9).to_string().contains("\"equity_weight\""));

    editor.type_in("textDocument/didChange", amendment);
    let uri = editor.at("textDocument/definition", 2, 9)["uri"].as_str().unwrap().to_owned();
    let copy = url::Url::parse(&uri).unwrap().to_file_path().unwrap();
    assert!(copy.metadata().unwrap().permissions().readonly());
    editor.type_in("textDocument/didClose", "");
    editor.uri = uri;
    assert_eq!(editor.type_in("textDocument/didOpen", &std::fs::read_to_string(copy).unwrap()), json!([]));
    assert_eq!(editor.exit(), Some(1), "there was no shutdown");
}

#[test]
fn a_product_follows_its_file_and_sees_rule_files_that_are_not_saved() {
    let folder = Folder::new();
    folder.write("product.yaml", "extends: one-year\nrules: [fees]").write("fee.avn", RULE);
    let mut editor = Editor::start(&folder.path("fee.avn"));
    assert_ne!(editor.type_in("textDocument/didOpen", RULE), json!([]));
    folder.write("new.tmp", "extends: one-year\nrules: [fee, unsaved]");
    std::fs::rename(folder.path("new.tmp"), folder.path("product.yaml")).unwrap();
    while !editor.receive().to_string().contains("no rule named `unsaved`") {}

    editor.uri = url::Url::from_file_path(folder.path("unsaved.avn")).unwrap().into();
    let mut of_fee = editor.type_in("textDocument/didOpen", "rule unsaved for policy {}");
    // A look at the folder may have been under way.
    if of_fee != json!([]) {
        of_fee = editor.receive()["params"]["diagnostics"].clone();
    }
    assert_eq!(of_fee, json!([]));
    editor.exit();
}

#[test]
fn an_editor_follows_instances_and_moves() {
    let text = "rule person for any entity {
  /// Each has its own.
  param risk = 1% per year
}
rule couple for policy {
  use person as wife
  states { married initially 1, widowed }
  from married to widowed at wife.risk
  lost = married_to_widowed
}
";
    let folder = Folder::new();
    let mut editor = Editor::start(&folder.write("couple.avn", text).path("couple.avn"));
    assert_eq!(editor.type_in("textDocument/didOpen", text), json!([]));
    let hover = editor.at("textDocument/hover", 7, 36)["contents"]["value"].to_string();
    assert!(hover.contains("`policy.wife.risk`: per year") && hover.contains("Each has its own."), "{hover}");
    assert_eq!(editor.at("textDocument/definition", 7, 36)["range"]["start"], json!({"line": 2, "character": 8}));
    assert_eq!(editor.at("textDocument/definition", 8, 12)["range"]["start"]["line"], 7);
    let offered = editor.at("textDocument/completion", 7, 34);
    assert_eq!(Vec::from_iter(offered.as_array().unwrap().iter().map(|item| &item["label"])), ["risk"]);
    editor.exit();
}
