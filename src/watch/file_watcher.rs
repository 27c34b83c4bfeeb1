//! Noticing that files have changed, however they were saved.
//!
//! Saving by rename ends a watch on a file, so folders are watched. An event is only a reason to
//! check: a change is a difference in what the files hold.

use crate::graph::{Diagnostic, FileStamp, Key, content_hash, pattern};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use notify::{Config, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

/// A save is taken as complete after this long without an event.
const QUIET: Duration = Duration::from_millis(8);
/// How long a file may be missing, empty or ever changing before it is read as it is.
const GRACE: Duration = Duration::from_millis(300);
const POLL: Duration = Duration::from_millis(100);
/// Files up to this size are compared by content too, since two saves can share a time stamp.
const HASHED: u64 = 1 << 20;
const MOST_LINKS: usize = 40;
/// Among the relevant names when there is a pattern, which a file of any name may come to match.
const ANY_NAME: &str = "*";

#[derive(Clone, Copy, PartialEq)]
struct Fingerprint {
    /// A pattern has none, and its content is the names and stamps of its files.
    stamp: Option<FileStamp>,
    empty: bool,
    content: Option<u128>,
}

fn fingerprint(path: &Path) -> Option<Fingerprint> {
    if pattern::is_pattern(path) {
        let found = pattern::find(path).files;
        let paths =
            found.iter().flat_map(|found| [&found.path].into_iter().chain(&found.companions).chain(&found.sidecar));
        let stamps: Vec<_> =
            paths.map(|path| (path, fs::metadata(path).ok().map(|found| FileStamp::of(&found)))).collect();
        return Some(Fingerprint { stamp: None, empty: found.is_empty(), content: Some(Key::of(&stamps).0) });
    }
    let metadata = fs::metadata(path).ok()?;
    let content = (metadata.is_file() && metadata.len() <= HASHED)
        .then(|| File::open(path).and_then(content_hash).ok())
        .flatten();
    Some(Fingerprint { stamp: Some(FileStamp::of(&metadata)), empty: metadata.len() == 0, content })
}

pub struct FileWatcher {
    /// Absent when polling.
    watcher: Option<notify::Result<RecommendedWatcher>>,
    folders: BTreeSet<PathBuf>,
    /// The folded names of the entries on the way to each file. Events about anything else are dropped at once.
    relevant: Arc<Mutex<BTreeSet<String>>>,
    events: mpsc::Receiver<()>,
    /// Keeps `events` open when there is no watcher.
    _sender: mpsc::Sender<()>,
    files: BTreeMap<PathBuf, Option<Fingerprint>>,
}

/// An entry's name in one case. Events spell a path as the disk does, which may not be as the user did.
fn folded_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Walks to a file as the system does. Notes every entry on the way, and the folders where a change to the outcome would show.
fn trace(path: &Path, entries: &mut BTreeSet<String>, folders: &mut BTreeSet<PathBuf>) {
    if pattern::is_pattern(path) {
        entries.insert(ANY_NAME.into());
        folders
            .extend(pattern::find(path).folders.iter().flat_map(|folder| Path::new(".").join(folder).canonicalize()));
    }
    let parts = |path: &Path| path.components().rev().map(|part| PathBuf::from(part.as_os_str())).collect::<Vec<_>>();
    let mut left = parts(&std::path::absolute(path).unwrap_or_else(|_| path.into()));
    let mut at = PathBuf::new();
    let mut links = 0;
    while let Some(part) = left.pop() {
        match part.components().next() {
            Some(Component::Normal(_)) => {}
            Some(Component::ParentDir) => {
                at.pop();
                continue;
            }
            _ => {
                at.push(part);
                continue;
            }
        }
        let entry = at.join(part);
        entries.insert(folded_name(&entry));
        // The disk's own spelling may also differ by Unicode form, or be the long form of a short name.
        entries.extend(entry.canonicalize().map(|real| folded_name(&real)));
        match fs::read_link(&entry) {
            Ok(target) if links < MOST_LINKS => {
                links += 1;
                folders.insert(at.clone());
                left.extend(parts(&target));
            }
            _ if entry.is_dir() && !left.is_empty() => at = entry,
            _ => break,
        }
    }
    folders.insert(at);
}

impl FileWatcher {
    pub fn new(poll: bool) -> Self {
        let relevant = Arc::<Mutex<BTreeSet<String>>>::default();
        let (sender, events) = mpsc::channel();
        let entries = relevant.clone();
        let wake = sender.clone();
        let handler = move |event: notify::Result<notify::Event>| {
            if event.is_err()
                || event.is_ok_and(|event| {
                    let entries = lock(&entries);
                    let is_relevant = |path: &PathBuf| entries.contains(&folded_name(path));
                    event.need_rescan() || entries.contains(ANY_NAME) || event.paths.iter().any(is_relevant)
                })
            {
                let _ = wake.send(());
            }
        };
        // By default even reading a file is an event.
        let watcher =
            (!poll).then(|| RecommendedWatcher::new(handler, Config::default().with_event_kinds(EventKindMask::CORE)));
        Self { watcher, folders: BTreeSet::new(), relevant, events, _sender: sender, files: BTreeMap::new() }
    }

    /// Starts watching these files from their present state. It warns if it has to fall back on polling.
    pub fn watch(&mut self, paths: &[PathBuf]) -> Option<Diagnostic> {
        self.files = paths.iter().map(|path| (path.clone(), None)).collect();
        let problem = self.watch_folders().err();
        self.files.iter_mut().for_each(|(path, state)| *state = fingerprint(path));
        let warning = CoreError::new(format!("cannot get file events: {}", problem?)).hint("polling instead");
        Some(Diagnostic::from(warning).into_warning())
    }

    /// Stops watching the files that the graph no longer reads.
    pub fn keep_only(&mut self, paths: &[PathBuf]) {
        self.files.retain(|path, _| paths.contains(path));
    }

    /// Watches afresh, since a folder may have been replaced or a link pointed elsewhere.
    fn watch_folders(&mut self) -> notify::Result<()> {
        let Some(mut watcher) = self.watcher.take().transpose()? else { return Ok(()) };
        loop {
            let mut entries = BTreeSet::new();
            let mut folders = BTreeSet::new();
            self.files.keys().for_each(|path| trace(path, &mut entries, &mut folders));
            *lock(&self.relevant) = entries;
            self.folders.iter().for_each(|folder| drop(watcher.unwatch(folder)));
            self.folders = folders;
            for folder in &self.folders {
                watcher
                    .watch(folder, RecursiveMode::NonRecursive)
                    .or_else(|error| if folder.exists() { Err(error) } else { Ok(()) })?;
            }
            // A folder may have come or gone while the watches were being set.
            let mut now = BTreeSet::new();
            self.files.keys().for_each(|path| trace(path, &mut BTreeSet::new(), &mut now));
            if now == self.folders {
                break;
            }
        }
        self.watcher = Some(Ok(watcher));
        Ok(())
    }

    fn fingerprints(&self) -> Vec<Option<Fingerprint>> {
        self.files.keys().map(|path| fingerprint(path)).collect()
    }

    /// Returns once a file differs from when it was first watched, and its save looks complete.
    pub fn wait(&mut self) {
        let before: Vec<_> = self.files.values().copied().collect();
        let mut now = self.fingerprints();
        while now == before {
            let _ = self.events.recv_timeout(if self.watcher.is_some() { Duration::MAX } else { POLL });
            // On failure there is no watcher, and the next round polls.
            let _ = self.watch_folders();
            now = self.fingerprints();
        }
        let start = Instant::now();
        while start.elapsed() < GRACE {
            let quiet = self.events.recv_timeout(QUIET).is_err();
            self.events.try_iter().for_each(drop);
            let last = std::mem::replace(&mut now, self.fingerprints());
            let has_content = |state: &Option<Fingerprint>| state.is_some_and(|state| !state.empty);
            if quiet && now == last && now.iter().zip(&before).all(|(now, before)| has_content(now) || now == before) {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_under_another_case_is_a_reason_to_look() {
        let folder = tempfile::tempdir().unwrap();
        let mut watcher = FileWatcher::new(false);
        assert!(watcher.watch(&[folder.path().join("Île.RON")]).is_none());
        fs::write(folder.path().join("île.ron"), "saved").unwrap();
        assert!(watcher.events.recv_timeout(Duration::from_secs(20)).is_ok());
    }
}
