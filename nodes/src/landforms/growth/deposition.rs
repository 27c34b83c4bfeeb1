use super::brush::{self, Brush};
use super::places::StartPoints;
use landloom_core::Reshaped;
use landloom_core::kernel::Memory;
use landloom_core::random::Stream;
use landloom_core::simd::dispatch;
use landloom_core::{
    Context, Declared, Error, Field, Needs, Reads, Rect, Resolution, Result, ViewMut, WholeMap, math, node,
};
use std::f64::consts::TAU;

node! {
    /// Drops particles that roll downhill until they rest, building volcanoes and islands.
    ///
    /// A particle rolls while the ground beside it falls more steeply than its own angle of rest,
    /// and then becomes a low, round heap. None leaves the map, so the ground gains exactly
    /// `particles * volume`.
    pub struct Deposition: WholeMap {
        /// The ground to drop them on.
        input: Field;
        /// The number of particles, shared evenly among the sources.
        particles: u32 = 50_000, range(0, 20_000_000);
        /// Where they fall: a list of points, or a count (1 is the middle of the map, more are random).
        sources: StartPoints = StartPoints::Count(1), range(-1e12, 1e12), unit("m"), length(1, 10_000);
        /// The standard deviation of their scatter about a source.
        spread: f64 = 10.0, range(0, 1e6), unit("m");
        /// The volume of one particle.
        volume: f64 = 200.0, range(0, 1e15), unit("m³");
        /// The radius of a particle's heap, and the mean length of its steps. Smaller is lumpier. Left
        /// out, three times the cube root of `volume`. It is at least one and a half cells.
        radius: Option<f64> = None, range(0, 1e6), unit("m");
        /// The steepest angle at which a particle rests.
        talus: f64 = 38.0, range(1, 89), unit("degrees");
        /// How much the angle of rest varies. 0 builds a straight cone; more sends some particles
        /// far out, for the concave flanks of a stratovolcano.
        runout: f64 = 0.8, range(0, 1);
        /// Picks other particles.
        seed: u64 = 0;
        /// How much of the change is kept, from 0 to 1.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid they roll on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The new ground.
        value: Field;
        /// The height added.
        change: Field;
    }
    example r#"
        "seabed": PerlinNd(period: 300, octaves: 6),
        "islands": Deposition(input: "seabed * 0.3", sources: 3),
    "#
}

/// The ways that a particle looks at once. They turn at random, so no axis is favoured.
const LOOKS: usize = 5;
const TURNS: usize = 64;
/// The times it looks round before it rests. With fewer, lumps would hold it on slopes too steep.
const TRIES: usize = 3;
/// Steps that all the particles may need to cross the map: about a minute's work.
const MOST_STEPS: f64 = 4e9;
const PARTICLES_PER_CHECKPOINT: u32 = 64;

/// The ground and what has come to rest on it. Places are in cells.
struct SandPile {
    rect: Rect,
    ground: Vec<f32>,
    deposit: Vec<f32>,
    brush: Brush,
    /// A step of one `radius` in each of `LOOKS * TURNS` directions.
    steps: Vec<[f64; 2]>,
}

#[inline(always)]
fn nearest(place: f64) -> u32 {
    (place + 0.5) as u32
}

impl SandPile {
    fn new(rect: Rect, ground: Vec<f32>, brush: Brush) -> Self {
        let step = |index| libm::sincos(TAU * index as f64 / (LOOKS * TURNS) as f64);
        let steps = (0..LOOKS * TURNS).map(step).map(|(y, x)| [x * brush.radius, y * brush.radius]).collect();
        Self { rect, deposit: vec![0.0; ground.len()], ground, brush, steps }
    }

    #[inline(always)]
    fn within(&self, place: [f64; 2]) -> [f64; 2] {
        let last = [self.rect.width as f64 - 1.0, self.rect.height as f64 - 1.0];
        if (0.0..=last[0]).contains(&place[0]) && (0.0..=last[1]).contains(&place[1]) {
            return place;
        }
        // On a wrapped axis, the outer half of each end cell is part of the way across.
        let overhang = self.brush.wrap.axes().map(|wraps| if wraps { 0.499 } else { 0.0 });
        let place = self.brush.wrap.fold(place);
        [0, 1].map(|axis| place[axis].clamp(0.0 - overhang[axis], last[axis] + overhang[axis]))
    }

    #[inline(always)]
    fn height(&self, [x, y]: [f64; 2]) -> f32 {
        let cell = nearest(y) as usize * self.rect.width + nearest(x) as usize;
        self.ground[cell] + self.deposit[cell]
    }

    /// Where a particle rests that rolls on while the ground falls by more than `fall` in a cell.
    /// Every step is downhill, so it ends.
    #[inline(always)]
    fn roll(&self, start: [f64; 2], fall: f32, random: &mut Stream) -> [f64; 2] {
        let mut place = self.within(start);
        let (mut height, mut tries) = (self.height(place), 0);
        while tries < TRIES {
            // Steps of one length would leave rings round the source.
            let length = random.between(0.5, 1.5);
            let (mut lowest, mut lowest_height) = (place, height);
            for [x, y] in self.steps[random.below(TURNS)..].iter().step_by(TURNS) {
                let next = self.within([place[0] + x * length, place[1] + y * length]);
                let next_height = self.height(next);
                if next_height < lowest_height {
                    (lowest, lowest_height) = (next, next_height);
                }
            }
            tries += 1;
            // Heights are those of cell centres, so the run is measured between them too.
            let [from, to] = [place, lowest].map(|at| at.map(|part| f64::from(nearest(part))));
            let [x, y] = self.brush.wrap.offset(from, to).map(|cells| cells as f32);
            if height - lowest_height > fall * (x * x + y * y).sqrt() {
                (place, height, tries) = (lowest, lowest_height, 0);
            }
        }
        place
    }

    /// Adds a heap whose cells sum to `amount`, even where the border cuts it.
    #[inline(always)]
    fn settle(&mut self, place: [f64; 2], amount: f64) {
        // Wendland's bell has no negative lobe in its spectrum. With one, particles that settle in
        // hollows would deepen ripples of that wavelength until they covered the heap.
        let weight = |square: f32| {
            let distance = math::min(square.sqrt(), 1.0);
            let inward = (1.0 - distance) * (1.0 - distance);
            // Rounded to a whole number, so that a sum may take any order, and so vectorises.
            (inward * inward * (16_384.0 * distance + 4096.0) + 8_388_608.0).to_bits() & 0xffff
        };
        let mut total = 0u64;
        self.brush.mark(place, self.rect, &mut self.deposit, |_, square| total += u64::from(weight(square)));
        let share = (amount / total as f64) as f32;
        self.brush
            .mark(place, self.rect, &mut self.deposit, |value, square| *value += weight(square) as i32 as f32 * share);
    }
}

impl Deposition {
    fn brush(&self, cx: &Context) -> Brush {
        Brush::new(cx, self.radius.unwrap_or_else(|| 3.0 * libm::cbrt(self.volume)))
    }

    /// A particle's volume as a value in one cell.
    fn amount(&self, cx: &Context) -> f64 {
        self.volume / (cx.grid().cell * cx.grid().cell * cx.height())
    }
}

impl WholeMap for Deposition {
    type Solution = Reshaped;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::BOUNDS | Reads::HEIGHT
    }

    fn check(&self, cx: &Context) -> Result {
        if self.amount(cx) * f64::from(self.particles) > 1e30 {
            return Err(Error::new("the particles would pile up higher than a field can hold")
                .hint("lower `volume`, or raise the graph's `extent` and `height`")
                .field("volume"));
        }
        let cells = cx.grid().rect.width.max(cx.grid().rect.height) as f64;
        if f64::from(self.particles) * cells / self.brush(cx).radius > MOST_STEPS {
            return Err(Error::new("too many particles roll in too small steps")
                .hint("lower `particles` and raise `volume`, or raise `radius`")
                .field("particles"));
        }
        self.sources.check("sources", 2)?;
        self.brush(cx).check(cx.grid(), 2.0 * f64::from(self.particles), "`particles`")
    }

    fn memory(&self, cx: &Context) -> Memory {
        Memory::per_cell(cx.grid(), 8, 8)
    }

    fn solve(&self, cx: &Context) -> Result<Reshaped> {
        let (grid, map, mut random) = (cx.grid(), cx.bounds(), Stream::new(cx.seed(self.seed)));
        let inland = || [0, 1].map(|axis| map.origin[axis] + random.between(0.2, 0.8) * map.size[axis]);
        let sources = self.sources.resolve(map.centre(), inland, |at| [at[0], at[1]]);
        let mut heap = SandPile::new(grid.rect, cx.view(self.input).to_vec(), self.brush(cx));
        let steepest = libm::tan(self.talus.to_radians()) * grid.cell / cx.height();
        let amount = self.amount(cx);
        for (particle, source) in (0..self.particles).zip(sources.iter().cycle()) {
            if particle % PARTICLES_PER_CHECKPOINT == 0 {
                cx.progress(f64::from(particle) / f64::from(self.particles))?;
            }
            let start = grid.locate(source.map(|middle| middle + self.spread * random.normal()));
            let fall = (steepest * (1.0 - self.runout * random.unit())) as f32;
            dispatch!(cx.simd(), _ => {
                let place = heap.roll(start, fall, &mut random);
                heap.settle(place, amount);
            });
        }
        Ok(brush::reshaped(grid, heap.ground, heap.deposit))
    }

    fn needs(&self, needs: &mut Needs) {
        needs.point(self.input);
        needs.point(self.mask);
    }

    fn sample(&self, ground: &Reshaped, cx: &Context, out: &mut ViewMut) -> Result {
        match Self::wanted(cx) {
            Self::Port::value => ground.sample(cx, self.input, self.mask, out),
            Self::Port::change => ground.sample_change(cx, self.input, self.mask, out),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::places::StartPoint;
    use super::*;
    use landloom_core::View;
    use landloom_core::harness::NodeHarness;

    fn sand() -> Deposition {
        Deposition { particles: 20_000, volume: 1.0, radius: Some(4.0), spread: 0.5, ..Deposition::default() }
    }

    #[test]
    fn adds_exactly_what_was_dropped_even_against_the_border() {
        for (width, height) in [(64, 48), (1, 1), (1, 30)] {
            let mut harness = NodeHarness::new(width, height);
            harness.map.cell = 2.0;
            let sources = StartPoints::At(vec![StartPoint(vec![0.0, 0.0]), StartPoint(vec![900.0, 40.0])]);
            let node = Deposition { input: harness.field(|x, _| x as f32 / 50.0), sources, particles: 2000, ..sand() };
            let change = harness.sample(&node, &harness.solve(&node).unwrap(), "change", harness.map.rect);
            let volume = change.iter().map(|&added| f64::from(added)).sum::<f64>() * 4.0 * harness.height;
            assert!((volume / 2000.0 - 1.0).abs() < 1e-4, "{width} x {height}: {volume}");
            assert!(change.iter().all(|&added| added >= 0.0));
        }
    }

    #[test]
    fn builds_a_round_cone_at_the_angle_of_rest() {
        let harness = NodeHarness::new(101, 101);
        let values = harness.staged(&Deposition { talus: 30.0, runout: 0.0, ..sand() });
        let metres =
            |x: i64, y: i64| f64::from(View::new(harness.map.rect, 1, &values).at(50 + x, 50 + y)) * harness.height;
        for [x, y] in [[5, 0], [0, -5], [-3, 4], [4, 3]] {
            let angle = ((metres(x, y) - metres(5 * x, 5 * y)) / 20.0).atan().to_degrees();
            assert!((angle - 30.0).abs() < 3.0, "({x}, {y}): {angle}");
        }
    }

    #[test]
    fn the_flanks_grow_no_ripples() {
        let harness = NodeHarness::new(101, 101);
        let values = harness.staged(&Deposition { runout: 0.0, ..sand() });
        assert!(values[50 * 101..][25..48].is_sorted(), "the way to the top is all uphill");
    }

    #[test]
    fn particles_roll_off_a_slope_that_is_too_steep() {
        let mut harness = NodeHarness::new(100, 21);
        let node =
            Deposition { input: harness.field(|x, _| (x as f32 - 20.0).max(0.0) / 10.0), particles: 300, ..sand() };
        let change = harness.sample(&node, &harness.solve(&node).unwrap(), "change", Rect::new(30, 0, 70, 21));
        assert!(change.iter().all(|&added| added == 0.0));
    }
}
