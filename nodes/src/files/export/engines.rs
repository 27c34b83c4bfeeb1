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

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::Rect;

    /// The first tile of a square map of one-metre cells.
    fn first_tile(map: usize, tile: usize, overlap: Option<usize>) -> Heightmap {
        Heightmap { rect: Rect::new(0, 0, tile, tile), map: [map; 2], overlap, cell: 1.0, low: 0.0, high: 500.0 }
    }

    #[test]
    fn unreal_tiles_must_add_up_to_a_valid_size_with_no_overlap() {
        let warnings = |map, tile, overlap| unreal::setup(&first_tile(map, tile, Some(overlap)), "png").warnings;
        assert_eq!(warnings(4065, 813, 0), []);
        for (map, tile, overlap, cause) in
            [(4033, 1009, 1, "doubled"), (4033, 1009, 0, "one size"), (4036, 1009, 0, "resample")]
        {
            let warning = warnings(map, tile, overlap)[0].to_string();
            assert!(warning.contains(cause) && warning.contains("--size 4065 --tile-size 813"), "{warning}");
        }
        assert!(unity::setup(&first_tile(128, 64, Some(1)), true).warnings[0].to_string().contains("--tile-size 65"));
    }

    #[test]
    fn terrain3d_is_given_numbers_within_its_limits() {
        let said = |heightmap: Heightmap| {
            let setup = terrain3d::raw_setup(&heightmap);
            (setup.note.unwrap(), setup.warnings.iter().map(ToString::to_string).collect::<String>())
        };
        for (side, region) in
            [(4096, "set R16"), (8192, "set Region Size to 512,"), (16_384, "set Region Size to 1024,")]
        {
            let (note, warnings) = said(first_tile(side, side, None));
            assert!(note.contains(region) && warnings.is_empty(), "{note}");
        }
        assert!(said(first_tile(4352, 4352, None)).1.contains("will pad"));
        assert!(said(first_tile(20_480, 20_480, None)).1.contains("cannot take"));
        assert!(
            said(Heightmap { rect: Rect::new(12_288, 0, 4096, 4096), ..first_tile(16_384, 4096, Some(0)) })
                .1
                .contains("8192 m")
        );
        for (cell, numbers) in
            [(400.0, "(0, 125) and Vertex Spacing to 100"), (0.125, "(0, 1000) and Vertex Spacing to 0.25")]
        {
            let (note, warnings) = said(Heightmap { cell, ..first_tile(256, 256, None) });
            assert!(note.ends_with(numbers) && warnings.contains("times its true size"), "{note}");
        }
    }
}
