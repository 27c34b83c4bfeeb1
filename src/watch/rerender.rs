//! The loop that loads each save and renders it.

use super::file_watcher::FileWatcher;
use crate::eval::batch::{self, Batch, BatchEvent};
use crate::eval::{Control, Engine, Report};
use crate::graph::{Diagnostic, Graph, GraphText};
use landloom_core::sync::lock;
use std::path::Path;
use std::sync::{Arc, Mutex, Weak, mpsc};

pub enum WatchEvent<'a> {
    /// A save loaded. The control lives for as long as its render is queued or running.
    Loaded(&'a Graph, &'a Arc<Control>),
    Started(&'a Arc<Control>),
    /// A render ended, or a save was broken. One that a later save overtook is not reported.
    Finished(&'a Report),
    Problem(&'a [Diagnostic]),
}

/// Runs `batch` on the graph at `path`, now and after every save, until the process ends.
pub fn run(engine: &Engine, path: &Path, batch: &Batch, poll: bool, notify: &(dyn Fn(WatchEvent) + Sync)) -> ! {
    let (sender, saves) = mpsc::channel::<(Graph, Arc<Control>)>();
    // Held to stop renders and to report one, so that no report comes after that of a later save.
    let renders = &Mutex::new(Vec::<Weak<Control>>::new());
    std::thread::scope(|scope| {
        scope.spawn(move || {
            for (graph, control) in saves.iter().filter(|(_, control)| !control.is_stopped()) {
                notify(WatchEvent::Started(&control));
                let batch = Batch { texts: vec![graph.text().clone()], ..batch.clone() };
                let first = batch.seeds.is_none().then_some(graph);
                let result = batch::run(&batch, first, engine, &control, &|event| {
                    let _in_order = lock(renders);
                    if let BatchEvent::Finished(report) = event
                        && !control.is_stopped()
                    {
                        notify(WatchEvent::Finished(report));
                    }
                });
                if let Err(error) = result
                    && !control.is_stopped()
                {
                    notify(WatchEvent::Problem(error.diagnostics()));
                }
            }
        });

        let mut watcher = FileWatcher::new(poll);
        let mut paths = vec![path.to_path_buf()];
        loop {
            // Files are watched before they are read, so that no save falls in between.
            notify(WatchEvent::Problem(watcher.watch(&paths).as_slice()));
            let text = GraphText::read(path);
            let graph = batch.loader.bind(&text);
            let read = text.paths();
            if !read.iter().all(|path| paths.contains(path)) {
                paths = read;
                continue;
            }
            watcher.keep_only(&read);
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
                    notify(WatchEvent::Loaded(&graph, &control));
                    let _ = sender.send((graph, control));
                }
                Err(error) => {
                    notify(WatchEvent::Finished(&Report::failed(&text.name, batch.loader.overrides.seed, error)))
                }
            }
            drop(renders);
            watcher.wait();
        }
    })
}
