use landloom_core::Reshaped;
use landloom_core::kernel::Memory;
use landloom_core::noise::{Fractal, Gain, NoiseParams};
use landloom_core::sweep::Around;
use landloom_core::sweep::GridSize;
use landloom_core::{
    Context, Declared, Error, Field, Needs, Plane, Reads, Resolution, Result, ViewMut, WholeMap, math, node,
};

node! {
    /// Thermal erosion on ground of uneven strength: loose ground slumps into scree while dense ground stands.
    ///
    /// A cell sheds material to its lower neighbours only while its steepest downhill slope exceeds
    /// `density * tan(talus)`. Nothing is lost, and nothing leaves by the border.
    pub struct DensityErosion: WholeMap {
        /// The ground.
        input: Field;
        /// How well the ground holds: 0 runs flat, 1 rests at `talus`. Left out, rough noise that makes banks ragged.
        density: Option<Field> = None;
        /// The steepest slope at which ground of density 1 rests.
        talus: f64 = 35.0, range(0, 89.9), unit("degrees");
        /// Steps of the simulation. Material moves at most one cell in each.
        iterations: u32 = 50, range(0, 100_000);
        /// How much slides in each step, as a part of the most that is stable.
        rate: f32 = 1.0, range(0, 1);
        /// The size of the patches when `density` is left out. Left out itself, a twelfth of the map.
        period: Option<f64> = None, range(1e-3, 1e9), unit("m");
        /// Varies the patches when `density` is left out.
        seed: u64 = 0;
        /// Where to erode: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The eroded ground.
        value: Field;
        /// The eroded ground less the input: negative on scars, positive on scree.
        change: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 3),
        "cliffs": Floor(input: "hills", levels: 8),
        "slumped": DensityErosion(input: "cliffs", talus: 60, iterations: 200),
        "relief": Hillshade(input: "slumped"),
    "#
}

/// The most cells times iterations: a few minutes of work.
const MOST_WORK: u64 = 50_000_000_000;

impl WholeMap for DensityErosion {
    type Solution = Reshaped;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        if self.density.is_some() { Reads::HEIGHT } else { Reads::HEIGHT | Reads::SEED }
    }

    fn check(&self, cx: &Context) -> Result {
        let cells = cx.grid().rect.area();
        if cells.saturating_mul(self.iterations.into()) <= MOST_WORK {
            return Ok(());
        }
        Err(Error::new(format!("{} iterations over {cells} cells is too much work", self.iterations))
            .hint(format!(
                "use at most {}, or lower `resolution`, which also moves material further",
                MOST_WORK / cells
            ))
            .field("iterations"))
    }

    fn memory(&self, cx: &Context) -> Memory {
        let rect = cx.grid().rect;
        Memory { peak: rect.grown(1).area() * 24, solution: rect.area() * 8 }
    }

    fn solve(&self, cx: &Context) -> Result<Reshaped> {
        let grid = *cx.grid();
        let grid_size = GridSize::from(grid.rect.grown(1));
        let wraps = cx.wrap().axes();
        let rest = (libm::tan(self.talus.to_radians()) * grid.cell / cx.height()).min(f32::MAX.into()) as f32;
        let mut limits = self.density(cx);
        limits.iter_mut().for_each(|limit| *limit = math::max(*limit, 0.0) * rest);

        let before = Plane::new(grid, cx.view(self.input).to_vec());
        let mut heights = vec![0.0; grid_size.cells()];
        for (row, values) in heights.chunks_exact_mut(grid_size.width).skip(1).zip(before.view().rows()) {
            row[1..grid_size.width - 1].copy_from_slice(values);
        }
        let (mut looseness, mut next) = (vec![0.0; grid_size.cells()], vec![0.0; grid_size.cells()]);
        for iteration in 0..self.iterations {
            cx.progress(f64::from(iteration) / f64::from(self.iterations))?;
            fill_ring(grid_size, wraps, &mut heights);
            loosen(cx, grid_size, &heights, &limits, self.rate, &mut looseness)?;
            if looseness.chunks(grid_size.width).all(|row| math::range([row])[1] == 0.0) {
                break;
            }
            fill_ring(grid_size, wraps, &mut looseness);
            slide(cx, grid_size, &heights, &looseness, &mut next)?;
            std::mem::swap(&mut heights, &mut next);
        }
        let after = landloom_core::View::new(grid.rect.grown(1), 1, &heights).crop(grid.rect).to_vec();
        Ok(Reshaped { before, after: Plane::new(grid, after) })
    }

    fn needs(&self, needs: &mut Needs) {
        needs.point(self.input);
        needs.point(self.mask);
    }

    fn sample(&self, ground: &Reshaped, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::value => ground.sample(cx, self.input, self.mask, out),
            // Scars and scree nearly cancel, so on another grid the input's own detail would swamp their difference.
            Self::Port::change => {
                let change = ground.view().resampled_change(cx, |change| change);
                for ((out, change), &mask) in out.rows().flatten().zip(change).zip(cx.view(self.mask).rows().flatten())
                {
                    *out = change * math::saturate(mask);
                }
            }
        }
        Ok(())
    }
}

impl DensityErosion {
    fn density(&self, cx: &Context) -> Vec<f32> {
        if let Some(density) = self.density {
            return cx.view(density).to_vec();
        }
        let grid = cx.grid();
        let period = self.period.unwrap_or(grid.rect.width.max(grid.rect.height) as f64 * grid.cell / 12.0);
        let mut values = vec![0.0; grid.rect.area() as usize];
        let noise = Fractal::new(NoiseParams::perlin(cx.seed(self.seed), period, 3), cx.wrap());
        noise.fill(cx.simd(), grid, Gain::Uniform(1.5), &mut ViewMut::new(grid.rect, &mut values));
        // The noise keeps close to 0.5; stretched, it has both loose and firm patches.
        values.iter_mut().for_each(|value| *value = math::max(0.8 + 5.0 * (*value - 0.5), 0.1));
        values
    }
}

/// Fills the ring around the map: from the far side at a seam, and from the near side at a border, which nothing then crosses.
fn fill_ring(grid_size: GridSize, wraps: [bool; 2], values: &mut [f32]) {
    let GridSize { width, height, .. } = grid_size;
    let sources = |wraps: bool, side: usize| if wraps { [side - 2, 1] } else { [1, side - 2] };
    let [west, east] = sources(wraps[0], width);
    for row in values.chunks_exact_mut(width) {
        (row[0], row[width - 1]) = (row[west], row[east]);
    }
    for (from, to) in sources(wraps[1], height).into_iter().zip([0, height - 1]) {
        values.copy_within(from * width..(from + 1) * width, to * width);
    }
}

/// Finds the part of each downhill drop that a cell sheds in this step.
fn loosen(
    cx: &Context,
    grid_size: GridSize,
    heights: &[f32],
    limits: &[f32],
    rate: f32,
    looseness: &mut [f32],
) -> Result {
    // Any faster and the finest ripples would flip over in each step, as a checkerboard.
    let fastest = rate / 8.0;
    grid_size.sweep(
        cx,
        looseness,
        #[inline(always)]
        |y, row| {
            if !grid_size.inner(1).contains(&y) {
                return row.fill(0.0);
            }
            let (centre, neighbours) = grid_size.around(heights, y, &grid_size.inner(0));
            let inner = centre.len();
            (row[0], row[inner + 1]) = (0.0, 0.0);
            loosen_row(centre, neighbours, &limits[(y - 1) * inner..][..inner], fastest, &mut row[1..][..inner]);
        },
    )
}

#[inline(always)]
fn loosen_row(centre: &[f32], neighbours: [&[f32]; 8], limits: &[f32], fastest: f32, out: &mut [f32]) {
    for x in 0..centre.len() {
        let (here, [e, se, s, sw, w, nw, n, ne]) = (centre[x], GridSize::at(neighbours, x));
        let east_west = math::max(facet(here, e, [ne, se]), facet(here, w, [nw, sw]));
        let north_south = math::max(facet(here, n, [nw, ne]), facet(here, s, [sw, se]));
        let slope = math::max(east_west, north_south).sqrt();
        // On level ground this is no number, which `max` passes over.
        out[x] = math::max(0.0, fastest * (1.0 - limits[x] / slope));
    }
}

/// The square of the steepest fall towards a side neighbour or the corners next to it.
///
/// Looking between the neighbours too makes heaps round instead of eight-sided.
#[inline(always)]
fn facet(centre: f32, side: f32, [left, right]: [f32; 2]) -> f32 {
    let corner = math::min(left, right);
    let (ahead, diagonal) = (math::max(centre - side, 0.0), math::max(centre - corner, 0.0));
    let across = math::clamp(side - corner, 0.0, ahead);
    math::max(ahead * ahead + across * across, 0.5 * diagonal * diagonal)
}

/// Moves material between each two neighbours, at the looseness of the higher one.
fn slide(cx: &Context, grid_size: GridSize, heights: &[f32], looseness: &[f32], next: &mut [f32]) -> Result {
    grid_size.sweep(
        cx,
        next,
        #[inline(always)]
        |y, row| {
            for run in grid_size.inner_runs(y) {
                slide_row(grid_size.around(heights, y, &run), grid_size.around(looseness, y, &run), &mut row[run]);
            }
        },
    )
}

#[inline(always)]
fn slide_row((centre, neighbours): Around<f32>, (loose, loose_neighbours): Around<f32>, out: &mut [f32]) {
    for x in 0..centre.len() {
        let (here, own, theirs) = (centre[x], loose[x], GridSize::at(loose_neighbours, x));
        let mut gains = GridSize::at(neighbours, x);
        for (gain, theirs) in gains.iter_mut().zip(theirs) {
            // Both cells work out the same amount, so what one loses the other gains.
            let rise = *gain - here;
            *gain = math::max(rise, 0.0) * theirs + math::min(rise, 0.0) * own;
        }
        let [e, se, s, sw, w, nw, n, ne] = gains;
        // These are the weights of the Laplacian that favours no direction.
        out[x] = here + (e + w + (s + n) + 0.25 * (se + nw + (sw + ne)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;
    use landloom_core::random::Stream;

    fn mass(heights: &[f32]) -> f64 {
        heights.iter().map(|&height| f64::from(height)).sum()
    }

    #[test]
    fn keeps_mass_and_makes_no_new_extremes() {
        let mut random = Stream::new(1);
        for (width, height) in [(1, 1), (1, 9), (9, 1), (2, 2), (47, 33)] {
            let mut harness = NodeHarness::new(width, height);
            let input: Vec<_> = (0..width * height).map(|_| random.unit() as f32).collect();
            let node =
                DensityErosion { input: harness.samples(input.clone()), talus: 5.0, ..DensityErosion::default() };
            let eroded = harness.staged(&node);
            assert!((mass(&eroded) / mass(&input) - 1.0).abs() < 1e-6);
            assert!(eroded.iter().all(|height| (0.0..1.0).contains(height)));
            let change = harness.sample(&node, &harness.solve(&node).unwrap(), "change", harness.map.rect);
            assert!((0..input.len()).all(|cell| change[cell] == eroded[cell] - input[cell]));
        }
    }

    #[test]
    fn a_slope_slides_only_above_its_limit_whichever_way_it_faces() {
        for degrees in [0.0f64, 10.0, 22.5, 45.0, 117.0, 200.0] {
            let mut harness = NodeHarness::new(16, 16);
            let (sin, cos) = libm::sincos(degrees.to_radians());
            let input = harness.field(move |x, y| ((x * cos + y * sin) / 4.0) as f32);
            let moves = |density| {
                let density = Some(Field::constant(density));
                let ground =
                    harness.solve(&DensityErosion { input, density, talus: 45.0, ..DensityErosion::default() });
                ground.is_ok_and(|ground| ground.before != ground.after)
            };
            assert!(moves(0.99) && !moves(1.01), "{degrees}");
        }
    }

    #[test]
    fn dense_ground_is_left_alone() {
        let mut harness = NodeHarness::new(40, 40);
        let (input, density) =
            (harness.field(|_, y| f32::from(y < 20.0)), harness.field(|x, _| if x < 20.0 { 0.5 } else { 99.0 }));
        let eroded = harness.staged(&DensityErosion { input, density: Some(density), ..DensityErosion::default() });
        assert!(eroded[19 * 40 + 5] < 0.7);
        assert_eq!([eroded[19 * 40 + 35], eroded[20 * 40 + 35]], [1.0, 0.0]);
    }

    #[test]
    fn a_tower_falls_into_a_round_smooth_cone_at_the_talus_angle() {
        let mut harness = NodeHarness::new(61, 61);
        harness.height = 1.0;
        let input = harness.field(|x, y| if libm::hypot(x - 30.5, y - 30.5) < 6.0 { 100.0 } else { 0.0 });
        let density = Some(Field::constant(1.0));
        let heap = harness.staged(&DensityErosion { input, density, iterations: 3000, ..DensityErosion::default() });
        let at = |dx: usize, dy: usize| heap[(30 + dy) * 61 + 30 + dx];
        for (dx, dy) in [(0, 17), (15, 8), (12, 12)] {
            assert!((at(dx, dy) - at(17, 0)).abs() < 0.35, "{} against {}", at(dx, dy), at(17, 0));
        }
        let slopes: Vec<_> = (2..20).map(|dx| at(dx, 0) - at(dx + 1, 0)).collect();
        assert!(slopes.iter().all(|slope| (slope - 0.7).abs() < 0.05), "{slopes:?}");
    }

    #[test]
    fn a_checkerboard_fades_without_flipping() {
        let mut harness = NodeHarness::new(12, 12);
        let input = harness.field(|x, y| ((x as u32 + y as u32) % 2) as f32);
        let node = DensityErosion { input, talus: 0.0, iterations: 1, ..DensityErosion::default() };
        assert_eq!(harness.staged(&node)[5 * 12 + 4..][..4], [0.5; 4]);
    }

    #[test]
    fn endless_work_is_refused() {
        let node = DensityErosion { iterations: 100_000, ..DensityErosion::default() };
        assert_eq!(NodeHarness::new(2048, 2048).solve(&node).unwrap_err().field.as_deref(), Some("iterations"));
    }
}
