//! Writing a graph's outputs.
//!
//! `jobs` lists the files and `places` checks where they land. `strategy` decides whether a frame
//! is computed whole or in bands, `stream` feeds the writers, and `fresh` spares files that are up to date.

mod fresh;
mod jobs;
mod manifest;
mod measure;
mod places;
mod strategy;
mod stream;
mod write;

pub(super) use fresh::Written;
pub(super) use jobs::Work;
pub(super) use places::Places;

use super::evaluation::{Evaluation, Run};
use super::report::{Report, milliseconds};
use crate::graph::{Error, Scene, needed, reason};
use std::path::{Path, PathBuf};
use std::time::Instant;

/// How each output is cut into files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tiling {
    pub size: usize,
    pub overlap: usize,
}

/// One of several processes that divide the work between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub fn takes(self, item: usize) -> bool {
        item % self.count == self.index
    }
}

/// Where and how a graph's outputs are written.
#[derive(Clone, Debug)]
pub struct Render {
    pub(crate) folder: PathBuf,
    pub(crate) tiling: Option<Tiling>,
    /// Divides the tiles.
    pub(crate) shard: Option<Shard>,
}

impl Render {
    /// Writes under this folder, which is made if need be. A graph cannot write outside it.
    pub fn to_folder(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), tiling: None, shard: None }
    }

    /// Cuts each output into files of `size` pixels square that share `overlap` pixels with their neighbours.
    #[must_use]
    pub fn tiles(self, size: usize, overlap: usize) -> Self {
        Self { tiling: Some(Tiling { size, overlap }), ..self }
    }
}

pub(super) fn unwritable(path: &Path, error: &std::io::Error) -> Error {
    landloom_core::Error::new(format!("cannot write `{}`: {}", path.display(), reason(error))).into()
}

/// Lists the files, and finds all that would stop them being written, before any work.
pub(super) fn prepare(run: &Run, render: &Render) -> Result<Work, Error> {
    let work = Work::new(run.graph, render)?;
    let mut places = Places::default();
    places.add_inputs(run.graph);
    places.add_outputs(run.graph, render, &work, 0).map_err(|clash| clash.error)?;
    let evaluation = Evaluation { run, scene: run.graph.first() };
    // The first tile is a full one, and the last unit holds what is not tiled.
    for unit in work.units.first().into_iter().chain(work.units[1.min(work.units.len())..].last()) {
        let first_frame: Vec<_> = unit.iter().filter(|job| job.frames.start == 0).collect();
        for jobs in first_frame.chunks(write::MOST_WRITERS) {
            strategy::choose(evaluation, &jobs.iter().map(|job| job.reader()).collect::<Vec<_>>())?;
        }
    }
    for (step, link) in jobs::measured(evaluation.scene) {
        strategy::choose(evaluation, &[measure::reader(evaluation.scene, step, link)])?;
    }
    Ok(work)
}

/// Writes the outputs, if told where, and then calls `after` while the render's solutions are still at hand.
pub(super) fn render(mut run: Run, render: Option<&Render>, after: impl FnOnce(&Run) -> Result<(), Error>) -> Report {
    let (start, graph) = (Instant::now(), run.graph);
    let mut report = Report {
        graph: graph.text().name.clone(),
        seed: Some(graph.seed()),
        warnings: graph.warnings().to_vec(),
        ..Report::default()
    };
    let result =
        render.map_or(Ok(()), |render| write_outputs(&mut run, render, &mut report)).and_then(|()| after(&run));
    report.errors = result.err().map_or(Vec::new(), |error| error.0);
    report.ok = report.errors.is_empty();
    if !run.engine.retain {
        run.engine.memory.forget(|key| run.reused.contains(&key) && !run.batch.contains(&key));
    }
    run.tally.finish(graph.first(), &mut report);
    report.warnings.extend(run.engine.disk.as_ref().and_then(|disk| disk.warning()));
    report.ms = milliseconds(start.elapsed().as_secs_f64());
    report
}

fn write_outputs(run: &mut Run, render: &Render, report: &mut Report) -> Result<(), Error> {
    let (work, scene) = (prepare(run, render)?, run.graph.first());
    if work.units.is_empty() {
        let hint = "add a node such as `ImageOut(input: \"..\", path: \"height.png\")`, or pick one with `--node NAME --to FILE`";
        let error = landloom_core::Error::new(format!("`{}` writes no files", report.graph)).hint(hint);
        return Err(scene.files.locate(error.at(scene.outline.inclusions[0].document.span), []).into());
    }
    report.notes.extend(coarse_grids(scene));
    // What is measured for `range: Auto` is wanted again to be written.
    run.reused.extend(jobs::measured(scene).map(|(_, link)| scene.steps[link.step].key));
    write::all(run, render, &work, &mut report.outputs)
}

/// Says, once for all of them, which nodes were solved on a coarser grid than the output's.
fn coarse_grids(scene: &Scene) -> Option<String> {
    let maps = scene.outputs.iter().map(|output| output.step).filter(|&step| scene.steps[step].canvas.is_none());
    let used = scene
        .steps
        .iter()
        .zip(needed(scene, maps))
        .filter_map(|(step, needed)| step.solve.filter(|_| needed).map(|solve| (step, solve)));
    let coarse: Vec<_> =
        used.filter(|(_, solve)| solve.gridded && solve.grid.cell > scene.map.grid().cell * 1.001).collect();
    let cells = coarse.iter().map(|(_, solve)| solve.grid.rect.width.max(solve.grid.rect.height)).min()?;
    let names: Vec<_> =
        coarse.iter().take(3).map(|(step, _)| format!("`{}`", scene.outline.name(step.label))).collect();
    let more =
        if coarse.len() > names.len() { format!(" and {} more", coarse.len() - names.len()) } else { String::new() };
    let [width, height] = scene.map.pixels;
    Some(format!(
        "the output, {width} x {height}, is finer than the {cells}-cell grid of {}{more}; `resolution` sets the cells on that grid's longer side",
        names.join(", ")
    ))
}
