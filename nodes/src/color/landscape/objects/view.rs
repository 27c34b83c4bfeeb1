//! Trees and rocks as the rays of a slice meet them, nearest first.

use super::placement::PlacedObject;
use super::sprite::{ObjectSprites, SpriteLevel, SpriteTexel};
use crate::color::landscape::camera::Camera;
use crate::color::landscape::vector::{Vec3, vector};
use landloom_core::math::{lerp, max, saturate};

/// A ray goes no farther once less than this share of what lies behind would show.
const OPAQUE: f32 = 0.01;
const BARK: Vec3 = vector(0.11, 0.08, 0.055);
/// No model reaches farther from its axis.
const WIDEST_MODEL: f32 = 0.62;

/// An object in view.
pub struct ObjectView<'a> {
    sprite: &'a SpriteLevel<8>,
    /// Its foot: forward of the camera, to its right, and its height.
    pub distance: f32,
    aside: f32,
    foot: f32,
    size: f32,
    /// The cosine of the angle at which the camera looks down on it.
    upright: f32,
    /// The slices that cross it go between so far to the right for each unit forward.
    pub span: [f32; 2],
    albedo: Vec3,
    /// The shares of the sun that reach its foot, middle and top, and of the sky at its foot and top.
    pub sunshine: [f32; 3],
    pub open: [f32; 2],
    /// The share of its light that crosses the air, and the light that the air adds.
    pub through: Vec3,
    pub haze: Vec3,
}

impl<'a> ObjectView<'a> {
    /// Whether any of an object can be in the picture. One that the camera is inside is left out.
    pub fn may_show(object: &PlacedObject, camera: &Camera) -> bool {
        let offset = object.foot - camera.position;
        let distance = offset.dot(camera.forward);
        let depth = camera.depth(0.0).min(camera.depth(camera.height as f32));
        let half_width = (0.5 * camera.width as f32 + 3.0) * camera.pixel / depth;
        let lowest = camera.climb(camera.height as f32 + 2.0);
        distance > WIDEST_MODEL * object.size
            && offset.dot(camera.right).abs() < half_width * (distance + object.size) + object.size
            && offset.z + object.size * (1.2 + lowest.abs()) > lowest * distance
    }

    /// In full sun and clear air.
    pub fn new(object: &PlacedObject, camera: &Camera, sprites: &'a ObjectSprites) -> Self {
        let sprite = sprites.of(object, camera);
        let ray = object.middle() - camera.position;
        let distance = ray.dot(camera.forward);
        let aside = ray.dot(camera.right);
        let level = Vec3 { z: 0.0, ..ray }.length();
        let bearing = libm::atan2f(aside, distance);
        let edge = |side: f32| {
            libm::tanf((bearing + libm::asinf((side * object.size / level).clamp(-1.0, 1.0))).clamp(-1.55, 1.55))
        };
        Self {
            sprite,
            distance,
            aside,
            foot: object.foot.z,
            size: object.size,
            upright: level / ray.length(),
            span: sprite.bounds[0].map(edge),
            albedo: object.albedo,
            sunshine: [1.0; 3],
            open: [1.0; 2],
            through: vector(1.0, 1.0, 1.0),
            haze: Vec3::default(),
        }
    }

    pub fn crosses(&self, [left, right]: [f32; 2]) -> bool {
        self.span[0] <= right && left <= self.span[1]
    }
}

/// What objects put in front of a ray's end.
#[derive(Clone, Copy)]
pub struct ObjectCover {
    pub light: Vec3,
    /// The share of what lies behind that still shows.
    pub clear: f32,
}

impl ObjectCover {
    pub const NONE: Self = Self { light: vector(0.0, 0.0, 0.0), clear: 1.0 };

    pub fn is_opaque(&self) -> bool {
        self.clear < OPAQUE
    }
}

/// A ray in a slice. At forward distance `d` its height is `start + climb * d`.
#[derive(Clone, Copy)]
pub struct SliceRay {
    pub start: f32,
    pub climb: f32,
    /// The forward distance at which it meets the land or the water.
    pub end: f32,
    pub cover: ObjectCover,
}

/// Where a slice passes an object's axis.
struct ObjectCrossing<'a> {
    view: &'a ObjectView<'a>,
    distance: f32,
    /// How far to the right of the axis, in the model's units.
    right: f32,
    /// The heights between which a ray can meet it, and the highest of those from here on.
    heights: [f32; 2],
    highest: f32,
}

/// The objects that one slice crosses.
#[derive(Default)]
pub struct SliceObjects<'a> {
    crossings: Vec<ObjectCrossing<'a>>,
    /// The camera's height.
    eye: f32,
    sunlight: Vec3,
    skylight: Vec3,
}

impl<'a> SliceObjects<'a> {
    /// `views` are sorted by distance. The slice goes `aside` to the right for each unit forward.
    pub fn new(views: &[&'a ObjectView<'a>], aside: f32, eye: f32, [sunlight, skylight]: [Vec3; 2]) -> Self {
        let shrink = 1.0 / (1.0 + aside * aside);
        let crossing = |&view: &&'a ObjectView<'a>| ObjectCrossing {
            view,
            distance: max((view.distance + aside * view.aside) * shrink, 1e-9),
            right: (aside * view.distance - view.aside) * shrink.sqrt() / view.size,
            heights: view.sprite.bounds[1].map(|up| view.foot + up * view.size / view.upright),
            highest: 0.0,
        };
        let mut crossings: Vec<_> = views.iter().filter(|view| view.crosses([aside; 2])).map(crossing).collect();
        let mut highest = f32::MIN;
        for crossing in crossings.iter_mut().rev() {
            highest = max(highest, crossing.heights[1]);
            crossing.highest = highest;
        }
        Self { crossings, eye, sunlight, skylight }
    }

    pub fn is_empty(&self) -> bool {
        self.crossings.is_empty()
    }

    /// No ray from the camera that climbs faster meets an object.
    pub fn steepest(&self) -> f32 {
        self.crossings.iter().fold(f32::MIN, |steepest, at| max(steepest, (at.heights[1] - self.eye) / at.distance))
    }

    /// Lays the objects over rays from the camera, which come from the lowest to the highest.
    pub fn cover_all(&self, mut rays: &mut [SliceRay]) {
        for crossing in &self.crossings {
            let view = crossing.view;
            let is_done = |ray: &&SliceRay| ray.cover.is_opaque() || ray.end < view.distance - 2.0 * view.size;
            let done = rays.iter().take_while(is_done).count();
            rays = &mut rays[done..];
            let [lowest, highest] = crossing.heights.map(|height| (height - self.eye) / crossing.distance);
            if rays.first().is_some_and(|ray| ray.climb < highest) {
                let first = rays.partition_point(|ray| ray.climb < lowest);
                for ray in rays[first..].iter_mut().take_while(|ray| ray.climb < highest) {
                    self.meet(crossing, ray);
                }
            }
        }
    }

    /// Lays the objects beyond the forward distance `from` over a ray that climbs away from water.
    pub fn cover_reflected(&self, from: f32, ray: &mut SliceRay) {
        for crossing in &self.crossings[self.crossings.partition_point(|crossing| crossing.view.distance < from)..] {
            let height = ray.start + ray.climb * crossing.distance;
            if height > crossing.highest || crossing.view.distance > ray.end || ray.cover.is_opaque() {
                break;
            }
            if height < crossing.heights[1] {
                self.meet(crossing, ray);
            }
        }
    }

    #[inline(always)]
    fn meet(&self, crossing: &ObjectCrossing, ray: &mut SliceRay) {
        if ray.cover.is_opaque() {
            return;
        }
        let view = crossing.view;
        let above = (ray.start + ray.climb * crossing.distance - view.foot) / view.size;
        let Some::<SpriteTexel>([cover, ahead, direct, ambient, bark_direct, bark_ambient, ..]) =
            view.sprite.at(crossing.right, above * view.upright)
        else {
            return;
        };
        let ahead = ahead / max(cover, 1e-12);
        if crossing.distance + ahead * view.size > ray.end {
            return;
        }
        let height = saturate(above + ray.climb * ahead);
        let [foot, middle, top] = view.sunshine;
        let sunshine =
            if height < 0.5 { lerp(foot, middle, 2.0 * height) } else { lerp(middle, top, 2.0 * height - 1.0) };
        let sunlight = self.sunlight * sunshine;
        let skylight = self.skylight * lerp(view.open[0], view.open[1], height);
        let light = view.albedo * (sunlight * direct + skylight * ambient)
            + BARK * (sunlight * bark_direct + skylight * bark_ambient);
        ray.cover.light = ray.cover.light + (light * view.through + view.haze * cover) * ray.cover.clear;
        ray.cover.clear *= 1.0 - cover;
    }
}
