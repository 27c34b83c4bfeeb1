//! Knowing that a job's files are already right.

use super::jobs::Job;
use crate::eval::write_whole;
use crate::graph::{Key, Stamp, content_hash};
use landloom_core::kernel::Remark;
use landloom_core::sync::lock;
use std::collections::HashMap;
use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::Mutex;

/// Beside the tiles: for each, a record of what it was made from.
const RECORDS: &str = ".landloom";

/// The files that this engine wrote, by each job's first path.
#[derive(Default)]
pub struct Written(Mutex<HashMap<PathBuf, (Key, Vec<Remark>)>>);

/// Changes with the job and with any of its files.
fn state(job: &Job) -> Option<Key> {
    let stamps = job.paths.iter().map(|path| fs::metadata(path).ok().map(|metadata| Stamp::of(&metadata)));
    Some(Key::of(&(job.key, stamps.collect::<Option<Vec<_>>>()?)))
}

impl Written {
    /// What the writer said, if the job's files are as this engine left them.
    pub(super) fn remarks(&self, job: &Job) -> Option<Vec<Remark>> {
        let (known, remarks) = lock(&self.0).get(job.paths.first()?)?.clone();
        (Some(known) == state(job)).then_some(remarks)
    }

    pub(super) fn add(&self, job: &Job, remarks: Vec<Remark>) {
        lock(&self.0).extend(job.paths.first().cloned().zip(state(job).map(|state| (state, remarks))));
    }
}

fn record_path(job: &Job) -> Option<PathBuf> {
    let path = job.paths.first()?;
    let folder = path.with_file_name(RECORDS);
    // A link here could lead out of the output folder.
    (!folder.is_symlink()).then(|| folder.join(format!("{:?}", Key::of(&path.file_name()))))
}

/// The job's key, then the hash of its files' content, so a record never vouches for another file.
fn record(job: &Job) -> Option<String> {
    let hashes = job.paths.iter().map(|path| File::open(path).and_then(content_hash).ok());
    Some(format!("{:?} {:?}\n", job.key, Key::of(&hashes.collect::<Option<Vec<_>>>()?)))
}

/// Whether an earlier run finished this tile, from the same graph.
pub fn tile_is_done(job: &Job) -> bool {
    let known = record_path(job).filter(|path| path.is_file()).and_then(|path| fs::read_to_string(path).ok());
    known.is_some_and(|known| known.starts_with(&format!("{:?}", job.key)) && Some(known) == record(job))
}

pub fn mark_tile_done(job: &Job) {
    if let Some((path, record)) = record_path(job).zip(record(job)) {
        // Without its record the tile is merely made again.
        let _ = write_whole(&path, record.as_bytes());
    }
}
