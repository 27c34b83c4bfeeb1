//! The progress bar, shown for long work and only on a terminal.

use crate::eval::Control;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use landloom_core::sync::lock;
use std::io::IsTerminal;
use std::sync::{Arc, Mutex, Once, Weak};
use std::time::{Duration, Instant};

/// Work that is over sooner shows no bar.
const DELAY: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);
const STEPS: f64 = 1000.0;

struct TrackedBatch {
    control: Weak<Control>,
    since: Instant,
    /// Renders done, of how many.
    renders: (usize, usize),
}

static TRACKED: Mutex<Option<TrackedBatch>> = Mutex::new(None);
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Shows the progress of a batch for as long as its control lives.
pub fn track(control: &Arc<Control>) {
    static START: Once = Once::new();
    static DRAWER: Mutex<Option<std::thread::Thread>> = Mutex::new(None);
    if std::io::stderr().is_terminal() {
        *lock(&TRACKED) =
            Some(TrackedBatch { control: Arc::downgrade(control), since: Instant::now(), renders: (0, 1) });
        START.call_once(|| *lock(&DRAWER) = Some(std::thread::spawn(draw).thread().clone()));
        lock(&DRAWER).iter().for_each(std::thread::Thread::unpark);
    }
}

pub fn count_renders(change: impl FnOnce(&mut (usize, usize))) {
    lock(&TRACKED).as_mut().map(|tracked| &mut tracked.renders).map(change);
}

/// Runs `print` with the bar out of the way.
pub fn hidden(print: impl FnOnce()) {
    match &*lock(&BAR) {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

pub fn clear() {
    *lock(&TRACKED) = None;
    lock(&BAR).take().iter().for_each(ProgressBar::finish_and_clear);
}

/// What to show: renders if several have begun to finish, or else the running node, or else writing.
fn state(tracked: &TrackedBatch) -> Option<(String, f64)> {
    let progress = tracked.control.upgrade()?.progress();
    let (done, renders) = tracked.renders;
    Some(match progress.node {
        _ if renders > 1 && done > 0 => (format!("{done} of {renders} renders"), done as f64 / renders as f64),
        Some(node) if progress.written == 0.0 => node,
        _ => ("writing".into(), progress.written),
    })
}

fn draw() {
    let style = ProgressStyle::with_template("{msg:24!} [{bar:30}] {percent:>3}%{prefix}")
        .map(|style| style.progress_chars("=> "));
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    // When the present measure was first seen, and where it stood.
    let mut first = (Instant::now(), f64::INFINITY);
    loop {
        let tracked = lock(&TRACKED);
        let state = tracked.as_ref().and_then(|tracked| Some((state(tracked)?, tracked.since.elapsed() > DELAY)));
        let mut shown = lock(&BAR);
        if let Some(((name, fraction), true)) = &state {
            let bar = shown.get_or_insert_with(|| ProgressBar::new(STEPS as u64).with_style(style.clone()));
            if *fraction < first.1 || ((fraction * STEPS) as u64) < bar.position() {
                first = (Instant::now(), *fraction);
            }
            let left =
                Duration::try_from_secs_f64(first.0.elapsed().as_secs_f64() * (1.0 - fraction) / (fraction - first.1));
            bar.set_prefix(left.map_or(String::new(), |left| format!(", {:#} left", HumanDuration(left))));
            bar.set_message(name.replace(char::is_control, ""));
            bar.set_position((fraction * STEPS) as u64);
        } else if let Some(bar) = shown.take() {
            bar.finish_and_clear();
            first.1 = f64::INFINITY;
        }
        drop((shown, tracked));
        // With nothing to follow it sleeps until there is, so that an idle watch uses no processor time.
        if state.is_some() { std::thread::sleep(TICK) } else { std::thread::park() }
    }
}
