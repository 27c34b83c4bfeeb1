//! Between the map and a file's coordinate system.
//!
//! `proj4rs` takes its sines and logarithms from the platform, which may differ in the last bit. Its results are
//! rounded to a few millimetres, a million times coarser, so that such a difference all but never shows.

use super::map_projection::MapProjection;
use super::system::CoordinateSystem;
use landloom_core::{Error, Result};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Reprojection {
    pub map: Arc<MapProjection>,
    pub system: Arc<CoordinateSystem>,
    /// Whether the file is in the map's own system, however it spells that.
    pub is_identity: bool,
    /// If the file's first coordinate repeats round the earth: its period, and its value at the map's middle.
    pub repeat: Option<(f64, f64)>,
}

fn rounded(at: [f64; 2], parts: f64) -> [f64; 2] {
    at.map(|part| (part * parts).round() / parts)
}

impl Reprojection {
    /// `middle` is the map's, in world metres.
    pub fn new(map: Arc<MapProjection>, system: Arc<CoordinateSystem>, middle: [f64; 2]) -> Self {
        let mut reprojection = Self { map, system, is_identity: false, repeat: None };
        let agrees = |offset: [f64; 2]| {
            let world = [middle[0] + offset[0], middle[1] + offset[1]];
            let own = reprojection.map.coordinates(world);
            reprojection.to_file(world).is_some_and(|at| (at[0] - own[0]).abs() + (at[1] - own[1]).abs() < 0.1)
        };
        reprojection.is_identity = reprojection.system.definition == reprojection.map.system.definition
            || [[0.0, 0.0], [5e4, 0.0], [0.0, 5e4]].into_iter().all(agrees);
        reprojection.repeat = reprojection.system.period().zip(reprojection.to_file(middle).map(|at| at[0]));
        reprojection
    }

    /// Refuses a shift between datums that cannot be made.
    pub fn check_datum(&self) -> Result {
        let (file, map) = (&*self.system, &self.map.system);
        if file.isolated_datum == map.isolated_datum {
            return Ok(());
        }
        let isolated = if file.isolated_datum.is_some() { file } else { map };
        let message =
            format!("the datum of {} cannot be shifted to another without data that is not built in", isolated.name);
        let convert =
            format!("convert the file to EPSG:{}, with `gdalwarp -t_srs` or `ogr2ogr -t_srs`", map.epsg.unwrap_or(0));
        Err(Error::new(message).hint(match file.epsg.filter(|_| !file.is_in_degrees()) {
            Some(code) => format!("set the graph's `epsg: {code}` to stay in the file's system, or {convert}"),
            None => convert,
        }))
    }

    /// Says so if the shift between the datums may not be the one for this region.
    pub fn shift_warning(&self) -> Option<Error> {
        let (file, map) = (&*self.system, &self.map.system);
        let regional = if file.regional_shift().is_some() { file } else { map };
        (file.regional_shift() != map.regional_shift()).then(|| {
            Error::new(format!(
                "the datum of {} is shifted differently from region to region, so places may be 20 to 250 m out, or more",
                regional.name
            ))
            .hint("keep the map and its files on one datum, with `epsg`, or convert them with `gdalwarp` or `ogr2ogr`")
        })
    }

    /// The file's coordinates of a world position. They run on across the 180th meridian.
    pub fn to_file(&self, world: [f64; 2]) -> Option<[f64; 2]> {
        if self.is_identity {
            return Some(self.map.coordinates(world));
        }
        let mut at = self.system.project(self.map.degrees(world)?)?;
        if let Some((period, middle)) = self.repeat {
            at[0] -= period * ((at[0] - middle) / period).round();
        }
        Some(rounded(at, if self.system.is_in_degrees() { f64::from(1 << 26) } else { 256.0 }))
    }

    /// As [`Self::to_file`], but not far outside the area of the file's projection.
    pub fn to_file_checked(&self, world: [f64; 2]) -> Option<[f64; 2]> {
        let is_sound = self.is_identity || self.system.project_checked(self.map.degrees(world)?).is_some();
        self.to_file(world).filter(|_| is_sound)
    }

    /// Nothing, far outside the area of the map's projection.
    pub fn to_world(&self, at: [f64; 2]) -> Option<[f64; 2]> {
        if self.is_identity {
            return Some(self.map.world(at));
        }
        Some(rounded(self.map.world(self.map.system.project_checked(self.system.unproject(at)?)?), 256.0))
    }
}
