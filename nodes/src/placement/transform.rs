use super::cell_size::fitting_cell;
use super::interpolation::CubicTaps;
use super::rotation::Rotation;
use landloom_core::declare::{Decoder, Param, Slot, Type, Value};
use landloom_core::simd::dispatch;
use landloom_core::{Context, Error, Field, Grid, Image, Kernel, Needs, Reads, Rect, Result, ViewMut};
use landloom_core::{mask, math, node};

node! {
    /// Scales and turns a field or a colour image about a pivot, and then moves it.
    ///
    /// The input is computed on cells to suit, so noise that is scaled up has true detail. Its values are not scaled.
    /// Moves by whole pixels and quarter turns from pixel to pixel are exact.
    pub struct Transform: Kernel {
        /// What to move.
        input: TwiceLinked;
        /// How far to move it east and south.
        offset: (f64, f64) = (0.0, 0.0), range(-1e9, 1e9), unit("m");
        /// How far to turn it clockwise.
        rotate: f64 = 0.0, range(-36_000, 36_000), unit("degrees");
        /// How many times larger it becomes.
        scale: f64 = 1.0, range(1e-4, 1e4);
        /// The world point that scaling and turning leave in place. Left out, it is the middle of the map.
        pivot: Option<(f64, f64)> = None, range(-1e9, 1e9), unit("m");
        /// The value, in every channel, beyond the border of the moved map. Left out, generators go on there, and
        /// imports and whole-map results repeat their edge.
        outside: Option<f32> = None;
        /// How much of the result replaces the input, from 0 to 1.
        mask: Field = Field::constant(1.0);
    }
    outputs {
        /// The moved input.
        value: AsInput;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 6),
        "moved": Transform(input: "hills", scale: 0.6, rotate: 30, offset: (60, -40), outside: 0.2),
    "#
}

/// An input with two links, since each is read on one grid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TwiceLinked {
    moved: Image,
    /// What shows where the mask holds the result back.
    unmoved: Image,
}

impl Param for TwiceLinked {
    fn describe() -> Type {
        Image::describe()
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        Ok(Self { moved: Image::decode(value, decoder)?, unmoved: Image::decode(value, decoder)? })
    }

    fn canonical(&self) -> String {
        self.moved.canonical()
    }

    fn slot(&self) -> Option<Slot> {
        self.moved.slot()
    }
}

/// The farthest from the origin that the input is read, in its pixels. A position there still has 12 bits of fraction.
const FARTHEST: f64 = (1u64 << 40) as f64;

/// From the output's pixels to the input's.
#[derive(Clone, Copy)]
struct InverseMapping {
    /// The size of the input's cells.
    cell: f64,
    rotation: Rotation,
    /// The input's pixels in one of the output's: 1, or a little more.
    ratio: f64,
    /// Where pixel (0, 0) comes from.
    start: [f64; 2],
}

impl InverseMapping {
    fn new(node: &Transform, cx: &Context) -> Self {
        let grid = cx.grid();
        let width = cx.bounds().size[0];
        let ideal = grid.cell / node.scale;
        let count = width / ideal;
        let fits = count < 1.0 || (count - count.round()).abs() < 1e-6;
        let cell = if fits { ideal } else { fitting_cell(cx.bounds().size, count) };

        let rotation = Rotation::new(node.rotate);
        let pivot = node.pivot.map_or(cx.bounds().centre(), <[f64; 2]>::from);
        let offset = <[f64; 2]>::from(node.offset);
        let pivot = [0, 1].map(|axis| pivot[axis] - grid.origin[axis]);
        let turned = rotation.undo([0, 1].map(|axis| grid.cell / 2.0 - offset[axis] - pivot[axis]));
        let start = [0, 1].map(|axis| {
            let pixel = ((pivot[axis] + turned[axis] / node.scale) / cell - 0.5).clamp(-FARTHEST, FARTHEST);
            if (pixel - pixel.round()).abs() < 1e-6 { pixel.round() } else { pixel }
        });
        Self { cell, rotation, ratio: ideal / cell, start }
    }

    #[inline(always)]
    fn source(self, column: i64, row: i64) -> [f64; 2] {
        let [x, y] = self.rotation.undo([column as f64, row as f64]);
        [self.start[0] + x * self.ratio, self.start[1] + y * self.ratio]
    }

    /// Whether it only moves by whole pixels.
    fn is_copy(self) -> bool {
        let is_upright = self.rotation.sin == 0.0 && self.rotation.cos == 1.0;
        is_upright && self.ratio == 1.0 && self.start.iter().all(|pixel| pixel.fract() == 0.0)
    }

    /// The window of the input that a window of the output reads.
    fn source_grid(self, grid: &Grid) -> Grid {
        let Rect { x, y, width, height } = grid.rect;
        if self.is_copy() {
            let moved = Rect::new(x + self.start[0] as i64, y + self.start[1] as i64, width, height);
            return grid.with_cells(self.cell, moved);
        }
        let right = x + width as i64 - 1;
        let bottom = y + height as i64 - 1;
        let corners = [(x, y), (right, y), (x, bottom), (right, bottom)].map(|(x, y)| self.source(x, y));
        let low = [0, 1].map(|axis| corners.iter().map(|corner| corner[axis]).fold(f64::MAX, f64::min));
        let high = [0, 1].map(|axis| corners.iter().map(|corner| corner[axis]).fold(f64::MIN, f64::max));
        grid.with_cells(self.cell, CubicTaps::covering(low, high))
    }
}

impl Transform {
    /// Whether the result is the same at the two ends of an axis, given that the input wraps as the map does.
    fn joins(&self, cx: &Context, axis: usize) -> bool {
        let size = cx.bounds().size;
        let rotation = Rotation::new(self.rotate);
        if self.outside.is_some() {
            let pivot = self.pivot.map_or(cx.bounds().centre(), <[f64; 2]>::from);
            let from_pivot = [0, 1].map(|axis| cx.bounds().centre()[axis] - pivot[axis]);
            let turned = Rotation::new(-self.rotate).undo(from_pivot)[axis];
            let drift = <[f64; 2]>::from(self.offset)[axis] + turned * self.scale - from_pivot[axis];
            let span = self.scale * (rotation.cos.abs() * size[axis] + rotation.sin.abs() * size[1 - axis]);
            return 2.0 * drift.abs() + span <= size[axis];
        }
        let mut lap = [0.0; 2];
        lap[axis] = size[axis] / self.scale;
        let lap = rotation.undo(lap);
        (0..2).all(|along| {
            let laps = lap[along] / size[along];
            (laps - if cx.wrap().axes()[along] { laps.round() } else { 0.0 }).abs() < 1e-4
        })
    }
}

impl Kernel for Transform {
    fn reads(&self) -> Reads {
        Reads::BOUNDS
    }

    fn check(&self, cx: &Context) -> Result {
        if InverseMapping::new(self, cx).start.iter().any(|pixel| pixel.abs() >= FARTHEST) {
            return Err(Error::new("the input would be read too many pixels away to be placed exactly")
                .hint("use a smaller `offset`, or a `pivot` nearer the map"));
        }
        let seams = [0, 1].map(|axis| !self.joins(cx, axis));
        match self.outside {
            Some(_) => cx.cannot_wrap(
                seams,
                "the moved map reaches the border",
                "keep it within the map, or leave out `outside`",
            ),
            None => cx.cannot_wrap(
                seams,
                "the input no longer repeats with the map",
                "use a `scale` of 1, 1/2, 1/3 and so on, and turn it by quarter or half turns",
            ),
        }
        Ok(())
    }

    fn needs(&self, needs: &mut Needs) {
        let cx = needs.cx();
        needs.on_grid(self.input.moved, InverseMapping::new(self, cx).source_grid(cx.grid()));
        if !mask::holds_back(self.mask) {
            needs.skip(self.input.unmoved);
        }
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let mapping = InverseMapping::new(self, cx);
        let input = cx.window(self.input.moved, mapping.source_grid(cx.grid()).rect);
        let rect = out.rect();
        for channel in 0..out.channels() {
            for (index, row) in rect.rows().enumerate() {
                let out = out.channel_row(channel, index);
                if mapping.is_copy() {
                    out.copy_from_slice(input.channel_row(channel, index));
                } else {
                    dispatch!(cx.simd(), _ => {
                        for (out, column) in out.iter_mut().zip(rect.columns()) {
                            *out = CubicTaps::new(mapping.source(column, row)).sample(&input, channel);
                        }
                    });
                }
                if let Some(outside) = self.outside {
                    let size = cx.bounds().size.map(|metres| metres / mapping.cell);
                    for (out, column) in out.iter_mut().zip(rect.columns()) {
                        *out = math::lerp_precise(outside, *out, share_on_map(mapping.source(column, row), size));
                    }
                }
            }
        }
        mask::apply(cx, self.input.unmoved, self.mask, out);
        Ok(())
    }
}

/// How much of a pixel at this position lies on a map of `size` pixels.
fn share_on_map(at: [f64; 2], size: [f64; 2]) -> f32 {
    let share = |axis: usize| ((at[axis] + 1.0).min(size[axis]) - at[axis].max(0.0)).clamp(0.0, 1.0);
    (share(0) * share(1)) as f32
}
