//! A field with a margin around a node's window.

use super::reflection::{continued, source_rect};
use crate::{Context, Field, Needs, Rect, View};
use fearless_simd::Simd;

/// Heights on a node's window and a margin of pixels, continued past the border if they end there.
///
/// The node must have `Reads::BORDER`.
pub struct Halo<'a> {
    rect: Rect,
    storage: HaloStorage<'a>,
}

enum HaloStorage<'a> {
    Input(View<'a>),
    Continued(Vec<f32>),
}

impl<'a> Halo<'a> {
    /// The window with its margin, and the part of the map to continue it from if it leaves an input that ends.
    fn windows(cx: &Context, input: Field, margin: usize) -> (Rect, Option<Rect>) {
        let rect = cx.grid().rect.grown(margin);
        let is_continued = cx.settings.ends_at_border(input.into()) && !cx.limits().contains(rect);
        (rect, is_continued.then(|| source_rect(rect, cx.limits())))
    }

    pub fn needs(needs: &mut Needs, input: Field, margin: usize) {
        let (rect, source) = Self::windows(needs.cx(), input, margin);
        needs.window(input, source.unwrap_or(rect));
    }

    /// The most bytes that it allocates for a window of this size, wherever that lies.
    pub fn memory(cx: &Context, input: Field, margin: usize) -> u64 {
        let rect = cx.grid().rect.grown(margin);
        // The columns beyond the border take a table, as long as a few rows.
        let floats = Rect { height: rect.height + 8, ..rect }.area();
        if cx.settings.ends_at_border(input.into()) { floats.saturating_mul(size_of::<f32>() as u64) } else { 0 }
    }

    pub fn new(cx: &Context<'a>, input: Field, margin: usize) -> Self {
        let (rect, source) = Self::windows(cx, input, margin);
        let storage = match source {
            Some(source) => HaloStorage::Continued(continued(&cx.window(input, source), rect, cx.limits())),
            None => HaloStorage::Input(cx.window(input, rect)),
        };
        Self { rect, storage }
    }

    /// A row, counted from the top of the margin.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f32] {
        match &self.storage {
            HaloStorage::Input(view) => view.row(row),
            HaloStorage::Continued(values) => &values[row * self.rect.width..][..self.rect.width],
        }
    }

    /// As [`View::fetch_ahead`].
    #[inline(always)]
    pub fn fetch_ahead<S: Simd>(&self, simd: S, row: usize) {
        if let HaloStorage::Input(view) = &self.storage {
            view.fetch_ahead(simd, row);
        }
    }

    pub fn view(&self) -> View<'_> {
        match &self.storage {
            HaloStorage::Input(view) => view.clone(),
            HaloStorage::Continued(values) => View::new(self.rect, 1, values),
        }
    }
}
