//! Which segments of the rivers can be the nearest in each block of a tile.

use super::channel::{BLOCK, ChannelBlock, ChannelSegment, RADIUS, RiverChannels, blend_range};
use landloom_core::math::{max, min};
use landloom_core::segment_index::project;
use landloom_core::simd::{LANES, dispatch};
use landloom_core::{Context, Rect};

/// The most segments that are listed for one tile.
const MOST_LISTED: usize = 1 << 14;

/// The segments that can count in a tile of whole blocks.
pub(super) struct TileSegments<'a> {
    channels: &'a RiverChannels,
    cx: &'a Context<'a>,
    tile: Rect,
    /// Absent if they are too many, and are looked up again whenever they are wanted.
    listed: Option<Vec<ChannelSegment>>,
    outlines: Vec<OutlineBatch>,
}

/// The ends, half-widths and reaches of some segments, field by field so that their offsets are bounded in vectors.
struct OutlineBatch {
    ends: [[f64; LANES]; 4],
    sizes: [[f32; LANES]; 4],
}

impl<'a> TileSegments<'a> {
    /// The most that one takes, with what measuring a block does.
    pub const BYTES: u64 = 4 << 20;

    pub fn new(channels: &'a RiverChannels, cx: &'a Context<'a>, tile: Rect) -> Self {
        let listed: Vec<_> = channels.near(cx, tile).take(MOST_LISTED).collect();
        let listed = (listed.len() < MOST_LISTED).then_some(listed);
        let outlines = listed.iter().flat_map(|listed| listed.chunks(LANES)).map(OutlineBatch::new).collect();
        Self { channels, cx, tile, listed, outlines }
    }

    pub fn is_empty(&self) -> bool {
        self.listed.as_ref().is_some_and(Vec::is_empty)
    }

    /// None if no river reaches the block.
    pub fn measure(&self, block: Rect) -> Option<ChannelBlock> {
        if self.is_empty() {
            return None;
        }
        let middle = [block.x, block.y].map(|first| first as f64 + 0.5 * (BLOCK - 1) as f64);
        let Some(segments) = &self.listed else {
            let segments = || self.channels.near(self.cx, self.tile);
            let limit = counted_offset(segments().map(|segment| segment.offsets(middle)).fold([1.0; 2], lesser))?;
            let counted = || segments().filter(|segment| segment.offsets(middle)[0] <= limit);
            return Some(ChannelBlock::blend(counted, block));
        };
        dispatch!(self.cx.simd(), _ => {
            let mut nearest = Vec::with_capacity(self.outlines.len());
            let mut lowest = [[1.0; LANES]; 2];
            for batch in &self.outlines {
                let [least, greatest] = batch.offsets(middle);
                for lane in 0..LANES {
                    [lowest[0][lane], lowest[1][lane]] =
                        lesser([lowest[0][lane], lowest[1][lane]], [least[lane], greatest[lane]]);
                }
                nearest.push(least);
            }
            let limit = counted_offset(lowest.map(|lanes| lanes.into_iter().fold(1.0, min)))?;
            let counted = segments.iter().zip(nearest.as_flattened()).filter(|(_, least)| **least <= limit);
            let counted: Vec<_> = counted.map(|(segment, _)| segment).collect();
            Some(ChannelBlock::blend(|| counted.iter().copied(), block))
        })
    }
}

#[inline(always)]
fn lesser(a: [f32; 2], b: [f32; 2]) -> [f32; 2] {
    [min(a[0], b[0]), min(a[1], b[1])]
}

/// The greatest offset at which a segment can count in a block, from the lowest of all segments' least and greatest
/// offsets, up to 1. None if all are out of reach.
fn counted_offset([nearest, sure]: [f32; 2]) -> Option<f32> {
    (nearest < 1.0).then(|| max(sure + blend_range(sure), 0.0))
}

/// The least and the greatest offset from a segment of any pixel in the block about `middle`.
#[inline(always)]
fn offsets(ends: [[f64; 2]; 2], half_width: [f32; 2], [a, b]: [f32; 2], middle: [f64; 2]) -> [f32; 2] {
    let distance = project(middle, ends).1.sqrt() as f32;
    let nearest = distance - RADIUS - max(half_width[0], half_width[1]);
    let farthest = distance + RADIUS - min(half_width[0], half_width[1]);
    [min(nearest / a, nearest / b), max(farthest / a, farthest / b)]
}

impl OutlineBatch {
    /// Spare lanes repeat the last segment.
    fn new(segments: &[ChannelSegment]) -> Self {
        let mut batch = Self { ends: [[0.0; LANES]; 4], sizes: [[0.0; LANES]; 4] };
        for lane in 0..LANES {
            let ChannelSegment { ends, half_width, reach, .. } = segments[lane.min(segments.len() - 1)];
            for field in 0..4 {
                batch.ends[field][lane] = ends.as_flattened()[field];
                batch.sizes[field][lane] = [half_width, reach].as_flattened()[field];
            }
        }
        batch
    }

    #[inline(always)]
    fn offsets(&self, middle: [f64; 2]) -> [[f32; LANES]; 2] {
        let Self { ends: [x, y, east, south], sizes: [first, second, a, b] } = self;
        let [mut least, mut greatest] = [[0.0; LANES]; 2];
        for n in 0..LANES {
            [least[n], greatest[n]] =
                offsets([[x[n], y[n]], [east[n], south[n]]], [first[n], second[n]], [a[n], b[n]], middle);
        }
        [least, greatest]
    }
}

impl ChannelSegment {
    fn offsets(&self, middle: [f64; 2]) -> [f32; 2] {
        offsets(self.ends, self.half_width, self.reach, middle)
    }
}
