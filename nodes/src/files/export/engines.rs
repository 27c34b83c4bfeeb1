//! Picks the setup for a game engine and a format.

use super::engine_setup::{EngineSetup, Heightmap};
use super::format::OutputFormat;
use super::preset::Preset;
use super::request::ImageRequest;
use super::{terrain3d, unity, unreal};
use landloom_core::kernel::FileJob;
use landloom_core::{Error, Result};

pub(super) fn setup(request: &ImageRequest, job: &FileJob) -> Result<EngineSetup> {
    let Some(preset) = request.preset else { return Ok(EngineSetup::default()) };
    if job.channels(request.input) > 1 {
        let warning = Error::new(format!("the input is a colour image, so this is not a heightmap for {preset:?}"))
            .hint("give it a field of heights; for a texture, leave out `preset`")
            .field("input");
        return Ok(EngineSetup { warnings: vec![warning], ..EngineSetup::default() });
    }
    // An 8-bit mask is a texture, which every engine takes as it is.
    if request.bits == Some(8) {
        return Ok(EngineSetup::default());
    }
    let grid = job.cx.grid();
    let height = job.cx.height();
    let (low, high) = request.range.ends(job.measured);
    let heightmap = Heightmap {
        rect: grid.rect,
        map: [job.cx.map().width, job.cx.map().height],
        overlap: job.overlap,
        cell: grid.cell,
        low: low * height,
        high: high * height,
    };
    let extension = &request.extension;
    let formats = match (preset, request.format) {
        (Preset::Unreal, OutputFormat::Png | OutputFormat::R16) => return Ok(unreal::setup(&heightmap, extension)),
        (Preset::Unity, OutputFormat::R16) => return Ok(unity::setup(&heightmap, request.flip.unwrap_or(true))),
        (Preset::Godot, OutputFormat::R16) => return Ok(terrain3d::raw_setup(&heightmap)),
        (Preset::Godot, OutputFormat::Exr) => {
            return Ok(terrain3d::exr_setup(&heightmap, if request.metres == Some(false) { 1.0 } else { height }));
        }
        (Preset::Unreal, _) => ".png, .r16 or .raw",
        (Preset::Unity, _) => ".raw",
        (Preset::Godot, _) => ".exr or .r16",
    };
    Err(Error::new(format!("{preset:?} cannot import a full-depth heightmap from a `.{extension}` file"))
        .hint(format!("write {formats}; for a mask, leave out `preset`"))
        .field("path"))
}
