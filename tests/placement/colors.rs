//! Split and ColorMask.

use crate::{assert_windows_are_crops, graph, pixels};

#[test]
fn split_undoes_channels() {
    let graph = graph(
        r#""packed": Channels(r: "u", g: "v", b: 0.25, a: "u * v"), "parts": Split(input: "packed"),
           "r": "u", "g": "v", "b": 0.25, "a": "u * v", "grey": Split(input: "hills")"#,
    );
    for channel in ["r", "g", "b", "a"] {
        assert_eq!(pixels(&graph, &format!("parts.{channel}")).values(), pixels(&graph, channel).values());
    }
    assert_eq!(pixels(&graph, "grey").values(), pixels(&graph, "hills").values());
    assert!(pixels(&graph, "grey.a").values().iter().all(|&alpha| alpha == 1.0));
}

#[test]
fn a_colour_mask_is_exact_on_flat_colours_and_anti_aliased_on_gradients() {
    let graph = graph(
        r##""paint": Blend(under: "#2f6b3a", over: "#306b3a", mask: "x > y"), "right": "x <= y",
            "exact": ColorMask(input: "paint", color: "#2f6b3a", tolerance: 0),
            "ramp": Channels(r: "(x + y / 16) / 256", a: "y < 100"),
            "it": ColorMask(input: "ramp", color: "#000", tolerance: 0.5, softness: 0)"##,
    );
    assert_eq!(pixels(&graph, "exact").values(), pixels(&graph, "right").values());
    for (y, row) in pixels(&graph, "it").view().rows().enumerate() {
        let covered = if y < 100 { 128.0 - (y as f32 + 0.5) / 16.0 } else { 0.0 };
        assert!((row.iter().sum::<f32>() - covered).abs() < 0.05, "{y}");
    }
    assert_windows_are_crops(&graph);
}
