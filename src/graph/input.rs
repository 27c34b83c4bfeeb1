//! Data files, known by their content.

use super::{limits, pattern};
use landloom_core::declare::{ReadSeek, Source, TileFile};
use landloom_core::sync::lock;
use landloom_core::{Error as CoreError, InputFile, Result, text};
use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

/// Files up to this size are held in memory, and larger ones read as needed.
const HELD: u64 = 1 << 20;
/// The most that is held for one graph, which may read a file in each of thousands of frames.
const HELD_IN_ALL: u64 = 64 << 20;
/// A file that is placed on the earth is read only where the map is. Above this size, hashing it would undo that,
/// so it is known by its stamp.
const HASHED: u64 = 256 << 20;
/// The bytes that are read at once from a file that is read through, and from one that is read here and there.
const LONG_READ: usize = 1 << 16;
const SHORT_READ: usize = 1 << 12;
/// A file changed this recently could change again without its time showing it.
const SETTLED: Duration = Duration::from_secs(2);

/// Hashes of large files, so that each save in watch mode does not read them again.
static HASHES: Mutex<BTreeMap<PathBuf, (FileStamp, u128)>> = Mutex::new(BTreeMap::new());

/// What changes when a file does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileStamp {
    len: u64,
    modified: Option<SystemTime>,
    /// The inode and when it last changed, which copying a file's times does not keep.
    identity: (u64, i64, i64),
}

impl FileStamp {
    pub fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let identity = Default::default();
        Self { len: metadata.len(), modified: metadata.modified().ok(), identity }
    }

    /// Whether any further change is sure to give another stamp.
    pub fn is_settled(&self) -> bool {
        self.modified.and_then(|time| time.elapsed().ok()).is_some_and(|age| age > SETTLED)
    }
}

/// The system's reason, without its error number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    let text = text.split(" (os error").next().unwrap_or_default();
    text.chars().take(1).flat_map(char::to_lowercase).chain(text.chars().skip(1)).collect()
}

pub fn unreadable(name: &str, error: &io::Error) -> CoreError {
    let unreadable = CoreError::new(format!("cannot read `{name}`: {}", reason(error)));
    if error.kind() == io::ErrorKind::NotFound {
        unreadable.hint("check the path; a graph's own paths are relative to its file")
    } else {
        unreadable
    }
}

/// Refuses folders, and pipes and devices, which could block for ever.
pub fn regular_file(path: &Path) -> Result<Metadata> {
    let name = path.to_string_lossy();
    let metadata = fs::metadata(path).map_err(|error| unreadable(&name, &error))?;
    if metadata.is_file() {
        Ok(metadata)
    } else {
        Err(CoreError::new(format!("cannot read `{name}`: it is not an ordinary file")))
    }
}

fn within(path: &Path, limit: u64) -> Result<FileStamp> {
    let stamp = FileStamp::of(&regular_file(path)?);
    if stamp.len > limit {
        let name = path.display();
        let size = text::bytes(stamp.len);
        let limit = text::bytes(limit);
        return Err(CoreError::new(format!("`{name}` is too large: {size}")).hint(format!("the limit is {limit}")));
    }
    Ok(stamp)
}

fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub fn sidecar(path: &Path) -> Result<Option<Arc<[u8]>>> {
    if !path.exists() {
        return Ok(None);
    }
    let stamp = within(path, limits::SIDECAR_BYTES)?;
    Ok(Some(read(path, stamp.len).map_err(|error| unreadable(&path.to_string_lossy(), &error))?.into()))
}

/// `held` counts the bytes in memory.
pub fn open(path: &Path, name: &str, held: &mut u64) -> Result<InputFile> {
    let stamp = within(path, limits::INPUT_BYTES)?;
    let failed = |error| unreadable(&path.to_string_lossy(), &error);
    if stamp.len <= HELD.min(HELD_IN_ALL - *held) {
        *held += stamp.len;
        return Ok(InputFile::from_bytes(name, read(path, stamp.len).map_err(failed)?));
    }
    let source = DiskSource { path: path.into(), stamp, buffer: LONG_READ };
    Ok(InputFile {
        name: name.into(),
        len: stamp.len,
        hash: source.hash().map_err(failed)?,
        source: Arc::new(source),
        sidecar: None,
    })
}

/// The files that a pattern matches, none of them yet read. `name` is the pattern as it was written.
pub fn tile_files(pattern: &Path, name: &str) -> Result<Vec<TileFile>> {
    let is_pattern = pattern::is_pattern(pattern);
    if !is_pattern {
        regular_file(pattern)?;
    }
    let found = pattern::find(pattern).files;
    if found.is_empty() {
        return Err(CoreError::new(format!("no file matches `{}`", pattern.display()))
            .hint("`*` stands for any part of one name; a graph's own paths are relative to its file"));
    }
    if found.len() > limits::MOSAIC_FILES {
        return Err(CoreError::new(format!("`{name}` matches more than {} files", limits::MOSAIC_FILES))
            .hint("narrow it to the files around the map"));
    }
    let unread = |path: &Path, name: &str| {
        let stamp = FileStamp::of(&regular_file(path)?);
        let source = DiskSource { path: path.into(), stamp, buffer: SHORT_READ };
        Ok(InputFile {
            name: name.into(),
            len: stamp.len,
            hash: source.stamp_hash(),
            source: Arc::new(source),
            sidecar: None,
        })
    };
    let tile = |found: &pattern::PatternMatch| {
        let file = unread(&found.path, &if is_pattern { found.path.to_string_lossy() } else { name.into() })?;
        let sidecar = found.sidecar.as_deref().map(sidecar).transpose()?.flatten();
        let companions = found.companions.iter().map(|path| unread(path, &path.to_string_lossy()));
        Ok(TileFile { file: InputFile { sidecar, ..file }, companions: companions.collect::<Result<_>>()? })
    };
    found.iter().map(tile).collect()
}

/// The 128-bit hash of everything that a reader gives.
pub fn content_hash(mut reader: impl Read) -> io::Result<u128> {
    let mut hasher = xxhash_rust::xxh3::Xxh3::new();
    let mut block = vec![0; 1 << 18];
    loop {
        match reader.read(&mut block)? {
            0 => return Ok(hasher.digest128()),
            count => hasher.update(&block[..count]),
        }
    }
}

struct DiskSource {
    path: PathBuf,
    stamp: FileStamp,
    buffer: usize,
}

impl DiskSource {
    fn stamp_hash(&self) -> u128 {
        let path = std::path::absolute(&self.path).unwrap_or_else(|_| self.path.clone());
        xxhash_rust::xxh3::xxh3_128(format!("{path:?} {:?}", self.stamp).as_bytes())
    }

    fn hash(&self) -> io::Result<u128> {
        let mut hashes = lock(&HASHES);
        if let Some(&(_, hash)) = hashes.get(&self.path).filter(|(stamp, _)| *stamp == self.stamp) {
            return Ok(hash);
        }
        let settled = self.stamp.is_settled();
        let hash = content_hash(self.open()?)?;
        if settled {
            hashes.insert(self.path.clone(), (self.stamp, hash));
        }
        Ok(hash)
    }
}

impl Source for DiskSource {
    fn open(&self) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(BufReader::with_capacity(
            self.buffer,
            UnchangedFile { file: File::open(&self.path)?, stamp: self.stamp },
        )))
    }

    fn fingerprint(&self) -> io::Result<u128> {
        if self.stamp.len > HASHED && self.stamp.is_settled() { Ok(self.stamp_hash()) } else { self.hash() }
    }
}

/// Fails rather than give new content, which would be cached under the old content's key.
struct UnchangedFile {
    file: File,
    stamp: FileStamp,
}

impl Read for UnchangedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read(buffer)?;
        if FileStamp::of(&self.file.metadata()?) == self.stamp {
            Ok(count)
        } else {
            Err(io::Error::other("the file changed while it was being read"))
        }
    }
}

impl Seek for UnchangedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
