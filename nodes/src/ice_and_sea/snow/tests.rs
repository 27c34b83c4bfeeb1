use super::super::testing::{map, outputs, repeating_hills, warning};
use super::Snow;
use landloom_core::{Field, Resolution};

/// Far above the line, with no wind and no sun.
fn still(input: Field) -> Snow {
    Snow { input, line: Some(-5000.0), drift: 0.0, melt: 0.0, ..Snow::default() }
}

fn from_middle(x: f64, y: f64) -> f64 {
    (x - 800.0).hypot(y - 800.0)
}

/// A peak with faces of 63 degrees and a radius of 300 m, on a plain.
fn peak(x: f64, y: f64) -> f32 {
    2.0 * (300.0 - from_middle(x, y)).max(0.0) as f32
}

#[test]
fn thins_on_steep_faces_and_keeps_its_mass_as_it_slides() {
    for cells in [80, 200, 400] {
        let mut harness = map(cells, cells, 1600.0 / cells as f64);
        let node = still(harness.field(peak));
        let [depth, cover] = outputs(&harness, &node, ["depth", "cover"]);
        assert!((depth.mean() / 2.0 - 1.0).abs() < 0.002, "{} at {cells}", depth.mean());
        let face = |x, y| (60.0..220.0).contains(&from_middle(x, y));
        assert!(depth.mean_where(face) < 0.3 && cover.mean_where(face) < 0.35, "{}", depth.mean_where(face));
        assert!(depth.mean_where(|x, y| (300.0..340.0).contains(&from_middle(x, y))) > 3.0);
        assert_eq!((depth.at(20.0, 20.0), cover.at(20.0, 20.0)), (2.0, 1.0));
    }
}

#[test]
fn avalanches_favour_no_direction() {
    let mut harness = map(200, 200, 8.0);
    let node = still(harness.field(peak));
    let [depth] = outputs(&harness, &node, ["depth"]);
    // Sectors on the axes, on the diagonals and between them.
    let runs = [0.0, 22.5, 45.0, 67.5].map(|heading| {
        depth.mean_where(|x, y| {
            let turn = ((y - 800.0).atan2(x - 800.0).to_degrees() - heading + 7.0).rem_euclid(90.0);
            turn < 14.0 && (290.0..420.0).contains(&from_middle(x, y))
        }) - 2.0
    });
    assert!(runs.iter().all(|run| (run / runs[0] - 1.0).abs() < 0.1), "{runs:?}");
}

#[test]
fn gathers_in_gullies() {
    let mut harness = map(200, 200, 5.0);
    let from_gully = |x: f64| (x % 200.0 - 100.0).abs();
    let node = still(harness.field(move |x, y| (0.5 * y + 1.1 * from_gully(x)) as f32));
    let [depth] = outputs(&harness, &node, ["depth"]);
    let [gully, side] = [0.0..15.0, 40.0..80.0].map(|span| depth.mean_where(|x, _| span.contains(&from_gully(x))));
    assert!(gully > 4.0 && side < 1.2, "{gully} and {side}");
}

#[test]
fn drifts_to_the_lee_and_keeps_its_mass() {
    let mut harness = map(160, 160, 10.0);
    let input = harness.field(|x, y| 0.15 * peak(x, y));
    for (wind, lee) in [(270.0, [950.0, 800.0]), (0.0, [800.0, 950.0]), (135.0, [695.0, 695.0])] {
        let [depth] = outputs(&harness, &Snow { wind, drift: 1.0, ..still(input) }, ["depth"]);
        assert!(depth.at(lee[0], lee[1]) > 1.3 * depth.at(1600.0 - lee[0], 1600.0 - lee[1]), "from {wind}");
        assert!((depth.mean() / 2.0 - 1.0).abs() < 0.002, "{}", depth.mean());
    }
}

#[test]
fn ends_at_the_line_and_higher_on_sunny_slopes() {
    let mut harness = map(100, 400, 10.0);
    let input = harness.field(|_, y| (1000.0 - 0.5 * (y - 2000.0).abs()) as f32);
    let lines = |azimuth, melt| {
        let [cover] = outputs(&harness, &Snow { line: Some(500.0), azimuth, melt, ..still(input) }, ["cover"]);
        [0.0..2000.0, 2000.0..4000.0].map(|side| 1000.0 * (1.0 - cover.mean_where(|_, y| side.contains(&y))))
    };
    assert!(lines(180.0, 0.0).iter().all(|line| (line - 500.0).abs() < 25.0), "{:?}", lines(180.0, 0.0));
    let ([north, south], [sunny_north, shady_south]) = (lines(180.0, 1.0), lines(0.0, 1.0));
    assert!(south > north + 80.0 && sunny_north > shady_south + 80.0, "{north} {south} {sunny_north} {shady_south}");
}

#[test]
fn finer_pixels_hold_as_much_snow_and_lie_on_the_input() {
    let ground = |x, y| 330.0 * repeating_hills(x, y, 2000.0);
    let [own, fine] = [100, 400].map(|cells| {
        let mut harness = map(cells, cells, 2000.0 / cells as f64);
        let node = Snow { input: harness.field(ground), resolution: Resolution(Some(100)), ..Snow::default() };
        let [value, depth, cover] = outputs(&harness, &node, ["value", "depth", "cover"]);
        let x = 12.5 * harness.map.cell;
        assert!((value.at(x, x) - depth.at(x, x) - ground(x, x)).abs() < 1e-3);
        assert!(depth.values.iter().all(|&depth| depth >= 0.0));
        [depth.mean(), cover.mean()]
    });
    assert!((fine[0] / own[0] - 1.0).abs() < 0.08 && (fine[1] - own[1]).abs() < 0.04, "{own:?} {fine:?}");
}

#[test]
fn slides_across_a_seam() {
    let mut harness = map(200, 200, 8.0);
    harness.wrap = [true; 2];
    // The peak's foot touches the west border, so its snow lands in the east.
    let node = still(harness.field(|x, y| peak((x + 490.0) % 1600.0, (y + 800.0) % 1600.0)));
    let [depth] = outputs(&harness, &node, ["depth"]);
    assert!(depth.at(1590.0, 4.0) > 3.0 && (depth.mean() / 2.0 - 1.0).abs() < 0.002);
    assert!(depth.seam_steps().iter().all(|&step| step < 1.5), "{:?}", depth.seam_steps());
}

#[test]
fn gives_the_input_back_if_no_ground_is_above_the_line() {
    let mut harness = map(20, 20, 80.0);
    let node = Snow { input: harness.field(peak), line: Some(600.0), ..Snow::default() };
    let [value, depth, cover] = outputs(&harness, &node, ["value", "depth", "cover"]);
    assert!(warning(&harness).contains("no ground lies above the snow line"));
    assert_eq!([value.at(760.0, 760.0), depth.mean(), cover.mean()], [peak(760.0, 760.0), 0.0, 0.0]);
}
