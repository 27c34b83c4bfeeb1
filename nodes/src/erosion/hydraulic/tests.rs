use super::node::HydraulicErosion;
use super::realism::{Realism, correlation};
use super::solve::Eroded;
use landloom_core::drainage::oracle::{flood, rough_maps};
use landloom_core::harness::NodeHarness;
use landloom_core::kernel::{Monitor, Settings};
use landloom_core::random::{hash, unit};
use landloom_core::{Context, Field, Rect, Resolution, WholeMap, math};
use std::sync::Mutex;

/// Six octaves of value noise from about 0 to 1, with three hills to `side` metres.
fn hills(side: f64, seed: u64) -> impl Fn(f64, f64) -> f32 + Sync + Copy {
    move |x, y| {
        let octave = |octave: u64| {
            let frequency = f64::from(3 << octave);
            let [u, v] = [0.8 * x + 0.6 * y, 0.8 * y - 0.6 * x].map(|at| (at / side + 1.0) * frequency);
            let corner = |i, j| unit(hash(seed * 8 + octave, (u as u64 + i) << 32 | (v as u64 + j))) as f32;
            let [east, south] = [u, v].map(|at| math::smoothstep(0.0, 1.0, at.fract() as f32));
            let row = |j| math::lerp_precise(corner(0, j), corner(1, j), east);
            math::lerp_precise(row(0), row(1), south) * 1.5 / frequency as f32
        };
        (0..6).map(octave).sum()
    }
}

fn eroding(width: usize, height: usize) -> (NodeHarness, HydraulicErosion, Vec<f32>) {
    let mut harness = NodeHarness::new(width, height);
    let node = HydraulicErosion { input: harness.field(hills(width as f64, 1)), ..HydraulicErosion::default() };
    let input = harness.solve(&HydraulicErosion { strength: 0.0, ..node.clone() }).unwrap().before.values.to_vec();
    (harness, node, input)
}

fn lowering(input: &[f32], output: &[f32]) -> Vec<f32> {
    input.iter().zip(output).map(|(input, output)| input - output).collect()
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

#[test]
fn noise_becomes_lifelike_and_keeps_its_valleys_at_half_the_resolution() {
    let mut harness = NodeHarness::new(1024, 640);
    let node = HydraulicErosion { input: harness.field(hills(1024.0, 1)), ..HydraulicErosion::default() };
    let Eroded { before, after, .. } = harness.solve(&node).unwrap();
    let (input, eroded) = (before.values, after.values);
    let realism = Realism::measure(harness.map.rect.into(), &eroded);
    assert!(realism.is_lifelike(), "{realism:?}");
    assert!(!Realism::measure(harness.map.rect.into(), &input).is_lifelike());
    assert!(correlation(&input, &eroded) > 0.7);
    let coarse = harness.staged(&HydraulicErosion { resolution: Resolution(Some(512)), ..node });
    assert!(correlation(&lowering(&input, &coarse), &lowering(&input, &eroded)) > 0.9);
}

#[test]
fn a_map_of_several_bands_is_the_same_on_any_threads() {
    for wrap in [[false; 2], [true, false], [true; 2]] {
        let (mut harness, node, _) = eroding(120, 640);
        harness.wrap = wrap;
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let solution = pool.install(|| harness.solve(&node)).unwrap();
            ["value", "flow", "deposit"].map(|port| harness.sample(&node, &solution, port, harness.map.rect))
        });
        assert!(one == two && one == five, "{wrap:?}");
    }
}

#[test]
fn every_cell_drains_and_the_outputs_add_up() {
    let (harness, node, input) = eroding(150, 110);
    let solution = harness.solve(&node).unwrap();
    let [height, wear, deposit, flow, alluvium] = ["value", "wear", "deposit", "flow", "alluvium"]
        .map(|port| harness.sample(&node, &solution, port, harness.map.rect));
    assert_eq!(flood(harness.map.rect.into(), &height).surface, height);
    for cell in 0..input.len() {
        assert!((input[cell] - wear[cell] + deposit[cell] - height[cell]).abs() < 1e-6);
        assert!(wear[cell] >= 0.0 && deposit[cell] >= 0.0);
    }
    for mask in [flow, alluvium] {
        assert!(mask.iter().all(|value| (0.0..=1.0).contains(value)) && mask.iter().any(|&value| value > 0.7));
    }
}

#[test]
fn the_outputs_add_up_on_any_grid_and_under_a_mask() {
    let (mut harness, node, input) = eroding(96, 96);
    let mask = harness.field(|x, _| x as f32 / 48.0);
    for resolution in [24, 96, 150] {
        let node = HydraulicErosion { mask, resolution: Resolution(Some(resolution)), ..node.clone() };
        let solution = harness.solve(&node).unwrap();
        let [height, wear, deposit] =
            ["value", "wear", "deposit"].map(|port| harness.sample(&node, &solution, port, harness.map.rect));
        for cell in 0..input.len() {
            assert!((input[cell] - wear[cell] + deposit[cell] - height[cell]).abs() < 1e-6, "{resolution}");
            assert!(wear[cell] >= 0.0 && deposit[cell] >= 0.0);
        }
    }
}

#[test]
fn weak_erosion_fades_out_without_noise_or_pits() {
    const SIDE: usize = 128;
    let mut harness = NodeHarness::new(SIDE, SIDE);
    let bowls = |x: f64, y: f64| (0.5 + 0.5 * libm::sin(x / 13.0) * libm::cos(y / 11.0)) as f32;
    let node = HydraulicErosion { input: harness.field(bowls), ..HydraulicErosion::default() };
    let input = harness.staged(&HydraulicErosion { strength: 0.0, ..node.clone() });
    let deepest_pit = |heights: &[f32]| {
        let inner = (SIDE..SIDE * (SIDE - 1)).filter(|cell| !matches!((cell + 1) % SIDE, 0 | 1));
        let rim =
            |cell: usize| [1, SIDE - 1, SIDE, SIDE + 1].map(|step| heights[cell - step].min(heights[cell + step]));
        inner.map(|cell| rim(cell).into_iter().fold(f32::MAX, f32::min) - heights[cell]).fold(0.0, f32::max)
    };
    let changes = [0.001, 0.01, 0.03, 0.05, 0.07, 0.1_f32].map(|strength| {
        let by_strength = harness.staged(&HydraulicErosion { strength, ..node.clone() });
        let hardness = Field::constant(1.0 - f64::from(strength) / 2.0);
        let by_hardness = harness.staged(&HydraulicErosion { hardness, ..node.clone() });
        assert!(deepest_pit(&by_strength).max(deepest_pit(&by_hardness)) < 0.003, "{strength}");
        mean(&lowering(&input, &by_strength).iter().map(|change| change.abs()).collect::<Vec<_>>())
    });
    assert!(changes.is_sorted() && changes[0] < 1e-3 * changes[5], "{changes:?}");
}

#[test]
fn the_border_is_worn_like_the_land_beside_it() {
    let (harness, node, input) = eroding(200, 200);
    let worn = lowering(&input, &harness.staged(&node));
    let ring = |inset: usize| {
        let on_ring = |cell: &usize| (cell % 200).min(cell / 200).min(199 - cell % 200).min(199 - cell / 200) == inset;
        mean(&(0..worn.len()).filter(on_ring).map(|cell| worn[cell]).collect::<Vec<_>>())
    };
    assert!((ring(0) / ring(4) - 1.0).abs() < 0.1, "{} against {}", ring(0), ring(4));
}

#[test]
fn no_strength_no_rain_or_the_hardest_rock_change_nothing() {
    let (harness, node, input) = eroding(48, 40);
    assert_eq!(harness.staged(&HydraulicErosion { strength: 0.0, ..node.clone() }), input);
    assert_eq!(harness.staged(&HydraulicErosion { rain: Field::constant(0.0), ..node.clone() }), input);
    assert_eq!(harness.staged(&HydraulicErosion { hardness: Field::constant(1.0), ..node.clone() }), input);
    assert_eq!(harness.staged(&HydraulicErosion { sea_level: Some(2.0), ..node.clone() }), input);
    assert_eq!(harness.staged(&HydraulicErosion { input: Field::constant(0.3), ..node }), vec![0.3; input.len()]);
}

#[test]
fn more_strength_more_rain_and_softer_rock_wear_deeper() {
    let (harness, node, input) = eroding(64, 64);
    let worn = |node: HydraulicErosion| mean(&lowering(&input, &harness.staged(&node)));
    let strengths = [0.1, 0.3, 1.0, 3.0].map(|strength| worn(HydraulicErosion { strength, ..node.clone() }));
    let rains = [0.2, 1.0, 5.0].map(|rain| worn(HydraulicErosion { rain: Field::constant(rain), ..node.clone() }));
    let rocks = [0.9, 0.5, 0.0].map(|rock| worn(HydraulicErosion { hardness: Field::constant(rock), ..node.clone() }));
    for depths in [&strengths[..], &rains, &rocks] {
        assert!(depths.is_sorted_by(|a, b| a < b), "{depths:?}");
    }
}

#[test]
fn an_island_keeps_its_coast_and_its_sea_bed() {
    let mut harness = NodeHarness::new(128, 128);
    let noise = hills(128.0, 2);
    let input = harness.field(move |x, y| 0.4 * noise(x, y) + 0.7 - libm::hypot(x - 64.0, y - 64.0) as f32 / 70.0);
    let node = HydraulicErosion { input, sea_level: Some(0.25), ..HydraulicErosion::default() };
    let Eroded { before, after, .. } = harness.solve(&node).unwrap();
    for (&before, &after) in before.values.iter().zip(after.values.iter()) {
        assert!(if before <= 0.25 { after == before } else { after > 0.25 }, "{before} became {after}");
    }
    assert!(mean(&lowering(&before.values, &after.values)) > 0.02);
}

const HILLS_SIDE: usize = 384;

/// The eroded ground on a map of `HILLS_SIDE` metres, and its Laplacian.
fn rounded(hillslope: f64, resolution: u32) -> (Vec<f32>, Vec<f32>) {
    let (harness, node, _) = eroding(HILLS_SIDE, HILLS_SIDE);
    let heights = harness.staged(&HydraulicErosion { hillslope, resolution: Resolution(Some(resolution)), ..node });
    let at = |cell: usize, step: isize| heights[cell.saturating_add_signed(step).min(heights.len() - 1)];
    let steps = [1, -1, HILLS_SIDE as isize, -(HILLS_SIDE as isize)];
    let bends = (0..heights.len()).map(|cell| steps.map(|step| at(cell, step) - heights[cell]).iter().sum()).collect();
    (heights, bends)
}

/// The distances between the troughs that the rows of a map cross, leaving out those shallower than `DEPTH`.
fn valley_spacings(heights: &[f32]) -> Vec<f32> {
    const DEPTH: f32 = 0.003;
    let mut spacings = Vec::new();
    for row in heights.chunks(HILLS_SIDE) {
        let mut extreme = 0;
        let mut is_falling = false;
        let mut last_trough = None;
        for (x, &height) in row.iter().enumerate() {
            let turned = if is_falling { height - row[extreme] } else { row[extreme] - height };
            if turned > DEPTH {
                if is_falling {
                    spacings.extend(last_trough.replace(extreme).map(|last| (extreme - last) as f32));
                }
                is_falling = !is_falling;
            }
            if !(0.0..=DEPTH).contains(&turned) {
                extreme = x;
            }
        }
    }
    spacings
}

#[test]
fn valleys_lie_farther_apart_on_longer_hillslopes_at_any_resolution() {
    let spacing = |hillslope, resolution| mean(&valley_spacings(&rounded(hillslope, resolution).0));
    let spacings = [0.0, 3.0, 6.0, 12.0].map(|hillslope| spacing(hillslope, 384));
    assert!(spacings.is_sorted_by(|a, b| 1.2 * a < *b), "{spacings:?}");
    let finer = spacing(6.0, 768);
    assert!((finer / spacings[2] - 1.0).abs() < 0.15, "{finer} against {spacings:?}");
}

#[test]
fn creep_makes_hilltops_convex_and_smooth_and_the_land_still_drains() {
    // The Laplacian at each inner cell that is on a crest along its row.
    let crests = |(heights, bends): &(Vec<f32>, Vec<f32>)| -> Vec<f32> {
        let inner =
            (HILLS_SIDE..heights.len() - HILLS_SIDE).filter(|cell| (4..HILLS_SIDE - 4).contains(&(cell % HILLS_SIDE)));
        let is_crest = |&cell: &usize| {
            let flanks = heights[cell - 4].max(heights[cell + 4]);
            heights[cell] > heights[cell - 1].max(heights[cell + 1]).max(flanks + 0.002)
        };
        inner.filter(is_crest).map(|cell| bends[cell]).collect()
    };
    let round = rounded(10.0, 384);
    let round_crests = crests(&round);
    let convex = round_crests.iter().filter(|&&bend| bend < 0.0).count();
    assert!(convex > 500 && convex * 100 > round_crests.len() * 97, "{convex} of {}", round_crests.len());
    let sharpness = mean(&round_crests) / mean(&crests(&rounded(0.0, 384)));
    assert!(sharpness < 0.35, "{sharpness}");
    assert_eq!(flood(Rect::new(0, 0, HILLS_SIDE, HILLS_SIDE).into(), &round.0).surface, round.0);
}

#[test]
fn hostile_ground_and_extreme_fields_give_finite_results() {
    let small = rough_maps().filter(|(_, heights)| heights.len() < 2000);
    for (case, (mut harness, heights)) in small.enumerate() {
        let scale = [1.0, 1e-42, 1e37][case % 3];
        let wild = harness.samples(heights.iter().map(|height| (height - 0.6) * scale).collect());
        let high = case % 5 < 2;
        let node = HydraulicErosion {
            input: wild,
            strength: if high { 10.0 } else { 1e-3 },
            hardness: wild,
            rain: if high { Field::constant(1e30) } else { wild },
            sea_level: (case % 7 < 3).then_some(0.0),
            sediment: if high { 4.0 } else { 0.0 },
            steepness: if case % 2 == 0 { 10.0 } else { 0.1 },
            hillslope: [0.0, 1e-30, 0.11, 3.0, 1e6][case % 5],
            period: [None, Some(1e-3), Some(1e9)][case / 3 % 3],
            ..HydraulicErosion::default()
        };
        let solution = harness.solve(&node).unwrap();
        for port in HydraulicErosion::KIND.ports {
            assert!(
                harness.sample(&node, &solution, port.name, harness.map.rect).iter().all(|value| value.is_finite()),
                "{case}"
            );
        }
    }
}

#[test]
fn threads_and_instruction_sets_do_not_change_the_bytes() {
    let (mut harness, node, _) = eroding(300, 230);
    let node = HydraulicErosion { hillslope: 2.0, ..node };
    let expected = harness.staged(&node);
    for ((_, level), threads) in landloom_core::simd::available().into_iter().zip([1, 3, 2, 5]) {
        harness.simd = level;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert!(pool.install(|| harness.staged(&node)) == expected);
    }
}

#[test]
fn reports_progress_and_stops_when_cancelled() {
    struct CancelHalfway(Mutex<Vec<f64>>);
    impl Monitor for CancelHalfway {
        fn progress(&self, fraction: f64) {
            self.0.lock().unwrap().push(fraction);
        }
        fn cancelled(&self) -> bool {
            self.0.lock().unwrap().last().is_some_and(|&done| done > 0.5)
        }
    }
    let (monitor, settings) = (CancelHalfway(Mutex::default()), Settings::new(0, 1.0, [0.0; 2], [64.0; 2]));
    let cx = Context { monitor: &monitor, ..Context::new(NodeHarness::new(64, 64).map, &settings) };
    assert_eq!(HydraulicErosion::default().solve(&cx).err().unwrap().message, "cancelled");
    let reported = monitor.0.into_inner().unwrap();
    assert!(reported.len() > 10 && reported.is_sorted() && reported[reported.len() - 1] < 0.6);
}
