//! The working state of one row of pixels.

use landloom_core::math;

/// One row of pixels while it is being carved.
pub struct CarvedRow {
    /// The way uphill, east and south. Once started, the bare hillside's has length 1.
    pub uphill: [Vec<f32>; 2],
    /// The bare hillside's rise over the distance at which its slope is measured.
    pub steepness: Vec<f32>,
    /// The depth so far, over `steepness`.
    pub depth: Vec<f32>,
    /// How much room larger gullies leave: none on their ribs and beds, which must stay unbroken.
    pub room: Vec<f32>,
    /// For the octave at work: the unit way along the contour, and the cosine and sine of its waves' phase.
    pub across: [Vec<f32>; 2],
    pub waves: [Vec<f32>; 2],
}

impl CarvedRow {
    pub fn new(width: usize) -> Self {
        let zeros = || vec![0.0; width];
        let pair = || [zeros(), zeros()];
        Self { uphill: pair(), steepness: zeros(), depth: zeros(), room: zeros(), across: pair(), waves: pair() }
    }

    #[inline(always)]
    pub fn start(&mut self) {
        let [east, south] = &mut self.uphill;
        for ((east, south), steepness) in east.iter_mut().zip(south).zip(&mut self.steepness) {
            let (x, y) = (f64::from(*east), f64::from(*south));
            *steepness = (x * x + y * y).sqrt() as f32;
            let length = math::max(*steepness, f32::MIN_POSITIVE);
            (*east, *south) = (*east / length, *south / length);
        }
        self.depth.fill(0.0);
        self.room.fill(1.0);
    }

    /// Writes the carved ground, or the depth removed.
    #[inline(always)]
    pub fn cut(&self, input: &[f32], strength: &[f32], mask: &[f32], wants_wear: bool, out: &mut [f32]) {
        let depths = self.depth.iter().zip(&self.steepness).zip(strength).zip(mask);
        for ((out, input), (((depth, steepness), strength), &mask)) in out.iter_mut().zip(input).zip(depths) {
            let wear = depth * steepness * strength * math::saturate(mask);
            *out = if wants_wear { wear } else { input - wear };
        }
    }
}
