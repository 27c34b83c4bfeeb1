//! Closed hollows, and the passes by which they overflow.
//!
//! The lowest way from a hollow to an outlet follows the minimum spanning tree of the passes between
//! basins (Cordonnier, Bovy and Braun 2019). Only passes are sorted, never cells.

use super::direction::FlowDirection;
use super::labels::{OPEN, label};
use super::neighbours::Neighbours;
use crate::raster::PooledSlice;
use crate::simd::dispatch;
use crate::sweep::{COMPASS, GridSize, STRIDE};
use crate::{Context, Result, math};
use fearless_simd::{prelude::*, u32x4, u32x16};
use rayon::prelude::*;
use std::hint::select_unpredictable;

/// Cells that are gone over several times while they are in the fastest cache.
const RUN: usize = 2048;

/// A pass: a step from a cell to a neighbour in another basin.
#[derive(Clone, Copy, Default)]
struct Saddle {
    height: f32,
    cell: u32,
    direction: u8,
    /// The basins on either side: the lower number first, or for an exit the one that it leaves.
    basins: [u32; 2],
}

impl Saddle {
    #[inline(always)]
    fn new([here, there]: [usize; 2], direction: usize, heights: &[f32], labels: &[u32]) -> Self {
        let (a, b) = (labels[here], labels[there]);
        let height = math::max(heights[here], heights[there]);
        Self { height, cell: here as u32, direction: direction as u8, basins: [a.min(b), a.max(b)] }
    }

    /// Orders by height, and then in a scrambled order that favours no direction. No two passes tie.
    #[inline(always)]
    fn rank(&self) -> (i64, u8) {
        let bits = self.height.to_bits() as i32;
        let height = bits ^ (bits >> 31 & i32::MAX);
        (i64::from(height) << 32 | i64::from(self.cell.wrapping_mul(0x9e37_79b9)), self.direction)
    }
}

pub struct Basins {
    /// The basin of each cell.
    labels: PooledSlice<u32>,
    /// The way out of each hollow, after that of the basin it enters.
    exits: Vec<Saddle>,
}

impl Basins {
    pub fn new(cx: &Context, neighbours: &Neighbours, routes: &[FlowDirection], heights: &[f32]) -> Result<Self> {
        let (labels, count) = label(cx, neighbours, routes)?;
        let tree = spanning_tree(passes(cx, neighbours, heights, &labels)?, count);
        let exits = point_outwards(neighbours, &labels, &tree);
        Ok(Self { labels, exits })
    }

    /// The level of the lake over each cell, or minus infinity.
    pub fn lake_levels(&self, cx: &Context, grid_size: GridSize, heights: &[f32]) -> Result<Vec<f32>> {
        let mut spill_levels = vec![f32::NEG_INFINITY; self.exits.len() + 1];
        for &Saddle { height, basins: [from, to], .. } in &self.exits {
            spill_levels[from as usize] = math::max(height, spill_levels[to as usize]);
        }
        grid_size.make(
            cx,
            #[inline(always)]
            |y, levels| {
                for ((level, &basin), &height) in
                    levels.iter_mut().zip(grid_size.row(&self.labels, y)).zip(grid_size.row(heights, y))
                {
                    let spill_level = spill_levels[basin as usize];
                    *level = math::choose(spill_level > height, spill_level, f32::NEG_INFINITY);
                }
            },
        )
    }

    /// Turns round the path from each hollow's exit down to its pit, so that water leaves by it.
    pub fn open(cx: &Context, neighbours: &Neighbours, routes: &mut [FlowDirection], heights: &[f32]) -> Result {
        let (labels, count) = label(cx, neighbours, routes)?;
        let (neighbours, labels, width) = (*neighbours, &labels[..], neighbours.grid_size.width);
        let passes = passes(cx, &neighbours, heights, labels)?;
        // Water that left a hollow could otherwise spread back into it, and go round for ever.
        let confine = |y: usize, routes: &mut [FlowDirection]| {
            for (cell, route) in (y * width..).zip(routes) {
                if labels[neighbours.of(cell, route.side())] != labels[cell] {
                    *route = FlowDirection::straight(route.main());
                }
            }
        };
        // The tree takes one thread, and the rest have the sweep meanwhile.
        let (exits, swept) = rayon::join(
            || point_outwards(&neighbours, labels, &spanning_tree(passes, count)),
            || neighbours.grid_size.sweep(cx, routes, confine),
        );
        swept?;
        for exit in exits {
            let (mut cell, mut direction) = (exit.cell as usize, usize::from(exit.direction));
            loop {
                let downhill = std::mem::replace(&mut routes[cell], FlowDirection::straight(direction));
                if downhill == FlowDirection::PIT {
                    break;
                }
                (cell, direction) = (neighbours.of(cell, downhill.main()), opposite(downhill.main()));
            }
        }
        Ok(())
    }
}

fn opposite(direction: usize) -> usize {
    direction ^ 4
}

/// The lowest pass between each two basins that touch, and a few higher ones, from the lowest.
fn passes(cx: &Context, neighbours: &Neighbours, heights: &[f32], labels: &[u32]) -> Result<Vec<Saddle>> {
    /// Slots in the table of recently met pairs of basins.
    const RECENT: usize = 1 << 15;
    let grid_size = neighbours.grid_size;
    // East and the three directions south meet each pair of cells once. A step that runs off the end of
    // a row compares the wrong cells. On a border both are in one basin, and seams are searched by themselves.
    let starts = labels.len().saturating_sub(grid_size.width + 1);
    let mut bands = vec![Vec::<Saddle>::new(); starts.div_ceil(STRIDE)];
    cx.for_each(bands.par_iter_mut().enumerate(), |(band, passes)| {
        let end = starts.min((band + 1) * STRIDE);
        let mut recent = vec![u32::MAX; RECENT];
        let mut crossings = [0; RUN + 4];
        for (first, direction) in
            (band * STRIDE..end).step_by(RUN).flat_map(|first| [0, 1, 2, 3].map(|way| (first, way)))
        {
            let (here, there) =
                (&labels[first..end.min(first + RUN)], &labels[neighbours.in_memory(first, direction)..]);
            let count = dispatch!(cx.simd(), simd => differences(simd, here, there, first as u32, &mut crossings));
            for &cell in &crossings[..count] {
                let cells = [cell as usize, neighbours.of(cell as usize, direction)];
                let pass @ Saddle { height, basins, .. } = Saddle::new(cells, direction, heights, labels);
                let slot = &mut recent[basins[0].wrapping_mul(0x9e37_79b9).wrapping_add(basins[1]) as usize % RECENT];
                match passes.get_mut(*slot as usize) {
                    Some(known) if known.basins == basins => {
                        *known = select_unpredictable(height < known.height, pass, *known)
                    }
                    _ => {
                        *slot = passes.len() as u32;
                        passes.push(pass);
                    }
                }
            }
        }
        passes.shrink_to_fit();
    })?;
    bands.push(seam_passes(grid_size, heights, labels));
    let mut passes = bands.concat();
    drop(bands);
    passes.par_sort_unstable_by_key(|pass| pass.rank());
    cx.checkpoint().map(|()| passes)
}

/// Every pass to the east or the south from the cells beside a seam, and from the cell before the last row.
fn seam_passes(grid_size: GridSize, heights: &[f32], labels: &[u32]) -> Vec<Saddle> {
    let GridSize { width, wraps, .. } = grid_size;
    let columns = (0..labels.len()).step_by(width).flat_map(|first| [first, first + width - 1]).filter(|_| wraps[0]);
    let last_row = (labels.len().saturating_sub(width + 1)..labels.len()).filter(|_| wraps[1]);
    let steps = columns.chain(last_row).flat_map(|cell| (0..4).map(move |direction| (cell, direction)));
    let passes = steps.filter_map(|(cell, direction)| {
        Some(Saddle::new([cell, grid_size.neighbour(cell, COMPASS[direction])?], direction, heights, labels))
    });
    passes.filter(|pass| pass.basins[0] != pass.basins[1]).collect()
}

/// Lists the cells, counted from `first`, whose labels differ, and says how many there are.
#[inline(always)]
fn differences<S: Simd>(simd: S, here: &[u32], there: &[u32], first: u32, cells: &mut [u32; RUN + 4]) -> usize {
    /// For each set of four bits, the places of those that are set.
    const PLACES: [[u32; 4]; 16] = {
        let (mut places, mut index) = ([[0; 4]; 16], 0);
        while index < 64 {
            let (bits, bit) = (index / 4, index % 4);
            places[bits][(bits & ((1 << bit) - 1)).count_ones() as usize] = bit as u32;
            index += 1;
        }
        places
    };
    let ((blocks, rest), mut count) = (here.as_chunks::<16>(), 0);
    for ((here, there), start) in blocks.iter().zip(there.as_chunks().0).zip((first..).step_by(16)) {
        let differ = !u32x16::load_array_ref(simd, here).simd_eq(u32x16::load_array_ref(simd, there)).to_bitmask();
        for shift in [0, 4, 8, 12] {
            let bits = (differ >> shift) as usize & 15;
            (u32x4::load_array(simd, PLACES[bits]) + (start + shift)).store_slice(&mut cells[count..][..4]);
            count += bits.count_ones() as usize;
        }
    }
    for index in here.len() - rest.len()..here.len() {
        cells[count] = first + index as u32;
        count += usize::from(here[index] != there[index]);
    }
    count
}

/// Kruskal's algorithm.
fn spanning_tree(mut passes: Vec<Saddle>, basins: usize) -> Vec<Saddle> {
    let mut parents: Vec<u32> = (0..basins as u32).collect();
    passes.retain(|pass| {
        let [a, b] = pass.basins.map(|mut basin| {
            while parents[basin as usize] != basin {
                parents[basin as usize] = parents[parents[basin as usize] as usize];
                basin = parents[basin as usize];
            }
            basin
        });
        parents[a.max(b) as usize] = a.min(b);
        a != b
    });
    passes.shrink_to_fit();
    passes
}

/// Points each pass of the tree towards the outlets, and lists them from the outlets up.
fn point_outwards(neighbours: &Neighbours, labels: &[u32], tree: &[Saddle]) -> Vec<Saddle> {
    // Leaves of the tree are removed one by one. The xor of a basin's remaining passes is, for a leaf, its only one.
    let mut links = vec![(0u32, 0u32); tree.len() + 1];
    for (index, pass) in (0..).zip(tree) {
        for basin in pass.basins {
            let (count, xor) = &mut links[basin as usize];
            (*count, *xor) = (*count + 1, *xor ^ index);
        }
    }
    let mut exits = Vec::with_capacity(tree.len());
    for mut basin in 0..links.len() as u32 {
        while let (1, index) = links[basin as usize]
            && basin != OPEN
        {
            let mut exit = tree[index as usize];
            exit.basins = [basin, exit.basins[0] ^ exit.basins[1] ^ basin];
            if labels[exit.cell as usize] != basin {
                exit.cell = neighbours.of(exit.cell as usize, exit.direction.into()) as u32;
                exit.direction = opposite(exit.direction.into()) as u8;
            }
            exits.push(exit);
            links[basin as usize].0 = 0;
            basin = exit.basins[1];
            let (count, xor) = &mut links[basin as usize];
            (*count, *xor) = (*count - 1, *xor ^ index);
        }
    }
    exits.reverse();
    exits
}
