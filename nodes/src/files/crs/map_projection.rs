//! The map's own projection, from the settings `location` and `epsg`.

use super::system::CoordinateSystem;
use landloom_core::kernel::Place;
use landloom_core::{Error, Result};

/// Between world metres, whose y runs south, and the earth.
pub(crate) struct MapProjection {
    pub system: CoordinateSystem,
    place: Place,
}

/// The UTM zone of a longitude and latitude, or near a pole, its stereographic grid.
pub(crate) fn utm_code([longitude, latitude]: [f64; 2]) -> u32 {
    let zone = (((longitude + 180.0) / 6.0) as u32).min(59) + 1;
    match latitude {
        ..-80.0 => 5042,
        ..0.0 => 32_700 + zone,
        ..=84.0 => 32_600 + zone,
        _ => 5041,
    }
}

/// A longitude and latitude, in the order that `location` takes them.
pub(crate) fn degrees_text([longitude, latitude]: [f64; 2]) -> String {
    let short = |degrees: f64| (degrees * 1e4).round() / 1e4 + 0.0;
    format!("({}, {})", short(latitude), short(longitude))
}

/// Where a map lies whose `middle`, in world metres, is at `location`. An error names the setting as its field.
pub fn place_map(location: Option<(f64, f64)>, epsg: Option<u32>, middle: [f64; 2]) -> Result<Option<Place>> {
    let degrees = location.map(|(latitude, longitude)| checked_location(latitude, longitude)).transpose()?;
    let Some(epsg) = epsg.or(degrees.map(utm_code)) else { return Ok(None) };
    let refuse = |error: Error| {
        error.hint("use the code of a projection; with a `location`, leave it out for the UTM zone").field("epsg")
    };
    let system = CoordinateSystem::from_epsg(epsg).map_err(refuse)?;
    if system.is_in_degrees() {
        return Err(refuse(Error::new(format!("{} is in degrees, and a map is a grid in metres", system.name))));
    }
    if system.well_known_text().is_some_and(|text| text.starts_with("COMPD_CS")) {
        let error = Error::new(format!("{} is a projection and a system of heights together", system.name));
        return Err(error.hint("use the code of the projection alone").field("epsg"));
    }
    if !system.is_north_up() {
        return Err(refuse(Error::new(format!("the axes of {} do not run east and north", system.name))));
    }
    let Some(degrees) = degrees else { return Ok(Some(Place { epsg, zero: [0.0; 2] })) };
    let at = system.project_checked(degrees).ok_or_else(|| {
        Error::new(format!("{} is far outside the area of {}", degrees_text(degrees), system.name))
            .hint("`location` is (latitude, longitude); leave out `epsg` for that place's UTM zone")
            .field("location")
    })?;
    // To the centimetre, so that a map can be made to meet a file's cells exactly.
    let [east, north] = at.map(|part| (part * system.unit_in_metres() * 100.0).round() / 100.0);
    Ok(Some(Place { epsg, zero: [east - middle[0], north + middle[1]] }))
}

fn checked_location(latitude: f64, longitude: f64) -> Result<[f64; 2]> {
    let hint = match (latitude.abs(), longitude.abs()) {
        (..=90.0, ..=180.0) => return Ok([longitude, latitude]),
        (..=180.0, ..=90.0) => format!("latitude and longitude look swapped: write `({longitude}, {latitude})`"),
        (..=90.0, ..=360.0) => format!("write the longitude as {:.6}", longitude - 360f64.copysign(longitude)),
        _ => "write (latitude, longitude) in degrees; for an easting and northing, use `epsg` and `origin`".into(),
    };
    Err(Error::new(format!("({latitude}, {longitude}) is not a place on the earth")).hint(hint).field("location"))
}

impl MapProjection {
    pub fn new(place: Place) -> Result<Self> {
        Ok(Self { system: CoordinateSystem::from_epsg(place.epsg)?, place })
    }

    /// Says so if `location` could not be shifted to the map's datum.
    pub fn datum_warning(&self) -> Option<Error> {
        (self.system.isolated_datum.is_some() && self.place.zero != [0.0; 2]).then(|| {
            let name = &self.system.name;
            Error::new(format!(
                "`location` is taken on the datum of {name}, which may be a few hundred metres from WGS 84"
            ))
            .hint("give it on that datum, or replace it with `origin`: the corner's easting and minus its northing")
        })
    }

    /// Easting and northing, in the projection's unit.
    pub fn coordinates(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.place.zero[0] + x, self.place.zero[1] - y].map(|metres| metres / self.system.unit_in_metres())
    }

    pub fn world(&self, coordinates: [f64; 2]) -> [f64; 2] {
        let [east, north] = coordinates.map(|part| part * self.system.unit_in_metres());
        [east - self.place.zero[0], self.place.zero[1] - north]
    }

    /// Longitude and latitude.
    pub fn degrees(&self, world: [f64; 2]) -> Option<[f64; 2]> {
        self.system.unproject(self.coordinates(world))
    }

    /// The metres on the map that a metre on the ground takes, eastwards or northwards, whichever is further from 1.
    pub fn scale_at(&self, world: [f64; 2]) -> Option<f64> {
        const MEAN_RADIUS: f64 = 6_371_000.0;
        const STEP: f64 = 100.0;
        let from = self.degrees(world)?;
        let scale = |step: [f64; 2]| {
            let to = self.degrees([world[0] + step[0], world[1] + step[1]])?;
            let half_sine = |axis: usize| libm::sin((to[axis] - from[axis]).to_radians() / 2.0);
            let parallels = libm::cos(from[1].to_radians()) * libm::cos(to[1].to_radians());
            Some(STEP / (2.0 * MEAN_RADIUS * libm::hypot(half_sine(1), parallels.sqrt() * half_sine(0))))
        };
        let [east, south] = [scale([STEP, 0.0])?, scale([0.0, STEP])?];
        Some(if (east - 1.0).abs() > (south - 1.0).abs() { east } else { south })
    }
}
