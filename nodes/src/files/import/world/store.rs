//! Reads tiles, keeping as many of them open, and as many of their blocks unpacked, as a budget allows.

use super::tile::{Tile, TileOptions, naming_file};
use crate::files::import::bands::BandIndex;
use crate::files::import::bounded_cache::BoundedCache;
use crate::files::import::options::ImportOptions;
use crate::files::import::patch::{SampleBuffer, SampleRect};
use crate::files::import::raster::FileRaster;
use crate::files::import::reader::RasterReader;
use crate::files::import::tiff_blocks::{TiffBlockCache, UnpackedBlocks};
use landloom_core::sync::lock;
use landloom_core::{Context, Result};
use std::sync::{Arc, Mutex, Weak};

/// For the files that are unpacked whole.
const OPEN_BYTES: u64 = 48 << 20;
/// Unpacked blocks are kept for a band of so many rows of floats across the map, which is two rows of large blocks.
const BLOCK_BAND: u64 = 1024;
const MOST_BLOCK_BYTES: u64 = 48 << 20;
/// A window may lie on the corners of this many tiles or blocks, however large they are.
const FEWEST_KEPT: u64 = 4;

/// What is read from each cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TileQuantity {
    /// In metres; of a colour picture, its brightness as stored.
    Height,
    /// Red, green or blue, from 0 to 1.
    Color(usize),
    Alpha,
}

/// By tile and page.
type OpenTiles = BoundedCache<(usize, usize), FileRaster>;

/// The parts of every [`TileCache`] there is.
static CACHES: Mutex<Vec<(Weak<OpenTiles>, Weak<UnpackedBlocks>)>> = Mutex::new(Vec::new());

#[derive(Debug)]
pub(super) struct TileCache {
    open: Arc<OpenTiles>,
    blocks: Arc<UnpackedBlocks>,
}

impl Default for TileCache {
    /// A new one empties the others. The engine keeps a survey from each edit, and counts only what it would save
    /// of them, so their caches would otherwise add up past its budget.
    fn default() -> Self {
        let cache = Self { open: Arc::default(), blocks: Arc::default() };
        let mut others = lock(&CACHES);
        others.retain(|(open, blocks)| {
            open.upgrade().inspect(|open| open.clear());
            blocks.upgrade().inspect(|blocks| blocks.clear()).is_some()
        });
        others.push((Arc::downgrade(&cache.open), Arc::downgrade(&cache.blocks)));
        cache
    }
}

/// The most bytes that a [`TileCache`] holds.
#[derive(Clone, Copy, Default)]
pub(super) struct TileBudget {
    pub open: u64,
    pub blocks: u64,
    /// What each thread may hold besides.
    pub per_thread: u64,
}

impl TileBudget {
    /// For a map that is `columns` of the finest cells wide.
    pub fn new(tiles: &[Tile], columns: f64) -> Self {
        let largest = |bytes: fn(&Tile) -> u64| tiles.iter().map(bytes).max().unwrap_or(0);
        let total = |bytes: fn(&Tile) -> u64| tiles.iter().map(bytes).fold(0, u64::saturating_add);
        let all_blocks = total(|tile| {
            // Up to eight bytes a cell, and as much again for overviews, bands and ragged edges.
            let unpacked = 16 * tile.outline.size.0 as u64 * tile.outline.size.1 as u64;
            if tile.block_bytes == 0 { 0 } else { unpacked.max(2 * tile.block_bytes) }
        });
        let all_open = total(|tile| tile.open_bytes * tile.pages.len() as u64);
        let open = OPEN_BYTES.max(FEWEST_KEPT * largest(|tile| tile.open_bytes));
        let evicted = if all_open > open { largest(|tile| tile.open_bytes) } else { 0 };
        // Rows are unpacked whole, however little of them is needed.
        let widest_rows =
            largest(|tile| if tile.has_blocks || tile.block_bytes == 0 { 0 } else { tile.outline.size.0 as u64 });
        let band = (columns as u64).saturating_add(BLOCK_BAND).max(widest_rows).saturating_mul(BLOCK_BAND * 4);
        Self {
            open: open.min(all_open),
            blocks: band.min(MOST_BLOCK_BYTES).max(FEWEST_KEPT * largest(|tile| tile.block_bytes)).min(all_blocks),
            per_thread: evicted + largest(|tile| tile.scratch_bytes + 2 * tile.block_bytes),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct TileStore<'a> {
    pub tiles: &'a [Tile],
    pub options: TileOptions<'a>,
    pub budget: TileBudget,
    pub cache: &'a TileCache,
    pub cx: &'a Context<'a>,
}

impl TileStore<'_> {
    /// Samples of one page of a tile as they are stored, with NaN where there is no data.
    pub fn read(&self, tile: usize, page: usize, rect: &SampleRect, quantity: TileQuantity) -> Result<SampleBuffer> {
        self.cx.checkpoint()?;
        let read = self.open(tile, page).and_then(|raster| self.samples(&self.tiles[tile], &raster, rect, quantity));
        naming_file(&self.tiles[tile].files, read)
    }

    fn open(&self, index: usize, page: usize) -> Result<Arc<FileRaster>> {
        let tile = &self.tiles[index];
        self.cache.open.get((index, page), tile.open_bytes, self.budget.open, || {
            // Another render may be waiting for the same file, so cancelling this one must not fail it.
            let mut raster = tile.open(page, &self.options, &Context { monitor: &(), ..*self.cx })?;
            for (part, blocks) in raster.tiff_blocks().enumerate() {
                let page = (page * self.tiles.len() + index) * 2 + part;
                blocks.cache =
                    TiffBlockCache { blocks: self.cache.blocks.clone(), page, limit: Some(self.budget.blocks) };
            }
            Ok(raster)
        })
    }

    fn samples(
        &self,
        tile: &Tile,
        raster: &FileRaster,
        rect: &SampleRect,
        quantity: TileQuantity,
    ) -> Result<SampleBuffer> {
        let mut reader = RasterReader::new(&ImportOptions { file: &tile.files.file, ..self.options.import }, raster)?;
        let mut heights = reader.stored_heights(rect)?;
        let band = match quantity {
            TileQuantity::Height => return Ok(heights.map(|sample| tile.calibration.metres(sample.into()) as f32)),
            TileQuantity::Color(channel) => raster.bands.color.map_or(BandIndex::FIRST, |bands| bands[channel]),
            TileQuantity::Alpha => match raster.bands.alpha {
                Some(band) => band,
                None => return Ok(heights.map(|height| if height.is_nan() { height } else { 1.0 })),
            },
        };
        let white = raster.white as f32;
        for (height, sample) in heights.values.iter_mut().zip(reader.stored_band(rect, band)?.values) {
            *height = if height.is_nan() { f32::NAN } else { (sample / white).clamp(0.0, 1.0) };
        }
        Ok(heights)
    }
}
