use super::fixtures::{HEIGHT, HOLE, WIDTH, error, fractions, import, node, ramp, stored_as, with_channel, with_hole};
use crate::files::import::ImageIn;
use crate::files::import::options::Encoding;
use image::ImageEncoder;

fn png(size: [usize; 2], color: png::ColorType, bytes: &[u8], change: impl FnOnce(&mut png::Info)) -> Vec<u8> {
    let mut info = png::Info::with_size(size[0] as u32, size[1] as u32);
    info.color_type = color;
    info.bit_depth = png::BitDepth::from_u8((8 * bytes.len() / (size[0] * size[1] * color.samples())) as u8).unwrap();
    change(&mut info);
    let mut file = Vec::new();
    png::Encoder::with_info(&mut file, info).unwrap().write_header().unwrap().write_image_data(bytes).unwrap();
    file
}

fn webp([width, height]: [usize; 2], grey: &[u8], exif: Vec<u8>) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = image_webp::WebPEncoder::new(&mut file);
    encoder.set_exif_metadata(exif);
    encoder.encode(grey, width as u32, height as u32, image_webp::ColorType::L8).unwrap();
    file
}

fn deep_levels() -> Vec<[u8; 2]> {
    fractions().iter().map(|value| ((value * 65535.0).round() as u16).to_be_bytes()).collect()
}

#[test]
fn exif_orientation_is_followed_in_every_format() {
    let levels: Vec<u8> = fractions().iter().map(|value| (value * 255.0).round() as u8).collect();
    for orientation in 1..=8 {
        let exif = [b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0", &[orientation as u8][..], &[0; 6]].concat();
        let (grey, size) = stored_as(&levels, orientation);
        let mut jpeg = Vec::new();
        let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg, 100);
        encoder.set_exif_metadata(exif.clone()).unwrap();
        encoder.write_image(&grey, size[0] as u32, size[1] as u32, image::ExtendedColorType::L8).unwrap();
        // As ImageMagick places it, just before the last chunk.
        let mut late = png(size, png::ColorType::Grayscale, &grey, |_| {});
        let chunk = [b"eXIf", &exif[..]].concat();
        let chunk = [&(exif.len() as u32).to_be_bytes()[..], &chunk, &crc32fast::hash(&chunk).to_be_bytes()].concat();
        late.splice(late.len() - 12..late.len() - 12, chunk);
        let files = [
            node("late.png", late),
            node("a.jpg", jpeg),
            node(
                "a.png",
                png(size, png::ColorType::Grayscale, &grey, |info| info.exif_metadata = Some(exif.clone().into())),
            ),
            node("a.webp", webp(size, &grey, [b"Exif\0\0", &exif[..]].concat())),
            node("b.webp", webp(size, &grey, exif)),
        ];
        for file in files {
            let is_close =
                import(&file).values.iter().zip(fractions()).all(|(value, truth)| (value - truth).abs() < 0.02);
            assert!(is_close, "{:?} at {orientation}", file.path);
        }
    }
}

#[test]
fn a_transparent_level_of_a_deep_png_is_no_data_but_alpha_is_not() {
    let holed = with_hole(deep_levels(), [0, 7]);
    let file = png([WIDTH, HEIGHT], png::ColorType::Grayscale, holed.as_flattened(), |info| {
        info.trns = Some(vec![0, 7].into())
    });
    import(&node("a.png", file)).assert_ramp(&[HOLE], "");

    let alpha = with_hole(vec![[255; 2]; 48], [0; 2]);
    let pixels: Vec<_> =
        deep_levels().into_iter().zip(alpha).flat_map(|(grey, alpha)| [grey, grey, grey, alpha]).collect();
    let result = import(&node("a.png", png([WIDTH, HEIGHT], png::ColorType::Rgba, pixels.as_flattened(), |_| {})));
    result.assert_ramp(&[], "");
    assert_eq!(result.said, "");
}

#[test]
fn heights_in_one_channel_are_pointed_out_and_can_be_picked() {
    let pixels: Vec<_> = deep_levels().into_iter().flat_map(|green| [[0; 2], green, [0; 2]]).collect();
    let file = node("a.png", png([WIDTH, HEIGHT], png::ColorType::Rgb, pixels.as_flattened(), |_| {}));
    assert!(import(&file).said.contains("brightness; `channel: \"G\"`"));
    ["G", "green", "2"].into_iter().for_each(|channel| import(&with_channel(&file, channel)).assert_ramp(&[], ""));
    assert!(error(&with_channel(&file, "A")).contains("no channel `A`; use `R`, `G`, `B` or a number from 1 to 3"));
}

#[test]
fn terrarium_is_metres_and_the_wrong_encoding_is_warned_of() {
    let read = |code: fn(f32) -> f32, encoding| {
        let pixels: Vec<_> =
            ramp().into_iter().flat_map(|metres| (code(metres) as u32).to_be_bytes()[1..].to_vec()).collect();
        import(&ImageIn { encoding, ..node("a.png", png([WIDTH, HEIGHT], png::ColorType::Rgb, &pixels, |_| {})) })
    };
    let terrarium = |metres| (metres + 32_768.5) * 256.0;
    let right = read(terrarium, Encoding::Terrarium);
    right.assert_ramp(&[], "from 1000.5 to 1520.5 m");
    assert!(!right.said.contains("warning"));
    assert!(read(terrarium, Encoding::TerrainRgb).said.contains("try `encoding: Terrarium`"));
    assert!(read(|metres| (metres + 10_000.0) * 10.0, Encoding::Terrarium).said.contains("try `encoding: TerrainRgb`"));
}

#[test]
fn a_cut_off_webp_is_refused() {
    let file = webp([WIDTH, HEIGHT], &[9; 48], Vec::new());
    for length in 4..file.len() - 1 {
        assert!(error(&node("a.webp", &file[..length])).contains("truncated"));
    }
}
