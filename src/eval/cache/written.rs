//! The files that an engine has written, so that it does not write them again unchanged.

use crate::graph::{FileStamp, Key};
use landloom_core::kernel::Remark;
use landloom_core::sync::lock;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Mutex;

/// For each set of files, by its first path: its fingerprint, and its writer's remarks.
#[derive(Default)]
pub struct WrittenFiles(Mutex<HashMap<PathBuf, (Key, Vec<Remark>)>>);

/// Changes with the content key and with any of the files.
fn fingerprint(key: Key, paths: &[PathBuf]) -> Option<Key> {
    let stamps = paths.iter().map(|path| path.metadata().ok().map(|metadata| FileStamp::of(&metadata)));
    Some(Key::of(&(key, stamps.collect::<Option<Vec<_>>>()?)))
}

impl WrittenFiles {
    /// The writer's remarks, if the files were written for this key and have not changed since.
    pub fn remarks(&self, key: Key, paths: &[PathBuf]) -> Option<Vec<Remark>> {
        let (known, remarks) = lock(&self.0).get(paths.first()?)?.clone();
        (Some(known) == fingerprint(key, paths)).then_some(remarks)
    }

    pub fn add(&self, key: Key, paths: &[PathBuf], remarks: Vec<Remark>) {
        if let Some((first, fingerprint)) = paths.first().zip(fingerprint(key, paths)) {
            lock(&self.0).insert(first.clone(), (fingerprint, remarks));
        }
    }
}
