use super::bmp_out::BmpOut;
use super::preset::Preset;
use super::{ImageOut, encoder, geotiff};
use crate::files::value_range::ValueRange;
use landloom_core::harness::NodeHarness;
use landloom_core::kernel::Remark;
use landloom_core::{Image, OutputPath, Rect, simd};
use std::io::Cursor;

fn hills(x: f64, y: f64) -> f32 {
    (0.5 + 0.3 * libm::sin(x / 23.0) * libm::cos(y / 17.0) + 0.1 * libm::sin(x * y / 500.0)) as f32
}

fn paint(x: f64, y: f64) -> [f32; 4] {
    [hills(x, y), hills(y, x), hills(x + 40.0, y), hills(x, y + 40.0)]
}

fn node(input: Image, path: &str) -> ImageOut {
    ImageOut { input, path: OutputPath(path.into()), ..ImageOut::default() }
}

fn file(harness: &NodeHarness, node: &ImageOut) -> Vec<u8> {
    harness.write(node, harness.map.rect, 1, 64).unwrap().remove(0)
}

fn row_of(values: &'static [f32]) -> (NodeHarness, Image) {
    let mut harness = NodeHarness::new(values.len(), 1);
    let input = harness.image(|x, _| [values[x as usize]]);
    (harness, input)
}

fn remarks(harness: &NodeHarness) -> Vec<String> {
    let text = |remark| match remark {
        Remark::Note(note) => note,
        Remark::Warning(warning) => format!("warning: {warning}"),
    };
    harness.remarks.lock().unwrap().drain(..).map(text).collect()
}

#[test]
fn bmp_is_right_byte_for_byte_with_each_padding() {
    for (width, stride) in [(1, 4), (2, 8), (3, 12), (4, 12)] {
        let mut harness = NodeHarness::new(width, 2);
        let input = harness.image(|x, y| [x.floor() as f32 / 255.0, y.floor() as f32 / 255.0, 1.0]);
        let node = BmpOut { input, path: OutputPath("a.bmp".into()), ..BmpOut::default() };
        let mut expected = vec![b'B', b'M', 54 + 2 * stride, 0, 0, 0, 0, 0, 0, 0, 54, 0, 0, 0];
        expected.extend([40, 0, 0, 0, width as u8, 0, 0, 0, 2, 0, 0, 0, 1, 0, 24, 0]);
        expected.extend([0; 24]);
        for y in [1, 0] {
            expected.extend((0..width as u8).flat_map(|x| [255, y, x]));
            expected.extend(vec![0; usize::from(stride) - 3 * width]);
        }
        assert_eq!(harness.write(&node, harness.map.rect, 1, 1).unwrap(), [expected]);
    }
}

#[test]
fn bytes_do_not_depend_on_bands_or_simd_level() {
    // Tall enough for several batches in every format that streams.
    let mut harness = NodeHarness::new(1100, 1000);
    let input = harness.image(|x, y| [((x * 3.0 + y * y) % 1000.0) as f32 / 1000.0]);
    let levels = simd::available();
    for path in ["a.png", "a.bmp", "a.npy", "a.asc"] {
        for flip in [false, true] {
            let node = ImageOut { flip: Some(flip), ..node(input, path) };
            let rect = Rect::new(0, 0, if path == "a.asc" { 300 } else { 1100 }, 1000);
            harness.simd = levels[0].1;
            let whole = harness.write(&node, rect, 1, 1000).unwrap();
            harness.simd = levels[levels.len() - 1].1;
            assert!(harness.write(&node, rect, 1, 37).unwrap() == whole, "{path} {flip}");
        }
    }
}

#[test]
fn png_holds_every_level_exactly() {
    let mut harness = NodeHarness::new(701, 400);
    let (grey, rgba) = (harness.image(|x, y| [hills(x, y)]), harness.image(paint));
    for (input, channels, bits, flip) in
        [(grey, 1, 16, false), (grey, 1, 8, true), (rgba, 4, 8, false), (rgba, 4, 16, true)]
    {
        let node = ImageOut { bits: Some(bits), flip: Some(flip), ..node(input, "a.png") };
        let picture = image::load_from_memory(&file(&harness, &node)).unwrap();
        assert_eq!(picture.color().bits_per_pixel(), (bits * channels) as u16);
        let top = f64::from((1 << bits) - 1);
        for (x, y, pixel) in picture.to_rgba16().enumerate_pixels() {
            let truth = paint(f64::from(x) + 0.5, f64::from(if flip { 399 - y } else { y }) + 0.5);
            for channel in 0..channels as usize {
                assert_eq!(f64::from(pixel[channel]), (f64::from(truth[channel]) * top).round() * (65535.0 / top));
            }
        }
    }
}

#[test]
fn levels_are_rounded_and_clamped_and_clipping_is_reported() {
    let (harness, input) = row_of(&[-3e38, 0.0, 0.49, 0.5, 2.5, 65535.0, 3e38]);
    let bytes = file(&harness, &ImageOut { range: ValueRange::Fixed(0.0, 65535.0), ..node(input, "a.R16") });
    assert_eq!(bytes, [0, 0, 0, 1, 3, 65535, 65535].map(u16::to_le_bytes).concat());
    assert!(remarks(&harness)[0].starts_with("warning: 28.6% of the pixels lie outside 0 to 65535"));

    let bytes = file(&harness, &ImageOut { range: ValueRange::Auto, ..node(input, "a.raw") });
    assert_eq!((&bytes[..2], &bytes[12..]), (&[0, 0][..], &[255, 255][..]));
    assert!(remarks(&harness).is_empty());
}

#[test]
fn a_pixel_that_clips_in_every_channel_counts_once() {
    for (clipping, warnings) in [(1.0, 0), (2.0, 1)] {
        let mut harness = NodeHarness::new(100, 1);
        let input = harness.image(move |x, _| [if x < clipping { 2.0 } else { 1.001 }; 3]);
        file(&harness, &node(input, "a.png"));
        assert_eq!(remarks(&harness).len(), warnings);
    }
}

#[test]
fn floats_pass_untouched_or_in_metres() {
    const VALUES: [f32; 4] = [-0.0, 1e-40, -7.25, f32::MAX];
    let (mut harness, input) = row_of(&VALUES);
    assert_eq!(file(&harness, &node(input, "a.r32")), VALUES.map(f32::to_le_bytes).concat());
    harness.height = 100.0;
    let bytes = file(&harness, &ImageOut { metres: Some(true), ..node(input, "a.r32") });
    assert_eq!(bytes[8..], [-725.0, f32::MAX].map(f32::to_le_bytes).concat());
}

#[test]
fn npy_stacks_frames_and_interleaves_channels() {
    let mut harness = NodeHarness::new(3, 2);
    let input = harness.image(|x, y| [x as f32, y as f32, 9.0]);
    let bytes = harness
        .write(&ImageOut { flip: Some(true), ..node(input, "a.npy") }, harness.map.rect, 4, 1)
        .unwrap()
        .remove(0);
    let (header, data) = bytes.split_at(128);
    assert!(
        header.starts_with(b"\x93NUMPY\x01\0\x76\0{'descr': '<f4', 'fortran_order': False, 'shape': (4, 2, 3, 3), }  ")
    );
    let frame = [1.5f32, 0.5].map(|y| [0.5, 1.5, 2.5].map(|x| [x, y, 9.0].map(f32::to_le_bytes).concat()).concat());
    assert_eq!(data, frame.concat().repeat(4));
}

#[test]
fn a_tile_of_an_ascii_grid_knows_its_place() {
    let mut harness = NodeHarness::new(8, 8);
    let input = harness.image(|x, y| [(x + 10.0 * y) as f32]);
    let text = harness.write(&node(input, "a.asc"), Rect::new(4, 2, 2, 2), 1, 1).unwrap().remove(0);
    let expected = "ncols 2\nnrows 2\nxllcorner 4\nyllcorner -4\ncellsize 1\n29.5 30.5\n39.5 40.5\n";
    assert_eq!(String::from_utf8(text).unwrap(), expected);
}

#[test]
fn tiff_turns_big_past_four_gibibytes() {
    let georeference = geotiff::Georeference {
        west: 0.0,
        north: 0.0,
        cell: 2.0,
        epsg: None,
        states_metres: false,
        south_first: false,
    };
    for (height, version) in [(32_700, 42), (32_768, 43)] {
        let shape = encoder::ImageShape { width: 32_768, height, frames: 1, channels: 1, sample_bytes: 4 };
        let header = geotiff::header(shape, georeference);
        assert_eq!(header[2], version);
        let mut tiff = tiff::decoder::Decoder::new(Cursor::new(&header)).unwrap();
        let offsets = tiff.get_tag_u64_vec(tiff::tags::Tag::StripOffsets).unwrap();
        assert_eq!(offsets.last(), Some(&(header.len() as u64 + (height as u64 - 2) * 32_768 * 4)));
        assert_eq!(tiff.get_tag_f64_vec(tiff::tags::Tag::ModelPixelScaleTag).unwrap(), [2.0, 2.0, 0.0]);
    }
}

#[test]
fn gif_keeps_few_colours_exactly_and_many_closely() {
    let mut harness = NodeHarness::new(90, 70);
    for (levels, tolerance) in [(3.0, 0.0), (255.0, 7.0)] {
        let color = move |x, y| paint(x, y).map(|value| (value * levels).round() / levels);
        let node = ImageOut { fps: 10.0, ..node(harness.image(color), "a.gif") };
        let bytes = harness.write(&node, harness.map.rect, 3, 16).unwrap().remove(0);
        let frames: Vec<_> = gif::Decoder::new(&bytes[..]).unwrap().into_iter().map(Result::unwrap).collect();
        assert_eq!((frames.len(), frames[2].delay), (3, 10));
        let palette = gif::Decoder::new(&bytes[..]).unwrap().global_palette().unwrap().to_vec();
        let errors = frames[2].buffer.iter().enumerate().map(|(pixel, &index)| {
            let truth = color((pixel % 90) as f64 + 0.5, (pixel / 90) as f64 + 0.5);
            (0..3)
                .map(|c| ((truth[c] * 255.0).round() - f32::from(palette[3 * usize::from(index) + c])).abs())
                .sum::<f32>()
        });
        assert!(errors.sum::<f32>() / (3.0 * 90.0 * 70.0) <= tolerance);
    }
}

#[test]
fn presets_set_the_layout_and_give_the_import_numbers() {
    let write = |preset, path, side| {
        let mut harness = NodeHarness::new(side, side);
        harness.height = 1024.0;
        let input = harness.image(|_, y| [if y < 1.0 { 1.0 } else { 0.0 }]);
        let files = harness.write(&ImageOut { preset: Some(preset), ..node(input, path) }, harness.map.rect, 1, 9);
        (files.unwrap(), remarks(&harness))
    };
    let (files, said) = write(Preset::Unreal, "a.raw", 127);
    assert_eq!(
        (files[0][0], &files[1][..]),
        (255, &b"{\"width\": 127, \"height\": 127, \"bpp\": 16, \"bbp\": 16}\n"[..])
    );
    assert_eq!(said, ["in Unreal's Import from File, set Scale to X 100, Y 100, Z 200, and Location Z to 51200"]);
    assert!(write(Preset::Unreal, "a.png", 512).1[0].contains("will resample or pad a heightmap of 512 x 512"));

    let (files, said) = write(Preset::Unity, "a.raw", 65);
    assert_eq!((files[0][0], files[0].last()), (0, Some(&255)));
    assert!(said.len() == 1 && said[0].contains("Terrain Size to X 64, Y 1024, Z 64"));
    assert!(write(Preset::Unity, "a.raw", 64).1[0].contains("size: (65, 65)"));

    let (files, said) = write(Preset::Godot, "a.exr", 256);
    assert!(said.len() == 1 && said[0].contains("Import Scale to 1,"));
    assert!(files[0].windows(6).any(|channel| channel == b"G\0\x02\0\0\0"));
}

#[test]
fn what_a_format_cannot_hold_is_refused() {
    let mut harness = NodeHarness::new(4, 4);
    let (grey, color) = (harness.image(|_, _| [0.5]), harness.image(paint));
    let small = harness.map.rect;
    let cases = [
        (node(grey, "a.webp"), small, 1, "`.webp` is not an image format"),
        (node(grey, "a.b/c"), small, 1, "no extension"),
        (node(color, "a.r16"), small, 1, "cannot hold colour"),
        (node(grey, "a.png"), small, 3, "put `{frame}` in the path"),
        (node(grey, "a.bmp"), Rect::new(0, 0, 40_000, 40_000), 1, "limit of 4 GiB"),
        (node(grey, "a.gif"), Rect::new(0, 0, 70_000, 1), 1, "65535 pixels a side"),
        (ImageOut { metres: Some(true), ..node(grey, "a.png") }, small, 1, "cannot hold metres"),
        (ImageOut { bits: Some(12), ..node(grey, "a.png") }, small, 1, "use 16 or 8"),
        (ImageOut { preset: Some(Preset::Godot), ..node(grey, "a.png") }, small, 1, "write .exr or .r16"),
    ];
    for (node, rect, frames, message) in cases {
        let error = harness.write(&node, rect, frames, 1).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn any_clipping_of_a_heightmap_is_told_in_metres() {
    let mut harness = NodeHarness::new(100, 100);
    harness.height = 400.0;
    let input = harness.image(|x, y| match (x as u32, y as u32) {
        (3, 3) => [1.25],
        (9, 90) => [-0.001],
        _ => [0.5],
    });
    for (path, bits) in [("a.png", None), ("a.r16", None), ("a.tif", Some(16))] {
        file(&harness, &ImageOut { bits, ..node(input, path) });
        let expected =
            "2 of the pixels lie outside 0 to 1 and are clipped, which cuts 100 m off the top and 0.40 m off";
        assert!(remarks(&harness)[0].contains(expected), "{path}");
    }
    file(&harness, &ImageOut { bits: Some(8), ..node(input, "mask.png") });
    assert!(remarks(&harness).is_empty());
}

#[test]
fn gif_delays_average_the_frame_rate() {
    let (harness, input) = row_of(&[0.0, 1.0]);
    for (fps, frames, hundredths) in [(30.0, 30, 100), (24.0, 48, 200), (50.0, 5, 10), (0.3, 3, 1000)] {
        let bytes = harness.write(&ImageOut { fps, ..node(input, "a.gif") }, harness.map.rect, frames, 1).unwrap();
        let delays: Vec<_> =
            gif::Decoder::new(&bytes[0][..]).unwrap().into_iter().map(|frame| frame.unwrap().delay).collect();
        assert_eq!(delays.iter().sum::<u16>(), hundredths);
        assert!(delays.iter().all(|&delay| (f64::from(delay) - 100.0 / fps).abs() < 1.0));
    }
}

#[test]
fn flipped_rows_are_declared_or_warned_of() {
    let mut harness = NodeHarness::new(4, 4);
    let input = harness.image(|_, y| [y as f32]);
    let bytes = file(&harness, &ImageOut { flip: Some(true), epsg: Some(32632), ..node(input, "a.tif") });
    let mut tiff = tiff::decoder::Decoder::new(Cursor::new(&bytes)).unwrap();
    let matrix = tiff.get_tag_f64_vec(tiff::tags::Tag::ModelTransformationTag).unwrap();
    assert_eq!(matrix[..8], [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, -4.0]);
    assert!(tiff.find_tag(tiff::tags::Tag::ModelPixelScaleTag).unwrap().is_none());
    assert!(remarks(&harness).is_empty());

    file(&harness, &ImageOut { flip: Some(true), ..node(input, "a.asc") });
    assert!(remarks(&harness)[0].contains("upside down"));
}

#[test]
fn slips_are_written_with_a_warning() {
    let mut harness = NodeHarness::new(4, 4);
    let grey = harness.image(|_, _| [0.5]);
    let color = harness.image(paint);
    let cases = [
        (ImageOut { epsg: Some(4326), ..node(grey, "a.tif") }, "EPSG:4326 is in degrees"),
        (ImageOut { epsg: Some(2263), ..node(grey, "a.tif") }, "EPSG:2263 is in feet"),
        (ImageOut { epsg: Some(32632), ..node(grey, "a.asc") }, "only a `.tif` records `epsg`"),
        (ImageOut { preset: Some(Preset::Unreal), ..node(color, "a.png") }, "not a heightmap for Unreal"),
        (ImageOut { preset: Some(Preset::Godot), ..node(color, "a.exr") }, "not a heightmap for Godot"),
    ];
    for (node, warning) in cases {
        file(&harness, &node);
        let said = remarks(&harness);
        assert!(said.len() == 1 && said[0].starts_with("warning") && said[0].contains(warning), "{said:?}");
    }
}
