//! The live preview: a page in the browser that follows `watch`.
//!
//! The page holds what the user has chosen and sends it with each request. `server` checks a request
//! and routes it; `studio` holds the last good graph and answers with an `outline` or a `picture`.

mod assets;
mod dials;
mod edits;
mod events;
mod outline;
mod picture;
mod server;
mod studio;

use crate::graph::{Error, Loader};
use crate::{Engine, Report, watch};
use std::net::SocketAddr;
use std::sync::Arc;
use studio::Studio;

/// The same from run to run, so that an open page finds the next one.
pub const USUAL_PORT: u16 = 8437;

/// A running server.
pub struct Preview {
    pub address: SocketAddr,
    studio: Arc<Studio>,
}

impl Preview {
    /// Serves on the loopback address until the process ends. Port 0 is any free one.
    pub fn start(engine: Arc<Engine>, loader: Loader, port: u16) -> Result<Self, Error> {
        let studio = Arc::new(Studio::new(engine, loader)?);
        Ok(Self { address: server::start(studio.clone(), port)?, studio })
    }

    /// Whether a render's only fault is to have no output node.
    pub fn excuses(&self, report: &Report) -> bool {
        self.studio.excuses(report)
    }

    /// Follows what watching has to tell. It never waits for a page to read.
    pub fn hear(&self, event: &watch::Event) {
        match event {
            watch::Event::Loaded(graph, control) => self.studio.loaded(graph, control),
            watch::Event::Started(control) => self.studio.looker.hand_over(control),
            watch::Event::Finished(report) => self.studio.finished(report),
            watch::Event::Problem(_) => {}
        }
    }
}
