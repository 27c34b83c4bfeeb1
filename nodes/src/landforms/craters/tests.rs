use super::Craters;
use super::canvas::{CraterCanvas, CraterMask};
use super::morphology::{LUNAR_TRANSITION, Morphology};
use super::population::{FULL_COUNT, Impact, Population};
use landloom_core::harness::NodeHarness;
use landloom_core::random::Stream;
use landloom_core::raster::Scratch;
use landloom_core::simd::{self, dispatch};
use landloom_core::{Field, Rect, Wrap};

fn impacts(radius: [f64; 2], exponent: f64, side: f64) -> Vec<Impact> {
    let mut found = Vec::new();
    let population = Population { seed: 1, radius, exponent, wrap: Wrap::default() };
    population.visit([[0.0; 2], [side; 2]], 0.0, 0.0, 1.0, |impact, _| found.push(impact));
    found
}

/// Metres of relief along a row of 1001 pixels, through craters given as (x, radius), the youngest first.
fn section(craters: &[(f64, f64)], cell: f64, age: f32) -> Vec<f32> {
    let morphology = Morphology { transition: LUNAR_TRANSITION, age, cell, relief: 1.0 };
    let mut canvas = CraterCanvas::new(Rect::new(-500, 0, 1001, 1), CraterMask::None);
    canvas.rubble = Scratch::new(canvas.relief.len());
    canvas.rubble.fill(0.5);
    dispatch!(simd::Level::new(), simd => {
        for &(x, radius) in craters {
            let impact = Impact { centre: [x, 0.0], radius, order: u32::MAX, bits: 0x8787_8787 };
            canvas.add(simd, [x / cell, 0.0], &morphology.shape(&impact));
        }
    });
    canvas.relief[..1001].to_vec()
}

fn highest(heights: &[f32]) -> f32 {
    landloom_core::math::range([heights])[1]
}

#[track_caller]
fn assert_near(found: f32, expected: f64, share: f64) {
    assert!((f64::from(found) / expected - 1.0).abs() < share, "{found} is not {expected}");
}

#[test]
fn counts_follow_a_power_law() {
    for exponent in [1.5, 2.0, 3.0] {
        let found = impacts([3.0, 300.0], exponent, 9000.0);
        let pin: f64 = if exponent < 2.0 { 300.0 } else { 3.0 };
        let law = |radius: f64| FULL_COUNT * (9000.0 / pin).powi(2) * libm::pow(radius / pin, -exponent);
        for radius in [3.0, 5.0, 9.0, 20.0, 47.0, 110.0] {
            let (count, expected) = (found.iter().filter(|one| one.radius >= radius).count(), law(radius) - law(300.0));
            assert!(
                (count as f64 - expected).abs() < 4.0 * expected.sqrt() + 0.01 * expected,
                "{count}, not {expected}"
            );
        }
        assert!(found.iter().all(|one| (3.0..=300.0).contains(&one.radius)));
    }
}

#[test]
fn craters_fall_at_random_and_not_on_a_lattice() {
    // Counts in squares of any size vary as a Poisson process does. A jittered lattice would vary less.
    let found = impacts([4.0, 7.9], 2.0, 4000.0);
    for squares in [50, 141, 400] {
        let mut counts = vec![0.0; squares * squares];
        for [x, y] in found.iter().map(|one| one.centre.map(|at| (at / 4000.0 * squares as f64) as usize)) {
            counts[y * squares + x] += 1.0;
        }
        let mean = found.len() as f64 / counts.len() as f64;
        let variance = counts.iter().map(|count: &f64| (count - mean).powi(2)).sum::<f64>() / counts.len() as f64;
        assert!((variance / mean - 1.0).abs() < 0.1, "{variance} and {mean}");
    }
}

#[test]
fn another_range_of_radii_keeps_the_craters_within_it() {
    let mut wide = impacts([5.0, 200.0], 2.0, 1000.0);
    wide.retain(|one| (11.0..=50.0).contains(&one.radius));
    assert!(wide.len() > 100 && wide == impacts([11.0, 50.0], 2.0, 1000.0));
    assert!(impacts([20.0, 20.0], 2.0, 1000.0).len() > 100);
}

#[test]
fn a_simple_crater_is_a_bowl_of_pikes_proportions() {
    let heights = section(&[(0.0, 500.0)], 2.0, 0.0);
    assert_near(highest(&heights) - heights[500], 196.0, 0.04);
    assert_near(highest(&heights), 36.0, 0.12);
    assert!(heights[510..735].is_sorted() && heights[765..].iter().rev().is_sorted());
    assert!(heights[850] > 0.0 && heights[926..].iter().all(|&height| height == 0.0));
}

#[test]
fn a_complex_crater_has_a_flat_floor_terraces_and_a_peak() {
    let heights = section(&[(0.0, 40_000.0)], 100.0, 0.0);
    let floor = heights[680];
    assert_near(highest(&heights) - floor, 1044.0 * libm::pow(80.0, 0.301), 0.06);
    assert!(heights[630..700].iter().all(|&height| (height - floor).abs() < 1.0));
    assert_near(heights[500] - floor, 32.0 * libm::pow(80.0, 0.9), 0.3);
    let is_steep: Vec<bool> = heights[720..900].windows(2).map(|pair| pair[1] - pair[0] > 22.0).collect();
    assert!(is_steep.windows(2).filter(|pair| pair == &[false, true]).count() >= 3);
}

#[test]
fn age_fills_the_bowl_and_rounds_the_rim() {
    let [new, worn, old] = [0.0, 0.4, 1.0].map(|age| section(&[(0.0, 500.0)], 2.0, age));
    let sharpest = |heights: &[f32]| highest(&heights.windows(3).map(|h| 2.0 * h[1] - h[0] - h[2]).collect::<Vec<_>>());
    assert!(new[500] < 1.5 * worn[500] && worn[500] < 1.5 * old[500] && old[500] < 0.0);
    assert!(sharpest(&new) > 10.0 * sharpest(&worn));
}

#[test]
fn a_younger_crater_erases_what_it_lands_on() {
    let (large, small) = ((0.0, 500.0), (100.0, 60.0));
    let alone = section(&[large], 2.0, 0.0);
    assert_eq!(section(&[large, small], 2.0, 0.0), alone);
    // The other way round, the small one is whole, and lies in the large one's bowl.
    assert_near(alone[550] - section(&[small, large], 2.0, 0.0)[550], 120.0 * 0.16, 0.05);
    // An older rim of its own size does not run through it.
    let overlapping = section(&[large, (480.0, 480.0)], 2.0, 0.0);
    assert!((450..550).all(|x| (overlapping[x] - alone[x]).abs() < 3.0));
}

#[test]
fn the_canvas_equals_a_plain_sum() {
    let mut random = Stream::new(4);
    let morphology = Morphology { transition: LUNAR_TRANSITION, age: 0.7, cell: 1.0, relief: 1.0 };
    let craters: Vec<_> = (0..60)
        .map(|_| {
            let (centre, radius) = ([(); 2].map(|()| random.between(-10.0, 60.0)), random.between(1.0, 8.0));
            (centre, morphology.shape(&Impact { centre, radius, order: random.bits() as u32, bits: 0x77 }))
        })
        .collect();
    let plain = |x: f64, y: f64| {
        let (mut sum, mut churn) = (0.0, 0f64);
        for (centre, shape) in &craters {
            let [radius, rim, softness] = [shape.radius, shape.rim, shape.softness].map(f64::from);
            let (x, y) = ((x - centre[0]) / radius, (y - centre[1]) / radius);
            let near = ((2.89 - x * x - y * y) / 1.89).max(0.0);
            let cavity = x * x + y * y - (0.04 * (x * x - y * y) + 0.08 * x * y) / 15.0 + rim - 1.0;
            let ejecta = rim * (0.45 * near.powi(2) + 0.55 * near.powi(4));
            let worn = (0.92 * churn / radius).min(1.0);
            let softness = softness + (1.3 - softness) * worn;
            let height = cavity.min(ejecta) - (softness - (cavity - ejecta).abs()).max(0.0).powi(2) / (4.0 * softness);
            sum += height * f64::from(shape.depth) * (1.0 - worn.powi(4)).powi(2);
            let own = 1.0 - (1.0 - (near * 1.89 / 2.89).powi(2)).powi(2);
            churn = churn.max(own * radius * f64::from(shape.visibility));
        }
        sum
    };
    let window = Rect::new(0, 0, 50, 45);
    let mut canvas = CraterCanvas::new(window, CraterMask::None);
    dispatch!(simd::Level::new(), simd => craters.iter().for_each(|(centre, shape)| canvas.add(simd, *centre, shape)));
    for (y, row) in canvas.relief.chunks(CraterCanvas::rect(window).width).enumerate() {
        assert!((0..50).all(|x| (f64::from(row[x]) - plain(x as f64, y as f64)).abs() < 1e-4), "row {y}");
    }
}

#[test]
fn density_is_read_at_the_centres_and_the_reach_is_bounded() {
    let mut harness = NodeHarness::new(400, 100);
    let density = harness.field(|x, _| f32::from(x < 200.0));
    let node = Craters { input: Field::constant(0.0), radius: Some((3.0, 20.0)), density, ..Craters::default() };
    let ground = harness.fill(&node);
    assert!(ground.chunks(400).all(|row| row[235..].iter().all(|&height| height == 0.0)));
    assert!(ground.chunks(400).filter(|row| row[203] != 0.0).count() > 30);
}

#[test]
fn craters_dig_to_their_bedrock() {
    let harness = NodeHarness::new(200, 200);
    let node = Craters { input: Field::constant(0.0), radius: Some((10.0, 30.0)), age: 0.0, ..Craters::default() };
    let (plain, based) = (harness.fill(&node), harness.fill(&Craters { bedrock: Some(Field::constant(1.0)), ..node }));
    let pairs = || plain.iter().zip(&based);
    assert!(pairs().filter(|(plain, _)| **plain < -0.1).all(|(plain, based)| based - plain > 0.95));
    assert!(pairs().filter(|(plain, _)| **plain == 0.0).all(|(_, based)| *based == 0.0));
}

#[test]
fn any_craters_are_alike_in_every_window_and_instruction_set_and_repeat_on_a_wrapped_map() {
    let mut random = Stream::new(5);
    for seed in 0..18 {
        let mut harness = NodeHarness::new(150, 77);
        harness.wrap = [seed % 2 == 0, seed % 3 != 0];
        let node = Craters {
            input: Field::constant(0.0),
            radius: Some((random.between(0.5, 9.0), random.between(9.0, 90.0))),
            density: harness.field(|x, y| (0.5 + 0.5 * libm::sin(x * 0.4 + y * 0.7)) as f32),
            age: random.unit() as f32,
            exponent: random.between(1.0, 3.0),
            transition: random.between(1.0, 40.0),
            seed,
            ..Craters::default()
        };
        let whole = harness.fill(&node);
        let shift = [150 * i64::from(harness.wrap[0]), -77 * i64::from(harness.wrap[1])];
        let next = harness.fill_window(&node, harness.map.rect.moved(shift));
        assert!(whole.iter().zip(next).all(|(here, next)| (here - next).abs() < 1e-4), "seed {seed}");
        for (_, level) in simd::available() {
            harness.simd = level;
            assert_eq!(harness.fill(&node), whole);
            assert_eq!(harness.fill_window(&node, Rect::new(31, 40, 17, 1)), whole[40 * 150 + 31..][..17]);
        }
    }
}
