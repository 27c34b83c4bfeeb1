//! What every answer starts from.

use super::open_file::EditorFile;
use super::workspace::Workspace;
use crate::authoring::part_files::PartFiles;
use crate::authoring::roles::FileContext;
use serde_json::Value;

/// An answer, or why the request is refused, in words for the user.
pub type EditorAnswer = Result<Value, String>;

/// What the editor said that it can do.
#[derive(Clone, Copy, Default)]
pub struct ClientAbilities {
    pub snippets: bool,
    pub markdown_hovers: bool,
    pub markdown_completions: bool,
    pub creates_files: bool,
}

impl ClientAbilities {
    pub fn new(capabilities: &Value) -> Self {
        let lists = |pointer, word: &str| {
            capabilities.pointer(pointer).and_then(Value::as_array).is_some_and(|list| list.contains(&word.into()))
        };
        Self {
            snippets: capabilities.pointer("/textDocument/completion/completionItem/snippetSupport")
                == Some(&true.into()),
            markdown_hovers: lists("/textDocument/hover/contentFormat", "markdown"),
            markdown_completions: lists("/textDocument/completion/completionItem/documentationFormat", "markdown"),
            creates_files: lists("/workspace/workspaceEdit/resourceOperations", "create"),
        }
    }
}

/// One request about one file.
pub struct FileQuery<'a> {
    pub workspace: &'a Workspace,
    pub client: ClientAbilities,
    pub file: &'a EditorFile,
    pub parts: PartFiles,
}

impl<'a> FileQuery<'a> {
    pub fn new(workspace: &'a Workspace, client: ClientAbilities, file: &'a EditorFile) -> Self {
        Self { workspace, client, file, parts: workspace.parts() }
    }

    pub fn context(&self) -> FileContext<'_> {
        FileContext { file: &self.file.parsed, parts: &self.parts }
    }
}
