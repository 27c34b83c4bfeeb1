//! The program as its users meet it: real processes, real files and real file events.

mod bands;
mod batch;
mod cache;
mod cluster;
mod commands;
mod counted;
mod edits;
mod files;
mod fmt;
mod frames;
mod gallery;
mod geometry;
#[cfg(target_os = "linux")]
#[path = "../killing/mod.rs"]
mod killing;
#[cfg(target_os = "linux")]
mod kills;
mod memory;
mod places;
mod project;
mod safety;
mod tiles;
mod watch;
mod window;
mod wrap;
