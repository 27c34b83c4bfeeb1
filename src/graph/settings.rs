//! The graph's fields that describe the map. Checking, `--set` and the language server all go by this table.

use super::limits;
use landloom_core::declare::{FieldInfo, Param};
use std::sync::LazyLock;

landloom_core::choice! {
    /// The values of the setting `wrap`.
    pub enum WrappedAxes { None, X, Y, Both }
}

/// `default` is as a graph would write it.
fn declare<T: Param>(name: &'static str, default: &str, doc: &'static str) -> FieldInfo {
    FieldInfo::new(name, doc, T::describe(), Some(default.into()))
}

pub static SETTINGS: LazyLock<Vec<FieldInfo>> = LazyLock::new(|| {
    vec![
        declare::<(u32, u32)>(
            "size",
            "(1024, 1024)",
            "Width and height in pixels, or one number for a square. More pixels show the same land more finely.",
        )
        .range(1, limits::SIDE),
        declare::<f64>("extent", "1024", "Metres across the map's width. Pixels are square.")
            .range(1e-3, 1e9)
            .unit("m"),
        declare::<f64>("height", "\"extent / 4\"", "Metres that a value of 1 stands for.").range(1e-4, 1e9).unit("m"),
        declare::<(f64, f64)>("origin", "(0, 0)", "The world position of the top-left corner.")
            .range(-1e10, 1e10)
            .unit("m"),
        declare::<u64>("seed", "0", "Varies every random node, each of which mixes it with its own `seed`.")
            .range(0.0, u64::MAX as f64),
        declare::<u32>("frames", "1", "The number of animation frames.").range(1, limits::FRAMES),
        declare::<WrappedAxes>("wrap", "None", "Joins the map's opposite borders, so that it tiles."),
        declare::<Option<(f64, f64)>>("location", "None", "The latitude and longitude of the map's middle."),
        declare::<Option<u32>>("epsg", "None", "The map's projection. Left out, the UTM zone of its `location`.")
            .range(1024, 32_766),
    ]
});

pub fn is_setting(name: &str) -> bool {
    SETTINGS.iter().any(|setting| setting.name == name)
}
