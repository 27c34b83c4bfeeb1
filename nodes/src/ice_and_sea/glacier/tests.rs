use super::super::testing::{SampledOutput, map, outputs, repeating_hills, warning};
use super::Glacier;
use landloom_core::{Field, Resolution};

/// A V-shaped valley along y = 2000, which falls to the east from a divide at x = 1000.
fn valley(x: f64, y: f64) -> f32 {
    let floor = 1100.0 - 0.09 * x + 0.5 * (2000.0 - x).max(0.0) - 1.2 * (1000.0 - x).max(0.0);
    (floor + 0.6 * (y - 2000.0).abs()) as f32
}

fn carved(cells: usize, ground: fn(f64, f64) -> f32, node: Glacier) -> [SampledOutput; 2] {
    let mut harness = map(3 * cells, cells, 4000.0 / cells as f64);
    let node = Glacier { input: harness.field(ground), line: node.line.or(Some(1300.0)), ..node };
    outputs(&harness, &node, ["value", "ice"])
}

/// The lowest point across the valley.
fn floor(bed: &SampledOutput, x: f64) -> f32 {
    (150..250).map(|y| bed.at(x, f64::from(y) * 10.0)).fold(f32::MAX, f32::min)
}

/// The power of the distance from the middle at which the sides rise: 1 for a V and 2 for a parabola.
fn exponent(height: impl Fn(f64) -> f32) -> f32 {
    let rise = |aside: f64| (height(2000.0 - aside) + height(2000.0 + aside)) / 2.0 - height(2000.0);
    (rise(500.0) / rise(250.0)).log2()
}

#[test]
fn troughs_are_u_shaped_where_the_input_was_v_shaped() {
    let floors = [100, 250].map(|cells| {
        let [bed, ice] = carved(cells, valley, Glacier::default());
        for x in [4000.0, 5000.0, 6000.0] {
            assert!((exponent(|y| valley(x, y)) - 1.0).abs() < 0.01);
            assert!(exponent(|y| bed.at(x, y)) > 1.8, "{} at {x}", exponent(|y| bed.at(x, y)));
            assert!(ice.at(x, 2000.0) > 100.0 && valley(x, 2000.0) < 1300.0, "a tongue lies below the line");
        }
        valley(5000.0, 2000.0) - floor(&bed, 5000.0)
    });
    assert!(floors[0] > 80.0 && (floors[0] / floors[1] - 1.0).abs() < 0.15, "{floors:?} at two resolutions");
}

#[test]
fn a_tributary_hangs_above_the_trunk() {
    fn forked(x: f64, y: f64) -> f32 {
        let side = f64::from(valley(6000.0, 2000.0)) + 0.2 * (2000.0 - y) + 0.9 * (x - 6000.0).abs();
        if y < 2000.0 { valley(x, y).min((side + 1.2 * (700.0 - y).max(0.0)) as f32) } else { valley(x, y) }
    }
    let [bed, _] = carved(160, forked, Glacier { line: Some(900.0), ..Glacier::default() });
    // Before, it fell evenly at 0.2 all the way to the river.
    let grade = |y: f64| (bed.at(6000.0, y) - bed.at(6000.0, y + 100.0)) / 100.0;
    let lip = (11..19).map(|y| f64::from(y) * 100.0).max_by(|a, b| grade(*a).total_cmp(&grade(*b))).unwrap();
    assert!(grade(lip) > 0.45 && grade(lip - 300.0) < 0.25, "{} then {}", grade(lip - 300.0), grade(lip));
}

#[test]
fn a_valley_begins_in_a_cirque() {
    let [bed, _] = carved(160, valley, Glacier::default());
    let grades: Vec<_> = (10..22)
        .map(|x| f64::from(x) * 100.0)
        .map(|x| (bed.at(x, 2000.0) - bed.at(x + 100.0, 2000.0)) / 100.0)
        .collect();
    // Before, it fell evenly at 0.59.
    let headwall = grades.iter().position(|&grade| grade > 0.85).unwrap_or_else(|| panic!("{grades:?}"));
    assert!(grades[headwall..headwall + 5].iter().any(|&grade| grade < 0.35), "{grades:?}");
}

#[test]
fn a_basin_is_cut_below_the_sea_behind_a_sill() {
    // The coast is at x = 8000.
    let sea = valley(8000.0, 2000.0);
    let [bed, _] = carved(100, valley, Glacier { sea_level: Some(sea), strength: 2.0, ..Glacier::default() });
    let sill = (80..119).map(|x| floor(&bed, f64::from(x) * 100.0)).fold(f32::MIN, f32::max);
    assert!(floor(&bed, 7400.0) < sill.min(sea) - 100.0, "{} behind {sill}, under {sea}", floor(&bed, 7400.0));
}

#[test]
fn retreat_melts_the_ice_and_leaves_the_bed() {
    let [full, half, none] =
        [0.0, 0.5, 1.0].map(|retreat| carved(60, valley, Glacier { retreat, ..Glacier::default() }));
    assert!(full[0].values == half[0].values && full[0].values == none[0].values);
    let [full, half, none] = [full, half, none].map(|[_, ice]| ice.mean());
    assert!(half > 0.0 && half < 0.6 * full && none == 0.0, "{full}, {half} and {none}");
}

#[test]
fn no_work_and_the_hardest_rock_leave_the_ground() {
    let hard = Glacier { hardness: Field::constant(1.0), ..Glacier::default() };
    for node in [hard, Glacier { strength: 0.0, ..Glacier::default() }] {
        let [bed, ice] = carved(50, valley, node);
        assert!(bed.at(5000.0, 1960.0) == valley(5000.0, 1960.0) && ice.at(5000.0, 1960.0) > 50.0);
    }
}

#[test]
fn finer_pixels_show_the_same_trough() {
    let node = Glacier { resolution: Resolution(Some(180)), ..Glacier::default() };
    let [own, fine] = [60, 180].map(|cells| carved(cells, valley, node.clone()));
    for (x, y) in (0..180).step_by(7).flat_map(|x| (0..60).map(move |y| (x, y))) {
        let [x, y] = [x, y].map(|cell| (f64::from(cell) + 0.5) * 4000.0 / 60.0);
        assert!((own[0].at(x, y) - fine[0].at(x, y)).abs() < 0.1, "at {x}, {y}");
    }
    assert!((fine[1].mean() / own[1].mean() - 1.0).abs() < 0.1);
}

#[test]
fn ice_flows_across_a_seam() {
    let mut harness = map(300, 100, 40.0);
    harness.wrap = [true, false];
    // The valley's lower half lies beyond the seam, and gathers no ice of its own.
    let moved = |x: f64, y: f64| valley((x + 6000.0) % 12_000.0, y);
    let input = harness.field(move |x, y| if x < 6000.0 { moved(x, y).min(1290.0) } else { moved(x, y) });
    let [ice] = outputs(&harness, &Glacier { input, line: Some(1300.0), ..Glacier::default() }, ["ice"]);
    assert!(ice.at(1000.0, 2000.0) > 100.0 && (ice.at(10.0, 2000.0) / ice.at(11_990.0, 2000.0) - 1.0).abs() < 0.1);

    let mut harness = map(150, 150, 40.0);
    harness.wrap = [true; 2];
    let node = Glacier { input: harness.field(|x, y| 600.0 * repeating_hills(x, y, 6000.0)), ..Glacier::default() };
    for output in outputs(&harness, &node, ["wear", "ice"]) {
        assert!(output.seam_steps().iter().all(|&step| step < 1.2), "{:?}", output.seam_steps());
    }
}

#[test]
fn gives_the_input_back_without_land_above_the_line() {
    let mut harness = map(30, 10, 400.0);
    let input = harness.field(valley);
    for (line, sea_level, cause) in
        [(Some(4e3), None, "no ground lies above the snow line"), (None, Some(4e3), "no land")]
    {
        let [bed, ice] = outputs(&harness, &Glacier { input, line, sea_level, ..Glacier::default() }, ["value", "ice"]);
        assert!(warning(&harness).contains(cause));
        assert_eq!([bed.at(5000.0, 1800.0), ice.mean()], [valley(5000.0, 1800.0), 0.0]);
    }
}
