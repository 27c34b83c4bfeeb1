//! What the `river` mask says about the water at each cell.

use super::lanes::Lanes;
use super::texture::Texture;
use fearless_simd::Simd;
use landloom_core::math::{saturate, smoothstep};
use landloom_core::{Context, Result, View};

/// Shares from 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct RiverWater<S: Simd> {
    /// Whether any water here is a river's. It reaches a cell into the banks.
    pub fresh: Lanes<S>,
    /// The mask itself, where the river is too few cells wide for its shores to be found from heights.
    pub narrow: Lanes<S>,
    /// Whether it falls steeply enough to foam.
    pub rapids: Lanes<S>,
}

pub(super) struct RiverTexture(Texture<4>);

impl RiverTexture {
    /// `rise` is the slope of water that falls by 1 over a cell.
    pub fn new(cx: &Context, mask: &View, water: &View, rise: f32) -> Result<Self> {
        let size @ [columns, rows] = [mask.rect().width, mask.rect().height];
        let mask: Vec<_> = mask.rows().collect();
        let water: Vec<_> = water.rows().collect();
        let around =
            |cell: usize, radius: usize, count: usize| cell.saturating_sub(radius)..(cell + radius + 1).min(count);
        let texture = Texture::by_rows(cx, size, |y, texels| {
            texels.fill([-1.0; 4]);
            let is_near: Vec<bool> = (0..columns).map(|x| around(y, 1, rows).any(|row| mask[row][x] > 0.0)).collect();
            for x in (0..columns).filter(|&x| is_near[around(x, 1, columns)].contains(&true)) {
                let cells = |radius: usize| {
                    around(y, radius, rows)
                        .flat_map(move |row| around(x, radius, columns).map(move |column| [column, row]))
                };
                let cover = |[column, row]: [usize; 2]| saturate(mask[row][column]);
                let fresh = saturate(2.0 * cells(1).map(cover).fold(0.0, f32::max));
                let narrow = cover([x, y]) * smoothstep(22.0, 15.0, cells(3).map(cover).sum());
                let levels = cells(1).filter(|&cell| cover(cell) > 0.5).map(|[column, row]| water[row][column]);
                let [low, high] =
                    levels.fold([f32::MAX, f32::MIN], |[low, high], level| [low.min(level), high.max(level)]);
                let rapids = if high > low { smoothstep(0.04, 0.45, 0.45 * (high - low) * rise) } else { 0.0 };
                texels[x] = [fresh, narrow, rapids, 0.0].map(|share| 2.0 * share - 1.0);
            }
        })?;
        Ok(Self(texture))
    }

    /// At a position counted in cells from the middle of the first.
    #[inline(always)]
    pub fn at<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> RiverWater<S> {
        let [fresh, narrow, rapids, _] = self.0.at(x, y);
        RiverWater { fresh: (fresh + 1.0) * 0.5, narrow: (narrow + 1.0) * 0.5, rapids: (rapids + 1.0) * 0.5 }
    }
}
