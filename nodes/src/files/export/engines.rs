//! What each game engine expects of a heightmap.

use super::format::OutputFormat;
use super::preset::Preset;
use super::request::ImageRequest;
use landloom_core::kernel::FileJob;
use landloom_core::{Error, Result};

/// How to write a heightmap, and what to tell the person who will import it.
#[derive(Default)]
pub(super) struct EngineSetup {
    pub flip: bool,
    pub metres: bool,
    /// The height in all of red, green and blue.
    pub rgb: bool,
    /// The text of a `.json` file beside it.
    pub sidecar: Option<String>,
    pub note: Option<String>,
    pub warning: Option<Error>,
}

/// A heightmap's size in samples, and its measures in metres.
struct Heightmap {
    size: [usize; 2],
    cell: f64,
    /// The heights at the two ends of the file's scale.
    low: f64,
    high: f64,
    is_tile: bool,
}

impl EngineSetup {
    pub fn new(preset: Preset, request: &ImageRequest, job: &FileJob) -> Result<Self> {
        let (grid, height) = (job.cx.grid(), job.cx.height());
        let (low, high) = request.range.ends(job.measured);
        let size = [grid.rect.width, grid.rect.height];
        let terrain =
            Heightmap { size, cell: grid.cell, low: low * height, high: high * height, is_tile: job.overlap.is_some() };
        let extension = &request.extension;
        let formats = match (preset, request.format) {
            (Preset::Unreal, OutputFormat::Png | OutputFormat::R16) => return Ok(unreal(&terrain, extension)),
            (Preset::Unity, OutputFormat::R16) => return Ok(unity(&terrain, request.flip.unwrap_or(true))),
            (Preset::Godot, OutputFormat::R16) => return Ok(godot_raw(&terrain)),
            (Preset::Godot, OutputFormat::Exr) => {
                return Ok(godot_exr(&terrain, request.metres.unwrap_or(true), height));
            }
            (Preset::Unreal, _) => ".png, .r16 or .raw",
            (Preset::Unity, _) => ".raw",
            (Preset::Godot, _) => ".exr or .r16",
        };
        Err(Error::new(format!("{preset:?} cannot import a full-depth heightmap from a `.{extension}` file"))
            .hint(format!("write {formats}; for a mask, leave out `preset`"))
            .field("path"))
    }
}

impl Heightmap {
    /// Says what the engine will do to this size, and names the nearest of the `sides` that it likes.
    fn size_warning(&self, engine: &str, fate: &str, sides: impl Iterator<Item = usize>) -> Option<Error> {
        let [width, height] = self.size;
        let side = sides.min_by_key(|side| side.abs_diff(width.max(height)))?;
        let hint = if self.is_tile {
            format!("use `--tile-size {side}` on a map of whole tiles")
        } else {
            format!("use `size: ({side}, {side})`")
        };
        Some(Error::new(format!("{engine} will {fate} a heightmap of {width} x {height}")).hint(hint))
    }
}

/// Whether whole components cover it: they have one or two sections a side, of 2^n - 1 quads each.
fn fits_unreal(size: [usize; 2]) -> bool {
    let mut component_sides = [7, 15, 31, 63, 127, 255].into_iter().flat_map(|quads| [quads, 2 * quads]);
    component_sides.any(|quads| {
        // Epic advises at most 32 x 32 components, which only a world beyond the largest ones must pass.
        let most = if quads >= 254 { 256 } else { 32 };
        size.iter().all(|side| (side - 1) % quads == 0 && (1..=most).contains(&((side - 1) / quads)))
    })
}

fn unreal(terrain: &Heightmap, extension: &str) -> EngineSetup {
    const RECOMMENDED: [usize; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];
    let Heightmap { size: [width, height], cell, low, high, .. } = *terrain;
    // The 16 bits span 512 cm at a Z scale of 1, with their middle at the landscape's own height.
    let (across, up, middle) =
        (figure(cell * 100.0), figure((high - low) * 100.0 / 512.0), figure(low.midpoint(high) * 100.0));
    let needs_sidecar = extension == "raw" || (extension == "r16" && width != height);
    EngineSetup {
        sidecar: needs_sidecar.then(|| format!("{{\"width\": {width}, \"height\": {height}, \"bbp\": 16}}\n")),
        note: Some(format!(
            "in Unreal's Import from File, set Scale to X {across}, Y {across}, Z {up}, and Location Z to {middle}"
        )),
        warning: terrain
            .size_warning("Unreal", "resample or pad", RECOMMENDED.into_iter())
            .filter(|_| !fits_unreal(terrain.size)),
        ..EngineSetup::default()
    }
}

fn unity(terrain: &Heightmap, flipped: bool) -> EngineSetup {
    let Heightmap { size: [width, height], cell, low, high, .. } = *terrain;
    let sides = (5..=12).map(|power| (1 << power) + 1);
    let fits = width == height && sides.clone().any(|side| side == width);
    let [x, z] = terrain.size.map(|side| figure((side - 1) as f64 * cell));
    let (y, position, tick) = (figure(high - low), figure(low), if flipped { "off" } else { "on" });
    EngineSetup {
        flip: true,
        note: Some(format!(
            "in Unity's Import Raw, set Depth to Bit 16, Resolution to {width}, Byte Order to Windows, Flip Vertically {tick} \
             and Terrain Size to X {x}, Y {y}, Z {z}; then set the terrain's Position Y to {position}"
        )),
        warning: terrain.size_warning("Unity", "resample or misread", sides).filter(|_| !fits),
        ..EngineSetup::default()
    }
}

fn godot(terrain: &Heightmap, settings: &str) -> EngineSetup {
    const REGION: usize = 256;
    let fits = terrain.size.iter().all(|side| side % REGION == 0);
    let spacing = figure(terrain.cell);
    EngineSetup {
        note: Some(format!("in Godot's Terrain3D importer, set {settings} and Vertex Spacing to {spacing}")),
        warning: terrain
            .size_warning("Godot's Terrain3D", "pad", (1..=64).map(|regions| regions * REGION))
            .filter(|_| !fits),
        ..EngineSetup::default()
    }
}

fn godot_exr(terrain: &Heightmap, metres: bool, height: f64) -> EngineSetup {
    let scale = figure((terrain.high - terrain.low) / if metres { height } else { 1.0 });
    let settings = format!("Import Scale to {scale}, Height Offset to {}", figure(terrain.low));
    EngineSetup { metres: true, rgb: true, ..godot(terrain, &settings) }
}

fn godot_raw(terrain: &Heightmap) -> EngineSetup {
    let ([width, height], low, high) = (terrain.size, figure(terrain.low), figure(terrain.high));
    godot(terrain, &format!("R16 Size to ({width}, {height}), R16 ValueRange to ({low}, {high})"))
}

/// The engines' dialogs hold f32, so more digits would only be noise.
fn figure(number: f64) -> f32 {
    number as f32
}
