//! Loading: from text to a checked graph.
//!
//! `syntax` and `document` read a file, `expand` decodes its nodes and its parts, `link` joins
//! them, and `assemble` gives each its key. `builder` runs them to make a [`Scene`] for each frame.

mod array;
mod array_param;
mod assemble;
mod assignment;
mod builder;
pub(crate) mod builtin;
mod checked;
mod contents;
mod diagnostic;
mod document;
mod expand;
mod files;
mod foreign_kinds;
mod formula;
mod geometry_bound;
mod id;
mod input;
mod key;
mod level_lint;
pub(crate) mod limits;
mod link;
mod lint;
mod loader;
mod map;
mod map_fields;
mod names;
mod outline;
mod overrides;
mod part;
pub(crate) mod pattern;
mod placeholders;
pub(crate) mod reference;
pub(crate) mod registry;
mod scene;
mod scope;
pub(crate) mod settings;
mod source;
mod syntax;
pub(crate) mod syntax_hints;
mod text;
mod value_range;
mod wrap_lint;

pub(crate) use assemble::RemarkCollector;
pub use checked::Graph;
pub use contents::{GraphNode, GraphParam, ParamValue};
pub use diagnostic::{Diagnostic, Error};
pub(crate) use id::{InclusionId, Link, StepId};
pub(crate) use input::{FileStamp, content_hash, reason};
pub(crate) use key::Key;
pub(crate) use limits::SIDECAR_BYTES;
pub use loader::Loader;
pub(crate) use map::MapSpec;
pub(crate) use scene::{OutputStep, Scene, Step};

#[cfg(feature = "cli")]
pub(crate) use {
    diagnostic::SourceLocation, document::Document, document::WrittenNode, document::is_identifier, files::read_bytes,
    files::read_text, formula::parse::functions, id::LabelId, input::regular_file, input::tile_files,
    input::unreadable, names::BUILT_IN_NUMBERS, outline::split_port, overrides::SizeOverride, part::SUBGRAPH,
    source::SourceText, text::GraphText,
};
