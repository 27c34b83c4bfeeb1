use super::fixtures::{HEIGHT, WIDTH, error, fractions, import, node, with_channel};
use crate::files::import::ImageIn;
use exr::prelude::{
    AnyChannel, AnyChannels, Encoding, FlatSamples, Image, ImageAttributes, IntegerBounds, Layer, LayerAttributes,
    Vec2, WritableImage,
};
use std::io::Cursor;

type ExrPart = Layer<AnyChannels<FlatSamples>>;

/// The channels in `ramps` hold the ramp, and those in `others` a constant.
fn part(name: Option<&str>, ramps: &[&str], others: &[&str]) -> ExrPart {
    let ramps = ramps.iter().map(|&name| AnyChannel::new(name, FlatSamples::F32(fractions())));
    let others = others.iter().map(|&name| AnyChannel::new(name, FlatSamples::F32(vec![0.5; WIDTH * HEIGHT])));
    let attributes = name.map_or_else(LayerAttributes::default, LayerAttributes::named);
    Layer::new((WIDTH, HEIGHT), attributes, Encoding::SMALL_LOSSLESS, AnyChannels::sort(ramps.chain(others).collect()))
}

fn file(parts: Vec<ExrPart>) -> ImageIn {
    let display = ImageAttributes::new(IntegerBounds::from_dimensions((WIDTH, HEIGHT)));
    let mut bytes = Cursor::new(Vec::new());
    Image::from_layers(display, parts).write().non_parallel().to_buffered(&mut bytes).unwrap();
    node("a.exr", bytes.into_inner())
}

#[test]
fn the_unprefixed_or_height_channel_is_read_and_named() {
    let cases: [(&[&str], &[&str], &str); 6] = [
        (&["R", "G", "B"], &["AO.R", "AO.G", "AO.B"], "`R`, `G`, `B` are read"),
        (&["height"], &["bedrock"], "`height` is read"),
        (&["Y"], &["AO.R", "AO.G", "AO.B", "A"], "`Y` is read"),
        (&["Height"], &["R", "G", "B"], "`Height` is read"),
        (&["height.Y"], &["flow.Y"], "`height.Y` is read"),
        (&["View.Combined.R", "View.Combined.G", "View.Combined.B"], &["View.AO.R"], "`View.Combined.B` are read"),
    ];
    for (ramps, others, note) in cases {
        import(&file(vec![part(None, ramps, others)])).assert_ramp(&[], note);
    }
    let parts = vec![part(Some("albedo"), &[], &["R", "G", "B"]), part(Some("height"), &["Y"], &[])];
    import(&file(parts)).assert_ramp(&[], "`height.Y` is read");
    assert_eq!(import(&file(vec![part(None, &["R", "G", "B"], &["A"])])).said, "");
}

#[test]
fn channel_picks_any_channel_of_any_part() {
    let red = file(vec![part(None, &["R"], &["G", "B"])]);
    assert!(import(&red).said.contains("brightness; `channel: \"R\"`"));
    ["R", "r", "1"].into_iter().for_each(|channel| import(&with_channel(&red, channel)).assert_ramp(&[], ""));

    let parts = file(vec![part(Some("rgba"), &[], &["R", "G", "B"]), part(Some("depth"), &["Z"], &[])]);
    ["depth.Z", "Z", "depth"]
        .into_iter()
        .for_each(|channel| import(&with_channel(&parts, channel)).assert_ramp(&[], ""));
    assert!(error(&with_channel(&parts, "snow")).contains("no channel `snow`; use one of `rgba.B`"));
}

#[test]
fn the_picture_is_the_display_window() {
    let mut shifted = part(None, &["Y"], &[]);
    shifted.attributes.layer_position = Vec2(-1, 2);
    let result = import(&file(vec![shifted]));
    let is_stored = |cell: &usize| cell % WIDTH < WIDTH - 1 && cell / WIDTH >= 2;
    let (stored, missing): (Vec<_>, Vec<_>) = (0..WIDTH * HEIGHT).partition(is_stored);
    assert_eq!(result.holes, missing);
    assert!(stored.into_iter().all(|cell| result.values[cell] == fractions()[cell + 1 - 2 * WIDTH]));
    assert!(result.said.contains("the display window is read"));

    let mut apart = part(None, &["Y"], &[]);
    apart.attributes.layer_position = Vec2(100, 100);
    import(&file(vec![apart])).assert_ramp(&[], "the data window is read");
}
