//! Rendering.

use crate::geometry::{self, LandloomPoint, LandloomRect, LandloomVertex};
use crate::graph::LandloomGraph;
use crate::pointers::{self, OutBuffer, place, reference, text};
use crate::status::{Failure, LandloomStatus, guard};
use landloom::{Control, Diagnostic, Engine, EngineBuilder, Render, Request};
use std::ffi::c_char;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

/// Threads, and the results that they have computed.
pub struct LandloomEngine {
    engine: Engine,
    /// The calls that are under way, and some that have ended.
    calls: Mutex<Vec<Weak<Control>>>,
}

impl LandloomEngine {
    fn calls(&self) -> MutexGuard<'_, Vec<Weak<Control>>> {
        self.calls.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs a call that can be cancelled, and gives its result and warnings.
    fn run<T>(
        &self,
        graph: &LandloomGraph,
        work: impl FnOnce(Request) -> Result<T, landloom::Error>,
    ) -> Result<(T, Vec<Diagnostic>), Failure> {
        let control = Arc::new(Control::new());
        let mut calls = self.calls();
        calls.retain(|call| call.strong_count() > 0);
        calls.push(Arc::downgrade(&control));
        drop(calls);
        match work(self.engine.request(&graph.0).control(&control)) {
            Ok(result) => Ok((result, control.take_warnings())),
            Err(error) if control.is_cancelled() => Err(Failure { status: LandloomStatus::Cancelled, ..error.into() }),
            Err(error) => Err(error.into()),
        }
    }
}

/// Starts an engine, and sets `*engine`, to null if it fails.
///
/// With 0 `threads` there is one for each core, and with 0 `memory` it may use half the machine's, in bytes.
/// Unless `cache_dir` is null, costly results are also kept in that folder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_engine_new(
    threads: u32,
    memory: u64,
    cache_dir: *const c_char,
    engine: *mut *mut LandloomEngine,
) -> LandloomStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let handle = unsafe { place(engine, "engine") }?.write(std::ptr::null_mut());
        // SAFETY: the header's contract.
        let cache_dir = (!cache_dir.is_null()).then(|| unsafe { text(cache_dir, "cache_dir") }).transpose()?;
        let builder = cache_dir.into_iter().fold(Engine::builder().threads(threads as usize), EngineBuilder::cache_dir);
        let engine = if memory == 0 { builder } else { builder.memory(memory) }.build()?;
        *handle = Box::into_raw(Box::new(LandloomEngine { engine, calls: Mutex::default() }));
        Ok(Vec::new())
    })
}

/// Makes the calls that other threads have under way on this engine stop soon. Later calls run as usual.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_engine_cancel(engine: *const LandloomEngine) -> LandloomStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let engine = unsafe { reference(engine, "engine") }?;
        engine.calls().iter().filter_map(Weak::upgrade).for_each(|control| control.cancel());
        Ok(Vec::new())
    })
}

/// Frees an engine, and waits for its threads to end. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_engine_free(engine: *mut LandloomEngine) {
    // SAFETY: the header's contract.
    unsafe { pointers::free(engine) }
}

/// Writes a window of a node into `values`, row by row from the north. It may reach past the map.
///
/// A field has one float for each pixel. Colours have three or four, side by side.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_window(
    engine: *const LandloomEngine,
    graph: *const LandloomGraph,
    node: *const c_char,
    frame: u32,
    window: LandloomRect,
    values: *mut f32,
    capacity: usize,
    count: *mut usize,
) -> LandloomStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let mut out = unsafe { OutBuffer::new(values, capacity, count, "values") }?;
        // SAFETY: the header's contract.
        let (engine, graph, node) =
            unsafe { (reference(engine, "engine")?, reference(graph, "graph")?, text(node, "node")?) };
        let (buffer, warnings) =
            engine.run(graph, |request| request.frame(frame).window(window.into()).pixels(node))?;
        let room = out.take(buffer.values().len())?;
        let channels = buffer.channels();
        if channels == 1 {
            room.write_copy_of_slice(buffer.values());
            return Ok(warnings);
        }
        for (channel, plane) in buffer.values().chunks(room.len() / channels).enumerate() {
            room.chunks_exact_mut(channels).zip(plane).for_each(|(pixel, &value)| _ = pixel[channel].write(value));
        }
        Ok(warnings)
    })
}

/// Writes the points of a node that lie in a window. Windows that do not overlap share none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_points(
    engine: *const LandloomEngine,
    graph: *const LandloomGraph,
    node: *const c_char,
    frame: u32,
    window: LandloomRect,
    points: *mut LandloomPoint,
    capacity: usize,
    count: *mut usize,
) -> LandloomStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let mut out = unsafe { OutBuffer::new(points, capacity, count, "points") }?;
        // SAFETY: the header's contract.
        let (engine, graph, node) =
            unsafe { (reference(engine, "engine")?, reference(graph, "graph")?, text(node, "node")?) };
        let (found, warnings) = engine.run(graph, |request| request.frame(frame).window(window.into()).points(node))?;
        out.take(found.len())?.iter_mut().zip(&found).for_each(|(place, point)| _ = place.write(point.into()));
        Ok(warnings)
    })
}

/// Writes the vertices of all a node's lines, one line after another.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_lines(
    engine: *const LandloomEngine,
    graph: *const LandloomGraph,
    node: *const c_char,
    frame: u32,
    vertices: *mut LandloomVertex,
    capacity: usize,
    count: *mut usize,
) -> LandloomStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let mut out = unsafe { OutBuffer::new(vertices, capacity, count, "vertices") }?;
        // SAFETY: the header's contract.
        let (engine, graph, node) =
            unsafe { (reference(engine, "engine")?, reference(graph, "graph")?, text(node, "node")?) };
        let (lines, warnings) = engine.run(graph, |request| request.frame(frame).lines(node))?;
        let room = out.take(lines.iter().map(|line| line.vertices.len()).sum())?;
        room.iter_mut().zip(geometry::vertices(&lines)).for_each(|(place, vertex)| _ = place.write(vertex));
        Ok(warnings)
    })
}

/// Writes the graph's output files under a folder. They appear whole or not at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_render(
    engine: *const LandloomEngine,
    graph: *const LandloomGraph,
    folder: *const c_char,
) -> LandloomStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let (engine, graph, folder) =
            unsafe { (reference(engine, "engine")?, reference(graph, "graph")?, text(folder, "folder")?) };
        let (report, _) = engine.run(graph, |request| request.render(&Render::to_folder(folder)).into_result())?;
        Ok(report.warnings)
    })
}
