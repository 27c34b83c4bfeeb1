//! Runs the renders of a batch, side by side if they are small.

use super::contact_sheet::ContactSheet;
use super::list::Batch;
use super::preflight::BatchPlan;
use super::shared_keys::SharedKeys;
use crate::eval::state::RenderState;
use crate::eval::{Control, Engine, Report, write};
use crate::graph::{Error, Graph};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use std::sync::Mutex;

pub enum BatchEvent<'a> {
    /// How many renders this process will do.
    Planned(usize),
    Finished(&'a Report),
}

/// Runs every render, whatever becomes of the others. It fails as a whole only if the contact sheet does.
///
/// `first` is the graph of the first render, if the caller has loaded it.
pub fn run(
    batch: &Batch,
    first: Option<Graph>,
    engine: &Engine,
    control: &Control,
    notify: &(dyn Fn(BatchEvent) + Sync),
) -> Result<(), Error> {
    let resources = &engine.resources;
    let BatchPlan { graphs, uses, clashes, side_by_side } = BatchPlan::new(batch, resources, first)?;
    let mine: Vec<_> = (0..batch.len()).filter(|&number| batch.is_mine(number)).collect();
    notify(BatchEvent::Planned(mine.len()));
    let failed = |number: usize, error: Error| {
        let (text, seed) = batch.item(number);
        Report::failed(&text.name, seed, error)
    };
    if !clashes.is_empty() && batch.sheet.is_none() {
        let skipped = Error::from(CoreError::new("nothing was rendered, because outputs of this run collide"));
        for number in mine {
            notify(BatchEvent::Finished(&failed(number, clashes.get(&number).unwrap_or(&skipped).clone())));
        }
        return Ok(());
    }

    let workers = if side_by_side { resources.threads().min(mine.len()) } else { 1 };
    let budget = if workers > 1 { resources.budget / 2 / workers as u64 } else { resources.budget };
    let sheet = batch.sheet.as_ref().map(|_| ContactSheet::new(mine.len(), batch.texts.len() > 1));
    let shared_keys = SharedKeys::new(uses);
    let render = |place: usize, number: usize| {
        let graph = match graphs.take(batch, number) {
            Ok(graph) => graph,
            Err(error) => return failed(number, error),
        };
        let shared = shared_keys.claim(&graph);
        let mut state = RenderState::with_budget(resources, &graph, control, budget);
        state.sharded = batch.render.shard.is_some();
        state.cache.reused.extend(&shared);
        state.cache.shared.clone_from(&shared);
        let add_to_sheet = |state: &RenderState| sheet.as_ref().map_or(Ok(()), |sheet| sheet.add(place, state));
        let collides = clashes.contains_key(&number);
        let mut report = write::render(state, (!collides).then(|| batch.render(number)).as_ref(), add_to_sheet);
        if collides {
            report.notes.push("only the sheet is written; put `{seed}` in the outputs' paths to get them too".into());
        }
        let unused = shared_keys.release(&shared);
        if !resources.retain {
            resources.memory.forget(|key| unused.contains(&key));
        }
        report
    };
    let queue = Mutex::new(mine.iter().enumerate());
    let work = || {
        while let Some((place, &number)) = { lock(&queue).next().filter(|_| !control.is_stopped()) } {
            notify(BatchEvent::Finished(&render(place, number)));
        }
    };
    std::thread::scope(|scope| {
        (1..workers).for_each(|_| drop(scope.spawn(work)));
        work();
    });
    control.checkpoint()?;
    sheet.zip(batch.sheet.as_ref()).map_or(Ok(()), |(sheet, path)| sheet.write(path))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Render;
    use crate::graph::{GraphText, Loader};
    use landloom_core::{Context, Kernel, ViewMut, node};
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    static LOADS: AtomicUsize = AtomicUsize::new(0);

    node! {
        /// Counts the times that it is loaded.
        struct Counter: Kernel {}
        outputs {
            /// Zero.
            value: Field;
        }
        example ""
    }

    impl Kernel for Counter {
        fn check(&self, _: &Context) -> landloom_core::Result {
            LOADS.fetch_add(1, Relaxed);
            Ok(())
        }

        fn fill(&self, _: &Context, out: &mut ViewMut) -> landloom_core::Result {
            out.rows().for_each(|row| row.fill(0.0));
            Ok(())
        }
    }

    /// How many loads it takes to render two graphs with 100 seeds each.
    fn loads(memory: u64) -> usize {
        let folder = tempfile::tempdir().unwrap();
        let text =
            r#"Graph(size: (4, 4), nodes: { "n": Counter(), "out": ImageOut(input: "n", path: "{graph}{seed}.npy") })"#;
        let batch = Batch {
            texts: ["a", "b"].map(|name| GraphText::from_string(name, Ok(text.into()))).into(),
            loader: Loader::new().register(Counter::KIND),
            seeds: Some(1..=100),
            render: Render::to_folder(folder.path()),
            sheet: None,
        };
        let engine = Engine::builder().threads(2).memory(memory).build().unwrap();
        run(&batch, None, &engine, &Control::default(), &|_| ()).unwrap();
        assert_eq!(folder.path().read_dir().unwrap().count(), 200);
        LOADS.swap(0, Relaxed)
    }

    #[test]
    fn each_graph_is_loaded_once_while_there_is_room_to_keep_it() {
        assert_eq!(loads(1 << 30), 200);
        assert!((201..400).contains(&loads(8 << 20)));
    }
}
