//! What is pushed to a page, as server-sent events.

use super::outline::MOST_NODES;
use super::studio::Studio;
use crate::{Diagnostic, NodeReport, Report};
use http_body_util::channel::{Channel, Sender};
use hyper::body::Bytes;
use serde::Serialize;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(100);
/// Only a write shows that a page has gone.
const HEARTBEAT: Duration = Duration::from_secs(5);
const NOTHING: &str = ":\n\n";

#[derive(Clone, Serialize)]
pub struct Problem {
    warning: bool,
    /// As the terminal shows it, with the source line.
    text: String,
}

impl Problem {
    pub fn list(diagnostics: &[Diagnostic]) -> Vec<Self> {
        diagnostics.iter().map(|found| Self { warning: found.warning, text: found.to_string() }).collect()
    }
}

/// The state of the file.
#[derive(Default, Serialize)]
pub struct News {
    /// Counts the saves that loaded.
    pub revision: u64,
    pub problems: Vec<Problem>,
    /// What became of each node in the render of the last of them, once that has ended.
    pub nodes: Vec<NodeReport>,
}

impl News {
    pub fn add(&mut self, report: &Report) {
        self.problems = [Problem::list(&report.errors), Problem::list(&report.warnings)].concat();
        if !report.nodes.is_empty() {
            self.nodes = shown(&report.nodes);
        }
    }
}

/// The nodes that the page has a place for: the graph's own.
pub fn shown(nodes: &[NodeReport]) -> Vec<NodeReport> {
    nodes.iter().take(MOST_NODES).take_while(|node| !node.name.contains('/')).cloned().collect()
}

fn event(name: &str, data: &impl Serialize) -> String {
    format!("event: {name}\ndata: {}\n\n", serde_json::to_string(data).unwrap_or_default())
}

/// A body that tells the news now and whenever it changes, and the progress of long work.
pub fn stream(studio: Arc<Studio>) -> Channel<Bytes, Infallible> {
    let (sender, body) = Channel::new(1);
    tokio::spawn(feed(studio, sender));
    body
}

async fn feed(studio: Arc<Studio>, mut page: Sender<Bytes, Infallible>) {
    let (mut news, mut progress, mut text) = (studio.news.subscribe(), None, String::from(NOTHING));
    news.mark_changed();
    while page.send_data(std::mem::take(&mut text).into()).await.is_ok() {
        let since = Instant::now();
        while text.is_empty() {
            if tokio::time::timeout(TICK, news.changed()).await.is_ok() {
                text += &event("news", &*news.borrow_and_update());
            }
            let now = studio.progress();
            if now != progress {
                text += &event("progress", &now);
                progress = now;
            }
            if since.elapsed() > HEARTBEAT {
                text += NOTHING;
            }
        }
    }
}
