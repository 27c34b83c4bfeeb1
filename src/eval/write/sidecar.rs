//! Keeps an old sidecar true to the raw file that has just been written beside it.

use super::jobs::{Job, JobList};
use super::paths::PathClaims;
use crate::eval::atomic_file::{unwritable, write_whole};
use crate::graph::{Error, Graph, SIDECAR_BYTES};
use landloom_core::InputFile;
use std::fs;

/// A file that the render itself reads or writes is left alone, and so is any other JSON file.
pub fn refresh(job: &Job, graph: &Graph, job_list: &JobList) -> Result<(), Error> {
    let Some(path) = job.paths.first() else { return Ok(()) };
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let sidecar = path.with_extension("json");
    if !InputFile::RAW.contains(&extension.as_str())
        || !sidecar.symlink_metadata().is_ok_and(|found| found.is_file() && found.len() <= SIDECAR_BYTES)
    {
        return Ok(());
    }
    let size = [job.rect.width, job.rect.height];
    let Some(text) = fs::read(&sidecar).ok().and_then(|old| landloom_nodes::refreshed_sidecar(&old, &extension, size))
    else {
        return Ok(());
    };
    let mut inputs = PathClaims::default();
    inputs.add_inputs(graph);
    if inputs.is_taken(&sidecar) || job_list.jobs().any(|job| job.paths.contains(&sidecar)) {
        return Ok(());
    }
    write_whole(&sidecar, text.as_bytes()).map_err(|error| unwritable(&sidecar, &error))
}
