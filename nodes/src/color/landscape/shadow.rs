//! Cast shadows, as the height of the horizon towards the sun from every point of the world.
//!
//! The grid's rows run along the light, so one sweep finds a row's horizons. Its cells grow with
//! distance from the middle of the view, which lets one grid cover the whole world.

use super::camera::Camera;
use super::lanes::{Lanes, WIDEST};
use super::terrain::ExtendedTerrain;
use super::texture::Texture;
use super::vector::{Vec3, Vec3Lanes, vector};
use fearless_simd::Simd;
use landloom_core::{Context, Result};

pub(super) struct Shadows {
    /// The tangent of the horizon's angle.
    horizons: Texture<1>,
    side: f32,
    centre: Vec3,
    along: Vec3,
    across: Vec3,
    /// Half the rows, and half the columns, lie within this distance of the centre.
    focus: f32,
}

impl Shadows {
    pub fn new(
        cx: &Context,
        terrain: &ExtendedTerrain,
        camera: &Camera,
        sun_azimuth: f32,
        side: usize,
    ) -> Result<Self> {
        let (centre, focus) = (camera.target.mix(camera.position, 0.25), (0.55 * camera.range()).clamp(0.02, 1.0));
        let side = side.next_multiple_of(WIDEST);
        let along = Vec3::bearing(sun_azimuth) * -1.0;
        let across = vector(along.y, -along.x, 0.0);
        let offsets: Vec<f32> = (0..side)
            .map(|i| (2 * i + 1) as f32 / side as f32 - 1.0)
            .map(|squeezed| focus * squeezed / (1.0 - squeezed.abs()))
            .collect();
        let horizons = Texture::by_rows(cx, [side; 2], |row, horizons| {
            let profile = terrain.profile(centre + across * offsets[row], along, &offsets);
            sweep(offsets.iter().copied().zip(profile.tops()), horizons.as_flattened_mut());
        })?;
        Ok(Self { horizons, side: side as f32, centre, along, across, focus })
    }

    /// The tangent of the angle that the sun must clear to shine on a point of the ground.
    #[inline(always)]
    pub fn horizon<S: Simd>(&self, point: Vec3Lanes<S>) -> Lanes<S> {
        let offset = point - self.centre;
        self.horizons.at(self.cell(offset.dot(self.along)), self.cell(offset.dot(self.across)))[0]
    }

    #[inline(always)]
    fn cell<S: Simd>(&self, offset: Lanes<S>) -> Lanes<S> {
        (offset / (offset.abs() + self.focus) + 1.0) * (0.5 * self.side) - 0.5
    }
}

/// For each (position, height), the steepest slope up to an earlier one, which lies on the upper
/// hull of those before.
pub(super) fn sweep(points: impl Iterator<Item = (f32, f32)>, horizons: &mut [f32]) {
    let mut hull: Vec<(f32, f32)> = Vec::with_capacity(horizons.len());
    for ((position, height), horizon) in points.zip(horizons) {
        let offset = |(at, top): (f32, f32)| (position - at, top - height);
        while let [.., farther, nearer] = hull[..] {
            let ((far, far_rise), (near, near_rise)) = (offset(farther), offset(nearer));
            if far_rise * near < near_rise * far {
                break;
            }
            hull.pop();
        }
        *horizon = hull.last().map_or(0.0, |&peak| offset(peak).1 / offset(peak).0);
        hull.push((position, height));
    }
}
