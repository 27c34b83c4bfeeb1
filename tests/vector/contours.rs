use crate::folder::{Folder, MAP, area, assert_near, assert_refused, length, lines_of};

#[test]
fn a_cone_has_clockwise_circles_and_a_pit_anticlockwise_ones() {
    for sign in [1.0, -1.0] {
        let node = format!(
            r#"Contours(input: "{sign} * (1 - min(hypot(x - 500, y - 300), 295) / 100)", interval: 50, datum: 25)"#
        );
        let lines = lines_of(MAP, &node).unwrap();
        assert_eq!(lines.len(), 6);
        for (_, ring) in lines {
            let radius = 100.0 - sign * ring[0][2];
            assert_eq!(ring.first(), ring.last());
            assert!(ring.iter().all(|at| ((at[0] - 500.0).hypot(at[1] - 300.0) - radius).abs() < 0.3));
            assert_near(&[area(&ring) / (radius * radius)], &[sign * std::f64::consts::PI], 0.15);
        }
    }
}

#[test]
fn a_plane_has_straight_lines_from_border_to_border() {
    let lines = lines_of(MAP, r#"Contours(input: "x / 1000", interval: 20, datum: 10)"#).unwrap();
    assert_eq!(lines.len(), 5);
    for ((_, line), step) in lines.iter().zip(0..) {
        let height = f64::from(10 + 20 * step);
        assert_near(&line[0][..3], &[10.0 * height, 600.0, height], 1e-3);
        assert_near(&[length(line)], &[600.0], 1e-3);
    }
}

#[test]
fn rough_ground_has_each_crossing_once_and_no_loose_ends() {
    let folder = Folder::new();
    let nodes = r#""land": PerlinNd(period: 37, octaves: 3), "it": Contours(input: "land", interval: 7, smooth: false),
        "out": VectorOut(input: "it", path: "out.csv"), "heights": ImageOut(input: "land", path: "land.r32")"#;
    folder.render(MAP, nodes).unwrap();
    let bands: Vec<f64> = folder
        .bytes("land.r32")
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| (f64::from(f32::from_le_bytes(bytes)) * 100.0 / 7.0).floor())
        .collect();
    let across = bands.chunks(100).flat_map(|row| row.windows(2)).map(|pair| (pair[0] - pair[1]).abs());
    let expected: f64 = across.chain(bands.iter().zip(&bands[100..]).map(|(a, b)| (a - b).abs())).sum();
    let on_border = |at: &[f64; 4]| at[0] == 0.0 || at[0] == 1000.0 || at[1] == 0.0 || at[1] == 600.0;
    let mut found = 0;
    for (_, line) in folder.lines("out.csv") {
        let is_closed = line.first() == line.last();
        assert!(is_closed || on_border(&line[0]) && on_border(&line[line.len() - 1]));
        found += line[usize::from(is_closed)..]
            .iter()
            .filter(|at| (5.0..=995.0).contains(&at[0]) && (5.0..=595.0).contains(&at[1]))
            .count();
    }
    assert!(found > 1000);
    assert_eq!(found as f64, expected);
}

#[test]
fn level_ground_has_none_and_too_many_are_refused() {
    assert!(lines_of(MAP, "Contours(input: 0.5, interval: 50)").unwrap().is_empty());
    assert_refused(
        lines_of(MAP, r#"Contours(input: "u", interval: 0.0001)"#),
        &["500000 vertices", "raise `interval`"],
    );
}
