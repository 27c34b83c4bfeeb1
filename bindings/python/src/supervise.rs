//! Long work without the GIL, which Ctrl-C can still stop.

use landloom::Control;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

const TICK: Duration = Duration::from_millis(50);
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` on another thread, since only the calling one can run Python's signal handlers.
///
/// At every tick it runs those, and calls `poll` with the progress. If either raises, the work is cancelled.
pub fn supervise<T: Send>(
    py: Python<'_>,
    control: &Control,
    poll: Option<&Py<PyAny>>,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    let tick = |py: Python<'_>| {
        py.check_signals()?;
        let progress = control.progress();
        let (node, fraction) = progress.node.unzip();
        poll.map_or(Ok(()), |poll| poll.call1(py, (node, fraction.unwrap_or(0.0), progress.written)).map(drop))
    };
    py.detach(|| {
        thread::scope(|scope| {
            let (sender, result) = mpsc::sync_channel(1);
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || drop(sender.send(work())))?;
            loop {
                match result.recv_timeout(TICK) {
                    Ok(value) => return Ok(value),
                    Err(RecvTimeoutError::Timeout) => Python::attach(tick).inspect_err(|_| control.cancel())?,
                    // The scope then passes on the panic itself.
                    Err(RecvTimeoutError::Disconnected) => return Err(PyRuntimeError::new_err("internal error")),
                }
            }
        })
    })
}
