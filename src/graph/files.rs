//! Every file that one graph reads: its own text, its parts and its data.

use super::diagnostic::Diagnostic;
use super::document::Document;
use super::source::SourceText;
use super::{builtin, input, limits, pattern, syntax};
use landloom_core::declare::{Span, TileFile, Value};
use landloom_core::sync::lock;
use landloom_core::{Error as CoreError, InputFile, Result, text};
use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard};

/// Texts that count in place of what is on disk, by real path.
pub type UnsavedTexts = HashMap<PathBuf, Arc<str>>;

/// Each file is read once, however many frames and seeds use it.
#[derive(Default)]
pub struct SourceFiles(Mutex<LoadedFiles>);

#[derive(Default)]
struct LoadedFiles {
    sources: Vec<Arc<SourceText>>,
    /// By real path, so that a file is the same document under any name.
    documents: HashMap<PathBuf, Result<Arc<Document>>>,
    inputs: HashMap<PathBuf, Result<InputFile>>,
    /// By pattern.
    tiles: HashMap<PathBuf, Result<Vec<TileFile>>>,
    /// The bytes of those inputs that are in memory.
    held: u64,
    paths: std::collections::BTreeSet<PathBuf>,
    unsaved: UnsavedTexts,
}

/// Reads a graph's text, in any usual encoding.
pub fn read_text(name: &str, reader: std::io::Result<impl Read>) -> Result<String> {
    Ok(text::decode(&read_bytes(name, reader)?).into_owned())
}

/// Reads a graph's file as it is saved.
pub fn read_bytes(name: &str, reader: std::io::Result<impl Read>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .and_then(|reader| reader.take(limits::GRAPH_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| input::unreadable(name, &error))?;
    if bytes.len() as u64 > limits::GRAPH_BYTES {
        return Err(CoreError::new(format!("`{name}` is larger than {}", text::bytes(limits::GRAPH_BYTES)))
            .hint("is it a graph file?"));
    }
    Ok(bytes)
}

impl SourceFiles {
    pub fn new(unsaved: UnsavedTexts) -> Self {
        Self(Mutex::new(LoadedFiles { unsaved, ..LoadedFiles::default() }))
    }

    fn known(&self) -> MutexGuard<'_, LoadedFiles> {
        lock(&self.0)
    }

    /// Every path that was read, or looked for in vain. A mosaic's pattern stands for its files.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.known().paths.iter().cloned().collect()
    }

    /// Adds a source and returns a span over all of it.
    pub fn add_source(&self, name: &str, text: &str) -> (Arc<SourceText>, Span) {
        let source = Arc::new(SourceText::new(name, text));
        let mut known = self.known();
        known.sources.push(source.clone());
        (source, Span { file: known.sources.len() - 1, start: 0, end: text.len() })
    }

    /// The text that a span is in.
    #[cfg(feature = "cli")]
    pub fn source_of(&self, span: Span) -> Arc<SourceText> {
        self.known().sources[span.file].clone()
    }

    /// Reads text as one RON value.
    pub fn value(&self, name: &str, text: &str, errors: &mut Vec<CoreError>) -> Result<Value> {
        let (source, span) = self.add_source(name, text);
        syntax::parse(&source, span.file, errors)
    }

    /// Reads text as a graph whose files are relative to `folder`.
    pub fn parse(&self, name: &str, text: &str, folder: &Path) -> Result<Arc<Document>> {
        let mut errors = Vec::new();
        let value = self.value(name, text, &mut errors)?;
        Document::new(value, folder.into(), errors).map(Arc::new)
    }

    /// Reads a graph file.
    pub fn document(&self, path: &Path) -> Result<Arc<Document>> {
        self.known().paths.insert(path.into());
        let name = path.to_string_lossy();
        let real_path = path.canonicalize().unwrap_or_else(|_| path.into());
        let unsaved = self.known().unsaved.get(&real_path).cloned();
        self.once(real_path, || {
            let text = match unsaved {
                Some(text) => read_text(&name, Ok(text.as_bytes()))?,
                None => read_text(&name, std::fs::File::open(path))?,
            };
            self.parse(&name, &text, path.parent().unwrap_or(Path::new("")))
        })
    }

    /// Reads the graph that a Subgraph in `from` names.
    pub fn part(&self, from: &Document, path: &str) -> Result<Arc<Document>> {
        if let Some(name) = path.strip_prefix(builtin::PREFIX) {
            let bytes = builtin::find(builtin::PARTS, "built-in part", name)?;
            return self.once(path.into(), || self.parse(path, &text::decode(bytes), Path::new("")));
        }
        let path = beside(from, path);
        self.known().paths.insert(path.clone());
        if !self.known().unsaved.contains_key(&path) {
            input::regular_file(&path)?;
        }
        self.document(&path).or_else(|error| match error.span {
            Some(span) => Ok(Arc::new(Document::unreadable(span, error))),
            None => Err(error),
        })
    }

    fn once(&self, key: PathBuf, read: impl FnOnce() -> Result<Arc<Document>>) -> Result<Arc<Document>> {
        if let Some(document) = self.known().documents.get(&key) {
            return document.clone();
        }
        let document = read();
        self.known().documents.entry(key).or_insert(document).clone()
    }

    /// Finds the data file that a node in `from` names.
    pub fn input(&self, from: &Document, name: &str) -> Result<InputFile> {
        if let Some(builtin) = name.strip_prefix(builtin::PREFIX) {
            return Ok(InputFile::from_bytes(name, builtin::find(builtin::PARTS, "built-in file", builtin)?));
        }
        let path = beside(from, name);
        let LoadedFiles { inputs, held, paths, .. } = &mut *self.known();
        let file = inputs.entry(path.clone()).or_insert_with(|| {
            paths.insert(path.clone());
            let mut file = input::open(&path, name, held)?;
            if InputFile::RAW.contains(&file.extension().as_str()) {
                let sidecar = path.with_extension("json");
                paths.insert(sidecar.clone());
                file.sidecar = input::sidecar(&sidecar)?;
            }
            Ok(file)
        });
        file.clone()
    }

    /// Finds the data files that a pattern in `from` matches.
    pub fn tiles(&self, from: &Document, name: &str) -> Result<Vec<TileFile>> {
        if name.starts_with(builtin::PREFIX) {
            return Ok(vec![TileFile { file: self.input(from, name)?, companions: Vec::new() }]);
        }
        let path = beside(from, name);
        let LoadedFiles { tiles, paths, .. } = &mut *self.known();
        let files = tiles.entry(path.clone()).or_insert_with(|| {
            paths.insert(path.clone());
            if !pattern::is_pattern(&path) {
                let expected = TileFile::companion_names(&path.file_name().unwrap_or_default().to_string_lossy());
                paths.extend(expected.iter().map(|name| path.with_file_name(name)));
                let found = pattern::find(&path).files.into_iter();
                paths.extend(found.flat_map(|found| found.companions.into_iter().chain(found.sidecar)));
            }
            input::tile_files(&path, name)
        });
        files.clone()
    }

    /// Whether a document is one of the parts that ship inside the program.
    pub fn is_builtin(&self, document: &Document) -> bool {
        self.known().sources[document.span.file].name.starts_with(builtin::PREFIX)
    }

    /// Gives an error its place, and the places of the Subgraphs that it was included through.
    pub fn locate(&self, error: CoreError, trail: impl IntoIterator<Item = Span>) -> Diagnostic {
        let known = self.known();
        let places = error.span.into_iter().chain(trail).map(|span| known.sources[span.file].place(span)).collect();
        Diagnostic { places, ..error.into() }
    }
}

/// Backslashes separate folders everywhere, so that a graph written on Windows runs on any machine.
fn beside(document: &Document, path: &str) -> PathBuf {
    document.folder.join(path.replace('\\', "/"))
}
