//! Typed indices into the lists that describe a graph.

use index_vec::define_index_type;

define_index_type! {
    /// A step of a scene. Each step's is greater than those of its inputs.
    pub struct StepId = u32;
}

define_index_type! {
    /// A node or an inline formula, in the order of decoding. Sorting them by dependency gives each a [`StepId`].
    pub struct DecodedId = u32;
}

define_index_type! {
    /// A named node, in the graph's own file or in a part.
    pub struct LabelId = u32;
}

define_index_type! {
    /// One use of one file.
    pub struct InclusionId = u32;
}

impl InclusionId {
    /// The graph's own file.
    pub const ROOT: Self = Self::from_raw_unchecked(0);
}

/// One output of one step or, until the steps are sorted, of one decoded node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link<Id = StepId> {
    pub step: Id,
    pub port: usize,
}
