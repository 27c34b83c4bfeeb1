//! Records of finished tiles, so that an interrupted build resumes.

use super::jobs::Job;
use crate::eval::atomic_file::write_whole;
use crate::graph::{Key, content_hash};
use std::fs::{self, File};
use std::path::PathBuf;

/// Beside the tiles: for each, a record of what it was made from.
const RECORDS: &str = ".landloom";

fn record_path(job: &Job) -> Option<PathBuf> {
    let path = job.paths.first()?;
    let folder = path.with_file_name(RECORDS);
    // A link here could lead out of the output folder.
    (!folder.is_symlink()).then(|| folder.join(format!("{:?}", Key::of(&path.file_name()))))
}

/// The job's key, then the hash of its files' content, so a record never matches another file.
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
