//! Loading a graph.

use crate::pointers::{self, items, place, reference, text};
use crate::status::{Failure, LandloomStatus, guard};
use landloom::{Graph, Loader};
use std::ffi::c_char;

/// A graph that has been read and checked.
pub struct LandloomGraph(pub Graph);

/// A value that replaces one in the graph. Give it either `text` or `values`.
#[repr(C)]
pub struct LandloomOverride {
    /// A param, a setting such as `seed`, or `node.field`.
    pub name: *const c_char,
    /// The value, as `--set` takes it.
    pub text: *const c_char,
    /// A field for a number param: row by row from the north, stretched over the map. It is copied.
    pub values: *const f32,
    /// The columns of `values`.
    pub width: u32,
    /// The rows of `values`.
    pub height: u32,
}

/// A graph's settings.
#[repr(C)]
pub struct LandloomMap {
    /// Pixels from west to east.
    pub columns: u32,
    /// Pixels from north to south.
    pub rows: u32,
    /// Metres from west to east.
    pub extent: f64,
    /// The metres that a value of 1 stands for.
    pub height: f64,
    /// The north-west corner, in world metres.
    pub origin: [f64; 2],
    pub seed: u64,
    pub frames: u32,
}

/// Its pointers must be as the header says.
unsafe fn apply(loader: Loader, change: &LandloomOverride, index: usize) -> Result<Loader, Failure> {
    let field = |name: &str| format!("overrides[{index}].{name}");
    // SAFETY: the caller's promise is passed on.
    let name = unsafe { text(change.name, &field("name")) }?;
    if change.text.is_null() == change.values.is_null() {
        let message = format!("the override of `{name}` needs either `text` or `values`");
        return Err(Failure::new(LandloomStatus::BadArgument, message));
    }
    if change.values.is_null() {
        // SAFETY: as above.
        return Ok(loader.set(name, unsafe { text(change.text, &field("text")) }?));
    }
    let [width, height] = [change.width, change.height].map(|length| length as usize);
    // SAFETY: as above.
    let values = unsafe { items(change.values, width.saturating_mul(height), &field("values")) }?;
    Ok(loader.input(name, width, height, values))
}

/// The body of `load` and `parse`, whose pointers must be as the header says.
unsafe fn open(
    width: u32,
    overrides: *const LandloomOverride,
    override_count: usize,
    graph: *mut *mut LandloomGraph,
    read: impl FnOnce(Loader) -> Result<Graph, Failure>,
) -> LandloomStatus {
    guard(|| {
        // SAFETY: the caller's promise is passed on.
        let handle = unsafe { place(graph, "graph") }?.write(std::ptr::null_mut());
        let mut loader = if width == 0 { Loader::new() } else { Loader::new().width(width) };
        // SAFETY: as above.
        for (index, change) in unsafe { items(overrides, override_count, "overrides") }?.iter().enumerate() {
            // SAFETY: as above.
            loader = unsafe { apply(loader, change, index) }?;
        }
        let graph = read(loader)?;
        let warnings = graph.warnings().to_vec();
        *handle = Box::into_raw(Box::new(LandloomGraph(graph)));
        Ok(warnings)
    })
}

/// Reads a graph file, and sets `*graph`, to null if it fails.
///
/// `width` shows the same map at that many pixels, or at its own size if it is 0. `overrides` may be null if
/// there are none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_graph_load(
    path: *const c_char,
    width: u32,
    overrides: *const LandloomOverride,
    override_count: usize,
    graph: *mut *mut LandloomGraph,
) -> LandloomStatus {
    // SAFETY: the header's contract.
    unsafe { open(width, overrides, override_count, graph, |loader| Ok(loader.load(text(path, "path")?)?)) }
}

/// As `landloom_graph_load`, from text. The files that it reads are relative to the current folder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_graph_parse(
    source: *const c_char,
    width: u32,
    overrides: *const LandloomOverride,
    override_count: usize,
    graph: *mut *mut LandloomGraph,
) -> LandloomStatus {
    // SAFETY: the header's contract.
    unsafe { open(width, overrides, override_count, graph, |loader| Ok(loader.parse(text(source, "source")?)?)) }
}

/// Sets `*map` to the graph's settings.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_graph_map(graph: *const LandloomGraph, map: *mut LandloomMap) -> LandloomStatus {
    guard(|| {
        // SAFETY: the header's contract.
        let (LandloomGraph(graph), map) = unsafe { (reference(graph, "graph")?, place(map, "map")?) };
        let [columns, rows] = graph.size().map(|pixels| pixels as u32);
        map.write(LandloomMap {
            columns,
            rows,
            extent: graph.extent(),
            height: graph.height(),
            origin: graph.origin(),
            seed: graph.seed(),
            frames: graph.frames(),
        });
        Ok(Vec::new())
    })
}

/// Frees a graph. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn landloom_graph_free(graph: *mut LandloomGraph) {
    // SAFETY: the header's contract.
    unsafe { pointers::free(graph) }
}
