use super::fixtures::{HOLE, error, hills, import, node, notes, port, ramp, with_channel, with_hole, written};
use super::tiff_file::{TagValue, TestPage, tiff};
use crate::files::import::ImageIn;
use crate::files::import::options::{ByteOrder, Encoding};
use crate::files::value_range::ValueRange;
use landloom_core::harness::NodeHarness;
use landloom_core::{Rect, WholeMap, random};

const FORMATS: [&str; 10] = ["png", "bmp", "jpg", "tif", "exr", "npy", "asc", "r16", "raw", "r32"];

/// Compressed strips of metres, from -100 at the top left, with -9999 for no data.
fn compressed_tiff(side: u32, is_hole: impl Fn(u32, u32) -> bool) -> Vec<u8> {
    let cells = (0..side).flat_map(|y| (0..side).map(move |x| (x, y)));
    let samples: Vec<i16> = cells.map(|(x, y)| if is_hole(x, y) { -9999 } else { (x + 2 * y) as i16 - 100 }).collect();
    let page = TestPage::new([side as usize; 2], &samples).tag(42113, TagValue::text("-9999"));
    tiff([page.strips(7).predicted().compressed(5)])
}

#[test]
fn every_format_gives_back_what_was_written() {
    let harness = NodeHarness::new(37, 37);
    for extension in FORMATS {
        let name = format!("a.{}", extension.to_uppercase());
        let values = harness.staged(&node(&name, written(&name, 37, |x, y| [hills(x, y)])));
        for (index, value) in values.into_iter().enumerate() {
            let truth = hills((index % 37) as f64 + 0.5, (index / 37) as f64 + 0.5);
            let level = |top: f64| ((f64::from(truth) * top).round() / top) as f32;
            match extension {
                "png" | "r16" | "raw" => assert_eq!(value, level(65535.0)),
                "bmp" => assert_eq!(value, level(255.0)),
                "jpg" => assert!((value - truth).abs() < 0.02),
                _ => assert_eq!(value, truth, "{extension}"),
            }
        }
        assert_eq!(notes(&harness).contains("terraces"), matches!(extension, "bmp" | "jpg"));
    }
}

#[test]
fn colour_and_alpha_come_back_and_heights_are_brightness() {
    let harness = NodeHarness::new(2, 2);
    for name in ["a.png", "a.tif", "a.exr", "a.npy"] {
        let node = node(name, written(name, 2, |_, _| [1.0, 0.2, 0.0, 0.6]));
        assert_eq!(port(&harness, &node, "color"), [[1.0; 4], [0.2; 4], [0.0; 4]].concat(), "{name}");
        assert_eq!(port(&harness, &node, "alpha"), [0.6; 4]);
        assert!((harness.staged(&node)[0] - (0.2126 + 0.2 * 0.7152)).abs() < 1e-6);
        // Floats in colour are seldom a picture.
        assert_eq!(notes(&harness).contains("brightness"), name != "a.png");
    }
}

#[test]
fn elevation_maps_its_own_range_unless_told_another() {
    let harness = NodeHarness::new(2, 2);
    let tile = node("N00E000.hgt", [-10i16, 90, -32768, 40].map(i16::to_be_bytes).concat());
    let values = harness.staged(&tile);
    assert_eq!([values[0], values[1], values[3]], [0.0, 1.0, 0.5]);
    assert!((0.1..0.5).contains(&values[2]));
    assert!(notes(&harness).contains("is 2 x 2, from -10 to 90 m; `height: 100`"));
    assert_eq!(port(&harness, &tile, "valid"), [1.0, 1.0, 0.0, 1.0]);
    assert_eq!(harness.staged(&ImageIn { range: Some(ValueRange::Fixed(0.0, 20.0)), ..tile })[..2], [-0.5, 4.5]);
}

#[test]
fn only_some_float_formats_keep_values_beyond_one() {
    for (name, expected) in [("a.exr", 30.0), ("a.npy", 30.0), ("a.r32", 30.0), ("a.tif", 1.0), ("a.asc", 1.0)] {
        assert_eq!(NodeHarness::new(2, 2).staged(&node(name, written(name, 2, |x, _| [x as f32 * 20.0])))[1], expected);
    }
}

#[test]
fn terrain_rgb_is_metres() {
    let file = written("a.png", 2, |x, _| {
        if x < 1.0 { [1.0, 134.0, 160.0] } else { [1.0, 173.0, 176.0] }.map(|byte| byte / 255.0)
    });
    let node = ImageIn { encoding: Encoding::TerrainRgb, range: Some(ValueRange::UNIT), ..node("a.png", file) };
    assert_eq!(NodeHarness::new(2, 2).staged(&node)[..2], [0.0, 1000.0]);
}

#[test]
fn raw_files_take_their_shape_from_fields_or_a_sidecar() {
    let harness = NodeHarness::new(1, 3);
    let mut raw = ImageIn { range: Some(ValueRange::UNIT), ..node("a.raw", [1, 0, 2, 0, 3, 0]) };
    assert!(error(&raw).contains("give `size: (width, height)`"));
    raw.path.file.sidecar = Some(b"\xef\xbb\xbf{\"width\": 1, \"height\": 3, \"bbp\": 16}"[..].into());
    assert_eq!(harness.staged(&raw), [1.0, 2.0, 3.0]);
    assert_eq!(
        harness.staged(&ImageIn { byte_order: Some(ByteOrder::Big), flip: true, ..raw.clone() }),
        [768.0, 512.0, 256.0]
    );
    assert_eq!(harness.staged(&ImageIn { size: Some((3, 1)), ..raw.clone() }), [2.0; 3]);
    assert!(
        error(&ImageIn { size: Some((3, 2)), ..raw }).contains("it has 6 bytes, but 3 x 2 samples of 16 bits take 12")
    );
}

#[test]
fn a_window_is_the_crop_of_the_whole_at_any_scale() {
    let node =
        ImageIn { flip: true, ..node("a.tif", compressed_tiff(90, |x, y| x.abs_diff(40) + y.abs_diff(30) < 12)) };
    for (width, height) in [(90, 90), (31, 20), (200, 143), (45, 180)] {
        let harness = NodeHarness::new(width, height);
        // Through the cache's encoding, which leaves the unpacked strips behind.
        let saved = postcard::to_stdvec(&harness.solve(&node).unwrap()).unwrap();
        let scanned: <ImageIn as WholeMap>::Solution = postcard::from_bytes(&saved).unwrap();
        for name in ["value", "valid"] {
            let whole = port(&harness, &node, name);
            assert!(whole.iter().all(|value| (0.0..=1.0).contains(value)));
            for rect in [Rect::new(11, 9, 17, 8), Rect::new(-5, 15, 300, 140), Rect::new(900, -900, 2, 2)] {
                let at = |x: i64, y: i64| {
                    whole[y.clamp(0, height as i64 - 1) as usize * width + x.clamp(0, width as i64 - 1) as usize]
                };
                let crop: Vec<_> = rect.rows().flat_map(|y| rect.columns().map(move |x| at(x, y))).collect();
                assert!(harness.sample(&node, &scanned, name, rect) == crop, "{name} {rect:?} of {width} x {height}");
            }
        }
    }
}

#[test]
fn large_formats_are_not_held() {
    for name in ["a.r16", "a.npy", "a.tif"] {
        let scanned = NodeHarness::new(8, 8).solve(&node(name, written(name, 300, |x, y| [hills(x, y)]))).unwrap();
        assert!(postcard::to_stdvec(&scanned).unwrap().len() < 200);
    }
}

const GRID: &str = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 30\nNODATA_value -1\n10 20 30\n50 -1 12.5\n";

#[test]
fn ascii_grids_read_the_same_however_they_were_saved() {
    let harness = NodeHarness::new(3, 2);
    let clean = harness.staged(&node("a.asc", GRID));
    assert_eq!([clean[0], clean[2], clean[3], clean[5]], [0.0, 0.5, 1.0, 0.0625]);
    let variants: [Vec<u8>; 8] = [
        format!("\u{feff}{GRID}").into(),
        format!("\u{feff}{GRID}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        GRID.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        GRID.bytes().map(|byte| if byte == b' ' { 0xa0 } else { byte }).collect(),
        GRID.replace('\n', "\r\n").trim_end().into(),
        GRID.to_uppercase().replace(' ', "\t").into(),
        GRID.replace("20 30\n50", "2e1\n+30 50").replace("corner", "center").into(),
        format!("\n{}\u{1a}", GRID.replace("50 -1", "50 NaN")).into(),
    ];
    for variant in variants {
        assert_eq!(harness.staged(&node("a.asc", variant)), clean);
    }
}

#[test]
fn mistakes_name_the_file_and_the_cause() {
    let png = written("a.png", 9, |x, y| [hills(x, y)]);
    let mut vast_bmp = written("a.bmp", 9, |x, y| [hills(x, y)]);
    vast_bmp[18..26].copy_from_slice(&[60_000u32; 2].map(u32::to_le_bytes).concat());
    let npy = |entries: &str| [b"\x93NUMPY\x01\0", &[entries.len() as u8, 0][..], entries.as_bytes()].concat();
    let cases = [
        (node("a.tif", &png), "cannot read `a.tif`: it is really a PNG file; end its name in .png"),
        (node("a.r16", &png), "it is really a PNG file"),
        (node("a.png", GRID), "does not start as a PNG file does"),
        (node("a.dem", GRID), "use one of .png"),
        (node("a.hgt", "PK\x03\x04..."), "it is a ZIP archive; unpack it first"),
        (node("a.hgt", [0; 1000]), "may be truncated"),
        (node("a.exr", ""), "the file is empty"),
        (node("a.bmp", vast_bmp), "claims a size of 60000 x 60000, far more than its 306 bytes can hold"),
        (node("a.npy", npy("{'descr': '<f4', 'shape': (900000, 900000)}")), "truncated"),
        (node("a.npy", npy("{'descr': '<c8', 'shape': (1, 1)}")), "not a plain number"),
        (node("a.npy", npy("{'descr': '<f4', 'shape': (5, 9, 9)}")), "[5, 9, 9], is not that of a picture"),
        (node("a.asc", GRID.replace("12.5", "12,5")), "line 8: `12,5` has a decimal comma"),
        (node("a.asc", GRID.replace("30\n50", "30\n")), "it has 5 values, but 3 x 2 needs 6"),
        (node("a.asc", GRID.replace("ncols 3", "ncols 99999999999")), "claims a size"),
        (node("a.asc", GRID.replace("ncols", "columns")), "line 1: `columns` is not a keyword"),
        (node("a.tif", compressed_tiff(5, |_, _| true)), "every cell is marked as having no data"),
        (ImageIn { encoding: Encoding::TerrainRgb, ..node("a.png", &png) }, "needs a colour picture"),
    ];
    for (node, message) in cases {
        assert!(error(&node).contains(message), "{}", error(&node));
    }
}

fn small_files() -> impl Iterator<Item = (String, Vec<u8>)> {
    let names = FORMATS.into_iter().map(|extension| format!("a.{extension}"));
    let ours = names.map(|name| (name.clone(), written(&name, 19, |x, y| [hills(x, y)])));
    ours.chain([("a.tif".into(), compressed_tiff(19, |x, y| x == y))])
}

#[test]
fn a_truncated_file_is_always_an_error() {
    for (name, bytes) in small_files() {
        for length in [1, 7, 30, bytes.len() / 2, bytes.len() - 25] {
            assert!(error(&node(&name, &bytes[..length])).contains(&name));
        }
    }
}

#[test]
fn a_damaged_file_gives_finite_values_or_an_error() {
    let harness = NodeHarness::new(5, 30);
    for (name, clean) in small_files() {
        for round in 0..300 {
            let mut bytes = clean.clone();
            for change in 0..1 + round % 3 {
                let [low, high, value, ..] = random::hash(round, change).to_le_bytes();
                // Headers lie at either end.
                let at = usize::from(u16::from_le_bytes([low, high])) % 600 + bytes.len() - 200;
                bytes[at % clean.len()] = value;
            }
            let node = node(&name, bytes);
            if let Ok(scanned) = harness.solve(&node) {
                assert!(
                    harness.sample(&node, &scanned, "color", harness.map.rect).iter().all(|value| value.is_finite())
                );
            }
        }
    }
}

fn ramp_grid(header: &str, samples: &[f32]) -> ImageIn {
    let samples: Vec<_> = samples.iter().map(|sample| format!("{sample:e}")).collect();
    node("a.asc", format!("ncols 8\nnrows 6\nxllcorner 0\nyllcorner 0\n{header}\n{}", samples.join(" ")))
}

#[test]
fn an_ascii_grid_may_round_its_no_data_value() {
    for (header, mark) in [("-3.40282e+38", f32::MIN), ("-1.23457e+06", -1_234_567.0), ("-9999", 1.70141e38)] {
        let header = format!("cellsize 1\nNODATA_value {header}");
        import(&ramp_grid(&header, &with_hole(ramp(), mark))).assert_ramp(&[HOLE], "set `void_height: 0`");
    }
}

#[test]
fn void_height_puts_missing_cells_at_a_height() {
    let grid = ImageIn { void_height: Some(0.0), ..ramp_grid("cellsize 1", &with_hole(ramp(), -9999.0)) };
    let read = import(&grid);
    assert_eq!((read.values[HOLE], read.values[0], read.holes), (0.0, 1000.0 / 1520.0, vec![HOLE]));
    assert!(read.said.contains("from 0 to 1520 m") && read.said.contains("`void_height` puts at 0"), "{}", read.said);
    let fixed = ImageIn { void_height: Some(-500.0), range: Some(ValueRange::Fixed(0.0, 2000.0)), ..grid };
    assert_eq!(import(&fixed).values[HOLE], -0.25);
    let open_sea = ImageIn { path: ramp_grid("cellsize 1", &[-9999.0; 48]).path, ..fixed };
    assert_eq!(import(&open_sea).values, [-0.25; 48]);
}

#[test]
fn a_shape_unlike_the_maps_is_warned_of() {
    let said = |node: &ImageIn, width, height| {
        let harness = NodeHarness::new(width, height);
        harness.solve(node).unwrap();
        notes(&harness)
    };
    assert!(said(&ramp_grid("cellsize 5", &ramp()), 64, 64).contains("use `size: (8, 6)`"));
    assert!(!said(&ramp_grid("cellsize 5", &ramp()), 80, 64).contains("warning"));
    assert!(said(&ramp_grid("dx 10\ndy 5", &ramp()), 8, 6).contains("use `size: (16, 6)`"));

    let tile = node("N60E010.hgt", vec![1; 2 * 601 * 1201]);
    assert!(said(&tile, 64, 64).contains("use `size: (601, 1201)`, or `size: (591, 1201)`"));
    let tile = node("N44W072.hgt", vec![1; 2 * 9 * 9]);
    assert!(!said(&tile, 64, 64).contains("warning") && !said(&tile, 46, 64).contains("warning"));
}

#[test]
fn raw_files_may_have_8_bits_and_either_spelling_of_the_sidecar() {
    assert_eq!(NodeHarness::new(2, 2).staged(&node("a.r8", [0, 51, 102, 255])), [0.0, 0.2, 0.4, 1.0]);
    for bits in [r#""bpp": 8"#, r#""bbp": 8"#, r#""bpp": 8, "bbp": 8"#] {
        let mut raw = node("a.raw", [0, 51]);
        raw.path.file.sidecar = Some(format!(r#"{{"width": 2, "height": 1, {bits}}}"#).as_bytes().into());
        assert_eq!(NodeHarness::new(2, 1).staged(&raw), [0.0, 0.2]);
    }
}

#[test]
fn channel_picks_a_layer_of_an_array_in_either_order() {
    let ramp = ramp();
    for (shape, fortran) in [([5, 6, 8], "False"), ([5, 6, 8], "True"), ([6, 8, 5], "False"), ([6, 8, 5], "True")] {
        let sample = |at: usize| {
            let [a, b, c] = match fortran {
                "True" => [at % shape[0], at / shape[0] % shape[1], at / shape[0] / shape[1]],
                _ => [at / shape[2] / shape[1], at / shape[2] % shape[1], at % shape[2]],
            };
            let [layer, y, x] = if shape[0] == 5 { [a, b, c] } else { [c, a, b] };
            if layer == 3 { ramp[8 * y + x] as i16 } else { 0 }
        };
        let [a, b, c] = shape;
        let header = format!("{{'descr': '<i2', 'fortran_order': {fortran}, 'shape': ({a}, {b}, {c})}}");
        let mut bytes = [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes()].concat();
        bytes.extend((0..240).flat_map(|at| sample(at).to_le_bytes()));
        import(&with_channel(&node("a.npy", bytes), "4")).assert_ramp(&[], "");
    }
}
