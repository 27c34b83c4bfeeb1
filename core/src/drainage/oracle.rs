//! For tests: plain flooding as the oracle, and maps that are hard to drain.

use crate::harness::NodeHarness;
use crate::random::Stream;
use crate::sweep::{COMPASS, GridSize};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub struct Flood {
    /// The ground with its hollows filled.
    pub surface: Vec<f32>,
    /// The neighbour from which the water first reached each cell, or the cell itself.
    pub receivers: Vec<usize>,
    /// The cells, each after its receiver.
    pub order: Vec<usize>,
}

/// Each way in which a map can wrap, or not.
pub const WRAPS: [[bool; 2]; 4] = [[false, false], [true, false], [false, true], [true, true]];

/// Priority flood: lets water rise from the border, or else from the lowest ground, always over the lowest cell next.
/// Heights must not be negative.
pub fn flood(grid_size: GridSize, heights: &[f32]) -> Flood {
    let lowest = heights.iter().copied().fold(f32::INFINITY, f32::min);
    let is_outlet = |&cell: &usize| match grid_size.has_border() {
        true => COMPASS.iter().any(|&step| grid_size.neighbour(cell, step).is_none()),
        false => heights[cell] == lowest,
    };
    let mut shore: BinaryHeap<_> =
        (0..heights.len()).filter(is_outlet).map(|cell| Reverse((heights[cell].to_bits(), cell))).collect();
    let (mut surface, mut receivers, mut order) = (heights.to_vec(), vec![None; heights.len()], Vec::new());
    while let Some(Reverse((_, cell))) = shore.pop() {
        order.push(cell);
        receivers[cell].get_or_insert(cell);
        for next in COMPASS.into_iter().filter_map(|step| grid_size.neighbour(cell, step)) {
            if receivers[next].is_none() {
                receivers[next] = Some(cell);
                if !is_outlet(&next) {
                    surface[next] = surface[next].max(surface[cell]);
                    shore.push(Reverse((surface[next].to_bits(), next)));
                }
            }
        }
    }
    Flood { surface, receivers: receivers.into_iter().flatten().collect(), order }
}

/// The values moved east and south, with those that leave the grid coming in on its other side.
pub fn rolled<T: Copy>(grid_size: GridSize, values: &[T], [east, south]: [usize; 2]) -> Vec<T> {
    let mut values = values.to_vec();
    values.rotate_right(south % grid_size.height * grid_size.width);
    values.chunks_mut(grid_size.width).for_each(|row| row.rotate_right(east % grid_size.width));
    values
}

/// White noise, terraces full of ties, level ground and nested hollows, in many shapes.
pub fn rough_maps() -> impl Iterator<Item = (NodeHarness, Vec<f32>)> {
    let shapes = [(1, 1), (1, 9), (9, 1), (2, 7), (3, 3), (17, 4), (40, 31), (300, 250)];
    shapes.into_iter().flat_map(|(width, height)| {
        (0..4).map(move |style| {
            let mut random = Stream::new(width as u64 + style);
            let heights = (0..width * height).map(|cell| {
                let waves = libm::sin((cell % width) as f64 * 0.2) * libm::cos((cell / width) as f64 * 0.13);
                match style {
                    0 => random.unit() as f32,
                    1 => random.below(3) as f32,
                    2 => 0.5,
                    _ => (1.0 + waves + 0.1 * random.unit()) as f32,
                }
            });
            (NodeHarness::new(width, height), heights.collect())
        })
    })
}
