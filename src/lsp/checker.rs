//! Runs `check` on open graphs, on a thread of its own, so that a slow check delays no answer.

use super::open_file::EditorFile;
use super::positions::LineIndex;
use super::workspace::Workspace;
use crate::authoring::parsed_file::ParsedFile;
use crate::authoring::tokens::TextRange;
use crate::graph::{GraphText, SourceLocation};
use crate::{Diagnostic, Engine, Loader, Render};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, mpsc};

/// A diagnostic, at its place in the file that was checked.
pub struct Finding {
    pub diagnostic: Diagnostic,
    /// The mistake, or else the Subgraph that it is inside.
    pub range: TextRange,
    /// As the editor is sent it.
    pub published: Value,
}

pub struct CheckedFile {
    pub file: Arc<EditorFile>,
    pub findings: Vec<Finding>,
    /// The real paths of all that the check read.
    reads: Vec<PathBuf>,
}

fn range_of(file: &ParsedFile, lines: &LineIndex, place: &SourceLocation) -> TextRange {
    let line = lines.line(place.line - 1);
    let content = &file.text()[line];
    let content = if place.line == 1 { content.trim_start_matches('\u{feff}') } else { content };
    let skipped = content.char_indices().nth(place.column - 1).map_or(content.len(), |(at, _)| at);
    let start = line.end - content.len() + skipped;
    TextRange::new(start, file.text().floor_char_boundary(start + place.marked.len()).min(line.end))
}

impl Finding {
    fn new(workspace: &Workspace, file: &EditorFile, diagnostic: Diagnostic) -> Self {
        let own = diagnostic.places.last().filter(|place| Path::new(&place.file) == file.parsed.path);
        let head = || file.parsed.root.as_ref().map(|root| root.head().unwrap_or(TextRange::empty(root.range.start)));
        let range = own.map(|place| range_of(&file.parsed, &file.lines, place)).or_else(head).unwrap_or_default();
        let mut message = Diagnostic { places: Vec::new(), ..diagnostic.clone() }.message();
        let mut related = Vec::new();
        if let [inner, _, ..] = &diagnostic.places[..] {
            let name = Path::new(&inner.file).file_name().unwrap_or_default().to_string_lossy();
            let parts = workspace.parts();
            let part = parts.named(&inner.file).and_then(|part| workspace.editor_file(&part).ok());
            related.extend(part.map(|part| {
                let location = part.location(range_of(&part.parsed, &part.lines, inner));
                json!({ "location": location, "message": diagnostic.summary })
            }));
            message = format!("in {name}:{}:{}: {message}", inner.line, inner.column);
        }
        let mut published = json!({
            "range": file.lines.range(range),
            "severity": if diagnostic.warning { 2 } else { 1 },
            "source": "landloom",
            "message": message,
        });
        if !related.is_empty() {
            published["relatedInformation"] = related.into();
        }
        Self { diagnostic, range, published }
    }
}

impl CheckedFile {
    pub fn new(engine: &Engine, workspace: &Workspace, file: &Arc<EditorFile>) -> Self {
        let mut checked = Self { file: file.clone(), findings: Vec::new(), reads: Vec::new() };
        if !file.is_graph {
            return checked;
        }
        // One file may be open under two names, and then its own text comes last.
        let open = workspace.open.values().chain([file]).map(|open| open.parsed.clone());
        let unsaved = open.map(|open| (open.real_path.clone(), open.shared_text())).collect();
        let check = || {
            let text = GraphText::read_unsaved(&file.parsed.path, unsaved);
            let diagnostics = match Loader::new().bind(&text) {
                Ok(graph) => {
                    let report = engine.check(&graph, &Render::to_folder("out"));
                    [report.errors, report.warnings].concat()
                }
                Err(error) => error.0,
            };
            checked.reads = text.paths().into_iter().map(|path| path.canonicalize().unwrap_or(path)).collect();
            diagnostics.into_iter().map(|diagnostic| Finding::new(workspace, file, diagnostic)).collect()
        };
        checked.findings = catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|_| {
            vec![Finding::new(workspace, file, CoreError::new("internal error: the check failed").into())]
        });
        checked
    }
}

struct CheckRequest {
    workspace: Workspace,
    /// Whether any file on disk may have changed.
    disk_changed: bool,
}

/// The latest check of each open file, by URI.
type CheckedFiles = Arc<Mutex<HashMap<String, Arc<CheckedFile>>>>;

/// Its thread ends after it is dropped, with the check that is then running.
pub struct BackgroundChecker {
    requests: mpsc::Sender<CheckRequest>,
    checked: CheckedFiles,
}

impl BackgroundChecker {
    /// `publish` is given the params of each `textDocument/publishDiagnostics`.
    pub fn start(engine: Engine, publish: impl Fn(Value) + Send + 'static) -> std::io::Result<Self> {
        let (requests, queue) = mpsc::channel::<CheckRequest>();
        let checked = CheckedFiles::default();
        let shared = checked.clone();
        std::thread::Builder::new().name("check".into()).stack_size(8 << 20).spawn(move || {
            while let Ok(first) = queue.recv() {
                // Only the newest text is worth checking.
                let newest = queue.try_iter().fold(first, |older, newer| CheckRequest {
                    disk_changed: older.disk_changed || newer.disk_changed,
                    ..newer
                });
                renew(&engine, &newest, &shared, &publish);
            }
        })?;
        Ok(Self { requests, checked })
    }

    pub fn request(&self, workspace: &Workspace, disk_changed: bool) {
        let _ = self.requests.send(CheckRequest { workspace: workspace.clone(), disk_changed });
    }

    /// The check of a file's present text, if that has finished.
    pub fn result(&self, file: &EditorFile) -> Option<Arc<CheckedFile>> {
        lock(&self.checked).get(&file.uri).filter(|checked| Arc::ptr_eq(&checked.file.parsed, &file.parsed)).cloned()
    }
}

/// Checks the files that changed, and then those that use them as parts.
fn renew(engine: &Engine, request: &CheckRequest, checked: &CheckedFiles, publish: &dyn Fn(Value)) {
    let open = &request.workspace.open;
    let before = lock(checked).clone();
    let (same, edited): (Vec<_>, Vec<_>) =
        open.values().partition(|file| before.get(&file.uri).is_some_and(|old| Arc::ptr_eq(&old.file, file)));
    let mut changed: Vec<_> = edited.iter().map(|file| &file.parsed.real_path).collect();
    for (uri, closed) in before.iter().filter(|(uri, _)| !open.contains_key(*uri)) {
        lock(checked).remove(uri);
        changed.push(&closed.file.parsed.real_path);
        if closed.file.is_graph {
            publish(json!({ "uri": uri, "diagnostics": [] }));
        }
    }
    let is_affected = |file: &&Arc<EditorFile>| {
        request.disk_changed || before[&file.uri].reads.iter().any(|path| changed.contains(&path))
    };
    for file in edited.iter().copied().chain(same.into_iter().filter(is_affected)) {
        let result = Arc::new(CheckedFile::new(engine, &request.workspace, file));
        lock(checked).insert(file.uri.clone(), result.clone());
        if file.is_graph || before.get(&file.uri).is_some_and(|old| old.file.is_graph) {
            let diagnostics: Vec<_> = result.findings.iter().map(|finding| &finding.published).collect();
            publish(json!({ "uri": file.uri, "version": file.version, "diagnostics": diagnostics }));
        }
    }
}
