//! The ways in which a TIFF stores its samples. `tests/readers` covers those that only GDAL writes.

use super::fixtures::{HEIGHT, WIDTH, error, import, node, notes, port, ramp, with_channel};
use super::tiff_file::{TagValue, TestPage, tiff};
use crate::files::import::ImageIn;
use landloom_core::harness::NodeHarness;

fn metres() -> TestPage {
    TestPage::new([WIDTH, HEIGHT], &ramp().into_iter().map(|metres| metres as i16).collect::<Vec<_>>())
}

#[test]
fn each_compression_gives_the_same_samples() {
    for method in [5, 8, 32773, 50000] {
        import(&node("a.tif", tiff([metres().strips(4).compressed(method)]))).assert_ramp(&[], "");
        import(&node("a.tif", tiff([metres().strips(4).predicted().compressed(method)]))).assert_ramp(&[], "");
    }
}

#[test]
fn floats_may_have_their_bytes_grouped_and_differenced() {
    let mut page = TestPage::new([WIDTH, HEIGHT], &ramp()).short(317, 3);
    let code_row = |row: &[f32]| {
        let grouped: Vec<u8> = (0..4).flat_map(|byte| row.iter().map(move |value| value.to_be_bytes()[byte])).collect();
        (0..grouped.len()).map(move |at| grouped[at].wrapping_sub(if at == 0 { 0 } else { grouped[at - 1] }))
    };
    page.blocks = vec![ramp().chunks(WIDTH).flat_map(code_row).collect()];
    import(&node("a.tif", tiff([page.compressed(8)]))).assert_ramp(&[], "");
}

#[test]
fn packed_bits_and_palettes_are_unpacked() {
    let harness = NodeHarness::new(3, 2);
    let page = |bits, rows: &[u8]| TestPage::new([3, 2], rows).short(258, bits).short(277, 1);
    let values = |page| harness.staged(&node("a.tif", tiff([page])));
    assert_eq!(values(page(1, &[0b1010_0000, 0b0110_0000])), [1.0, 0.0, 1.0, 0.0, 1.0, 1.0]);
    assert_eq!(values(page(1, &[0b101, 0b110]).short(266, 2).short(262, 0)), [0.0, 1.0, 0.0, 1.0, 0.0, 0.0]);
    assert_eq!(values(page(4, &[0x03, 0x60, 0x9c, 0xf0])), [0.0, 0.2, 0.4, 0.6, 0.8, 1.0]);
    assert_eq!(
        values(page(12, &[0x00, 0x03, 0x33, 0x66, 0x60, 0x99, 0x9c, 0xcc, 0xff, 0xf0])),
        [0.0, 0.2, 0.4, 0.6, 0.8, 1.0]
    );

    let colors = TagValue::shorts(&[65535, 0, 0, 0, 65535, 0, 13107, 0, 65535, 0, 0, 65535]);
    let paletted = page(2, &[0b0001_1000, 0b1100_0100]).short(262, 3).tag(320, colors).tag(42113, TagValue::text("3"));
    let file = node("a.tif", tiff([paletted]));
    assert_eq!(port(&harness, &file, "color")[6..12], [1.0, 0.0, 0.2, 0.0, 1.0, 0.0]);
    assert_eq!(port(&harness, &file, "valid"), [1.0, 1.0, 1.0, 0.0, 1.0, 1.0]);
    assert_eq!(harness.staged(&with_channel(&file, "1"))[..3], [0.0, 1.0 / 3.0, 2.0 / 3.0]);
}

fn tiled(side: usize, tile: u16) -> TestPage {
    let mut page = TestPage::new([side, side], &[0.0f32]).short(322, tile).short(323, tile);
    page.blocks = vec![Vec::new(); side.div_ceil(tile.into()).pow(2)];
    page
}

#[test]
fn a_sparse_file_may_be_far_larger_than_its_bytes() {
    let mut page = tiled(6144, 256).tag(42113, TagValue::text("-9999"));
    let samples: Vec<f32> = (0..1 << 16).map(|cell| if cell < 64 { 1000.0 + cell as f32 } else { -9999.0 }).collect();
    page.blocks[30] = bytemuck::cast_slice(&samples).to_vec();
    let harness = NodeHarness::new(8, 8);
    harness.solve(&ImageIn { void_height: Some(1000.0), ..node("a.tif", tiff([page.compressed(8)])) }).unwrap();
    let said = notes(&harness);
    assert!(
        said.contains("from 1000 to 1063 m") && said.contains(&format!("no data in {} of", 6144 * 6144 - 64)),
        "{said}"
    );

    assert!(error(&node("a.tif", tiff([tiled(1 << 20, 1 << 14)]))).contains("limit of 64 GiB"));
}

#[test]
fn only_damaged_files_are_called_damaged() {
    let cmyk = TestPage::new([1, 1], &[0u8; 4]).short(262, 5);
    for (page, cause) in [(metres().short(259, 34925), "LZMA"), (metres().short(339, 5), "complex"), (cmyk, "CMYK")] {
        let error = error(&node("a.tif", tiff([page])));
        assert!(error.contains(cause) && !error.contains("damaged"), "{error}");
    }
    for method in [8, 50000] {
        let mut page = metres().compressed(method);
        page.blocks[0][30] ^= 4;
        assert!(error(&node("a.tif", tiff([page]))).contains("damaged"));
    }
    for method in [5, 8, 32773, 50000] {
        let mut page = metres().compressed(method);
        page.blocks[0].truncate(20);
        assert!(error(&node("a.tif", tiff([page]))).contains("damaged"));
    }
}
