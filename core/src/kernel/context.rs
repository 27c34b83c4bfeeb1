//! What a running node can see and say.

use super::{Bounds, GeometrySize, Place, Settings};
use crate::declare::Slot;
use crate::pyramid::BlockSet;
use crate::sync::lock;
use crate::{Error, Grid, Point, Polyline, Rect, Result, View, Wrap, simd::Level};
use rayon::prelude::*;
use std::sync::Mutex;
use std::time::Instant;

/// How every warning of a seam starts.
pub const DOES_NOT_WRAP: &str = "it does not wrap, so a seam shows";

/// Something that a node tells the user without failing.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Remark {
    Note(String),
    Warning(Error),
}

/// The engine's side of a running node. By default it discards remarks and never cancels.
pub trait Monitor: Sync {
    fn cancelled(&self) -> bool {
        false
    }
    fn progress(&self, _fraction: f64) {}
    fn remark(&self, _remark: Remark) {}
    /// Corrects the node's time, which otherwise counts only the thread that called it.
    fn add_time(&self, _seconds: f64) {}
}

impl Monitor for () {}

/// One linked input.
#[derive(Clone)]
pub enum Input<'a> {
    Pixels(View<'a>),
    Lines(&'a [Polyline]),
    /// At least those on the window that was asked for.
    Points(&'a [Point]),
    /// Not asked for.
    Absent,
}

/// The window that a node is working on, its inputs, and the graph settings that it reads.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    #[doc(hidden)]
    pub grid: Grid,
    #[doc(hidden)]
    pub map: Rect,
    /// The whole of a pyramid's first level.
    #[doc(hidden)]
    pub base: Grid,
    /// The level of a pyramid that the node draws on.
    #[doc(hidden)]
    pub blocks: Option<&'a BlockSet>,
    #[doc(hidden)]
    pub settings: &'a Settings,
    #[doc(hidden)]
    pub port: &'a str,
    #[doc(hidden)]
    pub inputs: &'a [Input<'a>],
    /// When memory is estimated, bounds on what all of the node's inputs have on the whole map, and on what it gives.
    #[doc(hidden)]
    pub input_geometry: GeometrySize,
    #[doc(hidden)]
    pub own_geometry: GeometrySize,
    #[doc(hidden)]
    pub simd: Level,
    #[doc(hidden)]
    pub monitor: &'a dyn Monitor,
}

impl<'a> Context<'a> {
    /// For asking a node questions: the whole of `map`, with no inputs.
    #[doc(hidden)]
    pub fn new(map: Grid, settings: &'a Settings) -> Self {
        Self {
            grid: map,
            map: map.rect,
            base: map,
            blocks: None,
            settings,
            port: "",
            inputs: &[],
            input_geometry: GeometrySize::UNKNOWN,
            own_geometry: GeometrySize::UNKNOWN,
            simd: Level::fallback(),
            monitor: &(),
        }
    }

    /// The window to work on. It may lie partly or wholly outside the map.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The name of the output that is wanted.
    pub fn port(&self) -> &str {
        self.port
    }

    #[doc(hidden)]
    pub fn simd(&self) -> Level {
        self.simd
    }

    /// The node's own `seed` mixed with the graph's and with its kind. Needs `Reads::SEED`.
    pub fn seed(&self, seed: u64) -> u64 {
        crate::random::hash(self.settings.seed.expect("the node's `reads` lacks `Reads::SEED`"), seed)
    }

    /// The metres that a value of 1 stands for. Needs `Reads::HEIGHT`.
    pub fn height(&self) -> f64 {
        self.settings.height.expect("the node's `reads` lacks `Reads::HEIGHT`")
    }

    /// The map in metres. Needs `Reads::BOUNDS`.
    pub fn bounds(&self) -> Bounds {
        self.settings.bounds.expect("the node's `reads` lacks `Reads::BOUNDS`")
    }

    /// Where on the earth the map is, if the graph says. Needs `Reads::PLACE`.
    #[doc(hidden)]
    pub fn place(&self) -> Option<Place> {
        self.settings.place
    }

    /// The map in this grid's pixels. Needs `Reads::BOUNDS`.
    pub fn map(&self) -> Rect {
        self.bounds();
        self.map
    }

    /// How the map's borders join, with periods that are a whole number of this grid's pixels.
    #[doc(hidden)]
    pub fn wrap(&self) -> Wrap {
        // A solve that has no grid of its own is given one cell, which says nothing of the map.
        if self.map.area() > 1 { self.settings.wrap.on(self.grid.window(self.map)) } else { self.settings.wrap }
    }

    /// Where the ground ends, in this grid's pixels: at the map's border, or nowhere along a wrapped axis.
    #[doc(hidden)]
    pub fn limits(&self) -> Rect {
        self.settings.wrap.limits(self.map)
    }

    /// Declares, from a check, that the node leaves a seam along these axes. It warns if the map wraps on one of them.
    #[doc(hidden)]
    pub fn cannot_wrap(&self, axes: [bool; 2], why: &str, hint: &str) {
        let wrapped = self.settings.wrap.axes();
        let border = match [axes[0] && wrapped[0], axes[1] && wrapped[1]] {
            [false, false] => return,
            [true, false] => "east meets west",
            [false, true] => "north meets south",
            [true, true] => "the borders meet",
        };
        self.warn(Error::new(format!("{DOES_NOT_WRAP} where {border}: {why}")).hint(hint));
    }

    /// Whether an input stops at the map's border, where a generator would go on. Needs `Reads::BORDER`.
    #[doc(hidden)]
    pub fn ends_at_border(&self, input: impl Into<Slot>) -> bool {
        self.settings.ends_at_border(input.into())
    }

    /// An input on the same window as the output.
    pub fn view(&self, input: impl Into<Slot>) -> View<'a> {
        self.window(input, self.grid.rect)
    }

    /// An input on any window within what the node's `needs` asked for, in the pixels of the grid that it asked on.
    pub fn window(&self, input: impl Into<Slot>, rect: Rect) -> View<'a> {
        match input.into() {
            Slot::Number(value) => View::constant(rect, &[value as f32]),
            Slot::Rgb(color) => View::constant(rect, &color.0),
            Slot::Link(index) => match self.inputs.get(index) {
                Some(Input::Pixels(view)) => view.crop(rect),
                _ => panic!("the node read an input that its `needs` did not ask for"),
            },
        }
    }

    /// All of an input's lines. It has none if it is points.
    pub fn lines(&self, input: impl Into<Slot>) -> &'a [Polyline] {
        match self.geometry(input.into()) {
            Input::Lines(lines) => lines,
            _ => &[],
        }
    }

    /// An input's points: all that lie on the window asked for, and perhaps others. It has none if it is lines.
    pub fn points(&self, input: impl Into<Slot>) -> &'a [Point] {
        match self.geometry(input.into()) {
            Input::Points(points) => points,
            _ => &[],
        }
    }

    /// Whether an input is lines. A check can ask this too.
    #[doc(hidden)]
    pub fn is_lines(&self, input: impl Into<Slot>) -> bool {
        matches!(input.into(), Slot::Link(link) if matches!(self.inputs.get(link), Some(Input::Lines(_))))
    }

    fn geometry(&self, input: Slot) -> &'a Input<'a> {
        match input {
            Slot::Link(index) if let Some(input @ (Input::Lines(_) | Input::Points(_))) = self.inputs.get(index) => {
                input
            }
            _ => panic!("the node read lines or points that its `needs` did not ask for"),
        }
    }

    /// The whole map on a [`Pyramid`](super::Pyramid)'s first level.
    pub fn base_grid(&self) -> &Grid {
        &self.base
    }

    /// Fails once the result is no longer wanted. Long loops call it every few milliseconds.
    pub fn checkpoint(&self) -> Result {
        if self.monitor.cancelled() { Err(Error::new("cancelled")) } else { Ok(()) }
    }

    /// A [`checkpoint`](Self::checkpoint) that also reports how much of a solve is done, from 0 to 1.
    pub fn progress(&self, fraction: f64) -> Result {
        self.monitor.progress(fraction);
        self.checkpoint()
    }

    /// Works through items on every thread, stopping if cancelled, and counts their time as the node's.
    pub fn for_each<I: IntoParallelIterator>(&self, items: I, work: impl Fn(I::Item) + Sync + Send) -> Result {
        let start = Instant::now();
        let result = items.into_par_iter().try_for_each(|item| {
            let start = Instant::now();
            work(item);
            self.monitor.add_time(start.elapsed().as_secs_f64());
            self.checkpoint()
        });
        self.monitor.add_time(-start.elapsed().as_secs_f64());
        result
    }

    /// The same for a few large items. Rayon's code is not compiled again for each caller.
    #[doc(hidden)]
    pub fn for_all<I: IntoIterator<Item: Send>>(&self, items: I, work: impl Fn(I::Item) + Sync) -> Result {
        let items: Vec<_> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
        self.for_each_index(items.len(), &|index| lock(&items[index]).take().into_iter().for_each(&work))
    }

    /// As [`for_all`](Self::for_all), for work that can fail. The error is that of the first item to fail.
    #[doc(hidden)]
    pub fn try_for_all<I: IntoIterator<Item: Send>>(
        &self,
        items: I,
        work: impl Fn(I::Item) -> Result + Sync,
    ) -> Result {
        let failures = Mutex::new(Vec::new());
        self.for_all(items.into_iter().enumerate(), |(index, item)| {
            if let Err(error) = work(item) {
                lock(&failures).push((index, error));
            }
        })?;
        lock(&failures).drain(..).min_by_key(|(index, _)| *index).map_or(Ok(()), |(_, error)| Err(error))
    }

    #[inline(never)]
    fn for_each_index(&self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Result {
        self.for_each(0..count, work)
    }

    /// Tells the user a fact, from a solve or a writer.
    pub fn note(&self, note: impl Into<String>) {
        self.monitor.remark(Remark::Note(note.into()));
    }

    /// Warns the user, from a check, a solve or a writer.
    pub fn warn(&self, warning: Error) {
        self.monitor.remark(Remark::Warning(warning));
    }
}
