//! The language server: diagnostics, hover, go to definition, completion and formatting.

mod answers;
mod positions;

use crate::data::Location;
use crate::product::Files;
use crate::product::inspect::{Inspection, inspect};
use crate::syntax::diagnostic::{Diagnostic, Outcome, Severity, error};
use crate::syntax::source::Source;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::sync::Arc;

/// An open file, with the last check of it in which its names could be resolved.
struct Buffer {
    source: Arc<Source>,
    location: Location,
    inspection: Inspection,
}

#[derive(Default)]
struct Server {
    buffers: BTreeMap<String, Buffer>,
    /// Where built-in files are written when an editor jumps to one.
    extracted: Option<tempfile::TempDir>,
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
    connection.initialize(capabilities).map_err(|cause| broken(&cause))?;
    let mut server = Server::default();
    for message in &connection.receiver {
        let replies = match message {
            Message::Request(request) if connection.handle_shutdown(&request).map_err(|cause| broken(&cause))? => break,
            Message::Request(request) => vec![server.answer(request).into()],
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Notification(notification) => server.note(&notification),
            Message::Response(_) => vec![],
        };
        replies.into_iter().try_for_each(|reply| connection.sender.send(reply).map_err(|cause| broken(&cause)))?;
    }
    drop(connection);
    Ok(threads.join().map_err(|cause| broken(&cause))?)
}

impl Server {
    fn answer(&mut self, request: Request) -> Response {
        let buffer = self.buffers.get(request.params["textDocument"]["uri"].as_str().unwrap_or_default());
        let place = buffer.map(|buffer| (buffer, positions::offset(&buffer.source.text, &request.params["position"])));
        let answer = match request.method.as_str() {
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
                std::fs::create_dir_all(copy.parent()?)
                    .and_then(|()| std::fs::write(&copy, &source.text))
                    .ok()
                    .map(|()| copy)?
            }
            other => std::path::absolute(other.path()).ok()?,
        };
        url::Url::from_file_path(path).ok().map(String::from)
    }

    /// Any change may mend or break the other open files, so all are checked again.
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
            ("textDocument/didSave", _) => {}
            _ => return messages,
        }
        let files = Arc::new(Files::with_unsaved(
            self.buffers.values().map(|buffer| (buffer.location.clone(), buffer.source.clone())).collect(),
        ));
        for (uri, buffer) in &mut self.buffers {
            let mut inspection = inspect(&buffer.location, &files);
            messages.push(published(
                uri,
                inspection.diagnostics.iter().map(|diagnostic| located(diagnostic, &buffer.source)).collect(),
            ));
            inspection.models.extend(
                std::mem::take(&mut buffer.inspection.models).into_iter().take(if inspection.diagnostics.is_empty() {
                    0
                } else {
                    8
                }),
            );
            if inspection.file.is_none() {
                inspection.file = buffer.inspection.file.take();
                inspection.file.iter().for_each(|file| _ = inspection.library.add(file));
            }
            buffer.inspection = inspection;
        }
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
