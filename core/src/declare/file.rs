//! Fields that name files. Nodes see bytes and names, never paths.

use std::io::{self, BufRead, Cursor, Seek};
use std::{fmt, sync::Arc};

/// A buffered reader that can seek.
pub trait ReadSeek: BufRead + Seek + Send {}
impl<T: BufRead + Seek + Send> ReadSeek for T {}

/// Bytes that can be read any number of times, from any thread.
pub trait Source: Send + Sync {
    fn open(&self) -> io::Result<Box<dyn ReadSeek>>;

    /// A hash that changes whenever the bytes do. It may take reading them all.
    fn fingerprint(&self) -> io::Result<u128>;
}

impl Source for Arc<[u8]> {
    fn open(&self) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(Cursor::new(self.clone())))
    }

    fn fingerprint(&self) -> io::Result<u128> {
        Ok(xxhash_rust::xxh3::xxh3_128(self))
    }
}

/// What follows the last dot of a file name, in lowercase.
fn extension(path: &str) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase())
}

/// A file that a node reads. Its content, not its name, goes into the cache key.
#[derive(Clone)]
pub struct InputFile {
    /// The path as the graph wrote it, for messages.
    pub name: String,
    /// Its length in bytes.
    pub len: u64,
    #[doc(hidden)]
    pub hash: u128,
    #[doc(hidden)]
    pub source: Arc<dyn Source>,
    /// The `.json` file of the same name beside a raw file.
    #[doc(hidden)]
    pub sidecar: Option<Arc<[u8]>>,
}

impl InputFile {
    /// Extensions of the files that have no header, and so may have a sidecar.
    #[doc(hidden)]
    pub const RAW: [&str; 4] = ["raw", "r8", "r16", "r32"];

    /// A file held in memory, as a test would make one.
    pub fn from_bytes(name: &str, bytes: impl Into<Arc<[u8]>>) -> Self {
        let bytes = bytes.into();
        let hash = xxhash_rust::xxh3::xxh3_128(&bytes);
        Self { name: name.into(), len: bytes.len() as u64, hash, source: Arc::new(bytes), sidecar: None }
    }

    /// What follows the last dot of its name, in lowercase. A gzip file's has two parts, as in `hgt.gz`.
    pub fn extension(&self) -> String {
        match extension(&self.name) {
            last if last == "gz" => format!("{}.gz", extension(&self.name[..self.name.len() - ".gz".len()])),
            last => last,
        }
    }

    /// A new reader at its first byte. Reading fails if the file has changed since the graph was loaded.
    pub fn open(&self) -> io::Result<Box<dyn ReadSeek>> {
        self.source.open()
    }
}

impl Default for InputFile {
    fn default() -> Self {
        Self::from_bytes("", [])
    }
}

impl fmt::Debug for InputFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// A file that may be one of a mosaic. It has not been read, so its `hash` tells it apart but says nothing of its
/// content: the node puts the [`Source::fingerprint`] of those that it uses into its key.
#[derive(Clone, Debug)]
pub struct TileFile {
    pub file: InputFile,
    /// Those of [`Self::companion_names`] that exist.
    pub companions: Vec<InputFile>,
}

impl TileFile {
    /// The files beside one that may say where it lies: GDAL's metadata, a projection, and world files.
    pub fn companion_names(name: &str) -> Vec<String> {
        let unpacked = name.strip_suffix(".gz").unwrap_or(name);
        let (stem, extension) = unpacked.rsplit_once('.').unwrap_or((unpacked, ""));
        let extension = extension.to_ascii_lowercase();
        let short: String = extension.chars().take(1).chain(extension.chars().last()).collect();
        let beside = ["prj".into(), format!("{short}w"), format!("{extension}w"), "wld".into()];
        [format!("{name}.aux.xml")].into_iter().chain(beside.map(|extension| format!("{stem}.{extension}"))).collect()
    }
}

/// The name of a file that a node writes, with its placeholders filled in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OutputPath(pub String);

impl OutputPath {
    /// What follows the last dot of its name, in lowercase.
    pub fn extension(&self) -> String {
        extension(&self.0)
    }
}
