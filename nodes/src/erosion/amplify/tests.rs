use super::Amplify;
use super::realism::eroded_noise;
use landloom_core::harness::NodeHarness;
use landloom_core::random::Stream;
use landloom_core::{Field, Rect};

/// A map of `side` pixels of `pixel` metres, whose values are metres.
fn map(side: usize, pixel: f64) -> NodeHarness {
    let mut harness = NodeHarness::new(side, side);
    (harness.map.cell, harness.height) = (pixel, 1.0);
    harness
}

/// Ridges and valleys on a slope to the south, with no hollows.
fn hills(x: f64, y: f64) -> f32 {
    let across = x * 0.011 + libm::sin(y * 0.004);
    (900.0 - 0.35 * y + 70.0 * libm::sin(across) + 9.0 * libm::sin(y * 0.02 + x * 0.013)) as f32
}

fn node(input: Field) -> Amplify {
    Amplify { input, cell: Some(40.0), ..Amplify::default() }
}

fn whole(harness: &NodeHarness, node: &Amplify, port: &str) -> Vec<f32> {
    harness.refine(node, port, harness.map.rect).unwrap()
}

/// The means of squares of `factor` pixels.
fn shrink(values: &[f32], factor: usize) -> Vec<f32> {
    let side = values.len().isqrt();
    let mut sums = vec![0.0; values.len() / (factor * factor)];
    for (index, &value) in values.iter().enumerate() {
        sums[index / side / factor * (side / factor) + index % side / factor] += f64::from(value);
    }
    sums.into_iter().map(|sum| (sum / (factor * factor) as f64) as f32).collect()
}

fn rms_difference(a: &[f32], b: &[f32]) -> f32 {
    (a.iter().zip(b).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>() / a.len() as f64).sqrt() as f32
}

/// 32 x 32 cells of 40 m as the input of a map eight times as fine.
fn from_cells(cells: &[f32]) -> (NodeHarness, Amplify) {
    let (mut harness, cells) = (map(256, 5.0), cells.to_vec());
    let index = |at: f64| ((at / 40.0) as usize).min(31);
    let input = harness.field(move |x, y| cells[index(y) * 32 + index(x)]);
    (harness, node(input))
}

#[test]
fn averaged_back_it_is_the_input_however_steep_or_rough() {
    let mut random = Stream::new(4);
    let smooth: Vec<_> =
        (0..1024).map(|cell| hills(f64::from(cell % 32) * 40.0, f64::from(cell / 32) * 40.0)).collect();
    let cliffs = smooth.iter().map(|height| 8.0 * height).collect();
    let noise = (0..1024).map(|_| random.between(0.0, 300.0) as f32).collect();
    for (name, cells) in [("hills", smooth), ("eroded", eroded_noise(32, 3)), ("noise", noise), ("cliffs", cliffs)] {
        let (harness, node) = from_cells(&cells);
        let error = rms_difference(&shrink(&whole(&harness, &node, "value"), 8), &cells);
        assert!((0.1..4.0).contains(&error), "{name}: {error} m");
    }
}

#[test]
fn a_smaller_size_shows_the_same_detail() {
    let render = |side: usize| {
        let mut harness = map(side, 1280.0 / side as f64);
        let node = node(harness.field(hills));
        let plain = Amplify { roughness: Field::constant(0.0), ..node.clone() };
        let detail: Vec<_> =
            whole(&harness, &node, "value").iter().zip(whole(&harness, &plain, "value")).map(|(a, b)| a - b).collect();
        let rock = whole(&harness, &node, "rock");
        (shrink(&detail, side / 64), rock.iter().sum::<f32>() / rock.len() as f32)
    };
    let (detail, rock) = render(256);
    let size = rms_difference(&detail, &[0.0; 64 * 64]);
    for side in [192, 320, 512] {
        let (other, other_rock) = render(side);
        assert!(rms_difference(&detail, &other) < 0.35 * size, "at {side}");
        assert!(rock > 0.05 && (rock - other_rock).abs() < 0.02, "{rock} and {other_rock}");
    }
}

#[test]
fn a_window_is_the_crop_of_the_whole_between_levels_too() {
    for pixel in [5.0, 5.9, 8.3, 97.0] {
        let mut harness = map(300, pixel);
        let node = Amplify { hardness: harness.field(|x, _| (x / 1500.0) as f32), ..node(harness.field(hills)) };
        for port in ["value", "rock", "scree", "flow"] {
            let all = whole(&harness, &node, port);
            let window = harness.refine(&node, port, Rect::new(121, 250, 19, 11)).unwrap();
            assert!(
                window.chunks(19).zip(all[250 * 300 + 121..].chunks(300)).all(|(row, all)| *row == all[..19]),
                "{port} at {pixel}"
            );
        }
    }
}

/// Blocks are counted from the map's corner, so moving the map moves every border between them.
#[test]
fn the_ground_is_fixed_to_the_world_and_blocks_leave_no_seams() {
    for (pixel, rect) in [(5.0, Rect::new(900, 900, 300, 300)), (40.0 / 256.0, Rect::new(32_600, 32_600, 300, 300))] {
        let render = |cells: i64| {
            let mut harness = map(4096, pixel);
            harness.map.origin = [40.0 * cells as f64; 2];
            let node = node(harness.field(hills));
            let shift = cells * (40.0 / pixel) as i64;
            harness.refine(&node, "value", Rect { x: rect.x - shift, y: rect.y - shift, ..rect }).unwrap()
        };
        let (here, moved) = (render(0), render(37));
        // Only rounding differs, though it can now and then tip a gully another way.
        let apart = here.iter().zip(&moved).filter(|(a, b)| f64::from((*a - *b).abs()) > 0.02 * pixel).count();
        assert!(apart < 300, "{apart} pixels differ at {pixel} m");
    }
}

#[test]
fn a_plain_stays_a_plain_and_the_sea_stays_calm() {
    let mut harness = map(256, 2.5);
    let plane = |x: f64, y: f64| (20.0 + 0.004 * x + 0.002 * y) as f32;
    let plain = node(harness.field(plane));
    let expected: Vec<_> = (0..256 * 256).map(|at| plane(harness.map.x(at % 256), harness.map.y(at / 256))).collect();
    let error = rms_difference(&whole(&harness, &plain, "value"), &expected);
    assert!((0.01..0.4).contains(&error), "{error} m");
    assert!(whole(&harness, &plain, "rock").iter().all(|&rock| rock == 0.0));

    let drowned = Amplify { sea_level: Some(5000.0), ..node(harness.field(hills)) };
    for port in ["rock", "flow"] {
        assert!(whole(&harness, &drowned, port).iter().all(|&value| value == 0.0), "{port}");
    }
}

#[test]
fn flat_tiny_and_absurdly_steep_inputs_give_finite_ground() {
    for (side, scale) in [(1, 0.0), (8, 0.0), (40, 1e6), (40, 1e34)] {
        let mut harness = map(side, 5.0);
        let input = harness.field(move |x, y| hills(x * 9.0, y * 9.0) * scale);
        let node = Amplify { cell: Some(5.0 * side.min(8) as f64), ..node(input) };
        for port in ["value", "rock", "scree", "flow"] {
            assert!(whole(&harness, &node, port).iter().all(|value| value.is_finite()), "{port} of {side} at {scale}");
        }
    }
}

#[test]
fn a_stream_runs_unbroken_in_a_bed_below_its_banks() {
    for (side, pixel) in [(64, 10.0), (500, 1.3)] {
        let mut harness = map(side, pixel);
        let node = node(
            harness.field(|x, y| (400.0 - 0.04 * y + 0.1 * (x - 320.0 - 60.0 * libm::sin(y * 0.008)).abs()) as f32),
        );
        let (flow, ground) = (whole(&harness, &node, "flow"), whole(&harness, &node, "value"));
        let strongest = (0..side).max_by(|&a, &b| flow[a].total_cmp(&flow[b])).unwrap();
        let mut middle = strongest;
        let mut beds = Vec::new();
        for (flow, ground) in flow.chunks(side).zip(ground.chunks(side)) {
            let reach = 2 + (5.0 / pixel) as usize;
            let wet = (middle - reach..=middle + reach).filter(|&x| flow[x] > 0.6);
            middle = wet.min_by(|&a, &b| ground[a].total_cmp(&ground[b])).expect("the stream is broken");
            let bank = (25.0 / pixel) as usize;
            assert!(ground[middle] < ground[middle - bank].min(ground[middle + bank]), "it has no banks");
            beds.push(ground[middle]);
        }
        let step = (20.0 / pixel) as usize;
        let climb = beds.iter().zip(&beds[step..]).map(|(upper, lower)| lower - upper).fold(f32::MIN, f32::max);
        assert!(climb < 0.3, "the bed climbs {climb} m on pixels of {pixel} m");
    }
}

#[test]
fn a_cell_that_makes_no_sense_is_refused_with_the_range() {
    let mut harness = map(100, 10.0);
    let input = harness.field(hills);
    for cell in [0.001, 1001.0] {
        let error =
            harness.refine(&Amplify { cell: Some(cell), ..node(input) }, "value", harness.map.rect).unwrap_err();
        assert!(error.hint.unwrap().contains("0.0306 to 1000 metres"));
    }
}
