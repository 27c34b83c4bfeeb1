//! The program as its users meet it: real processes, real files and real file events.

mod batch;
mod cache;
mod commands;
mod edits;
mod files;
mod frames;
mod memory;
mod project;
mod safety;
mod tiles;
mod watch;
