//! TIFF and GeoTIFF: chooses the page and its mask, and works out what their tags mean.

use super::bands::{BandIndex, BandRoles, HeightSource};
use super::errors::{damaged, name_list, unsupported};
use super::georeference::{FileGeoreference, GeoTransform};
use super::no_data::NoData;
use super::orientation::Orientation;
use super::raster::{Calibration, DefaultRange, FileRaster, SampleStorage};
use super::sample::NumberKind;
use super::tiff_blocks::TiffBlocks;
use super::tiff_tags::{TiffDirectories, TiffPage, TiffTags, photometric};
use super::{tiff_geo, tiff_system};
use landloom_core::declare::ReadSeek;
use landloom_core::{Error, Result};

/// `overview` is a place in [`FileRaster::overviews`], to open in place of the full picture.
pub(super) fn open(
    file: &mut dyn ReadSeek,
    length: u64,
    channel: Option<&str>,
    overview: Option<usize>,
) -> Result<FileRaster> {
    let mut notes = Vec::new();
    let mut directories = TiffDirectories::read(file)?;
    let pages = choose_pages(&directories.pages, &mut notes);
    let (page, mut mask_page) = pages[0];
    let mut tags = directories.tags(page)?;
    if let Some(&(page, mask)) = overview.and_then(|overview| pages.get(overview + 1)) {
        tags = directories.tags(page)?.with_meaning_of(tags);
        mask_page = mask;
    }
    let mut stretch_notes = Vec::new();
    let transform = GeoTransform::read(&tags, &mut stretch_notes);
    let mut orientation = Orientation::from_tag(tags.orientation);
    if let Some(transform) = &transform {
        if orientation != Orientation::default() {
            notes.push("has both an Orientation tag and a georeference; the georeference is followed".into());
        }
        orientation = transform.orientation();
    }

    let mut blocks = TiffBlocks::new(&tags, length, orientation.transpose)?;
    let no_data = NoData::parse(&tags.gdal_no_data, blocks.sample);
    // Blocks that a sparse file leaves out have no data, or are 0 if it names no value for that.
    blocks.absent_value = if tags.gdal_no_data.trim().is_empty() { 0.0 } else { no_data.value };
    let mut mask = None;
    if let Some(page) = mask_page {
        mask = Some(Box::new(TiffBlocks::new(&directories.tags(page)?, length, orientation.transpose)?));
    }

    let size = blocks.image_size;
    let (sample, storage) = match blocks.as_array(length)? {
        Some((sample, layout)) if !orientation.transpose => (sample, SampleStorage::File(layout)),
        _ => (blocks.sample, SampleStorage::Tiff(Box::new(blocks))),
    };
    let default_range = match sample.number {
        NumberKind::Unsigned => DefaultRange::FullScale,
        NumberKind::Signed => DefaultRange::Metres,
        NumberKind::Float => DefaultRange::MetresOrFractions,
    };
    let bands = band_roles(&tags, sample.number)?;
    let mut raster = FileRaster {
        no_data,
        orientation,
        mask,
        notes,
        stretch_notes,
        georeference: FileGeoreference { transform, system: tiff_system::describe(&tags) },
        overviews: pages[1..].iter().map(|(page, _)| (page.size[0] as usize, page.size[1] as usize)).collect(),
        ..FileRaster::new(size, sample, bands, default_range, storage)
    };
    if let Some(transform) = &transform {
        raster.cell_aspect = transform.cell_aspect(&tags);
    }
    if tags.bits != 8 * sample.bytes as u64 {
        raster.white = ((1u64 << tags.bits) - 1) as f64;
    }
    raster.zero_is_white = tags.photometric == photometric::WHITE_IS_ZERO;
    if tags.photometric == photometric::PALETTE {
        raster.palette = palette(&tags, raster.white)?;
    }
    choose_heights(&mut raster, &tags, channel, transform.is_some())?;
    raster.warnings.extend(directories.flaw.map(|flaw| {
        Error::new(format!("has a page that cannot be read: {}", flaw.message))
            .hint("save or download it again")
            .field("path")
    }));
    Ok(raster)
}

/// The first picture at full resolution and then its overviews, the largest first, each with its mask.
fn choose_pages(pages: &[TiffPage], notes: &mut Vec<String>) -> Vec<(TiffPage, Option<TiffPage>)> {
    let pictures: Vec<_> = (0..pages.len()).filter(|&page| !pages[page].is_overview && !pages[page].is_mask).collect();
    let chosen = pictures.first().copied().unwrap_or(0);
    let page = pages[chosen];
    if pictures.len() > 1 || chosen > 0 {
        let [width, height] = page.size;
        notes.push(format!("has {} pages; page {}, of {width} x {height}, is read", pages.len(), chosen + 1));
    }
    let own = &pages[..pictures.get(1).copied().unwrap_or(pages.len())];
    let mask_of =
        |page: TiffPage| own.iter().copied().find(|mask| mask.is_mask && !page.is_mask && mask.size == page.size);
    // A thumbnail may be marked as an overview too, but need not have the picture's shape.
    let is_overview = |other: &TiffPage| {
        let [across, down] = [0, 1].map(|axis| other.size[axis] as f64 / page.size[axis] as f64);
        let rounding = 1.0 / page.size[0] as f64 + 1.0 / page.size[1] as f64;
        let is_smaller_copy = across.min(down) > 0.0 && across.max(down) < 1.0 && (across - down).abs() <= rounding;
        other.is_overview && !other.is_mask && is_smaller_copy && mask_of(*other).is_some() == mask_of(page).is_some()
    };
    let mut overviews: Vec<_> = own[chosen..].iter().copied().filter(is_overview).collect();
    overviews.sort_by_key(|overview| std::cmp::Reverse(overview.size));
    [page].into_iter().chain(overviews).map(|page| (page, mask_of(page))).collect()
}

fn band_roles(tags: &TiffTags, number: NumberKind) -> Result<BandRoles> {
    let count = tags.samples as usize;
    // `ExtraSamples` describes the last bands. 1 and 2 are the two kinds of alpha.
    let first_extra = count.saturating_sub(tags.extra_samples.len());
    let alpha = tags.extra_samples.iter().position(|kind| matches!(kind, 1 | 2)).map(|extra| first_extra + extra);
    let alpha = alpha.filter(|band| (1..count).contains(band)).map(BandIndex);
    match tags.photometric {
        photometric::RGB if count == 4 && tags.extra_samples.is_empty() => Ok(BandRoles::picture(count)),
        photometric::RGB | photometric::YCBCR if count >= 3 => {
            Ok(BandRoles { alpha, ..BandRoles::color(count, BandIndex::RGB) })
        }
        photometric::PALETTE if count == 1 => Ok(BandRoles::color(count, [1, 2, 3].map(BandIndex))),
        // GDAL marks only 8-bit pictures as RGB.
        photometric::BLACK_IS_ZERO
            if number == NumberKind::Unsigned && matches!(count, 3 | 4) && alpha != Some(BandIndex(2)) =>
        {
            Ok(BandRoles::picture(count))
        }
        photometric::WHITE_IS_ZERO | photometric::BLACK_IS_ZERO | photometric::MASK => {
            Ok(BandRoles { alpha, ..BandRoles::grey(count) })
        }
        other => {
            let pixels = match other {
                photometric::CMYK => "CMYK".into(),
                photometric::PALETTE => "paletted, with further bands".into(),
                _ => format!("of photometric interpretation {other}"),
            };
            Err(unsupported("TIFF", format!("its pixels are {pixels}")).hint("save it as grey or RGB"))
        }
    }
}

/// The colours, from 0 to `white`.
fn palette(tags: &TiffTags, white: f64) -> Result<Vec<[f32; 3]>> {
    let map = &tags.color_map;
    let count = map.len() / 3;
    if count == 0 {
        return Err(damaged("TIFF", "it has no palette"));
    }
    // Entries should reach 65535, but writers of 8-bit colours often shift them, or leave them as they are.
    let brightest = match () {
        () if map.iter().all(|&entry| entry <= 255) => 255.0,
        () if map.iter().all(|entry| entry % 256 == 0) => 255.0 * 256.0,
        () => 65535.0,
    };
    let color = |index: usize| [0, 1, 2].map(|band| (map[band * count + index] as f64 * white / brightest) as f32);
    Ok((0..count).map(color).collect())
}

/// Picks the band of heights, and applies what the file says of that band.
fn choose_heights(raster: &mut FileRaster, tags: &TiffTags, channel: Option<&str>, is_placed: bool) -> Result {
    let names = tiff_geo::band_names(tags);
    let roles = &mut raster.bands;
    let is_declared_color = tags.photometric != photometric::BLACK_IS_ZERO;
    let data_bands = roles.count - usize::from(roles.alpha.is_some());
    if channel.is_none() && !raster.palette.is_empty() {
        raster.notes.push("has a palette, whose colours are read; `channel: 1` reads the indices instead".into());
    } else if channel.is_none() && data_bands > 1 && !(roles.color.is_some() && is_declared_color) {
        let names = name_list(names.iter().map(|(_, name)| name.as_str()));
        let names = if names.is_empty() { names } else { format!(" ({names})") };
        let read = if roles.color.is_some() { "they are read as colour" } else { "the first is read" };
        raster.notes.push(format!("has {} bands{names}; {read}, and `channel` picks one", roles.count));
    }
    roles.choose(channel, &names)?;

    let HeightSource::Band(band) = roles.heights else { return Ok(()) };
    let calibration = tiff_geo::calibration(tags, band, raster);
    if let Some(calibration) = calibration {
        raster.calibration = calibration;
        if calibration != Calibration::IDENTITY || raster.default_range == DefaultRange::FullScale {
            raster.default_range = DefaultRange::Metres;
        }
    }
    // Beside elevation, alpha marks the cells that have data. It need not be on the samples' scale.
    let is_elevation = is_placed || raster.default_range != DefaultRange::FullScale;
    let roles = &mut raster.bands;
    if is_elevation && roles.color.is_none() {
        roles.mask = roles.alpha.take().filter(|&alpha| alpha != band);
    }
    Ok(())
}
