//! Where the camera stands, and how its picture is cut into upright slices of the world.
//!
//! Every upright plane through the camera shows as a straight line in the picture. The renderer
//! walks along such slices, so one profile of the ground serves a whole line of pixels.

use super::lanes::Lanes;
use super::terrain::ExtendedTerrain;
use super::vector::{Vec3, vector};
use fearless_simd::Simd;

/// How far below the middle of the picture the target lies, as a share of its height.
const TARGET_DROP: f32 = 0.09;

/// The shortest distance from the camera to its target.
const NEAREST: f32 = 2e-3;

/// The node's camera fields, in the renderer's units.
pub(super) struct Framing {
    pub mount: CameraMount,
    pub target: Option<Vec3>,
    pub fov: f32,
    pub size: [usize; 2],
}

#[derive(Clone, Copy)]
pub(super) enum CameraMount {
    /// Somewhere about the target.
    Orbit { heading: Option<f32>, pitch: f32, distance: Option<f32> },
    /// Its z is the height above the ground.
    At(Vec3),
}

pub(super) struct Camera {
    pub position: Vec3,
    pub target: Vec3,
    /// Level, of length one.
    pub forward: Vec3,
    pub right: Vec3,
    pub width: usize,
    pub height: usize,
    /// The side of a pixel on a screen at distance one.
    pub pixel: f32,
    /// The height on that screen of the picture's top edge.
    top: f32,
    tilt_sin: f32,
    tilt_cos: f32,
    level_within: f32,
    curve: f32,
    /// The distance to the horizon, and its slope below level.
    pub horizon: f32,
    pub dip: f32,
}

impl Camera {
    pub fn new(framing: &Framing, terrain: &ExtendedTerrain) -> Self {
        let [width, height] = framing.size;
        let pixel = 2.0 * libm::tanf(framing.fov.to_radians() / 2.0) / width.max(height) as f32;
        let (half_width, half_height) = (0.5 * pixel * width as f32, 0.5 * pixel * height as f32);
        let (centre, span) = subject(terrain);
        let target = framing.target.map_or(centre, |place| Vec3 { z: terrain.top(place), ..place });
        let fitted = 0.5 * span / half_width.max(0.5 * half_height);
        let (position, forward, pitch) = framing.mount.place(terrain, target, fitted);

        // Slices converge on the points under and over the camera. To keep those out of the picture
        // the camera tilts only so far, and makes up the rest by shifting its lens.
        let drop = 2.0 * TARGET_DROP * half_height;
        let top_for = |tilt: f32| half_height + drop - libm::tanf(pitch - tilt);
        let converges = |tilt: f32| {
            let depth = |y: f32| libm::cosf(tilt) + y * libm::sinf(tilt);
            let (top, bottom) = (depth(top_for(tilt)), depth(top_for(tilt) - 2.0 * half_height));
            top.min(bottom) <= 0.3 * top.max(bottom)
        };
        let mut tilt = pitch - libm::atanf(drop);
        while converges(tilt) {
            tilt *= 0.98;
        }

        // The world is level as far as the back of the map, and then curves away. That gives a
        // skyline of whole ridges in place of ever smaller copies.
        let middle = vector(0.5 * terrain.map.width, 0.5 * terrain.map.depth, position.z);
        let level_within = (middle - position).length() + 0.7;
        let horizon = 2.8 * level_within;
        let eye = (position.z - centre.z).clamp(0.02, 0.5 * level_within);
        let curve = eye / (horizon * horizon - level_within * level_within);
        let dip = 2.0 * curve * (horizon - level_within);
        let (tilt_sin, tilt_cos) = libm::sincosf(tilt);
        let right = vector(-forward.y, forward.x, 0.0);
        let top = top_for(tilt);
        Self {
            position,
            target,
            forward,
            right,
            width,
            height,
            pixel,
            top,
            tilt_sin,
            tilt_cos,
            level_within,
            curve,
            horizon,
            dip,
        }
    }

    /// The compass direction in which it looks.
    pub fn heading(&self) -> f32 {
        libm::atan2f(self.forward.x, -self.forward.y).to_degrees()
    }

    /// The distance to the target.
    pub fn range(&self) -> f32 {
        (self.target - self.position).length().max(NEAREST)
    }

    /// How far the world has curved away at a level distance from the camera.
    #[inline(always)]
    pub fn fall<S: Simd>(&self, distance: Lanes<S>) -> Lanes<S> {
        (distance - self.level_within).at_least(0.0).squared() * self.curve
    }

    /// How far forward the rays of a row go on their way to the screen. Rows count from the top.
    #[inline(always)]
    pub fn depth(&self, row: f32) -> f32 {
        self.tilt_cos + (self.top - row * self.pixel) * self.tilt_sin
    }

    /// How much the rays of a row climb for each unit that they go forward.
    #[inline(always)]
    pub fn climb(&self, row: f32) -> f32 {
        ((self.top - row * self.pixel) * self.tilt_cos - self.tilt_sin) / self.depth(row)
    }
}

impl CameraMount {
    /// The camera's position, the level direction it looks in, and how far it looks down, in radians.
    fn place(self, terrain: &ExtendedTerrain, target: Vec3, fitted: f32) -> (Vec3, Vec3, f32) {
        match self {
            Self::At(place) => {
                let position = Vec3 { z: terrain.top(place) + place.z.max(2e-4), ..place };
                let Vec3 { x, y, z } = target - position;
                let pitch = libm::atan2f(-z, libm::hypotf(x, y)).clamp(-1.2, 1.2);
                (position, Vec3::bearing(libm::atan2f(x, 0.0 - y).to_degrees()), pitch)
            }
            Self::Orbit { heading, pitch, distance } => {
                // A camera that the user placed need only be out of the ground; otherwise it also
                // rises over the hills just before it.
                let (reach, clearance) = if distance.is_some() { (0.0, 0.01) } else { (0.3, 0.05) };
                let distance = distance.unwrap_or(fitted).max(NEAREST);
                let forward = heading.map_or_else(|| open_view(terrain, target, distance), Vec3::bearing);
                let (sin, cos) = libm::sincosf(pitch.to_radians());
                let mut position = target + (vector(0.0, 0.0, sin) - forward * cos) * distance;
                for step in 0..=16 {
                    let ahead = position + forward * (distance * reach * step as f32 / 16.0);
                    position.z = position.z.max(terrain.top(ahead) + clearance * distance);
                }
                (position, forward, libm::atan2f(position.z - target.z, distance * cos).min(1.23))
            }
        }
    }
}

/// The direction in which the target is seen over the lowest ground, with the highest behind it.
fn open_view(terrain: &ExtendedTerrain, target: Vec3, distance: f32) -> Vec3 {
    let steps: Vec<f32> = (0..32).map(|step| distance * (step as f32 / 32.0 - 0.7)).collect();
    let merit = |forward: Vec3| {
        let across = vector(-forward.y, forward.x, 0.0) * (0.08 * distance);
        let lines = (-2..=2).map(|line| terrain.profile(target + across * line as f32, forward, &steps));
        lines
            .map(|line| line.tops().zip(&steps).map(|(top, step)| top * (step + 0.215 * distance)).sum::<f32>())
            .sum::<f32>()
    };
    let views = (0..24).map(|turn| Vec3::bearing(15.0 * turn as f32 + 7.0)).map(|forward| (merit(forward), forward));
    views.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vec3::bearing(0.0), |(_, forward)| forward)
}

/// The middle of the dry land, or of the map, and the width that the picture should show around it.
fn subject(terrain: &ExtendedTerrain) -> (Vec3, f32) {
    const SAMPLES: usize = 48;
    let (width, depth) = (terrain.map.width, terrain.map.depth);
    let shares: Vec<f32> = (0..SAMPLES).map(|i| (i as f32 + 0.5) / SAMPLES as f32).collect();
    let (mut all, mut land) = (Vec::new(), Vec::new());
    for y in shares.iter().map(|share| share * depth) {
        let profile = terrain.profile(vector(0.0, y, 0.0), vector(width, 0.0, 0.0), &shares);
        for ((share, &ground), &water) in shares.iter().zip(&profile.ground).zip(&profile.water) {
            let point = vector(share * width, y, ground.max(water));
            all.push(point);
            land.extend((ground >= water).then_some(point));
        }
    }
    let mean =
        |points: &[Vec3]| points.iter().fold(Vec3::default(), |sum: Vec3, &p| sum + p) * (1.0 / points.len() as f32);
    if terrain.endless || land.is_empty() {
        let centre = mean(&all);
        let span = 0.9 * (width * depth).sqrt().max(0.4);
        return (centre, span.max(4.0 * (terrain.map.highest - centre.z)));
    }
    let centre = mean(&land);
    let radius = land.iter().map(|&point| (point - centre).length()).fold(0.0, f32::max);
    (centre, (2.3 * radius).clamp(0.2, 1.25).max(4.0 * (terrain.map.highest - centre.z)))
}
