//! The conversation with the editor.

use super::checker::BackgroundChecker;
use super::open_file::EditorFile;
use super::positions::{EditorRange, LineIndex};
use super::query::{ClientAbilities, EditorAnswer, FileQuery};
use super::workspace::Workspace;
use super::{code_actions, colors, completion, hover, navigation, rename, symbols, uri};
use crate::authoring::format::{differences, format_graph};
use crate::{Engine, Error};
use landloom_core::Error as CoreError;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "completionProvider": { "triggerCharacters": ["\"", ".", "(", "{", "/", ":"] },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "colorProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix", "refactor.extract"] },
    })
}

/// Serves one editor until it says `exit` or goes away, and tells whether it said `shutdown` first.
///
/// Built-in parts are written to `parts_folder` when the editor is to show them.
pub fn serve(connection: Connection, parts_folder: Option<PathBuf>) -> Result<bool, Error> {
    let failed = |error: &dyn std::fmt::Display| CoreError::new(format!("the language server cannot start: {error}"));
    let (id, params) = connection.initialize_start().map_err(|error| failed(&error))?;
    // A check that is still running must not keep the connection open.
    let sender = Arc::new(connection.sender.clone());
    let while_serving = Arc::downgrade(&sender);
    let publish = move |params| {
        let notification = Notification { method: "textDocument/publishDiagnostics".into(), params };
        drop(while_serving.upgrade().map(|sender| sender.send(notification.into())));
    };
    let folders = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
    let mut folders: Vec<_> =
        folders.chain([&params["rootUri"]]).filter_map(|uri| uri::to_path(uri.as_str()?)).collect();
    folders.sort();
    folders.dedup();
    let mut server = LanguageServer {
        workspace: Workspace { folders, parts_folder, ..Workspace::default() },
        client: ClientAbilities::new(&params["capabilities"]),
        checker: BackgroundChecker::start(Engine::new()?, publish).map_err(|error| failed(&error))?,
    };
    let info = json!({ "name": "landloom", "version": env!("CARGO_PKG_VERSION") });
    let send = |response: Response| drop(sender.send(response.into()));
    send(Response::new_ok(id, json!({ "capabilities": capabilities(), "serverInfo": info })));

    let mut shut_down = false;
    for message in &connection.receiver {
        match message {
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Notification(notification) => _ = catch_unwind(AssertUnwindSafe(|| server.notice(notification))),
            Message::Request(request) if shut_down => {
                send(Response::new_err(
                    request.id,
                    ErrorCode::InvalidRequest as i32,
                    "the server has shut down".into(),
                ));
            }
            Message::Request(request) if request.method == "shutdown" => {
                shut_down = true;
                send(Response::new_ok(request.id, ()));
            }
            Message::Request(request) => send(server.respond(request)),
            Message::Response(_) => {}
        }
    }
    Ok(shut_down)
}

struct LanguageServer {
    workspace: Workspace,
    client: ClientAbilities,
    checker: BackgroundChecker,
}

type RequestRefusal = (ErrorCode, String);

fn param<T: DeserializeOwned>(params: &Value, name: &str) -> Result<T, RequestRefusal> {
    T::deserialize(&params[name]).map_err(|error| (ErrorCode::InvalidParams, format!("`{name}` is wrong: {error}")))
}

impl LanguageServer {
    fn notice(&mut self, Notification { method, params }: Notification) {
        let document = &params["textDocument"];
        let uri = document["uri"].as_str().unwrap_or_default();
        let open = &mut self.workspace.open;
        let with_text = |text| EditorFile::opened(uri.into(), document["version"].as_i64(), text);
        let mut disk_changed = false;
        match (method.as_str(), open.get(uri).cloned()) {
            ("textDocument/didOpen", _) => {
                open.insert(uri.into(), Arc::new(with_text(document["text"].as_str().unwrap_or_default().into())));
            }
            ("textDocument/didChange", Some(old)) => {
                let changes = params["contentChanges"].as_array().map_or(&[][..], Vec::as_slice);
                let mut new = with_text(changes.iter().fold(old.text().into(), changed));
                // A graph that is being retyped is still one, unless it has become something else.
                let name = |file: &EditorFile| Some(file.text()[file.parsed.fields()?.name?].to_string());
                new.is_graph |= old.is_graph && new.parsed.fields().is_some() && name(&new) == name(&old);
                open.insert(uri.into(), Arc::new(new));
            }
            ("textDocument/didClose", Some(_)) => drop(open.remove(uri)),
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", _) => disk_changed = true,
            _ => return,
        }
        self.checker.request(&self.workspace, disk_changed);
    }

    fn respond(&self, Request { id, method, params }: Request) -> Response {
        let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params)));
        match answer.unwrap_or_else(|_| Err((ErrorCode::InternalError, format!("internal error in {method}")))) {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn answer(&self, method: &str, params: &Value) -> Result<Value, RequestRefusal> {
        let unknown = || (ErrorCode::MethodNotFound, format!("unknown method `{method}`"));
        let request = method.strip_prefix("textDocument/").ok_or_else(unknown)?;
        let file = self.workspace.open.get(&param::<String>(&params["textDocument"], "uri")?);
        // A file with no brackets yet may still become a graph.
        let is_served =
            |file: &&Arc<EditorFile>| file.is_graph || (request == "completion" && file.parsed.fields().is_none());
        let Some(file) = file.filter(is_served) else {
            return Ok(if matches!(request, "documentColor" | "colorPresentation") { json!([]) } else { Value::Null });
        };
        let query = FileQuery::new(&self.workspace, self.client, file);
        let cursor = || param(params, "position").map(|position| file.offset(position));
        let range = || param(params, "range").map(|range| file.text_range(range));
        let answer: EditorAnswer = match request {
            "completion" => Ok(completion::answer(&query, cursor()?, params["context"]["triggerCharacter"].as_str())),
            "hover" => Ok(hover::answer(&query, cursor()?)),
            "definition" => navigation::definition(&query, cursor()?),
            "references" => navigation::references(&query, cursor()?, params["context"]["includeDeclaration"] == true),
            "documentHighlight" => Ok(navigation::highlights(&query, cursor()?)),
            "prepareRename" => rename::prepare(&query, cursor()?),
            "rename" => rename::answer(&query, cursor()?, &param::<String>(params, "newName")?),
            "documentSymbol" => Ok(symbols::answer(&query)),
            "documentColor" => Ok(colors::swatches(&query)),
            "colorPresentation" => Ok(colors::presentations(&query, range()?, param(params, "color")?)),
            "codeAction" => {
                let only: Option<Vec<String>> = param(&params["context"], "only")?;
                Ok(code_actions::answer(&query, range()?, self.checker.result(file).as_deref(), only.as_deref()))
            }
            // Its diagnostics tell why a file cannot be formatted, and an error here would come with every save.
            "formatting" => Ok(format_graph("graph", file.text())
                .map_or(Value::Null, |formatted| file.edits(&differences(file.text(), &formatted)))),
            _ => return Err(unknown()),
        };
        answer.map_err(|message| (ErrorCode::RequestFailed, message))
    }
}

/// The text after one of the editor's changes.
fn changed(mut text: String, change: &Value) -> String {
    let new = change["text"].as_str().unwrap_or_default();
    let Ok(EditorRange { start, end }) = param(change, "range") else { return new.into() };
    let lines = LineIndex::new(&text);
    let start = lines.offset(&text, start);
    text.replace_range(start..lines.offset(&text, end).max(start), new);
    text
}
