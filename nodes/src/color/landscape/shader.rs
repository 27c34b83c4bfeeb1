//! The light that comes back along a ray, from land, water and air.

use super::camera::Camera;
use super::lanes::{Lanes, WIDEST};
use super::map_textures::Material;
use super::objects::{ObjectCover, ObjectShadows, SliceRay};
use super::river_texture::RiverWater;
use super::shadow::Shadows;
use super::sky::Sky;
use super::slice::ViewSlice;
use super::terrain::ExtendedTerrain;
use super::texture::Texture;
use super::vector::{Vec3, Vec3Lanes, grey, vector};
use fearless_simd::Simd;
use landloom_core::simd::apart;

/// How fast water swallows each colour, per `Shader::clarity` of depth.
const ABSORPTION: Vec3 = vector(5.0, 1.7, 1.3);
/// The depth in metres at which the bed of a river fades from view.
const RIVER_CLARITY: f32 = 2.0;
/// Repeats of the grain across the map.
const GRAIN: f32 = 11.0;

pub(super) struct Shader {
    pub terrain: ExtendedTerrain,
    pub camera: Camera,
    pub sky: Sky,
    pub shadows: Shadows,
    pub object_shadows: Option<ObjectShadows>,
    /// Bumps for rock, plants and waves.
    pub grain: Texture<4>,
    pub detail: f32,
    /// How thick the air is everywhere, and how much thicker at the lowest level.
    pub haze: f32,
    pub mist: f32,
    pub water_color: Vec3,
    /// The depth at which the bed fades from view.
    pub clarity: f32,
    pub waves: f32,
    /// The length of a metre.
    pub metre: f32,
}

/// Where rays of a slice end.
#[derive(Clone, Copy)]
pub(super) struct HitLanes<S: Simd> {
    /// The forward distance from the camera.
    pub distance: Lanes<S>,
    pub height: Lanes<S>,
}

impl Shader {
    #[inline(always)]
    fn point<S: Simd>(&self, slice: &ViewSlice, hits: HitLanes<S>) -> Vec3Lanes<S> {
        Vec3 { z: hits.height, ..self.camera.position + slice.along * hits.distance }
    }

    /// A colour as it looks from `length` away, along a path that ends at `height`.
    #[inline(always)]
    pub fn through_air<S: Simd>(
        &self,
        color: Vec3Lanes<S>,
        direction: Vec3Lanes<S>,
        length: Lanes<S>,
        height: Lanes<S>,
    ) -> Vec3Lanes<S> {
        let floor = self.terrain.floor();
        let lowness = ((height - floor) * (3.5 / (self.terrain.map.highest - floor).max(0.02))).decay();
        // Growing faster than the distance keeps the subject crisp while the far country fades.
        let far = length * (4.0 / self.camera.horizon);
        let depth = far * far / (0.5 * far + 2.2) * (self.haze + self.mist * lowness);
        // A steep ray passes through little of the thick air near the ground.
        self.sky.veil(color, direction, depth * (1.0 - 0.85 * direction.z.squared()))
    }

    /// The share of the sun that shines on a point of the ground.
    #[inline(always)]
    fn sunshine<S: Simd>(&self, point: Vec3Lanes<S>) -> Lanes<S> {
        let mut sunshine = self.sunshine_over_objects(point);
        if let Some(shadows) = &self.object_shadows {
            let ray = point - self.camera.position;
            let footprint = ray.dot(ray).sqrt() * self.camera.pixel;
            for lane in 0..Lanes::<S>::LEN {
                if sunshine.0[lane] > 0.0 {
                    let point = vector(point.x.0[lane], point.y.0[lane], point.z.0[lane]);
                    sunshine.0[lane] *= shadows.sunshine(point, footprint.0[lane], None);
                }
            }
        }
        sunshine
    }

    /// The share that the land and the clouds let through.
    #[inline(always)]
    pub fn sunshine_over_objects<S: Simd>(&self, point: Vec3Lanes<S>) -> Lanes<S> {
        let sun = self.sky.sun;
        let clearance = sun.z - self.shadows.horizon(point) * Vec3 { z: 0.0, ..sun }.length();
        self.sky.sun_above(clearance) * self.sky.cloud_light(point, self.camera.target)
    }

    /// Compiled once, as a call: both the camera's rays and reflected ones come here.
    #[inline(always)]
    pub fn land<S: Simd>(&self, simd: S, slice: &ViewSlice, hits: HitLanes<S>) -> Vec3Lanes<S> {
        apart(
            simd,
            #[inline(always)]
            || self.light_land(self.point(slice, hits), hits.distance),
        )
    }

    /// The ground at a point, with the grain that stands in for detail finer than the map.
    #[inline(always)]
    fn grained<S: Simd>(&self, point: Vec3Lanes<S>, distance: Lanes<S>) -> Material<S> {
        // Grain fades before it is finer than the rays can resolve.
        let texels_per_pixel = distance * (self.camera.pixel * GRAIN * 256.0);
        let (detail, near) = (texels_per_pixel.ramp(9.0, 1.5) * self.detail, texels_per_pixel.ramp(2.4, 0.5));
        let Vec3 { x: u, y: v, z: w } = point * GRAIN;
        let mut top = self.grain.tiled(u * 1.6 + v * 0.5, v * 1.6 - u * 0.5);
        if near.any_positive() {
            let fine = self.grain.tiled(u * 5.3 - v * 2.1 + w * 2.0, v * 5.3 + u * 2.1 + w * 3.0);
            for (top, fine) in top.iter_mut().zip(fine) {
                *top = near.choose(*top * (1.0 - 0.3 * near) + fine * near, *top);
            }
        }
        let [top_x, top_y, top_height, top_tint] = top;
        // Looking the map up a little to one side frays the blur between its cells.
        let fray = detail * (1.8 / self.terrain.map.cells.max(700.0));
        let Material { albedo, normal, open } =
            self.terrain.surface(point.x + fray * top_height, point.y + fray * top_tint);

        // Steep ground is rock, whose grain is laid on from the side that it faces.
        let steep = normal.z.ramp(0.88, 0.68);
        let [east_y, east_z, east_height, east_tint] = self.grain.tiled(v * 0.9 + w * 0.2, w * 0.9 + 0.3);
        let [south_x, south_z, south_height, south_tint] = self.grain.tiled(u * 0.9 - w * 0.2, w * 0.9);
        let (east, south) = (normal.x.squared().squared(), normal.y.squared().squared());
        let south = south / (east + south + 1e-12);
        let crag = vector(south * south_x, (1.0 - south) * east_y, south.mix(east_z, south_z));
        let crag_tint = south.mix(east_tint + east_height, south_tint + south_height);

        // The darkest ground is forest, which is rough; snow and sand are bright, and smooth.
        let brightness = albedo.x + albedo.y;
        let (canopy, smooth) = (brightness.ramp(0.13, 0.07), brightness.ramp(0.45, 1.1));
        let bump = vector(top_x, top_y, top_x.splat(0.0)) * (0.3 + 0.45 * canopy) + crag * (0.75 * steep);
        let tint = top_tint * (0.35 + 0.5 * canopy) + crag_tint * (0.4 * steep);
        Material {
            albedo: albedo * (1.0 + detail * (1.0 - 0.9 * smooth) * tint).at_least(0.1),
            normal: (normal - bump * (detail * (1.0 - 0.6 * smooth))).unit(),
            open,
        }
    }

    #[inline(always)]
    fn light_land<S: Simd>(&self, point: Vec3Lanes<S>, distance: Lanes<S>) -> Vec3Lanes<S> {
        let sky = &self.sky;
        let Material { albedo, normal, open } = self.grained(point, distance);
        // Compress the brightest albedos, or sunlit snow would lose its shape.
        let albedo = albedo * (1.0 / (0.95 + 0.75 * albedo.y));
        let direct = normal.dot(sky.sun).at_least(0.0) * self.sunshine(point);
        // The sky is brightest on the sun's side, which keeps the shape of ground in the shade.
        let sunward = normal.x * sky.sun.x + normal.y * sky.sun.y;
        let ambient = open * (0.55 + 0.45 * normal.z);
        // What hides the sky is other land, and that is sunlit where it faces the sun.
        let backlit = 0.6 - 0.4 * sunward;
        let bounce = (albedo * 0.45 + grey(0.04)) * ((1.0 - ambient) * backlit * (0.12 + 0.5 * sky.sun.z));
        let ambient = match &self.object_shadows {
            Some(shadows) => ambient * shadows.open(point.x, point.y),
            None => ambient,
        };
        albedo * (sky.sunlight * (grey(direct) + bounce) + sky.skylight * (ambient * (1.0 + 0.55 * sunward)))
    }

    /// The light from water `depth` deep, whose hits lie just before the profile points `indices`.
    #[inline(always)]
    pub fn water<S: Simd>(
        &self,
        simd: S,
        slice: &ViewSlice,
        direction: Vec3Lanes<S>,
        hits: HitLanes<S>,
        depth: Lanes<S>,
        indices: &[usize],
    ) -> Vec3Lanes<S> {
        let sky = &self.sky;
        let point = self.point(slice, hits);
        let Vec3 { x, y, .. } = point;
        let [mut ripple_x, mut ripple_y, crest, _] = self.grain.tiled(x * 6.0 + y * 4.0, y * 15.0 - x * 10.0);
        let river = self.terrain.river(x, y);
        let mut froth = x.splat(0.0);
        if let Some(RiverWater { fresh, rapids, .. }) = river {
            // A river's ripples are at true scale, and fade before they are finer than the rays.
            let scale = 1.0 / (30.0 * self.metre);
            let [fine_x, fine_y, fine_crest, _] = self.grain.tiled(x * scale, y * scale);
            let near = (hits.distance * (self.camera.pixel * scale * 256.0)).ramp(16.0, 1.0);
            ripple_x = fresh.mix(ripple_x, fine_x * near * (0.45 + 3.0 * rapids));
            ripple_y = fresh.mix(ripple_y, fine_y * near * (0.45 + 3.0 * rapids));
            froth = rapids * near.mix(0.4, (rapids + fine_crest).ramp(0.35, 1.2));
        }
        // Wind ruffles the water in patches.
        let gust = self.grain.tiled(x * 0.13, y * 0.23)[3];
        let steepness = (1.0 + 1.3 * gust).at_least(0.1) * (0.13 * self.waves) / (1.0 + hits.distance);
        let normal = vector(ripple_x * steepness, ripple_y * steepness, x.splat(1.0)).unit();
        let facing = (0.0 - direction.dot(normal)).clamp(0.0, 1.0);
        let mirrored = direction + normal * (2.0 * facing);
        let mirrored = Vec3 { z: mirrored.z.clamp(0.005, 0.999), ..mirrored };
        let reflection = self.reflection(simd, slice, mirrored, hits, indices);

        let sunshine = self.sunshine(point);
        // Light spreads under water, which softens the shadows on it.
        let light = sky.sunlight * ((0.25 + 0.75 * sunshine) * sky.sun.z) + sky.skylight;
        let depth = match river {
            Some(RiverWater { fresh, narrow, .. }) => {
                let murk = depth * (1.0 / (RIVER_CLARITY * self.metre)) + 0.3 * narrow;
                (depth * (1.0 / self.clarity)).max(fresh * murk.clamp(0.0, 1.5))
            }
            None => depth * (1.0 / self.clarity),
        };
        // Even a film of water darkens and tints what is under it.
        let through = (ABSORPTION * (depth + 0.06)).decay() * 0.7;
        let body = (depth * 0.8).decay().mix(self.water_color, self.water_color * vector(1.6, 2.7, 1.7));
        let body = match river {
            // Fresh water is browner than the shallows of a sea.
            Some(RiverWater { fresh, .. }) => fresh.mix(body, self.water_color * vector(2.2, 1.25, 0.8)),
            None => body,
        };
        let below = self.terrain.surface(x, y).albedo * through + body * (grey(1.0) - through);
        let roughness = self.waves.min(1.0);
        let foam = (depth + 0.1 * crest).ramp(0.05, 0.0) * (0.7 * roughness * roughness);
        let foam = match river {
            Some(RiverWater { fresh, .. }) => fresh.mix(foam, 0.7 * froth),
            None => foam,
        };
        let below = foam.mix(below, grey(0.75)) * light;

        let grazing = 1.0 - facing;
        let fresnel = 0.02 + grazing.squared().squared() * grazing * (0.98 - 0.5 * roughness);
        let fresnel = match river {
            // Some of a river's ripples always face the sky, which is how it is seen from the air.
            Some(RiverWater { fresh, .. }) => fresnel + (1.0 - fresnel) * fresh * 0.16,
            None => fresnel,
        };
        let glitter = ((1.0 - mirrored.dot(sky.sun)) * 200.0).decay() * sunshine * 5.0;
        fresnel.mix(below, reflection + sky.sunlight * glitter)
    }

    /// Ripples are gentle, so a reflected ray is taken to stay within its slice.
    #[inline(always)]
    fn reflection<S: Simd>(
        &self,
        simd: S,
        slice: &ViewSlice,
        direction: Vec3Lanes<S>,
        from: HitLanes<S>,
        indices: &[usize],
    ) -> Vec3Lanes<S> {
        let stretch = slice.along.length();
        let climb = direction.z * stretch / (1.0 - direction.z.squared()).sqrt();
        let start = from.height - self.camera.fall(from.distance * stretch) - climb * from.distance;
        let [mut met, mut distance, mut height] = [[0.0; WIDEST]; 3];
        for (lane, &index) in indices[..Lanes::<S>::LEN].iter().enumerate() {
            if let Some(hit) = slice.trace(index + 1, start.0[lane], climb.0[lane]) {
                (met[lane], distance[lane], height[lane]) = (1.0, hit.distance, hit.height);
            }
        }
        // The faces of waves that a low eye sees lean towards it, and mirror higher sky.
        let raised = (direction + vector(0.0, 0.0, 0.16 * self.waves.min(1.0))).unit();
        // They also blur the clouds away.
        let blur = climb.splat((1.7 * self.waves).min(0.9));
        let sky = blur.mix(self.sky.radiance(raised, 1, climb.splat(0.4)), self.sky.clear(raised));
        let met = Lanes::load(simd, &met, 0);
        let mut light = sky;
        if met.any_positive() {
            let shore = HitLanes { distance: Lanes::load(simd, &distance, 0), height: Lanes::load(simd, &height, 0) };
            let length = (shore.distance - from.distance).abs();
            light = met.mix(sky, self.through_air(self.land(simd, slice, shore), direction, length, shore.height));
        }
        if !slice.objects.is_empty() {
            for (lane, &shore) in distance[..Lanes::<S>::LEN].iter().enumerate() {
                let end = if met.0[lane] > 0.0 { shore } else { f32::INFINITY };
                let mut ray = SliceRay { start: start.0[lane], climb: climb.0[lane], end, cover: ObjectCover::NONE };
                slice.objects.cover_reflected(from.distance.0[lane], &mut ray);
                light.lay_over(lane, ray.cover.light, ray.cover.clear);
            }
        }
        light
    }
}
