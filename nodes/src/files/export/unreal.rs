//! Heightmaps for Unreal's Import from File, as `LandscapeFileFormatRaw.cpp` and `LandscapeTiledImage.h` read them.

use super::engine_setup::{EngineSetup, Heightmap, figure};
use crate::files::sidecar::sidecar_text;
use landloom_core::Error;

const RECOMMENDED_SIDES: [usize; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];

pub(super) fn setup(heightmap: &Heightmap, extension: &str) -> EngineSetup {
    let Heightmap { cell, low, high, .. } = *heightmap;
    let size @ [width, height] = heightmap.size();
    // The 16 bits span 512 cm at a Z scale of 1, with their middle at the landscape's own height.
    let across = figure(cell * 100.0);
    let up = figure((high - low) * 100.0 / 512.0);
    let middle = figure(low.midpoint(high) * 100.0);
    let needs_sidecar = extension == "raw" || (extension == "r16" && width != height);
    let warning = if heightmap.is_part() {
        tiling_warning(heightmap)
    } else {
        heightmap.size_warning("Unreal", "resample or pad", RECOMMENDED_SIDES.into_iter()).filter(|_| !fits(size))
    };
    EngineSetup {
        sidecar: needs_sidecar.then(|| sidecar_text(size, 16)),
        note: Some(format!(
            "in Unreal's Import from File, set Scale to X {across}, Y {across}, Z {up}, and Location Z to {middle}"
        )),
        warnings: warning.into_iter().collect(),
        ..EngineSetup::default()
    }
}

/// The quads on a side of each kind of component, and how many such components a side may have.
/// A component has one or two sections a side, of 2^n - 1 quads each.
fn components() -> impl Iterator<Item = (usize, usize)> {
    let sides = [7, 15, 31, 63, 127, 255].into_iter().flat_map(|quads| [quads, 2 * quads]);
    // Epic advises at most 32 x 32 components, which only a world beyond the largest ones must pass.
    sides.map(|quads| (quads, if quads >= 254 { 256 } else { 32 }))
}

/// Whether whole components cover it.
fn fits(size: [usize; 2]) -> bool {
    components().any(|(quads, most)| {
        size.iter().all(|side| (side - 1) % quads == 0 && (1..=most).contains(&((side - 1) / quads)))
    })
}

/// Unreal lays tiles of one size edge to edge, and takes the result as one heightmap.
fn tiling_warning(heightmap: &Heightmap) -> Option<Error> {
    // Only the first tile is sure to be of full size, so it speaks for all.
    if (heightmap.rect.x, heightmap.rect.y) != (0, 0) {
        return None;
    }
    let [width, height] = heightmap.map;
    let [tile_width, tile_height] = heightmap.size();
    let message = if heightmap.overlap != Some(0) {
        "Unreal lays tiles edge to edge, so their overlap will be doubled at each seam".into()
    } else if width % tile_width != 0 || height % tile_height != 0 {
        format!("Unreal needs tiles of one size, and {width} x {height} is not a whole number of them")
    } else if !fits(heightmap.map) {
        format!("Unreal will resample or pad the tiles, which add up to {width} x {height}")
    } else {
        return None;
    };
    let (side, tile) = nearest_tiling(width.max(height), tile_width.max(tile_height))?;
    let size = if width == height { format!("--size {side}") } else { format!("--set 'size=({side}, {side})'") };
    Some(Error::new(message).hint(format!("use `{size} --tile-size {tile}`, with no `--overlap`")))
}

/// A side that components cover and a tile size that divides it, as near to these as may be.
fn nearest_tiling(side: usize, tile: usize) -> Option<(usize, usize)> {
    /// How much more a change to the map's size counts than one to the tiles'.
    const SIDE_WEIGHT: f64 = 8.0;
    let change = |from: usize, to: usize| libm::log(to as f64 / from as f64).abs();
    let cost = |&(new_side, new_tile): &(usize, usize)| SIDE_WEIGHT * change(side, new_side) + change(tile, new_tile);
    let sides = components().flat_map(|(quads, most)| (1..=most).map(move |count| count * quads + 1));
    let tilings =
        sides.flat_map(|side| (2..=64).filter(move |tiles| side % tiles == 0).map(move |tiles| (side, side / tiles)));
    tilings.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

#[cfg(test)]
mod tests {
    #[test]
    fn advised_tilings_are_valid_and_near() {
        assert_eq!(super::nearest_tiling(4033, 1009), Some((4065, 813)));
        for (side, tile) in [(505, 127), (2048, 512), (8129, 2033), (16_384, 4096)] {
            let (new_side, new_tile) = super::nearest_tiling(side, tile).unwrap();
            assert!(super::fits([new_side; 2]) && new_side % new_tile == 0 && new_side.abs_diff(side) < side / 8);
        }
    }
}
