//! The direction in which water leaves a cell.

/// The way out of one cell. Directions count clockwise from the east, so odd ones are diagonal.
///
/// Water heads for a point between two neighbours and is shared between them (Tarboton's D-infinity).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FlowDirection(pub(super) u16);

impl FlowDirection {
    /// No neighbour is lower.
    pub(super) const PIT: Self = Self::straight(8);
    /// The water leaves the map or enters the sea.
    pub(super) const OUTLET: Self = Self::straight(9);

    #[inline(always)]
    pub(super) const fn new(main: u32, side: u32, share: u32) -> Self {
        Self((main | side << 4 | share << 8) as u16)
    }

    #[inline(always)]
    pub(super) const fn straight(direction: usize) -> Self {
        Self::new(direction as u32, direction as u32, 0)
    }

    /// The direction of the steepest neighbour.
    #[inline(always)]
    pub(super) fn main(self) -> usize {
        usize::from(self.0 & 15)
    }

    #[inline(always)]
    pub(super) fn side(self) -> usize {
        usize::from(self.0 >> 4 & 15)
    }

    /// What the main direction, if there is one, adds to a cell's number away from the seams. It vectorises.
    #[inline(always)]
    pub(super) fn step(self, width: i32) -> i32 {
        let main = self.0 & 7;
        let sign = |eighths: u16| i32::from(eighths & 7 > 4) - i32::from(eighths.wrapping_sub(1) & 7 < 3);
        sign(main + 6) - sign(main) * width
    }

    /// The places of the pits among at most 32 routes, found without a branch for each.
    #[inline(always)]
    pub(super) fn pits(routes: &[Self]) -> impl Iterator<Item = usize> + use<> {
        let mut bits =
            (0..32).zip(routes).fold(0u32, |bits, (bit, &route)| bits | u32::from(route == Self::PIT) << bit);
        std::iter::from_fn(move || {
            let place = (bits != 0).then_some(bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            place
        })
    }

    /// The part of the water that goes to the second neighbour.
    #[inline(always)]
    pub fn share(self) -> f32 {
        f32::from(self.0 >> 8) * (1.0 / 255.0)
    }

    /// The tangent of its angle to the nearest axis: 0 along an axis, 1 along a diagonal.
    #[inline(always)]
    pub fn slant(self) -> f32 {
        (f32::from(self.0 & 1) - self.share()).abs()
    }

    #[inline(always)]
    pub fn is_outlet(self) -> bool {
        self == Self::OUTLET
    }
}
