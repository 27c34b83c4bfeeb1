//! Wraps each call into a node: its time, progress, remarks, cancellation and errors.

use crate::eval::report::Status;
use crate::eval::state::RenderState;
use crate::graph::{Error, Key, RemarkCollector, Scene, StepId};
use landloom_core::Error as CoreError;
use landloom_core::kernel::{Monitor, Remark};
use landloom_core::sync::lock;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::time::Instant;

/// The engine's side of one running step.
pub struct Observer<'a> {
    state: &'a RenderState<'a>,
    scene: &'a Scene,
    step: StepId,
    key: Key,
    seconds: Mutex<f64>,
    remarks: RemarkCollector,
}

impl<'a> Observer<'a> {
    /// `key` is what the work is cancelled by.
    pub fn new(state: &'a RenderState<'a>, scene: &'a Scene, step: StepId, key: Key) -> Self {
        Self { state, scene, step, key, seconds: Mutex::default(), remarks: RemarkCollector::default() }
    }

    /// Calls into the node: times it, and locates any error or panic at it.
    pub fn call<T>(&self, kernel: impl FnOnce() -> landloom_core::Result<T>) -> Result<T, Error> {
        let start = Instant::now();
        let result = catch_unwind(AssertUnwindSafe(kernel)).unwrap_or_else(|panic| {
            let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(CoreError::new(format!("internal error: {}", cause.unwrap_or("a panic")))
                .hint("this is a bug in the node; please report it"))
        });
        self.add_time(start.elapsed().as_secs_f64());
        result.map_err(|mut error| {
            let scene = self.scene;
            error.message = format!("`{}`: {}", scene.outline.name(scene.steps[self.step].label), error.message);
            scene.locate(self.step, error).into()
        })
    }

    /// Records that the step ran, and returns its seconds and remarks.
    pub fn finish(self) -> (f64, Vec<Remark>) {
        let state = self.state;
        let seconds = *lock(&self.seconds);
        let remarks = self.remarks.into_vec();
        // Sampling a solution that another process or render found is not what users mean by computing.
        let sampling = self.scene.steps[self.step].solve.is_some_and(|solve| state.cache.is_inherited(solve.key));
        state.tally.mark(self.step, if sampling { Status::Cached } else { Status::Computed });
        state.tally.add_time(self.step, seconds);
        remarks.iter().for_each(|remark| state.tally.remark(self.step, remark.clone()));
        state.control.advance(|progress| progress.node = None);
        (seconds, remarks)
    }
}

impl Monitor for Observer<'_> {
    fn cancelled(&self) -> bool {
        self.state.control.cancels(self.key)
    }

    fn progress(&self, fraction: f64) {
        let scene = self.scene;
        let name = scene.outline.name(scene.steps[self.step].label);
        self.state.control.advance(|progress| progress.node = Some((name, fraction)));
    }

    fn remark(&self, remark: Remark) {
        self.remarks.remark(remark);
    }

    fn add_time(&self, seconds: f64) {
        *lock(&self.seconds) += seconds;
    }
}
