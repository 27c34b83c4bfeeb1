use super::Gullies;
use landloom_core::harness::NodeHarness;
use landloom_core::{Field, Rect};

fn hill(x: f64, y: f64) -> f32 {
    (libm::sin(x / 40.0) * libm::cos(y / 55.0)) as f32
}

#[test]
fn a_window_is_the_crop_of_the_whole_at_every_instruction_set() {
    for (period, origin) in [(32.0, 0.0), (13.7, -1e6), (0.01, 77.3), (150.0, 0.0)] {
        let mut harness = NodeHarness::new(90, 70);
        harness.map.origin = [origin; 2];
        let node = Gullies { input: harness.field(hill), period, ..Gullies::default() };
        let whole = harness.fill(&node);
        for (_, level) in landloom_core::simd::available() {
            harness.simd = level;
            for window in [Rect::new(31, 17, 43, 29), Rect::new(89, 0, 1, 1)] {
                assert_eq!(
                    harness.fill_window(&node, window),
                    landloom_core::View::new(harness.map.rect, 1, &whole).crop(window).to_vec()
                );
            }
        }
    }
}

#[test]
fn another_size_shows_the_same_gullies() {
    let cuts = |scale: usize| {
        let mut harness = NodeHarness::new(64 * scale, 64 * scale);
        harness.map.cell = 3.0 / scale as f64;
        let node = Gullies { input: harness.field(hill), ..Gullies::default() };
        let (carved, bare) = (harness.fill(&node), harness.fill(&Gullies { strength: Field::constant(0.0), ..node }));
        let centres =
            (0..64 * 64).map(|cell| (cell / 64 * scale + scale / 2) * 64 * scale + cell % 64 * scale + scale / 2);
        centres.map(|pixel| bare[pixel] - carved[pixel]).collect::<Vec<_>>()
    };
    let (coarse, fine) = (cuts(1), cuts(3));
    let difference: f32 = coarse.iter().zip(&fine).map(|(coarse, fine)| (coarse - fine).abs()).sum();
    assert!(fine.iter().all(|&cut| cut >= 0.0));
    assert!(difference < 0.1 * fine.iter().sum::<f32>());
}

#[test]
fn gullies_run_down_the_slope_and_spare_level_ground() {
    let mut harness = NodeHarness::new(200, 200);
    let input = harness.field(|x, y| (x + y) as f32 / 400.0);
    let node = Gullies { input, octaves: 1, ..Gullies::default() };
    let carved = harness.fill(&node);
    let variation = |step: usize, rise: f32| -> f32 {
        let inner = (0..carved.len() - step).filter(|cell| (1..199).contains(&(cell % 200)));
        inner.map(|cell| (carved[cell + step] - carved[cell] - rise).abs()).sum()
    };
    assert!(variation(199, 0.0) > 2.0 * variation(201, 2.0 / 400.0));
    assert_eq!(harness.fill(&Gullies { input: Field::constant(0.7), ..node }), vec![0.7; 200 * 200]);
}
