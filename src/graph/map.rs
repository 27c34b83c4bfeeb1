//! The map that a graph describes, and the grids over it.

use super::document::Document;
use super::limits;
use super::scope::{Names, NodeScope};
use landloom_core::declare::{Decoder, FieldInfo, Param};
use landloom_core::kernel::Settings;
use landloom_core::{Error, Grid, Rect, Resolution};

/// What `--size` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Width(u32),
    Both(u32, u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Map {
    /// The `size` in the file. It fixes the map's shape and the grids of whole-map nodes.
    pub size: [usize; 2],
    /// The size of the outputs.
    pub pixels: [usize; 2],
    pub extent: f64,
    pub height: f64,
    pub origin: [f64; 2],
    pub seed: u64,
    pub frames: u32,
}

fn scaled(pixels: usize, by: usize, over: usize) -> usize {
    ((pixels as f64 * by as f64 / over as f64).round() as usize).max(1)
}

impl Map {
    /// Decodes the graph's settings. One in error takes its default, so that the nodes can still be checked.
    pub fn decode(document: &Document, names: &Names, size: Option<Size>, errors: &mut Vec<Error>) -> Self {
        fn setting<T: Param + Copy>(
            names: &Names,
            name: &'static str,
            default: T,
            range: (f64, f64),
            errors: &mut Vec<Error>,
        ) -> T {
            let fields = [FieldInfo::new(name, "", T::describe(), None).range(range.0, range.1)];
            let entries: Vec<_> = names.document.settings.iter().filter(|entry| entry.name == name).cloned().collect();
            let mut scope = NodeScope::new(names);
            let mut decoder = Decoder::new("Graph", names.document.span, &fields, &entries, &mut scope);
            let value = decoder.field(name, Some(default));
            errors.append(&mut decoder.errors);
            errors.append(&mut scope.errors);
            value.unwrap_or(default)
        }
        let written: (u32, u32) = setting(names, "size", (1024, 1024), (1.0, limits::SIDE.into()), errors);
        let extent = setting(names, "extent", 1024.0, (1e-3, 1e9), errors);
        let height = setting(&names.with_extent(extent), "height", extent / 4.0, (1e-4, 1e9), errors);
        let origin = setting(&names.with_extent(extent), "origin", (0.0, 0.0), (-1e10, 1e10), errors);
        let mut map = Self {
            size: [written.0 as usize, written.1 as usize],
            pixels: [written.0 as usize, written.1 as usize],
            extent,
            height,
            origin: origin.into(),
            seed: setting(names, "seed", 0, (0.0, u64::MAX as f64), errors),
            frames: setting(names, "frames", 1, (1.0, limits::FRAMES.into()), errors),
        };
        match size {
            Some(Size::Width(width)) => map.pixels = map.at_width(width as usize),
            Some(Size::Both(width, height)) => {
                map.pixels = [width as usize, height as usize];
                if map.pixels != map.at_width(width as usize) {
                    map.size = map.pixels;
                }
            }
            None => {}
        }
        let [width, height] = map.pixels;
        if width.min(height) == 0
            || width.max(height) > limits::SIDE as usize
            || map.grid().rect.area() > limits::PIXELS
        {
            let hint = format!("a map has 1 to {} pixels on a side, and up to {} in all", limits::SIDE, limits::PIXELS);
            let span = document
                .settings
                .iter()
                .find(|entry| entry.name == "size")
                .map_or(document.span, |entry| entry.value.span);
            errors.push(Error::new(format!("`size` is out of range: {width} x {height}")).hint(hint).at(span));
            (map.size, map.pixels) = ([1; 2], [1; 2]);
        }
        map
    }

    /// The size with this width and the map's shape.
    pub fn at_width(&self, width: usize) -> [usize; 2] {
        [width, scaled(self.size[1], width, self.size[0])]
    }

    /// Metres from north to south.
    fn depth(&self) -> f64 {
        self.extent * (self.size[1] as f64 / self.size[0] as f64)
    }

    /// The whole map at the size of the outputs.
    pub fn grid(&self) -> Grid {
        self.grid_of(self.pixels)
    }

    /// The grid of this size that is as wide as the map.
    pub fn grid_of(&self, [width, height]: [usize; 2]) -> Grid {
        Grid::new(self.origin, self.extent / width as f64, Rect::new(0, 0, width, height))
    }

    /// A whole-map node's own grid, which `--size` never changes.
    pub fn own_grid(&self, resolution: Resolution) -> Grid {
        let [width, height] = self.size;
        let cells = resolution.0.map_or(width.max(height).min(Resolution::CAP as usize), |cells| cells as usize);
        if width >= height {
            return self.grid_of(self.at_width(cells));
        }
        let mut grid = self.grid_of([scaled(width, cells, height), cells]);
        if !(width * cells).is_multiple_of(height) {
            grid.cell = self.depth() / cells as f64;
        }
        grid
    }

    pub fn world(&self, seed: u64) -> Settings {
        Settings::new(seed, self.height, self.origin, [self.extent, self.depth()])
    }
}
