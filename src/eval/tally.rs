//! Gathers a report from many threads.

use super::report::{NodeReport, Report, Status, milliseconds};
use crate::graph::{Diagnostic, Scene, StepId};
use index_vec::IndexVec;
use landloom_core::kernel::Remark;
use landloom_core::sync::lock;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, AtomicU8, Ordering::Relaxed};

const MOST_REMARKS: usize = 1000;
const MOST_REMARKS_PER_STEP: usize = 4;

/// Each step's status, nanoseconds and remarks so far.
pub struct StepTally {
    steps: IndexVec<StepId, (AtomicU8, AtomicI64)>,
    remarks: Mutex<Vec<(StepId, Remark)>>,
}

impl StepTally {
    pub fn new(scene: &Scene) -> Self {
        Self { steps: scene.steps.iter().map(|_| Default::default()).collect(), remarks: Mutex::default() }
    }

    pub fn mark(&self, step: StepId, status: Status) {
        self.steps[step].0.fetch_max(status as u8, Relaxed);
    }

    pub fn add_time(&self, step: StepId, seconds: f64) {
        self.steps[step].1.fetch_add((seconds * 1e9) as i64, Relaxed);
    }

    /// Tiles and frames repeat a remark with other figures, so only the first few of each step are kept.
    pub fn remark(&self, step: StepId, remark: Remark) {
        let mut remarks = lock(&self.remarks);
        let same_step = || remarks.iter().filter(|(known, _)| *known == step);
        if remarks.len() < MOST_REMARKS
            && same_step().count() < MOST_REMARKS_PER_STEP
            && !same_step().any(|(_, known)| *known == remark)
        {
            remarks.push((step, remark));
        }
    }

    /// The warnings alone.
    pub fn into_warnings(self, scene: &Scene) -> Vec<Diagnostic> {
        let remarks = std::mem::take(&mut *lock(&self.remarks));
        let warnings = remarks.into_iter().filter_map(|(step, remark)| match remark {
            Remark::Warning(warning) => Some(scene.locate(step, warning).into_warning()),
            Remark::Note(_) => None,
        });
        warnings.collect()
    }

    /// Adds the nodes and their remarks to a report.
    pub fn finish(self, scene: &Scene, report: &mut Report) {
        let outline = &scene.outline;
        let line = |label| NodeReport {
            name: outline.name(label),
            kind: outline.labels[label].kind,
            status: Status::Skipped,
            ms: 0.0,
        };
        report.nodes = outline.labels.indices().map(line).collect();
        for (step, (status, nanos)) in scene.steps.iter().zip(&self.steps) {
            let status = [Status::Skipped, Status::Cached, Status::Computed][usize::from(status.load(Relaxed))];
            for label in outline.lineage(step.label) {
                let node = &mut report.nodes[label.index()];
                node.status = node.status.max(status);
                node.ms = milliseconds(node.ms / 1e3 + nanos.load(Relaxed).max(0) as f64 / 1e9);
            }
        }
        let mut remarks = std::mem::take(&mut *lock(&self.remarks));
        remarks.sort_by_key(|(step, _)| scene.steps[*step].label);
        for (step, remark) in remarks {
            match remark {
                Remark::Note(note) => report.notes.push(format!("{}: {note}", outline.name(scene.steps[step].label))),
                Remark::Warning(warning) => report.warnings.push(scene.locate(step, warning).into_warning()),
            }
        }
    }
}
