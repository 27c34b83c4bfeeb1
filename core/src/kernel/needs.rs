//! On which window a node needs each input.

use super::Context;
use crate::declare::Slot;
use crate::{Grid, Rect};

/// The windows that a node needs of its inputs, to fill the window of [`Needs::cx`].
///
/// A larger output window must never need less.
pub struct Needs<'a> {
    cx: &'a Context<'a>,
    windows: &'a mut [Option<Grid>],
    /// The widest window asked of an input that is a constant.
    constant_width: usize,
}

impl<'a> Needs<'a> {
    pub(super) fn new(cx: &'a Context<'a>, windows: &'a mut [Option<Grid>]) -> Self {
        Self { cx, windows, constant_width: 0 }
    }

    /// The bytes of the rows that stand in for constant inputs, which a wide margin makes long.
    pub(super) fn constant_memory(cx: &Context, ask: impl FnOnce(&mut Needs)) -> u64 {
        let mut needs = Needs::new(cx, &mut []);
        ask(&mut needs);
        (needs.constant_width.saturating_sub(cx.grid.rect.width) as u64).saturating_mul(size_of::<[f32; 3]>() as u64)
    }

    /// The output's window and the graph's settings. It has no inputs yet.
    pub fn cx(&self) -> &'a Context<'a> {
        self.cx
    }

    /// Needs an input on the same window as the output.
    pub fn point(&mut self, input: impl Into<Slot>) {
        self.window(input, self.cx.grid.rect);
    }

    /// Needs an input on the output's window grown by [`Grid::pixels`](crate::Grid::pixels) of `metres`.
    pub fn margin(&mut self, input: impl Into<Slot>, metres: f64) {
        self.window(input, self.cx.grid.rect.grown(self.cx.grid.pixels(metres)));
    }

    /// Needs an input on any window, of at least one pixel, with the same cells.
    pub fn window(&mut self, input: impl Into<Slot>, rect: Rect) {
        self.on_grid(input, self.cx.grid.window(rect));
    }

    /// Needs an input on a window of another grid with the same origin, such as [`Grid::with_cells`] gives.
    /// The size of its cells must not depend on the output's window.
    pub fn on_grid(&mut self, input: impl Into<Slot>, grid: Grid) {
        self.set(input.into(), Some(grid));
    }

    /// Does not need an input at all.
    pub fn skip(&mut self, input: impl Into<Slot>) {
        self.set(input.into(), None);
    }

    fn set(&mut self, input: Slot, window: Option<Grid>) {
        match input {
            Slot::Link(index) => self.windows.get_mut(index).into_iter().for_each(|known| *known = window),
            _ => self.constant_width = self.constant_width.max(window.map_or(0, |window| window.rect.width)),
        }
    }
}
