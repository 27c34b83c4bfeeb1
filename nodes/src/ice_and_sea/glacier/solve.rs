//! The passes in their order, and the outputs that are sampled from their result.

use super::super::climate::{has_land, reaches_snow_line, towards};
use super::super::metric_grid::{MetricGrid, Outside, RockNoise, combine_rows, metres, sampled};
use super::flowlines::Glaciation;
use super::flux::IceRoutes;
use super::ice::{self, ICE_FREE};
use super::node::Glacier;
use super::sections::TroughSection;
use super::troughs::{self, Troughs};
use landloom_core::drainage::Drainage;
use landloom_core::kernel::Memory;
use landloom_core::simd::dispatch;
use landloom_core::{
    Context, Declared, Grid, Needs, Plane, Reads, Reshaped, Resolution, Result, ViewMut, WholeMap, mask, math, random,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Glaciated {
    bed: Reshaped,
    /// In metres.
    ice: Plane,
    carving: TroughPlan,
}

/// What it takes to cut the troughs again on finer pixels. Heights are metres above `line`.
#[derive(Serialize, Deserialize)]
struct TroughPlan {
    line: f32,
    sections: Vec<TroughSection>,
    /// The depth of cut that planes away half of the ribs and gullies. Small glaciers meet small ones.
    planing: f32,
    /// The input without its ribs and gullies.
    smooth: Plane,
}

/// The least cell on which ice is routed, in metres.
const ROUTING_CELL: f32 = 20.0;
/// The rows that one thread cuts at once.
const BAND: usize = 32;

impl Glacier {
    fn routing_grid(own: MetricGrid) -> MetricGrid {
        own.coarsened(ROUTING_CELL, 64)
    }

    /// The sea's level in metres above the snow line.
    fn sea(&self, cx: &Context, line: f32) -> f32 {
        self.sea_level.map_or(f32::NEG_INFINITY, |level| metres(level - line, cx.height() as f32))
    }

    /// From a sample of the land's cells.
    fn usual_line(&self, values: &[f32], [lowest, highest]: [f32; 2]) -> f32 {
        let sea = self.sea_level.unwrap_or(f32::NEG_INFINITY);
        let sample = values.iter().copied().step_by((values.len() >> 16) | 1);
        let mut land: Vec<f32> = sample.filter(|&value| value > sea).collect();
        let [low, high] = [1.0 / 3.0, 0.8].map(|share| math::lerp_precise(lowest.max(sea), highest, share));
        let middle = land.len() / 2;
        if land.is_empty() {
            low
        } else {
            math::clamp(*land.select_nth_unstable_by(middle, f32::total_cmp).1, low, high)
        }
    }

    /// How much the ice does to rock of some hardness: 1 at the defaults.
    #[inline(always)]
    fn work(strength: f32, hardness: f32) -> f32 {
        strength * 2.0 * (1.0 - math::saturate(hardness))
    }

    /// The strength of the rock, from whole basins down to single buttresses.
    fn rock(&self, cx: &Context) -> RockNoise {
        RockNoise::new(cx, cx.seed(self.seed), 1100.0, 7, 0.49)
    }

    /// The troughs' sections, and how far each cell of the own grid lies above today's snow line.
    fn flow(&self, cx: &Context, ground: &[f32], line: f32) -> Result<(Vec<TroughSection>, Vec<f32>)> {
        let (own, strength) = (MetricGrid::own(cx), self.strength);
        let grid = Self::routing_grid(own);
        let seed = random::hash(cx.seed(self.seed), 1);
        let swells = grid.resampled(cx, own, &own.noise(cx, &RockNoise::new(cx, seed, 600.0, 2, 0.5))?)?;
        let ground = grid.resampled(cx, own, ground)?;
        let routes = IceRoutes::new(cx, grid, ground, swells, self.sea(cx, line), towards(self.azimuth), seed as u32)?;
        let warming = self.retreat * math::max(math::range([&routes.coldness[..]])[1], 0.0);
        let flux = routes.flux(cx, 0.0)?;
        let remaining = if warming > 0.0 { Some(routes.flux(cx, warming)?) } else { None };
        let remaining_flux = remaining.as_ref().unwrap_or(&flux);

        let fields = [&cx.view(self.hardness).packed()[..], &own.noise(cx, &self.rock(cx))?];
        let work = own.combine(cx, fields, move |[hardness, rock]| {
            Self::work(strength, hardness) * math::clamp(1.0 - 0.5 * rock, 0.3, 1.7)
        })?;
        // Ice cuts where valleys channel it, and protects plateaus and plains.
        let work = grid.combine(cx, [&grid.resampled(cx, own, &work)?, &routes.ruggedness], |[work, slope]| {
            work * math::smoothstep(-0.06, 0.4, slope)
        })?;
        let mut sections = Glaciation { routes: &routes, flux: &flux, remaining_flux, work: &work }.sections(cx)?;
        drop((flux, remaining, work));
        // The two grids' cells are not quite the same shape.
        let stretch = [0, 1].map(|axis| own.length(axis) / grid.length(axis));
        sections.iter_mut().for_each(|section| section.place = [0, 1].map(|axis| section.place[axis] * stretch[axis]));
        let cold = grid.combine(cx, [&routes.coldness], move |[coldness]| coldness - warming)?;
        Ok((sections, own.resampled(cx, grid, &cold)?))
    }

    /// Sets `cut` to the metres that the troughs take from each pixel of a window, and returns the ice in them.
    ///
    /// `smooth` is [`TroughPlan::smooth`] on the window.
    fn carve(&self, cx: &Context, carving: &TroughPlan, window: Grid, smooth: &[f32], cut: &mut [f32]) -> Vec<f32> {
        let (map, rect) = (MetricGrid::of(cx, &carving.smooth.grid), window.rect);
        let places = |axis: usize, pixels: std::ops::Range<i64>| -> Vec<f32> {
            // Each grid rounds a wrapped side to its own pixels.
            let stretch = cx.wrap().period(axis).map_or(1.0, |period| f64::from(map.length(axis)) / period);
            pixels.map(|pixel| ((pixel as f64 + 0.5) * window.cell * stretch) as f32).collect()
        };
        let mut firmness = self.rock(cx).to_vec(cx, &window);
        firmness.iter_mut().for_each(|rock| *rock = math::clamp(1.0 + 0.4 * *rock, 0.6, 1.6));
        let places = [&places(0, rect.columns())[..], &places(1, rect.rows())];
        let Troughs { surface, ice } = troughs::carve(cx.simd(), map, &carving.sections, places, &firmness);

        let (input, hardness) = (cx.window(self.input, rect), cx.window(self.hardness, rect));
        let (line, height, strength) = (carving.line, cx.height() as f32, self.strength);
        let planing = carving.planing;
        dispatch!(cx.simd(), _ => {
            for (row, cut) in cut.chunks_exact_mut(rect.width).enumerate() {
                let first = row * rect.width;
                combine_rows(
                    [input.row(row), hardness.row(row), &smooth[first..], &surface[first..]],
                    cut,
                    #[inline(always)]
                    move |[input, hardness, smooth, surface]| {
                        // The old ribs and gullies still show where little is cut, and are planed away where much is.
                        let depth = smooth - surface;
                        let kept = 0.15 + 0.75 / (1.0 + math::max(depth, 0.0) / planing);
                        let cut = soft_positive(depth + (1.0 - kept) * (metres(input - line, height) - smooth), 18.0);
                        cut * math::min(2.5 * Self::work(strength, hardness), 1.0)
                    },
                );
            }
        });
        ice
    }

    fn glaciate(&self, cx: &Context, line: f32) -> Result<Glaciated> {
        let (grid, own) = (MetricGrid::own(cx), *cx.grid());
        let ground = grid.heights(cx, self.input, line)?;
        let (sections, cold) = self.flow(cx, &ground, line)?;
        cx.progress(0.4)?;

        let smooth = Plane::new(own, grid.blurred(cx, &ground, 45f32.max(1.5 * grid.cell), Outside::Sloping)?);
        let widest = sections.iter().fold(0.0, |widest, section| math::max(widest, section.half_width));
        let planing = math::clamp(widest * widest / 9000.0, 1.0, 45.0);
        let carving = TroughPlan { line, sections, planing, smooth };
        let (mut cut, mut streams) = (grid.size.filled(0.0), grid.size.filled(0.0));
        let cells = BAND * grid.size.width;
        let bands = cut.par_chunks_mut(cells).zip(streams.par_chunks_mut(cells));
        let windows: Vec<_> = own.rect.pieces(usize::MAX, BAND).collect();
        cx.for_each(
            bands.zip(carving.smooth.values.par_chunks(cells)).zip(windows),
            |(((cut, streams), smooth), rect)| {
                streams.copy_from_slice(&self.carve(cx, &carving, own.window(rect), smooth, cut));
            },
        )?;
        cx.progress(0.8)?;

        let (mut bed, mut cold) = (ground, cold);
        for (heights, share) in [(&mut bed, 1.0), (&mut cold, 0.5)] {
            grid.size.sweep(cx, heights, |y, row| {
                row.iter_mut().zip(grid.size.row(&cut, y)).for_each(|(height, cut)| *height -= share * cut);
            })?;
        }
        let ice = Plane::new(own, ice::lay(cx, grid, &bed, &streams, &cold, self.sea(cx, line))?);
        let before = Plane::new(own, grid.copied(cx, &cx.view(self.input).packed())?);
        let height = cx.height() as f32;
        let after =
            Plane::new(own, grid.combine(cx, [&before.values, &cut], move |[value, cut]| value - cut / height)?);
        Ok(Glaciated { bed: Reshaped { before, after }, ice, carving })
    }

    /// Whether the context's pixels are finer than the node's own, so that the troughs are cut again for them.
    fn is_finer(glaciated: &Glaciated, cx: &Context) -> bool {
        cx.grid().cell < glaciated.ice.grid.cell
    }

    /// The bed on the context's window, before the mask.
    fn sample_bed(&self, glaciated: &Glaciated, cx: &Context, out: &mut ViewMut) {
        let Glaciated { bed, carving, .. } = glaciated;
        if !Self::is_finer(glaciated, cx) {
            return bed.sample(cx, self.input, landloom_core::Field::constant(1.0), out);
        }
        let smooth = sampled(&carving.smooth, cx);
        let mut cut = vec![0.0; smooth.len()];
        self.carve(cx, carving, *cx.grid(), &smooth, &mut cut);
        let (input, height, width) = (cx.view(self.input), cx.height() as f32, out.rect().width);
        for ((out, input), cut) in out.rows().zip(input.rows()).zip(cut.chunks_exact(width)) {
            combine_rows([input, cut], out, |[input, cut]| input - cut / height);
        }
    }

    fn sample_ice(&self, glaciated: &Glaciated, cx: &Context, out: &mut ViewMut) {
        if Self::is_finer(glaciated, cx) {
            // The surface stays smooth over whatever the finer bed has.
            self.sample_bed(glaciated, cx, out);
            let [ice, coarse_bed] = [&glaciated.ice, &glaciated.bed.after].map(|plane| sampled(plane, cx));
            for ((out, ice), coarse_bed) in out.rows().flatten().zip(ice).zip(coarse_bed) {
                *out = ice + math::min(metres(coarse_bed - *out, cx.height() as f32), 0.5 * (ice - ICE_FREE));
            }
        } else {
            glaciated.ice.sample(cx, out);
        }
        for (out, mask) in out.rows().zip(cx.view(self.mask).rows()) {
            out.iter_mut().zip(mask).for_each(|(ice, &mask)| *ice = math::max(0.0, *ice) * math::saturate(mask));
        }
    }
}

/// `max(value, 0)`, with its corner rounded over `width` either side.
#[inline(always)]
fn soft_positive(value: f32, width: f32) -> f32 {
    let near = math::max(width - value.abs(), 0.0);
    math::max(value, 0.0) + near * near / (4.0 * width)
}

impl WholeMap for Glacier {
    /// Nothing if no ice forms.
    type Solution = Option<Glaciated>;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::HEIGHT
    }

    fn memory(&self, cx: &Context) -> Memory {
        let cells = cx.grid().rect.area();
        let routing = Self::routing_grid(MetricGrid::own(cx)).size.cells() as u64;
        // A flowline drains a dozen cells at least, so there are fewer sections than cells.
        let sections = routing * size_of::<TroughSection>() as u64;
        let peak = (cells * 60 + sections).max(cells * 20 + routing * (Drainage::BYTES + 16));
        Memory { peak, solution: cells * 16 + sections }
    }

    fn solve(&self, cx: &Context) -> Result<Option<Glaciated>> {
        let input = cx.view(self.input);
        let range = input.range();
        let line = self.line.unwrap_or_else(|| self.usual_line(&input.packed(), range));
        let has_land = self.sea_level.is_none_or(|sea_level| has_land(cx, sea_level, range));
        (has_land && reaches_snow_line(cx, line, range)).then(|| self.glaciate(cx, line)).transpose()
    }

    fn needs(&self, needs: &mut Needs) {
        [self.input, self.hardness, self.mask].into_iter().for_each(|field| needs.point(field));
    }

    fn sample(&self, glaciated: &Option<Glaciated>, cx: &Context, out: &mut ViewMut) -> Result {
        match (glaciated, Self::wanted(cx)) {
            (None, Self::Port::value) => out.copy_from(&cx.view(self.input)),
            (None, _) => out.rows().for_each(|row| row.fill(0.0)),
            (Some(glaciated), Self::Port::ice) => self.sample_ice(glaciated, cx, out),
            (Some(glaciated), wanted @ (Self::Port::value | Self::Port::wear)) => {
                self.sample_bed(glaciated, cx, out);
                mask::apply(cx, self.input, self.mask, out);
                if matches!(wanted, Self::Port::wear) {
                    for (out, input) in out.rows().zip(cx.view(self.input).rows()) {
                        out.iter_mut().zip(input).for_each(|(out, input)| *out = math::max(0.0, input - *out));
                    }
                }
            }
        }
        Ok(())
    }
}
