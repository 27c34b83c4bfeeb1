use super::block::{GroundBlock, GroundLayer};
use super::site::BlockSite;
use super::stencil::WorkArray;
use super::{base, gullies, refine, relief, sample};
use landloom_core::kernel::Memory;
use landloom_core::pyramid::{self, Blocks};
use landloom_core::{Context, Declared, Error, Field, Needs, Pyramid, Reads, Rect, Result, ViewMut, mask, math, node};
use std::ops::Range;

node! {
    /// Gives ground the detail that it lacks below `cell`, down to the output's pixels however fine.
    ///
    /// It adds crisp crests, crags and ledges, scree beneath them, gullies that join the larger streams,
    /// quiet soil, and valley floors with low banks and old channels. It works at true scale, so a plain
    /// stays a plain. Averaged back to `cell`, the result is the input within a tenth of `cell` (RMS), and
    /// on pixels about as large as `cell` or larger it is the input.
    pub struct Amplify: Pyramid {
        /// The ground.
        input: Field;
        /// The finest detail that the input has. It is rounded to fit the map's width. Left out, it is the
        /// pixel of the graph's `size`, up to 2048 a side.
        cell: Option<f64> = None, range(1e-9, 1e9), unit("m");
        /// How much detail to add, from 0 (a smooth enlargement) to 4 times the usual.
        roughness: Field = Field::constant(1.0), range(0, 4);
        /// How the rock resists, from 0 (soil and gullies) to 1 (crags).
        hardness: Field = Field::constant(0.5), range(0, 1);
        /// Streams end at this height, and ground below it is kept smooth.
        sea_level: Option<f32> = None, range(-1e12, 1e12);
        /// Varies the crags, the gullies and the lie of the beds.
        seed: u64 = 0;
        /// Where to amplify: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0);
    }
    outputs {
        /// The detailed ground.
        value: Field;
        /// A mask of bare rock.
        rock: Field;
        /// A mask of the fallen stones beneath it.
        scree: Field;
        /// The channels, at least a pixel wide, by their water on a log scale. Streams are above about 0.5.
        flow: Field;
    }
    example r#"
        "hills": PerlinNd(period: 600, octaves: 5, contrast: 4),
        "eroded": HydraulicErosion(input: "hills * 1.6", resolution: 64),
        "detailed": Amplify(input: "eroded", cell: 16),
        "relief": Hillshade(input: "detailed"),
    "#
}

type AmplifyPort = <Amplify as Declared>::Port;

/// The most cells across the map on the first level.
const MOST_CELLS: f64 = 32_768.0;
/// Heights are held to this many metres, so that their squares stay finite.
const HIGHEST: f32 = 1e12;
/// In metres. No shore on earth is higher.
const HIGHEST_SEA: f64 = 6000.0;
/// How many cells past the map's border the ground keeps its slope.
const RUN_OUT: i64 = 3;

impl Amplify {
    fn site(&self, level: u32, cx: &Context) -> BlockSite {
        let base = cx.base_grid();
        BlockSite {
            simd: cx.simd(),
            seed: cx.seed(self.seed),
            level,
            cell: cx.grid().cell,
            rect: cx.grid().rect,
            origin: base.origin.map(|origin| (origin / base.cell).round() as i64),
            map: [0, 1].map(|axis| cx.wrap().axes()[axis].then_some([base.rect.width, base.rect.height][axis] as i64)),
            sea: self.sea_level.map_or(f32::NEG_INFINITY, |level| level * cx.height() as f32),
        }
    }

    /// The cells of the first level on which the input means something: the map's, unless it goes on past them.
    fn land(&self, cx: &Context) -> Rect {
        let [across, down] = cx.wrap().axes().map(|wraps| match cx.ends_at_border(self.input) && !wraps {
            true => cx.map(),
            false => cx.grid().rect.grown(base::HALO),
        });
        Rect::spanning(across.columns(), down.rows())
    }

    /// The input around a block of the first level, in metres.
    fn base_heights(&self, cx: &Context) -> WorkArray<{ base::SIDE }> {
        let (land, rect) = (self.land(cx), cx.grid().rect.grown(base::HALO));
        let input = cx.window(self.input, nearest_within(rect, land));
        let height = cx.height() as f32;
        let metres = |value: f32| math::clamp(value * height, -HIGHEST, HIGHEST);
        // The nearest cell of land, and the one as far inside as this is outside.
        let mirror = |at: i64, land: Range<i64>| {
            let edge = at.clamp(land.start, land.end - 1);
            (edge, (edge - (at - edge).clamp(-RUN_OUT, RUN_OUT)).clamp(land.start, land.end - 1))
        };
        let within = |(edge, inner): (i64, i64), first: i64| [(edge - first) as usize, (inner - first) as usize];
        let columns: Vec<_> = rect.columns().map(|x| within(mirror(x, land.columns()), input.rect().x)).collect();
        let mut heights = WorkArray::unset();
        for (row, y) in rect.rows().enumerate() {
            let [edges, inners] = within(mirror(y, land.rows()), input.rect().y).map(|row| input.row(row));
            for (out, &[edge, inner]) in heights.row_mut(row).iter_mut().zip(&columns) {
                let edge = metres(edges[edge]);
                *out = edge + (edge - metres(inners[inner]));
            }
        }
        heights
    }

    /// Whether it needs no level: it is masked out everywhere, or its pixels are too large for any detail.
    fn adds_nothing(&self, cx: &Context) -> bool {
        self.mask.as_constant().is_some_and(|mask| mask <= 0.0)
            || (Self::wanted(cx) == AmplifyPort::value && sample::level(cx) == 0)
    }
}

/// The cells of `land` that stand for a window, which may lie off it.
fn nearest_within(rect: Rect, land: Rect) -> Rect {
    let span = |cells: Range<i64>, land: Range<i64>| {
        cells.start.min(land.end - 1 - RUN_OUT).max(land.start)..cells.end.max(land.start + 1 + RUN_OUT).min(land.end)
    };
    Rect::spanning(span(rect.columns(), land.columns()), span(rect.rows(), land.rows()))
}

/// A field on a block of the first level and near it.
fn near_field(cx: &Context, field: Field) -> base::NearArray {
    let view = cx.window(field, cx.grid().rect.grown(base::NEAR_HALO));
    let mut array = WorkArray::unset();
    view.rows().enumerate().for_each(|(row, values)| array.row_mut(row).copy_from_slice(values));
    array
}

impl Pyramid for Amplify {
    type Block = GroundBlock;

    const HALO: usize = gullies::PARENT_HALO;

    fn cell(&self) -> Option<f64> {
        self.cell
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::HEIGHT | Reads::BOUNDS | Reads::BORDER
    }

    fn check(&self, cx: &Context) -> Result {
        let [width, depth] = cx.bounds().size;
        // It never sees the whole input, so it can only tell a level in metres by where that would put the sea.
        if let Some(level) = self.sea_level.filter(|&level| level > 1.0 && f64::from(level) * cx.height() > HIGHEST_SEA)
        {
            let message = format!("`sea_level` is {level}, which is {:.0} m up", f64::from(level) * cx.height());
            let hint = format!(
                "it is in the input's units, not metres; for {level} m, write `sea_level: \"{level} / height\"`"
            );
            cx.warn(Error::new(message).hint(hint).field("sea_level"));
        }
        let most = width;
        let least = width.max(depth) / MOST_CELLS;
        // Rounded up to three figures, to be typed back in.
        let scale = libm::pow(10.0, 2.0 - libm::log10(least).floor());
        let shown = (least * scale).ceil() / scale;
        match self.cell {
            Some(cell) if cell < least || cell > most => Err(Error::new(format!("`cell` is out of range: {cell}"))
                .hint(format!("on this map use {shown} to {most} metres: the size of the input's own cells"))
                .field("cell")),
            _ => Ok(()),
        }
    }

    fn memory(&self, level: u32) -> Memory {
        Memory { peak: base::WORKING_BYTES, solution: GroundBlock::bytes(level) }
    }

    fn block_needs(&self, level: u32, needs: &mut Needs) {
        let cx = needs.cx();
        if level == 0 {
            let rect = cx.grid().rect.grown(base::HALO);
            needs.window(self.input, nearest_within(rect, self.land(cx)));
            needs.window(self.hardness, cx.grid().rect.grown(base::NEAR_HALO));
        } else {
            needs.window(self.roughness, cx.grid().rect);
            needs.window(self.hardness, cx.grid().rect);
        }
    }

    fn block(&self, above: Option<Blocks<GroundBlock>>, cx: &Context) -> Result<GroundBlock> {
        let Some(above) = above else {
            let rect = cx.grid().rect.grown(base::HALO);
            let land = self.land(cx).intersection(rect);
            let land = if land.area() == 0 {
                Rect::default()
            } else {
                Rect { x: land.x - rect.x, y: land.y - rect.y, ..land }
            };
            return Ok(base::block(&self.site(0, cx), self.base_heights(cx), &near_field(cx, self.hardness), land));
        };
        let fields = [self.roughness, self.hardness].map(|field| cx.window(field, cx.grid().rect));
        Ok(refine::block(&self.site(above.level() + 1, cx), &above, &fields))
    }

    fn cells(&self, cx: &Context) -> Option<(u32, Rect)> {
        let level = sample::level(cx);
        let grid = pyramid::level_grid(*cx.base_grid(), level);
        // With no margin, a band as tall as a block holds one row of blocks and not three.
        let is_copy = Self::wanted(cx) != AmplifyPort::flow && sample::is_aligned(cx, &grid);
        (!self.adds_nothing(cx)).then(|| (level, if is_copy { cx.grid().rect } else { sample::cells(cx, &grid) }))
    }

    fn needs(&self, needs: &mut Needs) {
        let cx = needs.cx();
        needs.point(self.mask);
        if Self::wanted(cx) == AmplifyPort::value && (self.adds_nothing(cx) || mask::holds_back(self.mask)) {
            needs.point(self.input);
        }
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        self.cells(cx).map_or(0, |(_, cells)| sample::memory(cx.grid().rect, cells))
    }

    fn sample(&self, blocks: Option<Blocks<GroundBlock>>, cx: &Context, out: &mut ViewMut) -> Result {
        let Some(blocks) = blocks else {
            out.copy_from(&cx.view(if Self::wanted(cx) == AmplifyPort::value {
                self.input
            } else {
                Field::constant(0.0)
            }));
            return Ok(());
        };
        let sharpness = relief::outcrop_sharpness(blocks.level());
        match Self::wanted(cx) {
            AmplifyPort::value => {
                let height = cx.height() as f32;
                sample::resample(
                    cx,
                    &blocks,
                    out,
                    #[inline(always)]
                    move |block, start, out| {
                        for (out, metres) in out.iter_mut().zip(&block.heights[start..]) {
                            *out = metres / height;
                        }
                    },
                );
                mask::apply(cx, self.input, self.mask, out);
                return Ok(());
            }
            AmplifyPort::rock => sample::resample(cx, &blocks, out, |block, start, out| {
                block.read(GroundLayer::Outcrop as usize, start, out);
                out.iter_mut().for_each(|out| *out = relief::bare_share(*out, sharpness));
            }),
            AmplifyPort::scree => sample::resample(cx, &blocks, out, |block, start, out| {
                let outcrop = &mut [0.0; pyramid::BLOCK][..out.len()];
                block.read(GroundLayer::Outcrop as usize, start, outcrop);
                block.read(GroundLayer::Debris as usize, start, out);
                for (out, &outcrop) in out.iter_mut().zip(&*outcrop) {
                    *out = relief::scree_share(relief::bare_share(outcrop, sharpness), *out);
                }
            }),
            AmplifyPort::flow => sample::draw_channels(cx, &blocks, out),
        }
        for (out, mask) in out.rows().zip(cx.view(self.mask).rows()) {
            out.iter_mut().zip(mask).for_each(|(out, &mask)| *out = math::saturate(*out) * math::saturate(mask));
        }
        Ok(())
    }
}
