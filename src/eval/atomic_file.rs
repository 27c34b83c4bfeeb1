//! Files that appear whole or not at all.
//!
//! On Linux a file has no name until it is complete, so even a killed process leaves nothing behind.
//! Elsewhere, and past a number of open files, it has a hidden temporary name beside its own.

use crate::graph::{Error, reason};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

const SUFFIX: &str = ".landloom-tmp";

/// The temporary names in use. Its lock is held while files take their real names.
static TEMPORARY: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Removes every unfinished file and stops any more from appearing. The process must exit next.
#[cfg(feature = "cli")]
pub fn abandon_all() {
    let temporary = lock(&TEMPORARY);
    temporary.iter().for_each(|path| drop(fs::remove_file(path)));
    std::mem::forget(temporary);
}

/// The name of the file that a temporary name was for, cut short if it was long.
pub fn temporary_for(name: &str) -> Option<&str> {
    Some(name.strip_prefix('.')?.strip_suffix(SUFFIX)?.rsplit_once('.')?.0)
}

/// A file being written. Dropping it leaves no trace.
pub struct AtomicFile {
    path: PathBuf,
    unnamed: Option<unnamed::Unnamed>,
    temporary: Option<PathBuf>,
}

impl AtomicFile {
    /// Makes the folder if need be, and gives the file to write to.
    pub fn create(path: &Path) -> io::Result<(Self, File)> {
        let mut pending = Self { path: path.into(), unnamed: None, temporary: None };
        fs::create_dir_all(pending.folder())?;
        pending.unnamed = unnamed::Unnamed::create(pending.folder());
        let file = match &pending.unnamed {
            Some(unnamed) => unnamed.file()?,
            None => pending.name_temporarily(|path| File::create_new(path))?,
        };
        Ok((pending, file))
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    fn name_temporarily<T>(&mut self, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<T> {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let prefix = format!(".{}.", &name[..name.floor_char_boundary(100)]);
        let mut temporary = lock(&TEMPORARY);
        let (made, path) = tempfile::Builder::new()
            .prefix(&prefix)
            .suffix(SUFFIX)
            .disable_cleanup(true)
            .make_in(self.folder(), make)?
            .into_parts();
        temporary.insert(path.to_path_buf());
        self.temporary = Some(path.to_path_buf());
        Ok(made)
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some(path) = &self.temporary
            && lock(&TEMPORARY).remove(path)
        {
            let _ = fs::remove_file(path);
        }
    }
}

/// Gives finished files their real names. All that can fail for want of space comes before the first is replaced.
pub fn commit(mut files: Vec<AtomicFile>) -> Result<(), (PathBuf, io::Error)> {
    for file in &mut files {
        if let Some(unnamed) = file.unnamed.take() {
            file.name_temporarily(|path| unnamed.link(path)).map_err(|error| (file.path.clone(), error))?;
        }
    }
    let mut temporary = lock(&TEMPORARY);
    for (file, from) in files.iter().filter_map(|file| Some((file, file.temporary.as_ref()?))) {
        fs::rename(from, &file.path).map_err(|error| (file.path.clone(), error))?;
        temporary.remove(from);
    }
    Ok(())
}

pub fn unwritable(path: &Path, error: &io::Error) -> Error {
    CoreError::new(format!("cannot write `{}`: {}", path.display(), reason(error))).into()
}

/// Writes one file.
pub fn write_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let (pending, mut file) = AtomicFile::create(path)?;
    file.write_all(bytes)?;
    drop(file);
    commit(vec![pending]).map_err(|(_, error)| error)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::os::fd::AsRawFd;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    use std::{fs::File, io, path::Path};

    /// Each stays open until it is named, and a process may have only about a thousand open files.
    const MOST_OPEN: usize = 256;
    static OPEN: AtomicUsize = AtomicUsize::new(0);

    pub struct Unnamed(File);

    impl Unnamed {
        /// Gives nothing where the file system cannot do it.
        pub fn create(folder: &Path) -> Option<Self> {
            if OPEN.load(Relaxed) >= MOST_OPEN || !Path::new("/proc/self/fd").exists() {
                return None;
            }
            let file =
                rustix::fs::open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from_raw_mode(0o666))
                    .ok()?;
            OPEN.fetch_add(1, Relaxed);
            Some(Self(file.into()))
        }

        pub fn file(&self) -> io::Result<File> {
            self.0.try_clone()
        }

        pub fn link(&self, path: &Path) -> io::Result<()> {
            Ok(rustix::fs::linkat(
                CWD,
                format!("/proc/self/fd/{}", self.0.as_raw_fd()),
                CWD,
                path,
                AtFlags::SYMLINK_FOLLOW,
            )?)
        }
    }

    impl Drop for Unnamed {
        fn drop(&mut self) {
            OPEN.fetch_sub(1, Relaxed);
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::{fs::File, io, path::Path};

    pub enum Unnamed {}

    impl Unnamed {
        pub fn create(_: &Path) -> Option<Self> {
            None
        }

        pub fn file(&self) -> io::Result<File> {
            match *self {}
        }

        pub fn link(&self, _: &Path) -> io::Result<()> {
            match *self {}
        }
    }
}
