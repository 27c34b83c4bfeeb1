//! Runs the jobs: opens their writers, feeds them frame by frame, and gives the files their names.

use super::jobs::{Job, JobList};
use super::options::Render;
use super::{manifest, measure, resume, sidecar, stream};
use crate::eval::atomic_file::{self, AtomicFile, unwritable, write_whole};
use crate::eval::evaluation::Evaluation;
use crate::eval::report::Status;
use crate::eval::run::Observer;
use crate::eval::state::RenderState;
use crate::graph::{Error, StepId};
use landloom_core::kernel::{Input, OutputFile, Remark, Writer};
use landloom_core::sync::lock;
use landloom_core::{Context, Rect};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{self, Seek, Write};
use std::path::PathBuf;
use std::sync::Mutex;

/// The most outputs that are fed at once, since each holds files open.
pub const MOST_WRITERS: usize = 64;

/// The range that each output step asked for, found when first needed.
type MeasuredRanges = HashMap<StepId, [f32; 2]>;

fn range(state: &RenderState, ranges: &mut MeasuredRanges, job: &Job) -> Result<[f32; 2], Error> {
    if let Some(range) = ranges.get(&job.step) {
        return Ok(*range);
    }
    let range = measure::range(state, job.step, job.source, job.tile.is_some())?;
    Ok(*ranges.entry(job.step).or_insert(range))
}

/// Adds to `outputs` as units are finished, so a failure still lists what it leaves.
pub fn all(state: &RenderState, render: &Render, job_list: &JobList, outputs: &mut Vec<PathBuf>) -> Result<(), Error> {
    let mine: Vec<_> = job_list
        .units
        .iter()
        .enumerate()
        .filter(|(number, _)| render.shard.is_none_or(|shard| shard.takes(*number)))
        .collect();
    let mut ranges = MeasuredRanges::new();
    for (done, (_, unit)) in mine.iter().enumerate() {
        let advance =
            |share: f64| state.control.advance(|progress| progress.written = (done as f64 + share) / mine.len() as f64);
        let stale: Vec<_> = unit.iter().filter(|job| !is_up_to_date(state, job)).collect();
        let open = stale.into_iter().map(|job| Ok(Mutex::new(OpenJob::new(job, range(state, &mut ranges, job)?))));
        write_unit(state, open.collect::<Result<_, Error>>()?, advance)?;
        unit.iter().try_for_each(|job| sidecar::refresh(job, state.graph, job_list))?;
        outputs.extend(unit.iter().flat_map(|job| job.paths.iter().cloned()));
    }

    let mut tiled = BTreeMap::<_, Vec<_>>::new();
    job_list
        .jobs()
        .filter(|job| job.tile.is_some())
        .for_each(|job| tiled.entry(manifest::path(job)).or_default().push(job));
    for ((path, jobs), tiling) in tiled.into_iter().zip(render.tiling.into_iter().cycle()) {
        let scene = state.graph.scene(jobs[0].frames.start)?;
        let range = range(state, &mut ranges, jobs[0])?;
        let text = state.resources.pool.install(|| manifest::text(&scene, &jobs, tiling, range));
        write_whole(&path, text.as_bytes()).map_err(|error| unwritable(&path, &error))?;
        outputs.push(path);
    }
    Ok(())
}

fn is_up_to_date(state: &RenderState, job: &Job) -> bool {
    let remarks = state
        .resources
        .written
        .remarks(job.key, &job.paths)
        .or_else(|| (job.tile.is_some() && resume::tile_is_done(job)).then(Vec::new));
    let Some(remarks) = remarks else { return false };
    remarks.into_iter().for_each(|remark| state.tally.remark(job.step, remark));
    state.tally.mark(job.step, Status::Cached);
    true
}

fn write_unit(state: &RenderState, jobs: Vec<Mutex<OpenJob>>, advance: impl Fn(f64)) -> Result<(), Error> {
    let mut by_frame = BTreeMap::<u32, Vec<_>>::new();
    for open in &jobs {
        lock(open).job.frames.clone().for_each(|frame| by_frame.entry(frame).or_default().push(open));
    }
    for (done, (&frame, active)) in by_frame.iter().enumerate() {
        let scene = state.graph.scene(frame)?;
        let evaluation = Evaluation { state, scene: &scene };
        for active in active.chunks(MOST_WRITERS) {
            // Opening first finds an unwritable folder before any work is done.
            state.resources.pool.install(|| active.iter().try_for_each(|open| lock(open).start(evaluation)))?;
            let readers = || active.iter().map(|open| lock(open).job.reader(&scene)).collect();
            let take = |reader: usize, band, inputs: &[Input]| lock(active[reader]).write(evaluation, band, inputs);
            stream::feed(evaluation, readers, take, |share| advance((done as f64 + share) / by_frame.len() as f64))?;
            let ending = active.par_iter().filter(|open| lock(open).job.frames.end == frame + 1);
            state.resources.pool.install(|| ending.try_for_each(|open| lock(open).finish(evaluation)))?;
        }
        state.next_frame();
        advance((done + 1) as f64 / by_frame.len() as f64);
    }
    state.control.checkpoint()?;
    let files = jobs.iter().flat_map(|open| std::mem::take(&mut lock(open).files)).collect();
    atomic_file::commit(files).map_err(|(path, error)| unwritable(&path, &error))?;
    for mut open in jobs.iter().map(lock) {
        if open.job.tile.is_some() {
            resume::mark_tile_done(open.job);
        }
        if state.resources.retain {
            let job = open.job;
            state.resources.written.add(job.key, &job.paths, std::mem::take(&mut open.remarks));
        }
    }
    Ok(())
}

/// A job whose files are being written.
struct OpenJob<'a> {
    job: &'a Job,
    measured: [f32; 2],
    files: Vec<AtomicFile>,
    writer: Option<Box<dyn Writer>>,
    remarks: Vec<Remark>,
}

impl<'a> OpenJob<'a> {
    fn new(job: &'a Job, measured: [f32; 2]) -> Self {
        Self { job, measured, files: Vec::new(), writer: None, remarks: Vec::new() }
    }

    fn call<T>(
        &mut self,
        evaluation: Evaluation,
        work: impl FnOnce(Context) -> landloom_core::Result<T>,
    ) -> Result<T, Error> {
        let observer = Observer::new(evaluation.state, evaluation.scene, self.job.step, self.job.key);
        let value = observer.call(|| {
            work(Context {
                simd: evaluation.state.resources.simd,
                monitor: &observer,
                ..self.job.context(evaluation.scene)
            })
        })?;
        self.remarks.extend(observer.finish().1);
        Ok(value)
    }

    fn start(&mut self, evaluation: Evaluation) -> Result<(), Error> {
        if self.writer.is_some() {
            return Ok(());
        }
        let job = self.job;
        let measured = self.measured;
        let mut targets: Vec<Box<dyn OutputFile>> = Vec::new();
        for path in &job.paths {
            // `--to` is an ordinary path, so a link there is written through.
            let real = path.canonicalize().ok().filter(|_| evaluation.state.graph.exports());
            let (pending, file) =
                AtomicFile::create(real.as_ref().unwrap_or(path)).map_err(|error| unwritable(path, &error))?;
            self.files.push(pending);
            targets.push(Box::new(NamedFile { file, path: path.clone() }));
        }
        self.writer = Some(self.call(evaluation, |cx| {
            job.ask(evaluation.scene, &cx, measured, |output, job| output.open(job, targets))
        })?);
        Ok(())
    }

    fn write(&mut self, evaluation: Evaluation, band: Rect, inputs: &[Input]) -> Result<(), Error> {
        let Some(mut writer) = self.writer.take() else { return Ok(()) };
        self.call(evaluation, |cx| writer.write(&Context { grid: cx.grid.window(band), inputs, ..cx }))?;
        self.writer = Some(writer);
        Ok(())
    }

    fn finish(&mut self, evaluation: Evaluation) -> Result<(), Error> {
        self.writer.take().map_or(Ok(()), |writer| self.call(evaluation, |cx| writer.finish(&cx)))
    }
}

/// A file whose errors say which it is.
struct NamedFile {
    file: File,
    path: PathBuf,
}

impl NamedFile {
    fn explain(&self, error: io::Error) -> io::Error {
        io::Error::new(error.kind(), unwritable(&self.path, &error).0[0].message())
    }
}

impl Write for NamedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| self.explain(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Seek for NamedFile {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.file.seek(to).map_err(|error| self.explain(error))
    }
}
