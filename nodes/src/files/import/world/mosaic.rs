//! Picks the files that lie near the map, and sorts them into layers.

use super::area::BoundingBox;
use super::coverage;
use super::layer::{LayerMember, MosaicLayer};
use super::store::TileBudget;
use super::tile::{KnownSystems, Tile, TileOptions, TileOutline, naming_file};
use crate::files::crs::{CoordinateSystem, MapProjection, Reprojection};
use crate::files::import::format::InputFormat;
use crate::files::import::georeference::GeoTransform;
use landloom_core::declare::TileFile;
use landloom_core::kernel::{Bounds, Place};
use landloom_core::{Error, Result};
use std::sync::Arc;

/// Files count as near within this share of the map's longer side, and this many of their own cells.
const MARGIN: f64 = 0.03;
const MARGIN_CELLS: f64 = 4.0;
/// The share of a cell by which tiles may be out of line, from rounded headers, and still be one layer.
const MISALIGNMENT: f64 = 0.02;

pub(super) struct Mosaic {
    pub projection: Arc<MapProjection>,
    /// The map, in world metres.
    pub map: BoundingBox,
    pub tiles: Vec<Tile>,
    /// The finest first.
    pub layers: Vec<MosaicLayer>,
    pub budget: TileBudget,
    /// A hash of the tiles' content and places. Files far from the map are no part of it.
    pub key: u128,
}

/// The map as one coordinate system sees it.
struct MapInSystem {
    reprojection: Reprojection,
    /// Around the map and its margin. Nothing, if that is far outside the system's area.
    area: Option<BoundingBox>,
}

/// The files that are rasters. A pattern may match their companions and notes too.
pub(super) fn rasters<'a>(files: &'a [TileFile], pattern: &str) -> Result<Vec<&'a TileFile>> {
    let is_raster = |files: &&TileFile| !pattern.contains('*') || InputFormat::from_name(&files.file.name).is_some();
    let rasters: Vec<_> = files.iter().filter(is_raster).collect();
    if rasters.is_empty() {
        return Err(Error::new(format!("no file that `{pattern}` matches is in a format that can be read"))
            .hint("convert them to GeoTIFF with `gdal_translate`")
            .field("path"));
    }
    Ok(rasters)
}

/// Where each of the files lies.
pub(super) fn outlines(
    files: &[&TileFile],
    options: &TileOptions,
    systems: &mut KnownSystems,
) -> Result<Vec<TileOutline>> {
    let outline = |files: &&TileFile| match TileOutline::from_name(files, options, systems) {
        Some(outline) => Ok(outline),
        None => naming_file(files, Tile::read(files, options, systems)).map(|tile| tile.outline),
    };
    files.iter().map(outline).collect()
}

impl Mosaic {
    pub fn new(files: &[TileFile], options: &TileOptions, place: Place, bounds: Bounds) -> Result<Self> {
        let pattern = &options.import.file.name;
        let files = rasters(files, pattern)?;
        let mut systems = KnownSystems::default();
        let outlines = outlines(&files, options, &mut systems)?;
        let projection = Arc::new(MapProjection::new(place)?);
        let map = BoundingBox::of_map(bounds);
        let mut mosaic =
            Self { projection, map, tiles: Vec::new(), layers: Vec::new(), budget: TileBudget::default(), key: 0 };

        let mut views: Vec<MapInSystem> = Vec::new();
        let mut keys = String::new();
        for (files, outline) in files.iter().zip(&outlines) {
            let known = views.iter().position(|view| Arc::ptr_eq(&view.reprojection.system, &outline.system));
            let view = known.unwrap_or_else(|| {
                views.push(mosaic.seen_from(&outline.system));
                views.len() - 1
            });
            let view = &views[view];
            let shifts = view.shifts(outline);
            if !shifts.is_empty() {
                let tile = naming_file(files, Tile::read(files, options, &mut systems))?;
                naming_file(files, shifts.iter().try_for_each(|&shift| mosaic.add(&tile.outline, shift, view)))?;
                keys += &naming_file(files, tile.key())?;
                mosaic.tiles.push(tile);
            }
        }
        mosaic.key = xxhash_rust::xxh3::xxh3_128(keys.as_bytes());
        // The sort is stable, and takes cells that differ only by rounding as equal.
        mosaic.layers.sort_by_key(|layer| (libm::log(layer.cell()) * 1e3).round() as i64);
        if !mosaic.layers.iter().any(|layer| layer.footprint.intersection(map).is_some()) {
            return Err(coverage::missed(pattern, &outlines, &mosaic.projection, map));
        }
        mosaic.budget = TileBudget::new(&mosaic.tiles, map.size()[0] * mosaic.layers[0].density[0]);
        Ok(mosaic)
    }

    /// The map and its margin.
    pub fn surroundings(&self) -> BoundingBox {
        self.map.grown(MARGIN * self.map.longer_side())
    }

    fn seen_from(&self, system: &Arc<CoordinateSystem>) -> MapInSystem {
        let reprojection = Reprojection::new(self.projection.clone(), system.clone(), self.map.at([0.5; 2]));
        let points = self.surroundings().lattice(16).chain(self.map.lattice(16));
        let area = BoundingBox::around(points.filter_map(|world| reprojection.to_file_checked(world)));
        MapInSystem { reprojection, area }
    }

    /// Adds the next tile, moved east by `shift`, to the layer whose cells it shares or to a new one.
    fn add(&mut self, outline: &TileOutline, shift: f64, view: &MapInSystem) -> Result {
        let reprojection = &view.reprojection;
        reprojection.check_datum()?;
        let holds_pole = |latitude: f64| {
            let pole = self.projection.system.project([0.0, latitude]);
            pole.is_some_and(|pole| self.map.grown(-1e-3).contains(self.projection.world(pole)))
        };
        if reprojection.repeat.is_some() && (holds_pole(90.0) || holds_pole(-90.0)) {
            return Err(Error::new("the map holds a pole, where a grid of longitudes cannot be resampled").hint(
                "lower `extent`, or convert it to a polar grid with `gdalwarp -t_srs EPSG:3031` or `EPSG:3413`",
            ));
        }
        let outline = outline.moved_east(shift);
        let Some(footprint) = self.footprint(&outline, view) else { return Ok(()) };
        let tile = self.tiles.len();
        for layer in &mut self.layers {
            let own = &layer.reprojection;
            let is_same =
                (own.is_identity && reprojection.is_identity) || own.system.definition == outline.system.definition;
            if let Some(offset) = offset_on(&layer.transform, &outline).filter(|_| is_same) {
                layer.members.push(LayerMember { tile, offset });
                layer.footprint = layer.footprint.union(footprint);
                return Ok(());
            }
        }
        let Some(density) = density(&outline.transform, reprojection, footprint.at([0.5; 2]), self.map.at([0.5; 2]))
        else {
            return Ok(());
        };
        let members = vec![LayerMember { tile, offset: [0; 2] }];
        self.layers.push(MosaicLayer {
            reprojection: reprojection.clone(),
            transform: outline.transform,
            members,
            density,
            footprint,
        });
        Ok(())
    }

    /// Around the part of a tile that is near the map, in world metres.
    fn footprint(&self, outline: &TileOutline, view: &MapInSystem) -> Option<BoundingBox> {
        let near = outline.area().intersection(view.area?.grown((MARGIN_CELLS + 1.0) * outline.cell()))?;
        let points: Option<Vec<_>> = near.lattice(8).map(|at| view.reprojection.to_world(at)).collect();
        // On a map of much of the earth, a tile's outline may bend past all those points.
        let is_local = self.map.longer_side() < 3e6;
        let footprint = points.filter(|_| is_local).and_then(BoundingBox::around).unwrap_or(self.surroundings());
        Some(footprint.grown(2e-3 * footprint.longer_side()))
    }
}

impl MapInSystem {
    /// How far east a file must be moved to lie near the map: not at all, or whole times round the earth.
    fn shifts(&self, outline: &TileOutline) -> Vec<f64> {
        let period = self.reprojection.repeat.map_or(0.0, |(period, _)| period);
        let turns: &[f64] = if period == 0.0 { &[0.0] } else { &[0.0, -1.0, 1.0] };
        let is_near = |shift: &f64| {
            let area = outline.moved_east(*shift).area().grown(MARGIN_CELLS * outline.cell());
            self.area.is_some_and(|map| map.intersection(area).is_some())
        };
        turns.iter().map(|turns| turns * period).filter(is_near).collect()
    }
}

/// The column and row of a layer at a tile's corner, if the tile's cells are that layer's.
fn offset_on(layer: &GeoTransform, outline: &TileOutline) -> Option<[i64; 2]> {
    let offset = layer.position(outline.transform.corner).map(f64::round);
    let lines_up = |corner: [f64; 2]| {
        let found = layer.position(outline.transform.coordinates(corner));
        (0..2).all(|axis| (found[axis] - corner[axis] - offset[axis]).abs() <= MISALIGNMENT && offset[axis].abs() < 1e9)
    };
    let corners = [[0.0, 0.0], [outline.size.0 as f64, 0.0], [0.0, outline.size.1 as f64]];
    corners.into_iter().all(lines_up).then(|| offset.map(|cells| cells as i64))
}

/// Columns and rows to a metre: at the map's middle or, if the projection does not reach that, at the tile's.
fn density(transform: &GeoTransform, reprojection: &Reprojection, tile: [f64; 2], map: [f64; 2]) -> Option<[f64; 2]> {
    const STEP: f64 = 4096.0;
    let around = |[x, y]: [f64; 2]| {
        let position = |world| Some(transform.position(reprojection.to_file_checked(world)?));
        let [from, east, south] = [position([x, y])?, position([x + STEP, y])?, position([x, y + STEP])?];
        let density = [0, 1].map(|axis| libm::hypot(east[axis] - from[axis], south[axis] - from[axis]) / STEP);
        density.iter().all(|density| (1e-9..1e9).contains(density)).then_some(density)
    };
    around(map).or_else(|| around(tile))
}
