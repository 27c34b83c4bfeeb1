//! The sun, the sky, its clouds and the haze between the camera and the land.

use super::lanes::Lanes;
use super::texture::Texture;
use super::tiled_noise::TiledNoise;
use super::vector::{Vec3, Vec3Lanes, grey, vector};
use fearless_simd::Simd;
use landloom_core::math::smoothstep;
use landloom_core::{Context, Result, choice};

/// How much of each colour the air scatters, relative to green.
const SCATTER: Vec3 = vector(0.74, 1.0, 1.42);

choice! {
    pub enum SkyKind { Day, Space }
}

pub(super) struct Sky {
    pub kind: SkyKind,
    /// The direction of the sun.
    pub sun: Vec3,
    /// The light on a white surface that faces the sun.
    pub sunlight: Vec3,
    /// The light on a level white surface in the shade.
    pub skylight: Vec3,
    zenith: Vec3,
    horizon: Vec3,
    glow: Vec3,
    /// How far below level the horizon lies.
    dip: f32,
    cover: f32,
    clouds: Texture<2>,
    billows: Texture<4>,
}

impl Sky {
    pub fn new(cx: &Context, azimuth: f32, altitude: f32, cover: f32, dip: f32, seed: u64) -> Result<Self> {
        let (sin, cos) = libm::sincosf(altitude.to_radians());
        // A low sun shines through more air, which takes the blue out of it.
        let through = |depth: f32| libm::expf(-depth / (sin + 0.06));
        let tint = vector(through(0.01), through(0.095), through(0.23));
        let day = smoothstep(-0.05, 0.36, sin);
        // Raise the exposure as the light on level ground falls.
        let exposure = 1.0 / (0.22 + 1.4 * sin).sqrt();
        Ok(Self {
            kind: SkyKind::Day,
            sun: Vec3::bearing(azimuth) * cos + vector(0.0, 0.0, sin),
            sunlight: tint * (3.4 * exposure),
            skylight: vector(0.3, 0.39, 0.66).mix(vector(0.28, 0.44, 0.78), day),
            zenith: vector(0.02, 0.09, 0.22).mix(vector(0.025, 0.16, 0.46), day),
            horizon: vector(0.56, 0.44, 0.36).mix(vector(0.72, 0.85, 1.0), day),
            glow: tint * vector(1.0, 0.85, 0.6) * (1.6 - day),
            dip,
            cover,
            clouds: TiledNoise { cells: 4, octaves: 4, gain: 0.5, folded: false }.tile(cx, seed)?,
            billows: TiledNoise { cells: 16, octaves: 4, gain: 0.55, folded: true }.bumps(cx, seed)?,
        })
    }

    /// The same sun with no air: white at any altitude, in a black sky.
    #[must_use]
    pub fn airless(self) -> Self {
        let black = grey(0.0);
        Self {
            kind: SkyKind::Space,
            sunlight: vector(1.0, 0.98, 0.95) * (3.4 / (0.1 + 1.6 * self.sun.z).sqrt()),
            // Starlight and planetshine, so that ground in shadow can be told from the sky.
            skylight: vector(0.02, 0.024, 0.034),
            zenith: black,
            horizon: black,
            glow: black,
            cover: 0.0,
            ..self
        }
    }

    /// The share of the sun that shows when its middle is `clearance` radians above the skyline.
    #[inline(always)]
    pub fn sun_above<S: Simd>(&self, clearance: Lanes<S>) -> Lanes<S> {
        match self.kind {
            // Air spreads the light around the sun.
            SkyKind::Day => clearance.ramp(-0.04, 0.02),
            SkyKind::Space => clearance.ramp(-0.012, 0.0),
        }
    }

    /// The cloudless sky. Directions have length one.
    #[inline(always)]
    pub fn clear<S: Simd>(&self, direction: Vec3Lanes<S>) -> Vec3Lanes<S> {
        let rise = direction.z + self.dip;
        let low = (rise * 13.0).decay() * 0.55 + (rise * 3.5).decay() * 0.45;
        // Haze throws light forwards, so the sky brightens around the sun.
        let away = (1.0 - direction.dot(self.sun)).at_least(0.0);
        let glow = (away * 2.2).decay() * (0.03 + 0.9 * low * low) + 0.004 / (away + 0.006);
        low.mix(self.zenith, self.horizon) + self.glow * glow
    }

    /// The sky with the sun and the clouds, which are built up from `layers` level slices.
    /// `phase`, from 0 to 1, shifts the slices; unless it varies between rays they show as bands.
    #[inline(always)]
    pub fn radiance<S: Simd>(&self, direction: Vec3Lanes<S>, layers: usize, phase: Lanes<S>) -> Vec3Lanes<S> {
        let away = 1.0 - direction.dot(self.sun);
        let clear = self.clear(direction) + self.sunlight * (8.0 * away.ramp(9e-5, 4e-5));
        if self.cover == 0.0 {
            return clear;
        }
        let rise = (direction.z + self.dip).at_least(0.0);
        // Billows are laid on the dome of the sky, where perspective does not flatten them.
        let dome = direction * (2.6 / (1.0 + rise));
        let [billow_x, billow_y, billow, wisp] = self.billows.tiled(dome.x, dome.y);
        let relief = billow * 0.5 - (billow_x * self.sun.x + billow_y * self.sun.y) * 0.35;
        let base = direction * (0.27 / (rise * (1.0 - 0.035 * wisp) + 0.06));
        let shade = self.horizon * 0.34 + self.zenith * 0.4;
        let sunlit = self.sunlight * (0.56 + 0.7 * (away * 5.0).decay());
        let (step, bias) = (1.0 / layers as f32, (self.cover - 0.58) * 0.7);
        let (mut light, mut through) = (rise.splat(0.0), rise.splat(1.0));
        for layer in 0..layers {
            let up = (phase + layer as f32) * step;
            let point = base * (1.0 + 0.15 * up);
            // Clouds have flat bases and narrow towards their tops.
            let mass = self.clouds.tiled(point.x, point.y)[0] + bias - 0.26 * up * up + billow * (0.05 + 0.12 * up);
            if !mass.any_positive() {
                continue;
            }
            let opacity = 1.0 - (mass.ramp(0.0, 0.14) * (13.0 * step).min(1.2)).decay();
            let sunward = point + self.sun * 0.025;
            let shelter = self.clouds.tiled(sunward.x, sunward.y)[0] + (bias + 0.16) - 0.26 * up.sqrt();
            light = light + through * opacity * (shelter * 9.0 - relief).decay();
            through = through * (1.0 - opacity);
        }
        // Far clouds sink into the haze.
        let seen = rise.ramp(0.0, 0.13);
        let cloud = shade * (1.0 - through) + sunlit * light;
        clear * (1.0 - seen * (1.0 - through)) + cloud * seen
    }

    /// The share of sunlight that the clouds let through to a point of the ground.
    #[inline(always)]
    pub fn cloud_light<S: Simd>(&self, point: Vec3Lanes<S>, subject: Vec3) -> Lanes<S> {
        // Clouds are thinned over the subject, so that it is sunlit.
        let offset = point - subject;
        let gap = 0.25 * offset.dot(offset).ramp(0.16, 0.0);
        let mass = self.clouds.tiled(point.x * 0.7, point.y * 0.7)[1] + (self.cover - 0.58) * 0.7 - gap;
        1.0 - mass.ramp(0.0, 0.16) * (self.cover * 7.0).min(0.72)
    }

    /// A colour as it looks through `depth` optical depths of air.
    #[inline(always)]
    pub fn veil<S: Simd>(&self, color: Vec3Lanes<S>, direction: Vec3Lanes<S>, depth: Lanes<S>) -> Vec3Lanes<S> {
        let through = (SCATTER * depth).decay();
        // Thin air is blue; only a great depth of it takes on the pale colour of the horizon.
        let air = self.clear(direction) * through.y.mix(grey(1.0), vector(0.4, 0.5, 0.62));
        color * through + air * (grey(1.0) - through)
    }
}
