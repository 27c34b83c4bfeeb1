//! The files beside a raster that say where it lies: a world file, a `.prj`, and GDAL's `.aux.xml`.

use crate::files::crs::SystemDescription;
use crate::files::import::errors::{LONGEST_COMPANION, one_line};
use crate::files::import::georeference::GeoTransform;
use crate::files::import::no_data::NoData;
use crate::files::import::raster::{Calibration, FileRaster};
use landloom_core::{Error, InputFile, Result, text};
use std::io::Read;

/// As in GDAL, an `.aux.xml` overrides what the raster says, and the others add only what it leaves out.
pub(super) fn apply<'a>(raster: &mut FileRaster, companions: impl Iterator<Item = &'a InputFile>) -> Result {
    for companion in companions {
        let mut bytes = Vec::new();
        if companion.open()?.take(LONGEST_COMPANION + 1).read_to_end(&mut bytes)? as u64 > LONGEST_COMPANION {
            let (name, limit) = (one_line(&companion.name), text::bytes(LONGEST_COMPANION));
            return Err(Error::new(format!("`{name}` beside it is larger than {limit}"))
                .hint("remove its histograms and tables, or put the place into a GeoTIFF"));
        }
        let text = text::decode(&bytes);
        let known = &mut raster.georeference;
        match companion.extension().as_str() {
            "xml" => apply_metadata(raster, &text),
            "prj" if known.system.is_some() || text.trim().is_empty() => {}
            "prj" => known.system = Some(SystemDescription::Text(text.into())),
            _ if known.transform.is_some() => {}
            _ => {
                known.transform = Some(world_file(&text).ok_or_else(|| {
                    Error::new(format!("its world file `{}` is not six numbers", one_line(&companion.name)))
                        .hint("it has a line each for the cell's width, two rotations, minus its height, x and y")
                })?);
            }
        }
    }
    Ok(())
}

/// Its last two numbers are the middle of the first cell.
fn world_file(text: &str) -> Option<GeoTransform> {
    let number = |word: &str| word.replace(',', ".").replace('\u{2212}', "-").parse().ok();
    let numbers: Vec<f64> = text.split_whitespace().take(6).map(number).collect::<Option<_>>()?;
    let [a, d, b, e, x, y] = numbers.try_into().ok()?;
    Some(GeoTransform { corner: [x, y], column_step: [a, d], row_step: [b, e] }.moved_to_corner())
}

/// The text of the first element of this name.
fn element<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
    let opening = format!("<{name}");
    let start = xml.split(&opening).skip(1).find(|rest| rest.starts_with(['>', ' ']))?;
    Some(start.split_once('>')?.1.split('<').next()?.trim()).filter(|text| !text.is_empty())
}

fn apply_metadata(raster: &mut FileRaster, xml: &str) {
    if let Some(system) = element(xml, "SRS").or(element(xml, "WKT")) {
        let text = system.replace("&quot;", "\"").replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&");
        raster.georeference.system = Some(SystemDescription::Text(text));
    }
    let numbers = element(xml, "GeoTransform").into_iter().flat_map(|text| text.split(','));
    let numbers: Option<Vec<f64>> = numbers.map(|number| number.trim().parse().ok()).collect();
    if let Some(&[x, a, b, y, d, e]) = numbers.as_deref() {
        raster.georeference.transform = Some(GeoTransform { corner: [x, y], column_step: [a, d], row_step: [b, e] });
    }
    if let Some(text) = element(xml, "NoDataValue") {
        raster.no_data = NoData::parse(text, raster.sample);
    }
    let number = |name: &str| element(xml, name)?.parse().ok().filter(|number: &f64| number.is_finite());
    let (scale, offset) = (number("Scale").filter(|scale| scale.is_normal()), number("Offset"));
    if scale.or(offset).is_some() && raster.calibration == Calibration::IDENTITY {
        raster.calibration = Calibration { scale: scale.unwrap_or(1.0), offset: offset.unwrap_or(0.0) };
    }
}
