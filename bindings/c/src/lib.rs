//! Landloom's C interface. `include/landloom.h` is made from this source, doc comments included.
//!
//! This is the project's only `unsafe` code, since C hands over raw pointers. `pointers` turns each into a reference
//! after the checks that can be made, and the rest is the caller's promise, which the header states once.

mod engine;
mod geometry;
mod graph;
mod pointers;
mod status;
mod version;
