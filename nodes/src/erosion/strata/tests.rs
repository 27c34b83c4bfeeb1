use super::Strata;
use super::succession::Succession;
use landloom_core::harness::NodeHarness;
use landloom_core::random::Stream;
use landloom_core::{Field, Rect, simd};

/// Level beds with straight edges, in a map where a value of 1 is a metre.
fn plain_beds(harness: &mut NodeHarness, ground: impl Fn(f64, f64) -> f32 + Sync + 'static) -> Strata {
    harness.height = 1.0;
    Strata { input: harness.field(ground), thickness: 100.0, fold: 0.0, roughness: 0.0, ..Strata::default() }
}

#[test]
fn couplets_fill_the_pile_without_gaps_and_are_uneven() {
    let succession = Succession { seed: 7, repeat: 0.0, pixel: 0.01 };
    let (mut top, mut thicknesses) = (None::<f32>, Vec::new());
    for level in (-2000..2000).map(|step| step as f32 * 0.02) {
        let couplet = succession.couplet::<false>(5, level);
        assert!((0.0..=1.0).contains(&couplet.position));
        let base = level - couplet.position * couplet.thickness;
        if top.is_none_or(|top| level >= top) {
            assert!(top.is_none_or(|top| (base - top).abs() < 1e-4), "a gap at {level}");
            thicknesses.push(couplet.thickness);
            top = Some(base + couplet.thickness);
        }
        assert!((base + couplet.thickness - top.unwrap()).abs() < 1e-4, "a couplet moves at {level}");
    }
    assert!((79..=82).contains(&thicknesses.len()));
    assert!(thicknesses.iter().any(|&one| one < 0.6) && thicknesses.iter().any(|&one| one > 1.4));
}

#[test]
fn an_even_slope_becomes_cliffs_and_benches_and_still_climbs() {
    let mut harness = NodeHarness::new(4000, 1);
    let node = plain_beds(&mut harness, |x, _| 0.4 * x as f32);
    let ground = harness.fill(&node);
    let slopes: Vec<f32> = ground.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let share = |test: fn(f32) -> bool| slopes.iter().filter(|&&slope| test(slope)).count() as f32 / 4000.0;
    assert!(share(|slope| slope > 1.2) > 0.05 && share(|slope| slope < 0.12) > 0.15);
    assert!(share(|slope| slope < 0.0) < 0.002 && slopes.iter().all(|&slope| slope > -0.05));
    let moves: Vec<f32> = ground.iter().zip(0..).map(|(height, x)| height - 0.4 * (x as f32 + 0.5)).collect();
    assert!(moves.iter().all(|rise| rise.abs() < 60.0) && (moves.iter().sum::<f32>() / 4000.0).abs() < 10.0);
}

#[test]
fn cliffs_do_not_follow_the_contours() {
    let mut harness = NodeHarness::new(700, 600);
    let node = Strata { roughness: 1.0, ..plain_beds(&mut harness, |x, _| 0.5 * x as f32) };
    let ground = harness.fill(&node);
    let spread = |x: usize| {
        let [low, high] =
            landloom_core::math::range([&ground[x..].iter().step_by(700).copied().collect::<Vec<_>>()[..]]);
        high - low
    };
    assert!((0..700).filter(|&x| spread(x) > 15.0).count() > 150);
}

#[test]
fn a_plain_stays_level_on_level_beds_and_rises_in_hogbacks_on_dipping_ones() {
    let mut harness = NodeHarness::new(2000, 3);
    let node = Strata { roughness: 1.0, ..plain_beds(&mut harness, |_, _| 130.0) };
    let level = harness.fill(&node);
    assert!(level.windows(2).take(1999).all(|pair| (pair[1] - pair[0]).abs() < 0.1));

    // The beds dip east, so the ridges have steep west faces, and east ones at a little under the dip.
    let ridges = harness.fill(&Strata { dip: 25.0, strike: 0.0, octaves: 1, roughness: 0.0, ..node });
    let slopes: Vec<f32> = ridges[..2000].windows(2).map(|pair| pair[1] - pair[0]).collect();
    let dip_slopes = slopes.iter().filter(|slope| (-0.467..-0.37).contains(*slope)).count();
    assert!(dip_slopes > 300 && slopes.iter().all(|&slope| slope > -0.467));
    assert!(slopes.iter().filter(|&&slope| slope > 1.0).count() > 80);
}

#[test]
fn no_strength_no_mask_or_beds_thinner_than_pixels_leave_the_input() {
    let mut harness = NodeHarness::new(300, 2);
    let node = plain_beds(&mut harness, |x, _| x as f32);
    let input: Vec<f32> = (0..600).map(|index| (index % 300) as f32 + 0.5).collect();
    assert_eq!(harness.fill(&Strata { strength: 0.0, ..node.clone() }), input);
    assert_eq!(harness.fill(&Strata { mask: Field::constant(0.0), ..node.clone() }), input);
    assert_eq!(harness.fill(&Strata { thickness: 0.5, ..node }), input);
}

#[test]
fn any_beds_are_alike_in_every_window_and_instruction_set_and_repeat_on_a_wrapped_map() {
    let mut random = Stream::new(3);
    for seed in 0..24 {
        let mut harness = NodeHarness::new(90, 70);
        harness.wrap = [seed % 2 == 0, seed % 3 != 0];
        let node = Strata {
            input: harness.field(|x, y| (libm::sin(x * 0.07) + libm::cos(y * 0.09)) as f32),
            thickness: random.between(3.0, 40.0),
            dip: random.between(0.0, 90.0),
            strike: random.between(0.0, 360.0),
            fold: random.between(0.0, 10.0),
            period: random.between(30.0, 300.0),
            seed,
            ..Strata::default()
        };
        let whole = harness.fill(&node);
        let shift = [90 * i64::from(harness.wrap[0]), -70 * i64::from(harness.wrap[1])];
        let next = harness.fill_window(&node, harness.map.rect.moved(shift));
        assert!(whole.iter().zip(next).all(|(here, next)| (here - next).abs() < 5e-3), "seed {seed}");
        for (_, level) in simd::available() {
            harness.simd = level;
            assert_eq!(harness.fill_window(&node, Rect::new(31, 40, 17, 1)), whole[40 * 90 + 31..][..17]);
        }
    }
}
