//! The coordinate system that a GeoTIFF's keys describe.

use super::tiff_tags::TiffTags;
use crate::files::crs::SystemDescription;
use crate::files::epsg;

const MODEL_TYPE: u64 = 1024;
const GEOGRAPHIC_SYSTEM: u64 = 2048;
const DATUM: u64 = 2050;
const ANGULAR_UNIT: u64 = 2054;
const ELLIPSOID: u64 = 2056;
const SEMI_MAJOR_AXIS: u64 = 2057;
const SEMI_MINOR_AXIS: u64 = 2058;
const INVERSE_FLATTENING: u64 = 2059;
const PRIME_MERIDIAN: u64 = 2061;
const SHIFT_TO_WGS84: u64 = 2062;
const PROJECTED_SYSTEM: u64 = 3072;
const PROJECTION: u64 = 3074;
const METHOD: u64 = 3075;
const LINEAR_UNIT: u64 = 3076;
const LINEAR_UNIT_SIZE: u64 = 3077;
const FIRST_PARALLEL: u64 = 3078;
const SECOND_PARALLEL: u64 = 3079;
const AZIMUTH: u64 = 3094;
const GRID_ANGLE: u64 = 3096;
/// Writers differ over which of a natural origin, a false origin and a centre they give.
const ORIGIN_LONGITUDES: [u64; 4] = [3095, 3080, 3084, 3088];
const ORIGIN_LATITUDES: [u64; 3] = [3081, 3085, 3089];
const EASTINGS: [u64; 3] = [3082, 3086, 3090];
const NORTHINGS: [u64; 3] = [3083, 3087, 3091];
const SCALES: [u64; 2] = [3092, 3093];

const USER_DEFINED: u64 = 32_767;
const DEGREE_UNITS: [u64; 2] = [9102, 9122];

/// A key whose value is an EPSG code.
fn code(tags: &TiffTags, key: u64) -> Option<u32> {
    tags.geo_key(key).filter(|code| (1..USER_DEFINED).contains(code)).map(|code| code as u32)
}

fn number(tags: &TiffTags, keys: &[u64]) -> Option<f64> {
    keys.iter().find_map(|&key| tags.geo_numbers(key).first().copied())
}

pub(super) fn describe(tags: &TiffTags) -> Option<SystemDescription> {
    let unit = tags.geo_key(LINEAR_UNIT).and_then(epsg::unit_in_metres).or(number(tags, &[LINEAR_UNIT_SIZE]));
    let is_geographic = tags.geo_key(MODEL_TYPE) == Some(2);
    let has_degrees = tags.geo_key(ANGULAR_UNIT).is_none_or(|unit| DEGREE_UNITS.contains(&unit));
    if let Some(code) = code(tags, PROJECTED_SYSTEM).filter(|_| !is_geographic) {
        return Some(in_unit(code, unit));
    }
    if let Some((_, text)) = tags.geo_text.split_once("ESRI PE String = ") {
        return Some(SystemDescription::Text(text.split('|').next().unwrap_or_default().into()));
    }
    let is_projected = tags.geo_key(METHOD).is_some() || code(tags, PROJECTION).is_some();
    if !is_geographic && !is_projected {
        return None;
    }
    // Degrees whose code is too new to be known can go by their ellipsoid.
    let is_needed = |&code: &u32| SystemDescription::definition_of(code).is_some() || datum(tags).is_err();
    if let Some(code) = code(tags, GEOGRAPHIC_SYSTEM).filter(|_| is_geographic && has_degrees).filter(is_needed) {
        return Some(SystemDescription::Epsg(code));
    }
    let unit = unit.unwrap_or(1.0);
    let projection = match () {
        () if !has_degrees => Err("its angles are not in degrees".into()),
        () if is_geographic => Ok("+proj=longlat".into()),
        () => projection(tags, unit).map(|projection| format!("{projection} +to_meter={unit}")),
    };
    let definition = projection.and_then(|projection| Ok(format!("{projection} {}", datum(tags)?)));
    Some(definition.map_or_else(SystemDescription::Unsupported, SystemDescription::Text))
}

/// A registered projection, whose unit the file may replace.
fn in_unit(code: u32, unit: Option<f64>) -> SystemDescription {
    let registered = SystemDescription::Epsg(code);
    let differs = |unit: &f64| registered.system().is_ok_and(|own| (own.unit_in_metres() / unit - 1.0).abs() > 1e-9);
    let Some((unit, definition)) = unit.filter(differs).zip(SystemDescription::definition_of(code)) else {
        return registered;
    };
    let words = definition.split(' ').filter(|word| !word.starts_with("+units=") && !word.starts_with("+to_meter="));
    SystemDescription::Text(format!("{} +to_meter={unit}", words.collect::<Vec<_>>().join(" ")))
}

fn projection(tags: &TiffTags, unit: f64) -> Result<String, String> {
    match code(tags, PROJECTION) {
        Some(zone @ 16_001..=16_060) => return Ok(format!("+proj=utm +zone={}", zone - 16_000)),
        Some(zone @ 16_101..=16_160) => return Ok(format!("+proj=utm +zone={} +south", zone - 16_100)),
        Some(other) if tags.geo_key(METHOD).is_none() => {
            return Err(format!("its projection, EPSG:{other}, is not known"));
        }
        _ => {}
    }
    let or_zero = |keys: &[u64]| number(tags, keys).unwrap_or(0.0);
    let longitude = or_zero(&ORIGIN_LONGITUDES);
    let latitude = or_zero(&ORIGIN_LATITUDES);
    let scale = number(tags, &SCALES).unwrap_or(1.0);
    let origin = format!("+lat_0={latitude} +lon_0={longitude} +k_0={scale}");
    let first_parallel = or_zero(&[FIRST_PARALLEL]);
    let parallels = format!("+lat_1={first_parallel} +lat_2={}", or_zero(&[SECOND_PARALLEL]));
    let azimuth = or_zero(&[AZIMUTH]);
    let grid_angle = number(tags, &[GRID_ANGLE]).unwrap_or(azimuth);
    let oblique =
        format!("omerc +lat_0={latitude} +lonc={longitude} +k_0={scale} +alpha={azimuth} +gamma={grid_angle}");
    let method = match tags.geo_key(METHOD).unwrap_or(0) {
        1 => format!("tmerc {origin}"),
        3 => format!("{oblique} +no_uoff"),
        9815 if azimuth == 90.0 && grid_angle == 90.0 => format!("somerc {origin}"),
        9815 => oblique,
        7 if first_parallel != 0.0 => format!("merc +lon_0={longitude} +lat_ts={first_parallel}"),
        7 => format!("merc +lon_0={longitude} +k_0={scale}"),
        8 => format!("lcc {origin} {parallels}"),
        9 => format!("lcc {origin} +lat_1={latitude}"),
        10 => format!("laea {origin}"),
        11 => format!("aea {origin} {parallels}"),
        13 => format!("eqdc {origin} {parallels}"),
        14 => format!("stere {origin}"),
        15 => format!("stere +lat_0={} +lat_ts={latitude} +lon_0={longitude} +k_0={scale}", 90f64.copysign(latitude)),
        16 => format!("sterea {origin}"),
        17 => format!("eqc {origin} +lat_ts={first_parallel}"),
        18 => format!("cass {origin}"),
        22 => format!("poly {origin}"),
        24 => format!("sinu {origin}"),
        other => return Err(format!("its projection, GeoTIFF method {other}, is not supported")),
    };
    Ok(format!("+proj={method} +x_0={} +y_0={}", or_zero(&EASTINGS) * unit, or_zero(&NORTHINGS) * unit))
}

fn datum(tags: &TiffTags) -> Result<String, String> {
    // A datum's degrees have its code less 2000.
    let by_datum = code(tags, DATUM).filter(|code| (6001..7000).contains(code)).map(|code| code - 2000);
    let registered = code(tags, GEOGRAPHIC_SYSTEM).or(by_datum).and_then(SystemDescription::definition_of);
    let shift: Vec<_> = tags.geo_numbers(SHIFT_TO_WGS84).iter().map(f64::to_string).collect();
    let shift = if shift.is_empty() { String::new() } else { format!("+towgs84={} ", shift.join(",")) };
    if let Some(rest) = registered.and_then(|definition| definition.strip_prefix("+proj=longlat ")) {
        return Ok(format!("{shift}{rest}"));
    }
    let ellipsoid = match [SEMI_MAJOR_AXIS, INVERSE_FLATTENING, SEMI_MINOR_AXIS].map(|key| number(tags, &[key])) {
        [Some(major), Some(flattening), _] if flattening != 0.0 => format!("+a={major} +rf={flattening}"),
        [Some(major), _, minor] => format!("+a={major} +b={}", minor.unwrap_or(major)),
        _ if matches!(code(tags, ELLIPSOID), Some(7019 | 7030)) => "+ellps=GRS80".into(),
        _ => return Err("its datum is not known".into()),
    };
    Ok(format!("{shift}{ellipsoid} +pm={}", number(tags, &[PRIME_MERIDIAN]).unwrap_or(0.0)))
}
