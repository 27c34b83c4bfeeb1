//! One render, from its list of files to its report.

use super::jobs::{self, JobList};
use super::options::Render;
use super::paths::PathClaims;
use super::{bands, measure, writers};
use crate::eval::evaluation::Evaluation;
use crate::eval::report::{Report, milliseconds};
use crate::eval::state::RenderState;
use crate::graph::{Error, Scene, Step};
use landloom_core::{Context, Error as CoreError};
use std::time::Instant;

/// Lists the files, and finds all that would stop them being written, before any is opened.
pub fn prepare(state: &RenderState, render: &Render) -> Result<JobList, Error> {
    let job_list = list_jobs(state, render)?;
    let scene = state.graph.first();
    let outputs: Vec<_> = scene.outputs.iter().map(|output| output.step).collect();
    Evaluation { state, scene }.fit(&outputs, || check_memory(state, &job_list))?;
    Ok(job_list)
}

/// The same, but for the check of memory.
pub fn list_jobs(state: &RenderState, render: &Render) -> Result<JobList, Error> {
    // Writers size their work by `rayon::current_num_threads`, so they are asked from within the pool.
    state.resources.pool.install(|| {
        let job_list = JobList::new(state.graph, render)?;
        let mut claims = PathClaims::default();
        claims.add_inputs(state.graph);
        claims.add_outputs(state.graph, render, &job_list, 0).map_err(|clash| clash.error)?;
        Ok(job_list)
    })
}

/// Refuses jobs that the render's budget cannot hold, even in bands.
pub fn check_memory(state: &RenderState, job_list: &JobList) -> Result<(), Error> {
    let evaluation = Evaluation { state, scene: state.graph.first() };
    // The first tile is a full one, and the last unit holds what is not tiled.
    for unit in job_list.units.first().into_iter().chain(job_list.units[1.min(job_list.units.len())..].last()) {
        let first_frame: Vec<_> = unit.iter().filter(|job| job.frames.start == 0).collect();
        for jobs in first_frame.chunks(writers::MOST_WRITERS) {
            bands::choose(evaluation, &jobs.iter().map(|job| job.reader(evaluation.scene)).collect::<Vec<_>>())?;
        }
    }
    for (step, link) in jobs::measured(evaluation.scene) {
        bands::choose(evaluation, &[measure::reader(evaluation.scene.grid(step), step, link)])?;
    }
    Ok(())
}

/// Writes the outputs, if told where, and then calls `after` while the render's solutions are still at hand.
pub fn render(
    mut state: RenderState,
    render: Option<&Render>,
    after: impl FnOnce(&RenderState) -> Result<(), Error>,
) -> Report {
    let start = Instant::now();
    let graph = state.graph;
    let mut report = Report {
        graph: graph.text().name.clone(),
        seed: Some(graph.seed()),
        warnings: graph.warnings().to_vec(),
        ..Report::default()
    };
    let result =
        render.map_or(Ok(()), |render| write_outputs(&mut state, render, &mut report)).and_then(|()| after(&state));
    report.errors = result.err().map_or(Vec::new(), |error| error.0);
    report.ok = report.errors.is_empty();
    state.cache.release();
    state.tally.finish(graph.first(), &mut report);
    report.warnings.extend(state.resources.disk.as_ref().and_then(|disk| disk.warning()));
    report.ms = milliseconds(start.elapsed().as_secs_f64());
    report
}

fn write_outputs(state: &mut RenderState, render: &Render, report: &mut Report) -> Result<(), Error> {
    let job_list = prepare(state, render)?;
    let scene = state.graph.first();
    if job_list.units.is_empty() {
        let hint = "add a node such as `ImageOut(input: \"..\", path: \"height.png\")`, or pick one with `--node NAME --to FILE`";
        let error = CoreError::new(format!("`{}` writes no files", report.graph)).hint(hint);
        return Err(scene.files.locate(error.at(scene.outline.document().span), []).into());
    }
    report.notes.extend(state.resources.pool.install(|| coarse_grids(scene)));
    // What is measured for `range: Auto` is wanted again to be written.
    state.cache.reused.extend(jobs::measured(scene).map(|(_, link)| scene.steps[link.step].key));
    writers::all(state, render, &job_list, &mut report.outputs)
}

/// One note that lists the nodes solved on a coarser grid than the output's.
fn coarse_grids(scene: &Scene) -> Option<String> {
    let maps = scene.outputs.iter().map(|output| output.step).filter(|&step| scene.steps[step].canvas.is_none());
    // What a pyramid reads is meant to be coarse.
    let used = scene
        .steps
        .iter()
        .zip(scene.upstream_through(maps, |step| step.base.is_none()))
        .filter_map(|(step, needed)| step.solve.filter(|_| needed).map(|solve| (step, solve)));
    // A node that only measures its input keeps no grid, so nothing of it is coarse.
    let keeps_grid = |step: &Step, grid| {
        step.node.solver().is_some_and(|solver| solver.memory(&Context::new(grid, &step.settings)).solution > 0)
    };
    let coarse: Vec<_> = used
        .filter(|(_, solve)| solve.gridded && solve.grid.cell > scene.map.grid().cell * 1.001)
        .filter(|(step, solve)| solve.grid.rect.area() > 1 && keeps_grid(step, solve.grid))
        .collect();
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
