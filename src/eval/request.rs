//! One call into an engine, with its frame, window and control.

use super::control::Control;
use super::evaluation::Evaluation;
use super::plan::{Goal, WindowRequest};
use super::report::Report;
use super::shared_solves;
use super::state::{RenderState, Resources};
use super::write::{self, Render};
use crate::graph::{Error, Graph};
use landloom_core::kernel::Input;
use landloom_core::{Buffer, Error as CoreError, Point, Polyline, PortType, Rect, Wrap};
use std::sync::Arc;

/// How far from the map a window may lie, in pixels.
const FURTHEST: u64 = 1 << 40;

/// What to take from a graph. [`Engine::request`](crate::Engine::request) starts one.
///
/// A node is named as `node`, `node.output` or `part/node`.
#[derive(Clone, Copy)]
#[must_use = "a request does nothing until it is asked for pixels, lines, points or a render"]
pub struct Request<'a> {
    resources: &'a Resources,
    graph: &'a Graph,
    frame: Option<u32>,
    window: Option<Rect>,
    control: Option<&'a Control>,
}

impl<'a> Request<'a> {
    pub(super) fn new(resources: &'a Resources, graph: &'a Graph) -> Self {
        Self { resources, graph, frame: None, window: None, control: None }
    }

    /// Takes this frame, counted from 0, and not the first.
    pub fn frame(self, frame: u32) -> Self {
        Self { frame: Some(frame), ..self }
    }

    /// Takes this window of the map's pixels, and not the whole. Except in a render, it may reach past the map.
    pub fn window(self, window: Rect) -> Self {
        Self { window: Some(window), ..self }
    }

    /// Reports progress and warnings to `control`, and stops when that is cancelled.
    pub fn control(self, control: &'a Control) -> Self {
        Self { control: Some(control), ..self }
    }

    /// A node's field or colours.
    pub fn pixels(self, node: &str) -> Result<Arc<Buffer>, Error> {
        self.read(node, "pixels", |shape| !shape.is_geometry(), |evaluation, window| evaluation.pixels(window))
    }

    /// All of a node's lines, in world metres. A window does not cut them.
    pub fn lines(self, node: &str) -> Result<Vec<Polyline>, Error> {
        let lines = |evaluation: Evaluation, window: WindowRequest| {
            let results = evaluation.evaluate(&[Goal::Window(window)], 0)?;
            Ok(match results.first().map(|result| result.input(PortType::Lines, window.rect)) {
                Some(Input::Lines(lines)) => lines.to_vec(),
                _ => Vec::new(),
            })
        };
        self.read(node, "lines", |shape| shape == PortType::Lines, lines)
    }

    /// A node's points, in world metres. Windows that do not overlap share none.
    pub fn points(self, node: &str) -> Result<Vec<Point>, Error> {
        let points = |evaluation: Evaluation, window: WindowRequest| {
            let step = &evaluation.scene.steps[window.link.step];
            let wrap = step.wrap().on(window.map);
            let size = [window.rect.width, window.rect.height].map(|pixels| pixels as f64 * window.map.cell);
            wrap.check_laps(size, "the window")?;
            let results = evaluation.evaluate(&[Goal::Window(window)], 0)?;
            Ok(match results.first().map(|result| result.input(PortType::Points, window.rect)) {
                // Those of a whole-map node may lie off the map, as a file's can.
                Some(Input::Points(points)) if self.window.is_none() && step.solve.is_some() => points.to_vec(),
                Some(Input::Points(points)) => points_within(points, window, wrap),
                _ => Vec::new(),
            })
        };
        self.read(node, "points", |shape| shape == PortType::Points, points)
    }

    /// Writes the graph's outputs, as [`Engine::render`](crate::Engine::render) does. It takes no chosen frame.
    #[must_use = "a failed render is told only by its report"]
    pub fn render(self, render: &Render) -> Report {
        let unshared = Control::default();
        let control = self.control.unwrap_or(&unshared);
        let state = RenderState::new(self.resources, self.graph, control);
        let checked = match self.frame {
            Some(_) => Err(CoreError::new("a render writes every frame").hint("ask for one frame's pixels").into()),
            None => self.check_window(),
        };
        let render = Render { window: self.window.or(render.window), ..render.clone() };
        let mut report = write::render(state, checked.is_ok().then_some(&render), |_| checked);
        if let (false, Err(cancelled)) = (report.ok, control.checkpoint()) {
            report.errors = cancelled.0;
        }
        report
    }

    fn check_window(&self) -> Result<(), Error> {
        let Some(Rect { x, y, width, height }) = self.window else { return Ok(()) };
        let corners = [x.unsigned_abs(), y.unsigned_abs(), width as u64, height as u64];
        if width == 0 || height == 0 || corners.iter().any(|&pixels| pixels > FURTHEST) {
            let message = format!("the window {x},{y},{width}x{height} is empty or out of range");
            return Err(CoreError::new(message).into());
        }
        Ok(())
    }

    /// Gives `work` the window of `node`, if that has a type which `suits`. `wanted` names those types.
    fn read<T: Send>(
        self,
        node: &str,
        wanted: &str,
        suits: fn(PortType) -> bool,
        work: impl FnOnce(Evaluation, WindowRequest) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.check_window()?;
        let frame = self.frame.unwrap_or(0);
        let frames = self.graph.frames();
        if frame >= frames {
            let hint = format!("frames count from 0, and the graph has {frames}");
            return Err(CoreError::new(format!("there is no frame {frame}")).hint(hint).into());
        }
        let scene = &*self.graph.scene(frame)?;
        let link = scene.find(node)?;
        if !suits(scene.shape(link)) {
            return Err(CoreError::new(format!("`{node}` gives {}, not {wanted}", scene.shape(link).noun())).into());
        }
        let map = scene.grid(link.step);
        let window = WindowRequest { link, map, rect: self.window.unwrap_or(map.rect) };
        let unshared = Control::default();
        let control = self.control.unwrap_or(&unshared);
        control.checkpoint()?;

        let state = RenderState::new(self.resources, self.graph, control);
        let evaluation = Evaluation { state: &state, scene };
        let result = shared_solves::run(evaluation, window, || work(evaluation, window));
        let disk_warning = self.control.and(self.resources.disk.as_ref()).and_then(|disk| disk.warning());
        state.tally.into_warnings(scene).into_iter().chain(disk_warning).for_each(|warning| control.warn(warning));
        // A cancelled node fails under its own name, which says nothing of use.
        result.map_err(|error| control.checkpoint().err().unwrap_or(error))
    }
}

/// The points whose pixels are in a window, and on a wrapped map their copies there.
fn points_within(points: &[Point], WindowRequest { map, rect, .. }: WindowRequest, wrap: Wrap) -> Vec<Point> {
    let around = rect.grown(1);
    let area = [[map.x(around.x), map.y(around.y)], [map.x(around.columns().end), map.y(around.rows().end)]];
    let copies = points.iter().flat_map(|&point| {
        wrap.shifts_onto([point.at; 2], area).map(move |[east, south]| {
            let mut copy = point;
            copy.at = [point.at[0] + east, point.at[1] + south];
            copy
        })
    });
    let is_within = |point: &Point| {
        let [column, row] = map.pixel(point.at);
        rect.columns().contains(&column) && rect.rows().contains(&row)
    };
    copies.filter(is_within).collect()
}

impl std::fmt::Debug for Request<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Request")
            .field("graph", self.graph)
            .field("frame", &self.frame)
            .field("window", &self.window)
            .finish_non_exhaustive()
    }
}
