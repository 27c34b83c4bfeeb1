//! What a TIFF's tags say about its samples.

use super::fixtures::{
    HEIGHT, HOLE, ImportResult, WIDTH, error, fractions, import, node, ramp, stored_as, with_channel, with_hole,
};
use super::tiff_file::{TagValue, TestPage, tiff};
use crate::files::import::ImageIn;
use crate::files::value_range::ValueRange;

fn page<T: bytemuck::Pod>(samples: &[T]) -> TestPage {
    TestPage::new([WIDTH, HEIGHT], samples)
}

fn read<const N: usize>(pages: [TestPage; N]) -> ImportResult {
    import(&node("a.tif", tiff(pages)))
}

fn placed(page: TestPage) -> TestPage {
    page.tag(33550, TagValue::doubles(&[10.0, 10.0, 0.0])).tag(33922, TagValue::doubles(&[0.0; 6]))
}

fn metadata(items: &[(usize, &str, &str)]) -> TagValue {
    let item = |&(band, role, text): &(usize, &str, &str)| {
        format!("<Item name=\"{}\" sample=\"{band}\" role=\"{role}\">{text}</Item>\n", role.to_uppercase())
    };
    TagValue::text(&format!("<GDALMetadata>\n{}</GDALMetadata>", items.iter().map(item).collect::<String>()))
}

fn geo_key(key: u16, value: u16) -> TagValue {
    TagValue::shorts(&[1, 1, 0, 1, key, 0, 1, value])
}

fn interleave<T: Copy>(first: &[T], second: &[T]) -> Vec<T> {
    first.iter().zip(second).flat_map(|(&first, &second)| [first, second]).collect()
}

#[test]
fn no_data_matches_however_it_was_rounded() {
    let cases = [
        ("-3.40282e+38", f32::MIN),
        ("-9999.12", -9999.123),
        ("-9999,5", -9999.5),
        ("nan", f32::NAN),
        ("-9999", 9.969_21e36),
        ("", f32::MAX),
        ("", -1e30),
    ];
    for (tag, mark) in cases {
        read([page(&with_hole(ramp(), mark)).tag(42113, TagValue::text(tag))]).assert_ramp(&[HOLE], "1000 to 1520 m");
    }
    let near_miss = read([page(&with_hole(ramp(), -9999.25)).tag(42113, TagValue::text("-9999"))]);
    assert!(near_miss.holes.is_empty());
    assert!(read([page(&with_hole(ramp(), -9999.0))]).said.contains("warning: `a.tif` holds -9999"));
}

fn mask_page() -> TestPage {
    let mut rows = [0xffu8; HEIGHT];
    rows[HOLE / WIDTH] ^= 0x80 >> (HOLE % WIDTH);
    page(&rows).short(254, 4).short(258, 1).short(262, 4).compressed(8)
}

#[test]
fn a_mask_page_or_an_alpha_band_marks_missing_cells() {
    let pitted = with_hole(ramp(), 0.0);
    let overview = TestPage::new([4, 3], &[7.0f32; 12]).short(254, 1);
    let overview_mask = TestPage::new([4, 3], &[0u8; 3]).short(254, 5).short(258, 1).short(262, 4);
    read([page(&pitted), mask_page()]).assert_ramp(&[HOLE], "");
    read([page(&pitted), overview.clone(), overview_mask, mask_page()]).assert_ramp(&[HOLE], "");
    read([overview, mask_page(), page(&pitted)]).assert_ramp(&[HOLE], "page 3, of 8 x 6, is read");
    read([page(&ramp()), page(&pitted), mask_page()]).assert_ramp(&[], "has 3 pages; page 1");

    read([page(&interleave(&pitted, &with_hole(vec![255.0; 48], 0.0))).short(338, 2)]).assert_ramp(&[HOLE], "");
    let levels: Vec<_> = fractions().iter().map(|value| (value * 65535.0).round() as u16).collect();
    let with_alpha = page(&interleave(&levels, &with_hole(vec![65535; 48], 0))).short(338, 2);
    read([placed(with_alpha.clone())]).assert_ramp(&[HOLE], "");
    read([with_alpha]).assert_ramp(&[], "transparent in 1 of its pixels");
}

#[test]
fn a_file_cut_off_anywhere_is_refused() {
    let file = tiff([placed(page(&ramp())), mask_page()]);
    for length in 4..file.len() {
        let error = error(&node("a.tif", &file[..length]));
        assert!(error.contains("`a.tif`") && error.contains("truncated"), "{length}: {error}");
    }
}

#[test]
fn every_orientation_is_turned_upright_by_tag_or_by_georeference() {
    let east_and_north: Vec<_> =
        (0..WIDTH * HEIGHT).map(|cell| [(cell % WIDTH) as f64, -((cell / WIDTH) as f64)]).collect();
    for orientation in 1..=8 {
        let (samples, size) = stored_as(&ramp(), orientation);
        let stored = TestPage::new(size, &samples);
        read([stored.clone().short(274, orientation)]).assert_ramp(&[], "is 8 x 6");

        let (places, _) = stored_as(&east_and_north, orientation);
        let row =
            |axis: usize| [places[1][axis] - places[0][axis], places[size[0]][axis] - places[0][axis], 0.0, 500.0];
        let matrix = TagValue::doubles([row(0), row(1), [0.0; 4], [0.0, 0.0, 0.0, 1.0]].as_flattened());
        let result = read([stored.strips(4).compressed(8).tag(34264, matrix)]);
        result.assert_ramp(&[], "");
        assert_eq!(result.said.lines().count(), 1, "{}", result.said);
    }
}

#[test]
fn a_doubtful_georeference_is_read_as_gdal_reads_it_with_a_note() {
    let scale = |samples: &[f32], x, y| page(samples).tag(33550, TagValue::doubles(&[x, y, 0.0]));
    read([scale(&ramp(), 10.0, -10.0)]).assert_ramp(&[], "taken as north-up");
    read([scale(&stored_as(&ramp(), 2).0, -10.0, 10.0)]).assert_ramp(&[], "");
    read([placed(page(&ramp())).short(274, 4)]).assert_ramp(&[], "the georeference is followed");
    let rotated = [[8.66, 5.0, 0.0, 0.0], [5.0, -8.66, 0.0, 0.0], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
    read([page(&ramp()).tag(34264, TagValue::doubles(rotated.as_flattened()))]).assert_ramp(&[], "rotated 30.0°");
}

#[test]
fn flip_does_not_undo_a_file_that_says_it_is_south_up() {
    let south_up = node("a.tif", tiff([page(&stored_as(&ramp(), 4).0).short(274, 4)]));
    import(&ImageIn { flip: true, ..south_up }).assert_ramp(&[], "");
}

#[test]
fn scale_offset_and_unit_give_metres() {
    let metres = "from 1000 to 1520 m; `height: 520`";
    let whole = |change: fn(f32) -> f32| page(&ramp().into_iter().map(|m| change(m) as u16).collect::<Vec<_>>());
    let decimetres = whole(|m| 10.0 * m).tag(42112, metadata(&[(0, "offset", "0"), (0, "scale", "0.1")]));
    let cases = [
        decimetres.clone(),
        whole(|m| 100.0 * (m - 1000.0)).tag(42112, metadata(&[(0, "offset", "100000"), (0, "unittype", "cm")])),
        whole(|m| 2000.0 - m).tag(42112, metadata(&[(0, "offset", "2000"), (0, "scale", "-1")])),
        whole(|m| m).tag(42112, metadata(&[(0, "unittype", "metre")])),
        whole(|m| 2.0 * m)
            .tag(34735, geo_key(4096, 5703))
            .tag(33550, TagValue::doubles(&[1.0, 1.0, 0.5]))
            .tag(33922, TagValue::doubles(&[0.0; 6])),
    ];
    cases.into_iter().for_each(|page| read([page]).assert_ramp(&[], metres));

    let file = node("a.tif", tiff([decimetres]));
    let with_range = |low, high| import(&ImageIn { range: Some(ValueRange::Fixed(low, high)), ..file.clone() });
    with_range(1000.0, 1520.0).assert_ramp(&[], "`range` and `void_height` are in metres");
    with_range(10_000.0, 15_200.0).assert_ramp(&[], "write it in metres: `range: (1000, 1520)`");

    let feet = page(&ramp().into_iter().map(|metres| f64::from(metres) / 0.3048).collect::<Vec<_>>());
    for (tag, value) in
        [(42112, metadata(&[(0, "unittype", "ft")])), (34735, geo_key(4099, 9002)), (34735, geo_key(4096, 8228))]
    {
        let file = node("a.tif", tiff([feet.clone().tag(tag, value)]));
        import(&ImageIn { range: Some(ValueRange::Fixed(1000.0, 1520.0)), ..file })
            .assert_ramp(&[], "steps of 0.3048 m");
    }
    read([feet.clone().tag(34735, geo_key(3072, 2263))]).assert_ramp(&[], "if they are feet");
    read([feet.tag(42112, metadata(&[(0, "unittype", "cubit")]))])
        .assert_ramp(&[], "`cubit`, which is taken as metres");
}

#[test]
fn channel_picks_a_band_by_number_or_description() {
    let halves: Vec<_> = ramp().into_iter().map(|metres| 2.0 * metres).collect();
    let names = metadata(&[(0, "description", "slope"), (1, "description", "Ground"), (1, "scale", "0.5")]);
    let by_pixel = page(&interleave(&[5.0; 48], &halves));
    let mut by_band = by_pixel.clone().short(284, 2);
    by_band.blocks = [&[5.0; 48], &halves[..]].map(|band| bytemuck::cast_slice(band).to_vec()).into();
    for page in [by_pixel, by_band] {
        let file = node("a.tif", tiff([page.tag(42112, names.clone())]));
        assert!(import(&file).said.contains("has 2 bands (`slope`, `Ground`); the first is read"));
        import(&with_channel(&file, "2")).assert_ramp(&[], "1000 to 1520 m");
        import(&with_channel(&file, "ground")).assert_ramp(&[], "1000 to 1520 m");
        assert!(
            error(&with_channel(&file, "3")).contains("no channel `3`; use `slope`, `Ground` or a number from 1 to 2")
        );
    }
}

#[test]
fn white_is_zero_inverts_shades_but_not_metres() {
    let inverted: Vec<_> = fractions().iter().map(|value| ((1.0 - value) * 65535.0).round() as u16).collect();
    let holed = page(&with_hole(inverted, 7)).tag(42113, TagValue::text("7"));
    read([holed.short(262, 0)]).assert_ramp(&[HOLE], "0 is white");
    read([page(&fractions().iter().map(|value| 1.0 - value).collect::<Vec<_>>()).short(262, 0)])
        .assert_ramp(&[], "0 is white");
    read([page(&ramp()).short(262, 0)]).assert_ramp(&[], "1000 to 1520 m");
}
