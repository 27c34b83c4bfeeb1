//! What a render did.

use crate::graph::{Diagnostic, Error, Scene};
use landloom_core::kernel::Remark;
use landloom_core::sync::lock;
use serde::Serialize;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, AtomicU8, Ordering::Relaxed};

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

    pub(crate) fn failed(graph: &str, seed: Option<u64>, error: Error) -> Self {
        Self { graph: graph.into(), seed, errors: error.0, ..Self::default() }
    }
}

/// Gathers a report from many threads, step by step.
pub struct Tally {
    steps: Vec<(AtomicU8, AtomicI64)>,
    remarks: Mutex<Vec<(usize, Remark)>>,
}

impl Tally {
    pub fn new(scene: &Scene) -> Self {
        Self { steps: scene.steps.iter().map(|_| Default::default()).collect(), remarks: Mutex::default() }
    }

    pub fn mark(&self, step: usize, status: Status) {
        self.steps[step].0.fetch_max(status as u8, Relaxed);
    }

    pub fn add_time(&self, step: usize, seconds: f64) {
        self.steps[step].1.fetch_add((seconds * 1e9) as i64, Relaxed);
    }

    /// Tiles and frames repeat a remark with other figures, so a step is heard only so many times.
    pub fn remark(&self, step: usize, remark: Remark) {
        let mut remarks = lock(&self.remarks);
        let same_step = || remarks.iter().filter(|(known, _)| *known == step);
        if remarks.len() < 1000 && same_step().count() < 4 && !same_step().any(|(_, known)| *known == remark) {
            remarks.push((step, remark));
        }
    }

    /// Adds the nodes and their remarks to a report.
    pub fn finish(self, scene: &Scene, report: &mut Report) {
        let outline = &scene.outline;
        let line = |(number, label): (usize, &crate::graph::Label)| NodeReport {
            name: outline.name(number),
            kind: label.kind,
            status: Status::Skipped,
            ms: 0.0,
        };
        report.nodes = outline.labels.iter().enumerate().map(line).collect();
        for (step, (status, nanos)) in scene.steps.iter().zip(&self.steps) {
            let status = [Status::Skipped, Status::Cached, Status::Computed][usize::from(status.load(Relaxed))];
            for label in outline.lineage(step.label) {
                let node = &mut report.nodes[label];
                node.status = node.status.max(status);
                node.ms = milliseconds(node.ms / 1e3 + nanos.load(Relaxed).max(0) as f64 / 1e9);
            }
        }
        let mut remarks = std::mem::take(&mut *lock(&self.remarks));
        remarks.sort_by_key(|(step, _)| scene.steps[*step].label);
        for (step, remark) in remarks {
            match remark {
                Remark::Note(note) => report.notes.push(format!("{}: {note}", outline.name(scene.steps[step].label))),
                Remark::Warning(warning) => report.warnings.push(scene.blame(step, warning).into_warning()),
            }
        }
    }
}
