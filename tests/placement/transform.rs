//! Transform's moves, turns and scaling.

use crate::{assert_windows_are_crops, engine, graph, largest_difference, pixels};
use landloom::Rect;

#[test]
fn whole_pixel_moves_and_quarter_turns_are_exact() {
    let graph = graph(
        r#""paint": Colorize(input: "hills"), "same": Transform(input: "paint", rotate: 360),
           "moved": Transform(input: "paint", offset: (7, -3), pivot: (0.3, 0.1)),
           "turned": Transform(input: "hills", rotate: 90)"#,
    );
    assert_eq!(pixels(&graph, "same").values(), pixels(&graph, "paint").values());
    let source = engine().window(&graph, "paint", Rect::new(-7, 3, 256, 192)).unwrap();
    assert_eq!(pixels(&graph, "moved").values(), source.values());
    // What was north of the middle is now east of it.
    let hills = pixels(&graph, "hills");
    let turned = pixels(&graph, "turned");
    for (east, north) in [(0, 0), (5, 60), (-40, 17)] {
        assert_eq!(turned.view().at(128 + north, 96 + east), hills.view().at(128 + east, 95 - north));
    }
}

#[test]
fn a_field_is_scaled_and_turned_about_the_pivot_and_then_moved() {
    let wave = |x: &str, y: &str| format!("sin(({x}) / 7) * cos(({y}) / 9)");
    for scale in [0.7, 1.0, 3.3] {
        let graph = graph(&format!(
            r#""it": Transform(input: "{}", scale: {scale}, rotate: 36.869898, pivot: (50, 20), offset: (10.5, 4)),
               "right": "{}""#,
            wave("x", "y"),
            wave(
                &format!("50 + (0.8 * (x - 60.5) + 0.6 * (y - 24)) / {scale}"),
                &format!("20 + (0.8 * (y - 24) - 0.6 * (x - 60.5)) / {scale}")
            ),
        ));
        assert!(largest_difference(&pixels(&graph, "it"), &pixels(&graph, "right")) < 0.01);
        assert_windows_are_crops(&graph);
    }
}

#[test]
fn a_generator_keeps_its_detail_at_any_scale() {
    for scale in [100.0, 0.001] {
        let graph = graph(&format!(
            r#""source": PerlinNd(period: {}, octaves: 5), "right": PerlinNd(period: 64, octaves: 5),
               "it": Transform(input: "source", scale: {scale}, pivot: (0, 0))"#,
            64.0 / scale
        ));
        let error = largest_difference(&pixels(&graph, "it"), &pixels(&graph, "right"));
        assert!(error < 0.01, "{scale}: {error}");
    }
}

#[test]
fn a_transform_takes_a_mask_and_a_value_for_outside() {
    let graph = graph(
        r#""it": Transform(input: "hills", scale: 0.5, outside: -1, mask: "y > 96"),
           "plain": Transform(input: "hills", scale: 0.5)"#,
    );
    let [it, plain, hills] = ["it", "plain", "hills"].map(|node| pixels(&graph, node));
    assert_eq!(it.values()[..96 * 256], hills.values()[..96 * 256]);
    assert_eq!([it.view().at(63, 100), it.view().at(64, 100)], [-1.0, plain.view().at(64, 100)]);
    assert_eq!([it.view().at(191, 143), it.view().at(191, 144)], [plain.view().at(191, 143), -1.0]);
    assert_windows_are_crops(&graph);
}
