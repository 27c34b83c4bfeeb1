//! The live preview: a page in the browser that follows `watch`.
//!
//! The page holds what the user has chosen and sends it with each request. `server` checks a request
//! and routes it; `state` holds the last good graph and answers with an `outline` or a `picture`.
//! Only `save` writes anything.

mod assets;
mod controls;
mod edits;
mod events;
mod marks;
mod outline;
mod parts;
mod picture;
mod save;
mod secret;
mod server;
mod state;
mod update;
mod waypoints;

use crate::graph::{Error, Loader};
use crate::watch::WatchEvent;
use crate::{Engine, Report};
pub use save::dry_run;
use secret::Secret;
use state::PreviewState;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

/// The same from run to run, so that an open page finds the next one.
pub const USUAL_PORT: u16 = 8437;

/// A running server.
pub struct Preview {
    pub address: SocketAddr,
    pub secret: Secret,
    preview: Arc<PreviewState>,
}

impl Preview {
    /// Serves on the loopback address until the process ends. Port 0 is any free one.
    pub fn start(engine: Arc<Engine>, loader: Loader, path: &Path, port: u16) -> Result<Self, Error> {
        let preview = Arc::new(PreviewState::new(engine, loader, path)?);
        let secret = Secret::new()?;
        Ok(Self { address: server::start(preview.clone(), secret, port)?, secret, preview })
    }

    /// Whether a render's only fault is to have no output node.
    pub fn only_lacks_outputs(&self, report: &Report) -> bool {
        self.preview.only_lacks_outputs(report)
    }

    /// Takes in an event of `watch`. It never waits for a page to read.
    pub fn handle(&self, event: &WatchEvent) {
        match event {
            WatchEvent::Loaded(graph, control) => self.preview.loaded(graph, control),
            WatchEvent::Started(control) => self.preview.inspector.wait_for_shared_solves(control),
            WatchEvent::Finished(report) => self.preview.finished(report),
            WatchEvent::Problem(_) => {}
        }
    }
}
