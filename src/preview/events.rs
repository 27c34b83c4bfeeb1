//! What is pushed to a page, as server-sent events.

use super::state::PreviewState;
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

fn event(name: &str, data: &impl Serialize) -> String {
    format!("event: {name}\ndata: {}\n\n", serde_json::to_string(data).unwrap_or_default())
}

/// A body that sends the latest update now and whenever it changes, and the progress of long work.
pub fn stream(preview: Arc<PreviewState>) -> Channel<Bytes, Infallible> {
    let (sender, body) = Channel::new(1);
    tokio::spawn(feed(preview, sender));
    body
}

async fn feed(preview: Arc<PreviewState>, mut page: Sender<Bytes, Infallible>) {
    let mut updates = preview.updates.subscribe();
    let mut progress = None;
    let mut text = String::from(NOTHING);
    updates.mark_changed();
    while page.send_data(std::mem::take(&mut text).into()).await.is_ok() {
        let since = Instant::now();
        while text.is_empty() {
            if tokio::time::timeout(TICK, updates.changed()).await.is_ok() {
                text += &event("news", &*updates.borrow_and_update());
            }
            let now = preview.progress();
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
