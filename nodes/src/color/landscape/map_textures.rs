//! The inputs, made ready to be sampled between their cells.
//!
//! Lengths here and in the rest of the renderer are in units of the map's longer side, with the
//! lowest ground at zero, so that a picture depends on the shape of the land and not on its scale.

use super::lanes::Lanes;
use super::river_texture::{RiverTexture, RiverWater};
use super::texture::Texture;
use super::vector::{Vec3, Vec3Lanes, vector};
use fearless_simd::Simd;
use landloom_core::horizons::Horizons;
use landloom_core::math::{self, smoothstep};
use landloom_core::srgb;
use landloom_core::{Context, Rect, Result, View};

/// No ground stands taller than this many map widths, which keeps all later sums finite.
const TALLEST: f32 = 16.0;
/// The level of the water where there is none.
const DRY: f32 = -1.0;

/// The node's inputs on its own grid.
pub(super) struct LandscapeInputs<'a> {
    pub ground: View<'a>,
    pub water: Option<View<'a>>,
    pub river: Option<View<'a>>,
    pub color: Option<View<'a>>,
}

/// What the ground looks like at a point.
pub(super) struct Material<S: Simd> {
    pub albedo: Vec3Lanes<S>,
    pub normal: Vec3Lanes<S>,
    /// The share of the sky that is not hidden by other ground.
    pub open: Lanes<S>,
}

enum WaterLevel {
    Level(f32),
    Varying(Texture<1>),
}

/// The ground, water, colours and normals of the map.
pub(super) struct TerrainTextures {
    /// Cells per unit of length.
    pub cells: f32,
    pub width: f32,
    pub depth: f32,
    pub highest: f32,
    ground: Texture<1>,
    water: WaterLevel,
    river: Option<RiverTexture>,
    /// The square root of the albedo, which spends eight bits where the eye needs them, and `open`.
    colors: Texture<4>,
    normals: Texture<2>,
}

impl TerrainTextures {
    /// `rise` is the height that a value of 1 stands for.
    pub fn new(cx: &Context, planes: &LandscapeInputs, rise: f64) -> Result<Self> {
        let rect = planes.ground.rect();
        let size @ [columns, rows] = [rect.width, rect.height];
        let cells = columns.max(rows) as f32;
        let [lowest, summit] = planes.ground.range();
        let level = |value: f32| (((f64::from(value) - f64::from(lowest)) * rise) as f32).clamp(DRY, TALLEST);
        let wets = |water: &&View| water.rows().flatten().zip(planes.ground.rows().flatten()).any(|(w, g)| w > g);
        let water = planes.water.as_ref().filter(wets);

        // The heights with their edge repeated, for whatever looks at a cell's neighbours.
        let margin = Self::sky_radius(rect);
        let mut padded = Vec::with_capacity(rect.grown(margin).area() as usize);
        for y in 0..rows + 2 * margin {
            let row = planes.ground.row(y.saturating_sub(margin).min(rows - 1));
            padded.extend(std::iter::repeat_n(level(row[0]), margin));
            padded.extend(row.iter().map(|&value| level(value)));
            padded.extend(std::iter::repeat_n(level(row[columns - 1]), margin));
        }
        let stride = columns + 2 * margin;
        let index = |x: usize, y: usize| (y + margin) * stride + x + margin;
        let normal = |x: usize, y: usize| {
            let fall = |step: usize| padded[index(x, y) - step] - padded[index(x, y) + step];
            let normal = vector(fall(1), fall(stride), 2.0 / cells);
            normal * (1.0 / normal.length())
        };

        let horizons = Horizons::new(margin as f64, cells.into());
        let roots: Vec<f32> = (0..=1023).map(|step| srgb::to_linear(step as f32 / 1023.0).sqrt()).collect();
        let root = |encoded: f32| roots[(math::saturate(encoded) * 1023.0 + 0.5) as i32 as usize];
        let colors = Texture::by_rows(cx, size, |y, texels| {
            let mut open = vec![0.0; columns];
            horizons.open_sky(cx.simd(), &View::new(rect.grown(margin), 1, &padded), y, &mut open);
            let given = planes.color.as_ref().map(|color| color.rgb_row(y));
            for (x, (texel, open)) in texels.iter_mut().zip(open).enumerate() {
                let [r, g, b] = match given {
                    Some([red, green, blue]) => [root(red[x]), root(green[x]), root(blue[x])],
                    None => {
                        let albedo = natural_albedo(padded[index(x, y)] / level(summit).max(0.1), normal(x, y).z, open);
                        [albedo.x, albedo.y, albedo.z].map(f32::sqrt)
                    }
                };
                *texel = [r, g, b, open].map(|channel| 2.0 * channel - 1.0);
            }
        })?;
        let river = water
            .zip(planes.river.as_ref())
            .map(|(water, mask)| RiverTexture::new(cx, mask, water, rise as f32 * cells));
        let (water, flood) = match water.map(|water| (water, water.range())) {
            None => (WaterLevel::Level(DRY), lowest),
            Some((_, [low, high])) if low == high => (WaterLevel::Level(level(high)), high),
            Some((water, [_, high])) => {
                let standing = planes.river.as_ref().map(|mask| rivers_and_level_water(&planes.ground, water, mask));
                let standing = standing.as_ref().map(|values| View::new(rect, 1, values));
                let water = standing.as_ref().unwrap_or(water);
                let (ground, water): (Vec<_>, Vec<_>) = planes.ground.rows().zip(water.rows()).unzip();
                (WaterLevel::Varying(Texture::new(cx, size, |x, y| [level(water_level(&ground, &water, x, y))])?), high)
            }
        };
        Ok(Self {
            cells,
            width: columns as f32 / cells,
            depth: rows as f32 / cells,
            highest: level(summit.max(flood)),
            ground: Texture::new(cx, size, |x, y| [padded[index(x, y)]])?,
            water,
            river: river.transpose()?,
            colors,
            normals: Texture::new(cx, size, |x, y| {
                let normal = normal(x, y);
                [normal.x, normal.y]
            })?,
        })
    }

    /// How many cells away other ground can hide the sky.
    pub fn sky_radius(rect: Rect) -> usize {
        (rect.width.max(rect.height) / 20).clamp(1, rect.width.min(rect.height))
    }

    /// The heights of the ground and of the water, which lies below it wherever it is dry.
    #[inline(always)]
    pub fn levels<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
        let (x, y) = (x * self.cells - 0.5, y * self.cells - 0.5);
        let water = match &self.water {
            WaterLevel::Varying(water) => water.at(x, y)[0],
            WaterLevel::Level(level) => x.splat(*level),
        };
        let ground = self.ground.at(x, y)[0];
        let Some(river) = &self.river else { return (ground, water) };
        // A film of water follows a narrow river's mask, so that it is smooth and unbroken.
        let narrow = river.at(x, y).narrow;
        (ground, (narrow - 0.1).choose(water.max(ground + (narrow - 0.45) * (0.02 / self.cells)), water))
    }

    #[inline(always)]
    pub fn river<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> Option<RiverWater<S>> {
        let river = self.river.as_ref()?;
        Some(river.at(x * self.cells - 0.5, y * self.cells - 0.5))
    }

    pub fn has_rivers(&self) -> bool {
        self.river.is_some()
    }

    #[inline(always)]
    pub fn surface<S: Simd>(&self, x: Lanes<S>, y: Lanes<S>) -> Material<S> {
        let (x, y) = (x * self.cells - 0.5, y * self.cells - 0.5);
        let [r, g, b, open] = self.colors.at(x, y);
        let root = vector(r + 1.0, g + 1.0, b + 1.0) * 0.5;
        let [east, south] = self.normals.at(x, y);
        let up = (1.0 - east * east - south * south).at_least(1e-4).sqrt();
        Material { albedo: root * root, normal: vector(east, south, up), open: (open + 1.0) * 0.5 }
    }
}

/// `water` on the rivers and wherever it is level, as seas and lakes are, and elsewhere the ground.
///
/// Off its rivers, Rivers gives the ground that it left as `water`, which would flood whatever is cut later.
fn rivers_and_level_water(ground: &View, water: &View, mask: &View) -> Vec<f32> {
    let Rect { width, height, .. } = ground.rect();
    let mut kept = Vec::with_capacity(width * height);
    for y in 0..height {
        let (row, other_row) = (water.row(y), water.row(if y + 1 < height { y + 1 } else { y.saturating_sub(1) }));
        let row_before = water.row(y.checked_sub(1).unwrap_or(1.min(height - 1)));
        kept.extend((0..width).map(|x| {
            let beside = [x.wrapping_sub(1), x + 1].into_iter().filter_map(|x| row.get(x).copied());
            let level = beside.chain([other_row[x], row_before[x]]).filter(|&other| other == row[x]).count() >= 2;
            if level || mask.row(y)[x] > 0.0 { row[x] } else { row[x].min(ground.row(y)[x]) }
        }));
    }
    kept
}

/// The water's value at a cell, carried level one cell into the bank.
///
/// A lake's surface comes as a field that equals the ground wherever that is dry. Interpolated as
/// it is, the water would climb the bank and the shore would follow the cells.
fn water_level(ground: &[&[f32]], water: &[&[f32]], x: usize, y: usize) -> f32 {
    if water[y][x] != ground[y][x] {
        return water[y][x];
    }
    let around = |i: usize, count: usize| i.saturating_sub(1)..(i + 2).min(count);
    let mut level = f32::MIN;
    for row in around(y, ground.len()) {
        for column in around(x, ground[y].len()).filter(|&column| water[row][column] > ground[row][column]) {
            level = level.max(water[row][column]);
        }
    }
    level.min(ground[y][x])
}

/// Grass, rock and snow, for a landscape that was given no colour.
fn natural_albedo(height: f32, flatness: f32, open: f32) -> Vec3 {
    let meadow = vector(0.055, 0.095, 0.025).mix(vector(0.17, 0.16, 0.06), smoothstep(0.15, 0.7, height));
    let bare = smoothstep(0.82, 0.68, flatness - 0.2 * smoothstep(0.45, 0.85, height));
    let snow = smoothstep(0.76, 0.8, height + 0.7 * (flatness - open));
    meadow.mix(vector(0.17, 0.15, 0.125), bare).mix(vector(0.8, 0.82, 0.86), snow)
}
