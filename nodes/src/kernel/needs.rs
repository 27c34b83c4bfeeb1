//! On which window a node needs each input.

use super::Context;
use crate::Rect;
use crate::declare::Slot;

/// The windows that a node needs of its inputs, to fill the window of [`Needs::cx`].
///
/// A larger output window must never need less.
pub struct Needs<'a> {
    cx: &'a Context<'a>,
    windows: &'a mut [Option<Rect>],
}

impl<'a> Needs<'a> {
    pub(super) fn new(cx: &'a Context<'a>, windows: &'a mut [Option<Rect>]) -> Self {
        Self { cx, windows }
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
        self.set(input.into(), Some(rect));
    }

    /// Does not need an input at all.
    pub fn skip(&mut self, input: impl Into<Slot>) {
        self.set(input.into(), None);
    }

    fn set(&mut self, input: Slot, window: Option<Rect>) {
        if let Slot::Link(index) = input {
            self.windows[index] = window;
        }
    }
}
