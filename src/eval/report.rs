//! What a render did.

use crate::graph::{Diagnostic, Error};
use serde::Serialize;
use std::path::PathBuf;

/// What became of a node in one render.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Not needed, or needed only by something cached.
    Skipped,
    /// Its result was at hand.
    Cached,
    /// It ran.
    Computed,
}

/// One node's line in a [`Report`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NodeReport {
    /// `peak/noise` for the node `noise` inside the Subgraph `peak`.
    pub name: String,
    /// The kind's name.
    pub kind: &'static str,
    /// Whether it ran.
    pub status: Status,
    /// Milliseconds in its own kernel, summed over threads. A Subgraph's is the sum of its nodes'.
    pub ms: f64,
}

/// What one render did. It serialises to the line that `--json` prints.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The graph's path, as it was given.
    pub graph: String,
    /// Absent if the graph could not be loaded.
    pub seed: Option<u64>,
    /// Whether there were no errors.
    pub ok: bool,
    /// Milliseconds from start to finish.
    pub ms: f64,
    /// The files that it wrote, or found up to date.
    #[serde(serialize_with = "lossy_paths")]
    pub outputs: Vec<PathBuf>,
    /// Every node, in the order of the file.
    pub nodes: Vec<NodeReport>,
    /// Why it failed.
    pub errors: Vec<Diagnostic>,
    /// What is allowed but seldom meant.
    pub warnings: Vec<Diagnostic>,
    /// Facts worth knowing, such as the numbers for an engine's import dialog.
    pub notes: Vec<String>,
}

fn lossy_paths<S: serde::Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path.to_string_lossy()))
}

/// Milliseconds, to the microsecond.
pub fn milliseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e3
}

impl Report {
    /// The report itself if the render succeeded, or else its errors.
    pub fn into_result(self) -> Result<Self, Error> {
        if self.ok { Ok(self) } else { Err(Error(self.errors)) }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn failed(graph: &str, seed: Option<u64>, error: Error) -> Self {
        Self { graph: graph.into(), seed, errors: error.0, ..Self::default() }
    }
}
