//! Heightmaps for Godot's Terrain3D add-on, within the limits of its `import_images` and `importer.gd`.

use super::engine_setup::{EngineSetup, Heightmap, figure};
use landloom_core::Error;

const DEFAULT_REGION: usize = 256;
const LARGEST_REGION: usize = 2048;
/// A world has this many regions on each side of its origin, where an import starts.
const REGIONS_FROM_ORIGIN: usize = 16;
/// The longest side of a Godot image that is square, and of the importer's R16 Size.
const LONGEST_SIDE: usize = 16_384;
/// The importer clamps Import Position to this many metres.
const FURTHEST_POSITION: f64 = 8192.0;
/// Vertex Spacing is clamped to these metres.
pub(crate) const SPACINGS: (f64, f64) = (0.25, 100.0);

/// `top` is what the file holds at the top of its scale.
pub(super) fn exr_setup(heightmap: &Heightmap, top: f64) -> EngineSetup {
    let setup = setup(heightmap, |low, high| {
        format!("Import Scale to {}, Height Offset to {}", figure((high - low) / top), figure(low))
    });
    EngineSetup { metres: true, rgb: true, ..setup }
}

pub(super) fn raw_setup(heightmap: &Heightmap) -> EngineSetup {
    let [width, height] = heightmap.size();
    setup(heightmap, |low, high| {
        format!("R16 Size to ({width}, {height}), R16 Range to ({}, {})", figure(low), figure(high))
    })
}

/// `settings` words the format's own settings, given the heights that the ends of its scale must get.
fn setup(heightmap: &Heightmap, settings: impl Fn(f64, f64) -> String) -> EngineSetup {
    let mut warnings = Vec::new();
    // Where the spacing cannot be the cell's, heights are scaled with it, so that slopes stay true.
    let spacing = heightmap.cell.clamp(SPACINGS.0, SPACINGS.1);
    let scale = spacing / heightmap.cell;
    if figure(scale) != 1.0 {
        let message = format!(
            "Terrain3D's Vertex Spacing is from 0.25 to 100 m, so cells of {} m give a terrain {} times its true size",
            figure(heightmap.cell),
            figure(scale)
        );
        warnings.push(Error::new(message).hint("change `size` or `extent`, so that a cell is within those"));
    }

    let longest = heightmap.map[0].max(heightmap.map[1]);
    let region = longest.div_ceil(REGIONS_FROM_ORIGIN).next_power_of_two().clamp(DEFAULT_REGION, LARGEST_REGION);
    let [width, height] = heightmap.size();
    let furthest_corner = heightmap.rect.x.max(heightmap.rect.y) as f64 * spacing;
    if width.max(height) > LONGEST_SIDE || longest > LARGEST_REGION * REGIONS_FROM_ORIGIN {
        let [width, height] = heightmap.map;
        warnings.push(
            Error::new(format!("Terrain3D's importer cannot take a map of {width} x {height}"))
                .hint(format!("use at most {LONGEST_SIDE} samples a side")),
        );
    } else if furthest_corner > FURTHEST_POSITION {
        warnings.push(
            Error::new("Terrain3D's Import Position stops at 8192 m, and some tiles start beyond that")
                .hint(format!("write one file, of at most {LONGEST_SIDE} samples a side")),
        );
    } else if heightmap.is_part() && heightmap.overlap != Some(0) {
        warnings.push(Error::new("Terrain3D's regions share no samples").hint("leave out `--overlap`"));
    } else if width % region != 0 || height % region != 0 {
        let sides = (1..=LONGEST_SIDE / region).map(|regions| regions * region);
        warnings.extend(heightmap.size_warning("Godot's Terrain3D", "pad", sides));
    }

    let region = if region == DEFAULT_REGION { String::new() } else { format!("Region Size to {region}, ") };
    let settings = settings(heightmap.low * scale, heightmap.high * scale);
    let mut note =
        format!("in Godot's Terrain3D importer, set {region}{settings} and Vertex Spacing to {}", figure(spacing));
    if heightmap.is_part() {
        note += "; a tile's Import Position is its `x` and `y` in the .tiles.json file, times that spacing";
    }
    EngineSetup { note: Some(note), warnings, ..EngineSetup::default() }
}
