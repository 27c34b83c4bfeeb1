use super::brush::{self, Brush};
use super::places::StartPoints;
use super::vector::VectorN;
use landloom_core::Reshaped;
use landloom_core::kernel::Memory;
use landloom_core::random::{Stream, hash};
use landloom_core::simd::dispatch;
use landloom_core::{
    Context, Declared, Error, Field, Needs, Reads, Rect, Resolution, Result, View, ViewMut, WholeMap, math, node,
};
use rayon::prelude::*;

node! {
    /// Walkers wander over the ground, heaping it into ranges or carving winding rivers.
    ///
    /// At every step a walker leaves a peaked, round mark. Walkers may leave the map and come back.
    pub struct RandomWalk: WholeMap {
        /// The ground to walk on.
        input: Field;
        /// The number of walkers. Raising it keeps the earlier ones.
        walkers: u32 = 30, range(0, 1_000_000);
        /// The steps that each walker takes.
        steps: u32 = 300, range(0, 10_000_000);
        /// The length of a step.
        step: f64 = 24.0, range(1e-3, 1e6), unit("m");
        /// The height that a mark adds at its centre. A negative amount carves.
        amount: f32 = 0.01, range(-1000, 1000);
        /// The radius of a mark. It is at least one and a half cells.
        radius: f64 = 64.0, range(0, 1e6), unit("m");
        /// The most that a walker turns in one step. 180 is Brownian motion; 20 gives meanders.
        turn: f64 = 180.0, range(0, 180), unit("degrees");
        /// How strongly each step steers down the slope of the input, or up it if negative.
        downhill: f64 = 0.0, range(-1, 1);
        /// Whether marks add up. If not, only the strongest counts, which gives a river an even bed.
        accumulate: bool = true;
        /// Where walkers start, taking turns: a list of points, or a count (1 is the middle of the
        /// map, more are random). Left out, each starts at a random place of its own.
        sources: Option<StartPoints> = None, range(-1e12, 1e12), unit("m"), length(1, 10_000);
        /// Picks other walks.
        seed: u64 = 0;
        /// How much of the change is kept, from 0 to 1.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it paints on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The new ground.
        value: Field;
        /// The height added, negative where carved.
        change: Field;
    }
    example r#"
        "plain": PerlinNd(period: 300, octaves: 6),
        "ranges": RandomWalk(input: "plain * 0.3"),
    "#
}

const MOST_STEPS: u64 = 20_000_000;
/// The map is painted in this many bands, each of which reads every step.
const BANDS: usize = 16;
const STEPS_PER_CHECKPOINT: usize = 256;

impl RandomWalk {
    fn total_steps(&self) -> u64 {
        u64::from(self.walkers) * u64::from(self.steps)
    }

    /// Where every step falls, in cells, walker after walker.
    fn walk(&self, cx: &Context) -> Result<Vec<[f64; 2]>> {
        let (grid, map, seed) = (cx.grid(), cx.bounds(), cx.seed(self.seed));
        let anywhere = |random: &mut Stream| [0, 1].map(|axis| map.origin[axis] + random.unit() * map.size[axis]);
        let mut random = Stream::new(seed);
        let sources =
            self.sources.as_ref().map(|at| at.resolve(map.centre(), || anywhere(&mut random), |at| [at[0], at[1]]));
        let ground = cx.view(self.input);
        let (stride, look) = (self.step / grid.cell, Brush::new(cx, self.radius.max(self.step)));

        let mut places = vec![[0.0; 2]; self.total_steps() as usize];
        cx.for_each(places.par_chunks_mut(self.steps.max(1) as usize).enumerate(), |(walker, places)| {
            let mut random = Stream::new(hash(seed, walker as u64));
            let start = sources.as_ref().map_or_else(|| anywhere(&mut random), |at| at[walker % at.len()]);
            let mut place = VectorN(grid.locate(start));
            let mut heading = turned(VectorN([1.0, 0.0]), random.between(-180.0, 180.0));
            for slot in places {
                *slot = place.0;
                heading = turned(heading, random.between(-self.turn, self.turn));
                if self.downhill != 0.0
                    && let Some(down) = descent(&ground, place, look)
                {
                    heading = (heading + down * self.downhill).direction().unwrap_or(heading);
                }
                place = place + heading * stride;
            }
        })?;
        Ok(places)
    }

    #[inline(always)]
    fn paint(&self, brush: Brush, places: &[[f64; 2]], band: Rect, values: &mut [f32]) {
        for &place in places {
            let profile = |square: f32| {
                let inward = math::max(1.0 - square.sqrt(), 0.0);
                inward * inward
            };
            if self.accumulate {
                brush.mark(place, band, values, |value, square| *value += profile(square));
            } else {
                brush.mark(place, band, values, |value, square| *value = math::max(*value, profile(square)));
            }
        }
    }
}

fn turned(VectorN([x, y]): VectorN<2>, degrees: f64) -> VectorN<2> {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    VectorN([x * cos - y * sin, x * sin + y * cos])
}

/// The way down, judged from a brush's radius either side. Off the map there is none.
fn descent(ground: &View, VectorN(place): VectorN<2>, Brush { radius: look, wrap }: Brush) -> Option<VectorN<2>> {
    let [x, y] = place;
    let (right, bottom) = (ground.rect().width as f64 - 1.0, ground.rect().height as f64 - 1.0);
    let height = |x: f64, y: f64| {
        let [x, y] = wrap.fold([x, y]);
        f64::from(ground.at(x.clamp(0.0, right).round() as i64, y.clamp(0.0, bottom).round() as i64))
    };
    let is_within = |axis: usize, last: f64| wrap.axes()[axis] || (0.0..=last).contains(&place[axis]);
    let fall = VectorN([height(x - look, y) - height(x + look, y), height(x, y - look) - height(x, y + look)]);
    fall.direction().filter(|_| is_within(0, right) && is_within(1, bottom))
}

impl WholeMap for RandomWalk {
    type Solution = Reshaped;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::BOUNDS
    }

    fn check(&self, cx: &Context) -> Result {
        let steps = self.total_steps();
        if steps > MOST_STEPS {
            return Err(Error::new(format!("the walkers take {steps} steps in all, and the limit is {MOST_STEPS}"))
                .hint("lower `walkers` or `steps`"));
        }
        self.sources.iter().try_for_each(|sources| sources.check("sources", 2))?;
        Brush::new(cx, self.radius).check(cx.grid(), steps as f64, "`walkers`, `steps`")
    }

    fn memory(&self, cx: &Context) -> Memory {
        let ground = Memory::per_cell(cx.grid(), 8, 8);
        Memory { peak: ground.peak.saturating_add(16 * self.total_steps()), ..ground }
    }

    fn solve(&self, cx: &Context) -> Result<Reshaped> {
        let (grid, places) = (cx.grid(), self.walk(cx)?);
        let (brush, rows) = (Brush::new(cx, self.radius), grid.rect.height.div_ceil(BANDS));
        let mut change = vec![0.0; grid.rect.width * grid.rect.height];
        let bands: Vec<_> = grid.rect.pieces(usize::MAX, rows).zip(change.chunks_mut(rows * grid.rect.width)).collect();
        cx.for_each(bands, |(band, values)| {
            for places in places.chunks(STEPS_PER_CHECKPOINT).take_while(|_| cx.checkpoint().is_ok()) {
                dispatch!(cx.simd(), _ => self.paint(brush, places, band, values));
            }
            values.iter_mut().for_each(|value| *value *= self.amount);
        })?;
        Ok(brush::reshaped(grid, cx.view(self.input).to_vec(), change))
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
    use super::*;
    use landloom_core::harness::NodeHarness;

    fn from_the_middle(walkers: u32, steps: u32) -> RandomWalk {
        RandomWalk {
            walkers,
            steps,
            step: 1.0,
            radius: 4.0,
            amount: 1.0,
            sources: Some(StartPoints::Count(1)),
            ..RandomWalk::default()
        }
    }

    /// The mean of `measure` over the map, weighted by `values`. It is given x and y from the middle.
    fn moment(harness: &NodeHarness, values: &[f32], measure: impl Fn(f64, f64) -> f64) -> f64 {
        let middle = harness.map.rect.width as f64 / 2.0;
        let measures =
            harness.map.rect.pieces(1, 1).map(|at| measure(harness.map.x(at.x) - middle, harness.map.y(at.y) - middle));
        measures.zip(values).map(|(measure, &value)| measure * f64::from(value)).sum::<f64>()
            / f64::from(values.iter().sum::<f32>())
    }

    #[test]
    fn walkers_spread_as_the_root_of_their_steps_in_every_direction() {
        let harness = NodeHarness::new(128, 128);
        let values = harness.staged(&from_the_middle(2000, 200));
        // Half the steps on average, shared between two axes, plus the width of a mark.
        let expected = 99.5 / 2.0 + 1.6;
        for spread in [moment(&harness, &values, |x, _| x * x), moment(&harness, &values, |_, y| y * y)] {
            assert!((spread / expected - 1.0).abs() < 0.08, "{spread}");
        }
    }

    #[test]
    fn a_negative_amount_carves_what_a_positive_one_heaps() {
        let (harness, heap) = (NodeHarness::new(40, 30), from_the_middle(3, 50));
        let carved = harness.staged(&RandomWalk { amount: -1.0, input: Field::constant(0.0), ..heap.clone() });
        assert!(carved.iter().any(|&value| value < -1.0));
        assert!(harness.staged(&heap).iter().zip(carved).all(|(&heaped, carved)| heaped == -carved));
    }

    #[test]
    fn marks_that_do_not_accumulate_go_no_deeper_than_the_amount() {
        let values = NodeHarness::new(41, 41).staged(&RandomWalk { accumulate: false, ..from_the_middle(3, 200) });
        assert_eq!(values.into_iter().fold(0.0, f32::max), 1.0);
    }

    #[test]
    fn downhill_walkers_follow_the_slope() {
        let mut harness = NodeHarness::new(128, 128);
        let node =
            RandomWalk { input: harness.field(|x, _| x as f32), turn: 20.0, downhill: 0.5, ..from_the_middle(20, 50) };
        let change = harness.sample(&node, &harness.solve(&node).unwrap(), "change", harness.map.rect);
        assert!(moment(&harness, &change, |x, _| x) < -18.0);
    }

    #[test]
    fn endless_work_is_refused() {
        let harness = NodeHarness::new(512, 512);
        assert!(harness.solve(&from_the_middle(1_000_000, 1000)).unwrap_err().message.contains("steps in all"));
        assert!(
            harness
                .solve(&RandomWalk { radius: 1e6, ..from_the_middle(1000, 1000) })
                .unwrap_err()
                .message
                .contains("paint")
        );
    }
}
