//! What a graph may ask for. `docs/limits.md` states each of these.

/// Bytes in a graph file.
pub const GRAPH_BYTES: u64 = 64 << 20;
/// Bytes in a file that a node reads.
pub const INPUT_BYTES: u64 = 64 << 30;
/// Bytes in the sidecar of a raw file.
pub const SIDECAR_BYTES: u64 = 1 << 20;
/// Brackets within brackets in a graph file.
pub const NESTING: usize = 32;
/// Parentheses and operators within each other in a formula.
pub const FORMULA_NESTING: usize = 200;
/// Numbers, names, operators and calls in a formula.
pub const FORMULA_TERMS: usize = 250_000;
/// Nodes, those inside parts included.
pub const NODES: usize = 250_000;
/// Parts within parts.
pub const PART_NESTING: usize = 32;
/// Pixels on a side of the map.
pub const SIDE: u32 = 1 << 20;
/// Pixels in the map.
pub const PIXELS: u64 = 1 << 34;
pub const FRAMES: u32 = 10_000;
/// Frames times nodes.
pub const NODE_FRAMES: usize = 1_000_000;
/// Bytes in a path or any other text, once its placeholders are filled in.
pub const TEXT_BYTES: usize = 4096;
/// Errors listed in one run.
pub const ERRORS: usize = 1000;
