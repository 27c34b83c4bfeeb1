//! What the GeoTIFF and GDAL tags say: which way the grid lies, and what its samples measure.

use super::bands::BandIndex;
use super::errors::one_line;
use super::georeference::GeoTransform;
use super::orientation::Orientation;
use super::raster::{Calibration, CellAspect, FileRaster};
use super::tiff_tags::TiffTags;
use crate::files::epsg::{self, CoordinateUnit};

const MODEL_TYPE: u64 = 1024;
const RASTER_TYPE: u64 = 1025;
const PROJECTED_SYSTEM: u64 = 3072;
const PROJECTED_UNIT: u64 = 3076;
const VERTICAL_SYSTEM: u64 = 4096;
const VERTICAL_UNIT: u64 = 4099;
const GEOGRAPHIC_MODEL: u64 = 2;
const PIXEL_IS_POINT: u64 = 2;

impl GeoTransform {
    pub fn read(tags: &TiffTags, notes: &mut Vec<String>) -> Option<Self> {
        let transform = match (&tags.pixel_scale[..], &tags.transformation[..]) {
            (&[east, south, ..], _) if east != 0.0 && south != 0.0 => {
                if south < 0.0 {
                    notes.push(
                        "has a negative pixel height, and is taken as north-up, as GDAL takes it; \
                         `flip: true` reads it south-up"
                            .into(),
                    );
                }
                let [column, row, _, x, y] = tags.tie_points.first_chunk().copied().unwrap_or_default();
                let corner = [x - column * east, y + row * south.abs()];
                Self { corner, column_step: [east, 0.0], row_step: [0.0, -south.abs()] }
            }
            (_, &[a, b, _, x, d, e, _, y, ..]) => Self { corner: [x, y], column_step: [a, d], row_step: [b, e] },
            _ => return None,
        };
        let Self { corner, column_step, row_step } = transform;
        // GDAL reports this one for a picture that is not placed at all.
        let is_identity = [corner, column_step, row_step] == [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
        if !transform.area().is_normal() || (is_identity && tags.geo_keys.is_empty()) {
            return None;
        }
        let skew = |[x, y]: [f64; 2]| libm::atan2(x.abs().min(y.abs()), x.abs().max(y.abs())).to_degrees();
        let angle = skew(column_step).max(skew(row_step));
        if angle >= 0.05 {
            notes.push(format!(
                "has a grid that is rotated {angle:.1}° from north, and is read so; `gdalwarp` turns it north-up"
            ));
        }
        Some(if tags.geo_key(RASTER_TYPE) == Some(PIXEL_IS_POINT) { transform.moved_to_corner() } else { transform })
    }

    pub fn orientation(&self) -> Orientation {
        Orientation::from_steps(self.column_step, self.row_step)
    }

    pub fn cell_aspect(&self, tags: &TiffTags) -> CellAspect {
        let [columns, rows] = tags.size.map(|side| side as f64);
        let is_geographic = tags.geo_key(MODEL_TYPE) == Some(GEOGRAPHIC_MODEL);
        let latitude = self.corner[1] + (columns * self.column_step[1] + rows * self.row_step[1]) / 2.0;
        let east_scale = if is_geographic { libm::cos(latitude.to_radians()) } else { 1.0 };
        let length = |[east, north]: [f64; 2]| libm::hypot(east * east_scale, north);
        let aspect = length(self.column_step) / length(self.row_step);
        if is_geographic { CellAspect::Geographic(aspect) } else { CellAspect::Projected(aspect) }
    }
}

/// The `<Item sample="0" role="scale">0.1</Item>` elements of `GDAL_METADATA` that have this role.
fn items<'a>(tags: &'a TiffTags, role: &'a str) -> impl Iterator<Item = (BandIndex, &'a str)> {
    tags.gdal_metadata.split("<Item").skip(1).filter_map(move |item| {
        let (attributes, rest) = item.split_once('>')?;
        let attribute = |name: &str| attributes.split_once(name)?.1.split(['"', '\'']).nth(1);
        let band = BandIndex(attribute("sample=")?.parse().ok()?);
        attribute("role=")?.eq_ignore_ascii_case(role).then_some((band, rest.split('<').next()?.trim()))
    })
}

pub(super) fn band_names(tags: &TiffTags) -> Vec<(BandIndex, String)> {
    // GDAL escapes its text twice.
    let unescape = |text: &str| {
        let text = text.replace("&amp;", "&").replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"");
        text.replace("&amp;", "&")
    };
    items(tags, "description").map(|(band, name)| (band, unescape(name))).collect()
}

/// How a band's samples give metres, if the file says that they are measurements. It notes what it assumes.
pub(super) fn calibration(tags: &TiffTags, band: BandIndex, raster: &mut FileRaster) -> Option<Calibration> {
    let item = |role| items(tags, role).find(|&(of, text)| of == band && !text.is_empty()).map(|(_, text)| text);
    let number = |role| item(role)?.parse::<f64>().ok().filter(|number| number.is_finite());
    let mut stated = Calibration { scale: number("scale").unwrap_or(1.0), offset: number("offset").unwrap_or(0.0) };
    let vertical_system = tags.geo_key(VERTICAL_SYSTEM);
    // With a vertical system, the third axis of the georeference may carry the scale and offset instead.
    if stated == Calibration::IDENTITY
        && vertical_system.is_some()
        && let (&[_, _, scale], &[_, _, sample, _, _, height, ..]) = (&tags.pixel_scale[..], &tags.tie_points[..])
    {
        stated = Calibration { scale, offset: height - sample * scale };
    }
    if !stated.scale.is_normal() || !stated.offset.is_finite() {
        stated = Calibration::IDENTITY;
    }

    let by_key = tags.geo_key(VERTICAL_UNIT).and_then(epsg::unit_in_metres);
    let by_key = by_key.or(vertical_system.and_then(epsg::vertical_unit_in_metres));
    let unit = item("unittype").and_then(named_unit_in_metres).or(by_key);
    let is_in_feet = match tags.geo_key(PROJECTED_UNIT) {
        Some(unit) => epsg::unit_in_metres(unit).is_some_and(|metres| metres != 1.0),
        None => tags.geo_key(PROJECTED_SYSTEM).is_some_and(|code| epsg::coordinate_unit(code) == CoordinateUnit::Other),
    };
    match (unit, item("unittype")) {
        (None, Some(name)) => {
            raster.notes.push(format!("gives its unit as `{}`, which is taken as metres", one_line(name)))
        }
        (None, None) if is_in_feet => raster.stretch_notes.push(
            "has coordinates that are not in metres, and no unit for its heights, which are taken as metres; \
             if they are feet, multiply `height` by 0.3048"
                .into(),
        ),
        _ => {}
    }
    raster.states_unit = unit.is_some();
    let metres = unit.unwrap_or(1.0);
    (unit.is_some() || stated != Calibration::IDENTITY)
        .then_some(Calibration { scale: stated.scale * metres, offset: stated.offset * metres })
}

fn named_unit_in_metres(name: &str) -> Option<f64> {
    let name: String = name.to_lowercase().chars().filter(char::is_ascii_alphabetic).collect();
    let name = name.replace("meter", "metre").replace("feet", "foot").replace("metres", "metre");
    Some(match name.as_str() {
        "m" | "metre" | "masl" => 1.0,
        "dm" | "decimetre" => 0.1,
        "cm" | "centimetre" => 0.01,
        "mm" | "millimetre" => 0.001,
        "km" | "kilometre" => 1000.0,
        "ft" | "foot" | "internationalfoot" | "footinternational" | "intlfoot" => epsg::FOOT,
        "ftus" | "usft" | "footus" | "usfoot" | "ussurveyfoot" | "surveyfoot" => epsg::US_SURVEY_FOOT,
        "in" | "inch" | "inches" => epsg::FOOT / 12.0,
        "yd" | "yard" | "yards" => 3.0 * epsg::FOOT,
        "fathom" | "fathoms" => 6.0 * epsg::FOOT,
        _ => return None,
    })
}
