//! ImageIn under `fit: World`.

use super::composite::LayerStack;
use super::filter::FilteredPixel;
use super::mosaic::Mosaic;
use super::store::{TileQuantity, TileStore};
use super::survey::MosaicSurvey;
use super::tile::TileOptions;
use super::{coverage, remarks};
use landloom_core::declare::TileFile;
use landloom_core::kernel::Memory;
use landloom_core::raster::Resampler;
use landloom_core::{Context, Error, Piece, Rect, Result, ViewMut, Wrap, math};
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

/// What one thread holds while it warps: cells, their sums, and the pixels of a few layers.
const WARP_BYTES: u64 = 8 << 20;

/// The files that a `path` matches.
pub(in crate::files::import) struct TileSet {
    files: Vec<TileFile>,
    /// Made by the node's check, which is the first to know where the map is.
    mosaic: OnceLock<Result<Mosaic>>,
}

impl TileSet {
    pub fn new(files: Vec<TileFile>) -> Self {
        Self { files, mosaic: OnceLock::new() }
    }

    /// Once the node is checked, only the files near the map count, so that others can come and go for free.
    pub fn key(&self) -> String {
        match self.mosaic.get() {
            Some(Ok(mosaic)) => format!("{:032x}", mosaic.key),
            _ => format!("{:x?}", self.files.iter().map(|files| files.file.hash).collect::<Vec<_>>()),
        }
    }
}

impl fmt::Debug for TileSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.files.fmt(f)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::files::import) enum WorldOutput {
    Value,
    Valid,
    Color,
    Alpha,
}

pub(in crate::files::import) struct WorldImport<'a> {
    pub tiles: &'a TileSet,
    pub options: TileOptions<'a>,
}

impl WorldImport<'_> {
    pub const PIECE: Piece = Piece { width: 1024, height: 128 };

    fn mosaic(&self, cx: &Context) -> Result<&Mosaic> {
        let place = cx.place().ok_or_else(|| {
            Error::new("`fit: World` needs to know where the map is")
                .hint("give the graph a `location: (latitude, longitude)`; `landloom new FILE --from DATA` finds one")
                .field("fit")
        })?;
        let mosaic =
            self.tiles.mosaic.get_or_init(|| Mosaic::new(&self.tiles.files, &self.options, place, cx.bounds()));
        mosaic.as_ref().map_err(Error::clone)
    }

    pub fn check(&self, cx: &Context) -> Result {
        if self.options.import.flip {
            return Err(Error::new("under `fit: World`, the georeference says which way up a file is")
                .hint("leave out `flip`")
                .field("flip"));
        }
        cx.cannot_wrap(
            [true; 2],
            "a real place does not repeat",
            "leave out `wrap`, or fade it out towards the border",
        );
        let mosaic = self.mosaic(cx)?;
        let shift_warning = mosaic.layers.iter().find_map(|layer| layer.reprojection.shift_warning());
        mosaic.projection.datum_warning().into_iter().chain(shift_warning).for_each(|warning| cx.warn(warning));
        Ok(())
    }

    pub fn memory(&self, cx: &Context) -> Memory {
        let Memory { peak, solution } = self.mosaic(cx).map(MosaicSurvey::memory).unwrap_or_default();
        Memory { peak: peak + self.fill_memory(cx) * rayon::current_num_threads() as u64, solution }
    }

    pub fn fill_memory(&self, cx: &Context) -> u64 {
        self.mosaic(cx).map_or(0, |mosaic| WARP_BYTES + mosaic.budget.per_thread)
    }

    pub fn solve(&self, cx: &Context) -> Result<MosaicSurvey> {
        let mosaic = self.mosaic(cx)?;
        let survey = MosaicSurvey::new(mosaic, self.options, cx)?;
        if survey.missing >= 1.0 && self.options.import.void_height.is_none() {
            let area = coverage::area_in_degrees(mosaic.tiles.iter().map(|tile| &tile.outline));
            let area = area.map_or(String::new(), |area| format!(": it spans {}", coverage::area_text(area)));
            let name = &self.options.import.file.name;
            return Err(Error::new(format!("`{name}` has no data anywhere on the map{area}"))
                .hint("check `location`; if this is open sea, set `void_height: 0`")
                .field("path"));
        }
        remarks::tell(mosaic, &survey, &self.options, cx);
        Ok(survey)
    }

    pub fn sample(&self, survey: &MosaicSurvey, output: WorldOutput, cx: &Context, out: &mut ViewMut) -> Result {
        let mosaic = self.mosaic(cx)?;
        let budget = mosaic.budget;
        let store = &TileStore { tiles: &mosaic.tiles, options: self.options, budget, cache: &survey.cache, cx };
        let stack = LayerStack { layers: &mosaic.layers[..survey.feathers.len()], feathers: &survey.feathers, store };
        let whole = cx.grid().window(cx.map());
        let has_color = mosaic.tiles.iter().any(|tile| tile.has_color);
        let has_alpha = mosaic.tiles.iter().any(|tile| tile.has_alpha);

        for piece in out.rect().pieces(Self::PIECE.width, Self::PIECE.height) {
            let within = nearest_on(whole.rect, piece);
            let values = |quantity, value: fn(&FilteredPixel) -> f32| {
                Ok::<_, Error>(stack.pixels(whole, within, quantity)?.iter().map(value).collect::<Vec<_>>())
            };
            let mut put = |channels: Range<usize>, values: &[f32]| spread(values, within, piece, channels, out);
            match output {
                WorldOutput::Valid => put(0..1, &values(TileQuantity::Height, valid)?),
                WorldOutput::Alpha if has_alpha => {
                    put(0..1, &values(TileQuantity::Alpha, |pixel| math::saturate(pixel.value) * valid(pixel))?);
                }
                WorldOutput::Alpha => put(0..1, &vec![1.0; within.width * within.height]),
                WorldOutput::Color if has_color => {
                    for channel in 0..3 {
                        let shade = |pixel: &FilteredPixel| math::saturate(pixel.value) * presence(pixel);
                        put(channel..channel + 1, &values(TileQuantity::Color(channel), shade)?);
                    }
                }
                WorldOutput::Value | WorldOutput::Color => {
                    let pixels = stack.pixels(whole, within, TileQuantity::Height)?;
                    let channels = if output == WorldOutput::Color { 3 } else { 1 };
                    put(0..channels, &self.heights(&pixels, within, mosaic, survey, cx));
                }
            }
        }
        Ok(())
    }

    /// Fills the holes, and scales the metres.
    fn heights(
        &self,
        pixels: &[FilteredPixel],
        rect: Rect,
        mosaic: &Mosaic,
        survey: &MosaicSurvey,
        cx: &Context,
    ) -> Vec<f32> {
        let has_data = survey.extremes[0] <= survey.extremes[1];
        // Clamping cuts off the cubic's overshoot, which would take a level sea below 0.
        let [lowest, highest] = if survey.is_exact && has_data { survey.extremes } else { [f32::MIN, f32::MAX] };
        let mut heights: Vec<_> = pixels.iter().map(|pixel| math::clamp(pixel.value, lowest, highest)).collect();
        let void_height = self.options.import.void_height.map(|height| height as f32);
        let has_holes = survey.missing > 0.0;
        // A map that the data covers to the very edge is left as it is, though the support halves there.
        let share = |pixel: &FilteredPixel| if has_holes || pixel.cover < 0.5 { presence(pixel) } else { 1.0 };
        if pixels.iter().any(|pixel| share(pixel) < 1.0) {
            let fill = match &survey.fill {
                Some(fill) => Resampler::between(cx.simd(), &fill.grid, &cx.grid().window(rect), Wrap::default())
                    .to_vec(&fill.view()),
                None => vec![void_height.unwrap_or(0.0); pixels.len()],
            };
            for ((height, pixel), fill) in heights.iter_mut().zip(pixels).zip(fill) {
                let fill = if void_height.is_some() { fill } else { math::clamp(fill, lowest, highest) };
                *height = if share(pixel) < 1.0 { math::lerp(fill, *height, share(pixel)) } else { *height };
            }
        }
        let extremes = match void_height.filter(|_| has_holes) {
            Some(height) => [survey.extremes[0].min(height), survey.extremes[1].max(height)],
            None => survey.extremes,
        };
        let usual = (0.0, mosaic.tiles[0].picture_white.unwrap_or(cx.height()));
        let (low, high) = self.options.import.range.map_or(usual, |range| range.ends(extremes));
        let per_metre = if high == low { 1.0 } else { (high - low).recip() };
        let scale = |height: f32| math::clamp(((f64::from(height) - low) * per_metre) as f32, f32::MIN, f32::MAX);
        heights.into_iter().map(scale).collect()
    }
}

/// How much of a pixel is data rather than fill: all of it, up to the data's very edge.
fn presence(pixel: &FilteredPixel) -> f32 {
    math::smoothstep(0.0, 0.5, pixel.support)
}

/// Where two layers meet, their shares may fall short of 1 by rounding.
fn valid(pixel: &FilteredPixel) -> f32 {
    if pixel.cover > 0.998 { 1.0 } else { pixel.cover }
}

/// The pixels of `map` that are nearest to those of `window`.
fn nearest_on(map: Rect, window: Rect) -> Rect {
    let nearest = |pixels: Range<i64>, limits: Range<i64>| {
        pixels.start.clamp(limits.start, limits.end - 1)..pixels.end.clamp(limits.start + 1, limits.end)
    };
    Rect::spanning(nearest(window.columns(), map.columns()), nearest(window.rows(), map.rows()))
}

/// Writes the `values` of `within` to `piece`, repeating their edge where that reaches past the map.
fn spread(values: &[f32], within: Rect, piece: Rect, channels: Range<usize>, out: &mut ViewMut) {
    let corner = out.rect();
    for row in piece.rows() {
        let values =
            &values[(row - within.y).clamp(0, within.height as i64 - 1) as usize * within.width..][..within.width];
        for channel in channels.clone() {
            let out = &mut out.channel_row(channel, (row - corner.y) as usize)[(piece.x - corner.x) as usize..]
                [..piece.width];
            if piece.columns() == within.columns() {
                out.copy_from_slice(values);
                continue;
            }
            for (out, column) in out.iter_mut().zip(piece.columns()) {
                *out = values[(column - within.x).clamp(0, within.width as i64 - 1) as usize];
            }
        }
    }
}
