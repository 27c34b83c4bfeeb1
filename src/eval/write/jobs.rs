//! The files that a render writes: for each output, its tiles and its frames.

use super::band_reader::BandReader;
use super::options::{Render, Tiling};
use crate::graph::{Diagnostic, Error, Graph, Key, Link, MapSpec, OutputStep, Scene, StepId};
use landloom_core::declare::Slot;
use landloom_core::kernel::{self, FileLayout, FileName};
use landloom_core::{Context, Error as CoreError, Grid, Rect};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

/// Tiles times frames times outputs.
const MOST_JOBS: usize = 1_000_000;

/// One call of a writer: an output, or one tile of it, in one frame or in all.
pub struct Job {
    pub step: StepId,
    pub frames: Range<u32>,
    /// The whole output.
    pub map: Grid,
    /// The same without the columns and rows that repeat its first.
    pub source: Grid,
    pub rect: Rect,
    /// The pixels that all of the output's tiles cover.
    covered: Rect,
    /// Its column and row among the tiles, and the pixels that it shares with its neighbours.
    pub tile: Option<([usize; 2], usize)>,
    /// Where the output would be if it were not tiled.
    pub whole_path: PathBuf,
    stem: String,
    pub paths: Vec<PathBuf>,
    pub layout: FileLayout,
    /// What its files' content depends on.
    pub key: Key,
}

impl Job {
    /// What it holds depends on the lines that it writes, which may have been counted since the job was listed.
    pub fn reader(&self, scene: &Scene) -> BandReader {
        let reads_geometry = !scene.steps[self.step].input_geometry.is_empty();
        let layout = reads_geometry.then(|| self.ask_layout(scene).ok()).flatten();
        BandReader {
            step: self.step,
            only: None,
            map: self.map,
            source: self.source,
            rect: self.rect,
            feed: self.layout.feed,
            memory: layout.as_ref().unwrap_or(&self.layout).memory,
        }
    }

    fn ask_layout(&self, scene: &Scene) -> Result<FileLayout, CoreError> {
        let cx = scene.steps[self.step].estimating(self.context(scene));
        self.ask(scene, &cx, [0.0, 1.0], |writer, job| writer.layout(job))
    }

    /// Calls `question` with the job's node and the job as that node sees it.
    pub fn ask<T>(
        &self,
        scene: &Scene,
        cx: &Context,
        measured: [f32; 2],
        question: impl FnOnce(&dyn kernel::SinkInstance, &kernel::FileJob) -> T,
    ) -> T {
        let step = &scene.steps[self.step];
        let link_channels: Vec<_> = step.links.iter().map(|&link| scene.shape(link).channels()).collect();
        let frames = self.frames.len() as u32;
        let overlap = self.tile.map(|(_, overlap)| overlap);
        let job = kernel::FileJob {
            cx,
            frames,
            overlap,
            stem: &self.stem,
            measured,
            covered: self.covered,
            link_channels: &link_channels,
        };
        question(step.node.sink().expect("a job's step writes files"), &job)
    }

    /// The job's window, with no inputs.
    pub fn context<'a>(&self, scene: &'a Scene) -> Context<'a> {
        Context { grid: self.map.window(self.rect), ..Context::new(self.map, &scene.steps[self.step].settings) }
    }
}

/// Jobs, in units that are finished together: each tile, and then all that is not tiled.
pub struct JobList {
    pub units: Vec<Vec<Job>>,
}

/// Splits a path before the last dot of its file name.
fn split_extension(path: &str) -> (&str, &str) {
    let name = path.rfind(std::path::is_separator).map_or(0, |slash| slash + 1);
    path[name..].rfind('.').map_or((path, ""), |dot| (&path[..name + dot], &path[name + dot + 1..]))
}

/// Where tiles start along one side. One that would hold only overlap is left out.
fn starts(length: usize, Tiling { size, overlap }: Tiling) -> impl ExactSizeIterator<Item = usize> + Clone {
    (0..length.saturating_sub(overlap).max(1)).step_by(size - overlap)
}

/// The pixels of the map that are written.
fn shown(scene: &Scene, render: &Render) -> Result<Rect, Error> {
    let map = scene.map.grid().rect;
    match render.window {
        Some(window @ Rect { x, y, width, height }) if !map.contains(window) => {
            let message = format!(
                "the window {x},{y},{width}x{height} is not within the map, which is {} x {} pixels",
                map.width, map.height
            );
            let hint = match (map.width.checked_sub(width), map.height.checked_sub(height)) {
                (Some(right), Some(bottom)) => {
                    format!("use an X from 0 to {right} and a Y from 0 to {bottom}, or a larger `--size`")
                }
                _ => format!("use a window from 1x1 to {}x{}, or a larger `--size`", map.width, map.height),
            };
            Err(CoreError::new(message).hint(hint).into())
        }
        window => Ok(window.unwrap_or(map)),
    }
}

impl JobList {
    pub fn new(graph: &Graph, render: &Render) -> Result<Self, Error> {
        if let Some(Tiling { size, overlap }) = render.tiling.filter(|tiling| tiling.overlap >= tiling.size) {
            return Err(CoreError::new(format!("tiles of {size} pixels cannot overlap by {overlap}"))
                .hint("make them larger than their overlap")
                .into());
        }
        let first = graph.first();
        let shown = shown(first, render)?;
        // An output whose path changes from frame to frame gets files for each; any other collects the frames.
        let mut per_frame = vec![false; first.outputs.len()];
        let mut keys = vec![Key(0); first.outputs.len()];
        for frame in 0..graph.frames() {
            let scene = graph.scene(frame)?;
            for (number, output) in scene.outputs.iter().enumerate() {
                per_frame[number] |= output.path != first.outputs[number].path;
                keys[number] = Key::of(&(keys[number], scene.steps[output.step].key));
            }
        }
        let [columns, rows] =
            [shown.width, shown.height].map(|length| render.tiling.map_or(1, |tiling| starts(length, tiling).len()));
        let count = (columns * rows).saturating_mul(
            per_frame.iter().map(|&per_frame| if per_frame { graph.frames() as usize } else { 1 }).sum(),
        );
        if count > MOST_JOBS {
            return Err(CoreError::new(format!("that is {count} files, and the limit is {MOST_JOBS}"))
                .hint("use larger tiles or fewer frames")
                .into());
        }

        let mut units = BTreeMap::<_, Vec<_>>::new();
        let mut errors = Vec::new();
        for frame in 0..if per_frame.contains(&true) { graph.frames() } else { 1 } {
            let scene = graph.scene(frame)?;
            for (number, output) in
                scene.outputs.iter().enumerate().filter(|(number, _)| frame == 0 || per_frame[*number])
            {
                let frames = if per_frame[number] { frame..frame + 1 } else { 0..graph.frames() };
                let step = &scene.steps[output.step];
                let own_frame = per_frame[number] && step.node.sink().is_some_and(|writer| writer.measured().is_none());
                let key = if own_frame { step.key } else { Key::of(&(keys[number], frame)) };
                match jobs(graph, &scene, render, output, &frames, key) {
                    Ok(jobs) => jobs.into_iter().for_each(|job| {
                        units.entry(job.tile.map_or([usize::MAX; 2], |([x, y], _)| [y, x])).or_default().push(job)
                    }),
                    Err(error) => errors.push(error),
                }
            }
            if !errors.is_empty() {
                return Err(Error(errors));
            }
        }
        Ok(Self { units: units.into_values().collect() })
    }

    pub fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.units.iter().flatten()
    }
}

/// Each output that needs the range of an input, with that input.
pub fn measured(scene: &Scene) -> impl Iterator<Item = (StepId, Link)> {
    scene.outputs.iter().filter_map(|output| match scene.steps[output.step].node.sink()?.measured()? {
        Slot::Link(link) => Some((output.step, scene.steps[output.step].links[link])),
        _ => None,
    })
}

/// An output's whole grid, and the map that it is computed on. They differ by what repeats across a wrapped border.
fn grids(scene: &Scene, output: StepId, tiling: Option<Tiling>) -> [Grid; 2] {
    let step = &scene.steps[output];
    let plain = scene.grid(output);
    if !step.wrap().any() {
        return [plain; 2];
    }
    let MapSpec { pixels, wraps, .. } = scene.map;
    let overlap = tiling.map_or(0, |tiling| tiling.overlap);
    // A size that whole tiles already add up to has counted the overlap in. Any other gains it.
    let is_counted = tiling.is_some_and(|Tiling { size, overlap }| {
        (0..2).all(|axis| !wraps[axis] || pixels[axis].saturating_sub(overlap).is_multiple_of(size - overlap))
    });
    let vertices = usize::from(step.node.sink().is_some_and(|writer| writer.writes_vertices()));
    let within = if is_counted { overlap.max(vertices) } else { vertices };
    let [width, height] =
        [0, 1].map(|axis| pixels[axis] + if wraps[axis] { overlap.saturating_sub(within) } else { 0 });
    let source = scene.map.grid_without(within);
    [source.window(Rect::new(0, 0, width, height)), source]
}

fn jobs(
    graph: &Graph,
    scene: &Scene,
    render: &Render,
    output: &OutputStep,
    frames: &Range<u32>,
    key: Key,
) -> Result<Vec<Job>, Diagnostic> {
    let step = &scene.steps[output.step];
    // Pictures and drawings of the whole map are never cut.
    let is_cut = step.canvas.is_none() && step.node.sink().is_some_and(|writer| writer.tiles());
    let [map, source] = grids(scene, output.step, render.tiling.filter(|_| is_cut));
    let shown = render.window.filter(|_| is_cut).unwrap_or(map.rect);
    let mut windows = vec![(None, shown)];
    if let Some(tiling) = render.tiling.filter(|_| is_cut) {
        let columns = starts(shown.width, tiling).enumerate();
        let rows = starts(shown.height, tiling).enumerate();
        let size = tiling.size.min(shown.width.max(shown.height));
        let tile = |(column, x), (row, y)| {
            let rect = Rect::new(shown.x + x as i64, shown.y + y as i64, size, size);
            (Some(([column, row], tiling.overlap)), rect.intersection(shown))
        };
        windows = rows.flat_map(|row| columns.clone().map(move |column| tile(column, row))).collect();
    }
    let place = |path: &str| if graph.exports() { PathBuf::from(path) } else { render.folder.join(path) };
    let (stem, extension) = split_extension(&output.path);
    let job = |(tile, rect): (Option<([usize; 2], usize)>, Rect)| {
        let stem = tile.map_or(stem.into(), |([x, y], _)| format!("{stem}_x{x}_y{y}"));
        let mut job = Job {
            step: output.step,
            frames: frames.clone(),
            map,
            source,
            rect,
            covered: shown,
            tile,
            whole_path: place(&output.path),
            stem: stem.rsplit(std::path::is_separator).next().unwrap_or_default().into(),
            paths: Vec::new(),
            layout: FileLayout { files: Vec::new(), feed: kernel::RowOrder::Whole, memory: 0 },
            // What a tile takes of its overlap depends on which sides it has neighbours.
            key: Key::of(&(key, map, rect, tile, rect.grown(1).intersection(shown))),
        };
        job.layout = job.ask_layout(scene).map_err(|error| scene.locate(output.step, error))?;
        let path = |FileName { suffix, extension: own }: &FileName| match own.unwrap_or(extension) {
            "" => place(&format!("{stem}{suffix}")),
            extension => place(&format!("{stem}{suffix}.{extension}")),
        };
        job.paths = job.layout.files.iter().map(path).collect();
        Ok(job)
    };
    windows.into_iter().map(job).collect()
}
