//! The language server: diagnostics, hover, go to definition, completion and formatting.

mod answers;
mod buffer;
mod positions;
mod watch;

use crate::api::RuleFile;
use crate::data::Location;
use crate::product::{Files, PRODUCT_FILE};
use crate::syntax::diagnostic::{Diagnostic, Outcome, Severity, error};
use crate::syntax::source::Source;
use buffer::Buffer;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// How often the files that were read are looked at, while the editor is silent.
const BETWEEN_LOOKS: Duration = Duration::from_millis(500);

/// While a file has faults, its names are looked up in the models of earlier checks.
const MOST_EARLIER_MODELS: usize = 8;

#[derive(Default)]
struct Server {
    buffers: BTreeMap<String, Buffer>,
    /// Where built-in files are written when an editor jumps to one.
    extracted: Option<tempfile::TempDir>,
    watch: watch::Watch,
    is_shut_down: bool,
}

pub fn serve() -> Outcome<()> {
    let broken = |cause: &dyn std::fmt::Display| {
        error(format!("the editor's connection failed: {cause}")).hint("`avenant lsp` is started by an editor")
    };
    let (connection, threads) = Connection::stdio();
    let capabilities = json!({
        "textDocumentSync": {"openClose": true, "change": 1, "save": true},
        "hoverProvider": true,
        "definitionProvider": true,
        "completionProvider": {"triggerCharacters": ["."]},
        "documentFormattingProvider": true,
    });
    let client = connection.initialize(capabilities).map_err(|cause| broken(&cause))?;
    let send = |message: Message| connection.sender.send(message).map_err(|cause| broken(&cause));
    if client["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true {
        send(request_to_watch())?;
    }
    let mut server = Server::default();
    loop {
        let replies = match connection.receiver.recv_timeout(BETWEEN_LOOKS) {
            Ok(Message::Request(request)) => vec![server.answer(request).into()],
            Ok(Message::Notification(notification)) if notification.method == "exit" => break,
            Err(silence) if silence.is_disconnected() => break,
            Ok(Message::Notification(notification)) if !server.is_shut_down => server.note(&notification),
            Err(_) if !server.is_shut_down && server.watch.look() => server.check_all(),
            _ => vec![],
        };
        replies.into_iter().try_for_each(send)?;
    }
    drop(connection);
    threads.join().map_err(|cause| broken(&cause))?;
    if server.is_shut_down { Ok(()) } else { Err(error("the editor left without asking for `shutdown`").into()) }
}

fn request_to_watch() -> Message {
    let options = json!({"watchers": [{"globPattern": "**/*.{avn,yaml,yml}"}]});
    let registration = json!({"id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options});
    Request::new(0.into(), "client/registerCapability".into(), json!({"registrations": [registration]})).into()
}

/// The copy is read-only, since an edit to it would be lost.
fn extract(copy: &Path, text: &str) -> std::io::Result<()> {
    if copy.is_file() {
        return Ok(());
    }
    std::fs::create_dir_all(copy.parent().unwrap_or(copy))?;
    std::fs::write(copy, text)?;
    let mut permissions = copy.metadata()?.permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(copy, permissions)
}

impl Server {
    fn answer(&mut self, request: Request) -> Response {
        if self.is_shut_down {
            return Response::new_err(request.id, ErrorCode::InvalidRequest as i32, "the server has shut down".into());
        }
        let buffer = self.buffers.get(request.params["textDocument"]["uri"].as_str().unwrap_or_default());
        let place = buffer.map(|buffer| (buffer, positions::offset(&buffer.source.text, &request.params["position"])));
        let answer = match request.method.as_str() {
            "shutdown" => {
                self.is_shut_down = true;
                None
            }
            "textDocument/hover" => place.and_then(|(buffer, offset)| answers::hover(buffer, offset)),
            "textDocument/completion" => place.map(|(buffer, offset)| answers::completion(buffer, offset)),
            "textDocument/formatting" => buffer.and_then(answers::formatting),
            "textDocument/definition" => place
                .and_then(|(buffer, offset)| answers::definition(buffer, offset))
                .and_then(|span| Some(json!({"uri": self.uri_of(&span.source)?, "range": positions::range(&span)}))),
            other => {
                return Response::new_err(
                    request.id,
                    ErrorCode::MethodNotFound as i32,
                    format!("{other} is not offered"),
                );
            }
        };
        Response::new_ok(request.id, answer)
    }

    fn uri_of(&mut self, source: &Source) -> Option<String> {
        if let Some((uri, _)) = self.buffers.iter().find(|(_, buffer)| buffer.source.name == source.name) {
            return Some(uri.clone());
        }
        let path = match Location::here().join(&source.name) {
            Location::BuiltIn(path) => {
                self.extracted = self
                    .extracted
                    .take()
                    .or_else(|| tempfile::Builder::new().prefix("avenant-library-").tempdir().ok());
                let copy = self.extracted.as_ref()?.path().join(path);
                extract(&copy, &source.text).ok().map(|()| copy)?
            }
            other => std::path::absolute(other.path()).ok()?,
        };
        url::Url::from_file_path(path).ok().map(String::from)
    }

    fn note(&mut self, Notification { method, params }: &Notification) -> Vec<Message> {
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
        let changed =
            params["contentChanges"].as_array().and_then(|changes| changes.last()).map(|change| &change["text"]);
        let mut messages = vec![];
        match (method.as_str(), changed.unwrap_or(&params["textDocument"]["text"]).as_str()) {
            ("textDocument/didOpen" | "textDocument/didChange", Some(text)) => {
                let path = url::Url::parse(uri).ok().and_then(|url| url.to_file_path().ok());
                let location = path.map_or_else(|| Location::Memory(uri.into(), "".into()), Location::Disk);
                let inspection = self.buffers.remove(uri).map(|earlier| earlier.inspection).unwrap_or_default();
                self.buffers.insert(
                    uri.into(),
                    Buffer { source: Source::new(location.to_string(), text), location, inspection },
                );
            }
            ("textDocument/didClose", _) => messages.extend(self.buffers.remove(uri).map(|_| published(uri, vec![]))),
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", _) => {}
            _ => return messages,
        }
        self.watch.look();
        messages.extend(self.check_all());
        messages
    }

    /// Any change may mend or break the other open files, so all are checked again.
    fn check_all(&mut self) -> Vec<Message> {
        let mut messages = vec![];
        let files = Arc::new(Files::with_unsaved(
            self.buffers.values().map(|buffer| (buffer.location.clone(), buffer.source.clone())).collect(),
        ));
        for (uri, buffer) in &mut self.buffers {
            let mut inspection = RuleFile::check_among(&buffer.location, &files).inspection;
            messages.push(published(
                uri,
                inspection.diagnostics.iter().map(|diagnostic| located(diagnostic, &buffer.source)).collect(),
            ));
            if !inspection.diagnostics.is_empty() {
                inspection.models.extend(buffer.inspection.models.drain(..).take(MOST_EARLIER_MODELS));
            }
            if inspection.file.is_none() {
                inspection.file = buffer.inspection.file.take();
                if let Some(file) = &inspection.file {
                    _ = inspection.library.add(file);
                }
            }
            buffer.inspection = inspection;
        }
        let folders = self.buffers.values().map(|buffer| buffer.location.folder());
        self.watch.follow(folders.flat_map(|folder| [folder.join(PRODUCT_FILE), folder]).chain(files.all_read()));
        messages
    }
}

fn published(uri: &str, diagnostics: Vec<Value>) -> Message {
    Notification::new("textDocument/publishDiagnostics".into(), json!({"uri": uri, "diagnostics": diagnostics})).into()
}

/// A fault that lies wholly in another file is shown on the first line, with its place.
fn located(diagnostic: &Diagnostic, source: &Arc<Source>) -> Value {
    let here = diagnostic.labels.iter().map(|(span, _)| span).find(|span| span.source.name == source.name);
    let elsewhere = diagnostic
        .labels
        .iter()
        .filter(|(span, _)| span.source.name != source.name)
        .map(|(span, _)| format!("see {}", span.place()));
    let lines = [diagnostic.message.clone()]
        .into_iter()
        .chain(diagnostic.notes.clone())
        .chain(elsewhere)
        .chain(diagnostic.hints.iter().map(|hint| format!("hint: {hint}")));
    json!({
        "range": positions::range(here.unwrap_or(&crate::syntax::source::Span::new(source, 0, 0))),
        "severity": if diagnostic.severity == Severity::Error { 1 } else { 2 },
        "source": "avenant",
        "message": Vec::from_iter(lines).join("\n"),
    })
}
