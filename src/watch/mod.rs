//! Rendering again whenever a file that the graph reads is saved.

mod follower;

use crate::eval::batch::{self, Batch};
use crate::eval::{Control, Engine, Report};
use crate::graph::{Diagnostic, Graph, Text};
use follower::Follower;
use landloom_core::sync::lock;
use std::path::Path;
use std::sync::{Arc, Mutex, Weak, mpsc};

/// What watching has to tell.
pub enum Event<'a> {
    /// A save loaded. The control lives for as long as its render is queued or running.
    Loaded(&'a Graph, &'a Arc<Control>),
    Started(&'a Arc<Control>),
    /// A render ended, or a save was broken. One that a later save overtook is not told.
    Finished(&'a Report),
    Problem(&'a [Diagnostic]),
}

/// Runs `batch` on the graph at `path`, now and after every save, until the process ends.
pub fn run(engine: &Engine, path: &Path, batch: &Batch, poll: bool, tell: &(dyn Fn(Event) + Sync)) -> ! {
    let (sender, saves) = mpsc::channel::<(Text, Arc<Control>)>();
    // Held to stop renders and to report one, so that no report comes after that of a later save.
    let renders = &Mutex::new(Vec::<Weak<Control>>::new());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            for (text, control) in saves.iter().filter(|(_, control)| !control.is_stopped()) {
                tell(Event::Started(&control));
                let result = Batch { texts: vec![text], ..batch.clone() }.run(engine, &control, &|event| {
                    let _in_order = lock(renders);
                    if let (batch::Event::Finished(report), false) = (event, control.is_stopped()) {
                        tell(Event::Finished(report));
                    }
                });
                if let (Err(error), false) = (result, control.is_stopped()) {
                    tell(Event::Problem(error.diagnostics()));
                }
            }
        });

        let mut follower = Follower::new(poll);
        let mut paths = vec![path.to_path_buf()];
        loop {
            // Files are followed before they are read, so that no save falls in between.
            tell(Event::Problem(follower.follow(&paths).as_slice()));
            let text = Text::read(path);
            let graph = batch.loader.bind(&text);
            let read = text.paths();
            if !read.iter().all(|path| paths.contains(path)) {
                paths = read;
                continue;
            }
            follower.keep_only(&read);
            paths = read;

            let mut renders = lock(renders);
            renders.retain(|control| control.strong_count() > 0);
            for control in renders.iter().filter_map(Weak::upgrade) {
                // A broken save is soon mended, so what is running may finish for the cache.
                control.stop(graph.as_ref().ok().map(|graph| graph.first().keys().collect()));
            }
            match graph {
                Ok(graph) => {
                    let control = Arc::default();
                    renders.push(Arc::downgrade(&control));
                    tell(Event::Loaded(&graph, &control));
                    let _ = sender.send((text, control));
                }
                Err(error) => tell(Event::Finished(&Report::failed(&text.name, batch.loader.overrides.seed, error))),
            }
            drop(renders);
            follower.wait();
        }
    })
}
