//! The axes, unit, origin and sense of yaw of a file.

use crate::files::{Preset, TERRAIN3D_SPACINGS};
use landloom_core::{Grid, Rect};

#[derive(Clone, Copy)]
pub struct Axes {
    /// The world position of its zero.
    origin: [f64; 2],
    /// For each of its axes, which of east, south and up it is, and the sign.
    order: [(usize, f32); 3],
    per_metre: f32,
    /// Its yaw of something that faces north, and what a degree clockwise adds.
    yaw: [f32; 2],
}

const EAST: (usize, f32) = (0, 1.0);
const SOUTH: (usize, f32) = (1, 1.0);
const NORTH: (usize, f32) = (1, -1.0);
const UP: (usize, f32) = (2, 1.0);

impl Axes {
    pub const WORLD: Self = Self { origin: [0.0; 2], order: [EAST, SOUTH, UP], per_metre: 1.0, yaw: [0.0, 1.0] };
    /// As a GeoTIFF of the map has them.
    pub const GIS: Self = Self { order: [EAST, NORTH, UP], ..Self::WORLD };

    /// Those of an engine that has imported the pixels `heightmap` with the numbers that ImageOut prints.
    /// Each engine puts a vertex on the middle of each pixel.
    pub fn engine(preset: Preset, grid: &Grid, heightmap: Rect) -> Self {
        let [west, north] = [grid.x(heightmap.x), grid.y(heightmap.y)];
        let [east, south] = [grid.x(heightmap.columns().end - 1), grid.y(heightmap.rows().end - 1)];
        match preset {
            // The import dialog's Location is the landscape's middle, and an actor faces along X.
            Preset::Unreal => Self {
                origin: [west.midpoint(east), north.midpoint(south)],
                per_metre: 100.0,
                yaw: [-90.0, 1.0],
                ..Self::WORLD
            },
            Preset::Unity => Self { origin: [west, south], order: [EAST, UP, NORTH], ..Self::WORLD },
            // Where Terrain3D cannot space its vertices a cell apart, the whole terrain is scaled.
            Preset::Godot => {
                let spacing = grid.cell.clamp(TERRAIN3D_SPACINGS.0, TERRAIN3D_SPACINGS.1);
                Self { origin: [west, north], per_metre: (spacing / grid.cell) as f32, ..Self::gltf(grid) }
            }
        }
    }

    /// As MeshOut's mesh has them.
    pub fn gltf(grid: &Grid) -> Self {
        Self { origin: [grid.x(0), grid.y(0)], order: [EAST, UP, SOUTH], per_metre: 1.0, yaw: [0.0, -1.0] }
    }

    /// Adding zero turns -0 into 0.
    pub fn position(&self, at: [f64; 2], height: f32) -> [f64; 3] {
        let world = [at[0] - self.origin[0], at[1] - self.origin[1], height.into()];
        self.order.map(|(axis, sign)| world[axis] * f64::from(sign * self.per_metre) + 0.0)
    }

    /// Which of its axes is up.
    pub fn up(&self) -> usize {
        if self.order[1] == UP { 1 } else { 2 }
    }

    pub fn direction(&self, world: [f32; 3]) -> [f32; 3] {
        self.order.map(|(axis, sign)| world[axis] * sign + 0.0)
    }

    pub fn length(&self, metres: f32) -> f32 {
        metres * self.per_metre
    }

    pub fn yaw(&self, clockwise_from_north: f32) -> f32 {
        self.yaw[0] + self.yaw[1] * clockwise_from_north
    }
}
