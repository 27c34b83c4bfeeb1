//! A coordinate system as a file states it.

use super::system::{CoordinateSystem, WGS84, registered};
use super::wkt;
use crate::files::epsg::FOOT;
use landloom_core::{Error, Result};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SystemDescription {
    Epsg(u32),
    /// As in a `.prj` file: well-known text, a PROJ string, `EPSG:code`, or ArcInfo's keywords.
    Text(String),
    /// Why it cannot be used.
    Unsupported(String),
}

impl SystemDescription {
    pub fn system(&self) -> Result<CoordinateSystem> {
        match self {
            Self::Epsg(code) => CoordinateSystem::from_epsg(*code),
            Self::Unsupported(reason) => Err(Error::new(reason)),
            Self::Text(text) => from_text(text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\0')),
        }
    }

    /// The length of the unit of heights, if it gives one.
    pub fn height_unit(&self) -> Option<f64> {
        let text = match self {
            Self::Epsg(code) => registered(*code)?.wkt,
            Self::Text(text) => text,
            Self::Unsupported(_) => return None,
        };
        wkt::height_unit(text.trim()).or_else(|| match keyword(text, "zunits")?.as_str() {
            "meters" => Some(1.0),
            "feet" => Some(FOOT),
            _ => None,
        })
    }

    /// The PROJ string of a registered system.
    pub fn definition_of(code: u32) -> Option<&'static str> {
        Some(registered(code)?.proj4)
    }
}

fn from_text(text: &str) -> Result<CoordinateSystem> {
    let lowercase = text.to_lowercase();
    if text.starts_with('+') {
        let shown: String = text.chars().filter(|letter| !letter.is_control()).take(160).collect();
        CoordinateSystem::new(format!("`{shown}`"), text)
    } else if text.contains('[') {
        wkt::system(text)
    } else if ["crs84", "crs84h", "crs83"].iter().any(|name| lowercase.ends_with(name)) {
        CoordinateSystem::from_epsg(WGS84)
    } else if let Some(code) = lowercase.rsplit([':', '/']).next().and_then(|code| code.parse().ok())
        && lowercase.contains("epsg")
    {
        CoordinateSystem::from_epsg(code)
    } else if let Some(projection) = keyword(text, "projection") {
        from_keywords(text, &projection)
    } else {
        Err(Error::new("its coordinate system is not in a form that can be read"))
    }
}

/// The value on a line such as `Zone 10`, in lowercase.
fn keyword(text: &str, name: &str) -> Option<String> {
    text.split(['\n', '\r']).find_map(|line| {
        let mut words = line.split_whitespace();
        words.next().filter(|first| first.eq_ignore_ascii_case(name)).and(words.next()).map(str::to_lowercase)
    })
}

fn from_keywords(text: &str, projection: &str) -> Result<CoordinateSystem> {
    let value = |name: &str| keyword(text, name).unwrap_or_default();
    let unsupported = || Error::new("its ArcInfo `.prj` is not in degrees or UTM, on WGS 84, NAD83 or NAD27");
    let datum = match value("datum").as_str() {
        "wgs84" => "WGS84",
        "nad83" | "nar_c" => "NAD83",
        "nad27" | "nas_c" => "NAD27",
        _ => return Err(unsupported()),
    };
    let definition = match (projection, value("units").as_str(), value("zone").parse::<i8>()) {
        ("geographic", "dd" | "", _) => "+proj=longlat".into(),
        ("utm", "meters" | "", Ok(zone)) => {
            let is_south = zone < 0 || value("yshift").parse() == Ok(1e7);
            format!("+proj=utm +zone={}{}", zone.unsigned_abs(), if is_south { " +south" } else { "" })
        }
        _ => return Err(unsupported()),
    };
    CoordinateSystem::new(format!("{} on {datum}", projection.to_uppercase()), &format!("{definition} +datum={datum}"))
}
