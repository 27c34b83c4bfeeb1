//! Streams and gullies as curves, which stay unbroken however far they are enlarged.

use super::pattern::signed;
use super::stencil::{inlined, length};
use landloom_core::pyramid::BLOCK;
use landloom_core::random::scramble;
use landloom_core::{Rect, math};

/// One reach of a channel: a cubic Hermite curve. Positions are in cells of its level, with cell centres at halves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChannelReach {
    pub ends: [[f64; 2]; 2],
    pub tangents: [[f32; 2]; 2],
    /// The bed's height at each end in metres. A gully has none, and only lowers the ground that it finds.
    pub bed: Option<[f32; 2]>,
    /// The steepness of its sides at each end, over that of the ground.
    pub incision: [f32; 2],
    /// The square root of the area that drains through each end, in metres.
    pub catchment: [f32; 2],
    /// How far it swings sideways when it is halved, as a share of its length.
    pub sinuosity: f32,
    /// Its bed's depth at each end, against the usual for its catchment.
    pub depth: [f32; 2],
    /// How many times the ground has been enlarged since it was cut.
    pub age: u8,
    pub bits: u32,
}

/// Half a bed's width over the square root of its catchment: 7 m wide for a square kilometre.
pub const HALF_WIDTH: f32 = 0.0035;
/// How many cells from the edge of its bed a channel shapes the ground.
pub const BANK: f32 = 2.6;

/// How far a stream's bed lies below its banks, in metres: 2 m for a square kilometre.
#[inline(always)]
pub fn bed_depth(catchment: f32) -> f32 {
    math::min(0.065 * catchment.sqrt(), 0.004 * catchment)
}

#[inline(always)]
fn halves([from, to]: [f32; 2]) -> [[f32; 2]; 2] {
    let middle = 0.5 * (from + to);
    [[from, middle], [middle, to]]
}

impl ChannelReach {
    #[inline(always)]
    pub fn chord(&self) -> [f32; 2] {
        [(self.ends[1][0] - self.ends[0][0]) as f32, (self.ends[1][1] - self.ends[0][1]) as f32]
    }

    /// Whether it is marked enough for finer levels to keep.
    #[inline(always)]
    pub fn is_lasting(&self) -> bool {
        self.bed.is_some() || self.incision[1] > 0.08
    }

    /// Half of the bed's greatest width, in cells of `cell` metres.
    #[inline(always)]
    pub fn half_width(&self, cell: f32) -> f32 {
        math::max(self.catchment[0], self.catchment[1]) * (HALF_WIDTH / cell)
    }

    /// How far from its start, along either axis, it and all that it will be divided into have any effect.
    #[inline(always)]
    pub fn extent(&self, cell: f32) -> f64 {
        let [x, y] = self.chord();
        f64::from(1.5 * (x.abs() + y.abs()) + self.half_width(cell) + BANK + 1.0)
    }

    /// With its ends on the next level, and the cells between them there.
    #[inline(always)]
    fn doubled(&self) -> (Self, f32) {
        let twice = |[x, y]: [f64; 2]| [2.0 * x, 2.0 * y];
        let whole = Self { ends: [twice(self.ends[0]), twice(self.ends[1])], age: self.age.saturating_add(1), ..*self };
        (whole, length(whole.chord()))
    }

    /// Whether it is long enough for its width to be halved on the next level, whose cells are `cell` metres.
    #[inline(always)]
    pub fn divides(&self, cell: f32) -> bool {
        self.doubled().1 >= math::max(2.5, 0.3 * (2.0 * self.half_width(cell)))
    }

    /// The same reach on the next level.
    #[inline(always)]
    pub fn enlarged(&self) -> Self {
        let [first, last] = self.tangents;
        Self { tangents: [[2.0 * first[0], 2.0 * first[1]], [2.0 * last[0], 2.0 * last[1]]], ..self.doubled().0 }
    }

    /// Its two halves there.
    #[inline(always)]
    pub fn halved(&self, cell: f32) -> [Self; 2] {
        let (whole, length) = self.doubled();
        let ([x, y], ends, [first, last]) = (whole.chord(), whole.ends, self.tangents);
        let width = 2.0 * self.half_width(cell);
        // A stream makes no bend that is shorter than a few of its widths.
        let swing = self.sinuosity * signed(self.bits, 0) * math::saturate(length / (4.0 * width) - 0.5);
        let middle = [
            ends[0][0] + f64::from(0.5 * x + 0.25 * (first[0] - last[0]) - swing * y),
            ends[0][1] + f64::from(0.5 * y + 0.25 * (first[1] - last[1]) + swing * x),
        ];
        let tangent = [0.75 * x - 0.25 * (first[0] + last[0]), 0.75 * y - 0.25 * (first[1] + last[1])];
        let half = inlined(
            #[inline(always)]
            |half: usize| Self {
                ends: [[ends[0], middle], [middle, ends[1]]][half],
                tangents: [[first, tangent], [tangent, last]][half],
                bed: self.bed.map(|bed| halves(bed)[half]),
                incision: halves(self.incision)[half],
                depth: halves(self.depth)[half],
                catchment: halves(self.catchment)[half],
                bits: scramble(self.bits.wrapping_add(half as u32 + 1)),
                ..whole
            },
        );
        [half(0), half(1)]
    }
}

/// A rectangle of cells, as reaches are measured against it.
#[derive(Clone, Copy)]
pub struct ReachArea {
    low: [f64; 2],
    /// Just inside its far sides.
    high: [f64; 2],
    /// In metres.
    cell: f32,
}

impl ReachArea {
    #[inline(always)]
    pub fn new(rect: Rect, cell: f32) -> Self {
        let high = [rect.columns().end as f64 - 1e-3, rect.rows().end as f64 - 1e-3];
        Self { low: [rect.x as f64, rect.y as f64], high, cell }
    }

    /// Its point that is nearest to a reach's start.
    #[inline(always)]
    fn contact(self, reach: &ChannelReach) -> [f64; 2] {
        let [x, y] = reach.ends[0];
        let smaller = |a: f64, b: f64| if a < b { a } else { b };
        [smaller(math::larger(x, self.low[0]), self.high[0]), smaller(math::larger(y, self.low[1]), self.high[1])]
    }

    /// Whether a reach extends to it.
    #[inline(always)]
    pub fn meets(self, reach: &ChannelReach) -> bool {
        let ([x, y], near) = (reach.ends[0], self.contact(reach));
        math::larger((x - near[0]).abs(), (y - near[1]).abs()) <= reach.extent(self.cell)
    }

    /// A reach near a border is in both blocks, and the one that holds its contact gives it.
    #[inline(always)]
    pub fn takes(self, reach: &ChannelReach, block: Rect) -> bool {
        let [x, y] = self.contact(reach);
        let is_within = |at: f64, first: i64| (at >= first as f64) & (at < (first + BLOCK as i64) as f64);
        self.meets(reach) & is_within(x, block.x) & is_within(y, block.y)
    }
}
