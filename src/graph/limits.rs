//! What a graph may ask for. `docs/limits.md` states each of these.

/// Bytes in a graph file.
pub const GRAPH_BYTES: u64 = 32 << 20;
/// Bytes in a graph and its parts, each counted as often as it is included.
pub const EXPANDED_BYTES: u64 = 64 << 20;
/// Bytes in a file that a node reads.
pub const INPUT_BYTES: u64 = 64 << 30;
/// Bytes in the sidecar of a raw file.
pub const SIDECAR_BYTES: u64 = 1 << 20;
/// Values of any kind in a graph file.
pub const VALUES: usize = 4_000_000;
/// Brackets within brackets in a graph file.
pub const NESTING: usize = 32;
/// Parentheses and operators within each other in a formula.
pub const FORMULA_NESTING: usize = 200;
/// Numbers, names, operators and calls in a formula.
pub const FORMULA_TERMS: usize = 250_000;
/// The same in all formulas, those inside parts included.
pub const TERMS: usize = 4_000_000;
/// Nodes, those inside parts included.
pub const NODES: usize = 250_000;
/// Fields of a node, entries of a `with`, and `outputs` of a graph.
pub const ENTRIES: usize = 1000;
/// Bytes in the name of a node, a param or an output.
pub const NAME_BYTES: usize = 255;
/// Parts within parts.
pub const PART_NESTING: usize = 32;
/// Pixels on a side of the map.
pub const SIDE: u32 = 1 << 20;
/// Pixels in the map.
pub const PIXELS: u64 = 1 << 34;
pub const FRAMES: u32 = 10_000;
/// Frames times nodes.
pub const NODE_FRAMES: usize = 1_000_000;
/// Frames times expanded bytes, if frames differ.
pub const FRAME_BYTES: u64 = 256 << 20;
/// Bytes in a path or any other text, once its placeholders are filled in.
pub const TEXT_BYTES: usize = 4096;
/// Errors listed in one run.
pub const ERRORS: usize = 1000;
/// The files that one pattern may match.
pub const MOSAIC_FILES: usize = 100_000;
