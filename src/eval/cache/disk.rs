//! Results on disk, shared between processes. Each entry is one file that appears whole, so no index is needed.

use super::entry;
use super::lock::SolveLock;
use super::value::TaskResult;
use crate::eval::atomic_file::{self, AtomicFile};
use crate::graph::{Diagnostic, Key, reason};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::thread::JoinHandle;
use std::time::SystemTime;

const ENTRY: &str = "landloom";
const LOCK: &str = "landloom-lock";

pub struct DiskCache {
    shared: Arc<CacheFolder>,
    /// The most bytes of pixels that may wait to be written.
    backlog_limit: u64,
    /// The writing thread, started on first use.
    writer: OnceLock<(mpsc::Sender<DiskRequest>, Option<JoinHandle<()>>)>,
}

struct CacheFolder {
    folder: PathBuf,
    limit: u64,
    backlog: AtomicU64,
    failed: AtomicBool,
    warning: Mutex<Option<Diagnostic>>,
}

enum DiskRequest {
    Write(Key, TaskResult, Option<SolveLock>),
    /// Dropped once everything before it is written.
    Flush(mpsc::Sender<()>),
}

/// One of the cache's files.
pub struct CacheFile {
    pub path: PathBuf,
    pub bytes: u64,
    /// Whether it is a result, and not a lock or a temporary file.
    #[cfg(feature = "cli")]
    pub is_entry: bool,
    last_use: SystemTime,
}

impl DiskCache {
    pub const USUAL_SIZE: u64 = 4 << 30;

    pub fn new(folder: PathBuf, limit: u64, backlog_limit: u64) -> Self {
        let shared = CacheFolder {
            folder,
            limit,
            backlog: AtomicU64::new(0),
            failed: AtomicBool::new(false),
            warning: Mutex::default(),
        };
        Self { shared: Arc::new(shared), backlog_limit, writer: OnceLock::new() }
    }

    /// The files in a folder that a cache wrote, known by their names.
    pub fn list(folder: &Path) -> io::Result<Vec<CacheFile>> {
        let stored = |file: fs::DirEntry| {
            let name = file.file_name().into_string().ok()?;
            let (key, extension) = atomic_file::temporary_for(&name).unwrap_or(&name).split_once('.')?;
            let ours = key.len() == 32
                && key.bytes().all(|digit| digit.is_ascii_hexdigit())
                && [ENTRY, LOCK].contains(&extension);
            let metadata = file.metadata().ok().filter(|metadata| ours && metadata.is_file())?;
            Some(CacheFile {
                path: file.path(),
                bytes: metadata.len(),
                #[cfg(feature = "cli")]
                is_entry: name.ends_with(ENTRY),
                last_use: metadata.modified().ok()?,
            })
        };
        match fs::read_dir(folder) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
            files => Ok(files?.flatten().filter_map(stored).collect()),
        }
    }

    /// Reads an entry of at most `most` bytes, if it is there and sound.
    pub(super) fn read<T>(
        &self,
        name: Key,
        most: u64,
        payload: impl FnOnce(&mut dyn Read, u64) -> Option<T>,
    ) -> Option<T> {
        let path = self.shared.path(name, ENTRY);
        let length = fs::metadata(&path).ok().filter(|metadata| metadata.is_file() && metadata.len() <= most)?.len();
        let file = File::open(&path).ok()?;
        let value = entry::read(&file, length, name, payload)?;
        // The time of last change stands for the last use. A read-only cache serves without it.
        let _ = file
            .set_modified(SystemTime::now())
            .or_else(|_| File::options().write(true).open(&path)?.set_modified(SystemTime::now()));
        Some(value)
    }

    pub(in crate::eval) fn read_pixels(&self, name: Key, most: u64) -> Option<landloom_core::Buffer> {
        self.read(name, most, entry::read_pixels)
    }

    /// Queues an entry for the writing thread, unless too much is waiting. A claim is held until it is written.
    pub(in crate::eval) fn write(&self, name: Key, value: TaskResult, claim: Option<SolveLock>) -> bool {
        let shared = &self.shared;
        let bytes = value.bytes();
        let backlogged =
            matches!(value, TaskResult::Pixels(_)) && shared.backlog.load(Relaxed) + bytes > self.backlog_limit;
        if backlogged || bytes > shared.limit || shared.failed.load(Relaxed) {
            return false;
        }
        shared.backlog.fetch_add(bytes, Relaxed);
        let (writer, _) = self.writer.get_or_init(|| {
            let shared = shared.clone();
            let (sender, requests) = mpsc::channel();
            (sender, std::thread::Builder::new().name("cache".into()).spawn(move || shared.serve(&requests)).ok())
        });
        writer.send(DiskRequest::Write(name, value, claim)).is_ok()
    }

    /// Waits until no other process is solving this key. Without working locks, each solves it for itself.
    pub fn claim(&self, key: Key) -> Option<SolveLock> {
        let path = self.shared.path(key, LOCK);
        fs::create_dir_all(&self.shared.folder).ok()?;
        loop {
            // Windows cannot lock a file that is open only for appending.
            let file = File::options().create(true).write(true).truncate(false).open(&path).ok()?;
            file.lock().ok()?;
            // If the holder gave up and removed the file, this lock excludes nobody who came later.
            if self.shared.path(key, ENTRY).exists() || path.exists() {
                return Some(SolveLock { path, _lock: file });
            }
        }
    }

    /// The warning that writing failed, given once.
    pub fn warning(&self) -> Option<Diagnostic> {
        lock(&self.shared.warning).take()
    }

    pub fn flush(&self) -> Option<Diagnostic> {
        let (sender, done) = mpsc::channel();
        if self.writer.get()?.0.send(DiskRequest::Flush(sender)).is_ok() {
            let _ = done.recv();
        }
        self.warning()
    }
}

impl Drop for DiskCache {
    fn drop(&mut self) {
        self.flush();
        if let Some((sender, Some(thread))) = self.writer.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

impl CacheFolder {
    fn path(&self, name: Key, extension: &str) -> PathBuf {
        self.folder.join(format!("{name:?}.{extension}"))
    }

    fn serve(&self, requests: &mpsc::Receiver<DiskRequest>) {
        // Listing the folder after every entry would be slow, so it waits for a pause or for a sixteenth of the limit.
        let mut untrimmed = 0;
        while let Ok(request) = requests.recv() {
            let (name, value, claim) = match request {
                DiskRequest::Write(name, value, claim) => (name, value, claim),
                DiskRequest::Flush(done) => {
                    drop(done);
                    continue;
                }
            };
            if !self.failed.load(Relaxed)
                && let Err(error) = self.save(name, &value)
            {
                self.failed.store(true, Relaxed);
                let warning = CoreError::new(format!(
                    "cannot write to the cache in `{}`: {}",
                    self.folder.display(),
                    reason(&error)
                ));
                *lock(&self.warning) = Some(
                    Diagnostic::from(warning.hint("renders go on without it; see `--cache-dir` and `--no-cache`"))
                        .into_warning(),
                );
            }
            let bytes = value.bytes();
            drop((value, claim));
            untrimmed += bytes;
            if self.backlog.fetch_sub(bytes, Relaxed) == bytes || untrimmed > self.limit / 16 {
                self.trim();
                untrimmed = 0;
            }
        }
    }

    fn save(&self, name: Key, value: &TaskResult) -> io::Result<()> {
        let (pending, file) = AtomicFile::create(&self.path(name, ENTRY))?;
        entry::write(file, name, value)?;
        atomic_file::commit(vec![pending]).map_err(|(_, error)| error)
    }

    /// Removes the least recently used files until the rest fit the limit.
    fn trim(&self) {
        let mut files = DiskCache::list(&self.folder).unwrap_or_default();
        files.sort_by_key(|file| std::cmp::Reverse(file.last_use));
        let mut total = 0;
        for file in files.iter().filter(|file| file.bytes > 0) {
            total += file.bytes;
            if total > self.limit {
                // Another process may have removed it first.
                let _ = fs::remove_file(&file.path);
            }
        }
    }
}
