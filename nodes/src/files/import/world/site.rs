//! The largest map that some files cover.

use super::area::BoundingBox;
use super::tile::{KnownSystems, Tile, TileOptions, TileOutline, naming_file};
use super::{coverage, mosaic};
use crate::files::crs::{MapProjection, Reprojection, place_map, utm_code};
use crate::files::import::options::{Encoding, ImportOptions};
use landloom_core::declare::TileFile;
use landloom_core::{Error, InputFile, Result};
use std::sync::Arc;

/// One projection cannot show much more than this truly.
const LARGEST_EXTENT: f64 = 1e6;
/// The least that a graph takes.
const SMALLEST_EXTENT: f64 = 1e-3;
/// The pixels on a map's longer side.
const SIDES: (usize, usize) = (512, 4096);

/// The settings of a map that some elevation files cover.
#[derive(Clone, Copy, Debug)]
pub struct DataSite {
    /// Latitude and longitude.
    pub location: (f64, f64),
    /// The files' own projection, if that suits a map and is not the place's UTM zone.
    pub epsg: Option<u32>,
    pub extent: f64,
    pub size: [usize; 2],
    /// The metres across the files' cells.
    pub cell: f64,
}

fn rounded(number: f64, places: i32) -> f64 {
    let scale = libm::exp10(places.into()).round();
    (number * scale).round() / scale + 0.0
}

impl DataSite {
    /// From the files that `pattern` matches.
    pub fn of(pattern: &str, files: &[TileFile]) -> Result<Self> {
        let file = &InputFile::from_bytes(pattern, []);
        let import = ImportOptions {
            file,
            range: None,
            encoding: Encoding::Plain,
            size: None,
            byte_order: None,
            flip: false,
            channel: None,
            void_height: None,
            overview: None,
        };
        let options = TileOptions { import, epsg: None, unit: None };
        let files = mosaic::rasters(files, pattern)?;
        let systems = &mut KnownSystems::default();
        let mut outlines = mosaic::outlines(&files, &options, systems)?;
        outlines[0] = naming_file(files[0], Tile::read(files[0], &options, systems))?.outline;
        // Files that lie beyond a pole, or that are a mere speck, cover no map.
        let is_a_map = |site: &Self| site.extent >= SMALLEST_EXTENT && site.cell.is_normal();
        let site = Self::on_own_cells(&outlines).or_else(|| Self::within(&outlines));
        site.filter(is_a_map).ok_or_else(|| {
            Error::new(format!(
                "the coordinates of `{pattern}` are nowhere on the earth in {}",
                outlines[0].system.name
            ))
            .hint("give it the system that they are really in, with `gdal_translate -a_srs`")
        })
    }

    /// For files in one projection that is true to scale: a map whose pixels are their cells.
    fn on_own_cells(outlines: &[TileOutline]) -> Option<Self> {
        let system = &outlines[0].system;
        let is_upright = |outline: &TileOutline| outline.transform.column_step[1] == 0.0;
        let area = outlines.iter().map(TileOutline::area).reduce(BoundingBox::union)?;
        let [width, height] = area.size().map(|length| length * system.unit_in_metres());
        let is_one_grid = outlines.iter().all(|outline| Arc::ptr_eq(&outline.system, system) && is_upright(outline));
        if system.is_in_degrees() || !is_one_grid || width.max(height) > LARGEST_EXTENT {
            return None;
        }
        let middle = area.at([0.5; 2]);
        let mut degrees = system.unproject(middle)?;
        // A datum shift and its inverse differ by millimetres.
        let again = system.unproject(system.project(degrees)?)?;
        degrees = [0, 1].map(|axis| 2.0 * degrees[axis] - again[axis]);
        let location = (rounded(degrees[1], 8), rounded(degrees[0], 8));
        let projection = |epsg| MapProjection::new(place_map(Some(location), epsg, [0.0; 2]).ok()??).ok().map(Arc::new);
        let is_own =
            |epsg| projection(epsg).is_some_and(|map| Reprojection::new(map, system.clone(), [0.0; 2]).is_identity);
        let epsg = if is_own(None) && system.epsg.is_none_or(|code| code == utm_code(degrees)) {
            None
        } else {
            Some(system.epsg?)
        };
        projection(epsg)?.scale_at([0.0; 2]).filter(|scale| (scale - 1.0).abs() < 0.01)?;
        let cell = outlines[0].cell() * system.unit_in_metres();
        Some(Self::sized(location, epsg, [rounded(width, 6), height], cell))
    }

    /// For any others: the largest map in their UTM zone that lies within their outline.
    fn within(outlines: &[TileOutline]) -> Option<Self> {
        let degrees = coverage::area_in_degrees(outlines)?;
        let [longitude, latitude] = degrees.at([0.5; 2]);
        let location =
            (rounded(latitude, 6), rounded(if longitude > 180.0 { longitude - 360.0 } else { longitude }, 6));
        let map = Arc::new(MapProjection::new(place_map(Some(location), None, [0.0; 2]).ok()??).ok()?);
        let first = &outlines[0];
        let reprojection = Reprojection::new(map.clone(), first.system.clone(), [0.0; 2]);
        let is_inside = |world: [f64; 2]| {
            let around_middle = |east: f64| east - 360.0 * ((east - longitude) / 360.0).round();
            let is_in_file = |at: [f64; 2]| {
                let [column, row] = first.transform.position(at);
                (0.0..=first.size.0 as f64).contains(&column) && (0.0..=first.size.1 as f64).contains(&row)
            };
            let is_lone_projection = outlines.len() == 1 && !first.system.is_in_degrees();
            map.degrees(world).is_some_and(|[east, north]| degrees.contains([around_middle(east), north]))
                && (!is_lone_projection || reprojection.to_file(world).is_some_and(is_in_file))
        };
        let metres_in_degree = 111_320.0;
        let parallel = libm::cos(latitude.to_radians());
        let shape =
            [degrees.size()[0] * parallel, degrees.size()[1]].map(|side| (side * metres_in_degree).min(LARGEST_EXTENT));
        let fits = |size: &[f64; 2]| {
            let most = size.map(|side| side / 2.0);
            BoundingBox { least: most.map(|half| -half), most }.lattice(8).all(is_inside)
        };
        let size = (1..=200).rev().map(|share| shape.map(|side| side * f64::from(share) / 200.0)).find(fits)?;
        let cell = match first.system.is_in_degrees() {
            true => first.transform.row_step[1].abs().max(first.transform.column_step[1].abs()) * metres_in_degree,
            false => {
                first.cell()
                    * first.system.unit_in_metres()
                    * if reprojection.repeat.is_some() { parallel } else { 1.0 }
            }
        };
        // Three figures, rounded down.
        let step = libm::exp10(libm::log10(size[0]).floor() - 2.0);
        Some(Self::sized(location, None, [rounded((size[0] / step).floor() * step, 3), size[1]], cell))
    }

    fn sized(location: (f64, f64), epsg: Option<u32>, [extent, depth]: [f64; 2], cell: f64) -> Self {
        let cells = [extent, depth].map(|metres| (metres / cell).round().max(1.0));
        let longer = cells[0].max(cells[1]);
        let scale = if longer > SIDES.1 as f64 { SIDES.1 as f64 / longer } else { (SIDES.0 as f64 / longer).ceil() };
        let width = (cells[0] * scale).round().max(1.0);
        let height = (depth / extent * width + 1e-3).floor().max(1.0);
        Self { location, epsg, extent, size: [width as usize, height as usize], cell }
    }
}
