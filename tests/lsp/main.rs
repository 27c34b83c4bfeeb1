//! The language server as an editor meets it: a real process, and real files in a folder whose name needs escaping.

mod client;
mod completion;
mod diagnostics;
mod editor;
mod navigation;
mod protocol;
