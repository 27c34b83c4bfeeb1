use crate::folder::{Folder, MAP, area, assert_near, assert_refused, length, lines_of};

#[test]
fn a_curve_passes_through_its_points_with_no_loop_at_close_or_doubled_ones() {
    let node = "Path(points: [(0, 300), (400, 300), (400, 300), (400.5, 300.2), (401, 300), (900, 100)])";
    let line = &lines_of(MAP, node).unwrap()[0].1;
    assert!(line.windows(2).all(|pair| pair[1][0] > pair[0][0]));
    for point in [[0.0, 300.0], [400.0, 300.0], [400.5, 300.2], [900.0, 100.0]] {
        assert!(line.iter().any(|vertex| vertex[..2] == point));
    }
    let finer = &lines_of("size: (4000, 2400), extent: 1000", node).unwrap()[0].1;
    assert_eq!(format!("{line:?}"), format!("{finer:?}"));
}

#[test]
fn a_closed_curve_is_round_whether_or_not_its_first_point_is_repeated() {
    let points: Vec<_> = (0..12)
        .map(|step| f64::from(step * 30).to_radians().sin_cos())
        .map(|(y, x)| format!("({}, {})", 300.0 + 200.0 * x, 300.0 + 200.0 * y))
        .collect();
    let ring = |extra: &str| {
        lines_of(MAP, &format!("Path(points: [{}, {extra}], closed: true)", points.join(", "))).unwrap().remove(0).1
    };
    assert_near(&[area(&ring("")) / 40_000.0], &[std::f64::consts::PI], 0.01);
    assert_eq!(length(&ring("")), length(&ring(&points[0])));
}

#[test]
fn heights_run_at_an_even_grade_between_those_given() {
    let node = "Path(points: [(0, 0), (100, 0, 10), (200, 0), (500, 0, 50), (600, 0)], smooth: false)";
    let heights: Vec<_> = lines_of(MAP, node).unwrap()[0].1.iter().map(|vertex| vertex[2]).collect();
    assert_eq!(heights, [10.0, 10.0, 20.0, 50.0, 50.0]);
}

#[test]
fn odd_paths_give_a_result_or_name_the_point() {
    assert_refused(lines_of(MAP, "Path(points: [])"), &["`points`"]);
    assert_refused(lines_of(MAP, "Path(points: [(1, 1), (5, 5, 1), (5, 5, 9)])"), &["point 3", "(5, 5, 9)"]);
    assert_eq!(lines_of(MAP, "Path(points: [(5, 5), (5, 5)], closed: true)").unwrap()[0].1.len(), 1);
    assert_near(&[length(&lines_of(MAP, "Path(points: [(0, 5), (100, 5), (0, 5)])").unwrap()[0].1)], &[200.0], 1e-6);
    let nodes = r#""it": Path(points: [(5, -50), (90, -70)]), "out": VectorOut(input: "it", path: "out.csv")"#;
    assert!(Folder::new().render(MAP, nodes).unwrap().warnings[0].message().contains("(5, -50)"));
}
