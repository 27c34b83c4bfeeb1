use super::camera::{Camera, CameraMount, Framing};
use super::map_textures::{LandscapeInputs, TerrainTextures};
use super::object_light;
use super::objects::{MOST_OBJECTS, ObjectShadows, ObjectSprites, ObjectStyle};
use super::renderer::Renderer;
use super::shader::Shader;
use super::shadow::Shadows;
use super::sky::{Sky, SkyKind};
use super::terrain::{Beyond, ExtendedTerrain};
use super::tiled_noise::TiledNoise;
use super::vector::{Vec3, vector};
use landloom_core::kernel::Memory;
use landloom_core::levels::warn_if_in_metres;
use landloom_core::raster::Resampler;
use landloom_core::srgb;
use landloom_core::{Color, Context, Error, Field, Reads, Rect, Resolution, Result, Rgb, View, ViewMut, WholeMap};
use landloom_core::{PointsInput, node, random};

node! {
    /// A picture of the land in perspective, with sky, clouds, cast shadows, haze, water, trees and rocks.
    ///
    /// A bare one frames the whole map. The picture has its own `size`, whatever the map's is.
    /// Haze, clouds and grain are in proportion to the map, so any `extent` looks right.
    pub struct Landscape: WholeMap {
        /// The heights.
        input: Field;
        /// The colour of the ground, without any shading. Left out: grass, rock and snow by height and slope,
        /// or grey dust under a `Space` sky.
        color: Option<Color> = None;
        /// The height of the water, on the same scale as `input`: a number for a sea, or a field such as
        /// the output of FillLakes or the `.water` of Rivers. There is water wherever it is above the ground.
        water: Option<Field> = None;
        /// Which of the `water` is rivers: the `.river` of Rivers. They are drawn unbroken however narrow, with no
        /// surf, and white where they are steep. Any other `water` must then be level, so later cuts stay dry.
        river: Option<Field> = None;
        /// A tree stands on each of these points. There may be 2,000,000 trees and rocks together, all on the map itself.
        trees: Option<PointsInput> = None;
        /// The height of a tree whose point has a scale of 1.
        tree_height: f32 = 18.0, range(1e-3, 1e6), unit("m");
        /// The share of the trees that are conifers. They take the higher ground.
        conifers: f32 = 0.6, range(0, 1);
        /// The colour of leaves. Conifers are darker.
        tree_color: Rgb = Rgb::hex(0x50682f);
        /// A rock lies on each of these points.
        rocks: Option<PointsInput> = None;
        /// The width of a rock whose point has a scale of 1.
        rock_width: f32 = 3.0, range(1e-3, 1e6), unit("m");
        /// The colour of rocks.
        rock_color: Rgb = Rgb::hex(0x77756c);
        /// The picture's width and height in pixels.
        size: (u32, u32) = (1920, 1080), range(1, 16_384);
        /// The compass direction in which the camera looks: 0 is north and 90 east. Left out, it looks
        /// over the low ground towards the high, and so may turn when the land changes.
        heading: Option<f32> = None, range(-720, 720), unit("degrees");
        /// How steeply the camera looks down on its target.
        pitch: f32 = 11.0, range(0, 70), unit("degrees");
        /// From the camera to its target. Left out, the map fills the picture.
        distance: Option<f64> = None, range(1e-3, 1e9), unit("m");
        /// The world (x, y) of the ground to look at. Left out, the middle of the land.
        target: Option<(f64, f64)> = None, range(-1e12, 1e12), unit("m");
        /// The camera's world x, y and height above the ground, in place of `heading`, `pitch` and `distance`.
        camera: Option<(f64, f64, f64)> = None, range(-1e12, 1e12), unit("m");
        /// The angle of view across the picture's longer side.
        fov: f32 = 52.0, range(5, 120), unit("degrees");
        /// The compass direction of the sun. Left out, it is on the camera's left, which shows relief well.
        azimuth: Option<f32> = None, range(-720, 720), unit("degrees");
        /// The sun's angle above the horizon. Below about 12 it is evening.
        altitude: f32 = 20.0, range(0, 90), unit("degrees");
        /// `Space` has no air: a black sky, a white sun and hard shadows, whatever `clouds`, `haze` and `mist` are.
        sky: SkyKind = SkyKind::Day;
        /// How much cloud there is, from none to overcast.
        clouds: f32 = 0.4, range(0, 1);
        /// How quickly distant land fades into the sky.
        haze: f32 = 1.0, range(0, 20);
        /// Further haze that lies in the valleys.
        mist: f32 = 1.0, range(0, 20);
        /// The colour of deep water.
        water_color: Rgb = Rgb::hex(0x0c2f47);
        /// The depth at which the bed fades from view. Left out, a 125th of the map's longer side.
        clarity: Option<f64> = None, range(1e-3, 1e9), unit("m");
        /// How rough the water is: 0 is a mirror, and 1 an open sea with surf.
        waves: f32 = 0.5, range(0, 2);
        /// The strength of the grain that stands in for detail finer than the map. 0 shows the map alone.
        detail: f32 = 1.0, range(0, 3);
        /// Brightens the picture: each 1 doubles the light.
        exposure: f32 = 0.0, range(-8, 8);
        /// What surrounds the map. `Mirror` is bent reflections of it, which begin up to 3% inside its
        /// border to hide the join. `Plain` settles to level ground or open sea. `Auto` is `Plain` if the
        /// border is under water, and otherwise `Mirror`.
        beyond: Beyond = Beyond::Auto;
        /// Rays along each side of a pixel. Time grows with its square.
        samples: u32 = 2, range(1, 6);
        /// Varies the clouds, the grain, the surroundings, and the shapes of trees and rocks.
        seed: u64 = 0;
        /// Cells on the longer side of the grid on which it reads its inputs. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The picture.
        color: Color;
    }
    example r#"
        "hills": PerlinNd(period: 380, octaves: 8, gain: 0.45),
        "land": "hills * hills * 1.6",
        "view": Landscape(input: "land", water: 0.33, size: (320, 180)),
    "#
}

/// The ground of an airless world that was given no colour.
const DUST: Color = Color::constant(Rgb::hex(0x7c7a76));

impl Landscape {
    fn pixels(&self) -> [usize; 2] {
        [self.size.0 as usize, self.size.1 as usize]
    }

    /// Cells along the side of the grid of shadows: as fine as the picture can show.
    fn shadow_side(&self) -> usize {
        (self.size.0.max(self.size.1) as usize).clamp(64, 4096)
    }

    /// The camera's settings, in units of the map's longer side from its corner.
    fn framing(&self, cx: &Context) -> Framing {
        // Farther out, positions would be too coarse for the map's cells.
        const FARTHEST: f64 = 32.0;
        let (origin, unit) = (cx.grid().origin, unit(cx));
        let length = |metres: f64| (metres / unit).clamp(-FARTHEST, FARTHEST) as f32;
        let place = |x: f64, y: f64, up: f64| vector(length(x - origin[0]), length(y - origin[1]), length(up));
        let orbit =
            CameraMount::Orbit { heading: self.heading, pitch: self.pitch, distance: self.distance.map(length) };
        Framing {
            mount: self.camera.map_or(orbit, |(x, y, up)| CameraMount::At(place(x, y, up))),
            target: self.target.map(|(x, y)| place(x, y, 0.0)),
            fov: self.fov,
            size: self.pixels(),
        }
    }

    fn shader(&self, cx: &Context) -> Result<Shader> {
        let seed = |stream: u64| random::hash(cx.seed(self.seed), stream);
        let planes = LandscapeInputs {
            ground: cx.view(self.input),
            water: self.water.map(|water| cx.view(water)),
            river: self.river.map(|river| cx.view(river)),
            color: self.color.or((self.sky == SkyKind::Space).then_some(DUST)).map(|color| cx.view(color)),
        };
        let terrain =
            ExtendedTerrain::new(cx, TerrainTextures::new(cx, &planes, cx.height() / unit(cx))?, self.beyond, seed(0))?;
        let camera = Camera::new(&self.framing(cx), &terrain);
        let azimuth = self.azimuth.unwrap_or(camera.heading() - 100.0);
        let sky = Sky::new(cx, azimuth, self.altitude, self.clouds, camera.dip, seed(1))?;
        let (sky, air) = match self.sky {
            SkyKind::Day => (sky, 1.0),
            SkyKind::Space => (sky.airless(), 0.0),
        };
        Ok(Shader {
            sky,
            shadows: Shadows::new(cx, &terrain, &camera, azimuth, self.shadow_side())?,
            object_shadows: None,
            grain: TiledNoise { cells: 8, octaves: 5, gain: 0.75, folded: true }.bumps(cx, seed(2))?,
            detail: self.detail,
            haze: 0.27 * self.haze * air,
            mist: 0.18 * self.mist * air,
            water_color: linear(self.water_color),
            clarity: self.clarity.map_or(0.008, |metres| (metres / unit(cx)).clamp(1e-6, 1e3) as f32),
            waves: self.waves,
            metre: (1.0 / unit(cx)).clamp(1e-7, 1e3) as f32,
            terrain,
            camera,
        })
    }

    fn object_style<'a>(&self, cx: &Context<'a>) -> ObjectStyle<'a> {
        ObjectStyle {
            trees: self.trees.map_or(&[], |trees| cx.points(trees)),
            tree_height: self.tree_height,
            tree_color: linear(self.tree_color),
            conifers: self.conifers,
            rocks: self.rocks.map_or(&[], |rocks| cx.points(rocks)),
            rock_width: self.rock_width,
            rock_color: linear(self.rock_color),
            unit: unit(cx),
            seed: random::hash(cx.seed(self.seed), 3),
        }
    }
}

fn linear(color: Rgb) -> Vec3 {
    let [red, green, blue] = color.0.map(srgb::to_linear);
    vector(red, green, blue)
}

/// The map's longer side in metres.
fn unit(cx: &Context) -> f64 {
    let grid = cx.grid();
    grid.rect.width.max(grid.rect.height) as f64 * grid.cell
}

impl WholeMap for Landscape {
    /// Red, green and blue in turn, each row by row.
    type Solution = Vec<f32>;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn canvas(&self) -> Option<[usize; 2]> {
        Some(self.pixels())
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::HEIGHT | Reads::BOUNDS
    }

    fn check(&self, _: &Context) -> Result {
        const MOST_RAYS: u64 = 1 << 31;
        if u64::from(self.size.0) * u64::from(self.size.1) * u64::from(self.samples).pow(2) > MOST_RAYS {
            return Err(Error::new(format!("the picture needs more than {MOST_RAYS} rays"))
                .hint("lower `samples` or `size`")
                .field("samples"));
        }
        match self.camera {
            Some((.., up)) if up < 0.0 => Err(Error::new("the camera is under the ground")
                .hint("its third value is a height above the ground; make it 0 or more")
                .field("camera")),
            _ => Ok(()),
        }
    }

    fn memory(&self, cx: &Context) -> Memory {
        const TILES: u64 = 4 << 20;
        let [width, height] = self.pixels().map(|side| side as u64);
        let rect = cx.grid().rect;
        let cell_bytes = if self.river.is_some() { 40 } else { 32 };
        let map = rect.grown(TerrainTextures::sky_radius(rect)).area().saturating_mul(cell_bytes);
        let slices = Renderer::scratch(self.size.1.into(), self.samples.into());
        let shadows = 4 * (self.shadow_side() as u64 + 17).pow(2);
        let picture = 28 * width * height;
        let count = cx.input_geometry.points.min(MOST_OBJECTS as u64);
        let objects = if count > 0 { 280 * count + ObjectSprites::BYTES } else { 0 };
        Memory { peak: map.saturating_add(shadows + picture + slices + objects + TILES), solution: 12 * width * height }
    }

    fn solve(&self, cx: &Context) -> Result<Vec<f32>> {
        if let Some([lowest, highest]) = self.water.map(|water| cx.view(water).range())
            && lowest == highest
        {
            warn_if_in_metres(cx, "water", lowest, cx.view(self.input).range());
        }
        if self.river.is_some() && self.water.is_none() {
            let hint = "give `water` the `.water` of the same Rivers";
            cx.warn(Error::new("`river` does nothing without `water`").hint(hint).field("river"));
        }
        let samples = self.samples as usize;
        let mut shader = self.shader(cx)?;
        let (objects, models) = self.object_style(cx).place(cx, &shader.terrain, shader.sky.sun)?;
        if !objects.is_empty() {
            shader.object_shadows = Some(ObjectShadows::new(cx, &objects, &models, shader.sky.sun)?);
        }
        let sprites = object_light::sprites(cx, &shader, &objects, &models, samples)?;
        let views = object_light::views(cx, &shader, &objects, &sprites)?;
        Renderer::new(&shader, &views, samples, libm::exp2f(self.exposure)).render(cx)
    }

    fn sample(&self, picture: &Vec<f32>, cx: &Context, out: &mut ViewMut) -> Result {
        let ([width, height], map) = (self.pixels(), cx.map());
        let scale = [width as f64 / map.width as f64, height as f64 / map.height as f64];
        let picture = View::new(Rect::new(0, 0, width, height), 3, picture);
        Resampler::new(out.rect(), scale, [width, height]).fill(&picture, out);
        Ok(())
    }
}
