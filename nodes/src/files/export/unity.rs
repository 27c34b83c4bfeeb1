//! Heightmaps for Unity's Import Raw.

use super::engine_setup::{EngineSetup, Heightmap, figure};

pub(super) fn setup(heightmap: &Heightmap, flipped: bool) -> EngineSetup {
    let Heightmap { cell, low, high, .. } = *heightmap;
    let [width, height] = heightmap.size();
    let sides = (5..=12).map(|power| (1 << power) + 1);
    let fits = width == height && sides.clone().any(|side| side == width);
    let [x, z] = heightmap.size().map(|side| figure((side - 1) as f64 * cell));
    let y = figure(high - low);
    let position = figure(low);
    let tick = if flipped { "off" } else { "on" };
    EngineSetup {
        flip: true,
        note: Some(format!(
            "in Unity's Import Raw, set Depth to Bit 16, Resolution to {width}, Byte Order to Windows, Flip Vertically {tick} \
             and Terrain Size to X {x}, Y {y}, Z {z}; then set the terrain's Position Y to {position}"
        )),
        warnings: heightmap.size_warning("Unity", "resample or misread", sides).filter(|_| !fits).into_iter().collect(),
        ..EngineSetup::default()
    }
}
