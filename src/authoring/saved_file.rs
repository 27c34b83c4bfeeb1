//! Replaces a graph's file, whole or not at all, and only while it holds what was read.

use crate::eval::atomic_file::{AtomicFile, commit, unwritable};
use crate::graph::{Error, limits, unreadable};
use landloom_core::{Error as CoreError, text};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

/// A link is followed and stays a link. The file keeps its permissions, and its owner where that is allowed.
///
/// If the file no longer holds `old`, it is left alone and the error is `changed`.
pub fn rewrite(path: &Path, old: &[u8], new: &[u8], changed: impl FnOnce() -> Error) -> Result<(), Error> {
    if new.len() as u64 > limits::GRAPH_BYTES {
        let limit = text::bytes(limits::GRAPH_BYTES);
        let error = CoreError::new(format!("`{}` would be larger than {limit}, so nothing was saved", path.display()));
        return Err(error.hint("split it into parts").into());
    }
    let unreadable = |error| Error::from(unreadable(&path.to_string_lossy(), &error));
    let real = path.canonicalize().map_err(unreadable)?;
    let metadata = fs::metadata(&real).map_err(unreadable)?;
    if !metadata.is_file() || metadata.permissions().readonly() {
        let error = CoreError::new(format!("`{}` is read-only, so nothing was saved", path.display()));
        return Err(error.hint("make it writable, or check it out").into());
    }
    let write = || -> io::Result<AtomicFile> {
        // Renaming asks only the folder's permission.
        drop(File::options().write(true).open(&real)?);
        let (pending, mut file) = AtomicFile::create(&real)?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&file, None, Some(metadata.gid())).and_then(|()| fchown(&file, Some(metadata.uid()), None));
        }
        file.set_permissions(metadata.permissions())?;
        file.write_all(new)?;
        file.sync_all()?;
        Ok(pending)
    };
    let pending = write().map_err(|error| unwritable(path, &error))?;
    // Syncing can take long enough for an editor to save.
    if fs::read(&real).map_err(unreadable)? != old {
        return Err(changed());
    }
    commit(vec![pending]).map_err(|(_, error)| unwritable(path, &error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_may_fill_the_file_to_its_limit_but_not_pass_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.ron");
        fs::write(&path, "old").unwrap();
        let save = |length: usize| rewrite(&path, b"old", &vec![b' '; length], || unreachable!());
        assert!(save((32 << 20) + 1).unwrap_err().to_string().contains("larger than 32 MiB"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        save(32 << 20).unwrap();
        assert_eq!(fs::metadata(&path).unwrap().len(), 32 << 20);
    }
}
