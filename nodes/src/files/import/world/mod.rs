//! `fit: World`: files laid where they belong on the earth.
//!
//! Each file's header makes a `Tile`. Those near the map make a `Mosaic`, in which tiles whose cells line up are
//! joined into one `MosaicLayer`. A window is filled by reading each layer under it, from an overview if it is much
//! finer, warping that to the map's pixels, and blending the layers, the finest on top. One survey beforehand finds
//! the range of heights, and what goes where there is no data.

mod area;
mod companions;
mod composite;
mod coverage;
mod filter;
mod import;
mod layer;
mod mosaic;
mod remarks;
mod site;
mod store;
mod survey;
mod tile;
mod warp;

pub(super) use import::{TileSet, WorldImport, WorldOutput};
pub use remarks::height_for;
pub use site::DataSite;
pub(super) use survey::MosaicSurvey;
pub(super) use tile::TileOptions;
