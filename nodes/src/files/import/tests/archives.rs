use super::fixtures::{HEIGHT, WIDTH, error, fractions, import, node, ramp, written};
use super::tiff_file::{TestPage, tiff};
use landloom_core::harness::NodeHarness;
use std::io::{Cursor, Write};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn elevation() -> Vec<u8> {
    tiff([TestPage::new([WIDTH, HEIGHT], &ramp())])
}

#[test]
fn the_one_elevation_file_in_an_archive_is_read() {
    let tiff = elevation();
    let raw: Vec<u8> = fractions().into_iter().flat_map(f32::to_le_bytes).collect();
    let cases = [
        node("a.tif.gz", gzip(&tiff)),
        node("a.tif.gz", [gzip(&tiff), vec![0; 100]].concat()),
        node("download.GZ", gzip(&tiff)),
        node("a.tif.gz", [gzip(&tiff[..50]), gzip(&tiff[50..])].concat()),
        node("a.zip", zip(&[("README.txt", b"hello"), ("dem/a.TIF", &tiff), ("__MACOSX/dem/._a.TIF", b"fork")])),
        node("a.zip", zip(&[("preview.jpg", b""), ("a.tif", &tiff)])),
        node("a.zip", zip(&[("a.r32", &raw), ("a.json", br#"{"width": 8, "height": 6}"#)])),
    ];
    cases.iter().for_each(|node| import(node).assert_ramp(&[], ""));

    let harness = NodeHarness::new(9, 9);
    for name in ["a.png", "a.asc", "a.exr", "a.npy", "a.r16", "a.jpg"] {
        let bytes = written(name, 9, |x, y| [(x * y / 81.0) as f32]);
        assert_eq!(harness.staged(&node(&format!("{name}.gz"), gzip(&bytes))), harness.staged(&node(name, bytes)));
    }
}

#[test]
fn what_is_wrong_with_an_archive_is_named() {
    let tiff = elevation();
    let mut flipped_bit = zip(&[("a.tif", &tiff)]);
    flipped_bit[60] ^= 1;
    let cases = [
        (node("a.zip", zip(&[])), "the archive is empty"),
        (node("a.zip", zip(&[("a.txt", b"")])), "no file in a format that can be read; it holds `a.txt`"),
        (node("a.zip", zip(&[("a.tif", &tiff), ("b.tif", &tiff)])), "2 files that could be read: `a.tif`, `b.tif`"),
        (node("a.zip", zip(&[("b.tif", &tiff[..100])])), "cannot read `a.zip`: in `b.tif`, the TIFF is truncated"),
        (node("a.zip", &zip(&[("a.tif", &tiff)])[..200]), "the ZIP archive is truncated or damaged"),
        (node("a.zip", flipped_bit), "wrong checksum"),
        (node("a.tif.gz", &gzip(&tiff)[..100]), "the gzip archive is truncated or damaged"),
        (node("a.tar.gz", gzip(&tiff)), "it is a tar archive"),
        (node("a.gz", gzip(&gzip(&tiff))), "another archive"),
    ];
    for (node, message) in cases {
        assert!(error(&node).contains(message), "{}", error(&node));
    }
}

#[test]
fn an_archive_that_unpacks_past_the_limit_is_refused() {
    // Its trailer gives only the length of the last member.
    let members = gzip(&vec![0; 1 << 24]).repeat(129);
    assert!(error(&node("a.r16.gz", members)).contains("more than the limit of 2 GiB"));

    let mut zip = zip(&[("a.r16", &[0; 8])]);
    let entry = zip.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    for (length, message) in [(3u32 << 30, "more than the limit of 2 GiB"), (2, "more than the 2 bytes it states")] {
        zip[entry + 24..][..4].copy_from_slice(&length.to_le_bytes());
        assert!(error(&node("a.zip", &zip)).contains(message), "{}", error(&node("a.zip", &zip)));
    }
}
