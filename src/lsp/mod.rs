//! The language server.
//!
//! `server` speaks the protocol and `checker` runs `check` beside it. Each other file answers one kind of request, in
//! terms of `authoring`. Requests are read for the few fields that they need, and answers are built as JSON, so that a
//! client of any age is served.

mod checker;
mod code_actions;
mod colors;
mod completion;
mod descriptions;
mod formula_completion;
mod hover;
mod navigation;
mod open_file;
mod path_completion;
mod positions;
mod query;
mod quick_fixes;
mod rename;
mod server;
mod suggestion;
mod symbols;
#[cfg(test)]
mod tests;
mod transport;
mod uri;
mod workspace;

pub use server::serve;
pub(crate) use transport::stdio;
